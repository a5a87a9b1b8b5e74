"""What the recommended intervals cost above the true optimum, on simulated fleets.

A failure costs 1 and a renewal 5. The cost of an interval is its true long-run cost a day, storms
included. Never renewing counts as renewing after forty years.

Beside it stands the most that any method could do. By the Neyman-Pearson lemma, no test that sees
wear in at most 5% of fleets without any finds more of it than one that is told every parameter.
"""

import itertools

import numpy as np
from measure import report
from scipy import stats

from fleets import simulated
from lineward.analysis.lifetimes import indices, published
from lineward.analysis.wear.ageing import Ageing, padded
from lineward.analysis.wear.models import ageing_of
from lineward.analysis.wear.pooled import fit_fleet
from lineward.planning.renewals.interval import Economics
from lineward.support.errors import NoEstimateError

TARGET = 0.03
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


def best_chance(fleet, truth):
    """The power of that test, against lines that fail as often but at a steady rate.

    It is spared the storms. Its statistic is a sum over hundreds of failures, so close to normal.
    """
    history = fleet.history
    start, renewals = history.start_day[0], history.renewals_of()
    done = padded([renewals.of_line(n).day - start for n in range(len(fleet.alpha))])
    worn = np.diff(truth.run(done, np.arange(history.as_of - start))[0])
    steady = worn.mean(axis=1, keepdims=True)
    evidence = np.log(worn / steady)
    means, variances = (
        np.array([(rate * evidence**power).sum() for rate in (steady, worn)]) for power in (1, 2)
    )
    bar = stats.norm.isf(0.05, means[0], np.sqrt(variances[0]))
    return stats.norm.sf(bar, means[1], np.sqrt(variances[1]))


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
    unseen = 1 - best_chance(fleet, truth.ageing) if above[-1] > TARGET else 0
    return *above[:-1], np.isnan(ours).all(), unseen


def main():
    weather = (0, 0.6), (0, 3)
    settings = list(itertools.product(*weather, (0, 10))) * 4
    settings += list(itertools.product(*weather, (40,))) * 4
    for number, beta in enumerate(BETAS):
        found = np.array(
            [excesses(100 * number + n, beta, *hard) for n, hard in enumerate(settings)]
        )
        ours, printed, yearly, idle, unseen = found.T
        over = ours > TARGET
        figure = (
            f"median {np.median(ours):.1%}, worst {ours.max():.1%}, {over.sum()} of {len(ours)} "
            f"fleets over 3%, {over @ idle:.0f} of them with no wear seen; the best possible test "
            f"would miss {unseen.sum():.1f}, and none with chance {np.prod(1 - unseen):.1g}; "
            f"published {printed.min():.0%} to {printed.max():.0%}; yearly {yearly.min():.0%} "
            f"to {yearly.max():.0%}"
        )
        report(f"β = {beta}", figure, "at most 3% on every fleet", not over.any())


if __name__ == "__main__":
    main()
