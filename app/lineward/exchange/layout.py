"""Finding the table in a file: its sheet, its header, its columns, and the rows that hold data."""

import re
from collections.abc import Iterator, Sequence
from dataclasses import dataclass
from itertools import islice
from operator import itemgetter
from typing import Any

from lineward.exchange.cells import text_of
from lineward.exchange.columns import Columns, column_index
from lineward.exchange.headers import Header, find_header
from lineward.exchange.moments import is_dated
from lineward.exchange.options import LOG, MOST_ROWS, ImportOptions, QuestionError, too_large
from lineward.exchange.recognising import recognise
from lineward.exchange.sheets import Sheet
from lineward.support.errors import LinewardError, Progress
from lineward.support.text.advice import advice
from lineward.support.text.names import did_you_mean, name_key

_SAMPLE_ROWS = 400


@dataclass(frozen=True)
class Layout:
    """`question` is set when a required column is in doubt; the rest can still be shown."""

    sheet: Sheet
    header: Header
    mapping: dict[str, int]
    sample: list[list[Any]]
    notes: list[str]
    question: QuestionError | None
    numbered_rows: bool
    """Whether the references only number the rows of this file."""

    @property
    def columns(self) -> dict[str, str]:
        return {field: self.header.names[index] for field, index in self.mapping.items()}

    @property
    def left_out(self) -> list[str]:
        taken = self.mapping.values()
        return [name for index, name in enumerate(self.header.names) if index not in taken]


def find_layout(sheets: Sequence[Sheet], options: ImportOptions) -> Layout:
    """The one sheet that holds the table. Asks where several do."""
    names = [sheet.name for sheet in sheets]
    if options.sheet and not (sheets and sheets[0].separator):
        sheets = [sheet for sheet in sheets if name_key(sheet.name) == name_key(options.sheet)]
        if not sheets:
            raise LinewardError(
                f'There is no sheet named "{options.sheet}".{did_you_mean(options.sheet, names)} '
                f"The sheets are: {', '.join(names)}."
            )
    found, errors = [], []
    for sheet in sheets:
        try:
            found.append(_layout(sheet, options))
        except LinewardError as error:
            errors.append(error)
    if not found:
        named = [error for error in errors if not isinstance(error, _NoTableError)]
        raise (named or errors or [LinewardError("The workbook is empty. Choose another file.")])[0]
    # A sheet that names its lines and holds dates is a rival, even if its start is in doubt.
    whole = [
        one
        for one in found
        if one.question is None or (options.target == LOG and "line" in one.mapping)
    ]
    if len(whole) > 1:
        raise QuestionError(
            "More than one sheet holds a table to import; each is imported on its own.",
            "--sheet",
            "sheet",
            [
                (one.sheet.name, f"{one.sheet.name}: {', '.join(one.columns.values())}")
                for one in whole
            ],
        )
    return whole[0] if whole else max(found, key=lambda layout: len(layout.mapping))


class _NoTableError(LinewardError):
    pass


def _layout(sheet: Sheet, options: ImportOptions) -> Layout:
    where = advice(window="in step 1", command="with --header-row")
    if options.header_row is not None and not 1 <= options.header_row <= 10_000:
        raise LinewardError(f"The header's row must be from 1 to 10,000. Name another {where}.")
    rows = list(islice(sheet.rows(), _SAMPLE_ROWS + (options.header_row or 0)))
    header = find_header(rows, list(options.columns.values()), options.header_row)
    sample = [row for row in rows[header.row :] if any(map(text_of, row))] if header else []
    if header is None or not sample:
        raise _NoTableError(
            f"{sheet.name} has no table: it needs a header row with rows under it. "
            f"Check the file, or name the header's row {where}."
        )
    data = [row for row in sample if not is_column_numbers(row)] or sample
    found = Columns(header.names, data, options)
    recognise(found)
    if options.target == LOG and "start" not in found.mapping:
        dated = any(is_dated(cell) for row in data[:20] for cell in row[:100])
        if not dated:
            raise _NoTableError(
                f"{sheet.name} is not a log: no column holds dates. A log needs a line and a start "
                + advice(
                    window="in each row. If this is a list of lines, say so in step 1.",
                    command="in each row (name them with --map). To import a list of lines, add "
                    "--register, or for a list of actions, --actions.",
                )
            )
    reference = found.mapping.get("reference")
    counted = (
        reference is not None
        and header.names[reference] != "reference"
        and found.is_counter(reference)
    )
    return Layout(sheet, header, found.mapping, sample, found.notes, found.question, counted)


def is_column_numbers(row: Sequence[Any]) -> bool:
    texts = [text.strip("()[].") for text in map(text_of, row) if text]
    return len(texts) > 1 and texts in ([str(n + k) for n in range(len(texts))] for k in (0, 1))


@dataclass(frozen=True)
class RawTable:
    """The mapped cells of the rows that pass the filter, by field.

    `misshapen` gives the reason for each row, by position, whose cells cannot be trusted.
    `unfiltered_dates` holds date cells of the other rows, which still show the order of dates.
    """

    numbers: list[int]
    cells: dict[str, Sequence[Any]]
    misshapen: dict[int, str]
    filtered_out: int
    unfiltered_dates: set[Any]


def read_table(layout: Layout, options: ImportOptions, progress: Progress) -> RawTable:
    names = layout.header.names
    width = len(names)
    tests: dict[int, set[str]] = {}
    for column, value in options.where:
        tests.setdefault(column_index(names, column), set()).add(_filter_key(value))
    pick = itemgetter(*layout.mapping.values(), 0)
    dated = layout.mapping.get("date", layout.mapping.get("start", 0))
    numbers: list[int] = []
    other_dates: set[Any] = set()
    picked, misshapen, short, filtered_out = [], {}, [], 0
    for number, row in _numbered(layout, progress):
        if len(row) != width:
            if not any(map(text_of, row)):
                continue
            if any(map(text_of, row[width:])):
                misshapen[number] = (
                    f"The row has {len(row)} cells under {width} headers, so its cells may have "
                    "shifted. Put quotation marks around text that holds the separator."
                )
            elif len(row) < width:
                short.append(number)
                row = row + [""] * (width - len(row))
        if tests and not all(_filter_key(row[i]) in kept for i, kept in tests.items()):
            filtered_out += any(map(text_of, row))
            if len(other_dates) < 20_000:
                other_dates.add(row[dated])
            continue
        numbers.append(number)
        picked.append(pick(row))
    if short and short == numbers[-1:] and len(numbers) > 5:
        misshapen[short[0]] = "The last row is shorter than all others, so the file may be cut off."
    columns = list(zip(*picked, strict=True)) or [()] * len(layout.mapping)
    at = {number: place for place, number in enumerate(numbers)} if misshapen else {}
    return RawTable(
        numbers,
        dict(zip(layout.mapping, columns, strict=False)),
        {at[number]: reason for number, reason in misshapen.items() if number in at},
        filtered_out,
        other_dates,
    )


def _filter_key(cell: Any) -> str:
    """Equal for values that differ only in case or spaces, or as 110 does from 110.0."""
    return re.sub(r"^(\d+)\.0+$", r"\1", name_key(text_of(cell)))


def _numbered(layout: Layout, progress: Progress) -> Iterator[tuple[int, list[Any]]]:
    rows = enumerate(layout.sheet.rows(), 1)
    for number, row in islice(rows, layout.header.row, None):
        if not number % 20_000:
            progress(0.3 * number / (number + 200_000), f"Reading row {number:,}")
            if number > MOST_ROWS + layout.header.row:
                raise too_large(f"{layout.sheet.name} has too many rows")
        yield number, row
