"""A search for each unit's cheapest schedule of renewals, where there are too many to list.

The search is Lineward's own: see "Planning" in docs/methods.md. It goes forward through the slots,
for all units at once. A path is a schedule up to its latest renewal, with its cost so far and the
age that it leaves. At each slot, every path so far is tried with one more renewal there. Only the
few most promising are kept, so the search can miss the best schedule.
"""

from dataclasses import replace

import numpy as np

from lineward.planning.renewals.interval import Economics
from lineward.planning.sources import Slots, Tolls

_PATHS_PER_SLOT = 4
"""More than one is kept, since a dearer path may leave a younger unit and win in the end."""

_START = 0
"""The number of the path with no renewal. The paths that end in each slot follow it, in order."""

_NO_SLOT = -1


def cheapest_schedules(
    economics: Economics,
    *,
    horizon_days: float,
    slot_days: np.ndarray,
    allowed: np.ndarray,
    pinned: np.ndarray,
    tolls: Tolls,
) -> list[Slots]:
    """Each unit's cheapest schedule, with tolls. `allowed` and `pinned` are by unit and slot."""
    paths = _Paths(economics, slot_days, tolls)
    for slot in range(len(slot_days)):
        paths.renew_in(slot, allowed=allowed[:, slot], pinned=pinned[:, slot])
    cheapest_paths = paths.whole_cost(horizon_days).argmin(axis=1)
    return [paths.schedule(unit, path) for unit, path in enumerate(cheapest_paths.tolist())]


class _Paths:
    """The paths of all units.

    By path: the `slot` and `day` of its latest renewal, and the `discount` of that day.

    By unit and path: the present `cost` up to and with that renewal, which is infinite where there
    is no such path; the `age_days` just after it; whether it `is_pinned`; and the `previous` path,
    which this one extends.
    """

    def __init__(self, economics: Economics, slot_days: np.ndarray, tolls: Tolls) -> None:
        self.economics = economics
        self.toll_by_unit_and_slot = tolls.on(economics.renewal_cost[:, None])
        # Within the horizon, age is worth more where later renewals will pay a toll.
        tolled_cost = economics.renewal_cost + self.toll_by_unit_and_slot.mean(axis=1)
        self.tolled_economics = replace(economics.undiscounted(), renewal_cost=tolled_cost)

        slots = np.arange(len(slot_days))
        self.slot = np.concatenate([[_NO_SLOT], np.repeat(slots, _PATHS_PER_SLOT)])
        self.day = np.concatenate([[0], np.repeat(slot_days, _PATHS_PER_SLOT)])
        self.discount = economics.present_worth(self.day)

        shape = (len(economics), len(self.slot))
        self.cost = np.full(shape, np.inf)
        self.age_days = np.zeros(shape)
        self.is_pinned = np.zeros(shape, bool)
        self.previous = np.zeros(shape, int)
        self.cost[:, _START] = 0
        self.age_days[:, _START] = economics.ageing.age_days

    def renew_in(self, slot: int, *, allowed: np.ndarray, pinned: np.ndarray) -> None:
        """Add the paths that end with a renewal in this slot. The flags are by unit.

        Paths are ranked by their cost so far plus the worth of the age that they leave.
        """
        economics = self.economics
        first_new = 1 + slot * _PATHS_PER_SLOT
        earlier = slice(0, first_new)
        discount = self.discount[first_new]
        wait_days = self.day[first_new] - self.day[earlier]

        cost_until_slot = self._cost_after_waiting(earlier, wait_days)
        barred = self._too_soon(earlier, wait_days, pinned) | ~allowed[:, None]
        cost_until_slot[barred] = np.inf
        share_kept = 1 - economics.ageing.effectiveness[:, None]
        age_after_days = share_kept * (self.age_days[:, earlier] + wait_days)
        worth_of_age = discount * self.tolled_economics.worth_of_age(age_after_days)
        extended = np.argsort(cost_until_slot + worth_of_age, axis=1)[:, :_PATHS_PER_SLOT]

        new = slice(first_new, first_new + extended.shape[1])
        price = discount * economics.renewal_cost + self.toll_by_unit_and_slot[:, slot]
        self.cost[:, new] = np.take_along_axis(cost_until_slot, extended, axis=1) + price[:, None]
        self.age_days[:, new] = np.take_along_axis(age_after_days, extended, axis=1)
        self.is_pinned[:, new] = pinned[:, None]
        self.previous[:, new] = extended
        # No path may pass a pin by.
        self.cost[pinned, earlier] = np.inf

    def _cost_after_waiting(self, paths: slice, wait_days: np.ndarray) -> np.ndarray:
        """The cost of these paths, with the failures of a further wait, by unit and path."""
        failures = self.economics.quick_present_failures(self.age_days[:, paths], wait_days)
        failure_cost = self.economics.failure_cost[:, None]
        return self.cost[:, paths] + failure_cost * self.discount[paths] * failures

    def _too_soon(self, paths: slice, wait_days: np.ndarray, pinned: np.ndarray) -> np.ndarray:
        """Whether a renewal after this wait would follow the last too closely, by unit and path."""
        has_renewal = self.slot[paths] != _NO_SLOT
        within_gap = wait_days < self.economics.least_gap_days[:, None]
        both_pinned = pinned[:, None] & self.is_pinned[:, paths]
        return has_renewal & within_gap & ~both_pinned

    def whole_cost(self, horizon_days: float) -> np.ndarray:
        """The cost if no renewal follows, with the worth of the age left, by unit and path."""
        remaining_days = horizon_days - self.day
        cost = self._cost_after_waiting(slice(None), remaining_days)
        worth_of_age = self.economics.worth_of_age(self.age_days + remaining_days)
        return cost + self.economics.present_worth(horizon_days) * worth_of_age

    def schedule(self, unit: int, path: int) -> Slots:
        latest_first = []
        while path != _START:
            latest_first.append(int(self.slot[path]))
            path = self.previous[unit, path]
        return tuple(reversed(latest_first))
