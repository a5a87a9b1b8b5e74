"""Giving a newly made database file its name.

SQLite pairs a database with its side files by name alone, so it would play an earlier database's
log into a new one (sqlite.org/howtocorrupt.html, 1.4).
"""

import os
import re
import sqlite3
from contextlib import closing, suppress
from datetime import datetime
from pathlib import Path

from lineward.store import sqlite_file
from lineward.store.database import reason
from lineward.support.disk import databases, files
from lineward.support.errors import StoreError


def is_vacant(path: Path) -> bool:
    return not path.exists() or (path.is_file() and path.stat().st_size == 0)


def take_name(scratch: Path, path: Path) -> bool:
    """Rename a closed database. Returns false, with nothing changed, if the name is taken."""
    path = path.resolve()
    if not is_vacant(path):
        return False
    _move_aside(path, databases.side_files(path), "stale")
    try:
        os.link(scratch, path)  # Unlike a rename, it cannot replace what another program just made.
    except OSError:  # The name is taken, or the disk has no hard links.
        if not is_vacant(path):
            return False
        scratch.replace(path)
    scratch.unlink(missing_ok=True)
    files.sync_folder(path.parent)
    return True


def drop_scratch_names(path: Path) -> None:
    """Finish a `take_name` that a crash cut short."""
    if path.stat().st_nlink > 1:
        for twin in path.resolve().parent.glob(".*"):
            with suppress(OSError):
                is_scratch = re.fullmatch(r"\.[0-9a-f]{32}(\.\w+)?", twin.name)
                if is_scratch and twin.name != path.resolve().name and twin.samefile(path):
                    twin.unlink()


def write_over(source: Path, path: Path) -> None:
    """Put one database in the place of another, which other programs may have open."""
    drop_scratch_names(path)
    if path.stat().st_nlink > 1:
        raise StoreError(
            f"{path} has a second name (a hard link), and was left as it is. Choose another name."
        )
    try:
        with closing(sqlite_file.open_file(source)) as origin:
            sqlite_file.copy_pages(origin, path)
    except sqlite3.Error as error:
        raise StoreError(f"Could not write {path}: {reason(error, path)}.") from error


def set_aside(path: Path, why: str) -> Path:
    """Move a database and its side files to a new name, which is returned."""
    return _move_aside(path.resolve(), [path.resolve(), *databases.side_files(path)], why)


def _move_aside(path: Path, parts: list[Path], why: str) -> Path:
    aside = path.with_name(f"{path.name}.{why}-{datetime.now():%Y%m%d-%H%M%S-%f}")
    try:
        for part in parts:
            part.rename(f"{aside}{part.name.removeprefix(path.name)}")
    except OSError as error:
        raise StoreError(
            f"Could not move {part} aside: {error.strerror}. Close other programs that use it."
        ) from error
    return aside
