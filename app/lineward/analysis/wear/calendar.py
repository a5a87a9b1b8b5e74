"""What the calendar does to all of a group's lines alike: bad years, steps and drifts.

The logarithm of a period's failures over those expected of it is taken to be

    a constant + chance + its year's luck + a lasting change

The change is nothing, a step at some period, an even drift, or a random walk. Each part is normal,
so each choice of them is one covariance matrix, and the choices are weighed by their evidence. A
change in reporting looks like any of these, and so does a change in the lines that has no known
cause. See "The calendar" in docs/methods.md.
"""

import itertools
from dataclasses import dataclass
from typing import NamedTuple

import numpy as np
from scipy import special

from lineward.analysis.failures.history import Events
from lineward.analysis.failures.months import YEAR_MONTHS, month_start
from lineward.support.clock import YEAR_DAYS
from lineward.support.floats import TINY

STEP, DRIFT = "step", "drift"

_YEAR_SDS = (0.03, 0.1, 0.25)
"""Years are calm, usual or wild: these are the standard deviations of their luck."""
# The standard deviations of a step, of a drift from end to end, and of a year of random walk.
_STEP_SD = 0.6
_DRIFT_SD = 0.4
_WALK_SD = 0.15
# The prior chances of no change, a step, a drift and a walk.
_STILL_CHANCE, _STEP_CHANCE, _DRIFT_CHANCE, _WALK_CHANCE = 0.6, 0.2, 0.12, 0.08
_CONSTANT_VARIANCE = 100.0
"""Wide enough to say nothing about the constant."""

_LEAST_PERIODS = 3
_PERIOD_MONTHS = (3, 6, 12, 24)
_LEAST_PERIOD_FAILURES = 10
"""The shortest periods are taken that have this many on average, so that a logarithm will do."""
_SEASON_OR_CHANGE_MONTHS = (21, 24)
"""Within two years, a change cannot be told from the season. It fades in over these months."""
_FOLLOWED_CHANCES = (0.5, 0.8)
"""A change is followed from the first of these chances, and in full from the second."""
_SURE_CHANCE = 0.7
_LEAST_LOG_CHANGE = 0.1
"""A change is reported if it is that sure, and at least about a tenth."""
_LEAST_YEAR_LOSSES, _SIZE_ROUNDS = 5, 20
_SUSPECTED_CHANCE = 0.4
"""The chance of a change before any evidence."""


class Calendar:
    """The covariances of periods with these `counts`, whose middles are at `years`."""

    def __init__(self, counts: np.ndarray, years: np.ndarray) -> None:
        self._log_counts = np.log(counts + 0.5)[:, None]
        years = years - years[0]
        along = years / years[-1] - 0.5
        # A step comes between two periods, or halfway through one.
        halves = np.arange(2, 2 * len(years) - 1) / 2
        steps = list(np.clip(np.arange(1, len(years) + 1) - halves[:, None], 0, 1) - 0.5)
        changes = [
            ("", _STILL_CHANCE, np.zeros((len(years), len(years)))),
            (DRIFT, _DRIFT_CHANCE, _DRIFT_SD**2 * np.outer(along, along)),
            (DRIFT, _WALK_CHANCE, _WALK_SD**2 * np.minimum.outer(years, years)),
            *((STEP, _STEP_CHANCE / len(steps), _STEP_SD**2 * np.outer(s, s)) for s in steps),
        ]
        kinds, chances, covariances = zip(*changes, strict=True)
        # Periods share their luck as far as the years around them overlap.
        overlap = np.maximum(1 - np.abs(np.subtract.outer(years, years)), 0)
        chance = np.diag(1 / (counts + 0.5)) + _CONSTANT_VARIANCE
        luck = [chance + sd**2 * (overlap + np.eye(len(years))) / 2 for sd in _YEAR_SDS]
        totals = np.array([sum(pair) for pair in itertools.product(covariances, luck)])

        self._kinds = np.repeat(kinds, len(luck))
        self._changes = np.repeat(covariances, len(luck), axis=0)
        self._inverses = np.linalg.inv(totals)
        log_chances = np.log(np.repeat(chances, len(luck)))
        self._log_weights = (log_chances - np.linalg.slogdet(totals)[1] / 2)[:, None]

    def _log_ratios(self, expected: np.ndarray) -> np.ndarray:
        ratios = self._log_counts - np.log(expected)
        return ratios - ratios.mean(axis=0)

    def _by_choice(self, ratios: np.ndarray) -> np.ndarray:
        return self._log_weights - (ratios * (self._inverses @ ratios)).sum(axis=1) / 2

    def log_likelihood(self, expected: np.ndarray) -> np.ndarray:
        """Return the log-likelihood of each column `expected` by period, over all calendars."""
        return np.logaddexp.reduce(self._by_choice(self._log_ratios(expected)), axis=0)

    def change(self, expected: np.ndarray) -> tuple[str, float, np.ndarray]:
        """Return the likelier kind of lasting change, the chance of any, and the path to follow.

        That is the logarithm of the level by period, over the last one's.
        """
        kind, chance, path = self._weighed(expected)
        return kind, chance, np.interp(chance, _FOLLOWED_CHANCES, [0, 1]) * (path - path[-1])

    def rises(self, expected: np.ndarray) -> bool:
        """Return whether the evidence is for a lasting change, and that ends higher."""
        _, chance, path = self._weighed(expected)
        return bool(chance >= _SUSPECTED_CHANCE and path[-1] > path[0])

    def _weighed(self, expected: np.ndarray) -> tuple[str, float, np.ndarray]:
        ratios = self._log_ratios(expected[:, None])
        chances = special.softmax(self._by_choice(ratios)[:, 0])
        of_step, of_drift = (chances[self._kinds == kind].sum() for kind in (STEP, DRIFT))
        chance = float(of_step + of_drift)
        path = chances @ (self._changes @ (self._inverses @ ratios))[:, :, 0] / max(chance, TINY)
        return STEP if of_step > of_drift else DRIFT, chance, path


@dataclass(frozen=True)
class LastingChange:
    """A lasting change in a group's failures that its lines' ages do not explain.

    `levels` is by month of the records, and ends with 1. `day` is when it changed most.
    """

    kind: str
    day: float
    is_sure: bool
    levels: np.ndarray

    @property
    def ratio(self) -> float:
        """Return the level now over that at the start."""
        return float(1 / self.levels[0])


def lasting_change(
    observed: np.ndarray, expected: np.ndarray, first_month: int
) -> LastingChange | None:
    """Find a lasting change, from the failures by month and those that age and season explain."""
    observed_months = int((expected > 0).sum())
    per_month = observed.sum() / max(observed_months, 1)
    lengths = [months for months in _PERIOD_MONTHS if months * per_month >= _LEAST_PERIOD_FAILURES]
    trust = np.interp(observed_months, _SEASON_OR_CHANGE_MONTHS, [0, 1])
    if not (trust and lengths):
        return None
    # Periods are counted back from the last month. One that was hardly observed joins the next.
    period = (np.arange(len(observed)) + -len(observed) % lengths[0]) // lengths[0]
    kept = np.flatnonzero(np.bincount(period, expected) >= _LEAST_PERIOD_FAILURES / 2)
    if len(kept) < _LEAST_PERIODS:
        return None
    period = np.minimum(np.searchsorted(kept, period), len(kept) - 1)
    calendar = Calendar(np.bincount(period, observed), kept * lengths[0] / YEAR_MONTHS)
    kind, chance, path = calendar.change(np.bincount(period, expected))
    if not path.any():
        return None
    first_after = np.searchsorted(period, np.abs(np.diff(path)).argmax() + 1)
    day = float(month_start(np.array(first_month + first_after)))
    is_sure = trust == 1 and chance >= _SURE_CHANCE and np.abs(path).max() >= _LEAST_LOG_CHANGE
    return LastingChange(kind, day, bool(is_sure), np.exp(trust * path)[period])


def size_levels(failures: Events, is_counted: np.ndarray, edge_days: np.ndarray) -> np.ndarray:
    """Return, by month between the edges, the customer-minutes in a failure over today's.

    Whole years back from the end are compared, so that no season passes for a change. Each line is
    set against itself, so that lines which join the log do not either.
    """
    losing = is_counted & (failures.customer_minutes > 0)
    line, days = failures.line[losing], failures.day[losing]
    middle_days = (edge_days[1:] + edge_days[:-1]) / 2
    month_years, years = ((edge_days[-1] - day) // YEAR_DAYS for day in (middle_days, days))
    kept = np.flatnonzero(np.bincount(years.astype(int)) >= _LEAST_YEAR_LOSSES)
    if len(kept) < 2:
        return np.ones(len(middle_days))
    month_year, year = (np.searchsorted(kept[:-1], ago) for ago in (month_years, years))
    logs, cell = np.log(failures.customer_minutes[losing]), line * len(kept) + year
    size = (line.max() + 1) * len(kept)
    counts, sums = (np.bincount(cell, each, size).reshape(-1, len(kept)) for each in (None, logs))
    by_year = np.full(len(kept), logs.mean())
    for _ in range(_SIZE_ROUNDS):  # A line's own term is drawn in by one more usual failure.
        by_line = (sums.sum(axis=1) - counts @ by_year) / (counts.sum(axis=1) + 1)
        by_year = (sums.sum(axis=0) - by_line @ counts) / counts.sum(axis=0)
    # Counts with this many failures would give logarithms as precise as these means.
    as_counts = counts.sum(axis=0) / max(logs.var(), 1)
    calendar = Calendar(as_counts[::-1], -kept[::-1].astype(float))
    _, _, path = calendar.change(((as_counts + 0.5) / np.exp(by_year))[::-1])
    return np.exp(path[::-1])[month_year]


class YearlyCalendar(NamedTuple):
    """The calendar of whole years, which have no season, and the matrix that sums them.

    It `rises` if failures do so after the first year, which is just what fuller reporting does.
    """

    calendar: Calendar
    by_year: np.ndarray
    rises: bool


def yearly_calendar(
    counts: np.ndarray, steady: np.ndarray, first_months: np.ndarray, period_months: int
) -> YearlyCalendar | None:
    """Build the calendar of whole years, or return None if years or failures are too few.

    The arrays are by period, and `steady` is in proportion to a steady rate's failures.
    """
    year = (first_months - first_months[0]) // YEAR_MONTHS
    is_whole = np.bincount(year) * period_months == YEAR_MONTHS
    years = np.flatnonzero(is_whole & (np.bincount(year, counts) >= _LEAST_PERIOD_FAILURES / 2))
    if len(years) < _LEAST_PERIODS:
        return None
    by_year = (years[:, None] == year).astype(float)
    later = Calendar(by_year[1:] @ counts, years[1:].astype(float))
    rises = later.rises(by_year[1:] @ steady)
    return YearlyCalendar(Calendar(by_year @ counts, years.astype(float)), by_year, rises)
