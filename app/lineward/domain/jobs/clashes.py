"""What is wrong with the days that open jobs have. A clash is shown, and stops nothing."""

from collections import defaultdict
from collections.abc import Collection, Iterator, Mapping, Sequence
from dataclasses import dataclass

from lineward.domain.jobs.crew_calendar import CrewCalendar, WorkJob
from lineward.domain.plans.plan import URGENT
from lineward.domain.register.actions import open_months
from lineward.domain.register.working_days import WorkingDays
from lineward.support.text import formats
from lineward.support.text.names import name_key

CREW, LINE, DAY_OFF, DEADLINE = "crew", "line", "day-off", "deadline"
ACTION_MONTHS, CLOSED_MONTH = "action-months", "closed-month"


@dataclass(frozen=True)
class Clash:
    name: str
    text: str


def clashes(work: CrewCalendar) -> dict[int, list[Clash]]:
    """Return the clashes of the open jobs that have any, by job id."""
    waiting = sorted((one for one in work.jobs if not one.record), key=lambda one: one.first_day)
    months = {action.key: action.months for action in work.actions}
    closed = work.adopted.inputs.get("closed_months", ()) if work.adopted else ()
    found = defaultdict(list)
    for job_id, clash in (*_double_bookings(waiting, CREW), *_double_bookings(waiting, LINE)):
        found[job_id].append(clash)
    for one in waiting:
        for clash in _wrong_days(one, work.calendar, months, closed):
            found[one.job.id].append(clash)
    return dict(found)


def _double_bookings(by_first_day: Sequence[WorkJob], of: str) -> Iterator[tuple[int, Clash]]:
    """Yield one clash for each job whose crew, or line, has other jobs on some of the same days."""
    running: dict[int | None, list[WorkJob]] = defaultdict(list)
    overlapping: dict[int, list[WorkJob]] = defaultdict(list)
    for one in by_first_day:
        if holder := one.job.crew if of == CREW else one.job.line_id:
            running[holder] = [old for old in running[holder] if old.last_day >= one.first_day]
            for other in running[holder]:
                if of == CREW or not _are_parts(one, other):
                    overlapping[one.job.id].append(other)
                    overlapping[other.job.id].append(one)
            running[holder].append(one)
    for one in by_first_day:
        if others := overlapping.get(one.job.id):
            who = f"Crew {one.job.crew}" if of == CREW else "The line"
            other = others[0]
            what = f"{other.title} on {other.line.name}" if of == CREW else other.title
            when = formats.day(max(one.first_day, other.first_day))
            if len(others) > 1:
                more = formats.count(len(others) - 1, "other job")
                yield one.job.id, Clash(of, f"{who} also has {what} on {when}, and {more}.")
            else:
                yield one.job.id, Clash(of, f"{who} also has {what} on {when}.")


def _are_parts(one: WorkJob, other: WorkJob) -> bool:
    """Return whether two jobs are one action on parts of a line, which crews may share."""
    is_same = one.job.action and name_key(one.job.action) == name_key(other.job.action)
    return bool(is_same) and (one.job.share or 1) + (other.job.share or 1) <= 1


def _wrong_days(
    one: WorkJob, calendar: WorkingDays, months: Mapping[str, str], closed: Collection[int]
) -> Iterator[Clash]:
    """Yield the clashes of a job's days. A begun job's are facts, so only its deadline counts."""
    job = one.job
    if job.deadline and one.last_day > job.deadline:
        yield Clash(DEADLINE, f"It ends after its deadline, {formats.day(job.deadline)}.")
    if job.begun_on:
        return
    for verb, day in (("begins", one.first_day), ("ends", one.last_day)):
        if why := calendar.why_off(day):
            yield Clash(DAY_OFF, f"It {verb} on {why}, {formats.day(day)}.")
            break
    days = calendar.between(one.first_day, one.last_day) or [one.first_day]
    allowed = months.get(name_key(job.action), "")
    if allowed and not {day.month for day in days} <= open_months(allowed):
        yield Clash(ACTION_MONTHS, f"It falls outside the months for this work, {allowed}.")
    if job.urgency != URGENT and (shut := [day for day in days if day.month in closed]):
        yield Clash(CLOSED_MONTH, f"The adopted plan allows no work in {shut[0]:%B}.")
