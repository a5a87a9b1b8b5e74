"""Finding a table's header among titles, blank rows and second header rows."""

import re
from collections import Counter
from collections.abc import Sequence
from dataclasses import dataclass
from functools import cache, lru_cache
from typing import Any

from lineward.exchange.values.cells import is_number, text_of
from lineward.exchange.values.moments import is_dated
from lineward.support.text.names import name_key, plain_words, tidy
from lineward.support.text.vocabulary import meanings

EXACT, WITHIN = 2, 1
_DATE_FORMAT = re.compile(r"(?i)[(\[]?([a-z])\1+[./:-]([a-z])\2")
_SEARCHED_ROWS = 60
_UNIT_TABLES = ("time_units", "energy_kwh", "length_km", "voltage_kv")
_SMALL_WORDS = {"a", "de", "in", "on", "to", "from", "id", "ci", "km", "kv", "mw", "art", "back"}


@dataclass(frozen=True)
class Header:
    """Column names, all different; the number of the row that they end on; and how it scored."""

    names: list[str]
    row: int
    score: int


def words_of(name: str) -> str:
    """Return a header's plain words, with OutageType read as two."""
    return plain_words(re.sub(r"(?<=[a-z]{2})(?=[A-Z][a-zD])", " ", name))


def _spelt_out(name: str) -> str:
    return " ".join(meanings("abbreviations").get(word, word) for word in words_of(name).split())


def _singular(phrase: str) -> str:
    return " ".join(word.removesuffix("s") for word in phrase.split())


@cache
def _phrases_by_singular() -> dict[str, str]:
    return {_singular(phrase): phrase for phrase in meanings("columns")}


def qualifier(name: str) -> str:
    """Return what a header says besides "date" or "time": "outage" for "Outage Time"."""
    phrases = meanings("columns")
    words = words_of(re.sub(r"[(\[].*?[)\]]", " ", name)).split()
    return " ".join(word for word in words if phrases.get(word) != "date")


@lru_cache(maxsize=4096)
def senses(name: str) -> dict[str, tuple[int, int]]:
    """Return each meaning that a header may have, with how it matched and the match's length."""
    if len(name) > 100:
        return {}
    phrases = meanings("columns")
    whole, bare = _spelt_out(name), _spelt_out(re.sub(r"[(\[].*?[)\]]", " ", name))
    found: dict[str, tuple[int, int]] = {}
    words = whole.split()
    for size in (1, 2, 3, 4):
        for first in range(len(words) - size + 1):
            phrase = " ".join(words[first : first + size])
            phrase = _phrases_by_singular().get(_singular(phrase), phrase) if size > 1 else phrase
            if phrase in phrases and phrase not in _SMALL_WORDS:
                found[phrases[phrase]] = WITHIN, size
    # "In" means the end in "In Datetime", but nothing in "Duration in minutes" or "Start in UTC".
    if "date" in found and len(words) <= 3 and not found.keys() & {"start", "end"}:
        found |= {phrases[word]: (WITHIN, 1) for word in words if word in _SMALL_WORDS}
    core = " ".join(word for word in bare.split() if not is_unit(word))
    for phrase in (bare, whole) if "customer_minutes" in found else (core, bare, whole):
        if phrase in phrases:
            found[phrases[phrase]] = EXACT, len(phrase.split())
    return found


def differing_words(first: str, second: str) -> tuple[str, str] | None:
    """Return the one word in which two headers differ, as "Time Off" and "Time On" do."""
    ones, others = words_of(first).split(), words_of(second).split()
    pairs = [(a, b) for a, b in zip(ones, others, strict=False) if a != b]
    return pairs[0] if len(pairs) == 1 and len(ones) == len(others) else None


def are_two_ends(first: str, second: str) -> bool:
    """Return whether two headers are like "From Bus" and "To Bus", or "Node 1" and "Node 2"."""
    words = differing_words(first, second)
    if words is None:
        return False
    roles = {meanings("line_ends").get(word) or meanings("columns").get(word) for word in words}
    return roles == {"start", "end"} or set(words) in ({"1", "2"}, {"a", "b"}, {"i", "j"})


def is_unit(word: str) -> bool:
    return any(word in meanings(table) for table in _UNIT_TABLES)


def known_words(row: Sequence[Any], mapped: Sequence[str] = ()) -> int:
    """Return how much a row looks like a header, by its names alone."""
    names = [tidy(cell) for cell in row[:300] if isinstance(cell, str) and cell.strip()]
    wanted = {name_key(name) for name in mapped}
    best = [max((how for how, _ in senses(name).values()), default=0) for name in set(names)]
    return sum(best) + 3 * len(wanted & {name_key(name) for name in names})


def _is_labels(row: Sequence[Any]) -> bool:
    cells = [cell for cell in row[:300] if text_of(cell)]
    numbers = sum(map(is_number, cells))
    dated = any(map(is_dated, cells))
    return bool(cells) and 3 * numbers < len(cells) and not dated


def _stacked(upper: Sequence[Any], lower: Sequence[Any]) -> list[str]:
    """Join two header rows. A merged upper cell stands over the lower cells to its right."""
    names, over = [], ""
    for index in range(max(len(upper), len(lower))):
        top, under = (
            tidy(text_of(row[index])) if index < len(row) else "" for row in (upper, lower)
        )
        over = (top or over) if under and top != under else ""
        names.append(f"{over} {under}".strip() or top)
    return names


def _is_subheader(row: Sequence[Any]) -> bool:
    cells = [tidy(text_of(cell)) for cell in row if text_of(cell)]
    known = sum(
        any(how == EXACT for how, _ in senses(cell).values())
        or is_unit(plain_words(cell))
        or bool(_DATE_FORMAT.match(cell))
        for cell in cells
    )
    heads_a_section = len(cells) == 1 and bool(text_of(row[0]))
    return _is_labels(row) and 2 * known > len(cells) and not heads_a_section


def _is_units(row: Sequence[Any]) -> bool:
    cells = [text_of(cell) for cell in row if text_of(cell)]
    return bool(cells) and all(is_unit(plain_words(c)) or _DATE_FORMAT.match(c) for c in cells)


def find_header(
    rows: Sequence[list[Any]], mapped: Sequence[str], given: int | None, *, of_names: bool = False
) -> Header | None:
    """Find the header among a sheet's first rows, or at the row number `given`.

    In a table `of_names`, any row can look like a second header. A real one adds nothing at first.
    """
    searched = range(min(len(rows), _SEARCHED_ROWS)) if given is None else [given - 1]
    scored = [
        (known_words(rows[i], mapped), sum(bool(text_of(cell)) for cell in rows[i]), -i)
        for i in searched
        if 0 <= i < len(rows) and (given is not None or _is_labels(rows[i]))
    ]
    if not scored:
        return None
    # A title or a "Line: North" note can use known words, but it is narrower than the table.
    widest = max(width for _, width, _ in scored)
    score, _, index = max(entry for entry in scored if 3 * entry[1] > widest)
    index = -index
    names = [tidy(text_of(cell)) for cell in rows[index]]
    above = rows[index - 1] if index and given is None else []
    below = rows[index + 1] if index + 1 < len(rows) else []
    first_name = next((place for place, name in enumerate(names) if name), 0)
    is_data = of_names and _stacked(names, below)[first_name:][:1] != names[first_name:][:1]
    if _is_subheader(below) and below != rows[index] and not is_data:
        names, index = _stacked(rows[index], below), index + 1
    elif sum(bool(text_of(cell)) for cell in above) > 1 and _is_labels(above):
        gaps = any(text_of(top) and not name for top, name in zip(above, names, strict=False))
        if gaps or len(set(filter(None, names))) < len(list(filter(None, names))):
            names = _stacked(above, rows[index])
    if index + 1 < len(rows) and _is_units(rows[index + 1]):
        names, index = _stacked(names, rows[index + 1]), index + 1
    used: Counter[str] = Counter()
    distinct = []
    for number, name in enumerate(names, 1):
        name = name or f"column {number}"
        used[name_key(name)] += 1
        distinct.append(name if used[name_key(name)] == 1 else f"{name} ({used[name_key(name)]})")
    return Header(distinct, index + 1, max(score, known_words(names, mapped)))
