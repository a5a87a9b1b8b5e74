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
from lineward.planning.programme import Spare


@dataclass(frozen=True)
class _Room:
    """What is left of the limits while jobs are moved. `year` and `month` are by slot."""

    money_by_year: np.ndarray
    jobs_by_month: np.ndarray
    year: np.ndarray
    month: np.ndarray

    def allows_move(self, from_slot: int, price: np.ndarray) -> np.ndarray:
        """By slot, whether a job could move there. `price` is the job's in each slot."""
        crews_free = self.jobs_by_month[self.month] > 0
        same_budget = self.year == self.year[from_slot]
        affordable = price <= self.money_by_year[self.year]
        return np.asarray(crews_free & (same_budget | affordable))

    def move(self, from_slot: int, to_slot: int, price: np.ndarray) -> None:
        self.money_by_year[self.year[from_slot]] += price[from_slot]
        self.jobs_by_month[self.month[from_slot]] += 1
        self.money_by_year[self.year[to_slot]] -= price[to_slot]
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
        money_by_year=spare.money.copy(),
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
    price = offer.price[candidates.lines[item]]
    share = offer.share[candidates.lines[item]]
    slot_days = candidates.slot_days
    earliest_day = 0.0
    for slot in np.flatnonzero(has_job).tolist():
        could_move_to = (
            candidates.allowed[action, item]
            & (slot_days >= earliest_day)
            & (slot_days < slot_days[slot])
            & (share == share[slot])
            & room.allows_move(slot, price)
        )
        new_slot = slot
        if could_move_to.any() and not candidates.pinned[action, item, slot]:
            new_slot = int(could_move_to.argmax())
        has_job[slot] = False
        has_job[new_slot] = True
        room.move(slot, new_slot, price)
        earliest_day = slot_days[new_slot] + candidates.gap_days[action, item]
