"""Importing a log, a register or a network, from any tables: all or nothing, as one undo step."""

import hashlib
from collections import defaultdict
from collections.abc import Iterable
from contextlib import nullcontext
from dataclasses import asdict, fields, replace
from datetime import date
from operator import itemgetter
from pathlib import Path
from typing import Any
from zoneinfo import ZoneInfo

import numpy as np

from lineward.domain.register.lines import Line
from lineward.exchange.export.writers import save_table
from lineward.exchange.layout.table_layout import Layout
from lineward.exchange.layout.tables import Tables
from lineward.exchange.options import LOG, NETWORK, REGISTER, ROUTES, ImportOptions
from lineward.exchange.rows import joining
from lineward.exchange.rows.bad_rows import rejected_table
from lineward.exchange.rows.districts import districts_by_line
from lineward.exchange.rows.log_reader import LINE_FIELDS
from lineward.exchange.rows.reader import Reading
from lineward.services.imports import import_check, networks, routes
from lineward.services.imports.matching import COLUMNS, match
from lineward.services.imports.outcome import Imported
from lineward.services.interruptions.log import follow_steps
from lineward.services.workspace import Workspace, load_settings
from lineward.store import journal, records
from lineward.store import tables as t
from lineward.store.database import batches
from lineward.support import clock
from lineward.support.errors import InputError, LinewardError, Progress, no_progress
from lineward.support.text import formats
from lineward.support.text.advice import advice
from lineward.support.text.names import name_key
from lineward.support.text.spellings import near_pairs

_FOR_ONE_FILE = (
    "records_from",
    "skip_bad_rows",
    "sheet",
    "swapped_dates",
    "header_row",
    "sheets",
    "other_columns",
    "line_name",
    "line_from_source",
    "swap_axes",
)


class _DryRunError(Exception):
    """Rolls a dry run back."""


def read(
    workspace: Workspace | None,
    layout: Layout,
    options: ImportOptions,
    progress: Progress = no_progress,
) -> Reading:
    """Read the table as values, with nothing stored yet."""
    return _checked(workspace, joining.read_one(layout, options, _zone(workspace), progress))


def read_tables(
    workspace: Workspace | None,
    tables: Tables,
    options: ImportOptions,
    progress: Progress = no_progress,
) -> Reading:
    """Read all the tables as one reading, with nothing stored yet."""
    return _checked(workspace, joining.read_tables(tables, options, _zone(workspace), progress))


def _checked(workspace: Workspace | None, reading: Reading) -> Reading:
    checks = dict.fromkeys(networks.STORES, networks.check) | {ROUTES: routes.check}
    if check := checks.get(reading.options.target):
        with workspace.database.read() if workspace else nullcontext() as connection:
            check(connection, reading)
    return reading


def _zone(workspace: Workspace | None) -> ZoneInfo | None:
    """Return the time zone. A database that is yet to be made will take the computer's."""
    return load_settings(workspace).zone if workspace else clock.zone(clock.computers_zone())


def is_blocked(reading: Reading) -> bool:
    """Return whether bad rows stop the import."""
    skips = reading.options.skip_bad_rows and may_skip_rows(reading)
    return not reading.rows or (bool(reading.rejected) and not skips)


def may_skip_rows(reading: Reading) -> bool:
    """Return whether the rest can go in without its bad rows. A network with a gap cannot."""
    return reading.options.target != NETWORK


def similar_names(names: Iterable[str], known: Iterable[str]) -> dict[str, str]:
    """Map each name to an earlier one that differs only in punctuation, accents or zero padding."""
    known = list(known)
    exact, every = {name_key(name) for name in known}, [*known, *names]
    twins = (
        (every[pair.second], every[pair.first]) for pair in near_pairs(every) if not pair.is_typo
    )
    return {
        name: twin
        for name, twin in twins
        if name_key(name) != name_key(twin) and name_key(name) not in exact
    }


def store(
    workspace: Workspace,
    reading: Reading,
    *,
    dry_run: bool = False,
    check: bool = True,
    progress: Progress = no_progress,
) -> Imported:
    result = Imported(rejected=reading.rejected, notes=list(reading.notes))
    if not reading.rows or (is_blocked(reading) and not (dry_run and may_skip_rows(reading))):
        return result
    try:
        with workspace.edit(f"Import {_title(reading)}", journal.IMPORT) as edit:
            progress(0.5, "Matching the lines")
            line_ids = _lines(edit, reading, result)
            saves = {
                LOG: _store_log,
                REGISTER: _store_register,
                ROUTES: routes.store,
                **networks.STORES,
            }
            saves[reading.options.target](edit, reading, line_ids, result, progress)
            if edit.change_id:
                _remember(edit, reading)
            if check and reading.options.target not in networks.STORES:
                result.findings = import_check.findings_after(
                    edit.connection, reading, line_ids, result.imported
                )
            progress(1.0, "Saving")
            if dry_run:
                raise _DryRunError
    except _DryRunError:
        return result
    result.saved = True
    return result


def _title(reading: Reading) -> str:
    sheets = [part.layout.sheet for part in joining.parts_of(reading)]
    if len(sheets) == 1:
        return sheets[0].name
    first, *others = dict.fromkeys(sheet.file for sheet in sheets)
    if others:
        return f"{first} and {formats.count(len(others), 'more file')}"
    return f"{len(sheets)} sheets of {first}"


def _remember(edit: journal.Edit, reading: Reading) -> None:
    # The next GIS file may state another projection, which an old choice must not overrule.
    passed = (*_FOR_ONE_FILE, "projection") if reading.options.target == ROUTES else _FOR_ONE_FILE
    choices = {
        _mapping_key(part.layout): {
            key: value for key, value in asdict(part.options).items() if key not in passed
        }
        for part in joining.parts_of(reading)
    }
    records.save_settings(edit, choices)


def _mapping_key(layout: Layout) -> str:
    names = "\n".join(sorted(map(name_key, layout.header.names)))
    return "mapping:" + hashlib.sha256(names.encode()).hexdigest()[:24]


def remembered(workspace: Workspace, layout: Layout) -> ImportOptions | None:
    """Return the choices that were made for the last file with these headers."""
    with workspace.database.read() as connection:
        stored = records.load_settings(connection).get(_mapping_key(layout))
    keys = {spec.name for spec in fields(ImportOptions)}
    return ImportOptions(**{k: v for k, v in stored.items() if k in keys}) if stored else None


def remembered_for(workspace: Workspace, tables: Tables) -> ImportOptions | None:
    """Return the choices of the first table that has any, with the others' chosen columns."""
    layouts = {_mapping_key(table.layout): table.layout for table in tables.found}
    found = [options for one in layouts.values() if (options := remembered(workspace, one))]
    others = {name: key for one in found[1:] for key, name in one.columns.items() if name}
    return replace(found[0], other_columns=others) if found else None


def save_rejected(path: Path, reading: Reading) -> None:
    save_table(path, *rejected_table(reading))


def _lines(edit: journal.Edit, reading: Reading, result: Imported) -> list[int]:
    """Return the line of each row, creating those that are unknown. One left out is 0."""
    options, names = reading.options, reading.values["line"]
    known = records.ids_by_key(edit.connection, t.lines)
    spelt = {name: options.line_names.get(name_key(name)) or name for name in reading.words["line"]}
    stored = [line.name for line in records.load(edit.connection, Line)]
    unknown = [name for name in spelt.values() if name_key(name) not in known]
    if similar := similar_names(unknown, stored):
        name, twin = result.twin_names = next(iter(similar.items()))
        done = "merged"
        if not options.merge_similar:
            how = advice(window="step 3 can merge them", command="see --merge-similar")
            done = f"kept apart ({how})"
        result.notes.append(
            f"Near-identical line names are {done}: {len(similar):,}, such as "
            f'"{name}" and "{twin}".'
        )
        if options.merge_similar:
            spelt = {name: similar.get(meant, meant) for name, meant in spelt.items()}
    new: dict[str, Line] = {}
    for name in dict.fromkeys(names):
        if name_key(spelt[name]) not in known and not options.known_lines_only:
            new.setdefault(
                name_key(spelt[name]), Line(name=spelt[name], from_log=options.target == LOG)
            )
    records.add_lines(edit, list(new.values()), set(reading.values.get("component", ())))
    known = records.ids_by_key(edit.connection, t.lines) if new else known
    ids = {name: known.get(name_key(meant), 0) for name, meant in spelt.items()}
    result.lines, result.new_lines = len(set(ids.values()) - {0}), len(new)
    return list(map(ids.__getitem__, names))


def _store_register(
    edit: journal.Edit, reading: Reading, line_ids: list[int], result: Imported, progress: Progress
) -> None:
    wanted: dict[int, dict[str, Any]] = defaultdict(dict)
    for key, column in reading.values.items():
        for line_id, value in zip(line_ids, column, strict=True):
            wanted[line_id] |= {key: value} if key != "line" and value not in (None, "") else {}
    for line_id, district in _districts(reading, line_ids).items():
        wanted[line_id]["district"] = district
    origins = {}
    for line in records.load(edit.connection, Line):
        if line.id not in wanted:
            continue
        try:
            replace(line, **wanted[line.id]).check_dates()
        except InputError as error:
            raise LinewardError(f"{line.name}: {error}") from error
        day = wanted[line.id].get("records_from")
        typed = line.with_typed_from(day) if day else line
        origins[line.id] = {key: getattr(typed, key) for key in ("found_from", "stated_from")}
        origins[line.id]["from_log"] = False
    new = set(records.ids_where(edit.connection, t.lines, created_in=edit.change_id))
    edit.update(t.lines, {line_id: wanted.pop(line_id) for line_id in new})
    result.imported, result.updated = len(new), edit.update(t.lines, wanted)
    edit.update(t.lines, origins)
    result.duplicates = len(line_ids) - result.imported - result.updated


def _districts(reading: Reading, line_ids: list[int]) -> dict[int, str]:
    """Return the district that most of each line's rows name."""
    if not any(column := reading.values.get("district", ())):
        return {}
    return {line_id: named[0] for line_id, named in districts_by_line(line_ids, column).items()}


def _store_log(
    edit: journal.Edit, reading: Reading, line_ids: list[int], result: Imported, progress: Progress
) -> None:
    """Store the tables, matching each against those before it as if it were imported later."""
    parts, notes, first = joining.parts_of(reading), [], 0
    for part in parts:
        last = first + len(part.rows)

        def within(share: float, text: str, first: int = first, last: int = last) -> None:
            progress(0.55 + 0.45 * (first + share * (last - first)) / len(line_ids), text)

        ids = line_ids[first:last]
        notes.append(_store_records(edit, part, ids, result, within) if ids else [])
        first = last
    result.notes += joining.sourced(parts, notes) if len(parts) > 1 else notes[0]
    result.notes += _fill_register(edit, reading, line_ids)


def _store_records(
    edit: journal.Edit, reading: Reading, line_ids: list[int], result: Imported, progress: Progress
) -> list[str]:
    """Add and update one table's records, and give the notes on them."""
    values, options = reading.values, reading.options
    flags = {key: meaning != "external" for key, meaning in options.causes.items()}
    causes = records.cause_ids(edit, reading.words["cause"], flags)
    component_ids: list[int | None] = [None] * len(line_ids)
    if any(values["component"]):
        parts = list(zip(line_ids, values["component"], strict=True))
        components = records.component_ids(edit, [p for p in dict.fromkeys(parts) if p[1]])
        component_ids = list(map(components.get, parts))
    columns: dict[str, Any] = values | {
        "line_id": line_ids,
        "cause_id": list(map(causes.get, values["cause"])),
        "component_id": component_ids,
        "planned": list(map(int, values["planned"])),
        "renewal": list(map(int, values["renewal"])),
    }
    mapped = {*reading.layout.mapping, "line", "start"}
    mapped |= {"planned"} if "kind" in mapped or options.kind else set()
    mapped -= {"latitude", "longitude"}
    mapped |= {"latitude", "longitude"} if _has_values(values["latitude"]) else set()
    mapped |= set() if "duration_min" in mapped else {"end"}
    mapped -= {"reference"} if reading.layout.numbered_rows else set()
    progress(0.0, "Looking for duplicates")
    found = match(
        edit.connection,
        list(zip(*(columns[name] for name in COLUMNS), strict=True)),
        [name for name in COLUMNS if name.removesuffix("_id") in mapped],
    )
    # The driver takes longest over blanks, so columns that are wholly blank are left out.
    used = [name for name in COLUMNS if name == "start" or _has_values(columns[name])]
    narrowed = itemgetter(*map(COLUMNS.index, used))
    for done, batch in enumerate(batches(found.new, 20_000)):
        progress(0.1 + 0.9 * done * 20_000 / len(found.new), "Going through the records")
        edit.insert_raw(t.interruptions, used, list(map(narrowed, batch)))
    updated = edit.update(t.interruptions, found.updates)
    if "customer_minutes" not in mapped:
        follow_steps(edit, list(found.updates))
    result.imported += len(found.new)
    result.updated += updated
    result.duplicates += found.duplicates + len(found.updates) - updated
    return found.notes


def _has_values(column: list[Any]) -> bool:
    return any(column) or 0 in column


def _fill_register(edit: journal.Edit, reading: Reading, line_ids: list[int]) -> list[str]:
    """Fill each line's blanks from the log, and say from when it is observed."""
    values, given = reading.values, reading.options.records_from
    days = np.array(values["start"]) // clock.DAY_S
    forced = np.sort(days[~np.array(values["planned"])])
    begins = clock.from_day_number(forced[0] if len(forced) else days.min())
    wanted: dict[int, dict[str, Any]] = {line_id: {} for line_id in dict.fromkeys(line_ids)}
    for key in (key for key in LINE_FIELDS if _has_values(values[key])):
        for line_id, value in dict.fromkeys(zip(line_ids, values[key], strict=True)):
            if value is not None:
                wanted[line_id].setdefault(key, value)
    observed_from = np.zeros(max(wanted) + 1, int)
    lines, districts = records.load(edit.connection, Line), _districts(reading, line_ids)
    districts = {n.id: districts[n.id] for n in lines if n.id in districts and not n.district}
    spelt = {name_key(line.district): line.district for line in lines}
    for line in lines:
        if line.id in wanted:
            blanks = {k: v for k, v in wanted[line.id].items() if getattr(line, k) is None}
            if district := districts.get(line.id):
                blanks["district"] = spelt.get(name_key(district), district)
            dates = _dates_from_log(line, begins, given)
            wanted[line.id] = blanks | dates
            observed_from[line.id] = clock.day_number(
                dates.get("records_from") or line.records_from or begins
            )
    edit.update(t.lines, wanted)
    filled = f"The log gives a district to {formats.count(len(districts), 'line')} that had none."
    return [*([filled] if districts else []), *_date_notes(days, observed_from[line_ids])]


def _dates_from_log(line: Line, begins: date, given: date | None) -> dict[str, date | None]:
    """Return what a log that `begins` on a day, and is complete from the day `given`, changes."""
    since = line.records_from
    if given is None:
        return {} if since else {"records_from": begins, "found_from": begins}
    if line.typed_from:
        applies = given < line.typed_from
    else:
        # A later day overrules one that was found in this log, but not in an earlier log.
        applies = since is None or min(given, begins) <= since
    if not applies:
        return {}
    found_from = line.found_from if since else begins
    found_from = None if found_from == given else found_from
    return {"records_from": given, "stated_from": given, "found_from": found_from}


def _date_notes(days: np.ndarray, observed_from: np.ndarray) -> list[str]:
    notes = []
    option = advice(window='day under "The log is complete from"', command="--records-from")
    if older := int((days < observed_from).sum()):
        notes.append(
            f"{formats.count(older, 'record')} from before a line's records-from date will be kept "
            f"but not analysed. To analyse them, import again with an earlier {option}."
        )
    return notes
