"""Local clock times, and true durations across clock changes.

Times are kept as the dispatcher wrote them, with no zone. In bulk they are seconds from
1970-01-01 00:00 on that same clock. In the hour that autumn's clock change repeats, a time with
`fold` set is its second passing, as in Python itself.
"""

from contextlib import suppress
from datetime import UTC, date, datetime, time, timedelta
from zoneinfo import ZoneInfo, ZoneInfoNotFoundError

from lineward.support.errors import InputError

EPOCH = datetime(1970, 1, 1)
DAY_S = 86_400
DAY_MIN = 1_440
YEAR_DAYS = 365.25
FIRST_YEAR, LAST_YEAR = 1880, 2200
PASSINGS = ("(1st)", "(2nd)")
"""What follows a time in the repeated hour, by its fold."""


def to_seconds(moment: datetime) -> int:
    return (moment - EPOCH) // timedelta(seconds=1)


def from_seconds(seconds: float) -> datetime:
    return EPOCH + timedelta(seconds=seconds)


def moment_of(day: float) -> datetime:
    """Return the moment of a day's number that has a fraction."""
    return from_seconds(round(day * DAY_S))


def midnight(day: date) -> datetime:
    return datetime.combine(day, time())


def day_number(day: date) -> int:
    return (day - EPOCH.date()).days


def from_day_number(number: float) -> date:
    return EPOCH.date() + timedelta(days=int(number // 1))


def zone(name: str) -> ZoneInfo | None:
    """Return the named time zone, or None for a blank name, which ignores clock changes."""
    try:
        return ZoneInfo(name) if name else None
    except (ZoneInfoNotFoundError, ValueError, OSError):
        raise InputError(
            f'"{name}" is not a time zone. Use a name such as Europe/Bucharest.', "time_zone"
        ) from None


def computers_zone() -> str:
    """Return the name of this computer's time zone, or a blank if it has none or is at UTC."""
    from babel.localtime import get_localzone

    with suppress(LookupError, ValueError, OSError, InputError):
        if (found := zone(str(get_localzone()))) and datetime.now(found).tzname() != "UTC":
            return found.key
    return ""


def now(where: ZoneInfo | None = None) -> datetime:
    """Return the clock time, to the minute."""
    return datetime.now(where).replace(second=0, microsecond=0, tzinfo=None)


def elapsed_minutes(start: datetime, end: datetime, where: ZoneInfo | None) -> float:
    if where is None:
        return (end - start) / timedelta(minutes=1)
    return (end.replace(tzinfo=where).timestamp() - start.replace(tzinfo=where).timestamp()) / 60


def minutes_between(start: datetime, end: datetime, where: ZoneInfo | None) -> float:
    """Return the elapsed minutes. An end in the repeated hour is its second passing if need be."""
    if (elapsed := elapsed_minutes(start, end, where)) >= 0:
        return elapsed
    return max(elapsed, elapsed_minutes(start, end.replace(fold=1), where))


def add_minutes(start: datetime, minutes: float, where: ZoneInfo | None) -> datetime:
    """Return what the clock shows `minutes` after `start`, to the second."""
    step = timedelta(seconds=round(minutes * 60))
    if where is None:
        return start + step
    later = start.replace(tzinfo=where).astimezone(UTC) + step
    return later.astimezone(where).replace(tzinfo=None)


def is_skipped(moment: datetime, where: ZoneInfo | None) -> bool:
    """Return whether the clocks jumped over this time."""
    return add_minutes(moment, 0, where) != moment


def is_repeated(moment: datetime, where: ZoneInfo | None) -> bool:
    """Return whether the clocks showed this time twice."""
    return elapsed_minutes(moment.replace(fold=0), moment.replace(fold=1), where) > 0


def is_after(moment: datetime, other: datetime) -> bool:
    """Return whether `moment` is later, heeding the fold, which Python's comparison ignores."""
    if moment.fold != other.fold and (moment.date(), moment.hour) == (other.date(), other.hour):
        return bool(moment.fold)
    return moment > other


def furthest(moment: datetime) -> datetime:
    """Return the latest time that the clock had shown by then, before it was put back."""
    return moment.replace(minute=59, second=59, fold=0) if moment.fold else moment


def to_text(moment: datetime) -> str:
    """Write a time in ISO 8601, with a mark if the clock shows it for the second time."""
    return moment.isoformat() + PASSINGS[1] if moment.fold else moment.isoformat()


def from_text(text: str) -> datetime:
    plain = text.removesuffix(PASSINGS[1])
    return datetime.fromisoformat(plain).replace(fold=plain != text)
