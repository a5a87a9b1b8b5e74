"""The standard streams, which on Windows may be missing, or in a legacy code page."""

import ctypes
import errno
import io
import os
import stat
import sys

_MB_ICONERROR = 0x10


def prepare_streams() -> None:
    """Make both streams write UTF-8. One that is missing, as under pythonw, writes to nowhere."""
    for name in ("stdout", "stderr"):
        stream = getattr(sys, name)
        if stream is None:
            setattr(sys, name, open(os.devnull, "w", encoding="utf-8", errors="replace"))  # noqa: SIM115
        elif isinstance(stream, io.TextIOWrapper):
            stream.reconfigure(encoding="utf-8", errors="replace")


def keep_line_ends() -> None:
    """Stop standard output from translating line ends, since CSV writes its own."""
    if isinstance(sys.stdout, io.TextIOWrapper):
        sys.stdout.reconfigure(newline="")


def reader_has_gone(error: Exception) -> bool:
    """Return whether standard output was a pipe that has closed, as in `lineward export | more`.

    If so, what is still to be written goes to nowhere.
    """
    # Windows calls it an invalid argument. Such an error about a file would name the file.
    on_windows = (
        sys.platform == "win32"
        and isinstance(error, OSError)
        and (error.errno, error.filename) == (errno.EINVAL, None)
        and stat.S_ISFIFO(os.fstat(sys.stdout.fileno()).st_mode)
    )
    if has_gone := isinstance(error, BrokenPipeError) or on_windows:
        os.dup2(os.open(os.devnull, os.O_WRONLY), sys.stdout.fileno())
    return has_gone


def show_in_a_box(message: str) -> None:
    """Show why the window could not open, with no console and without Qt, which may have failed."""
    if sys.platform == "win32":
        ctypes.windll.user32.MessageBoxW(None, message, "Lineward", _MB_ICONERROR)
