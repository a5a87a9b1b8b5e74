"""The forecast, checked on the last year of the log."""

from collections.abc import Sequence
from dataclasses import dataclass
from typing import NamedTuple

import numpy as np
from scipy import special

from lineward.analysis.failures.history import Events, History
from lineward.analysis.failures.months import SEASON_DAYS
from lineward.analysis.model.forecast import Forecast, Renewals, forecast
from lineward.analysis.model.line import FAILURES_IF_NONE, LineModel
from lineward.support.errors import NoEstimateError

HIDDEN_DAYS = 365


def poisson_deviance(actual: np.ndarray, expected: np.ndarray) -> float:
    """Return the mean of 2·(actual·ln(actual/expected) − actual + expected). Low is good."""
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
        """Return the share of lines whose count fell inside its 90% interval."""
        inside = (self.forecast.low <= self.actual) & (self.actual <= self.forecast.high)
        return float(inside.mean())

    def errors(self, guess: np.ndarray) -> Errors:
        """Return a guess's errors. For a finite deviance, a guess of 0 is half a failure."""
        return Errors(
            absolute=float(np.abs(self.actual - guess).mean()),
            deviance=poisson_deviance(self.actual, np.where(guess > 0, guess, FAILURES_IF_NONE)),
        )


def backtest(history: History, earlier_models: Sequence[LineModel]) -> Backtest:
    """Forecast the last year of the `history` by models that were fitted a year before its end.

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
    """Return the renewals of most of each unit from `first_day` on, in days from then."""
    lines = [model.line for model in models]
    renewals = {}
    for component in {unit.component for model in models for unit in model.units}:
        records = history.renewals_of(component)
        records = records[(records.day >= first_day) & (records.share >= 0.5)]
        for line in np.intersect1d(records.line, lines).tolist():
            renewals[line, component] = (records.of_line(line).day - first_day).tolist()
    return renewals


def _counts_between(
    failures: Events, first_day: float, end_day: float, fleet_size: int
) -> np.ndarray:
    """Count each line's failures from `first_day` up to, but not on, `end_day`."""
    within = (failures.day >= first_day) & (failures.day < end_day)
    return np.bincount(failures.line[within], minlength=fleet_size)
