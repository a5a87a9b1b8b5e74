"""Loading and saving the small tables, whose columns match their domain records."""

from collections.abc import Iterable, Mapping, Sequence
from dataclasses import fields
from typing import Any, TypeVar

import sqlalchemy as sa

from lineward.domain.jobs.stored import AdaptiveSchedule, Job
from lineward.domain.log.interruptions import Remark
from lineward.domain.merging import MEANWHILE
from lineward.domain.plans.saved import SavedPlan
from lineward.domain.register.actions import Action
from lineward.domain.register.lines import (
    Cause,
    Component,
    Consumer,
    Level,
    Line,
    Stored,
    usual_components,
)
from lineward.domain.register.network import ListedZone, Section
from lineward.store import tables as t
from lineward.store import trail
from lineward.store.database import batches
from lineward.store.journal import Edit
from lineward.support.errors import ConflictError, InputError
from lineward.support.text.names import name_key, tidy
from lineward.support.text.vocabulary import starts_preventable

R = TypeVar("R", bound=Stored)

TABLES: dict[type[Stored], sa.Table] = {
    Line: t.lines,
    Level: t.levels,
    Component: t.components,
    Consumer: t.consumers,
    ListedZone: t.zones,
    Section: t.sections,
    Cause: t.causes,
    Action: t.actions,
    SavedPlan: t.plans,
    AdaptiveSchedule: t.schedules,
    Job: t.jobs,
    Remark: t.remarks,
}


def load(connection: sa.Connection, kind: type[R], **equal: Any) -> list[R]:
    """Return the live records of a kind whose columns have the given values, oldest first."""
    table = TABLES[kind]
    names = [field.name for field in fields(kind)]
    query = sa.select(*(table.c[name] for name in names)).filter_by(state=t.LIVE, **equal)
    rows = connection.execute(query.order_by(table.c.id))
    return [kind(**dict(zip(names, row, strict=True))) for row in rows]


def get(connection: sa.Connection, kind: type[R], record_id: int) -> R:
    for record in load(connection, kind, id=record_id):
        return record
    raise ConflictError(
        f"This {_noun(kind)} was deleted or merged meanwhile. Choose another, or bring "
        "it back with Edit > Recent changes."
    )


def _noun(kind: type[Stored]) -> str:
    return "zone" if kind is ListedZone else kind.__name__.lower()


def _columns(record: Stored) -> dict[str, Any]:
    return {
        f.name: getattr(record, f.name) for f in fields(record) if f.name not in ("id", "version")
    }


def save(edit: Edit, record: Stored) -> int:
    """Insert a new record, or update one that nobody else has changed. Returns its id."""
    kind, table = type(record), TABLES[type(record)]
    values = _columns(record)
    if "key" in table.c:
        values |= {"name": tidy(values["name"]), "key": name_key(values["name"])}
        scope = {key: values[key] for key in ("key", "line_id") if key in values}
        if any(other.id != record.id for other in load(edit.connection, kind, **scope)):
            raise InputError(
                f'Another {_noun(kind)} is already named "{values["name"]}". Choose another name.',
                "name",
            )
    if not record.id:
        return edit.insert(table, values)
    require_unchanged(record, get(edit.connection, kind, record.id))
    edit.update(table, {record.id: values})
    return record.id


def require_unchanged(mine: Stored, theirs: Stored) -> None:
    if theirs.version != mine.version:
        raise ConflictError(MEANWHILE, theirs)


def delete(edit: Edit, kind: type[Stored], ids: Iterable[int]) -> None:
    edit.update(TABLES[kind], {record_id: {"state": t.DELETED} for record_id in ids})


def ids_where(connection: sa.Connection, table: sa.Table, **equal: Any) -> list[int]:
    return list(connection.scalars(sa.select(table.c.id).filter_by(**equal)))


def ids_by_key(connection: sa.Connection, table: sa.Table) -> dict[str, int]:
    """Return the live line or cause that each name stands for, former and merged names included."""
    rows = {row.id: row for row in connection.execute(table.select())}

    def heir(row_id: int) -> int | None:
        row = rows[row_id]
        if row.state == t.LIVE:
            return row_id
        merged = row.state == t.DELETED and getattr(row, "merged_into", None)
        return heir(merged) if merged else None

    keys = [
        (before["key"], row_id)
        for row_id, edits in trail.earlier_values(connection, table).items()
        for before in edits
        if "key" in before
    ]
    keys += [(row.key, row.id) for row in sorted(rows.values(), key=lambda r: r.state == t.LIVE)]
    return {key: found for key, row_id in keys if (found := heir(row_id))}


def add_lines(edit: Edit, new: Sequence[Line], named: Iterable[str] = ()) -> None:
    """Insert many lines, each with the default components, spelt as any that are `named`."""
    edit.insert_many(
        t.lines,
        [_columns(line) | {"key": name_key(line.name)} for line in new],
    )
    if new:
        ids = ids_where(edit.connection, t.lines, created_in=edit.change_id)
        add_default_components(edit, sorted(ids), named)


def add_default_components(edit: Edit, line_ids: Sequence[int], named: Iterable[str] = ()) -> None:
    in_use = sa.select(t.components.c.key).filter_by(state=t.LIVE).distinct()
    names = usual_components([*named, *edit.connection.scalars(in_use)])
    wanted = [(line_id, name) for line_id in line_ids for name in names]
    component_ids(edit, wanted, from_log=False)


def component_ids(
    edit: Edit, wanted: Sequence[tuple[int, str]], *, from_log: bool = True
) -> dict[tuple[int, str], int]:
    """Return the id of each (line id, component name). Unknown components are created."""
    table = t.components

    def known() -> dict[tuple[int, str], int]:
        query = sa.select(table.c.line_id, table.c.key, table.c.id).filter_by(state=t.LIVE)
        return {
            (line_id, key): found
            for ids in batches(list({line_id for line_id, _ in wanted}))
            for line_id, key, found in edit.connection.execute(
                query.where(table.c.line_id.in_(ids))
            )
        }

    keys = {name: name_key(name) for name in {name for _, name in wanted}}
    ids = known()
    new: dict[tuple[int, str], str] = {}
    for line_id, name in wanted:
        if (line_id, keys[name]) not in ids:
            new.setdefault((line_id, keys[name]), tidy(name))
    if new:
        rows = [(*at, name, from_log) for at, name in new.items()]
        edit.insert_raw(table, ["line_id", "key", "name", "from_log"], rows)
        ids = known()
    return {(line_id, name): ids[line_id, keys[name]] for line_id, name in wanted}


def cause_ids(
    edit: Edit, names: Iterable[str], preventable: Mapping[str, bool] | None = None
) -> dict[str, int]:
    """Return the id of each cause. New ones are created, flagged by `preventable` or by words."""
    known = ids_by_key(edit.connection, t.causes)
    found = {}
    for name in names:
        key = name_key(name)
        if key not in known:
            flag = (preventable or {}).get(key, starts_preventable(name))
            known[key] = edit.insert(
                t.causes, {"name": tidy(name), "key": key, "preventable": flag}
            )
        found[name] = known[key]
    return found


def load_settings(connection: sa.Connection) -> dict[str, Any]:
    query = sa.select(t.settings.c.key, t.settings.c.value).filter_by(state=t.LIVE)
    return {row.key: row.value for row in connection.execute(query)}


def save_settings(edit: Edit, values: Mapping[str, Any]) -> None:
    for key, value in values.items():
        if ids := ids_where(edit.connection, t.settings, key=key, state=t.LIVE):
            edit.update(t.settings, {ids[0]: {"value": value}})
        else:
            edit.insert(t.settings, {"key": key, "value": value})
