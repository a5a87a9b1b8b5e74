"""The future, cut into periods within which the rates are taken as steady."""

from collections.abc import Sequence
from dataclasses import dataclass
from functools import cached_property

import numpy as np

from lineward.analysis.failures.months import month_edges
from lineward.planning.valuing.discounting import present_days
from lineward.support.clock import YEAR_DAYS
from lineward.support.floats import TINY

_LONGEST_MONTHLY_DAYS = 730
"""A plan of up to this length is cut into months, and a longer one into quarters."""
_QUARTERLY_YEARS = 5
"""So many years after the plan are cut into quarters, and the rest into whole years."""


@dataclass(frozen=True)
class Timeline:
    """Period k runs from `edge_days[k]` to `edge_days[k + 1]`, counted from the plan's start.

    `decay_per_day` is the discount's δ: money that is due in t days is worth exp(−δ·t) of it now.
    """

    edge_days: np.ndarray
    horizon_days: int
    decay_per_day: float

    @classmethod
    def of(
        cls, as_of: float, horizon_days: int, lasts_days: Sequence[float], decay_per_day: float
    ) -> "Timeline":
        """Run on past the plan for as long as any action lasts, as `lasts_days` says."""
        months = month_edges(as_of, as_of + horizon_days)[:-1] - as_of
        within = months if horizon_days <= _LONGEST_MONTHLY_DAYS else months[::3]
        longest_years = max(lasts_days, default=0) / YEAR_DAYS
        quarters = np.arange(0, min(_QUARTERLY_YEARS, longest_years), 0.25)
        after = horizon_days + np.union1d(quarters, np.arange(longest_years + 1)) * YEAR_DAYS
        # An edge where a first-day job runs out makes its worth exact.
        edge_days = np.unique(np.concatenate([within, after, lasts_days]))
        return cls(edge_days, horizon_days, decay_per_day)

    @cached_property
    def period_days(self) -> np.ndarray:
        return np.diff(self.edge_days)

    @cached_property
    def plan_edge_days(self) -> np.ndarray:
        """Return the edges of the periods that lie within the plan."""
        return self.edge_days[self.edge_days <= self.horizon_days]

    @cached_property
    def period_discount(self) -> np.ndarray:
        """Return, by period, the present worth of 1 that is spread evenly through it."""
        return np.diff(present_days(self.decay_per_day, self.edge_days)) / self.period_days

    def discount(self, days: np.ndarray | float) -> np.ndarray:
        """Return the present worth of 1 that is paid on each of these days."""
        return np.exp(-self.decay_per_day * days)


def mean_strength(
    from_age_days: np.ndarray, to_age_days: np.ndarray, lasts_days: float, fades: bool
) -> np.ndarray:
    """Return the mean strength of a job between two of its ages, or zero where they are the same.

    At the age of x days, work that lasts T days has the strength 1 or, if it fades, 1 − x/T. Before
    it is done and after T it has none. The mean is exact: the growth of the strength's integral, x
    or x − x²/(2T), divided by the time between.
    """
    young, old = np.clip(from_age_days, 0, lasts_days), np.clip(to_age_days, 0, lasts_days)
    full_strength_days = old - young
    if fades:
        full_strength_days = full_strength_days * (1 - (old + young) / (2 * lasts_days))
    return np.asarray(full_strength_days / np.maximum(to_age_days - from_age_days, TINY))
