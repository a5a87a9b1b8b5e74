"""Backups, which are always SQLite files: on request, in rotation, and restored."""

import re
import sqlite3
from contextlib import closing
from datetime import datetime, timedelta
from pathlib import Path

from lineward.domain.errors import Progress, StoreError, no_progress
from lineward.domain.files import is_database, replacing
from lineward.domain.folders import user_folder
from lineward.store import sqlite_file
from lineward.store.copying import copy_all
from lineward.store.database import Database, reason
from lineward.store.schema import new_file

KEPT = 14
_DAILY = "daily"


def write_backup(database: Database, out: Path, progress: Progress = no_progress) -> None:
    """Write a consistent, checked copy, while others go on working."""
    if database.path and out.exists() and out.samefile(database.path):
        raise StoreError(f"{out} is the database itself. Choose another name for the backup.")
    if is_database(out):
        sqlite_file.inspect(out, thorough=False)
        if Path(f"{out}-wal").exists():
            raise StoreError(f"{out} is open in another program. Choose another name.")
    if database.path is None:
        copy_to_file(database, out, progress)
        return
    with replacing(out, over_database=True) as scratch:
        with database.read() as connection, closing(sqlite3.connect(scratch)) as target:
            # Holding a read keeps the copy to one snapshot, so other writers cannot restart it.
            connection.exec_driver_sql("SELECT count(*) FROM alembic_version").all()
            source = connection.connection.driver_connection
            assert source is not None
            source.backup(
                target,
                pages=4096,
                progress=lambda _, left, total: progress(1 - left / max(total, 1), "Backing up"),
            )
            target.execute("PRAGMA journal_mode=DELETE")
        try:
            sqlite_file.inspect(scratch)
        except StoreError as error:
            raise StoreError(
                f"{database.name} is damaged, so no backup was made. Restore an earlier one with "
                "File > Restore."
            ) from error


def copy_to_file(database: Database, out: Path, progress: Progress) -> dict[str, int]:
    """Copy row by row, from either engine. Returns each table's rows."""
    with replacing(out, over_database=True) as scratch:
        with database.read() as connection:
            revision = connection.exec_driver_sql(
                "SELECT version_num FROM alembic_version"
            ).scalar()
        with closing(new_file(scratch, str(revision))) as target:
            return copy_all(database, target, progress)


def folder_of(path: Path) -> Path:
    return path.with_name(path.name + ".backups")


def listed(path: Path) -> list[Path]:
    """The automatic backups of a file, newest first."""
    return sorted(folder_of(path).glob("[0-9]*.db"), reverse=True)


def rotate(database: Database, occasion: str, progress: Progress = no_progress) -> Path:
    """Make an automatic backup, and drop the oldest ones that were made for the same occasion."""
    # A server's backups go to the user's own folder.
    path = database.path or user_folder() / re.sub(r"\W+", "-", database.name)
    folder = folder_of(path)
    try:
        folder.mkdir(parents=True, exist_ok=True)
    except OSError as error:
        raise StoreError(
            f"Could not make the backup folder {folder}: {error.strerror}. Ask for write access."
        ) from error
    out = folder / f"{datetime.now():%Y-%m-%d_%H%M%S_%f}_{occasion}.db"
    write_backup(database, out, progress)
    for old in [made for made in listed(path) if made.stem.endswith(occasion)][KEPT:]:
        old.unlink(missing_ok=True)
    return out


def rotate_daily(database: Database, progress: Progress = no_progress) -> Path | None:
    """Make the day's automatic backup, unless it is there already."""
    if database.path is None:
        return None
    since = (datetime.now() - timedelta(hours=20)).timestamp()
    daily = [path for path in listed(database.path) if path.stem.endswith(_DAILY)]
    if daily and daily[0].stat().st_mtime > since:
        return None
    return rotate(database, _DAILY, progress)


def restore(backup: Path, path: Path) -> Path | None:
    """Put a backup in the place of `path`. Returns where the replaced data was kept."""
    kept = None
    if path.exists():
        if backup.samefile(path):
            raise StoreError(f"{backup} is the database itself. Choose one of its backups.")
        try:
            sqlite_file.inspect(path)
        except StoreError:
            kept = _set_aside(path)
        else:
            current = sqlite_file.connect(path)
            try:
                kept = rotate(current, "before-restore")
            finally:
                current.close()
    try:
        # Copying through SQLite takes its locks, so programs that have the file open stay sound.
        with closing(sqlite3.connect(backup)) as source, closing(sqlite3.connect(path)) as target:
            target.execute("BEGIN IMMEDIATE")
            target.rollback()
            source.backup(target)
    except sqlite3.Error as error:
        raise StoreError(f"Could not restore to {path}: {reason(error)}.") from error
    return kept


def _set_aside(path: Path) -> Path:
    aside = path.with_name(f"{path.name}.damaged-{datetime.now():%Y%m%d-%H%M%S}")
    try:
        for suffix in ("", "-wal", "-shm", "-journal"):
            if Path(f"{path}{suffix}").exists():
                Path(f"{path}{suffix}").rename(f"{aside}{suffix}")
    except OSError as error:
        raise StoreError(
            f"Could not move {path} aside: {error.strerror}. Close other programs that use it."
        ) from error
    return aside
