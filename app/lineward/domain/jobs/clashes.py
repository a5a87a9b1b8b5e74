"""What is wrong with the days that open jobs have. A clash is shown, and stops nothing."""

from collections import defaultdict
from collections.abc import Collection, Iterator, Mapping, Sequence

from lineward.domain.jobs.crew_calendar import CrewCalendar, WorkJob
from lineward.domain.notes.codes import Clash
from lineward.domain.notes.note import Note
from lineward.domain.plans.plan import URGENT
from lineward.domain.register.actions import open_months
from lineward.domain.register.working_days import WorkingDays
from lineward.support.text.names import name_key


def clashes(work: CrewCalendar) -> dict[int, list[Note]]:
    """Return the clashes of the open jobs that have any, by job id."""
    waiting = sorted((one for one in work.jobs if not one.record), key=lambda one: one.first_day)
    months = {action.key: action.months for action in work.actions}
    closed = work.adopted.inputs.get("closed_months", ()) if work.adopted else ()
    found = defaultdict(list)
    for code in (Clash.CREW_TAKEN, Clash.LINE_TAKEN):
        for job_id, clash in _double_bookings(waiting, code):
            found[job_id].append(clash)
    for one in waiting:
        for clash in _wrong_days(one, work.calendar, months, closed):
            found[one.job.id].append(clash)
    return dict(found)


def _double_bookings(by_first_day: Sequence[WorkJob], code: Clash) -> Iterator[tuple[int, Note]]:
    """Yield one clash for each job whose crew, or line, has other jobs on some of the same days."""
    of_crew = code is Clash.CREW_TAKEN
    running: dict[int | None, list[WorkJob]] = defaultdict(list)
    overlapping: dict[int, list[WorkJob]] = defaultdict(list)
    for one in by_first_day:
        if holder := one.job.crew if of_crew else one.job.line_id:
            running[holder] = [old for old in running[holder] if old.last_day >= one.first_day]
            for other in running[holder]:
                if of_crew or not one.job.is_shared_with(other.job):
                    overlapping[one.job.id].append(other)
                    overlapping[other.job.id].append(one)
            running[holder].append(one)
    for one in by_first_day:
        if others := overlapping.get(one.job.id):
            other, more = others[0], len(others) - 1
            day = max(one.first_day, other.first_day)
            clash = Note(code, job=other.title, line=other.line.name, day=day, more=more)
            yield one.job.id, clash.adding(crew=one.job.crew)


def _wrong_days(
    one: WorkJob, calendar: WorkingDays, months: Mapping[str, str], closed: Collection[int]
) -> Iterator[Note]:
    """Yield the clashes of a job's days. A begun job's are facts, so only its deadline counts."""
    job = one.job
    if job.deadline and one.last_day > job.deadline:
        yield Note(Clash.PAST_DEADLINE, deadline=job.deadline)
    if job.begun_on:
        return
    for day in (one.first_day, one.last_day):
        if day_off := calendar.day_off(day):
            why = Note(day_off, day=day)
            yield Note(Clash.ON_A_DAY_OFF, why=why, day=day, begins=day == one.first_day)
            break
    days = calendar.between(one.first_day, one.last_day) or [one.first_day]
    allowed = months.get(name_key(job.action), "")
    if allowed and not {day.month for day in days} <= open_months(allowed):
        yield Note(Clash.OUT_OF_SEASON, months=allowed)
    if job.urgency != URGENT and (shut := [day for day in days if day.month in closed]):
        yield Note(Clash.IN_A_CLOSED_MONTH, day=shut[0])
