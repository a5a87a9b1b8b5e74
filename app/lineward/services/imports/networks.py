"""Checking and storing a reading of sections, or of zones."""

from collections import defaultdict
from collections.abc import Callable, Sequence
from itertools import count as counter
from operator import ne
from typing import Any

import sqlalchemy as sa

from lineward.analysis.network.tree import columns_of, structure_doubts, structure_faults
from lineward.domain.register.lines import Line
from lineward.domain.register.network import DEVICE_NAMES, TIE, ListedZone, Section
from lineward.exchange.options import NETWORK, ZONES
from lineward.exchange.rows.joining import parts_of
from lineward.exchange.rows.reader import Reading, Rejected
from lineward.services.imports import route_lengths
from lineward.services.imports.outcome import Imported
from lineward.services.network import structure
from lineward.services.network.replacing import SectionChanges, with_others
from lineward.services.network.sections import store_sections
from lineward.store import records, sections
from lineward.store import tables as t
from lineward.store.journal import Edit
from lineward.support.errors import LinewardError, Progress
from lineward.support.text import formats
from lineward.support.text.formats import count, some_of
from lineward.support.text.names import name_key

_COLUMN_OF = {"name": "section", "from_node": "from", "to_node": "to"}
_BLANKS = vars(Section(line_id=0, name="", from_node="", to_node=""))
_MOST_DOUBTS = 5
_DIFFERS = 0.1
"""A line's own figure is pointed out if its sections add up to more than this share away."""


def _columns(reading: Reading, line_ids: Sequence[int]) -> sections.Columns:
    columns = {"line_id": list(line_ids)}
    for key in _BLANKS.keys() - columns.keys():
        read, blank = reading.values.get(_COLUMN_OF.get(key, key)), _BLANKS[key]
        columns[key] = [
            blank if value is None else value for value in read or [None] * len(line_ids)
        ]
    return columns


class _Rows:
    """Refuses the rows of a reading, which are known by their place among all of its tables."""

    def __init__(self, reading: Reading) -> None:
        self.reading = reading
        self._parts = [part for part in parts_of(reading) for _ in part.rows]

    def number(self, place: int) -> str:
        part, row = self._parts[place], self.reading.rows[place]
        return f"row {row}" + ("" if part is self.reading else f" of {part.layout.sheet.source}")

    def refuse(self, place: int, key: str, reason: str) -> None:
        part, reading = self._parts[place], self.reading
        column, cell = part.layout.columns.get(key, ""), reading.values[key][place]
        bad = Rejected(reading.rows[place], column, cell, reason, part.layout.sheet.source)
        part.rejected.append(bad)
        if part is not reading:
            reading.rejected.append(bad)


def check(connection: sa.Connection | None, reading: Reading) -> None:
    """Refuse repeated names, and sections that do not fit with the rest or with those stored."""
    rows, is_network = _Rows(reading), reading.options.target == NETWORK
    line_ids, key = _line_ids(connection, reading), "section" if is_network else "zone"
    first: dict[tuple[int, str], int] = {}
    for place, name in enumerate(reading.values[key]):
        if (earlier := first.setdefault((line_ids[place], name_key(name)), place)) != place:
            said = f"The line has a {key} of this name in {rows.number(earlier)}."
            rows.refuse(place, key, f"{said} Rename one of them, or delete it.")
    # With a row missing, those below it would look like faults too.
    if is_network and not reading.rejected:
        _check_structure(connection, rows, _columns(reading, line_ids))
    if len(parts_of(reading)) == 1:
        reading.rejected.sort(key=lambda bad: bad.row)


def _line_ids(connection: sa.Connection | None, reading: Reading) -> list[int]:
    """Return each row's line. One that is yet to be added has a negative number."""
    known = records.ids_by_key(connection, t.lines) if connection else {}
    new, ids = counter(-1, -1), {}
    for name in reading.words["line"]:
        meant = reading.options.line_names.get(name_key(name)) or name
        ids[name] = known.setdefault(name_key(meant), next(new))
    return [ids[name] for name in reading.values["line"]]


def _check_structure(
    connection: sa.Connection | None, rows: _Rows, given: sections.Columns
) -> None:
    stored = sections.columns(connection) if connection else columns_of([])
    whole = with_others(stored, given)
    structure.require_room(len(whole["id"]))
    others = len(whole["id"]) - len(given["id"])

    def named(row: int) -> str:
        if row < others and connection:
            return "the stored " + structure.namer(connection, whole)(row)
        return f'section "{whole["name"][row]}" in {rows.number(row - others)}'

    faults = structure_faults(whole)
    for fault in (fault for fault in faults if fault.row >= others):
        key, text = structure.explained(fault, whole, named)
        rows.refuse(fault.row - others, _COLUMN_OF.get(key, key), text)
    if faults and not rows.reading.rejected:
        raise LinewardError(
            "Nothing was imported, since the file would break the network of another line. "
            + structure.explained(faults[0], whole, named).text
        )
    if not faults:
        rows.reading.notes += _doubts(stored, whole, others, named)


def _doubts(
    stored: sections.Columns, whole: sections.Columns, others: int, named: Callable[[int], str]
) -> list[str]:
    """Point out the joins that a name shared or misspelt by chance may have made or lost."""
    old = {stored["id"][doubt.row] for doubt in structure_doubts(stored)} if others else set()
    doubts = [doubt for doubt in structure_doubts(whole) if whole["id"][doubt.row] not in old]
    notes = [structure.explained(doubt, whole, named).text for doubt in doubts[:_MOST_DOUBTS]]
    if len(doubts) > _MOST_DOUBTS:
        notes.append(f"The same doubt holds for {count(len(doubts) - _MOST_DOUBTS, 'more row')}.")
    radial = [row for row, device in enumerate(whole["device"]) if device != TIE] if others else []
    feeder = {name_key(whole["to_node"][row]): row for row in radial}
    joins = ((row, feeder.get(name_key(whole["from_node"][row]), row)) for row in radial)
    for lower, upper in [join for join in joins if min(join) < others <= max(join)][:_MOST_DOUBTS]:
        notes.append(
            f'The node "{whole["from_node"][lower]}" joins two lines: {named(upper)} feeds '
            f"{named(lower)}. If those are two nodes, rename one."
        )
    return notes


def _store_network(
    edit: Edit, reading: Reading, line_ids: list[int], result: Imported, progress: Progress
) -> None:
    progress(0.6, "Going through the sections")
    columns = _columns(reading, line_ids)
    if drawn := route_lengths.drawn_km(edit, set(line_ids)):
        given = columns["length_km"]
        rows = zip(given, line_ids, columns["name"], columns["device"], strict=True)
        columns["length_km"] = [
            km or route_lengths.section_km(drawn, line_id, name, device)
            for km, line_id, name, device in rows
        ]
        if filled := sum(map(ne, given, columns["length_km"])):
            result.notes.append(
                f"The routes give a length to {count(filled, 'section')} with none."
            )
    changes = store_sections(edit, [sections.section_at(columns, n) for n in range(len(line_ids))])
    result.imported, result.updated = len(changes.added), len(changes.updated)
    result.removed = len(changes.removed)
    result.duplicates = len(line_ids) - result.imported - result.updated
    result.notes += [*_removal_notes(changes), *_fill_lines(edit, columns)]


def _removal_notes(changes: SectionChanges) -> list[str]:
    notes = []
    if removed := [f'"{section.name}"' for section in changes.removed]:
        notes.append(f"Removed, since the file no longer lists them: {some_of(removed, 5)}.")
    undone = [old for old, new in changes.updated if not new.device_since] + changes.removed
    if fitted := [
        f'the {DEVICE_NAMES[old.device].lower()} at "{old.name}" ({formats.day(old.device_since)})'
        for old in undone
        if old.device_since
    ]:
        notes.append(
            f"The file does not have what completed work fitted, so that is taken out: "
            f"{some_of(fitted, 5)}. If the file is out of date, add that to it and import it again."
        )
    return notes


def _fill_lines(edit: Edit, columns: sections.Columns) -> list[str]:
    """Give lines the sums of their sections where the register has blanks, and say so."""
    figures: tuple[tuple[str, str, str, Callable[[float], Any]], ...] = (
        ("length_km", "length_km", "length", lambda km: round(km, 6)),
        ("customers", "customers", "number of customers", int),
        ("power_mw", "load_kw", "average power", lambda kw: round(kw / 1000, 9)),
    )
    lines, notes = records.load(edit.connection, Line), []
    for key, column, noun, in_unit in figures:
        sums: dict[int, float] = defaultdict(float)
        rows = zip(columns["line_id"], columns[column], columns["device"], strict=True)
        for line_id, value, device in rows:
            sums[line_id] += 0 if device == TIE else value
        blank, differing = {}, []
        for line in (line for line in lines if sums[line.id]):
            own, added = getattr(line, key), in_unit(sums[line.id])
            if own is None:
                blank[line.id] = {key: added}
            elif abs(own - added) > _DIFFERS * own:
                differing.append(
                    f"{line.name} ({formats.number(own)}, not {formats.number(added)})"
                )
        if edit.update(t.lines, blank):
            notes.append(f"The sections give the {noun} of {count(len(blank), 'line')} with none.")
        if differing:
            notes.append(
                f"The register's {noun} differs from the sum of the sections, and is kept, for "
                f"{some_of(differing)}. Edit the line if the sections are right."
            )
    return notes


def _store_zones(
    edit: Edit, reading: Reading, line_ids: list[int], result: Imported, progress: Progress
) -> None:
    """Add the zones, and update those of the same name. A blank cell leaves what is stored."""
    ids = {(z.line_id, name_key(z.name)): z.id for z in records.load(edit.connection, ListedZone)}
    values, first = reading.values, dict[tuple[int, str], int]()
    for place, (line_id, name) in enumerate(zip(line_ids, values["zone"], strict=True)):
        first.setdefault((line_id, name_key(name)), place)  # Any later one is a bad row.
    added, updates, drawn = [], {}, route_lengths.drawn_km(edit, set(line_ids))
    for (line_id, key), place in first.items():
        figures = {column: values[column][place] for column in ("length_km", "customers")}
        if zone_id := ids.get((line_id, key)):
            updates[zone_id] = {name: value for name, value in figures.items() if value is not None}
        else:
            figures["length_km"] = figures["length_km"] or drawn.get((line_id, key)) or None
            added.append({"line_id": line_id, "name": values["zone"][place], "key": key, **figures})
    edit.insert_many(t.zones, added)
    result.imported, result.updated = len(added), edit.update(t.zones, updates)
    result.duplicates = len(first) - result.imported - result.updated
    if overlong := _overlong(edit.connection, set(line_ids)):
        result.notes.append(
            f"The zones of {some_of(overlong)} are longer together than the line. Check the unit, "
            "and that no zone's length includes the zones below it."
        )


def _overlong(connection: sa.Connection, line_ids: set[int]) -> list[str]:
    listed_km: dict[int, float] = defaultdict(float)
    for zone in records.load(connection, ListedZone):
        listed_km[zone.line_id] += zone.length_km or 0
    return [
        line.name
        for line in records.load(connection, Line)
        if line.id in line_ids and line.length_km
        if listed_km[line.id] > (1 + _DIFFERS) * line.length_km
    ]


STORES = {NETWORK: _store_network, ZONES: _store_zones}
