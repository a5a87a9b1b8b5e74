"""Reading the tables of an import, on shared evidence, into one reading."""

from collections import Counter
from collections.abc import Callable, Iterable, Sequence
from dataclasses import dataclass, field, replace
from zoneinfo import ZoneInfo

from lineward.exchange.files.sheets import about
from lineward.exchange.layout.columns import TEXT_FIELDS, column_index
from lineward.exchange.layout.table_layout import Layout
from lineward.exchange.layout.tables import ImportTable, Tables
from lineward.exchange.options import (
    LOG,
    MOST_ROWS,
    REGISTER,
    ROUTES,
    ImportOptions,
    QuestionError,
    too_large,
)
from lineward.exchange.rows.log_reader import read_log
from lineward.exchange.rows.network_reader import read_network_table
from lineward.exchange.rows.reader import Reading
from lineward.exchange.rows.register_reader import read_register
from lineward.exchange.rows.route_reader import read_routes
from lineward.exchange.rows.totals import pass_over_totals
from lineward.exchange.values import cells
from lineward.exchange.values.date_order import ORDER_NAMES, OrderQuestionError, settle_order
from lineward.support.errors import LinewardError, Progress

_SUMMED = ("customers", "customer_minutes", "energy_kwh", "cost")
_NAMED = 5


@dataclass
class Joined(Reading):
    """The rows of several readings, one after another. `layout` is the first one's."""

    parts: list[Reading] = field(default_factory=list)


def parts_of(reading: Reading) -> list[Reading]:
    return reading.parts if isinstance(reading, Joined) else [reading]


class _EmptyError(LinewardError):
    pass


def read_one(
    layout: Layout, options: ImportOptions, zone: ZoneInfo | None, progress: Progress
) -> Reading:
    layout, sheet = replace(layout, mapping=dict(layout.mapping)), layout.sheet
    if sheet.problem:
        raise LinewardError(sheet.problem)
    if options.target == LOG:
        reading = read_log(layout, options, zone, progress)
    elif options.target == REGISTER:
        reading = read_register(layout, options, progress)
    elif options.target == ROUTES:
        reading = read_routes(layout, options, progress)
    else:
        reading = read_network_table(layout, options, progress)
    if options.target in (LOG, REGISTER):
        pass_over_totals(reading)
    reading.notes += [*sheet.notes, *_merged_notes(reading)]
    reading.rejected = [replace(bad, source=sheet.source) for bad in reading.rejected]
    if not reading.rows and not reading.rejected:
        why = "There are no records in it"
        for name, _ in options.where[:1]:
            index = column_index(layout.header.names, name)
            seen = sorted({cells.text_of(row[index]) for row in layout.sample if index < len(row)})
            why = f"No row passes the row filter; {name} holds such values as {', '.join(seen[:6])}"
        raise _EmptyError(f"Nothing to import from {sheet.name}. {why}. Check the file.")
    return reading


def _merged_notes(reading: Reading) -> list[str]:
    layout, notes = reading.layout, []
    blocks = [block for block in layout.sheet.filled_down if block.top >= layout.header.row]
    for key, index in layout.mapping.items():
        if names := [block.name for block in sorted(blocks) if block.left == index]:
            more = f" and {len(names) - _NAMED:,} more" if len(names) > _NAMED else ""
            notes.append(
                f'Merged cells under "{layout.columns[key]}" are filled down, from '
                f"{', '.join(names[:_NAMED])}{more}."
            )
            if key in _SUMMED:
                notes[-1] += (
                    " Each row then counts the whole number. If it is for those rows together, "
                    "sums will be too high: unmerge the cells, and give each row its own part."
                )
    return notes


def read_tables(
    tables: Tables, options: ImportOptions, zone: ZoneInfo | None, progress: Progress
) -> Reading:
    """Read one table into a plain `Reading`, or several into a `Joined` one."""
    if not tables.named:
        reading = read_one(tables.found[0].layout, tables.found[0].options, zone, progress)
        reading.notes += tables.notes
        return reading
    notes, empty = list(tables.notes), []

    def read(table: ImportTable) -> Reading | None:
        try:
            try:
                return read_one(table.layout, table.options, zone, progress)
            except QuestionError as error:
                if error.option != "decimal" or not (mark := _shared_decimal(tables.found)):
                    raise
                return read_one(table.layout, replace(table.options, decimal=mark), zone, progress)
        except _EmptyError as error:
            empty.append(error)
            notes.append(f"{table.layout.sheet.source} has no rows to take, and is passed over.")
            return None
        except LinewardError as error:
            raise about(table.layout.sheet.source, error) from None

    parts, order = _in_one_order(tables.found, read)
    if not parts:
        raise empty[0]
    if sum(len(part.rows) for part in parts) > MOST_ROWS:
        raise too_large("The tables together have too many rows")
    notes += [f"Dates are read {ORDER_NAMES[order]} in every table."] if order else []
    return _joined(parts, options, notes)


def _shared_decimal(tables: Iterable[ImportTable]) -> str:
    """Return the one decimal mark that the tables' numbers prove, if there is one."""
    marks: set[str] = set()
    for layout in (table.layout for table in tables):
        other = (*TEXT_FIELDS, "start", "end", "date", "end_date")
        places = [index for key, index in layout.mapping.items() if key not in other]
        rows = layout.sheet.rows()
        marks |= cells.decimal_marks({row[i] for row in rows for i in places if i < len(row)})
    return marks.pop() if len(marks) == 1 else ""


def _in_one_order(
    tables: Sequence[ImportTable], read: Callable[[ImportTable], Reading | None]
) -> tuple[list[Reading], str]:
    """Read each table, and then again those whose dates the others settle or overrule."""
    readings: dict[int, Reading | None] = {}
    seen: dict[str, dict[str, int]] = {}
    sources: dict[str, str] = {}
    for place, table in enumerate(tables):
        try:
            reading = readings[place] = read(table)
            dates = reading.dates_seen if reading else {}
        except OrderQuestionError as error:
            dates = error.seen
        seen |= dates
        sources |= dict.fromkeys(dates, table.layout.sheet.source)
    order = settle_order(seen, sources)
    for place, table in enumerate(tables):
        first = readings.get(place)
        if place not in readings or (first and settle_order(first.dates_seen) not in ("", order)):
            readings[place] = read(replace(table, options=replace(table.options, date_order=order)))
    return [reading for _, reading in sorted(readings.items()) if reading], order


def _joined(parts: list[Reading], options: ImportOptions, notes: list[str]) -> Joined:
    whole = Joined(parts[0].layout, options, notes=notes, parts=parts)
    for key in dict.fromkeys(key for part in parts for key in part.values):
        whole.values[key] = []
        for part in parts:
            whole.values[key] += part.values.get(key) or [None] * len(part.rows)
    words: dict[str, Counter[str]] = {}
    for part in parts:
        whole.rows += part.rows
        whole.rejected += part.rejected
        for key, counts in part.words.items():
            words.setdefault(key, Counter()).update(counts)
    whole.words = {key: dict(counts.most_common()) for key, counts in words.items()}
    own = [[note for note in part.notes if not note.startswith("Dates are read")] for part in parts]
    whole.notes += sourced(parts, own)
    return whole


def sourced(parts: Sequence[Reading], notes: Sequence[Sequence[str]]) -> list[str]:
    """Return the parts' notes, each said once, after the names of the tables that it is about."""
    where: dict[str, list[str]] = {}
    for part, own in zip(parts, notes, strict=True):
        for note in dict.fromkeys(own):
            where.setdefault(note, []).append(part.layout.sheet.source)
    return [
        f"{'Every table' if len(names) == len(parts) > _NAMED else '; '.join(names)}: {note}"
        for note, names in where.items()
    ]
