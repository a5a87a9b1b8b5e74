"""Local clock times, and true durations across clock changes.

Times are kept as the dispatcher wrote them, with no zone. In bulk they are seconds from
1970-01-01 00:00 on that same clock.
"""

from datetime import UTC, date, datetime, time, timedelta
from zoneinfo import ZoneInfo, ZoneInfoNotFoundError

from lineward.support.errors import InputError

EPOCH = datetime(1970, 1, 1)
DAY_S = 86_400
DAY_MIN = 1_440
YEAR_DAYS = 365.25
FIRST_YEAR, LAST_YEAR = 1880, 2200


def to_seconds(moment: datetime) -> int:
    return (moment - EPOCH) // timedelta(seconds=1)


def from_seconds(seconds: float) -> datetime:
    return EPOCH + timedelta(seconds=seconds)


def midnight(day: date) -> datetime:
    return datetime.combine(day, time())


def day_number(day: date) -> int:
    return (day - EPOCH.date()).days


def from_day_number(number: float) -> date:
    return EPOCH.date() + timedelta(days=int(number // 1))


def zone(name: str) -> ZoneInfo | None:
    """The named time zone; none for a blank name, which ignores clock changes."""
    try:
        return ZoneInfo(name) if name else None
    except (ZoneInfoNotFoundError, ValueError, OSError):
        raise InputError(
            f'"{name}" is not a time zone. Use a name such as Europe/Bucharest.', "time_zone"
        ) from None


def now(where: ZoneInfo | None = None) -> datetime:
    """The clock time, to the minute."""
    return datetime.now(where).replace(second=0, microsecond=0, tzinfo=None, fold=0)


def minutes_between(start: datetime, end: datetime, where: ZoneInfo | None) -> float:
    """Elapsed minutes. An end in the repeated hour is its second passing if it has to be."""
    if where is None:
        return (end - start) / timedelta(minutes=1)
    begun = start.replace(tzinfo=where).timestamp()
    elapsed = end.replace(tzinfo=where, fold=0).timestamp() - begun
    if elapsed < 0:
        elapsed = max(elapsed, end.replace(tzinfo=where, fold=1).timestamp() - begun)
    return elapsed / 60


def add_minutes(start: datetime, minutes: float, where: ZoneInfo | None) -> datetime:
    """What the clock shows `minutes` after `start`, to the second."""
    step = timedelta(seconds=round(minutes * 60))
    if where is None:
        return start + step
    later = start.replace(tzinfo=where).astimezone(UTC) + step
    return later.astimezone(where).replace(tzinfo=None, fold=0)


def is_skipped(moment: datetime, where: ZoneInfo | None) -> bool:
    """Whether the clocks jumped over this time."""
    return add_minutes(moment, 0, where) != moment
