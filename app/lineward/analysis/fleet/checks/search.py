"""The part of the log that the checks look at, and what they share.

Up to five lines with one fault get a finding each, and more share one. A result cautions only about
its own lines and period.
"""

from collections.abc import Callable, Sequence
from dataclasses import dataclass
from functools import cached_property
from typing import TypeVar

import numpy as np

from lineward.analysis.fleet.served import served_by
from lineward.analysis.fleet.snapshot import Fleet
from lineward.analysis.supply.served import CustomersServed
from lineward.domain.log.interruptions import LogFilter
from lineward.domain.notes.codes import Item
from lineward.domain.notes.note import Note
from lineward.support import clock

T = TypeVar("T")
_MOST_LINES_APART = 5


@dataclass(frozen=True)
class CheckScope:
    """Some `lines` between two days, and either what was `dismissed` or all the rest.

    With `apart`, a few lines get a finding each. `given_served` divides their SAIDI.
    """

    fleet: Fleet
    lines: Sequence[int]
    first_day: float = -np.inf
    end_day: float = np.inf
    dismissed: bool = False
    apart: bool = False
    given_served: CustomersServed | None = None

    @cached_property
    def served(self) -> CustomersServed:
        """Return the customers served: by default, those that the supply indices would take."""
        fleet = self.fleet
        is_whole = len(self.lines) + len(fleet.later_lines) == len(fleet.lines)
        stated = fleet.register.settings.customers_served if is_whole else None
        return self.given_served or served_by(fleet, self.lines, stated)

    @cached_property
    def chosen(self) -> np.ndarray:
        """Mark each line that is one of the `lines`."""
        return np.isin(np.arange(len(self.fleet.lines)), self.lines)

    @cached_property
    def _dismissed_marks(self) -> frozenset[str]:
        return frozenset(self.fleet.register.settings.dismissed)

    def covers(self, line: np.ndarray, day: np.ndarray) -> np.ndarray:
        return self.chosen[line] & (day >= self.first_day) & (day < self.end_day)

    def wants(self, mark: str) -> bool:
        return (mark in self._dismissed_marks) == self.dismissed

    def wants_each(self, marks: Sequence[str]) -> np.ndarray:
        return np.array([self.wants(mark) for mark in marks], bool)

    def parts(self, line: Sequence[int] | np.ndarray) -> list[np.ndarray]:
        """Split things into the sets that make one finding each, given the `line` of each thing."""
        lines = np.unique(line)
        if self.apart and len(lines) <= _MOST_LINES_APART:
            return [np.flatnonzero(line == one) for one in lines]
        return [np.arange(len(line))] if len(line) else []

    def once(self, work: Callable[[Fleet], T]) -> T:
        """Return what `work` makes of the whole fleet, which all searches of it share."""
        return self.fleet.memory.of(work)(self.fleet)

    def only_line(self, line: Sequence[int] | np.ndarray) -> str | None:
        lines = np.unique(line)
        return self.fleet.lines[lines[0]].name if len(lines) == 1 else None

    def where(self, line: Sequence[int] | np.ndarray) -> str | Note:
        """Return the name of the only line, or else the count of the lines."""
        return self.only_line(line) or Note(Item.LINES, lines=len(np.unique(line)))

    def line_ids(self, line: Sequence[int] | np.ndarray) -> tuple[int, ...]:
        return tuple(self.fleet.lines[number].id for number in np.asarray(line).tolist())

    def starts(self, line: np.ndarray, day: np.ndarray) -> tuple[tuple[int, int], ...]:
        """Return what tells records apart: the line's id, and the start in seconds."""
        start_s = np.rint(day * clock.DAY_S).astype(np.int64).tolist()
        return tuple(zip(self.line_ids(line), start_s, strict=True))

    def record_marks(self, kind: str, line: np.ndarray, day: np.ndarray) -> list[str]:
        return [f"{kind}:{line_id}:{start_s}" for line_id, start_s in self.starts(line, day)]

    def records(self, line: np.ndarray, day: np.ndarray, kind: str = "") -> LogFilter:
        return LogFilter(starts=self.starts(line, day), kind=kind)
