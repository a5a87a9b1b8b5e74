"""Reading a table as the sections of a network, or as a list of zones."""

import re
from collections.abc import Callable, Sequence
from dataclasses import replace
from datetime import date, time
from itertools import islice
from typing import Any

from lineward.domain.register.network import (
    DEVICE_NAMES,
    MOST_SECTIONS,
    SECTION_FIELDS,
    TIE,
    ZONE_FIELDS,
    check_name,
    check_tie,
)
from lineward.exchange.layout.network_columns import NAMING
from lineward.exchange.layout.table_layout import Layout
from lineward.exchange.options import FIELD_LABELS, NETWORK, ImportOptions
from lineward.exchange.rows.reader import Reader, Reading
from lineward.exchange.rows.totals import has_total_word, only_says_total
from lineward.exchange.values import cells
from lineward.exchange.values.meanings import unit_factor
from lineward.support.errors import InputError, LinewardError, Progress
from lineward.support.text.names import did_you_mean, plain_words, tidy
from lineward.support.text.vocabulary import meanings

_DECIMAL = re.compile(r"\d+[.,]\d+")
_PADDED = re.compile(r"(\d+)[.,]0+")
_PROPOSED = "proposed"


def read_network_table(layout: Layout, options: ImportOptions, progress: Progress) -> Reading:
    """Read a table that has a row for each section, or for each zone."""
    if options.target == NETWORK and not options.where:
        _require_few_enough(layout)
    reader = Reader(layout, options, progress)
    lines = [tidy(options.line_name)] * reader.size
    values: dict[str, list[Any]] = {"line": _names(reader, ["line"]).get("line", lines)}
    name, *nodes = NAMING[options.target]
    values |= _names(reader, [name]) | _names(reader, nodes)
    for key, column in values.items():
        label = FIELD_LABELS[options.target][key].lower()
        reason = f"The {label}'s name is missing. Fill it in, or delete the row."
        for place in (place for place, text in enumerate(column) if not text):
            reader.refuse(place, key, reason)
    _check_each(reader, check_name, [values[name]], name)
    values |= _section_values(reader) if options.target == NETWORK else _zone_values(reader)
    filler = {place for place in reader.problems if _is_filler(reader, values, place)}
    if options.target == NETWORK:
        _note_blanks(reader, values)
    else:
        filler |= {place for place, text in enumerate(values[name]) if only_says_total(text)}
    reading = reader.finish(values, filler)
    reading.words["line"] = dict.fromkeys(reading.values["line"], 1)
    return reading


def _require_few_enough(layout: Layout) -> None:
    filled = filter(any, islice(layout.sheet.rows(), layout.header.row, None))
    if next(islice(filled, MOST_SECTIONS, None), None):
        raise LinewardError(
            f"{layout.sheet.name} has more than {MOST_SECTIONS:,} sections, the most that a "
            "database holds. Merge the spans between devices, which changes no result."
        )


def _names(reader: Reader, keys: Sequence[str]) -> dict[str, list[str]]:
    """Read columns that share their names. 24961.0 is 24961, unless others are like 24961.1."""

    def read(cell: Any) -> str:
        if isinstance(cell, date | time):
            raise InputError(
                "The spreadsheet has turned this name into a date or a time. Format the column as "
                "text, and type the name again."
            )
        return tidy(cells.text_of(cell)) if str(cell).strip(" -–—") else ""

    found = {key: reader.column(key, read, "") for key in keys if key in reader.cells}
    dotted = {name for names in found.values() for name in filter(_DECIMAL.fullmatch, names)}
    whole = {name: match[1] for name in dotted if (match := _PADDED.fullmatch(name))}
    if not whole or len(whole) < len(dotted):
        return found
    return {key: [whole.get(name, name) for name in names] for key, names in found.items()}


def _check_each(
    reader: Reader, check: Callable[..., None], columns: Sequence[Sequence[Any]], key: str = ""
) -> None:
    for place, row in enumerate(zip(*columns, strict=True)):
        try:
            check(*row)
        except InputError as error:
            reader.refuse(place, key or error.key, str(error))


def _zone_values(reader: Reader) -> dict[str, list[Any]]:
    return {spec.key: reader.amounts(spec, zero_is_blank=spec.above) for spec in ZONE_FIELDS[1:]}


def _section_values(reader: Reader) -> dict[str, list[Any]]:
    numbers = (spec for spec in SECTION_FIELDS if spec.kind in ("number", "whole"))
    values = {spec.key: reader.amounts(replace(spec, default=None)) for spec in numbers}
    devices, marks = reader.column("device", _device, ""), reader.answers("proposed")
    values["proposed"] = [
        mark or one == _PROPOSED for mark, one in zip(marks, devices, strict=True)
    ]
    values["device"] = [TIE if device == _PROPOSED else device for device in devices]
    ties = [values[key] for key in ("device", "proposed", "customers", "load_kw")]
    _check_each(reader, check_tie, ties)
    header = reader.layout.columns.get("failure_rate", "")
    if km := unit_factor("length_km", re.sub(r"\d", " ", header)):
        km *= int(per[0]) if (per := re.search(r"10+", header)) else 1
        reader.note(f'"{header}" is a rate by length, so it is multiplied by that of each section.')
        for place, rate in enumerate(values["failure_rate"]):
            if rate and (length_km := values["length_km"][place]) is not None:
                values["failure_rate"][place] = float(f"{rate * length_km / km:.12g}")
            elif rate:
                reader.refuse(place, "failure_rate", "A rate by length needs a length. Give one.")
    return values


def _device(cell: Any) -> str:
    text = cells.text_of(cell)
    device = meanings("section_devices").get(plain_words(text))
    if device == "none" or not text.strip(" -–—"):
        return ""
    if device is None:
        raise InputError(
            f'"{text}" is not a known device.{did_you_mean(text, DEVICE_NAMES)} Write '
            f"{', '.join(DEVICE_NAMES)}, or leave the cell empty."
        )
    return device


def _is_filler(reader: Reader, values: dict[str, list[Any]], place: int) -> bool:
    """Return whether a refused row is no section or zone at all, such as a line's total."""
    name, *nodes = (values[key][place] for key in NAMING[reader.options.target])
    is_unnamed = not any(nodes) if nodes else not name
    if is_unnamed and (has_total_word(name) or has_total_word(values["line"][place])):
        return True
    filled = [key for key, column in reader.cells.items() if cells.text_of(column[place])]
    if filled == ["line"] and place not in reader.table.misshapen:
        return True  # It is a heading.
    # A line may well begin with a footer's word, as Source Road does.
    is_footer = cells.hint(plain_words(values["line"][place]).partition(" ")[0]) == "footer"
    return reader.is_filler(place) and (is_unnamed or not is_footer)


def _note_blanks(reader: Reader, values: dict[str, list[Any]]) -> None:
    """Say what counts as zero only because the file gives nothing."""
    for key, noun in (("length_km", "lengths"), ("customers", "customers")):
        if key not in reader.cells:
            reader.note(f"No column gives the sections' {noun}, so they count as 0.")
            continue
        unknown = (
            place
            for place, cell in enumerate(reader.cells[key])
            if values[key][place] is None and place not in reader.problems
            if values["device"][place] != TIE
            if key == "length_km" or cells.text_of(cell).strip(" -–—")
        )
        reader.note_rows(unknown, f'No number under "{reader.layout.columns[key]}" counts as 0')
