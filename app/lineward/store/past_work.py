"""Queries on the past of the work: when it was done, and how the jobs stood on an earlier day."""

from collections import defaultdict
from dataclasses import fields
from datetime import UTC, datetime

import sqlalchemy as sa

from lineward.domain.jobs.stored import Job
from lineward.store import tables as t
from lineward.store.journal import decoded
from lineward.support.text.names import name_key

WorkKey = tuple[int, str, str]
"""A line's id, an action's key and a component's. A renewal has no action, an action no part."""


def starts_of_work(connection: sa.Connection) -> dict[WorkKey, dict[int, datetime]]:
    """Return the start of each record that logs an action or a renewal, by the record's id."""
    done = t.interruptions
    query = (
        sa.select(
            done.c.id,
            done.c.start,
            done.c.line_id,
            done.c.action,
            done.c.renewal,
            t.components.c.key,
        )
        .outerjoin(t.components, t.components.c.id == done.c.component_id)
        .where(done.c.state == t.LIVE, done.c.planned)
    )
    starts: dict[WorkKey, dict[int, datetime]] = defaultdict(dict)
    for record_id, start, line_id, action, renewal, part in connection.execute(query):
        if action:
            starts[line_id, name_key(action), ""][record_id] = start
        if renewal:
            starts[line_id, "", part or ""][record_id] = start
    return starts


def jobs_as_they_stood(connection: sa.Connection, line_id: int, moment: datetime) -> list[Job]:
    """Return a line's jobs, with every later change taken back. `moment` must have a time zone."""
    moment, jobs, changes = moment.astimezone(UTC), t.jobs, t.changes
    made_before = (
        sa.select(jobs)
        .join(changes, changes.c.id == jobs.c.created_in)
        .where(jobs.c.line_id == line_id, jobs.c.state != t.WITHDRAWN, changes.c.at < moment)
    )
    rows = {row["id"]: dict(row) for row in connection.execute(made_before).mappings()}
    later_edits = (
        sa.select(t.audit.c.row_id, t.audit.c.before)
        .join(changes, changes.c.id == t.audit.c.change_id)
        .where(t.audit.c.table_name == jobs.name, changes.c.at >= moment)
        .order_by(t.audit.c.id.desc())
    )
    for job_id, before in connection.execute(later_edits):
        if job_id in rows:
            rows[job_id] |= decoded(jobs, before)
    names = [field.name for field in fields(Job)]
    live = (row for row in rows.values() if row["state"] == t.LIVE)
    return [Job(**{name: row[name] for name in names}) for row in live]
