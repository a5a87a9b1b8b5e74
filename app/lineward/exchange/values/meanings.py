"""What the words in a cell or a header mean: kinds, units and formats."""

import re
from functools import lru_cache
from typing import Any

from lineward.exchange.values.cells import read_duration, text_of
from lineward.exchange.values.headers import words_of
from lineward.exchange.values.moments import DAY_FIRST, MONTH_FIRST
from lineward.support.text.advice import advice
from lineward.support.text.durations import UNIT_MINUTES
from lineward.support.text.names import plain_words
from lineward.support.text.vocabulary import meaning_within, meanings

HOURS_MINUTES = "h.mm"
"""As a unit of durations: 1.35 is an hour and 35 minutes."""

_YES_LETTERS = ("s", "j", "o", "d")
"""Sí, sim, ja, oui and da. S may be "scheduled" too, so they answer only a header for planned."""
_KIND_LETTERS = {"p": "planned", "f": "forced", "u": "forced"}
_UNIT_TABLES = {
    **{key: key for key in ("energy_kwh", "length_km", "voltage_kv", "power_mw", "capacity_mva")},
    **{key: key for key in ("energy_price", "customer_minutes", "load_kw", "repair_hours")},
    **dict.fromkeys(("cost", "failure_cost", "renewal_cost"), "money"),
}


def kind_meant(cell: Any, header: str) -> str | None:
    """Return "forced", "planned" or "renewal" if a cell says so. Yes or no answers its header."""
    text = plain_words(text_of(cell))
    if answer := meanings("answers").get(text):
        asked = kind_meant(words_of(header), "") if header else None
        return (
            asked if answer == "yes" or not asked else "planned" if asked == "forced" else "forced"
        )
    if text in _YES_LETTERS and header and kind_meant(words_of(header), "") == "planned":
        return "planned"
    words = text.replace("pre arranged", "prearranged").split()
    for table in ("kinds", "weak_kinds"):
        found = set()
        for before, word in zip(["", *words], words, strict=False):
            kind = meanings(table).get(word)
            if kind and meanings("hints").get(before) == "negation":
                kind = "forced" if kind == "planned" else None  # "Not planned"; but "no fault".
            found.add(kind)
        found.discard(None)
        if "renewal" in found:
            found.discard("planned")
        if found:
            return found.pop() if len(found) == 1 else None
    return _KIND_LETTERS.get(text)


def how_to_mean(word: str, *kinds: str) -> str:
    """Say where the user can give a word one of these meanings."""
    return advice(
        window="in step 3",
        command="with " + " or ".join(f'--value "{word}={kind}"' for kind in kinds),
    )


def unit_factor(field: str, text: str) -> float | None:
    """Return the factor to Lineward's own unit, if the text names a unit of this field."""
    table = _UNIT_TABLES.get(field)
    factor = table and (meaning_within(table, words_of(text)) or meaning_within(table, text))
    return float(factor) if factor else None


def without_unit(cell: Any, field: str) -> tuple[Any, float | None]:
    """Split a cell such as "20 kV" into its number and its unit's factor."""
    found = re.fullmatch(r"(.*\d) ?([A-Za-z]+)", cell.strip()) if isinstance(cell, str) else None
    factor = unit_factor(field, found[2]) if found else None
    return (found[1], factor) if found and factor else (cell, None)


def order_in(header: str) -> str:
    """Return the order that a header such as "Start (dd/mm/yyyy)" declares, or else a blank."""
    if re.search(r"(?i)(?<![a-z./-])(dd|jj|tt|zz)[./-](mm|ll)[./-]", header):
        return DAY_FIRST
    return MONTH_FIRST if re.search(r"(?i)(?<![a-z./-])mm[./-]dd[./-]", header) else ""


@lru_cache(maxsize=256)
def duration_parts(header: str) -> tuple[float, ...]:
    """Return the minutes in each part of a header's declared format, such as h.mm or dd:hh:mm."""
    found = re.search(
        r"(?i)(?<![a-z])\[?(d+|h+|m+|min)\]?((?:[:.](?:h+|m+|min|s+|sec)(?![a-z]))+)", header
    )
    sizes = {"d": 1440.0, "h": 60.0, "m": 1.0, "s": 1 / 60}
    return (
        tuple(sizes[part[0]] for part in re.split("[:.]", (found[1] + found[2]).lower()))
        if found
        else ()
    )


def is_dotted(header: str) -> bool:
    """Return whether the header says that 1.30 is an hour and a half."""
    return bool(re.search(r"(?i)h\.mm", header))


def unit_in_header(header: str) -> float | None:
    """Return the minutes in a bare number of a duration, if its header says."""
    if duration_parts(header):  # A bare number under h:mm is a spreadsheet's share of a day.
        return UNIT_MINUTES["hours" if is_dotted(header) else "days"]
    words = words_of(header).split()
    if "ms" in words:
        return UNIT_MINUTES["seconds"] / 1000
    named = {meanings("time_units")[word] for word in words if word in meanings("time_units")}
    return UNIT_MINUTES[named.pop()] if len(named) == 1 else None


def duration_minutes(cell: Any, header: str, decimal: str, unit_min: float) -> float:
    """Read a duration in the format that the header declares, or else in any usual one."""
    parts, dotted = duration_parts(header), is_dotted(header)
    text = f"{cell:.2f}" if isinstance(cell, float) and dotted else str(cell).strip()
    pieces = re.split(r"[:.,]" if dotted else ":", text)
    if len(pieces) == len(parts) and all(piece.isdecimal() for piece in pieces):
        return sum(int(piece) * size for piece, size in zip(pieces, parts, strict=True))
    return read_duration(cell, decimal, unit_min)
