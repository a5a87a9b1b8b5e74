"""The crews' calendar: every job, open or done."""

from collections import defaultdict
from collections.abc import Callable

import sqlalchemy as sa

from lineward.domain.plans import RENEWAL, Job, SavedPlan
from lineward.domain.register import Component, Consumer, Line
from lineward.domain.sites import Site, renewal_site, work_site
from lineward.domain.work import Work, WorkJob
from lineward.services.register import read_register
from lineward.services.workspace import Workspace, settings_from
from lineward.store import log, records
from lineward.store.jobs import read_open
from lineward.support import clock
from lineward.support.text.names import name_key


def load_work(workspace: Workspace) -> Work:
    with workspace.database.read() as connection:
        settings = settings_from(records.load_settings(connection))
        stored = records.load(connection, Job)
        waiting = {row.job.id for row in read_open(connection)}
        lines = {line.id: line for line in records.load(connection, Line)}
        parts = {part.id: part.name for part in records.load(connection, Component)}
        logged = [job.interruption_id for job in stored if job.interruption_id]
        done = {record.id: record for record in log.by_ids(connection, logged)}
        site_of = _site_finder(connection)
        adopted = next(iter(records.load(connection, SavedPlan, adopted=True)), None)
    jobs = []
    for job in stored:
        record = None if job.id in waiting else done.get(job.interruption_id or 0)
        if job.line_id in lines and (record or job.id in waiting):
            component = parts.get(job.component_id or 0, "")
            jobs.append(
                WorkJob(job, lines[job.line_id], component, record, site_of(job, component))
            )
    planned_crews = adopted.inputs.get("crews") if adopted else None
    return Work(
        today=clock.now(settings.zone).date(),
        jobs=tuple(sorted(jobs, key=lambda one: (one.first_day, one.job.crew or 0, one.job.id))),
        crews=max([planned_crews or 0, *(one.job.crew or 0 for one in jobs)]),
        calendar=settings.working_days,
        currency=settings.currency,
        adopted=adopted,
    )


def _site_finder(connection: sa.Connection) -> Callable[[Job, str], Site]:
    """A function from a job and its component's name to what the register says of its site."""
    register = read_register(connection)
    outage_hours = {action.key: action.outage_hours for action in register.actions}
    consumers = defaultdict(list)
    for consumer in records.load(connection, Consumer):
        consumers[consumer.line_id].append(consumer.name)

    def site_of(job: Job, component: str) -> Site:
        line = register.lines[job.line_id]
        if job.work == RENEWAL:
            return renewal_site(line, consumers[line.id], component, register)
        return work_site(line, consumers[line.id], outage_hours.get(name_key(job.action)))

    return site_of
