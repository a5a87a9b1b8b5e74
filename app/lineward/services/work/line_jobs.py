"""One line's jobs, as they stand or as they stood on an earlier day."""

from dataclasses import replace
from datetime import date
from typing import NamedTuple

from lineward.domain.jobs.crew_calendar import WorkJob
from lineward.domain.jobs.stored import Job
from lineward.domain.log.interruptions import Interruption
from lineward.domain.register.lines import Component, Line
from lineward.services.work.crew_calendar import load_work
from lineward.services.workspace import Workspace, load_settings
from lineward.store import log, records
from lineward.store.past_work import jobs_as_they_stood
from lineward.support import clock


class LineJobs(NamedTuple):
    jobs: list[WorkJob]
    today: date


def line_jobs(workspace: Workspace, line_id: int, as_of: date | None) -> LineJobs:
    """Return the jobs by their first day, and the day on which to judge their state."""
    zone = load_settings(workspace).zone
    if as_of is None or as_of > clock.now(zone).date():
        work = load_work(workspace)
        return LineJobs([one for one in work.jobs if one.line.id == line_id], work.today)
    midnight = clock.midnight(as_of)
    moment = midnight.replace(tzinfo=zone) if zone else midnight.astimezone()
    with workspace.database.read() as connection:
        line = records.get(connection, Line, line_id)
        parts = {one.id: one.name for one in records.load(connection, Component, line_id=line_id)}
        stored = jobs_as_they_stood(connection, line_id, moment)
        logged = [job.interruption_id for job in stored if job.interruption_id]
        done = {record.id: record for record in log.by_ids(connection, logged)}
    jobs = [
        _known_on(
            as_of,
            job,
            line,
            parts.get(job.component_id or 0, ""),
            done.get(job.interruption_id or 0),
        )
        for job in stored
    ]
    return LineJobs(sorted(jobs, key=lambda one: (one.first_day, one.job.id)), as_of)


def _known_on(
    day: date, job: Job, line: Line, component: str, record: Interruption | None
) -> WorkJob:
    """Return a job as it stood at the start of a day. Work that ended then or later was open."""
    whole = WorkJob(job, line, component, record)
    if record and whole.last_day < day:
        return whole
    begun = (record or job.begun_on) and whole.first_day < day
    job = replace(job, begun_on=whole.first_day if begun else None, done_on=None)
    return WorkJob(job, line, component)
