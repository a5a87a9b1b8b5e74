"""Keeping the register: lines, components, consumers, causes, costs and settings."""

from collections.abc import Mapping, Sequence
from dataclasses import replace
from datetime import date
from typing import Any, TypeVar

import sqlalchemy as sa

from lineward.domain.merging import Values, edited, edited_alone
from lineward.domain.register.actions import Action
from lineward.domain.register.causes import FAMILIES
from lineward.domain.register.lines import (
    COST_FIELDS,
    DISTRICT,
    FAMILY,
    FIELDS,
    Cause,
    Component,
    Consumer,
    Level,
    Line,
    Stored,
)
from lineward.domain.register.network import TIE, ListedZone, Section
from lineward.domain.register.settings import SETTING_FIELDS, WORTH_FIELDS
from lineward.domain.register.whole_register import Register
from lineward.domain.register.working_days import WORKING_DAY_FIELDS, WorkingDays
from lineward.services import marks
from lineward.services.lines import retirement
from lineward.services.workspace import Changed, Workspace, settings_from
from lineward.store import records, sections, trail
from lineward.store import tables as t
from lineward.store.journal import Edit
from lineward.support import clock
from lineward.support.errors import InputError
from lineward.support.fields import checked
from lineward.support.text.advice import advice
from lineward.support.text.formats import count, some_of
from lineward.support.text.names import did_you_mean, name_key, tidy

R = TypeVar("R", bound=Stored)
_NOUNS: dict[type[Stored], str] = {Level: "costs"}


def read_register(connection: sa.Connection) -> Register:
    names = sa.select(sa.func.min(t.components.c.name)).where(t.components.c.state == t.LIVE)
    return Register(
        {line.id: line for line in records.load(connection, Line)},
        {level.voltage_kv: level for level in records.load(connection, Level)},
        sorted(records.load(connection, Cause), key=lambda cause: name_key(cause.name)),
        sorted(connection.scalars(names.group_by(t.components.c.key)), key=name_key),
        settings_from(records.load_settings(connection)),
        tuple(records.load(connection, Action)),
    )


def load_register(workspace: Workspace) -> Register:
    with workspace.database.read() as connection:
        return read_register(connection)


def listing(workspace: Workspace, kind: type[R], **equal: Any) -> list[R]:
    with workspace.database.read() as connection:
        return records.load(connection, kind, **equal)


def find_line(workspace: Workspace, name: str) -> Line:
    """Return the line of this name, now or formerly."""
    with workspace.database.read() as connection:
        if line_id := records.ids_by_key(connection, t.lines).get(name_key(name)):
            return records.get(connection, Line, line_id)
        known = [line.name for line in records.load(connection, Line)]
    hint = did_you_mean(name, known) or advice(
        window=" Choose one from the list.", command=" `lineward lines` lists the lines."
    )
    raise InputError(f'There is no line named "{name}".{hint}', "line")


def _label(verb: str, record: Stored) -> str:
    noun = _NOUNS.get(type(record), type(record).__name__.lower())
    return f"{verb} {noun} {getattr(record, 'name', '')}".strip()


def save(workspace: Workspace, record: Stored) -> Changed:
    """Add or edit a line, a component, a consumer, a cause, or a voltage level's costs."""
    values = {
        k: tidy(v) if k.endswith(("name", "district")) else v for k, v in vars(record).items()
    }
    record = replace(record, **checked(FIELDS[type(record)], values))
    label = _label("Edit" if record.id else "Add", record)
    with workspace.edit(label) as edit:
        if isinstance(record, Line):
            record.check_dates()
        if isinstance(record, Level):
            same = records.load(edit.connection, Level, voltage_kv=record.voltage_kv)
            if any(other.id != record.id for other in same):
                raise InputError("This level has its costs already. Edit those.", "voltage_kv")
        if isinstance(record, Component | Consumer):
            records.get(edit.connection, Line, record.line_id)
        if isinstance(record, Cause) and record.id:
            _follow_cause(edit, records.get(edit.connection, Cause, record.id).name, record.name)
        said = ""
        if isinstance(record, Line | Component) and record.id:
            record = _registered(record, records.get(edit.connection, type(record), record.id))
        if isinstance(record, Line) and record.id:
            said = retirement.done(edit.connection, record)
        saved = records.save(edit, record)
        if isinstance(record, Line) and not record.id:
            records.add_default_components(edit, [saved])
    return Changed(label, saved, said)


def _registered(record: Line | Component, stored: Stored) -> Line | Component:
    """Mark an edited record as known from the register, whatever brought it in.

    A new district is no such edit, since it must not change any fit.
    """
    changed = edited(vars(stored), vars(record)).keys() - {"district"}
    return replace(record, from_log=False) if changed else record


def _follow_cause(edit: Edit, former: str, name: str) -> None:
    """Rename a cause in the actions that list it."""
    if former == name or name_key(former) in FAMILIES:
        return
    for action in records.load(edit.connection, Action):
        targets = [name if name_key(one) == name_key(former) else one for one in action.targets]
        edit.update(t.actions, {action.id: {"causes": "; ".join(targets)}})


def set_family(workspace: Workspace, causes: Sequence[Cause], family: str) -> Changed:
    """Put causes in a family or, with a blank one, back to the guess from their words."""
    with workspace.edit(f"Set the family of {count(len(causes), 'cause')}") as edit:
        for cause in causes:
            records.save(edit, replace(cause, family=FAMILY.checked(family)))
    return Changed(edit.label)


def set_district(workspace: Workspace, line_ids: Sequence[int], district: str) -> Changed:
    """Put lines in a district or, with a blank one, in none."""
    values = {"district": DISTRICT.checked(tidy(district)) or ""}
    with workspace.edit(f"Set the district of {count(len(line_ids), 'line')}") as edit:
        edit.update(t.lines, dict.fromkeys(line_ids, values))
    return Changed(edit.label)


def save_prices(workspace: Workspace, values: Values, began: Values | None = None) -> Changed:
    """Set any of the costs for all lines, and of the settings that a plan reads.

    Given the values as a form `began`, only those that differ from them are set.
    """
    values = edited(began, values) if began else values
    costs = checked([spec for spec in COST_FIELDS if spec.key in values], values)
    worth = checked([spec for spec in WORTH_FIELDS if spec.key in values], values)
    with workspace.edit("Set prices") as edit:
        (level,) = records.load(edit.connection, Level, voltage_kv=None)[:1] or [Level()]
        if began:
            settings = settings_from(records.load_settings(edit.connection))
            edited_alone(began, values, vars(settings) | vars(level))
        if replace(level, **costs) != level:
            records.save(edit, replace(level, **costs))
        records.save_settings(edit, worth)
    return Changed("Set prices")


def save_costs(workspace: Workspace, line_id: int, costs: Mapping[str, Values]) -> Changed:
    """Set some costs of a line's components, by name, and under a blank name the line's own."""
    with workspace.edit("") as edit:
        edit.label = f"Set the costs of {records.get(edit.connection, Line, line_id).name}"
        parts = records.component_ids(edit, [(line_id, name) for name in costs if name])
        for name, given in costs.items():
            values = checked([spec for spec in COST_FIELDS if spec.key in given], given)
            table, row_id = (t.components, parts[line_id, name]) if name else (t.lines, line_id)
            edit.update(table, {row_id: values})
    return Changed(edit.label)


def delete(workspace: Workspace, record: Stored) -> Changed:
    """Remove something that no interruption names. A line with a history is retired instead."""
    label = _label("Delete", record)
    with workspace.edit(label) as edit:
        link = {f"{type(record).__name__.lower()}_id": record.id}
        for table in (t.interruptions, t.jobs, t.schedules):
            if link.keys() <= set(table.c.keys()) and (
                used := records.ids_where(edit.connection, table, state=t.LIVE, **link)
            ):
                instead = "Retire or merge it" if isinstance(record, Line) else "Change those first"
                raise InputError(f"{len(used):,} {table.name} name this one. {instead}.")
        before = marks.read_standing(edit.connection)
        if isinstance(record, Line):
            _delete_network(edit, record)
            route = records.ids_where(edit.connection, t.routes, line_id=record.id, state=t.LIVE)
            edit.update(t.routes, {row_id: {"state": t.DELETED} for row_id in route})
            for kind in (Component, Consumer, ListedZone):
                owned = records.load(edit.connection, kind, line_id=record.id)
                records.delete(edit, kind, [part.id for part in owned])
        records.delete(edit, type(record), [record.id])
        if lost := marks.lost_since(edit.connection, before):
            return Changed(label, message=f"Done: {label}. That also released {lost}.")
    return Changed(label)


def _delete_network(edit: Edit, line: Line) -> None:
    """Delete a line's sections, and the ties to them, unless they feed another line."""
    if not (own := records.ids_where(edit.connection, t.sections, line_id=line.id, state=t.LIVE)):
        return
    attached = sections.hanging_from(sections.columns(edit.connection), set(own))
    for section in (records.get(edit.connection, Section, one) for one in sorted(attached)):
        if section.device != TIE:
            fed = records.get(edit.connection, Line, section.line_id)
            raise InputError(
                f"{fed.name} is fed through {line.name}. Give it another supply in the network "
                "first, or merge the two lines."
            )
    records.delete(edit, Section, [*own, *attached])


def merge_lines(workspace: Workspace, source_id: int, target_id: int) -> Changed:
    """Move a line's history to another, whose blanks it also fills. Its name still finds it."""
    if source_id == target_id:
        raise InputError("A line cannot be merged into itself. Choose another.", "line")
    with workspace.database.read() as connection:
        names = [records.get(connection, Line, i).name for i in (source_id, target_id)]
    label = f"Merge {names[0]} into {names[1]}"
    with workspace.edit(label) as edit:
        source, target = (records.get(edit.connection, Line, i) for i in (source_id, target_id))
        before = marks.read_standing(edit.connection)
        twins = _move_components(edit, source_id, target_id)
        _move_network(edit, source, target)
        for table in (t.interruptions, t.consumers, t.jobs, t.schedules, t.routes):
            query = table.select().where(table.c.line_id == source_id, table.c.state != t.WITHDRAWN)
            moves = {}
            for row in edit.connection.execute(query).mappings():
                twin = twins.get(row.get("component_id", 0))
                moves[row["id"]] = {"line_id": target_id} | ({"component_id": twin} if twin else {})
            edit.update(table, moves)
        filled = {k: v for k, v in vars(source).items() if getattr(target, k) in (None, "")}
        filled.pop("retired_on", None)
        earlier = min(target, source, key=lambda line: line.records_from or date.max)
        filled |= {k: getattr(earlier, k) for k in ("records_from", "found_from", "stated_from")}
        filled["added_on"] = min(
            target, source, key=lambda line: line.added_on or date.min
        ).added_on
        filled["from_log"] = source.from_log and target.from_log
        gone = {"state": t.DELETED, "merged_into": target_id}
        edit.update(t.lines, {source_id: gone, target_id: filled})
        said = [f"Done: {label}."]
        if lost := marks.lost_since(edit.connection, before):
            said.append(f"That released {lost}: {target.name} has its own, or is retired by then.")
        if {source_id, target_id} <= {pin.line_id for pin in before.pinned}:
            said.append("Both lines had pinned jobs. If two now share a day, move or release one.")
    return Changed(label, target_id, " ".join(said) if said[1:] else "")


def merge_causes(workspace: Workspace, source_id: int, target_id: int) -> Changed:
    """Give a cause's records, and its place in any action, to another. Its name still finds it."""
    if source_id == target_id:
        raise InputError("A cause cannot be merged into itself. Choose another.", "cause")
    with workspace.edit("") as edit:
        source, target = (records.get(edit.connection, Cause, i) for i in (source_id, target_id))
        edit.label = f"Merge {source.name} into {target.name}"
        for state in (t.LIVE, t.DELETED):
            ids = records.ids_where(
                edit.connection, t.interruptions, cause_id=source_id, state=state
            )
            edit.update(t.interruptions, {one: {"cause_id": target_id} for one in ids})
        _follow_cause(edit, source.name, target.name)
        records.delete(edit, Cause, [source_id])
        # A former name still finds a cause, so the target bears the source's for a moment.
        for name in (source.name, target.name):
            edit.update(t.causes, {target_id: {"key": name_key(name)}})
    return Changed(edit.label, target_id)


def _move_components(edit: Edit, source_id: int, target_id: int) -> dict[int, int]:
    """Move the components, and map each that the target has too to the target's own."""
    theirs = records.load(edit.connection, Component, line_id=target_id)
    by_name = {name_key(part.name): part.id for part in theirs}
    twins = {}
    for part in records.load(edit.connection, Component, line_id=source_id):
        if twin := by_name.get(name_key(part.name)):
            twins[part.id] = twin
        edit.update(
            t.components, {part.id: {"state": t.DELETED} if twin else {"line_id": target_id}}
        )
    return twins


def _move_network(edit: Edit, source: Line, target: Line) -> None:
    """Move the sections and the listed zones. A zone that both lines list keeps the target's."""
    for table in (t.sections, t.zones):
        live = sa.select(*table.c["key", "id", "name"]).filter_by(state=t.LIVE)
        theirs = set(edit.connection.scalars(live.filter_by(line_id=target.id)))
        own = edit.connection.execute(live.filter_by(line_id=source.id).order_by(table.c.id)).all()
        if table is t.sections and (alike := [row.name for row in own if row.key in theirs]):
            raise InputError(
                f"Both lines have sections named {some_of(alike)}. Rename or delete those of "
                f"{source.name} first."
            )
        moved, gone = {"line_id": target.id}, {"state": t.DELETED}
        edit.update(table, {row.id: gone if row.key in theirs else moved for row in own})


def save_settings(workspace: Workspace, values: Values, began: Values | None = None) -> Changed:
    """Change some fields of `Settings`: those that differ from how a form `began`, if given."""
    changes = edited(began, values) if began else dict(values)
    changes = changes | checked([spec for spec in SETTING_FIELDS if spec.key in changes], changes)
    clock.zone(changes.get("time_zone", ""))
    WorkingDays(**checked(WORKING_DAY_FIELDS, changes))  # Refuses what it cannot read.
    with workspace.edit("Change settings") as edit:
        if began:
            stored = settings_from(records.load_settings(edit.connection))
            edited_alone(began, changes, vars(stored))
        records.save_settings(edit, changes)
    return Changed("Change settings")


def audit_trail(workspace: Workspace, record: Stored) -> list[trail.Entry]:
    """Return who changed a line or an interruption, when, from what and to what."""
    with workspace.database.read() as connection:
        table = records.TABLES.get(type(record), t.interruptions)
        return trail.of_record(connection, table, record.id)
