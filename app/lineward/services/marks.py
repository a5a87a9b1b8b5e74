"""The planner's pins and exclusions. The database holds them, so each change can be undone."""

from collections.abc import Callable, Sequence

import sqlalchemy as sa

from lineward.domain.plans import Job, Mark, PlanRequest, StandingMarks
from lineward.domain.register import Line
from lineward.services.workspace import Changed, Workspace
from lineward.store import records
from lineward.store.jobs import part_names, read_open
from lineward.store.journal import Edit
from lineward.support.plain import from_plain, to_plain

_SETTING = "marks"


def standing(workspace: Workspace) -> StandingMarks:
    with workspace.database.read() as connection:
        return _standing(connection)


def _standing(connection: sa.Connection) -> StandingMarks:
    """Those on lines that still exist, less the pins whose jobs are begun or done."""
    stored = from_plain(StandingMarks, records.load_settings(connection).get(_SETTING, {}))
    if stored == StandingMarks():
        return stored
    lines = {line.id for line in records.load(connection, Line)}
    parts = part_names(connection)
    waiting = {row.job.id for row in read_open(connection) if not row.job.begun_on}
    started = [job for job in records.load(connection, Job) if job.id not in waiting]

    def is_served(pin: Mark) -> bool:
        return any(pins_job(pin, job, parts.get(job.component_id or 0, "")) for job in started)

    return StandingMarks(
        pinned=tuple(pin for pin in stored.pinned if pin.line_id in lines and not is_served(pin)),
        excluded=tuple(mark for mark in stored.excluded if mark.line_id in lines),
    )


def pins_job(pin: Mark, job: Job, component: str) -> bool:
    """Whether the pin stands for this job of an adopted plan."""
    same_work = pin.names(job.line_id, component, job.action)
    return bool(job.plan_id) and same_work and pin.day in (job.due, job.pinned_on)


def pinned_jobs(connection: sa.Connection) -> dict[int, Mark]:
    """By job id, the pins that hold open jobs on the crews' calendar."""
    pins = _standing(connection).pinned
    waiting = read_open(connection) if pins else []
    return {
        row.job.id: pin for row in waiting for pin in pins if pins_job(pin, row.job, row.component)
    }


def write(
    edit: Edit,
    *,
    release: Callable[[Mark], bool] = lambda mark: False,
    pin: Sequence[Mark] = (),
    exclude: Sequence[Mark] = (),
) -> None:
    """Take away the marks that `release` picks, and then add these."""
    old = _standing(edit.connection)
    pinned, excluded = (
        tuple(dict.fromkeys([*(mark for mark in marks if not release(mark)), *added]))
        for marks, added in ((old.pinned, pin), (old.excluded, exclude))
    )
    if (new := StandingMarks(pinned, excluded)) != old:
        records.save_settings(edit, {_SETTING: to_plain(new)})


def change(
    workspace: Workspace,
    label: str,
    *,
    release: Sequence[Mark] = (),
    pin: Sequence[Mark] = (),
    exclude: Sequence[Mark] = (),
) -> Changed:
    workspace.require_planner("pin or exclude jobs")
    with workspace.edit(label) as edit:
        write(edit, release=lambda mark: mark in release, pin=pin, exclude=exclude)
    return Changed(label)


def take_up(workspace: Workspace, request: PlanRequest) -> Changed | None:
    """Put a saved plan's marks in the place of those that stand; None if that changes nothing.

    A pin that holds a job on the crews' calendar stays, and wins over the plan's for that work.
    """
    with workspace.database.read() as connection:
        old, held = _standing(connection), list(dict.fromkeys(pinned_jobs(connection).values()))
    pinned = held + [
        pin
        for pin in request.pinned
        if not any(pin.names(other.line_id, other.component, other.action) for other in held)
    ]
    if (set(pinned), set(request.excluded)) == (set(old.pinned), set(old.excluded)):
        return None
    label, every_mark = "Take up a saved plan's pins and exclusions", old.pinned + old.excluded
    return change(workspace, label, release=every_mark, pin=pinned, exclude=request.excluded)
