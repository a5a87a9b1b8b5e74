"""What a schedule is worth. Every figure of money in a plan comes from the two functions here.

`present_cost` gives what a line will cost under a schedule, discounted to the plan's start:

    cost = Σ over kinds s and periods k of N_sk·C_s·D_k  +  Σ over jobs of K·exp(−δ·t)  +  A

    N_sk   the failures, as rates.py gives them. The periods run on while any action lasts.
    C_s    the whole cost of one failure
    D_k    the period's discount
    K, t   a job's price with its outage, and its first day
    A      what the age of the line's units at the plan's end will go on to cost, in renewals and
           failures, over the age that doing nothing leaves: see `Economics.worth_of_age`

Faults differ in size from zone to zone, and devices make them smaller. So the part of C that is for
lost supply is counted on N with each zone weighed by its minutes, and the repairs on N itself.

A schedule saves the cost of the empty one less its own. `value` splits that among the jobs. It adds
them one at a time, the renewals first and then the actions by date, and credits each with the drop
in cost that it makes. So no failure counts twice, and the jobs' worths add up to the saving.
A tie and the switches that let it take load may be worth nothing apart. So the jobs are added once
with the ties first and once with them last, and each gets the mean of its two credits.

Example. A line has 6 tree faults a year, at 1,600 each. On the plan's first day it is trimmed for
1,500, which prevents half of them for 4 years. At 5%, those years are worth 3.634.

    worth    = 6 · 0.5 · 3.634 · 1,600   ≈ 17,440, for 12 failures avoided
    saving   = 17,440 − 1,500            = 15,940

A second action on that day, which prevents 60% for as long, is credited with 60% of the half that
is left: 7.2 failures, worth about 10,470.

The method is Lineward's own: see "What a job is worth" in docs/methods.md.
"""

from dataclasses import dataclass, replace
from typing import NamedTuple

import numpy as np

from lineward.domain.register.network import TIE
from lineward.planning.valuing.economics import Economics
from lineward.planning.valuing.price_list import PriceList
from lineward.planning.valuing.rates import RateModel
from lineward.planning.valuing.schedules import Schedules
from lineward.planning.valuing.seasons import season_factors
from lineward.support.floats import TINY


@dataclass(frozen=True)
class Value:
    """Each array is by job, in the order of the schedules, and the first three by kind too.

    failures       those that it avoids; for a renewal, only those within the plan
    minutes        the customer-minutes that it avoids
    prevented      the present cost of both
    later          the present worth of the younger age that a renewal leaves
    cost           the present worth of its price and its outage
    payback_days   the time until an action's undiscounted savings cover that; NaN if never

    The last two say how `prevented` is made up. Neither the season nor a delay bears on them.

    cost_by_period   the plain cost of the failures that it avoids, by period too
    minutes_share    the share of that which is the price of customer-minutes
    """

    failures: np.ndarray
    minutes: np.ndarray
    prevented: np.ndarray
    later: np.ndarray
    cost: np.ndarray
    payback_days: np.ndarray
    cost_by_period: np.ndarray
    minutes_share: np.ndarray

    @property
    def worth(self) -> np.ndarray:
        """Return each job's present worth, before its cost."""
        return np.asarray(self.prevented.sum(axis=1) + self.later)

    @property
    def saving(self) -> float:
        return float((self.worth - self.cost).sum())


class _Outcome(NamedTuple):
    """By schedule: failures, minutes and present cost by kind, plain cost by period, and A."""

    failures: np.ndarray
    minutes: np.ndarray
    present_cost: np.ndarray
    cost_by_period: np.ndarray
    age_cost: np.ndarray


def present_cost(schedules: Schedules, model: RateModel, prices: PriceList) -> np.ndarray:
    """Return, by schedule, the present cost of its line's failures, its jobs and the age left."""
    outcome = _outcome(schedules, model, prices)
    jobs_cost = schedules.total(_cost_of_jobs(schedules, model, prices))
    return np.asarray(outcome.present_cost.sum(axis=1) + outcome.age_cost + jobs_cost)


def value(
    schedules: Schedules,
    model: RateModel,
    prices: PriceList,
    on_time_day: np.ndarray | None = None,
    outage_saved: np.ndarray | float = 0.0,
) -> Value:
    """Return what each job avoids and costs.

    `on_time_day` is when each would be done if it waited for nothing, not even for its season.
    `outage_saved` is what each saves by sharing an outage.

    Two things bear on an action's own day, and the choice of its year needs neither. The season
    scales its worth. And a late job is worth no more than it would have been when due: it would
    seem to prevent more, since old work has faded and wear has grown, but those are the failures
    that its own delay let build up.
    """
    is_action = ~model.is_renewal[schedules.work]
    is_tie = np.array(
        [model.scopes.each[one].device == TIE for one in schedules.scope.tolist()], bool
    )
    ranks = (is_tie, ~is_tie) if is_tie.any() else (is_tie,)
    orders = [np.lexsort((schedules.day, rank, is_action, schedules.schedule)) for rank in ranks]
    credit = _credit(schedules, orders, model, prices)
    if on_time_day is not None and (on_time_day < schedules.day).any():
        on_time = replace(schedules, day=on_time_day)
        credit = _no_more_than(credit, _credit(on_time, orders, model, prices))
    season = season_factors(schedules.work, schedules.day[:, None], model, prices)
    return replace(
        credit,
        failures=credit.failures * season,
        minutes=credit.minutes * season,
        prevented=credit.prevented * season,
        cost=credit.cost - outage_saved * model.timeline.discount(schedules.day),
    )


def failure_costs(schedules: Schedules, model: RateModel, prices: PriceList) -> np.ndarray:
    """Return N·C·D by schedule, kind and period, from which the searches estimate worths."""
    (left, _), (days, worn, extra), _ = _terms(schedules, model, prices)
    external, mix, cost = (one[..., None] for one in _by_kind(schedules, model, prices))
    by_kind = (external * days[:, None] + mix * worn[:, None]) * cost + mix * extra[:, None]
    return np.asarray(left * by_kind * model.timeline.period_discount)


def age_costs(
    units: np.ndarray, age_days: np.ndarray, economics: Economics, model: RateModel
) -> np.ndarray:
    """Return A by unit: the present cost of ending the plan at its second age, over its first."""
    horizon_days = model.timeline.horizon_days
    # A line that is retired within an interval of the plan's end has only a part of that to come.
    days_left = model.retired_days[model.line_of_work[units]] - horizon_days
    to_come = np.clip(days_left / np.nan_to_num(economics.interval_days, nan=1), 0, 1)
    at_end = np.diff(economics.worth_of_age(age_days))[:, 0] * to_come
    return np.asarray(at_end * economics.present_worth(horizon_days))


def _terms(
    schedules: Schedules, model: RateModel, prices: PriceList
) -> tuple[tuple[np.ndarray, np.ndarray], np.ndarray, np.ndarray]:
    """Return the shares left; d, W and what W costs above the line's price, by schedule; and A."""
    timeline, wear = model.timeline, model.wear(schedules)
    worn = np.add.reduceat(wear.failures, wear.first_row)
    extra = np.add.reduceat(wear.failures * prices.extra_cost[wear.unit, None], wear.first_row)
    days = np.broadcast_to(timeline.period_days, worn.shape)

    units = wear.unit[wear.is_renewed]
    age_cost = np.zeros(len(wear.unit))
    ages = np.column_stack(
        [model.idle_wear.end_age_days[units], wear.end_age_days[wear.is_renewed]]
    )
    age_cost[wear.is_renewed] = age_costs(units, ages, prices.economics[units], model)
    age_cost = np.add.reduceat(age_cost, wear.first_row)
    return model.shares_left(schedules), np.array([days, worn, extra]), age_cost


def _by_kind(
    schedules: Schedules, model: RateModel, prices: PriceList
) -> tuple[np.ndarray, np.ndarray, np.ndarray]:
    """Return e, m and C, by schedule and kind."""
    line = schedules.line
    return model.external_per_day[line], model.wear_mix[line], prices.failure_cost[line]


def _outcome(schedules: Schedules, model: RateModel, prices: PriceList) -> _Outcome:
    """Sum N and N·C over the periods or the kinds, with no array of N itself."""
    parts = []
    for batch in schedules.batches():
        (left, size_left), by_period, age_cost = _terms(batch, model, prices)
        external, mix, cost = _by_kind(batch, model, prices)
        # Each of d, W and the extra cost is multiplied by a figure of the kind.
        failures_each = np.stack([external, mix, 0 * mix], axis=2)
        costs = [(left, np.stack([external * cost, mix * cost, mix], axis=2))]
        by_period = by_period.transpose(1, 2, 0)
        discounted = by_period * model.timeline.period_discount[:, None]
        failures = by_size = (left @ by_period * failures_each).sum(axis=2)
        if size_left is not left:
            by_size = (size_left @ by_period * failures_each).sum(axis=2)
            costs.append(
                (size_left - left, failures_each * prices.supply_cost[batch.line, :, None])
            )
        outcome = _Outcome(
            failures=failures,
            minutes=by_size * model.customer_minutes[batch.line],
            present_cost=np.sum([share @ discounted * each for share, each in costs], axis=(0, 3)),
            cost_by_period=np.sum(
                [share.transpose(0, 2, 1) @ each * by_period for share, each in costs], axis=(0, 3)
            ),
            age_cost=age_cost,
        )
        parts.append(outcome)
    return _Outcome(*map(np.concatenate, zip(*parts, strict=True)))


def _cost_of_jobs(schedules: Schedules, model: RateModel, prices: PriceList) -> np.ndarray:
    cost = prices.whole_cost(schedules.work, schedules.share)
    return np.asarray(cost * model.timeline.discount(schedules.day))


def _drops(
    schedules: Schedules, order: np.ndarray, model: RateModel, prices: PriceList
) -> _Outcome:
    """Return the drop that each job makes, when the jobs are added in this order."""
    turn = np.argsort(order)
    copies, source = schedules.copies(schedules.schedule)
    until_each_job = copies.keeping(turn[source] <= turn[copies.schedule])
    used, row = np.unique(schedules.schedule, return_inverse=True)
    with_none = Schedules.empty(schedules.line[used])
    outcome = _outcome(Schedules.joined([until_each_job, with_none]), model, prices)
    is_first = turn == schedules.first_job[schedules.schedule]
    before = np.where(is_first, len(turn) + row, order[turn - 1])
    return _Outcome(*(column[before] - column[: len(turn)] for column in outcome))


def _credit(
    schedules: Schedules, orders: list[np.ndarray], model: RateModel, prices: PriceList
) -> Value:
    """Credit each job with its mean drop over these orders."""
    drops = (_drops(schedules, order, model, prices) for order in orders)
    drop = _Outcome(*(np.mean(each, axis=0) for each in zip(*drops, strict=True)))
    cost = prices.whole_cost(schedules.work, schedules.share)
    for_minutes = drop.minutes * prices.minute_cost
    return Value(
        failures=drop.failures,
        minutes=drop.minutes,
        prevented=drop.present_cost,
        later=drop.age_cost,
        cost=_cost_of_jobs(schedules, model, prices),
        payback_days=_payback_days(drop.cost_by_period, cost, schedules.day, model),
        cost_by_period=drop.cost_by_period,
        minutes_share=for_minutes.sum(axis=1) / np.maximum(drop.cost_by_period.sum(axis=1), TINY),
    )


def _payback_days(
    saved: np.ndarray, cost: np.ndarray, day: np.ndarray, model: RateModel
) -> np.ndarray:
    """Return, by job, how long the savings by period take to reach its cost; NaN if never."""
    so_far, jobs = np.cumsum(saved, axis=1), np.arange(len(cost))
    is_paid = (so_far >= cost[:, None]) & (saved > 0)
    period, paid = is_paid.argmax(axis=1), is_paid.any(axis=1)
    begin_day = np.maximum(model.timeline.edge_days[period], day)
    end_day = model.timeline.edge_days[period + 1]
    spare = (so_far[jobs, period] - cost) / np.where(paid, saved[jobs, period], np.nan)
    return np.asarray(end_day - spare * (end_day - begin_day) - day)


def _no_more_than(as_done: Value, if_due: Value) -> Value:
    """Give each job the lesser credit of the two, discounted from the day on which it is done."""
    delay_discount = as_done.cost / if_due.cost
    prevented = if_due.prevented * delay_discount[:, None]
    is_capped = prevented.sum(axis=1) < as_done.prevented.sum(axis=1)
    return replace(
        as_done,
        failures=np.where(is_capped[:, None], if_due.failures, as_done.failures),
        minutes=np.where(is_capped[:, None], if_due.minutes, as_done.minutes),
        prevented=np.where(is_capped[:, None], prevented, as_done.prevented),
        payback_days=np.where(is_capped, if_due.payback_days, as_done.payback_days),
    )
