"""Deciding what was observed: where each log begins, which lines entered it late, and its gaps.

The rules are under "From records to failures" in docs/methods.md.

Momentary records count as evidence in all of them. Planned work shows that a line was being logged,
unless the work history reaches further back than the failures, or most lines that begin together
have some. It breaks a silence only in a log of under five lines, as an outage that is still on
does. A gap holds for lines with a typed date too, and the time between today and a later as-of date
is one.
"""

from collections.abc import Iterator
from dataclasses import dataclass, replace

import numpy as np

from lineward.analysis.failures import findings
from lineward.analysis.failures.findings import Findings, FoundGap, LateLine, Stray
from lineward.analysis.failures.gaps import GroupLog, Span, may_have_gap, silences
from lineward.analysis.failures.history import Events, Gap, History, joined
from lineward.analysis.failures.late_lines import WEEK_DAYS, Watched, Weeks, late_starts
from lineward.analysis.failures.strays import stray_days
from lineward.support.clock import DAY_MIN, YEAR_DAYS

LONGEST_LEAD_DAYS = 365
"""A trip further than this before a new line's other records is taken for a mistyped year."""
_LEAST_GROUP_LINES = 3
"""With fewer lines that have failed, a group's silence is just that of quiet lines."""
_FEW_LINES = 5
"""Fewer lines than this may all be out, or all be cured by work. More are not."""
_NEW_LINE_DAYS = 2 * YEAR_DAYS
_OLDER_WORK_DAYS, _OLDER_WORK_SHARE = 90, 0.05
"""Work history has a source of its own if this share of it is this long before the failure log."""


@dataclass(frozen=True)
class Dates:
    """By line, what the register says of its start. Both are NaN for a line entered by hand.

    `typed_day` is the user's own. `found_day` is the start of the log that brought the line in.
    """

    typed_day: np.ndarray
    found_day: np.ndarray


def observe(history: History, dates: Dates, today: int) -> tuple[History, Findings]:
    """Return the history with its `start_day` and `gaps`. All records must be before `as_of`."""
    is_typed = ~np.isnan(dates.typed_day)
    log_day, strays = _log_starts(history, dates, min(history.as_of, today))
    history = replace(history, start_day=_not_before_built(history, log_day))
    line, day = _observed_records(history)
    weeks = _weeks(line, day)
    start_day = _late_starts(history, weeks, ~is_typed)
    late = [
        LateLine(number, float(history.start_day[number]), float(start_day[number]))
        for number in np.flatnonzero(start_day > history.start_day).tolist()
    ]
    history = replace(history, start_day=start_day)
    found = _gaps(history, line, day, today)
    found += _departures(history, weeks, found)
    gaps = [Gap(one.first_day, one.end_day, one.covers(history.group)) for one in found]
    return replace(history, gaps=tuple(gaps)), Findings(tuple(late), tuple(strays), tuple(found))


def start_of_added_line(added_day: float, trip_days: np.ndarray) -> float:
    """Return the day on which a line was added by hand, or that of the trips that led up to it."""
    start_day = added_day
    for day in np.floor(trip_days[trip_days < added_day][::-1]).tolist():
        if start_day - day > LONGEST_LEAD_DAYS:
            break
        start_day = day
    return start_day


def first_days(events: Events, lines: int) -> np.ndarray:
    """Return the day of each line's first event, or infinity if it has none."""
    bounds = np.searchsorted(events.line, np.arange(lines + 1))
    has_any = np.diff(bounds) > 0
    first_day = np.full(lines, np.inf)
    first_day[has_any] = events.day[bounds[:-1][has_any]]
    return first_day


def _days_by_unit(unit: np.ndarray, day: np.ndarray, units: int) -> list[np.ndarray]:
    """Return the whole days on which each unit has a record, in order."""
    if not len(day):
        return [np.zeros(0, int)] * units
    first_day = int(np.floor(day.min()))
    offset = (day - first_day).astype(int)
    has_record = np.zeros((units, offset.max() + 1), bool)
    has_record.reshape(-1)[unit * has_record.shape[1] + offset] = True
    return [np.flatnonzero(row) + first_day for row in has_record]


def _log_starts(
    history: History, dates: Dates, latest_day: float
) -> tuple[np.ndarray, list[Stray]]:
    """Return each line's typed day, or else the first forced record of its log, and the strays.

    Lines with one found day came in one file. Those with none share the dispatcher's own log.
    """
    start_day, forced = dates.typed_day.copy(), history.forced
    untyped = np.isnan(start_day)
    if not untyped.any():
        return start_day, []
    found_days, log_of_line = np.unique(dates.found_day, return_inverse=True, equal_nan=True)
    log_of_line[~untyped] = len(found_days)
    days_by_log = _days_by_unit(log_of_line[forced.line], forced.day, len(found_days) + 1)
    fleet_days = np.unique(np.concatenate(days_by_log))
    first_work_day = np.floor(first_days(history.planned, len(start_day)))
    strays = []
    for log, found_day in enumerate(found_days.tolist()):
        members, days = log_of_line == log, days_by_log[log]
        by_hand = np.isnan(found_day)
        if by_hand or found_day >= history.as_of:  # Only later records gave such a day.
            found_day = days[0] if len(days) else first_work_day[members].min(initial=latest_day)
        # A file of work alone, or a first record since deleted, leaves the found day too early.
        days, fleet_since = days[days >= found_day], fleet_days[fleet_days >= found_day]
        start_day[members] = found_day if by_hand or not len(fleet_since) else fleet_since[0]
        if count := stray_days(days):
            log_day = start_day[members] = float(days[count])
            early = forced[np.flatnonzero(forced.day < log_day)]
            early = early[members[early.line] & (early.day >= found_day)]
            pairs = zip(early.line.tolist(), early.day.tolist(), strict=True)
            strays += [Stray(line, day, log_day) for line, day in pairs]
    return start_day, sorted(strays, key=lambda stray: stray.day)


def _not_before_built(history: History, start_day: np.ndarray) -> np.ndarray:
    """Move each start up to the day the line was built, unless its records begin earlier."""
    built_day, first_day = history.commissioned_day, first_days(history.forced, len(start_day))
    return np.where((built_day > start_day) & (built_day <= first_day), built_day, start_day)


def _observed_records(history: History) -> tuple[np.ndarray, np.ndarray]:
    """Return the line and day of the observed forced records. Only two columns are copied."""
    line, day = history.forced.line, history.forced.day
    inside = (day >= history.start_day[line]) & (day < history.end_day[line])
    return (line, day) if inside.all() else (line[inside], day[inside])


def _weeks(line: np.ndarray, day: np.ndarray) -> Weeks:
    week = day.astype(np.int32) // WEEK_DAYS
    opens = np.ones(len(line), bool)
    opens[1:] = (week[1:] != week[:-1]) | (line[1:] != line[:-1])
    return Weeks(line[opens], day[opens])


def _late_starts(history: History, weeks: Weeks, movable: np.ndarray) -> np.ndarray:
    start_day, planned = history.start_day, history.planned
    movable = movable & (history.end_day > start_day)
    if not movable.any():
        return start_day
    first_work_day = first_days(planned, len(start_day))
    older_work = (planned.day < start_day[planned.line] - _OLDER_WORK_DAYS)[movable[planned.line]]
    if older_work.sum() > _OLDER_WORK_SHARE * len(older_work):
        first_work_day[:] = np.inf
    is_new = history.commissioned_day > start_day - _NEW_LINE_DAYS
    watched = Watched(start_day, history.end_day, movable, first_work_day, is_new)
    return late_starts(weeks, replace(watched, start_day=_late_groups(history, weeks, watched)))


def _late_groups(history: History, weeks: Weeks, watched: Watched) -> np.ndarray:
    """Return each line's start, once each group has been tested as if it were one line."""
    group, groups = history.group, int(history.group.max()) + 1
    if groups < 2:
        return watched.start_day
    days = _days_by_unit(group[weeks.line], weeks.day, groups)
    unit = np.repeat(np.arange(groups), [len(own) for own in days])
    start_day, end_day = np.full(groups, np.inf), np.full(groups, -np.inf)
    np.minimum.at(start_day, group[watched.movable], watched.start_day[watched.movable])
    np.maximum.at(end_day, group, history.end_day)
    movable = np.bincount(group, watched.movable) >= _LEAST_GROUP_LINES
    whole = Watched(
        start_day=np.minimum(start_day, end_day),
        end_day=end_day,
        movable=movable,
        first_work_day=np.full(groups, np.inf),
        is_new=np.bincount(group, watched.is_new) > np.bincount(group) / 2,
    )
    moved_day = late_starts(_weeks(unit, np.concatenate(days) + 0.5), whole, together=False)
    is_late = watched.movable & (moved_day > whole.start_day)[group]
    return np.where(is_late, np.maximum(moved_day[group], watched.start_day), watched.start_day)


def _gaps(history: History, line: np.ndarray, day: np.ndarray, today: int) -> list[FoundGap]:
    """Find the gaps of the fleet, and then of each group, from the observed forced records."""
    # A log that runs into the future, as a simulated one may, is observed as far as it goes.
    lived_day = min(history.as_of, max(today, np.floor(day.max(initial=today))) + 1)
    found = []
    if lived_day < history.as_of:
        found.append(FoundGap(float(lived_day), history.as_of, None, findings.FUTURE))
    if not len(day):
        return found
    counts = np.bincount(line, minlength=len(history.group))
    groups = int(history.group.max()) + 1
    days_by_group = _days_by_unit(history.group[line], day, groups)

    def gaps_of(group: int | None, days: np.ndarray, known: list[FoundGap]) -> Iterator[FoundGap]:
        if not (known or may_have_gap(days, lived_day)):
            return
        members = counts > 0 if group is None else (counts > 0) & (history.group == group)
        kept = _kept(history, np.flatnonzero(members), counts, days, lived_day)
        for gap in known:
            first, end = (max(int(edge) - kept.first_day, 0) for edge in gap[:2])
            kept.weight[first:end] = 0
        for span in silences(kept):
            at_end = span.end_day == kept.first_day + len(kept.weight)
            reason = findings.LOG_ENDED if at_end else findings.SILENCE
            yield from (FoundGap(*part, group, reason) for part in _outside(span, known))

    of_fleet = list(gaps_of(None, np.unique(np.concatenate(days_by_group)), []))
    failed_lines = np.bincount(history.group, counts > 0)
    for group in np.flatnonzero(failed_lines >= _LEAST_GROUP_LINES).tolist():
        if failed_lines[group] < failed_lines.sum():
            found += gaps_of(group, days_by_group[group], of_fleet)
    return sorted([*found, *of_fleet], key=lambda gap: gap.first_day)


def _departures(history: History, weeks: Weeks, known: list[FoundGap]) -> list[FoundGap]:
    """Find the gaps of lines that leave the log. They are late lines, if time runs backwards.

    Work from the year before a line's last failure on may have cured it, so such a line stays.
    """
    size, planned = len(history.group), history.planned
    end_day = np.minimum(history.end_day, np.floor(weeks.day.max(initial=0)) + 1)
    last_day = np.full(size, -np.inf)
    last_day[weeks.line] = weeks.day
    stays = np.bincount(planned.line, planned.day > last_day[planned.line] - YEAR_DAYS, size) > 0
    movable, never = ~stays & (end_day > history.start_day), np.full(size, np.inf)
    columns = -end_day, -history.start_day, movable, never, np.zeros(size, bool)
    backwards = Weeks(size - 1 - weeks.line[::-1], -weeks.day[::-1])
    left_day = -late_starts(backwards, Watched(*(column[::-1] for column in columns)))[::-1]
    left, found = left_day < end_day, list[FoundGap]()
    for day, group in sorted(set(zip(left_day[left], history.group[left].tolist(), strict=True))):
        lines = tuple(np.flatnonzero(left & (left_day == day) & (history.group == group)).tolist())
        others = [gap for gap in known if gap.group in (None, group)]
        parts = _outside(Span(float(day), history.as_of), others)
        found += [FoundGap(*part, group, findings.LOG_ENDED, lines) for part in parts]
    return found


def _kept(
    history: History, lines: np.ndarray, counts: np.ndarray, days: np.ndarray, lived_day: float
) -> GroupLog:
    """Return the log of some `lines`, each of which has a forced record."""
    start_day = history.start_day[lines].astype(int)
    end_day = np.minimum(history.end_day[lines], lived_day).astype(int)
    first_day, size = start_day.min(), end_day.max() - start_day.min()

    def by_day(amount: np.ndarray) -> np.ndarray:
        joining = np.bincount(start_day - first_day, amount, size + 1)
        return np.cumsum(joining - np.bincount(end_day - first_day, amount, size + 1))[:size]

    rate_per_day = counts[lines] / np.maximum(end_day - start_day, YEAR_DAYS)
    weight = np.where(by_day(np.ones(len(lines))) > 0, by_day(rate_per_day), 0)
    alive_days = days
    if len(lines) < _FEW_LINES:
        alive_days = np.union1d(days, _days_out_or_worked(history, lines, days[0], end_day.max()))
    return GroupLog(days, alive_days, int(first_day), weight)


def _days_out_or_worked(
    history: History, lines: np.ndarray, first_day: int, end_day: int
) -> np.ndarray:
    """Return the days between two on which one of the `lines` was out, for any reason."""
    out_change = np.zeros(end_day - first_day + 1, int)
    for line in lines.tolist():
        records = joined(history.forced.of_line(line), history.planned.of_line(line))
        back_day = records.day + np.nan_to_num(records.duration_min) / DAY_MIN + 1
        for day, step in ((records.day, 1), (back_day, -1)):
            np.add.at(out_change, (np.clip(day, first_day, end_day) - first_day).astype(int), step)
    return np.flatnonzero(np.cumsum(out_change)[:-1] > 0) + first_day


def _outside(span: Span, gaps: list[FoundGap]) -> Iterator[Span]:
    """Yield the parts of a span that lie in none of the `gaps`, which are in order."""
    first_day = span.first_day
    for gap in gaps:
        if first_day < min(gap.first_day, span.end_day):
            yield Span(first_day, min(gap.first_day, span.end_day))
        first_day = max(first_day, gap.end_day)
    if first_day < span.end_day:
        yield Span(first_day, span.end_day)
