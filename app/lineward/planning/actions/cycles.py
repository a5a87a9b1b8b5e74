"""Keeping repeated work on its cycle.

A plan counts the whole effect of a line's last job and no job after it, so that sum alone would
stretch a fading cycle to push the last job to the plan's end. In truth every delay puts off all the
cycles that follow.
"""

import numpy as np

from lineward.planning.actions.schedules import ActionCandidates
from lineward.planning.programme import BUDGET_DAYS, Spare


def on_their_cycles(
    candidates: ActionCandidates, taken: np.ndarray, spare: Spare, month: np.ndarray
) -> np.ndarray:
    """Bring each job forward to the first slot in which it is due and the limits have room.

    `taken` is by action, item and slot, and `month` numbers each slot's month from zero. Work that
    shares its failures with another planned action stays put, since its cycle is then longer.
    """
    taken, spare_money, spare_jobs = taken.copy(), spare.money.copy(), spare.jobs.copy()
    offers, days = candidates.worth.offers, candidates.slot_days
    year = (days // BUDGET_DAYS).astype(int)
    for action, offer in enumerate(offers):
        rivals = [
            n
            for n, other in enumerate(offers)
            if n != action and other.reduction[offer.kinds].any()
        ]
        alone = taken[action].any(axis=1) & ~taken[rivals].any(axis=(0, 2))
        for item in np.flatnonzero(alone):
            line, due_day = candidates.lines[item], 0.0
            price, share = offer.price[line], offer.share[line]
            for slot in np.flatnonzero(taken[action, item]):
                has_room = (spare_jobs[month] > 0) & (
                    (year == year[slot]) | (price <= spare_money[year])
                )
                sooner = candidates.allowed[action, item] & has_room & (share == share[slot])
                sooner &= (
                    (days >= due_day) & (days < days[slot]) & ~candidates.pinned[action, item, slot]
                )
                moved = sooner.argmax() if sooner.any() else slot
                for place, step in ((slot, 1), (moved, -1)):
                    taken[action, item, place] = step < 0
                    spare_money[year[place]] += step * price[place]
                    spare_jobs[month[place]] += step
                due_day = days[moved] + candidates.gap_days[action, item]
    return taken
