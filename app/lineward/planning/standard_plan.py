"""The fleet's plan by the standard method: renewals and actions, out of one budget.

Renewals (the package renewals) and actions (the package actions) each offer their jobs, and
programme.py chooses among them. This module joins the three, and adds up the result.

The two kinds of work can prevent the same failures. Renewals take their credit first, and actions
prevent a share of what they leave. Where they overlap, each kind is chosen again beside the other,
and the course that saves most is kept. The method is Lineward's own: see "Actions" and "Planning"
in docs/methods.md.
"""

from collections.abc import Mapping, Sequence
from dataclasses import dataclass, replace
from functools import partial

import numpy as np

from lineward.analysis.fleet.snapshot import Fleet
from lineward.analysis.wear.models import LineModel
from lineward.domain.plans import Plan, PlannedJob, PlanRequest, Totals
from lineward.planning import programme
from lineward.planning.actions.basis import ActionBasis
from lineward.planning.actions.planner import ActionPlanner
from lineward.planning.discounting import decay_per_day
from lineward.planning.doubt import Doubt
from lineward.planning.pricing import Prices
from lineward.planning.renewals.planner import Days, RenewalPlanner
from lineward.support.errors import Progress
from lineward.support.floats import TINY
from lineward.support.text import formats

THIS_PLAN = "This plan"
NOTHING = "Doing nothing"
WORST_LINES = "Worst lines in turn"

# Each further choice solves the whole programme again, so it is made only past these thresholds.
_SLIGHT_OVERLAP = 0.02
"""The share of a renewed line's preventable failures that the planned actions take away."""
_MUCH_MORE_WEAR = 1.25
"""A line's wear under the chosen renewals, over that which the first choice of actions assumed."""
_SHORT_LIVED_OVERLAP = 0.25
"""How much more of those failures the actions take within the plan than over a renewal's reach."""

_USUAL_REACH_DAYS = 3652
"""Ten years. It stands in for the best interval on a line that has none."""


@dataclass(frozen=True)
class _Course:
    """One way to spend the horizon: each unit's renewal days, and the jobs `taken` of actions.

    `taken` is by action, line and slot. It is None where no actions are planned.
    """

    renewal_days: Days
    taken: np.ndarray | None = None


@dataclass(frozen=True)
class _Solution:
    """A course that the programme chose, and what the plan reports of that choice.

    `renewal_pins` holds the unit and the day of each pinned renewal. `over_budget` counts the jobs
    of actions that would pay, but that no year's budget could hold.
    """

    course: _Course
    programme: programme.Programme
    renewal_pins: set[tuple[int, float]]
    renewal_slot_days: np.ndarray
    over_budget: int


@dataclass(frozen=True)
class _Listing:
    """A course's jobs, and the doubt about what they save.

    If some are actions, `main_family` is the family of causes that they prevent most, and
    `worst_lines` the course that would spend their money on the worst lines in turn.
    """

    jobs: list[PlannedJob]
    doubt: Doubt
    main_family: str = ""
    worst_lines: _Course | None = None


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
    planner = _Planner(
        fleet=fleet, models=models, priced=priced, request=request, budgets=budgets, basis=basis
    )
    solution = planner.solve(progress)
    progress(0.9, "Adding up")
    renewals = planner.renewals
    any_renewable = renewals.renewable.any()
    listing = planner.listing(solution)
    plan_totals, plan_failures = planner.totals(THIS_PLAN, solution.course)
    idle_totals, idle_failures = planner.totals(
        NOTHING, planner.renewals_only(renewals.no_renewals)
    )
    plan = Plan(
        request=request,
        as_of=fleet.as_of,
        currency=fleet.currency,
        jobs=tuple(listing.jobs),
        lines=renewals.outlooks(listing.jobs, plan_failures, idle_failures),
        totals=(plan_totals, idle_totals, *planner.usual_practices(listing.worst_lines)),
        gap=solution.programme.gap,
        exhaustive=solution.programme.exhaustive,
        budget_prices=tuple(solution.programme.budget_prices.tolist()),
        unseen_beta=renewals.unseen_beta() if any_renewable else None,
        cautions=tuple(renewals.cautions(solution.course.renewal_days, solution.renewal_slot_days)),
        assumed=tuple(renewals.assumptions()) if any_renewable else (),
        actions=tuple(basis.used) if basis else (),
        discount_rate=request.discount_rate or 0.0,
        over_budget=solution.over_budget,
        main_family=listing.main_family,
    )
    return replace(plan, saving_range=listing.doubt.around(plan.saving))


class _Planner:
    """Chooses and values renewals and actions together.

    `actions` values its jobs as if every renewal came on time, and is None where no actions are
    planned. `left_by_past_work` is, by line, the share of the preventable failures that actions
    already done leave for renewals to prevent.
    """

    def __init__(
        self,
        *,
        fleet: Fleet,
        models: Sequence[LineModel],
        priced: Mapping[int, Prices],
        request: PlanRequest,
        budgets: np.ndarray,
        basis: ActionBasis | None,
    ) -> None:
        self.request = request
        self.as_of = fleet.history.as_of
        self.limits = programme.Limits(budgets, request.jobs_per_month)
        self.decay_per_day = decay_per_day(request.discount_rate or 0.0)
        self.renewals = RenewalPlanner(fleet, models, priced, request, self.decay_per_day)
        self.actions = None
        self.left_by_past_work = np.array([model.work_factor for model in models])
        if basis:
            wear_if_renewed_on_time = partial(self.renewals.relative_rates, days=None)
            self.actions = ActionPlanner(
                fleet=fleet,
                models=models,
                priced=priced,
                request=request,
                budgets=budgets,
                basis=basis,
                wear_between=wear_if_renewed_on_time,
                decay_per_day=self.decay_per_day,
            )
            self.left_by_past_work = self.actions.left_to_renewals(
                self.actions.no_jobs(), self._reach_days()
            )

    def renewals_only(self, renewal_days: Days) -> _Course:
        return _Course(renewal_days, self.actions.no_jobs() if self.actions else None)

    def _actions_beside(self, renewal_days: Days) -> ActionPlanner | None:
        """The actions, valued on the failures that these renewals leave."""
        if self.actions is None:
            return None
        edge_days = self.actions.worth.timeline.edge_days
        return self.actions.with_wear(self.renewals.relative_rates(edge_days, renewal_days))

    def _reach_days(self) -> np.ndarray:
        """By line, how far a renewal's effect reaches: its shortest best interval past the plan."""
        interval_days = np.full(len(self.renewals.models), np.nan)
        np.fmin.at(interval_days, self.renewals.line_of_unit, self.renewals.economics.interval_days)
        return self.request.days + np.nan_to_num(interval_days, nan=_USUAL_REACH_DAYS)

    def solve(self, progress: Progress) -> _Solution:
        """The best of up to three choices.

        The first values renewals as if no action were planned, and actions as if every renewal came
        on time. The others value each kind beside what the first chose of the other kind.
        """
        first = self._choose(self.left_by_past_work, self.actions, progress)
        actions = self._actions_beside(first.course.renewal_days)
        if actions is None:
            return first
        solutions = [first]
        for share_left in self._shares_to_try(first.course, actions):
            solutions.append(self._choose(share_left, actions, progress))
        # Reversed, so that the later choice wins a tie.
        return max(reversed(solutions), key=lambda solution: self._saving(solution.course))

    def _shares_to_try(self, course: _Course, actions: ActionPlanner) -> list[np.ndarray]:
        """For each further choice, the share of each line's failures that is left to renewals.

        `actions` are valued beside the course's renewals. The share is a mean over time, taken
        over a renewal's whole reach and, where that differs much, also over the plan alone.
        """
        if self.actions is None or course.taken is None:
            return []
        renewed_lines = self.renewals.line_of_unit[[bool(days) for days in course.renewal_days]]
        reach_days = self._reach_days()
        horizon_days = np.full(len(reach_days), self.request.days)
        left_over_reach = actions.left_to_renewals(course.taken, reach_days)
        left_within_plan = actions.left_to_renewals(course.taken, horizon_days)

        overlap = (self.left_by_past_work - left_over_reach)[renewed_lines].max(initial=0)
        short_lived_overlap = (left_over_reach - left_within_plan)[renewed_lines].max(initial=0)
        wear_ratio = (actions.worth.wear / np.maximum(self.actions.worth.wear, TINY)).mean(axis=1)

        shares = []
        if overlap > _SLIGHT_OVERLAP or wear_ratio.max() > _MUCH_MORE_WEAR:
            shares.append(left_over_reach)
        if short_lived_overlap > _SHORT_LIVED_OVERLAP:
            shares.append(left_within_plan)
        return shares

    def _choose(
        self, share_left: np.ndarray, actions: ActionPlanner | None, progress: Progress
    ) -> _Solution:
        """Solve the programme, with renewals valued on this share of each line's failures."""
        economics = self.renewals.after_actions(share_left)
        units, renewal_candidates = self.renewals.candidates(economics)
        action_candidates = None
        over_budget = 0
        if actions:
            action_candidates, over_budget = actions.candidates()
        chosen = programme.plan(
            renewal_candidates, self.limits, self.as_of, progress, actions=action_candidates
        )

        renewal_days = list(self.renewals.no_renewals)
        renewal_pins: set[tuple[int, float]] = set()
        slot_days = renewal_candidates.slot_days
        for row, (unit, days) in enumerate(zip(units.tolist(), chosen.renewal_days, strict=True)):
            renewal_days[unit] = days
            pinned_days = slot_days[renewal_candidates.pinned[row]].tolist()
            renewal_pins.update((unit, day) for day in pinned_days)
        taken = None
        if actions and action_candidates is not None:
            taken = actions.jobs_taken(action_candidates, chosen)
        return _Solution(
            course=_Course(renewal_days, taken),
            programme=chosen,
            renewal_pins=renewal_pins,
            renewal_slot_days=slot_days,
            over_budget=over_budget,
        )

    def listing(self, solution: _Solution) -> _Listing:
        """The jobs by date. Where actions are planned, a day's best return comes first."""
        renewal_days = solution.course.renewal_days
        taken = solution.course.taken
        jobs = self.renewals.jobs(renewal_days, solution.renewal_pins, self.left_by_past_work)
        economics = self.renewals.after_actions(self.left_by_past_work)
        doubt = self.renewals.doubt(economics, renewal_days)
        actions = self._actions_beside(renewal_days)
        if actions is None:
            return _Listing(sorted(jobs, key=lambda job: job.due), doubt)
        if taken is None or not taken.any():
            return _Listing(_by_date_and_return(jobs), doubt)
        booked = actions.book(taken)
        return _Listing(
            jobs=_by_date_and_return(jobs + actions.planned_jobs(booked)),
            doubt=doubt + actions.doubt(booked),
            main_family=actions.main_family(booked),
            worst_lines=_Course(renewal_days, actions.worst_lines(booked)),
        )

    def usual_practices(self, worst_lines: _Course | None) -> list[Totals]:
        """The totals to compare the plan with: a fixed cycle, and the worst lines in turn."""
        practices = []
        if self.renewals.renewable.any():
            name = f"Renewing every {formats.years(self.request.cycle_years)}"
            totals, _ = self.totals(name, self.renewals_only(self.renewals.fixed_cycle()))
            practices.append(totals)
        if worst_lines is not None:
            totals, _ = self.totals(WORST_LINES, worst_lines)
            practices.append(totals)
        return practices

    def _saving(self, course: _Course) -> float:
        """The present worth of all that a course avoids, less its cost, against doing nothing."""
        economics = self.renewals.after_actions(self.left_by_past_work)
        saving = float(self.renewals.savings(economics, course.renewal_days).sum())
        actions = self._actions_beside(course.renewal_days)
        if actions is not None and course.taken is not None:
            saving += actions.saving(course.taken)
        return saving

    def totals(self, name: str, course: _Course) -> tuple[Totals, np.ndarray]:
        """The totals of a course, and each line's expected failures under it."""
        totals, failures_by_line = self.renewals.totals(name, course.renewal_days)
        if self.actions or self.decay_per_day:
            totals = replace(totals, saving=self._saving(course))
        actions = self._actions_beside(course.renewal_days)
        if actions is None or course.taken is None:
            return totals, failures_by_line

        season = self.renewals.season_factors(course.renewal_days, failures_by_line)
        failures_by_kind = actions.failures_within_plan(course.taken, season)
        failures = float(failures_by_kind.sum())
        low, high = _moved_interval(totals, failures)
        job_prices = actions.prices(course.taken)
        action_spend = float(job_prices.sum())
        customer_minutes = float((failures_by_kind * actions.losses.customer_minutes).sum())
        totals = replace(
            totals,
            spend=totals.spend + action_spend,
            action_jobs=len(job_prices),
            action_spend=action_spend,
            failures=failures,
            low=low,
            high=high,
            failure_cost=float((failures_by_kind * actions.losses.failure_cost).sum()),
            customer_minutes=customer_minutes or None,
        )
        return totals, failures_by_kind.sum(axis=1)


def _by_date_and_return(jobs: list[PlannedJob]) -> list[PlannedJob]:
    return sorted(jobs, key=lambda job: (job.due, -(job.benefit or 0) / job.cost))


def _moved_interval(totals: Totals, failures: float) -> tuple[int, int]:
    """The 90% interval of the count of failures, moved from the totals' mean N to the mean N′.

    Each end goes to N′ + (end − N)·√(N′/N), since a count's chance spread goes as its mean's root.
    """
    scale = (failures / totals.failures) ** 0.5
    low = failures + ((totals.low or 0) - totals.failures) * scale
    high = failures + ((totals.high or 0) - totals.failures) * scale
    return max(round(low), 0), max(round(high), 0)
