"""A fleet's failures and work, cut into the years and stretches that `line_filter` takes."""

from collections.abc import Sequence
from itertools import pairwise

import numpy as np

from lineward.analysis.causes.cause_rates import relative_log
from lineward.analysis.effects.line_filter import Panel, Stretch
from lineward.analysis.effects.past_jobs import PastJobs, Treatment, spread_over
from lineward.analysis.failures.clustering import episode_starts
from lineward.analysis.failures.history import Events, History
from lineward.analysis.failures.months import month_edges, month_number
from lineward.support.clock import YEAR_DAYS
from lineward.support.floats import TINY

_YEAR_MONTHS = 12
_EVERY_LINE = slice(None)
_LEAST_GROUP_LINES = 10
"""Smaller groups share one yearly level, since their own would swallow their lines' luck."""
_SHARED_GROUP = -1
_SEASON_PRIOR_EPISODES = 10
"""Added to a calendar month's recorded and expected episodes, to shrink its pace towards 1."""
_HINT_PRIOR_EPISODES = 3.0
"""Added to a line's usual episodes of other causes, to shrink its hint towards zero."""
_HINT_LENGTH_POWERS = np.linspace(0, 1.5, 16)
"""The powers of length that are tried for the other causes, in steps of 0.1."""
_LEAST_RECORDS_BEFORE_DAYS = 180
"""With fewer days of records before its first work, the log cannot show why a line was picked."""
_COVERAGE_SAMPLES = 24
"""A stretch's coverage is averaged over this many days: two a month, in a whole year."""
_INSTANT_DAYS = 1e-6
_LEAST_YEARS = 1e-9
"""Keeps the time at risk above zero on a line that is not observed in a stretch."""


def build_panel(
    history: History, failures: Events, others: Events, treatments: Sequence[Treatment]
) -> Panel:
    """Build the panel of `failures` for the first treatment. `others` are of other causes.

    Coverage has a row for each treatment, and one more. That last row marks the lines that were
    treated before the log could show why, so that they get a level of their own.
    """
    months = observed_month_edges(history)
    membership = _membership(history)
    log_length = relative_log(history.length_km)
    hints = _Hints(history, others[episode_starts(others)], membership, log_length)
    cutter = _YearCutter(
        history,
        episodes=failures[episode_starts(failures)],
        treatments=treatments,
        months=months,
        hints=hints,
    )
    years = [cutter.cut(first_day, end_day) for first_day, end_day in pairwise(_year_edges(months))]
    return Panel(years, log_length, membership)


def observed_month_edges(history: History) -> np.ndarray:
    """Return the days when the fleet's records start and end, and each first of a month between."""
    observed = history.observed_days > 0
    return month_edges(history.start_day[observed].min(), history.end_day[observed].max())


def observed_days_by_month(history: History, months: np.ndarray) -> np.ndarray:
    """Return the observed days, with a row for each line and a column for each month."""
    lines = np.arange(len(history.start_day))
    return history.days_observed(lines[:, None], months[:-1], months[1:])


def _year_edges(months: np.ndarray) -> list[float]:
    """Return the first and the last of the months' edges, and each 1 January between them."""
    inner_edges = months[1:-1]
    new_years = inner_edges[month_number(inner_edges) % _YEAR_MONTHS == 0]
    return [months[0], *new_years, months[-1]]


def _membership(history: History) -> np.ndarray:
    """Return a matrix by line and group, with 1 where the line takes that group's yearly level."""
    observed_lines = np.bincount(history.group, history.observed_days > 0)
    in_small_group = observed_lines[history.group] < _LEAST_GROUP_LINES
    group = np.where(in_small_group, _SHARED_GROUP, history.group)
    return (group[:, None] == np.unique(group)).astype(float)


class _Hints:
    """How far each line's other causes are above those of its like, shrunk towards zero."""

    def __init__(
        self,
        history: History,
        other_episodes: Events,
        membership: np.ndarray,
        log_length: np.ndarray,
    ) -> None:
        self.history = history
        self.other_episodes = other_episodes
        self.usual_per_day = _usual_per_day(history, other_episodes, membership, log_length)

    def up_to(self, day: np.ndarray) -> np.ndarray:
        """Return each line's hint, from its records before its own `day`."""
        start = self.history.start_day
        observed_days = self.history.days_observed(np.arange(len(start)), start, day)
        usual_episodes = self.usual_per_day * observed_days
        episodes = _count_by_line(self.other_episodes, start, day)
        return (episodes - usual_episodes) / (usual_episodes + _HINT_PRIOR_EPISODES)


def _usual_per_day(
    history: History, episodes: Events, membership: np.ndarray, log_length: np.ndarray
) -> np.ndarray:
    """Return the episodes a day that each line's group and length suggest.

    Failures grow with length by the power that gives the long lines their share. Arrays of two
    axes are by power tried, and by line or group.
    """
    counts = np.bincount(episodes.line, minlength=len(log_length))
    exposure_days = np.exp(np.outer(_HINT_LENGTH_POWERS, log_length)) * history.observed_days
    exposure_by_group = np.maximum(exposure_days @ membership, TINY)
    group_rate_per_day = ((counts @ membership) / exposure_by_group) @ membership.T

    has_length = log_length != 0
    excess_episodes = counts - group_rate_per_day * exposure_days
    misfit = np.abs(excess_episodes[:, has_length] @ log_length[has_length])
    best = misfit.argmin()
    return group_rate_per_day[best] * np.exp(_HINT_LENGTH_POWERS[best] * log_length)


class _YearCutter:
    """Cuts a year of a fleet's log into stretches, at the work of the first treatment."""

    def __init__(
        self,
        history: History,
        *,
        episodes: Events,
        treatments: Sequence[Treatment],
        months: np.ndarray,
        hints: _Hints,
    ) -> None:
        self.history = history
        self.episodes = episodes
        self.treatments = treatments
        self.months = months
        self.hints = hints
        self.season_clock = _season_clock(history, episodes, months)
        self.measured_work = treatments[0].work
        self.first_work_day = self.measured_work.first_day(len(history.start_day))
        self.picked_unseen = self.first_work_day < history.start_day + _LEAST_RECORDS_BEFORE_DAYS

    def cut(self, first_day: float, end_day: float) -> list[Stretch]:
        """Cut a year into every line up to its first work, then the rest for those with work."""
        begin = np.clip(self.history.start_day, first_day, end_day)
        end = np.clip(self.history.end_day, begin, end_day)
        cut_day = _first_work_between(self.measured_work, begin, end)
        stretches = [self._stretch(_EVERY_LINE, begin, cut_day)]
        lines_with_work = np.flatnonzero(cut_day < end)
        if len(lines_with_work):
            stretches.append(self._stretch(lines_with_work, cut_day, end))
        return stretches

    def _stretch(self, lines: np.ndarray | slice, begin: np.ndarray, end: np.ndarray) -> Stretch:
        """Build the stretch of some `lines`. `begin` and `end` have a day for every line."""
        every_line = np.arange(len(begin))
        first, last = self.history.days_observed(every_line, -np.inf, np.array([begin, end]))
        sample_days = self.history.day_after_observing(
            every_line[:, None], spread_over(first, last, _COVERAGE_SAMPLES)
        )
        coverage = [treatment.coverage(sample_days).mean(axis=1) for treatment in self.treatments]
        years = self._years_between(begin, end)
        for gap in self.history.gaps:
            in_gap = self._years_between(*np.clip([begin, end], gap.first_day, gap.end_day))
            years -= np.where(gap.lines, in_gap, 0)
        return Stretch(
            lines=lines,
            episodes=_count_by_line(self.episodes, begin, end)[lines],
            years=np.maximum(years, _LEAST_YEARS)[lines],
            coverage=np.array([*coverage, self.picked_unseen])[:, lines],
            # After the work, the other causes may have been changed by it.
            hint=self.hints.up_to(np.minimum(begin, self.first_work_day))[lines],
        )

    def _years_between(self, begin: np.ndarray, end: np.ndarray) -> np.ndarray:
        years_at_begin, years_at_end = np.interp([begin, end], self.months, self.season_clock)
        return years_at_end - years_at_begin


def _first_work_between(work: PastJobs, begin: np.ndarray, end: np.ndarray) -> np.ndarray:
    """Return each line's first day of work after its `begin`, or its `end` if that comes first.

    A failure at the very moment of the work prompted it, and so counts as before it.
    """
    return np.minimum(work.since(begin).first_day(len(begin)) + _INSTANT_DAYS, end)


def _count_by_line(events: Events, begin: np.ndarray, end: np.ndarray) -> np.ndarray:
    """Count each line's events from its own `begin` up to its own `end`."""
    inside = (events.day >= begin[events.line]) & (events.day < end[events.line])
    return np.bincount(events.line[inside], minlength=len(begin)).astype(float)


def _season_clock(history: History, episodes: Events, months: np.ndarray) -> np.ndarray:
    """Return the years gone by at each month's edge, on a clock that is faster in the bad season.

    A calendar month's pace is its episodes over those that it would have with no season.
    """
    calendar_month = month_number(months[:-1]) % _YEAR_MONTHS
    fleet_days = observed_days_by_month(history, months).sum(axis=0)
    line_days = np.bincount(calendar_month, fleet_days, _YEAR_MONTHS)
    recorded = np.bincount(month_number(episodes.day) % _YEAR_MONTHS, minlength=_YEAR_MONTHS)
    with_no_season = line_days * len(episodes) / line_days.sum()
    pace = (recorded + _SEASON_PRIOR_EPISODES) / (with_no_season + _SEASON_PRIOR_EPISODES)
    clock_days = np.cumsum(np.diff(months) * pace[calendar_month])
    return np.concatenate([[0], clock_days]) / YEAR_DAYS
