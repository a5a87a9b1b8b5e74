"""Closing the loop: saving and adopting plans, and completing their jobs."""

from collections.abc import Mapping, Sequence
from dataclasses import replace
from datetime import date, timedelta

from lineward.domain.jobs.batches import Completion
from lineward.domain.jobs.completing import real_days, with_zones_done
from lineward.domain.jobs.crew_calendar import DONE, OPEN, WorkJob
from lineward.domain.jobs.plan_matching import job_for
from lineward.domain.jobs.stored import Job
from lineward.domain.log.interruptions import Interruption, completed
from lineward.domain.notes.note import InWords
from lineward.domain.plans.plan import Plan, PlannedJob, PlanRequest
from lineward.domain.plans.saved import SavedPlan
from lineward.domain.register.lines import NAME, Line
from lineward.domain.register.network import zone_names
from lineward.domain.renames import current_plan, current_work
from lineward.services import marks
from lineward.services.fleet import shared_register
from lineward.services.interruptions.fitting import network_following, require_whole_zones
from lineward.services.interruptions.log import write_record
from lineward.services.work.approval import mark_approved, settle_approval
from lineward.services.workspace import Changed, Workspace, now, settings_from
from lineward.store import records
from lineward.store import tables as t
from lineward.store.jobs import on_calendar, part_names, read_open
from lineward.store.journal import Edit
from lineward.store.renames import since_plan
from lineward.support import clock
from lineward.support.errors import ConflictError, InputError
from lineward.support.plain import to_plain
from lineward.support.text import formats


def save_plan(workspace: Workspace, plan: Plan, name: str) -> Changed:
    name = NAME.checked(name.strip())
    result = to_plain(plan)
    saved = SavedPlan(
        name=name, saved_at=now(workspace), inputs=result.pop("request"), result=result
    )
    with workspace.edit(f"Save plan {name}") as edit:
        plan_id = records.save(edit, saved)
    return Changed(edit.label, plan_id)


def adopt_plan(
    workspace: Workspace, plan_id: int, in_words: InWords, *, approve: bool = False
) -> Changed:
    """Put a saved plan's jobs on the calendar, in the place of any other plan's open jobs.

    Jobs that are begun stay, as do those with a pin that the plan does not hold, and their work is
    not put there again. A plan that was made ahead of its start leaves the jobs before that, since
    it counts on them. The jobs follow any rename or merge since the plan was made. Each keeps its
    reason as text, like a job that is added by hand.

    The first plan of a financial year becomes its approved one, and a later one only if `approve`.
    """
    today = now(workspace).date()
    with workspace.edit("") as edit:
        saved = records.get(edit.connection, SavedPlan, plan_id)
        if saved.adopted:
            raise ConflictError(f'"{saved.name}" is the adopted plan already.')
        edit.label, since = f"Adopt plan {saved.name}", since_plan(edit.connection, saved)
        if gone := [job for job in saved.plan.jobs if not current_work(job, since)]:
            work = gone[0].action or f"Renew {gone[0].component or 'the line'}"
            raise InputError(
                f'The line, component or action of the job "{work}" on {gone[0].line} was deleted '
                "after this plan was made. Plan again, or bring it back with Edit > Recent changes."
            )
        plan = current_plan(saved.plan, since)
        if approve:
            mark_approved(edit, saved, today)
        approved = saved if approve else settle_approval(edit, saved, today)
        others = records.ids_where(edit.connection, t.plans, adopted=True)
        edit.update(t.plans, {other: {"adopted": other == plan_id} for other in (*others, plan_id)})
        changed_since = _make_room(edit, plan, today)
        named = [(job.line_id, job.component) for job in plan.jobs if job.component]
        parts = records.component_ids(edit, named)
        under_way = on_calendar(edit.connection, replace(saved, adopted=True))
        for index, planned in enumerate(plan.jobs):
            if index not in under_way:
                part = parts.get((planned.line_id, planned.component))
                reason = in_words(planned.reason) if planned.reason else ""
                job = job_for(planned, reason)
                records.save(
                    edit, replace(job, plan_id=plan_id, plan_index=index, component_id=part)
                )
    said = [f'Adopted "{saved.name}", as the approved plan.']
    if approved.id != plan_id:
        said = [f'Adopted "{saved.name}". The approved plan is still "{approved.name}".']
    if changed_since:
        stay = f"Left where you put them since it was made: {formats.count(changed_since, 'job')}."
        said += [stay, "Work shows any that now overlap."]
    return Changed(edit.label, plan_id, " ".join(said))


def _make_room(edit: Edit, plan: Plan, today: date) -> int:
    """Drop the open jobs that the plan replaces, and date those that it keeps.

    Returns how many stay as they are because they were moved or edited after it was made. One that
    is late keeps its old last day as its deadline, so that new days do not hide that.
    """
    first = plan.as_of if plan.ahead else date.min
    last = plan.as_of + timedelta(days=plan.request.days - 1)
    kept, pins = {one.job_id: one for one in plan.kept}, marks.pinned_jobs(edit.connection)
    replaced, changed_since = [], 0
    for job in (job for job in read_open(edit.connection) if not job.begun_on):
        if (one := kept.get(job.id)) and one.version in (None, job.version):
            deadline = job.deadline or (job.last_day if job.last_day < today else None)
            days = {"due": one.due, "ends_on": one.end, "deadline": deadline}
            edit.update(t.jobs, {job.id: days | {"crew": one.crew}})
        elif one or (job.id in pins and pins[job.id] not in plan.request.pinned):
            changed_since += bool(one) or plan.as_of <= job.due <= last
        elif job.plan_id and job.due >= first:
            replaced.append(job.id)
    records.delete(edit, Job, replaced)
    return changed_since


def delete_plan(workspace: Workspace, saved: SavedPlan) -> Changed:
    """Delete a saved plan, with its jobs that are neither begun nor done."""
    with workspace.edit(f"Delete plan {saved.name}") as edit:
        unbegun = (job for job in read_open(edit.connection) if not job.begun_on)
        records.delete(edit, Job, [job.id for job in unbegun if job.plan_id == saved.id])
        records.delete(edit, SavedPlan, [saved.id])
    if not saved.approved_on:
        return Changed(edit.label)
    rest = "Until you approve another, its year is measured against the adopted plan, if any."
    return Changed(edit.label, message=f'Deleted the approved plan "{saved.name}". {rest}')


def open_jobs(workspace: Workspace) -> list[WorkJob]:
    """Return the jobs that are not done, soonest first. It is quick enough to ask every minute."""
    lines = shared_register(workspace).lines
    with workspace.database.read() as connection:
        waiting = [job for job in read_open(connection) if job.line_id in lines]
        parts = part_names(connection) if any(job.component_id for job in waiting) else {}
    return [
        WorkJob(job, lines[job.line_id], parts.get(job.component_id or 0, "")) for job in waiting
    ]


def job_states(
    workspace: Workspace, saved: Sequence[SavedPlan]
) -> dict[int, dict[PlannedJob, str]]:
    """Return by plan whether each job that reached the calendar is `DONE` or `OPEN`."""
    with workspace.database.read() as connection:
        waiting = {job.id for job in read_open(connection)}
        return {
            one.id: {
                one.plan.jobs[index]: OPEN if job.id in waiting else DONE
                for index, job in sorted(on_calendar(connection, one).items())
                if job.id in waiting or job.interruption_id
            }
            for one in saved
        }


def in_current_names(workspace: Workspace, saved: Sequence[SavedPlan]) -> dict[int, Plan]:
    """Return their plans by id, such that the same work has the same name in each."""
    with workspace.database.read() as connection:
        return {one.id: current_plan(one.plan, since_plan(connection, one)) for one in saved}


def remaining(plan: Plan, states: Mapping[PlannedJob, str]) -> PlanRequest:
    """Return a plan's inputs, less the pins whose jobs are done."""
    done = [job for job, state in states.items() if state == DONE]
    left = (pin for pin in plan.request.pinned if not any(map(pin.holds, done)))
    return replace(plan.request, pinned=tuple(left))


def complete_job(
    workspace: Workspace,
    job: Job,
    record: Interruption,
    first_day: date | None = None,
    last_day: date | None = None,
) -> Changed:
    """Log the planned interruption that did a job, with its real cost and share of the line.

    The record lasts only as long as supply was lost, which may be no time at all. The work ran
    from `first_day` to `last_day`; left out, they follow from its beginning and from the record.
    The next plan counts on it. Any devices that it fits join the network from the last day.
    """
    with workspace.edit("") as edit, network_following(edit):
        (job,) = _still_open(edit, [job])
        line = records.get(edit.connection, Line, job.line_id)
        if record.line_id != line.id or not record.planned:
            raise InputError(f"This job is planned work on {line.name}. Log it as that.", "line")
        edit.label = f"Complete {job.name or job.action or job.work} on {line.name}"
        zone = settings_from(records.load_settings(edit.connection)).zone
        record = completed(with_zones_done(job, record), zone)
        days = real_days(job, record, first_day, last_day, clock.now(zone).date())
        record_id = _log_done(edit, job, record, *days)
        _reschedule(edit, [job])
    return Changed(edit.label, record_id)


def complete_jobs(workspace: Workspace, completions: Sequence[Completion]) -> Changed:
    """Complete all of these jobs as one undo step, or else none of them."""
    seen = [done.one.job for done in completions]
    label = f"Complete {formats.count(len(seen), 'job')}"
    with workspace.edit(label) as edit, network_following(edit):
        if _still_open(edit, seen) != seen:
            raise ConflictError("One of these jobs was changed meanwhile. Start again.")
        for done in completions:
            _log_done(edit, done.one.job, done.record, done.first_day, done.last_day)
        _reschedule(edit, seen)
    return Changed(edit.label)


def _still_open(edit: Edit, jobs: Sequence[Job]) -> list[Job]:
    """Return the jobs as they are stored now."""
    waiting = {job.id: job for job in read_open(edit.connection)}
    if any(job.id not in waiting for job in jobs):
        raise ConflictError("A job was completed or dropped meanwhile. Check the history.")
    return [waiting[job.id] for job in jobs]


def _log_done(edit: Edit, job: Job, record: Interruption, first_day: date, last_day: date) -> int:
    require_whole_zones(edit, job, zone_names(record.device))
    if record.duration_min == 0:
        record = replace(record, customers=0, customer_minutes=0, energy_kwh=0)
    record_id = write_record(edit, record)
    done = {"interruption_id": record_id, "begun_on": first_day, "done_on": last_day}
    edit.update(t.jobs, {job.id: done})
    return record_id


def _reschedule(edit: Edit, done: Sequence[Job]) -> None:
    for schedule_id in sorted({job.schedule_id for job in done if job.schedule_id}):
        # It needs scipy, which would add half a second to the window's start.
        from lineward.services.work.schedules import reschedule

        reschedule(edit, schedule_id)
