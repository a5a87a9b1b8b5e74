"""Several columns that are read as one: a moment in parts, a duration in parts, or a name.

A `Join` makes one column of text out of others. All later steps read that column like any other, so
they need not know how the file had split it. parts.py finds the joins that a table calls for.
"""

import re
from collections.abc import Iterator, Sequence
from dataclasses import dataclass
from datetime import date, datetime, time
from typing import Any

from lineward.exchange.values.cells import hint, is_error, text_of, whole_text
from lineward.exchange.values.moments import full_year

YEAR, MONTH, DAY, HOUR, MINUTE, SECOND = "year", "month", "day", "hour", "minute", "second"
HALF = "half"
"""AM or PM."""
WHOLE = "whole"
"""A date, a time or a name that is complete in itself."""

MOMENT, SPAN, NAME, BUDDHIST = "moment", "span", "name", "buddhist"
DOTTED = "dotted"
"""Hours and minutes that are written as one number, 1.35."""
TIME_OF_KIND, KIND_OF_TIME = "time of kind", "kind of time"
"""From a column of durations for each kind: the one that is filled, and which one that is."""
BOTH_KINDS = "planned and forced"
JOINER = " + "
BUDDHIST_YEAR = re.compile(r"(?<!\d)(?:24[4-9]|25\d|26[0-3])\d(?!\d)")
_BUDDHIST_LEAD_YEARS = 543
_SPAN_UNITS = {DAY: "d", HOUR: "h", MINUTE: "min", SECOND: "s", WHOLE: ""}


@dataclass(frozen=True)
class Join:
    """`columns` are places in a row of the file, and `parts` says what each of them holds."""

    kind: str
    columns: tuple[int, ...]
    parts: tuple[str, ...]

    def cells(self, columns: Sequence[Sequence[Any]]) -> list[Any]:
        """Return the joined cells, given the cells of each of its columns from the top down."""
        if self.kind == BUDDHIST:
            return [_common_era(cell) for cell in columns[0]]
        texts = [[_text(cell) for cell in column] for column in columns]
        if self.kind == MOMENT:
            texts = list(_with_year_and_month_from_above(self.parts, texts))
        known = {row: self._joined(row) for row in set(zip(*texts, strict=True))}
        return [known[row] for row in zip(*texts, strict=True)]

    def _joined(self, row: tuple[str, ...]) -> str:
        given = [text for text in row if text]
        if not given or any(map(is_error, given)):
            return next(filter(is_error, given), "")
        if self.kind == DOTTED:
            return re.sub(r"^(\d+)(?:[.,](\d\d?))?$", _with_colon, row[0])
        if self.kind in (TIME_OF_KIND, KIND_OF_TIME):
            filled = [text for text in given if not is_zero(text)] or given
            if self.kind == TIME_OF_KIND:
                return filled[0]
            return self.parts[row.index(filled[0])] if len(filled) == 1 else BOTH_KINDS
        if self.kind == NAME:
            # The last part is the name itself, and the rest only qualify it.
            return " ".join(given) if row[-1] else ""
        if not any(char.isdigit() for text in given for char in text):
            return next((t for t, part in zip(row, self.parts, strict=True) if part != HALF), "")
        if self.kind == SPAN:
            pairs = zip(row, self.parts, strict=True)
            return " ".join(f"{text} {_SPAN_UNITS[part]}" for text, part in pairs if text).strip()
        return _moment(self.parts, row)


def is_zero(text: str) -> bool:
    return not text.strip("0:.,")


def _with_colon(number: re.Match[str]) -> str:
    """Turn 1.5 into 1:50, since a spreadsheet drops the last zero of 1.50."""
    return f"{number[1]}:{(number[2] or '').ljust(2, '0')}"


def _text(cell: Any) -> str:
    if isinstance(cell, datetime):
        return f"{cell:%Y-%m-%d %H:%M:%S}".removesuffix(" 00:00:00")
    if isinstance(cell, time):
        return f"{cell:%H:%M:%S}"
    return "" if hint(cell) == "blank" else text_of(cell)


def _with_year_and_month_from_above(
    parts: Sequence[str], columns: list[list[str]]
) -> Iterator[list[str]]:
    """Yield the columns, with blank years and months filled from above.

    A log in order often gives them only where they change. A row with no day takes none.
    """
    days = columns[parts.index(DAY)] if DAY in parts else []
    for part, column in zip(parts, columns, strict=True):
        if part not in (YEAR, MONTH) or not days:
            yield column
            continue
        filled, above = [], ""
        for text, day in zip(column, days, strict=True):
            above = text or above
            filled.append(above if day else "")
        yield filled


def _moment(parts: Sequence[str], row: Sequence[str]) -> str:
    """Join a moment's parts. A missing one shows as "?", which makes a bad row that says so."""
    given = {part: whole_text(text) or "?" for part, text in zip(parts, row, strict=True)}
    pieces = [text for part, text in zip(parts, row, strict=True) if part == WHOLE]
    if DAY in given:
        year, month, day = given.get(YEAR, "?"), given.get(MONTH, "?"), given[DAY]
        year = str(full_year(year)) if year.isdecimal() else year
        pieces.insert(0, f"{year}-{month}-{day}" if month.isdecimal() else f"{day} {month} {year}")
    if HOUR in given:
        later = [given.get(MINUTE, "00"), *([given[SECOND]] if SECOND in given else [])]
        pieces.append(":".join([given[HOUR], *(text.zfill(2) for text in later)]))
    if HALF in given and any(pieces):
        pieces.append(given[HALF])
    return " ".join(filter(None, pieces))


def _common_era(cell: Any) -> Any:
    if isinstance(cell, date):
        cell = _text(cell)
    if not isinstance(cell, str):
        return cell
    return BUDDHIST_YEAR.sub(lambda year: str(int(year[0]) - _BUDDHIST_LEAD_YEARS), cell)
