"""Reading the audit trail."""

from collections import defaultdict
from dataclasses import dataclass
from datetime import UTC, datetime
from typing import Any

import sqlalchemy as sa

from lineward.store import tables as t
from lineward.store.journal import UNDO, decoded, rows_by_id

_BOOKKEEPING = {
    "added_on",
    "id",
    "version",
    "created_in",
    "key",
    "from_log",
    "found_from",
    "stated_from",
}
_STATES = {t.LIVE: "in use", t.DELETED: "deleted", t.WITHDRAWN: "undone"}


@dataclass(frozen=True)
class Entry:
    """One change, with the old and new value of each column that it touched in one record."""

    change_id: int
    at: datetime
    who: str
    label: str
    action: str
    undone: bool
    values: dict[str, tuple[Any, Any]]


def _entry(change: Any, values: dict[str, tuple[Any, Any]]) -> Entry:
    at = change.at if change.at.tzinfo else change.at.replace(tzinfo=UTC)
    return Entry(change.id, at, change.who, change.label, change.action, change.undone, values)


def recent(connection: sa.Connection, limit: int) -> list[Entry]:
    query = t.changes.select().order_by(t.changes.c.id.desc()).limit(limit)
    return [_entry(change, {}) for change in connection.execute(query)]


def has(connection: sa.Connection, entry: Entry) -> bool:
    """Return whether a change from another file is part of this one's history."""
    same_id = connection.execute(t.changes.select().where(t.changes.c.id == entry.change_id))
    return any(_entry(change, {}).at == entry.at for change in same_id)


def of_record(connection: sa.Connection, table: sa.Table, row_id: int) -> list[Entry]:
    """Return all that happened to a record, oldest first, with names in the place of ids."""
    (row,) = rows_by_id(connection, table, [row_id])
    touched: dict[int, dict[str, tuple[Any, Any]]] = defaultdict(dict)
    first = dict(row) | {"state": None}
    updates = t.audit.select().where(t.audit.c.table_name == table.name, t.audit.c.row_id == row_id)
    for update in connection.execute(updates.order_by(t.audit.c.id.desc())):
        before, after = decoded(table, update.before), decoded(table, update.after)
        # Of several edits in one change, the first gives the old value and the last the new.
        values = touched[update.change_id]
        values |= {key: (before[key], values.get(key, (None, after[key]))[1]) for key in before}
        first |= before
    created = row["created_in"]
    touched[created] = {
        key: (None, value)
        for key, value in first.items()
        if value not in (None, "") and key != "state"
    }
    query = t.changes.select().where(
        t.changes.c.id.in_(touched) | (t.changes.c.subject_id == created)
    )
    entries = []
    for change in connection.execute(query.order_by(t.changes.c.id)).all():
        values = touched[change.id]
        if change.subject_id == created:
            states = (t.LIVE, t.WITHDRAWN)
            values["state"] = states if change.action == UNDO else states[::-1]
        named = {
            key: (_named(connection, table.c[key], old), _named(connection, table.c[key], new))
            for key, (old, new) in values.items()
            if key not in _BOOKKEEPING
        }
        entries.append(_entry(change, named))
    return entries


def _named(connection: sa.Connection, column: sa.Column[Any], value: Any) -> Any:
    if column.name == "state":
        return _STATES[value]
    for link in column.foreign_keys:
        parent = link.column.table
        if value is not None and "name" in parent.c:
            return connection.scalar(sa.select(parent.c.name).where(parent.c.id == value))
    return value


def earlier_values(connection: sa.Connection, table: sa.Table) -> dict[int, list[dict[str, Any]]]:
    """Map each edited row to the values that each edit replaced, newest first."""
    query = sa.select(t.audit.c.row_id, t.audit.c.before).where(t.audit.c.table_name == table.name)
    found = defaultdict(list)
    for row_id, before in connection.execute(query.order_by(t.audit.c.id.desc())):
        found[row_id].append(decoded(table, before))
    return found
