"""An import in words."""

from collections.abc import Sequence
from itertools import islice

import numpy as np

from lineward.domain.log.findings import SIMILAR_LINES, Finding
from lineward.domain.register.network import DEVICE_NAMES
from lineward.exchange.layout.table_layout import Layout
from lineward.exchange.options import ACTIONS, FIELD_LABELS, LOG, NETWORK, ROUTES, ZONES
from lineward.exchange.rows.joining import parts_of, sourced
from lineward.exchange.rows.reader import Reading, Rejected
from lineward.exchange.rows.route_reader import RouteReading
from lineward.exchange.values.cells import text_of
from lineward.services.imports.importing import Imported, may_skip_rows
from lineward.support.clock import from_seconds
from lineward.support.document import Block, Table, Text
from lineward.support.geo import Polylines, box_of, on_sheet, position_text
from lineward.support.maps import Look, Map
from lineward.support.palette import LIGHT
from lineward.support.text.advice import advice
from lineward.support.text.formats import count, number
from lineward.views.interruptions.findings import message

_SHOWN = 200
_MOST_FINDINGS = 8
_UNITS = {
    "duration_min": "Minutes",
    "energy_kwh": "kWh",
    "voltage_kv": "kV",
    "length_km": "km",
    "power_mw": "MW",
    "load_kw": "kW",
    "failure_rate": "Faults a year",
    "repair_hours": "Hours to repair",
    "latitude": "Latitude",
    "longitude": "Longitude",
}
_ROWS_ON_LINES = {LOG: "record", NETWORK: "new section", ZONES: "new zone", ROUTES: "new span"}


def outcome_sentence(done: Imported, target: str) -> str:
    what = count(done.imported, "new action" if target == ACTIONS else "new line")
    if noun := _ROWS_ON_LINES.get(target):
        what = (
            f"{count(done.imported, noun)} on {count(done.lines, 'line')} "
            f"({number(done.new_lines)} new)"
        )
    rest = (
        f"{number(done.updated)} updated, {count(done.duplicates, 'duplicate')}, "
        f"{count(len(done.rejected), 'bad row')}"
    )
    if target == NETWORK:
        rest = (
            f"{number(done.updated)} updated, {number(done.duplicates)} unchanged, "
            f"{number(done.removed)} removed"
        )
    if target == ROUTES:
        rest = (
            f"{number(done.updated)} in place of earlier routes, {number(done.duplicates)} "
            f"unchanged, {count(len(done.rejected), 'bad row')}"
        )
    return f"Imported {what}; {rest}." if done.saved else f"Would import {what}; {rest}."


def notes_on(done: Imported) -> list[str]:
    """Return an import's notes and first findings, less those on names that a note has already."""

    def is_told(one: Finding) -> bool:
        return one.kind == SIMILAR_LINES and one.line in done.twin_names

    if not done.findings:
        return done.notes
    said = [message(one) for one in done.findings if not is_told(one)][:_MOST_FINDINGS]
    where = advice(window="the Overview", command="`lineward check`")
    total = count(len(done.findings), "thing")
    closing = f"After the import, {where} lists {total} to check in the log, with remedies."
    return [*done.notes, *said, closing]


def status(reading: Reading) -> str:
    bad = f"; {count(len(reading.rejected), 'bad row')} (see Check)" if reading.rejected else ""
    tables = len(parts_of(reading))
    read = f"read from {tables} tables" if tables > 1 else "read"
    lines = count(len(reading.words["line"]), "line")
    said = f"{count(len(reading.rows), 'row')} {read}, on {lines}{bad}."
    if reading.options.target == NETWORK and not bad:
        said += " Any other sections of a line that is named here will be removed."
    if reading.options.target == ROUTES and not bad:
        said += " They take the place of any route that those lines have."
    return said


def raw_preview(layout: Layout) -> Table:
    """Return the first rows as the file has them."""
    width = len(layout.header.names)
    rows = [[*map(text_of, row), *[""] * width][:width] for row in layout.sample[:_SHOWN]]
    return Table("", layout.header.names, rows)


def preview(reading: Reading) -> Table:
    """Return the first rows as they will be stored."""
    values = {key: column[:_SHOWN] for key, column in reading.values.items()}
    if reading.options.target == LOG:
        flags = zip(values["planned"], values.pop("renewal"), strict=True)
        values["kind"] = ["Renewal" if r else "Planned" if p else "Unplanned" for p, r in flags]
        values["start"] = [from_seconds(seconds) for seconds in values["start"]]
        values["end"] = ["still out" if s is None else from_seconds(s) for s in values["end"]]
        values["expected_end"] = [s and from_seconds(s) for s in values["expected_end"]]
    if reading.options.target == NETWORK:
        values["device"] = [DEVICE_NAMES.get(device, "") for device in values["device"]]
        values["proposed"] = ["Yes" if proposed else "" for proposed in values["proposed"]]
    labels = FIELD_LABELS[reading.options.target] | _UNITS
    shown = [key for key in labels if any(c not in (None, "") for c in values.get(key, ()))]
    headers, columns = [labels[key] for key in shown], [values[key] for key in shown]
    if len(parts := parts_of(reading)) > 1:
        sources = (part.layout.sheet.source for part in parts for _ in part.rows)
        headers, columns = [*headers, "Table"], [*columns, list(islice(sources, _SHOWN))]
    rows = zip(map(str, reading.rows), *columns, strict=False)
    return Table("", ["Row", *headers], list(rows)[:_SHOWN], digits=5)


def bad_rows(title: str, rejected: Sequence[Rejected], several: bool) -> Table:
    """Tabulate the bad rows. Where `several` tables were read, each row names its own."""
    first = 0 if several else 1
    rows = [(bad.source, str(bad.row), bad.column, bad.cell, bad.reason) for bad in rejected]
    headers = ("Table", "Row", "Column", "Cell", "Reason")
    return Table(title, headers[first:], [row[first:] for row in rows], name="bad-rows")


def _columns_taken(reading: Reading) -> str:
    labels, layout = FIELD_LABELS[reading.options.target], reading.layout
    taken = "; ".join(f"{labels[field]} from {name}" for field, name in layout.columns.items())
    return f"{taken}. Left out: {', '.join(layout.left_out) or 'no column'}."


def check(reading: Reading, done: Imported | None) -> list[Block]:
    """Say what the import would do, with every warning about it and the rows that it refuses."""
    parts = parts_of(reading)
    lead = outcome_sentence(done, reading.options.target) if done else status(reading)
    if is_stopped := bool(reading.rejected) and not may_skip_rows(reading):
        lead = (
            f"Nothing can be imported, because of {count(len(reading.rejected), 'bad row')}. Mend "
            "the file: a network goes in whole, or not at all."
        )
    blocks: list[Block] = [Text(lead, "answer", "outcome")]
    if is_stopped:  # The table cuts a long reason short, and its remedy comes last.
        blocks.append(Text(f"Row {reading.rejected[0].row}: {reading.rejected[0].reason}"))
    if reading.rejected:
        blocks.append(bad_rows("Bad rows", reading.rejected, len(parts) > 1))
    blocks += [Text(note, name="note") for note in (notes_on(done) if done else reading.notes)]
    taken = [[_columns_taken(part)] for part in parts]
    said = sourced(parts, taken) if len(parts) > 1 else taken[0]
    return [*blocks, *(Text(text, "note") for text in said)]


def routes_map(reading: Reading) -> Map | None:
    """Return a map of the routes that were read, with neighbouring lines in different colours."""
    parts = [part for part in parts_of(reading) if isinstance(part, RouteReading) and part.rows]
    if not parts:
        return None
    numbers = {name: number for number, name in enumerate(reading.words["line"])}
    line = np.concatenate(
        [np.array([numbers[n] for n in p.values["line"]])[p.place] for p in parts]
    )
    spans = Polylines.joined([part.spans for part in parts])
    drawn = Polylines(on_sheet(spans.points, spans.points[0, 0]), spans.sizes)
    return Map(
        f"Around {position_text(parts[0].middle, 2)}",
        "",
        "",
        (),
        spans=drawn,
        stretch=line,
        look=np.arange(len(numbers)) % len(LIGHT.series),
        looks=[Look("", 1, colour) for colour in LIGHT.series],
        names=list(numbers),
        centres=drawn.centres(line, len(numbers)),
        order=range(len(numbers)),
        frame=box_of(drawn.points),
    )
