"""Lines that entered the log after it began.

Time is read on the log's own clock, which runs as fast as the lines already in the log fail. So
seasons, storms, gaps and wear that the fleet shares are no evidence. A line counts once in each
week in which it has a forced record, so that repeated trips are not either.

If a line was always in the log, its n weeks fall evenly on that clock, however often it fails. All
of them then come after a share s of its time with the chance (1 − s)ⁿ. That holds in a sparse log
too, and in one that lists only the lines that failed. The alternative is a rate that rises from
zero by wear, as u^(β − 1) at the share u.
"""

import math
from dataclasses import dataclass

import numpy as np

from lineward.support.floats import TINY

WEEK_DAYS = 7
_TWO_YEARS_WEEKS = 104
_CLOCK_ROUNDS = 12
_CLOCK_SDS = 1.5
"""The clock may be this many standard deviations slower than its few early records suggest."""
_PRIOR_WEEKS = 13
"""Added to the time of each line's rate, so that a late burst cannot stop the clock."""
_LEAST_LATE_DAYS = 180
_FALSE_ALARM = 0.05
"""At most the chance that any line of an honest fleet is taken to be late on its own."""
_LEAST_WEEKS = 6
_LEAST_SPAN_DAYS = 60
"""Records that cover less time than this are a bad spell, and do not show a line's usual pace."""
_WEAR_BETAS = np.array([1.5, 2.0, 3.0, 4.0])
_STEP_MARGIN, _STEP_MARGIN_PER_WEEK = 1.0, 0.04
"""The log-likelihood by which a sudden start must beat wear."""
_STEP_MARGIN_IF_WEAR, _SHARE_WEARING = 4.0, 0.25
"""The same for a new line, or if this share of the lines with a long silence plainly wear."""
_STEP_MARGIN_IN_WAVE = 4.0
_MOST_WAVES = 6
_MOST_DAYS_TRIED = 60
_SHARES_LATE = (0.1, 0.25, 0.5, 0.75, 0.95)
_WAVE_EVIDENCE = 9.0
"""The log-likelihood ratio that shows lines to have entered together."""
_WAVE_EVIDENCE_PER_LINE = 0.3
"""In a large fleet, rates that merely drift add up to a lot of weak evidence."""
_LEAST_WAVE_LINES = 3
_LARGEST_LOG = 50.0
_LEAST_SHARE = 1e-9


@dataclass(frozen=True)
class Weeks:
    """The weeks in which each line has a forced record, sorted by line and then by time.

    `day` is that of the line's first record in the week.
    """

    line: np.ndarray
    day: np.ndarray


@dataclass(frozen=True)
class Watched:
    """By line: when it is observed so far, and what else is known of its start.

    Only the `movable` may be found late. `first_work_day` is that of its first planned record, or
    infinite if none shows that it was being logged. A line `is_new` if it was built about then.
    """

    start_day: np.ndarray
    end_day: np.ndarray
    movable: np.ndarray
    first_work_day: np.ndarray
    is_new: np.ndarray


class _Log:
    """The lines' records on the log's own clock. Arrays are by line."""

    def __init__(self, weeks: Weeks, end_day: np.ndarray) -> None:
        self.weeks, self.end_day = weeks, end_day
        bounds = np.searchsorted(weeks.line, np.arange(len(end_day) + 1))
        self.count = np.diff(bounds)
        failed = self.count > 0
        self.first_day, self.last_day = end_day.copy(), end_day.copy()
        self.first_day[failed] = weeks.day[bounds[:-1][failed]]
        self.last_day[failed] = weeks.day[bounds[1:][failed] - 1]
        self.edge_days = np.arange(np.floor(weeks.day.min()), end_day.max() + WEEK_DAYS, WEEK_DAYS)
        self.edge_times, self.edge_records = self._fitted_clock(failed)

    def _fitted_clock(self, failed: np.ndarray) -> tuple[np.ndarray, np.ndarray]:
        """Return the time at the start of each week, and the records that it rests on.

        Each line gets a rate and each week a pace, from all but the lines' first records.
        """
        size = len(self.edge_days)
        begun, ended = self._week(self.first_day[failed]), self._week(self.end_day[failed])
        later = np.bincount(self._week(self.weeks.day), minlength=size)
        later = later - np.bincount(begun, minlength=size)
        pace = np.ones(size)
        for _ in range(_CLOCK_ROUNDS):
            time = np.cumsum(pace)
            rate = (self.count[failed] - 1) / (time[ended] - time[begun] + _PRIOR_WEEKS)
            joining = np.bincount(begun, rate, size) - np.bincount(ended + 1, rate, size + 1)[:size]
            pace = later / np.maximum(np.cumsum(joining), TINY)
            pace = pace / max(pace.mean(), TINY)
        return np.cumsum(pace) - pace, np.cumsum(later) - later

    def _week(self, day: np.ndarray) -> np.ndarray:
        return ((day - self.edge_days[0]) / WEEK_DAYS).astype(int)

    def time(self, day: np.ndarray) -> np.ndarray:
        return np.interp(day, self.edge_days, self.edge_times)

    def shares(self, line: np.ndarray, start_day: np.ndarray, day: np.ndarray) -> list[np.ndarray]:
        """Return each line's share of time from `start_day` to `day`, by clock and calendar."""
        start, end = start_day[line], self.end_day[line]
        begun = self.time(start)
        by_clock = (self.time(day) - begun) / np.maximum(self.time(end) - begun, TINY)
        by_calendar = (day - start) / (end - start)
        return [np.clip(share, _LEAST_SHARE, 1 - _LEAST_SHARE) for share in (by_clock, by_calendar)]

    def surprise(self, line: np.ndarray, start_day: np.ndarray, day: np.ndarray) -> np.ndarray:
        """Return −ln of each line's chance of no record before `day`, at the clock's slowest."""
        records = np.interp(day, self.edge_days, self.edge_records)
        sure_share = 1 - _CLOCK_SDS / np.sqrt(np.maximum(records, _CLOCK_SDS**2))
        share = np.minimum(*self.shares(line, start_day, day))
        return -self.count[line] * np.log1p(-sure_share * share)

    def margins_over_wear(
        self, lines: np.ndarray, start_day: np.ndarray, day: np.ndarray
    ) -> np.ndarray:
        """Return the log-likelihood of a sudden start on `day`, less that of wear.

        There is a row for each of the `lines`, and a column for each β on each scale of time.
        """
        chosen = np.zeros(len(self.count), bool)
        chosen[lines] = True
        own = np.flatnonzero(chosen[self.weeks.line])
        line = self.weeks.line[own]
        count, margins = self.count[lines], []
        of_records = self.shares(line, start_day, self.weeks.day[own])
        for shares, silent in zip(of_records, self.shares(lines, start_day, day), strict=True):
            log_sum = np.bincount(line, np.log(shares), len(chosen))[lines]
            wear = np.outer(count, np.log(_WEAR_BETAS)) + np.outer(log_sum, _WEAR_BETAS - 1)
            margins.append((-count * np.log1p(-silent))[:, None] - wear)
        return np.hstack(margins)


def late_starts(weeks: Weeks, watched: Watched, *, together: bool = True) -> np.ndarray:
    """Return the day from which each line is observed, which moves if its records begin late."""
    start_day = watched.start_day.copy()
    if not len(weeks.day) or not watched.movable.any():
        return start_day
    log = _Log(weeks, watched.end_day)
    for _ in range(_MOST_WAVES if together else 0):
        lines, day = _wave(log, watched, start_day)
        if not len(lines):
            break
        start_day[lines] = day
    lines, days = _alone(log, watched, start_day)
    start_day[lines] = days
    return start_day


def _alone(log: _Log, watched: Watched, start_day: np.ndarray) -> tuple[np.ndarray, np.ndarray]:
    """Return the lines whose own records show a late start, and the day of each."""
    first_day = np.minimum(log.first_day, watched.first_work_day)
    lines = np.flatnonzero(
        watched.movable
        & (log.count >= _LEAST_WEEKS)
        & (first_day - start_day >= _LEAST_LATE_DAYS)
        & (log.last_day - log.first_day >= _LEAST_SPAN_DAYS)
    )
    surprise = log.surprise(lines, start_day, first_day[lines])
    lines = lines[surprise > math.log(watched.movable.sum() / _FALSE_ALARM)]
    if not len(lines):
        return lines, np.zeros(0)
    margins = log.margins_over_wear(lines, start_day, log.first_day[lines]).min(axis=1)
    wear_is_likely = watched.is_new[lines] | (np.mean(margins < 0) >= _SHARE_WEARING)
    needed = np.where(wear_is_likely, _STEP_MARGIN_IF_WEAR, _STEP_MARGIN)
    lines = lines[margins > needed + _STEP_MARGIN_PER_WEEK * log.count[lines]]
    # Starting at the first failure would count it with no time before it, and raise the rate.
    usual_wait_days = (log.end_day - log.first_day)[lines] / (log.count[lines] - 1)
    days = np.minimum(log.first_day[lines] - usual_wait_days, first_day[lines])
    return lines, np.maximum(np.floor(days), start_day[lines])


def _wave(log: _Log, watched: Watched, start_day: np.ndarray) -> tuple[np.ndarray, float]:
    """Find the lines, if any, that plainly entered the log together, and the day."""
    none = np.zeros(0, int), math.nan
    failed = watched.movable & (log.count > 0)
    lines = np.flatnonzero(failed & (log.first_day - start_day >= _LEAST_LATE_DAYS))
    if len(lines) < _LEAST_WAVE_LINES:
        return none
    first_days = np.sort(np.floor(log.first_day[lines]))
    days = np.unique(first_days[:: len(first_days) // _MOST_DAYS_TRIED + 1])[:, None]

    # From here on, tables are by day tried and by line.
    possible = (log.first_day[lines] >= days) & (days - start_day[lines] >= _LEAST_LATE_DAYS)
    surprise = np.minimum(log.surprise(lines, start_day, days), _LARGEST_LOG)
    ratio = np.where(possible, np.exp(surprise), 0)
    # A line that was being observed, and had a record before the day, speaks against a wave.
    observed = np.searchsorted(np.sort(start_day[failed]), days[:, 0] - _LEAST_LATE_DAYS, "right")
    evidence = np.array(
        [
            np.log1p(ratio * share / (1 - share)).sum(axis=1) + observed * math.log1p(-share)
            for share in _SHARES_LATE
        ]
    )
    best_share, best_day = np.unravel_index(evidence.argmax(), evidence.shape)
    share, day = _SHARES_LATE[best_share], float(days[best_day, 0])
    members = lines[ratio[best_day] * share > 1 - share]
    if evidence.max() < max(_WAVE_EVIDENCE, _WAVE_EVIDENCE_PER_LINE * len(members)):
        return none
    margins = log.margins_over_wear(members, start_day, np.full(len(members), day))
    # In under two years, the calendar's scale would take the season for wear.
    margins = margins[:, : len(_WEAR_BETAS)] if len(log.edge_days) < _TWO_YEARS_WEEKS else margins
    if margins.sum(axis=0).min() < _STEP_MARGIN_IN_WAVE:
        return none
    # If most of them have earlier work on record, the work was logged and the failures were not.
    worked_before = watched.first_work_day[members] < day - _LEAST_LATE_DAYS
    if worked_before.mean() <= 0.5:
        members = members[~worked_before]
    return (members, day) if len(members) >= _LEAST_WAVE_LINES else none
