"""What the recommended intervals cost above the true optimum, on simulated fleets.

A failure costs 1 and a renewal 5. The cost of an interval is its true long-run cost a day, storms
included. Never renewing counts as renewing after forty years.
"""

import itertools

import numpy as np
from measure import report

from fleets import simulated
from lineward.analysis import indices, published
from lineward.analysis.ageing import Ageing
from lineward.analysis.pooled import ageing_of, fit_fleet
from lineward.domain.errors import NoEstimateError
from lineward.planning.interval import Economics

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
    truth = economics(Ageing(fleet.alpha, *np.outer([beta, rho, 0], np.ones(lines))))

    def cost(interval):
        days = np.fmin(interval, NEVER_DAYS)
        return (truth.cost_per_day(days) + fleet.external_per_day).sum()

    units = [model.units[0] for model in fit_fleet(fleet.history).values()]
    failures = fleet.history.failures()
    as_printed = [
        published_interval(failures.of_line(n).day - fleet.history.start[n]) for n in range(lines)
    ]
    tried = economics(ageing_of(units)).interval_days, np.array(as_printed), np.full(lines, 365.0)
    return [cost(interval) / cost(truth.interval_days) - 1 for interval in tried]


def main():
    settings = list(itertools.product((0, 0.6), (0, 3), (0, 10))) * 4
    for number, beta in enumerate(BETAS):
        found = np.array(
            [excesses(100 * number + n, beta, *hard) for n, hard in enumerate(settings)]
        )
        ours, printed, yearly = found.T
        figure = (
            f"median {np.median(ours):.1%}, worst {ours.max():.1%}, {(ours > 0.03).sum()} of "
            f"{len(ours)} fleets over 3%; "
            f"published {printed.min():.0%} to {printed.max():.0%}; yearly {yearly.min():.0%} "
            f"to {yearly.max():.0%}"
        )
        report(f"β = {beta}", figure, "at most 3% on every fleet", ours.max() <= 0.03)


if __name__ == "__main__":
    main()
