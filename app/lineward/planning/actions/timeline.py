"""The future, cut into cells: months within the plan, and years while its jobs go on working."""

from collections.abc import Sequence
from dataclasses import dataclass
from functools import cached_property

import numpy as np

from lineward.analysis.failures.months import month_edges
from lineward.planning.discounting import present_days
from lineward.planning.limits import BUDGET_DAYS
from lineward.support.clock import YEAR_DAYS
from lineward.support.floats import TINY

_QUARTERS_IN_YEAR = 4
_QUARTERS_AFTER = 20
"""The first five years after the plan are cut into quarters, and the rest into whole years."""
_LEAST_YEARS_AFTER = 20
"""The timeline runs on past the plan for this long, or for as long as any action lasts."""


@dataclass(frozen=True)
class Timeline:
    """Days count from the plan's start.

    Cell k runs from `edge_days[k]` to `edge_days[k + 1]`. Within the plan a cell begins on each of
    the `slot_days`, so that slot k is the first day of cell k. Later cells have no slot.
    """

    edge_days: np.ndarray
    slot_days: np.ndarray
    horizon_days: int
    decay_per_day: float

    @classmethod
    def of(
        cls, as_of: float, horizon_days: int, lasts_days: Sequence[float], decay_per_day: float
    ) -> "Timeline":
        """A job may begin on the first day of the plan, of a month, or of a budget year.

        `lasts_days` says how long each action lasts.
        """
        month_starts = month_edges(as_of, as_of + horizon_days)[:-1] - as_of
        budget_year_starts = np.arange(0, horizon_days, BUDGET_DAYS)
        slot_days = np.union1d(month_starts, budget_year_starts)
        edge_days = np.concatenate([slot_days, _edges_after_plan(horizon_days, lasts_days)])
        return cls(
            edge_days=edge_days,
            slot_days=slot_days,
            horizon_days=horizon_days,
            decay_per_day=decay_per_day,
        )

    @property
    def start_days(self) -> np.ndarray:
        """By cell, the day on which it begins."""
        return self.edge_days[:-1]

    @property
    def middle_days(self) -> np.ndarray:
        return self.start_days + self.cell_days / 2

    @cached_property
    def cell_days(self) -> np.ndarray:
        """By cell, its length."""
        return np.diff(self.edge_days)

    @cached_property
    def discounted_cell_days(self) -> np.ndarray:
        """By cell, the present worth of 1 a day through it."""
        return np.diff(present_days(self.decay_per_day, self.edge_days))

    @cached_property
    def slot_discount(self) -> np.ndarray:
        """By slot, the present worth of 1 that is paid on its day."""
        return np.exp(-self.decay_per_day * self.slot_days)

    @cached_property
    def budget_year(self) -> np.ndarray:
        """By slot, the year of the budget that pays for its jobs, from zero."""
        return (self.slot_days // BUDGET_DAYS).astype(int)

    @cached_property
    def latest_slot(self) -> np.ndarray:
        """By cell, the last slot that is not after it."""
        return np.minimum(np.arange(len(self.cell_days)), len(self.slot_days) - 1)

    def strength(self, lasts_days: float, fades: bool) -> np.ndarray:
        """By slot and cell, the mean strength in that cell of a job that is done in that slot."""
        age_days = self.edge_days - self.slot_days[:, None]
        return mean_strength(age_days[:, :-1], age_days[:, 1:], lasts_days, fades)


def mean_strength(
    from_age_days: np.ndarray, to_age_days: np.ndarray, lasts_days: float, fades: bool
) -> np.ndarray:
    """The mean strength of a job between two of its ages; zero where they are the same.

    At the age of x days, work that lasts T days has the strength 1 or, if it fades, 1 − x/T. Before
    it is done and after T it has none. The mean is exact: the growth of the strength's integral, x
    or x − x²/(2T), divided by the time between.
    """
    young, old = np.clip(from_age_days, 0, lasts_days), np.clip(to_age_days, 0, lasts_days)
    full_strength_days = old - young
    if fades:
        full_strength_days = full_strength_days * (1 - (old + young) / (2 * lasts_days))
    return np.asarray(full_strength_days / np.maximum(to_age_days - from_age_days, TINY))


def _edges_after_plan(horizon_days: int, lasts_days: Sequence[float]) -> np.ndarray:
    """From the plan's end: quarters, then years, and the days on which first-day jobs run out."""
    years_after = max(*lasts_days, _LEAST_YEARS_AFTER * YEAR_DAYS) / YEAR_DAYS
    quarters = np.arange(_QUARTERS_AFTER) / _QUARTERS_IN_YEAR
    whole_years = np.arange(years_after + 1)
    days_after = np.union1d(quarters, whole_years) * YEAR_DAYS
    run_out_days = [days for days in lasts_days if days > horizon_days]
    return np.union1d(horizon_days + days_after, run_out_days)
