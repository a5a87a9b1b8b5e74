"""The notes that say which records a result rests on, and which count as failures."""

from collections import Counter
from collections.abc import Iterable, Sequence

import numpy as np

from lineward.analysis.failures.history import Events, History
from lineward.analysis.fleet.left_out import on_strays, strays_of, time_left_out
from lineward.analysis.fleet.snapshot import Fleet
from lineward.domain.log.interruptions import ESTIMABLE
from lineward.domain.notes.codes import Basis, Item
from lineward.domain.notes.note import Note
from lineward.support import clock

Lines = Sequence[int] | np.ndarray


def _counted(history: History, events: Events, lines: Lines, first_day: float) -> np.ndarray:
    is_chosen = np.isin(np.arange(len(history.group)), lines)
    return is_chosen[events.line] & (events.day >= first_day) & (events.day < history.as_of)


def records_note(history: History, lines: Lines | None = None, first_day: float = -np.inf) -> Note:
    """Say how many records count as failures, and why the others do not.

    It is about some `lines` since a day; by default, those that are observed.
    """
    lines = np.flatnonzero(history.observed_days > 0) if lines is None else lines
    forced, planned, failed = (
        _counted(history, events, lines, first_day)
        for events in (history.forced, history.planned, history.failures())
    )
    observed, failures = forced & history.is_observed(history.forced), int(failed.sum())
    momentary = observed & (history.forced.duration_min <= history.momentary_min)
    left_out = {
        Item.PLANNED_RECORDS: int(planned.sum()),
        Item.MOMENTARY_RECORDS: int(momentary.sum()),
        Item.OVERLAPPING_RECORDS: int((observed & ~momentary).sum()) - failures,
        Item.UNOBSERVED_RECORDS: int((forced & ~observed).sum()),
    }
    uncounted = [Note(code, count=count) for code, count in left_out.items() if count]
    if not uncounted:
        return Note(Basis.ALL_COUNTED if failures else Basis.NO_RECORDS)
    count = failures + sum(left_out.values())
    return Note(Basis.SOME_UNCOUNTED, count=count, failures=failures, uncounted=uncounted)


def estimates_notes(keys: Iterable[str]) -> list[Note]:
    """Say which figures were estimated, given the key of each, or nothing if none was."""
    counts = Counter(key for key in keys if key in ESTIMABLE)
    return [Note(Basis.ESTIMATES).adding(**counts)] if counts else []


def estimates_among(
    fleet: Fleet, lines: Sequence[int], first_day: float, end_day: float = np.inf
) -> list[Note]:
    chosen = set(lines)
    return estimates_notes(
        key
        for one in fleet.estimates
        if one.line in chosen and first_day <= one.day < end_day
        for key in one.figures.split()
    )


def data_notes(
    fleet: Fleet, lines: Sequence[int], history: History | None = None, first_day: float = -np.inf
) -> tuple[Note, ...]:
    """Say what a result rests on: these lines' records, or a narrower `history` or period."""
    history = history or fleet.history
    lines = [line for line in lines if line not in fleet.later_lines]
    failures = int(_counted(history, history.failures(), lines, first_day).sum())
    strays = strays_of(fleet, lines, first_day)
    since_day = max(history.start_day[lines].min(initial=history.as_of), first_day)
    day, limit = clock.from_day_number(since_day), history.momentary_min
    return (
        Note(Basis.FAILURES, failures=failures, lines=len(lines), day=day, momentary_min=limit),
        records_note(history, lines, first_day),
        *([on_strays(fleet, strays)] if strays else []),
        *time_left_out(fleet, lines, first_day),
        *estimates_among(fleet, lines, first_day, history.as_of),
        fleet.observation_note(),
        *demo_notes(fleet.simulated),
    )


def demo_notes(is_demo: bool) -> list[Note]:
    return [Note(Basis.SIMULATED)] if is_demo else []
