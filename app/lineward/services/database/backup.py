"""Backing up and restoring."""

from pathlib import Path

from lineward.services.workspace import Workspace
from lineward.store import backups, opening
from lineward.support.errors import Progress, no_progress


def back_up(workspace: Workspace, out: Path, progress: Progress = no_progress) -> str:
    """Write a checked backup, and return what to tell the user."""
    said = f"Wrote a checked backup to {out}."
    if kept := backups.write_backup(workspace.database, out, progress):
        said += f" That file held other data, which is kept as {kept}."
    return said


def back_up_daily(workspace: Workspace, progress: Progress = no_progress) -> Path | None:
    return None if workspace.is_demo else backups.rotate_daily(workspace.database, progress)


def automatic_backups(path: Path) -> list[Path]:
    return backups.listed(path)


def restore(backup: Path, path: Path) -> Path | None:
    """Put a backup in the place of a database. Returns where the replaced data was kept."""
    opening.require_usable(backup)
    return backups.restore(backup, path)
