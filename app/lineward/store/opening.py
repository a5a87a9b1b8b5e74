"""Opening, creating and migrating a database."""

from contextlib import closing
from dataclasses import replace
from pathlib import Path

from lineward.store import backups, placing, server, sqlite_file, tables
from lineward.store.database import Database
from lineward.store.schema import migrate, new_file
from lineward.support.disk import databases, files
from lineward.support.errors import LinewardError, StoreError
from lineward.support.text.advice import advice

_QUICK_CHECK_BYTES = 20_000_000


def file_path(location: str) -> Path | None:
    """Return the SQLite file that a location names, or None for a server's URL."""
    if location.startswith("sqlite:///"):
        return Path(location.removeprefix("sqlite:///"))
    return None if "://" in location else Path(location).expanduser()


def open_database(location: str, *, create: bool = False, hurry: bool = False) -> Database:
    """Open a path or URL, bringing an older schema up to date after a backup.

    With `hurry`, a large file is not searched for damage; its next backup does that.
    """
    path = file_path(location)
    if not location.strip():
        raise StoreError("The database's name is blank. Give a path or a URL.")
    if path is None:
        return _open_server(location, create)
    databases.refuse_side_file(path)
    if not path.exists() or (create and placing.is_vacant(path)):
        if not create:
            raise StoreError(
                f"There is no database at {path}. Check the name, or make one with "
                + advice(
                    window="File > New database.", command="`lineward import` or in the window."
                )
            )
        _create(path)
    thorough = not hurry or path.stat().st_size < _QUICK_CHECK_BYTES
    revision = require_usable(path, thorough=thorough)
    placing.drop_scratch_names(path)
    if revision != tables.REVISION and not sqlite_file.is_writable(path):
        return _upgraded_copy(sqlite_file.connect(path, read_only=True))
    database = sqlite_file.connect(path)
    if revision != tables.REVISION:
        backups.rotate(database, f"before-{tables.REVISION}")
        migrate(database)
    return database


def _upgraded_copy(older: Database) -> Database:
    """Open a throw-away upgraded copy of a file that cannot be upgraded where it lies."""
    folder = files.new_temporary_folder()
    copy = Path(folder.name) / "upgraded.db"
    with closing(older):
        backups.write_backup(older, copy)
    with closing(sqlite_file.connect(copy, write_ahead=False)) as upgraded:
        migrate(upgraded)
    return replace(older, engine=sqlite_file.connect(copy, read_only=True).engine, scratch=folder)


def require_usable(path: Path, *, thorough: bool = True) -> str:
    """Return a file's schema revision. One that this version cannot open is refused, untouched."""
    revision = sqlite_file.inspect(path, thorough=thorough)
    _refuse_newer(revision, str(path))
    return revision


def _open_server(location: str, create: bool) -> Database:
    database = server.connect(location)
    try:
        revision = server.inspect(database)
        if revision is None and not create:
            raise StoreError(
                f"{database.name} is empty. "
                + advice(
                    window="Set it up with File > Connect to a server.",
                    command="Fill it with `lineward copy` or `lineward import`, or open it in "
                    "the window.",
                )
            )
        _refuse_newer(revision or tables.REVISION, database.name)
        if revision != tables.REVISION:
            if revision is None:
                server.require_utf8(database)
            else:
                server.require_owner(database)
                backups.rotate(database, f"before-{tables.REVISION}")
            migrate(database)
    except BaseException:
        database.close()
        raise
    return database


def _refuse_newer(revision: str, name: str) -> None:
    if not revision.isdigit() or revision > tables.REVISION:
        raise StoreError(
            f"{name} was written by a newer version of Lineward (format {revision}). "
            "It was left as it is. Update Lineward to open it."
        )


def _create(path: Path) -> None:
    """Build the file aside, so that a crash or a second program never meets half a schema."""
    try:
        with files.scratch_beside(path) as scratch:
            new_file(scratch, shown_as=path).close()
            placing.take_name(scratch, path)
    except LinewardError as error:
        raise StoreError(str(error)) from error
