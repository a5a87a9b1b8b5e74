"""Whether a group of like units wears, how fast, and how sure that is."""

import math
from collections.abc import Callable, Sequence
from dataclasses import dataclass

import numpy as np
from scipy import special

from lineward.analysis.failures.clustering import dispersion
from lineward.analysis.failures.months import month_number
from lineward.analysis.lifetimes.empirical import DECREASING, INCREASING, NO_EVIDENCE
from lineward.analysis.wear import likelihood as lk
from lineward.analysis.wear import ridge
from lineward.analysis.wear.cells import Past
from lineward.analysis.wear.likelihood import Likelihood
from lineward.analysis.wear.start_ages import own_ages
from lineward.support.clock import YEAR_DAYS

FROM_LINE, FROM_GROUP, ASSUMED = "this line", "its group", "assumed"
FROM_BOTH = "this line and its group"
FEW_FAILURES, SHORT_RECORDS, ABRUPT = "few-failures", "short-records", "abrupt"
IN_STEP = "in-step"
"""Renewals came at one time of year, so that wear and the season explain the same swing."""
LEAST_FAILURES = 10
LEAST_YEARS = 3
LEAST_RENEWALS = 3
SIGNIFICANCE = {INCREASING: 0.02, DECREASING: 0.005}
"""The p-value that each verdict needs. The two must leave room for ρ and the age being fitted."""
SEASON_DAYS = 300
_PLAIN_GAIN = 6
_REAL_SEASON_GAIN = 8.4  # Half of chi-squared at p = 0.01, for the season's six terms.
_CONFIRMING_GAIN = 2.7  # Half of chi-squared at p = 0.02.
_SCALES: tuple[Callable[[float], float], ...] = (math.exp, float, lk.start_age_days)


@dataclass(frozen=True)
class Estimate:
    """A parameter, where it came from, and its 95% interval unless it is assumed."""

    value: float
    source: str = ASSUMED
    low: float | None = None
    high: float | None = None


_NO_WEAR = Estimate(1.0), Estimate(lk.ASSUMED_EFFECTIVENESS), Estimate(0.0)


@dataclass(frozen=True)
class Wear:
    """`too_thin` says why wear could not be tested. `trial_beta` is β before the test's verdict.

    `clustering` is how many times the Poisson variance the failures show; every interval and
    the test allow for it. The trend is `confirmed` if it shows between units in the same months,
    and so cannot come from the calendar.
    """

    verdict: str
    beta: Estimate
    effectiveness: Estimate
    start_age_days: Estimate
    trial_beta: Estimate | None
    p_value: float | None
    too_thin: str
    confirmed: bool
    ages_known: bool
    clustering: float
    season: np.ndarray
    units: int
    failures: int
    renewals: int
    span_days: float


@dataclass(frozen=True)
class GroupFit:
    """`start_ages_days` has an entry for each unit, which holds if its origin is unknown."""

    wear: Wear
    likelihood: Likelihood
    point: np.ndarray
    start_ages_days: tuple[Estimate, ...]


def fit_group(
    pasts: Sequence[Past],
    length_km: np.ndarray,
    unit: np.ndarray,
    day: np.ndarray,
    *,
    may_wear: bool = True,
) -> GroupFit:
    """Fit the failures on `day` of the units that `unit` indexes. With no evidence, β is 1."""
    model = Likelihood(pasts, length_km, unit, day)
    span = max(past.end for past in pasts) - min(past.start for past in pasts)
    renewed = [when for past in pasts for when in past.renewals if when >= past.start]
    renewals = len(renewed)
    free = [lk.LEVEL, lk.LOG_K, lk.LENGTH]
    point, value = model.maximise(lk.no_wear(), free) if len(day) else (lk.no_wear(), 0.0)
    if span >= SEASON_DAYS and len(day) >= 2 * LEAST_FAILURES:
        seasonal, gained = model.maximise(point, free + lk.SEASON)
        if gained - value > 4 * _clustering(model, seasonal, free + lk.SEASON, (1,))[0]:
            point, value, free = seasonal, gained, free + lk.SEASON

    too_thin, short, confirmed = "", span < 0.98 * LEAST_YEARS * YEAR_DAYS, False
    if len(day) < LEAST_FAILURES:
        too_thin = FEW_FAILURES
    elif span < SEASON_DAYS or (short and renewals < LEAST_RENEWALS):
        too_thin = SHORT_RECORDS
    verdict, p_value, clustering, trial_beta = NO_EVIDENCE, None, 1.0, None
    found, ages_known = list(_NO_WEAR), not any(math.isnan(past.origin) for past in pasts)
    if may_wear and not too_thin:
        free = [*free, lk.LOG_BETA] + [lk.RHO] * (renewals > 0)
        free += [lk.AGE] * (not ages_known)
        trial, gained = _best_wear(model, point, free)
        clustering, freedom = _clustering(model, trial, free, (1, 3))
        if renewals >= LEAST_RENEWALS:
            confirmed = model.gain_between_units(trial) > _CONFIRMING_GAIN * clustering
        if not confirmed:
            # With few renewals, age keeps step with the date, and bad years could pass for wear.
            if renewals < max(len(pasts), LEAST_RENEWALS):
                clustering, freedom = _clustering(model, trial, free, (1, 3, 12))
            at_bound = np.isclose(trial[lk.LOG_BETA], lk.BOUNDS[lk.LOG_BETA], atol=0.01).any()
            too_thin = SHORT_RECORDS if short else ABRUPT if at_bound else ""
        p_value = float(special.fdtrc(1, freedom, max(2 * (gained - value), 0) / clustering))
        direction = INCREASING if trial[lk.LOG_BETA] > 0 else DECREASING
        shown = p_value < SIGNIFICANCE[direction]
        if not too_thin and lk.SEASON[0] in free and _at_one_time_of_year(renewed):
            plain, worn, flat = _without_season(model, trial, free)
            # Wear alone is plain to see, and explains most of what the season was fitted for.
            in_step = plain[lk.LOG_BETA] > 0 and worn - flat > _PLAIN_GAIN * clustering
            in_step &= gained - worn < (value - flat) / 2
            if in_step and not shown:
                too_thin = IN_STEP
            elif in_step and gained - worn < _REAL_SEASON_GAIN * clustering:
                trial, direction = plain, INCREASING
                free = [index for index in free if index not in lk.SEASON]
        if not too_thin:
            # Units of unlike ages scatter about one age for all, which widens every interval.
            scatter = max(clustering, dispersion(*model.by_stretch(trial), len(pasts) + 3)[0])
            ranges = ridge.quantiles(model, trial, free, scatter, one_side=shown)
            estimates = _estimates(ranges, free, len(pasts))
            trial_beta = estimates[0]
            if shown:
                point, found, verdict = np.r_[ranges[:, 1], trial[3:]], estimates, direction
    season = lk.season_of(point)
    wear = Wear(
        verdict=verdict,
        beta=found[0],
        effectiveness=found[1],
        start_age_days=found[2],
        trial_beta=trial_beta,
        p_value=p_value,
        too_thin=too_thin,
        confirmed=confirmed,
        ages_known=ages_known,
        clustering=clustering,
        season=season / season.mean(),
        units=len(pasts),
        failures=len(day),
        renewals=renewals,
        span_days=span,
    )
    fit = GroupFit(wear, model, point, (wear.start_age_days,) * len(pasts))
    return _with_own_ages(fit) if verdict == INCREASING else fit


def departure(own: GroupFit, group: GroupFit) -> float:
    """A z-score of how far one unit's wear is from its group's. Being older does not count."""
    if own.wear.too_thin:
        return 0.0
    model, free = own.likelihood, [lk.LEVEL, lk.AGE]
    like_group = model.maximise(group.point, free)[1]
    apart = _best_wear(model, group.point, [*free, lk.LOG_BETA, lk.RHO])[1]
    return math.sqrt(max(2 * (apart - like_group), 0) / own.wear.clustering)


def _best_wear(model: Likelihood, point: np.ndarray, free: list[int]) -> tuple[np.ndarray, float]:
    """Little data can leave two peaks, young with mild wear and old with strong: try both."""
    tries = []
    for log_beta, age in ((0.3, 2.5), (0.0, 0.0))[: 1 if len(model.day) > 5_000 else 2]:
        start = point.copy()
        start[lk.LOG_BETA], start[lk.AGE] = log_beta, age * (lk.AGE in free)
        tries.append(model.maximise(start, free))
    return max(tries, key=lambda tried: tried[1])


def _at_one_time_of_year(days: Sequence[float]) -> bool:
    """Or at two or three, evenly spread, which the season's harmonics can follow too."""
    turns = np.outer([1, 2, 3], days) / YEAR_DAYS
    return bool((np.abs(np.exp(2j * np.pi * turns).sum(axis=1)) > len(days) / 2).any())


def _without_season(
    model: Likelihood, trial: np.ndarray, free: list[int]
) -> tuple[np.ndarray, float, float]:
    """The best point with no season, its value, and its value if there were no wear either."""
    point = trial.copy()
    point[lk.SEASON] = 0
    point, worn = _best_wear(model, point, [index for index in free if index not in lk.SEASON])
    return point, worn, model.value(np.r_[lk.no_wear()[:3], point[3:]])[0]


def _estimates(ranges: np.ndarray, free: list[int], units: int) -> list[Estimate]:
    source = FROM_LINE if units == 1 else FROM_GROUP
    return [
        _estimate(ranges[index], _SCALES[index], source) if index in free else assumed
        for index, assumed in enumerate(_NO_WEAR)
    ]


def _estimate(points: np.ndarray, scale: Callable[[float], float], source: str) -> Estimate:
    low, middle, high = map(scale, points)
    return Estimate(middle, source, low, high)


def _with_own_ages(fit: GroupFit) -> GroupFit:
    """β and ρ stay: fitted again to ages that were chosen to suit them, they would overshoot."""
    common = fit.wear.start_age_days
    if fit.wear.units < 2 or not common.value or common.low is None or common.high is None:
        return fit
    ages = own_ages(fit.likelihood, fit.point, fit.wear.clustering)
    # Each unit shares the doubt about the group's age. The year keeps tiny ages from swelling it.
    scale = (ages[:, 1] + YEAR_DAYS) / (common.value + YEAR_DAYS)
    ages[:, 0] = np.clip(ages[:, 1] - scale * (common.value - common.low), 0, ages[:, 0])
    ages[:, 2] = np.maximum(ages[:, 1] + scale * (common.high - common.value), ages[:, 2])
    estimates = tuple(_estimate(row, float, FROM_BOTH) for row in ages)
    return GroupFit(fit.wear, fit.likelihood.aged(ages[:, 1] / common.value), fit.point, estimates)


def _clustering(
    model: Likelihood, point: np.ndarray, free: list[int], block_months: Sequence[int]
) -> tuple[float, int]:
    """The greatest dispersion of the group's counts over blocks of months, and at least 1."""
    expected = model.shares(point) * model.counts[model.cells.unit]
    first = model.cells.month.min()
    months, cells = month_number(model.day) - first, model.cells.month - first
    found = [(1.0, 10**6)]
    for block in block_months:
        due = np.bincount(cells // block, expected)
        seen = np.bincount(months // block, minlength=len(due))
        seasonal = min(6, 12 // block - 1) * (lk.SEASON[0] in free)
        found.append(dispersion(seen, due, 1 + seasonal + (lk.LOG_BETA in free)))
    return max(found)
