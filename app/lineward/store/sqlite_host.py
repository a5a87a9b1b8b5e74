"""The small process in which SQLite runs on POSIX. `sqlite_link` starts it, and says why.

It imports nothing of Lineward, so that it starts at once and no library of the window is in it.
"""

import os
import pickle
import socket
import sqlite3
import sys
import threading
from collections.abc import Callable
from contextlib import closing, suppress
from typing import Any

COMMAND = "sqlite-host"
"""A bundle has no Python to run this file with, so it runs itself with this command."""
PART, DONE, FAILED = range(3)
"""An answer is any number of parts, and then one of the other two."""
ROWS_IN_A_PART = 1_000


class Connection(sqlite3.Connection):
    """With `serves_once`, it is closed after use, and not kept for the next transaction."""

    serves_once = False
    is_alive = True

    def __init__(self, uri: str, timeout_s: float) -> None:
        super().__init__(uri, timeout_s, isolation_level=None, check_same_thread=False, uri=True)
        self.create_function("fold", 1, str.casefold, deterministic=True)

    def copy_to(self, uri: str, timeout_s: float, tell_share: Callable[[float], object]) -> None:
        """Put this database in the place of another, in one transaction."""
        with closing(Connection(uri, timeout_s)) as target:
            target.execute("BEGIN IMMEDIATE")  # The copy would wait for a lock for ever.
            target.rollback()
            self.backup(
                target,
                pages=4096,
                progress=lambda _, left, total: tell_share(1 - left / max(total, 1)),
            )


def _answer(connection: Connection, name: str, arguments: Any, send_part: Any) -> Any:
    if name == "copy_to":
        return connection.copy_to(*arguments, send_part)  # type: ignore[call-arg]
    if not isinstance(cursor := getattr(connection, name)(*arguments), sqlite3.Cursor):
        return None
    with closing(cursor):
        while len(rows := cursor.fetchmany(ROWS_IN_A_PART)) == ROWS_IN_A_PART:
            send_part((rows, cursor.description, cursor.rowcount, cursor.lastrowid))
        return rows, cursor.description, cursor.rowcount, cursor.lastrowid


def _serve(channel: socket.socket) -> None:
    """Answer for one connection until its channel closes. The first request opens it."""
    connection = None

    def send(kind: int, value: Any) -> None:
        channel.sendall(pickle.dumps((kind, value)))

    with channel, channel.makefile("rb") as requests:
        with suppress(EOFError, OSError, pickle.UnpicklingError):
            while True:
                name, arguments = pickle.load(requests)
                try:
                    if connection is None:
                        connection, result = Connection(*arguments), None
                    else:
                        result = _answer(connection, name, arguments, lambda v: send(PART, v))
                except Exception as error:
                    send(FAILED, error)
                else:
                    send(DONE, result)
        if connection is not None:
            connection.close()


def main() -> None:
    """Take a channel for each connection from standard input, and end when Lineward does."""
    control = socket.socket(fileno=sys.stdin.fileno())
    while channels := socket.recv_fds(control, 1, 1)[1]:
        threading.Thread(target=_serve, args=(socket.socket(fileno=channels[0]),)).start()
    os._exit(0)


if __name__ == "__main__":
    main()
