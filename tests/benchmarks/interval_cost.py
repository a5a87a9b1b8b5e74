"""What the recommended intervals cost above the true optimum, on simulated fleets.

A failure costs 1 and a renewal 5. The cost of an interval is its true long-run cost a day, storms
included. Never renewing counts as renewing after forty years. The argument is the first seed.
"""

import itertools
import sys

import numpy as np
from measure import report

from fleets import simulated
from lineward.analysis.lifetimes import indices, published
from lineward.analysis.model.fit import fit_fleet
from lineward.analysis.wear.ageing import Ageing
from lineward.analysis.wear.models import ageing_of
from lineward.planning.valuing.economics import Economics
from lineward.support.errors import NoEstimateError

NEAR, MOST, MEDIAN = 0.03, 0.12, 0.01
RENEWAL_COST = 5.0
NEVER_DAYS = 40 * 365.25
HOURLY_LOSS, REPAIR_HOURS = 1 / 7, 6
BETAS = (1.0, 1.1, 1.2, 1.3, 1.5, 1.8, 2.2)


def economics(ageing):
    ones = np.ones(len(ageing.alpha))
    return Economics(ageing, ones, RENEWAL_COST * ones)


def published_interval(days):
    """Eq. 46 over a year, with six of a failure's seven parts of cost in lost energy."""
    try:
        fit = published.fit(days)
    except NoEstimateError:
        return np.nan
    found, counts = indices.published(days, np.full(len(days), REPAIR_HOURS / 24)), np.arange(101)
    surviving = found.availability * np.exp(
        -fit.alpha * (counts + 1) ** (1 - fit.beta) * 365**fit.beta
    )
    cost = (
        surviving * 365 / found.mtbf_days / 7
        + counts * RENEWAL_COST
        + HOURLY_LOSS * (1 - surviving) * 365 * 24
    )
    return 365 / (cost.argmin() + 1) if cost.argmin() else np.nan


def excesses(seed, beta, season, storms, oldest):
    random = np.random.default_rng(seed)
    lines, rho = int(random.integers(15, 81)), random.uniform(0.6, 0.9)
    fleet = simulated(
        seed,
        lines,
        random.uniform(6, 10),
        beta,
        rho,
        season=season,
        storms_per_year=storms,
        oldest_years=oldest,
    )
    truth = economics(Ageing(fleet.alpha, *np.outer([beta, rho], np.ones(lines)), fleet.age_days))

    def cost(interval):
        days = np.fmin(interval, NEVER_DAYS)
        return (truth.cost_per_day(days) + fleet.external_per_day).sum()

    units = [model.units[0] for model in fit_fleet(fleet.history).values()]
    failures = fleet.history.failures()
    as_printed = [
        published_interval(failures.of_line(n).day - fleet.history.start_day[n])
        for n in range(lines)
    ]
    ours = economics(ageing_of(units)).interval_days
    tried = ours, np.array(as_printed), np.full(lines, 365.0), np.full(lines, NEVER_DAYS)
    above = [cost(interval) / cost(truth.interval_days) - 1 for interval in tried]
    return *above[:-1], np.isnan(ours).all()


def main(first_seed="7000"):
    weather = (0, 0.6), (0, 3)
    settings = list(itertools.product(*weather, (0, 10, 40))) * 4
    by_beta = {}
    for number, beta in enumerate(BETAS):
        seeds = enumerate(settings, int(first_seed) + 100 * number)
        ours, printed, yearly, idle = np.transpose([excesses(n, beta, *hard) for n, hard in seeds])
        by_beta[beta], over = ours, ours > NEAR
        figure = (
            f"median {np.median(ours):.1%}, worst {ours.max():.1%}, {over.sum()} of {len(ours)} "
            f"fleets over 3%, {over @ idle:.0f} of them with no renewals; published "
            f"{printed.min():.0%} to {printed.max():.0%}; yearly {yearly.min():.0%} to "
            f"{yearly.max():.0%}"
        )
        report(f"β = {beta}", figure)
    every = np.hstack(list(by_beta.values()))
    report("Median", f"{np.median(every):.1%}", "under 1%", np.median(every) < MEDIAN)
    wearing = np.hstack([ours for beta, ours in by_beta.items() if beta >= 1.2])
    for what, ours in (("β = 1", by_beta[1]), ("β of 1.2 or more", wearing)):
        share = np.mean(ours <= NEAR)
        report(f"Within 3%, {what}", f"{share:.1%}", "at least 95%", share >= 0.95)
    figure = f"{every.max():.1%}, with {(every > MOST).sum()} of {len(every)} over 12%"
    report("Worst", figure, "at most 12%", every.max() <= MOST)


if __name__ == "__main__":
    main(*sys.argv[1:])
