"""Closing the loop: saving and adopting plans, and completing their jobs."""

from dataclasses import replace
from datetime import date
from pathlib import Path

from lineward.domain import formats
from lineward.domain.errors import ConflictError, InputError
from lineward.domain.interruptions import Interruption
from lineward.domain.plans import Job, OpenJob, Plan, SavedPlan, to_plain
from lineward.domain.register import NAME, Line
from lineward.exchange.calendars import save_calendar
from lineward.services.log import write_record
from lineward.services.workspace import Changed, Workspace, now
from lineward.store import records
from lineward.store import tables as t
from lineward.store.jobs import read_open


def save_plan(workspace: Workspace, plan: Plan, name: str) -> Changed:
    name = NAME.checked(name.strip())
    result = to_plain(plan)
    saved = SavedPlan(
        name=name, saved_at=now(workspace), inputs=result.pop("request"), result=result
    )
    with workspace.edit(f"Save plan {name}") as edit:
        plan_id = records.save(edit, saved)
    return Changed(edit.label, plan_id)


def adopt_plan(workspace: Workspace, plan_id: int) -> Changed:
    """Put a saved plan's jobs on the calendar, in the place of any other plan's open jobs."""
    with workspace.edit("") as edit:
        saved = records.get(edit.connection, SavedPlan, plan_id)
        if saved.adopted:
            raise ConflictError(f'"{saved.name}" is the adopted plan already.')
        edit.label = f"Adopt plan {saved.name}"
        others = records.ids_where(edit.connection, t.plans, adopted=True)
        edit.update(t.plans, {other: {"adopted": other == plan_id} for other in (*others, plan_id)})
        records.delete(
            edit, Job, [row.job.id for row in read_open(edit.connection) if row.job.plan_id]
        )
        serving = set(records.ids_where(edit.connection, t.lines, state=t.LIVE))
        if gone := [job.line for job in saved.plan.jobs if job.line_id not in serving]:
            raise InputError(
                f'"{gone[0]}" was merged or deleted after this plan was made. Plan again.'
            )
        done = records.load(edit.connection, Job, plan_id=plan_id)
        finished = {(job.line_id, job.component_id, job.due) for job in done}
        jobs = saved.plan.jobs
        parts = records.component_ids(edit, [(j.line_id, j.component) for j in jobs if j.component])
        for job in jobs:
            part = parts.get((job.line_id, job.component))
            if (job.line_id, part, job.due) not in finished:
                due = Job(line_id=job.line_id, component_id=part, due=job.due, cost=job.cost)
                records.save(edit, replace(due, plan_id=plan_id))
    return Changed(edit.label, plan_id)


def delete_plan(workspace: Workspace, saved: SavedPlan) -> Changed:
    """Delete a saved plan, with its jobs that are not done."""
    with workspace.edit(f"Delete plan {saved.name}") as edit:
        its = [row.job.id for row in read_open(edit.connection) if row.job.plan_id == saved.id]
        records.delete(edit, Job, its)
        records.delete(edit, SavedPlan, [saved.id])
    return Changed(edit.label)


def open_jobs(workspace: Workspace) -> list[OpenJob]:
    with workspace.database.read() as connection:
        return read_open(connection)


def complete_job(workspace: Workspace, job: Job, record: Interruption) -> Changed:
    """Log the planned interruption that did a job. A renewal then counts in the next fit."""
    with workspace.edit("") as edit:
        if job.id not in {row.job.id for row in read_open(edit.connection)}:
            raise ConflictError("This job was completed or dropped meanwhile. Check the history.")
        line = records.get(edit.connection, Line, job.line_id)
        if record.line_id != line.id or not record.planned:
            raise InputError(f"This job is planned work on {line.name}. Log it as that.", "line")
        edit.label = f"Complete {job.work} on {line.name}"
        record_id = write_record(edit, record)
        edit.update(t.jobs, {job.id: {"interruption_id": record_id}})
        if job.schedule_id:
            # Loading the studies takes a while, and most jobs need none.
            from lineward.services.schedules import reschedule

            reschedule(edit, job.schedule_id)
    return Changed(edit.label, record_id)


def drop_job(workspace: Workspace, job: Job) -> Changed:
    with workspace.edit(f"Drop {job.work} due {formats.day(job.due)}") as edit:
        records.delete(edit, Job, [job.id])
    return Changed(edit.label)


def export_calendar(plan: Plan, path: Path) -> None:
    events: list[tuple[date, str, str]] = [
        (
            job.due,
            f"Renew {job.line}" + (f": {job.component}" if job.component else ""),
            f"Planned cost: {formats.money(job.cost, plan.currency)}",
        )
        for job in plan.jobs
    ]
    save_calendar(path, events)
