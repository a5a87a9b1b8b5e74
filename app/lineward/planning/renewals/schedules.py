"""The schedules of renewals that a unit could follow, and what each one costs."""

from collections.abc import Iterator, Sequence
from dataclasses import dataclass, replace

import numpy as np

from lineward.analysis.wear.ageing import padded
from lineward.planning.renewals.interval import Economics
from lineward.planning.sources import Jobs, Slots, Tolls, flattened

_KEPT = 4


@dataclass(frozen=True)
class Candidates:
    """Units and the days on which they may be renewed.

    `allowed` and `pinned` have a row for each unit and a column for each of `slot_days`.
    """

    economics: Economics
    horizon_days: float
    slot_days: np.ndarray
    allowed: np.ndarray
    pinned: np.ndarray

    def __len__(self) -> int:
        return len(self.economics)

    def cost(self, owner: np.ndarray, schedules: Sequence[Slots]) -> np.ndarray:
        """Preventable failures, renewals, and the worth of the age that the unit is left with."""
        slots = padded(schedules)
        used = np.isfinite(slots)
        days = np.where(used, self.slot_days[np.where(used, slots, 0).astype(int)], np.inf)
        return self.economics[owner].present_cost(days, self.horizon_days)

    def jobs(self, owner: np.ndarray, schedules: Sequence[Slots]) -> Jobs:
        schedule, slot = flattened(schedules)
        return Jobs(schedule, slot, self.economics.renewal_cost[owner[schedule]])

    def only_pins(self) -> list[Slots]:
        return [tuple(np.flatnonzero(row).tolist()) for row in self.pinned]

    def every_schedule(self, most: int) -> tuple[np.ndarray, list[Slots]] | None:
        """Each unit's every schedule, with its owner; none if they number more than `most`."""
        days = self.slot_days
        following = np.searchsorted(days, days + self.economics.least_gap_days[:, None])
        following = np.maximum(following, np.arange(len(days)) + 1)
        patterns, kind = np.unique(
            np.c_[following, self.allowed, self.pinned], axis=0, return_inverse=True
        )
        listed, total = [], 0
        for pattern, units in zip(patterns, np.bincount(kind.ravel()), strict=True):
            found: list[Slots] = []
            for schedule in _walk((), *pattern.reshape(3, -1).tolist()):
                found.append(schedule)
                total += units
                if total > most or len(found) > most // 20:
                    return None
            listed.append(found)
        owner = np.repeat(np.arange(len(kind)), [len(listed[k]) for k in kind.ravel()])
        return owner, [schedule for k in kind.ravel() for schedule in listed[k]]

    def best_schedules(self, tolls: Tolls) -> list[Slots]:
        """Each unit's cheapest schedule when each job also pays its tolls.

        A forward search over the slots. It keeps a few ways to reach each, ranked by their cost
        so far and the worth of the age that they leave.
        """
        units, ageing = self.economics, self.economics.ageing
        count, slots = self.allowed.shape
        toll = tolls.on(units.renewal_cost[:, None])
        # Within the horizon, age is worth more where later renewals will pay a toll.
        tolled = replace(units.undiscounted(), renewal_cost=units.renewal_cost + toll.mean(axis=1))
        keep, failure_cost = 1 - ageing.effectiveness[:, None], units.failure_cost[:, None]
        # Label 0 is the present; each slot then has _KEPT labels.
        slot_of = np.r_[-1, np.repeat(np.arange(slots), _KEPT)]
        day_of = np.r_[0, np.repeat(self.slot_days, _KEPT)]
        present = np.exp(-units.decay * day_of)
        cost, age = np.full((count, len(slot_of)), np.inf), np.zeros((count, len(slot_of)))
        parent, was_pinned = np.zeros(age.shape, int), np.zeros(age.shape, bool)
        age[:, 0], cost[:, 0] = ageing.age_days, 0
        for slot, day in enumerate(self.slot_days):
            known = 1 + slot * _KEPT
            waited = day - day_of[:known]
            older = age[:, :known] + waited
            failures = units.near_failures(age[:, :known], waited)
            reach = cost[:, :known] + failure_cost * present[:known] * failures
            pin = self.pinned[:, slot : slot + 1]
            soon = (waited < units.least_gap_days[:, None]) & (slot_of[:known] >= 0)
            reach[(soon & ~(pin & was_pinned[:, :known])) | ~self.allowed[:, slot : slot + 1]] = (
                np.inf
            )
            left = present[known] * tolled.worth_of_age(keep * older)
            best = np.argsort(reach + left, axis=1)[:, :_KEPT]
            new = slice(known, known + best.shape[1])
            age[:, new] = keep * np.take_along_axis(older, best, 1)
            price = present[known] * units.renewal_cost + toll[:, slot]
            cost[:, new] = np.take_along_axis(reach, best, 1) + price[:, None]
            parent[:, new], was_pinned[:, new] = best, pin
            cost[pin[:, 0], :known] = np.inf
        rest_days = self.horizon_days - day_of
        cost += failure_cost * present * units.near_failures(age, rest_days)
        cost += np.exp(-units.decay * self.horizon_days) * units.worth_of_age(age + rest_days)
        ends = cost.argmin(axis=1)
        found = []
        for unit, label in enumerate(ends.tolist()):
            schedule: Slots = ()
            while label:
                schedule, label = (int(slot_of[label]), *schedule), parent[unit, label]
            found.append(schedule)
        return found

    def neighbours(self, best: Sequence[Slots], tolls: Tolls) -> Iterator[tuple[int, Slots]]:
        """Each unit's schedule with one job dropped, or moved by a slot."""
        for unit, slots in enumerate(best):
            gap = max(self.economics.least_gap_days[unit], 1)
            for index, slot in enumerate(slots):
                if self.pinned[unit, slot]:
                    continue
                rest = slots[:index] + slots[index + 1 :]
                yield unit, rest
                for moved in (slot - 1, slot + 1):
                    if 0 <= moved < len(self.slot_days) and self.allowed[unit, moved]:
                        apart = np.abs(self.slot_days[list(rest)] - self.slot_days[moved])
                        if (apart >= gap).all():
                            yield unit, tuple(sorted((*rest, moved)))


def _walk(
    so_far: Slots, following: list[int], allowed: list[int], pinned: list[int]
) -> Iterator[Slots]:
    first = so_far[-1] + 1 if so_far else 0
    if not any(pinned[first:]):
        yield so_far
    for slot in range(first, len(allowed)):
        spaced = not so_far or slot >= following[so_far[-1]] or pinned[slot] & pinned[so_far[-1]]
        if allowed[slot] and spaced:
            yield from _walk((*so_far, slot), following, allowed, pinned)
        if pinned[slot]:
            return
