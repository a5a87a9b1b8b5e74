"""From records to failures and renewals. Times are days from 1970 on the local clock.

The rules are under "From records to failures" in docs/methods.md.
"""

from collections.abc import Iterable, Mapping
from dataclasses import dataclass, field, fields, replace
from functools import cached_property

import numpy as np

from lineward.domain.register.causes import FAMILIES, UNKNOWN
from lineward.support.clock import DAY_MIN, DAY_S

WHOLE_LINE = -1
"""The component code of a record that names no component."""

_MINUTE_S = 60
_UNKNOWN_FAMILY = list(FAMILIES).index(UNKNOWN)
_SUMMED = ("cost", "customers", "customer_minutes", "energy_kwh", "share")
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
    `cost`, `customer_minutes`, `energy_kwh` and the `customers` who stayed out are NaN where the
    log does not give them.
    `place` and the `device` that tripped are codes of their names, and zero where none is named.
    `share` is the part of the line that work had.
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
    place: np.ndarray
    share: np.ndarray
    customers: np.ndarray
    device: np.ndarray

    def __len__(self) -> int:
        return len(self.day)

    def __getitem__(self, which: np.ndarray | slice) -> "Events":
        """Return the events that a mask, a slice or an array of positions picks."""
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
    `retired_day` has, by line, the day after its last for each line that is to be retired.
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
    retired_day: Mapping[int, float] = field(default_factory=dict)

    @property
    def observed_days(self) -> np.ndarray:
        """Return how long each line was observed."""
        return self.days_observed(np.arange(len(self.start_day)), -np.inf, np.inf)

    def days_observed(
        self, line: np.ndarray, first_day: np.ndarray | float, end_day: np.ndarray | float
    ) -> np.ndarray:
        """Return how long each `line` was observed between two days. The arguments broadcast."""
        first = np.maximum(first_day, self.start_day[line])
        end = np.minimum(end_day, self.end_day[line])
        days = np.maximum(end - first, 0)
        for gap in self.gaps:
            in_gap_days = np.minimum(end, gap.end_day) - np.maximum(first, gap.first_day)
            days = days - np.where(gap.lines[line], np.maximum(in_gap_days, 0), 0)
        return days

    def day_after_observing(self, line: np.ndarray, days: np.ndarray) -> np.ndarray:
        """Return the day when each `line` has been observed for so many `days`. They broadcast."""
        start = self.start_day[line]
        day = start + days
        for gap in sorted(self.gaps, key=lambda gap: gap.first_day):
            skipped_days = np.maximum(gap.end_day - np.maximum(gap.first_day, start), 0)
            day = day + np.where(gap.lines[line] & (day >= gap.first_day), skipped_days, 0)
        return day

    def between(self, first_day: float, as_of: float) -> "History":
        """Return the same fleet, observed over a part of the time."""
        start = np.maximum(self.start_day, first_day)
        end = np.minimum(self.end_day, as_of)
        return replace(self, as_of=as_of, start_day=start, end_day=end)

    def outline_of(self, lines: np.ndarray) -> "History":
        """Return what is known of some rising `lines`, apart from their interruptions.

        They keep their numbers. Nothing in the result depends on any other line.
        """
        size, chosen = lines[-1] + 1, set(lines.tolist())
        is_chosen = np.isin(np.arange(size), lines)
        gaps = (replace(gap, lines=gap.lines[:size] & is_chosen) for gap in self.gaps)
        parts = {
            code: {line: day for line, day in days.items() if line in chosen}
            for code, days in self.parts.items()
        }
        return replace(
            self,
            start_day=np.where(is_chosen, self.start_day[:size], self.as_of),
            end_day=np.where(is_chosen, self.end_day[:size], self.as_of),
            commissioned_day=np.where(is_chosen, self.commissioned_day[:size], np.nan),
            length_km=np.where(is_chosen, self.length_km[:size], np.nan),
            group=np.zeros(size, int),
            forced=self.forced[:0],
            planned=self.planned[:0],
            renewal_records=self.renewal_records[np.isin(self.renewal_records.line, lines)],
            parts={code: days for code, days in parts.items() if days},
            gaps=tuple(gap for gap in gaps if gap.lines.any()),
            retired_day={line: day for line, day in self.retired_day.items() if line in chosen},
        )

    def observed(self, events: Events) -> Events:
        """Return the events that began while their line was observed."""
        return events[self.is_observed(events)]

    def is_observed(self, events: Events) -> np.ndarray:
        after_start = events.day >= self.start_day[events.line]
        before_end = events.day < self.end_day[events.line]
        observed = after_start & before_end
        for gap in self.gaps:
            during = (events.day >= gap.first_day) & (events.day < gap.end_day)
            observed &= ~(during & gap.lines[events.line])
        return observed

    def family(self, events: Events) -> np.ndarray:
        """Return the place in `FAMILIES` of each event's family of cause."""
        known, families = self.family_of_cause, list(FAMILIES)
        causes = range(events.cause.max(initial=0) + 1)
        return np.array([families.index(known.get(one, UNKNOWN)) for one in causes])[events.cause]

    def failures(self) -> Events:
        """Return the sustained interruptions, with the records of one fault as one."""
        return self._failures

    @cached_property
    def _failures(self) -> Events:
        sustained = self.sustained()
        return merged(sustained, family=self.family(sustained))

    def sustained(self) -> Events:
        """Return the forced records that outlast the momentary threshold, or have no known end."""
        forced = self.observed(self.forced)
        return forced[~(forced.duration_min <= self.momentary_min)]

    def momentary(self) -> Events:
        forced = self.observed(self.forced)
        return forced[forced.duration_min <= self.momentary_min]

    def renewals_of(self, component: int = WHOLE_LINE) -> Events:
        """Return the renewals before observation ends: all, or those that reach one component.

        Records a few days apart are one piece of work, logged day by day.
        """
        records = self.renewal_records
        records = records[records.day < self.end_day[records.line]]
        if component != WHOLE_LINE:
            records = records[(records.component == component) | (records.component == WHOLE_LINE)]
        # A record with no end would never be joined to another, so it is given a length of zero.
        records = replace(records, duration_min=np.nan_to_num(records.duration_min))
        work = merged(records, within_s=_ONE_RENEWAL_WITHIN_S)
        return replace(work, share=np.minimum(work.share, 1))


def merged(events: Events, within_s: float = 0, family: np.ndarray | None = None) -> Events:
    """Join a line's events that overlap, touch, or are at most `within_s` apart.

    Given each one's `family`, those that differ in a known family, place or device stay apart. The
    first event names the component, and the first that knows them the cause and the device. The
    costs, customers, customer-minutes, energies and shares add up. An event with no known end
    overlaps nothing.
    """
    ended = np.flatnonzero(~np.isnan(events.duration_min))
    clock_s = np.rint(events.day[ended] * DAY_S).astype(np.int64)
    begin_s, end_s, reach_s = np.zeros((3, len(events)), np.int64)
    begin_s[ended] = clock_s + events.line[ended].astype(np.int64) * _LINE_STRIDE_S
    end_s[ended] = begin_s[ended] + np.rint(events.duration_min[ended] * _MINUTE_S).astype(np.int64)
    # A long outage kept as one row a day may end each day at 23:59.
    allowed_gap_s = np.where(clock_s % DAY_S == 0, max(_MINUTE_S, within_s), within_s)
    reach_s[ended] = begin_s[ended] - allowed_gap_s.astype(np.int64)
    follows = np.flatnonzero(reach_s[ended[1:]] <= np.maximum.accumulate(end_s[ended])[:-1]) + 1
    if not len(follows):
        return events

    # Few events overlap, so only those are taken one by one.
    rows = ended[np.union1d(follows - 1, follows)]
    families = np.full(len(rows), _UNKNOWN_FAMILY) if family is None else family[rows]
    places, devices = (one[rows] * (family is not None) for one in (events.place, events.device))
    columns = rows, reach_s[rows], end_s[rows], families, places, devices
    joins = _joins(zip(*(column.tolist() for column in columns), strict=True))
    later, first, naming = np.array(joins, int).reshape(-1, 3).T

    names = ("duration_min", "cause", "preventable", "device", *_SUMMED)
    changed = {name: getattr(events, name).copy() for name in names}
    np.maximum.at(end_s, first, end_s[later])
    changed["duration_min"][first] = (end_s[first] - begin_s[first]) / _MINUTE_S
    for name in ("cause", "preventable"):
        changed[name][first[naming > 0]] = changed[name][later[naming > 0]]
    np.maximum.at(changed["device"], first, events.device[later])
    for values in (changed[name] for name in _SUMMED):
        known = ~np.isnan(values[later])
        values[first[known]] = np.nan_to_num(values[first[known]])
        np.add.at(values, first[known], values[later[known]])
    is_kept = np.ones(len(events), bool)
    is_kept[later] = False
    return replace(events, **changed)[is_kept]


@dataclass
class _Fault:
    first_row: int
    end_s: int
    family: int
    place: int
    device: int

    def may_include(self, family: int, place: int, device: int) -> bool:
        same_family = family == self.family or _UNKNOWN_FAMILY in (family, self.family)
        same_device = device == self.device or 0 in (device, self.device)
        return same_family and same_device and (place == self.place or 0 in (place, self.place))


def _joins(records: Iterable[tuple[int, ...]]) -> list[tuple[int, int, bool]]:
    """Return each record that joins an earlier one: both rows, and whether it names the cause."""
    joins, faults = [], list[_Fault]()
    for row, reach_s, end_s, family, place, device in records:
        faults = [fault for fault in faults if fault.end_s >= reach_s]
        if fault := next((one for one in faults if one.may_include(family, place, device)), None):
            names_cause = fault.family == _UNKNOWN_FAMILY and family != _UNKNOWN_FAMILY
            joins.append((row, fault.first_row, names_cause))
            fault.end_s, fault.place = max(fault.end_s, end_s), fault.place or place
            fault.device = fault.device or device
            fault.family = family if names_cause else fault.family
        else:
            faults.append(_Fault(row, end_s, family, place, device))
    return joins


def days_out(events: Events, history: History) -> float:
    """Return the observed time that the events cover, counting overlaps once."""
    outages = merged(events[~np.isnan(events.duration_min)])
    end_day = outages.day + outages.duration_min / DAY_MIN
    return float(history.days_observed(outages.line, outages.day, end_day).sum())


def share_before(day: np.ndarray, duration_min: np.ndarray, end_day: float) -> np.ndarray:
    """Return the share of each interruption before `end_day`, or 1 if it has no known end."""
    left_min = np.maximum(np.rint((end_day - day) * DAY_S) / _MINUTE_S, 0)
    return np.divide(left_min, duration_min, out=np.ones(len(day)), where=duration_min > left_min)


def joined(first: Events, second: Events) -> Events:
    """Return the events of both, sorted by line and then by time."""
    columns = [
        np.concatenate([getattr(first, column.name), getattr(second, column.name)])
        for column in fields(first)
    ]
    both = Events(*columns)
    return both[np.lexsort((both.day, both.line))]
