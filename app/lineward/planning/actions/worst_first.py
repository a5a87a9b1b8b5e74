"""The usual practice, to compare a plan with: treat last year's worst lines in turn."""

from collections.abc import Sequence

import numpy as np

from lineward.planning.actions.worth import Worth
from lineward.planning.programme import BUDGET_DAYS


def worst_lines_in_turn(
    worth: Worth,
    allowed: np.ndarray,
    gap_days: np.ndarray,
    last_years_loss: np.ndarray,
    money_by_year: Sequence[float],
) -> np.ndarray:
    """The jobs taken, by action, line and slot. `last_years_loss` is by line and kind.

    Each year goes down the list from the worst line. A line gets the one action that would have
    saved most of last year's loss for its price, if the year's money still covers it and no
    earlier turn is still in effect there.
    """
    timeline, taken = worth.timeline, worth.no_jobs(len(last_years_loss))
    totals = last_years_loss.sum(axis=1)
    worst = np.argsort(-totals, kind="stable")[: np.count_nonzero(totals)]
    saved = np.array(
        [
            last_years_loss @ offer.reduction * (offer.strength[0] @ timeline.present_days)
            for offer in worth.offers
        ]
    )
    ready_day = np.zeros(len(totals))
    for year, money in enumerate(money_by_year):
        this_year = timeline.slot_days // BUDGET_DAYS == year
        for line in worst if money else ():
            open_to = allowed[:, line] & this_year & (timeline.slot_days >= ready_day[line])
            jobs = [
                (action, open_to[action].argmax())
                for action in np.flatnonzero(open_to.any(axis=1) & (saved[:, line] > 0))
            ]
            prices = [worth.offers[action].price[line, slot] for action, slot in jobs]
            returns = [
                saved[action, line] * worth.offers[action].share[line, slot] / price
                for (action, slot), price in zip(jobs, prices, strict=True)
            ]
            if jobs and prices[best := int(np.argmax(returns))] <= money:
                action, slot = jobs[best]
                taken[action, line, slot], money = True, money - prices[best]
                ready_day[line] = timeline.slot_days[slot] + gap_days[action, line]
    return taken
