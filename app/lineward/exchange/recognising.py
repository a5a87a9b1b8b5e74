"""Which column is which field: recognised by name, and confirmed by its values."""

import re
from collections.abc import Callable, Mapping
from typing import Any

from lineward.exchange import cells
from lineward.exchange.columns import DAY_FIELDS, TEXT_FIELDS, Columns
from lineward.exchange.headers import EXACT, words_of
from lineward.exchange.meanings import kind_meant, without_unit
from lineward.exchange.moments import shape_of
from lineward.exchange.options import LOG
from lineward.exchange.time_columns import TIME_FIELDS, find_times
from lineward.support.errors import InputError
from lineward.support.text.names import name_key, plain_words
from lineward.support.text.vocabulary import meaning_within, meanings


def recognise(table: Columns) -> None:
    optional = [field for field in table.fields if field not in (*TIME_FIELDS, "line")]
    for field in optional:
        # The export's own headers are trusted, so a bad value under one is a bad row.
        own = [index for index in table.free() if table.names[index] == field != "component"]
        if own and table.is_open(field):
            table.mapping[field] = own[0]
    if "line" not in table.mapping:
        _find_line(table)
    if table.options.target == LOG:
        find_times(table)
    for field in optional:
        if table.is_open(field):
            _find_optional(table, field)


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
        table.ask("line", doubt, found if len(found) > 1 else table.free())
        return
    table.mapping["line"], name = found[0], table.names[found[0]]
    if "line" not in table.senses(found[0]):
        table.notes.append(f'No column is named as the line, so "{name}" is.')
    if table.is_numeric(found[0]) and table.best("station", bool):
        table.notes.append(
            f'"{name}" holds only numbers. If substations number their lines alike, '
            "those become one "
            "line: join the two columns first."
        )


def _find_optional(table: Columns, field: str) -> None:
    found = table.best(field, lambda index: _fits(table, field, index))
    if field == "reference" and not found:
        found = table.best("event", lambda index: _is_identifier(table.values[index]))
    # "Equipment cost" and "Action taken" are about something else.
    if field in ("component", "action", "share"):
        found = [index for index in found if table.senses(index)[field][0] == EXACT]
    if field == "kind":
        found = [index for index in table.free() if _has_both_kinds(table, index)] or found
    if field == "duration_min" and len(found) == 2:
        found = _hours_and_minutes(table, found)
    table.take(field, found)
    for index in () if found else table.best(field, lambda index: bool(table.values[index])):
        if table.senses(index)[field][0] == EXACT or field == "kind":
            table.notes.append(
                f'"{table.names[index]}" is left out: its values do not read as {field}.'
                + " So every record counts as unplanned, until its values are given a meaning."
                * (field == "kind")
            )


def _has_both_kinds(table: Columns, index: int) -> bool:
    """Whether a column tells planned from forced. Unless named so, it may hold nothing else."""
    texts = {cells.text_of(cell) for cell in table.values[index]}
    if "kind" in table.senses(index):
        return _fits(table, "kind", index) and {
            kind_meant(text, table.names[index]) for text in texts
        } >= {"forced", "planned"}
    return "cause" not in table.senses(index) and {
        meanings("kinds").get(plain_words(t)) for t in texts
    } == {"forced", "planned"}


def _hours_and_minutes(table: Columns, found: list[int]) -> list[int]:
    """Of two durations, the minutes; with the hours added if those are whole and these the rest."""
    by_unit = {meaning_within("time_units", words_of(table.names[index])): index for index in found}
    if by_unit.keys() != {"hours", "minutes"} or not all(map(table.is_numeric, found)):
        return found
    hours, minutes = (
        [cells.read_number(c, ".") for c in table.values[by_unit[u]][:100]]
        for u in ("hours", "minutes")
    )
    if (
        all(h % 1 == 0 for h in hours)
        and max(minutes, default=0) < 60
        and table.is_open("duration_hours")
    ):
        table.mapping["duration_hours"] = by_unit["hours"]
    return [by_unit["minutes"]]


def _is_identifier(values: list[Any]) -> bool:
    texts = [cells.text_of(cell) for cell in values]
    coded = all(re.fullmatch(r"\S*\d{3}\S*", text) for text in texts)
    return coded and len(texts) > 1 and len(set(texts)) > 0.9 * len(texts)


def _fits(table: Columns, field: str, index: int) -> bool:
    values, name = table.values[index][:200], table.names[index]
    if field in TEXT_FIELDS:
        return True
    if (
        field == "customers"
        and table.options.target == LOG
        and re.search(r"\b(served|total)\b", words_of(name))
    ):
        return False
    readers: Mapping[str, Callable[[Any], object]] = {
        "kind": lambda cell: kind_meant(cell, name) or name_key(str(cell)) in table.options.kinds,
        "renewal": lambda cell: plain_words(cells.text_of(cell)) in meanings("answers"),
        "duration_min": lambda cell: cells.read_duration(cell, ".") is not None,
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
