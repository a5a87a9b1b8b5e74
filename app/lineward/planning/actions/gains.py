"""The net gain of a single job, in every slot at once, for the search to compare.

For one action on one line, a job in slot j gains

    g_j = x_j · Σ over cells k of A_k·f_jk − K_j·exp(−δ·t_j) − toll_j

    x_j      the share of the line that the job treats
    A_k      what is at stake in the cell: the present worth of full coverage (`Worth.at_stake`)
    f_jk     the job's strength in the cell, from 0 to 1
    K_j      its price and its outage cost
    δ, t_j   the discount's decay per day, and the slot's day
    toll_j   what the programme charges for the job's use of the budget and of the crews
"""

from typing import Any, NamedTuple

import numpy as np

from lineward.planning.actions.worth import Worth
from lineward.planning.sources import RENEWAL_WORK, ShadowPrices

DELAY_PENALTY = 1e-9
"""The share of its price that a job is charged for each slot of delay.

It is too small to matter, except that the sooner job wins a tie where nothing is discounted.
"""


class Gains(NamedTuple):
    """By line and slot, the net gain of a job.

    `as_first` holds if it is the action's first job on the line. `as_repeat` holds for a later one,
    before taking off what was left of the job before it.
    """

    as_first: np.ndarray
    as_repeat: np.ndarray


def net_gains(
    worth: Worth, action: int, lines: np.ndarray, at_stake: np.ndarray, tolls: ShadowPrices
) -> Gains:
    """The first job of fading work takes the place of what is left of the past work.

    So it loses that, except for what a job on only the rest of the line leaves standing.
    """
    offer = worth.offers[action]
    slot_count = len(worth.timeline.slot_days)
    price = offer.price[lines]
    share = offer.share[lines]
    gain = at_stake @ offer.strength.T * share - toll_on(worth, action, lines, tolls)
    gain -= offer.whole_cost[lines] * worth.timeline.slot_discount
    gain -= DELAY_PENALTY * price * np.arange(slot_count)
    if not offer.fades:
        return Gains(as_first=gain, as_repeat=gain)
    past_worth = from_each_slot_on(at_stake * offer.past_coverage[lines], slot_count)
    kept_worth = from_each_slot_on(at_stake * offer.kept_coverage[lines], slot_count)
    return Gains(as_first=gain - past_worth + np.where(share < 1, kept_worth, 0), as_repeat=gain)


def toll_on(worth: Worth, action: int, lines: np.ndarray, tolls: ShadowPrices) -> np.ndarray:
    """By line and slot."""
    offer = worth.offers[action]
    return tolls.on(offer.price[lines], offer.crew_days[lines], work_of(action))


def work_of(action: Any) -> Any:
    """An action's number among the kinds of work, or those of an array of actions."""
    return RENEWAL_WORK + 1 + action


def from_each_slot_on(amount: np.ndarray, slot_count: int) -> np.ndarray:
    """An amount by line and cell, summed from each slot's cell to the end: by line and slot."""
    summed_backwards = np.cumsum(np.flip(amount, axis=1), axis=1)
    return np.flip(summed_backwards, axis=1)[:, :slot_count]


def first_job_gains(worth: Worth, lines: np.ndarray, taken: np.ndarray) -> np.ndarray:
    """By action, line and slot, the gain of its only job beside those `taken` of other actions."""
    free = np.zeros(len(worth.timeline.slot_days))
    no_tolls = ShadowPrices(free, free)
    gains = []
    for action in range(len(worth.offers)):
        at_stake = worth.at_stake(action, lines, taken)
        gains.append(net_gains(worth, action, lines, at_stake, no_tolls).as_first)
    return np.array(gains)
