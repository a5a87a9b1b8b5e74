"""Which column is which field: recognised by name, and confirmed by its values."""

import re
from collections import defaultdict
from collections.abc import Callable, Mapping
from contextlib import suppress
from itertools import combinations
from typing import Any

from lineward.domain.register.causes import OTHER, guess_family
from lineward.exchange.layout.agreement import check_agreement, holds_durations, matching_spans
from lineward.exchange.layout.columns import DAY_FIELDS, TEXT_FIELDS, Columns
from lineward.exchange.layout.devices import find_device
from lineward.exchange.layout.districts import find_district
from lineward.exchange.layout.duration_columns import complete_duration
from lineward.exchange.layout.end_days import find_end_day
from lineward.exchange.layout.network_columns import NAMING, ask_for_the_rest, find_columns
from lineward.exchange.layout.omissions import how_to_join
from lineward.exchange.layout.parts import join_parts
from lineward.exchange.layout.route_columns import find_section, prefer_name_to_number
from lineward.exchange.layout.time_columns import TIME_FIELDS, find_times
from lineward.exchange.options import LOG, ONLY_IN_EXPORTS, OWN_HEADERS, REGISTER, ROUTES
from lineward.exchange.values import cells
from lineward.exchange.values.headers import EXACT, are_two_ends, words_of
from lineward.exchange.values.meanings import kind_meant, unit_factor, without_unit
from lineward.exchange.values.moments import is_dated, shape_of
from lineward.exchange.values.positions import read_position
from lineward.support.errors import InputError
from lineward.support.text.advice import advice
from lineward.support.text.names import name_key, plain_words
from lineward.support.text.vocabulary import meanings

_DEGREES = re.compile(r"-?1?\d?\d[.,]\d{3,}")
_COORDINATES = ("latitude", "longitude", "coordinates")


def recognise(table: Columns) -> None:
    if table.options.target == ROUTES:
        join_parts(table, only_by_hand=True)
        prefer_name_to_number(table)
        _settle_line(table)
        find_section(table)
        return
    if table.options.target in NAMING:
        join_parts(table, only_by_hand=True)
        find_columns(table)
        _settle_line(table)
        ask_for_the_rest(table)
        table.mapping = {key: table.mapping[key] for key in table.fields if key in table.mapping}
        return
    is_own_export = set(OWN_HEADERS) <= set(table.names)
    apart = (
        *TIME_FIELDS,
        "line",
        "district",
        *_COORDINATES,
        *(() if is_own_export else ONLY_IN_EXPORTS),
    )
    apart += () if is_own_export and "device" in table.names else ("device",)
    optional = [field for field in table.fields if field not in apart]
    join_parts(table, only_by_hand=table.options.target != LOG or is_own_export)
    for field in optional:
        # The export's own headers are trusted, so a bad value under one is a bad row.
        own = [index for index in table.free() if table.names[index] == field != "component"]
        if own and table.is_open(field):
            table.mapping[field] = own[0]
    _settle_line(table)
    if table.options.target == LOG:
        find_times(table)
        _find_coordinates(table)
        find_device(table, "sure")
    for field in optional:
        if table.is_open(field):
            _find_optional(table, field)
    if table.options.target == LOG:
        find_end_day(table)
        complete_duration(table)
        check_agreement(table)
    if table.is_open("district"):
        find_district(table)
    if table.options.target == LOG:
        find_device(table, "likely")


def _find_coordinates(table: Columns) -> None:
    """Take a latitude and a longitude if both are there, or else a column with both in a cell."""
    words, found = meanings("coordinates"), defaultdict(list)
    for index in table.free():
        heading = [w for w in words_of(table.names[index]).split() if words.get(w) != "beside"]
        found[words.get(" ".join(heading) or "coordinates")].append(index)
    if all(found[key] or key in table.mapping for key in _COORDINATES[:2]):
        for key in filter(table.is_open, _COORDINATES[:2]):
            table.take(key, found[key])
    elif table.is_open("coordinates"):
        table.take(
            "coordinates", [at for at in found["coordinates"] if _holds_positions(table, at)]
        )


def _holds_positions(table: Columns, index: int) -> bool:
    values, read = table.values[index][:100], 0
    for cell in values:
        with suppress(InputError):
            read += bool(read_position(cells.text_of(cell)))
    return 2 * read > len(values)


def _settle_line(table: Columns) -> None:
    if table.options.line_name:
        _require_one_line(table)
    elif "line" not in table.mapping:
        _find_line(table)


def _require_one_line(table: Columns) -> None:
    """Ask before one name for all rows hides the lines that the table names itself."""
    named = table.best("line", lambda index: len(set(table.values[index])) > 1)
    if named and table.is_open("line") and table.senses(named[0])["line"][0] == EXACT:
        question = f'"{table.names[named[0]]}" names several lines, yet one is given for all rows.'
        table.ask("line", question, named, none=f'all rows are on "{table.options.line_name}"')


def _find_line(table: Columns) -> None:
    def plain(index: int) -> bool:
        about = table.senses(index).keys() & {"length_km", "voltage_kv", "start", "end", "date"}
        return not about and any(row[index] != "" for row in table.sample)

    found = table.best("line", plain)
    if len(found) == 1 and table.is_counter(found[0]):
        found = sorted(
            {*found, *(i for i in table.free() if "line" in table.senses(i) and plain(i))}
        )
    for sense in () if found else ("name", "component"):
        found = found or [i for i in table.best(sense, plain) if table.senses(i)[sense][0] == EXACT]
    if len(found) != 1 or not table.is_open("line"):
        doubt = (
            "More than one column could name the line."
            if len(found) > 1
            else "No column is recognised as the line's name."
        )
        or_else = ""
        if table.options.target != REGISTER:
            doubt += advice(window=" If all rows are on one line, name it in step 1.", command="")
            or_else = advice(window="", command=", or with --line NAME if all rows are on one line")
        table.ask("line", doubt, _likeliest_lines(table, found), or_else=or_else)
        return
    table.mapping["line"], name = found[0], table.names[found[0]]
    if "line" not in table.senses(found[0]):
        table.notes.append(f'No column is named as the line, so "{name}" is.')
    stations = table.best("station", lambda index: bool(table.values[index]))
    if table.is_numeric(found[0]) and stations:
        table.notes.append(
            f'"{name}" holds only numbers. If substations number their lines alike, '
            f"those become one line: {how_to_join(table.names[stations[0]], name)}"
        )


def _likeliest_lines(table: Columns, named: list[int]) -> list[int | tuple[int, ...]]:
    """Rank what could name a line: its two ends, columns named so, then those that repeat."""

    def unlikeliness(index: int) -> tuple[bool, bool, bool, int]:
        distinct = len(set(table.values[index]))
        repeats = 1 < distinct < len(table.values[index])
        return index not in named, bool(table.senses(index)), not repeats, -distinct

    texts = [i for i in table.free() if table.values[i] and not is_dated(table.values[i][0])]
    ends = [
        (first, second)
        for first, second in combinations(texts[:100], 2)
        if are_two_ends(table.names[first], table.names[second])
        if "date" not in table.senses(first)
    ]
    return [*ends, *sorted(texts, key=unlikeliness)]


def _find_optional(table: Columns, field: str) -> None:
    found = table.best(field, lambda index: _fits(table, field, index))
    if field == "reference" and not found:
        found = table.best("event", lambda index: _is_identifier(table.values[index]))
    # "Equipment cost" and "Action taken" are about something else.
    if field in ("component", "action", "share"):
        found = [index for index in found if table.senses(index)[field][0] == EXACT]
    if field == "location":
        found = [index for index in found if not _holds_degrees(table, index)]
    if field == "kind":
        both = [index for index in table.free() if _has_both_kinds(table, index)]
        found = [index for index in table.free() if _has_told_kind(table, index)] or both or found
    if field == "duration_min" and len(found) > 1:
        found = matching_spans(table, found)
    if field == "cause":
        found = _in_words(table, found)
    if field == "customers" and table.options.target == LOG:
        # The customers of a line or an area stay the same from row to row.
        found = [index for index in found if table.varies_on_a_line(index)] or found
    if field == "length_km" and found:
        table.take(field, [index for index in found if not _is_no_length(table, index)])
        return
    table.take(field, found)
    for index in () if found else table.best(field, lambda index: bool(table.values[index])):
        # kinds.py names a log's column of unknown kinds, once it has seen all the rows.
        is_kind = field == "kind" and not table.is_numeric(index)
        if table.senses(index)[field][0] == EXACT and not is_kind:
            note = f'"{table.names[index]}" is left out: its values do not read as {field}.'
            if field == "kind":
                note += advice(
                    window=" If they are codes for it, take it in step 2, and see step 3.",
                    command=' If one is the code for planned work, add --value "CODE=planned".',
                )
            table.notes.append(note)


def _has_told_kind(table: Columns, index: int) -> bool:
    """Return whether a column has a word that the user gave a kind. A number needs a header too."""
    meant = table.senses(index)
    if meant.keys() & {"cause", "notes"} or (table.is_numeric(index) and "kind" not in meant):
        return False
    return any(
        name_key(cells.text_of(cell)) in table.options.kinds for cell in _column(table, index)
    )


def _column(table: Columns, index: int) -> set[Any]:
    """Return a column's values, even those for no data: S/D may be "shutdown" or "sin datos"."""
    return {row[index] for row in table.sample} if table.options.kinds else set()


def _has_both_kinds(table: Columns, index: int) -> bool:
    """Return whether a column tells planned from forced.

    Unless it is named so, it may hold nothing else.
    """
    texts = {cells.text_of(cell) for cell in table.values[index]}
    if "kind" in table.senses(index):
        kinds = {kind_meant(text, table.names[index]) for text in texts}
        if _fits(table, "kind", index):
            return kinds >= {"forced", "planned"}
        # Most of its words are unknown, but planned work must not be stored as failures.
        words = {kind_meant(text, "") for text in texts if len(text) > 1}
        return "planned" in words and "cause" not in table.senses(index)
    return "cause" not in table.senses(index) and {
        meanings("kinds").get(plain_words(t)) for t in texts
    } == {"forced", "planned"}


def _in_words(table: Columns, found: list[int]) -> list[int]:
    """Prefer a cause in words to its code, even where only its words show it to be one."""
    if not found or not all(table.is_numeric(index) for index in found):
        return [index for index in found if not table.is_numeric(index)] or found
    worded = table.best("cause", lambda index: not table.is_numeric(index))
    return worded or [index for index in table.free() if _reads_as_causes(table, index)] or found


def _reads_as_causes(table: Columns, index: int) -> bool:
    """Return whether most cells name causes. A column named Weather need not hold the cause."""
    texts = [cells.text_of(cell) for cell in table.values[index][:100]]
    if (
        table.senses(index).keys() - {"event"}
        or guess_family(words_of(table.label(index))) != OTHER
    ):
        return False
    return 2 * sum(guess_family(text) != OTHER for text in texts) > len(texts)


def _is_no_length(table: Columns, index: int) -> bool:
    """Return whether a column is no length after all, and note why.

    A longitude stands beside a latitude, and a line's length is the same on all its rows.
    """
    name, why = table.names[index], ""
    if _is_longitude(table, index):
        why = "beside a latitude, it is a longitude"
    elif table.options.target == LOG and table.varies_on_a_line(index):
        why = "it differs from row to row on one line"
    if why:
        table.notes.append(f'"{name}" is left out: {why}. If it is the length, map it by hand.')
    return bool(why)


def _is_longitude(table: Columns, index: int) -> bool:
    """Return whether a column named "lon…" is a longitude, because there is a latitude too.

    A latitude is known by its header, or by degrees to three decimals in the next column.
    """
    name = table.names[index]
    if not words_of(name).startswith("lon") or unit_factor("length_km", name):
        return False
    if any(words_of(other).startswith("lat") for other in table.names):
        return True
    beside = [at for at in (index - 1, index + 1) if at in table.free() and not table.senses(at)]
    return any(_holds_degrees(table, at) for at in beside) and _holds_degrees(table, index)


def _holds_degrees(table: Columns, index: int) -> bool:
    texts = [cells.text_of(cell) for cell in table.values[index][:100]]
    return 2 * sum(bool(_DEGREES.fullmatch(text)) for text in texts) > len(texts)


def _is_identifier(values: list[Any]) -> bool:
    texts = [cells.text_of(cell) for cell in values]
    coded = all(re.fullmatch(r"\S*\d{3}\S*", text) for text in texts)
    return coded and len(texts) > 1 and len(set(texts)) > 0.9 * len(texts)


def _fits(table: Columns, field: str, index: int) -> bool:
    values, name = table.values[index][:200], table.label(index)
    if field in TEXT_FIELDS:
        return field != "reference" or table.is_numeric(index) or not table.shape(index)
    if field == "duration_min":
        return holds_durations(table, index)
    if field not in ("kind", "renewal"):
        values = cells.with_digits(values) or values
    if (
        field == "customers"
        and table.options.target == LOG
        and re.search(r"\b(served|total)\b", words_of(name))
    ):
        return False
    readers: Mapping[str, Callable[[Any], object]] = {
        "kind": lambda cell: kind_meant(cell, name) or name_key(str(cell)) in table.options.kinds,
        "renewal": lambda cell: plain_words(cells.text_of(cell)) in meanings("answers"),
        "share": lambda cell: cells.is_number(str(cell).rstrip(" %")),
        **dict.fromkeys(DAY_FIELDS, lambda cell: cells.is_number(cell) or shape_of([cell])),
    }
    read = readers.get(field, lambda cell: cells.is_number(without_unit(cell, field)[0]))
    good = 0
    for cell in values:
        try:
            good += bool(read(cell))
        except InputError:
            continue
    return 2 * good >= len(values) and (bool(values) or field != "kind")
