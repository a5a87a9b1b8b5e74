"""The rules of a trip that reclosed by itself, which is logged as lasting no time."""

from collections.abc import Sequence
from dataclasses import replace
from datetime import datetime
from zoneinfo import ZoneInfo

from lineward.domain.log.estimates import with_estimates
from lineward.domain.log.interruptions import ESTIMABLE, RECLOSED, Interruption
from lineward.domain.log.restoring import News
from lineward.domain.register.lines import Line
from lineward.support import clock
from lineward.support.errors import InputError

_LONGEST_RECLOSE_MIN = 10


def blank_trip(start: datetime) -> Interruption:
    """Return a trip that reclosed, with its line still to be chosen."""
    return Interruption(line_id=0, start=start, duration_min=0, notes=RECLOSED)


def trip_on(
    line: Line, start: datetime, zone: ZoneInfo | None, still_out: Sequence[Interruption]
) -> Interruption:
    """Return a trip that reclosed on a line, with the register's figures. Refuse if it is out.

    A line that is out only beyond a device can still trip.
    """
    if any(other.line_id == line.id and not other.device for other in still_out):
        raise InputError(f"{line.name} is out, so it cannot have tripped again.", "line")
    record = replace(blank_trip(start), line_id=line.id, line=line.name)
    return with_estimates(record, line, zone, tuple(ESTIMABLE), still_out)


def as_reclose(news: News, record: Interruption) -> News:
    """Return the news that all of a record's customers were back as soon as it began."""
    return replace(news, end=record.start, back=None, remark=news.remark or RECLOSED)


def doubtful_minutes(record: Interruption, until: datetime, zone: ZoneInfo | None) -> float | None:
    """Return the time out that a reclose would wipe out, if that is too long for a reclose."""
    minutes = clock.minutes_between(record.start, until, zone)
    return minutes if minutes > _LONGEST_RECLOSE_MIN else None
