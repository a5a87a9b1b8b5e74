"""Work that was done, and how much of each line it covers on a given day."""

from collections.abc import Iterable
from dataclasses import dataclass

import numpy as np


@dataclass(frozen=True)
class Work:
    """Each job of one action: its line, its day, and the share of the line that it treated.

    The arrays are parallel, and sorted by line and then newest first.
    """

    line: np.ndarray
    day: np.ndarray
    share: np.ndarray

    @classmethod
    def of(cls, rows: Iterable[tuple[int, float, float]]) -> "Work":
        """From (line, day, share of the line), in any order."""
        line, day, share = np.array(list(rows), float).reshape(-1, 3).T
        order = np.lexsort((share, -day, line))
        return cls(line[order].astype(int), day[order], share[order])

    def __len__(self) -> int:
        return len(self.day)

    def rows(self) -> list[tuple[int, float, float]]:
        return list(zip(self.line.tolist(), self.day.tolist(), self.share.tolist(), strict=True))

    def since(self, day: np.ndarray) -> "Work":
        """The work that was done after each line's own day. `day` is by line."""
        kept = self.day > day[self.line]
        return Work(self.line[kept], self.day[kept], self.share[kept])

    def first_day(self, lines: int) -> np.ndarray:
        """For each of that many lines, when it was first treated; infinity if never."""
        first = np.full(lines, np.inf)
        np.minimum.at(first, self.line, self.day)
        return first

    def last_day(self, lines: int) -> np.ndarray:
        """For each of that many lines, when it was last treated; minus infinity if never."""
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

        `days` has a row of days for each line of the fleet, and the result has the same shape.
        Shares add up, newest first, until they make the whole line: new work is taken to go where
        the old is weakest. Work that fades has the strength 1 − age / `lasts_days`.
        """
        work = self.work
        coverage = np.zeros(days.shape)
        treated_share = np.zeros(days.shape)
        # A job's rank is 0 if it is its line's newest, 1 if it is the one before, and so on.
        rank_of_job = np.arange(len(work)) - np.searchsorted(work.line, work.line)
        for rank in range(rank_of_job.max(initial=-1) + 1):
            jobs = np.flatnonzero(rank_of_job == rank)
            lines = work.line[jobs]
            age_days = days[lines] - work.day[jobs, None]
            in_effect = (age_days >= 0) & (age_days < self.lasts_days)
            untreated_share = 1 - treated_share[lines]
            share = np.where(in_effect, np.minimum(work.share[jobs, None], untreated_share), 0)
            treated_share[lines] += share
            if self.fades:
                coverage[lines] += share * (1 - age_days / self.lasts_days)
            else:
                coverage[lines] += share
        return coverage


def spread_over(first_day: np.ndarray, last_day: np.ndarray, points: int) -> np.ndarray:
    """Where to sample an average: the middles of `points` equal parts, by stretch and part."""
    middles = (np.arange(points) + 0.5) / points
    return first_day[:, None] + (last_day - first_day)[:, None] * middles
