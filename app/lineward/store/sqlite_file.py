"""SQLite files: how they are checked before use, and how they are connected to."""

import ctypes
import shutil
import sqlite3
import sys
from collections.abc import Iterator
from contextlib import closing, suppress
from pathlib import Path
from typing import Any

import sqlalchemy as sa

from lineward.store import database, sqlite_link
from lineward.store.sqlite_host import Connection
from lineward.store.tables import APPLICATION_ID
from lineward.support.disk import databases, files
from lineward.support.errors import LinewardError, Progress, StoreError, no_progress

_NETWORK_SYSTEMS = ("nfs", "cifs", "smb", "afp", "webdav", "davfs", "fuse.sshfs", "fuse.gvfs")
_DRIVE_REMOTE = 4
_CANNOT_WRITE = ("SQLITE_READONLY", "SQLITE_CANTOPEN", "SQLITE_IOERR", "SQLITE_FULL", "SQLITE_PERM")
_DAMAGED = ("SQLITE_CORRUPT", "SQLITE_NOTADB", "SQLITE_ERROR")
_LOCKLESS = "vfs=win32-none" if sys.platform == "win32" else "vfs=unix-none"


class UnusableFileError(StoreError):
    """The file itself is foreign or damaged, so trying again will not help."""


def connect(path: Path, *, write_ahead: bool = True, read_only: bool = False) -> database.Database:
    """Connect to an existing file. Every commit reaches the disk before it is acknowledged."""
    path = path.resolve()
    # The write-ahead log needs memory that all programs share, which a network share lacks.
    journal = "WAL" if write_ahead and not on_network_share(path) else "DELETE"

    inode = path.stat().st_ino

    def open_connection() -> Connection:
        if not path.exists() or path.stat().st_ino != inode:
            raise StoreError(f"{path} was moved, deleted or replaced. Open it again.")
        connection = open_file(path, read_only=read_only, journal=journal)
        for pragma in ("foreign_keys=ON", "synchronous=EXTRA", "fullfsync=ON", "cache_size=-32000"):
            connection.execute(f"PRAGMA {pragma}")
        return connection

    engine = sa.create_engine("sqlite://", creator=open_connection, poolclass=sa.QueuePool)
    sa.event.listen(engine, "checkin", _drop_makeshift)
    sa.event.listen(engine, "checkout", _require_alive)
    return database.Database(engine, str(path), path, inode=inode)


def lasting_connection(opened: database.Database) -> Any:
    """Return a connection to keep and close, or None if the disk allows only a makeshift one."""
    pooled = opened.engine.raw_connection()
    if pooled.serves_once:
        pooled.close()
        return None
    pooled.detach()
    return pooled


def _drop_makeshift(connection: Any, pooled: Any) -> None:
    if connection and connection.serves_once:
        pooled.invalidate()


def _require_alive(connection: Any, *pooled: Any) -> None:
    """Raise an error if the connection has died, so that the pool opens another in its place."""
    if not connection.is_alive:
        raise sa.exc.DisconnectionError


def open_file(path: Path, *, read_only: bool = False, journal: str = "") -> Connection:
    """Open a connection that can read: the usual kind, or else the best that the disk allows.

    Such a makeshift serves once, since things may get better.
    """
    databases.note_connected(path.resolve())
    try:
        return _opened(path, "mode=ro" if read_only else "mode=rw", journal)
    except sqlite3.Error as error:
        if not error.sqlite_errorname.startswith(_CANNOT_WRITE):
            raise
        for way in _ways_to_read(path):
            with suppress(sqlite3.OperationalError):
                makeshift = _opened(path, f"mode=ro&{way}")
                makeshift.serves_once = True
                return makeshift
        raise


def _ways_to_read(path: Path) -> Iterator[str]:
    """Yield the URI options with which to read a file in a full or read-only folder.

    SQLite cannot make the index of its write-ahead log there.
    """
    sizes = {
        side.name.rpartition("-")[2]: side.stat().st_size for side in databases.side_files(path)
    }
    if "shm" in sizes:
        yield "readonly_shm=1"
    if not sizes.get("wal") and not sizes.get("journal"):
        yield "immutable=1"
    elif "shm" not in sizes:  # No program is using it, so the index can be kept in memory.
        yield _LOCKLESS


def _opened(path: Path, query: str, journal: str = "") -> Connection:
    connection = sqlite_link.connect(databases.uri(path, query), database.LOCK_WAIT_S)
    try:
        if query.endswith(_LOCKLESS):
            connection.execute("PRAGMA locking_mode=EXCLUSIVE")
        if journal and query == "mode=rw":
            _set_journal(connection, journal)
        connection.execute("SELECT count(*) FROM sqlite_master").fetchall()
    except BaseException:
        connection.close()
        raise
    return connection


def _set_journal(connection: Connection, journal: str) -> None:
    try:
        connection.execute(f"PRAGMA journal_mode={journal}")
    except sqlite3.OperationalError as error:
        # Switching needs room, and the file to itself. Either journal is safe, so it can wait.
        if not error.sqlite_errorname.startswith(("SQLITE_BUSY", *_CANNOT_WRITE)):
            raise


def copy_pages(source: Connection, path: Path, progress: Progress = no_progress) -> None:
    """Copy through SQLite, whose locks keep the file whole and keep other programs sound."""
    target = databases.uri(path, "mode=rw")
    source.copy_to(target, database.LOCK_WAIT_S, lambda share: progress(share, "Backing up"))


def inspect(path: Path, *, thorough: bool = True) -> str:
    """Return the file's schema revision. Refuse a foreign or damaged file, and leave it as is."""
    untouched = "It was left as it is."
    databases.refuse_side_file(path)
    try:
        path.stat()
        if (mark := databases.application_id(path)) is None:
            raise UnusableFileError(
                f"{path} is not a Lineward database, or its start is damaged. {untouched} "
                "If it is a log, import it; otherwise open a backup."
            )
        if mark != APPLICATION_ID:
            raise UnusableFileError(
                f"{path} is another program's SQLite file, not a Lineward database. {untouched} "
                "Choose another file."
            )
        # A journal left by a crash must be played back, but a write-ahead log can stay as it is.
        logged = databases.has_write_ahead_log(path)
        with closing(open_file(path, read_only=logged)) as connection:
            check = connection.execute("PRAGMA quick_check(1)" if thorough else "SELECT 'ok'")
            sound = check.fetchall() == [("ok",)]
            revision = connection.execute("SELECT version_num FROM alembic_version").fetchone()
    except OSError as error:
        raise StoreError(f"Could not open {path}: {error.strerror}. Check the name.") from error
    except sqlite3.Error as error:
        if not error.sqlite_errorname.startswith(_DAMAGED):
            raise StoreError(f"Could not open {path}: {database.reason(error, path)}.") from error
        sound = False
    if not sound or revision is None:
        raise UnusableFileError(
            f"{path} is damaged. {untouched} Restore a backup with File > Restore."
        )
    return str(revision[0])


def on_network_share(path: Path) -> bool:
    """Return whether the file lies on another computer, where SQLite's locks cannot be trusted."""
    if sys.platform == "win32":
        # Listing every drive, as below, would wait for each share that does not answer.
        drive = path.drive.removeprefix("\\\\?\\")
        is_letter = drive.endswith(":")
        return not is_letter or ctypes.windll.kernel32.GetDriveTypeW(f"{drive}\\") == _DRIVE_REMOTE
    import psutil

    mounts = [m for m in psutil.disk_partitions(all=True) if path.is_relative_to(m.mountpoint)]
    mount = max(mounts, key=lambda m: len(m.mountpoint), default=None)
    return mount is not None and mount.fstype.lower().startswith(_NETWORK_SYSTEMS)


def is_writable(path: Path) -> bool:
    """Return whether the file takes a write, and its folder a backup, by trying both."""
    folder = path.resolve().parent
    try:
        # Not `tempfile`, which on Windows tries one name after another for hours if refused.
        with files.scratch_beside(path):
            pass
        with closing(open_file(path)) as connection:
            connection.execute("BEGIN IMMEDIATE")
            connection.execute(f"PRAGMA application_id={APPLICATION_ID}")
            connection.rollback()
    except sqlite3.Error as error:
        return not error.sqlite_errorname.startswith(_CANNOT_WRITE)
    except (OSError, LinewardError):
        return False
    return shutil.disk_usage(folder).free > 2 * path.stat().st_size
