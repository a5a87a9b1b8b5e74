"""Where the program's own files and the user's files lie."""

import os
from pathlib import Path

import platformdirs

_PACKAGE = Path(__file__).resolve().parents[2]


def shipped(*parts: str) -> Path:
    """Return a path in resources/, migrations/ or docs/, in a wheel, a bundle or a checkout."""
    packed = _PACKAGE / "_data"
    return (packed if packed.is_dir() else _PACKAGE.parent.parent).joinpath(*parts)


def user_folder() -> Path:
    """Return the folder of the default database, drafts and log; LINEWARD_HOME overrides it."""
    return Path(os.environ.get("LINEWARD_HOME") or platformdirs.user_data_dir("Lineward", False))
