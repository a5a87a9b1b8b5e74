"""Work that was done, and how much of each line it covers on a given day."""

from collections.abc import Iterable, Sequence
from dataclasses import dataclass, replace

import numpy as np


@dataclass(frozen=True)
class PastJobs:
    """Each job of one action: its line, its day, and the share of the line that it treated.

    The arrays are parallel, and sorted by line and then newest first. `zones` has, for each job,
    the names of those that it went to, or none if it is not known where it went. The share of a job
    that names zones is their share of the failures that it acts on.
    """

    line: np.ndarray
    day: np.ndarray
    share: np.ndarray
    zones: tuple[tuple[str, ...], ...] = ()
    """It is empty if no job names any."""

    @classmethod
    def of(
        cls, rows: Iterable[tuple[int, float, float]], zones: Sequence[tuple[str, ...]] = ()
    ) -> "PastJobs":
        """Build from rows of (line, day, share of the line), in any order, and each row's zones."""
        line, day, share = np.array(list(rows), float).reshape(-1, 3).T
        unsorted = cls(line.astype(int), day, share, tuple(zones))
        return unsorted[np.lexsort((share, -day, line))]

    def __len__(self) -> int:
        return len(self.day)

    def __getitem__(self, kept: np.ndarray) -> "PastJobs":
        places = np.arange(len(self))[kept].tolist() if self.zones else ()
        zones = tuple(self.zones[place] for place in places)
        return PastJobs(
            self.line[kept], self.day[kept], self.share[kept], zones if any(zones) else ()
        )

    def __add__(self, other: "PastJobs") -> "PastJobs":
        return PastJobs.of(self.rows() + other.rows(), self.zones_by_job + other.zones_by_job)

    @property
    def zones_by_job(self) -> tuple[tuple[str, ...], ...]:
        return self.zones or ((),) * len(self)

    @property
    def names_zones(self) -> np.ndarray:
        return np.array([bool(names) for names in self.zones_by_job], bool)

    def rows(self) -> list[tuple[int, float, float]]:
        return list(zip(self.line.tolist(), self.day.tolist(), self.share.tolist(), strict=True))

    def since(self, day: np.ndarray) -> "PastJobs":
        """Return the work that was done after each line's own day. `day` is by line."""
        return self[self.day > day[self.line]]

    def first_day(self, lines: int) -> np.ndarray:
        """Return when each of that many lines was first treated, or infinity if it never was."""
        first = np.full(lines, np.inf)
        np.minimum.at(first, self.line, self.day)
        return first

    def last_day(self, lines: int) -> np.ndarray:
        """Return when each of that many lines was last treated, or minus infinity if never."""
        last = np.full(lines, -np.inf)
        np.maximum.at(last, self.line, self.day)
        return last


@dataclass(frozen=True)
class Treatment:
    """One action's past work, how long it lasts, and whether it fades over that time."""

    work: PastJobs
    lasts_days: float
    fades: bool = False

    def coverage(self, days: np.ndarray) -> np.ndarray:
        """Return the share of each line that is treated, times the strength left, from 0 to 1.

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

    def mean_coverage(self, lines: np.ndarray, edge_days: np.ndarray) -> np.ndarray:
        """Return the mean coverage of each of the rising `lines` in each period between the edges.

        Coverage runs straight between the days on which jobs begin and run out, so the mean is
        exact when the periods are cut there too.
        """
        mean = np.zeros((len(lines), len(edge_days) - 1))
        work = self.work[np.isin(self.work.line, lines)]
        if not len(work):
            return mean
        rows, row = np.unique(np.searchsorted(lines, work.line), return_inverse=True)
        rank = np.arange(len(row)) - np.searchsorted(row, row)
        begun = np.full((len(rows), rank.max() + 1), edge_days[0], float)
        begun[row, rank] = work.day
        turns = np.clip(np.hstack([begun, begun + self.lasts_days]), edge_days[0], edge_days[-1])
        days = np.hstack([np.tile(edge_days, (len(rows), 1)), turns])
        is_edge = np.argsort(days, kind="stable") < len(edge_days)
        days.sort()
        by_row = replace(self, work=replace(work, line=row))
        covered_days = by_row.coverage((days[:, 1:] + days[:, :-1]) / 2) * np.diff(days)
        so_far = np.pad(covered_days.cumsum(axis=1), ((0, 0), (1, 0)))[is_edge]
        mean[rows] = np.diff(so_far.reshape(len(rows), -1)) / np.diff(edge_days)
        return mean


def spread_over(first_day: np.ndarray, last_day: np.ndarray, points: int) -> np.ndarray:
    """Return the middles of `points` equal parts of each stretch, at which to sample an average."""
    middles = (np.arange(points) + 0.5) / points
    return first_day[:, None] + (last_day - first_day)[:, None] * middles
