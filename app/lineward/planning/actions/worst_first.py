"""The usual practice, to compare a plan with: treat last year's worst lines in turn.

It chooses on last year's record alone, luck included. See "Planning" in docs/methods.md.
"""

from collections.abc import Sequence
from typing import NamedTuple

import numpy as np

from lineward.analysis.fleet.snapshot import Fleet
from lineward.analysis.model.line import LineModel, recorded_failures
from lineward.planning.actions.losses import Losses
from lineward.planning.actions.worth import Worth

_LAST_YEAR_DAYS = 365


class _Job(NamedTuple):
    action: int
    slot: int
    price: float
    return_on_price: float


def last_years_loss(fleet: Fleet, models: Sequence[LineModel], losses: Losses) -> np.ndarray:
    """By line and kind, the cost of the failures in the last year of the records.

    A failure with no customer-minutes on record takes the estimate for its line and kind.
    """
    failures, kind_of_failure = recorded_failures(fleet.history, models)
    counted = failures.day >= fleet.history.end_day.max() - _LAST_YEAR_DAYS
    line = np.searchsorted(losses.line_numbers, failures.line[counted])
    kind = kind_of_failure[counted]
    recorded = failures.customer_minutes[counted]
    customer_minutes = np.where(np.isnan(recorded), losses.customer_minutes[line, kind], recorded)
    cost = losses.cost_without_minutes[line] + customer_minutes * losses.customer_minute_cost
    loss = np.zeros(losses.failure_cost.shape)
    np.add.at(loss, (line, kind), cost)
    return loss


def worst_lines_in_turn(
    worth: Worth,
    *,
    allowed: np.ndarray,
    gap_days: np.ndarray,
    loss: np.ndarray,
    money_by_year: Sequence[float],
) -> np.ndarray:
    """The jobs taken, by action, line and slot, as is `allowed`.

    `gap_days` is by action and line, and `loss` is last year's, by line and kind.

    Each year goes down the list from the worst line. A line gets the one action that would have
    saved most of last year's loss for its price, if the year's money still covers it and no
    earlier turn is still in effect there.
    """
    timeline = worth.timeline
    line_loss = loss.sum(axis=1)
    worst_first = np.argsort(-line_loss, kind="stable")[: np.count_nonzero(line_loss)]
    promise = _promise(worth, loss)
    taken = worth.no_jobs(len(loss))
    ready_day = np.zeros(len(loss))
    for year, money_left in enumerate(money_by_year):
        if not money_left:
            continue
        in_year = timeline.budget_year == year
        for line in worst_first.tolist():
            is_open = allowed[:, line] & in_year & (timeline.slot_days >= ready_day[line])
            job = _best_job(worth, line, is_open, promise[:, line])
            if job is not None and job.price <= money_left:
                taken[job.action, line, job.slot] = True
                money_left -= job.price
                ready_day[line] = timeline.slot_days[job.slot] + gap_days[job.action, line]
    return taken


def _promise(worth: Worth, loss: np.ndarray) -> np.ndarray:
    """By action and line, what treating it whole would save if every year were like the last.

    It is a year's loss times days, so it is 365 times too large, and serves only for ranking.
    """
    promise = []
    for offer in worth.offers:
        first_day_strength = offer.strength[0]
        full_strength_days = first_day_strength @ worth.timeline.discounted_cell_days
        promise.append(loss @ offer.reduction * full_strength_days)
    return np.array(promise)


def _best_job(worth: Worth, line: int, is_open: np.ndarray, promise: np.ndarray) -> _Job | None:
    """The line's job with the best return, each action being done in its first open slot.

    `is_open` is by action and slot, and `promise` by action.
    """
    jobs = []
    for action in np.flatnonzero(is_open.any(axis=1) & (promise > 0)).tolist():
        offer = worth.offers[action]
        slot = int(is_open[action].argmax())
        price = offer.price[line, slot]
        return_on_price = promise[action] * offer.share[line, slot] / price
        jobs.append(_Job(action=action, slot=slot, price=price, return_on_price=return_on_price))
    return max(jobs, key=lambda job: job.return_on_price, default=None)
