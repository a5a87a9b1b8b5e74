"""Naming the system packages that Qt lacks. Qt itself would abort, and blame the wrong one."""

import ctypes
import os
import shutil
import sys
import tomllib
from importlib.util import find_spec
from pathlib import Path

from lineward.support.disk.folders import shipped
from lineward.support.errors import LinewardError


def _loads(library: str | Path) -> bool:
    try:
        ctypes.CDLL(str(library))
    except OSError:
        return False
    return True


def missing_packages(*, window: bool) -> str:
    """Return a message that says what to install, or a blank if nothing is missing."""
    if sys.platform != "linux":
        return ""
    listed = tomllib.loads(shipped("resources", "system_libraries.toml").read_text("utf-8"))
    needed = listed["qt"] | (listed["window"] if window else {})
    missing = [names for library, names in needed.items() if not _loads(library)]
    if not missing:
        return ""
    is_fedora = bool(shutil.which("dnf")) and not shutil.which("apt-get")
    packages = " ".join(sorted({fedora if is_fedora else debian for debian, fedora in missing}))
    return (
        "Qt needs system libraries that are missing. Run this, or your system's equivalent, and "
        f"try again:\n\n    sudo {'dnf' if is_fedora else 'apt-get'} install {packages}\n"
    )


def require_window_libraries() -> None:
    """Refuse to open the window if Qt lacks system libraries.

    Qt's own plugin for X is tried first, since some installations bring their libraries.
    """
    usual = "wayland" if os.environ.get("WAYLAND_DISPLAY") else "xcb"
    if (os.environ.get("QT_QPA_PLATFORM") or usual) != "xcb" or not (qt := find_spec("PySide6")):
        return
    plugin = Path(qt.origin or "").parent / "Qt" / "plugins" / "platforms" / "libqxcb.so"
    if plugin.exists() and not _loads(plugin) and (message := missing_packages(window=True)):
        raise LinewardError(message)
