"""The tasks that are placed so far, and every limit that one more must keep.

A crew does one job at a time, and so does a line. A job is paid from the budget of the year in
which it begins, and counts towards that month's jobs. Repeats of one work stay apart.
"""

import math
from collections import defaultdict
from collections.abc import Hashable
from copy import copy

import numpy as np

from lineward.planning.crews.tasks import Place, Task
from lineward.planning.crews.workdays import Workdays, run_lengths

_ROUNDING_SHARE = 1e-12
"""A year's spend may pass its budget by this share, so that rounding refuses no exact fit."""


class Board:
    """`money` is what is left by year, and `jobs` by month. `is_free` is by crew and start."""

    def __init__(self, workdays: Workdays, budgets: np.ndarray, jobs_per_month: int | None) -> None:
        self.workdays = workdays
        self.places: dict[Task, Place] = {}
        self.money = budgets * (1 + _ROUNDING_SHARE)
        self.limits_jobs = jobs_per_month is not None
        month_count = workdays.month.max(initial=0) + 1
        self.jobs = np.full(month_count, np.inf if jobs_per_month is None else jobs_per_month)
        self.is_free = np.ones((workdays.crews or 0, workdays.count), bool)
        self._run = np.tile(np.arange(workdays.count, 0, -1), (len(self.is_free), 1))
        self._gains: dict[Task, float] = {}
        self._most: tuple[float, float] | None = None
        self._on_line: dict[int, tuple[Task, ...]] = defaultdict(tuple)
        self._days_by_name: dict[Hashable, tuple[int, ...]] = defaultdict(tuple)

    def copy(self) -> "Board":
        other = copy(self)
        for name, value in vars(self).items():
            if isinstance(value, dict | np.ndarray):
                setattr(other, name, value.copy())
        return other

    @property
    def gain(self) -> float:
        """Of the tasks that the plan is free to place."""
        return math.fsum(self._gains.values())

    def on_line(self, line_id: int) -> tuple[Task, ...]:
        return self._on_line[line_id]

    def put(self, task: Task, place: Place) -> None:
        self.places[task] = place
        self._gains[task] = 0.0 if task.pin else task.gain_at(place.start)
        self._on_line[task.line_id] += (task,)
        for name, day in self._named_days(task, place.start):
            self._days_by_name[name] += (day,)
        self._book(task, place, sign=1)

    def take(self, task: Task) -> Place:
        place = self.places.pop(task)
        del self._gains[task]
        others = (other for other in self._on_line[task.line_id] if other is not task)
        self._on_line[task.line_id] = tuple(others)
        for name, day in self._named_days(task, place.start):
            days = list(self._days_by_name[name])
            days.remove(day)
            self._days_by_name[name] = tuple(days)
        self._book(task, place, sign=-1)
        return place

    def _named_days(self, task: Task, start: int) -> list[tuple[Hashable, int]]:
        days = self.workdays.day
        parts = task.parts_from(start)
        return [(name, int(days[own])) for part, own in parts for name, _ in part.apart]

    def _book(self, task: Task, place: Place, sign: int) -> None:
        start, crew = place
        self._most = None
        self.money[self.workdays.year[start]] -= sign * task.price
        if task.parts[0].key is not None:  # A job that the plan only keeps is not one of its own.
            self.jobs[self.workdays.month[start]] -= sign * len(task.parts)
        if crew is not None:
            self.is_free[crew, start : start + task.length] = sign < 0
            self._run[crew] = run_lengths(self.is_free[crew])

    def could_fit(self, task: Task) -> bool:
        """A quick test: whether some year has the money, and some crew the time."""
        if self._most is None:
            longest = self._run.max(initial=0) if len(self._run) else np.inf
            self._most = float(self.money.max()), float(longest)
        return task.price <= self._most[0] and task.length <= self._most[1]

    def open_gain(self, task: Task, crew: int | None = None) -> np.ndarray:
        """The task's `gain`, with minus infinity wherever it would break a limit."""
        starts = task.starts
        is_open = self.has_time(task, crew)
        is_open &= (self.money >= task.price)[self.workdays.year[starts]]
        if self.limits_jobs:
            is_open &= (self.jobs >= len(task.parts))[self.workdays.month[starts]]
        days = self.workdays.day
        for part, offset in task.parts_from(task.first):
            for name, gap_days in part.apart:
                for day in self._days_by_name[name]:
                    is_open &= np.abs(days[offset : offset + len(is_open)] - day) >= gap_days
        return np.where(is_open, task.gain, -np.inf)

    def has_time(self, task: Task, crew: int | None = None) -> np.ndarray:
        """By the task's starts, whether its line and a crew, or this `crew`, are free for it."""
        if self.workdays.crews is None:
            is_free = np.ones(len(task.gain), bool)
        else:
            runs = self._run if crew is None else self._run[[crew]]
            is_free = runs[:, task.starts].max(axis=0, initial=0) >= task.length
        for other in self._on_line[task.line_id]:
            start = self.places[other].start - task.first
            is_free[max(start - task.length + 1, 0) : max(start + other.length, 0)] = False
        return is_free

    def free_crew(self, start: int, length: int) -> int | None:
        """Of the crews that are free then, the one that has been idle for the shortest time."""
        free = np.flatnonzero(self._run[:, start] >= length)
        if len(free) <= 1:
            return int(free[0]) if len(free) else None
        last_busy = np.where(self.is_free[free, :start], -1, np.arange(start))
        return int(free[last_busy.max(axis=1, initial=-1).argmax()])

    def put_at(self, task: Task, start: int) -> None:
        """At a start that is open to it."""
        self.put(task, Place(start, self.free_crew(start, task.length)))

    def fits(self, task: Task, place: Place) -> bool:
        index = place.start - task.first
        within = 0 <= index < len(task.gain)
        return within and bool(np.isfinite(self.open_gain(task, place.crew)[index]))
