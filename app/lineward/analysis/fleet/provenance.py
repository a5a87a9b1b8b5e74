"""The sentences that say which records a result rests on, and which count as failures."""

from collections import Counter
from collections.abc import Iterable, Sequence

import numpy as np

from lineward.analysis.failures.history import Events, History
from lineward.analysis.fleet.left_out import strays_of, strays_said, time_left_out
from lineward.analysis.fleet.snapshot import Fleet
from lineward.domain.log.interruptions import ESTIMABLE
from lineward.domain.notes.codes import Saved
from lineward.domain.notes.note import Note
from lineward.support import clock
from lineward.support.text import formats

SIMULATED = "The demo's data is simulated, except the times of 24 records from Sarchiz et al."
Lines = Sequence[int] | np.ndarray


def _counted(history: History, events: Events, lines: Lines, first_day: float) -> np.ndarray:
    is_chosen = np.isin(np.arange(len(history.group)), lines)
    return is_chosen[events.line] & (events.day >= first_day) & (events.day < history.as_of)


def records_sentence(
    history: History, lines: Lines | None = None, first_day: float = -np.inf
) -> str:
    """Say which records count, as in "Of 12 records, 9 count as failures. Not counted: 3 planned".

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
        "planned": int(planned.sum()),
        "momentary": int(momentary.sum()),
        "overlapping another": int((observed & ~momentary).sum()) - failures,
        "outside the observed time": int((forced & ~observed).sum()),
    }
    parts = [f"{formats.number(records)} {kind}" for kind, records in left_out.items() if records]
    if not parts:
        return "Every record counts as a failure." if failures else "There are no records."
    counted = formats.count(failures, "counts as a failure", "count as failures")
    return (
        f"Of {formats.count(failures + sum(left_out.values()), 'record')}, "
        f"{counted if failures else 'none counts as a failure'}. "
        f"Not counted: {formats.some_of(parts, len(parts))}."
    )


def estimates_sentence(keys: Iterable[str]) -> list[str]:
    """Say which figures were estimated, given the key of each, or nothing if none was."""
    counts = Counter(keys)
    parts = [
        f"the {name} of {formats.count(counts[key], 'record')}"
        for key, name in ESTIMABLE.items()
        if counts[key]
    ]
    follows = ", and the customer-minutes that follow from them" * bool(counts["customers"])
    return [f"Estimated from the register: {' and '.join(parts)}{follows}."] if parts else []


def estimates_among(
    fleet: Fleet, lines: Sequence[int], first_day: float, end_day: float = np.inf
) -> list[str]:
    chosen = set(lines)
    return estimates_sentence(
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
    sentences = [
        f"{formats.count(failures, 'failure')} on {formats.count(len(lines), 'line')} since "
        f"{formats.day(clock.from_day_number(since_day))}; an interruption of up to "
        f"{formats.duration(history.momentary_min)} is momentary, and no failure.",
        records_sentence(history, lines, first_day),
        *([strays_said(fleet, strays).fact] if strays else []),
        *time_left_out(fleet, lines, first_day),
        *estimates_among(fleet, lines, first_day, history.as_of),
        fleet.observation_note(),
    ]
    return tuple(Note(Saved.TEXT, fact=one) for one in sentences + [SIMULATED] * fleet.simulated)
