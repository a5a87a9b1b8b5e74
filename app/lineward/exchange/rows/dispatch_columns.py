"""Reading what a dispatcher adds to a record: its place, device, steps, crew and estimates."""

import re
from typing import Any
from zoneinfo import ZoneInfo

from lineward.domain.log.interruptions import ESTIMABLE, device_text
from lineward.domain.log.steps import check_steps, stepped_minutes, steps_from, steps_text
from lineward.exchange.rows.reader import Reader
from lineward.exchange.values import cells
from lineward.exchange.values.moments import YEAR_FIRST, MomentReader
from lineward.support import clock
from lineward.support.errors import InputError
from lineward.support.text.names import tidy


def add_dispatch_columns(
    reader: Reader, values: dict[str, list[Any]], zone: ZoneInfo | None
) -> None:
    """Add the dispatcher's columns to `values`, which must hold the times, kinds and amounts.

    Steps fill in blank customer-minutes.
    """
    is_own = reader.layout.is_own_export

    def name(cell: Any) -> str:
        return "" if not is_own and cells.hint(cell) == "blank" else tidy(cells.text_of(cell))

    values |= {key: reader.column(key, name, "") for key in ("location", "crew")}
    devices = reader.column("device", name if is_own else lambda c: whole_name(name(c)), "")
    values["device"] = [
        text and device_text(text, planned)
        for text, planned in zip(devices, values["planned"], strict=True)
    ]
    values["expected_end"] = reader.column("expected_end", _clock_seconds)
    values["estimated"] = reader.column("estimated", _estimated, "")
    values["steps"] = reader.column(
        "steps", lambda cell: steps_text(sorted(steps_from(cells.text_of(cell)))), ""
    )
    for place, text in enumerate(values["steps"] if "steps" in reader.cells else ()):
        if text and place not in reader.problems:
            try:
                _follow_steps(values, place, zone)
            except InputError as error:
                reader.refuse(place, "steps", str(error))


def whole_name(name: str) -> str:
    """Return a name without the ".0" that a spreadsheet may have given it, if it is a number."""
    return re.sub(r"^(\d+)\.0$", r"\1", name)


def _follow_steps(values: dict[str, list[Any]], place: int, zone: ZoneInfo | None) -> None:
    steps, start = steps_from(values["steps"][place]), clock.from_seconds(values["start"][place])
    minutes, customers = values["duration_min"][place], values["customers"][place]
    check_steps(steps, start, minutes, customers, zone)
    if minutes is not None and values["customer_minutes"][place] is None:
        values["customer_minutes"][place] = stepped_minutes(steps, start, minutes, customers, zone)


def _clock_seconds(cell: Any) -> int | None:
    if cells.hint(cell) == "blank":
        return None
    moment = MomentReader(order=YEAR_FIRST)(cell)
    if moment.day is None:
        raise InputError(f'"{cell}" has no day. Write it as 2024-03-31 14:30.')
    return moment.day * clock.DAY_S + (moment.seconds or 0)


def _estimated(cell: Any) -> str:
    keys = sorted(set(cells.text_of(cell).split()))
    if not set(keys) <= ESTIMABLE.keys():
        raise InputError(f'"{cell}" names no figure. Write {" or ".join(ESTIMABLE)}, or both.')
    return " ".join(keys)
