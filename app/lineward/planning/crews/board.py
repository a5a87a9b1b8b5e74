"""The tasks that are placed so far, and every limit that one more must keep.

A crew does one job at a time, and so does a line. A job is paid from the budget of the year in
which it begins, and counts towards that month's jobs. Repeats of one work stay apart.
"""

import math
import operator
from collections import defaultdict
from collections.abc import Hashable
from copy import copy

import numpy as np

from lineward.planning.crews.tasks import Booking, Task
from lineward.planning.workdays import Workdays, run_lengths


class Board:
    """`room` is what is left by limit and year, and `jobs` by month.

    `is_free` is by crew and start. The budget is the first limit. There is no limit until the pins
    and the kept jobs are placed.
    """

    def __init__(self, workdays: Workdays, jobs_per_month: int | None) -> None:
        self.workdays = workdays
        self.places: dict[Task, Booking] = {}
        self.room = np.zeros((0, workdays.years))
        self.limits_jobs = jobs_per_month is not None
        month_count = workdays.month.max(initial=0) + 1
        self.jobs = np.full(month_count, np.inf if jobs_per_month is None else jobs_per_month)
        self.is_free = np.ones((workdays.crews or 0, workdays.count), bool)
        self._run = np.tile(np.arange(workdays.count, 0, -1), (len(self.is_free), 1))
        self._gains: dict[Task, float] = {}
        self._most: tuple[list[float], float] | None = None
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
        """Return the gain of the tasks that the plan is free to place."""
        return math.fsum(self._gains.values())

    def on_line(self, line_id: int) -> tuple[Task, ...]:
        return self._on_line[line_id]

    def put(self, task: Task, place: Booking) -> None:
        self.places[task] = place
        self._gains[task] = 0.0 if task.pin else task.gain_at(place.start)
        self._on_line[task.line_id] += (task,)
        for name, day in self._named_days(task, place.start):
            self._days_by_name[name] += (day,)
        self._book(task, place, sign=1)

    def take(self, task: Task) -> Booking:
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

    def _book(self, task: Task, place: Booking, sign: int) -> None:
        start, self._most = place.start, None
        for limit, use in enumerate(task.use):
            self.room[limit, self.workdays.year[start]] -= sign * use
        if task.parts[0].key is not None:  # A job that the plan only keeps is not one of its own.
            self.jobs[self.workdays.month[start]] -= sign * len(task.parts) * task.crews
        for crew in place.crews:
            self.is_free[crew, start : start + task.length] = sign < 0
            self._run[crew] = run_lengths(self.is_free[crew])

    def could_fit(self, task: Task) -> bool:
        """Test quickly whether some year has room in each limit, and some crew the time."""
        if self._most is None:
            longest = self._run.max(initial=0) if len(self._run) else np.inf
            self._most = self.room.max(axis=1).tolist(), float(longest)
        return task.length <= self._most[1] and all(map(operator.le, task.use, self._most[0]))

    def has_room(self, task: Task) -> np.ndarray:
        """Return, by the task's starts, whether that year has room for it in every limit."""
        by_year = np.asarray((task.use <= self.room.T).all(axis=1))
        return by_year[self.workdays.year[task.starts]]

    def open_gain(self, task: Task, crew: int | None = None) -> np.ndarray:
        """Return the task's `gain`, with minus infinity wherever it would break a limit."""
        is_open = self.has_time(task, crew) & self.has_room(task)
        if self.limits_jobs:
            is_open &= (self.jobs >= len(task.parts) * task.crews)[self.workdays.month[task.starts]]
        days = self.workdays.day
        for part, offset in task.parts_from(task.first):
            for name, gap_days in part.apart:
                for day in self._days_by_name[name]:
                    is_open &= np.abs(days[offset : offset + len(is_open)] - day) >= gap_days
        return np.where(is_open, task.gain, -np.inf)

    def has_crews(self, task: Task, crew: int | None = None) -> np.ndarray:
        """Return, by the task's starts, whether enough crews are free, with any `crew` named."""
        if self.workdays.crews is None:
            return np.ones(len(task.gain), bool)
        is_free = self._run[:, task.starts] >= task.length
        are_enough = is_free.any(axis=0) if task.crews == 1 else is_free.sum(axis=0) >= task.crews
        return np.asarray(are_enough if crew is None else are_enough & is_free[crew])

    def has_time(self, task: Task, crew: int | None = None) -> np.ndarray:
        """Return, by the task's starts, whether both its crews and its line are free."""
        is_free = self.has_crews(task, crew)
        for other in self._on_line[task.line_id]:
            start = self.places[other].start - task.first
            is_free[max(start - task.length + 1, 0) : max(start + other.length, 0)] = False
        return is_free

    def put_at(self, task: Task, start: int, crew: int | None = None) -> None:
        """Put the task on any `crew` that is named, and on those that have been idle the least."""
        crews = np.flatnonzero(self._run[:, start] >= task.length)
        if len(crews) > task.crews:
            last_busy = np.where(self.is_free[crews, :start], -1, np.arange(start))
            crews = crews[np.argsort(-last_busy.max(axis=1, initial=-1), kind="stable")]
        in_turn = dict.fromkeys(crews.tolist() if crew is None else [crew, *crews.tolist()])
        self.put(task, Booking(start, tuple(in_turn)[: task.crews]))

    def fits(self, task: Task, place: Booking) -> bool:
        """Return whether a task of one crew may have this place."""
        index = place.start - task.first
        within = 0 <= index < len(task.gain)
        return within and bool(np.isfinite(self.open_gain(task, *place.crews)[index]))
