"""Half-typed entries, kept outside the database so that they survive its failure too."""

import json
import os
from contextlib import suppress
from pathlib import Path
from typing import Any

from lineward.services.workspace import Workspace
from lineward.support.disk.files import replacing
from lineward.support.disk.folders import user_folder
from lineward.support.errors import LinewardError


def _folder(workspace: Workspace) -> Path:
    return user_folder() / "drafts" / workspace.local_key


def _owner(pid: int) -> list[float] | None:
    """Return what tells a running process from a later one with the same id."""
    import psutil

    try:
        process = psutil.Process(pid)
        return (
            None
            if process.status() == psutil.STATUS_ZOMBIE
            else [pid, round(process.create_time())]
        )
    except psutil.Error:
        return None


def keep(workspace: Workspace, token: str, content: dict[str, Any]) -> None:
    """Write a draft. One that cannot be written is passed over: the form still holds it."""
    if not workspace.is_demo:
        with suppress(OSError, LinewardError):
            _folder(workspace).mkdir(parents=True, exist_ok=True)
            with replacing(_folder(workspace) / f"{token}.json") as scratch:
                scratch.write_text(json.dumps({"owner": _owner(os.getpid()), "content": content}))


def discard(workspace: Workspace, token: str) -> None:
    with suppress(OSError):
        (_folder(workspace) / f"{token}.json").unlink()


def abandoned(workspace: Workspace) -> dict[str, dict[str, Any]]:
    """Return the drafts that no other running program is editing, by token."""
    found = {}
    for path in sorted(_folder(workspace).glob("[!.]*.json")):
        with suppress(OSError, ValueError, KeyError, TypeError):
            draft = json.loads(path.read_text())
            pid = draft["owner"][0]
            if pid == os.getpid() or _owner(pid) != draft["owner"]:
                found[path.stem] = draft["content"]
    return found
