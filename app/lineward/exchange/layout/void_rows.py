"""Rows that may never have happened: those that a status, a mark or a remark calls cancelled.

Every row of the file is looked at, since the first cancelled one may come late.
"""

import re
import unicodedata
from collections import Counter
from collections.abc import Iterator, Sequence
from functools import cache
from typing import Any

from lineward.exchange.layout.omissions import MOST_WORDS, LeftOut, few_values, quoted
from lineward.exchange.options import ImportOptions, QuestionError
from lineward.exchange.values.cells import hint, is_number, text_of
from lineward.exchange.values.headers import senses, words_of
from lineward.exchange.values.moments import is_dated
from lineward.support.text.advice import advice
from lineward.support.text.formats import count
from lineward.support.text.names import plain_words
from lineward.support.text.vocabulary import meanings

DROP, KEEP = "drop", "keep"
_MARKS = {"x", "*", "✓", "✔"}
_STEM = 7


def names_void(header: str) -> bool:
    return any(meanings("hints").get(word) == "void" for word in words_of(header).split())


def void_rows(
    columns: LeftOut, remarks: LeftOut, options: ImportOptions
) -> tuple[set[int], list[str]]:
    """Return the positions of the rows to drop, and the notes. Ask, if the user has not said.

    `remarks` are the columns of free text that are imported.
    """
    places: set[int] = set()
    notes: list[str] = []
    for header, column in (*columns.items(), *remarks.items()):
        counts = few_values(column) if header in columns else Counter()
        void = [cell for cell in counts if _is_void(cell, header)]
        mentions = [cell for cell in _mentions(counts or column) if cell not in void]
        void += filter(_calls_off, mentions)
        others = [cell for cell, _ in counts.most_common() if cell not in void and text_of(cell)]
        if not void:
            notes += _doubts(header, others, mentions, has_blanks="" in counts)
            continue
        wanted = set(void)
        found = [place for place, cell in enumerate(column) if cell in wanted]
        said = f'{count(len(found), "row")} with {quoted(void)} under "{header}"'
        if not options.void_rows:
            raise _void_question(said, header, others)
        notes.append(f"{'Left out' if options.void_rows == DROP else 'Kept, as chosen'}: {said}.")
        if options.void_rows == DROP:
            places.update(found)
    return places, notes


def _is_void(cell: Any, header: str) -> bool:
    """Return whether a cell calls its row off. Under Cancelled, a yes, a mark or a date does."""
    words = plain_words(text_of(cell)).split()
    answer = meanings("answers").get(" ".join(words))
    if names_void(header) and answer != "no":
        is_mark = len(text_of(cell)) == 1 and hint(cell) != "blank" and not is_number(cell)
        if answer or is_mark or is_dated(cell):
            return True
    hints = [meanings("hints").get(word) for word in words]
    return "void" in hints and "negation" not in hints and len(words) <= MOST_WORDS


@cache
def _phrases() -> dict[str, list[str]]:
    """Group the phrases that call an outage off, by a stem that is quick to search for."""
    phrases = [phrase for phrase, meaning in meanings("hints").items() if meaning == "void"]
    phrases += [phrase for phrase, meaning in meanings("remarks").items() if meaning == "void"]
    stems: dict[str, list[str]] = {}
    for phrase in phrases:
        stems.setdefault(phrase[:_STEM], []).append(phrase)
    return stems


def _folded(text: str) -> str:
    return unicodedata.normalize("NFKD", text.lower()).encode("ascii", "ignore").decode()


def _around(cell: str) -> tuple[list[str], list[str]] | None:
    """Return the words around the first cancelling phrase, or None if it is absent or denied."""
    text = f" {plain_words(cell)} "
    found = [f" {p} " for phrases in _phrases().values() for p in phrases if f" {p} " in text]
    if not found:
        return None
    before, _, after = (part.split() for part in text.partition(min(found, key=text.find)))
    return None if before and meanings("hints").get(before[-1]) == "negation" else (before, after)


def _mentions(column: Sequence[Any] | Counter[Any]) -> list[str]:
    """Return the texts that hold a cancelling phrase. One search of all rules out most columns."""
    texts = [cell for cell in dict.fromkeys(column) if isinstance(cell, str)]
    whole = _folded("\n".join(texts))
    stems = [stem for stem in _phrases() if stem in whole]
    folded = zip(texts, map(_folded, texts), strict=True) if stems else ()
    likely = (text for text, plain in folded if any(stem in plain for stem in stems))
    return [text for text in likely if _around(text)]


def _calls_off(remark: str) -> bool:
    """Return True for "Shutdown was cancelled due to rain", False for "Invalid relay setting"."""
    before, after = _around(remark) or ([], [])
    if after and not before and meanings("remarks").get(after[0]) != "link":
        return bool(re.match(r"\W*\w+ ?[-–:,.;(]", remark))
    return all(
        meanings("remarks").get(word) == "subject"
        or meanings("columns").get(word) == "event"
        or meanings("kinds").get(word) == "planned"
        or word in meanings("weak_kinds")
        for word in before
    )


def _doubts(
    header: str, values: Sequence[Any], mentions: Sequence[str], *, has_blanks: bool
) -> Iterator[str]:
    """Yield notes on a column that calls no row off for certain."""
    marks = {text_of(value).lower() for value in values}
    if mentions:
        yield (
            f'"{header}" says {quoted([text[:60] for text in mentions])}. Those rows are kept. '
            "If they never happened, delete them from the file."
        )
    elif "status" in senses(header) and len(values) > 1:
        yield (
            f'"{header}" is left out, so rows count whether it says {quoted(values)}. If '
            f"some never happened, {_how_to_filter(header, text_of(values[0]))}"
        )
    elif has_blanks and marks and marks <= _MARKS and not senses(header):
        how = advice(window="delete them from the file.", command=_how_to_filter(header, ""))
        yield (
            f'"{header}" is left out, so the rows that it marks {quoted(values)} count like the '
            f"others. If they never happened, {how}"
        )


def _how_to_filter(header: str, kept: str) -> str:
    return advice(
        window="filter the rows in step 2.",
        command=f'filter the rows, as with --where "{header}={kept}".',
    )


def _void_question(said: str, header: str, others: Sequence[Any]) -> QuestionError:
    or_filter = f", or {_how_to_filter(header, text_of(others[0]))[:-1]}" if others else ""
    choices = [(DROP, "drop: leave those rows out"), (KEEP, "keep: they are real interruptions")]
    return QuestionError(
        f"The file has {said}, which may never have happened.",
        f"--void-rows drop or --void-rows keep{or_filter}",
        "void_rows",
        choices,
    )
