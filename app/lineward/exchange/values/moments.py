"""Reading dates and times from cells. A cell is read rightly or refused."""

import re
from collections.abc import Iterable
from datetime import date, datetime, time, timedelta
from functools import lru_cache
from typing import Any, NamedTuple

from lineward.exchange.values.cells import is_number, read_number
from lineward.support.clock import DAY_S, LAST_YEAR, day_number
from lineward.support.errors import InputError
from lineward.support.text.names import plain_words
from lineward.support.text.vocabulary import meanings

DAY_FIRST, MONTH_FIRST, YEAR_FIRST = "dmy", "mdy", "ymd"

_FIRST_YEAR = 1905  # A spreadsheet's empty date shows as a day of 1899, 1900 or 1904.
_SERIAL_ZERO = day_number(date(1899, 12, 30))
_CLOCK = (
    r"(?P<hour>\d{1,2})(?:(?:[:.h]| h )(?P<minute>\d\d)(?:[:.](?P<second>\d\d)(?:[.,]\d+)?)?|h)?"
    r" ?(?:(?P<half>[ap])\.? ?m\.?|hrs?\.?|h|uhr)?"
    r" ?(?:(?P<utc>z|utc|gmt)|(?P<zone>[a-z]{1,2}[sde]t)"
    r"|(?:utc|gmt)?(?P<offset>[+-]\d\d?(?::?\d\d)?))?"
)
_TIME = re.compile(_CLOCK)
_DATE_AND_TIME = re.compile(rf"(?P<day>.*?[^\s,])(?:[,;]? (?:- )?|(?<=\d)[t_,])(?P<time>{_CLOCK})")
_TRIPLE = re.compile(r"(\d{1,4})(?:[-/]|\. ?| )(\d{1,2})(?:[-/]|\. ?| )(\d{1,4})\.?")
_CLOCK_END = (
    r"(?<![\d.:/])\d{1,2}(?:[:.h]\d\d(?::\d\d)?| ?h|(?= ?(?:[ap]m|uhr)))(?: ?(?:[ap]m|h|uhr))?"
)
_UNTIL = r" ?(?:[-–—~]| (?:to|till|until|a|à|[aà]s|at[eé]|a las|hasta|la|bis) ) ?"
_RANGE = re.compile(rf"(.*?{_CLOCK_END}){_UNTIL}(\d.*)", re.IGNORECASE)
_RESPELT = [
    (re.compile(pattern, re.IGNORECASE), usual)
    for pattern, usual in (
        (r"^(?:from|das|de las|de la|de|von) (?=\d)", ""),
        (r"(?<![\d.:/])(?<!\d\d\d-)([01]\d|2[0-4])([0-5]\d) ?(?:h|hrs?|hours)\b\.?", r"\1:\2"),
        (r"(\dh\d\d) ?(?:min|m)\b", r"\1"),
        (r"(?<![\d.:])(12(?:[:.]\d\d)?) ?(?:nn?|noon)\b\.?", r"\1 pm"),
        (r"(?<![\d.:])(12(?:[:.]\d\d)?) ?(?:mn|midnight)\b\.?", r"\1 am"),
    )
]
"""Rarer spellings of a time, each with the usual one."""
_FOUR_DIGITS = r"(\d\d)(\d\d)(?: ?h(?:rs?)?)?"
_FOUR_DIGIT_ENDS = re.compile(rf"(?i)^{_FOUR_DIGITS}{_UNTIL}{_FOUR_DIGITS}$")
_MAY_BE_RESPELT = re.compile(r"(?i)^[fdv]|\d\d ?[hnm]")
_BARE_FIRST_HOUR = re.compile(
    rf"(?i)(?<![\d.:/-])(\d\d?)(?={_UNTIL}\d\d?(?:[:.]\d\d)? ?(?:[ap]m|h|uhr)$)"
)
_BRACKETED_ZONE = re.compile(r"\s*[(\[]((?:UTC|GMT)(?:[+-][\d:]+)?|[A-Z]{1,2}[SDE]T)[)\]]", re.I)
_NAMED_HOUR = re.compile(r"(?:\b12(?:[:.]00)? ?)?(noon|midday)$|^(?:12(?:[:.]00)? ?)?midnight$")
_ZONE_AT_END = re.compile(r" ?(?:z|utc|gmt|[a-z]{1,2}[sde]t)$", re.IGNORECASE)
_DAYS_APART = re.compile(r"(.{6,}?)(?: [-–—] |[–—]| to | bis |(?<=\d{4}-\d\d-\d\d)/)(\d.{5,})")
_ISO_INTERVAL = re.compile(r"(\d{4}-\d\d-\d\dT[^/]+)/(\d{4}-\d\d-\d\dT.+)")
_SUMMER = re.compile(r"(?:[a-z]dt|[cew]est)$")
FRACTIONS, HOURS, CLOCK = "fractions", "hours", "clock"
"""What a bare number means in a column of times: 0.375, 9, or 9.00 and 900."""


class Moment(NamedTuple):
    """A day number, a time of day in seconds, or both; and the offset from UTC if one was given.

    A `zone` in letters gives no true offset, but does tell its summer time from its winter time.
    """

    day: int | None
    seconds: int | None
    offset_s: int | None = None
    zone: str = ""


_new = tuple.__new__
"""Makes a `Moment` in half the time of its own constructor, which counts over a million rows."""


_TEXTS_KEPT = 50_000
"""A log's columns repeat one another's days and times."""


def _respelt(text: str) -> str:
    for pattern, usual in _RESPELT if _MAY_BE_RESPELT.search(text) else ():
        text = pattern.sub(usual, text)
    return text


@lru_cache(_TEXTS_KEPT)
def _clean(text: str) -> str:
    text = " ".join(_BRACKETED_ZONE.sub(r" \1", text).lower().lstrip("'").split())
    return _NAMED_HOUR.sub(lambda hour: "12:00" if hour[1] else "00:00", _respelt(text))


def split_range(cell: Any) -> tuple[Any, Any]:
    """Split a cell such as 09:00–17:00 into its two ends. Any other cell has no second end."""
    if not isinstance(cell, str) or len(cell) > 90:
        return cell, None
    text = " ".join(_BRACKETED_ZONE.sub(r" \1", cell).split())
    if ends := _ISO_INTERVAL.fullmatch(text) or _whole_ends(text):
        return ends[1], ends[2]
    text = re.sub(r"(?i)([ap])\. ?m\.?", r"\1m", _ZONE_AT_END.sub("", text))
    text = _FOUR_DIGIT_ENDS.sub(r"\1:\2-\3:\4", text)
    found = _RANGE.fullmatch(_BARE_FIRST_HOUR.sub(r"\1:00", _respelt(text)))
    if not found or not re.search(rf"{_CLOCK_END}$", found[2], re.IGNORECASE):
        return cell, None
    # After a full ISO time, -05:00 is an offset from UTC.
    if re.search(r"(T\d\d:\d\d(:[\d.]+)?|:\d\d:[\d.]+)-(0\d|1[0-2]):?[03]0$", cell):
        return cell, None
    first, last = found.groups()
    if first.lower().endswith(("am", "pm")):
        return first, last
    # In 1:00-3:00 PM the start shares the PM, unless that would put it after the end.
    day, start = _split(f"{first} pm".lower())
    shared = _time(start) if last.lower().endswith("pm") else None
    if shared and shared[0] <= (_time(last.lower()) or (-1 if day else shared[0],))[0]:
        return f"{first} pm", last
    # In 11:00-1:00 AM the start is the evening's, and in 12:30-2:00 AM the night's.
    morning = _time(f"{first} am".lower()) if last.lower().endswith("am") else None
    if morning and (until := _time(last.lower())):
        return f"{first} {'am' if morning[0] <= until[0] else 'pm'}", last
    return first, last


def _whole_ends(text: str) -> re.Match[str] | None:
    """Match two dates, with or without times. A zone after the second alone is that of both."""
    for tried in (_ZONE_AT_END.sub("", text), text):
        found = _DAYS_APART.fullmatch(tried)
        if found and all(day_readings(_split(_clean(end))[0]) for end in found.groups()):
            zoned = _ZONE_AT_END.search(found[1])
            return _DAYS_APART.fullmatch(text) if zoned else found
    return None


def _split(text: str) -> tuple[str, str]:
    """Return the date part and the time part of cleaned text; either may be empty."""
    if compact := re.fullmatch(r"(\d{8})[t ]?(\d\d)(\d\d)(\d\d)?z?", text):
        return compact[1], f"{compact[2]}:{compact[3]}:{compact[4] or '00'}"
    if (clock := _TIME.fullmatch(text)) and (":" in text or not _TRIPLE.fullmatch(text)):
        return ("", text) if clock["minute"] or not text.isdigit() else (text, "")
    both = _DATE_AND_TIME.fullmatch(text)
    if both and not both["time"].isdigit() and (":" in text or not _TRIPLE.fullmatch(both["time"])):
        return both["day"], both["time"]
    if military := re.fullmatch(r"(\S+[-/.]\S+[-/.]\S+) (\d\d)(\d\d)", text):
        return military[1], f"{military[2]}:{military[3]}"
    if spelt := re.fullmatch(r"(\d\d[a-z]{3}\d{4}):(.*)|(.*) (\d\d:[\d:]+)( \d{4})", text):
        return (spelt[1], spelt[2]) if spelt[1] else (spelt[3] + spelt[5], spelt[4])
    first, _, rest = text.partition(" ")
    return (rest, first) if ":" in first and _TIME.fullmatch(first) else (text, "")


def full_year(text: str) -> int:
    """Return the year that two or four digits stand for, or else zero."""
    if len(text) == 2:
        return int(text) + (2000 if int(text) <= date.today().year % 100 + 10 else 1900)
    return int(text) if len(text) == 4 else 0


def day_and_time(text: str) -> tuple[str, Moment | None]:
    """Split a text into its date part and its time of day, which is None if impossible."""
    day_text, time_text = _split(_clean(text))
    clock = _time(time_text) if time_text else (None, None, "")
    return day_text, clock and Moment(None, *clock)


def _day(year: int, month: int, day: int, first_year: int) -> int | None:
    try:
        return day_number(date(year, month, day)) if first_year <= year <= LAST_YEAR else None
    except ValueError:
        return None


@lru_cache(_TEXTS_KEPT)
def day_readings(text: str, first_year: int = _FIRST_YEAR) -> dict[str, int]:
    """Return the day under each order that can read it. The key is blank if order plays no part."""
    month_names, fillers = meanings("months"), meanings("hints")
    words = re.findall(r"\d+|[^\W\d]+", plain_words(text))
    months = [int(month_names[word]) for word in words if word in month_names]
    digits = [word for word in words if word.isascii() and word.isdigit()]
    named = [word for word in words if word not in month_names and word not in digits]
    found: dict[str, int | None] = {}
    if ":" in text or any(fillers.get(word) != "date_filler" for word in named):
        return {}
    if len(months) == 1 and len(digits) == 2 and max(map(len, digits)) <= 4:
        day, year = digits[::-1] if len(digits[0]) == 4 else digits
        found[""] = _day(full_year(year), months[0], int(day), first_year)
    elif not months and len(digits) == 1 and len(digits[0]) == 8:
        found[""] = _day(int(digits[0][:4]), int(digits[0][4:6]), int(digits[0][6:]), first_year)
    elif not months and len(digits) == 3 and _TRIPLE.search(text) and max(map(len, digits)) <= 4:
        first, second, third = digits
        order = "" if len(first) == 4 else YEAR_FIRST
        if len(third) <= 2 and (len(first) == 4 or "." not in text):  # Nobody writes yy.mm.dd.
            found[order] = _day(full_year(first), int(second), int(third), first_year)
        if len(first) <= 2:
            found[DAY_FIRST] = _day(full_year(third), int(second), int(first), first_year)
            found[MONTH_FIRST] = _day(full_year(third), int(first), int(second), first_year)
    return {order: day for order, day in found.items() if day is not None}


@lru_cache(_TEXTS_KEPT)
def _time(text: str) -> tuple[int, int | None, str] | None:
    found = _TIME.fullmatch(text)
    if not found or text.isdigit():
        return None
    hour, minute, second = (int(found[part] or 0) for part in ("hour", "minute", "second"))
    if found["half"]:
        if hour > 12 and found["half"] == "a":
            return None
        hour = hour if hour > 12 else hour % 12 + 12 * (found["half"] == "p")
    seconds = hour * 3600 + minute * 60 + second
    if minute > 59 or second > 59 or seconds > DAY_S:
        return None
    if offset := found["offset"]:
        digits = offset[1:].replace(":", "")
        hours, minutes = (digits[:-2], digits[-2:]) if len(digits) > 2 else (digits, "0")
        size = int(hours) * 3600 + int(minutes) * 60
        return seconds, size if offset[0] == "+" else -size, ""
    if found["zone"] == "bst":  # Its winter time is GMT.
        return seconds, 3600, ""
    if zone := found["zone"]:
        return seconds, 3600 if _SUMMER.search(zone) else 0, zone[0]
    return seconds, 0 if found["utc"] else None, ""


class MomentReader:
    """Reads a column. Dates and times repeat, so each distinct one is worked out once.

    `numbers` says what a bare number means as a time of day. With `swap`, day and month change
    places in cells that a spreadsheet stored as dates.
    """

    def __init__(self, order: str = "", *, numbers: str = FRACTIONS, swap: bool = False) -> None:
        self.order, self.numbers, self.swap = order, numbers, swap
        self.fractions = numbers == FRACTIONS
        self.seen: dict[str, dict[str, int]] = {}
        """Every date text met so far, with its readings."""
        self._days: dict[str, int] = {}
        self._times: dict[str, int] = {}
        self._halves: dict[str, Moment] = {}
        """The cells that hold only a day, or only a time."""

    def __call__(self, cell: Any) -> Moment:
        if cell.__class__ is not str:
            return self._typed(cell)
        day_text, _, time_text = cell.partition("T" if cell[10:11] == "T" else " ")
        try:
            return _new(Moment, (self._days[day_text], self._times[time_text], None, ""))
        except KeyError:
            return self._halves.get(cell) or self._text(cell, day_text, time_text)

    def _text(self, cell: str, raw_day: str, raw_time: str) -> Moment:
        text = _clean(cell)
        if len(text) > 80:
            raise InputError(f'"{cell[:40]}…" is not a date or a time.')
        if re.fullmatch(r"(\d{5}|[01])([.,]\d+)?", text, re.ASCII) and (
            self.fractions or len(text.partition(".")[0]) >= 5
        ):
            return self._typed(float(text.replace(",", ".")))
        if re.fullmatch(r"\d{1,2}", text) and self.numbers == HOURS:
            text += ":00"
        if re.fullmatch(r"\d{3,4}", text) and self.numbers == CLOCK:
            text = f"{text[:-2]}:{text[-2:]}"
        day_text, time_text = _split(text)
        clock = _time(time_text) if time_text else (None, None, "")
        if clock is None:
            raise InputError(f'"{cell}" has a time that does not exist.')
        day = self._day(day_text, cell) if day_text or not time_text else None
        simple = _clean(raw_day) == day_text and _clean(raw_time) == time_text
        if simple and day is not None and clock[0] is not None and clock[1] is None:
            self._days[raw_day], self._times[raw_time] = day, clock[0]
        if (day is None or clock[0] is None) and raw_day:
            self._halves[cell] = Moment(day, *clock)
        return Moment(day, *clock)

    def _day(self, text: str, cell: str) -> int:
        if text not in self.seen:
            self.seen[text] = day_readings(text)
        readings = self.seen[text]
        if not readings:
            years = f"{_FIRST_YEAR} to {LAST_YEAR}"
            raise InputError(f'"{cell}" is not a date from {years}. Write it as 2024-03-31 14:30.')
        if not self.order:  # A first pass, which only gathers the readings.
            return next(iter(readings.values()))
        day = readings.get("", readings.get(self.order))
        if day is None:
            raise InputError(f'"{cell}" does not follow the order of the other dates.')
        return day

    def _typed(self, cell: Any) -> Moment:
        if isinstance(cell, date) and _FIRST_YEAR <= cell.year <= LAST_YEAR:
            if self.swap and cell.day <= 12:
                cell = cell.replace(month=cell.day, day=cell.month)
            if isinstance(cell, datetime):
                return Moment(day_number(cell.date()), self._typed(cell.time()).seconds)
            return Moment(day_number(cell), None)
        if cell in (date(1900, 1, 1), datetime(1900, 1, 1)):  # A spreadsheet's 24:00.
            return Moment(None, DAY_S)
        if isinstance(cell, time):
            whole = cell.hour * 3600 + cell.minute * 60 + cell.second
            return Moment(None, whole + round(cell.microsecond / 1e6))
        if isinstance(cell, timedelta) and timedelta(0) <= cell <= timedelta(days=1):
            return Moment(None, round(cell.total_seconds()))
        if isinstance(cell, int | float) and not isinstance(cell, bool):
            if 0 <= cell < 2 and self.fractions:
                return Moment(None, _nearest(cell * DAY_S))
            if 10_000 <= cell < 80_000:
                return Moment(_SERIAL_ZERO + int(cell), _nearest(cell % 1 * DAY_S) or None)
            if float(cell).is_integer() and (
                cell > 1e7 or (0 <= cell <= 2400 and not self.fractions)
            ):
                return self._text(f"{int(cell):0{1 if self.numbers == HOURS else 4}}", "", "")
        raise InputError(f'"{cell}" is not a date or a time.')


def _nearest(seconds: float) -> int:
    """Round seconds to a minute that is near. A day's fraction, cut short, just misses it."""
    minute = round(seconds / 60) * 60
    return minute if abs(seconds - minute) <= 5 else round(seconds)


def number_style(cells: Iterable[Any]) -> str:
    """Return what the bare numbers among these times of day mean."""
    numbers = [cell for cell in cells if is_number(cell) and 0 <= read_number(cell, ".") <= 2400]
    values = [read_number(cell, ".") for cell in numbers]
    padded = any(re.fullmatch(r"0\d{2,3}", str(cell)) for cell in numbers)
    if max(values, default=0) < 2 and not padded:
        return FRACTIONS
    plain = all(isinstance(cell, float | int) or len(cell.strip()) <= 2 for cell in numbers)
    return HOURS if plain and all(value <= 24 and value % 1 == 0 for value in values) else CLOCK


def shape_of(cells: list[Any]) -> str:
    """Return "moment", "day" or "time" if most of the cells hold one, and else a blank."""
    read, found = MomentReader(numbers=number_style(cells)), []
    for cell in cells:
        try:
            found.append(read(split_range(cell)[0]))
        except InputError:
            continue
    if 2 * len(found) < len(cells) or not found:
        return ""
    if 2 * sum(moment.day is None for moment in found) > len(found):
        return "time"
    return "moment" if any(moment.seconds for moment in found) else "day"


def is_dated(cell: Any) -> bool:
    """Return whether a cell is a date or a time, and not just a number that could be one."""
    if is_number(cell):
        value = read_number(cell, ".")
        return (30_000 < value < 55_000 and value % 1 > 0) or (
            value > 1e7 and bool(shape_of([cell]))
        )
    return bool(shape_of([cell]))
