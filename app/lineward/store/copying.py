"""Copying a whole database, between engines too, and checking the copy before it counts."""

import hashlib
from collections.abc import Iterator
from datetime import UTC, datetime
from typing import Any

import sqlalchemy as sa

from lineward.store import guard
from lineward.store import tables as t
from lineward.store.database import Database, insert_raw, is_sqlite, raw_batches
from lineward.store.journal import SET_UP
from lineward.support.errors import Progress, StoreError


def copy_all(source: Database, target: Database, progress: Progress) -> dict[str, int]:
    """Copy one snapshot into an empty database, in one transaction. Returns each table's rows."""
    with source.read() as origin, target.write(slow=True) as copy:
        if copy.scalar(sa.select(sa.exists().where(t.changes.c.token.is_distinct_from(SET_UP)))):
            raise StoreError(
                f"{target.name} already holds data, and was left as it is. Copy to a new database."
            )
        with guard.lifted(copy):
            for table in (t.settings, t.changes):
                copy.execute(table.delete())
            return _copy_tables(origin, copy, progress)


def _copy_tables(origin: sa.Connection, copy: sa.Connection, progress: Progress) -> dict[str, int]:
    counts = {}
    # The tables are read from the copy, so a schema that is about to be migrated copies too.
    found = sa.MetaData()
    found.reflect(copy, only=lambda name, _: name != "alembic_version")
    tables = found.sorted_tables
    total = sum(
        origin.scalar(sa.select(sa.func.count()).select_from(table)) or 0 for table in tables
    )
    done = 0
    for table in tables:
        sent, received, counts[table.name] = hashlib.sha256(), hashlib.sha256(), 0
        for rows in _batches(origin, table):
            progress(done / max(total, 1), f"Copying the {table.name}")
            _insert(copy, table, rows)
            sent.update(repr(rows).encode())
            done, counts[table.name] = done + len(rows), counts[table.name] + len(rows)
        _finish(origin, copy, table)
        for rows in _batches(copy, table):
            progress(done / max(total, 1), f"Checking the {table.name}")
            received.update(repr(rows).encode())
        if sent.digest() != received.digest():
            raise StoreError(
                f"The copy of the {table.name} differs from the original, so nothing was "
                "kept. Try again."
            )
    return counts


def _batches(connection: sa.Connection, table: sa.Table) -> Iterator[list[tuple[Any, ...]]]:
    """Yield the rows in order, as values that are the same on both engines."""
    query = table.select().order_by(table.c.id)
    if table.name == t.interruptions.name:
        flags = [isinstance(column.type, sa.Boolean) for column in table.c]
        for batch in raw_batches(connection, query):
            yield [
                tuple(bool(v) if flag else _unsigned(v) for v, flag in zip(row, flags, strict=True))
                for row in batch
            ]
        return
    for rows in connection.execute(query).partitions(5_000):
        yield [
            tuple(
                _in_utc(v)
                if table.name == t.changes.name and isinstance(v, datetime)
                else _unsigned(v)
                for v in row
            )
            for row in rows
        ]


def _unsigned(value: Any) -> Any:
    """Turn -0.0 into 0.0, since PostgreSQL keeps that sign and SQLite does not."""
    return value + 0.0 if isinstance(value, float) else value


def _in_utc(moment: datetime) -> datetime:
    return moment.astimezone(UTC) if moment.tzinfo else moment.replace(tzinfo=UTC)


def _insert(connection: sa.Connection, table: sa.Table, rows: list[tuple[Any, ...]]) -> None:
    names = table.c.keys()
    if table.name == t.interruptions.name:
        insert_raw(connection, table, names, rows)
        return
    # A line may be merged into one that comes later, so those links are set afterwards.
    later = {"merged_into": None} if table.name == t.lines.name else {}
    connection.execute(table.insert(), [dict(zip(names, row, strict=True)) | later for row in rows])


def _finish(origin: sa.Connection, copy: sa.Connection, table: sa.Table) -> None:
    if table.name == t.lines.name:
        links = sa.select(table.c.id, table.c.merged_into).where(table.c.merged_into.is_not(None))
        for line_id, heir in origin.execute(links).all():
            copy.execute(table.update().where(table.c.id == line_id).values(merged_into=heir))
    if not is_sqlite(copy):
        following = sa.select(sa.func.coalesce(sa.func.max(table.c.id), 0) + 1).scalar_subquery()
        copy.execute(sa.select(sa.func.setval(f"{table.name}_id_seq", following, False)))
