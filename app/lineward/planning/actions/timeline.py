"""The future, cut into cells: months within the plan, and years while its jobs go on working."""

from collections.abc import Sequence
from dataclasses import dataclass
from functools import cached_property

import numpy as np

from lineward.analysis.failures.months import month_edges
from lineward.planning.discounting import present_days
from lineward.planning.programme import BUDGET_DAYS
from lineward.support.clock import YEAR_DAYS

_QUARTERS_AFTER = 20
_LEAST_YEARS_AFTER = 20


@dataclass(frozen=True)
class Timeline:
    """`edges` are days from the plan's start. The first cells begin on the `slot_days`."""

    edges: np.ndarray
    slot_days: np.ndarray
    horizon_days: int
    decay: float

    @classmethod
    def of(
        cls, as_of: float, horizon_days: int, lasts_days: Sequence[float], decay: float
    ) -> "Timeline":
        """A job may begin on the first day of the plan, of a month, or of a budget year."""
        months = month_edges(as_of, as_of + horizon_days)[:-1] - as_of
        slots = np.union1d(months, np.arange(0, horizon_days, BUDGET_DAYS))
        years = max(*lasts_days, _LEAST_YEARS_AFTER * YEAR_DAYS) / YEAR_DAYS
        after = np.union1d(np.arange(_QUARTERS_AFTER) / 4, np.arange(years + 1)) * YEAR_DAYS
        ends = [days for days in lasts_days if days > horizon_days]
        edges = np.concatenate([slots, np.union1d(horizon_days + after, ends)])
        return cls(edges, slots, horizon_days, decay)

    @cached_property
    def days(self) -> np.ndarray:
        return np.diff(self.edges)

    @cached_property
    def present_days(self) -> np.ndarray:
        """The present worth of 1 a day through each cell."""
        return np.diff(present_days(self.decay, self.edges))

    @property
    def middles(self) -> np.ndarray:
        return self.edges[:-1] + self.days / 2

    @cached_property
    def slot_worth(self) -> np.ndarray:
        """The present worth of 1 on each slot's day."""
        return np.exp(-self.decay * self.slot_days)

    @cached_property
    def latest_slot(self) -> np.ndarray:
        """For each cell, the last slot that is not after it."""
        return np.minimum(np.arange(len(self.days)), len(self.slot_days) - 1)

    def strength(self, lasts_days: float, fades: bool) -> np.ndarray:
        """The mean strength in each cell (columns) of a job that is done in each slot (rows)."""
        age_days = np.clip(self.edges - self.slot_days[:, None], 0, lasts_days)
        so_far = age_days - age_days**2 / (2 * lasts_days) if fades else age_days
        return np.diff(so_far) / self.days
