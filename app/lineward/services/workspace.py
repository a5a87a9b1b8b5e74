"""An open database, with this user's undo steps and the results worked out from it."""

import hashlib
import threading
from collections.abc import Iterator
from contextlib import contextmanager, suppress
from dataclasses import dataclass, fields
from datetime import datetime
from pathlib import Path
from tempfile import TemporaryDirectory
from typing import Any

from lineward.domain.register.settings import Settings
from lineward.domain.roles import PLANNER
from lineward.services.readings import Readings, Snapshot
from lineward.store import grants, journal, opening, records, server, sqlite_file, trail
from lineward.store.database import Database
from lineward.store.outsiders import Outsiders
from lineward.support import clock
from lineward.support.disk.files import new_temporary_folder
from lineward.support.disk.folders import user_folder
from lineward.support.errors import ConflictError, StoreError
from lineward.support.memory import Edition, Memory
from lineward.support.text.advice import advice

Entry = trail.Entry


@dataclass(frozen=True)
class Changed:
    """What a write did: its undo label, and the id of the record if there is just one."""

    label: str
    id: int = 0
    message: str = ""

    def __str__(self) -> str:
        return self.message or f"Done: {self.label}"


def _unencrypted() -> str:
    return "The connection to the server is not encrypted, so the network can read it. " + advice(
        window="Choose encryption under File > Connect to a server.",
        command="Add ?sslmode=verify-full to the URL.",
    )


class Workspace:
    """Safe to use from several threads."""

    def __init__(self, database: Database, scratch: TemporaryDirectory[str] | None = None) -> None:
        self.database = database
        self.is_demo = False
        self.role = PLANNER
        self.exposure = ""
        """What to tell the user if the connection can be overheard."""
        if database.path is None:
            with database.read() as connection:
                self.role = grants.own_role(connection)
                self.exposure = _unencrypted() if server.is_exposed(connection) else ""
        self.undo_steps: list[Changed] = []
        self.redo_steps: list[Changed] = []
        self.made_at: dict[int, datetime | None] = {}
        self.outsiders = Outsiders(database)
        self.memory = Memory()
        self._readings = Readings()
        self._scratch = scratch
        self._edition = Edition()
        self._revision: tuple[Any, ...] = ()
        self._checking = threading.Lock()

    @property
    def name(self) -> str:
        return "Demo" if self.is_demo else self.database.name

    @property
    def local_key(self) -> str:
        """Return this database's key among the drafts and preferences that this computer keeps."""
        return hashlib.sha256(self.name.encode()).hexdigest()[:16]

    @property
    def path(self) -> Path | None:
        return self.database.path

    def close(self) -> None:
        self._readings.close()
        self._edition = Edition()
        self.memory.forget_outdated()
        self.outsiders.close()
        self.database.close()
        if self._scratch:
            self._scratch.cleanup()

    def require_planner(self, to_do: str) -> None:
        """Refuse all but a planner. The server would too, but only at the first changed row."""
        if self.role != PLANNER:
            raise StoreError(
                f"Your role does not allow this: only a planner may {to_do}. Ask a planner."
            )

    @contextmanager
    def edit(
        self, label: str, action: str = journal.EDIT, token: str | None = None
    ) -> Iterator[journal.Edit]:
        """Open one transaction and one undo step."""
        if action == journal.IMPORT:
            self.require_planner("import")
        with self.outsiders.own_write(slow=action == journal.IMPORT) as connection:
            edit = journal.Edit(connection, label, action, token)
            yield edit
            made_at = journal.made_at(connection, edit.change_id)
        if edit.change_id:
            self.made_at[edit.change_id] = made_at
            self.undo_steps.append(Changed(edit.label, edit.change_id))
            self.redo_steps.clear()

    def revision(self) -> tuple[Any, ...]:
        """Return a value that differs after any change, by anyone."""
        with self.snapshot() as snapshot:
            latest = journal.revision(snapshot.connection)
        return (*latest, snapshot.outside_writes) if snapshot.outside_writes else latest

    @contextmanager
    def snapshot(self) -> Iterator[Snapshot]:
        """Open one consistent view of the data, which reads again only what has changed."""
        outside_writes = self.outsiders.noticed()
        with self.database.read() as connection:
            yield Snapshot(connection, self._readings, self.memory, outside_writes)

    @property
    def edition(self) -> Edition:
        """Return what stands for the data in the `memory`. It is a new one after any change."""
        with self._checking:
            if (revision := self.revision()) != self._revision:
                self._revision, self._edition = revision, Edition()
            return self._edition


def default_location() -> str:
    return str(user_folder() / "lineward.db")


def exists(location: str) -> bool:
    """Return whether there is anything to open. A server is taken to be there."""
    path = opening.file_path(location)
    return path is None or (path.exists() and (path.is_dir() or path.stat().st_size > 0))


def open_workspace(location: str, *, create: bool = False, hurry: bool = False) -> Workspace:
    if create and location == default_location():
        user_folder().mkdir(parents=True, exist_ok=True)
    workspace = Workspace(opening.open_database(location, create=create, hurry=hurry))
    if create and not workspace.revision() and (zone := clock.computers_zone()):
        with suppress(StoreError), workspace.outsiders.own_write(slow=False) as connection:
            edit = journal.Edit(connection, "Take this computer's time zone", token=journal.SET_UP)
            records.save_settings(edit, {"time_zone": zone})
    return workspace


def open_scratch() -> Workspace:
    """Open an empty database that is thrown away on closing."""
    folder = new_temporary_folder()
    location = str(Path(folder.name) / "scratch.db")
    return Workspace(opening.open_database(location, create=True), folder)


def on_network_share(workspace: Workspace) -> bool:
    return workspace.path is not None and sqlite_file.on_network_share(workspace.path)


def settings_from(stored: dict[str, Any]) -> Settings:
    return Settings(**{f.name: stored[f.name] for f in fields(Settings) if f.name in stored})


def load_settings(workspace: Workspace) -> Settings:
    with workspace.database.read() as connection:
        return settings_from(records.load_settings(connection))


def now(workspace: Workspace) -> datetime:
    """Return the utility's clock time."""
    return clock.now(load_settings(workspace).zone)


def undo(workspace: Workspace) -> Changed:
    return _step(workspace, workspace.undo_steps, workspace.redo_steps, undoing=True)


def redo(workspace: Workspace) -> Changed:
    return _step(workspace, workspace.redo_steps, workspace.undo_steps, undoing=False)


def _step(
    workspace: Workspace, source: list[Changed], target: list[Changed], *, undoing: bool
) -> Changed:
    if not source:
        raise ConflictError(f"There is nothing to {'undo' if undoing else 'redo'}.")
    step = source[-1]
    try:
        with workspace.database.read() as connection:
            if journal.made_at(connection, step.id) != workspace.made_at[step.id]:
                raise ConflictError(f'"{step.label}" is gone, since a backup was restored.')
        done = reverse_change(workspace, step.id, undoing=undoing)
    except ConflictError:
        source.pop()  # It stays under Recent changes, and must not block the steps before it.
        raise
    target.append(step)
    return done


def reverse_change(workspace: Workspace, change_id: int, *, undoing: bool) -> Changed:
    """Undo or redo any change, whenever it was made. A dispatcher's reach is dispatchers' work."""
    with workspace.outsiders.own_write(slow=True) as connection:
        label = journal.reverse(connection, change_id, undo=undoing)
    for steps in (workspace.undo_steps, workspace.redo_steps):
        steps[:] = [step for step in steps if step.id != change_id]
    return Changed(label, message=f"{'Undone' if undoing else 'Redone'}: {label}")


def recent_changes(workspace: Workspace, limit: int = 500) -> list[trail.Entry]:
    with workspace.database.read() as connection:
        return trail.recent(connection, limit)
