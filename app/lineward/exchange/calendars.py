"""Writing jobs as an iCalendar file."""

import uuid
from collections.abc import Iterable
from datetime import UTC, date, datetime, timedelta
from pathlib import Path

from lineward import __version__
from lineward.domain.files import replacing


def save_calendar(path: Path, jobs: Iterable[tuple[date, str, str]]) -> None:
    """One all-day event for each (day, title, description). The same job keeps the same id."""
    import icalendar

    calendar = icalendar.Calendar()
    calendar.add("prodid", f"-//Lineward//{__version__}//EN")
    calendar.add("version", "2.0")
    for day, title, description in jobs:
        event = icalendar.Event()
        event.add("uid", str(uuid.uuid5(uuid.NAMESPACE_OID, f"lineward {day} {title}")))
        event.add("dtstamp", datetime.now(UTC))
        event.add("dtstart", day)
        event.add("dtend", day + timedelta(days=1))
        event.add("summary", title)
        event.add("description", description)
        calendar.add_component(event)
    with replacing(path) as scratch:
        scratch.write_bytes(calendar.to_ical())
