"""The days on which crews work: a week, less a country's holidays and the utility's own."""

import math
import re
from collections.abc import Iterable
from dataclasses import dataclass
from datetime import date, timedelta
from functools import cache

from lineward.domain.notes.codes import Caution, DayOff
from lineward.domain.notes.note import Note
from lineward.domain.register.public_holidays import country_name, holiday_year, national_week
from lineward.support.errors import InputError
from lineward.support.fields import Field
from lineward.support.text.advice import LITTLE

USUAL_WEEK = "Mon-Fri"
WEEKDAYS = ("Monday", "Tuesday", "Wednesday", "Thursday", "Friday", "Saturday", "Sunday")
WORKING_DAY_FIELDS = (
    Field("work_week", "Working week", kind="text", hint="Such as Mon-Fri, or Sun-Thu"),
    Field("holiday_country", "Public holidays of", kind="text", hint="Such as RO, or US-CA"),
    Field("days_off", "Other days off", kind="text", hint="Such as 12-24; 2027-08-02"),
)
_RANGE_MARK = r"\s*(?:[-–—]|\bto\b)\s*"
_ANY_LEAP_YEAR = 2000
_LONGEST_BREAK_DAYS = 366
ROUNDING_DAYS = 1e-9


@dataclass(frozen=True)
class WorkingDays:
    """Each field is as the planner typed it. Making one refuses a text that cannot be read.

    `days_off` lists ISO dates with semicolons between. A date with no year (12-24) comes every
    year, and "2027-08-02 to 2027-08-13" is a stretch.
    """

    work_week: str = USUAL_WEEK
    holiday_country: str = ""
    days_off: str = ""

    def __post_init__(self) -> None:
        _weekdays(self.work_week)
        _own_days_off(self.days_off)
        country_name(self.holiday_country)

    def __str__(self) -> str:
        """Describe the days, as in "Mon-Fri, less the public holidays of RO"."""
        off = []
        if self.holiday_country:
            off.append(f"the public holidays of {country_name(self.holiday_country)}")
        if self.days_off:
            off.append(self.days_off)
        less = f"less {' and '.join(off)}" if off else "with no holidays set"
        return f"{self.work_week or USUAL_WEEK}, {less}"

    def day_off(self, day: date) -> DayOff | None:
        """Return why a day is off, or None for a working day.

        Crews who work all of the country's week also work the weekend days that it exchanges.
        """
        week, year = _weekdays(self.work_week), holiday_year(self.holiday_country, day.year)
        if not (day in year.exchanged and week >= national_week(self.holiday_country, day)):
            if day.weekday() not in week:
                return DayOff.WEEKEND
            if day in year.holidays:
                return DayOff.PUBLIC_HOLIDAY
        own = _own_days_off(self.days_off)
        return DayOff.OWN_DAY_OFF if day in own or (day.month, day.day) in own else None

    def why_off(self, day: date) -> str:
        """Word a day off for an error, such as "a Sunday". A working day gives a blank."""
        return {
            DayOff.WEEKEND: f"a {WEEKDAYS[day.weekday()]}",
            DayOff.PUBLIC_HOLIDAY: "a public holiday",
            DayOff.OWN_DAY_OFF: "a day off",
            None: "",
        }[self.day_off(day)]

    def unknown_holidays(self, years: Iterable[int]) -> list[Note]:
        """Return a caution if holidays are missing in a year that has no dated days off instead."""
        listed = {day.year for day in _own_days_off(self.days_off) if isinstance(day, date)}
        unknown = [
            str(year)
            for year in sorted(set(years) - listed)
            if not holiday_year(self.holiday_country, year).is_complete
        ]
        if not unknown:
            return []
        country = country_name(self.holiday_country)
        return [Note(Caution.UNKNOWN_HOLIDAYS, LITTLE, country=country, years=unknown)]

    def other_national_week(self, today: date) -> str:
        """Return the country's own working week, such as "Sun-Thu", if it differs from this one."""
        if not self.holiday_country.strip():
            return ""
        week = national_week(self.holiday_country, today)
        if week == _weekdays(self.work_week):
            return ""
        runs = []
        for first in sorted(day for day in week if (day - 1) % 7 not in week):
            last = next(day for day in range(first, first + 7) if (day + 1) % 7 not in week) % 7
            runs.append("-".join(WEEKDAYS[day][:3] for day in dict.fromkeys((first, last))))
        return "; ".join(runs)

    def between(self, first: date, last: date) -> list[date]:
        """Return the working days from `first` to `last`, both included."""
        days = (first + timedelta(days=n) for n in range((last - first).days + 1))
        return [day for day in days if not self.day_off(day)]

    def first_from(self, day: date) -> date:
        """Return the day itself if it is a working day, or else the next one."""
        for ahead in range(_LONGEST_BREAK_DAYS):
            if not self.day_off(later := day + timedelta(days=ahead)):
                return later
        raise InputError("A whole year has no working day. Take some days off away.", "days_off")

    def last_day(self, first: date, crew_days: float | None) -> date:
        """Return the day on which one crew finishes, if it begins on `first` or soon after."""
        day = self.first_from(first)
        for _ in range(whole_days(crew_days) - 1):
            day = self.first_from(day + timedelta(days=1))
        return day


def whole_days(crew_days: float | None) -> int:
    """Return the working days for which a job holds its crew. Part of a day takes all of it."""
    return max(math.ceil((crew_days or 0) - ROUNDING_DAYS), 1)


@cache
def _weekdays(text: str) -> frozenset[int]:
    """Read the weekdays, from 0 for Monday. Blank means the usual week."""
    found: set[int] = set()
    for part in re.split(r"[;,\s]+", re.sub(_RANGE_MARK, "-", text.strip() or USUAL_WEEK)):
        ends = [_weekday(word) for word in part.split("-")] if part else []
        numbers = [number for number in ends if number is not None]
        if len(numbers) != len(ends) or len(ends) > 2:
            found.clear()
            break
        if numbers:
            later = (numbers[-1] - numbers[0]) % len(WEEKDAYS)
            found |= {(numbers[0] + step) % len(WEEKDAYS) for step in range(later + 1)}
    if not found:
        raise InputError(
            f'"{text}" names no working days. Write them as Mon-Fri, or as Mon; Wed; Fri.',
            "work_week",
        )
    return frozenset(found)


def _weekday(word: str) -> int | None:
    begun = [n for n, name in enumerate(WEEKDAYS) if name.lower().startswith(word.lower())]
    return begun[0] if len(word) > 1 and begun else None


@cache
def _own_days_off(text: str) -> frozenset[date | tuple[int, int]]:
    """Read the days off: dates, and the month and day of those that come every year."""
    found: set[date | tuple[int, int]] = set()
    for part in filter(None, map(str.strip, re.split(r"[;,\n]", text))):
        ends = re.split(r"\s+(?:to|[-–—])\s+", part)
        yearly = all(re.fullmatch(r"\d\d-\d\d", end) for end in ends)
        try:
            dates = [
                date.fromisoformat(f"{_ANY_LEAP_YEAR}-{end}" if yearly else end) for end in ends
            ]
        except ValueError:
            dates = []
        length_days = (dates[-1] - dates[0]).days if dates else -1
        if yearly and dates:
            length_days %= _LONGEST_BREAK_DAYS  # Such a stretch may run over the new year.
        if len(dates) > 2 or not 0 <= length_days < _LONGEST_BREAK_DAYS:
            raise InputError(
                f'"{part}" is not a day off. Write 2027-08-02, or 12-24 for every year, or a '
                "stretch of under a year as 2027-08-02 to 2027-08-13, with semicolons between.",
                "days_off",
            )
        days = [dates[0] + timedelta(days=n) for n in range(length_days + 1)]
        found.update((day.month, day.day) if yearly else day for day in days)
    return frozenset(found)
