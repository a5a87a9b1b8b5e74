"""A week's work on paper: a page for each crew, day by day, with room to tick off and write."""

from collections.abc import Sequence
from datetime import date, timedelta
from typing import NamedTuple

from lineward.domain.jobs.crew_calendar import DONE, LATE, CrewCalendar, WorkJob
from lineward.domain.notes.codes import DayOff
from lineward.domain.register.working_days import WorkingDays
from lineward.support.document import Block, Document, PageBreak, Table, Text
from lineward.support.errors import InputError
from lineward.support.text import formats
from lineward.support.text.formats import count
from lineward.views.work import job_words
from lineward.views.work.job_sheets import signature
from lineward.views.work.job_words import days_text

_DAY = timedelta(days=1)
_COLUMNS = ("Line and job", "Supply", "Done", "Remarks")
_WIDTHS = (2.4, 6.6, 3.2, 1.2, 4.4)

_MOST_ZONES = 6
"""A job's own sheet names them all."""


class _Row(NamedTuple):
    """`details` stand under the job. A day with no job has none."""

    when: str
    job: str
    details: str = ""
    supply: str = ""
    tick: str = ""


def week_of(work: CrewCalendar, day: date | None = None) -> list[date]:
    """Return the seven days around a day; by default, around the next working day.

    They begin on Monday, or as much earlier as the working week does.
    """
    day = day or work.calendar.first_from(work.today)
    week_alone = WorkingDays(work.calendar.work_week)
    first = day - day.weekday() * _DAY
    if len(week_alone.between(first, first + 6 * _DAY)) < 7:
        while not week_alone.day_off(first) and not week_alone.day_off(first - _DAY):
            first -= _DAY
    if day >= first + 7 * _DAY:
        first += 7 * _DAY
    return [first + n * _DAY for n in range(7)]


def jobs_of_crew(work: CrewCalendar, crew: int | None) -> list[WorkJob]:
    """Return the jobs of a crew or, with no crew, all jobs."""
    if crew is not None and not 1 <= crew <= work.crews:
        step = f"Choose one from 1 to {work.crews}."
        if not work.crews:
            step = "No job has a crew yet, so leave the crew out."
        raise InputError(f"There is no crew {crew}. {step}", "crew")
    return [one for one in work.jobs if crew in (None, one.job.crew)]


def jobs_of_week(
    work: CrewCalendar, jobs: Sequence[WorkJob], days: Sequence[date]
) -> list[WorkJob]:
    """Return the jobs that have a day in the week, and those that are late by then."""
    judged_on = min(work.today, days[-1])
    return [one for one in jobs if _falls_in(one, days) or one.state(judged_on) == LATE]


def document(work: CrewCalendar, day: date | None = None, crew: int | None = None) -> Document:
    """Return a week's pages for one crew, or for each. Jobs with no crew get their own page."""
    days = week_of(work, day)
    jobs = jobs_of_week(work, jobs_of_crew(work, crew), days)
    crews: list[int | None] = [crew] if crew else [*range(1, work.crews + 1)]
    if work.selection.district and not crew:
        crews = [number for number in crews if any(one.job.crew == number for one in jobs)]
    if not crews or any(not one.job.crew for one in jobs):
        crews.append(None)
    blocks: list[Block] = []
    for number in crews:
        own = [one for one in jobs if (one.job.crew or None) == number]
        blocks += _page(work, days, number, own)
    title = work.selection.titled(f"Work for the week of {formats.day(days[0])}")
    return Document(title, blocks, for_site=True)


def _falls_in(one: WorkJob, days: Sequence[date]) -> bool:
    return one.first_day <= days[-1] and one.last_day >= days[0]


def _page(
    work: CrewCalendar, days: list[date], crew: int | None, jobs: list[WorkJob]
) -> list[Block]:
    who = f"Crew {crew}" if crew else "Jobs with no crew" if work.crews and jobs else "All jobs"
    if work.selection.district:
        who += f" in {work.selection.name}"
    late = [one for one in jobs if not _falls_in(one, days)]
    within = [one for one in jobs if _falls_in(one, days)]
    lead = f"{count(len(within), 'job')} this week" if within else "No job is planned this week"
    blocks: list[Block] = [
        PageBreak(),
        Text(f"{who}: week of {days_text(days[0], days[-1])}", "answer"),
        Text(f"{lead}, and {count(len(late), 'late job')} carried in." if late else f"{lead}."),
    ]
    if late:
        rows = [
            _row(days_text(one.first_day, one.last_day), one, work.today, "", in_full=True)
            for one in late
        ]
        blocks.append(_table("Late, carried in", "Planned for", rows, "late"))
    rows = _rows_by_day(work, days, within)
    return [*blocks, _table("Day by day" if late else "", "Day", rows, "week"), signature()]


def _table(title: str, first_column: str, rows: list[_Row], name: str) -> Table:
    cells = [(row.when, row.job, row.supply, row.tick, "") for row in rows]
    details = [row.details for row in rows]
    columns = (first_column, *_COLUMNS)
    return Table(title, columns, cells, name=name, reasons=details, widths=_WIDTHS)


def _rows_by_day(work: CrewCalendar, days: list[date], jobs: list[WorkJob]) -> list[_Row]:
    """Return the rows by day. A job is described in full on its first day of the week."""
    days_of = {one.job.id: _days_worked(work.calendar, one) for one in jobs}
    rows: list[_Row] = []
    described = set()
    no_job = "No job in this district" if work.selection.district else "No job planned"
    for day in days:
        day_off = work.calendar.day_off(day)
        name = f"{day:%A}\n{formats.day(day)}"
        on_day = [one for one in jobs if day in days_of[one.job.id]]
        for one in on_day:
            worked = days_of[one.job.id]
            step = f"day {worked.index(day) + 1} of {len(worked)}" if len(worked) > 1 else ""
            when = f"{name}\n({_day_off_name(day_off).lower()})" if day_off else name
            rows.append(_row(when, one, work.today, step, in_full=one.job.id not in described))
            described.add(one.job.id)
        if not on_day:
            rows.append(_Row(name, _day_off_name(day_off) if day_off else no_job))
    return rows


def _days_worked(calendar: WorkingDays, one: WorkJob) -> list[date]:
    """Return a job's working days, and any day off on which it begins or ends."""
    return sorted({one.first_day, *calendar.between(one.first_day, one.last_day), one.last_day})


def _day_off_name(day_off: DayOff) -> str:
    return "Public holiday" if day_off is DayOff.PUBLIC_HOLIDAY else "Day off"


def _row(when: str, one: WorkJob, today: date, step: str, *, in_full: bool) -> _Row:
    tick = "☑" if one.state(today) == DONE else "☐"
    title = f"{one.line.name}: {job_words.stored_title(one)}"
    job_and_step = _joined(", ", f"Job no. {one.job.id}", step)
    if not in_full:
        return _Row(when, title, job_and_step, "", tick)
    haste = _joined(
        ", ",
        "late" if one.state(today) == LATE else "",
        one.job.urgency,
        f"to be done by {formats.day(one.job.deadline)}" if one.job.deadline else "",
    )
    details = _joined(
        "\n", job_and_step, one.job.location, *job_words.scope(one, _MOST_ZONES), haste.capitalize()
    )
    site = one.site
    supply = _joined(
        "\n",
        job_words.supply(one),
        job_words.customers(one) if site and site.outage_hours else "",
        "Shared outage" if one.shares_outage else "",
    )
    return _Row(when, title, details, supply, tick)


def _joined(between: str, *texts: str) -> str:
    return between.join(filter(None, texts))
