"""The fleet's plan by the standard method: renewals and actions, out of one budget."""

from collections.abc import Mapping, Sequence
from dataclasses import dataclass, replace
from functools import partial

import numpy as np

from lineward.analysis.fleet.snapshot import Fleet
from lineward.analysis.wear.pooled import LineModel
from lineward.domain.plans import Plan, PlanRequest, Totals
from lineward.planning import programme
from lineward.planning.actions.basis import ActionBasis
from lineward.planning.actions.planner import ActionPlanner
from lineward.planning.discounting import decay_per_day
from lineward.planning.pricing import Prices
from lineward.planning.renewals.planner import Days, RenewalPlanner
from lineward.support.errors import Progress
from lineward.support.text import formats

THIS_PLAN, NOTHING, WORST_LINES = "This plan", "Doing nothing", "Worst lines in turn"
_SLIGHT_OVERLAP = 0.02
_OTHER_OVERLAP = 0.25
_USUAL_REACH_DAYS = 3652


@dataclass(frozen=True)
class _Course:
    """Each unit's renewal days and, if actions are planned, the jobs `taken` of them."""

    days: Days
    taken: np.ndarray | None = None


@dataclass(frozen=True)
class _Solved:
    course: _Course
    programme: programme.Programme
    pins: set[tuple[int, float]]
    slot_days: np.ndarray
    over_budget: int


def standard_plan(
    fleet: Fleet,
    models: Sequence[LineModel],
    priced: Mapping[int, Prices],
    request: PlanRequest,
    budgets: np.ndarray,
    basis: ActionBasis | None,
    progress: Progress,
) -> Plan:
    """The request has its settings filled in. With no `basis`, only renewals are planned."""
    planner = _Planner(fleet, models, priced, request, budgets, basis)
    solved = planner.solve(progress)
    progress(0.9, "Adding up")
    renewals, course, left = planner.renewals, solved.course, planner.left_by_past_work
    actions = planner.actions_beside(course.days)
    jobs = renewals.jobs(course.days, solved.pins, left)
    doubt = renewals.doubt(renewals.after_actions(left), course.days)
    planned, failures = planner.totals(THIS_PLAN, course)
    idle, idle_failures = planner.totals(NOTHING, planner.only(renewals.nothing))
    totals, main_family = [planned, idle], ""
    if renewals.renewable.any():
        cycle = f"Renewing every {formats.years(request.cycle_years)}"
        totals.append(planner.totals(cycle, planner.only(renewals.fixed_cycle()))[0])
    if actions and course.taken is not None and course.taken.any():
        booked = actions.book(course.taken)
        jobs += actions.jobs(booked)
        doubt, main_family = doubt + actions.doubt(booked), actions.main_family(booked)
        usual = _Course(course.days, actions.worst_lines(booked))
        totals.append(planner.totals(WORST_LINES, usual)[0])
    jobs.sort(key=lambda job: (job.due, -(job.benefit or 0) / job.cost if actions else 0))
    plan = Plan(
        request=request,
        as_of=fleet.as_of,
        currency=fleet.currency,
        jobs=tuple(jobs),
        lines=renewals.outlooks(jobs, failures, idle_failures),
        totals=tuple(totals),
        gap=solved.programme.gap,
        exhaustive=solved.programme.exhaustive,
        budget_prices=tuple(solved.programme.budget_prices.tolist()),
        unseen_beta=renewals.unseen_beta() if renewals.renewable.any() else None,
        cautions=tuple(renewals.cautions(course.days, solved.slot_days)),
        assumed=tuple(renewals.assumptions()) if renewals.renewable.any() else (),
        actions=tuple(basis.used) if basis else (),
        discount_rate=request.discount_rate or 0.0,
        over_budget=solved.over_budget,
        main_family=main_family,
    )
    return replace(plan, saving_range=doubt.around(plan.saving))


class _Planner:
    def __init__(
        self,
        fleet: Fleet,
        models: Sequence[LineModel],
        priced: Mapping[int, Prices],
        request: PlanRequest,
        budgets: np.ndarray,
        basis: ActionBasis | None,
    ) -> None:
        self.request, self.as_of = request, fleet.history.as_of
        self.limits = programme.Limits(budgets, request.jobs_per_month)
        self.decay = decay_per_day(request.discount_rate or 0.0)
        self.renewals = renewals = RenewalPlanner(fleet, models, priced, request, self.decay)
        self.actions = None
        self.left_by_past_work = np.ones(len(models))
        if basis:
            on_time = partial(renewals.wear, days=None)
            self.actions = actions = ActionPlanner(
                fleet, models, priced, request, budgets, basis, on_time, self.decay
            )
            self.left_by_past_work = actions.left_to_renewals(actions.nothing, self._reach_days())

    def only(self, days: Days) -> _Course:
        return _Course(days, self.actions.nothing if self.actions else None)

    def actions_beside(self, days: Days) -> ActionPlanner | None:
        """Renewals take their credit first, and actions prevent a share of what they leave."""
        if self.actions is None:
            return None
        return self.actions.beside(self.renewals.wear(self.actions.worth.timeline.edges, days))

    def _reach_days(self) -> np.ndarray:
        """A renewal's effect reaches an interval past the plan."""
        reach = np.full(len(self.renewals.models), np.nan)
        np.fmin.at(reach, self.renewals.owner, self.renewals.economics.interval_days)
        return self.request.days + np.nan_to_num(reach, nan=_USUAL_REACH_DAYS)

    def solve(self, progress: Progress) -> _Solved:
        """Where the two kinds of work meet on a line, choose each again beside the other."""
        first = self._solve(self.left_by_past_work, self.actions, progress)
        course, actions = first.course, self.actions_beside(first.course.days)
        if actions is None or self.actions is None or course.taken is None:
            return first
        renewed = self.renewals.owner[[bool(its) for its in course.days]]
        reach = self._reach_days()
        far, near = (
            actions.left_to_renewals(course.taken, days)
            for days in (reach, np.full(len(reach), self.request.days))
        )
        overlap = (self.left_by_past_work - far)[renewed].max(initial=0)
        more_wear = (actions.worth.wear / np.maximum(self.actions.worth.wear, 1e-300)).mean(axis=1)
        tries = [first]
        if overlap > _SLIGHT_OVERLAP or more_wear.max() > 1 + _OTHER_OVERLAP:
            tries.append(self._solve(far, actions, progress))
        if (far - near)[renewed].max(initial=0) > _OTHER_OVERLAP:
            tries.append(self._solve(near, actions, progress))
        return max(reversed(tries), key=lambda one: self.saving(one.course))

    def _solve(
        self, left: np.ndarray, actions: ActionPlanner | None, progress: Progress
    ) -> _Solved:
        renewals = self.renewals
        chosen, candidates = renewals.candidates(renewals.after_actions(left))
        jobs, over_budget = actions.candidates() if actions else (None, 0)
        found = programme.plan(candidates, self.limits, self.as_of, progress, actions=jobs)
        days, pins = list(renewals.nothing), set()
        for row, (unit, its) in enumerate(zip(chosen.tolist(), found.renewal_days, strict=True)):
            days[unit] = its
            pins |= {(unit, day) for day in candidates.slot_days[candidates.pinned[row]].tolist()}
        taken = actions.taken(jobs, found) if actions and jobs is not None else None
        return _Solved(_Course(days, taken), found, pins, candidates.slot_days, over_budget)

    def saving(self, course: _Course) -> float:
        economics = self.renewals.after_actions(self.left_by_past_work)
        saving = float(self.renewals.savings(economics, course.days).sum())
        if course.taken is not None and (actions := self.actions_beside(course.days)):
            saving += actions.savings(course.taken)
        return saving

    def totals(self, name: str, course: _Course) -> tuple[Totals, np.ndarray]:
        """The totals of a course, and each line's expected failures under it."""
        totals, expected = self.renewals.totals(name, course.days)
        if self.actions or self.decay:
            totals = replace(totals, saving=self.saving(course))
        if (actions := self.actions_beside(course.days)) is None or course.taken is None:
            return totals, expected
        failures = actions.failures(course.taken, self.renewals.season(course.days, expected))
        prices = np.array([offer.price for offer in actions.worth.offers])[course.taken]
        total = float(failures.sum())
        low, high = _scaled_interval(totals, total)
        totals = replace(
            totals,
            spend=totals.spend + float(prices.sum()),
            action_jobs=len(prices),
            action_spend=float(prices.sum()),
            failures=total,
            low=low,
            high=high,
            failure_cost=float((failures * actions.worth.failure_cost).sum()),
            customer_minutes=float((failures * actions.minutes).sum()) or None,
        )
        return totals, failures.sum(axis=1)


def _scaled_interval(totals: Totals, failures: float) -> tuple[int, int]:
    """The 90% interval of the count, moved to another mean. Chance shrinks as the mean's root."""
    scale = (failures / totals.failures) ** 0.5
    low, high = (
        failures + ((end or 0) - totals.failures) * scale for end in (totals.low, totals.high)
    )
    return max(round(low), 0), max(round(high), 0)
