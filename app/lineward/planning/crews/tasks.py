"""A job as the scheduler sees it: how long it takes, and what it gains from each first day."""

from collections.abc import Hashable
from dataclasses import dataclass
from functools import cached_property
from typing import NamedTuple

import numpy as np

from lineward.domain.plans.plan import Mark

_WAIT_TRIED = 60
"""A task's urgency is judged over so many working days, about a quarter."""


class TaskPart(NamedTuple):
    """One job of a task. Its `key` names it to whoever made the task.

    `title` is such as "Trim trees on North". `apart` has pairs of a name and some days: this job
    begins at least that long before or after any other that carries the same name.
    """

    key: Hashable
    title: str
    length: int
    outage_cost: float = 0.0
    apart: tuple[tuple[Hashable, float], ...] = ()


@dataclass(frozen=True, eq=False)
class Task:
    """One job on a line, or several that go back to back.

    `gain` is by start, from the start `first` on: the present worth of doing it then, after its
    cost, or minus infinity where it may not begin. `home` holds the starts for which the programme
    set its money aside. A task that it did not choose `is_reserve`. A task that was joined from
    others names them as its `pieces`. It holds so many `crews` at once, and takes its `use` of each
    limit that the board keeps by year.
    """

    line_id: int
    parts: tuple[TaskPart, ...]
    price: float
    first: int
    gain: np.ndarray
    crews: int = 1
    use: tuple[float, ...] = ()
    home: range = range(0)
    is_reserve: bool = False
    pin: Mark | None = None
    pieces: tuple["Task", ...] = ()

    @cached_property
    def length(self) -> int:
        return sum(part.length for part in self.parts)

    @property
    def crew_days(self) -> int:
        return self.length * self.crews

    @property
    def starts(self) -> slice:
        """Return those that `gain` covers."""
        return slice(self.first, self.first + len(self.gain))

    @cached_property
    def best_gain(self) -> float:
        return float(self.gain.max(initial=-np.inf))

    @cached_property
    def urgency(self) -> float:
        """Return what it loses by waiting after its best day, for each day that it holds a crew."""
        if not np.isfinite(self.best_gain):
            return 0.0
        later = self.gain[self.gain.argmax() :][:_WAIT_TRIED]
        return float(self.best_gain - later[np.isfinite(later)].mean()) / self.crew_days

    def gain_at(self, start: int) -> float:
        within = 0 <= start - self.first < len(self.gain)
        return float(self.gain[start - self.first]) if within else -np.inf

    def parts_from(self, start: int) -> list[tuple[TaskPart, int]]:
        """Return each part with its own start."""
        found = []
        for part in self.parts:
            found.append((part, start))
            start += part.length
        return found


class Booking(NamedTuple):
    """A task's first working day, and its crews. It has none where the crews are not limited."""

    start: int
    crews: tuple[int, ...] = ()
