"""When each unit may be renewed, and when it must."""

from dataclasses import dataclass
from functools import cached_property

import numpy as np

from lineward.domain.plans.plan import Mark
from lineward.domain.register.working_days import whole_days
from lineward.planning import programme
from lineward.planning.crews.workdays import ALL_MONTHS, Workdays
from lineward.planning.limits import BUDGET_DAYS
from lineward.planning.marks import Marks
from lineward.planning.renewals.interval import Economics
from lineward.planning.renewals.planner import RenewalPlanner
from lineward.planning.renewals.schedules import Candidates
from lineward.support.text.names import name_key


@dataclass(frozen=True)
class Openings:
    """The renewals that are open to a plan under these `economics`. Arrays are by unit."""

    planner: RenewalPlanner
    economics: Economics
    workdays: Workdays

    @cached_property
    def marks(self) -> Marks:
        """A year that has a pin begins with a slot, so that the right budget pays for the pin."""
        fleet, request = self.planner.fleet, self.planner.request
        shortest_days = self.economics.interval_days[self.economics.pays].min(initial=np.inf)
        slot_days = programme.slot_days(fleet.history.as_of, request.days, shortest_days)
        pin_days = [(pin.day - fleet.as_of).days for pin in request.pinned if not pin.action]
        year_starts = [day - day % BUDGET_DAYS for day in pin_days if 0 <= day < request.days]
        return Marks(fleet, request, self.workdays, np.union1d(slot_days, year_starts))

    @cached_property
    def length(self) -> np.ndarray:
        return np.array([whole_days(days) for days in self.planner.crew_days])

    @cached_property
    def earliest_day(self) -> np.ndarray:
        """The gap holds from the last renewal on record too."""
        last_day = np.array([unit.past.last_renewal_day for unit in self.planner.units])
        since_start = last_day - self.planner.fleet.history.as_of
        return np.asarray(np.maximum(since_start + self.economics.least_gap_days, 0))

    @cached_property
    def excluded(self) -> np.ndarray:
        """By unit and budget year."""
        excluded = np.zeros((len(self.economics), self.workdays.years), bool)
        for mark in self.planner.request.excluded:
            if 0 <= (year := self.marks.day_of(mark) // BUDGET_DAYS) < self.workdays.years:
                excluded[self._marked_units(mark), year] = True
        return excluded

    @cached_property
    def pins(self) -> dict[tuple[int, int], Mark]:
        """By unit and slot."""
        pins: dict[tuple[int, int], Mark] = {}
        for mark in self.planner.request.pinned:
            if not mark.action:
                self.marks.add_pin(pins, self._marked_units(mark), mark)
        return pins

    @cached_property
    def wanted(self) -> np.ndarray:
        """By unit and slot, where a renewal could go without a pin, if it took no time."""
        slot_days = self.marks.slot_days
        is_open = self.economics.pays[:, None] & self.marks.open_slot
        is_open &= slot_days >= self.earliest_day[:, None]
        return np.asarray(is_open & ~self.excluded[:, (slot_days // BUDGET_DAYS).astype(int)])

    @cached_property
    def allowed(self) -> np.ndarray:
        """The same, where an open stretch is long enough for it."""
        longest = self.workdays.longest(ALL_MONTHS, self.marks.slot_days)
        return np.asarray(self.wanted & (self.length[:, None] <= longest))

    def too_long(self) -> list[tuple[str, int]]:
        """The title and length of each renewal that falls due, but fits no open stretch."""
        best_age_days = self.economics.interval_days / self.economics.ageing.effectiveness.clip(0.1)
        falls_due = self.economics.ageing.age_days + self.workdays.horizon_days > best_age_days
        units = np.flatnonzero(falls_due & self.wanted.any(axis=1) & ~self.allowed.any(axis=1))
        return [(self.planner.title(unit), int(self.length[unit])) for unit in units.tolist()]

    def candidates(self) -> tuple[np.ndarray, Candidates]:
        """The numbers of the units worth weighing, and the slots open to each."""
        pinned = np.zeros(self.allowed.shape, bool)
        for unit, slot in self.pins:
            pinned[unit, slot] = True
        allowed = self.allowed | pinned
        units = np.flatnonzero(allowed.any(axis=1))
        return units, Candidates(
            economics=self.economics[units],
            horizon_days=self.workdays.horizon_days,
            slot_days=self.marks.slot_days,
            allowed=allowed[units],
            pinned=pinned[units],
            crew_days=self.length[units],
        )

    def _marked_units(self, mark: Mark) -> list[int]:
        """The units that a mark means. With no component named, it means the whole line."""
        if mark.action:
            return []
        fleet = self.planner.fleet
        line = fleet.number.get(mark.line_id)
        wanted = name_key(mark.component)
        return [
            index
            for index, unit in enumerate(self.planner.units)
            if unit.line == line and self.planner.renewable[index]
            if wanted in ("", name_key(fleet.component_name(unit.component)))
        ]
