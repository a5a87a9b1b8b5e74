"""Which columns hold the start, the end, and their days."""

from contextlib import suppress

from lineward.exchange.cells import text_of
from lineward.exchange.columns import Columns
from lineward.exchange.moments import MomentReader, is_dated, split_range
from lineward.support.errors import InputError, LinewardError
from lineward.support.text.names import name_key, plain_words

TIME_FIELDS = ("start", "end", "date", "end_date")


def find_times(table: Columns) -> None:
    if table.is_open("start"):
        _find_start(table)
    if "start" not in table.mapping and "date" in table.mapping:
        table.mapping["start"] = table.mapping.pop("date")
    if "start" not in table.mapping:
        dated = [index for index in table.free() if any(map(is_dated, table.values[index][:20]))]
        table.ask("start", "No column is recognised as the start.", dated or table.free())
        return
    start = table.mapping["start"]
    if table.shape(start) == "time" and "date" not in table.mapping:
        found = _named(table, "start", "day") or _named(table, "date", "day", "moment")
        if len(found) == 1 and table.is_open("date"):
            table.mapping["date"] = found[0]
        else:
            days = found or [i for i in table.free() if table.shape(i) in ("day", "moment")]
            table.ask("date", "The start holds only times, and their day is in doubt.", days)
    ranged = any(split_range(cell)[1] for cell in table.values[start][:50])
    if table.is_open("end"):
        timed = _named(table, "end", "moment", "time") or _clocks_after(table, start)
        # Beside whole timestamps, bare numbers under "To" are poles or the like.
        timed = [
            i
            for i in timed
            if table.shape(start) != "moment" or table.shape(i) != "time" or not table.is_numeric(i)
        ]
        table.take("end", timed or _named(table, "end", "day") * (not ranged))
    end = table.mapping.get("end")
    if table.is_open("end_date") and (ranged if end is None else table.shape(end) == "time"):
        table.take("end_date", _named(table, "end", "day"))
    _refuse_lost_times(table, start)


def _named(table: Columns, sense: str, *shapes: str) -> list[int]:
    """The columns named as the start, the end or a plain date, that hold such values."""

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
        own = name_key(table.names[index]) == sense != "date" and not table.shape(index)
        return table.shape(index) in shapes or (own and "moment" in shapes)

    return table.best(sense, fits, rivals=False)


def _two_faced(table: Columns, sense: str) -> list[int]:
    """Columns of clock times with a name, such as "Outage time", that a duration could have."""
    spans = [index for index in table.free() if "duration_min" in table.senses(index)]
    return [
        index
        for index in spans
        if sense in table.senses(index) or (sense == "date" and any(map(table.is_numeric, spans)))
        if ("end" in table.senses(index)) == (sense == "end")
        if table.shape(index) == "time" and not table.is_numeric(index)
        if "duration" not in plain_words(table.names[index])
    ]


def _find_start(table: Columns) -> None:
    moments = _named(table, "date", "moment")
    days = _named(table, "start", "day") or _named(table, "date", "day")
    # Bare numbers under "From" could be anything, so a whole timestamp goes before them.
    found = [
        i for i in _named(table, "start", "moment", "time") if not (moments and table.is_numeric(i))
    ]
    found = found or _named(table, "date", "time")
    if not found and days and not moments and (found := _two_faced(table, "date")):
        table.notes.append(
            f'"{table.names[found[0]]}" is read as a time of day, not as a duration.'
        )
    found = found or _named(table, "start", "day") or moments or days
    if len(found) == 1:
        table.mapping["start"] = found[0]
    elif found and "date" not in table.mapping:
        table.ask("start", "More than one column could be the start.", found)


def _clocks_after(table: Columns, start: int) -> list[int]:
    """A "Restoration time" is the end if it nearly always comes later in the day than the start."""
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


def _refuse_lost_times(table: Columns, start: int) -> None:
    """Times of day that are plainly there must not be left out without a word."""
    for index in table.free():
        halves = {plain_words(text_of(cell)).replace(" ", "") for cell in table.values[index]}
        if halves and halves <= {"am", "pm"}:
            raise LinewardError(
                f'"{table.names[index]}" holds AM and PM apart from the times, which would then be '
                "misread. Join the two in one column."
            )
    clocks = [
        index
        for index in table.free()
        if table.shape(index) == "time" and not table.is_numeric(index)
        if "duration_min" not in table.senses(index)
    ]
    if clocks and table.shape(start) == "day" and "start" not in table.options.columns:
        table.ask(
            "start", "The start has no time of day, yet other columns hold times.", [*clocks, start]
        )
