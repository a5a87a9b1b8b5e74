"""The room that the limits leave for jobs on zones, and which items fit it."""

from collections.abc import Callable, Sequence
from typing import NamedTuple

import numpy as np

from lineward.planning.candidates.offers import Needs

_PASSES = 6
"""After an item that does not fit, smaller ones are tried, so many times."""


class Room(NamedTuple):
    """By limit, what a job uses and what each year has. No more worth is `wanted` in all."""

    limits: Sequence[tuple[Callable[[Needs], np.ndarray], np.ndarray]]
    wanted: float = np.inf

    def uses(self, needs: Needs) -> np.ndarray:
        """Return what some jobs use, by limit."""
        return np.array([np.broadcast_to(use(needs), needs.price.shape) for use, _ in self.limits])

    def fitting(
        self, year: int, job: np.ndarray, use: np.ndarray, visit: np.ndarray, worth: np.ndarray
    ) -> np.ndarray:
        """Return which items fit a year, taken in the order given.

        Each belongs to a `job`. `use` is by limit and item, and `visit` by limit and job: what the
        job's first item uses besides.
        """
        left = np.array([amounts[year] for _, amounts in self.limits])[:, None] * (1 + 1e-9)
        fits, waiting = np.zeros(len(job), bool), np.arange(len(job))
        for _ in range(_PASSES):
            new_visit = visit[:, job] * ~np.isin(job, job[fits])
            waiting = waiting[((use + new_visit)[:, waiting] <= left).all(axis=0)]
            is_first = np.zeros(len(waiting), bool)
            is_first[np.unique(job[waiting], return_index=True)[1]] = True
            used = use[:, waiting] + new_visit[:, waiting] * is_first
            count = int((used.cumsum(axis=1) <= left).all(axis=0).sum())
            fits[waiting[:count]], waiting = True, waiting[count:]
            left = left - used[:, :count].sum(axis=1, keepdims=True)
        return np.asarray(fits & ((worth * fits).cumsum() - worth < self.wanted))
