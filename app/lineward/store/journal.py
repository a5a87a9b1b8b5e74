"""Every write goes through an `Edit`, which leaves what audit and undo need.

A new row names the change that created it. An update leaves the old and new values of the
columns that it touched. So a million-row import adds one entry, and still undoes in one step.
"""

from collections import defaultdict
from collections.abc import Mapping, Sequence
from datetime import UTC, date, datetime
from typing import Any, NamedTuple

import sqlalchemy as sa

from lineward.analysis.network.tree import structure_faults
from lineward.store import sections
from lineward.store import tables as t
from lineward.store.database import batches, insert_raw, is_sqlite, local_user
from lineward.support import clock
from lineward.support.errors import ConflictError
from lineward.support.text.names import name_key

EDIT, IMPORT, UNDO, REDO = "edit", "import", "undo", "redo"
SET_UP = "set-up"
"""The token of the settings that a new database takes. With only those, it counts as empty."""


class Edit:
    """One change: one transaction, one undo step."""

    def __init__(
        self,
        connection: sa.Connection,
        label: str,
        action: str = EDIT,
        token: str | None = None,
        subject_id: int | None = None,
    ) -> None:
        self.connection = connection
        self.label = label
        self.change_id = 0
        """Zero until something is written: an edit that changes nothing leaves no entry."""
        self._entry: dict[str, Any] = {"action": action, "token": token, "subject_id": subject_id}

    def begun(self) -> int:
        if not self.change_id:
            entry = self._entry | {"label": self.label}
            if is_sqlite(self.connection):  # A server fills these in itself.
                entry |= {"who": local_user(), "at": datetime.now(UTC)}
            insert = t.changes.insert().values(entry).returning(t.changes.c.id)
            self.change_id = self.connection.execute(insert).scalar_one()
        return self.change_id

    def forget_token(self) -> None:
        self._entry["token"] = None

    def insert(self, table: sa.Table, values: Mapping[str, Any]) -> int:
        statement = table.insert().returning(table.c.id)
        values = {**values, "created_in": self.begun()}
        return int(self.connection.execute(statement, values).scalar_one())

    def insert_many(self, table: sa.Table, rows: Sequence[Mapping[str, Any]]) -> None:
        if rows:
            created = {"created_in": self.begun()}
            self.connection.execute(table.insert(), [{**row, **created} for row in rows])

    def insert_raw(self, table: sa.Table, columns: Sequence[str], rows: Sequence[Any]) -> None:
        """Insert tuples that are in the driver's own types."""
        if rows:
            created = (self.begun(),)
            stamped = [row + created for row in rows]
            insert_raw(self.connection, table, [*columns, "created_in"], stamped)

    def update(self, table: sa.Table, wanted: Mapping[int, Mapping[str, Any]]) -> int:
        """Give rows new values, by id. Returns how many of them differed."""
        changed = 0
        for ids in batches(list(wanted)):
            entries = []
            alike = defaultdict(list)
            for row in rows_by_id(self.connection, table, ids):
                new = {key: value for key, value in wanted[row["id"]].items() if row[key] != value}
                if new:
                    alike[tuple(new)].append({"row_id": row["id"], **new})
                    entries.append(
                        {
                            "change_id": self.begun(),
                            "table_name": table.name,
                            "row_id": row["id"],
                            "before": encoded({key: row[key] for key in new}),
                            "after": encoded(new),
                        }
                    )
            statement = table.update().where(table.c.id == sa.bindparam("row_id"))
            for rows in alike.values():
                self.connection.execute(statement.values(version=table.c.version + 1), rows)
            if entries and is_sqlite(self.connection):  # A server writes its own.
                self.connection.execute(t.audit.insert(), entries)
            changed += len(entries)
        return changed


def rows_by_id(
    connection: sa.Connection, table: sa.Table, ids: Sequence[int]
) -> Sequence[sa.RowMapping]:
    return connection.execute(table.select().where(table.c.id.in_(ids))).mappings().all()


def encoded(values: Mapping[str, Any]) -> dict[str, Any]:
    return {k: v.isoformat() if isinstance(v, date) else v for k, v in values.items()}


def decoded(table: sa.Table, values: Mapping[str, Any]) -> dict[str, Any]:
    def decode(kind: Any, value: Any) -> Any:
        if value is not None and isinstance(kind, t.ClockTime):
            # A server's trail holds the column as it is stored.
            is_text = isinstance(value, str)
            return datetime.fromisoformat(value) if is_text else clock.from_seconds(value)
        if value is not None and isinstance(kind, sa.Double):
            return float(value)
        return date.fromisoformat(value) if value and isinstance(kind, sa.Date) else value

    return {key: decode(table.c[key].type, value) for key, value in values.items()}


def change_with_token(connection: sa.Connection, token: str) -> int | None:
    """Return the change that an earlier try with this token made, if its commit got through."""
    return connection.scalar(sa.select(t.changes.c.id).where(t.changes.c.token == token))


def made_at(connection: sa.Connection, change_id: int) -> datetime | None:
    """Return when a change was made. After a restore, this tells apart two with the same id."""
    return connection.scalar(sa.select(t.changes.c.at).where(t.changes.c.id == change_id))


def begun_at(connection: sa.Connection) -> datetime | None:
    """Return when the first change was made, in UTC. It is the same in every backup and copy."""
    at = connection.scalar(sa.select(t.changes.c.at).order_by(t.changes.c.id).limit(1))
    return at and (at.astimezone(UTC) if at.tzinfo else at.replace(tzinfo=UTC))


def revision(connection: sa.Connection) -> tuple[Any, ...]:
    """Return a value that differs after any change by anyone, and after a restore."""
    latest = sa.select(t.changes.c.id, t.changes.c.at).order_by(t.changes.c.id.desc()).limit(1)
    return tuple(connection.execute(latest).first() or ())


class Bookmark(NamedTuple):
    """A `revision`, with the rows that some tables then had: by name, their count and last id."""

    revision: tuple[Any, ...]
    sizes: dict[str, tuple[int, int]]


def bookmark(connection: sa.Connection, tables: Sequence[sa.Table]) -> Bookmark:
    return Bookmark(
        revision(connection), {table.name: _size(connection, table) for table in tables}
    )


def _size(connection: sa.Connection, table: sa.Table) -> tuple[int, int]:
    count = connection.execute(sa.select(sa.func.count()).select_from(table)).scalar_one()
    return count, connection.scalar(sa.select(sa.func.max(table.c.id))) or 0


def changed_since(
    connection: sa.Connection, mark: Bookmark, table: sa.Table, most: int
) -> list[int] | None:
    """Return the rising ids of the rows added, edited, withdrawn or brought back since `mark`.

    Return None if there are over `most`, or if the journal does not lead from there to here.
    """
    last_change, its_time = mark.revision or (0, None)
    if made_at(connection, last_change) != its_time:
        return None  # A backup was restored.

    def ids(query: sa.Select[Any]) -> set[int]:
        return set(connection.scalars(query.limit(most + 1)))

    count, last_id = mark.sizes[table.name]
    changed = ids(sa.select(table.c.id).where(table.c.id > last_id))
    if _size(connection, table)[0] != count + len(changed):
        return None  # Too many were added, or plain SQL removed a row or chose its id.
    later = sa.select(t.changes.c.id).where(t.changes.c.id > last_change)
    # Adding "" keeps SQLite from walking the table's whole trail by its other index.
    in_trail = (t.audit.c.change_id.in_(later), t.audit.c.table_name + "" == table.name)
    changed |= ids(sa.select(t.audit.c.row_id).where(*in_trail).distinct())
    reversed_changes = later.with_only_columns(t.changes.c.subject_id).where(
        t.changes.c.subject_id.is_not(None)
    )
    if ids(reversed_changes):
        changed |= ids(sa.select(table.c.id).where(table.c.created_in.in_(reversed_changes)))
    return sorted(changed) if len(changed) <= most else None


def reverse(connection: sa.Connection, change_id: int, *, undo: bool) -> str:
    """Undo or redo a change, unless that would overwrite later work. Returns its label."""
    change = connection.execute(t.changes.select().where(t.changes.c.id == change_id)).first()
    action = UNDO if undo else REDO
    if change is None or change.action in (UNDO, REDO) or change.undone == undo:
        raise ConflictError(f"There is nothing to {action}: that has been done already.")
    refusal = ConflictError(
        f'Cannot {action} "{change.label}": later work changed or uses the same records. '
        "Undo that work first (Edit > Recent changes), or edit the records by hand."
    )
    edit = Edit(connection, f"{action.title()}: {change.label}", action, subject_id=change_id)
    edit.begun()
    # Rows leave before others return, so that a name is free when its old owner takes it back.
    if undo:
        if any(_edited_later(connection, table, change_id) for table in t.JOURNALLED):
            raise refusal
        moved = _move_created(connection, change_id, t.LIVE, t.WITHDRAWN)
    updated = _replay(edit, change_id, undo, refusal)
    if not undo:
        moved = _move_created(connection, change_id, t.WITHDRAWN, t.LIVE)
    if any(has_orphans(connection, table) for table in moved | updated):
        raise refusal
    if updated & {t.actions, t.components} and _strands_later_work(edit, change_id):
        raise refusal
    if t.sections in moved | updated and structure_faults(sections.columns(connection)):
        raise refusal
    if is_sqlite(connection):  # A server marks it itself.
        mark = t.changes.update().where(t.changes.c.id == change_id).values(undone=undo)
        connection.execute(mark)
    return str(change.label)


def _move_created(connection: sa.Connection, change_id: int, old: int, new: int) -> set[sa.Table]:
    moved = set()
    for table in t.JOURNALLED:
        created = (table.c.created_in == change_id) & (table.c.state == old)
        # Looking first spares a role from needing the right to update tables it never touched.
        if connection.scalar(sa.select(sa.exists().where(created))):
            connection.execute(table.update().where(created).values(state=new))
            moved.add(table)
    return moved


def _replay(edit: Edit, change_id: int, undo: bool, refusal: ConflictError) -> set[sa.Table]:
    """Put back the values that a change replaced or, for a redo, the ones that it set."""
    query = t.audit.select().where(t.audit.c.change_id == change_id).order_by(t.audit.c.id)
    before: dict[str, dict[int, dict[str, Any]]] = defaultdict(lambda: defaultdict(dict))
    after: dict[str, dict[int, dict[str, Any]]] = defaultdict(lambda: defaultdict(dict))
    for entry in edit.connection.execute(query):
        table = t.metadata.tables[entry.table_name]
        olds = before[table.name]
        olds[entry.row_id] = decoded(table, entry.before) | olds[entry.row_id]
        after[table.name][entry.row_id] |= decoded(table, entry.after)
    expected, wanted = (after, before) if undo else (before, after)
    for name, rows in expected.items():
        table = t.metadata.tables[name]
        for ids in batches(list(rows)):
            for row in rows_by_id(edit.connection, table, ids):
                if any(row[key] != value for key, value in rows[row["id"]].items()):
                    raise refusal
        edit.update(table, wanted[name])
    return {t.metadata.tables[name] for name in expected}


def _edited_later(connection: sa.Connection, table: sa.Table, change_id: int) -> bool:
    """Return whether a change that still stands edited a row that this change created."""
    later = (
        sa.select(t.audit.c.id)
        .join(t.changes, t.changes.c.id == t.audit.c.change_id)
        .join(table, table.c.id == t.audit.c.row_id)
        .where(t.audit.c.table_name == table.name, table.c.created_in == change_id)
        .where(t.changes.c.id > change_id, ~t.changes.c.undone)
        .where(t.changes.c.action.in_((EDIT, IMPORT)))
    )
    return connection.scalar(later.limit(1)) is not None


def _strands_later_work(reversal: Edit, change_id: int) -> bool:
    """Return whether reversing a rename or merge leaves later work with a missing name or part.

    Work names its action with no link, so `has_orphans` cannot see this.
    """
    connection, parts = reversal.connection, t.components
    query = sa.select(t.audit.c.before).filter_by(
        change_id=reversal.change_id, table_name=t.actions.name
    )
    given_up = {before["key"] for before in connection.scalars(query) if "key" in before}
    given_up -= set(connection.scalars(sa.select(t.actions.c.key).filter_by(state=t.LIVE)))
    for table in (t.jobs, t.interruptions):
        later = (table.c.created_in > change_id) & (table.c.state == t.LIVE)
        named = connection.scalars(sa.select(table.c.action).where(later).distinct())
        if given_up & set(map(name_key, named)):
            return True
        astray = (parts.c.id == table.c.component_id) & (parts.c.line_id != table.c.line_id)
        if connection.scalar(sa.select(sa.exists().where(later, astray))):
            return True
    return False


def has_orphans(connection: sa.Connection, table: sa.Table) -> bool:
    """Return whether a live row points at one that is gone, by any link to or from this table."""
    for child in t.JOURNALLED:
        for link in child.foreign_keys:
            parent = link.column.table
            # A job outlives its plan and the record that completed it.
            loose = parent in (t.changes, t.plans, t.schedules, t.interruptions)
            if loose or table not in (child, parent):
                continue
            gone = sa.select(parent.c.id).where(parent.c.state != t.LIVE).correlate(None)
            orphan = sa.select(child.c.id).where(child.c.state == t.LIVE, link.parent.in_(gone))
            if connection.scalar(gone.limit(1)) and connection.scalar(orphan.limit(1)):
                return True
    return False
