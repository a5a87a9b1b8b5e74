"""Closing the loop: saving and adopting plans, and completing their jobs."""

from collections.abc import Mapping, Sequence
from dataclasses import replace
from datetime import date
from pathlib import Path

from lineward.domain import formats
from lineward.domain.errors import ConflictError, InputError
from lineward.domain.interruptions import Interruption
from lineward.domain.names import name_key
from lineward.domain.plans import Job, OpenJob, Plan, PlannedJob, PlanRequest, SavedPlan, to_plain
from lineward.domain.register import NAME, Component, Line
from lineward.exchange.calendars import save_calendar
from lineward.services.log import write_record
from lineward.services.workspace import Changed, Workspace, now
from lineward.store import records
from lineward.store import tables as t
from lineward.store.jobs import read_open

DONE, OPEN = "done", "open"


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
    """Put a saved plan's jobs on the calendar, in the place of any other plan's open jobs.

    A plan that was made ahead of its start leaves the jobs before that, since it counts on them.
    """
    with workspace.edit("") as edit:
        saved = records.get(edit.connection, SavedPlan, plan_id)
        if saved.adopted:
            raise ConflictError(f'"{saved.name}" is the adopted plan already.')
        edit.label = f"Adopt plan {saved.name}"
        others = records.ids_where(edit.connection, t.plans, adopted=True)
        edit.update(t.plans, {other: {"adopted": other == plan_id} for other in (*others, plan_id)})
        first = saved.plan.as_of if saved.plan.ahead else date.min
        earlier = (row.job for row in read_open(edit.connection))
        records.delete(edit, Job, [job.id for job in earlier if job.plan_id and job.due >= first])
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


def job_states(
    workspace: Workspace, saved: Sequence[SavedPlan]
) -> dict[int, dict[PlannedJob, str]]:
    """By plan, whether each job that reached the calendar is `DONE` or `OPEN`."""
    with workspace.database.read() as connection:
        waiting = {row.job.id for row in read_open(connection)}
        names = {part.id: name_key(part.name) for part in records.load(connection, Component)}
        jobs = [j for j in records.load(connection, Job) if j.id in waiting or j.interruption_id]
    ids = {(j.plan_id, j.line_id, names.get(j.component_id or 0, ""), j.due): j.id for j in jobs}
    return {
        one.id: {
            job: OPEN if job_id in waiting else DONE
            for job in one.plan.jobs
            if (job_id := ids.get((one.id, job.line_id, name_key(job.component), job.due)))
        }
        for one in saved
    }


def remaining(plan: Plan, states: Mapping[PlannedJob, str]) -> PlanRequest:
    """A plan's inputs, less the pins whose jobs are done."""
    done = [job for job, state in states.items() if state == DONE]
    left = (pin for pin in plan.request.pinned if not any(map(pin.holds, done)))
    return replace(plan.request, pinned=tuple(left))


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
