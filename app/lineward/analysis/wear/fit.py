"""Whether a group of like units wears, how fast, and how sure that is.

The model of likelihood.py is fitted with β = 1 and with β free. The gain G is the rise in the log
posterior from the one to the other, and the test refers

    2·G / c

to the F law with one degree of freedom above and those of c below. c is the clustering: how many
times the Poisson variance the failures show. The rules around the test are Lineward's own: see
"The standard method" in docs/methods.md.
"""

import math
from collections.abc import Callable, Sequence
from dataclasses import dataclass, replace
from typing import NamedTuple

import numpy as np
from scipy import special

from lineward.analysis.lifetimes.empirical import DECREASING, INCREASING, NO_EVIDENCE
from lineward.analysis.wear import ridge
from lineward.analysis.wear.cells import Past
from lineward.analysis.wear.checks import (
    clustering_by_month,
    clustering_by_stretch,
    gain_between_units,
)
from lineward.analysis.wear.likelihood import Likelihood, Peak
from lineward.analysis.wear.parameters import (
    ASSUMED_EFFECTIVENESS,
    EFFECTIVENESS,
    LENGTH_POWER,
    LOG_BETA,
    LOG_FRAILTY_SHAPE,
    LOG_LEVEL,
    NO_WEAR,
    SEASON,
    SEASON_HARMONICS,
    START_AGE,
    Parameters,
    bounds_of,
    start_age_days,
)
from lineward.analysis.wear.start_ages import own_ages
from lineward.support.clock import YEAR_DAYS

# Where an estimate came from.
FROM_LINE = "this line"
FROM_GROUP = "its group"
FROM_BOTH = "this line and its group"
ASSUMED = "assumed"

# Why wear could not be tested.
FEW_FAILURES = "few-failures"
SHORT_RECORDS = "short-records"
ABRUPT = "abrupt"
"""β ran to one of its bounds, and no renewals confirm it."""
IN_STEP = "in-step"
"""Renewals came at one time of year, so that wear and the season explain the same swing."""

# What a test of wear needs. Enough renewals that confirm the wear can stand in for the years.
LEAST_FAILURES = 10
LEAST_YEARS = 3
LEAST_RENEWALS = 3
SEASON_DAYS = 300
"""Records shorter than this show too little of the year to fit a season, or to test wear."""
SIGNIFICANCE = {INCREASING: 0.02, DECREASING: 0.005}
"""The p-value that each verdict needs. The two must leave room for ρ and the age being fitted."""

# The gains G/c that count as evidence.
_CLEAR_WEAR_GAIN = 6  # For wear that is fitted with no season beside it.
_REAL_SEASON_GAIN = 8.4  # Half of chi-squared at p = 0.01, for the season's six terms.
_CONFIRMING_GAIN = 2.7  # Half of chi-squared at p = 0.02.

# With more failures than this, the search for the peak starts from one place only.
_MOST_FAILURES_FOR_TWO_STARTS = 5_000
# One search starts from β = 1.35, at an age of 2.8 years.
_WEARING_LOG_BETA = 0.3
_WEARING_START_AGE = 2.5
# On a scale from 0, for days spread evenly over the year, to 1, for days all at one time of it.
_IN_STEP_CONCENTRATION = 0.5


@dataclass(frozen=True)
class Estimate:
    """A parameter, where it came from, and its 95% interval unless it is assumed."""

    value: float
    source: str = ASSUMED
    low: float | None = None
    high: float | None = None


class _WearEstimates(NamedTuple):
    beta: Estimate
    effectiveness: Estimate
    start_age_days: Estimate


_ASSUMED_WEAR = _WearEstimates(
    beta=Estimate(1.0), effectiveness=Estimate(ASSUMED_EFFECTIVENESS), start_age_days=Estimate(0.0)
)


@dataclass(frozen=True)
class Wear:
    """The verdict on a group's wear, the estimates that follow from it, and what it rests on.

    `untested_because` says why wear could not be tested, and is blank if it could. `trial_beta` is
    β before the test's verdict. The trend is `confirmed` if it shows between units in the same
    months, and so cannot come from the calendar. `clustering` is how many times the Poisson
    variance the failures show; every interval and the test allow for it. `season` has a factor for
    each month from January, with a mean of one.
    """

    verdict: str
    beta: Estimate
    effectiveness: Estimate
    start_age_days: Estimate
    trial_beta: Estimate | None
    p_value: float | None
    untested_because: str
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
    """A group's wear, with the likelihood and the parameters that go with the verdict.

    `start_ages_days` has an entry for each unit, which holds if its origin is unknown.
    """

    wear: Wear
    likelihood: Likelihood
    point: Parameters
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
    span = max(past.end_day for past in pasts) - min(past.start_day for past in pasts)
    renewed = [when for past in pasts for when in past.renewal_days if when >= past.start_day]
    renewals = len(renewed)
    free = [LOG_LEVEL, LOG_FRAILTY_SHAPE, LENGTH_POWER]
    point, value = model.maximise(NO_WEAR, free) if len(day) else (NO_WEAR, 0.0)
    if span >= SEASON_DAYS and len(day) >= 2 * LEAST_FAILURES:
        seasonal, gained = model.maximise(point, [*free, SEASON])
        if gained - value > 4 * clustering_by_month(model, seasonal, [*free, SEASON], (1,)).ratio:
            point, value, free = seasonal, gained, [*free, SEASON]

    too_thin, short, confirmed = "", span < 0.98 * LEAST_YEARS * YEAR_DAYS, False
    if len(day) < LEAST_FAILURES:
        too_thin = FEW_FAILURES
    elif span < SEASON_DAYS or (short and renewals < LEAST_RENEWALS):
        too_thin = SHORT_RECORDS
    verdict, p_value, clustering, trial_beta = NO_EVIDENCE, None, 1.0, None
    found, ages_known = _ASSUMED_WEAR, not any(past.origin_unknown for past in pasts)
    if may_wear and not too_thin:
        free = [*free, LOG_BETA] + [EFFECTIVENESS] * (renewals > 0)
        free += [START_AGE] * (not ages_known)
        trial, gained = _best_wear(model, point, free)
        clustering, freedom = clustering_by_month(model, trial, free, (1, 3))
        if renewals >= LEAST_RENEWALS:
            confirmed = gain_between_units(model, trial) > _CONFIRMING_GAIN * clustering
        if not confirmed:
            # With few renewals, age keeps step with the date, and bad years could pass for wear.
            if renewals < max(len(pasts), LEAST_RENEWALS):
                clustering, freedom = clustering_by_month(model, trial, free, (1, 3, 12))
            at_bound = np.isclose(trial.log_beta, bounds_of(LOG_BETA), atol=0.01).any()
            too_thin = SHORT_RECORDS if short else ABRUPT if at_bound else ""
        p_value = float(special.fdtrc(1, freedom, max(2 * (gained - value), 0) / clustering))
        direction = INCREASING if trial.log_beta > 0 else DECREASING
        shown = p_value < SIGNIFICANCE[direction]
        if not too_thin and SEASON in free and _at_one_time_of_year(renewed):
            plain, worn, flat = _without_season(model, trial, free)
            # Wear alone is plain to see, and explains most of what the season was fitted for.
            in_step = plain.log_beta > 0 and worn - flat > _CLEAR_WEAR_GAIN * clustering
            in_step &= gained - worn < (value - flat) / 2
            if in_step and not shown:
                too_thin = IN_STEP
            elif in_step and gained - worn < _REAL_SEASON_GAIN * clustering:
                trial, direction = plain, INCREASING
                free = [name for name in free if name != SEASON]
        if not too_thin:
            # Units of unlike ages scatter about one age for all, which widens every interval.
            scatter = max(clustering, clustering_by_stretch(model, trial).ratio)
            ranges = ridge.quantiles(model, trial, free, scatter, one_side=shown)
            estimates = _estimates(ranges, free, len(pasts))
            trial_beta = estimates.beta
            if shown:
                point, found, verdict = ranges.medians_in(trial), estimates, direction
    season = point.monthly_factors()
    wear = Wear(
        verdict=verdict,
        beta=found.beta,
        effectiveness=found.effectiveness,
        start_age_days=found.start_age_days,
        trial_beta=trial_beta,
        p_value=p_value,
        untested_because=too_thin,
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
    """A z-score of how far one unit's wear is from its group's. Being older does not count.

    It is √(2·G/c), where G is the unit's gain from a β and a ρ of its own.
    """
    if own.wear.untested_because:
        return 0.0
    free = [LOG_LEVEL, START_AGE]
    like_group = own.likelihood.maximise(group.point, free)
    apart = _best_wear(own.likelihood, group.point, [*free, LOG_BETA, EFFECTIVENESS])
    gain = apart.value - like_group.value
    return math.sqrt(max(2 * gain, 0) / own.wear.clustering)


def _best_wear(model: Likelihood, point: Parameters, free: Sequence[str]) -> Peak:
    """Little data can leave two peaks, young with mild wear and old with strong: try both."""
    start_age = _WEARING_START_AGE if START_AGE in free else 0.0
    starts = [replace(point, log_beta=_WEARING_LOG_BETA, start_age=start_age)]
    if len(model.failure_day) <= _MOST_FAILURES_FOR_TWO_STARTS:
        starts.append(replace(point, log_beta=0.0, start_age=0.0))
    peaks = [model.maximise(start, free) for start in starts]
    return max(peaks, key=lambda peak: peak.value)


def _at_one_time_of_year(days: Sequence[float]) -> bool:
    """Whether the days gather at one time of year, or at two or three that are evenly spread.

    The season's harmonics can follow any of these. Each day is a phasor of length 1 that turns
    once, twice or three times a year, and the phasors add up only if the days gather.
    """
    turns = np.outer(np.arange(1, SEASON_HARMONICS + 1), days) / YEAR_DAYS
    resultant_by_harmonic = np.abs(np.exp(2j * np.pi * turns).sum(axis=1))
    return bool((resultant_by_harmonic > _IN_STEP_CONCENTRATION * len(days)).any())


class _FitWithoutSeason(NamedTuple):
    """The best point with no season, its log posterior, and that with no wear either."""

    point: Parameters
    value: float
    value_without_wear: float


def _without_season(model: Likelihood, trial: Parameters, free: Sequence[str]) -> _FitWithoutSeason:
    peak = _best_wear(model, trial.without_season(), [name for name in free if name != SEASON])
    return _FitWithoutSeason(
        point=peak.point,
        value=peak.value,
        value_without_wear=model.log_posterior(peak.point.without_wear()).value,
    )


def _estimates(ranges: ridge.WearQuantiles, free: Sequence[str], unit_count: int) -> _WearEstimates:
    """β, ρ and the starting age in days: estimated if they were `free`, and otherwise assumed."""
    source = FROM_LINE if unit_count == 1 else FROM_GROUP
    beta, effectiveness, age_days = _ASSUMED_WEAR
    if LOG_BETA in free:
        beta = _estimate(ranges.log_beta, source, convert=math.exp)
    if EFFECTIVENESS in free:
        effectiveness = _estimate(ranges.effectiveness, source, convert=float)
    if START_AGE in free:
        age_days = _estimate(ranges.start_age, source, convert=start_age_days)
    return _WearEstimates(beta=beta, effectiveness=effectiveness, start_age_days=age_days)


def _estimate(
    quantiles: ridge.Quantiles, source: str, *, convert: Callable[[float], float]
) -> Estimate:
    return Estimate(
        value=convert(quantiles.median),
        source=source,
        low=convert(quantiles.low),
        high=convert(quantiles.high),
    )


def _with_own_ages(fit: GroupFit) -> GroupFit:
    """The fit with a starting age for each unit, if one above zero was estimated for the group.

    β and ρ stay: fitted again to ages that were chosen to suit them, they would overshoot.
    """
    common = fit.wear.start_age_days
    if fit.wear.units < 2 or not common.value or common.low is None or common.high is None:
        return fit
    ages = own_ages(fit.likelihood, fit.point, fit.wear.clustering)

    # Each unit shares the doubt about the group's age. The year keeps tiny ages from swelling it.
    scale = (ages.median_days + YEAR_DAYS) / (common.value + YEAR_DAYS)
    low_days = np.clip(ages.median_days - scale * (common.value - common.low), 0, ages.low_days)
    high_days = np.maximum(ages.median_days + scale * (common.high - common.value), ages.high_days)
    estimates = tuple(
        Estimate(value=float(median), source=FROM_BOTH, low=float(low), high=float(high))
        for low, median, high in zip(low_days, ages.median_days, high_days, strict=True)
    )
    likelihood = fit.likelihood.aged(ages.median_days / common.value)
    return replace(fit, likelihood=likelihood, start_ages_days=estimates)
