"""Schedules: what might be done on a line, and when."""

from collections.abc import Iterator, Sequence
from dataclasses import dataclass
from functools import cached_property

import numpy as np

from lineward.support.arrays import ranges

WHOLE = 0
"""The scope of a job that names no zones."""

_BATCH = 1_500
"""So many schedules are valued at once, which bounds the arrays by schedule, kind and period."""


@dataclass(frozen=True)
class Schedules:
    """Many schedules, as one table of jobs. A line may have any number of schedules here.

    line       by schedule, the place of its line among the planned ones
    schedule   by job, the number of the schedule that it is in
    work       by job, what is done, as `RateModel` numbers it
    day        by job, its first day, from the plan's start
    share      by job, the part of the line that it treats, or the number of devices that it fits
    scope      by job, which zones or sites those are, as `Scopes` numbers them

    The jobs are sorted by schedule, then by work, and then by day.
    """

    line: np.ndarray
    schedule: np.ndarray
    work: np.ndarray
    day: np.ndarray
    share: np.ndarray
    scope: np.ndarray

    @classmethod
    def empty(cls, line: np.ndarray) -> "Schedules":
        """Return a schedule with no job for each of these lines."""
        none = np.zeros(0, int)
        return cls(line, none, none, np.zeros(0), np.zeros(0), none)

    @classmethod
    def joined(cls, parts: Sequence["Schedules"]) -> "Schedules":
        """Return the schedules of all the parts, one after another."""
        firsts = np.cumsum([0, *map(len, parts)])
        return cls(
            line=np.concatenate([part.line for part in parts]),
            schedule=np.concatenate([part.schedule + firsts[n] for n, part in enumerate(parts)]),
            work=np.concatenate([part.work for part in parts]),
            day=np.concatenate([part.day for part in parts]),
            share=np.concatenate([part.share for part in parts]),
            scope=np.concatenate([part.scope for part in parts]),
        )

    def __len__(self) -> int:
        return len(self.line)

    def __getitem__(self, numbers: np.ndarray) -> "Schedules":
        """Return copies of the schedules with these numbers, which may repeat."""
        return self.copies(numbers)[0]

    def copies(self, numbers: np.ndarray) -> tuple["Schedules", np.ndarray]:
        """Return such copies, and for each of their jobs the job here of which it is a copy."""
        schedule, job = ranges(self.first_job[numbers], self.job_count[numbers])
        columns = self.work[job], self.day[job], self.share[job], self.scope[job]
        return Schedules(self.line[numbers], schedule, *columns), job

    def batches(self) -> Iterator["Schedules"]:
        """Yield the schedules in order, a few at a time. There is always at least one batch."""
        for first in range(0, max(len(self), 1), _BATCH):
            yield self[np.arange(first, min(first + _BATCH, len(self)))]

    def keeping(self, jobs: np.ndarray) -> "Schedules":
        """Return the same schedules with only the jobs that are marked true, or listed."""
        columns = self.schedule, self.work, self.day, self.share, self.scope
        return Schedules(self.line, *(column[jobs] for column in columns))

    def adding(
        self,
        schedule: np.ndarray,
        work: np.ndarray,
        day: np.ndarray,
        share: np.ndarray,
        scope: np.ndarray | int = WHOLE,
    ) -> "Schedules":
        """Return the same schedules with these jobs too."""
        scope = np.append(self.scope, np.broadcast_to(scope, len(day)))
        schedule, work = np.append(self.schedule, schedule), np.append(self.work, work)
        day, share = np.append(self.day, day), np.append(self.share, share)
        order = np.lexsort((day, work, schedule))  # The last key sorts first.
        return Schedules(self.line, schedule, work, day, share, scope).keeping(order)

    def each_without(self, jobs: np.ndarray) -> "Schedules":
        """Return, for each of these jobs, its schedule without it."""
        copies, source = self.copies(self.schedule[jobs])
        return copies.keeping(source != jobs[copies.schedule])

    def total(self, by_job: np.ndarray) -> np.ndarray:
        """Return the sum of a figure over each schedule's jobs."""
        return np.bincount(self.schedule, by_job, minlength=len(self))

    @cached_property
    def job_count(self) -> np.ndarray:
        return np.bincount(self.schedule, minlength=len(self))

    @cached_property
    def first_job(self) -> np.ndarray:
        return np.cumsum(self.job_count) - self.job_count

    @cached_property
    def is_repeat(self) -> np.ndarray:
        """Return, by job, whether its schedule has an earlier job of the same work."""
        return (np.diff(self.schedule, prepend=-1) == 0) & (np.diff(self.work, prepend=-1) == 0)

    @property
    def previous_day(self) -> np.ndarray:
        """Return, by job, the day of the same work before it, or minus infinity."""
        return np.where(self.is_repeat, np.roll(self.day, 1), -np.inf)

    @property
    def next_day(self) -> np.ndarray:
        """Return, by job, the day of the same work after it, or infinity."""
        return np.where(np.roll(self.is_repeat, -1), np.roll(self.day, -1), np.inf)

    def days_by_work(self) -> np.ndarray:
        """Return a row of days, padded with infinity, for each job that is not a repeat."""
        row = np.cumsum(~self.is_repeat) - 1
        column = np.arange(len(row)) - np.searchsorted(row, row)
        days = np.full((row.max(initial=-1) + 1, column.max(initial=-1) + 1), np.inf)
        days[row, column] = self.day
        return days
