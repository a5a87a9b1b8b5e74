"""Adaptive schedules that lines follow: their jobs are worked out again after each service."""

from datetime import date
from typing import Any

from lineward.domain.jobs.stored import AdaptiveSchedule, Job
from lineward.domain.plans.plan import RENEWAL
from lineward.domain.register.lines import Line
from lineward.planning import adaptive
from lineward.planning.adaptive import LIFE_LIMIT, MAINTENANCE
from lineward.services.workspace import Changed, Workspace
from lineward.store import records
from lineward.store.jobs import read_open, services_done
from lineward.store.journal import Edit
from lineward.support.errors import InputError
from lineward.support.plain import to_plain


def follow_schedule(
    workspace: Workspace, line_id: int, component: str, inputs: dict[str, Any]
) -> Changed:
    """Put a schedule's jobs beside the adopted plan's, in the place of that unit's earlier one.

    `inputs` are those of an adaptive study, and have been checked.
    """
    if inputs["installed"] is None:
        raise InputError("Jobs need dates. Give the date on which the part was new.", "installed")
    with workspace.edit("") as edit:
        edit.label = f"Follow a schedule on {records.get(edit.connection, Line, line_id).name}"
        part = (
            records.component_ids(edit, [(line_id, component)])[line_id, component]
            if component
            else None
        )
        for older in records.load(
            edit.connection, AdaptiveSchedule, line_id=line_id, component_id=part
        ):
            _drop_open_jobs(edit, older.id)
            records.delete(edit, AdaptiveSchedule, [older.id])
        schedule_id = records.save(
            edit, AdaptiveSchedule(line_id=line_id, component_id=part, inputs=to_plain(inputs))
        )
        reschedule(edit, schedule_id)
    return Changed(edit.label, schedule_id)


def _drop_open_jobs(edit: Edit, schedule_id: int) -> None:
    records.delete(
        edit,
        Job,
        [job.id for job in read_open(edit.connection) if job.schedule_id == schedule_id],
    )


def reschedule(edit: Edit, schedule_id: int) -> None:
    """Replace the open jobs, going by the days on which the done ones were really done."""
    schedule = records.get(edit.connection, AdaptiveSchedule, schedule_id)
    new = date.fromisoformat(schedule.inputs["installed"])
    last = {MAINTENANCE: schedule.inputs["service_age_days"]}
    for work, start, renewed in services_done(edit.connection, schedule_id):
        if renewed:
            new, last = start.date(), {}
        else:
            work = MAINTENANCE if work == RENEWAL else work
            last[work] = max((start.date() - new).days, last.get(work, 0))
    waiting = [job for job in read_open(edit.connection) if job.schedule_id == schedule_id]
    records.delete(edit, Job, [job.id for job in waiting if not job.begun_on])
    begun = [job.work for job in waiting if job.begun_on]
    for service in adaptive.services(schedule.inputs, last):
        if due := adaptive.due_date(new, service.age_days):
            work = RENEWAL if service.work == LIFE_LIMIT else service.work
            if work in begun:  # That job stays, as the next service of its kind.
                begun.remove(work)
                continue
            records.save(
                edit,
                Job(
                    line_id=schedule.line_id,
                    component_id=schedule.component_id,
                    schedule_id=schedule_id,
                    work=work,
                    due=due,
                ),
            )
