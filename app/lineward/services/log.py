"""Logging, correcting, listing and exporting interruptions."""

from collections.abc import Iterator, Mapping, Sequence
from dataclasses import replace
from datetime import datetime
from pathlib import Path
from typing import Any, TextIO

import numpy as np

from lineward.domain.interruptions import (
    SHARE,
    Interruption,
    LogFilter,
    LogTotals,
    completed,
    doubts,
)
from lineward.domain.register import Line
from lineward.exchange.writers import save_table, write_csv
from lineward.services.workspace import Changed, Workspace, load_settings, settings_from
from lineward.store import journal, log, records
from lineward.store import tables as t
from lineward.store.database import batches
from lineward.support import clock
from lineward.support.document import Cell
from lineward.support.errors import ConflictError, InputError, Progress, no_progress
from lineward.support.text import formats
from lineward.support.text.names import tidy

EXPORT_COLUMNS = (
    "line",
    "component",
    "start",
    "end",
    "duration_min",
    "kind",
    "renewal",
    "cause",
    "notes",
    "reference",
    "customers",
    "customer_minutes",
    "energy_kwh",
    "cost",
    "action",
    "share",
)
Ids = Sequence[int] | np.ndarray


def save(workspace: Workspace, record: Interruption, token: str | None = None) -> Changed:
    """Log or correct an interruption.

    A new record may carry a `token`. If an earlier try with it did get through, unacknowledged,
    this one corrects that record instead of logging it twice.
    """
    with workspace.edit("", token=token) as edit:
        if token and (earlier := journal.change_with_token(edit.connection, token)):
            (made,) = records.ids_where(edit.connection, t.interruptions, created_in=earlier)
            record = replace(
                record, id=made, version=next(log.by_ids(edit.connection, [made])).version
            )
            edit.forget_token()
        line = records.get(edit.connection, Line, record.line_id)
        edit.label = f"{'Edit' if record.id else 'Log'} interruption on {line.name}"
        saved = write_record(edit, record)
    return Changed(edit.label, saved)


def write_record(edit: journal.Edit, record: Interruption) -> int:
    zone = settings_from(records.load_settings(edit.connection)).zone
    record = completed(record, zone)
    values = {key: value for key, value in vars(record).items() if key in t.interruptions.c}
    del values["id"], values["version"]
    values |= {key: values[key].strip().replace("\x00", "") for key in ("notes", "reference")}
    values["cause_id"] = _cause_id(edit, record.cause)
    part = (record.line_id, tidy(record.component))
    values["component_id"] = records.component_ids(edit, [part])[part] if part[1] else None
    if not record.id:
        return edit.insert(t.interruptions, values)
    if journal.rows_by_id(edit.connection, t.interruptions, [record.id])[0]["state"] != t.LIVE:
        raise ConflictError(
            "Someone else deleted this record meanwhile. Restore it from the deleted records, or "
            "log it anew."
        )
    records.require_unchanged(record, next(log.by_ids(edit.connection, [record.id])))
    edit.update(t.interruptions, {record.id: values})
    return record.id


def _cause_id(edit: journal.Edit, name: str) -> int | None:
    return records.cause_ids(edit, [name])[name] if tidy(name) else None


def latest_trip(workspace: Workspace, line_id: int | None) -> Interruption | None:
    """Of one line, or of any."""
    ids, _ = search(workspace, LogFilter(line_id, kind="forced", descending=True))
    return next(iter(fetch(workspace, ids[:1])), None)


def check(workspace: Workspace, record: Interruption) -> dict[str, str]:
    """Doubts about a record that is being typed, by name."""
    zone = load_settings(workspace).zone
    with workspace.database.read() as connection:
        found = doubts(record, log.around(connection, record), clock.now(zone))
        since = log.records_from(connection, record.line_id)
    if since and record.start.date() < since:
        found["unobserved"] = (
            f"This line's records count from {formats.day(since)}, so this one will not be "
            "analysed. To include it, change Records from on the Line page."
        )
    if any(moment and clock.is_skipped(moment, zone) for moment in (record.start, record.end)):
        found["skipped"] = "The clocks jumped over this time. Check it."
    return found


def edit_many(
    workspace: Workspace,
    ids: Ids,
    changes: Mapping[str, Any],
    progress: Progress = no_progress,
    label: str = "",
) -> Changed:
    """Set the cause, the component, the kind, the renewal mark or the action of many records."""
    label = label or f"Edit {formats.count(len(ids), 'interruption')}"
    with workspace.edit(label) as edit:
        common = _common_values(edit, changes)
        for batch in _watched(ids, progress):
            rows = journal.rows_by_id(edit.connection, t.interruptions, batch)
            for row in rows:
                _require_planned({**row, **common})
            wanted = {row["id"]: dict(common) for row in rows}
            if "component" in changes:
                name = tidy(changes["component"])
                parts = records.component_ids(edit, [(r["line_id"], name) for r in rows if name])
                for row in rows:
                    wanted[row["id"]]["component_id"] = parts.get((row["line_id"], name))
            edit.update(t.interruptions, wanted)
    return Changed(label)


def _common_values(edit: journal.Edit, changes: Mapping[str, Any]) -> dict[str, Any]:
    common = {key: changes[key] for key in ("planned", "renewal") if key in changes}
    if "cause" in changes:
        common["cause_id"] = _cause_id(edit, changes["cause"])
    if "action" in changes:
        common["action"] = tidy(changes["action"])
    if "share" in changes:
        common["share"] = SHARE.checked(changes["share"])
    if common.get("planned") is False:
        common = {"renewal": False, "action": ""} | common
    if common.get("action") == "":
        common.setdefault("share", None)
    return common


def _require_planned(values: Mapping[str, Any]) -> None:
    for key, what in (("renewal", "be a renewal"), ("action", "name an action")):
        if values[key] and not values["planned"]:
            raise InputError(
                f"Only planned work can {what}, and some of these records are unplanned. "
                "Select planned ones only, or set the kind too.",
                key,
            )
    if values["share"] is not None and not values["action"]:
        raise InputError("Some of these records name no action. Name it with the share.", "action")


def set_deleted(
    workspace: Workspace, ids: Ids, deleted: bool, progress: Progress = no_progress
) -> Changed:
    """Delete records, or restore deleted ones."""
    label = f"{'Delete' if deleted else 'Restore'} {formats.count(len(ids), 'interruption')}"
    with workspace.edit(label) as edit:
        for batch in _watched(ids, progress):
            state = {"state": t.DELETED if deleted else t.LIVE}
            edit.update(t.interruptions, dict.fromkeys(batch, state))
        if not deleted and journal.has_orphans(edit.connection, t.interruptions):
            raise ConflictError(
                "The line, component or cause of a record has been deleted. Bring that back first, "
                "with Edit > Recent changes."
            )
    return Changed(label)


def _watched(ids: Ids, progress: Progress) -> Iterator[Sequence[int]]:
    for done, batch in enumerate(batches(np.asarray(ids).tolist(), 2_000)):
        progress(done * 2_000 / len(ids), "Working through the records")
        yield batch


def search(workspace: Workspace, wanted: LogFilter) -> tuple[np.ndarray, LogTotals]:
    """The ids that pass a filter, in order, and their totals. `fetch` reads the rows."""
    with workspace.database.read() as connection:
        return log.matching_ids(connection, wanted), log.totals(connection, wanted)


def fetch(workspace: Workspace, ids: Ids, progress: Progress = no_progress) -> list[Interruption]:
    return list(_stream(workspace, ids, progress))


def _stream(workspace: Workspace, ids: Ids, progress: Progress) -> Iterator[Interruption]:
    with workspace.database.read() as connection:
        for batch in _watched(ids, progress):
            yield from log.by_ids(connection, batch)


def still_out(workspace: Workspace, now: datetime, limit: int = 500) -> list[Interruption]:
    with workspace.database.read() as connection:
        return log.still_out(connection, now, limit)


def during(workspace: Workspace, since: datetime, until: datetime) -> list[Interruption]:
    with workspace.database.read() as connection:
        return log.during(connection, since, until)


def export_rows(
    workspace: Workspace, ids: Ids, progress: Progress = no_progress
) -> Iterator[list[Cell]]:
    """The records under `EXPORT_COLUMNS`."""
    for record in _stream(workspace, ids, progress):
        kind, renewal = "planned" if record.planned else "forced", "yes" if record.renewal else ""
        values = vars(record) | {"kind": kind, "renewal": renewal}
        yield [values[key] for key in EXPORT_COLUMNS]


def export(
    workspace: Workspace, out: Path | TextIO, wanted: LogFilter, progress: Progress = no_progress
) -> int:
    """Write the records as a file that imports again unchanged. Returns how many."""
    with workspace.database.read() as connection:
        ids = log.matching_ids(connection, wanted)
    rows = export_rows(workspace, ids, progress)
    if isinstance(out, Path):
        save_table(out, EXPORT_COLUMNS, rows)
    else:
        write_csv(out, EXPORT_COLUMNS, rows)
    return len(ids)
