"""Finding the day of an end that is only a time, in a column whose header does not say so."""

from lineward.exchange.layout.columns import Columns
from lineward.exchange.layout.measures import PROVES, fit_to_spans
from lineward.exchange.layout.time_columns import spans_min
from lineward.exchange.values.headers import words_of

_LONGEST_USUAL_MIN = 31 * 1440
_MOSTLY = 0.75


def find_end_day(table: Columns) -> None:
    """Find the end's day in a column of days at or shortly after the start's.

    It is taken if more speaks for it, and otherwise the user is asked.
    """
    end = table.mapping.get("end")
    if "start" not in table.mapping or not table.is_open("end_date"):
        return
    if end is not None and table.shape(end) != "time":
        return
    days = [
        index
        for index in table.free()
        if table.shape(index) == "day" and not table.is_numeric(index)
        if not _is_about_the_record(table, index)
    ]
    same_day = spans_min(table, table.mapping) if days else []
    doubtful = []
    for index in days:
        spans = spans_min(table, table.mapping | {"end_date": index})
        pairs = [(a, b) for a, b in zip(spans, same_day, strict=True) if None not in (a, b)]
        likely = sum(0 <= (span or 0) < _LONGEST_USUAL_MIN for span, _ in pairs)
        if not pairs or likely < _MOSTLY * len(pairs):
            continue
        duration = table.mapping.get("duration_min")
        fit = None if duration is None else fit_to_spans(table, duration, spans)
        if duration is not None and fit is not None:
            is_proved = fit >= max(PROVES, fit_to_spans(table, duration, same_day) or 0)
        else:
            is_proved = _stands_as_the_day_does(table, index)
            if any(a != b for a, b in pairs):
                doubtful.append(index)
        if is_proved:
            table.mapping["end_date"] = index
            table.notes.append(f'"{table.names[index]}" is read as the day of the end.')
            return
    if doubtful:
        question = "The end holds only times, and another column could hold their day."
        table.ask("end_date", question, doubtful, none="every outage ends within 24 hours")


def _is_about_the_record(table: Columns, index: int) -> bool:
    """Return whether a date is the record's own, as "Created" and "Report date" are."""
    is_report = "report" in words_of(table.label(index)).split()
    return is_report or table.is_aside(index) or "commissioned" in table.senses(index)


def _stands_as_the_day_does(table: Columns, index: int) -> bool:
    """Return whether a column is beside the end's time, as the start's day is beside its time."""
    start, day, end = (table.mapping.get(field) for field in ("start", "date", "end"))
    if start is None or day is None or end is None:
        return False
    return index - end == day - start and abs(day - start) == 1
