"""The schedules of renewals that a unit could follow, and what each one costs."""

from collections.abc import Iterator, Sequence
from dataclasses import dataclass
from functools import cached_property
from typing import NamedTuple

import numpy as np

from lineward.analysis.wear.ageing import padded
from lineward.planning.options import number_equal_rows
from lineward.planning.renewals.interval import Economics
from lineward.planning.renewals.schedule_search import cheapest_schedules
from lineward.planning.sources import RENEWAL_WORK, Jobs, ShadowPrices, Slots, flattened

_UNITS_TO_FILL_THE_LIST = 20
"""Listing is given up as soon as one unit has over a twentieth of the schedules allowed in all."""

_LEAST_GAP_DAYS = 1
"""Slots are whole days, so this keeps a job that is moved off a slot that the unit already uses."""


@dataclass(frozen=True)
class Candidates:
    """Units and the days on which they may be renewed: the programme's `Source` of renewals.

    `allowed` and `pinned` have a row for each unit and a column for each of `slot_days`. A schedule
    is the rising numbers of the slots in which a unit is renewed, and `owner` gives the unit of
    each schedule. `crew_days` is by unit.
    """

    economics: Economics
    horizon_days: float
    slot_days: np.ndarray
    allowed: np.ndarray
    pinned: np.ndarray
    crew_days: np.ndarray

    def __len__(self) -> int:
        return len(self.economics)

    def cost(self, owner: np.ndarray, schedules: Sequence[Slots]) -> np.ndarray:
        """Preventable failures, renewals, and the worth of the age that the unit is left with."""
        slots = padded(schedules)
        is_job = np.isfinite(slots)
        renewal_days = np.full(slots.shape, np.inf)
        renewal_days[is_job] = self.slot_days[slots[is_job].astype(int)]
        return self.economics[owner].present_cost(renewal_days, self.horizon_days)

    def jobs(self, owner: np.ndarray, schedules: Sequence[Slots]) -> Jobs:
        schedule, slot = flattened(schedules)
        unit = owner[schedule]
        work = np.full(len(unit), RENEWAL_WORK)
        return Jobs(schedule, slot, self.economics.renewal_cost[unit], self.crew_days[unit], work)

    def only_pins(self) -> list[Slots]:
        schedules: list[Slots] = [()] * len(self)
        for unit, slot in np.argwhere(self.pinned).tolist():
            schedules[unit] += (slot,)
        return schedules

    def every_schedule(self, most: int) -> tuple[np.ndarray, list[Slots]] | None:
        """Each unit's every schedule, with its owner; none if they number more than `most`.

        Units under the same rules have the same schedules, which are listed once for them all.
        """
        if self._fewest_schedules() > most:
            return None
        distinct_rules, rules_of_unit = self._distinct_rules()
        schedules_by_rules = []
        total = 0
        for rules, unit_count in zip(distinct_rules, np.bincount(rules_of_unit), strict=True):
            schedules: list[Slots] = []
            for schedule in rules.schedules_starting_with(()):
                schedules.append(schedule)
                total += unit_count
                if total > most or len(schedules) > most // _UNITS_TO_FILL_THE_LIST:
                    return None
            schedules_by_rules.append(schedules)
        by_unit = [schedules_by_rules[number] for number in rules_of_unit]
        owner = np.repeat(np.arange(len(self)), [len(schedules) for schedules in by_unit])
        return owner, [schedule for schedules in by_unit for schedule in schedules]

    @cached_property
    def _earliest_next_slot(self) -> np.ndarray:
        """By unit and slot, the first slot in which a job may follow one in this slot."""
        earliest_next_day = self.slot_days + self.economics.least_gap_days[:, None]
        next_slot = np.arange(len(self.slot_days)) + 1
        return np.maximum(np.searchsorted(self.slot_days, earliest_next_day), next_slot)

    def _fewest_schedules(self) -> float:
        """How many schedules there are, if each unit with a pin has only one."""
        units = np.arange(len(self))
        ways_from_slot = np.ones((len(self.slot_days) + 1, len(self)))
        for slot in reversed(range(len(self.slot_days))):
            with_job = ways_from_slot[self._earliest_next_slot[:, slot], units]
            ways_from_slot[slot] = ways_from_slot[slot + 1] + self.allowed[:, slot] * with_job
        return float(np.where(self.pinned.any(axis=1), 1, ways_from_slot[0]).sum())

    def _distinct_rules(self) -> tuple[list["_Rules"], np.ndarray]:
        """The different rules that there are, and for each unit the number of its own."""
        earliest_next_slot = self._earliest_next_slot
        rules = np.hstack([earliest_next_slot, self.allowed, self.pinned], dtype=np.int32)
        rules_of_unit = number_equal_rows(rules)
        _, first_units = np.unique(rules_of_unit, return_index=True)
        distinct_rules = [
            _Rules(
                earliest_next_slot=earliest_next_slot[unit].tolist(),
                allowed=self.allowed[unit].tolist(),
                pinned=self.pinned[unit].tolist(),
            )
            for unit in first_units
        ]
        return distinct_rules, rules_of_unit

    def best_schedules(self, tolls: ShadowPrices) -> list[Slots]:
        """Each unit's cheapest schedule when each job also pays its tolls."""
        price = self.economics.renewal_cost[:, None]
        return cheapest_schedules(
            self.economics,
            horizon_days=self.horizon_days,
            slot_days=self.slot_days,
            allowed=self.allowed,
            pinned=self.pinned,
            tolls=tolls.on(price, self.crew_days[:, None], RENEWAL_WORK),
        )

    def neighbours(self, best: Sequence[Slots], tolls: ShadowPrices) -> Iterator[tuple[int, Slots]]:
        """Each unit's schedule with one job dropped, or moved by a slot. Pinned jobs stay."""
        gaps_days = np.maximum(self.economics.least_gap_days, _LEAST_GAP_DAYS).tolist()
        days = self.slot_days.tolist()
        for unit, schedule in enumerate(best):
            for position, slot in enumerate(schedule):
                if self.pinned[unit, slot]:
                    continue
                other_jobs = schedule[:position] + schedule[position + 1 :]
                yield unit, other_jobs
                for new_slot in (slot - 1, slot + 1):
                    is_open = 0 <= new_slot < len(days) and self.allowed[unit, new_slot]
                    apart_days = (abs(days[other] - days[new_slot]) for other in other_jobs)
                    if is_open and min(apart_days, default=np.inf) >= gaps_days[unit]:
                        yield unit, tuple(sorted((*other_jobs, new_slot)))


class _Rules(NamedTuple):
    """What one unit's schedules must keep to. Each list is by slot.

    After a job in a slot, the next waits until its `earliest_next_slot`, unless both are pinned.
    """

    earliest_next_slot: list[int]
    allowed: list[bool]
    pinned: list[bool]

    def schedules_starting_with(self, jobs: Slots) -> Iterator[Slots]:
        """Every schedule that begins with these jobs and leaves out no pin."""
        first_free_slot = jobs[-1] + 1 if jobs else 0
        if not any(self.pinned[first_free_slot:]):
            yield jobs
        for slot in range(first_free_slot, len(self.allowed)):
            if self.allowed[slot] and (not jobs or self._may_follow(jobs[-1], slot)):
                yield from self.schedules_starting_with((*jobs, slot))
            if self.pinned[slot]:
                return

    def _may_follow(self, last_slot: int, slot: int) -> bool:
        both_pinned = self.pinned[last_slot] and self.pinned[slot]
        return both_pinned or slot >= self.earliest_next_slot[last_slot]
