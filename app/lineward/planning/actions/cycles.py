"""Keeping repeated work on its cycle.

A plan counts the whole effect of a line's last job and no job after it, so that sum alone would
stretch a fading cycle to push the last job to the plan's end. In truth every delay puts off all the
cycles that follow. So the jobs that the programme chose are brought forward afterwards, and wait
longer than their cycle only for a limit.
"""

from dataclasses import dataclass

import numpy as np

from lineward.planning.actions.schedules import ActionCandidates
from lineward.planning.actions.worth import Offer
from lineward.planning.limits import Spare


@dataclass(frozen=True)
class _Room:
    """What is left of the limits while jobs are moved. `year` and `month` are by slot."""

    by_year: np.ndarray
    """Money in one row, and crew-days in the other."""
    jobs_by_month: np.ndarray
    year: np.ndarray
    month: np.ndarray

    def allows_move(self, from_slot: int, needs: np.ndarray) -> np.ndarray:
        """By slot, whether a job could move there. It `needs` money and crew-days, by slot."""
        month_has_room = self.jobs_by_month[self.month] > 0
        same_year = self.year == self.year[from_slot]
        year_has_room = (needs <= self.by_year[:, self.year]).all(axis=0)
        return np.asarray(month_has_room & (same_year | year_has_room))

    def move(self, from_slot: int, to_slot: int, needs: np.ndarray) -> None:
        self.by_year[:, self.year[from_slot]] += needs[:, from_slot]
        self.jobs_by_month[self.month[from_slot]] += 1
        self.by_year[:, self.year[to_slot]] -= needs[:, to_slot]
        self.jobs_by_month[self.month[to_slot]] -= 1


def on_their_cycles(
    candidates: ActionCandidates, taken: np.ndarray, spare: Spare, month: np.ndarray
) -> np.ndarray:
    """Bring each job forward to the first slot in which it is due and the limits have room.

    `taken` is by action, item and slot, and `month` numbers each slot's month from zero. Work that
    shares its failures with another planned action stays put, since its cycle is then longer.
    """
    taken = taken.copy()
    room = _Room(
        by_year=np.array([spare.money, spare.crew_days]),
        jobs_by_month=spare.jobs.copy(),
        year=candidates.worth.timeline.budget_year,
        month=month,
    )
    for action in range(candidates.action_count):
        rivals = _rivals(action, candidates.worth.offers)
        has_jobs = taken[action].any(axis=1)
        has_rival_jobs = taken[rivals].any(axis=(0, 2))
        for item in np.flatnonzero(has_jobs & ~has_rival_jobs).tolist():
            _bring_forward(taken[action, item], candidates, room, action=action, item=item)
    return taken


def _rivals(action: int, offers: list[Offer]) -> list[int]:
    """The other actions that act on any of this one's kinds."""
    kinds = offers[action].kinds
    return [
        other
        for other, offer in enumerate(offers)
        if other != action and offer.reduction[kinds].any()
    ]


def _bring_forward(
    has_job: np.ndarray, candidates: ActionCandidates, room: _Room, *, action: int, item: int
) -> None:
    """Move one line's jobs of one action, earliest first. Changes `has_job` (by slot) and `room`.

    A pinned job stays, and no job moves to where it would treat another share of the line.
    """
    offer = candidates.worth.offers[action]
    line = candidates.lines[item]
    needs = np.array([offer.price[line], offer.crew_days[line]])
    share = offer.share[line]
    slot_days = candidates.slot_days
    earliest_day = 0.0
    for slot in np.flatnonzero(has_job).tolist():
        could_move_to = (
            candidates.allowed[action, item]
            & (slot_days >= earliest_day)
            & (slot_days < slot_days[slot])
            & (share == share[slot])
            & room.allows_move(slot, needs)
        )
        new_slot = slot
        if could_move_to.any() and not candidates.pinned[action, item, slot]:
            new_slot = int(could_move_to.argmax())
        has_job[slot] = False
        has_job[new_slot] = True
        room.move(slot, new_slot, needs)
        earliest_day = slot_days[new_slot] + candidates.gap_days[action, item]
