"""Findings on what was observed. `failures/observation.py` finds them."""

from collections.abc import Iterator
from dataclasses import replace

import numpy as np

from lineward.analysis.failures.findings import FUTURE, FoundGap
from lineward.analysis.fleet import left_out
from lineward.analysis.fleet.checks.search import CheckScope
from lineward.domain.log import findings as kinds
from lineward.domain.log.findings import (
    ASSESS,
    EFFECTS,
    FORECAST,
    PLAN,
    SUPPLY,
    ByHand,
    Finding,
    SetLines,
)
from lineward.domain.log.interruptions import LogFilter
from lineward.domain.notes.codes import Fix, Found
from lineward.domain.notes.note import Note
from lineward.support import clock
from lineward.support.clock import from_day_number
from lineward.support.text import formats

_FITTED = (ASSESS, FORECAST, PLAN, EFFECTS)
_AROUND_GAP_DAYS = 30
_IMPORT = ByHand(Note(Fix.IMPORT_MISSING), "import")


def strays(search: CheckScope) -> Iterator[Finding]:
    found = left_out.strays_of(search.fleet, search.lines, search.first_day)
    line, day = np.array([one.line for one in found], int), np.array([one.day for one in found])
    marks = search.record_marks(kinds.EARLY_STRAY, line, day)
    wanted = np.flatnonzero(search.wants_each(marks))
    for part in search.parts(line[wanted]):
        places = wanted[part]
        said = left_out.on_strays(search.fleet, [found[place] for place in places])
        where, log_day = search.where(line[places]), from_day_number(found[places[0]].log_day)
        yield Finding(
            kind=kinds.EARLY_STRAY,
            line=search.only_line(line[places]),
            note=Note(Found.EARLY_STRAYS, where=where, log_day=log_day, **said.values),
            distorts=_FITTED,
            records=search.records(line[places], day[places]),
            remedy=ByHand(Note(Fix.CORRECT_DATES, count=len(places))),
            marks=tuple(marks[place] for place in places),
        )


def late_lines(search: CheckScope) -> Iterator[Finding]:
    fleet = search.fleet

    def mark(line: int) -> str:
        return f"{kinds.LATE_LINE}:{fleet.lines[line].id}"

    found = left_out.late_of(fleet, search.lines, search.first_day)
    found = [one for one in found if search.wants(mark(one.line))]
    for places in search.parts([one.line for one in found]):
        late = [found[place] for place in places]
        lines, said = [one.line for one in late], left_out.on_late_lines(fleet, late)
        days = [from_day_number(one.start_day) for one in late]
        lost_days = sum(one.start_day - one.log_day for one in late)
        where, lost_years = search.where(lines), formats.rounded(lost_days / clock.YEAR_DAYS, 2)
        label = Note(Fix.SET_RECORDS_FROM, days=sorted(set(days)))
        values = tuple(zip(search.line_ids(lines), days, strict=True))
        yield Finding(
            kind=kinds.LATE_LINE,
            line=search.only_line(lines),
            note=Note(Found.LATE_LINES, where=where, lost_years=lost_years, **said.values),
            distorts=(SUPPLY, *_FITTED),
            records=LogFilter(line_ids=search.line_ids(lines)),
            remedy=SetLines(label, "records_from", values),
            marks=tuple(map(mark, lines)),
        )


def gaps(search: CheckScope) -> Iterator[Finding]:
    fleet = search.fleet
    found = left_out.gaps_of(fleet, search.lines, search.first_day, search.end_day)
    found = [gap for gap in found if gap.reason != FUTURE and search.wants(_gap_mark(search, gap))]
    for part in [[gap] for gap in found] if search.apart else [found] if found else []:
        said, group = left_out.on_gaps(fleet, part), part[0].group
        records = _around(part[0].first_day, part[-1].end_day)
        if group is not None:
            members = np.flatnonzero(part[0].covers(fleet.history.group))
            records = replace(records, line_ids=search.line_ids(members))
        days = sum(gap.end_day - gap.first_day for gap in part)
        day, lines_left = from_day_number(part[0].first_day), any(gap.lines for gap in part)
        yield Finding(
            kind=kinds.GAP,
            line=search.only_line(part[0].lines),
            note=Note(Found.GAP, days=days, day=day, lines_left=lines_left, **said.values),
            distorts=(SUPPLY, *_FITTED),
            records=records,
            remedy=_IMPORT,
            marks=tuple(_gap_mark(search, gap) for gap in part),
        )


def _gap_mark(search: CheckScope, gap: FoundGap) -> str:
    """Return a gap's mark, by its first day alone, since one at the end of the log grows daily."""
    group = "" if gap.group is None else search.fleet.group_names[gap.group]
    return f"{kinds.GAP}:{group}:{gap.first_day:.0f}"


def doubtful_silence(search: CheckScope) -> Iterator[Finding]:
    """Yield a finding on a time that looks like a gap, but is observed all the same."""
    if not (silence := search.once(left_out.doubtful_silence)):
        return
    first_day, end_day, at_the_end = silence
    day, end, days = (
        from_day_number(first_day),
        from_day_number(end_day),
        round(end_day - first_day),
    )
    mark = f"silence:{first_day:.0f}"
    if search.wants(mark) and first_day < search.end_day and end_day > search.first_day:
        yield Finding(
            kind=kinds.GAP,
            line=None,
            note=Note(Found.SILENCE, day=day, end=end, days=days, at_the_end=at_the_end),
            distorts=(SUPPLY, *_FITTED),
            records=_around(first_day, end_day),
            remedy=_IMPORT,
            marks=(mark,),
        )


def _around(first_day: float, end_day: float) -> LogFilter:
    return LogFilter(
        first_day=from_day_number(first_day - _AROUND_GAP_DAYS),
        last_day=from_day_number(end_day + _AROUND_GAP_DAYS),
    )
