"""A country's public holidays and weekend, as the `holidays` library knows them.

A `country` is its ISO 3166 code, with a region after a hyphen if wanted. Case does not matter.
"""

import threading
import warnings
from collections.abc import Iterator
from contextlib import contextmanager
from datetime import date, timedelta
from functools import cache
from typing import Any, NamedTuple

from lineward.support.errors import InputError

_CATCHING = threading.Lock()
"""Python's warning filters are shared by all threads."""


class HolidayYear(NamedTuple):
    """`exchanged` are the weekend days that are worked in return for a day off.

    Unless `is_complete`, the library lacks some or all of the year's holidays.
    """

    holidays: frozenset[date] = frozenset()
    exchanged: frozenset[date] = frozenset()
    is_complete: bool = True


@cache
def holiday_year(country: str, year: int) -> HolidayYear:
    if not country.strip():
        return HolidayYear()
    with _opened(country) as (calendar, caught):
        calendar.get(date(year, 1, 1))  # Asking for a day makes it work out that year.
        is_doubted = any(one.category is UserWarning for one in caught)
        # A day in December may be worked for a day off in January, or the other way round.
        for other in {max(year - 1, date.min.year), min(year + 1, date.max.year)}:
            calendar.get(date(other, 1, 1))
    return HolidayYear(
        frozenset(day for day in calendar if day.year == year),
        frozenset(day for day in calendar.weekend_workdays if day.year == year),
        calendar.start_year <= year <= calendar.end_year and not is_doubted,
    )


@cache
def national_week(country: str, day: date) -> frozenset[int]:
    """Return the weekdays that the country works in the week from `day`, from 0 for Monday."""
    week = [day + timedelta(days=n) for n in range(7)]
    with _opened(country) as (calendar, _):
        return frozenset(one.weekday() for one in week if not calendar.is_weekend(one))


@cache
def country_name(country: str) -> str:
    """Return it as the library spells it, such as DE-Augsburg. Refuses one that is not known."""
    if not country.strip():
        return ""
    with _opened(country) as (calendar, _):
        code = country.partition("-")[0].strip().upper()
        return f"{code}-{calendar.subdiv}" if calendar.subdiv else code


@contextmanager
def _opened(country: str) -> Iterator[tuple[Any, list[warnings.WarningMessage]]]:
    """Yield the library's calendar, and the warnings that it gives meanwhile, which stay unseen."""
    with _CATCHING, warnings.catch_warnings(record=True) as caught:
        warnings.simplefilter("always")
        yield _calendar(country), caught


def _calendar(country: str) -> Any:
    import holidays  # Only here, since it adds to the start-up.

    code, _, region = (part.strip() for part in country.upper().partition("-"))
    is_code = code.isalpha() and len(code) in (2, 3)
    # The library also has names such as MON, which are no countries.
    if not (is_code and callable(getattr(holidays, code, None))):
        raise InputError(
            f'The public holidays of "{country}" are not known. Give a country\'s two-letter code, '
            "such as RO or US-CA, or list the dates as other days off.",
            "holiday_country",
        )
    whole = holidays.country_holidays(code)
    names = {name.upper(): name for name in (*whole.subdivisions_aliases, *whole.subdivisions)}
    try:
        return holidays.country_holidays(code, subdiv=names.get(region, region) or None)
    except NotImplementedError:
        choice = f", or one of its regions: {', '.join(whole.subdivisions)}"
        raise InputError(
            f'The region in "{country}" is not known. Give {code} alone'
            f"{choice if whole.subdivisions else ''}.",
            "holiday_country",
        ) from None
