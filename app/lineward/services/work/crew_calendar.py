"""The crews' calendar: every job, open or done."""

from datetime import date

import sqlalchemy as sa

from lineward.domain.jobs.crew_calendar import CrewCalendar, WorkJob
from lineward.domain.jobs.shared_outages import with_shared_outages
from lineward.domain.jobs.stored import Job
from lineward.domain.plans.saved import SavedPlan
from lineward.domain.register.actions import Action
from lineward.domain.register.lines import Line
from lineward.services.lines.sites import site_finder
from lineward.services.work.jobs import open_jobs
from lineward.services.workspace import Workspace, settings_from
from lineward.store import log, records
from lineward.store.jobs import on_calendar, part_names, read_open
from lineward.support import clock


def load_work(workspace: Workspace) -> CrewCalendar:
    with workspace.database.read() as connection:
        return read_work(connection)


def open_work(workspace: Workspace) -> list[WorkJob]:
    """Return the jobs that are not done, in the order of the calendar."""
    return sorted(open_jobs(workspace), key=_in_order)


def _in_order(one: WorkJob) -> tuple[date, int, int]:
    return one.first_day, one.job.crew or 0, one.job.id


def read_work(connection: sa.Connection) -> CrewCalendar:
    settings = settings_from(records.load_settings(connection))
    waiting = {job.id: job for job in read_open(connection)}
    stored = [waiting.get(job.id, job) for job in records.load(connection, Job)]
    lines = {line.id: line for line in records.load(connection, Line)}
    parts, site_of = part_names(connection), site_finder(connection)
    logged = [job.interruption_id for job in stored if job.interruption_id]
    done = {record.id: record for record in log.by_ids(connection, logged)}
    adopted = next(iter(records.load(connection, SavedPlan, adopted=True)), None)
    planned = {}
    if adopted:
        standing_for = on_calendar(connection, adopted)
        planned = {job.id: adopted.plan.jobs[index] for index, job in standing_for.items()}
    jobs = []
    for job in stored:
        record = None if job.id in waiting else done.get(job.interruption_id or 0)
        if job.line_id in lines and (record or job.id in waiting):
            component = parts.get(job.component_id or 0, "")
            jobs.append(
                WorkJob(job, lines[job.line_id], component, record, site_of(job, component))
            )
    if adopted:
        jobs = with_shared_outages(jobs, adopted.plan.jobs, settings.working_days)
    planned_crews = adopted.inputs.get("crews") if adopted else None
    return CrewCalendar(
        today=clock.now(settings.zone).date(),
        jobs=tuple(sorted(jobs, key=_in_order)),
        crews=max([planned_crews or 0, *(one.job.crew or 0 for one in jobs)]),
        calendar=settings.working_days,
        currency=settings.currency,
        adopted=adopted,
        planned=planned,
        actions=tuple(records.load(connection, Action)),
    )
