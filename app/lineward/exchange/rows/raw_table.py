"""The cells of a table's rows, by field: joined, filled from above, and filtered."""

import re
from collections.abc import Iterator, Sequence
from dataclasses import dataclass
from itertools import compress, islice, pairwise
from operator import itemgetter
from typing import Any

from lineward.exchange.layout.columns import column_index
from lineward.exchange.layout.table_layout import Layout
from lineward.exchange.layout.void_rows import void_rows
from lineward.exchange.options import LOG, MOST_ROWS, ImportOptions, too_large
from lineward.exchange.values.cells import hint, text_of, with_digits
from lineward.exchange.values.moments import shape_of
from lineward.support.errors import Progress
from lineward.support.text.formats import count
from lineward.support.text.names import name_key

_DITTO_MARKS = ('"', "''", "〃", "-//-", "„", "»")
_MOST_OTHER_DATES = 20_000


@dataclass(frozen=True)
class RawTable:
    """The mapped cells of the rows that pass the filter, by field. Rows are known by position.

    `left_out` has the layout's watched columns, by header.
    `misshapen` gives the reason for each row whose cells cannot be trusted.
    `dated_from_above` lists the rows whose blank day was taken from the row above.
    `unfiltered_dates` holds date cells of the other rows, which still show the order of dates.
    `headings` has the text of each row with one cell of words, by its number in the file.
    `districts` stand apart from the `cells`, since they have no say in what a row is.
    """

    numbers: list[int]
    cells: dict[str, Sequence[Any]]
    left_out: dict[str, Sequence[Any]]
    misshapen: dict[int, str]
    dated_from_above: list[int]
    unfiltered_dates: set[Any]
    notes: list[str]
    headings: dict[int, str]
    districts: Sequence[Any]


def read_table(layout: Layout, options: ImportOptions, progress: Progress) -> RawTable:
    """Read the cells. A row takes its day or line from the one above before any filtering."""
    tests = row_filter(layout, options)
    sources = [source for index in layout.mapping.values() for source in layout.sources(index)]
    watched = layout.watched if options.target == LOG else ()
    numbers, columns, misshapen = _read_columns(layout, [*sources, *watched, *tests, 0], progress)
    cells = {field: _column(layout, columns, index) for field, index in layout.mapping.items()}
    districts = _without_dittos(cells.pop("district", ()))
    left_out = {layout.names[index]: columns[index] for index in watched}
    headings = _headings(layout, numbers, columns) if "start" in layout.mapping else {}
    from_above = _fill_from_above(cells) if "start" in cells and not layout.is_own_export else []
    table = RawTable(
        numbers, cells, left_out, misshapen, from_above, set(), [], headings, districts
    )
    if tests:
        passes = [passing(columns[index], keys) for index, keys in tests.items()]
        kept = list(map(all, zip(*passes, strict=True)))
        filled = map(any, zip(*columns.values(), strict=True))
        dropped = sum(
            is_filled and not is_kept for is_filled, is_kept in zip(filled, kept, strict=True)
        )
        table = _only(table, kept)
        if dropped:
            table.notes.append(f"The row filter left out {count(dropped, 'row')}.")
    void, notes = void_rows(table.left_out, _remarks(layout, table), options)
    table.notes.extend(notes)
    if not void:
        return table
    return _only(table, [place not in void for place in range(len(table.numbers))])


def _remarks(layout: Layout, table: RawTable) -> dict[str, Sequence[Any]]:
    """Return a log's columns of free text, by header."""
    if "start" not in table.cells or layout.is_own_export:
        return {}
    return {
        layout.columns[key]: table.cells[key] for key in ("notes", "cause") if key in table.cells
    }


def _headings(
    layout: Layout, numbers: Sequence[int], columns: dict[int, Sequence[Any]]
) -> dict[int, str]:
    """Find the headings by row. One stands in the first column, or the line's or the start's."""
    keys = [key for key in ("line", "date", "start") if key in layout.mapping]
    leading = {0, *(layout.sources(layout.mapping[key])[0] for key in keys)}
    gaps = {
        place
        for index in (leading if len(leading) > 1 else columns)
        if "" in columns[index]
        for place, cell in enumerate(columns[index])
        if cell == ""
    }
    headings, start = {}, columns[layout.sources(layout.mapping["start"])[0]]
    for place in gaps:
        if not isinstance(start[place], str) or start[place][:1].isdigit():
            continue
        filled = [(at, text) for at, column in columns.items() if (text := text_of(column[place]))]
        if len(filled) == 1 and filled[0][0] in leading:
            headings[numbers[place]] = filled[0][1]
    return headings


def _read_columns(
    layout: Layout, wanted: Sequence[int], progress: Progress
) -> tuple[list[int], dict[int, Sequence[Any]], dict[int, str]]:
    """Return the rows' numbers, the wanted columns by their place, and the misshapen rows."""
    width, wanted = len(layout.header.names), list(dict.fromkeys(wanted))
    pick = itemgetter(*wanted, 0)
    numbers: list[int] = []
    picked, misshapen, short = [], {}, []
    for number, row in _numbered(layout, progress):
        if len(row) != width:
            if not any(map(text_of, row)):
                continue
            if any(map(text_of, row[width:])):
                misshapen[len(numbers)] = (
                    f"The row has {len(row)} cells under {width} headers, so its cells may have "
                    "shifted. Put quotation marks around text that holds the separator."
                )
            elif len(row) < width:
                short.append(len(numbers))
                row = row + [""] * (width - len(row))
        numbers.append(number)
        picked.append(pick(row))
    if short == [len(numbers) - 1] and len(numbers) > 5:
        misshapen[short[0]] = "The last row is shorter than all others, so the file may be cut off."
    columns = list(zip(*picked, strict=True)) or [()] * len(wanted)
    return numbers, dict(zip(wanted, columns, strict=False)), misshapen


def _column(layout: Layout, columns: dict[int, Sequence[Any]], index: int) -> Sequence[Any]:
    join = layout.joins.get(index)
    return join.cells([columns[source] for source in join.columns]) if join else columns[index]


def _fill_from_above(cells: dict[str, Sequence[Any]]) -> list[int]:
    """Fill ditto marks and blank days from above, and return the rows whose day was blank.

    Ditto marks always mean "as above". A blank day does if the log never repeats a day instead.
    """
    day_field = "date" if "date" in cells else "start"
    for field in cells.keys() & {"line", "date"}:
        cells[field] = _without_dittos(cells[field])
    days = cells[day_field]
    if "" not in days or (day_field == "start" and shape_of(with_digits(days[:400])) != "day"):
        return []
    beside = cells["start"] if day_field == "date" else cells.get("line", days)
    is_blank = [day == "" and bool(text_of(cell)) for day, cell in zip(days, beside, strict=True)]
    repeats = sum(above == day != "" for above, day in pairwise(days))
    if 10 * repeats > sum(is_blank) or (day_field == "start" and sum(is_blank) < 2):
        return []
    cells[day_field] = _filled(days, is_blank)
    return list(compress(range(len(days)), is_blank))


def _without_dittos(column: Sequence[Any]) -> Sequence[Any]:
    dittos = {c for c in set(column) if text_of(c) in _DITTO_MARKS or hint(c) == "ditto"}
    return _filled(column, [cell in dittos for cell in column]) if dittos else column


def _filled(column: Sequence[Any], takes_above: Sequence[bool]) -> list[Any]:
    filled, above = [], ""
    for cell, takes in zip(column, takes_above, strict=True):
        if cell != "" and not takes:
            above = cell
        filled.append(above if takes else cell)
    return filled


def row_filter(layout: Layout, options: ImportOptions) -> dict[int, set[str]]:
    """Return the keys of the values that pass, for each column that is filtered."""
    tests: dict[int, set[str]] = {}
    for column, value in options.where:
        tests.setdefault(column_index(layout.header.names, column), set()).add(_filter_key(value))
    return tests


def passing(column: Sequence[Any], kept: set[str]) -> list[bool]:
    passes = {cell: _filter_key(cell) in kept for cell in set(column)}
    return [passes[cell] for cell in column]


def _only(table: RawTable, kept: Sequence[bool]) -> RawTable:
    new_place = {old: new for new, old in enumerate(compress(range(len(kept)), kept))}
    days = table.cells.get("date", table.cells.get("start", ()))
    other_dates = (day for day, is_kept in zip(days, kept, strict=False) if not is_kept)
    return RawTable(
        numbers=list(compress(table.numbers, kept)),
        cells={key: list(compress(column, kept)) for key, column in table.cells.items()},
        left_out={key: list(compress(column, kept)) for key, column in table.left_out.items()},
        misshapen={new_place[at]: why for at, why in table.misshapen.items() if at in new_place},
        dated_from_above=[new_place[at] for at in table.dated_from_above if at in new_place],
        unfiltered_dates=table.unfiltered_dates | set(islice(other_dates, _MOST_OTHER_DATES)),
        notes=table.notes,
        headings=table.headings,
        districts=list(compress(table.districts, kept)),
    )


def _filter_key(cell: Any) -> str:
    """Return a key that ignores case and spaces, and is the same for 110 and 110.0."""
    return re.sub(r"^(\d+)\.0+$", r"\1", name_key(text_of(cell)))


def _numbered(layout: Layout, progress: Progress) -> Iterator[tuple[int, list[Any]]]:
    rows = enumerate(layout.sheet.rows(), 1)
    for number, row in islice(rows, layout.header.row, None):
        if not number % 20_000:
            progress(0.3 * number / (number + 200_000), f"Reading row {number:,}")
            if number > MOST_ROWS + layout.header.row:
                raise too_large(f"{layout.sheet.name} has too many rows")
        yield number, row
