"""SQLite files: how they are checked before use, and how they are connected to."""

import os
import sqlite3
from contextlib import closing
from pathlib import Path

import sqlalchemy as sa

from lineward.domain.errors import StoreError
from lineward.domain.files import SQLITE_MAGIC
from lineward.store import database
from lineward.store.tables import APPLICATION_ID

_NETWORK_SYSTEMS = ("nfs", "cifs", "smb", "afp", "webdav", "davfs", "fuse.sshfs", "fuse.gvfs")


def connect(path: Path, *, write_ahead: bool = True, read_only: bool = False) -> database.Database:
    """Connect to an existing file. Every commit reaches the disk before it is acknowledged."""
    path = path.resolve()
    writable = is_writable(path) and not read_only
    # The write-ahead log needs memory that all programs share, which a network share lacks.
    journal = "WAL" if write_ahead and not on_network_share(path) else "DELETE"

    def open_connection() -> sqlite3.Connection:
        connection = sqlite3.connect(
            f"{_uri(path)}?mode=rw" if writable else _read_only_uri(path),
            uri=True,
            timeout=database.LOCK_WAIT_S,
            isolation_level=None,
            check_same_thread=False,
        )
        for pragma in ("foreign_keys=ON", "synchronous=EXTRA", "fullfsync=ON", "cache_size=-32000"):
            connection.execute(f"PRAGMA {pragma}")
        if writable:
            _set_journal(connection, journal)
        connection.create_function("fold", 1, str.casefold, deterministic=True)
        return connection

    engine = sa.create_engine("sqlite://", creator=open_connection, poolclass=sa.QueuePool)
    return database.Database(engine, str(path), path)


def _set_journal(connection: sqlite3.Connection, journal: str) -> None:
    try:
        connection.execute(f"PRAGMA journal_mode={journal}")
    except sqlite3.OperationalError as error:
        # Switching needs the file to itself. Either journal is safe, so the switch can wait.
        if error.sqlite_errorcode != sqlite3.SQLITE_BUSY:
            raise


def inspect(path: Path, *, thorough: bool = True) -> str:
    """The file's schema revision. Refuses a foreign or damaged file without writing to it."""
    untouched = "It was left as it is."
    try:
        with path.open("rb") as file:
            header = file.read(100)
    except OSError as error:
        raise StoreError(f"Could not open {path}: {error.strerror}. Check the name.") from error
    if not header.startswith(SQLITE_MAGIC):
        raise StoreError(
            f"{path} is not a Lineward database, or its start is damaged. {untouched} "
            "If it is a log, import it; otherwise open a backup."
        )
    if int.from_bytes(header[68:72]) != APPLICATION_ID:
        raise StoreError(
            f"{path} is another program's SQLite file, not a Lineward database. {untouched} "
            "Choose another file."
        )
    # A journal left by a crash must be played back, which takes write access.
    crashed = Path(f"{path}-journal").exists()
    plain = is_writable(path) and (crashed or not Path(f"{path}-wal").exists())
    uri = f"{_uri(path.resolve())}?mode=rw" if plain else _read_only_uri(path.resolve())
    try:
        with closing(sqlite3.connect(uri, uri=True, timeout=database.LOCK_WAIT_S)) as connection:
            sound = not thorough or connection.execute("PRAGMA quick_check(1)").fetchone() == (
                "ok",
            )
            revision = connection.execute("SELECT version_num FROM alembic_version").fetchone()
    except sqlite3.Error as error:
        if not error.sqlite_errorname.startswith(("SQLITE_CORRUPT", "SQLITE_NOTADB", "SQLITE_ERR")):
            raise StoreError(f"Could not open {path}: {database.reason(error)}.") from error
        sound = False
    if not sound or revision is None:
        raise StoreError(f"{path} is damaged. {untouched} Restore a backup with File > Restore.")
    return str(revision[0])


def on_network_share(path: Path) -> bool:
    """Whether the file lies on another computer, where SQLite's locks cannot be trusted."""
    if str(path).startswith("\\\\"):
        return True
    import psutil

    mounts = [m for m in psutil.disk_partitions(all=True) if path.is_relative_to(m.mountpoint)]
    mount = max(mounts, key=lambda m: len(m.mountpoint), default=None)
    return mount is not None and (
        mount.fstype.lower().startswith(_NETWORK_SYSTEMS) or "remote" in mount.opts.split(",")
    )


def is_writable(path: Path) -> bool:
    return os.access(path, os.W_OK) and os.access(path.resolve().parent, os.W_OK)


def _uri(path: Path) -> str:
    # SQLite takes no host in a URI, so the host of a Windows share moves into the path.
    uri = path.as_uri()
    return uri if uri.startswith("file:///") else uri.replace("file://", "file:////", 1)


def _read_only_uri(path: Path) -> str:
    # In a folder that cannot be written, SQLite cannot make the index of its write-ahead log.
    frozen = not os.access(path.parent, os.W_OK) and not Path(f"{path}-wal").exists()
    return f"{_uri(path)}?mode=ro" + ("&immutable=1" if frozen else "")
