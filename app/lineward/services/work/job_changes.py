"""Running the calendar: adding a job by hand, and moving, beginning and dropping jobs."""

from dataclasses import replace
from datetime import date

from lineward.domain.jobs import job_days
from lineward.domain.jobs.crew_calendar import CrewCalendar, WorkJob
from lineward.domain.jobs.job_days import CREW, FIRST_DAY, HAND_JOB_FIELDS
from lineward.domain.jobs.stored import Job
from lineward.domain.jobs.zones import stored_zones
from lineward.domain.merging import MEANWHILE, Values, edited_alone
from lineward.domain.plans.plan import BY_HAND, Mark
from lineward.domain.plans.saved import SavedPlan
from lineward.domain.register.lines import Line
from lineward.domain.register.network import JobZone, ListedZone, zone_names
from lineward.services import marks
from lineward.services.work.crew_calendar import read_work
from lineward.services.workspace import Changed, Workspace
from lineward.store import records
from lineward.store import tables as t
from lineward.store.jobs import on_calendar
from lineward.store.journal import Edit
from lineward.support.errors import ConflictError, InputError
from lineward.support.fields import checked
from lineward.support.text import formats
from lineward.support.text.names import name_key, tidy


def save_hand_job(
    workspace: Workspace, job: Job, component: str = "", first_day: date | None = None
) -> Changed:
    """Add or edit a job by hand. With no `first_day`, it takes the earliest that has room."""
    job = replace(job, **checked(HAND_JOB_FIELDS, vars(job) | {"name": tidy(job.name)}))
    first_day = FIRST_DAY.checked(first_day) if first_day else None
    with workspace.edit("") as edit:
        work, line = read_work(edit.connection), records.get(edit.connection, Line, job.line_id)
        if job.id and (one := _open(work, job)).job.work != BY_HAND:
            raise InputError("Only a job that was added by hand can be edited. Move it instead.")
        if job.id and one.job.version != job.version:
            names = {"line": one.line.name, "component": one.component}
            raise ConflictError(MEANWHILE, vars(one.job) | names)
        part = (line.id, tidy(component))
        part_id = records.component_ids(edit, [part])[part] if part[1] else None
        zones, zone_km = stored_zones(_listed(edit, line.id, job.zones))
        job = replace(job, work=BY_HAND, component_id=part_id, zones=zones, zone_km=zone_km)
        if job.begun_on:
            job = replace(job, ends_on=_last_day_if_begun(job, job.begun_on, work))
        else:
            job = job_days.placed(job, first_day, work)
        _require_in_service(line, job)
        edit.label = f"{'Edit' if job.id else 'Add'} job {job.title} on {line.name}"
        job_id = records.save(edit, job)
    missed = job.deadline and job.last_day > job.deadline
    warning = f" That misses its deadline, {formats.day(job.deadline)}." if missed else ""
    return Changed(edit.label, job_id, f"{job.title} on {line.name}: {_when(job)}.{warning}")


def _listed(edit: Edit, line_id: int, text: str) -> list[JobZone]:
    """Return the zones that a text names, each with its length if the list of zones gives it."""
    listed = records.load(edit.connection, ListedZone, line_id=line_id)
    lengths = {name_key(zone.name): zone.length_km for zone in listed}
    return [JobZone(name, lengths.get(name_key(name))) for name in zone_names(text)]


def move_job(
    workspace: Workspace, job: Job, day: date, crew: int | None, seen: Values | None = None
) -> Changed:
    """Move a job. A plan's job is pinned to its new day and crew, so that replanning keeps it.

    A day or a crew that is left as the user had `seen` it stays as it is stored.
    """
    day, crew = FIRST_DAY.checked(day), CREW.checked(crew)
    with workspace.edit("") as edit:
        work = read_work(edit.connection)
        one = _open(work, job)
        if one.job.work != BY_HAND:
            workspace.require_planner("move the jobs of a plan or a schedule")
        if one.job.begun_on:
            raise InputError("This job is begun, so it stays where it is. Complete it instead.")
        stored = vars(one.job)
        wanted = stored | edited_alone(seen or stored, {"due": day, "crew": crew}, stored)
        job = job_days.moved(one.job, wanted["due"], wanted["crew"], work.calendar)
        _require_in_service(one.line, job)
        edit.label = f"Move {one.title} on {one.line.name}"
        if job.plan_id:
            job = replace(job, pinned_on=job.due, plan_index=_place_in_plan(edit, one.job))
            _replace_pin(edit, work, one, [_pin(job, one.component)])
        records.save(edit, job)
    return Changed(edit.label, job.id, f"Moved {one.title} on {one.line.name}: {_when(job)}.")


def begin_job(workspace: Workspace, job: Job, day: date | None = None) -> Changed:
    """Record that work began on `day`, or today. The job's days follow."""
    with workspace.edit("") as edit:
        work = read_work(edit.connection)
        one, day = _open(work, job), FIRST_DAY.checked(day or work.today)
        if one.job.begun_on:
            raise ConflictError(
                f"This job was begun on {formats.day(one.job.begun_on)}. Complete it when it ends."
            )
        if day > work.today:
            raise InputError(
                f"{formats.day(day)} lies in the future. Give the day on which work began, or "
                "move the job instead.",
                "due",
            )
        edit.label = f"Begin {one.title} on {one.line.name}"
        last_day = _last_day_if_begun(one.job, day, work)
        days = {"begun_on": day, "due": day, "ends_on": last_day, "done_on": None}
        origin = {
            "pinned_on": one.job.pinned_on or one.job.due,
            "plan_index": _place_in_plan(edit, one.job),
        }
        edit.update(t.jobs, {job.id: days | origin if one.job.plan_id else days})
    return Changed(edit.label, job.id)


def drop_job(workspace: Workspace, job: Job) -> Changed:
    """Take an open job off the calendar, with its pin."""
    with workspace.edit("") as edit:
        work = read_work(edit.connection)
        one = _open(work, job)
        if one.job.work != BY_HAND:
            workspace.require_planner("drop the jobs of a plan or a schedule")
        edit.label = f"Drop {one.title} on {one.line.name}"
        # Dropping it first brings back a pin that it had spent by being begun, to be released too.
        records.delete(edit, Job, [job.id])
        if one.job.plan_id:
            _replace_pin(edit, work, one, [])
    return Changed(edit.label)


def _open(work: CrewCalendar, job: Job) -> WorkJob:
    """Return the job as it is stored now."""
    for one in work.jobs:
        if one.job.id == job.id and not one.record:
            return one
    raise ConflictError("This job was completed or dropped meanwhile. Check the list of jobs.")


def _require_in_service(line: Line, job: Job) -> None:
    if line.retired_on and job.due >= line.retired_on:
        raise InputError(
            f"{line.name} is retired from {formats.day(line.retired_on)}. Give an earlier day.",
            "due",
        )


def _last_day_if_begun(job: Job, day: date, work: CrewCalendar) -> date:
    """Return the last day of work that begins on `day`. A day off then counts as its first."""
    days_left = job_days.working_days_of(job, work.calendar) - bool(work.calendar.day_off(day))
    return work.calendar.last_day(day, days_left) if days_left > 0 else day


def _when(job: Job) -> str:
    days = " to ".join(dict.fromkeys(map(formats.day, (job.due, job.last_day))))
    return f"{days}, crew {job.crew}" if job.crew else days


def _place_in_plan(edit: Edit, job: Job) -> int | None:
    """Return a job's place in its plan. One known only by its day needs that before it moves."""
    if job.plan_index is not None:
        return job.plan_index
    for saved in records.load(edit.connection, SavedPlan, id=job.plan_id):
        for index, stored in on_calendar(edit.connection, saved).items():
            if stored.id == job.id:
                return index
    return None


def _pin(job: Job, component: str) -> Mark:
    return Mark(job.line_id, component, job.due, job.action, job.crew, zone_names(job.zones))


def _replace_pin(edit: Edit, work: CrewCalendar, one: WorkJob, new: list[Mark]) -> None:
    """Replace a job's pin. Others that shared it each get a pin of their own."""
    job = one.job
    sharing = [
        other
        for other in work.jobs
        if other is not one and not other.record and not other.job.begun_on
        if job.pinned_on and other.job.pinned_on == job.pinned_on
        if (other.job.line_id, other.job.action) == (job.line_id, job.action)
    ]
    edit.update(t.jobs, {other.job.id: {"pinned_on": other.job.due} for other in sharing})
    pins = [*(_pin(other.job, other.component) for other in sharing), *new]
    marks.write(edit, release=lambda mark: marks.pins_job(mark, job, one.component), pin=pins)
