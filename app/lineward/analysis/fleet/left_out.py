"""The findings on what was observed, in words."""

from collections.abc import Sequence
from typing import NamedTuple

import numpy as np

from lineward.analysis.failures import findings
from lineward.analysis.failures.findings import FoundGap, LateLine, Stray
from lineward.analysis.failures.gaps import BEYOND_SEASONS_DAYS, STALE_DAYS
from lineward.analysis.fleet.snapshot import Fleet
from lineward.support import clock
from lineward.support.text import formats
from lineward.support.text.advice import LITTLE, Advised, advice, joined
from lineward.support.text.formats import count, some_of

_MISSED_FAILURES = 20
"""A silence is doubtful if it should have held this many failures."""


class Silence(NamedTuple):
    first_day: float
    end_day: float
    said: Advised


def time_left_out(
    fleet: Fleet, lines: Sequence[int], first_day: float = -np.inf, end_day: float = np.inf
) -> list[str]:
    """Describe the late lines and the gaps that bear on a period, dismissed or not."""
    late = late_of(fleet, lines, first_day)
    facts = [late_said(fleet, late).fact] if late else []
    return facts + _gap_facts(fleet, gaps_of(fleet, lines, first_day, end_day))


def time_to_come(fleet: Fleet, lines: Sequence[int], first_day: float, end_day: float) -> list[str]:
    """Return the caution on an as-of date in the future, which is no fault of the log."""
    gaps = [
        one for one in gaps_of(fleet, lines, first_day, end_day) if one.reason == findings.FUTURE
    ]
    step = "Clear the as-of date; a plan can have a later start instead."
    return [Advised(fact, step, rank=LITTLE) for fact in _gap_facts(fleet, gaps)]


def observed_sentence(fleet: Fleet, line_id: int) -> str:
    """Say from when a line is observed, why, and how to overrule that."""
    number = fleet.number[line_id]
    line, history = fleet.lines[number], fleet.history
    start_day = history.start_day[number]
    late = [one for one in fleet.findings.late_lines if one.line == number]
    step = "To overrule that, type a day under Records from."
    if line.typed_from and start_day == clock.day_number(line.typed_from):
        why, step = "as typed in the register.", "If Records from is blank, its records decide."
    elif start_day == history.commissioned_day[number]:
        why, step = "when it was commissioned.", ""
    elif late:
        why = f"since its records begin late; the log began on {_day(late[0].log_day)}."
    else:
        why = "when its log begins."
    own = [stray for stray in fleet.findings.strays if stray.line == number]
    others = [strays_said(fleet, own).fact] if own else []
    others += _gap_facts(fleet, gaps_of(fleet, [number]))
    return joined(Advised(f"Observed from {_day(start_day)}, {why}", step), *others)


def _day(day: float) -> str:
    return formats.day(clock.from_day_number(day))


def _type_a_day(whose: str) -> str:
    return advice(
        window=f"type {whose} Records from under Lines > Its data.",
        command=f"give {whose} records_from in a register, or import with --records-from.",
    )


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


def strays_said(fleet: Fleet, strays: Sequence[Stray]) -> Advised:
    named = [f"{fleet.lines[stray.line].name} on {_day(stray.day)}" for stray in strays]
    fact = (
        f"Passed over, for being long before the rest of the log: {count(len(strays), 'record')} "
        f"({some_of(named)})."
    )
    step = f"Correct a wrong date or, if the log was complete then, {_type_a_day('the lines’')}"
    return Advised(fact, step)


def late_of(fleet: Fleet, lines: Sequence[int], first_day: float) -> list[LateLine]:
    chosen = set(lines)
    return [
        one for one in fleet.findings.late_lines if one.line in chosen and one.start_day > first_day
    ]


def late_said(fleet: Fleet, late: Sequence[LateLine]) -> Advised:
    names = some_of([fleet.lines[one.line].name for one in late])
    days = sorted({one.start_day for one in late})
    when = _day(days[0]) if len(days) == 1 else f"between {_day(days[0])} and {_day(days[-1])}"
    if len(late) == 1:
        fact = f"The records of {names} begin late, so it is observed only from {when}."
        return Advised(fact, f"If it was logged before then, {_type_a_day('its')}")
    fact = (
        f"The records of {count(len(late), 'line')} ({names}) begin late, so they are observed "
        f"only from {when}."
    )
    return Advised(fact, f"If they were logged before then, {_type_a_day('their')}")


def gaps_of(
    fleet: Fleet, lines: Sequence[int], first_day: float = -np.inf, end_day: float = np.inf
) -> list[FoundGap]:
    history, numbers = fleet.history, np.array(lines, int)

    def bears(gap: FoundGap) -> bool:
        first = np.maximum(history.start_day[numbers], max(gap.first_day, first_day))
        end = np.minimum(history.end_day[numbers], min(gap.end_day, end_day))
        return bool((gap.covers(history.group)[numbers] & (first < end)).any())

    return list(filter(bears, fleet.findings.gaps))


def gaps_said(fleet: Fleet, gaps: Sequence[FoundGap]) -> Advised:
    fact = (
        f"The log holds no unplanned record {some_of([_span(fleet, gap) for gap in gaps])}. Chance "
        "does not explain that, so it is taken for a gap in the log, and that time is left out."
    )
    retire = " Retire any line that is gone or renamed." * any(gap.lines for gap in gaps)
    return Advised(fact, f"Import the missing records if you can.{retire}")


def _gap_facts(fleet: Fleet, gaps: Sequence[FoundGap]) -> list[str]:
    silent = [gap for gap in gaps if gap.reason != findings.FUTURE]
    facts = [gaps_said(fleet, silent).fact] if silent else []
    return facts + [
        f"The time {_span(fleet, gap)} has not come yet, and is left out."
        for gap in gaps
        if gap.reason == findings.FUTURE
    ]


def _span(fleet: Fleet, gap: FoundGap) -> str:
    where = "" if gap.group is None else f" in group {fleet.group_names[gap.group]}"
    where = f" on {some_of([fleet.lines[n].name for n in gap.lines])}" if gap.lines else where
    return f"from {_day(gap.first_day)} to {_day(gap.end_day - 1)}{where}"


def doubtful_silence(fleet: Fleet) -> Silence | None:
    """Find the longest time with no failure on any line that is observed all the same.

    A typed date may have made it so, or the seasons may explain it.
    """
    history = fleet.history
    masked = history.forced[np.isin(history.forced.line, fleet.odd_records.masked_lines)]
    failure_days = np.sort(np.concatenate([fleet.failures.day, history.observed(masked).day]))
    if not len(failure_days):
        return None
    lines = np.flatnonzero(history.observed_days > 0)
    edges = np.hstack([history.start_day[lines].min(), failure_days, history.end_day[lines].max()])
    is_long = np.diff(edges) > BEYOND_SEASONS_DAYS
    is_long[-1] = edges[-1] - edges[-2] > STALE_DAYS  # The time since the last failure.
    long = np.flatnonzero(is_long)
    line_days = history.days_observed(lines[:, None], edges[long], edges[long + 1]).sum(axis=0)
    silent_share = line_days.max(initial=0) / history.observed_days.sum()
    if len(failure_days) * silent_share < _MISSED_FAILURES:
        return None
    longest = long[line_days.argmax()]
    at_the_end = longest == len(is_long) - 1
    step = "choose an earlier as-of date" if at_the_end else "set Records from after it"
    first_day, end_day = edges[longest : longest + 2].tolist()
    fact = (
        f"The log holds no failure between {_day(first_day)} and {_day(end_day)}, and that counts "
        "as time without failures."
    )
    return Silence(first_day, end_day, Advised(fact, f"Fill the gap, or {step}.", "import_log"))
