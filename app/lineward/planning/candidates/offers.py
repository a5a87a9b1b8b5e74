"""Where and when each work may be done, and what a job of it needs. These are the plan's rules.

A slot is a day on which the search may put a job, and stands for the days until the next one.
"""

import math
from collections.abc import Sequence
from dataclasses import replace
from functools import cached_property
from typing import NamedTuple

import numpy as np

from lineward.analysis.failures.months import month_edges
from lineward.domain.plans.budget_years import BUDGET_DAYS
from lineward.domain.plans.plan import PlanRequest
from lineward.domain.register.actions import open_months
from lineward.domain.register.lines import USUAL_RENEWAL_CREW_DAYS
from lineward.domain.register.network import TIE
from lineward.domain.register.working_days import ROUNDING_DAYS
from lineward.planning.candidates.cycles import cycles_of, share_done
from lineward.planning.candidates.marks import excluded_work, pinned_scopes, pinned_work
from lineward.planning.candidates.zone_items import zone_items
from lineward.planning.valuing.last_year import LastYear
from lineward.planning.valuing.planned_fleet import PlannedFleet
from lineward.planning.valuing.rates import RENEWAL
from lineward.planning.valuing.schedules import WHOLE, Schedules
from lineward.planning.workdays import ALL_MONTHS, Workdays
from lineward.support.text.names import name_key

_LEAST_SHARE = 0.05
"""A smaller untreated rest of a line is no job of its own."""

_WEEKLY_BELOW_DAYS = 90
_LONGEST_WEEKLY_PLAN_DAYS = 2 * BUDGET_DAYS
"""Slots are weekly where some best interval is below the first, in a plan of up to the second."""
_WEEK_STARTS = (0, 7, 15, 22)


class Needs(NamedTuple):
    """What some jobs need. The arrays broadcast against one another.

    `line` is a place among the planned lines, and `action` one among the plan's actions, or
    `RENEWAL`. A job treats a `share` of its line, and holds so many `crews` at once for its whole
    `working_days`.
    """

    line: np.ndarray
    action: np.ndarray
    share: np.ndarray
    price: np.ndarray
    crews: np.ndarray
    working_days: np.ndarray


class Offers:
    """The rules of one request. Arrays are by work, as `RateModel` numbers it, and then by slot.

    slot_days    by slot alone, its day from the plan's start
    months       by action, with the renewals last, the months of the year in which it may be done
    gap_days     the least time between two jobs, unless both are pinned
    best_days    the best time between two jobs; NaN for work that is not repeated on a cycle
    last_day     the day of the last such work on record, or minus infinity
    is_needed    whether enough of the line lacks the work
    is_open      whether a job may be chosen there, if the crews have the time
    pins         the planner's, by work and day
    is_wanted    by line, whether a goal may call for work there that does not pay
    is_marked    whether the planner has pinned or excluded the work
    items        what the jobs on lines with zones are made of
    scope        that of the job which stands for the work: the whole line, or else its best part
    open_from    by item, the day from which past work lets it be done
    """

    def __init__(
        self,
        planned: PlannedFleet,
        request: PlanRequest,
        workdays: Workdays,
        is_wanted: np.ndarray | bool = False,
        last_year: LastYear | None = None,
    ) -> None:
        self.planned, self.model, self.prices = planned, planned.model, planned.prices
        self.workdays = workdays
        self.is_wanted = np.broadcast_to(is_wanted, len(planned.registered))
        self.months = [*(frozenset(open_months(one.months)) for one in planned.actions), ALL_MONTHS]
        self.pins = pinned_work(planned, request, workdays, self.months)
        resting = set(map(name_key, request.resting))
        self._resting = frozenset(n for n, one in enumerate(planned.actions) if one.key in resting)
        self.items = zone_items(planned, self.is_wanted, last_year, self._resting)
        self.scope = self.items.best_jobs.scope
        self.pin_scopes = pinned_scopes(planned, self.pins, self.scope)
        self._most_crews = min(request.crews or math.inf, request.jobs_per_month or math.inf)
        self.slot_days = self._slot_days()
        self.year_of_slot = workdays.budget_years.of_day(self.slot_days)

        count, slots = len(self.model.line_of_work), len(self.slot_days)
        self.gap_days, self.best_days, self.last_day = np.zeros((3, count))
        self.is_needed = np.ones((count, slots), bool)
        # Only past work makes a job's share less than the whole line, so most work has row 0.
        self._shares, self._share_row = np.ones((1, slots)), np.zeros(count, int)
        self._add_renewals()
        for action in range(len(planned.actions)):
            self._add_action(action)

        self._close_zones()

        excluded = excluded_work(planned, request, workdays)
        self.is_marked = np.isin(np.arange(count), [work for work, _ in (*excluded, *self.pins)])
        self.is_open = self._open_slots(excluded)

    @property
    def has_frequent_renewals(self) -> bool:
        return bool((self.prices.economics.interval_days < _WEEKLY_BELOW_DAYS).any())

    def _slot_days(self) -> np.ndarray:
        """Return the first day of the plan, of each month and of each year, and the pins' days."""
        as_of, horizon_days = self.model.as_of, self.workdays.horizon_days
        days = month_edges(as_of, as_of + horizon_days)[:-1] - as_of
        if self.has_frequent_renewals and horizon_days <= _LONGEST_WEEKLY_PLAN_DAYS:
            by_week = days[:, None] + _WEEK_STARTS
            days = by_week[by_week < np.append(days[1:], horizon_days)[:, None]]
        year_starts = self.workdays.budget_years.start_days
        return np.union1d(days, [*year_starts, *(day for _, day in self.pins)])

    def _add_renewals(self) -> None:
        work, economics = self.model.work_of(RENEWAL), self.prices.economics
        self.gap_days[work] = np.maximum(economics.least_gap_days, 1)
        self.best_days[work] = np.where(economics.ageing.lasts, np.nan, economics.interval_days)
        last_day = np.array([unit.past.last_renewal_day for unit in self.planned.units])
        self.last_day[work] = last_day - self.model.as_of
        has_waited = self.slot_days >= (self.last_day[work] + economics.least_gap_days)[:, None]
        is_wanted = self.is_wanted[self.model.line_of_work[work]]
        self.is_needed[work] = (economics.pays | is_wanted)[:, None] & has_waited

    def _add_action(self, action: int) -> None:
        model, work = self.model, self.model.work_of(action)
        past = self.planned.past_work(action)
        loss_per_day = model.usual_per_day * self.prices.failure_cost
        saved_per_day, extent = loss_per_day @ model.actions[action].reduction, np.ones(len(work))
        if not self.items.last_year:  # The worst zones have the shortest cycle, and so set the gap.
            best = self.items.best_jobs
            saved_per_day = np.where(self.items.is_zoned[work], best.per_day[work], saved_per_day)
            extent = model.scopes.extent(best.scope[work])
        self.best_days[work], self.gap_days[work] = cycles_of(
            past,
            saved_per_day=saved_per_day,
            job_cost=self.prices.whole_cost(work, extent),
            decay_per_day=model.timeline.decay_per_day,
        )
        self.last_day[work] = past.work.last_day(len(work)) - model.as_of
        lines, row = np.unique(past.work.line, return_inverse=True)
        past, work = replace(past, work=replace(past.work, line=row)), work[lines]
        rest = 1 - share_done(past, self.gap_days[work], model.as_of + self.slot_days)
        self.is_needed[work] = rest >= _LEAST_SHARE
        # Where no work is needed only a pin gives a job, and that treats the whole line.
        self._share_row[work] = len(self._shares) + np.arange(len(work))
        self._shares = np.vstack([self._shares, np.where(rest >= _LEAST_SHARE, rest, 1)])

    def _close_zones(self) -> None:
        """Work on zones is needed once past work has left one of them open to it."""
        items, first_day = self.items, np.full(len(self.scope), np.inf)
        self.open_from = items.open_from(self.gap_days)
        np.minimum.at(first_day, items.work, self.open_from)
        work = np.flatnonzero(np.isfinite(first_day) & (first_day > 0))
        self.is_needed[work] &= self.slot_days >= first_day[work, None]
        self.last_day[work] = np.maximum(self.last_day[work], items.best_jobs.last_day[work])

    def fresh_share(self, work: np.ndarray) -> np.ndarray:
        """Return, by work and slot, the share of a job's worth that unnamed past work leaves."""
        rest = self.share(work, scope=WHOLE)
        age_days = self.slot_days - self.last_day[work, None]
        return np.where(rest < 1, rest, self.new_share(work[:, None], age_days))

    def new_share(self, work: np.ndarray, age_days: np.ndarray) -> np.ndarray:
        """Return the share of a job's worth that is new, so long after the last.

        Lasting work is not repeated until that is 1.
        """
        actions = self.model.actions
        fading_days = np.array([one.treatment.lasts_days * one.treatment.fades for one in actions])
        fading_days = np.maximum(fading_days[self.model.action_of_work[work]], 1)
        return np.asarray(1 - np.maximum(1 - age_days / fading_days, 0) ** 2)

    def _open_slots(self, excluded: Sequence[tuple[int, int]]) -> np.ndarray:
        model = self.model
        is_open = self.is_needed & ~np.isnan(self.prices.price_per_share)[:, None]
        in_months = [self.workdays.is_open(months, self.slot_days) for months in self.months]
        is_open &= np.array(in_months)[model.action_of_work]
        for number, action in enumerate(self.planned.actions):
            if number in self._resting:
                is_open[model.work_of(number)] = False
            if action.is_rebuild:
                is_rebuilt = ~self.is_needed[model.work_of(number)][model.line_of_work]
                is_open &= (
                    ~is_rebuilt | np.append(self.items.is_device, False)[model.action_of_work, None]
                )
        for work, year in excluded:
            is_open[work, self.year_of_slot == year] = False
        for (work, day), scope in zip(self.pins, self.pin_scopes.tolist(), strict=True):
            is_near = np.abs(self.slot_days - day) < self.gap_days[work]
            in_year = self.year_of_slot == self.workdays.budget_years.of_day(day)
            is_open[work, is_near if scope == WHOLE else in_year] = False
        is_open[self.items.is_zoned & (self.scope == WHOLE)] = False
        return np.asarray(is_open)

    def slot_of(self, days: np.ndarray) -> np.ndarray:
        """Return the slot that stands for each of these days."""
        return np.asarray(self.slot_days.searchsorted(days, side="right") - 1)

    def share(
        self,
        work: np.ndarray,
        slot: np.ndarray | slice = slice(None),
        scope: np.ndarray | int | None = None,
    ) -> np.ndarray:
        """Return the part of its line that each job would treat: in its slot, or in every one.

        With no `scope`, it is the job that stands for the work.
        """
        extent = self.model.scopes.extent(np.asarray(self.scope[work] if scope is None else scope))
        extent = extent[..., None] if isinstance(slot, slice) else extent
        return np.asarray(self._shares[self._share_row[work], slot] * extent)

    def with_jobs(
        self,
        schedules: Schedules,
        schedule: np.ndarray,
        work: np.ndarray,
        slot: np.ndarray,
        scope: np.ndarray | int | None = None,
    ) -> Schedules:
        """Return the schedules with these jobs added."""
        scope = self.scope[work] if scope is None else scope
        share = self.share(work, slot, scope)
        return schedules.adding(schedule, work, self.slot_days[slot], share, scope)

    def crew_days(
        self, work: np.ndarray, share: np.ndarray, scope: np.ndarray | int | None
    ) -> np.ndarray:
        """Return the crew-days of each job, before they are rounded up."""
        fixed, per_share = self._crew_days
        if any(one.device == TIE for one in self.planned.actions):  # A long tie only costs more.
            scope = np.asarray(self.scope[work] if scope is None else scope)
            share = share * self.model.scopes.ties_per_extent(scope)
        return np.asarray(fixed[work] + per_share[work] * share)

    @cached_property
    def _crew_days(self) -> tuple[np.ndarray, np.ndarray]:
        actions, length_km = self.planned.actions, np.nan_to_num(self.planned.length_km)
        of_units = [days or USUAL_RENEWAL_CREW_DAYS for days in self.planned.renewal_crew_days]
        per_line = np.repeat([one.crew_days_per_line or 0 for one in actions], len(length_km))
        by_length = np.outer([one.crew_days_per_km or 0 for one in actions], length_km)
        by_length += np.array([one.crew_days_each or 0 for one in actions])[:, None]
        return np.append(of_units, per_line), np.append(np.zeros(len(of_units)), by_length)

    def needs(
        self, work: np.ndarray, share: np.ndarray, scope: np.ndarray | int | None = None
    ) -> Needs:
        """Return what each job needs.

        An action that one crew cannot finish within a year, or within the longest stretch that is
        open to it, is shared among enough crews to do it in half that time. That leaves the line
        free for other work. Each crew's part counts among the jobs of a month, so there are no more
        parts than a month allows. A renewal is never shared.
        """
        action = self.model.action_of_work[work]
        days = np.maximum(np.ceil(self.crew_days(work, share, scope) - ROUNDING_DAYS), 1)
        longest = np.array([self.workdays.longest(months) for months in self.months])[action]
        enough = np.minimum(np.ceil(days / np.maximum(longest // 2, 1)), self._most_crews)
        crews = np.where((days > longest) & (action != RENEWAL), enough, 1).astype(int)
        line, price = self.model.line_of_work[work], self.prices.price(work, share)
        return Needs(line, action, share, price, crews, np.ceil(days / crews).astype(int))

    def may_begin(self, needs: Needs, starts: np.ndarray) -> np.ndarray:
        """Return, by job and start, whether the job's days would all be open to it.

        The `needs` have a row for each job. It must end before its line is retired.
        """
        length, starts = np.broadcast_arrays(needs.working_days, starts)
        may_begin = np.zeros(length.shape, bool)
        for action in np.unique(needs.action).tolist():
            own = needs.action[:, 0] == action
            may_begin[own] = self.workdays.may_begin(self.months[action], length[own], starts[own])
        retires_at = self.workdays.day.searchsorted(self.model.retired_days[needs.line])
        return may_begin & (
            (starts + length <= retires_at) | (retires_at == len(self.workdays.day))
        )

    @cached_property
    def overlaps(self) -> np.ndarray:
        """Return whether two actions prevent some of the same failures, with the renewals last.

        A rebuild overlaps all other work, and a device all other actions.
        """
        actions = self.model.actions[: self.model.planned_actions]
        acts_on = np.zeros((len(actions) + 1, self.model.wear_mix.shape[1]), int)
        for number, action in enumerate(actions):
            acts_on[number] = (action.reduction > 0) | self.items.is_device[number]
        return np.asarray((acts_on @ acts_on.T > 0) | self.is_rebuild | self.is_rebuild[:, None])

    @cached_property
    def is_rebuild(self) -> np.ndarray:
        """Return, by action and then for renewals, whether the work replaces the line."""
        return np.array([*(action.is_rebuild for action in self.planned.actions), False])

    def is_pinned(self, schedules: Schedules) -> np.ndarray:
        """Return, by job, whether a pin holds it."""
        days = self.workdays.horizon_days
        pins = [work * days + day for work, day in self.pins]
        return np.isin(schedules.work * days + schedules.day, pins)

    def closed_from(self, schedules: Schedules) -> np.ndarray:
        """Return, by job, the day from which a rebuild of its line makes it pointless; or infinity.

        That is the first day of the rebuild's year. zone_rules.py sees to rebuilds of zones.
        """
        is_rebuild = self.is_rebuild[self.model.action_of_work[schedules.work]]
        jobs = np.flatnonzero(is_rebuild & (schedules.scope == WHOLE))
        jobs = jobs[np.argsort(-schedules.day[jobs], kind="stable")]  # The earliest is set last.
        day, work = np.full(len(schedules), np.inf), np.full(len(schedules), -1)
        years = self.workdays.budget_years
        day[schedules.schedule[jobs]] = years.start_day(years.of_day(schedules.day[jobs]))
        work[schedules.schedule[jobs]] = schedules.work[jobs]
        return np.where(schedules.work == work[schedules.schedule], np.inf, day[schedules.schedule])

    def without_pointless(self, schedules: Schedules) -> Schedules:
        """Return the schedules less the jobs that a rebuild makes pointless, unless pinned."""
        is_in_time = schedules.day < self.closed_from(schedules)
        return schedules.keeping(is_in_time | self.is_pinned(schedules))
