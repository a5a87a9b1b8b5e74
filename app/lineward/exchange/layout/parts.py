"""Finding the columns that hold one moment, or one duration, in parts.

A part is known by a word of its header, such as Year or Minute, and confirmed by its values. Parts
belong together when the rest of their headers is the same: "Hour Off" goes with "Minute Off".
"""

import re
from collections import defaultdict
from collections.abc import Sequence

from lineward.exchange.layout.columns import Columns
from lineward.exchange.values import joins
from lineward.exchange.values.cells import text_of, whole_text
from lineward.exchange.values.headers import EXACT, qualifier, senses, words_of
from lineward.exchange.values.joins import DAY, HALF, HOUR, MINUTE, MONTH, SECOND, WHOLE, YEAR, Join
from lineward.exchange.values.meanings import duration_parts, kind_meant, unit_in_header
from lineward.exchange.values.moments import shape_of
from lineward.support.errors import LinewardError
from lineward.support.text.names import plain_words
from lineward.support.text.vocabulary import meanings

_RANGES = {MONTH: (1, 12), DAY: (1, 31), HOUR: (0, 24), MINUTE: (0, 59), SECOND: (0, 59)}
_YEAR_DIGITS = (2, 4)
_SPAN_PARTS = {"days": DAY, "hours": HOUR, "minutes": MINUTE, "seconds": SECOND}
_HOURS_OF_A_DAY = re.compile(r"([01]?\d|2[0-3]):[0-5]\d(:[0-5]\d)?")
_BY_KIND = {"duration_min": joins.TIME_OF_KIND, "kind": joins.KIND_OF_TIME}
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
            _add(table, clock | _half_of(table, tuple(clock.values())), f"{label} time")
        if DAY in group or MINUTE in group:
            start = start or group
    _join_minutes(table)
    _join_halves(table)
    _join_times_by_kind(table)
    _join_spans(table)


def _has_role(rest: str) -> bool:
    return bool(senses(f"{rest} date").keys() & {"start", "end"})


def _label(rest: str, *, is_second_group: bool) -> str:
    """Label a group of parts. Under Hour, Minute, Hour, Minute, the second group is the end."""
    return "end" if is_second_group and rest == "2" else rest


def _add(table: Columns, group: _Group, label: str) -> None:
    table.add(Join(joins.MOMENT, tuple(group.values()), tuple(group)), label)


def _groups(table: Columns) -> dict[str, _Group]:
    groups: dict[str, _Group] = defaultdict(dict)
    before = ""
    for index in table.free():
        part, rest = _part_named(table, index, follows_hour=before == HOUR)
        # Unreadable minutes of a start or an end must make bad rows, and not be left out.
        is_needed = part == MINUTE and _has_role(rest) and HOUR in groups.get(rest, {})
        if part and (holds_part(part, table.values[index]) or (is_needed and table.values[index])):
            # MM may stand twice, for the month and for the minute.
            rest = "" if rest == "2" and part not in groups[""] else rest
            groups[rest].setdefault(part, index)
        before = part
    return groups


def _part_named(table: Columns, index: int, *, follows_hour: bool) -> tuple[str, str]:
    """Return the part that a header names, if any, and the rest of its words."""
    words = words_of(table.names[index]).split()
    named = [word for word in words if word in meanings("date_parts")]
    if len(named) != 1:
        return "", ""
    part = meanings("date_parts")[named[0]]
    if part == "month_or_minute":
        part = MINUTE if follows_hour else MONTH
    return part, " ".join(word for word in words if word != named[0])


def holds_part(part: str, values: Sequence[object]) -> bool:
    def fits(text: str) -> bool:
        if part == MONTH and plain_words(text) in meanings("months"):
            return True
        if not (text.isascii() and text.isdecimal()):
            return False
        if part == YEAR:
            return len(text) in _YEAR_DIGITS
        low, high = _RANGES[part]
        return len(text) <= 2 and low <= int(text) <= high

    return bool(values) and sum(fits(whole_text(cell)) for cell in values) >= _MOSTLY * len(values)


def _is_half(table: Columns, index: int) -> bool:
    texts = [plain_words(text_of(cell)).replace(" ", "") for cell in table.values[index]]
    return bool(texts) and sum(text in ("am", "pm") for text in texts) >= _MOSTLY * len(texts)


def _join_minutes(table: Columns) -> None:
    """Join a bare Minute to the whole hours just before it.

    Any such numbers are joined too, if the pattern occurs twice.
    """
    free = [index for index in table.free() if index < table.width]
    found = [
        index
        for index in free
        if index + 1 in free and _holds_hours_of_day(table, index)
        if not table.senses(index + 1).keys() - {"duration_min"}
        if holds_part(MINUTE, table.values[index + 1])
    ]
    is_twice = len(found) == 2 and all("date" in table.senses(index) for index in found)
    for index in found:
        if is_twice or _names_minutes_of(table, index):
            clock = {HOUR: index, MINUTE: index + 1} | _half_of(table, (index, index + 1))
            _add(table, clock, f"{qualifier(table.names[index])} time")


def _names_minutes_of(table: Columns, hours: int) -> bool:
    """Return whether the next column holds the minutes of these hours.

    A plain "Minutes" is the duration, unless another column is.
    """
    part, rest = _part_named(table, hours + 1, follows_hour=True)
    if part == MINUTE:
        return rest.isdigit() or rest in ("", qualifier(table.names[hours]))
    others = (table.senses(index) for index in table.free() if index != hours + 1)
    return meanings("time_units").get(words_of(table.names[hours + 1])) == "minutes" and any(
        meant.get("duration_min", (0, 0))[0] == EXACT for meant in others
    )


def _holds_hours_of_day(table: Columns, index: int) -> bool:
    meant = table.senses(index)
    return (
        bool(meant.keys() & {"start", "end", "date"})
        and "duration_min" not in meant
        and _part_named(table, index, follows_hour=False)[0] in ("", HOUR)
        and holds_part(HOUR, table.values[index])
    )


def _about(table: Columns, index: int) -> set[str]:
    """Return what a header says besides its part: "start" for "AM/PM Off" or "Trip hour"."""
    words = set(qualifier(table.names[index]).split()) - {"am", "pm", "ampm"}
    named = (word for word in words if word not in meanings("date_parts") and not word.isdigit())
    return {meanings("columns").get(word, word) for word in named}


def _half_of(table: Columns, time: Sequence[int]) -> _Group:
    """Find a time's AM/PM column: one whose header says the same, or else the next one."""
    halves = [index for index in table.free() if index < table.width and _is_half(table, index)]
    about = _about(table, time[0])
    found = [index for index in halves if about and _about(table, index) == about]
    beside = [index for index in halves if index == max(time) + 1]
    if beside and beside[0] + 1 in halves:  # Two times, and then the AM or PM of each.
        beside = []
    return {HALF: (beside if len(found) != 1 else found)[0]} if len(found) == 1 or beside else {}


def _join_halves(table: Columns) -> None:
    halves = [index for index in table.free() if _is_half(table, index)]
    timed = [
        index
        for index in range(table.width if halves else 0)
        if table.shape(index) in ("time", "moment") and index not in table.used_as_parts
    ]
    # Clocks go first, since other numbers can pass for times too.
    for index in sorted(timed, key=table.is_numeric):
        if half := _half_of(table, (index,)):
            _join_half(table, index, half[HALF])
    halves = [index for index in halves if index in table.free()]
    clocks = [i for i in timed if i not in table.joins and not table.is_numeric(i)]
    if len(halves) == len(clocks) == 2:
        for index, half_at in zip(clocks, halves, strict=True):
            _join_half(table, index, half_at)
    elif halves:
        _ask_about_half(table, halves[0], clocks or timed)


def _join_half(table: Columns, index: int, half: int) -> None:
    is_bare_hour = holds_part(HOUR, table.values[index])
    join = Join(joins.MOMENT, (index, half), (HOUR if is_bare_hour else WHOLE, HALF))
    table.replace_column(index, join)


def _ask_about_half(table: Columns, half: int, timed: Sequence[int]) -> None:
    said = f'"{table.names[half]}" holds AM and PM'
    if not timed:
        raise LinewardError(f"{said}, but no column holds their times. Add them, or delete it.")
    is_end = "start" in table.joined_by_hand or "end" in _about(table, half)
    question = f"{said}, and it is not clear of which times."
    table.ask("end" if is_end else "start", question, [(index, half) for index in timed])


def _join_times_by_kind(table: Columns) -> None:
    """Read the duration and the kind from two durations, headed Planned and Forced."""
    timed = [
        (kind, index)
        for index in table.free()
        if (kind := kind_meant(words_of(table.names[index]), "")) in ("forced", "planned")
        if unit_in_header(table.names[index]) or "duration_min" in table.senses(index)
        if not table.senses(index).keys() & {"customers", "customer_minutes"}
    ]
    if sorted(kind for kind, _ in timed) != ["forced", "planned"]:
        return
    kinds, places = zip(*timed, strict=True)
    join = Join(joins.KIND_OF_TIME, places, kinds)
    said = join.cells([[row[at] for row in table.sample] for at in places])
    units = {unit_in_header(table.names[index]) for index in places}
    if len(units) > 1 or 2 * said.count(joins.BOTH_KINDS) > len(said):
        return
    for field, kind in _BY_KIND.items():
        if table.is_open(field):
            label = f"duration ({table.names[places[0]]})" if field == "duration_min" else field
            table.mapping[field] = table.add(Join(kind, places, kinds), label)


def _span_part(table: Columns, index: int) -> tuple[str, str]:
    """Return the part of a duration that a column holds, if any, and the rest of its header."""
    words = words_of(table.names[index]).split()
    units = [word for word in words if word in meanings("time_units")]
    rest = " ".join(word for word in words if word not in units and not word.isdigit())
    if table.values[index] and all(
        _HOURS_OF_A_DAY.fullmatch(text_of(c)) for c in table.values[index]
    ):
        if duration_parts(table.names[index]) and rest == "mm":
            return WHOLE, "duration"
        is_duration = "duration" in rest or "date" not in table.senses(index)
        return (WHOLE if is_duration else ""), rest
    if len(units) != 1 or not table.values[index] or not table.is_numeric(index):
        return "", rest
    return _SPAN_PARTS[meanings("time_units")[units[0]]], rest


def _join_spans(table: Columns) -> None:
    """Join days, hours, minutes and seconds, where each is what the one before leaves over.

    A column that is named by its unit alone goes with the duration that it stands beside.
    """
    found = {index: _span_part(table, index) for index in table.free() if index < table.width}
    named = {
        i: rest for i, (part, rest) in found.items() if part and "duration_min" in senses(rest)
    }
    groups: dict[str, _Group] = defaultdict(dict)
    for index, (part, rest) in found.items():
        is_day_of_month = part == DAY and _part_named(table, index, follows_hour=False)[0] == DAY
        if part and not rest and not is_day_of_month:
            near = (index - 1, index + 1) if part != DAY else (index + 1, index - 1)
            rest = next((named[at] for at in near if at in named), "")
            if rest:
                named[index] = rest
        if part and (not rest or index in named):
            groups[rest].setdefault(part, index)
    for rest, group in groups.items():
        parts = [DAY, WHOLE] if WHOLE in group and rest else list(_SPAN_PARTS.values())
        parts = [part for part in parts if part in group]
        columns = tuple(group[part] for part in parts)
        if len(parts) > 1 and _are_remainders(table, parts, columns):
            table.add(Join(joins.SPAN, columns, tuple(parts)), "duration")


def _are_remainders(table: Columns, parts: Sequence[str], columns: Sequence[int]) -> bool:
    if not all(whole_text(cell).isdecimal() for cell in table.values[columns[0]]):
        return False
    if list(parts) == [HOUR, MINUTE]:  # Perhaps each is the whole duration, in its own unit.
        rows = [[whole_text(row[at]) for at in columns] for row in table.sample]
        pairs = [(int(h), int(m)) for h, m in rows if h.isdecimal() and m.isdecimal()]
        if any(m >= 60 for _, m in pairs) and all(abs(60 * h - m) < 60 for h, m in pairs):
            return False
    later = zip(parts[1:], columns[1:], strict=True)
    return all(part == WHOLE or holds_part(part, table.values[at]) for part, at in later)


def _convert_eras(table: Columns) -> None:
    """Convert a whole column of Buddhist years. One such year alone is a slip, and a bad row."""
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
    """Join the columns that the user chose for a field, each as the part that it seems to be."""
    kinds = tuple(kind_meant(words_of(table.names[index]), "") or "" for index in places)
    if field in _BY_KIND and sorted(kinds) == ["forced", "planned"]:
        return Join(_BY_KIND[field], tuple(places), kinds)
    if field not in ("start", "end", "date", "end_date", "duration_min"):
        return Join(joins.NAME, tuple(places), (WHOLE,) * len(places))
    parts: list[str] = []
    for index in places:
        part, _ = _part_named(table, index, follows_hour=parts[-1:] == [HOUR])
        if field == "duration_min":
            part = _span_part(table, index)[0] or (MINUTE if parts[-1:] == [HOUR] else "")
        elif _is_half(table, index):
            part = HALF
        elif not (part and holds_part(part, table.values[index])):
            is_whole = table.shape(index) and not holds_part(MINUTE, table.values[index])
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
    """Guess an unnamed number's part: after a day come the hour, the minute and the second."""
    after = {WHOLE: HOUR, DAY: HOUR, YEAR: "", MONTH: "", HOUR: MINUTE, MINUTE: SECOND}
    return after.get(parts[-1], "") if parts else HOUR
