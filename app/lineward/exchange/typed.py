"""Reading what is typed into a form, with the importer's readers.

A file's other rows show what 3/4 or 8,250 means. A typed value has only the locale, so each
comes with its reading in words, for the form to show.
"""

import re
from datetime import date, datetime, timedelta
from typing import Any, NamedTuple
from zoneinfo import ZoneInfo

from lineward.exchange import cells, moments
from lineward.exchange.meanings import without_unit
from lineward.support import clock
from lineward.support.errors import InputError
from lineward.support.fields import CURRENCY, Field
from lineward.support.text import formats
from lineward.support.text.durations import UNIT_MINUTES, parse_duration
from lineward.support.text.names import plain_words
from lineward.support.text.vocabulary import meanings

_TIME_UNITS = {"min": "minutes", "hours": "hours", "days": "days"}
_UNIT_FIELDS = {
    "length_km": "km",
    "voltage_kv": "kV",
    "power_mw": "MW",
    "capacity_mva": "MVA",
    "energy_kwh": "kWh",
}
"""The importer's field whose table of units serves each unit."""
_SHIFTED = re.compile(r"(?:(?P<sign>[-+−]|in )\s*(?P<span>.+)|(?P<ago>.+) ago)")


class Typed(NamedTuple):
    """A value, how it was read, and what to ask before it is saved, if anything."""

    value: Any
    reading: str = ""
    query: str = ""


def read(spec: Field, text: str, today: date, currency: str = "") -> Typed:
    """A number, a share or a date. A blank has no value, and the range is not checked here."""
    if not text.strip():
        return Typed(None)
    try:
        if spec.kind == "date":
            day = read_day(text, today)
            return Typed(day, formats.spoken_day(day))
        return _amount(spec, text, currency)
    except InputError as error:
        raise InputError(f"{spec.label}: {error}", spec.key) from None


def read_number(text: str, *, whole: bool = False) -> float:
    """A mark that could go either way follows the locale; but a count has no decimals."""
    decimal, group = formats.locale_marks()
    if cells.reads_both_ways(text):
        mark = "," if "," in text else "."
        groups = whole or mark == group
        decimal = {",": ".", ".": ","}[mark] if groups else mark
    elif decimal not in ".,":
        text, decimal = text.replace(group, "").replace(decimal, "."), "."
    try:
        return cells.read_number(text, decimal)
    except InputError:
        example = formats.exact(1234.5)
        raise InputError(f'"{text}" is not a number. Type it like {example}.') from None


def read_minutes(text: str, unit_min: float = 1.0) -> float:
    return parse_duration(text, read_number, unit_min)


def _amount(spec: Field, text: str, currency: str) -> Typed:
    unit, is_money = spec.unit_in(currency), spec.unit.startswith(CURRENCY)
    digits, factor = _digits_and_factor(spec, text.strip(), currency)
    if unit in _TIME_UNITS:
        unit_min = UNIT_MINUTES[_TIME_UNITS[unit]]
        value = read_minutes(digits, unit_min) / unit_min
    else:
        value = read_number(digits, whole=spec.kind == "whole" and factor == 1) * factor
    value = float(f"{value:.15g}")
    # Digits are not grouped where that mark was itself in doubt.
    two_ways = cells.reads_both_ways(digits)
    shown = formats.exact(value) if two_ways else formats.number(value, 10)
    reading = f"{shown} {unit}".strip() if spec.kind != "share" else f"{shown}%"
    query = ""
    if spec.usual and not spec.usual[0] <= value <= spec.usual[1]:
        query = f"{reading} is unusually {'much' if value > spec.usual[1] else 'little'}."
    elif spec.kind == "whole" and re.fullmatch(r"0\d{3}", digits):
        query = f"This looks like a time, and reads as {reading}."
    elif two_ways and is_money and factor == 1 and abs(value) < 1000:
        query = f"This reads as {reading}, and not as thousands."
    if spec.kind == "share":
        value = float(f"{value / 100:.15g}")
    return Typed(
        value, reading if two_ways or text.strip() not in _plainly(value, spec) else "", query
    )


def _plainly(value: float, spec: Field) -> tuple[str, ...]:
    """The ways of typing a value that need no reading."""
    value = float(f"{100 * value:.12g}") if spec.kind == "share" else value
    return formats.exact(value), formats.number(value, 10)


def _digits_and_factor(spec: Field, text: str, currency: str) -> tuple[str, float]:
    """The number without its unit, and the factor from that unit to the field's own."""
    for own in filter(None, (spec.unit_in(currency), currency * spec.unit.startswith(CURRENCY))):
        text = re.sub(rf"(?i)(?<=[\d\s]){re.escape(own)}$", "", text).strip()
    if spec.unit.startswith(CURRENCY):
        found = re.fullmatch(r"(.*\d)\s*([^\W\d]+)\s*([$€£]?)", text)
        if found and (size := meanings("sizes").get(plain_words(found[2]))):
            return found[1], float(size)
        return text, 1.0
    key = next((key for key, unit in _UNIT_FIELDS.items() if unit == spec.unit), spec.key)
    digits, factor = without_unit(text, key)
    return digits, factor or 1.0


def read_day(text: str, today: date, *, last: bool = False) -> date:
    """A year alone is its first day, or its `last`. With no year, the nearest such day."""
    text = text.strip().lower()
    if (days := meanings("near_days").get(plain_words(text))) is not None:
        return today + timedelta(days=int(days))
    if re.fullmatch(r"\d{4}", text) and clock.FIRST_YEAR <= int(text) <= clock.LAST_YEAR:
        return date(int(text), 12, 31) if last else date(int(text), 1, 1)
    if shifted := re.fullmatch(r"([-+]\d{1,4}) ?d(?:ays?)?", text):
        return today + timedelta(days=int(shifted[1]))
    if (day := _calendar_day(text, today)) is None:
        raise InputError(f'"{text}" is not a date. Type it as {formats.day_pattern()}.')
    return day


def _calendar_day(text: str, today: date) -> date | None:
    if whole := _by_locale(moments.day_readings(text, clock.FIRST_YEAR)):
        return whole
    if re.search(r"\d{3}", text):
        return None
    mark = next((mark for mark in "./-" if re.search(rf"\d\{mark}\d", text)), " ")
    years = (today.year - 1, today.year, today.year + 1)
    days = [_by_locale(moments.day_readings(f"{text.rstrip('.')}{mark}{year}")) for year in years]
    return min(filter(None, days), key=lambda day: abs(day - today), default=None)


def _by_locale(readings: dict[str, int]) -> date | None:
    order = formats.date_order()
    pair = [moments.DAY_FIRST, moments.MONTH_FIRST]
    if order.index("M") < order.index("d"):
        pair.reverse()
    orders = ["", moments.YEAR_FIRST, *pair] if order[0] == "y" else ["", *pair]
    return next((clock.from_day_number(readings[one]) for one in orders if one in readings), None)


class TypedMoment(NamedTuple):
    """Without `has_day` only a time was typed, and it is put on the day of `now`."""

    at: datetime
    has_day: bool

    def latest(self, limit: datetime) -> datetime:
        """For a time alone, the last that the clock showed it, up to `limit`."""
        if self.has_day:
            return self.at
        same_day = datetime.combine(limit.date(), self.at.time())
        return same_day if same_day <= limit else same_day - timedelta(days=1)

    def earliest(self, limit: datetime) -> datetime:
        """For a time alone, the first that the clock shows it, from `limit` on."""
        return self.latest(limit + timedelta(days=1, seconds=-1))


def read_moment(text: str, now: datetime, zone: ZoneInfo | None = None) -> TypedMoment:
    """Such as 14:30, 1430, 7pm, yesterday 23:50, 20.12.2026 7:05, now or -20m."""
    cleaned = " ".join(text.lower().split())
    if cleaned == "now":
        return TypedMoment(now, True)
    if shifted := _SHIFTED.fullmatch(cleaned):
        minutes = read_minutes(shifted["span"] or shifted["ago"])
        if 0 <= minutes <= clock.YEAR_DAYS * clock.DAY_MIN:
            ahead = shifted["sign"] in ("+", "in ")
            return TypedMoment(clock.add_minutes(now, minutes if ahead else -minutes, zone), True)
    day_text, time = moments.day_and_time(_with_colon(cleaned, now.date()))
    if time and time.seconds is None and _calendar_day(cleaned, now.date()):
        raise InputError(f'"{text}" is a day. Add the time, as in "{text} 14:30".')
    if time is None or time.seconds is None:
        raise InputError(
            f'"{text}" is not a time. Type 14:30, -20m, or {formats.day_pattern()} 14:30.'
        )
    if time.offset_s is not None:
        raise InputError(f'"{text}" names a time zone. Type the time on your own clock.')
    day = read_day(day_text, now.date()) if day_text else now.date()
    return TypedMoment(clock.midnight(day) + timedelta(seconds=time.seconds), bool(day_text))


def _with_colon(text: str, today: date) -> str:
    """1430 at the end is a time, unless it is the year of a date."""
    found = re.fullmatch(r"(.+ )?(\d{1,2})(\d\d)", text)
    if found and not (found[1] and _calendar_day(text, today)):
        return f"{found[1] or ''}{found[2]}:{found[3]}"
    return text


def moment_reading(moment: datetime, now: datetime) -> str:
    """For example "yesterday 23:50, 2 h 40 min ago"."""
    names = {-1: "yesterday", 0: "today", 1: "tomorrow"}
    if (day := names.get((moment.date() - now.date()).days)) is None:
        return f"{formats.spoken_day(moment.date())} {moment:%H:%M}"
    minutes = round((moment - now) / timedelta(minutes=1))
    span = formats.duration(abs(minutes))
    distance = f"in {span}" if minutes > 0 else f"{span} ago"
    return f"{day} {moment:%H:%M}, {distance if minutes else 'now'}"
