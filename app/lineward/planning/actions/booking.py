"""The chosen jobs in the order in which they take credit, and what each is credited with."""

from dataclasses import dataclass

import numpy as np

from lineward.planning.actions.worth import Credit, Worth


@dataclass(frozen=True)
class Booked:
    """All are by job. The jobs are sorted by line, and then as they took credit."""

    line: np.ndarray
    action: np.ndarray
    slot: np.ndarray
    price: np.ndarray
    outage_cost: np.ndarray
    credit: Credit


def book_jobs(worth: Worth, taken: np.ndarray) -> Booked:
    """On a line the earlier job takes credit first. Of two on one day, the better return does.

    A job's return is what it would save if it were the line's only one, over its price.
    """
    action_of_job, line, slot = np.nonzero(taken)
    price = np.zeros(len(line))
    outage_cost = np.zeros(len(line))
    saved_alone = np.zeros(len(line))
    for action, offer in enumerate(worth.offers):
        jobs = action_of_job == action
        price[jobs] = offer.price[line[jobs], slot[jobs]]
        outage_cost[jobs] = offer.outage_cost[line[jobs], slot[jobs]]
        saved_alone[jobs] = _saved_alone(worth, action, line[jobs], slot[jobs])
    return_on_price = saved_alone / price
    order = np.lexsort((-return_on_price, slot, line))  # The last key sorts first.
    return Booked(
        line=line[order],
        action=action_of_job[order],
        slot=slot[order],
        price=price[order],
        outage_cost=outage_cost[order],
        credit=worth.credit(line=line[order], action=action_of_job[order], slot=slot[order]),
    )


def _saved_alone(worth: Worth, action: int, line: np.ndarray, slot: np.ndarray) -> np.ndarray:
    """By job of one action, the present worth of its effect with no other job on its line."""
    offer = worth.offers[action]
    at_stake = worth.at_stake(action, line, worth.no_jobs(len(line)))
    return np.asarray((at_stake * offer.strength[slot]).sum(axis=1) * offer.share[line, slot])
