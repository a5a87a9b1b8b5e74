"""Turning a table's cells into values, column by column, and listing the rows that will not go."""

from collections.abc import Callable, Iterable, Sequence
from dataclasses import dataclass, field
from typing import Any

from lineward.exchange.layout.columns import TEXT_FIELDS
from lineward.exchange.layout.table_layout import Layout
from lineward.exchange.options import ImportOptions, QuestionError
from lineward.exchange.rows.raw_table import read_table
from lineward.exchange.values import cells
from lineward.exchange.values.date_order import ORDER_NAMES, refuse_swapped, settle_order
from lineward.exchange.values.headers import is_unit
from lineward.exchange.values.meanings import order_in, unit_factor, without_unit
from lineward.exchange.values.moments import FRACTIONS, Moment, MomentReader, is_dated, number_style
from lineward.support.errors import InputError, Progress
from lineward.support.fields import Field
from lineward.support.text.formats import row_numbers, some_of
from lineward.support.text.names import name_key, plain_words, tidy
from lineward.support.text.vocabulary import meanings

_MOST_KILOVOLTS = 1_200
_LEAST_VOLTS = 100
"""In a column of volts, a smaller number can only be kV."""


@dataclass(frozen=True)
class Rejected:
    row: int
    column: str
    cell: str
    reason: str
    source: str = ""


@dataclass
class Reading:
    """A table as values. `values` has a list for each field, over the accepted `rows`.

    `words` counts the values met in the line, kind and cause columns, for the user to review.
    """

    layout: Layout
    options: ImportOptions
    rows: list[int] = field(default_factory=list)
    values: dict[str, list[Any]] = field(default_factory=dict)
    rejected: list[Rejected] = field(default_factory=list)
    notes: list[str] = field(default_factory=list)
    words: dict[str, dict[str, int]] = field(default_factory=dict)
    dates_seen: dict[str, dict[str, int]] = field(default_factory=dict)
    """What the order of day and month was settled from, for tables that are read together."""


_TEXT_FIELDS = ("line", "component", "cause", "reference", "action", "location", "crew", "device")


class Reader:
    """What reading a log and reading a register share. Rows are known by their position."""

    def __init__(self, layout: Layout, options: ImportOptions, progress: Progress) -> None:
        if layout.question:
            raise layout.question
        self.layout, self.options, self.progress = layout, options, progress
        self.table = read_table(layout, options, progress)
        self.cells = self.table.cells
        self.size = len(self.table.numbers)
        self.reading = Reading(layout, options, notes=[*layout.notes, *self.table.notes])
        self.problems: dict[int, tuple[str, str]] = {
            place: ("", reason) for place, reason in self.table.misshapen.items()
        }

    def note(self, text: str) -> None:
        self.reading.notes.append(text)

    def note_rows(self, places: Iterable[int], text: str) -> None:
        if numbers := [self.table.numbers[place] for place in places]:
            self.note(f"{text}: {row_numbers(numbers)}.")

    def refuse(self, place: int, key: str, reason: str) -> None:
        self.problems.setdefault(place, (key, reason))

    def column(self, key: str, read: Callable[[Any], Any], blank: Any = None) -> list[Any]:
        """Read each distinct cell of a field once. A cell that cannot be read refuses its rows."""
        if key not in self.cells:
            return [blank] * self.size
        self.progress(0.4, f"Reading the {key.replace('_', ' ')} column")
        # A workbook's cell may have become an error since the export, but a text file's has not.
        is_own_text = self.layout.is_own_export and self.layout.sheet.separator
        is_any_text = key == "notes" or (key in _TEXT_FIELDS and is_own_text)
        known, bad = {}, {}
        for cell in set(self.cells[key]):
            try:
                if cells.is_error(cell) and not is_any_text:
                    raise InputError(_error_reason(cell))
                known[cell] = read(cell)
            except cells.TwoReadingsError as error:
                raise self._decimal_question(str(error)) from None
            except InputError as error:
                known[cell], bad[cell] = blank, str(error)
        for place, cell in enumerate(self.cells[key] if bad else ()):
            if cell in bad:
                self.refuse(place, key, bad[cell])
        return list(map(known.__getitem__, self.cells[key]))

    def blank_fillers(self, key: str) -> None:
        """Blank the words that stand for no data, in a column of numbers or of moments."""
        column = self.cells.get(key, ())
        if words := cells.no_data_words(column):
            places = [place for place, cell in enumerate(column) if cell in words]
            said = some_of([f'"{word}"' for word in sorted(words)])
            self.note_rows(places, f'Under "{self.layout.columns[key]}", {said} is read as no data')
            self.cells[key] = ["" if cell in words else cell for cell in column]

    def texts(self, key: str) -> list[str]:
        return self.column(key, cells.text_of, "")

    def names(self, key: str) -> list[str]:
        """Read tidy names. A dash alone is no name, unless Lineward's own export kept it as one."""
        is_own = self.layout.is_own_export

        def read(cell: Any) -> str:
            return tidy(cells.text_of(cell)) if is_own or str(cell).strip(" -–—") else ""

        return self.column(key, read, "")

    def answers(self, key: str) -> list[bool]:
        """Read a column of yes and no. A blank is no."""

        def read(cell: Any) -> bool:
            answer = meanings("answers").get(plain_words(cells.text_of(cell)))
            if answer is None and cells.hint(cell) != "blank":
                raise InputError(f'"{cell}" is neither yes nor no.')
            return answer == "yes"

        return self.column(key, read, False)

    def decimal(self, key: str) -> str:
        """Return the decimal mark that the column proves, or else the file, or else a blank."""
        if self.options.decimal:
            return self.options.decimal
        marks = cells.decimal_marks(set(self.cells.get(key, ())))
        if not marks and key == "customers":
            return ""
        for other in (
            self.cells.keys() - {*TEXT_FIELDS, "start", "end", "date"} if not marks else ()
        ):
            marks |= cells.decimal_marks(set(self.cells[other]))
        marks = marks or cells.marks_from_counts(set(self.cells.get("customers", ())))
        if not marks and self.layout.sheet.separator == ",":
            # A file that has commas between its cells does not group digits with points.
            return "" if any("," in cell for cell in self.cells.get(key, ())) else "."
        return marks.pop() if len(marks) == 1 else ""

    def _decimal_question(self, text: str) -> QuestionError:
        return QuestionError(
            f'Numbers such as "{text}" read both ways.',
            "--decimal point or --decimal comma",
            "decimal",
            [
                (mark, f"decimal {name}: {text} is {cells.read_number(text, mark):g}")
                for mark, name in ((".", "point"), (",", "comma"))
            ],
        )

    def amounts(self, spec: Field, *, zero_is_blank: bool = False) -> list[Any]:
        """Read a numeric column, in Lineward's unit and within the field's range."""
        key = spec.key
        if key not in self.cells:
            return [None] * self.size
        header, mark = self.layout.columns[key], self.decimal(key)
        factor = 0.01 if spec.kind == "share" and "%" in header else unit_factor(key, header)
        in_volts = key == "voltage_kv" and factor is None and self._has_volts(header, mark)
        names_unit = factor is not None or spec.unit in plain_words(header).split()
        if not names_unit and spec.unit in ("kWh", "km", "MW", "kW", "hours"):
            self.note(f'"{header}" names no unit, so its bare numbers are read as {spec.unit}.')
        elif factor not in (None, 1):
            unit = "a share" if spec.kind == "share" else spec.unit or "minutes"
            self.note(f'"{header}" is converted to {unit} (× {factor:g}).')

        def read(cell: Any) -> Any:
            if cells.hint(cell) == "blank":
                return None
            bare, own = without_unit(cell, key)
            if spec.kind == "share" and str(cell).rstrip().endswith("%"):
                bare, own = cell.rstrip(" \xa0%"), 0.01
            # A count has no decimals, so its 1,234 or 1.234 can only be grouped digits.
            grouped = spec.kind == "whole" and ("." if "," in str(bare) else ",")
            value = cells.read_number(bare, mark or grouped or "")
            if in_volts and own is None and value >= _LEAST_VOLTS:
                own = 0.001
            if (own or factor or 1) != 1:
                value = float(f"{value * (own or factor or 1):.12g}")
            return None if zero_is_blank and value == 0 else spec.checked(value)

        return self.column(key, read)

    def _has_volts(self, header: str, mark: str) -> bool:
        numbers = [cell for cell in set(self.cells["voltage_kv"]) if cells.is_number(cell)]
        high = sum(cells.read_number(cell, mark or ".") > _MOST_KILOVOLTS for cell in numbers)
        if not high or 4 * high < len(numbers):
            return False
        self.note(f'"{header}" is read as volts, since no line has so many kV.')
        return True

    def moments(self, keys: Sequence[str]) -> dict[str, list[Moment | None]]:
        """Read date columns, all in one order of day and month."""
        keys = [key for key in keys if key in self.cells]
        declared = {order_in(self.layout.columns.get(key, "")) for key in keys} - {""}
        order = self.options.date_order or (declared.pop() if len(declared) == 1 else "")
        found = {key: self._moments(key, order) for key in keys}
        seen = {text: days for *_, reader in found.values() for text, days in reader.seen.items()}
        if not order:
            others = MomentReader()
            _read_all(others, list(self.table.unfiltered_dates))
            self.reading.dates_seen = others.seen | seen
            if order := settle_order(self.reading.dates_seen):
                self.note(f"Dates are read {ORDER_NAMES[order]}.")
                found = {key: self._moments(key, order) for key in keys}
        for key, (_, bad, reader) in found.items():
            if not self.options.swapped_dates and not self.layout.sheet.separator:
                refuse_swapped(self.cells[key], reader.seen)
            for place, reason in bad.items():
                self.refuse(place, key, reason)
        return {key: values for key, (values, *_) in found.items()}

    def _moments(
        self, key: str, order: str
    ) -> tuple[list[Moment | None], dict[int, str], MomentReader]:
        self.progress(0.35, "Reading the dates")
        timed = "date" in self.cells and key in ("start", "end")
        reader = MomentReader(
            order,
            numbers=number_style({*self.cells["start"], *self.cells.get("end", ())})
            if timed
            else FRACTIONS,
            swap=self.options.swapped_dates == "yes",
        )
        return *_read_all(reader, self.cells[key]), reader

    def is_filler(self, place: int) -> bool:
        """Return whether a row is blank, a repeated header, column numbers or units, or a total."""
        row = {key: cells.text_of(column[place]) for key, column in self.cells.items()}
        filled = {key: text for key, text in row.items() if cells.hint(text) != "blank"}
        lead = filled.get("line") or next(iter(filled.values()), "")
        if not filled or (cells.hint(lead) == "stamp" and len(filled) <= 2):
            return True
        if cells.hint(plain_words(lead).partition(" ")[0]) == "footer" and self._may_be_footer(
            place, filled
        ):
            return True
        if place == 0 and all(is_unit(plain_words(t)) or t[0] in "([" for t in filled.values()):
            return True
        headers = self.layout.columns
        if all(name_key(text) in name_key(headers[key]) for key, text in filled.items()):
            return len(filled) > 1
        places = {
            self.layout.mapping[key] - int(t) if t.isdecimal() else None
            for key, t in filled.items()
        }
        return len(filled) > 1 and places in ({0}, {-1})

    def _may_be_footer(self, place: int, filled: dict[str, str]) -> bool:
        """Return whether a row has no date or, in a register, is near the end with no voltage."""
        if "start" in self.cells:
            return not any(
                is_dated(self.cells[key][place]) for key in filled.keys() & {"start", "date"}
            )
        return "voltage_kv" not in filled and place >= self.size - 5

    def finish(self, values: dict[str, list[Any]], filler: set[int]) -> Reading:
        """Drop the filler and the refused rows, and account for each."""
        reading, numbers = self.reading, self.table.numbers
        said = [p for p in sorted(filler) if any(cells.text_of(c[p]) for c in self.cells.values())]
        self.note_rows(said, "Passed over as headings, totals or filler")
        for place, (key, reason) in sorted(self.problems.items()):
            if place not in filler:
                cell = cells.text_of(self.cells[key][place]) if key in self.cells else ""
                column = self.layout.columns.get(key, "")
                reading.rejected.append(Rejected(numbers[place], column, cell[:200], reason))
        reading.rows, reading.values = numbers, values
        if dropped := filler | self.problems.keys():
            kept = [place for place in range(self.size) if place not in dropped]
            reading.rows = [numbers[place] for place in kept]
            reading.values = {key: [column[p] for p in kept] for key, column in values.items()}
        return reading


def _error_reason(cell: str) -> str:
    return f"The cell holds the spreadsheet's error {cell.strip()}. Mend its formula, or clear it."


def _read_all(
    reader: MomentReader, column: Sequence[Any]
) -> tuple[list[Moment | None], dict[int, str]]:
    values: list[Moment | None] = []
    bad = {}
    for cell in column:
        try:
            values.append(reader(cell) if cell != "" else None)
        except InputError as error:
            if cells.hint(cell) not in ("blank", "still_out"):
                bad[len(values)] = _error_reason(cell) if cells.is_error(cell) else str(error)
            values.append(None)
    return values, bad
