"""Writing a file whole or not at all, and using the temporary folder."""

import os
import tempfile
import uuid
from collections.abc import Iterator
from contextlib import contextmanager, suppress
from pathlib import Path

from lineward.support.disk.databases import refuse_database
from lineward.support.errors import LinewardError


@contextmanager
def scratch_beside(path: Path) -> Iterator[Path]:
    """Yield an empty file beside `path`, and remove it afterwards. Errors name `path`."""
    scratch = path.resolve().with_name(f".{uuid.uuid4().hex}{path.suffix}")
    try:
        if path.exists() and not path.is_file():
            raise LinewardError(f"{path} is a folder or a device. Give the name of a file.")
        scratch.touch()
        yield scratch
    except OSError as error:
        raise LinewardError(
            f"Could not write {path}: {error.strerror or error}. Check that the folder exists "
            "and has room and that no other program has the file open, or choose another place."
        ) from error
    finally:
        with suppress(OSError):
            scratch.unlink()


def require_replaceable(path: Path) -> None:
    """Refuse a database or an unwritable file. It is tried: `os.access` ignores access lists."""
    refuse_database(path, "Choose another name.")
    if path.is_file():
        path.open("rb+").close()


@contextmanager
def replacing(path: Path) -> Iterator[Path]:
    """Give a scratch path to write, which takes the place of `path` only once it is complete."""
    with scratch_beside(path) as scratch:
        require_replaceable(path)
        yield scratch
        with scratch.open("rb+") as file:
            os.fsync(file.fileno())
        require_replaceable(path)  # Writing may have taken a while.
        scratch.replace(path.resolve())


def sync_folder(folder: Path) -> None:
    """Make a new name in the folder outlast a power cut. Windows has no way, and no need."""
    with suppress(OSError):
        handle = os.open(folder, os.O_RDONLY)
        try:
            os.fsync(handle)
        finally:
            os.close(handle)


def new_temporary_folder() -> tempfile.TemporaryDirectory[str]:
    with _blaming_the_temporary_folder():
        return tempfile.TemporaryDirectory(prefix="lineward-", ignore_cleanup_errors=True)


@contextmanager
def temporary_folder() -> Iterator[Path]:
    with new_temporary_folder() as name, _blaming_the_temporary_folder():
        yield Path(name)


@contextmanager
def _blaming_the_temporary_folder() -> Iterator[None]:
    try:
        yield
    except OSError as error:
        where = f"the temporary folder {tempfile.tempdir or ''}".strip()
        raise LinewardError(
            f"Could not write in {where}: {error.strerror or error}. Free some space there, or "
            "set TMPDIR to another folder."
        ) from error
