"""What a duration's column leaves unsaid: its unit, and its odd minutes.

Each is settled by another column that measures the same outages, or else put to the user.
"""

import re

from lineward.exchange.layout.columns import Columns
from lineward.exchange.layout.measures import (
    LEAST_ROWS,
    PROVES,
    Numbers,
    agreeing_share,
    known,
    minutes_each,
    minutes_in,
    usual_ratio,
)
from lineward.exchange.layout.parts import holds_part
from lineward.exchange.layout.time_columns import spans_min
from lineward.exchange.values import joins
from lineward.exchange.values.cells import text_of, whole_text
from lineward.exchange.values.headers import senses, words_of
from lineward.exchange.values.joins import Join
from lineward.exchange.values.meanings import HOURS_MINUTES, duration_parts, unit_in_header
from lineward.support.text.durations import UNIT_MINUTES
from lineward.support.text.vocabulary import meanings

_HOUR_MIN = UNIT_MINUTES["hours"]
_DOTTED = re.compile(r"\d+(?:[.,]([0-5]\d?))?")
_LEAST_FRACTIONS = 6
"""So many different decimals are all under .60 by chance once in 20 files."""
_QUARTERS = {"00", "15", "30", "45"}
_NEAR = (0.5, 1.25)


def complete_duration(table: Columns) -> None:
    if "start" not in table.mapping:
        return
    spans = spans_min(table, table.mapping)
    if table.is_open("duration_min") and not known(spans) and "end" not in table.mapping:
        _find_by_unit(table)
    index = table.mapping.get("duration_min")
    if index is None or table.names[index] == "duration_min":
        return
    witness = spans if known(spans) else minutes_each(table)
    if index in table.joins and table.joins[index].kind == joins.SPAN:
        return
    if table.duration_unit == HOURS_MINUTES:
        _read_as_dotted(table, index)
    elif table.is_numeric(index) and not duration_parts(table.label(index)):
        if not table.duration_unit:
            _check_dotted(table, index, witness)
        if not known(spans) and table.is_numeric(index):
            _unit_from_customers(table, index)
        _check_odd_minutes(table, index, witness)
    if not known(witness) and table.is_open_or_found("duration_min"):
        _ask_about_bare_units(table, index)


def _find_by_unit(table: Columns) -> None:
    """Look for the duration among numbers in a unit of time, if it and the end are missing."""
    timed = [
        index
        for index in table.free()
        if table.values[index] and table.is_numeric(index) and not table.is_aside(index)
        if _names_a_span(table.label(index))
        if not table.senses(index).keys() - {"start", "end", "event", "date", "kind"}
    ]
    ending = [index for index in timed if "end" in table.senses(index)]
    if len(ending) == 1:
        table.mapping["duration_min"] = ending[0]
    elif any("duration_min" in table.senses(index) for index in table.free()):
        return  # agreement.py chooses among those.
    elif timed and not known(minutes_each(table)):
        question = "No column is named as the duration or the end."
        table.ask("duration_min", question, timed, none="the log gives no durations")


def _names_a_span(header: str) -> bool:
    """Return True for "Back in (h)" and "Travel mins", and False for "Day" or "Span (m)"."""
    bracketed = words_of(" ".join(re.findall(r"[(\[](.*?)[)\]]", header))).split()
    words = words_of(header).split()
    units = [w for w in words if w in meanings("time_units") and w not in ("m", "s", "mts")]
    is_part = all(w in meanings("date_parts") or len(w) == 1 for w in units) and "min" not in units
    return bool(unit_in_header(header) and units) and (not is_part or units[0] in bracketed)


def _read_as_dotted(table: Columns, index: int) -> None:
    table.replace_column(index, Join(joins.DOTTED, (index,), (joins.WHOLE,)))


def _check_dotted(table: Columns, index: int, witness: Numbers) -> None:
    """Check whether 1.35 hours means 1 h 35 min, which it may if no decimals pass .59."""
    found = [_DOTTED.fullmatch(text_of(c)) for c in table.values[index] if text_of(c)[:1].isdigit()]
    fractions = [match[1].ljust(2, "0") for match in found if match and match[1]]
    if unit_in_header(table.label(index)) not in (None, _HOUR_MIN) or index in table.joins:
        return
    if not fractions or found.count(None) > len(found) // 50:
        return
    name, hours = table.names[index], minutes_in(table, index, 1.0)
    decimal = agreeing_share([h and _HOUR_MIN * h for h in hours], witness, least=1)
    dotted = agreeing_share([h and 60 * (h // 1) + 100 * (h % 1) for h in hours], witness, least=1)
    if (dotted or 0) >= PROVES and (dotted or 0) > (decimal or 0):
        _read_as_dotted(table, index)
        table.notes.append(f'"{name}" is read as hours.minutes, going by the other columns.')
        return
    are_quarters = len(fractions) >= LEAST_ROWS and set(fractions) <= _QUARTERS
    is_suspect = len(set(fractions)) >= _LEAST_FRACTIONS or (
        are_quarters and set(fractions) - {"00", "30"}
    )
    if is_suspect and (decimal or 0) < PROVES and unit_in_header(table.label(index)):
        table.ask_unit(
            f'No decimals of "{name}" pass .59, so they may be minutes.',
            [("hours", "1.30 is 78 minutes"), (HOURS_MINUTES, "1.30 is 90 minutes")],
        )


def _unit_from_customers(table: Columns, index: int) -> None:
    """Infer the duration's unit: hours, if customer-minutes are 60 × customers × duration."""
    if table.duration_unit or unit_in_header(table.label(index)):
        return
    ratio = usual_ratio(table, minutes_in(table, index, 1.0))
    for unit in ("hours", "days") if ratio else ():
        if _NEAR[0] <= (ratio or 0) / UNIT_MINUTES[unit] <= _NEAR[1]:
            table.duration_unit = unit
            lost = table.names[table.mapping["customer_minutes"]]
            table.notes.append(f'"{table.names[index]}" is in {unit}, going by "{lost}".')


def _check_odd_minutes(table: Columns, index: int, witness: Numbers) -> None:
    """Check for minutes after whole hours: numbers under 60 whose header says nothing."""
    after = index + 1
    if (
        unit_in_header(table.label(index)) != _HOUR_MIN
        or not table.is_open_or_found("duration_min")
        or after not in table.free()
        or after >= table.width
        or senses(table.label(after)).keys() - {"duration_min"}
        or not all(whole_text(cell).isdecimal() for cell in table.values[index])
        or not holds_part(joins.MINUTE, table.values[after])
        or table.is_counter(after)
    ):
        return
    hours, odd = minutes_in(table, index), minutes_in(table, after, 1.0)
    both = [h if h is None else h + (m or 0) for h, m in zip(hours, odd, strict=True)]
    if (agreeing_share(both, witness, least=1) or 0) >= PROVES:
        join = Join(joins.SPAN, (index, after), (joins.HOUR, joins.MINUTE))
        table.mapping["duration_min"] = table.add(join, "duration")
    elif not known(witness) and max(filter(None, odd), default=0) >= _HOUR_MIN / 4:
        question = f'"{table.names[after]}" may hold the minutes of "{table.names[index]}".'
        table.ask("duration_min", question, [(index, after), index])


def _ask_about_bare_units(table: Columns, index: int) -> None:
    """Ask whether an unused column named only Days or Min is the rest of the duration."""
    own = unit_in_header(table.label(index))
    for other in table.free() if own else ():
        word = words_of(table.label(other))
        if word not in meanings("time_units") or len(word) == 1 or not table.is_numeric(other):
            continue
        unit = unit_in_header(word) or 1
        is_part_of_moment = meanings("date_parts").get(word) in (joins.DAY, joins.HOUR)
        theirs = minutes_in(table, other)
        is_copy = (agreeing_share(theirs, minutes_in(table, index), unit / 2) or 0) >= PROVES
        if unit != own and any(theirs) and not (is_part_of_moment or is_copy):
            both = (other, index) if unit > (own or 0) else (index, other)
            question = f'"{table.names[other]}" may hold a part of the duration.'
            table.ask("duration_min", question, [both, index])
