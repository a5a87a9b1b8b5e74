"""The columns of a table of sections or of a list of zones, and telling those from a log."""

import difflib
from collections.abc import Sequence
from typing import Any

from lineward.exchange.layout.columns import Columns
from lineward.exchange.options import LOG, NETWORK, REGISTER, ZONES, OtherTargetError
from lineward.exchange.values.cells import text_of
from lineward.exchange.values.headers import senses, words_of
from lineward.exchange.values.moments import is_dated
from lineward.support.text.names import plain_words
from lineward.support.text.vocabulary import meanings

_HEADINGS = {NETWORK: "section_columns", ZONES: "zone_columns"}
NAMING = {NETWORK: ("section", "from", "to"), ZONES: ("zone",)}
"""The fields that each table needs, beside its line. They hold names."""
_UNITS = {"failure_rate": "length_km"}
_RATE_WORDS = {"per", "a", "year", "yr", "y", "annual", "f", "faults", "failures", "100"}
_MISSPELT = 0.8
_SERIAL_DAYS = range(30_000, 55_000)


def field_of(header: str, target: str) -> tuple[str, int] | None:
    """Return the field that a whole header names, and its rank: the lower, the likelier."""
    known, words = meanings(_HEADINGS[target]), words_of(header).split()
    ranks = {phrase: rank for rank, phrase in enumerate(known)}
    if known.get(whole := " ".join(words), "beside") != "beside":
        return known[whole], ranks[whole]
    words = [w for w in words if known.get(w) != "beside" and w not in ("id", "name")]
    for field in dict.fromkeys(known.values()):
        for phrase in _without_units(words, field):
            if known.get(phrase) == field:
                return field, ranks[phrase]
    return None


def _without_units(words: list[str], field: str) -> list[str]:
    """Return what a header may say of a field, less its unit and a leading "section" or "zone"."""
    units: set[str] = set()
    if field in ("length_km", "load_kw", "repair_hours", "failure_rate"):
        units = set(meanings(_UNITS.get(field, field)))
        units |= _RATE_WORDS if field == "failure_rate" else set()
    starts = (0, 1) if words[:1] in (["section"], ["zone"]) else (0,)
    return [
        " ".join([*words[at : at + 1], *(word for word in words[at + 1 :] if word not in units)])
        for at in starts
    ]


def known_headers(rows: Sequence[Sequence[Any]], target: str) -> list[str]:
    """Return those of the first rows' cells that are headers of this kind of table."""
    texts = {cell for row in rows[:60] for cell in row[:300] if isinstance(cell, str)}
    return [text for text in texts if len(text) < 100 and field_of(text, target)]


def _named(table: Columns, target: str, field: str, among: Sequence[int]) -> list[int]:
    """Return the likeliest columns for a field. A kind of device and its name are told apart."""
    ranks = {}
    for index in among:
        if (found := field_of(table.names[index], target)) and found[0] == field:
            may_hold = field in ("device", "zone") and "zone" not in words_of(table.names[index])
            has_kinds = may_hold and holds_kinds(table, index)
            if field != "zone" or not has_kinds:
                ranks[index] = not has_kinds, found[1]
    return [index for index, rank in ranks.items() if rank == min(ranks.values())]


def holds_kinds(table: Columns, index: int) -> bool:
    texts = [plain_words(text_of(cell)) for cell in table.values[index]]
    return 2 * sum(text in meanings("section_devices") for text in texts) > len(texts)


def find_columns(table: Columns) -> None:
    """Take the columns that their headers name."""
    for field in filter(table.is_open, list(table.fields)[1:]):
        if len(found := _named(table, table.options.target, field, table.free())) == 1:
            table.mapping[field] = found[0]
        elif found:
            table.ask(field, f"More than one column could give {_said(table, field)}.", found)


def ask_for_the_rest(table: Columns) -> None:
    """Ask for a column that is needed, and about one that only resembles a missing field."""
    target = table.options.target
    for field in (field for field in list(table.fields)[1:] if field not in table.mapping):
        if field in NAMING[target]:
            table.ask(field, f"No column is recognised as {_said(table, field)}.", table.free())
        elif table.is_open(field) and (
            alike := [index for index in table.free() if _resembles(table, index, field)]
        ):
            question = f'"{table.names[alike[0]]}" may or may not give {_said(table, field)}.'
            table.ask(field, question, alike, none="leave it out")


def _said(table: Columns, field: str) -> str:
    noun = "section" if table.options.target == NETWORK else "zone"
    return f"each {noun}'s {'name' if field == noun else table.fields[field].lower()}"


def _resembles(table: Columns, index: int, field: str) -> bool:
    if field == "device" and holds_kinds(table, index) and not table.is_numeric(index):
        return True
    heading, words = _HEADINGS[table.options.target], words_of(table.names[index])
    phrases = [phrase for phrase, meant in meanings(heading).items() if meant == field]
    return bool(table.values[index]) and (
        any(f" {phrase} " in f" {words} " for phrase in phrases)
        or bool(difflib.get_close_matches(words, phrases, 1, _MISSPELT))
    )


def require_own_kind(table: Columns, source: str) -> None:
    """Refuse a table that plainly is of another kind, unless the user has mapped it as this one."""
    target = table.options.target
    if table.options.columns.keys() & {"start", "date", *NAMING.get(target, ())}:
        return
    seems = _kind_of(table)
    # A register may well give each line's two ends or its zone, but names each line just once.
    if target == REGISTER and not (seems == NETWORK and _repeats_lines(table)):
        return
    if seems not in ("", target):
        raise OtherTargetError(source, seems)


def _kind_of(table: Columns) -> str:
    """Return what a table plainly is, or else a blank."""
    every = range(table.width)
    dated = [index for index in every if _holds_dates(table, index)]
    names, starts, stops = (_named(table, NETWORK, field, every) for field in NAMING[NETWORK])
    if names and starts and stops:
        others = (at for at in every if not field_of(table.names[at], NETWORK))
        if not (_are_days(table, starts[0]) or any("date" in table.senses(at) for at in others)):
            return NETWORK
        # Nodes may look like times, and one outage may begin when another ends.
        heads, tails = table.values[starts[0]], set(table.values[stops[0]])
        has_devices = any(holds_kinds(table, at) for at in _named(table, NETWORK, "device", every))
        is_chain = 2 * sum(head in tails for head in heads) >= len(heads)
        if is_chain and (has_devices or table.options.target == NETWORK):
            return NETWORK
    meant = {sense for index in every for sense in table.senses(index)}
    if dated:
        if names and starts and stops and not _are_days(table, starts[0]):
            return ""
        return LOG if len(dated) > 1 or meant & {"duration_min", "cause", "start"} else ""
    is_list = _named(table, ZONES, "zone", every) and not meant & {"start", "end", "date"}
    return ZONES if is_list and _repeats_lines(table) else ""


def _holds_dates(table: Columns, index: int) -> bool:
    """Return whether a column is named for a moment, and mostly holds dates or times."""
    some = table.values[index][:20]
    is_named = table.senses(index).keys() & {"start", "end", "date"}
    return bool(is_named) and 2 * sum(map(is_dated, some)) > len(some)


def _are_days(table: Columns, index: int) -> bool:
    """Return whether a column holds dates, or only what a spreadsheet's days may be."""
    some = table.values[index]
    return _holds_dates(table, index) or all(
        text_of(cell).isdecimal() and len(text_of(cell)) < 6 and int(text_of(cell)) in _SERIAL_DAYS
        for cell in some
    )


def _repeats_lines(table: Columns) -> bool:
    lines = [table.values[at] for at in range(table.width) if "line" in senses(table.names[at])]
    return any(2 * len(set(names)) <= len(names) for names in lines[:1])
