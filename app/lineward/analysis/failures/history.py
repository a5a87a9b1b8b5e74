"""From records to failures and renewals. Times are days from 1970 on the local clock."""

from collections.abc import Mapping
from dataclasses import dataclass, field, fields, replace

import numpy as np

from lineward.support.clock import DAY_MIN, DAY_S

WHOLE_LINE = -1
"""The component code of a record that names no component."""

_ONE_RENEWAL_WITHIN_S = 3 * DAY_S
_LINE_STRIDE_S = 10**11


@dataclass(frozen=True)
class Events:
    """Parallel arrays, sorted by line and then by time. `minutes` is NaN with no known end.

    `cost` and `customer_minutes` are NaN where the log does not give them.
    """

    line: np.ndarray
    day: np.ndarray
    minutes: np.ndarray
    component: np.ndarray
    cause: np.ndarray
    preventable: np.ndarray
    cost: np.ndarray
    customer_minutes: np.ndarray

    def __len__(self) -> int:
        return len(self.day)

    def __getitem__(self, which: np.ndarray | slice) -> "Events":
        return Events(*(getattr(self, column.name)[which] for column in fields(self)))

    def of_line(self, line: int) -> "Events":
        return self[slice(*np.searchsorted(self.line, [line, line + 1]))]


@dataclass(frozen=True)
class History:
    """What is known of a fleet up to the day `as_of`. Lines are numbered from zero.

    `parts` gives, for each component code, the lines that have it and the day it was installed.
    `commissioned` and `length_km` are NaN where unknown.
    """

    as_of: float
    start: np.ndarray
    end: np.ndarray
    commissioned: np.ndarray
    length_km: np.ndarray
    group: np.ndarray
    forced: Events
    planned: Events
    renewal_records: Events
    momentary_min: float
    parts: Mapping[int, Mapping[int, float]] = field(default_factory=dict)

    @property
    def observed_days(self) -> np.ndarray:
        return np.maximum(self.end - self.start, 0)

    def between(self, first_day: float, as_of: float) -> "History":
        """The same fleet, observed over a part of the time."""
        start, end = np.maximum(self.start, first_day), np.minimum(self.end, as_of)
        return replace(self, as_of=as_of, start=start, end=end)

    def observed(self, events: Events) -> Events:
        """The events that began while their line was observed."""
        return events[
            (events.day >= self.start[events.line]) & (events.day < self.end[events.line])
        ]

    def failures(self) -> Events:
        """Forced interruptions that outlast the momentary threshold, with overlaps as one."""
        forced = self.observed(self.forced)
        return merged(forced[~(forced.minutes <= self.momentary_min)])

    def momentary(self) -> Events:
        forced = self.observed(self.forced)
        return forced[forced.minutes <= self.momentary_min]

    def renewals_of(self, component: int = WHOLE_LINE) -> Events:
        """Renewals before the end of observation: all, or those that reach one component.

        Records a few days apart are one piece of work, logged day by day.
        """
        found = self.renewal_records
        found = found[found.day < self.end[found.line]]
        if component != WHOLE_LINE:
            found = found[(found.component == component) | (found.component == WHOLE_LINE)]
        return merged(replace(found, minutes=np.nan_to_num(found.minutes)), _ONE_RENEWAL_WITHIN_S)


def merged(events: Events, within_s: float = 0) -> Events:
    """Join a line's events that overlap or touch. The first one names the cause and component.

    An event with no known end overlaps nothing.
    """
    closed = np.flatnonzero(~np.isnan(events.minutes))
    if not len(closed):
        return events
    seconds = np.rint(events.day[closed] * DAY_S).astype(np.int64)
    begin = seconds + events.line[closed].astype(np.int64) * _LINE_STRIDE_S
    finish = begin + np.rint(events.minutes[closed] * 60).astype(np.int64)
    reach = np.maximum.accumulate(finish)
    # A long outage kept as one row a day may end each day at 23:59.
    slack = np.where(seconds[1:] % DAY_S == 0, max(60, within_s), within_s)
    heads = np.flatnonzero(np.r_[True, begin[1:] > reach[:-1] + slack])
    tails = np.r_[heads[1:], len(closed)] - 1
    minutes, cost, lost = events.minutes.copy(), events.cost.copy(), events.customer_minutes.copy()
    first = closed[heads]
    minutes[first] = np.where(tails > heads, (reach[tails] - begin[heads]) / 60, minutes[first])
    cost[first] = _sum_or_nan(cost[closed], heads)
    lost[first] = _sum_or_nan(lost[closed], heads)
    keep = np.isnan(events.minutes)
    keep[first] = True
    return replace(events, minutes=minutes, cost=cost, customer_minutes=lost)[keep]


def _sum_or_nan(values: np.ndarray, heads: np.ndarray) -> np.ndarray:
    known = np.logical_or.reduceat(~np.isnan(values), heads)
    return np.where(known, np.add.reduceat(np.nan_to_num(values), heads), np.nan)


def days_out(events: Events, history: History) -> float:
    """The observed time that the events cover, counting overlaps once."""
    spells = merged(events[~np.isnan(events.minutes)])
    low, high = history.start[spells.line], history.end[spells.line]
    ends = np.minimum(spells.day + spells.minutes / DAY_MIN, high)
    return float(np.maximum(ends - np.maximum(spells.day, low), 0).sum())


def joined(first: Events, second: Events) -> Events:
    both = Events(*(np.r_[getattr(first, f.name), getattr(second, f.name)] for f in fields(first)))
    return both[np.lexsort((both.day, both.line))]
