"""Columns that are left out, but that would change the result. Each is named, with what to do.

These look at every row of the file, since the first cancelled or planned one may come late.
"""

from collections import Counter, defaultdict
from collections.abc import Iterator, Mapping, Sequence
from typing import Any

from lineward.exchange.cells import hint, text_of
from lineward.exchange.headers import senses, words_of
from lineward.exchange.meanings import kind_meant
from lineward.exchange.options import ImportOptions, QuestionError
from lineward.support.text.advice import advice
from lineward.support.text.formats import count, some_of
from lineward.support.text.names import name_key, plain_words
from lineward.support.text.vocabulary import meanings

DROP, KEEP = "drop", "keep"
_MOST_WORDS = 4
"""A longer cell is a remark, in which a word such as "cancelled" may be about anything."""
_MOST_VALUES = 200
_LEAST_LINES = 4
_OWN_SHARE = 0.7
"""A column is about the line, as its district is, if this share of the lines keep one value."""

LeftOut = Mapping[str, Sequence[Any]]
"""The cells of each column of words that is left out, by its header."""


def _counts(column: Sequence[Any]) -> Counter[Any]:
    """Empty for a column of free text."""
    counts = Counter(column)
    return counts if len(counts) <= _MOST_VALUES else Counter()


def _quoted(values: Sequence[Any]) -> str:
    return some_of([f'"{text_of(value)}"' for value in values], 5)


def _is_void(cell: Any, header: str) -> bool:
    words = plain_words(text_of(cell)).split()
    hints = [meanings("hints").get(word) for word in words]
    if meanings("answers").get(" ".join(words)) == "yes":
        return any(meanings("hints").get(word) == "void" for word in words_of(header).split())
    return "void" in hints and "negation" not in hints and len(words) <= _MOST_WORDS


def void_rows(columns: LeftOut, options: ImportOptions) -> tuple[set[int], list[str]]:
    """The rows to drop, by position, and the notes. Asks, if the user has not said."""
    places: set[int] = set()
    notes = []
    for header, column in columns.items():
        counts = _counts(column)
        void = [cell for cell in counts if _is_void(cell, header)]
        others = [cell for cell, _ in counts.most_common() if cell not in void and text_of(cell)]
        if not void:
            if "status" in senses(header) and len(others) > 1:
                notes.append(
                    f'"{header}" is left out, so rows count whether it says {_quoted(others)}. If '
                    f"some never happened, {_how_to_filter(header, others)}"
                )
            continue
        said = f'{count(sum(counts[c] for c in void), "row")} with {_quoted(void)} under "{header}"'
        if not options.void_rows:
            raise _void_question(said, header, others)
        notes.append(f"{'Left out' if options.void_rows == DROP else 'Kept, as chosen'}: {said}.")
        if options.void_rows == DROP:
            places.update(place for place, cell in enumerate(column) if cell in void)
    return places, notes


def _how_to_filter(header: str, kept: Sequence[Any]) -> str:
    flag = f'--where "{header}={text_of(kept[0])}"'
    return advice(window="filter the rows in step 2.", command=f"filter the rows, as with {flag}.")


def _void_question(said: str, header: str, others: Sequence[Any]) -> QuestionError:
    flags = "--void-rows drop or --void-rows keep"
    if others:
        flags += f', or filter the rows, as with --where "{header}={text_of(others[0])}"'
    choices = [(DROP, "drop: leave those rows out"), (KEEP, "keep: they are real interruptions")]
    return QuestionError(
        f"The file has {said}, which may never have happened.", flags, "void_rows", choices
    )


def planned_work_notes(columns: LeftOut, causes: LeftOut, options: ImportOptions) -> Iterator[str]:
    """For a log with no kind, in which all rows count as failures. Asks if a column is a kind."""
    if options.kind or "kind" in options.columns:
        return
    for header, column in (*columns.items(), *causes.items()):
        counts = _counts(column)
        kinds = {
            cell: kind_meant(cell, header)
            for cell in counts
            if len(text_of(cell).split()) <= _MOST_WORDS
        }
        planned = [cell for cell, kind in kinds.items() if kind in ("planned", "renewal")]
        # A letter such as P means little, unless the column holds nothing but kinds.
        is_all_kinds = {kinds.get(cell) for cell in counts if text_of(cell)} == {
            "forced",
            "planned",
        }
        if not (is_all_kinds or any(len(text_of(cell)) > 1 for cell in planned)):
            continue
        rows = count(sum(counts[cell] for cell in planned), "row")
        said = f'"{header}" says {_quoted(planned)} on {rows}, but no column is taken as the kind'
        if header in columns and "forced" in kinds.values() and "cause" not in senses(header):
            choices = [(header, f"{header}: it tells planned work"), ("", "none: all are failures")]
            flags = f'--map "kind={header}", or --map "kind=" for none'
            raise QuestionError(f"{said}.", flags, "columns.kind", choices)
        also = f' --map "cause={header}"' if header in causes else ""
        how = advice(
            window="take it as the kind in step 2, and say in step 3 what its words mean.",
            command=f'add --map "kind={header}"{also} --kind forced.',
        )
        yield f"{said}, so they count as failures. If they are planned work, {how}"


def how_to_join(place_header: str, line_header: str) -> str:
    return advice(
        window=f'in step 2, put "{place_header}" before the line\'s name.',
        command=f'name the lines by both, with --map "line={place_header}+{line_header}".',
    )


def namesake_notes(columns: LeftOut, line_header: str, lines: Sequence[Any]) -> Iterator[str]:
    """Where a column such as the district tells two lines of one name apart."""
    rows_by_line = Counter(lines)
    for header, column in columns.items():
        is_place = "station" in senses(header)
        if senses(header) and not is_place:
            continue
        values_by_line = defaultdict(set)
        for line, cell in set(zip(lines, column, strict=True)):
            if rows_by_line[line] > 1 and hint(line) != "blank" and hint(cell) != "blank":
                values_by_line[name_key(text_of(line))].add(name_key(text_of(cell)))
        shared = sorted(line for line, values in values_by_line.items() if len(values) > 1)
        own = [values for values in values_by_line.values() if len(values) == 1]
        is_own = len(own) >= max(_OWN_SHARE * len(values_by_line), _LEAST_LINES)
        if shared and (is_place or (is_own and _tells_lines_apart(own))):
            name = next(text_of(line) for line in lines if name_key(text_of(line)) == shared[0])
            places = {text_of(c) for n, c in zip(lines, column, strict=True) if text_of(n) == name}
            yield (
                f'"{header}" is left out, yet it differs within {count(len(shared), "line")}: '
                f'"{name}" has {_quoted(sorted(places - {""}))}. If those are different lines, '
                f"{how_to_join(header, line_header)}"
            )


def _tells_lines_apart(own: Sequence[set[str]]) -> bool:
    """A column that nearly always says the same keeps one value on most lines by chance."""
    commonest = Counter(value for values in own for value in values).most_common(1)[0][1]
    return commonest < _OWN_SHARE * len(own)
