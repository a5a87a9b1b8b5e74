"""What the plan's jobs would save, on the same days, with each assumption low and then high.

Valuing every job again for each case would take longer than planning does. But nearly all that
`value` gives is in proportion to the assumption, so its parts are scaled:

    an effect          between the jobs' worths with that work and without it, in a straight line
    a price            the part of each worth and cost that is at that price
    the discount       what each job prevents in each period, discounted afresh
    storms, causes     what each action prevents of each kind, as the kind's cost grows or shrinks

The worth of the age that a renewal leaves is not in proportion, since prices and the discount move
the best time for later renewals. That is worked out again. The fit and the past work stay as they
are. See "What if an assumption is wrong" in docs/methods.md.
"""

from collections.abc import Callable, Iterator
from dataclasses import replace
from functools import cached_property, partial
from typing import Any

import numpy as np

from lineward.analysis.model.line import is_too_short
from lineward.domain.plans.sensitivity import Swing, Variant, Varied
from lineward.domain.register.causes import UNKNOWN
from lineward.planning.solution import Solution
from lineward.planning.valuing.discounting import decay_per_day
from lineward.planning.valuing.economics import Economics
from lineward.planning.valuing.rates import RENEWAL
from lineward.planning.valuing.value import age_costs, value
from lineward.support.floats import TINY

_HALF, _HALF_AS_MUCH_AGAIN = 0.5, 1.5
_JOB_COSTS = (0.75, 1.25)
_STORMS = (0.5, 2.0)
_DISCOUNT_STEP = 0.03
_LEAST_WIDTH = 1e-6
"""An assumption that moves less than this share of the jobs' cost has no bearing on the plan."""


def sensitivity(solution: Solution) -> tuple[Swing, ...]:
    """Return the assumptions that bear on the saving, the widest swing first."""
    if not len(solution.timetable.jobs.day) or is_too_short(solution.planned.model.lines):
        return ()
    jobs, rate = _Revaluation(solution), solution.request.discount_rate or 0.0
    price = jobs.minute_price
    tried: dict[Varied, tuple[Callable[[float], np.ndarray], float, float]] = {
        Varied.REPAIR_COST: (jobs.at_repair_cost, _HALF, _HALF_AS_MUCH_AGAIN),
        Varied.JOB_COST: (jobs.at_job_cost, *_JOB_COSTS),
        Varied.DISCOUNT_RATE: (
            jobs.at_discount_rate,
            max(rate - _DISCOUNT_STEP, 0.0),
            rate + _DISCOUNT_STEP,
        ),
        Varied.STORMS: (jobs.with_storms, *_STORMS),
        Varied.UNKNOWN_CAUSES: (jobs.with_unknown_spread, 0.0, 1.0),
    }
    if price:
        ends = _HALF * price, _HALF_AS_MUCH_AGAIN * price
        tried[Varied.CUSTOMER_MINUTE_COST] = (jobs.at_minute_price, *ends)
    swings = [*jobs.effects(), *(jobs.swing(varied, *how) for varied, how in tried.items())]
    bearing = (one for one in swings if one.width > _LEAST_WIDTH * solution.value.cost.sum())
    return tuple(sorted(bearing, key=lambda one: -one.width))


class _Revaluation:
    """The arrays are by job. Each `at_` or `with_` method returns every job's net saving."""

    def __init__(self, solution: Solution) -> None:
        self.planned, self.table, self.value = solution.planned, solution.timetable, solution.value
        self.model, self.prices, self.jobs = (
            self.planned.model,
            self.planned.prices,
            self.table.jobs,
        )
        jobs, prices = self.jobs, self.prices
        self.line, self.action = jobs.line[jobs.schedule], self.model.action_of_work[jobs.work]
        self.is_renewal = self.action == RENEWAL
        self.net = self.value.worth - self.value.cost
        self.prevented = self.value.prevented.sum(axis=1)
        self.discount = self.model.timeline.discount(jobs.day)
        self.minute_price = self.planned.line_prices[0].customer_minute_cost

        own = [self.planned.line_prices[line] for line in self.line.tolist()]
        per_hour, without_minutes, renewal_hours, self.minutes_cost = np.transpose(
            [
                (one.outage(1), one.losses.per_hour, one.renewal_hours, one.minutes_cost)
                for one in own
            ]
        )
        price = prices.price(jobs.work, jobs.share)
        renewal_outage = per_hour * renewal_hours * self.is_renewal
        self.spend = price - self.table.outage_saved * self.is_renewal
        self.work_price = price - renewal_outage
        self.outage = renewal_outage + prices.outage_cost[jobs.work] * jobs.share
        self.minutes_share_of_outage = (per_hour - without_minutes) / (per_hour + TINY)
        self.units = jobs.work[self.is_renewal]

    def swing(
        self, varied: Varied, net_at: Callable[[float], np.ndarray], low: float, high: float
    ) -> Swing:
        def variant(setting: float) -> Variant:
            net = net_at(setting)
            paying = self.spend[net >= 0].sum() / self.spend.sum()
            return Variant(round(setting, 12), float(net.sum()), float(paying))

        return Swing(varied, variant(low), variant(high))

    def effects(self) -> Iterator[Swing]:
        """Yield the swing of the renewals' effect, and of each action's that prevents failures."""
        actions = np.unique(self.action)
        for action, added in zip(actions.tolist(), self._added_by(actions), strict=True):
            if added.sum() <= 0 or (action != RENEWAL and self.planned.actions[action].device):
                continue
            if action == RENEWAL:
                varied, effect = Varied.RENEWAL_EFFECT, self._economics.ageing.effectiveness.mean()
            else:
                varied, effect = Varied.ACTION_EFFECT, self.model.actions[action].reduction.max()
            # The high effect goes at most halfway to preventing everything.
            high = min(_HALF_AS_MUCH_AGAIN, float((1 + effect) / (2 * effect)))
            yield replace(
                self.swing(varied, partial(self._with_effect, added), _HALF, high),
                action=None if action == RENEWAL else action,
                break_even=float(self.value.cost[self.action == action].sum() / added.sum()),
            )

    def _with_effect(self, added: np.ndarray, times: float) -> np.ndarray:
        return np.asarray(self.net + (times - 1) * added)

    def _added_by(self, actions: np.ndarray) -> np.ndarray:
        """Return, by action and job, the job's worth less what it would be without that action.

        The action's own jobs lose all of theirs. Other work against the same failures has more to
        prevent, so it is valued again, on the lines where it is credited after them.
        """
        jobs, worth, is_own = self.jobs, self.value.worth, self.action == actions[:, None]
        turn = np.where(self.is_renewal, -1, jobs.day)
        first_turn = np.full((len(actions), len(jobs)), np.inf)
        np.minimum.at(first_turn, (actions.searchsorted(self.action), jobs.schedule), turn)
        acts_on = np.ones((len(actions), self.value.prevented.shape[1]), bool)  # This is by kind.
        for place in np.flatnonzero(actions != RENEWAL):
            if not self.planned.actions[actions[place]].device:
                acts_on[place] = self.model.actions[actions[place]].reduction > 0
        overlaps = acts_on @ acts_on.T @ is_own
        follows = ~is_own & overlaps & (turn >= first_turn[:, jobs.schedule])
        row, schedule = np.nonzero([jobs.total(one) for one in follows])
        added = is_own * worth
        if len(row):
            copies, source = jobs.copies(schedule)
            stays = ~is_own[row[copies.schedule], source]
            others, source = copies.keeping(stays), source[stays]
            without = value(others, self.model, self.prices, self.table.on_time_day[source])
            added[row[others.schedule], source] = worth[source] - without.worth
        return np.asarray(added)

    def at_repair_cost(self, times: float) -> np.ndarray:
        """Scale all that a failure costs but its customer-minutes."""
        whole = self._economics.failure_cost
        return self._repriced(
            more_prevented=(times - 1) * self.prevented * (1 - self.value.minutes_share),
            later=self._later(failure_cost=times * whole + (1 - times) * self._wear_minutes_cost),
        )

    def at_minute_price(self, price: float) -> np.ndarray:
        """Price the customer-minutes of the failures, and those of the work's own outages."""
        more, economics = price / self.minute_price - 1, self._economics
        more_outage = more * self.minutes_share_of_outage
        return self._repriced(
            more_prevented=more * self.prevented * self.value.minutes_share,
            more_cost=more_outage * (self.outage - self.table.outage_saved),
            later=self._later(
                failure_cost=economics.failure_cost + more * self._wear_minutes_cost,
                renewal_cost=economics.renewal_cost + (more_outage * self.outage)[self.is_renewal],
            ),
        )

    def at_job_cost(self, times: float) -> np.ndarray:
        """Scale the price of the work, and of later renewals too, but not that of its outages."""
        more = (times - 1) * self.work_price
        later = self._later(renewal_cost=self._economics.renewal_cost + more[self.is_renewal])
        return self._repriced(more_cost=more, later=later)

    def _repriced(
        self,
        *,
        later: np.ndarray,
        more_prevented: np.ndarray | float = 0.0,
        more_cost: np.ndarray | float = 0.0,
    ) -> np.ndarray:
        cost = self.value.cost + more_cost * self.discount
        return np.asarray(self.prevented + more_prevented + later - cost)

    def at_discount_rate(self, rate: float) -> np.ndarray:
        before, by_period = self.model.timeline, self.value.cost_by_period
        after = replace(before, decay_per_day=decay_per_day(rate))
        growth = by_period @ after.period_discount / (by_period @ before.period_discount + TINY)
        cost = self.value.cost / self.discount * after.discount(self.jobs.day)
        later = self._later(decay_per_day=after.decay_per_day)
        return np.asarray(self.prevented * growth + later - cost)

    def with_storms(self, times: float) -> np.ndarray:
        return self._with_more_failures((times - 1) * self.model.lines[0].group.is_storm)

    def with_unknown_spread(self, share: float) -> np.ndarray:
        """Spread each line's unknown causes over its known ones, in proportion to their rates.

        They keep their own cost, and those of storm days stay on storm days.
        """
        group = self.model.lines[0].group
        is_unknown = np.array([kind.family == UNKNOWN for kind in group.kinds])
        same_days = group.is_storm == group.is_storm[:, None]
        rate, cost = self.model.usual_per_day[self.line], self.prices.failure_cost[self.line]
        unknown_cost, known = (rate * cost * is_unknown) @ same_days, rate * ~is_unknown @ same_days
        more = np.divide(unknown_cost, known * cost, out=0 * cost, where=known * cost > 0)
        return self._with_more_failures(share * np.where(is_unknown & (known > 0), -1, more))

    def _with_more_failures(self, more: np.ndarray) -> np.ndarray:
        """Add the share `more` to each kind. A line's wear, and so a renewal's worth, stays."""
        return np.asarray(self.net + (self.value.prevented * more).sum(axis=1) * ~self.is_renewal)

    @cached_property
    def _economics(self) -> Economics:
        """Return the long run of the unit of each renewal."""
        return self.prices.economics[self.units]

    @cached_property
    def _wear_minutes_cost(self) -> np.ndarray:
        """Return the part of the long run's cost of a failure that is for its customer-minutes."""
        return np.asarray(self.minutes_cost[self.is_renewal] * self.prices.left_by_past[self.units])

    @cached_property
    def _end_age_days(self) -> np.ndarray:
        """Return, by renewal, its unit's age at the plan's end: with it, and with earlier ones."""
        renewals = self.jobs.keeping(self.is_renewal)
        days = renewals.days_by_work()[np.cumsum(~renewals.is_repeat) - 1]
        end_day = self.model.timeline.plan_edge_days[-1:]
        return np.column_stack(
            [
                self._economics.ageing.run(np.where(is_done, days, np.inf), end_day).age_days
                for is_done in (days <= renewals.day[:, None], days < renewals.day[:, None])
            ]
        )

    def _later(self, **changed: Any) -> np.ndarray:
        """Return the worth of the younger age that each job leaves, in a changed long run."""
        later = np.zeros(len(self.net))
        if len(self.units):
            economics = replace(self._economics, **changed)
            later[self.is_renewal] = age_costs(
                self.units, self._end_age_days, economics, self.model
            )
        return later
