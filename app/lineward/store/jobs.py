"""Queries on jobs."""

from collections import Counter
from datetime import datetime

import sqlalchemy as sa

from lineward.domain.plans import Job, OpenJob
from lineward.store import records
from lineward.store import tables as t
from lineward.support.text.names import name_key


def read_open(connection: sa.Connection) -> list[OpenJob]:
    """Jobs on lines in service that no live record has completed, soonest first."""
    jobs, done = t.jobs, t.interruptions
    query = (
        sa.select(jobs.c.id, t.lines.c.name, t.components.c.name)
        .join(t.lines, t.lines.c.id == jobs.c.line_id)
        .outerjoin(t.components, t.components.c.id == jobs.c.component_id)
        .outerjoin(done, (done.c.id == jobs.c.interruption_id) & (done.c.state == t.LIVE))
        .where(jobs.c.state == t.LIVE, done.c.id.is_(None))
        .where(t.lines.c.retired_on.is_(None) | (t.lines.c.retired_on > jobs.c.due))
        .order_by(jobs.c.due, jobs.c.id)
    )
    by_id = {job.id: job for job in records.load(connection, Job)}
    return [OpenJob(by_id[i], line, part or "") for i, line, part in connection.execute(query)]


def services_done(connection: sa.Connection, schedule_id: int) -> list[tuple[str, datetime, bool]]:
    """The work, start and renewal mark of each completed job of a schedule, oldest first."""
    done = t.interruptions
    query = (
        sa.select(t.jobs.c.work, done.c.start, done.c.renewal)
        .join(done, done.c.id == t.jobs.c.interruption_id)
        .where(t.jobs.c.schedule_id == schedule_id, done.c.state == t.LIVE)
        .order_by(done.c.start)
    )
    return [(work, start, renewed) for work, start, renewed in connection.execute(query)]


def times_done(connection: sa.Connection, before: datetime) -> Counter[tuple[int, str, str]]:
    """By line id, action key and component key. A renewal has no action, and an action no part."""
    done = t.interruptions
    query = (
        sa.select(done.c.line_id, done.c.action, done.c.renewal, t.components.c.key)
        .outerjoin(t.components, t.components.c.id == done.c.component_id)
        .where(done.c.state == t.LIVE, done.c.planned, done.c.start < before)
    )
    times = Counter[tuple[int, str, str]]()
    for line_id, action, renewal, part in connection.execute(query):
        if action:
            times[line_id, name_key(action), ""] += 1
        if renewal:
            times[line_id, "", part or ""] += 1
    return times
