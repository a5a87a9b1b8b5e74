"""The dispatchers' own remarks, which go into the handover."""

from datetime import datetime

from lineward.domain.log.interruptions import Remark
from lineward.services.workspace import Changed, Workspace, now
from lineward.store import records
from lineward.support.errors import InputError


def add(workspace: Workspace, text: str) -> Changed:
    if not (text := text.replace("\x00", "").strip()):
        raise InputError("The remark is empty. Type it first.", "text")
    remark = Remark(written_at=now(workspace), text=text)
    with workspace.edit("Add a remark") as edit:
        saved = records.save(edit, remark)
    return Changed(edit.label, saved)


def delete(workspace: Workspace, ids: list[int]) -> Changed:
    with workspace.edit("Delete a remark") as edit:
        records.delete(edit, Remark, ids)
    return Changed(edit.label)


def between(
    workspace: Workspace, since: datetime = datetime.min, until: datetime = datetime.max
) -> list[Remark]:
    """Return the remarks written between two times, oldest first."""
    with workspace.database.read() as connection:
        return [one for one in records.load(connection, Remark) if since <= one.written_at <= until]
