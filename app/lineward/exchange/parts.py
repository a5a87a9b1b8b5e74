"""Finding the columns that hold one moment, or one duration, in parts.

A part is known by a word of its header, such as Year or Minute, and confirmed by its values. Parts
belong together when the rest of their headers is the same: "Hour Off" goes with "Minute Off".
"""

from collections import defaultdict
from collections.abc import Sequence

from lineward.exchange import joins
from lineward.exchange.cells import text_of
from lineward.exchange.columns import Columns
from lineward.exchange.headers import senses, words_of
from lineward.exchange.joins import DAY, HALF, HOUR, MINUTE, MONTH, SECOND, WHOLE, YEAR, Join
from lineward.exchange.moments import shape_of
from lineward.support.errors import LinewardError
from lineward.support.text.names import plain_words
from lineward.support.text.vocabulary import meanings

_RANGES = {MONTH: (1, 12), DAY: (1, 31), HOUR: (0, 24), MINUTE: (0, 59), SECOND: (0, 59)}
_YEAR_DIGITS = (2, 4)
_SPAN_PARTS = {"days": DAY, "hours": HOUR, "minutes": MINUTE, "seconds": SECOND}
_MOSTLY = 0.8
"""The share of a column's cells that must fit. The rest may be footers or slips."""

_Group = dict[str, int]
"""The column of each part."""


def join_parts(table: Columns, *, only_by_hand: bool) -> None:
    """Give the table a column for each set of parts, and for each date in the Buddhist era."""
    for field, places in table.joined_by_hand.items():
        table.mapping[field] = table.add(_by_hand(table, field, places), field)
    if only_by_hand:
        return
    _convert_eras(table)
    groups = _groups(table)
    shared = groups.get("", {})
    start: _Group = {}
    for rest, group in groups.items():
        if "duration_min" in senses(rest):
            continue
        label = _label(rest, is_second_group=bool(start) and not _has_role(rest))
        day = {part: (shared | start | group).get(part) for part in (YEAR, MONTH, DAY)}
        if DAY in group and None not in day.values():
            _add(table, {part: at for part, at in day.items() if at is not None}, f"{label} date")
        if HOUR in group and MINUTE in group:
            clock = {part: group[part] for part in (HOUR, MINUTE, SECOND) if part in group}
            _add(table, clock | _half_after(table, max(clock.values())), f"{label} time")
        if DAY in group or MINUTE in group:
            start = start or group
    _join_halves(table)
    _join_spans(table)


def _has_role(rest: str) -> bool:
    return bool(senses(f"{rest} date").keys() & {"start", "end"})


def _label(rest: str, *, is_second_group: bool) -> str:
    """Under a header that repeats, such as Hour, Minute, Hour, Minute, the second is the end."""
    return "end" if is_second_group and rest == "2" else rest


def _add(table: Columns, group: _Group, label: str) -> None:
    table.add(Join(joins.MOMENT, tuple(group.values()), tuple(group)), label)


def _groups(table: Columns) -> dict[str, _Group]:
    groups: dict[str, _Group] = defaultdict(dict)
    before = ""
    for index in table.free():
        part, rest = _part_named(table, index, follows_hour=before == HOUR)
        if part and _holds(part, table.values[index]):
            # MM may stand twice, for the month and for the minute.
            rest = "" if rest == "2" and part not in groups[""] else rest
            groups[rest].setdefault(part, index)
        before = part
    return groups


def _part_named(table: Columns, index: int, *, follows_hour: bool) -> tuple[str, str]:
    """The part that a header names, if any, and the rest of its words."""
    words = words_of(table.names[index]).split()
    named = [word for word in words if word in meanings("date_parts")]
    if len(named) != 1:
        return "", ""
    part = meanings("date_parts")[named[0]]
    if part == "month_or_minute":
        part = MINUTE if follows_hour else MONTH
    return part, " ".join(word for word in words if word != named[0])


def _holds(part: str, values: Sequence[object]) -> bool:
    def fits(text: str) -> bool:
        if part == MONTH and plain_words(text) in meanings("months"):
            return True
        if not (text.isascii() and text.isdecimal()):
            return False
        if part == YEAR:
            return len(text) in _YEAR_DIGITS
        low, high = _RANGES[part]
        return len(text) <= 2 and low <= int(text) <= high

    return bool(values) and sum(fits(text_of(cell)) for cell in values) >= _MOSTLY * len(values)


def _is_half(table: Columns, index: int) -> bool:
    texts = [plain_words(text_of(cell)).replace(" ", "") for cell in table.values[index]]
    return bool(texts) and sum(text in ("am", "pm") for text in texts) >= _MOSTLY * len(texts)


def _half_after(table: Columns, index: int) -> _Group:
    is_half = index + 1 in table.free() and _is_half(table, index + 1)
    return {HALF: index + 1} if is_half else {}


def _join_halves(table: Columns) -> None:
    """AM and PM go with the time just before them."""
    for index in [index for index in table.free() if _is_half(table, index)]:
        before = index - 1
        timed = before >= 0 and table.shape(before) in ("time", "moment")
        if not timed or before in table.used_as_parts:
            raise LinewardError(
                f'"{table.names[index]}" holds AM and PM, but the column before it holds no time. '
                "Move it to just after its times, or join the two in one column."
            )
        is_bare_hour = _holds(HOUR, table.values[before])
        join = Join(joins.MOMENT, (before, index), (HOUR if is_bare_hour else WHOLE, HALF))
        table.replace_column(before, join)


def _join_spans(table: Columns) -> None:
    """Days, hours, minutes and seconds, where each is what the one before it leaves over."""
    groups: dict[str, _Group] = defaultdict(dict)
    for index in table.free():
        words = words_of(table.names[index]).split()
        units = [word for word in words if word in meanings("time_units")]
        if len(units) == 1 and table.values[index] and table.is_numeric(index):
            rest = " ".join(word for word in words if word != units[0])
            groups[rest].setdefault(_SPAN_PARTS[meanings("time_units")[units[0]]], index)
    for rest, group in groups.items():
        parts = [part for part in _SPAN_PARTS.values() if part in group]
        if len(parts) < 2 or (rest and "duration_min" not in senses(rest)):
            continue
        is_whole = all(text_of(cell).isdecimal() for cell in table.values[group[parts[0]]])
        if is_whole and all(_holds(part, table.values[group[part]]) for part in parts[1:]):
            columns = tuple(group[part] for part in parts)
            table.add(Join(joins.SPAN, columns, tuple(parts)), "duration")


def _convert_eras(table: Columns) -> None:
    """Only a whole column of such years is converted. One alone is a slip, and a bad row."""
    for index in range(table.width):
        texts = [text for text in map(text_of, table.values[index][:100]) if text[:1].isdigit()]
        dated = [t for t in texts if len(t) > len("2567") and joins.BUDDHIST_YEAR.search(t)]
        if not texts or len(dated) < _MOSTLY * len(texts) or table.shape(index):
            continue
        join = Join(joins.BUDDHIST, (index,), (WHOLE,))
        if shape_of(join.cells([table.values[index][:100]])) in ("day", "moment"):
            table.replace_column(index, join)
            table.notes.append(
                f'The years of "{table.names[index]}" are read as those of the Buddhist calendar, '
                "which is 543 years ahead."
            )


def _by_hand(table: Columns, field: str, places: Sequence[int]) -> Join:
    """The columns that the user joined for a field, each as the part that it seems to be."""
    if field not in ("start", "end", "date", "end_date", "duration_min"):
        return Join(joins.NAME, tuple(places), (WHOLE,) * len(places))
    parts: list[str] = []
    for index in places:
        words = words_of(table.names[index]).split()
        units = [meanings("time_units")[w] for w in words if w in meanings("time_units")]
        part, _ = _part_named(table, index, follows_hour=parts[-1:] == [HOUR])
        if field == "duration_min":
            part = _SPAN_PARTS[units[0]] if len(units) == 1 else ""
        elif _is_half(table, index):
            part = HALF
        elif not (part and _holds(part, table.values[index])):
            is_whole = table.shape(index) and not _holds(MINUTE, table.values[index])
            part = WHOLE if is_whole else _next_part(parts)
        if not part:
            raise LinewardError(
                f'It is not clear what part of "{field}" the column "{table.names[index]}" '
                "holds. Put Year, Month, Day, Hour or Minute in its header."
            )
        parts.append(part)
    return Join(
        joins.SPAN if field == "duration_min" else joins.MOMENT, tuple(places), tuple(parts)
    )


def _next_part(parts: Sequence[str]) -> str:
    """Unnamed numbers after a day are its hour, minute and second, in that order."""
    after = {WHOLE: HOUR, DAY: HOUR, YEAR: "", MONTH: "", HOUR: MINUTE, MINUTE: SECOND}
    return after.get(parts[-1], "") if parts else HOUR
