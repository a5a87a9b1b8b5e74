"""Following the journal, so that only what a change touched is read again.

It tells which tables are as they were, and keeps a copy of the log in step. Whenever the journal
cannot vouch for a reading, all of it is read afresh. Either way the result is the same, down to the
order of its rows.
"""

import threading
from collections.abc import Callable, Hashable, Sequence
from contextlib import suppress
from dataclasses import dataclass
from tempfile import SpooledTemporaryFile
from typing import IO, Any, NamedTuple, TypeVar

import numpy as np
import sqlalchemy as sa
from sqlalchemy.sql import visitors

from lineward.store import journal, log
from lineward.store import tables as t
from lineward.support.memory import Edition, Memory

T = TypeVar("T")

_MOST_CHANGED_ROWS = 5_000
"""With more changed records than this, the log is read afresh."""

_MOST_READINGS = 12
"""More than all the different readings of whole tables, so that none pushes another out."""

_MOST_BYTES_IN_MEMORY = 4_000_000
"""A larger reading of the log waits in a temporary file."""


class _KeptReading(NamedTuple):
    """A reading, with the journal's place and the count of outside writes when it was made."""

    reading: Any
    bookmark: journal.Bookmark
    outside_writes: int | None


class Readings:
    """What one workspace keeps. Each reading has a lock, so that a quick one waits for no other."""

    def __init__(self) -> None:
        self.kept: dict[Hashable, _KeptReading] = {}
        self.device_names: dict[int, str] = {}
        self._locks: dict[Hashable, threading.Lock] = {}

    def lock(self, key: Hashable) -> threading.Lock:
        return self._locks.setdefault(key, threading.Lock())

    def close(self) -> None:
        for kept in list(self.kept.values()):
            if isinstance(kept.reading, _Shelved):
                kept.reading.file.close()
        self.kept.clear()


@dataclass(frozen=True)
class Snapshot:
    """One consistent view of the data. `outside_writes` is as `Outsiders.noticed` gave it."""

    connection: sa.Connection
    readings: Readings
    memory: Memory
    outside_writes: int | None

    def read(self, tables: Sequence[sa.Table], read: Callable[..., T], *args: object) -> T:
        """Return `read(connection, *args)`, remembered until one of the `tables` changes.

        It is refused any other table, since a change there would go unnoticed.
        """
        key = tuple(table.name for table in tables)
        with self.readings.lock(key):
            kept = self.readings.kept.get(key)
            unchanged = kept and all(self._changed_ids(kept, table) == [] for table in tables)
            edition = kept.reading if kept and unchanged else Edition()
            self._keep(key, edition, tables)
        remembered = self.memory.of(_read_only, most=_MOST_READINGS)
        return remembered(_Tables(self.connection, tables, edition), read, *args)

    def log_columns(self, names: Sequence[str]) -> dict[str, np.ndarray]:
        """Return `log.columns`. They wait on disk, as the analysis holds the log in its own way."""
        columns = self._log_columns(("id", *(name for name in names if name != "id")))
        return {name: columns[name] for name in names}

    def _log_columns(self, names: Sequence[str]) -> dict[str, np.ndarray]:
        key = ("log", *names)
        with self.readings.lock(key):
            if kept := self.readings.kept.get(key):
                if (changed := self._changed_ids(kept, t.interruptions)) is not None:
                    with suppress(OSError):
                        fresh = log.columns(self.connection, names, changed)
                        return kept.reading.with_rows(changed, fresh)
                self.readings.kept.pop(key).reading.file.close()
            columns = log.columns(self.connection, names)
            with suppress(OSError):  # With no room for it, each change costs a whole reading.
                self._keep(key, _Shelved(columns), [t.interruptions])
            return columns

    def device_names(self, codes: np.ndarray) -> dict[int, str]:
        """Return the names behind the log's column `device`. Only a new one costs a query."""
        wanted, known = np.unique(codes[codes > 0]).astype(int).tolist(), self.readings.device_names
        if not all(code in known for code in wanted):
            known |= log.device_names(self.connection)
        return {code: known[code] for code in wanted}

    def log_rows(self, read: Callable[[sa.Connection, list[int] | None], dict[int, T]]) -> list[T]:
        """Return what `read` finds in the log, by rising id. These few rows stay in memory."""
        with self.readings.lock(read):
            kept = self.readings.kept.get(read)
            changed = self._changed_ids(kept, t.interruptions) if kept else None
            rows = read(self.connection, changed)
            if kept and changed is not None:
                outdated = set(changed)
                rows |= {n: row for n, row in kept.reading.items() if n not in outdated}
            self._keep(read, rows, [t.interruptions])
            return [rows[row_id] for row_id in sorted(rows)]

    def _keep(self, key: Hashable, reading: Any, tables: Sequence[sa.Table]) -> None:
        bookmark = journal.bookmark(self.connection, tables)
        self.readings.kept[key] = _KeptReading(reading, bookmark, self.outside_writes)

    def _changed_ids(self, kept: _KeptReading, table: sa.Table) -> list[int] | None:
        """Return the rows that may differ since a reading, or None if unknown or too many."""
        if self.outside_writes is None or self.outside_writes != kept.outside_writes:
            return None
        return journal.changed_since(self.connection, kept.bookmark, table, _MOST_CHANGED_ROWS)


class _Tables(NamedTuple):
    connection: sa.Connection
    tables: Sequence[sa.Table]
    edition: Edition


def _read_only(allowed: _Tables, read: Callable[..., T], *args: object) -> T:
    def refuse_others(connection: sa.Connection, query: Any, *_: object) -> None:
        for part in visitors.iterate(query):
            if isinstance(part, sa.Table) and part not in allowed.tables:
                raise LookupError(f"{read.__name__} reads {part.name}, but was not given it.")

    sa.event.listen(allowed.connection, "before_execute", refuse_others)
    try:
        return read(allowed.connection, *args)
    finally:
        sa.event.remove(allowed.connection, "before_execute", refuse_others)


class _Shelved:
    """Columns of the log as they once were, by rising id. They are written once, and read often."""

    def __init__(self, columns: dict[str, np.ndarray]) -> None:
        self._rows = len(columns["id"])
        self.file: IO[bytes] = SpooledTemporaryFile(_MOST_BYTES_IN_MEMORY)  # noqa: SIM115
        try:
            for column in columns.values():
                self.file.write(column.data)
            self.file.flush()
        except OSError:
            self.file.close()
            raise

    def with_rows(self, changed: list[int], fresh: dict[str, np.ndarray]) -> dict[str, np.ndarray]:
        """Return all columns, with the `changed` rows replaced by those in `fresh`, if any."""
        self.file.seek(0)
        ids = self._next_column()
        outdated = np.flatnonzero(np.isin(ids, changed))
        places = np.searchsorted(np.delete(ids, outdated), fresh["id"])
        columns = {}
        for name, values in fresh.items():
            old = ids if name == "id" else self._next_column()
            columns[name] = np.insert(np.delete(old, outdated), places, values)
        return columns

    def _next_column(self) -> np.ndarray:
        size = self._rows * np.dtype(float).itemsize
        if len(data := self.file.read(size)) != size:
            raise OSError("The temporary file was cut short.")
        return np.frombuffer(data, float)
