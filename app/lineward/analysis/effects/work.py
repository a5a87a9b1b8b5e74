"""Work that was done, and how much of each line it covers on a given day."""

from collections.abc import Iterable
from dataclasses import dataclass

import numpy as np


@dataclass(frozen=True)
class Work:
    """Each time that one action was done: by line, and then newest first."""

    line: np.ndarray
    day: np.ndarray
    share: np.ndarray

    @classmethod
    def of(cls, rows: Iterable[tuple[int, float, float]]) -> "Work":
        """From (line, day, share of the line), in any order."""
        line, day, share = np.array(list(rows), float).reshape(-1, 3).T
        order = np.lexsort((-day, line))
        return cls(line[order].astype(int), day[order], share[order])

    def __len__(self) -> int:
        return len(self.day)

    def rows(self) -> list[tuple[int, float, float]]:
        return list(zip(self.line.tolist(), self.day.tolist(), self.share.tolist(), strict=True))

    def since(self, day: np.ndarray) -> "Work":
        """The work that was done after each line's own day."""
        kept = self.day > day[self.line]
        return Work(self.line[kept], self.day[kept], self.share[kept])

    def first_day(self, lines: int) -> np.ndarray:
        """For each line, when it was first treated; infinity if never."""
        first = np.full(lines, np.inf)
        np.minimum.at(first, self.line, self.day)
        return first

    def last_day(self, lines: int) -> np.ndarray:
        """For each line, when it was last treated; minus infinity if never."""
        last = np.full(lines, -np.inf)
        np.maximum.at(last, self.line, self.day)
        return last


@dataclass(frozen=True)
class Treatment:
    """One action's past work, how long it lasts, and whether it fades over that time."""

    work: Work
    lasts_days: float
    fades: bool = False

    def coverage(self, days: np.ndarray) -> np.ndarray:
        """The share of each line that is treated, times the strength left, from 0 to 1.

        `days` has a row of days for each line of the fleet. Shares add up, newest first, until
        they make the whole line: new work is taken to go where the old is weakest.
        """
        work = self.work
        covered, treated = np.zeros(days.shape), np.zeros(days.shape)
        rank = np.arange(len(work)) - np.searchsorted(work.line, work.line)
        for place in range(rank.max(initial=-1) + 1):
            jobs = np.flatnonzero(rank == place)
            lines = work.line[jobs]
            age_days = days[lines] - work.day[jobs, None]
            in_effect = (age_days >= 0) & (age_days < self.lasts_days)
            share = np.where(in_effect, np.minimum(work.share[jobs, None], 1 - treated[lines]), 0)
            treated[lines] += share
            covered[lines] += share * (1 - age_days / self.lasts_days) if self.fades else share
        return covered


def spread_over(first_day: np.ndarray, last_day: np.ndarray, points: int) -> np.ndarray:
    """For each stretch, the middles of `points` equal parts: where to sample an average."""
    middles = (np.arange(points) + 0.5) / points
    return first_day[:, None] + (last_day - first_day)[:, None] * middles
