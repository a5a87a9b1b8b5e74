"""Columns that are left out, but that would change the result. Each is named, with what to do.

Here are those that tell lines of one name apart, and what kinds.py and void_rows.py share. All look
at every row of the file.
"""

from collections import Counter, defaultdict
from collections.abc import Iterator, Mapping, Sequence
from typing import Any

from lineward.exchange.values.cells import hint, text_of
from lineward.exchange.values.headers import are_two_ends, senses
from lineward.support.text.advice import advice
from lineward.support.text.formats import count, some_of
from lineward.support.text.names import name_key

MOST_WORDS = 4
"""A longer cell is a remark, in which a word such as "cancelled" may be about anything."""
_MOST_VALUES = 200
_LEAST_LINES = 4
_OWN_SHARE = 0.7
"""A column is about the line, as its district is, if this share of the lines keep one value."""

LeftOut = Mapping[str, Sequence[Any]]
"""The cells of each column of words that is left out, by its header."""


def few_values(column: Sequence[Any]) -> Counter[Any]:
    """Count a column's values, or none of them if it holds free text."""
    counts = Counter(column)
    return counts if len(counts) <= _MOST_VALUES else Counter()


def quoted(values: Sequence[Any]) -> str:
    return some_of([f'"{text_of(value)}"' for value in values], 5)


def how_to_join(place_header: str, line_header: str) -> str:
    return advice(
        window=f'in step 2, put "{place_header}" before the line\'s name.',
        command=f'name the lines by both, with --map "line={place_header}+{line_header}".',
    )


def namesake_notes(columns: LeftOut, line_header: str, lines: Sequence[Any]) -> Iterator[str]:
    """Yield a note where a column such as the district tells two lines of one name apart."""
    rows_by_line = Counter(lines)
    for header, column in columns.items():
        is_place = "station" in senses(header) or are_two_ends(header, line_header)
        if senses(header).keys() - {"line", "name", "reference"} and not is_place:
            continue
        if not is_place and len(set(column)) > 2 * len(rows_by_line):
            continue
        values_by_line = defaultdict(set)
        for line, cell in set(zip(lines, column, strict=True)):
            if rows_by_line[line] > 1 and hint(line) != "blank" and hint(cell) != "blank":
                values_by_line[name_key(text_of(line))].add(name_key(text_of(cell)))
        shared = sorted(line for line, values in values_by_line.items() if len(values) > 1)
        own = [values for values in values_by_line.values() if len(values) == 1]
        is_own = len(own) >= max(_OWN_SHARE * len(values_by_line), _LEAST_LINES)
        is_place = is_place or ("line" in senses(header) and identifies(values_by_line))
        if shared and (is_place or (is_own and _tells_lines_apart(own))):
            name = next(text_of(line) for line in lines if name_key(text_of(line)) == shared[0])
            places = {text_of(c) for n, c in zip(lines, column, strict=True) if text_of(n) == name}
            yield (
                f'"{header}" is left out, yet it differs within {count(len(shared), "line")}: '
                f'"{name}" has {quoted(sorted(places - {""}))}. If those are different lines, '
                f"{how_to_join(header, line_header)}"
            )


def identifies(values_by_line: Mapping[str, set[str]]) -> bool:
    """Return whether most values belong to one line each, as its code does but not its type."""
    uses = Counter(value for values in values_by_line.values() for value in values)
    return sum(lines == 1 for lines in uses.values()) >= _OWN_SHARE * len(uses)


def _tells_lines_apart(own: Sequence[set[str]]) -> bool:
    """Return whether the lines' own values differ enough to tell the lines apart.

    A column that nearly always says the same keeps one value on most lines by chance.
    """
    commonest = Counter(value for values in own for value in values).most_common(1)[0][1]
    return commonest < _OWN_SHARE * len(own)
