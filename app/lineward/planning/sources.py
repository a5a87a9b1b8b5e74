"""What the programme asks of each kind of work, be it renewals or actions.

Each kind is a source of items: the units that may be renewed, or the lines that may be treated. An
item follows one schedule of jobs. Each job falls in a slot, which is one of the days on which the
plan may put work.
"""

from collections.abc import Iterator, Sequence
from dataclasses import dataclass
from itertools import chain
from typing import NamedTuple, Protocol

import numpy as np

LEAST_SHARE_OF_INTERVAL = 0.85
"""The same work does not come round again on a line sooner than this share of its best interval."""

RENEWAL_WORK = 0
"""The number of renewals among the kinds of work. The actions count on from it."""

Slots = tuple[int, ...]
"""A schedule: its jobs in order, each as a number that its source understands."""


class Jobs(NamedTuple):
    """The jobs of many schedules.

    By job: the schedule that it is in, its slot, its price, its whole crew-days, and the number of
    its kind of `work`.
    """

    schedule: np.ndarray
    slot: np.ndarray
    price: np.ndarray
    crew_days: np.ndarray
    work: np.ndarray


@dataclass(frozen=True)
class ShadowPrices:
    """What the limits charge a job, by slot, for the room that it takes from other jobs.

    The year's budget charges `per_money` for each unit of the job's price. The month's limit on
    jobs charges `per_job`. The crews charge `per_crew_day`, which is by work and slot. A limit with
    room to spare charges nothing.
    """

    per_money: np.ndarray
    per_job: np.ndarray
    per_crew_day: np.ndarray | None = None

    def on(self, price: np.ndarray, crew_days: np.ndarray, work: int) -> np.ndarray:
        """The whole toll on such jobs. The last axis of the result is by slot."""
        toll = price * self.per_money + self.per_job
        if self.per_crew_day is not None:
            toll = toll + crew_days * self.per_crew_day[work]
        return np.asarray(toll)


class Source(Protocol):
    """Items, numbered from zero, that each follow one schedule of jobs on `slot_days`.

    Beside a list of schedules, `owner` gives the item that each belongs to.
    """

    @property
    def slot_days(self) -> np.ndarray:
        """The days on which a job may fall, counted from the start of the plan."""

    def __len__(self) -> int:
        """The number of items."""

    def only_pins(self) -> list[Slots]:
        """Each item's schedule with nothing but its pinned jobs."""

    def every_schedule(self, most: int) -> tuple[np.ndarray, list[Slots]] | None:
        """The owners of all schedules, and those schedules; none if they are too many."""

    def best_schedules(self, tolls: ShadowPrices) -> list[Slots]:
        """Each item's cheapest schedule when its jobs also pay the tolls."""

    def neighbours(self, best: Sequence[Slots], tolls: ShadowPrices) -> Iterator[tuple[int, Slots]]:
        """Schedules near the best, each after its item, with which whole jobs can fill a limit."""

    def cost(self, owner: np.ndarray, schedules: Sequence[Slots]) -> np.ndarray:
        """The present worth of each schedule's jobs and failures, up to a constant for its item."""

    def jobs(self, owner: np.ndarray, schedules: Sequence[Slots]) -> Jobs:
        """Every job of these schedules, so that it can be counted against the limits."""


class RenewalSource(Source, Protocol):
    """The renewals, which every plan has even if there are none, also say how long it is."""

    @property
    def horizon_days(self) -> float:
        """The length of the plan."""


def flattened(schedules: Sequence[Slots]) -> tuple[np.ndarray, np.ndarray]:
    """For every job of the schedules, the schedule that it is in, and its number."""
    job_counts = np.fromiter(map(len, schedules), int, len(schedules))
    schedule_of_job = np.repeat(np.arange(len(schedules)), job_counts)
    job_numbers = np.fromiter(chain.from_iterable(schedules), int, len(schedule_of_job))
    return schedule_of_job, job_numbers
