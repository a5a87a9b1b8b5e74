"""Connections to SQLite that no code in this process can rob of their locks.

On POSIX, closing any handle on a file drops every lock that the process holds on it, and Qt's
file dialog opens each file that it lists. Another program then takes the database for unused, and
removes its write-ahead log (sqlite.org/howtocorrupt.html, 2.2). So SQLite runs in a process of its
own, `sqlite_host`, and the classes here stand in for those of `sqlite3`. On Windows a lock belongs
to its handle, and SQLite runs in this process.
"""

import atexit
import os
import pickle
import socket
import sqlite3
import subprocess
import sys
import threading
from collections.abc import Callable, Iterator, Sequence
from contextlib import suppress
from itertools import islice
from typing import Any

from lineward.store import sqlite_host


class _Host:
    """Started on first use, and again if it has ended or is the parent's after a fork."""

    def __init__(self) -> None:
        self._lock = threading.Lock()
        self._owner_pid = 0
        self._control: socket.socket
        self.process: subprocess.Popen[bytes]

    def new_channel(self) -> socket.socket:
        with self._lock:
            if self._owner_pid != os.getpid() or self.process.poll() is not None:
                self._start()
            ours, theirs = socket.socketpair()
            with theirs:
                socket.send_fds(self._control, [b"."], [theirs.fileno()])
            return ours

    def _start(self) -> None:
        if self._owner_pid:
            self._control.close()
        else:
            atexit.register(self._stop)
        self._control, theirs = socket.socketpair()
        script = [sqlite_host.COMMAND] if hasattr(sys, "frozen") else ["-P", sqlite_host.__file__]
        with theirs:
            self.process = subprocess.Popen(
                [sys.executable, *script],
                stdin=theirs.fileno(),
                stdout=subprocess.DEVNULL,
                stderr=subprocess.DEVNULL,
                start_new_session=True,  # Ctrl+C is for Lineward, which then closes its files.
            )
        self._owner_pid = os.getpid()

    def _stop(self) -> None:
        """End the host now. It would end by itself, but only a moment after this process."""
        if self._owner_pid == os.getpid():
            self.process.kill()
            self._control.close()
            self.process.wait()


host = _Host()


def _host_lost(cause: Exception) -> sqlite3.Error:
    error = sqlite3.OperationalError(f"the process that holds it stopped ({cause}). Try again")
    error.sqlite_errorname = ""
    return error


class _Cursor:
    """The host sends a long result in parts, and reads the next while this process uses one."""

    def __init__(self, link: "_Link") -> None:
        self._link = link
        self._rows: Iterator[Any] = iter(())
        self._coming: Iterator[Any] = iter(())
        self.description, self.rowcount, self.lastrowid = None, -1, None

    def execute(self, statement: str, parameters: Any = ()) -> "_Cursor":
        return self._begin("execute", statement, parameters)

    def executemany(self, statement: str, rows: Sequence[Any]) -> None:
        changed = 0
        for first in range(0, len(rows), 5_000):
            changed += self._begin("executemany", statement, rows[first : first + 5_000]).rowcount
        self.rowcount = changed

    def _begin(self, *request: Any) -> "_Cursor":
        self._coming = self._link.ask(*request)
        self._link.reading = self
        self._take(next(self._coming))
        return self

    def _take(self, part: Any) -> None:
        rows, self.description, self.rowcount, self.lastrowid = part
        self._rows = iter(rows)

    def take_the_rest(self) -> None:
        """Free the channel for another request."""
        self._rows = iter(self.fetchall())

    def fetchmany(self, size: int | None = 1) -> list[Any]:
        rows = list(islice(self._rows, size))
        while len(rows) != size and (part := next(self._coming, None)):
            self._take(part)
            rows += islice(self._rows, size and size - len(rows))
        return rows

    def fetchall(self) -> list[Any]:
        return self.fetchmany(None)

    def fetchone(self) -> Any:
        return next(iter(self.fetchmany()), None)

    def close(self) -> None:
        while self.fetchmany(sqlite_host.ROWS_IN_A_PART):
            pass


class _Link:
    """One `sqlite_host.Connection`, as much of it as SQLAlchemy and the store use."""

    isolation_level = None

    def __init__(self, uri: str, timeout_s: float) -> None:
        try:
            self._channel = host.new_channel()
        except OSError as error:
            raise _host_lost(error) from error
        self._host = host.process
        self._answers = self._channel.makefile("rb")
        self.serves_once = self._is_cut = False
        self.reading: _Cursor | None = None
        try:
            self._call("open", uri, timeout_s)
        except BaseException:
            self._cut()
            raise

    @property
    def is_alive(self) -> bool:
        return self._host.poll() is None

    def ask(self, name: str, *arguments: Any) -> Iterator[Any]:
        """Return the parts of the answer to a request, which is sent with the first `next`."""
        if reading := self.reading:
            self.reading = None
            reading.take_the_rest()
        return self._parts(pickle.dumps((name, arguments)))

    def _parts(self, request: bytes) -> Iterator[Any]:
        kind = sqlite_host.PART
        while kind == sqlite_host.PART:
            kind, value = self._exchange(request)
            if kind == sqlite_host.FAILED:
                raise value
            request = b""
            yield value

    def _exchange(self, request: bytes) -> tuple[int, Any]:
        try:
            if request:
                self._channel.sendall(request)
            return pickle.load(self._answers)
        except BaseException as error:  # After half a message, no later one could be trusted.
            self._cut()
            if isinstance(error, OSError | ValueError | EOFError | pickle.UnpicklingError):
                raise _host_lost(error) from error
            raise

    def _cut(self) -> None:
        """Close the channel. The host then closes the connection and drops any open transaction."""
        self.serves_once = self._is_cut = True
        self.reading = None
        self._answers.close()
        self._channel.close()

    def _call(self, name: str, *arguments: Any) -> None:
        list(self.ask(name, *arguments))

    def cursor(self) -> _Cursor:
        return _Cursor(self)

    def execute(self, statement: str) -> _Cursor:
        return self.cursor().execute(statement)

    def create_function(self, *arguments: Any, **options: Any) -> None:
        """Ignore the REGEXP and FLOOR that SQLAlchemy offers, since no query uses them."""

    def copy_to(self, uri: str, timeout_s: float, tell_share: Callable[[float], object]) -> None:
        for share in self.ask("copy_to", uri, timeout_s):
            try:
                tell_share(1.0 if share is None else share)
            except BaseException:
                self._cut()
                raise

    def commit(self) -> None:
        self._call("commit")

    def rollback(self) -> None:
        try:
            self._call("rollback")
        except sqlite3.Error:
            if not self._is_cut:
                raise

    def close(self) -> None:
        with suppress(sqlite3.Error):
            self._call("close")
        self._cut()


def connect(uri: str, timeout_s: float) -> sqlite_host.Connection:
    kind: Any = sqlite_host.Connection if sys.platform == "win32" else _Link
    return kind(uri, timeout_s)
