"""Findings on single records: their ends, durations, starts and customers."""

from collections.abc import Iterator
from contextlib import suppress
from datetime import date, datetime, timedelta

import numpy as np

from lineward.analysis.failures.odd_records import Odd
from lineward.analysis.fleet.checks.search import CheckScope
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
from lineward.domain.notes.codes import Fix, Found, Item
from lineward.domain.notes.note import Note
from lineward.support import clock
from lineward.support.clock import from_day_number, moment_of
from lineward.support.text.formats import number

_CORRECTED_WITHIN = timedelta(days=3)
"""An end's year was mistyped if another year brings it this close after the start."""
_LEAST_MISTYPED_SHARE = 0.2
_AGREEING_RECORDS, _AGREE_WITHIN = 3, 1.5
"""The register is at fault if so many records are this close to the largest count of customers."""


def _marks(search: CheckScope, kind: str, odd: Odd) -> list[str]:
    """Return marks that hold each record's value, so that another wrong value is found again."""
    values = odd.customers if kind == kinds.CUSTOMERS else odd.duration_min
    marks = search.record_marks(kind, odd.line, odd.day)
    return [f"{mark}:{value:.0f}" for mark, value in zip(marks, values.tolist(), strict=True)]


def _parts(search: CheckScope, kind: str, odd: Odd) -> list[Odd]:
    odd = odd[search.covers(odd.line, odd.day)]
    odd = odd[search.wants_each(_marks(search, kind, odd))]
    return [odd[places] for places in search.parts(odd.line)]


def _finding(
    search: CheckScope,
    kind: str,
    odd: Odd,
    note: Note,
    example: int,
    distorts: tuple[str, ...],
    remedy: Remedy | None = None,
) -> Finding:
    """Build a finding on some odd records, of which the one at the place `example` is named."""
    line, day = search.fleet.lines[odd.line[example]].name, from_day_number(odd.day[example])
    return Finding(
        kind=kind,
        line=search.only_line(odd.line),
        note=note.adding(count=len(odd), where=search.where(odd.line), line=line, day=day),
        distorts=distorts,
        records=search.records(odd.line, odd.day),
        remedy=remedy or ByHand(Note(Fix.EDIT_RECORDS, count=len(odd))),
        marks=tuple(_marks(search, kind, odd)),
    )


def wrong_ends(search: CheckScope) -> Iterator[Finding]:
    """Yield findings on ends in the future, and on durations too long to be believed."""
    found = search.fleet.odd_records
    for kind, code, records in (
        (kinds.FUTURE_END, Found.FUTURE_END, found.future_ends),
        (kinds.LONG_DURATION, Found.LONG_DURATION, found.too_long),
    ):
        for odd in _parts(search, kind, records):
            longest = int(odd.duration_min.argmax())
            days = odd.duration_min[longest] / clock.DAY_MIN
            ends = _new_ends(search, odd)
            days_out, saidi = _effect_of_ends(search, odd, ends)
            end, hidden = from_day_number(odd.day[longest] + days), _hidden_records(search, odd)
            note = Note(code, days=days, end=end, days_out=days_out, saidi=saidi, hidden=hidden)
            distorts = [ASSESS] if odd.planned.all() else [ASSESS, PLAN]
            if saidi:
                distorts.append(SUPPLY)
            if hidden:
                distorts += [FORECAST, EFFECTS]
            yield _finding(search, kind, odd, note, longest, tuple(distorts), _correct(ends))


def _new_ends(search: CheckScope, odd: Odd) -> list[NewEnd | None]:
    """Return the corrected ends, unless too few of the records have one.

    Among many outages that truly last years, a few end near their anniversary by chance.
    """
    ends = [_new_end(search, odd, place) for place in range(len(odd))]
    return ends if sum(map(bool, ends)) >= _LEAST_MISTYPED_SHARE * len(ends) else [None] * len(ends)


def _new_end(search: CheckScope, odd: Odd, place: int) -> NewEnd | None:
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
        return CorrectEnds(Note(Fix.CORRECT_END, end=known[0].end), known)
    return CorrectEnds(Note(Fix.CORRECT_YEARS, ends=len(known)), known)


def _minutes(first: datetime, last: datetime) -> float:
    return (last - first) / timedelta(minutes=1)


def _effect_of_ends(
    search: CheckScope, odd: Odd, ends: list[NewEnd | None]
) -> tuple[float, Note | None]:
    """Return the days out and the SAIDI that they add to the right ends, or else to no time out."""
    right_min = np.array([_minutes(one.start, one.end) if one else 0 for one in ends])
    wrong_share = 1 - np.minimum(right_min / np.maximum(odd.counted_min, 1), 1)
    days_out = (wrong_share * odd.counted_min).sum() / clock.DAY_MIN
    return days_out, _effect_on_saidi(search, odd, wrong_share)


def _hidden_records(search: CheckScope, odd: Odd) -> int:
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


def _effect_on_saidi(search: CheckScope, odd: Odd, wrong_share: np.ndarray) -> Note | None:
    """Describe the year that is worst hit. `wrong_share` is of each record's customer-minutes."""
    history = search.fleet.history
    is_counted = odd.planned | (odd.counted_min > history.momentary_min)
    wrong_minutes = np.nan_to_num(odd.customer_minutes * wrong_share) * is_counted
    if not wrong_minutes.any():
        return None
    worst = int(wrong_minutes.argmax())
    year, planned = from_day_number(odd.day[worst]).year, bool(odd.planned[worst])
    first_day, end_day = (clock.day_number(date(n, 1, 1)) for n in (year, year + 1))
    events = history.planned if planned else history.forced
    counted = search.chosen[events.line] & (events.day >= first_day) & (events.day < end_day)
    counted &= events.duration_min > history.momentary_min
    total = np.nansum(events.customer_minutes[counted])
    alike = (odd.day >= first_day) & (odd.day < end_day) & (odd.planned == planned)
    right = max(total - wrong_minutes[alike].sum(), 0)
    served = search.served.mean(first_day, end_day)
    right, wrong = right / (served or 1), total / (served or 1)
    code = Item.EFFECT_ON_SAIDI if served else Item.EFFECT_ON_MINUTES
    is_slight = number(right) == number(wrong)
    return Note(code, year=year, planned=planned, right=right, wrong=wrong, is_slight=is_slight)


def still_open(search: CheckScope) -> Iterator[Finding]:
    for odd in _parts(search, kinds.STILL_OPEN, search.fleet.odd_records.still_open):
        yield _finding(search, kinds.STILL_OPEN, odd, Note(Found.STILL_OPEN), 0, (SUPPLY, ASSESS))


def future_starts(search: CheckScope) -> Iterator[Finding]:
    for odd in _parts(search, kinds.FUTURE_START, search.fleet.odd_records.future_starts):
        distorts = () if odd.planned.all() else (ASSESS, FORECAST, PLAN)
        yield _finding(search, kinds.FUTURE_START, odd, Note(Found.FUTURE_START), -1, distorts)


def too_many_customers(search: CheckScope) -> Iterator[Finding]:
    fleet = search.fleet
    for odd in _parts(search, kinds.CUSTOMERS, fleet.odd_records.too_many_customers):
        served = fleet.customers[odd.line]
        extra = odd.customers - served
        most = int(extra.argmax())
        note = Note(
            Found.TOO_MANY_CUSTOMERS,
            customers=odd.customers[most],
            served=served[most],
            extra=extra.sum(),
            saidi=_effect_on_saidi(search, odd, extra / odd.customers),
        )
        distorts = (SUPPLY,) if odd.planned.all() else (SUPPLY, ASSESS, PLAN)
        remedy = _set_customers(search, odd)
        yield _finding(search, kinds.CUSTOMERS, odd, note, most, distorts, remedy)


def _set_customers(search: CheckScope, odd: Odd) -> SetLines | None:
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
    (_, most), name = values[0], search.only_line(odd.line)
    label = Note(Fix.SET_CUSTOMERS, lines=len(values), line=name, customers=most)
    return SetLines(label, "customers", tuple(values))
