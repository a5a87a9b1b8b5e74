"""Transactions on an open database, and its errors in words."""

import getpass
import json
import shutil
import sqlite3
from collections.abc import Callable, Iterator, Sequence
from contextlib import contextmanager, suppress
from dataclasses import dataclass
from pathlib import Path
from tempfile import TemporaryDirectory
from typing import Any

import sqlalchemy as sa

from lineward.support.errors import StoreError

LOCK_WAIT_S = 20.0
STALL_S = 30.0
"""A server ends a write that has been silent for this long, so that others can save."""
WRITERS_LOCK = 0x4C4E5744
_LEAST_ROOM_BYTES = 65_536
_MAY_MEAN_FULL = ("SQLITE_READONLY", "SQLITE_CANTOPEN", "SQLITE_IOERR")

_DAMAGED = "the file is damaged. Restore a backup with File > Restore"
_READ_ONLY = "it is read-only. Ask for write access to the file and its folder"
_LOCKED = "another program has it locked. Try again in a moment"
_FULL = "the disk is full. Free some space there and in the temporary folder, and try again"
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
    "22P05": "the database is not in UTF-8, and has no way to hold some of these letters. Leave "
    "them out, or copy it to a new database that has ENCODING 'UTF8'",
    "25P03": "this computer was silent for too long in the middle of it. Try again",
    "25006": "the server is read-only. Ask its administrator",
    "42501": "your role does not allow this. Ask the administrator",
    "53100": _FULL,
    "55P03": _LOCKED,
}


def _is_full(path: Path) -> bool:
    with suppress(OSError):
        usage = shutil.disk_usage(path.parent)
        return usage.total > 0 and usage.free < _LEAST_ROOM_BYTES
    return False


def reason(error: BaseException, path: Path | None = None) -> str:
    """Say why a driver failed, and what to do about it. `path` is the file that it was using."""
    cause = getattr(error, "orig", None) or error
    code = getattr(cause, "sqlite_errorname", None) or getattr(cause, "sqlstate", None) or ""
    if (
        code == "42501"
        and (said := getattr(cause, "diag", None))
        and said.message_hint == "lineward"
    ):
        return f"your role does not allow this: {said.message_primary}. Ask a planner"
    if path and code.startswith(_MAY_MEAN_FULL) and _is_full(path):
        return _FULL
    if known := _REASONS.get("_".join(code.split("_")[:2])):
        return known
    detail = (str(cause).strip().splitlines() or ["no reason given"])[0]
    if not code and "does not support SSL" in detail:
        return "the server offers no encryption. Ask its administrator to turn on ssl"
    if not code and "certificate" in detail:
        return (
            f"the server's certificate could not be checked ({detail}). Check the root "
            "certificate, and the server's name"
        )
    if "password" in detail or code.startswith("28"):
        return "the server refused the login. Check the user and the password"
    if isinstance(cause, sqlite3.Error) or (code and not code.startswith(("08", "28", "57"))):
        return detail
    return f"the server cannot be reached ({detail}). Check the address, or try again shortly"


@dataclass(frozen=True)
class Database:
    """`name` is safe to show: it never holds a password. `path` is none on a server.

    With a `scratch` folder, the engine reads a copy of the file that lies there. `inode` tells
    the file that was opened from any that later takes its name.
    """

    engine: sa.Engine
    name: str
    path: Path | None
    scratch: TemporaryDirectory[str] | None = None
    inode: int = 0

    @contextmanager
    def read(self) -> Iterator[sa.Connection]:
        """Open one consistent view of the data."""
        with self._connection("Could not read") as connection:
            if self.path:
                connection.exec_driver_sql("BEGIN")
            else:
                connection.execution_options(isolation_level="REPEATABLE READ")
            yield connection

    @contextmanager
    def write(
        self, *, slow: bool = False, committed: Callable[[], None] | None = None
    ) -> Iterator[sa.Connection]:
        """Open one transaction. Writers take turns on both engines, so a check holds until commit.

        `slow` work computes between its statements, and may be silent for longer. `committed` is
        called after the commit, before any other thread can use the connection.
        """
        self._require_in_place()
        with self._connection("Could not save to") as connection:
            if self.path:
                connection.exec_driver_sql("BEGIN IMMEDIATE")
            else:
                for limit, seconds in (
                    ("lock_timeout", LOCK_WAIT_S),
                    ("idle_in_transaction_session_timeout", STALL_S * (4 if slow else 1)),
                ):
                    connection.exec_driver_sql(f"SET LOCAL {limit} = {int(seconds * 1000)}")
                connection.exec_driver_sql(f"SELECT pg_advisory_xact_lock({WRITERS_LOCK})")
            yield connection
            self._require_in_place()
            connection.commit()
            if committed:
                committed()

    def _is_in_place(self) -> bool:
        with suppress(OSError):
            return self.path is None or self.path.stat().st_ino == self.inode
        return False

    def _require_in_place(self) -> None:
        """Refuse to save to a file that was moved or has a second name.

        SQLite finds its log by the file's name (sqlite.org/howtocorrupt.html, 2.5 and 2.6).
        """
        if not self._is_in_place():
            raise StoreError(
                f"Could not save to {self.name}: the file was moved, deleted or replaced while it "
                "was open. Put it back, or keep its records with File > Back up."
            )
        if self.path and self.path.stat().st_nlink > 1:
            raise StoreError(
                f"Could not save to {self.name}: the file has a second name (a hard link), which "
                "can lose records. Remove that name, or make a backup and work in that."
            )

    def close(self) -> None:
        if self.path and not self._is_in_place():
            # SQLite would leave the latest entries in the log, under a name that the file has lost.
            with suppress(StoreError), self._connection("Could not close") as connection:
                connection.exec_driver_sql("PRAGMA wal_checkpoint(TRUNCATE)")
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
            raise StoreError(f"{failure} {self.name}: {reason(error, self.path)}.") from error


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
    """Yield batches of rows as the driver gives them, which is quick: no types are converted."""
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
            # Not COPY, in the middle of which the server would wait for a stalled client for ever.
            source = f"json_populate_recordset(NULL::{table.name}, %s)"
            for batch in batches(rows):
                named = [dict(zip(columns, row, strict=True)) for row in batch]
                cursor.execute(
                    f"INSERT INTO {table.name} ({names}) SELECT {names} FROM {source}",
                    [json.dumps(named, ensure_ascii=False)],
                )
    finally:
        cursor.close()
