"""What the programme asks of each kind of work, be it renewals or actions."""

from collections.abc import Iterator, Sequence
from dataclasses import dataclass
from typing import NamedTuple, Protocol

import numpy as np

Slots = tuple[int, ...]
"""A schedule: its jobs in order, each as a number that its source understands."""


class Jobs(NamedTuple):
    """The jobs of many schedules: the schedule that each is in, its slot, and its price."""

    schedule: np.ndarray
    slot: np.ndarray
    price: np.ndarray


@dataclass(frozen=True)
class Tolls:
    """What the limits charge a job in each slot: for each unit of its price, and for the job."""

    per_money: np.ndarray
    per_job: np.ndarray

    def on(self, price: np.ndarray) -> np.ndarray:
        return np.asarray(price * self.per_money + self.per_job)


class Source(Protocol):
    """Items, numbered from zero, that each follow one schedule of jobs on `slot_days`."""

    @property
    def slot_days(self) -> np.ndarray: ...

    def __len__(self) -> int: ...

    def only_pins(self) -> list[Slots]:
        """Each item's schedule with nothing but its pinned jobs."""

    def every_schedule(self, most: int) -> tuple[np.ndarray, list[Slots]] | None:
        """All schedules, with their owners; none if they are too many."""

    def best_schedules(self, tolls: Tolls) -> list[Slots]:
        """Each item's cheapest schedule when its jobs also pay the tolls."""

    def neighbours(self, best: Sequence[Slots], tolls: Tolls) -> Iterator[tuple[int, Slots]]:
        """Schedules near the best, with which whole jobs can fill a limit."""

    def cost(self, owner: np.ndarray, schedules: Sequence[Slots]) -> np.ndarray:
        """The present worth of each schedule's jobs and failures, up to a constant for its item."""

    def jobs(self, owner: np.ndarray, schedules: Sequence[Slots]) -> Jobs: ...


def flattened(schedules: Sequence[Slots]) -> tuple[np.ndarray, np.ndarray]:
    """For every job of the schedules, the schedule that it is in, and its number."""
    schedule = np.repeat(np.arange(len(schedules)), [len(slots) for slots in schedules])
    return schedule, np.array([slot for slots in schedules for slot in slots], int)
