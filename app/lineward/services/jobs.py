"""Closing the loop: saving and adopting plans, and completing their jobs."""

from collections import defaultdict
from collections.abc import Mapping, Sequence
from dataclasses import replace
from datetime import date

import sqlalchemy as sa

from lineward.domain.interruptions import Interruption
from lineward.domain.plans import (
    ACTION,
    RENEWAL,
    Job,
    OpenJob,
    Plan,
    PlannedJob,
    PlanRequest,
    SavedPlan,
    to_plain,
)
from lineward.domain.register import NAME, Component, Line
from lineward.services.log import write_record
from lineward.services.workspace import Changed, Workspace, now
from lineward.store import records
from lineward.store import tables as t
from lineward.store.jobs import read_open
from lineward.support.errors import ConflictError, InputError
from lineward.support.text import formats
from lineward.support.text.names import name_key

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
        jobs = saved.plan.jobs
        parts = records.component_ids(edit, [(j.line_id, j.component) for j in jobs if j.component])
        finished = _on_calendar(edit.connection, saved)
        for job in jobs:
            if job not in finished:
                due = Job(
                    line_id=job.line_id,
                    component_id=parts.get((job.line_id, job.component)),
                    plan_id=plan_id,
                    work=ACTION if job.action else RENEWAL,
                    action=job.action,
                    share=job.share if job.share < 1 else None,
                    due=job.due,
                    cost=job.cost,
                )
                records.save(edit, due)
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


def _on_calendar(connection: sa.Connection, saved: SavedPlan) -> dict[PlannedJob, Job]:
    """The stored job of each planned one. One whose action was renamed is known by its cost."""
    stored = defaultdict(list)
    for job in records.load(connection, Job, plan_id=saved.id):
        stored[job.line_id, job.due, job.work].append(job)
    parts = records.load(connection, Component) if stored else []
    names = {part.id: name_key(part.name) for part in parts}
    found = {}
    for by_name in (True, False):
        for planned in saved.plan.jobs:
            near = stored[planned.line_id, planned.due, ACTION if planned.action else RENEWAL]
            for job in near if planned not in found else ():
                same = (
                    name_key(job.action) == name_key(planned.action)
                    if by_name
                    else job.cost == planned.cost
                )
                if same and names.get(job.component_id or 0, "") == name_key(planned.component):
                    found[planned] = job
                    near.remove(job)
                    break
    return found


def job_states(
    workspace: Workspace, saved: Sequence[SavedPlan]
) -> dict[int, dict[PlannedJob, str]]:
    """By plan, whether each job that reached the calendar is `DONE` or `OPEN`."""
    with workspace.database.read() as connection:
        waiting = {row.job.id for row in read_open(connection)}
        return {
            one.id: {
                planned: OPEN if job.id in waiting else DONE
                for planned, job in _on_calendar(connection, one).items()
                if job.id in waiting or job.interruption_id
            }
            for one in saved
        }


def remaining(plan: Plan, states: Mapping[PlannedJob, str]) -> PlanRequest:
    """A plan's inputs, less the pins whose jobs are done."""
    done = [job for job, state in states.items() if state == DONE]
    left = (pin for pin in plan.request.pinned if not any(map(pin.holds, done)))
    return replace(plan.request, pinned=tuple(left))


def complete_job(workspace: Workspace, job: Job, record: Interruption) -> Changed:
    """Log the planned interruption that did a job. The next plan counts on it."""
    with workspace.edit("") as edit:
        if job.id not in {row.job.id for row in read_open(edit.connection)}:
            raise ConflictError("This job was completed or dropped meanwhile. Check the history.")
        line = records.get(edit.connection, Line, job.line_id)
        if record.line_id != line.id or not record.planned:
            raise InputError(f"This job is planned work on {line.name}. Log it as that.", "line")
        edit.label = f"Complete {job.action or job.work} on {line.name}"
        record_id = write_record(edit, record)
        edit.update(t.jobs, {job.id: {"interruption_id": record_id}})
        if job.schedule_id:
            # It needs scipy, which would add half a second to the window's start.
            from lineward.services.schedules import reschedule

            reschedule(edit, job.schedule_id)
    return Changed(edit.label, record_id)


def drop_job(workspace: Workspace, job: Job) -> Changed:
    with workspace.edit(f"Drop {job.action or job.work} due {formats.day(job.due)}") as edit:
        records.delete(edit, Job, [job.id])
    return Changed(edit.label)
