"""What the records show about when the log was kept, as plain data. Days are from 1970."""

from dataclasses import dataclass
from typing import NamedTuple

import numpy as np

SILENCE, LOG_ENDED, FUTURE = "silence", "log-ended", "future"
"""Why a time is not observed."""


class LateLine(NamedTuple):
    """A line that is observed from `start_day`, though its log begins on `log_day`."""

    line: int
    log_day: float
    start_day: float


class Stray(NamedTuple):
    """A forced record that is passed over, being long before `log_day`, when its log begins."""

    line: int
    day: float
    log_day: float


class FoundGap(NamedTuple):
    """A time that is not observed, on some `lines`, or else on one `group`, or else on all."""

    first_day: float
    end_day: float
    group: int | None
    reason: str
    lines: tuple[int, ...] = ()

    def covers(self, group_of_line: np.ndarray) -> np.ndarray:
        if self.lines:
            return np.isin(np.arange(len(group_of_line)), self.lines)
        return (group_of_line == self.group) | (self.group is None)


@dataclass(frozen=True)
class Findings:
    late_lines: tuple[LateLine, ...] = ()
    strays: tuple[Stray, ...] = ()
    gaps: tuple[FoundGap, ...] = ()
