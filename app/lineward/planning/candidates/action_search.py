"""A search for the best jobs of one action on a line, by dynamic programming over the slots.

Going forward through the slots, the best gain of a sequence whose last job is in slot j is

    G_j = the greater of   F_j − K_j   and   max over earlier slots i of G_i + R_j·f_ij − K_j

    F_j, R_j   the worth of a job in slot j as the first, and where no earlier work is left
    f_ij       the share of that which is new beside a job in slot i
    K_j        its present cost, with what the limits charge for it

A job goes only where it first falls due in a year. These worths are quick estimates, which serve
only to propose schedules: valuing/value.py then says what each is worth.
"""

from typing import NamedTuple

import numpy as np

from lineward.planning.candidates.offers import Offers
from lineward.planning.valuing.schedules import Schedules
from lineward.planning.valuing.timeline import mean_strength
from lineward.planning.valuing.value import failure_costs

_LEAST_SHARE_LEFT = 1e-6
"""This stands in for the share of a kind that is left by work which prevents all of it."""


class Worths(NamedTuple):
    """F and R, by row and slot."""

    first: np.ndarray
    repeat: np.ndarray


def estimated_worths(
    offers: Offers, schedules: Schedules, schedule: np.ndarray, work: np.ndarray
) -> Worths:
    """Return the worths of each `work`, beside the other work of its `schedule`."""
    model, timeline = offers.model, offers.model.timeline
    worths = Worths(*np.zeros((2, len(work), len(offers.slot_days))))
    age_days = timeline.edge_days - offers.slot_days[:, None]
    ages, first = (age_days[:, :-1], age_days[:, 1:]), 0
    for batch in schedules.batches() if len(work) else ():
        costs = failure_costs(batch, model, offers.prices)
        in_batch = np.flatnonzero((first <= schedule) & (schedule < first + len(batch)))
        action_of_row = model.action_of_work[work[in_batch]]
        for number in np.unique(action_of_row).tolist():
            action, rows = model.actions[number], in_batch[action_of_row == number]
            own_jobs = batch.keeping(model.action_of_work[batch.work] == number)
            covered, own_coverage = action.coverage(own_jobs, timeline)
            # What is at stake in a period is the worth of full coverage, had there been none.
            at_stake = action.reduction @ costs
            reduction = action.reduction[action.reduction > 0, None]
            left = np.maximum(1 - reduction * own_coverage[:, None], _LEAST_SHARE_LEFT)
            at_stake[covered] = (reduction * costs[covered][:, action.reduction > 0] / left).sum(1)
            at_stake, share = at_stake[schedule[rows] - first], offers.share(work[rows])
            worths.first[rows] = worths.repeat[rows] = at_stake @ action.strength(*ages).T * share
            if action.treatment.fades and len(action.treatment.work):
                past = at_stake * action.past_coverage[model.line_of_work[work[rows]]]
                in_effect = mean_strength(*ages, action.treatment.lasts_days, fades=False)
                worths.first[rows] -= np.where(share < 1, 0, past @ in_effect.T)
        first += len(batch)
    return worths


def best_sequences(
    offers: Offers, work: np.ndarray, worths: Worths, cost: np.ndarray, next_due: np.ndarray
) -> tuple[np.ndarray, np.ndarray]:
    """Return, by row and slot, whether the best sequence has a job there; and by row its gain.

    `cost` is K. `next_due` has the first slot from each on in which a job is due. It has one more
    column than there are slots, and that column's number means none.
    """
    slot_days, slots = offers.slot_days, len(offers.slot_days)
    year_starts = np.flatnonzero(np.diff(offers.year_of_slot, prepend=-1))
    begins = np.diff(offers.share(work), prepend=0) != 0
    begins[:, year_starts] = True
    row, column = np.nonzero(begins)
    may_be_first = np.zeros((len(work), slots + 1), bool)
    may_be_first[row, next_due[row, column]] = True
    gain = np.where(may_be_first[:, :-1], worths.first - cost, -np.inf)
    previous = np.full(gain.shape, -1)

    gap_days = offers.gap_days[work]
    for slot in range(slots):
        rows = np.flatnonzero((gain[:, slot] > 0) & (slot_days[slot] + gap_days <= slot_days[-1]))
        if not len(rows):
            continue
        ready = slot_days.searchsorted(slot_days[slot] + gap_days[rows])
        later_years = year_starts[offers.year_of_slot[slot] :]
        later = next_due[rows[:, None], np.maximum(ready[:, None], later_years)]
        rows, later = (
            np.broadcast_to(rows[:, None], later.shape)[later < slots],
            later[later < slots],
        )
        share = offers.new_share(work[rows], slot_days[later] - slot_days[slot])
        with_job = gain[rows, slot] + worths.repeat[rows, later] * share - cost[rows, later]
        better = with_job > gain[rows, later]
        gain[rows[better], later[better]] = with_job[better]
        previous[rows[better], later[better]] = slot

    has_job, best_gain = np.zeros(gain.shape, bool), gain.max(axis=1, initial=0)
    last = np.where(best_gain > 0, gain.argmax(axis=1), -1)
    while len(rows := np.flatnonzero(last >= 0)):
        has_job[rows, last[rows]] = True
        last[rows] = previous[rows, last[rows]]
    return has_job, best_gain
