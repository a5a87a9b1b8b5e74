"""The usual practices, as schedules to compare a plan with. See "Planning" in docs/methods.md."""

import numpy as np

from lineward.analysis.model.line import recorded_failures
from lineward.domain.plans.budget_years import BUDGET_DAYS
from lineward.planning.candidates.offers import Offers
from lineward.planning.valuing.planned_fleet import PlannedFleet
from lineward.planning.valuing.rates import RENEWAL
from lineward.planning.valuing.schedules import WHOLE, Schedules
from lineward.support.arrays import ranges

_GOLDEN_SHARE = 0.618034
"""Multiples of the golden ratio less one spread evenly from 0 to 1, however many there are."""


def fixed_cycle(offers: Offers, cycle_years: float) -> Schedules:
    """Renew every unit at the same interval from its last renewal, with overdue ones spread out."""
    model, cycle_days = offers.model, cycle_years * BUDGET_DAYS
    work = model.work_of(RENEWAL)
    work = work[~np.isnan(offers.prices.price_per_share[work])]
    first_day = offers.last_day[work] + cycle_days
    first_day = np.where(first_day < 0, work * _GOLDEN_SHARE % 1 * cycle_days, first_day)
    count = np.ceil((model.timeline.horizon_days - first_day) / cycle_days).clip(0).astype(int)
    row, ordinal = ranges(0 * count, count)
    return Schedules.empty(np.arange(len(model.lines))).adding(
        model.line_of_work[work[row]],
        work[row],
        first_day[row] + ordinal * cycle_days,
        np.ones(len(row)),
    )


def worst_lines_in_turn(offers: Offers, money_by_year: np.ndarray) -> Schedules:
    """Spend each year's money on actions, going down the list from last year's worst line.

    A line gets the one action that would have saved most of last year's loss for its price, if the
    year's money still covers it and no earlier turn is still in effect there. This chooses on the
    record alone, luck included.
    """
    model, timeline = offers.model, offers.model.timeline
    loss = _last_years_loss(offers.planned)
    worst_first = np.argsort(-loss.sum(axis=1), kind="stable")[: np.count_nonzero(loss.sum(axis=1))]
    actions, edge_days = model.actions[: model.planned_actions], timeline.edge_days
    lives = [one.strength(edge_days[:-1], edge_days[1:]) * timeline.period_days for one in actions]
    promise = loss[worst_first] @ np.transpose([one.reduction for one in actions])
    promise *= np.array(lives) @ timeline.period_discount
    work = np.transpose([model.work_of(action)[worst_first] for action in range(len(actions))])

    rows, ready_day, jobs = np.arange(len(work)), np.zeros(len(work)), []
    starts = offers.workdays.day.searchsorted(offers.slot_days)
    for year, money_left in enumerate(money_by_year.tolist()):
        slots = np.flatnonzero(offers.year_of_slot == year)
        in_year = work.reshape(-1, 1)
        fits = offers.may_begin(
            offers.needs(in_year, offers.share(in_year, slots, WHOLE)), starts[slots]
        )
        is_open = (offers.is_open[in_year, slots] & fits).reshape(*work.shape, len(slots))
        is_open &= offers.slot_days[slots] >= ready_day[:, None, None]
        slot = slots[is_open.argmax(axis=2)]
        share = offers.share(work, slot, WHOLE)
        price = offers.prices.price(work, share)
        returns = np.where(is_open.any(axis=2), promise * share / price, 0)
        action = returns.argmax(axis=1)
        for row in np.flatnonzero(returns[rows, action] > 0).tolist():
            if price[job := (row, action[row])] <= money_left:
                money_left -= price[job]
                jobs.append((work[job], slot[job]))
                ready_day[row] = offers.slot_days[slot[job]] + offers.gap_days[work[job]]
    work, slot = np.array(jobs, int).reshape(-1, 2).T
    every_line = Schedules.empty(np.arange(len(model.lines)))
    return offers.with_jobs(every_line, model.line_of_work[work], work, slot, WHOLE)


def _last_years_loss(planned: PlannedFleet) -> np.ndarray:
    """Return, by line and kind, the cost of the failures in the last year of the records.

    A failure with no customer-minutes on record takes the estimate for its line and kind.
    """
    history, lines, prices = planned.fleet.history, planned.model.lines, planned.prices
    failures, kind = recorded_failures(history, lines)
    is_counted = failures.day >= history.end_day.max() - BUDGET_DAYS
    failures, kind = failures[is_counted], kind[is_counted]
    line = np.searchsorted([one.line for one in lines], failures.line)
    minutes_cost = failures.customer_minutes * planned.line_prices[0].customer_minute_cost
    cost = prices.repair_cost[line] + minutes_cost
    loss = np.zeros(prices.failure_cost.shape)
    np.add.at(loss, (line, kind), np.where(np.isnan(cost), prices.failure_cost[line, kind], cost))
    return loss
