"""From records to failures and renewals. Times are days from 1970 on the local clock.

The rules are under "From records to failures" in docs/methods.md.
"""

from collections.abc import Mapping
from dataclasses import dataclass, field, fields, replace
from functools import cached_property

import numpy as np

from lineward.support.clock import DAY_MIN, DAY_S

WHOLE_LINE = -1
"""The component code of a record that names no component."""

_MINUTE_S = 60
# Renewal records this close together are one piece of work, logged day by day.
_ONE_RENEWAL_WITHIN_S = 3 * DAY_S
# Over 3,000 years, and so longer than any log. Moving each line's times on by this much lays all
# lines end to end on one time axis, where no two of them can overlap.
_LINE_STRIDE_S = 10**11


@dataclass(frozen=True)
class Events:
    """Interruptions or renewals, as arrays by event, sorted by line and then by time.

    `day` is when the event began, and `duration_min` how long it lasted: NaN with no known end.
    `component` and `cause` are codes. `preventable` says whether a renewal can prevent the cause.
    `cost`, `customer_minutes` and `energy_kwh` are NaN where the log does not give them.
    """

    line: np.ndarray
    day: np.ndarray
    duration_min: np.ndarray
    component: np.ndarray
    cause: np.ndarray
    preventable: np.ndarray
    cost: np.ndarray
    customer_minutes: np.ndarray
    energy_kwh: np.ndarray

    def __len__(self) -> int:
        return len(self.day)

    def __getitem__(self, which: np.ndarray | slice) -> "Events":
        """The events that a mask, a slice or an array of positions picks."""
        if isinstance(which, np.ndarray) and which.dtype == bool and which.all():
            return self
        columns = [getattr(self, column.name) for column in fields(self)]
        return Events(*(column[which] for column in columns))

    def of_line(self, line: int) -> "Events":
        first, after_last = np.searchsorted(self.line, [line, line + 1])
        return self[first:after_last]


@dataclass(frozen=True)
class Gap:
    """A time in which the log was not kept. `lines` marks, by line, those that it holds for."""

    first_day: float
    end_day: float
    lines: np.ndarray


@dataclass(frozen=True)
class History:
    """What is known of a fleet up to the day `as_of`. Lines are numbered from zero.

    The arrays are by line. A line is observed from the day `start_day` until the day `end_day`.
    `commissioned_day` and `length_km` are NaN where unknown.
    `forced` and `planned` are the interruptions as logged. A forced one that lasts no more than
    `momentary_min` is momentary.
    `parts` gives, for each component code, the lines that have it and the day it was installed.
    The `gaps` are not observed. Two gaps of one line never overlap.
    """

    as_of: float
    start_day: np.ndarray
    end_day: np.ndarray
    commissioned_day: np.ndarray
    length_km: np.ndarray
    group: np.ndarray
    forced: Events
    planned: Events
    renewal_records: Events
    momentary_min: float
    parts: Mapping[int, Mapping[int, float]] = field(default_factory=dict)
    gaps: tuple[Gap, ...] = ()
    family_of_cause: Mapping[int, str] = field(default_factory=dict)

    @property
    def observed_days(self) -> np.ndarray:
        """By line."""
        return self.days_observed(np.arange(len(self.start_day)), -np.inf, np.inf)

    def days_observed(
        self, line: np.ndarray, first_day: np.ndarray | float, end_day: np.ndarray | float
    ) -> np.ndarray:
        """How long each `line` was observed between two days. The arguments broadcast."""
        first = np.maximum(first_day, self.start_day[line])
        end = np.minimum(end_day, self.end_day[line])
        days = np.maximum(end - first, 0)
        for gap in self.gaps:
            in_gap_days = np.minimum(end, gap.end_day) - np.maximum(first, gap.first_day)
            days = days - np.where(gap.lines[line], np.maximum(in_gap_days, 0), 0)
        return days

    def day_after_observing(self, line: np.ndarray, days: np.ndarray) -> np.ndarray:
        """The day on which each `line` has been observed for so many `days`. They broadcast."""
        start = self.start_day[line]
        day = start + days
        for gap in sorted(self.gaps, key=lambda gap: gap.first_day):
            skipped_days = np.maximum(gap.end_day - np.maximum(gap.first_day, start), 0)
            day = day + np.where(gap.lines[line] & (day >= gap.first_day), skipped_days, 0)
        return day

    def between(self, first_day: float, as_of: float) -> "History":
        """The same fleet, observed over a part of the time."""
        start = np.maximum(self.start_day, first_day)
        end = np.minimum(self.end_day, as_of)
        return replace(self, as_of=as_of, start_day=start, end_day=end)

    def observed(self, events: Events) -> Events:
        """The events that began while their line was observed."""
        return events[self.is_observed(events)]

    def is_observed(self, events: Events) -> np.ndarray:
        after_start = events.day >= self.start_day[events.line]
        before_end = events.day < self.end_day[events.line]
        observed = after_start & before_end
        for gap in self.gaps:
            during = (events.day >= gap.first_day) & (events.day < gap.end_day)
            observed &= ~(during & gap.lines[events.line])
        return observed

    def failures(self) -> Events:
        """Forced interruptions that outlast the momentary threshold, with overlaps as one."""
        return self._failures

    @cached_property
    def _failures(self) -> Events:
        forced = self.observed(self.forced)
        momentary = forced.duration_min <= self.momentary_min  # False where there is no known end.
        return merged(forced[~momentary])

    def momentary(self) -> Events:
        forced = self.observed(self.forced)
        return forced[forced.duration_min <= self.momentary_min]

    def renewals_of(self, component: int = WHOLE_LINE) -> Events:
        """Renewals before the end of observation: all, or those that reach one component.

        Records a few days apart are one piece of work, logged day by day.
        """
        records = self.renewal_records
        records = records[records.day < self.end_day[records.line]]
        if component != WHOLE_LINE:
            records = records[(records.component == component) | (records.component == WHOLE_LINE)]
        # A record with no end would never be joined to another, so it is given a length of zero.
        records = replace(records, duration_min=np.nan_to_num(records.duration_min))
        return merged(records, within_s=_ONE_RENEWAL_WITHIN_S)


def merged(events: Events, within_s: float = 0) -> Events:
    """Join a line's events that overlap, touch, or are at most `within_s` apart.

    Each run of such events becomes one. Its first event names the cause and component, and the
    costs, customer-minutes and energies add up. An event with no known end overlaps nothing.
    """
    no_end = np.isnan(events.duration_min)
    ended = np.flatnonzero(~no_end)
    if not len(ended):
        return events

    # From here on, arrays are by event with a known end, or by run.
    clock_s = np.rint(events.day[ended] * DAY_S).astype(np.int64)
    begin_s = clock_s + events.line[ended].astype(np.int64) * _LINE_STRIDE_S
    end_s = begin_s + np.rint(events.duration_min[ended] * _MINUTE_S).astype(np.int64)
    latest_end_s = np.maximum.accumulate(end_s)

    # A long outage kept as one row a day may end each day at 23:59.
    begins_at_midnight = clock_s[1:] % DAY_S == 0
    allowed_gap_s = np.where(begins_at_midnight, max(_MINUTE_S, within_s), within_s)
    after_gap = begin_s[1:] > latest_end_s[:-1] + allowed_gap_s
    run_first = np.flatnonzero(np.append(True, after_gap))
    run_last = np.append(run_first[1:], len(ended)) - 1
    run_min = (latest_end_s[run_last] - begin_s[run_first]) / _MINUTE_S

    # The first event of each run stands for all of it.
    leaders = ended[run_first]
    minutes = events.duration_min.copy()
    minutes[leaders] = np.where(run_last > run_first, run_min, minutes[leaders])
    sums = {key: getattr(events, key).copy() for key in ("cost", "customer_minutes", "energy_kwh")}
    for values in sums.values():
        values[leaders] = _sum_by_run(values[ended], run_first)

    keep = no_end.copy()
    keep[leaders] = True
    return replace(events, duration_min=minutes, **sums)[keep]


def _sum_by_run(values: np.ndarray, run_first: np.ndarray) -> np.ndarray:
    """The sum of each run's known values, or NaN if it has none. Runs begin at `run_first`."""
    sums = values[run_first]
    # Nearly every run is one event, so only the later ones are added.
    later = np.delete(np.arange(len(values)), run_first)
    later = later[~np.isnan(values[later])]
    run = np.searchsorted(run_first, later) - 1
    sums[run] = np.nan_to_num(sums[run])
    np.add.at(sums, run, values[later])
    return sums


def days_out(events: Events, history: History) -> float:
    """The observed time that the events cover, counting overlaps once."""
    outages = merged(events[~np.isnan(events.duration_min)])
    end_day = outages.day + outages.duration_min / DAY_MIN
    return float(history.days_observed(outages.line, outages.day, end_day).sum())


def share_before(day: np.ndarray, duration_min: np.ndarray, end_day: float) -> np.ndarray:
    """The share of each interruption that lies before `end_day`; 1 if it has no known end."""
    left_min = np.maximum(np.rint((end_day - day) * DAY_S) / _MINUTE_S, 0)
    return np.divide(left_min, duration_min, out=np.ones(len(day)), where=duration_min > left_min)


def joined(first: Events, second: Events) -> Events:
    """The events of both, sorted by line and then by time."""
    columns = [
        np.concatenate([getattr(first, column.name), getattr(second, column.name)])
        for column in fields(first)
    ]
    both = Events(*columns)
    return both[np.lexsort((both.day, both.line))]
