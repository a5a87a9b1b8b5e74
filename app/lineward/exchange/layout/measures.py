"""The numbers and minutes in a table's first rows, and how far two columns of them agree."""

from collections.abc import Iterable, Sequence
from contextlib import suppress
from statistics import median
from typing import Any

from lineward.exchange.layout.columns import Columns
from lineward.exchange.values import cells
from lineward.exchange.values.meanings import duration_minutes, unit_factor, unit_in_header
from lineward.support.errors import InputError
from lineward.support.text.durations import UNIT_MINUTES

LEAST_ROWS = 3
"""Fewer rows than this neither prove nor contradict anything."""
PROVES, CONTRADICTS = 0.8, 0.5
"""Agreeing on the first share of the rows proves a column, and below the second refutes it."""
_SLACK_MIN, _SLACK_SHARE = 1.0, 0.02
_DAY_MIN = 1440

Numbers = Sequence[float | None]


def known(values: Numbers) -> int:
    return sum(value is not None for value in values)


def read_each(column: Iterable[Any], read: Any) -> list[float | None]:
    values: list[float | None] = []
    for cell in column:
        values.append(None)
        with suppress(InputError):
            values[-1] = None if cells.hint(cell) else read(cell)
    return values


def _mark(table: Columns, index: int) -> str:
    marks = cells.decimal_marks(table.values[index])
    return table.options.decimal or (marks.pop() if len(marks) == 1 else ".")


def numbers_in(table: Columns, index: int) -> list[float | None]:
    """Read a column's number in each row. A count's 1.234 or 1,234 can only be grouped digits."""
    mark = _mark(table, index)

    def read(cell: Any) -> float:
        grouped = cells.marks_from_counts([cell]) if not cells.decimal_marks([cell]) else set()
        is_count = grouped and not cells.decimal_marks(table.values[index][:50])
        return cells.read_number(cell, grouped.pop() if is_count else mark)

    return read_each((row[index] for row in table.sample), read)


def minutes_in(table: Columns, index: int, unit_min: float | None = None) -> list[float | None]:
    header, mark = table.label(index), _mark(table, index)
    told = UNIT_MINUTES.get(table.duration_unit)
    unit = unit_min or told or unit_in_header(header) or 1.0
    column = (row[index] for row in table.sample)
    return read_each(column, lambda cell: duration_minutes(cell, header, mark, unit))


def agreeing_share(
    first: Numbers, second: Numbers, slack: float = _SLACK_MIN, least: int = LEAST_ROWS
) -> float | None:
    """Return the share of rows with both values on which they agree, or None if too few have."""
    pairs = [(a, b) for a, b in zip(first, second, strict=True) if a is not None and b is not None]
    # Zeros agree in any unit, and so prove nothing.
    pairs = [(a, b) for a, b in pairs if max(a, b) > slack]
    if len(pairs) < least:
        return None
    return sum(abs(a - b) <= slack + _SLACK_SHARE * b for a, b in pairs) / len(pairs)


def fit_to_spans(
    table: Columns, index: int, spans: Numbers, least: int = LEAST_ROWS
) -> float | None:
    """Return the share of rows on which a column matches the spans, or None if too few tell.

    It is read in the unit that it names or, with none, in any. It may be rounded to that unit.
    """
    named = UNIT_MINUTES.get(table.duration_unit) or unit_in_header(table.label(index))
    is_by_day = "date" not in table.mapping and table.shape(table.mapping["start"]) == "day"
    fits = []
    for unit in [named] if named else UNIT_MINUTES.values():
        minutes = minutes_in(table, index, unit)
        is_whole = all(value is None or value / unit % 1 == 0 for value in minutes)
        rounding = unit / 2 if is_whole and named else unit / 20
        slack = (
            _DAY_MIN if is_by_day else max(_SLACK_MIN, rounding if table.is_numeric(index) else 0)
        )
        fits.append(agreeing_share(minutes, spans, slack, least))
    return max((fit for fit in fits if fit is not None), default=None)


def minutes_each(table: Columns) -> list[float | None]:
    """Return each row's customer-minutes over its customers, or None where either is missing."""
    if not table.mapping.keys() >= {"customers", "customer_minutes"}:
        return [None] * len(table.sample)
    index = table.mapping["customer_minutes"]
    factor = unit_factor("customer_minutes", table.names[index]) or 1
    rows = zip(numbers_in(table, index), numbers_in(table, table.mapping["customers"]), strict=True)
    return [factor * lost / count if lost and count else None for lost, count in rows]


def usual_ratio(table: Columns, minutes: Numbers) -> float | None:
    """Return the median ratio of customer-minutes to the customers times these minutes."""
    rows = zip(minutes_each(table), minutes, strict=True)
    ratios = [each / span for each, span in rows if each and span]
    return median(ratios) if len(ratios) >= LEAST_ROWS else None
