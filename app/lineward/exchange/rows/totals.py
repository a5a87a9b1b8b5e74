"""Finding the rows of a table that only add up other rows, by their numbers and by their words."""

import re
from collections.abc import Iterator, Sequence
from dataclasses import dataclass, field
from datetime import time, timedelta
from functools import lru_cache
from itertools import islice
from typing import Any

from lineward.exchange.layout.table_layout import Layout
from lineward.exchange.rows.reader import Reading
from lineward.exchange.values import cells
from lineward.exchange.values.moments import is_dated
from lineward.support.errors import InputError
from lineward.support.text.formats import row_numbers
from lineward.support.text.names import plain_words

_TOTAL = re.compile(
    r"(sub|sous)?tota(l|ls|le|les|is|ux)|sum|suma|soma|somme|(zwischen|gesamt)?summe|(ins)?gesamt"
)
_BESIDE_TOTAL = re.compile(
    r"\d+|grand|sub|sous|general|geral|overall|all|of|for|the|lines|feeders|circuits"
)
_AVERAGE = re.compile(
    r"averages?|avg|mean|promedio|medi[aeou]|moyenne|mittel(wert)?|durchschnitt"
    r"|m(ax|in)(imum|imo|ima|im)?"
)
_CLOCK = re.compile(r"\d+:\d\d(:\d\d)?")
_ROUNDING = 0.002
"""Decimals may have been rounded after they were added, so their total may be this far out."""
_CONVINCING, _OVERWHELMING = 3, 6
"""Additions that come out right: enough with no word, and enough beside a number that is no sum."""
_EARLIER_GROUPS = 30


def has_total_word(text: str) -> bool:
    return any(map(_TOTAL.fullmatch, plain_words(text).split()))


def only_says_total(text: str) -> bool:
    """Return True for "Grand total", and False for "Total Refinery"."""
    words = plain_words(text).split()
    return has_total_word(text) and all(
        _TOTAL.fullmatch(word) or _BESIDE_TOTAL.fullmatch(word) for word in words
    )


@dataclass
class _ColumnSums:
    """Each column's sum over the rows so far, and how many of its numbers were not zero."""

    rows: int = 0
    columns: dict[int, tuple[float, int]] = field(default_factory=dict)

    def add(self, numbers: dict[int, float]) -> None:
        self.rows += 1
        for index, number in numbers.items():
            total, terms = self.columns.get(index, (0.0, 0))
            self.columns[index] = total + number, terms + 1

    def copy(self) -> "_ColumnSums":
        return _ColumnSums(self.rows, dict(self.columns))


@dataclass(frozen=True, order=True)
class _Evidence:
    """How a row's numbers compare with the sums of the `rows` above it."""

    additions: int = 0
    agreeing: int = 0
    differing: int = 0
    rows: int = 0


def _compared(numbers: dict[int, float], now: _ColumnSums, then: _ColumnSums) -> _Evidence:
    additions = agreeing = differing = 0
    for index, number in numbers.items():
        after, before = now.columns.get(index, (0.0, 0)), then.columns.get(index, (0.0, 0))
        total, terms = round(after[0] - before[0], 6), after[1] - before[1]
        if terms and abs(number - total) <= (_ROUNDING * abs(total) if total % 1 else 1e-6):
            additions, agreeing = additions + terms - 1, agreeing + 1
        elif terms:
            differing += 1
    return _Evidence(additions, agreeing, differing, now.rows - then.rows)


def _rounding(number: float) -> float:
    """Return how far a number may be from what was rounded to it."""
    return 0.501 * 0.1 ** len(f"{number:.6f}".rstrip("0").partition(".")[2])


def _adds_up(seen: _Evidence, label: str, sparse: bool) -> bool:
    """Return whether a row is a total. The less its label says, the more its numbers must.

    A `sparse` row lacks a usual cell.
    """
    if has_total_word(label):
        # Under one row, a total only repeats it, as a like line may do.
        return seen.additions > 1 or (
            seen.agreeing > seen.differing and (sparse or seen.additions > 0)
        )
    if seen.differing:
        return seen.agreeing > seen.differing and seen.additions >= _OVERWHELMING
    if not label:
        return seen.agreeing > 0 and seen.additions + seen.agreeing > 1
    if sparse:
        return seen.additions > 1
    return seen.additions >= _CONVINCING and seen.rows >= _CONVINCING


class _Walk:
    """Goes down a table, keeping the sums since its top and since each total or gap."""

    def __init__(self, reading: Reading) -> None:
        self.layout, self.is_log = reading.layout, "start" in reading.values
        mapping = self.layout.mapping
        marks = cells.decimal_marks(cell for row in self.layout.sample for cell in row)
        usual = "," if self.layout.sheet.separator == ";" else "."
        self.decimal = reading.options.decimal or (marks.pop() if len(marks) == 1 else usual)
        self.accepted = set(reading.rows)
        self.name_at = mapping.get("line", -1)
        self.number = lru_cache(maxsize=100_000)(self._number)
        self.sums, self.marks = _ColumnSums(), [_ColumnSums()]
        self.extremes: dict[int, tuple[float, float]] = {}
        self.always_filled: set[int] | None = None

    def _number(self, cell: Any) -> float:
        """Read a cell's amount, or zero if it has none."""
        try:
            if isinstance(cell, time | timedelta) or _CLOCK.fullmatch(str(cell)):
                return cells.read_duration(cell)
            return cells.read_number(cell, self.decimal)
        except InputError:
            return 0.0

    def totals(self, suspects: set[int], columns: Sequence[int]) -> Iterator[int]:
        last = max(suspects)
        for number, row in _rows(self.layout, last):
            numbers = {i: n for i in columns if i < len(row) and (n := self.number(row[i]))}
            filled = {index for index, cell in enumerate(row) if cell != ""}
            at_edge = number == last or not self.sums.rows
            is_total = number in suspects and self._is_total(number, row, numbers, filled, at_edge)
            if is_total:
                yield number
            if numbers and not is_total:
                self.sums.add(numbers)
                for index, value in numbers.items():
                    low, high = self.extremes.get(index, (value, value))
                    self.extremes[index] = min(low, value), max(high, value)
                self.always_filled = filled & (self.always_filled or filled)
            elif self.marks[-1].rows < self.sums.rows:
                self.marks = [self.marks[0], *self.marks[1:][-_EARLIER_GROUPS:], self.sums.copy()]

    def _is_total(
        self,
        number: int,
        row: list[Any],
        numbers: dict[int, float],
        filled: set[int],
        at_edge: bool,
    ) -> bool:
        texts = [cells.text_of(cell) for cell in row]
        name = texts[self.name_at] if 0 <= self.name_at < len(texts) else ""
        label = name or next((text for text in texts if has_total_word(text)), "")
        sparse = bool((self.always_filled or set()) - filled)
        found = [_compared(numbers, self.sums, mark) for mark in self.marks]
        if self.is_log and (number in self.accepted or _has_date(self.layout, row)):
            return only_says_total(label) and any(_adds_up(e, label, False) for e in found)
        if any(only_says_total(text) for text in (label, texts[0])) and (
            sparse or at_edge or self.is_log
        ):
            return True
        if any(_adds_up(seen, label, sparse) for seen in found):
            return True
        is_worded = any(map(_AVERAGE.fullmatch, plain_words(name or texts[0]).split()))
        return (is_worded or at_edge) and any(
            self._is_average(numbers, mark, is_worded) for mark in self.marks
        )

    def _is_average(self, numbers: dict[int, float], since: _ColumnSums, is_worded: bool) -> bool:
        """Return whether a row holds the means of those above or, if so worded, their extremes."""
        agreeing = differing = 0
        for index, number in numbers.items():
            after, before = (sums.columns.get(index, (0.0, 0)) for sums in (self.sums, since))
            terms, extremes = after[1] - before[1], self.extremes.get(index, (number, number))
            if terms < 2 or extremes == (number, number):
                continue
            is_mean = abs(number - (after[0] - before[0]) / terms) <= _rounding(number)
            if is_mean or (is_worded and number in extremes):
                agreeing += 1
            else:
                differing += 1
        if is_worded:
            return agreeing > differing
        return agreeing >= _CONVINCING and not differing and self.sums.rows >= _OVERWHELMING


def _rows(layout: Layout, last: int) -> Iterator[tuple[int, list[Any]]]:
    return islice(enumerate(layout.sheet.rows(), 1), layout.header.row, last)


def _has_date(layout: Layout, row: list[Any]) -> bool:

    places = [layout.mapping[key] for key in ("start", "date") if key in layout.mapping]
    return any(is_dated(row[index]) for index in places if index < len(row))


def _suspects(reading: Reading) -> set[int]:
    """Return the rows that may be totals.

    Any row of a register may. In a log, a bad row may, or one whose line is only a word for a
    total.
    """
    refused = {bad.row for bad in reading.rejected}
    if "start" not in reading.values:
        return refused | set(reading.rows)
    named = set(filter(only_says_total, reading.words["line"]))
    lines = zip(reading.rows, reading.values["line"], strict=True) if named else ()
    return refused | {number for number, name in lines if name in named}


def pass_over_totals(reading: Reading) -> None:
    """Take the totals and subtotals out of a reading's rows and bad rows, and say so."""
    if not (suspects := _suspects(reading)):
        return
    walk, layout = _Walk(reading), reading.layout
    rows = {number: row for number, row in _rows(layout, max(suspects)) if number in suspects}
    if walk.is_log:
        rows = {
            number: row
            for number, row in rows.items()
            if not _has_date(layout, row) or any(only_says_total(str(cell)) for cell in row)
        }
    columns = {i for row in rows.values() for i, cell in enumerate(row) if walk.number(cell)}
    totals = set(walk.totals(set(rows), sorted(columns - {walk.name_at}))) if rows else set()
    if not walk.is_log:
        lines = zip(reading.rows, reading.values["line"], strict=True)
        if alike := [n for n, name in lines if n not in totals and has_total_word(name)]:
            reading.notes.append(
                "Named like a total, but kept as a line, as it adds nothing up: "
                f"{row_numbers(alike)}."
            )
    if not totals:
        return
    reading.notes.append(f"Passed over as totals of other rows: {row_numbers(sorted(totals))}.")
    reading.rejected = [bad for bad in reading.rejected if bad.row not in totals]
    kept = [place for place, number in enumerate(reading.rows) if number not in totals]
    if len(kept) < len(reading.rows):
        reading.rows = [reading.rows[place] for place in kept]
        reading.values = {key: [column[p] for p in kept] for key, column in reading.values.items()}
        for key in reading.words.keys() & {"line", "cause"}:
            left = set(reading.values[key])
            reading.words[key] = {w: n for w, n in reading.words[key].items() if w in left}
