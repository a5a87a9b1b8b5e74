"""The triggers by which a server writes the audit trail itself, whatever program connects."""

import re
from collections.abc import Iterator
from contextlib import contextmanager
from datetime import datetime

import sqlalchemy as sa

from lineward.store import database
from lineward.store import tables as t
from lineward.store.grants import run
from lineward.support import clock
from lineward.support.disk.folders import shipped

_FUNCTIONS = sa.text(
    "SELECT proname FROM pg_proc JOIN pg_namespace n ON n.oid = pronamespace "
    "WHERE nspname = current_schema() AND starts_with(proname, 'lineward_')"
)


def _source() -> str:
    return shipped("resources", "server", "guard.sql").read_text("utf-8")


def install(connection: sa.Connection) -> None:
    """Install the triggers and constraints. Only the tables' owner can do this."""
    schema = connection.scalar(sa.text("SELECT current_schema()"))
    run(connection, _source().replace("{", "{{").replace("}", "}}"))
    for name in re.findall(r"CREATE FUNCTION (\w+)", _source()):
        # A caller's own tables and settings must not steer a function that has the owner's rights.
        settings = "SET search_path = {}, pg_temp SET extra_float_digits = 3 SET DateStyle = ISO"
        run(connection, f"ALTER FUNCTION {name} {settings}", schema)
        run(connection, f"REVOKE ALL ON FUNCTION {name} FROM PUBLIC")
    names = ", ".join(f"'{table.name}'" for table in t.JOURNALLED)
    triggers = [
        "TRIGGER begins BEFORE INSERT ON changes FOR EACH ROW "
        "EXECUTE FUNCTION lineward_change_begins()",
        "CONSTRAINT TRIGGER ends AFTER INSERT ON changes INITIALLY DEFERRED FOR EACH ROW "
        f"WHEN (NEW.subject_id IS NOT NULL) EXECUTE FUNCTION lineward_undo_ends({names})",
    ]
    for table in t.JOURNALLED:
        triggers += [
            f"TRIGGER added AFTER INSERT ON {table.name} REFERENCING NEW TABLE AS added "
            "EXECUTE FUNCTION lineward_rows_added()",
            f"TRIGGER edited BEFORE UPDATE ON {table.name} FOR EACH ROW "
            "EXECUTE FUNCTION lineward_row_edited()",
        ]
        _require_readable(connection, table)
    triggers += [
        f"TRIGGER turn BEFORE INSERT OR UPDATE ON {table.name} "
        f"EXECUTE FUNCTION lineward_take_turn({database.WRITERS_LOCK})"
        for table in (t.changes, *t.JOURNALLED)
    ]
    for trigger in triggers:
        run(connection, f"CREATE {trigger}")
    _bound_other_programs(connection)


def _require_readable(connection: sa.Connection, table: sa.Table) -> None:
    """Add the constraint that keeps values readable.

    A row that is out of bounds already must not stop an upgrade, so it is let stand.
    """
    sane = " AND ".join(_readable(table))
    out_of_bounds = sa.text(f"SELECT EXISTS (SELECT FROM {table.name} WHERE NOT ({sane}))")
    scope = "NOT VALID" if connection.scalar(out_of_bounds) else ""
    run(connection, f"ALTER TABLE {table.name} ADD CONSTRAINT readable CHECK ({sane}) {scope}")


def _readable(table: sa.Table) -> Iterator[str]:
    """Yield SQL conditions that keep out values which Python or a backup cannot hold.

    PostgreSQL can hold them, and one would stop every reader.
    """
    yield f"state IN ({t.LIVE}, {t.DELETED}, {t.WITHDRAWN})"
    first, last = datetime(2, 1, 1), datetime(9998, 1, 1)
    for column in table.c:
        name = f'"{column.name}"'
        if isinstance(column.type, sa.Double):
            yield f"abs({name}) < 'Infinity'"
        elif isinstance(column.type, t.ClockTime):
            yield f"{name} BETWEEN {clock.to_seconds(first)} AND {clock.to_seconds(last)}"
        elif isinstance(column.type, sa.Date):
            yield f"{name} BETWEEN '{first.date()}' AND '{last.date()}'"


def _bound_other_programs(connection: sa.Connection) -> None:
    """Limit how long psql and the like may idle in a transaction. Lineward sets its own limit."""
    query = "SELECT datname FROM pg_database WHERE datname = current_database() AND pg_has_role"
    if name := connection.scalar(sa.text(f"{query}(datdba, 'USAGE')")):
        limit = f"idle_in_transaction_session_timeout = {int(database.STALL_S * 1000)}"
        run(connection, f"ALTER DATABASE {{}} SET {limit}", name)


def remove(connection: sa.Connection) -> bool:
    """Drop the functions, and with them the triggers. Returns whether they were there."""
    ours = set(re.findall(r"CREATE FUNCTION (\w+)", _source()))
    found = ours & set(connection.scalars(_FUNCTIONS))
    for name in found:
        run(connection, "DROP FUNCTION {} CASCADE", name)
    if found:
        for table in t.JOURNALLED:
            run(
                connection,
                "ALTER TABLE IF EXISTS {} DROP CONSTRAINT IF EXISTS readable",
                table.name,
            )
    return bool(found)


@contextmanager
def lifted(connection: sa.Connection) -> Iterator[None]:
    """Let this transaction write history as it was. No other ever sees the triggers gone."""
    guarded = not database.is_sqlite(connection) and remove(connection)
    yield
    if guarded:
        install(connection)
