"""Transactions on an open database, and its errors in words."""

import getpass
import sqlite3
from collections.abc import Iterator, Sequence
from contextlib import contextmanager
from dataclasses import dataclass
from pathlib import Path
from tempfile import TemporaryDirectory
from typing import Any

import sqlalchemy as sa

from lineward.domain.errors import StoreError

LOCK_WAIT_S = 20.0
_WRITERS_LOCK = 0x4C4E5744

_DAMAGED = "the file is damaged. Restore a backup with File > Restore"
_READ_ONLY = "it is read-only. Ask for write access to the file and its folder"
_LOCKED = "another program has it locked. Try again in a moment"
_FULL = "the disk is full. Free some space and try again"
_TAKEN = "it clashes with another record, such as one of the same name. Rename one of them"
_REASONS = {
    "SQLITE_BUSY": _LOCKED,
    "SQLITE_LOCKED": _LOCKED,
    "SQLITE_FULL": _FULL,
    "SQLITE_READONLY": _READ_ONLY,
    "SQLITE_PERM": _READ_ONLY,
    "SQLITE_CANTOPEN": "the file cannot be opened. Check that it is there and may be written",
    "SQLITE_IOERR": "the disk reported an error. Check that it is connected and has room",
    "SQLITE_CORRUPT": _DAMAGED,
    "SQLITE_NOTADB": _DAMAGED,
    "SQLITE_CONSTRAINT": _TAKEN,
    "23505": _TAKEN,
    "25006": "the server is read-only. Ask its administrator",
    "42501": "your role does not allow this. Ask a planner or the administrator",
    "53100": _FULL,
    "55P03": _LOCKED,
}


def reason(error: BaseException) -> str:
    """Why a driver failed, and what to do about it."""
    cause = getattr(error, "orig", None) or error
    code = getattr(cause, "sqlite_errorname", None) or getattr(cause, "sqlstate", None) or ""
    if known := _REASONS.get("_".join(code.split("_")[:2])):
        return known
    detail = (str(cause).strip().splitlines() or ["no reason given"])[0]
    if "password" in detail or code.startswith("28"):
        return "the server refused the login. Check the user and the password"
    if isinstance(cause, sqlite3.Error) or (code and not code.startswith(("08", "28", "57"))):
        return detail
    return f"the server cannot be reached ({detail}). Check the address, or try again shortly"


@dataclass(frozen=True)
class Database:
    """`name` is safe to show: it never holds a password. `path` is none on a server.

    With a `scratch` folder, the engine reads a copy of the file that lies there.
    """

    engine: sa.Engine
    name: str
    path: Path | None
    scratch: TemporaryDirectory[str] | None = None

    @contextmanager
    def read(self) -> Iterator[sa.Connection]:
        """One consistent view of the data."""
        with self._connection("Could not read") as connection:
            if self.path:
                connection.exec_driver_sql("BEGIN")
            else:
                connection.execution_options(isolation_level="REPEATABLE READ")
            yield connection

    @contextmanager
    def write(self) -> Iterator[sa.Connection]:
        """One transaction. Writers take turns on both engines, so a check holds until commit."""
        with self._connection("Could not save to") as connection:
            if self.path:
                connection.exec_driver_sql("BEGIN IMMEDIATE")
            else:
                connection.exec_driver_sql(f"SET LOCAL lock_timeout = {int(LOCK_WAIT_S * 1000)}")
                connection.exec_driver_sql(f"SELECT pg_advisory_xact_lock({_WRITERS_LOCK})")
            yield connection
            connection.commit()

    def close(self) -> None:
        self.engine.dispose()
        if self.scratch:
            self.scratch.cleanup()

    @contextmanager
    def _connection(self, failure: str) -> Iterator[sa.Connection]:
        driver_error = self.engine.dialect.loaded_dbapi.Error
        try:
            with self.engine.connect() as connection:
                yield connection
        except (sa.exc.DBAPIError, driver_error) as error:
            raise StoreError(f"{failure} {self.name}: {reason(error)}.") from error


def local_user() -> str:
    try:
        return getpass.getuser()
    except (OSError, KeyError, ImportError):
        return "unknown"


def is_sqlite(connection: sa.Connection) -> bool:
    return connection.dialect.name == "sqlite"


def batches(items: Sequence[Any], size: int = 5_000) -> Iterator[Sequence[Any]]:
    return (items[first : first + size] for first in range(0, len(items), size))


def raw_batches(connection: sa.Connection, query: sa.Select[Any]) -> Iterator[list[Any]]:
    """The rows as the driver gives them, with no type conversion: the quick way to read many."""
    with connection.execute(query) as result:
        while rows := result.cursor.fetchmany(5_000):
            yield list(rows)


def insert_raw(
    connection: sa.Connection, table: sa.Table, columns: Sequence[str], rows: Sequence[Any]
) -> None:
    """Insert tuples that are already in the driver's types: the quick way to write many."""
    names = ", ".join(f'"{table.c[name].name}"' for name in columns)
    cursor: Any = connection.connection.cursor()
    try:
        if is_sqlite(connection):
            marks = ", ".join("?" * len(columns))
            cursor.executemany(f"INSERT INTO {table.name} ({names}) VALUES ({marks})", rows)
        else:
            with cursor.copy(f"COPY {table.name} ({names}) FROM STDIN") as copy:
                for row in rows:
                    copy.write_row(row)
    finally:
        cursor.close()
