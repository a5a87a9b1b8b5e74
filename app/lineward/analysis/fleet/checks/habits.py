"""Findings on how the log is kept, where no single record is wrong."""

from collections.abc import Iterator
from dataclasses import replace

import numpy as np

from lineward.analysis.failures.history import Events
from lineward.analysis.failures.months import month_number
from lineward.analysis.fleet.checks.search import CheckScope
from lineward.domain.log import findings as kinds
from lineward.domain.log.findings import (
    ASSESS,
    EFFECTS,
    FORECAST,
    PLAN,
    ByHand,
    Finding,
    UnmarkRenewals,
)
from lineward.domain.log.interruptions import LogFilter
from lineward.domain.notes.codes import Fix, Found
from lineward.domain.notes.note import Note
from lineward.support import clock

_LEAST_RENEWALS, _MOST_RENEWALS_A_YEAR = 5, 2
"""Of one line or component, from its first renewal to its last."""
_LEAST_BLANK_CAUSES, _MOST_BLANK_SHARE = 20, 0.3


def too_many_renewals(search: CheckScope) -> Iterator[Finding]:
    history = search.fleet.history
    work = history.renewals_of()
    work = work[search.covers(work.line, work.day)]
    work = work[_is_too_often(work)]
    work = work[search.wants_each(search.record_marks(kinds.RENEWALS, work.line, work.day))]
    work = work[_is_too_often(work)]
    for places in search.parts(work.line):
        part = work[places]
        worst = part.of_line(int(np.bincount(part.line).argmax()))
        records = _records_of(history.renewal_records, part)
        yield Finding(
            kind=kinds.RENEWALS,
            line=search.only_line(part.line),
            note=Note(
                Found.TOO_MANY_RENEWALS,
                where=search.where(part.line),
                lines=len(np.unique(part.line)),
                line=search.only_line(worst.line),
                renewals=len(worst),
                days=round(np.ptp(worst.day)),
            ),
            distorts=(ASSESS, FORECAST, PLAN, EFFECTS),
            records=search.records(records.line, records.day, "renewal"),
            remedy=UnmarkRenewals(Note(Fix.UNMARK_RENEWALS, renewals=len(records))),
            marks=tuple(search.record_marks(kinds.RENEWALS, part.line, part.day)),
        )


def _is_too_often(work: Events) -> np.ndarray:
    """Mark the renewals whose line or component is renewed too often."""
    codes = work.component - work.component.min(initial=0)
    _, unit = np.unique(work.line * (codes.max(initial=0) + 1) + codes, return_inverse=True)
    renewals = np.bincount(unit, work.share)
    first_day, last_day = np.full(len(renewals), np.inf), np.full(len(renewals), -np.inf)
    np.minimum.at(first_day, unit, work.day)
    np.maximum.at(last_day, unit, work.day)
    believed = 1 + _MOST_RENEWALS_A_YEAR * (last_day - first_day) / clock.YEAR_DAYS
    return ((renewals >= _LEAST_RENEWALS) & (renewals > believed))[unit]


def _records_of(records: Events, work: Events) -> Events:
    """Return the records that make up some renewals, each of which may be logged day by day."""
    is_part = np.zeros(len(records), bool)
    for line in np.unique(work.line).tolist():
        own, (first, end) = work.of_line(line), np.searchsorted(records.line, [line, line + 1])
        days = records.day[first:end]
        latest = np.searchsorted(own.day, days, "right") - 1
        last_day = own.day + (own.duration_min + 1) / clock.DAY_MIN
        is_part[first:end] = (latest >= 0) & (days <= last_day[latest])
    return records[is_part]


def has_many_blank_causes(cause: np.ndarray) -> bool:
    blank = int((cause == 0).sum())
    return blank >= _LEAST_BLANK_CAUSES and blank > _MOST_BLANK_SHARE * len(cause)


def blank_causes(search: CheckScope) -> Iterator[Finding]:
    """Yield a finding on blank causes, unless the log never gives one, and so keeps none.

    The marks are months, so that a dismissal does not cover those to come.
    """
    failures = search.fleet.failures
    if failures.cause.all() or not failures.cause.any():
        return
    first_day = int(np.floor(failures.day.min()))
    day_months = month_number(np.arange(first_day, failures.day.max() + 1))
    months, month_of_day = np.unique(day_months, return_inverse=True)
    month = month_of_day[(failures.day - first_day).astype(int)]
    marks = [f"{kinds.BLANK_CAUSES}:{one}" for one in months.tolist()]
    wanted = search.wants_each(marks)
    counted = wanted[month]
    if not has_many_blank_causes(failures.cause[counted]):
        return
    counted &= search.covers(failures.line, failures.day)
    blank = counted & (failures.cause == 0)
    if blank.sum() <= _MOST_BLANK_SHARE * counted.sum():
        return
    share = round(blank.sum() / counted.sum(), 2)
    records = LogFilter(kind="forced", cause_ids=(0,))
    yield Finding(
        kind=kinds.BLANK_CAUSES,
        line=None,
        note=Note(Found.BLANK_CAUSES, share=share, blank=blank.sum(), failures=counted.sum()),
        distorts=(ASSESS, PLAN, EFFECTS),
        records=replace(records, first_day=clock.from_day_number(failures.day[blank].min())),
        remedy=ByHand(Note(Fix.ENTER_CAUSES)),
        marks=tuple(mark for mark, is_wanted in zip(marks, wanted, strict=True) if is_wanted),
    )
