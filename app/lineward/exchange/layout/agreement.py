"""Columns must agree with each other. Where one contradicts the rest, the user is asked.

A duration is the end less the start, and customer-minutes are near the customers times the
duration. These sums are tried on the table's first rows, and count for more than any header.
"""

from itertools import pairwise, permutations

from lineward.exchange.layout.columns import Columns
from lineward.exchange.layout.measures import (
    CONTRADICTS,
    LEAST_ROWS,
    PROVES,
    Numbers,
    agreeing_share,
    fit_to_spans,
    known,
    minutes_in,
    numbers_in,
    read_each,
    usual_ratio,
)
from lineward.exchange.layout.time_columns import spans_min, tracks_a_clock
from lineward.exchange.values import cells
from lineward.exchange.values.headers import EXACT, senses, words_of
from lineward.exchange.values.meanings import unit_factor, unit_in_header
from lineward.support.text.vocabulary import meanings

_USUAL_SHARES = (0.1, 1.25)
"""Customer-minutes over customers times duration: under 1 where supply comes back in steps."""
_MOST_COLUMNS = 30


def holds_durations(table: Columns, index: int) -> bool:
    values = cells.with_digits(table.values[index][:200]) or table.values[index][:200]
    readable = known(read_each(values, lambda cell: cells.read_duration(cell, ".")))
    return 2 * readable >= len(values) and not tracks_a_clock(table, index)


def check_agreement(table: Columns) -> None:
    if "start" not in table.mapping:
        return
    spans = spans_min(table, table.mapping)
    if table.is_open_or_found("duration_min"):
        _check_duration(table, spans)
    index = table.mapping.get("duration_min")
    minutes = spans if known(spans) >= LEAST_ROWS or index is None else minutes_in(table, index)
    proved = _check_customer_minutes(table, minutes)
    if known(spans) == 0 and not proved:
        _require_named_duration(table)


def matching_spans(table: Columns, named: list[int]) -> list[int]:
    """Choose, of several columns named like durations, the first that matches the times."""
    spans = spans_min(table, table.mapping) if "start" in table.mapping else []
    fits = {index: fit_to_spans(table, index, spans) or 0 for index in named if spans}
    matching = [index for index, fit in fits.items() if fit >= PROVES]
    # The one in the finest unit has lost least to rounding.
    return sorted(matching, key=lambda index: unit_in_header(table.label(index)) or 1)[:1] or named


def _check_duration(table: Columns, spans: Numbers) -> None:
    """Check that the duration's column matches the end less the start."""
    chosen = table.mapping.get("duration_min")
    if chosen is None or table.names[chosen] == "duration_min" or not known(spans):
        return
    # A column with only a unit to its name must prove itself, however few the rows.
    fit = fit_to_spans(table, chosen, spans, LEAST_ROWS if _is_about_outage(table, chosen) else 1)
    if fit is None or fit >= CONTRADICTS:
        return
    name, is_named_so = (
        table.names[chosen],
        table.senses(chosen).get("duration_min", (0, 0))[0] == EXACT,
    )
    if is_named_so and _take_other_end(table, chosen):
        return
    del table.mapping["duration_min"]
    table.used_as_parts -= set(table.joins[chosen].columns) if chosen in table.joins else set()
    matching = [
        index
        for index in table.free()[:_MOST_COLUMNS]
        if index != chosen and table.shape(index) not in ("day", "moment")
        if (agreeing_share(minutes_in(table, index), spans) or 0) >= PROVES
    ]
    if matching:
        table.mapping["duration_min"] = matching[0]
        table.notes.append(
            f'"{table.names[matching[0]]}" is the duration, since it matches the end less the '
            f'start, and "{name}" does not.'
        )
    elif is_named_so or not table.is_plainly_named(
        table.mapping.get("end", table.mapping["start"])
    ):
        question = f'"{name}" does not match the end less the start, on most rows.'
        table.ask("duration_min", question, [chosen], none="go by the starts and ends")
    else:
        table.notes.append(f'"{name}" is left out: it does not match the end less the start.')


def _take_other_end(table: Columns, duration: int) -> bool:
    """Take another column as the end or the start if it matches a sure duration; say if so."""
    for field in ("end", "start"):
        old = table.mapping.get(field)
        if old is None or field in table.options.columns:
            continue
        for index in table.free():
            if table.shape(index) != table.shape(old):
                continue
            spans = spans_min(table, table.mapping | {field: index})
            if (fit_to_spans(table, duration, spans) or 0) >= PROVES:
                table.mapping[field] = index
                table.notes.append(
                    f'"{table.names[index]}" is the {field}, since it matches the duration, and '
                    f'"{table.names[old]}" does not.'
                )
                return True
    return False


def _is_about_outage(table: Columns, index: int) -> bool:
    words = [w for w in words_of(table.label(index)).split() if w not in meanings("time_units")]
    about = {"duration_min", "event", "start", "end"} & senses(" ".join(words)).keys()
    return table.senses(index).get("duration_min", (0, 0))[0] == EXACT or bool(about)


def _require_named_duration(table: Columns) -> None:
    """Ask which column is the duration, unless one header plainly names the outage's.

    With nothing to check it against, a unit in a header is not enough.
    """
    index = table.mapping.get("duration_min")
    if "duration_min" in table.options.columns:
        return
    if index is None:
        named = table.best("duration_min", lambda at: holds_durations(table, at))
        if len(named) > 1:
            question = "More than one column could be the duration."
            pairs = [pair for pair in pairwise(named) if _has_falling_units(table, *pair)]
            table.ask("duration_min", question, [*named, *pairs], none="the log gives no durations")
        return
    if not _is_about_outage(table, index):
        question = f'"{table.names[index]}" holds times, but may not be how long the line was out.'
        table.ask("duration_min", question, [index], none="the log gives no durations")


def _has_falling_units(table: Columns, first: int, second: int) -> bool:
    larger, smaller = (unit_in_header(table.label(index)) for index in (first, second))
    return bool(larger and smaller and larger > smaller)


def _check_customer_minutes(table: Columns, minutes: Numbers) -> bool:
    """Find or check the customers and their minutes. Says whether they prove the duration."""
    numeric = [
        index
        for index in table.free()
        if table.values[index] and table.is_numeric(index) and not table.is_counter(index)
    ][:_MOST_COLUMNS]
    ratio = usual_ratio(table, minutes)
    proved = _take_product(table, numeric, minutes)
    if not proved and ratio is not None and not _USUAL_SHARES[0] <= ratio <= _USUAL_SHARES[1]:
        _ask_about_minutes(table, ratio)
    return proved


def _ask_about_minutes(table: Columns, ratio: float) -> None:
    index = table.mapping["customer_minutes"]
    if "customer_minutes" in table.options.columns or table.names[index] == "customer_minutes":
        return
    customers = table.names[table.mapping["customers"]]
    question = (
        f'"{table.names[index]}" is about {ratio:.2g} times "{customers}" times the duration in '
        "minutes, so one of the three is not what it seems."
    )
    table.ask("customer_minutes", question, [index], none="go by the customers and the durations")


def _take_product(table: Columns, numeric: list[int], minutes: Numbers) -> bool:
    """Take the columns of which one is the other times the duration, which may be a third."""
    fields = ("customers", "customer_minutes")
    if not all(table.is_open_or_found(field) or field in table.mapping for field in fields):
        return False
    numbers = {
        i: numbers_in(table, i)
        for i in {*numeric, *(table.mapping.get(f) for f in fields)}
        if i is not None
    }
    durations: dict[int | None, Numbers] = {None: minutes}
    if not known(minutes) and table.is_open("duration_min"):
        durations = {i: minutes_in(table, i) for i in numeric if unit_in_header(table.label(i))}
    for count, lost in permutations(numbers, 2):
        found = dict(zip(fields, (count, lost), strict=True))
        if not _could_be(table, found) or any(n is not None and n % 1 for n in numbers[count]):
            continue
        factor = unit_factor("customer_minutes", table.names[lost]) or 1
        for index, spans in durations.items():
            each = [
                factor * m / n if m and n else None
                for m, n in zip(numbers[lost], numbers[count], strict=True)
            ]
            if index not in (count, lost) and (agreeing_share(each, spans) or 0) >= PROVES:
                _take(table, found | ({} if index is None else {"duration_min": index}))
                return True
    return False


def _could_be(table: Columns, found: dict[str, int]) -> bool:
    """Return whether these columns could be the customers and the customer-minutes.

    A cost can be a number times the duration too, so one header must speak of customers.
    """
    if any(
        table.mapping[f] != index for f, index in found.items() if not table.is_open_or_found(f)
    ):
        return False
    return any(table.senses(index).keys() & found.keys() for index in found.values())


def _take(table: Columns, found: dict[str, int]) -> None:
    changed = {field: index for field, index in found.items() if table.mapping.get(field) != index}
    table.mapping |= changed
    if changed:
        taken = "; ".join(f'{field} from "{table.names[i]}"' for field, i in changed.items())
        table.notes.append(f"Customers times duration gives the customer-minutes with {taken}.")
