"""Findings on a log that is not kept as it once was: in its causes, or in its lines."""

from collections.abc import Iterator

import numpy as np

from lineward.analysis.failures.coding import CodingChange, coding_changes
from lineward.analysis.fleet.checks.search import CheckScope
from lineward.analysis.fleet.snapshot import Fleet
from lineward.domain.log import findings as kinds
from lineward.domain.log.findings import ASSESS, SUPPLY, ByHand, Finding
from lineward.domain.log.interruptions import LogFilter
from lineward.domain.notes.codes import Fix, Found, Item
from lineward.domain.notes.note import Note
from lineward.support import clock

_LEAST_JOINING, _LEAST_JOINING_SHARE, _LEAST_EARLIER_DAYS = 5, 0.1, 60
"""Coverage changes if so many lines join on one day, beside those with so much on record."""


def _coding(fleet: Fleet) -> list[CodingChange]:
    return coding_changes(fleet.history)


def coding(search: CheckScope) -> Iterator[Finding]:
    def named(cause: int) -> Note:
        if cause > 0:
            return Note(Item.CAUSE, name=search.fleet.register.causes_by_id[cause].name)
        return Note(Item.RARE_CAUSES if cause else Item.BLANK_CAUSE)

    for change in search.once(_coding):
        # Not by its day, which moves a little as records are added.
        mark = f"{kinds.CODING_CHANGE}:{change.lost[0]}:{change.gained[0]}"
        if search.wants(mark) and search.first_day < change.day < search.end_day:
            day = clock.from_day_number(change.day)
            lost, gained = list(map(named, change.lost)), list(map(named, change.gained))
            yield Finding(
                kind=kinds.CODING_CHANGE,
                line=None,
                note=Note(
                    Found.CODING_CHANGE, day=day, moved=change.moved, lost=lost, gained=gained
                ),
                distorts=(ASSESS, kinds.PLAN),
                records=LogFilter(kind="forced", last_day=clock.from_day_number(change.day - 1)),
                remedy=ByHand(Note(Fix.CHECK_CAUSES)),
                marks=(mark,),
            )


def coverage(search: CheckScope) -> Iterator[Finding]:
    """Yield a finding where many lines join the log on one day.

    Lines that were built then, or that the records show to be late, are not counted here.
    """
    history = search.fleet.history
    is_logged = search.chosen & (history.observed_days > 0)
    joins = is_logged & (history.start_day != history.commissioned_day)
    joins[[one.line for one in search.fleet.findings.late_lines]] = False
    days, counts = np.unique(history.start_day[joins], return_counts=True)
    for day in days[counts >= _LEAST_JOINING].tolist():
        lines = np.flatnonzero(joins & (history.start_day == day))
        earlier = int((is_logged & (history.start_day <= day - _LEAST_EARLIER_DAYS)).sum())
        mark = f"{kinds.COVERAGE_CHANGE}:{day:.0f}"
        is_notable = 0 < _LEAST_JOINING_SHARE * earlier <= len(lines)
        if is_notable and search.wants(mark) and search.first_day < day < search.end_day:
            joined_on, after = clock.from_day_number(day), earlier + len(lines)
            yield Finding(
                kind=kinds.COVERAGE_CHANGE,
                line=None,
                note=Note(Found.COVERAGE_CHANGE, day=joined_on, before=earlier, after=after),
                distorts=(SUPPLY, ASSESS),
                records=LogFilter(line_ids=search.line_ids(lines)),
                remedy=ByHand(Note(Fix.IMPORT_EARLIER), "import"),
                marks=(mark,),
            )
