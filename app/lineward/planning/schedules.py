"""The schedules of renewals that a unit could follow, and what each one costs."""

from collections.abc import Iterator, Sequence
from dataclasses import dataclass, replace

import numpy as np

from lineward.analysis.ageing import padded
from lineward.planning.interval import Economics

Slots = tuple[int, ...]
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

    def cost(self, owner: np.ndarray, schedules: Sequence[Slots]) -> np.ndarray:
        """Preventable failures, renewals, and the worth of the age that the unit is left with."""
        slots = padded(schedules)
        used = np.isfinite(slots)
        days = np.where(used, self.slot_days[np.where(used, slots, 0).astype(int)], np.inf)
        units = self.economics[owner]
        failures, age = units.ageing.run(days, np.array([self.horizon_days]))
        spent = units.failure_cost * failures[:, 0] + units.renewal_cost * used.sum(axis=1)
        return spent + units.worth_of_age(age[:, None])[:, 0]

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

    def best_schedules(self, toll: np.ndarray) -> list[Slots]:
        """Each unit's cheapest schedule when a job in a slot also pays its `toll`.

        A forward search over the slots. It keeps a few ways to reach each, ranked by their cost
        so far and the worth of the age that they leave.
        """
        units, ageing = self.economics, self.economics.ageing
        count, slots = self.allowed.shape
        # Within the horizon, age is worth more where later renewals will pay a toll.
        tolled = replace(units, renewal_cost=units.renewal_cost + toll.mean(axis=1))
        beta, keep = ageing.beta[:, None], 1 - ageing.effectiveness[:, None]
        weight = (units.failure_cost * ageing.alpha)[:, None]
        # Label 0 is the present; each slot then has _KEPT labels.
        slot_of = np.r_[-1, np.repeat(np.arange(slots), _KEPT)]
        day_of = np.r_[0, np.repeat(self.slot_days, _KEPT)]
        cost, age = np.full((count, len(slot_of)), np.inf), np.zeros((count, len(slot_of)))
        parent, was_pinned = np.zeros(age.shape, int), np.zeros(age.shape, bool)
        age[:, 0] = ageing.age_days
        cost[:, 0] = -(weight * age[:, :1] ** beta)[:, 0]
        for slot, day in enumerate(self.slot_days):
            known = 1 + slot * _KEPT
            waited = day - day_of[:known]
            older = age[:, :known] + waited
            reach = cost[:, :known] + weight * older**beta
            pin = self.pinned[:, slot : slot + 1]
            soon = (waited < units.least_gap_days[:, None]) & (slot_of[:known] >= 0)
            reach[(soon & ~(pin & was_pinned[:, :known])) | ~self.allowed[:, slot : slot + 1]] = (
                np.inf
            )
            best = np.argsort(reach + tolled.worth_of_age(keep * older), axis=1)[:, :_KEPT]
            new = slice(known, known + best.shape[1])
            age[:, new] = keep * np.take_along_axis(older, best, 1)
            price = (units.renewal_cost + toll[:, slot])[:, None]
            cost[:, new] = np.take_along_axis(reach, best, 1) + price - weight * age[:, new] ** beta
            parent[:, new], was_pinned[:, new] = best, pin
            cost[pin[:, 0], :known] = np.inf
        final = age + self.horizon_days - day_of
        ends = (cost + weight * final**beta + units.worth_of_age(final)).argmin(axis=1)
        found = []
        for unit, label in enumerate(ends.tolist()):
            schedule: Slots = ()
            while label:
                schedule, label = (int(slot_of[label]), *schedule), parent[unit, label]
            found.append(schedule)
        return found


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
