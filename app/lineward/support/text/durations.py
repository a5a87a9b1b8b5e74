"""Reading a duration, typed or imported."""

import re
from collections.abc import Callable

from lineward.support.errors import InputError
from lineward.support.text.names import plain_words
from lineward.support.text.vocabulary import meanings

UNIT_MINUTES = {"seconds": 1 / 60, "minutes": 1.0, "hours": 60.0, "days": 1440.0}

_CLOCK = re.compile(r"(\d{1,7}):([0-5]\d)(?::([0-5]\d(?:\.\d+)?))?")
_PART = re.compile(r"(\d+(?:[.,]\d+)?)\s*([^\W\d_]+)\.?[\s,]*(?:(?:and|et|und|y|e|si|și)\s+)?")


def parse_duration(text: str, read_number: Callable[[str], float], unit_min: float = 1.0) -> float:
    """Minutes from 90, 1:30, 1h30, PT1H30M or "0 days, 19 hrs, 13 min".

    A bare number counts in units of `unit_min` minutes.
    """
    rest = re.sub(r"^p(\d+d)?t?(?=\d|$)", r"\1", text.strip().lower())
    if not re.search(r"[^\W\d_e]|:", rest):
        return read_number(rest or text) * unit_min
    minutes, last = 0.0, float("inf")
    while part := _PART.match(rest):
        unit = UNIT_MINUTES.get(meanings("time_units").get(plain_words(part[2]), ""))
        if unit is None or unit >= last:
            break
        minutes, last, rest = minutes + read_number(part[1]) * unit, unit, rest[part.end() :]
    if not rest:
        return minutes
    if last == 60 and re.fullmatch(r"[0-5]?\d", rest):
        return minutes + int(rest)
    if last > 60 and (clock := _CLOCK.fullmatch(rest)):
        return minutes + int(clock[1]) * 60 + int(clock[2]) + float(clock[3] or 0) / 60
    raise InputError(f'"{text}" is not a duration. Write it as 90, 1:30 or 1h30.')
