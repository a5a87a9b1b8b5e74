"""Telling a database and its side files from other files, so that none is read or written over."""

from contextlib import suppress
from pathlib import Path

from lineward.support.errors import LinewardError

SIDE_ENDINGS = ("-wal", "-shm", "-journal")
_HEADER_BYTES = 100
_connected: set[Path] = set()


def note_connected(path: Path) -> None:
    """Remember a database, so that its side files are known under any other name."""
    _connected.add(path)


def side_files(path: Path) -> list[Path]:
    """Return the side files that lie beside a database now, or beside where one was."""
    sides = (Path(f"{path.resolve()}{ending}") for ending in SIDE_ENDINGS)
    return [side for side in sides if side.exists()]


def is_side_file(path: Path) -> bool:
    """Return whether SQLite uses this name, or would, for the recent entries of a database."""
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
    """Return the mark of the program that made a database, or None for any other file."""
    if is_side_file(path) or not path.is_file():
        return None
    with path.open("rb") as file:
        header = file.read(_HEADER_BYTES)  # sqlite.org/fileformat.html, 1.3
    is_sqlite = len(header) == _HEADER_BYTES and header.startswith(b"SQLite format 3\0")
    return int.from_bytes(header[68:72]) if is_sqlite else None


def is_database(path: Path) -> bool:
    with suppress(OSError):
        return application_id(path) is not None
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
