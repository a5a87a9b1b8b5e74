"""Failures to expect, with 90% intervals on the count, and a check of them on the past.

The variances are Lineward's own: see the forecast counts under "The standard method" in
docs/methods.md.
"""

import math
from collections.abc import Mapping, Sequence
from dataclasses import dataclass
from functools import cached_property
from typing import NamedTuple

import numpy as np
from scipy import special

from lineward.analysis.failures.history import Events, History
from lineward.analysis.failures.months import YEAR_MONTHS, month_edges, month_number
from lineward.analysis.wear.ageing import padded
from lineward.analysis.wear.frailty import FAILURES_IF_NONE
from lineward.analysis.wear.models import Group, LineModel, ageing_of, run_past
from lineward.analysis.wear.season import SEASON_DAYS
from lineward.support.errors import NoEstimateError

Renewals = Mapping[tuple[int, int], Sequence[float]]
"""Days from now on which each (line, component code) is renewed."""

# The share of counts that lies below each end of a 90% interval.
_LOW_SHARE = 0.05
_HIGH_SHARE = 0.95
# These keep a negative binomial law defined, and its counts exact as floats. Its mean over its
# variance must lie strictly between 0 and 1; at the upper limit it is as good as Poisson's.
_MEAN_LIMITS = (1e-12, 1e12)
_LEAST_VARIANCE = 1e-12
_MEAN_OVER_VARIANCE_LIMITS = (1e-15, 1 - 1e-6)

# Half a year's rate is taken to be within about 25% of the whole year's, a month's within 95%, and
# a week's within a factor of three. These are relative variances.
_UNSEEN_SEASON_VARIANCE = 0.1
_MOST_SEASON_VARIANCE = 4.0

# The year that a check hides, in whole days.
HIDDEN_DAYS = 365


@dataclass(frozen=True)
class Count:
    """A number of failures to expect, and its 90% interval."""

    expected: float
    low: int
    high: int


@dataclass(frozen=True)
class Forecast:
    """The fields of `Count` by line, in the order of the models that were given, and the total."""

    expected: np.ndarray
    variance: np.ndarray
    total: Count

    @cached_property
    def low(self) -> np.ndarray:
        return _count_quantile(self.expected, self.variance, _LOW_SHARE)

    @cached_property
    def high(self) -> np.ndarray:
        return _count_quantile(self.expected, self.variance, _HIGH_SHARE)


def _failures_between(
    models: Sequence[LineModel], edge_days: np.ndarray, unit_failures_so_far: np.ndarray
) -> np.ndarray:
    """By line and period, its units' failures and the external ones, each with its season.

    The periods lie between `edge_days`, each within one month. `unit_failures_so_far` is by unit
    and edge, with no season.
    """
    month = month_number(edge_days[:-1]) % YEAR_MONTHS
    unit_seasons = np.array([unit.wear.season for model in models for unit in model.units])
    by_unit = np.diff(unit_failures_so_far) * unit_seasons[:, month]
    first_units = np.cumsum([0] + [len(model.units) for model in models[:-1]])
    preventable = np.add.reduceat(by_unit, first_units)

    external_per_day = np.array(
        [model.external_rate_per_day * model.group.external_season for model in models]
    )
    return preventable + external_per_day[:, month] * np.diff(edge_days)


def expected_by_month(
    models: Sequence[LineModel], as_of: float, days: float, renewals: Renewals | None = None
) -> tuple[np.ndarray, np.ndarray]:
    """The month edges of the horizon, and the expected failures by line and month."""
    renewals = renewals or {}
    edge_days = month_edges(as_of, as_of + days)
    units = [unit for model in models for unit in model.units]
    renewal_days = padded([renewals.get((unit.line, unit.component), ()) for unit in units])
    run = ageing_of(units).run(renewal_days, edge_days - as_of)
    work_factors = np.array([[model.work_factor] for model in models])
    return edge_days, work_factors * _failures_between(models, edge_days, run.failures)


def fitted_past(model: LineModel, history: History) -> tuple[np.ndarray, np.ndarray]:
    """Days over a line's observed time, and the model's cumulative failures by each."""
    past = model.units[0].past
    renewal_days = [
        day for unit in model.units for day in unit.past.renewal_days if day > past.start_day
    ]
    edge_days = np.union1d(month_edges(past.start_day, past.end_day), renewal_days)
    failures = _failures_between([model], edge_days, run_past(model.units, edge_days).failures)
    observed_days = history.days_observed(np.array(model.line), edge_days[:-1], edge_days[1:])
    failures *= observed_days / np.diff(edge_days)
    if model.group.change:
        failures *= model.group.change.level_in(month_number(edge_days[:-1]))
    return edge_days, np.append(0, np.cumsum(failures))


def forecast(
    models: Sequence[LineModel], as_of: float, days: float, renewals: Renewals | None = None
) -> Forecast:
    """The failures over the `days` after `as_of`, by line and in all.

    A line's count is negative binomial, with a mean of m failures and a variance of

        clustering·m + (level_spread² + year_spread²)·m²

    for chance and clusters, for doubt about its rate, and for good and bad years.
    """
    _, by_month = expected_by_month(models, as_of, days, renewals)
    mean = by_month.sum(axis=1)
    clustering = np.array([model.group.clustering for model in models])
    level_spread = np.array([model.level_spread for model in models])
    year_spread = np.array([_spread_ahead(model.group) for model in models])
    variance = clustering * mean + (level_spread**2 + year_spread**2) * mean**2

    # Storms and bad years strike all lines together, so their parts add before squaring.
    total_variance = (
        clustering @ mean
        + _storm_variance(models, mean)
        + _level_variance(models, mean)
        + (year_spread @ mean) ** 2
    )
    (total_low,), (total_high,) = count_interval(np.array([mean.sum()]), np.array([total_variance]))
    total = Count(expected=float(mean.sum()), low=int(total_low), high=int(total_high))
    return Forecast(expected=mean, variance=variance, total=total)


def _spread_ahead(group: Group) -> float:
    """Between years and, for records of under a year, between the seasons that they missed."""
    unseen = _UNSEEN_SEASON_VARIANCE * max(SEASON_DAYS / group.span_days - 1, 0)
    return math.sqrt(group.year_spread**2 + min(unseen, _MOST_SEASON_VARIANCE))


def _group_numbers(models: Sequence[LineModel]) -> np.ndarray:
    """By line, a number from zero that the lines of one group share."""
    _, numbers = np.unique([id(model.group) for model in models], return_inverse=True)
    return numbers


def _storm_variance(models: Sequence[LineModel], mean: np.ndarray) -> float:
    """What storms add to the variance of the total, beyond each line's own clustering.

    A group adds (storminess − clustering)·Σm, times the share of its lines that are forecast.
    Between groups, the standard deviations add.
    """
    group = _group_numbers(models)
    share_forecast = np.bincount(group)[group] / np.array([model.group.lines for model in models])
    excess = np.array([model.group.storminess - model.group.clustering for model in models])
    variance_by_group = np.bincount(group, excess * share_forecast * mean)
    return float(np.sqrt(variance_by_group).sum() ** 2)


def _level_variance(models: Sequence[LineModel], mean: np.ndarray) -> float:
    """What doubt about the rates adds to the variance of the total.

    A group adds the greater of two: (Σm)²·storminess/n, for its overall rate as known from its n
    failures, and Σ(level_spread·m)², for its lines' own rates.
    """
    group = _group_numbers(models)
    storminess = np.array([model.group.storminess for model in models])
    counted = np.array([max(model.group.failures, FAILURES_IF_NONE) for model in models])
    level_spread = np.array([model.level_spread for model in models])
    of_group_rate = np.bincount(group, mean * np.sqrt(storminess / counted)) ** 2
    of_line_rates = np.bincount(group, (level_spread * mean) ** 2)
    return float(np.maximum(of_group_rate, of_line_rates).sum())


def count_interval(mean: np.ndarray, variance: np.ndarray) -> tuple[np.ndarray, np.ndarray]:
    """The 5% and 95% points of negative binomial counts."""
    return _count_quantile(mean, variance, _LOW_SHARE), _count_quantile(mean, variance, _HIGH_SHARE)


def _count_quantile(mean: np.ndarray, variance: np.ndarray, share: float) -> np.ndarray:
    """The least n for which the chance of n failures or fewer reaches `share`, by bisection.

    That chance is the incomplete beta function I(r, n + 1) at p, where p = mean/variance and
    r = mean·p/(1 − p).
    """
    mean = np.clip(mean, *_MEAN_LIMITS)
    p = np.clip(mean / np.maximum(variance, _LEAST_VARIANCE), *_MEAN_OVER_VARIANCE_LIMITS)
    r = mean * p / (1 - p)

    too_few = np.full(len(mean), -1.0)
    enough = np.ceil(mean / (1 - share))  # By Markov's inequality.
    while (enough - too_few > 1).any():
        middle = np.ceil((too_few + enough) / 2)
        reached = special.betainc(r, middle + 1, p) >= share
        too_few = np.where(reached, too_few, middle)
        enough = np.where(reached, middle, enough)
    return enough.astype(int)


def poisson_deviance(actual: np.ndarray, expected: np.ndarray) -> float:
    """The mean over lines of 2·(actual·ln(actual/expected) − actual + expected). Low is good."""
    return float(2 * special.kl_div(actual, expected).mean())


class Errors(NamedTuple):
    """How far a guess at each line's failures was out, as two means over the lines."""

    absolute: float
    deviance: float


@dataclass(frozen=True)
class Backtest:
    """The last 365 days, forecast from what came before, beside repeating the year before.

    `actual` and `repeated` are failures, for each of the `lines`.
    """

    lines: np.ndarray
    actual: np.ndarray
    forecast: Forecast
    repeated: np.ndarray

    @property
    def coverage(self) -> float:
        """The share of lines whose count fell inside its 90% interval."""
        inside = (self.forecast.low <= self.actual) & (self.actual <= self.forecast.high)
        return float(inside.mean())

    def errors(self, guess: np.ndarray) -> Errors:
        """For the deviance, which it would make infinite, a guess of none is half a failure."""
        return Errors(
            absolute=float(np.abs(self.actual - guess).mean()),
            deviance=poisson_deviance(self.actual, np.where(guess > 0, guess, FAILURES_IF_NONE)),
        )


def backtest(history: History, earlier_models: Sequence[LineModel]) -> Backtest:
    """The last year of the `history`, forecast by models that were fitted a year before its end.

    Renewals in that year are known, as planned work would be.
    """
    cut_day = history.as_of - HIDDEN_DAYS
    every_line = np.arange(len(history.start_day))
    can_score = history.days_observed(every_line, cut_day, np.inf) >= HIDDEN_DAYS
    days_before = history.days_observed(every_line, cut_day - HIDDEN_DAYS, cut_day)
    can_score &= days_before >= SEASON_DAYS
    models = [model for model in earlier_models if can_score[model.line]]
    if not models:
        raise NoEstimateError(
            "Checking the forecast takes about two years of records with no gap: one to learn from "
            "and one to hide. Import an earlier year, choose an earlier date, or check again later."
        )
    lines = np.array([model.line for model in models])
    failures = history.failures()
    actual = _counts_between(failures, cut_day, np.inf, len(every_line))
    before = _counts_between(failures, cut_day - HIDDEN_DAYS, cut_day, len(every_line))
    return Backtest(
        lines=lines,
        actual=actual[lines],
        forecast=forecast(models, cut_day, HIDDEN_DAYS, _renewals_from(cut_day, history, models)),
        repeated=before[lines] * HIDDEN_DAYS / days_before[lines],
    )


def _renewals_from(first_day: float, history: History, models: Sequence[LineModel]) -> Renewals:
    """The renewals on record for the models' units from `first_day` on, in days from then."""
    lines = [model.line for model in models]
    renewals = {}
    for component in {unit.component for model in models for unit in model.units}:
        records = history.renewals_of(component)
        records = records[records.day >= first_day]
        for line in np.intersect1d(records.line, lines).tolist():
            renewals[line, component] = (records.of_line(line).day - first_day).tolist()
    return renewals


def _counts_between(
    failures: Events, first_day: float, end_day: float, fleet_size: int
) -> np.ndarray:
    """By line of the fleet, the failures from `first_day` up to, but not on, `end_day`."""
    within = (failures.day >= first_day) & (failures.day < end_day)
    return np.bincount(failures.line[within], minlength=fleet_size)
