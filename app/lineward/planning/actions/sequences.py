"""The best sequence of jobs of one action on a line, by dynamic programming over the slots.

Going forward through the slots, the best gain of a sequence whose last job is in slot j is

    G_j = the greater of   g¹_j   and   max over earlier slots i of (G_i − O_ij) + g_j

    g¹_j, g_j   the net gain of a job in slot j as the first, and as a repeat (see gains.py)
    O_ij        the worth of what is left, from slot j on, of a job on the whole line in slot i,
                which the new job replaces

Slot i must lie at least the line's gap before j, and no pinned slot may be skipped. The best
sequence ends where G is greatest. All lines are searched at once.
"""

from dataclasses import dataclass
from functools import cached_property

import numpy as np

from lineward.planning.actions.gains import Gains
from lineward.planning.actions.timeline import Timeline
from lineward.planning.actions.worth import NO_SLOT, Offer


@dataclass(frozen=True)
class SequenceSearch:
    """One action on some lines.

    `at_stake` is by line and cell, `allowed` and `pinned` by line and slot, and `gap_days`, the
    least time between two jobs, by line.
    """

    timeline: Timeline
    offer: Offer
    at_stake: np.ndarray
    gains: Gains
    allowed: np.ndarray
    pinned: np.ndarray
    gap_days: np.ndarray

    def best(self) -> np.ndarray:
        """By line and slot, whether the best sequence has a job there.

        A line gets none if nothing gains and nothing is pinned.
        """
        best_gain, previous_slot = self._search_forward()
        ends_before_a_pin = self._pins_through < self._pins_through[:, -1:]
        best_gain[ends_before_a_pin] = -np.inf
        has_jobs = (best_gain.max(axis=1) > 0) | self.pinned.any(axis=1)
        last_slot = np.where(has_jobs, best_gain.argmax(axis=1), NO_SLOT)
        return _traced_back(last_slot, previous_slot)

    @cached_property
    def _any_pins(self) -> bool:
        return bool(self.pinned.any())

    @cached_property
    def _pins_through(self) -> np.ndarray:
        """By line and slot, the number of pins up to and including that slot."""
        return np.cumsum(self.pinned, axis=1)

    @cached_property
    def _pins_before(self) -> np.ndarray:
        return self._pins_through - self.pinned

    def _search_forward(self) -> tuple[np.ndarray, np.ndarray]:
        """By line and slot: G, and the slot of the job before in the sequence that gives it."""
        slot_days = self.timeline.slot_days
        may_be_first = self.allowed & (self._pins_before == 0)
        best_gain = np.where(may_be_first, self.gains.as_first, -np.inf)
        previous_slot = np.full(best_gain.shape, NO_SLOT)
        least_gap_days = 0 if self._any_pins else self.gap_days.min()
        for slot in np.flatnonzero(self.allowed.any(axis=0)).tolist():
            latest_day = slot_days[slot] - least_gap_days
            earlier_count = np.searchsorted(slot_days[:slot], latest_day, side="right")
            if earlier_count == 0:
                continue
            carried_gain = self._carried_into(slot, best_gain[:, :earlier_count])
            best_earlier = carried_gain.argmax(axis=1)
            gain = carried_gain[np.arange(len(best_gain)), best_earlier]
            gain += self.gains.as_repeat[:, slot]
            better = self.allowed[:, slot] & (gain > best_gain[:, slot])
            best_gain[better, slot] = gain[better]
            previous_slot[better, slot] = best_earlier[better]
        return best_gain, previous_slot

    def _carried_into(self, slot: int, earlier_gain: np.ndarray) -> np.ndarray:
        """G_i − O_ij by line and earlier slot i; minus infinity where `slot` may not follow i."""
        if not self.offer.fades and not self._any_pins:
            # The gap is the same on every line, and the work has run out by the end of it.
            return earlier_gain
        slot_days = self.timeline.slot_days
        earlier_count = earlier_gain.shape[1]
        carried_gain = np.where(self._may_follow(slot, earlier_count), earlier_gain, -np.inf)
        lasts_days = self.offer.lasts_days
        first_in_effect = np.searchsorted(slot_days, slot_days[slot] - lasts_days)
        still_in_effect = slice(first_in_effect, earlier_count)
        cells = slice(slot, np.searchsorted(self.timeline.edge_days, slot_days[slot] + lasts_days))
        overlap = self.at_stake[:, cells] @ self.offer.strength[still_in_effect, cells].T
        carried_gain[:, still_in_effect] -= overlap
        return carried_gain

    def _may_follow(self, slot: int, earlier_count: int) -> np.ndarray:
        """By line and earlier slot, whether a job in `slot` may be the next after one there."""
        slot_days = self.timeline.slot_days
        far_enough = slot_days[slot] - slot_days[:earlier_count] >= self.gap_days[:, None]
        if not self._any_pins:
            return np.asarray(far_enough)
        both_pinned = self.pinned[:, :earlier_count] & self.pinned[:, [slot]]
        no_pin_between = self._pins_through[:, :earlier_count] == self._pins_before[:, [slot]]
        return np.asarray((far_enough | both_pinned) & no_pin_between)


def _traced_back(last_slot: np.ndarray, previous_slot: np.ndarray) -> np.ndarray:
    """By line and slot, the jobs that are met on going back from each line's last one."""
    has_job = np.zeros(previous_slot.shape, bool)
    slot = last_slot.copy()
    while (slot != NO_SLOT).any():
        lines = np.flatnonzero(slot != NO_SLOT)
        has_job[lines, slot[lines]] = True
        slot[lines] = previous_slot[lines, slot[lines]]
    return has_job
