"""Each action as the plan offers it: on which lines, in which slots, and at what price.

Lasting work is offered on the part of a line that earlier work does not cover. Fading work is
offered on the whole line once the last work is a best cycle old, and until then on the rest. A job
on the share x of a line has

    price         = cost per line + x · length · cost per km
    outage cost   = x · the worth of the supply that is lost in the action's outage hours
"""

from collections.abc import Sequence
from dataclasses import dataclass, replace
from functools import cached_property

import numpy as np

from lineward.analysis.effects.past_jobs import Treatment
from lineward.analysis.fleet.past_actions import PastAction
from lineward.analysis.fleet.snapshot import Fleet
from lineward.domain.plans.plan import Mark
from lineward.domain.register.actions import Action, open_months
from lineward.domain.register.working_days import whole_days
from lineward.planning.actions.timeline import Timeline
from lineward.planning.actions.worth import Offer, best_cycle_days
from lineward.planning.marks import Marks, refusal
from lineward.planning.pricing import Prices
from lineward.planning.sources import LEAST_SHARE_OF_INTERVAL
from lineward.support.text.names import name_key

_LEAST_SHARE = 0.05
"""A smaller untreated rest of a line is no job of its own."""
_GRACE_DAYS = 1
"""So that work that lasts a year may be done again on the same date."""
_HALF_A_MONTH_DAYS = 15
"""Slots are a month apart, so the one nearest to a cycle's end can come this much before it."""


@dataclass(frozen=True)
class PlanScope:
    """The planned lines and the plan's slots.

    `prices` and `length_km` are by line. A length is NaN where it is unknown.
    """

    fleet: Fleet
    prices: Sequence[Prices]
    length_km: np.ndarray
    timeline: Timeline
    marks: Marks

    @property
    def line_numbers(self) -> list[int]:
        """By line, its place in the fleet."""
        return [line_prices.line for line_prices in self.prices]

    def coverage(self, treatment: Treatment, days_ahead: np.ndarray) -> np.ndarray:
        """By line and day, the coverage by past work on these days from the plan's start."""
        shape = (len(self.fleet.lines), len(days_ahead))
        days = np.broadcast_to(self.fleet.history.as_of + days_ahead, shape)
        return np.asarray(treatment.coverage(days)[self.line_numbers])

    def younger_than(self, treatment: Treatment, age_days: np.ndarray) -> Treatment:
        """The past work that is younger, when the plan starts, than each line's `age_days`."""
        since_day = np.full(len(self.fleet.lines), np.inf)
        since_day[self.line_numbers] = self.fleet.history.as_of - age_days
        return replace(treatment, work=treatment.work.since(since_day))

    def last_day(self, treatment: Treatment) -> np.ndarray:
        """By line, the day number of its last work; minus infinity if it has had none."""
        return treatment.work.last_day(len(self.fleet.lines))[self.line_numbers]

    def line_of(self, mark: Mark) -> int | None:
        """None if the mark's line is not planned."""
        marked_number = self.fleet.number.get(mark.line_id)
        for line, line_prices in enumerate(self.prices):
            if line_prices.line == marked_number:
                return line
        return None


@dataclass(frozen=True)
class Terms:
    """An offer, and when it may be taken.

    needed       by line and slot, whether enough of the line lacks the work
    allowed      by line and slot, whether the plan may choose a job there, if it takes no time
    fits         by line and slot, whether that year has an open stretch as long as the job
    pins         by line and slot, those of the planner
    months       those of the year in which the work may be done
    gap_days     by line, the least time between two jobs
    cycle_days   by line, the best time between two jobs of fading work; NaN for lasting work
    """

    offer: Offer
    needed: np.ndarray
    allowed: np.ndarray
    fits: np.ndarray
    pins: dict[tuple[int, int], Mark]
    months: frozenset[int]
    gap_days: np.ndarray
    cycle_days: np.ndarray

    @cached_property
    def pinned(self) -> np.ndarray:
        """By line and slot."""
        pinned = np.zeros(self.allowed.shape, bool)
        for line, slot in self.pins:
            pinned[line, slot] = True
        return pinned


@dataclass(frozen=True)
class _Repeats:
    """When an action comes round again. The first three are as in `Terms` and `Offer`.

    `share_done` is, by line and slot, the part of the line that needs no new job yet.
    """

    gap_days: np.ndarray
    cycle_days: np.ndarray
    kept_coverage: np.ndarray
    share_done: np.ndarray


def terms_of(
    past: PastAction, reduction: np.ndarray, loss_per_day: np.ndarray, scope: PlanScope
) -> Terms:
    """`reduction` is by kind of cause, and `loss_per_day` by line and kind."""
    action = past.action
    cost_per_line = action.cost_per_line or 0.0
    cost_of_length = np.nan_to_num(scope.length_km) * (action.cost_per_km or 0.0)
    outage_cost = _outage_cost(action, scope)
    past_coverage = scope.coverage(past.treatment, scope.timeline.middle_days)
    if action.fades:
        repeats = _fading_repeats(
            past.treatment,
            scope,
            saved_per_day=loss_per_day @ reduction,
            job_cost=cost_per_line + cost_of_length + outage_cost,
        )
    else:
        repeats = _lasting_repeats(past.treatment, scope, past_coverage)
    needs_work = repeats.share_done <= 1 - _LEAST_SHARE
    # Where no work is needed only a pin gives a job, and that treats the whole line.
    share = np.where(needs_work, 1 - repeats.share_done, 1.0)
    offer = Offer(
        lasts_days=action.lasts_days,
        fades=action.fades,
        reduction=reduction,
        strength=scope.timeline.strength(action.lasts_days, action.fades),
        past_coverage=past_coverage,
        kept_coverage=repeats.kept_coverage,
        share=share,
        price=cost_per_line + cost_of_length[:, None] * share,
        outage_cost=outage_cost[:, None] * share,
        crew_days=_whole_crew_days(action, scope, share),
    )
    months = frozenset(open_months(action.months))
    return Terms(
        offer=offer,
        needed=needs_work,
        allowed=_open_slots(action, scope) & needs_work,
        fits=offer.crew_days <= scope.marks.workdays.longest(months, scope.timeline.slot_days),
        pins=_pins(action, scope),
        months=months,
        gap_days=repeats.gap_days,
        cycle_days=repeats.cycle_days,
    )


def _whole_crew_days(action: Action, scope: PlanScope, share: np.ndarray) -> np.ndarray:
    """By line and slot. A line of unknown length counts only its days per line."""
    by_length = np.nan_to_num(scope.length_km)[:, None] * share * (action.crew_days_per_km or 0)
    crew_days, place = np.unique(by_length + (action.crew_days_per_line or 0), return_inverse=True)
    return np.array([whole_days(days) for days in crew_days.tolist()])[place].reshape(share.shape)


def _outage_cost(action: Action, scope: PlanScope) -> np.ndarray:
    """By line, the worth of the supply that is lost while all of it is treated."""
    if not action.outage_hours:
        return np.zeros(len(scope.prices))
    return np.array([line_prices.outage(action.outage_hours) for line_prices in scope.prices])


def _lasting_repeats(treatment: Treatment, scope: PlanScope, past_coverage: np.ndarray) -> _Repeats:
    """Lasting work is not repeated until it has run out."""
    line_count = len(scope.prices)
    return _Repeats(
        gap_days=np.full(line_count, treatment.lasts_days - _GRACE_DAYS),
        cycle_days=np.full(line_count, np.nan),
        kept_coverage=past_coverage,
        share_done=scope.coverage(treatment, scope.timeline.slot_days + _GRACE_DAYS),
    )


def _fading_repeats(
    treatment: Treatment, scope: PlanScope, *, saved_per_day: np.ndarray, job_cost: np.ndarray
) -> _Repeats:
    """Fading work comes round at its best cycle. The two arrays are by line, for all of it.

    The part that had work within the last cycle counts as done, however much that has faded, until
    the newest of that work is a cycle old.
    """
    timeline = scope.timeline
    cycle_days = best_cycle_days(
        saved_per_day, job_cost, treatment.lasts_days, timeline.decay_per_day
    )
    gap_days = np.maximum(cycle_days - _HALF_A_MONTH_DAYS, LEAST_SHARE_OF_INTERVAL * cycle_days)
    recent = scope.younger_than(treatment, gap_days)
    share_done = scope.coverage(replace(recent, fades=False), timeline.slot_days)
    age_at_start_days = scope.fleet.history.as_of - scope.last_day(recent)
    age_days = age_at_start_days[:, None] + timeline.slot_days
    share_done[age_days + _GRACE_DAYS >= gap_days[:, None]] = 0
    return _Repeats(
        gap_days=gap_days,
        cycle_days=cycle_days,
        kept_coverage=scope.coverage(recent, timeline.middle_days),
        share_done=share_done,
    )


def _has_price(action: Action, scope: PlanScope) -> np.ndarray:
    """By line. An action that is paid by the km has no price on a line of unknown length."""
    if action.cost_per_km:
        return ~np.isnan(scope.length_km)
    return np.ones(len(scope.length_km), bool)


def _in_season(action: Action, marks: Marks) -> np.ndarray:
    """By slot, whether it falls in the action's own months."""
    return np.isin(marks.month_of_year, list(open_months(action.months)))


def _open_slots(action: Action, scope: PlanScope) -> np.ndarray:
    """By line and slot, whether the planner leaves it open to the action."""
    marks = scope.marks
    is_open = _has_price(action, scope)[:, None] & marks.open_slot & _in_season(action, marks)
    if action.key in map(name_key, marks.request.resting):
        is_open[:] = False
    for mark in _marks_of(action, marks.request.excluded):
        line = scope.line_of(mark)
        if line is not None:
            is_open[line, marks.in_budget_year_of(mark)] = False
    return is_open


def _pins(action: Action, scope: PlanScope) -> dict[tuple[int, int], Mark]:
    """By line and slot. Refuses a pin that cannot be kept."""
    marks = scope.marks
    has_price = _has_price(action, scope)
    pins: dict[tuple[int, int], Mark] = {}
    for mark in _marks_of(action, marks.request.pinned):
        line = scope.line_of(mark)
        slot = marks.add_pin(pins, [line] if line is not None and has_price[line] else [], mark)
        if not _in_season(action, marks)[slot]:
            why = f"falls outside the months of {action.name}. Change them"
            raise refusal(scope.fleet, mark, why)
    return pins


def _marks_of(action: Action, marks: Sequence[Mark]) -> list[Mark]:
    return [mark for mark in marks if name_key(mark.action) == action.key]
