"""The observed time of a group's units, cut into cells by month and by renewal.

A stretch runs from one renewal to the next. Ages are in years here, and a unit's exposure over a
cell is v₁^β − v₀^β, from the virtual ages at its two edges.
"""

import copy
import math
from collections.abc import Callable, Sequence
from dataclasses import dataclass
from typing import Self

import numpy as np
from scipy import sparse

from lineward.analysis.failures.months import month_number, month_start
from lineward.support.clock import YEAR_DAYS

_YOUNGEST_YEARS = 0.5 / YEAR_DAYS


@dataclass(frozen=True)
class Past:
    """When a unit was observed and renewed. `origin` is when it was new, or NaN if unknown."""

    start: float
    end: float
    origin: float
    renewals: tuple[float, ...]

    @property
    def zero(self) -> float:
        """The day that its age is counted from."""
        return self.start if math.isnan(self.origin) else self.origin

    @property
    def last_renewal(self) -> float:
        return max(self.renewals, default=-math.inf)


class Cells:
    """`unit`, `month` and `stretch` have an entry for each cell; `owner` for each stretch."""

    def __init__(self, pasts: Sequence[Past], event_unit: np.ndarray, day: np.ndarray) -> None:
        stretches = [
            (index, rank, begin, finish, past.start, math.isnan(past.origin))
            for index, past in enumerate(pasts)
            for rank, (begin, finish) in enumerate(
                zip((past.zero, *past.renewals), (*past.renewals, past.end), strict=True)
            )
        ]
        owner, rank, begin, finish, start, unknown = np.array(stretches, float).T
        self.owner = owner.astype(int)
        self._years = (finish - begin) / YEAR_DAYS
        self._unknown = unknown * (rank == 0)
        self._by_rank = [np.flatnonzero(rank == n) for n in range(1, int(rank.max()) + 1)]
        low = np.minimum(np.maximum(begin, start), finish)
        first = month_number(low)
        months = np.where(finish > low, month_number(finish) - first + 1, 0)
        self.stretch = np.repeat(np.arange(len(begin)), months)
        within = np.arange(months.sum()) - np.repeat(np.cumsum(months) - months, months)
        self.month, self.unit = first[self.stretch] + within, self.owner[self.stretch]
        starts = month_start(np.arange(first.min(), month_number(finish).max() + 2))
        edges = starts[self.month - first.min() + np.array([[0], [1]])]
        edges = np.clip(edges, low[self.stretch], finish[self.stretch])
        self._edges = (edges - begin[self.stretch]) / YEAR_DAYS
        # A failure at the very moment of a renewal came before it.
        keys, asked = owner * 1e6 + begin, event_unit * 1e6 + day
        earliest = np.searchsorted(owner, event_unit)
        self.event_stretch = np.maximum(np.searchsorted(keys, asked) - 1, earliest)
        self._event_years = (day - begin[self.event_stretch]) / YEAR_DAYS
        before = np.cumsum(months) - months - first
        self.event_cell = before[self.event_stretch] + month_number(day)

    def aged(self, relative_age: np.ndarray) -> Self:
        """These cells, with each unknown starting age at its own multiple of the group's."""
        other = copy.copy(self)
        other._unknown = self._unknown * relative_age[self.owner]
        return other

    def ages(self, rho: float, start_years: float) -> np.ndarray:
        """The age as each stretch begins, and its slopes in ρ and in the starting age."""
        ages = np.outer([start_years, 0, 1], self._unknown)
        for later in self._by_rank:
            before = ages[:, later - 1]
            before[0] += self._years[later - 1]
            ages[:, later] = (1 - rho) * before
            ages[1, later] -= before[0]
        return ages

    def event_ages(self, ages: np.ndarray) -> np.ndarray:
        return self._event_years + ages[0, self.event_stretch] + _YOUNGEST_YEARS

    def exposure(self, beta: float, ages: np.ndarray) -> list[np.ndarray]:
        """Each cell's exposure, its slope in ln β, and its slopes in the other rows of `ages`."""
        age = self._edges + (ages[0] + _YOUNGEST_YEARS)[self.stretch]
        log = np.log(age)
        power = np.exp(beta * log)
        by_age, by_beta = power / age, power * log
        slope = beta * (by_age[1] - by_age[0])
        moved = [slope * row[self.stretch] for row in ages[1:]]
        return [power[1] - power[0], beta * (by_beta[1] - by_beta[0]), *moved]

    def summed(self, weight: np.ndarray) -> Callable[[np.ndarray, np.ndarray], np.ndarray]:
        """A quick function from betas and `ages` to each unit's weighted exposure at each β."""
        # Neighbouring cells share an edge, whose terms cancel where their weights are the same.
        inner = np.r_[np.diff(self.stretch) == 0, False]
        signed = np.r_[-weight * ~np.roll(inner, 1), weight - np.roll(weight, -1) * inner]
        used = np.flatnonzero(signed)
        stretch = np.tile(self.stretch, 2)[used]
        edges = self._edges.ravel()[used] + _YOUNGEST_YEARS
        places = self.owner[stretch], np.arange(len(used))
        sums = sparse.csr_array((signed[used], places), (self.owner[-1] + 1, len(used)))
        return lambda betas, ages: sums @ np.exp(np.outer(np.log(edges + ages[0][stretch]), betas))
