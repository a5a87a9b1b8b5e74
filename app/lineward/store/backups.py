"""Backups, which are always SQLite files: on request, in rotation, and restored."""

import re
import sqlite3
from collections.abc import Iterator
from contextlib import closing, contextmanager, suppress
from datetime import datetime, timedelta
from pathlib import Path

from lineward.store import placing, sqlite_file, trail
from lineward.store.copying import copy_all
from lineward.store.database import Database, reason
from lineward.store.schema import new_file
from lineward.store.sqlite_host import Connection
from lineward.support.disk import databases, files
from lineward.support.disk.folders import user_folder
from lineward.support.errors import Progress, StoreError, no_progress

KEPT = 14
_DAILY = "daily"


def write_backup(database: Database, out: Path, progress: Progress = no_progress) -> Path | None:
    """Write a consistent, checked copy, while others go on working.

    If `out` held anything but an earlier state of this database, returns where that was kept.
    """
    if database.path and out.exists() and database.path.exists() and out.samefile(database.path):
        raise StoreError(f"{out} is the database itself. Choose another name for the backup.")
    kept = _keep_other_work(database, out)
    if database.path is None:
        copy_to_file(database, out, progress, over_backup=True)
    else:
        _copy_file(database, out, progress)
    return kept


def _keep_other_work(database: Database, out: Path) -> Path | None:
    if placing.is_vacant(out) or not out.is_file():
        return None
    if not databases.is_database(out):  # It may be one whose start is damaged.
        databases.refuse_side_file(out)
        return placing.set_aside(out, "replaced")
    _holds_a_backup(out, allowed=True)
    with closing(sqlite_file.connect(out, write_ahead=False)) as other:
        with other.read() as connection:
            last = trail.recent(connection, 1)
        with database.read() as connection:
            if all(trail.has(connection, entry) for entry in last):
                return None
        return rotate(other, "before-replacing")


def _copy_file(database: Database, out: Path, progress: Progress) -> None:
    with _new_database(out, over_backup=True) as scratch:
        with database.read() as connection:
            # Holding a read keeps the copy to one snapshot, so other writers cannot restart it.
            connection.exec_driver_sql("SELECT count(*) FROM alembic_version").all()
            source = connection.connection.driver_connection
            assert source is not None
            _copy_pages(source, scratch, out, progress)
        try:
            sqlite_file.inspect(scratch)
        except StoreError as error:
            raise StoreError(
                f"{database.name} is damaged, so no backup was made. Restore an earlier one with "
                "File > Restore."
            ) from error


def _copy_pages(source: Connection, scratch: Path, out: Path, progress: Progress) -> None:
    try:
        sqlite_file.copy_pages(source, scratch, progress)
        with closing(sqlite_file.open_file(scratch)) as copy:
            copy.execute("PRAGMA journal_mode=DELETE")
    except sqlite3.Error as error:
        raise StoreError(f"Could not write {out}: {reason(error, scratch)}.") from error


def copy_to_file(
    database: Database, out: Path, progress: Progress, *, over_backup: bool = False
) -> dict[str, int]:
    """Copy row by row, from either engine. Returns each table's rows."""
    with _new_database(out, over_backup=over_backup) as scratch:
        with database.read() as connection:
            revision = connection.exec_driver_sql(
                "SELECT version_num FROM alembic_version"
            ).scalar()
        with closing(new_file(scratch, str(revision), shown_as=out)) as target:
            return copy_all(database, target, progress)


@contextmanager
def _new_database(out: Path, *, over_backup: bool) -> Iterator[Path]:
    """Give a scratch file to fill. It then becomes `out`, and is checked again under that name."""
    with files.scratch_beside(out) as scratch:
        _holds_a_backup(out, over_backup)
        yield scratch
        expected = _last_change(scratch)
        if _holds_a_backup(out, over_backup):
            placing.write_over(scratch, out)
        else:
            out.resolve().unlink(missing_ok=True)
            if not placing.take_name(scratch, out):
                raise StoreError(f"Another program has just made {out}. Choose another name.")
        sqlite_file.inspect(out)
        if _last_change(out) != expected:
            raise StoreError(f"{out} changed as it was written. Try again with another name.")


def _holds_a_backup(out: Path, allowed: bool) -> bool:
    """Return whether an earlier backup has the name, and refuse what must not be replaced."""
    if not (allowed and databases.is_database(out)):
        files.require_replaceable(out)
        return False
    sqlite_file.inspect(out, thorough=False)
    if _is_in_use(out):
        raise StoreError(f"{out} is open in a program. Close it, or choose another name.")
    return True


def _is_in_use(path: Path) -> bool:
    """Return whether a program has the database open.

    A crash leaves a write-ahead log too, but SQLite takes that in when its last user closes.
    """
    if databases.has_write_ahead_log(path):
        with suppress(sqlite3.Error):
            sqlite_file.open_file(path).close()
    return databases.has_write_ahead_log(path)


def _last_change(path: Path) -> list[tuple[object, ...]]:
    with closing(sqlite_file.open_file(path)) as connection:
        return connection.execute("SELECT * FROM changes ORDER BY id DESC LIMIT 1").fetchall()


def folder_of(path: Path) -> Path:
    return path.with_name(path.name + ".backups")


def listed(path: Path) -> list[Path]:
    """Return the automatic backups of a file, newest first."""
    return sorted(folder_of(path).glob("[0-9]*.db"), reverse=True)


def _home_of(database: Database) -> Path:
    """Return the path that backups lie beside. For a server it is in the user's own folder."""
    return database.path or user_folder() / re.sub(r"\W+", "-", database.name)


def rotate(
    database: Database, occasion: str, progress: Progress = no_progress, keep: Path | None = None
) -> Path:
    """Make an automatic backup, and drop the oldest ones that were made for the same occasion."""
    path = _home_of(database)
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
        in_use = databases.side_files(old) or (keep and old.resolve() == keep.resolve())
        if not in_use:
            with suppress(OSError):
                old.unlink()
    return out


def rotate_daily(database: Database, progress: Progress = no_progress) -> Path | None:
    """Make the day's automatic backup, unless it is there already."""
    since = (datetime.now() - timedelta(hours=20)).timestamp()
    daily = [path for path in listed(_home_of(database)) if path.stem.endswith(_DAILY)]
    if daily and daily[0].stat().st_mtime > since:
        return None
    return rotate(database, _DAILY, progress)


def restore(backup: Path, path: Path) -> Path | None:
    """Put a backup in the place of `path`. Returns where the replaced data was kept."""
    databases.refuse_side_file(path)
    kept = None
    if path.exists():
        if backup.samefile(path):
            raise StoreError(f"{backup} is the database itself. Choose one of its backups.")
        try:
            sqlite_file.inspect(path)
        except sqlite_file.UnusableFileError:
            kept = placing.set_aside(path, "damaged")
        else:
            with closing(sqlite_file.connect(path)) as current:
                kept = rotate(current, "before-restore", keep=backup)
            placing.write_over(backup, path)
            sqlite_file.inspect(path)
            return kept
    with (
        _new_database(path, over_backup=False) as scratch,
        closing(sqlite_file.open_file(backup)) as source,
    ):
        _copy_pages(source, scratch, path, no_progress)
    return kept
