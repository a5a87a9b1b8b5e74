"""Finding the table in a file: its sheet, its header, and which column is which field."""

from collections.abc import Mapping, Sequence
from dataclasses import dataclass, field
from itertools import islice
from typing import Any

from lineward.exchange.files.layers import FORMATS
from lineward.exchange.files.sheets import Sheet
from lineward.exchange.layout.columns import Columns
from lineward.exchange.layout.network_columns import NAMING, known_headers, require_own_kind
from lineward.exchange.layout.recognising import recognise
from lineward.exchange.layout.void_rows import names_void
from lineward.exchange.options import (
    LOG,
    OWN_HEADERS,
    ROUTES,
    ImportOptions,
    OtherTargetError,
    QuestionError,
)
from lineward.exchange.values.cells import text_of
from lineward.exchange.values.headers import Header, are_two_ends, find_header
from lineward.exchange.values.joins import Join
from lineward.exchange.values.moments import is_dated
from lineward.support.errors import LinewardError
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
    joins: Mapping[int, Join] = field(default_factory=dict)
    """The columns that are made of others. Those past the header's last have `joined_names`."""
    joined_names: Sequence[str] = ()
    watched: Sequence[int] = ()
    """The columns of words that are left out, but could bear on the result."""
    duration_unit: str = ""
    """As the user said, or as the other columns show."""

    @property
    def names(self) -> list[str]:
        return [*self.header.names, *self.joined_names]

    def sources(self, index: int) -> tuple[int, ...]:
        """Return the columns of the file that one column is read from."""
        return self.joins[index].columns if index in self.joins else (index,)

    @property
    def columns(self) -> dict[str, str]:
        return {key: self.names[index] for key, index in self.mapping.items()}

    @property
    def is_own_export(self) -> bool:
        """Return whether Lineward exported this table, so that its words mean what they say."""
        columns = self.columns
        return all(columns.get(key) == key for key in OWN_HEADERS)

    @property
    def left_out(self) -> list[str]:
        taken = {source for index in self.mapping.values() for source in self.sources(index)}
        return [name for index, name in enumerate(self.header.names) if index not in taken]


def find_layout(sheets: Sequence[Sheet], options: ImportOptions) -> Layout:
    """Find the one sheet that holds the table, and ask where several do."""
    names, noun = [sheet.name for sheet in sheets], sheets[0].noun if sheets else "sheet"
    if options.sheet and not (sheets and sheets[0].separator):
        sheets = [sheet for sheet in sheets if name_key(sheet.name) == name_key(options.sheet)]
        if not sheets:
            raise no_such_sheet(options.sheet, names, noun)
    found, errors = [], []
    for sheet in sheets:
        try:
            found.append(_layout(sheet, options))
        except LinewardError as error:
            errors.append(error)
    if not found:
        named = [error for error in errors if not isinstance(error, _NoTableError)]
        raise (named or errors or [LinewardError("The workbook is empty. Choose another file.")])[0]
    # A sheet that names its lines and holds dates is a candidate, even if its start is in doubt.
    whole = [
        one
        for one in found
        if one.question is None
        or one.sheet.layer
        or (options.target == LOG and "line" in one.mapping)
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


def no_such_sheet(name: str, names: Sequence[str], noun: str) -> LinewardError:
    return LinewardError(
        f'There is no {noun} named "{name}".{did_you_mean(name, names)} '
        f"The {noun}s are: {', '.join(names)}."
    )


class _NoTableError(LinewardError):
    pass


def _header(sheet: Sheet, options: ImportOptions) -> tuple[Header, list[list[Any]]]:
    """Return the header, and the first rows under it."""
    if sheet.layer and options.target != ROUTES:
        raise OtherTargetError(sheet.file, ROUTES)
    if sheet.layer:
        return Header(sheet.layer.fields, 0, 0), list(islice(sheet.rows(), _SAMPLE_ROWS))
    if options.target == ROUTES:
        raise LinewardError(f"{sheet.file or sheet.name} is no GIS file. Give routes as {FORMATS}.")
    where = advice(window="in step 1", command="with --header-row")
    if options.header_row is not None and not 1 <= options.header_row <= 10_000:
        raise LinewardError(f"The header's row must be from 1 to 10,000. Name another {where}.")
    rows = list(islice(sheet.rows(), _SAMPLE_ROWS + (options.header_row or 0)))
    of_names = options.target in NAMING
    known = [*options.columns.values(), *(known_headers(rows, options.target) if of_names else ())]
    header = find_header(rows, known, options.header_row, of_names=of_names)
    sample = [row for row in rows[header.row :] if any(map(text_of, row))] if header else []
    if header is None or not sample:
        raise _NoTableError(
            f"{sheet.name} has no table: it needs a header row with rows under it. "
            f"Check the file, or name the header's row {where}."
        )
    return header, sample


def _layout(sheet: Sheet, options: ImportOptions) -> Layout:
    header, sample = _header(sheet, options)
    data = [row for row in sample if not is_column_numbers(row)] or sample
    found = Columns(header.names, data, options)
    if not sheet.layer:
        require_own_kind(found, sheet.name)
    recognise(found)
    if options.target == LOG and "start" not in found.mapping:
        dated = any(is_dated(cell) for row in data[:20] for cell in row[:100])
        if not dated:
            raise _NoTableError(
                f"{sheet.name} is not a log: no column holds dates. A log needs a line and a start "
                + advice(
                    window="in each row. If this is a list of lines, say so in step 1.",
                    command="in each row (name them with --map). To import a list of lines, add "
                    "--register, or for a list of actions, --actions. There are also --network "
                    "and --zones.",
                )
            )
    reference = found.mapping.get("reference")
    counted = (
        reference is not None
        and found.names[reference] != "reference"
        and found.is_counter(reference)
    )
    return Layout(
        sheet=sheet,
        header=header,
        mapping=found.mapping,
        sample=sample,
        notes=found.notes,
        question=found.question,
        numbered_rows=counted,
        joins=found.joins,
        joined_names=found.names[found.width :],
        watched=[
            index for index in found.free() if index < found.width and _may_bear(found, index)
        ],
        duration_unit=found.duration_unit,
    )


def _may_bear(table: Columns, index: int) -> bool:
    """Return whether a column may bear on the result if it is left out.

    One that is blank at first may have values later. A code may stand for a place.
    """
    if table.senses(index).keys() & {"station", "status", "kind", "line"}:
        return True
    line = table.names[table.mapping["line"]] if "line" in table.mapping else ""
    name = table.names[index]
    if not table.values[index] or names_void(name) or are_two_ends(name, line):
        return True
    if table.is_numeric(index) and abs(index - table.mapping.get("line", -2)) == 1:
        return table.varies_on_a_line(index) is False
    return not table.is_numeric(index) and not is_dated(table.values[index][0])


def is_column_numbers(row: Sequence[Any]) -> bool:
    texts = [text.strip("()[].") for text in map(text_of, row) if text]
    return len(texts) > 1 and texts in ([str(n + k) for n in range(len(texts))] for k in (0, 1))
