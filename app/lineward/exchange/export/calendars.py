"""Writing jobs as an iCalendar file."""

import re
import uuid
from collections.abc import Sequence
from dataclasses import dataclass
from datetime import UTC, date, datetime, timedelta
from pathlib import Path

from lineward import __version__
from lineward.support.disk.files import replacing

_FIRST_SEQUENCE = datetime(2020, 1, 1, tzinfo=UTC)
_CONTROL = re.compile(r"[\x00-\x08\x0b-\x1f\x7f-\x9f]")


@dataclass(frozen=True)
class Event:
    """Whole days, from `day` to `last_day`. One `identity` is one event, in any file."""

    identity: str
    day: date
    title: str
    description: str
    last_day: date | None = None
    place: str = ""


def _plain(text: str) -> str:
    """Blank the control characters that RFC 5545 forbids: all but tabs and line breaks."""
    return _CONTROL.sub(" ", "\n".join(text.splitlines()))


def save_calendar(path: Path, events: Sequence[Event]) -> None:
    """Write the events as an iCalendar file. RFC 5545 needs at least one."""
    import icalendar

    calendar, now = icalendar.Calendar(), datetime.now(UTC)
    calendar.add("prodid", f"-//Lineward//{__version__}//EN")
    calendar.add("version", "2.0")
    for one in events:
        event = icalendar.Event()
        event.add("uid", str(uuid.uuid5(uuid.NAMESPACE_OID, f"lineward {one.identity}")))
        # A calendar takes an event that it knows only if this number has risen.
        event.add("sequence", int((now - _FIRST_SEQUENCE).total_seconds()))
        event.add("dtstamp", now)
        event.add("dtstart", one.day)
        event.add("dtend", max(one.day, one.last_day or one.day) + timedelta(days=1))
        event.add("summary", _plain(one.title))
        event.add("description", _plain(one.description))
        if one.place:
            event.add("location", _plain(one.place))
        calendar.add_component(event)
    with replacing(path) as scratch:
        scratch.write_bytes(calendar.to_ical())
