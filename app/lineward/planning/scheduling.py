"""From the programme's choice to jobs that have days and crews, and what they then save.

Each kind of work turns its chosen jobs into tasks, the package crews places them, and they are
valued again on the days that they got.
"""

from collections.abc import Hashable
from dataclasses import replace
from functools import cached_property
from typing import NamedTuple

import numpy as np

from lineward.domain.plans.plan import Mark, PlannedJob
from lineward.planning.actions.booking import Booked, Scheduled
from lineward.planning.actions.dating import ActionJob, action_tasks
from lineward.planning.actions.planner import ActionPlanner
from lineward.planning.courses import Course, CoursePlanner, Solution
from lineward.planning.crews import packing, visits
from lineward.planning.crews.board import Board
from lineward.planning.crews.commitments import crew_number
from lineward.planning.crews.tasks import Task
from lineward.planning.renewals.dating import Renewal, renewal_tasks
from lineward.planning.request import yearly_budgets
from lineward.support.errors import Progress


class _Placed(NamedTuple):
    """One job on the board. `outage_saved` is None unless it shares an outage."""

    key: Hashable
    start: int
    day: int
    length: int
    crew: int | None
    pin: Mark | None
    outage_saved: float | None


class Schedule:
    """A solution on the board. `left_out` counts the programme's jobs that found no day.

    `actions` has the jobs of actions on their days, and `booked` their credit; both are None where
    no actions are planned.
    """

    def __init__(self, planner: CoursePlanner, solution: Solution, progress: Progress) -> None:
        self.planner, self.solution = planner, solution
        request, workdays = planner.request, planner.workdays
        self.discount = np.exp(-planner.decay_per_day * workdays.day)
        tasks = self._tasks()
        fixed = Board(workdays, yearly_budgets(request), request.jobs_per_month)
        self.kept = planner.commitments.place(fixed, [task for task in tasks if task.pin])
        chosen = [task for task in tasks if not task.pin and not task.is_reserve]
        reserves = [task for task in tasks if task.is_reserve]
        in_visits = visits.joined(fixed, chosen, self.discount)
        self.board = packing.pack(fixed, in_visits, reserves, progress)

        placed = self._placed()
        keys = {one.key for one in placed}
        self.left_out = sum(task.parts[0].key not in keys for task in chosen if task.best_gain > 0)
        self._renewals = {
            (one.key.unit, float(one.day)): (one.key, one)
            for one in placed
            if isinstance(one.key, Renewal)
        }
        renewal_days: list[list[float]] = [[] for _ in planner.renewals.units]
        for unit, day in sorted(self._renewals):
            renewal_days[unit].append(day)
        self._actions = [(one.key, one) for one in placed if isinstance(one.key, ActionJob)]
        self.actions: ActionPlanner | None = None
        self.booked: Booked | None = None
        taken = None
        if beside := planner.actions_beside(renewal_days):
            self.actions, taken, self.booked = beside.scheduled(self._scheduled(beside))
        self.course = Course(renewal_days, taken)

    def _tasks(self) -> list[Task]:
        course, has_crews = self.solution.course, self.planner.request.crews is not None
        tasks = renewal_tasks(self.solution.openings, course.renewal_days, with_reserves=has_crews)
        actions = self.planner.actions_beside(course.renewal_days)
        if actions and course.taken is not None:
            tasks += action_tasks(actions, course.taken, with_reserves=has_crews)
        return tasks

    def _placed(self) -> list[_Placed]:
        days, saved = self.planner.workdays.day.tolist(), visits.shared_outages(self.board)
        return [
            _Placed(part.key, start, days[start], part.length, crew, task.pin, saved.get(part.key))
            for task, (first_start, crew) in self.board.places.items()
            for part, start in task.parts_from(first_start)
        ]

    def _scheduled(self, actions: ActionPlanner) -> Scheduled:
        days = np.array([one.day for _, one in self._actions], int)
        return Scheduled(
            line=np.array([job.line for job, _ in self._actions], int),
            action=np.array([job.action for job, _ in self._actions], int),
            slot=actions.scope.marks.slot_of(days),
            day=days,
            due_slot=np.array([job.due_slot for job, _ in self._actions], int),
            season=np.array([job.season[one.start - job.first] for job, one in self._actions]),
            outage_saved=np.array([one.outage_saved or 0.0 for _, one in self._actions]),
        )

    def worst_lines(self) -> tuple[Course, ActionPlanner, float] | None:
        """The course that gives the actions' money to the worst lines, its actions, and its saving.

        A job that this schedule has too, in the same year, keeps its day. The rest wait for none.
        """
        if not (self.actions and self.booked and self._actions):
            return None
        own = self._scheduled(self.actions)
        timeline = self.actions.worth.timeline
        action, line, slot = np.nonzero(self.actions.worst_lines(self.booked))
        days = timeline.slot_days[slot]
        jobs = Scheduled(line, action, slot.copy(), days, slot, np.ones(len(slot)), 0.0 * slot)
        places = zip(own.action, own.line, timeline.budget_year[own.slot], strict=True)
        own_rows = {place: row for row, place in reversed(list(enumerate(places)))}
        for row, place in enumerate(zip(action, line, timeline.budget_year[slot], strict=True)):
            if place in own_rows:
                for column, own_column in zip(jobs[:-1], own, strict=False):
                    column[row] = own_column[own_rows[place]]
        actions, taken, booked = self.actions.scheduled(jobs)
        saving = self.saving - self.booked.saving + booked.saving
        return Course(self.course.renewal_days, taken), actions, saving

    @property
    def job_count(self) -> int:
        return len(self._renewals) + len(self._actions)

    @property
    def renewal_outages_saved(self) -> float:
        """A renewal's cost includes its outage, so this comes off the spend."""
        return sum(one.outage_saved or 0.0 for _, one in self._renewals.values())

    @cached_property
    def saving(self) -> float:
        """The present worth of all that the jobs avoid, less their cost, against doing nothing."""
        saving = self.planner.renewal_saving(self.course.renewal_days)
        for _, one in self._renewals.values():
            saving += (one.outage_saved or 0.0) * float(self.discount[one.start])
        return saving + (self.booked.saving if self.booked else 0.0)

    def jobs(self) -> list[PlannedJob]:
        """By first day, then by crew, and then with the best return first."""
        planner = self.planner
        due_days = {place: key.due_day for place, (key, _) in self._renewals.items()}
        renewals = planner.renewals.jobs(
            self.course.renewal_days, due_days, planner.left_by_past_work
        )
        jobs = []
        for place, job in renewals.items():
            _, one = self._renewals[place]
            jobs.append(self._dated(job, one, cost=job.cost - (one.outage_saved or 0.0)))
        if self.actions and (booked := self.booked):
            by_place = {(job.action, job.line, one.day): one for job, one in self._actions}
            places = zip(booked.action, booked.line, booked.day, strict=True)
            for job, its_place in zip(self.actions.planned_jobs(booked), places, strict=True):
                jobs.append(self._dated(job, by_place[its_place], cost=job.cost))
        return sorted(
            jobs, key=lambda job: (job.due, job.crew or 0, -(job.benefit or 0) / job.cost)
        )

    def _dated(self, job: PlannedJob, placed: _Placed, cost: float) -> PlannedJob:
        pin = placed.pin
        return replace(
            job,
            cost=cost,
            end=self.planner.workdays.last_date(placed.start, placed.length),
            crew=crew_number(placed.crew) or (pin.crew if pin else None),
            pinned=pin is not None,
            pinned_on=pin.day if pin else None,
            shares_outage=placed.outage_saved is not None,
        )
