"""Writing a file whole or not at all."""

import os
import uuid
from collections.abc import Iterator
from contextlib import contextmanager, suppress
from pathlib import Path

from lineward.domain.errors import LinewardError

SQLITE_MAGIC = b"SQLite format 3\x00"


def is_database(path: Path) -> bool:
    """Whether the file at `path` is an SQLite database."""
    try:
        with path.open("rb") as file:
            return file.read(len(SQLITE_MAGIC)) == SQLITE_MAGIC
    except OSError:
        return False


@contextmanager
def replacing(path: Path, *, over_database: bool = False) -> Iterator[Path]:
    """Give a scratch path to write, which takes the place of `path` only once it is complete."""
    if path.exists() and not path.is_file():
        raise LinewardError(f"{path} is a folder or a device. Give the name of a file.")
    if not over_database and is_database(path):
        raise LinewardError(f"{path} is a database and was left as it is. Choose another name.")
    target = path.resolve()
    scratch = target.with_name(f".{uuid.uuid4().hex}{path.suffix}")
    try:
        if path.exists() and not os.access(path, os.W_OK):
            raise PermissionError(13, "the file is read-only")
        scratch.touch()
        yield scratch
        with scratch.open("rb+") as file:
            os.fsync(file.fileno())
        scratch.replace(target)
    except OSError as error:
        raise LinewardError(
            f"Could not write {path}: {error.strerror or error}. Check that the folder exists "
            "and has room and that no other program has the file open, or choose another place."
        ) from error
    finally:
        with suppress(OSError):
            scratch.unlink()
