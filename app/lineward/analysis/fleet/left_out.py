"""The records and the time that a result leaves out, and the notes that say so."""

from collections.abc import Sequence
from typing import NamedTuple

import numpy as np

from lineward.analysis.failures import findings
from lineward.analysis.failures.findings import FoundGap, LateLine, Stray
from lineward.analysis.failures.gaps import BEYOND_SEASONS_DAYS, STALE_DAYS
from lineward.analysis.fleet.snapshot import Fleet
from lineward.domain.notes.codes import Basis, Caution, Item
from lineward.domain.notes.note import Note
from lineward.support import clock
from lineward.support.clock import from_day_number
from lineward.support.text.advice import LITTLE

_MISSED_FAILURES = 20
"""A silence is doubtful if it should have held this many failures."""


class Silence(NamedTuple):
    first_day: float
    end_day: float
    at_the_end: bool


def time_left_out(
    fleet: Fleet, lines: Sequence[int], first_day: float = -np.inf, end_day: float = np.inf
) -> list[Note]:
    """Describe the late lines and the gaps that bear on a period, dismissed or not."""
    late = late_of(fleet, lines, first_day)
    notes = [on_late_lines(fleet, late)] if late else []
    return notes + _on_every_gap(fleet, gaps_of(fleet, lines, first_day, end_day))


def time_to_come(fleet: Fleet, gaps: Sequence[FoundGap]) -> list[Note]:
    """Return the caution on an as-of date in the future, which is no fault of the log."""
    future = (gap for gap in gaps if gap.reason == findings.FUTURE)
    return [Note(Caution.TIME_TO_COME, LITTLE, period=_period(fleet, gap)) for gap in future]


def observed_from(fleet: Fleet, line_id: int) -> list[Note]:
    """Say from when a line is observed and why, and then what is left out."""
    number = fleet.number[line_id]
    line, history = fleet.lines[number], fleet.history
    start_day = history.start_day[number]
    late = [one for one in fleet.findings.late_lines if one.line == number]
    if line.typed_from and start_day == clock.day_number(line.typed_from):
        why = Note(Basis.FROM_TYPED_DAY)
    elif start_day == history.commissioned_day[number]:
        why = Note(Basis.FROM_COMMISSIONING)
    elif late:
        why = Note(Basis.FROM_LATE_RECORDS, log_day=from_day_number(late[0].log_day))
    else:
        why = Note(Basis.FROM_START_OF_LOG)
    notes = [why.adding(day=from_day_number(start_day))]
    if own := [stray for stray in fleet.findings.strays if stray.line == number]:
        notes.append(on_strays(fleet, own))
    return notes + _on_every_gap(fleet, gaps_of(fleet, [number]))


def strays_of(fleet: Fleet, lines: Sequence[int], first_day: float) -> list[Stray]:
    """Return the strays that bear on the lines: those that would have begun their logs."""
    chosen = set(lines)
    log_days = set(fleet.history.start_day[list(lines)].tolist())
    log_days |= {one.log_day for one in fleet.findings.late_lines if one.line in chosen}
    return [
        stray
        for stray in fleet.findings.strays
        if stray.day >= first_day and (stray.line in chosen or stray.log_day in log_days)
    ]


def on_strays(fleet: Fleet, strays: Sequence[Stray]) -> Note:
    named = [
        Note(Item.RECORD, line=fleet.lines[stray.line].name, day=from_day_number(stray.day))
        for stray in strays
    ]
    return Note(Basis.STRAYS_LEFT_OUT, strays=named)


def late_of(fleet: Fleet, lines: Sequence[int], first_day: float) -> list[LateLine]:
    chosen = set(lines)
    return [
        one for one in fleet.findings.late_lines if one.line in chosen and one.start_day > first_day
    ]


def on_late_lines(fleet: Fleet, late: Sequence[LateLine]) -> Note:
    names = [fleet.lines[one.line].name for one in late]
    first, *later = sorted({from_day_number(one.start_day) for one in late})
    return Note(Basis.OBSERVED_LATE, lines=names, first=first, last=max(later, default=None))


def gaps_of(
    fleet: Fleet, lines: Sequence[int], first_day: float = -np.inf, end_day: float = np.inf
) -> list[FoundGap]:
    history, numbers = fleet.history, np.array(lines, int)

    def bears(gap: FoundGap) -> bool:
        first = np.maximum(history.start_day[numbers], max(gap.first_day, first_day))
        end = np.minimum(history.end_day[numbers], min(gap.end_day, end_day))
        return bool((gap.covers(history.group)[numbers] & (first < end)).any())

    return list(filter(bears, fleet.findings.gaps))


def on_gaps(fleet: Fleet, gaps: Sequence[FoundGap]) -> Note:
    return Note(Basis.GAPS_LEFT_OUT, periods=[_period(fleet, gap) for gap in gaps])


def _on_every_gap(fleet: Fleet, gaps: Sequence[FoundGap]) -> list[Note]:
    silent = [gap for gap in gaps if gap.reason != findings.FUTURE]
    notes = [on_gaps(fleet, silent)] if silent else []
    return notes + time_to_come(fleet, gaps)


def _period(fleet: Fleet, gap: FoundGap) -> Note:
    return Note(
        Item.PERIOD,
        first=from_day_number(gap.first_day),
        last=from_day_number(gap.end_day - 1),
        group=None if gap.group is None else fleet.group_names[gap.group],
        lines=[fleet.lines[line].name for line in gap.lines],
    )


def _first_and_last_each_day(days: np.ndarray) -> np.ndarray:
    """Return those moments in order, which is much quicker than sorting them all."""
    offset = (days - np.floor(days.min())).astype(int)
    first, last = np.full(offset.max() + 1, np.inf), np.full(offset.max() + 1, -np.inf)
    np.minimum.at(first, offset, days)
    np.maximum.at(last, offset, days)
    return np.column_stack([first, last])[np.isfinite(first)].ravel()


def doubtful_silence(fleet: Fleet) -> Silence | None:
    """Find the longest time with no failure on any line that is observed all the same.

    A typed date may have made it so, or the seasons may explain it.
    """
    history = fleet.history
    masked = history.forced[np.isin(history.forced.line, fleet.odd_records.masked_lines)]
    failure_days = np.concatenate([fleet.failures.day, history.observed(masked).day])
    if not len(failure_days):
        return None
    lines = np.flatnonzero(history.observed_days > 0)
    moments = _first_and_last_each_day(failure_days)
    edges = np.hstack([history.start_day[lines].min(), moments, history.end_day[lines].max()])
    is_long = np.diff(edges) > BEYOND_SEASONS_DAYS
    is_long[-1] = edges[-1] - edges[-2] > STALE_DAYS  # The time since the last failure.
    long = np.flatnonzero(is_long)
    line_days = history.days_observed(lines[:, None], edges[long], edges[long + 1]).sum(axis=0)
    silent_share = line_days.max(initial=0) / history.observed_days.sum()
    if len(failure_days) * silent_share < _MISSED_FAILURES:
        return None
    longest = long[line_days.argmax()]
    first_day, end_day = edges[longest : longest + 2].tolist()
    return Silence(first_day, end_day, at_the_end=longest == len(is_long) - 1)
