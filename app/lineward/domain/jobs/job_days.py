"""Giving a job its days and its crew: moving it, finding room for it, and its real days."""

from dataclasses import replace
from datetime import date, timedelta

from lineward.domain.jobs.crew_calendar import CrewCalendar, WorkJob
from lineward.domain.jobs.stored import Job
from lineward.domain.plans.plan import SOON, URGENCIES
from lineward.domain.register.working_days import WorkingDays
from lineward.support.fields import Field

FIRST_DAY = Field("due", "First day", kind="date", required=True)
CREW = Field("crew", "Crew", kind="whole", low=1, high=200, hint="No crew")
HAND_JOB_FIELDS = (
    Field("name", "Job", kind="text", required=True, hint="Such as Replace cracked insulator"),
    Field("location", "Place", kind="text", hint="Such as pole 114, by the river"),
    Field(
        "urgency",
        "Urgency",
        kind="choice",
        default=SOON,
        choices=tuple((urgency, urgency.capitalize()) for urgency in URGENCIES),
    ),
    Field("deadline", "To be done by", kind="date"),
    Field("crew_days", "Crew-days", above=True, high=1000, default=1.0),
    Field("cost", "Expected cost", "¤"),
    Field("reason", "Reason", kind="text", hint="Such as Seen on patrol"),
    replace(CREW, hint="The first that is free"),
    Field("zones", "Zones", kind="text", hint="Their devices, with ; between"),
)


def working_days_of(job: Job, calendar: WorkingDays) -> float:
    return job.crew_days or len(calendar.between(job.due, job.last_day))


def moved(job: Job, day: date, crew: int | None, calendar: WorkingDays) -> Job:
    """Move a job to that day, or the next working day, for as many working days as before."""
    first = calendar.first_from(day)
    last = calendar.last_day(first, working_days_of(job, calendar))
    return replace(job, due=first, ends_on=last, crew=crew)


def placed(job: Job, first_day: date | None, work: CrewCalendar) -> Job:
    """Place a job made by hand on `first_day`, or else when a crew and its line are first free.

    A job that names its crew keeps it. Where the utility has no crews, only the line counts.
    """
    others = [one for one in work.jobs if not one.record and one.job.id != job.id]
    if first_day:
        job = moved(job, first_day, job.crew, work.calendar)
        free = [] if job.id else _free_crews(job, _at_the_same_time(job, others), work.crews)
        return replace(job, crew=free[0]) if free else job
    # Room opens only today, or just after another job ends.
    ends = {one.last_day + timedelta(days=1) for one in others if one.last_day >= work.today}
    for day in sorted({work.today, *ends}):
        trial = moved(job, day, job.crew, work.calendar)
        busy = _at_the_same_time(trial, others)
        free = _free_crews(trial, busy, work.crews)
        if free and all(one.job.line_id != job.line_id for one in busy):
            break
    return replace(trial, crew=free[0])


def _at_the_same_time(job: Job, others: list[WorkJob]) -> list[WorkJob]:
    return [one for one in others if one.first_day <= job.last_day and one.last_day >= job.due]


def _free_crews(job: Job, busy: list[WorkJob], crews: int) -> list[int | None]:
    if not job.crew and not crews:
        return [None]
    taken = {one.job.crew for one in busy}
    return [crew for crew in ([job.crew] if job.crew else range(1, crews + 1)) if crew not in taken]
