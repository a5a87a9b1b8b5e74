"""A line's zones ranked, and the fleet's worst."""

from collections.abc import Sequence

from lineward.analysis.fleet.provenance import data_notes
from lineward.analysis.fleet.zoning.outlook import ZoneForecast, ZoneOutlook
from lineward.domain.register.causes import FAMILIES
from lineward.domain.register.network import REST, JobZone
from lineward.support.document import LINE_HEADING, Block, Cell, Document, Table, Text
from lineward.support.text.advice import Advised
from lineward.support.text.formats import count, number, percent, rounded
from lineward.views import wording
from lineward.views.colours import family_stack
from lineward.views.notes.words import paragraph
from lineward.views.zone_words import zone_words

_WORST_SHOWN = 10
_METHOD = (
    "The line's forecast is shared among its zones: by length, and then by the records of the "
    "device that tripped, with their luck taken off. Each zone has its own customers and minutes "
    "in a fault. The zones add up to the line."
)
_EMPTY = Advised(
    "Nothing is known of where on this line its failures come.",
    "Name the device that tripped in its records, or import a list of its zones or a table of its "
    "sections.",
)
_NO_ZONES = Advised(
    "No line has known zones.",
    "Import a log with a column named device, a list of zones or a table of sections.",
)
_TOO_SHORT = "The records are too few to say what each zone can expect."


def _name(row: ZoneForecast) -> str:
    return zone_words(JobZone(row.zone))


def _whole(value: float | None) -> int | None:
    return None if value is None else round(rounded(value))


def _table(outlook: ZoneOutlook, title: str, rows: Sequence[ZoneForecast], *, lines: bool) -> Table:
    columns: dict[str, Sequence[Cell]] = {
        LINE_HEADING: [row.line if lines else None for row in rows],
        "Zone": [_name(row).capitalize() if row.zone == REST else row.zone for row in rows],
        "Length (km)": [row.length_km for row in rows],
        "Length is": ["estimated" if row.is_estimated and row.length_km else "" for row in rows],
        "Faults on record": [None if row.zone == REST else row.recorded_failures for row in rows],
        "Customers in a fault": [row.customers and round(row.customers) for row in rows],
    }
    if not outlook.is_too_short:
        columns |= {
            "Minutes in a fault": [_whole(row.minutes) for row in rows],
            "Expected failures": [row.expected_failures for row in rows],
            "Expected customer-minutes": [_whole(row.customer_minutes) for row in rows],
            "Causes": [
                family_stack(dict(zip(FAMILIES, row.families.tolist(), strict=True)), 1)
                for row in rows
            ],
        }
    keys = [row.line_id if lines else row.zone for row in rows]
    return Table.of_columns(title, columns, keys=keys, name="zones")


def _notes(outlook: ZoneOutlook, rows: Sequence[ZoneForecast]) -> list[Text]:
    notes = []
    if any(row.zone == REST for row in rows):
        text = "The rest of a line is all that lies in no zone that the log or a list has named."
        notes.append(Text(text, "note", "rest"))
    if any(row.is_estimated and row.length_km for row in rows):
        text = Advised(
            "An estimated length is a rough one, from how often the zone trips.",
            "Import a list of zones, or the sections, to give the true lengths.",
        )
        notes.append(Text(text, "note", "estimated"))
    if outlook.unplaced:
        text = (
            f"Of the failures on record, {number(outlook.unplaced)} cannot be placed, for want of "
            "a known device. They are taken to lie where the others do."
        )
        notes.append(Text(text, "note", "unplaced"))
    return notes


def _measure(outlook: ZoneOutlook) -> str:
    return "customer-minutes" if outlook.has_minutes else "failures"


def _answer(outlook: ZoneOutlook) -> str:
    named = [row for row in outlook.rows if row.zone != REST]
    if outlook.is_too_short or not named:
        return _TOO_SHORT
    worst = named[0]
    if len(outlook.rows) == 1:
        return f"The whole line is one zone, {worst.zone}, so every fault trips the same device."
    share = f"{percent(outlook.share_of([worst]), 2)} of the line's expected {_measure(outlook)}"
    if len(named) == 1:
        return f"The one known zone, {worst.zone}, has {share}."
    length = percent(worst.length_share, 2)
    lead = f"The worst of {count(len(named), 'zone')} is {worst.zone}, with {share}"
    if worst.is_estimated:
        return f"{lead}, on an estimated {length} of its length."
    return f"{lead}, on {length} of its length."


def line_document(outlook: ZoneOutlook) -> Document:
    if not outlook.rows:
        return Document("Zones", [Text(_EMPTY, name="empty")])
    fleet, rows = outlook.fleet, outlook.rows
    blocks: list[Block] = [
        Text(_answer(outlook), "answer", "zones"),
        _table(outlook, "Each zone in the next year, the worst first", rows, lines=False),
        *_notes(outlook, rows),
    ]
    period = wording.period(fleet.history.as_of, fleet.history.as_of + outlook.days)
    data = paragraph(data_notes(fleet, [model.line for model in outlook.models]))
    return Document(f"Zones of {rows[0].line}", blocks, period, data, _METHOD)


def fleet_blocks(outlook: ZoneOutlook, *, every_zone: bool = False) -> list[Block]:
    """Return the worst zones of the lines that have any, or all of their zones."""
    if outlook.is_too_short or not outlook.rows:
        return [Text(_TOO_SHORT if outlook.rows else _NO_ZONES, name="empty")] if every_zone else []
    if every_zone:
        return [
            _table(outlook, "Each zone", outlook.rows, lines=True),
            *_notes(outlook, outlook.rows),
        ]
    worst = [row for row in outlook.rows if row.zone != REST][:_WORST_SHOWN]
    text = (
        f"Together, these have {percent(outlook.share_of(worst), 2)} of the expected "
        f"{_measure(outlook)} on the {count(len(outlook.models), 'line')} with known zones."
    )
    return [_table(outlook, "The worst zones", worst, lines=True), Text(text, "note", "zones")]
