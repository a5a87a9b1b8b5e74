"""The sentences that say which records a result rests on, and which count as failures."""

from collections import Counter
from collections.abc import Iterable, Sequence
from typing import NamedTuple

import numpy as np

from lineward.analysis.failures.history import Events, History
from lineward.analysis.fleet.left_out import records_left_out, time_left_out
from lineward.analysis.fleet.snapshot import Fleet
from lineward.domain.interruptions import ESTIMABLE
from lineward.support import clock
from lineward.support.text import formats

SIMULATED = "The demo's data is simulated, except the times of 24 records from Sarchiz et al."
Lines = Sequence[int] | np.ndarray


class RecordCounts(NamedTuple):
    """Each record before the as-of day is in the first of these that fits it."""

    planned: int
    outside: int
    momentary: int
    overlapping: int
    failures: int

    @property
    def records(self) -> int:
        return sum(self)


def record_counts(
    history: History, lines: Lines | None = None, first_day: float = -np.inf
) -> RecordCounts:
    """Of the records on some `lines` since a day. By default, on those that are observed."""
    if lines is None:
        lines = np.flatnonzero(history.observed_days > 0)
    return _counts(history, history.failures(), lines, first_day)


def _counts(history: History, failures: Events, lines: Lines, first_day: float) -> RecordCounts:
    chosen = np.isin(np.arange(len(history.group)), lines)

    def counted(events: Events) -> np.ndarray:
        return chosen[events.line] & (events.day >= first_day) & (events.day < history.as_of)

    forced = counted(history.forced)
    observed = forced & history.is_observed(history.forced)
    momentary = observed & (history.forced.duration_min <= history.momentary_min)
    failure_count = int(counted(failures).sum())
    return RecordCounts(
        planned=int(counted(history.planned).sum()),
        outside=int((forced & ~observed).sum()),
        momentary=int(momentary.sum()),
        overlapping=int((observed & ~momentary).sum()) - failure_count,
        failures=failure_count,
    )


def records_sentence(
    history: History, lines: Lines | None = None, first_day: float = -np.inf
) -> str:
    """For example "Of 12 records, 9 count as failures. Not counted: 3 planned"."""
    return _sentence(record_counts(history, lines, first_day))


def _sentence(counts: RecordCounts) -> str:
    kinds = (
        (counts.planned, "planned"),
        (counts.momentary, "momentary"),
        (counts.overlapping, "overlapping another"),
        (counts.outside, "outside the observed time"),
    )
    parts = [f"{formats.number(records)} {kind}" for records, kind in kinds if records]
    if not counts.records:
        return "There are no records."
    if not parts:
        return "Every record counts as a failure."
    failures = formats.count(counts.failures, "counts as a failure", "count as failures")
    return (
        f"Of {formats.count(counts.records, 'record')}, "
        f"{failures if counts.failures else 'none counts as a failure'}. "
        f"Not counted: {formats.some_of(parts, len(parts))}."
    )


def estimates_sentence(keys: Iterable[str]) -> list[str]:
    """Given the key of every estimated figure, says which they were; nothing if there is none."""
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


def data_note(
    fleet: Fleet, lines: Sequence[int], history: History | None = None, first_day: float = -np.inf
) -> str:
    """What a result rests on: these lines' records, or those in a narrower `history` or period."""
    failures = history.failures() if history else fleet.failures
    history = history or fleet.history
    lines = [line for line in lines if line not in fleet.later_lines]
    counts = _counts(history, failures, lines, first_day)
    since_day = max(history.start_day[lines].min(initial=history.as_of), first_day)
    sentences = [
        f"{formats.count(counts.failures, 'failure')} on {formats.count(len(lines), 'line')} since "
        f"{formats.day(clock.from_day_number(since_day))}; an interruption of up to "
        f"{formats.duration(history.momentary_min)} is momentary, and no failure.",
        _sentence(counts),
        *records_left_out(fleet, lines, first_day),
        *time_left_out(fleet, lines, first_day),
        *estimates_among(fleet, lines, first_day, history.as_of),
        fleet.observation_note(),
    ]
    return " ".join(sentences + [SIMULATED] * fleet.simulated)
