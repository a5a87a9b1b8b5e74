"""Which lines, components and records-from dates a log brought in, and which the user gave.

The journal says so. No old column changes, so every earlier step can still be undone and redone.
"""

from collections import defaultdict
from datetime import date, datetime, timedelta

import sqlalchemy as sa
from alembic import op

revision = "0003"
down_revision = "0002"

_EPOCH = date(1970, 1, 1)
_DAY_S = 86_400
_DEFAULT_COMPONENTS = ("pillars", "conductor", "insulators")
_TABLES = ("changes", "audit", "lines", "components", "interruptions")


def upgrade() -> None:
    for name in ("found_from", "stated_from"):
        op.add_column("lines", sa.Column(name, sa.Date(), nullable=True))
    for name in ("lines", "components"):
        flag = sa.Column("from_log", sa.Boolean(), server_default=sa.false(), nullable=False)
        op.add_column(name, flag)
    connection, found = op.get_bind(), sa.MetaData()
    tables = {name: sa.Table(name, found, autoload_with=connection) for name in _TABLES}
    logged_in = sa.select(tables["interruptions"].c.created_in).distinct()
    log_changes = set(connection.scalars(logged_in))
    _mark_dates(connection, tables, log_changes)
    _mark_rows(connection, tables, log_changes)


def _edits(connection: sa.Connection, tables: dict, table_name: str) -> list:
    """A table's audit entries. Those that were undone come first, so that the others win."""
    audit, changes = tables["audit"], tables["changes"]
    query = (
        sa.select(audit, changes.c.action, changes.c.undone)
        .join(changes, changes.c.id == audit.c.change_id)
        .where(audit.c.table_name == table_name, changes.c.subject_id.is_(None))
    )
    return list(connection.execute(query.order_by(changes.c.undone.desc(), audit.c.id)))


def _mark_dates(connection: sa.Connection, tables: dict, log_changes: set[int]) -> None:
    """A date that a log's import wrote was found if the log begins then, and else was stated."""
    edits = _edits(connection, tables, "lines")
    first_days = _FirstDays(connection, tables)
    origins: dict[int, dict[str, date]] = defaultdict(dict)
    merged_in = {edit.change_id: edit.row_id for edit in edits if edit.after.get("merged_into")}
    for edit in edits:
        if not edit.after.get("records_from"):
            continue
        day = date.fromisoformat(edit.after["records_from"])
        if edit.action == "import" and edit.change_id in log_changes:
            was_found = not edit.before["records_from"] and first_days.begins(edit.change_id, day)
            origins[edit.row_id]["found_from" if was_found else "stated_from"] = day
        elif edit.change_id in merged_in:
            source = origins[merged_in[edit.change_id]]
            origins[edit.row_id] |= {key: day for key, value in source.items() if value == day}
    lines = tables["lines"]
    blank = {"found_from": None, "stated_from": None}
    if rows := [blank | days | {"line": line_id} for line_id, days in origins.items()]:
        connection.execute(lines.update().where(lines.c.id == sa.bindparam("line")), rows)


class _FirstDays:
    """Whether an imported file began on a day, as far as its records still show."""

    def __init__(self, connection: sa.Connection, tables: dict) -> None:
        self.connection = connection
        self.log = tables["interruptions"]
        self.answers: dict[tuple[int, date], bool] = {}
        self.corrected_days = {
            _day_of(edit.before["start"])
            for edit in _edits(connection, tables, "interruptions")
            if "start" in edit.before
        }

    def begins(self, change_id: int, day: date) -> bool:
        if (change_id, day) not in self.answers:
            self.answers[change_id, day] = self._begins(change_id, day)
        return self.answers[change_id, day]

    def _begins(self, change_id: int, day: date) -> bool:
        log, midnight_s = self.log.c, (day - _EPOCH).days * _DAY_S
        if self._any(log.created_in == change_id, ~log.planned, log.start < midnight_s):
            return False
        # The file's first row may have been in the database already, or been corrected since.
        on_the_day = log.start.between(midnight_s, midnight_s + _DAY_S - 1)
        return day in self.corrected_days or self._any(log.created_in <= change_id, on_the_day)

    def _any(self, *conditions: sa.ColumnElement) -> bool:
        return bool(self.connection.scalar(sa.select(sa.exists().where(*conditions))))


def _day_of(start: str | int) -> date:
    """A file's trail holds a time as text, and a server's as seconds."""
    if isinstance(start, str):
        return datetime.fromisoformat(start).date()
    return _EPOCH + timedelta(days=start // _DAY_S)


def _mark_rows(connection: sa.Connection, tables: dict, log_changes: set[int]) -> None:
    """A row is from the log if it was made along with records, and no other work has edited it."""
    changes = tables["changes"]
    imports = set(connection.scalars(sa.select(changes.c.id).where(changes.c.action == "import")))
    for name, makers in (("lines", log_changes & imports), ("components", log_changes)):
        table = tables[name]
        edited = {
            edit.row_id
            for edit in _edits(connection, tables, name)
            if edit.change_id not in log_changes and not edit.undone
        }
        rows = [
            {"row": row.id}
            for row in connection.execute(sa.select(table.c.id, table.c.key, table.c.created_in))
            if row.created_in in makers and row.id not in edited
            if name == "lines" or row.key not in _DEFAULT_COMPONENTS
        ]
        if rows:
            marked = table.update().where(table.c.id == sa.bindparam("row")).values(from_log=True)
            connection.execute(marked, rows)
