"""Solving one request: from its rules and limits to jobs that have days, crews and a worth."""

from dataclasses import dataclass, replace
from functools import cached_property, partial

import numpy as np

from lineward.analysis.network.tree import Network
from lineward.domain.plans.goals import TARGET
from lineward.domain.plans.plan import PlanRequest
from lineward.planning.candidates.offers import Offers
from lineward.planning.candidates.search import Search
from lineward.planning.crews.board import Board
from lineward.planning.crews.commitments import Commitments, Kept
from lineward.planning.crews.dating import pinned_tasks
from lineward.planning.crews.timetable import Timetable, timetable
from lineward.planning.goals import Goals
from lineward.planning.limits import Limits, limits_of
from lineward.planning.reaching import reach
from lineward.planning.request import working_days
from lineward.planning.solver.programme import Programme, best_programme
from lineward.planning.standing_work import StandingWork
from lineward.planning.valuing.planned_fleet import PlannedFleet
from lineward.planning.valuing.value import Value, value
from lineward.planning.workdays import Workdays
from lineward.support.errors import InputError, Progress


@dataclass(frozen=True)
class Solution:
    """The result of each step for a `request`, which has its settings filled in."""

    planned: PlannedFleet
    request: PlanRequest
    standing: StandingWork
    kept: Kept
    limits: Limits
    search: Search
    programme: Programme
    timetable: Timetable
    goals: Goals
    solved_as: PlanRequest
    """The request, less any floors and worst lines that it met without being asked to."""
    without_demands: "Solution | None" = None
    """The solution with no floors and no worst lines, if it does not meet them."""

    @cached_property
    def value(self) -> Value:
        """Return what each job is worth on the day that it got."""
        model, prices, table = self.planned.model, self.planned.prices, self.timetable
        return value(table.jobs, model, prices, table.on_time_day, table.outage_saved)

    @cached_property
    def network(self) -> Network | None:
        """Return the network with the jobs' devices in it."""
        changes = self.planned.model.scopes.changes(self.timetable.jobs.scope.tolist())
        return self.planned.faults.network.with_changes(changes) if self.planned.faults else None

    @property
    def spend(self) -> float:
        jobs = self.timetable.jobs
        return float(self.planned.prices.price(jobs.work, jobs.share).sum())

    @property
    def gap(self) -> float:
        """Return about how much more the best jobs could save, each on its best day.

        With a target, it is how much less the solver's jobs could have cost.
        """
        return self.programme.gap + (0 if self.request.target else self.timetable.lost_by_waiting)

    def shadow_prices(self, name: str) -> np.ndarray:
        """Return, by year, what one more unit of a limit would save beyond its own cost."""
        is_named = [limit.name == name for limit in self.limits.each]
        return np.asarray(self.programme.shadow_prices[is_named].max(axis=0, initial=0))

    def without_limit(self, name: str, progress: Progress) -> "Solution":
        return _solved(self.planned, self.solved_as, self.standing, progress, lifted=name)

    def with_one_more_crew(self, progress: Progress, *, same_jobs: bool) -> "Solution | None":
        """Return the solution with one more crew, or None if pins on that crew clash."""
        request = replace(self.solved_as, crews=(self.request.crews or 0) + 1)
        try:
            programme = self.programme if same_jobs else None
            return _solved(self.planned, request, self.standing, progress, programme)
        except InputError:
            return None


def solve(
    planned: PlannedFleet, request: PlanRequest, standing: StandingWork, progress: Progress
) -> Solution:
    """Solve a request. Floors and worst lines that its plan meets anyway change nothing."""
    if not (request.district_floors or request.worst_lines):
        return _solved(planned, request, standing, progress)
    goals = Goals(planned, request, standing.years)
    free = _solved(
        planned, replace(request, district_floors=(), worst_lines=None), standing, progress
    )
    offers, every_line = free.search.offers, free.timetable.jobs.line
    demands = [one for one in goals.demands(free.kept, every_line) if one.name != TARGET]
    limits = Limits(demands, offers.workdays)
    used = limits.usage(free.timetable.jobs, offers).sum(axis=1)
    if not demands or (used <= limits.amounts[limits.has_row]).all():
        return replace(free, request=request, goals=goals)
    bound = _solved(planned, request, standing, progress)
    return replace(bound, without_demands=free)


def _solved(
    planned: PlannedFleet,
    request: PlanRequest,
    standing: StandingWork,
    progress: Progress,
    programme: Programme | None = None,
    lifted: str = "",
) -> Solution:
    """Place what is fixed, choose the other jobs unless a `programme` is given, and place those.

    A limit that is named as `lifted` is not kept.
    """
    workdays = Workdays(working_days(request), standing.years, request.closed_months, request.crews)
    goals = Goals(planned, request, standing.years)
    offers = Offers(planned, request, workdays, goals.is_wanted, goals.last_year)

    fixed = Board(workdays, request.jobs_per_month)
    kept = Commitments(workdays, standing).place(fixed, pinned_tasks(offers))
    limits = limits_of(request, offers, kept.money_by_line, kept.crew_days).without(lifted)
    search = Search(offers, limits.could_hold, at_any_price=request.target is not None)
    limits = Limits([*limits.each, *goals.demands(kept, search.pins.line)], workdays)

    dated = partial(timetable, fixed, search=search, limits=limits, progress=progress)
    if request.target and len(search.pins):
        plain = partial(_solved, planned, replace(request, target=None), standing, progress)
        programme, table = reach(goals, search, limits, dated, lambda: plain().timetable, progress)
    else:
        programme = programme or best_programme(search, limits, progress)
        table = dated(programme.schedules)
    return Solution(
        planned, request, standing, kept, limits, search, programme, table, goals, request
    )
