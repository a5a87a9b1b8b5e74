"""Which columns hold the start, the end, and their days."""

import re
from collections.abc import Mapping
from contextlib import suppress
from typing import Any

from lineward.exchange.layout.columns import Columns
from lineward.exchange.values.cells import text_of, with_digits
from lineward.exchange.values.date_order import ORDER_NAMES
from lineward.exchange.values.headers import EXACT, differing_words, qualifier, words_of
from lineward.exchange.values.meanings import unit_in_header
from lineward.exchange.values.moments import (
    FRACTIONS,
    Moment,
    MomentReader,
    is_dated,
    number_style,
    split_range,
)
from lineward.support.clock import DAY_S
from lineward.support.errors import InputError
from lineward.support.text.names import name_key, plain_words
from lineward.support.text.vocabulary import meanings

TIME_FIELDS = ("start", "end", "date", "end_date")
_LIKE_A_TIME = re.compile(r"(?i)^.{0,8}\d(?:[:h]\d\d| ?[ap]\.?m\b).{0,20}$")
_YEAR = re.compile(r"\b(19|20)\d\d\b")
_LEAST_ROWS = 3
_NEARBY_S = 3 * 3600
_MOSTLY = 0.75
_USUAL_OUTAGE_MIN = 7 * 1440
_ENTRY_DELAY_MIN = 15
"""A time that is never further than this from the start is that of the entry, and not the end."""
_EARLY_S = 6 * 3600
"""Times of day are spread over the day, while most durations are shorter than this."""


def find_times(table: Columns) -> None:
    if table.is_open("start") and not _find_twins(table):
        _find_start(table)
    if "start" not in table.mapping and "date" in table.mapping:
        table.mapping["start"] = table.mapping.pop("date")
    if "start" not in table.mapping:
        dated = [index for index in table.free() if any(map(is_dated, table.values[index][:20]))]
        table.ask("start", "No column is recognised as the start.", dated or table.free())
        return
    start = table.mapping["start"]
    if table.shape(start) == "time" and "date" not in table.mapping:
        found = _partners(table, start, "day") or _named(table, "start", "day")
        found = found or _named(table, "date", "day", "moment")
        if len(found) == 1 and table.is_open("date"):
            table.mapping["date"] = found[0]
        else:
            days = found or [i for i in table.free() if table.shape(i) in ("day", "moment")]
            table.ask("date", "The start holds only times, and their day is in doubt.", days)
    ranged = _holds_ranges(table, start)
    if table.is_open("end") and not ranged:
        _find_end(table, start)
    end = table.mapping.get("end")
    if table.is_open("end_date") and (ranged if end is None else table.shape(end) == "time"):
        days = _partners(table, end, "day") if end is not None else []
        table.take("end_date", days or _named(table, "end", "day"))
    _confirm_odd_name(table, "start")
    _confirm_odd_name(table, "end")
    _refuse_lost_times(table)


def _holds_ranges(table: Columns, index: int) -> bool:
    return any(split_range(cell)[1] for cell in table.values[index][:50])


def _find_end(table: Columns, start: int) -> None:
    # Beside whole timestamps, bare numbers under "To" are poles or the like.
    timed = [
        index
        for index in _named(table, "end", "moment", "time")
        if table.shape(start) != "moment" or table.shape(index) != "time" or table.is_clock(index)
    ]
    timed += [index for index in _clocks_after(table, start) if index not in timed and not timed]
    days = _named(table, "end", "day")
    paired = [i for day in days for i in _partners(table, day, "time") if table.is_clock(i)]
    found = list(dict.fromkeys(paired + timed)) or days
    found = [index for index in found if table.is_plainly_named(index)] or found
    table.take("end", found)
    if "end" in table.mapping:
        return
    if any(table.senses(i).get("duration_min", (0, 0))[0] == EXACT for i in table.free()):
        return
    # With neither an end nor a duration, every record would be still out.
    unread = [
        i for i in table.free() if "end" in table.senses(i) and _holds_unreadable_times(table, i)
    ]
    if unread and not found:
        question = "The column that is named as the end holds times that cannot be read."
        table.ask("end", f"{question} Write them as 14:30.", unread, none="the log gives no ends")
    if later := found or [index for index in table.free() if _comes_after(table, start, index)]:
        many = "More than one column could be the end."
        question = many if found else "No column is named as the end."
        table.ask("end", question, later, none="the log gives no ends")


def _confirm_odd_name(table: Columns, field: str) -> None:
    """Ask about a header such as "Dispatch time" if another column could serve instead."""
    index = table.mapping.get(field)
    if index is None or field in table.options.columns or table.is_plainly_named(index):
        return
    if field in table.senses(index) and field == "start":
        return
    others = [
        other
        for other in table.free()
        if table.shape(other) == "moment" or table.is_clock(other)
        if not table.is_aside(other) and "commissioned" not in table.senses(other)
        if table.senses(other).get("duration_min", (0, 0))[0] != EXACT
    ]
    if others:
        table.ask(field, f"More than one column could be the {field}.", [index, *others])


def _comes_after(table: Columns, start: int, index: int) -> bool:
    """Return whether a column's times follow the start's as an end's would.

    A column such as "Created" follows it too, but is known to be about the record.
    """
    if table.shape(index) != table.shape(start) or table.is_numeric(index):
        return False
    if table.is_aside(index) or "commissioned" in table.senses(index):
        return False
    spans = [
        s for s in spans_min(table, table.mapping | {"start": start, "end": index}) if s is not None
    ]
    later = [span for span in spans if 0 < span < _USUAL_OUTAGE_MIN]
    if len(later) < max(_MOSTLY * len(spans), _LEAST_ROWS):
        return False
    return max(later) - min(later) > _ENTRY_DELAY_MIN


def _partners(table: Columns, index: int, shape: str) -> list[int]:
    """Find the columns of this shape with a like header, as Outage Date and Outage Time have."""
    about = qualifier(table.label(index))
    return [
        other
        for other in table.free()
        if about and qualifier(table.label(other)) == about and table.shape(other) == shape
    ]


def _moments(column: list[Any], order: str, numbers: str) -> list[Moment | None]:
    read = MomentReader(order, numbers=numbers)
    moments: list[Moment | None] = []
    for cell in column:
        moments.append(None)
        with suppress(InputError):
            moments[-1] = read(cell)
    return moments


def spans_min(table: Columns, mapping: Mapping[str, int]) -> list[float | None]:
    """Return the end less the start in each row of the sample, if the columns were mapped so.

    The order of the dates is not settled yet, so it is the one that reads most cells, and then
    gives the shortest outages.
    """
    columns = {f: [row[mapping[f]] for row in table.sample] for f in TIME_FIELDS if f in mapping}
    if "end" not in columns and _holds_ranges(table, mapping["start"]):
        pairs = [split_range(cell) for cell in columns["start"]]
        columns |= {"start": [pair[0] for pair in pairs], "end": [pair[1] for pair in pairs]}
    if "end" not in columns:
        return [None] * len(table.sample)
    numbers = number_style([*columns["start"], *columns["end"]]) if "date" in columns else FRACTIONS
    readings = []
    for order in [table.options.date_order] if table.options.date_order else ORDER_NAMES:
        moments = [
            _moments(columns.get(field, [None] * len(table.sample)), order, numbers)
            for field in TIME_FIELDS
        ]
        spans = [_span_min(*row) for row in zip(*moments, strict=True)]
        unread = sum(column.count(None) for column in moments)
        readings.append(((unread, sum(abs(span or 0) for span in spans)), spans))
    return min(readings, key=lambda reading: reading[0])[1]


def _span_min(
    start: Moment | None, end: Moment | None, day: Moment | None, end_day: Moment | None
) -> float | None:
    if start is None or end is None:
        return None
    first = start.day if start.day is not None or day is None else day.day
    last = end.day if end.day is not None or end_day is None else end_day.day
    seconds = (end.seconds or 0) - (start.seconds or 0)
    if start.offset_s is not None and end.offset_s is not None:
        seconds -= end.offset_s - start.offset_s
    if first is None or last is None:
        return seconds % DAY_S / 60
    return ((last - first) * DAY_S + seconds) / 60


def _times_of_day(table: Columns, index: int) -> list[int | None]:
    column = [split_range(row[index])[0] for row in table.sample]
    return [moment and moment.seconds for moment in _moments(column, "", FRACTIONS)]


def tracks_a_clock(table: Columns, index: int) -> bool:
    """Return whether a column's times stay near another's all day, as no duration does."""
    if not table.is_clock(index):
        return False
    own = _times_of_day(table, index)
    for other in range(len(table.names)):
        if (
            other == index
            or table.shape(other) not in ("time", "moment")
            or table.is_numeric(other)
        ):
            continue
        pairs = [(a, b) for a, b in zip(own, _times_of_day(table, other), strict=True) if a and b]
        near = [a for a, b in pairs if min((a - b) % DAY_S, (b - a) % DAY_S) <= _NEARBY_S]
        if len(near) >= max(_MOSTLY * len(pairs), _LEAST_ROWS) and max(near) - min(near) > _EARLY_S:
            return "duration" not in plain_words(table.label(other))
    return False


def _named(table: Columns, sense: str, *shapes: str) -> list[int]:
    """Return the columns named as the start, the end or a plain date, that hold such values."""

    def fits(index: int) -> bool:
        meant = table.senses(index)
        roles = {key: meant[key] for key in meant.keys() & {"start", "end"}}
        if "commissioned" in meant or (
            roles and (sense == "date" or roles[sense] < max(roles.values()))
        ):
            return False
        if meant.get("duration_min", (0, 0)) >= meant[sense] and (
            table.shape(index) == "time" or table.is_numeric(index)
        ):
            return False
        if table.is_numeric(index) and _counts_minutes(table.label(index)):
            return False
        own = name_key(table.label(index)) == sense != "date" and not table.shape(index)
        return table.shape(index) in shapes or (own and "moment" in shapes)

    return table.best(sense, fits, best_sense_only=False)


def _counts_minutes(header: str) -> bool:
    """Return True for "Restored in (min)", but not for "Start (hrs)", which may be a time."""
    return bool(re.search(r"(?i)\bmin", header)) and unit_in_header(header) == 1


def _find_twins(table: Columns) -> bool:
    """Map the only two moments if their headers differ in one unknown word, and say if so.

    The earlier one is the start.
    """
    timed = [i for i in table.free() if table.shape(i) == "moment" and not table.is_aside(i)]
    if len(timed) != 2 or not table.is_open("end") or "date" in table.mapping:
        return False
    if not differing_words(*map(table.label, timed)) or any(
        table.senses(index).keys() != {"date"} for index in timed
    ):
        return False
    for start, end in (timed, timed[::-1]):
        if _comes_after(table, start, end):
            table.mapping |= {"start": start, "end": end}
            table.notes.append(
                f'"{table.names[start]}" is read as the start, and "{table.names[end]}", which '
                "comes later, as the end."
            )
            return True
    return False


def _two_faced(table: Columns, sense: str) -> list[int]:
    """Find columns of clock times with a name, such as "Outage time", that a duration may have."""
    spans = [index for index in table.free() if "duration_min" in table.senses(index)]
    return [
        index
        for index in spans
        if sense in table.senses(index) or (sense == "date" and any(map(table.is_numeric, spans)))
        if ("end" in table.senses(index)) == (sense == "end")
        if table.is_clock(index)
        if "duration" not in plain_words(table.label(index))
    ]


def _find_start(table: Columns) -> None:
    ranges = [index for index in table.free() if _is_dated_range(table, index)]
    if len(ranges) == 1 and not _named(table, "start", "moment", "time", "day"):
        table.mapping["start"] = ranges[0]
        return
    moments = _named(table, "date", "moment")
    days = _named(table, "start", "day") or _named(table, "date", "day")
    # Bare numbers under "From" could be anything, so a whole timestamp goes before them.
    found = [
        i for i in _named(table, "start", "moment", "time") if not (moments and table.is_numeric(i))
    ]
    if "date" in table.mapping:
        found = _partners(table, table.mapping["date"], "time") or found
    elif not found and len(days) > 1 and not moments:
        table.ask("date", "More than one column could be the day of the start.", days)
        return
    elif not found and days:
        found = _clock_of_day(table, days[0])
    found = found or _named(table, "date", "time")
    if not found and days and not moments and (found := _two_faced(table, "date")):
        table.notes.append(
            f'"{table.names[found[0]]}" is read as a time of day, not as a duration.'
        )
    found = found or _named(table, "start", "day") or moments or days
    found = found or ranges
    if len(found) == 1:
        table.mapping["start"] = found[0]
    elif found and (found != days or "date" not in table.mapping):
        table.ask("start", "More than one column could be the start.", found)


def _is_dated_range(table: Columns, index: int) -> bool:
    return table.shape(index) in ("day", "moment") and _holds_ranges(table, index)


def _clock_of_day(table: Columns, day: int) -> list[int]:
    """Find the time that goes with a day by its header. "Outage Time" may be a duration."""
    found = _partners(table, day, "time")
    if len(found) != 1 or "duration_min" not in table.senses(found[0]):
        return found
    index, name = found[0], table.names[found[0]]
    if not table.is_clock(index) or _named(table, "date", "time"):
        return found if tracks_a_clock(table, index) else []
    if max(filter(None, _times_of_day(table, index)), default=0) < _EARLY_S:
        table.ask("start", f'"{name}" could be the time of the start, or a duration.', [index, day])
    table.notes.append(f'"{name}" is read as a time of day, not as a duration.')
    return found


def _clocks_after(table: Columns, start: int) -> list[int]:
    """Find a "Restoration time" that is the end, since it is nearly always after the start."""
    found, read = [], MomentReader()
    for index in _two_faced(table, "end"):
        later = []
        for row in table.sample:
            with suppress(InputError):
                later.append((read(row[index]).seconds or 0) >= (read(row[start]).seconds or 0))
        if sum(later) >= 0.75 * len(later) or _named(table, "end", "day"):
            table.notes.append(
                f'"{table.names[index]}" is read as the time of the end, not as a duration.'
            )
            found.append(index)
    return found


def _refuse_lost_times(table: Columns) -> None:
    """Ask about times of day that are plainly there, rather than leave them out silently."""
    clocks = [
        index
        for index in table.free()
        if table.is_clock(index)
        if "duration_min" not in table.senses(index) or tracks_a_clock(table, index)
    ]
    clocks += [
        index
        for index in table.free()
        if table.shape(index) == "time" and table.is_numeric(index) and _names_an_hour(table, index)
    ]
    clocks += [index for index in table.free() if _holds_unreadable_times(table, index)]
    for field in ("start", "end"):
        index = table.mapping.get(field)
        if (
            clocks
            and index is not None
            and table.shape(index) == "day"
            and field not in table.options.columns
        ):
            question = f"The {field} has no time of day, yet other columns hold times."
            table.ask(field, question, [*clocks, index])


def _names_an_hour(table: Columns, index: int) -> bool:
    words = words_of(table.label(index)).split()
    is_hour = any(meanings("date_parts").get(word) == "hour" for word in words)
    return is_hour and "duration_min" not in table.senses(index) and not table.is_aside(index)


def _holds_unreadable_times(table: Columns, index: int) -> bool:
    """Return whether a column is named or written as a time, but in an unknown form."""
    texts = [text_of(cell) for cell in table.values[index][:100]]
    meant = table.senses(index).keys()
    if table.shape(index) or table.is_numeric(index) or table.is_aside(index):
        return False
    if meant - {"date", "start", "end", "event"}:
        return False
    timed = with_digits(texts) if "date" in meant else list(filter(_LIKE_A_TIME.search, texts))
    return 2 * sum(not _YEAR.search(text) for text in timed) > len(texts)
