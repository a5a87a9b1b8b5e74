"""What a plan must work around: jobs that are under way, pins, and other open jobs that it keeps.

They are placed in that order. A pin that cannot be kept is refused. An open job that cannot keep
its days takes the nearest free ones, and the plan says so.
"""

from collections import defaultdict
from collections.abc import Sequence
from dataclasses import dataclass
from datetime import date
from functools import cached_property

import numpy as np

from lineward.domain.jobs.crew_calendar import WorkJob
from lineward.domain.jobs.job_days import working_days_of
from lineward.domain.jobs.stored import Job
from lineward.domain.notes.codes import Caution, Item
from lineward.domain.notes.note import Note
from lineward.domain.plans.plan import URGENCIES, URGENT, Mark, PlannedJob
from lineward.domain.plans.spent import Charge
from lineward.domain.register.working_days import whole_days
from lineward.planning.crews.board import Board
from lineward.planning.crews.tasks import Booking, Task, TaskPart
from lineward.planning.standing_work import StandingWork
from lineward.planning.workdays import ALL_MONTHS, Workdays
from lineward.support.errors import InputError
from lineward.support.text import formats
from lineward.support.text.advice import LITTLE


class Commitments:
    """The open jobs that take time and money within the plan, the most pressing first."""

    def __init__(self, workdays: Workdays, standing: StandingWork) -> None:
        self.workdays = workdays
        self._standing, self._is_under_way = standing, standing.is_under_way
        self.tasks: dict[Task, WorkJob] = {}
        for one in sorted(standing.kept(), key=lambda one: _precedence(one.job)):
            if self._wished_start(one.job) < workdays.count:
                part = TaskPart(None, f"{one.job.title} on {one.line.name}", self._length(one.job))
                gain = np.zeros(workdays.count)
                self.tasks[Task(one.job.line_id, (part,), one.job.cost or 0.0, 0, gain)] = one

    def _wished_start(self, job: Job) -> int:
        return self.workdays.start_from(((job.begun_on or job.due) - self.workdays.first).days)

    def _length(self, job: Job) -> int:
        """A job that is under way has only the rest of its days to go; if begun, at least one."""
        workdays = self.workdays
        if self._is_under_way(job):
            after_last = workdays.start_from((job.last_day - workdays.first).days + 1)
            return max(
                min(after_last, workdays.count) - self._wished_start(job), bool(job.begun_on)
            )
        return whole_days(working_days_of(job, workdays.calendar))

    def place(self, board: Board, pinned: Sequence[Task]) -> "Kept":
        under_way = [task for task, one in self.tasks.items() if self._is_under_way(one.job)]
        # Those that have a crew come first, so that none is given to another job.
        under_way.sort(key=lambda task: _crew_of(board, self.tasks[task].job.crew) is None)
        cautions = [self._place_under_way(board, task, self.tasks[task].job) for task in under_way]
        _place_pins(board, pinned)
        for task, one in self.tasks.items():
            if task not in board.places:
                cautions.append(self._place_open(board, task, one.job))
        jobs = [self._kept(board, task, one) for task, one in self.tasks.items()]
        crew_days = np.zeros(self.workdays.years)
        charges = self._beside_the_plan()
        for task in self.tasks:
            year = int(self.workdays.year[board.places[task].start])
            charges.append(Charge(task.line_id, year, committed=task.price))
            crew_days[year] += task.length
        jobs.sort(key=lambda job: job.due)
        return Kept(jobs, list(filter(None, cautions)), charges, crew_days)

    def _beside_the_plan(self) -> list[Charge]:
        """Return what the first year has spent, and what it owes for jobs outside the plan."""
        within = {one.job.id for task, one in self.tasks.items() if task.price}
        outside = (job for job in self._standing.paid_from_first_year() if job.id not in within)
        return [
            *(Charge(line, spent=cost) for line, cost in self._standing.spent.by_line.items()),
            *(Charge(job.line_id, committed=job.cost) for job in outside if job.cost),
        ]

    def _place_under_way(self, board: Board, task: Task, job: Job) -> Note | None:
        """Put a job on its own crew, whatever else that has in hand. Return any caution."""
        start, crew = self._wished_start(job), _crew_of(board, job.crew)
        is_free = crew is not None and board.is_free[crew, start : start + task.length].all()
        board.put_at(task, start, crew)
        if is_free or crew is None:
            return None
        return Note(Caution.CREW_BOOKED_TWICE, LITTLE, crew=crew + 1, job=self._named(task))

    def _place_open(self, board: Board, task: Task, job: Job) -> Note | None:
        """Put a job as near to its day as can be, and return any caution.

        It ends by its deadline and, unless it is urgent, keeps to the open months.
        """
        workdays, named = self.workdays, self._named(task)
        wished, crew = self._wished_start(job), _crew_of(board, job.crew)
        starts = np.flatnonzero(board.has_time(task))
        if len(starts) == 0:
            board.put(task, Booking(wished))
            return Note(Caution.NO_CREW_FREE, job=named)
        deadline_day = (job.deadline - workdays.first).days if job.deadline else np.inf
        days_over = np.maximum(starts + task.length - workdays.start_from(deadline_day + 1), 0)
        days_over *= job.deadline is not None
        is_closed = (workdays.run(ALL_MONTHS)[starts] < task.length) & (job.urgency != URGENT)
        ranks = (np.abs(starts - wished), starts < wished, is_closed, days_over)
        start = int(starts[np.lexsort(ranks)[0]])  # The last rank counts first.
        board.put_at(task, start, crew if board.has_time(task, crew)[start] else None)
        last = workdays.last_date(start, task.length)
        if job.deadline and last > job.deadline:
            return Note(Caution.DEADLINE_MISSED, job=named, deadline=job.deadline, end=last)
        if start != wished and job.due >= workdays.first and (job.crew or is_closed.any()):
            return Note(Caution.JOB_MOVED, LITTLE, job=named, day=workdays.date_of(start))
        return None

    def _named(self, task: Task) -> Note:
        return Note(Item.JOB, title=self.tasks[task].job.title, line=self.tasks[task].line.name)

    def _kept(self, board: Board, task: Task, one: WorkJob) -> PlannedJob:
        job, (start, crews) = one.job, board.places[task]
        first, last = job.begun_on or job.due, job.last_day
        if not self._is_under_way(job):
            first, last = self.workdays.date_of(start), self.workdays.last_date(start, task.length)
        elif task.length:
            last = max(last, self.workdays.last_date(start, task.length))
        has_own_crew = self.workdays.crews is None or (self._is_under_way(job) and job.crew)
        return PlannedJob(
            job_id=job.id,
            version=job.version,
            line_id=job.line_id,
            line=one.line.name,
            title=job.title,
            due=first,
            end=last,
            crew=job.crew if has_own_crew else next((crew + 1 for crew in crews), None),
            cost=task.price,
            begun=bool(job.begun_on),
            zones=job.named_zones,
            device=job.device,
        )


@dataclass(frozen=True)
class Kept:
    """The open jobs where they were placed, and the money and crew-days that they take by year.

    The `charges` also have what the first financial year has spent, or owes outside the plan.
    """

    jobs: list[PlannedJob]
    cautions: list[Note]
    charges: list[Charge]
    crew_days: np.ndarray

    @cached_property
    def money_by_line(self) -> dict[int, np.ndarray]:
        money = {one.line_id: np.zeros(len(self.crew_days)) for one in self.charges}
        for one in self.charges:
            money[one.line_id][one.year] += one.spent + one.committed
        return money

    @property
    def money(self) -> np.ndarray:
        return sum(self.money_by_line.values(), np.zeros(len(self.crew_days)))


def _precedence(job: Job) -> tuple[int, date, date, int]:
    urgency = URGENCIES.index(job.urgency) if job.urgency in URGENCIES else len(URGENCIES)
    return urgency, job.deadline or date.max, job.due, job.id


def _crew_of(board: Board, number: int | None) -> int | None:
    """Return a crew's number from zero, or None if the plan has no such crew."""
    return number - 1 if number and number <= len(board.is_free) else None


def _place_pins(board: Board, pinned: Sequence[Task]) -> None:
    """The jobs of one pin, such as a line's components, go back to back from its day."""
    workdays = board.workdays
    by_pin: dict[Mark, list[Task]] = defaultdict(list)
    for task in pinned:
        assert task.pin is not None
        by_pin[task.pin].append(task)
    for pin in sorted(by_pin, key=lambda pin: (_crew_of(board, pin.crew) is None, pin.day)):
        start = workdays.start_from((pin.day - workdays.first).days)
        crew = _crew_of(board, pin.crew)
        for task in by_pin[pin]:
            if why := _why_not(board, task, start, crew):
                raise InputError(
                    f"{task.parts[0].title} is pinned to {formats.day(pin.day)}, but {why}, or "
                    "release a pin.",
                    "pinned",
                )
            board.put_at(task, start, crew)
            start += task.length


def _why_not(board: Board, task: Task, start: int, crew: int | None) -> str:
    """Return why a pinned job cannot have its place, and then a remedy; blank if it can."""
    if not np.isfinite(task.gain_at(start)):
        return (
            f"its {formats.count(task.length, 'working day')} would run into a closed month or "
            "past the end of the plan. Pin it earlier"
        )
    if board.jobs[board.workdays.month[start]] < task.crews:
        return "that month has more pinned jobs than its limit allows. Raise the limit"
    if board.has_time(task, crew)[start - task.first]:
        return ""
    during = [
        other
        for other, (its_start, _) in board.places.items()
        if its_start < start + task.length and start < its_start + other.length
    ]
    if on_line := [other for other in during if other.line_id == task.line_id]:
        return f"the line then has another job: {on_line[0].parts[0].title}. Move one"
    titles = [one.parts[0].title for one in during if crew in (None, *board.places[one].crews)]
    who = "every crew is" if crew is None else f"crew {crew + 1} is"
    if task.crews > 1:
        who = f"it needs {task.crews} crews at once, and too many are"
    return f"{who} then busy, with {formats.some_of(titles)}. Move one, add a crew"
