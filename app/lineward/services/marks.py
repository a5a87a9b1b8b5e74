"""The planner's pins and exclusions. The database holds them, so each change can be undone."""

from collections.abc import Callable, Sequence
from dataclasses import replace

import sqlalchemy as sa

from lineward.domain.jobs.stored import Job
from lineward.domain.jobs.zones import may_meet
from lineward.domain.plans.plan import Mark, PlanRequest, StandingMarks
from lineward.domain.plans.saved import SavedPlan
from lineward.domain.register.lines import Line
from lineward.domain.register.network import zone_names
from lineward.domain.renames import current_marks, current_pins, current_work
from lineward.services.workspace import Changed, Workspace
from lineward.store import records, renames
from lineward.store.jobs import part_names, read_open
from lineward.store.journal import Edit
from lineward.support.errors import InputError
from lineward.support.plain import from_plain, to_plain
from lineward.support.text import formats
from lineward.support.text.names import name_key

_SETTING = "marks"


def standing(workspace: Workspace) -> StandingMarks:
    with workspace.database.read() as connection:
        return read_standing(connection)


def read_standing(connection: sa.Connection) -> StandingMarks:
    """Return the marks, less any pin that falls after its line's retirement, while that stands."""
    stored = _stored(connection)
    return replace(stored, pinned=_in_service(connection, stored.pinned))


def _in_service(connection: sa.Connection, pins: Sequence[Mark]) -> tuple[Mark, ...]:
    lines = {line.id: line for line in records.load(connection, Line)} if pins else {}
    return tuple(pin for pin in pins if not lines[pin.line_id].is_retired_by(pin.day))


def _stored(connection: sa.Connection) -> StandingMarks:
    """Return the marks in today's names.

    Those for what was deleted are left out, and so are the pins of begun or done jobs.
    """
    stored = from_plain(StandingMarks, records.load_settings(connection).get(_SETTING, {}))
    if stored == StandingMarks():
        return stored
    named_in = stored.named_in or renames.setting_written_in(connection, _SETTING)
    since = renames.TrailRenames(connection, named_in)
    parts, open_jobs = part_names(connection), read_open(connection, retired_too=True)
    waiting = {job.id for job in open_jobs if not job.begun_on}
    started = [job for job in records.load(connection, Job) if job.id not in waiting]

    def is_served(pin: Mark) -> bool:
        return any(pins_job(pin, job, parts.get(job.component_id or 0, "")) for job in started)

    return StandingMarks(
        pinned=tuple(pin for pin in current_pins(stored.pinned, since) if not is_served(pin)),
        excluded=current_marks(stored.excluded, since),
    )


def pins_job(pin: Mark, job: Job, component: str) -> bool:
    """Return whether the pin stands for this job of an adopted plan."""
    same_work = pin.names(job.line_id, component, job.action)
    is_its_day = bool(job.plan_id) and pin.day in (job.due, job.pinned_on)
    return same_work and is_its_day and may_meet(pin.zones, zone_names(job.zones))


def pinned_jobs(connection: sa.Connection) -> dict[int, Mark]:
    """Return the pins that hold open jobs on the crews' calendar, by job id."""
    pins = read_standing(connection).pinned
    if not pins:
        return {}
    parts = part_names(connection)
    return {
        job.id: pin
        for job in read_open(connection)
        for pin in pins
        if pins_job(pin, job, parts.get(job.component_id or 0, ""))
    }


def write(
    edit: Edit,
    *,
    release: Callable[[Mark], bool] = lambda mark: False,
    pin: Sequence[Mark] = (),
    exclude: Sequence[Mark] = (),
) -> None:
    """Take away the marks that `release` picks, and then add these."""
    old = _stored(edit.connection)
    pinned, excluded = (
        tuple(dict.fromkeys([*(mark for mark in marks if not release(mark)), *added]))
        for marks, added in ((old.pinned, pin), (old.excluded, exclude))
    )
    if (new := StandingMarks(pinned, excluded)) != old:
        records.save_settings(edit, {_SETTING: to_plain(replace(new, named_in=edit.begun()))})


def rename_zone(edit: Edit, line_id: int, former: str, name: str) -> None:
    """Let the pins that name a zone, or the site of a device, follow its new name."""

    def renamed(pin: Mark) -> Mark:
        zones = (name if name_key(one) == name_key(former) else one for one in pin.zones)
        return replace(pin, zones=tuple(zones))

    pins = _stored(edit.connection).pinned
    old = [pin for pin in pins if pin.line_id == line_id and renamed(pin) != pin]
    write(edit, release=lambda mark: mark in old, pin=[renamed(pin) for pin in old])


def change(
    workspace: Workspace,
    label: str,
    *,
    release: Sequence[Mark] = (),
    pin: Sequence[Mark] = (),
    exclude: Sequence[Mark] = (),
) -> Changed:
    """Release, pin or exclude. The marks may come from before a rename or a merge."""
    workspace.require_planner("pin or exclude jobs")
    with workspace.edit(label) as edit:
        lately = renames.TrailRenames(edit.connection, renames.latest_change(edit.connection))
        if not all(current_work(mark, lately) for mark in (*pin, *exclude)):
            raise InputError(
                "This line, component or action has been deleted. Choose other work, or bring it "
                "back with Edit > Recent changes."
            )
        release, pin, exclude = (current_marks(each, lately) for each in (release, pin, exclude))
        if _in_service(edit.connection, pin) != pin:
            raise InputError("The line is retired by that day. Give an earlier day.", "day")
        write(edit, release=lambda mark: mark in release, pin=pin, exclude=exclude)
    return Changed(label)


def take_up(workspace: Workspace, saved: SavedPlan, request: PlanRequest) -> Changed | None:
    """Put a saved plan's marks in the place of those that stand; None if there is nothing to say.

    `request` has those of its marks that are still wanted. A pin that holds a job on the crews'
    calendar stays, and wins over the plan's for that work.
    """
    with workspace.database.read() as connection:
        old, since = read_standing(connection), renames.since_plan(connection, saved)
        held = list(dict.fromkeys(pinned_jobs(connection).values()))
        its_pins = _in_service(connection, current_pins(request.pinned, since))
        excluded = current_marks(request.excluded, since)
    pinned = held + [
        pin
        for pin in its_pins
        if not any(
            pin.names(other.line_id, other.component, other.action)
            and may_meet(pin.zones, other.zones)
            for other in held
        )
    ]
    label, changed = "Take up a saved plan's pins and exclusions", None
    if (set(pinned), set(excluded)) != (set(old.pinned), set(old.excluded)):
        every_mark = old.pinned + old.excluded
        changed = change(workspace, label, release=every_mark, pin=pinned, exclude=excluded)
    if lost := counted(len(request.pinned) - len(its_pins), len(request.excluded) - len(excluded)):
        why = "since the line, component or action was deleted, merged or retired"
        return Changed(label, message=f"Took up the inputs of {saved.name}, less {lost}, {why}.")
    return changed


def counted(pins: int, exclusions: int) -> str:
    """Count the marks in words, such as "2 pins and 1 exclusion", or give a blank for none."""
    amounts = ((pins, "pin"), (exclusions, "exclusion"))
    return " and ".join(formats.count(amount, noun) for amount, noun in amounts if amount > 0)


def lost_since(connection: sa.Connection, before: StandingMarks) -> str:
    """Say, as `counted` does, how many fewer marks stand now."""
    now = read_standing(connection)
    return counted(len(before.pinned) - len(now.pinned), len(before.excluded) - len(now.excluded))
