"""Why each job that could be done on a line is in the fleet's plan, or out of it.

A *candidate* is a job of the plan or, for work that got none, its first job that could be done.
notes/left_out.py values those, and finds what keeps each out. Nothing solves the plan again.
"""

import math
from collections import Counter, defaultdict
from collections.abc import Iterator, Sequence
from dataclasses import dataclass, replace
from functools import cached_property
from typing import Any, NamedTuple

import numpy as np

from lineward.domain.notes.codes import Why
from lineward.domain.notes.note import Note
from lineward.domain.plans.plan import Mark, Plan, PlannedJob
from lineward.domain.register.actions import RENEWAL_NAME
from lineward.domain.register.lines import Line
from lineward.domain.register.network import JobZone
from lineward.planning.notes.left_out import LeftOut, cost_of_each
from lineward.planning.notes.weighed_job import FirstJobs, first_jobs
from lineward.planning.solution import Solution
from lineward.planning.valuing.schedules import Schedules


@dataclass(frozen=True)
class Candidate:
    """An `action` or, with none, a renewal. Its figures are None where it cannot be priced.

    `job` is the plan's own, with any shared parts added up, if the candidate is `chosen`. Otherwise
    it is what a pin would bring in, or None if no day has room for a pin.
    `ratio` is its worth for money, and `rank` its place by that among all the fleet's candidates.
    """

    action: str
    component: str
    why: Note
    chosen: bool = False
    cost: float | None = None
    benefit: float | None = None
    ratio: float | None = None
    rank: int | None = None
    job: PlannedJob | None = None
    zones: tuple[JobZone, ...] = ()
    device: str = ""

    @property
    def kind(self) -> str:
        return self.action or RENEWAL_NAME


class ExplainedPlan:
    """A `plan` with the solution that it came from. The published method weighs no candidates."""

    def __init__(self, plan: Plan, solution: Solution | None = None) -> None:
        self.plan, self.solution = plan, solution

    @cached_property
    def _first_jobs(self) -> FirstJobs:
        assert self.solution
        return first_jobs(self.solution)

    @cached_property
    def ratios(self) -> np.ndarray:
        """Return the worth for money of each of the fleet's candidates, in rising order."""
        if self.solution is None or self.plan.too_short:
            return np.zeros(0)
        chosen = [_ratio(job) for job in self.plan.jobs if job.part <= 1]
        ratios = np.append(self._first_jobs.ratio, np.array(chosen, float))
        return np.sort(ratios[~np.isnan(ratios)])

    def candidates(self, line: Line) -> list[Candidate]:
        """Return a line's candidates: those in the plan, and then the others by rank."""
        if self.solution is None:
            return []
        planned = self.solution.planned
        if line.id not in planned.line_by_id:
            why = self._why_not_covered(line)
            return [Candidate(name, "", why) for name in (*(a.name for a in planned.actions), "")]
        found = [*self._chosen(line), *self._left_out(planned.line_by_id[line.id])]
        for place, one in enumerate(found):
            if one.ratio is not None:
                better = len(self.ratios) - self.ratios.searchsorted(one.ratio, side="right")
                found[place] = replace(one, rank=int(better) + 1)
        return sorted(found, key=lambda one: (not one.chosen, one.rank or math.inf))

    def _why_not_covered(self, line: Line) -> Note:
        if line.name in self.plan.without_costs:
            return Note(Why.LINE_LACKS_COSTS)
        if line.is_retired_by(self.plan.as_of):
            return Note(Why.RETIRED, day=line.retired_on)
        return Note(Why.LINE_UNOBSERVED, day=self.plan.as_of)

    def _chosen(self, line: Line) -> Iterator[Candidate]:
        for job in whole_jobs(self.plan.on_line(line.id).jobs):
            figures = job.cost, job.benefit, _ratio(job)
            yield Candidate(
                job.action,
                job.component,
                self._why_chosen(job),
                True,
                *figures,
                job=job,
                zones=job.zones,
                device=job.device,
            )

    def _why_chosen(self, job: PlannedJob) -> Note:
        assert self.solution
        planned, goals = self.solution.planned, self.solution.goals
        line, ratio = planned.line_by_id[job.line_id], _ratio(job)
        floors = [one.district for one in self.solution.request.district_floors]
        district = next((name for name in floors if planned.in_district(name)[line]), None)
        returns: dict[str, Any] = {"ratio": ratio, "currency": self.plan.currency}
        if job.pinned:
            return Note(Why.PINNED, **returns)
        if goals.last_year:
            own = self.solution.timetable.jobs[np.array([line])]
            is_it = own.day == (job.due - self.plan.as_of).days  # A line has one job at a time.
            both = goals.last_year.avoided(Schedules.joined([own, own.keeping(~is_it)]))
            if (avoided := both[0] - both[1]) > 0:
                return Note(Why.FOR_THE_TARGET, each=cost_of_each(self.plan, job.cost / avoided))
        if line in goals.worst:
            return Note(Why.ON_A_WORST_LINE, **returns)
        if district and ratio is not None and ratio <= 1:
            return Note(Why.FOR_A_FLOOR, district=district, **returns)
        return Note(Why.CHOSEN, **returns)

    def _left_out(self, line: int) -> Iterator[Candidate]:
        assert self.solution
        planned, jobs = self.solution.planned, self.solution.timetable.jobs
        for work in np.setdiff1d(np.flatnonzero(planned.model.line_of_work == line), jobs.work):
            is_priced = not np.isnan(self._first_jobs.price[work])
            action = (
                planned.actions[number]
                if (number := planned.model.action_of_work[work]) >= 0
                else None
            )
            if is_priced:
                out = LeftOut(self.solution, self.plan, self._first_jobs, int(work))
                figures = float(out.price), out.known(out.worth), out.known(out.ratio)
                yield Candidate(
                    out.name,
                    out.component,
                    out.why(),
                    False,
                    *figures,
                    job=out.as_pinned(),
                    zones=out.zones,
                    device=out.device,
                )
            elif action and not action.device:
                yield Candidate(action.name, "", Note(Why.NO_LENGTH))
            elif action and not np.isnan(planned.prices.price_per_share[work]):
                yield Candidate(action.name, "", Note(Why.NO_SITE))
        if not planned.line_prices[line].renewable:
            yield Candidate("", "", Note(Why.RENEWAL_UNPRICED))


def _ratio(job: PlannedJob) -> float | None:
    return None if job.benefit is None else (job.benefit - job.outage_cost) / job.cost


def whole_jobs(jobs: Sequence[PlannedJob]) -> list[PlannedJob]:
    """Return the jobs, with the equal parts of each that crews share added up to one."""
    parts = defaultdict(list)
    for job in jobs:
        parts[_work(job), job.due].append(job)
    summed = ("cost", "benefit", "outage_cost", "length_km", "share", "crew_days")
    whole = []
    for first, *others in parts.values():
        amounts = {key: getattr(first, key) for key in summed if getattr(first, key)}
        amounts = {key: amount * (1 + len(others)) for key, amount in amounts.items()}
        whole.append(replace(first, part=0, crew=None, **amounts) if others else first)
    return whole


class Displacement(NamedTuple):
    """What a `pin` did: the other jobs that `left` and `came`, and the changes in the totals."""

    pin: Mark
    pinned: PlannedJob
    left: list[PlannedJob]
    came: list[PlannedJob]
    saving: float | None
    spend: float


def displacement(before: Plan, after: Plan) -> Displacement | None:
    """Compare two plans whose requests differ by one more pin. Return None for any others."""
    added = [pin for pin in after.request.pinned if pin not in before.request.pinned]
    others = tuple(pin for pin in after.request.pinned if pin not in added)
    if len(added) != 1 or replace(after.request, pinned=others) != before.request:
        return None
    old, new = whole_jobs(before.jobs), whole_jobs(after.jobs)
    if (pinned := next(filter(added[0].holds, new), None)) is None:
        return None
    came = [job for job in _lacking(new, old) if _work(job) != _work(pinned)]
    saving = None if after.too_short else after.saving - before.saving
    spend = after.planned.spend - before.planned.spend
    return Displacement(added[0], pinned, _lacking(old, new), came, saving, spend)


def _work(job: PlannedJob) -> tuple[int, str, str]:
    return job.line_id, job.action, job.component


def _lacking(jobs: Sequence[PlannedJob], among: Sequence[PlannedJob]) -> list[PlannedJob]:
    """Return the jobs that have no match, on any day, among some others. The dearest is first."""
    matches, lacking = Counter((_work(job), frozenset(job.zones)) for job in among), []
    for job in jobs:
        matches[key := (_work(job), frozenset(job.zones))] -= 1
        if matches[key] < 0:
            lacking.append(job)
    return sorted(lacking, key=lambda job: -job.cost)
