"""Findings on single records: their ends, durations, starts and customers."""

from collections.abc import Iterator
from contextlib import suppress
from datetime import date, datetime, timedelta

import numpy as np

from lineward.analysis.failures.odd_records import Odd
from lineward.analysis.fleet.checks.search import Search, day_text, moment_of
from lineward.domain.log import findings as kinds
from lineward.domain.log.findings import (
    ASSESS,
    EFFECTS,
    FORECAST,
    PLAN,
    SUPPLY,
    ByHand,
    CorrectEnds,
    Finding,
    NewEnd,
    Remedy,
    SetLines,
)
from lineward.support import clock
from lineward.support.text import formats
from lineward.support.text.formats import count, number

_CORRECTED_WITHIN = timedelta(days=3)
"""An end's year was mistyped if another year brings it this close after the start."""
_LEAST_MISTYPED_SHARE = 0.2
_AGREEING_RECORDS, _AGREE_WITHIN = 3, 1.5
"""The register is at fault if so many records are this close to the largest count of customers."""


def _marks(search: Search, kind: str, odd: Odd) -> list[str]:
    """Return marks that hold each record's value, so that another wrong value is found again."""
    values = odd.customers if kind == kinds.CUSTOMERS else odd.duration_min
    marks = search.record_marks(kind, odd.line, odd.day)
    return [f"{mark}:{value:.0f}" for mark, value in zip(marks, values.tolist(), strict=True)]


def _parts(search: Search, kind: str, odd: Odd) -> list[Odd]:
    odd = odd[search.covers(odd.line, odd.day)]
    odd = odd[search.wants_each(_marks(search, kind, odd))]
    return [odd[places] for places in search.parts(odd.line)]


def _finding(
    search: Search,
    kind: str,
    odd: Odd,
    fault: tuple[str, str],
    example: tuple[int, str],
    effect: str,
    distorts: tuple[str, ...],
    remedy: Remedy | None = None,
) -> Finding:
    """Build a finding on some odd records.

    `fault` is said of one record and of several. `example` is a record's place, and its tale.
    """
    place, tale = example
    title = f"{count(len(odd), 'record')} on {search.where(odd.line)} {fault[len(odd) > 1]}"
    name = search.fleet.lines[odd.line[place]].name
    fact = f"The record of {day_text(odd.day[place])} on {name} {tale}."
    return Finding(
        kind=kind,
        line=search.only_line(odd.line),
        title=title,
        fact=f"{title}. {fact}" if len(odd) > 1 else fact,
        effect=effect,
        distorts=distorts,
        records=search.records(odd.line, odd.day),
        remedy=remedy or ByHand("Edit the records" if len(odd) > 1 else "Edit the record"),
        marks=tuple(_marks(search, kind, odd)),
    )


def wrong_ends(search: Search) -> Iterator[Finding]:
    """Yield findings on ends in the future, and on durations too long to be believed."""
    found = search.fleet.odd_records
    future = ("ends in the future", "end in the future")
    long = ("lasts implausibly long", "last implausibly long")
    for kind, records, fault in (
        (kinds.FUTURE_END, found.future_ends, future),
        (kinds.LONG_DURATION, found.too_long, long),
    ):
        for odd in _parts(search, kind, records):
            longest = int(odd.duration_min.argmax())
            days = odd.duration_min[longest] / clock.DAY_MIN
            end = day_text(odd.day[longest] + days)
            tale = f"ends on {end}, which has not come yet"
            if kind == kinds.LONG_DURATION:
                tale = f"lasts {formats.span(days)}, until {end}, which is implausibly long"
            ends = _new_ends(search, odd)
            effect, distorts = _effect_of_ends(search, odd, ends)
            example = (longest, tale)
            yield _finding(search, kind, odd, fault, example, effect, distorts, _correct(ends))


def _new_ends(search: Search, odd: Odd) -> list[NewEnd | None]:
    """Return the corrected ends, unless too few of the records have one.

    Among many outages that truly last years, a few end near their anniversary by chance.
    """
    ends = [_new_end(search, odd, place) for place in range(len(odd))]
    return ends if sum(map(bool, ends)) >= _LEAST_MISTYPED_SHARE * len(ends) else [None] * len(ends)


def _new_end(search: Search, odd: Odd, place: int) -> NewEnd | None:
    """Return the end in its start's year or the next, if that gives a usual duration."""
    fleet, line, minutes = search.fleet, odd.line[place], float(odd.duration_min[place])
    if odd.day[place] < fleet.history.start_day[line] and not odd.planned[place]:
        return None  # It is before the log begins, so the start's year may be the wrong one.
    start = moment_of(odd.day[place])
    end = clock.add_minutes(start, minutes, fleet.register.settings.zone)
    for year in (start.year, start.year + 1):
        with suppress(ValueError):  # That year has no 29 February.
            new_end = end.replace(year=year)
            if year != end.year and start <= new_end <= start + _CORRECTED_WITHIN:
                return NewEnd(fleet.lines[line].id, start, minutes, new_end)
    return None


def _correct(ends: list[NewEnd | None]) -> CorrectEnds | None:
    known = tuple(end for end in ends if end)
    if not known:
        return None
    if len(ends) == 1:
        return CorrectEnds(f"Correct the end to {formats.moment(known[0].end)}", known)
    return CorrectEnds(f"Correct the year of {count(len(known), 'end')}", known)


def _minutes(first: datetime, last: datetime) -> float:
    return (last - first) / timedelta(minutes=1)


def _effect_of_ends(
    search: Search, odd: Odd, ends: list[NewEnd | None]
) -> tuple[str, tuple[str, ...]]:
    """Describe the effect against the corrected ends or, lacking those, against no time out."""
    right_min = np.array([_minutes(one.start, one.end) if one else 0 for one in ends])
    wrong_share = 1 - np.minimum(right_min / np.maximum(odd.counted_min, 1), 1)
    days_out = (wrong_share * odd.counted_min).sum() / clock.DAY_MIN
    they = "They add" if len(odd) > 1 else "It adds"
    said = [f"{they} {count(days_out, 'day')} out of service, which lowers availability."]
    distorts = [ASSESS] if odd.planned.all() else [ASSESS, PLAN]
    if saidi := _effect_on_saidi(search, odd, wrong_share):
        said.insert(0, saidi)
        distorts.append(SUPPLY)
    if hidden := _hidden_records(search, odd):
        said.append(f"{count(hidden, 'later failure')} in that time cannot be counted apart.")
        distorts += [FORECAST, EFFECTS]
    return " ".join(said), tuple(distorts)


def _hidden_records(search: Search, odd: Odd) -> int:
    """Count the sustained records that begin during these ones, and so count as part of them."""
    history, hidden = search.fleet.history, 0
    odd = odd[~odd.planned]
    for line in np.unique(odd.line).tolist():
        own, records = odd[odd.line == line], history.forced.of_line(line)
        days = records.day[records.duration_min > history.momentary_min]
        end_day = np.maximum.accumulate(own.day + own.counted_min / clock.DAY_MIN)
        latest = np.searchsorted(own.day, days) - 1
        hidden += int(((latest >= 0) & (days < end_day[latest])).sum())
    return hidden


def _effect_on_saidi(search: Search, odd: Odd, wrong_share: np.ndarray) -> str:
    """Describe the year that is worst hit. `wrong_share` is of each record's customer-minutes."""
    history = search.fleet.history
    is_counted = odd.planned | (odd.counted_min > history.momentary_min)
    wrong_minutes = np.nan_to_num(odd.customer_minutes * wrong_share) * is_counted
    if not wrong_minutes.any():
        return ""
    worst = int(wrong_minutes.argmax())
    year, planned = clock.from_day_number(odd.day[worst]).year, bool(odd.planned[worst])
    first_day, end_day = (clock.day_number(date(n, 1, 1)) for n in (year, year + 1))
    events = history.planned if planned else history.forced
    counted = search.chosen[events.line] & (events.day >= first_day) & (events.day < end_day)
    counted &= events.duration_min > history.momentary_min
    total = np.nansum(events.customer_minutes[counted])
    alike = (odd.day >= first_day) & (odd.day < end_day) & (odd.planned == planned)
    right = max(total - wrong_minutes[alike].sum(), 0)
    served = search.served.mean(first_day, end_day)
    what = f"{'planned ' if planned else ''}{'SAIDI' if served else 'customer-minutes'}"
    low, high = (number(minutes / (served or 1)) for minutes in (right, total))
    unit = " minutes" if served else ""
    if low == high:
        return f"That hardly changes the {what} of {year}, at {high}{unit}."
    return f"That takes the {what} of {year} from {low} to {high}{unit}."


def still_open(search: Search) -> Iterator[Finding]:
    for odd in _parts(search, kinds.STILL_OPEN, search.fleet.odd_records.still_open):
        fault = ("has been open for months", "have been open for months")
        effect = (
            "The line shows as out, while the time out is missing from SAIDI, repair times and "
            "availability."
        )
        example = (0, "is still open, with no end after months")
        yield _finding(search, kinds.STILL_OPEN, odd, fault, example, effect, (SUPPLY, ASSESS))


def future_starts(search: Search) -> Iterator[Finding]:
    for odd in _parts(search, kinds.FUTURE_START, search.fleet.odd_records.future_starts):
        fault = ("starts in the future", "start in the future")
        effect = f"Results leave out {count(len(odd), 'record')} that may belong to the past."
        distorts = () if odd.planned.all() else (ASSESS, FORECAST, PLAN)
        example = (len(odd) - 1, "starts in the future")
        yield _finding(search, kinds.FUTURE_START, odd, fault, example, effect, distorts)


def too_many_customers(search: Search) -> Iterator[Finding]:
    fleet = search.fleet
    for odd in _parts(search, kinds.CUSTOMERS, fleet.odd_records.too_many_customers):
        served = fleet.customers[odd.line]
        extra = odd.customers - served
        most = int(extra.argmax())
        fault = ("has more customers than its line", "have more customers than their line")
        tale = (
            f"gives {count(odd.customers[most], 'customer')}, but the line has "
            f"{number(served[most])}"
        )
        effect = _effect_on_saidi(search, odd, extra / odd.customers) or (
            f"That adds {count(extra.sum(), 'customer interruption')} to the supply indices."
        )
        effect += " If the register is wrong instead, so are the customers served."
        distorts = (SUPPLY,) if odd.planned.all() else (SUPPLY, ASSESS, PLAN)
        remedy = _set_customers(search, odd)
        yield _finding(search, kinds.CUSTOMERS, odd, fault, (most, tale), effect, distorts, remedy)


def _set_customers(search: Search, odd: Odd) -> SetLines | None:
    """Offer to set a line's customers from its records, if several of them agree.

    One record that stands out is likelier to be wrong than the register.
    """
    values = []
    for line in np.unique(odd.line).tolist():
        customers = odd.customers[odd.line == line]
        if (customers * _AGREE_WITHIN >= customers.max()).sum() >= _AGREEING_RECORDS:
            values.append((search.fleet.lines[line].id, int(customers.max())))
    if not values:
        return None
    label = f"Set the customers of {count(len(values), 'line')} from their records"
    if name := search.only_line(odd.line):
        label = f"Set the customers of {name} to {number(values[0][1])}"
    return SetLines(label, "customers", tuple(values))
