"""Telling a database and its side files from other files, without opening them.

On POSIX, closing any handle on a file drops every lock that the program holds on it. Another
program then takes the database for unused, and removes its write-ahead log. Only SQLite knows how
to close its files safely, so only SQLite may open them (sqlite.org/howtocorrupt.html, 2.2).
"""

import sqlite3
from contextlib import closing
from pathlib import Path

from lineward.support.errors import LinewardError

SIDE_ENDINGS = ("-wal", "-shm", "-journal")
_HEADER_BYTES = 100
_connected: set[Path] = set()


def note_connected(path: Path) -> None:
    """Remember a database, so that its side files are known under any other name."""
    _connected.add(path)


def side_files(path: Path) -> list[Path]:
    """Those that lie beside a database now, or beside where one was."""
    sides = (Path(f"{path.resolve()}{ending}") for ending in SIDE_ENDINGS)
    return [side for side in sides if side.exists()]


def is_side_file(path: Path) -> bool:
    """Whether SQLite uses this name, or would, for the recent entries of a database."""
    real = path.resolve()
    if real.name.lower().endswith(SIDE_ENDINGS):
        owner = Path(str(real).rpartition("-")[0])
        if owner.suffix or owner.is_file():
            return True
    if not real.is_file() or real.stat().st_nlink == 1:
        return False
    return any(side.samefile(real) for one in list(_connected) for side in side_files(one))


def uri(path: Path, query: str) -> str:
    # SQLite takes no host in a URI, so the host of a Windows share moves into the path.
    plain = path.resolve().as_uri()
    hostless = plain if plain.startswith("file:///") else plain.replace("file://", "file:////", 1)
    return f"{hostless}?{query}"


def application_id(path: Path) -> int | None:
    """The mark of the program that made a database, or none for any other file.

    It writes nothing. A database that is damaged or cannot be opened raises `sqlite3.Error`.
    """
    if is_side_file(path) or not path.is_file() or path.stat().st_size < _HEADER_BYTES:
        return None
    try:
        with closing(sqlite3.connect(uri(path, "mode=ro&immutable=1"), uri=True)) as connection:
            # Without this, a file whose header is ahead of its length passes for damaged.
            connection.execute("PRAGMA writable_schema=ON")
            return int(connection.execute("PRAGMA application_id").fetchone()[0])
    except sqlite3.Error as error:
        if error.sqlite_errorcode == sqlite3.SQLITE_NOTADB:
            return None
        raise


def is_database(path: Path) -> bool:
    try:
        return application_id(path) is not None
    except sqlite3.Error as error:
        return error.sqlite_errorcode == sqlite3.SQLITE_CORRUPT
    except OSError:
        return False


def refuse_side_file(path: Path) -> None:
    if is_side_file(path):
        raise LinewardError(
            f"{path} is where a database keeps its latest entries, and was left as it is. "
            "Choose another name."
        )


def refuse_database(path: Path, instead: str) -> None:
    """Call this before opening any file that a user named. `instead` is the next step."""
    refuse_side_file(path)
    if is_database(path):
        raise LinewardError(f"{path} is a database, and was left as it is. {instead}")


def has_write_ahead_log(path: Path) -> bool:
    return any(side.name.endswith("-wal") for side in side_files(path))
