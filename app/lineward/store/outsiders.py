"""Noticing that another program has written to an SQLite file, which may leave no journal entry.

On a server, triggers put every program's writes in the journal. A file has only `PRAGMA
data_version`, which differs on one connection once any other has committed. So one connection does
nothing but watch it, and each of our own writes accounts for the step that it caused.
"""

import sqlite3
import threading
from collections.abc import Iterator
from contextlib import contextmanager, suppress
from typing import Any

import sqlalchemy as sa

from lineward.store import sqlite_file
from lineward.store.database import Database
from lineward.support.errors import StoreError


class Outsiders:
    """Safe to use from several threads."""

    def __init__(self, database: Database) -> None:
        self._database = database
        self._lock = threading.Lock()
        self._noticed = 0
        self._own_writes = 0
        self._watcher: Any = None
        if database.path:
            with suppress(StoreError, sa.exc.DBAPIError, sqlite3.Error):
                self._watcher = sqlite_file.lasting_connection(database)
        self._version = _data_version(self._watcher)

    def noticed(self) -> int | None:
        """Return a count that rises after any write that the journal may lack, or None if unknown.

        Ask before beginning a read, so that the count is never newer than the data.
        """
        if self._database.path is None:
            return 0
        with self._lock:
            # While we write, nobody else can.
            if not self._own_writes:
                self._look()
            return None if self._version is None else self._noticed

    def _look(self, *, expected: bool = False) -> None:
        version = _data_version(self._watcher)
        if version != self._version and not expected:
            self._noticed += 1
        self._version = version

    @contextmanager
    def own_write(self, *, slow: bool) -> Iterator[sa.Connection]:
        """Open a transaction as `Database.write` does, for a write that the journal will hold."""
        writer: Any = None
        version_before = None

        def account_for_it() -> None:
            with self._lock:
                self._look(expected=True)
                # The writer's own version moves only if someone else has committed since.
                if self._watcher and _data_version(writer) != version_before:
                    self._noticed += 1

        try:
            with self._database.write(slow=slow, committed=account_for_it) as connection:
                with self._lock:
                    self._look()
                    self._own_writes += 1
                    writer = connection.connection.driver_connection
                if self._watcher:
                    version_before = _data_version(writer)
                yield connection
        finally:
            with self._lock:
                self._own_writes -= writer is not None

    def close(self) -> None:
        with self._lock:
            if self._watcher:
                self._watcher.close()
            self._watcher = None


def _data_version(connection: Any) -> int | None:
    if connection is not None:
        with suppress(sqlite3.Error):
            return int(connection.execute("PRAGMA data_version").fetchall()[0][0])
    return None
