"""Records that cannot be right as they stand, picked out while the whole log is at hand.

The rules are under "Checking the log" in docs/methods.md.
"""

from dataclasses import dataclass, fields
from typing import NamedTuple

import numpy as np

from lineward.analysis.failures.history import Events
from lineward.support.clock import DAY_MIN

_UNPLANNED_LIMIT_DAYS, _PLANNED_LIMIT_DAYS = (10, 300), (180, 360)
"""Up to the first, any duration is believed. Beyond the second none is: a wrong year adds more."""
_FENCE_SPREADS = 3
"""Tukey's far fence, on the logarithms: so many times the quartiles' spread above the upper one."""
_FEW_RECORDS, _FEW_RECORDS_LIMIT_DAYS = 8, 25
"""So few records say little of what is usual, and anything short of a wrong month is believed."""
_STORM_RECORDS, _STORM_WITHIN_DAYS, _STORM_REPAIR_DAYS = 5, 3, 60
"""So many long outages that begin together are a storm's, whose repairs may take that long."""
_OPEN_DAYS = 60
_KEEPS_ENDS_SHARE = 0.5
"""A log in which fewer records than this have an end does not keep ends, and none is overdue."""
_CLOCK_SLACK_DAYS = 1
"""Another time zone, or the expected end of a repair, may lie this far ahead."""
_BOOKED_AHEAD_DAYS = 3 * 365
_CUSTOMERS_MARGIN = 1.1
"""The register has today's customers, and a line may have had a few more."""


class Logged(NamedTuple):
    """Every record, as arrays in one order. `events` are cut at the day up to which all is known.

    `duration_min` is as logged, unless a result is as of a chosen day. Then it is cut too.
    """

    events: Events
    duration_min: np.ndarray
    planned: np.ndarray
    customers: np.ndarray


@dataclass(frozen=True)
class Odd:
    """Arrays by record, in order of time. The last two hold as much as results count."""

    line: np.ndarray
    day: np.ndarray
    duration_min: np.ndarray
    planned: np.ndarray
    customers: np.ndarray
    counted_min: np.ndarray
    customer_minutes: np.ndarray

    def __len__(self) -> int:
        return len(self.day)

    def __getitem__(self, which: np.ndarray) -> "Odd":
        return Odd(*(getattr(self, column.name)[which] for column in fields(self)))


class OddRecords(NamedTuple):
    """A record is in at most one of the first four."""

    future_starts: Odd
    future_ends: Odd
    too_long: Odd
    still_open: Odd
    too_many_customers: Odd

    @property
    def masked_lines(self) -> np.ndarray:
        """Return the lines whose later failures may be hidden in an outage with a wrong end."""
        return np.union1d(*(odd.line[~odd.planned] for odd in (self.future_ends, self.too_long)))


def odd_records(
    logged: Logged, line_customers: np.ndarray, end_day: float, today: int | None
) -> OddRecords:
    """Find the odd records up to `end_day`. With no `today`, nothing after that day is known."""
    events, planned, minutes = logged.events, logged.planned, logged.duration_min
    begun, is_open = events.day < end_day, np.isnan(minutes)
    too_long = _too_long(events.day, minutes, begun & ~planned, _UNPLANNED_LIMIT_DAYS)
    too_long |= _too_long(events.day, minutes, begun & planned, _PLANNED_LIMIT_DAYS)

    future_start = future_end = np.zeros(len(events), bool)
    if today is not None:
        future_day = today + 1 + _CLOCK_SLACK_DAYS
        future_start = events.day >= np.where(planned, today + _BOOKED_AHEAD_DAYS, future_day)
        # Planned work that is under way may well be booked to end next month.
        future_end = begun & (events.day + minutes / DAY_MIN >= future_day) & (too_long | ~planned)

    overdue = begun & is_open & (events.day < (today or end_day) - _OPEN_DAYS)
    for kind in (begun & planned, begun & ~planned):
        if (kind & ~is_open).sum() < _KEEPS_ENDS_SHARE * kind.sum():
            overdue &= ~kind
    crowded = begun & (logged.customers > _CUSTOMERS_MARGIN * line_customers[events.line])
    masks = (future_start, future_end, too_long & ~future_end, overdue, crowded)
    return OddRecords(*(_picked(logged, mask) for mask in masks))


def _too_long(
    day: np.ndarray, minutes: np.ndarray, among: np.ndarray, limit_days: tuple[int, int]
) -> np.ndarray:
    """Mark the records `among` that last far longer than the rest, or than makes sense."""
    least_min, most_min = (days * DAY_MIN for days in limit_days)
    too_long = among & (minutes > least_min)
    if not too_long.any():
        return too_long
    usual_min = minutes[among & (minutes >= 1)]
    if len(usual_min) < _FEW_RECORDS:
        least_min = max(least_min, _FEW_RECORDS_LIMIT_DAYS * DAY_MIN)
    lower, upper = np.quantile(usual_min, [0.25, 0.75], method="lower")
    too_long &= minutes > np.clip(upper * (upper / lower) ** _FENCE_SPREADS, least_min, most_min)

    long = np.flatnonzero(too_long & (minutes <= _STORM_REPAIR_DAYS * DAY_MIN))
    days = np.sort(day[long])
    before, after = (np.searchsorted(days, day[long] + way * _STORM_WITHIN_DAYS) for way in (-1, 1))
    too_long[long[after - before >= _STORM_RECORDS]] = False
    return too_long


def _picked(logged: Logged, mask: np.ndarray) -> Odd:
    events, places = logged.events, np.flatnonzero(mask)
    places = places[np.lexsort((events.line[places], events.day[places]))]
    return Odd(
        line=events.line[places],
        day=events.day[places],
        duration_min=logged.duration_min[places],
        planned=logged.planned[places],
        customers=logged.customers[places],
        counted_min=events.duration_min[places],
        customer_minutes=events.customer_minutes[places],
    )
