"""Reading a duration, typed or imported."""

import re
from collections.abc import Callable

from lineward.support.clock import DAY_MIN, YEAR_DAYS
from lineward.support.errors import InputError
from lineward.support.text.names import plain_words
from lineward.support.text.vocabulary import meanings

UNIT_MINUTES = {"seconds": 1 / 60, "minutes": 1.0, "hours": 60.0, "days": 1440.0}
YEAR_MIN = YEAR_DAYS * DAY_MIN
SPAN_MINUTES = UNIT_MINUTES | {"weeks": 7.0 * DAY_MIN, "months": YEAR_MIN / 12, "years": YEAR_MIN}
"""With the units that a form takes, and a log does not."""

_CLOCK = re.compile(r"(\d{1,7}):([0-5]\d)(?::([0-5]\d(?:\.\d+)?))?")
_PART = re.compile(r"(\d+(?:[.,]\d+)?)\s*([^\W\d_]+)\.?[\s,]*(?:(?:and|et|und|y|e|si|și)\s+)?")


def parse_duration(
    text: str, read_number: Callable[[str], float], unit_min: float = 1.0, *, long: bool = False
) -> float:
    """Read minutes from 90, 1:30, 1h30, PT1H30M or "0 days, 19 hrs, 13 min".

    A bare number counts in units of `unit_min` minutes. A `long` one may be in weeks, months and
    years too, and so has no "m", which could mean two things.
    """
    units = meanings("time_units")
    if long:
        units = units | meanings("long_time_units") | {"m": ""}
    rest = re.sub(r"^p(\d+d)?t?(?=\d|$)", r"\1", text.strip().lower())
    if not re.search(r"[^\W\d_e]|:", rest):
        return read_number(rest or text) * unit_min
    minutes, last = 0.0, float("inf")
    while part := _PART.match(rest):
        unit = SPAN_MINUTES.get(units.get(plain_words(part[2]), ""))
        if unit is None or unit >= last:
            break
        minutes, last, rest = minutes + read_number(part[1]) * unit, unit, rest[part.end() :]
    if not rest:
        return minutes
    if last == 60 and re.fullmatch(r"[0-5]?\d", rest):
        return minutes + int(rest)
    if last > 60 and (clock := _CLOCK.fullmatch(rest)):
        return minutes + int(clock[1]) * 60 + int(clock[2]) + float(clock[3] or 0) / 60
    if long and re.match(r"[\d.,]+\s*m\b", rest):
        raise InputError(f'In "{text}", m could be minutes or months. Write min or months.')
    examples = "36 hours, 2 weeks, 6 months or 30 years" if long else "90, 1:30 or 1h30"
    raise InputError(f'"{text}" is not a duration. Write it as {examples}.')
