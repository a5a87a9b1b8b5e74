"""Choosing renewals and actions together, by month, and adding up what a course of them comes to.

Renewals (the package renewals) and actions (the package actions) each offer their jobs, and
programme.py chooses among them. The two kinds of work can prevent the same failures. Renewals take
their credit first, and actions prevent a share of what they leave. Where they overlap, each kind is
chosen again beside the other, and the course that saves most is kept. The method is Lineward's own:
see "Actions" and "Planning" in docs/methods.md.
"""

from collections.abc import Mapping, Sequence
from dataclasses import dataclass, replace
from functools import partial

import numpy as np

from lineward.analysis.fleet.snapshot import Fleet
from lineward.analysis.model.forecast import Expected, Forecast, forecast, share_left
from lineward.analysis.model.line import LineModel
from lineward.domain.plans.plan import PlanRequest, Practice, Totals
from lineward.planning import programme
from lineward.planning.actions.basis import ActionBasis
from lineward.planning.actions.planner import ActionPlanner
from lineward.planning.crews.commitments import Commitments
from lineward.planning.crews.workdays import ALL_MONTHS, Workdays
from lineward.planning.discounting import decay_per_day
from lineward.planning.limits import Limits
from lineward.planning.pricing import Prices
from lineward.planning.renewals.openings import Openings
from lineward.planning.renewals.planner import Days, RenewalPlanner
from lineward.planning.request import working_days, yearly_budgets
from lineward.planning.standing_work import StandingWork
from lineward.support.errors import Progress
from lineward.support.floats import TINY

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
class Course:
    """One way to spend the horizon: each unit's renewal days, and the jobs `taken` of actions.

    `taken` is by action, line and slot. It is None where no actions are planned.
    """

    renewal_days: Days
    taken: np.ndarray | None = None


@dataclass(frozen=True)
class Solution:
    """A course that the programme chose, with the renewals that were open to it.

    `over_budget` counts the jobs of actions that would pay, but that no year's budget could hold.
    """

    course: Course
    programme: programme.Programme
    openings: Openings
    over_budget: int


class CoursePlanner:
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
        basis: ActionBasis | None,
        standing: StandingWork,
    ) -> None:
        self.request = request
        self.as_of = fleet.history.as_of
        self.workdays = Workdays(
            working_days(request), fleet.as_of, request.days, request.closed_months, request.crews
        )
        self.commitments = Commitments(self.workdays, standing.kept(), standing.is_under_way)
        kept_money, kept_crew_days = self.commitments.by_year()
        budgets = np.maximum(yearly_budgets(request) - kept_money, 0)
        self.decay_per_day = decay_per_day(request.discount_rate or 0.0)
        self.renewals = RenewalPlanner(fleet, models, priced, request, self.decay_per_day)
        self.actions: ActionPlanner | None = None
        left = share_left(models, self.as_of, request.days)
        self.left_by_past_work = 1 - ((1 - left) * [model.wear_mix for model in models]).sum(axis=1)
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
                workdays=self.workdays,
            )
            self.left_by_past_work = self.actions.left_to_renewals(
                self.actions.no_jobs(), self._reach_days()
            )
        action_months = [terms.months for terms in self.actions.terms] if self.actions else []
        crew_time = self.workdays.crew_time([ALL_MONTHS, *action_months], kept_crew_days)
        self.limits = Limits(budgets, request.jobs_per_month, crew_time)

    def renewals_only(self, renewal_days: Days) -> Course:
        return Course(renewal_days, self.actions.no_jobs() if self.actions else None)

    def actions_beside(self, renewal_days: Days) -> ActionPlanner | None:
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

    def solve(self, progress: Progress) -> Solution:
        """The best of up to three choices.

        The first values renewals as if no action were planned, and actions as if every renewal came
        on time. The others value each kind beside what the first chose of the other kind.
        """
        first = self._choose(self.left_by_past_work, self.actions, progress)
        actions = self.actions_beside(first.course.renewal_days)
        if actions is None:
            return first
        solutions = [first]
        for left in self._shares_to_try(first.course, actions):
            solutions.append(self._choose(left, actions, progress))
        if len(solutions) == 1:
            return first
        # Reversed, so that the later choice wins a tie.
        return max(reversed(solutions), key=lambda solution: self._saving(solution.course))

    def _shares_to_try(self, course: Course, actions: ActionPlanner) -> list[np.ndarray]:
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
        self, left: np.ndarray, actions: ActionPlanner | None, progress: Progress
    ) -> Solution:
        """Solve the programme, with renewals valued on this share of each line's failures."""
        openings = Openings(self.renewals, self.renewals.after_actions(left), self.workdays)
        units, renewal_candidates = openings.candidates()
        action_candidates = None
        over_budget = 0
        if actions:
            action_candidates, over_budget = actions.candidates(by_month=self.limits.by_month)
        chosen = programme.plan(
            renewal_candidates, self.limits, self.as_of, progress, actions=action_candidates
        )

        renewal_days = list(self.renewals.no_renewals)
        for unit, days in zip(units.tolist(), chosen.renewal_days, strict=True):
            renewal_days[unit] = days
        taken = None
        if actions and action_candidates is not None:
            taken = actions.jobs_taken(action_candidates, chosen)
        return Solution(Course(renewal_days, taken), chosen, openings, over_budget)

    def renewal_saving(self, renewal_days: Days) -> float:
        economics = self.renewals.after_actions(self.left_by_past_work)
        return float(self.renewals.savings(economics, renewal_days).sum())

    def _saving(self, course: Course) -> float:
        """The present worth of all that a course avoids, less its cost, against doing nothing."""
        saving = self.renewal_saving(course.renewal_days)
        actions = self.actions_beside(course.renewal_days)
        if actions is not None and course.taken is not None:
            saving += actions.saving(course.taken)
        return saving

    def forecast(self, course: Course, actions: ActionPlanner | None, days: int) -> Forecast:
        """Return what the model expects of a course over so many days."""
        jobs = actions.as_work(course.taken) if actions and course.taken is not None else []
        renewals = {
            (unit.line, unit.component): unit_days
            for unit, unit_days in zip(self.renewals.units, course.renewal_days, strict=True)
            if unit_days
        }
        return forecast(self.renewals.models, self.as_of, days, renewals, jobs)

    def totals(
        self, practice: Practice, course: Course, scheduled: ActionPlanner | None = None
    ) -> tuple[Totals, Expected]:
        """The totals of a course, and what each line can expect under it.

        `scheduled` has the course's actions on their own days, if they have been given any.
        """
        actions = scheduled or self.actions
        outlook = self.forecast(course, actions, self.request.days)
        totals = self.renewals.totals(practice, course.renewal_days, outlook)
        if self.actions or self.decay_per_day:
            totals = replace(totals, saving=self._saving(course))
        if actions and course.taken is not None:
            prices = actions.prices(course.taken)
            spend = float(prices.sum())
            totals = replace(
                totals, spend=totals.spend + spend, action_jobs=len(prices), action_spend=spend
            )
        return totals, outlook.by_kind
