"""Why a work that has a price got no job in the fleet's plan.

It is put to the plan's rules in turn, then to its line's other jobs, and then to the limits. The
first that it fails is the reason, so lifting that one either brings the job in or shows the next.
"""

from functools import cached_property

import numpy as np

from lineward.domain.notes.codes import Why
from lineward.domain.notes.note import Note
from lineward.domain.plans.goals import SAIDI, TARGET
from lineward.domain.plans.plan import RENEWAL, Mark, Plan
from lineward.domain.register.actions import RENEWAL_NAME
from lineward.domain.register.network import REMOTE_SWITCH
from lineward.planning.candidates.marks import excluded_work
from lineward.planning.notes.weighed_job import CLEARLY_LESS, ROUNDING, WeighedJob
from lineward.planning.valuing.schedules import WHOLE, Schedules
from lineward.planning.valuing.value import present_cost
from lineward.support.text.names import name_key


def cost_of_each(plan: Plan, cost: float) -> Note:
    """Return what a job costs for each unit of loss that it avoids in the target's year."""
    assert plan.request.target
    in_minutes = plan.request.target.index == SAIDI
    return Note(Why.COST_OF_EACH, cost=cost, in_minutes=in_minutes, currency=plan.currency)


class LeftOut(WeighedJob):
    """Such a job, with the reason why it is out."""

    def why(self) -> Note:
        if barred := self._by_standing_rules() or self._by_worth() or self._by_days():
            return barred
        return self._by_target() if self.last_year else self._by_others()

    # The rules

    def _by_standing_rules(self) -> Note | None:
        """Return what rules the work out whatever it is worth."""
        offers, work, standing = self.offers, self.work, self.solution.standing
        loses = self.ratio <= 1 and not (self.plan.too_short or self.last_year)
        if name_key(self.name) in map(name_key, self.solution.request.resting):
            return Note(Why.SWITCHED_OFF, loses=loses)
        if not self.is_due.any():
            for one in (*standing.counted_done(), *standing.put_off()):
                mark = Mark(one.job.line_id, one.component, one.job.due, one.job.action)
                is_such_work = one.job.action or one.job.work == RENEWAL
                if is_such_work and mark.names(self.registered.id, self.component, self.name):
                    return Note(Why.ON_THE_CALENDAR)
        if self.is_renewal and not (offers.prices.economics.pays[work] or self.last_year):
            return None
        if not offers.is_needed[work].any() and np.isfinite(offers.last_day[work]):
            return Note(Why.DONE_RECENTLY, day=self._date(offers.last_day[work]))
        for action in np.flatnonzero(offers.is_rebuild).tolist() if not self.device else ():
            rebuild = self.model.work_of(action)[self.line]
            if not offers.is_needed[rebuild].any() and np.isfinite(offers.last_day[rebuild]):
                name, day = self.planned.actions[action].name, self._date(offers.last_day[rebuild])
                return Note(Why.REBUILT, action=name, day=day)
        if not offers.is_needed[work].any():
            return Note(Why.ZONES_REBUILT)
        if self._is_excluded.all():
            return Note(Why.EXCLUDED, loses=loses)
        return None

    @cached_property
    def _is_excluded(self) -> np.ndarray:
        """Return, by slot, whether the planner keeps the work out."""
        excluded = excluded_work(self.planned, self.solution.request, self.offers.workdays)
        years = [year for work, year in excluded if work == self.work]
        return np.isin(self.offers.year_of_slot, years)

    def _by_worth(self) -> Note | None:
        """Return why the work would not pay, even with no other job on its line."""
        model, work = self.model, self.work
        if self.is_wanted.any() or (not self.is_renewal and self._gain_alone > 0):
            return None
        if self.is_renewal:
            economics = self.offers.prices.economics
            if economics.pays[work]:
                due_day = economics.best_age_days[work, 0] - model.ageing.age_days[work]
                return Note(Why.RENEWAL_NOT_DUE, year=self._date(min(due_day, 365_000)).year)
            if not self.worth:
                return Note(Why.RENEWAL_PREVENTS_NOTHING)
            if self.ratio > 1:
                return Note(Why.RENEWAL_ONLY_ONCE)
        elif (
            self.device == REMOTE_SWITCH
            and self.planned.fleet.register.settings.remote_switch_min is None
        ):
            return Note(Why.NO_REMOTE_TIME)
        elif self.planned.basis.used[self.action].reduction and not (
            model.usual_per_day[self.line] @ model.actions[self.action].reduction
        ):
            return Note(Why.NO_SUCH_FAILURES, causes=self.planned.actions[self.action].causes)
        return self._does_not_pay()

    def _does_not_pay(self) -> Note:
        last_day = self.offers.last_day[self.work]
        return Note(
            Why.DOES_NOT_PAY,
            worth=self.known(self.worth),
            cost=self.price,
            outage=self.offers.prices.outage_cost[self.work] * self.share,
            last_done=self._date(last_day) if np.isfinite(last_day) and self.name else None,
            retired_on=self.registered.retired_on,
            currency=self.plan.currency,
        )

    def _by_days(self) -> Note | None:
        """Return why no day is open to the work when it would pay, whatever else is planned."""
        offers, workdays = self.offers, self.offers.workdays
        if not self.is_wanted.any() or self._open_starts.any():
            return None
        if self._is_excluded[self.is_wanted].all():
            return Note(Why.EXCLUDED, loses=False)
        if not self.is_due.any():
            return Note(Why.OUT_OF_SEASON_IN_PLAN)
        months, days = offers.months[self.action], self.needs.working_days[0]
        if workdays.may_begin(months, days, self.starts[self.is_due[self.slot_of_start]]).any():
            return Note(Why.RETIRED, day=self.registered.retired_on)
        return Note(Why.TOO_LONG, crews=self.task.crews, days=self.task.length)

    # The line's other jobs

    @cached_property
    def _rivals(self) -> tuple[Schedules, np.ndarray]:
        """Return the line's schedule, and by job whether it acts on some of the same failures."""
        own = self.solution.timetable.jobs[np.array([self.line])]
        action = self.model.action_of_work[own.work]
        # A renewal and an action both prevent failures from wear.
        by_wear = self.model.is_renewal[own.work] != self.is_renewal
        if not self.is_renewal:
            by_wear &= self._acts_on_wear(self.action)
        else:
            by_wear &= np.array([self._acts_on_wear(one) for one in action], bool)
        return own, self.offers.overlaps[self.action, action] | by_wear

    def _acts_on_wear(self, action: int) -> bool:
        return bool(
            action >= 0 and self.model.wear_mix[self.line] @ self.model.actions[action].reduction
        )

    def _added_to(self, jobs: Schedules) -> Schedules:
        return self.offers.with_jobs(jobs, *np.array([[0], [self.work], [self.slot]]))

    def _gain(self, before: Schedules, beside: Schedules) -> float:
        """Return what the job and those `beside` it save over those `before`, on its own day."""
        both = Schedules.joined([before, self._added_to(beside)])
        cost_before, cost = present_cost(both, self.model, self.offers.prices)
        return float(cost_before - cost) / self.discount

    @cached_property
    def _gain_alone(self) -> float:
        own, is_rival = self._rivals
        rest = own.keeping(~is_rival)
        return self._gain(rest, rest)

    def _making_room(self, own: Schedules, gives_way: np.ndarray) -> tuple[Schedules, Schedules]:
        """Return what stays of the line's jobs, and what leaves. Rivals keep their other zones."""
        offers, scopes = self.offers, self.model.scopes.each
        zones = set(scopes[offers.scope[self.work]].members)
        parts = [own.keeping(~gives_way), own.keeping(gives_way & (own.scope == WHOLE))]
        for job in np.flatnonzero(gives_way & (own.scope != WHOLE)).tolist():
            rival, work = scopes[own.scope[job]], own.work[[job]]
            in_way = zones.intersection(rival.members)
            if rival.device or self.device:
                in_way = set(rival.members) if rival.device and self.device else set()
            for part, members in enumerate((set(rival.members) - in_way, in_way)):
                if members:
                    scope, slot = (
                        offers.items.scope(work.item(), [*members]),
                        offers.slot_of(own.day[[job]]),
                    )
                    share = offers.share(work, slot, scope)
                    parts[part] = parts[part].adding(0 * work, work, own.day[[job]], share, scope)
        return parts[0], parts[1]

    def _by_rebuild(self) -> Note | None:
        """Return the reason, if the plan rebuilds the line in the job's year or before it."""
        own, _ = self._rivals
        years = self.offers.workdays.budget_years.of_day(own.day)
        for action in self.model.action_of_work[own.work[years <= self.year]].tolist():
            if self.offers.is_rebuild[action] and not self.offers.items.is_zoned[self.work]:
                return Note(Why.REBUILD_PLANNED, action=self.planned.actions[action].name)
        return None

    def _by_target(self) -> Note:
        """Return why the least spend that reaches a target does without the job.

        The target's shadow price is what the plan pays for one more unit of loss avoided.
        """
        assert self.last_year
        if barred := self._by_rebuild():
            return barred
        solution, (own, _) = self.solution, self._rivals
        avoided = self.last_year.avoided(Schedules.joined([own, self._added_to(own)]))
        if (more := avoided[1] - avoided[0]) <= ROUNDING * self.last_year.baseline[self.line]:
            return Note(Why.NO_HELP_TO_TARGET)
        each, last_each = self.price / more, solution.shadow_prices(TARGET).max()
        is_dearer = CLEARLY_LESS * each > last_each
        is_reached = self.last_year.avoided(solution.timetable.jobs).sum() >= solution.goals.needed
        if not (is_reached and is_dearer):
            limit = self._by_limits(self.price, last_each * more - self.price)
            if not is_reached or limit.code is not Why.TOO_CLOSE_TO_TELL:
                return Note(
                    Why.LIMIT_BEFORE_TARGET, limit=limit, each=cost_of_each(self.plan, each)
                )
        return Note(
            Why.TARGET_REACHED_CHEAPER,
            each=cost_of_each(self.plan, each),
            last_each=last_each if is_dearer and last_each > ROUNDING * each else None,
            currency=self.plan.currency,
        )

    def _by_others(self) -> Note:
        """Return how the line's own jobs, or else the limits that all lines share, keep it out."""
        own, is_rival = self._rivals
        is_rebuild = self.offers.is_rebuild[self.model.action_of_work[own.work]]
        years, barred = self.offers.workdays.budget_years, self._by_rebuild()
        is_rebuild &= own.scope == WHOLE
        rebuilds = self.offers.is_rebuild[self.action] and not self.zones
        is_exclusive = barred or (rebuilds and is_rival.any())
        if self.ratio > 1 and not is_exclusive:
            return self._by_limits(self.price, self.price * (self.ratio - 1))
        if self._gain_alone <= 0:
            return self._does_not_pay()

        rivals = [
            self.planned.actions[action].name if action >= 0 else RENEWAL_NAME
            for action in np.unique(self.model.action_of_work[own.work[is_rival]]).tolist()
        ]
        pins = [key.work for key, *_, pin, _ in self.solution.timetable.placed if pin]
        gives_way = is_rival & ~np.isin(own.work, pins)
        if self.offers.is_rebuild[self.action]:
            gives_way &= years.of_day(own.day) >= self.year
        staying, leaving = self._making_room(own, gives_way)
        gain = self._gain(own, staying)
        if gain > 0 and not (is_rebuild & ~gives_way).any():
            price = self.offers.prices.price
            freed = price(own.work, own.share).sum() - price(staying.work, staying.share).sum()
            limit = self._by_limits(self.price - freed, gain, leaving)
            return Note(
                Why.DEARER_THAN_RIVAL,
                rivals=rivals,
                gain=self.known(gain),
                more=max(self.price - freed, 0),
                limit=limit,
                currency=self.plan.currency,
            )
        if self.ratio > 1 and not barred:
            return Note(
                Why.RIVALS_SAVE_MORE,
                rivals=rivals,
                more=self.known(-gain),
                currency=self.plan.currency,
            )
        whole_cost = self.offers.prices.whole_cost(np.array(self.work), self.share)
        if reason := barred or self._by_size():
            return reason
        return Note(
            Why.SAME_FAILURES,
            rivals=rivals,
            alone=self.known(self._gain_alone + whole_cost),
            currency=self.plan.currency,
        )
