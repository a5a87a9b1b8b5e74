"""Logging, correcting, listing and exporting interruptions."""

from collections import defaultdict
from collections.abc import Iterator, Mapping, Sequence
from contextlib import contextmanager
from dataclasses import replace
from datetime import date, datetime, timedelta
from pathlib import Path
from typing import Any, NamedTuple, TextIO

import numpy as np
import sqlalchemy as sa

from lineward.analysis.failures.observation import LONGEST_LEAD_DAYS
from lineward.domain.log.interruptions import (
    SHARE,
    Interruption,
    LogFilter,
    LogTotals,
    completed,
    device_text,
    doubts,
    require_begun,
)
from lineward.domain.log.places import Place, places, repeat_note
from lineward.domain.log.restoring import retimed
from lineward.domain.log.steps import steps_text
from lineward.domain.register.lines import Line
from lineward.domain.register.routes import FAR_KM, POSITION
from lineward.exchange.export.writers import save_table, write_csv
from lineward.services.interruptions.fitting import network_following
from lineward.services.workspace import Changed, Workspace, load_settings, settings_from
from lineward.store import journal, log, records, routes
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
    "location",
    "steps",
    "crew",
    "expected_end",
    "estimated",
    "device",
    "latitude",
    "longitude",
)
Ids = Sequence[int] | np.ndarray


def save(workspace: Workspace, record: Interruption, token: str | None = None) -> Changed:
    """Log or correct an interruption."""
    return save_all(workspace, [record], token)


def save_all(
    workspace: Workspace, interruptions: Sequence[Interruption], token: str | None = None
) -> Changed:
    """Log or correct interruptions on one or more lines, as one undo step.

    New records may carry a `token`. If an earlier try with it did get through, unacknowledged,
    this one corrects those records instead of logging them twice.
    """
    with workspace.edit("", token=token) as edit, network_following(edit):
        made: list[Interruption] = []
        if token and (earlier := journal.change_with_token(edit.connection, token)):
            ids = records.ids_where(edit.connection, t.interruptions, created_in=earlier)
            made = list(log.by_ids(edit.connection, sorted(ids)))
            edit.forget_token()
        names = [records.get(edit.connection, Line, one.line_id).name for one in interruptions]
        verb = "Edit" if made or interruptions[0].id else "Log"
        noun = "interruptions" if len(names) > 1 else "interruption"
        edit.label = f"{verb} {noun} on {formats.some_of(names)}"
        saved = []
        for one in interruptions:
            twin = made.pop(0) if made else one
            saved.append(write_record(edit, replace(one, id=twin.id, version=twin.version)))
        edit.update(t.interruptions, {spare.id: {"state": t.DELETED} for spare in made})
    return Changed(edit.label, saved[0])


def write_record(edit: journal.Edit, record: Interruption) -> int:
    zone = settings_from(records.load_settings(edit.connection)).zone
    record = completed(record, zone)
    values = {key: value for key, value in _flat(record).items() if key in t.interruptions.c}
    values |= {key: tidy(values[key]) for key in ("location", "crew")}
    values["start_fold"] = bool(record.start.fold)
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


def follow_steps(edit: journal.Edit, ids: Sequence[int]) -> None:
    """Work out the customer-minutes again, for those of some changed records that have steps."""
    for record in [one for one in log.by_ids(edit.connection, ids) if one.steps]:
        with _naming(record):
            write_record(edit, record)


@contextmanager
def _naming(record: Interruption) -> Iterator[None]:
    """Say which of several records an error is about."""
    try:
        yield
    except InputError as error:
        raise InputError(f"{record.line}, {formats.moment(record.start)}: {error}") from None


def _flat(record: Interruption) -> dict[str, Any]:
    """Return the record's values, with its lists as the text that is stored and exported."""
    lists = {"steps": steps_text(record.steps), "estimated": " ".join(record.estimated)}
    return vars(record) | lists


def _cause_id(edit: journal.Edit, name: str) -> int | None:
    return records.cause_ids(edit, [name])[name] if tidy(name) else None


def latest_trip(workspace: Workspace, line_id: int | None) -> Interruption | None:
    """Return the latest unplanned interruption, optionally on one line."""
    ids, _ = search(workspace, LogFilter(line_id, kind="forced", descending=True))
    return next(iter(fetch(workspace, ids[:1])), None)


def check(workspace: Workspace, record: Interruption) -> dict[str, str]:
    """Return the doubts about a record that is being typed, by name."""
    zone = load_settings(workspace).zone
    with workspace.database.read() as connection:
        found = doubts(record, log.around(connection, record), clock.now(zone))
        found |= _register_doubts(connection, record)
        if record.location and not record.planned:
            trips = log.placed_trips(connection, record.line_id)
            if note := repeat_note(trips, record.location, record.start):
                found["repeat"] = note
    if any(moment and clock.is_skipped(moment, zone) for moment in (record.start, record.end)):
        found["skipped"] = "The clocks jumped over this time. Check it."
    if any(moment and clock.is_repeated(moment, zone) for moment in (record.start, record.end)):
        found["repeated"] = (
            "The clocks showed this hour twice. Check the duration. To choose, type "
            f"{' or '.join(clock.PASSINGS)} after the time."
        )
    return found


def check_all(workspace: Workspace, interruptions: Sequence[Interruption]) -> dict[str, str]:
    """Check an entry on one or more lines. A doubt about only some of them names those."""
    lines: dict[tuple[str, str], list[str]] = defaultdict(list)
    for record in interruptions:
        for doubt in check(workspace, record).items():
            lines[doubt].append(record.line)
    found: dict[str, str] = {}
    for (name, text), names in lines.items():
        said = f"{formats.some_of(names)}: {text}" if len(names) < len(interruptions) else text
        found[name] = f"{found.get(name, '')} {said}".strip()
    return found


def save_and_tell(
    workspace: Workspace, interruptions: Sequence[Interruption], said: str, token: str | None = None
) -> Changed:
    """Call `save_all`, and add to its message if a place has failed before."""
    changed = save_all(workspace, interruptions, token)
    repeats = [check(workspace, one).get("repeat", "") for one in interruptions if one.location]
    return replace(changed, message=". ".join(filter(None, [said or str(changed), *repeats])))


def _register_doubts(connection: sa.Connection, record: Interruption) -> dict[str, str]:
    line, found = records.get(connection, Line, record.line_id), {}
    since = line.records_from
    if line.added_on and not line.typed_from:
        first = log.first_start(connection, line.id)
        earliest = min(filter(None, (line.added_on, since, first and first.date())))
        since = earliest - timedelta(days=LONGEST_LEAD_DAYS)
    if since and record.start.date() < since:
        found["unobserved"] = (
            f"This line's records count from {formats.day(since)}, so this one will not be "
            "analysed. To include it, change Records from under Lines > Its data."
        )
    if line.customers and (record.customers or 0) > line.customers:
        found["customers"] = (
            f"The register gives this line only {formats.count(line.customers, 'customer')}."
        )
    if record.coordinates and (route := routes.load(connection, [line.id])):
        position = (line.id, 0, 0, 0, (record.longitude, record.latitude))
        if route.are_far(np.array([position], POSITION))[0]:
            found["coordinates"] = (
                f"The coordinates are over {formats.number(FAR_KM)} km from this line's route. "
                "Check the line, and that the latitude comes first."
            )
    return found


def places_of(workspace: Workspace, line_id: int, as_of: date | None = None) -> list[Place]:
    """Return where a line has tripped, the most frequent place first."""
    with workspace.database.read() as connection:
        trips = log.placed_trips(connection, line_id)
    return places(trip for trip in trips if trip[1].date() < (as_of or date.max))


def edit_many(
    workspace: Workspace,
    ids: Ids,
    changes: Mapping[str, Any],
    progress: Progress = no_progress,
    label: str = "",
) -> Changed:
    """Set the times, cause, component, device, kind, renewal mark or action of many records."""
    label = label or f"Edit {formats.count(len(ids), 'interruption')}"
    with workspace.edit(label) as edit, network_following(edit):
        common = _common_values(edit, changes)
        for batch in _watched(ids, progress):
            rows = journal.rows_by_id(edit.connection, t.interruptions, batch)
            wanted = {row["id"]: dict(common) for row in rows}
            for row in rows:
                after = {**row, **common}
                if not (after["action"] or after["renewal"]):
                    wanted[row["id"]].setdefault("share", None)
                if "device" in changes:
                    wanted[row["id"]]["device"] = device_text(changes["device"], after["planned"])
                elif row["action"] and not after["planned"]:
                    wanted[row["id"]]["device"] = ""  # The zones that were treated did not trip.
                _require_planned(after | wanted[row["id"]])
            if "component" in changes:
                name = tidy(changes["component"])
                parts = records.component_ids(edit, [(r["line_id"], name) for r in rows if name])
                for row in rows:
                    wanted[row["id"]]["component_id"] = parts.get((row["line_id"], name))
            edit.update(t.interruptions, wanted)
            if changes.keys() & {"start", "end"} or changes.get("planned") is False:
                _set_times(edit, batch, changes.get("start"), changes.get("end"))
    return Changed(label)


def _set_times(
    edit: journal.Edit, ids: Sequence[int], start: datetime | None, end: datetime | None
) -> None:
    """Set the records' times. With neither, only check that the unplanned ones have begun."""
    zone = settings_from(records.load_settings(edit.connection)).zone
    lines = {line.id: line for line in records.load(edit.connection, Line)}
    timed: set[int] = set()
    for record in list(log.by_ids(edit.connection, ids)):
        with _naming(record):
            if not record.planned:
                require_begun(start or record.start, clock.now(zone))
            if start and record.line_id in timed:
                text = "Two records of one line would start at once. Select only one of them."
                raise InputError(text, "start")
            if start or end:
                write_record(edit, retimed(record, lines[record.line_id], start, end, zone))
                timed.add(record.line_id)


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
    return common


def _require_planned(values: Mapping[str, Any]) -> None:
    for key, what in (("renewal", "be a renewal"), ("action", "name an action")):
        if values[key] and not values["planned"]:
            raise InputError(
                f"Only planned work can {what}, and some of these records are unplanned. "
                "Select planned ones only, or set the kind too.",
                key,
            )
    if values["share"] is not None and not (values["action"] or values["renewal"]):
        raise InputError(
            "Some of these records name no action, and are no renewal. Give either with the share.",
            "action",
        )


def set_deleted(
    workspace: Workspace, ids: Ids, deleted: bool, progress: Progress = no_progress
) -> Changed:
    """Delete records, or restore deleted ones."""
    label = f"{'Delete' if deleted else 'Restore'} {formats.count(len(ids), 'interruption')}"
    with workspace.edit(label) as edit, network_following(edit):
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


class SearchResult(NamedTuple):
    ids: np.ndarray
    totals: LogTotals


def search(workspace: Workspace, wanted: LogFilter) -> SearchResult:
    """Return the ids that pass a filter, in order, and their totals. `fetch` reads the rows."""
    now = clock.now(load_settings(workspace).zone)
    with workspace.database.read() as connection:
        return SearchResult(
            log.matching_ids(connection, wanted), log.totals(connection, wanted, now)
        )


def filled_fields(workspace: Workspace, keys: Sequence[str]) -> set[str]:
    """Return those of these fields that are not blank in the whole log."""
    with workspace.database.read() as connection:
        return log.filled_fields(connection, keys)


def fetch(workspace: Workspace, ids: Ids, progress: Progress = no_progress) -> list[Interruption]:
    return list(_stream(workspace, ids, progress))


def _stream(workspace: Workspace, ids: Ids, progress: Progress) -> Iterator[Interruption]:
    with workspace.database.read() as connection:
        for batch in _watched(ids, progress):
            yield from log.by_ids(connection, batch)


def still_out(workspace: Workspace, now: datetime, limit: int = 5_000) -> list[Interruption]:
    with workspace.database.read() as connection:
        return log.still_out(connection, now, limit)


def planned_during(workspace: Workspace, since: datetime, until: datetime) -> list[Interruption]:
    with workspace.database.read() as connection:
        return log.planned_during(connection, since, until)


def during(workspace: Workspace, since: datetime, until: datetime) -> list[Interruption]:
    with workspace.database.read() as connection:
        return log.during(connection, since, until)


def export_rows(
    workspace: Workspace, ids: Ids, progress: Progress = no_progress
) -> Iterator[list[Cell]]:
    """Yield the records under `EXPORT_COLUMNS`."""
    for record in _stream(workspace, ids, progress):
        kind, renewal = "planned" if record.planned else "forced", "yes" if record.renewal else ""
        values = _flat(record) | {"kind": kind, "renewal": renewal}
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
