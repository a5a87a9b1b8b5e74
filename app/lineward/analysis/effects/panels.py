"""A fleet's failures and work, cut into the years and stretches that `line_filter` takes."""

from collections.abc import Sequence
from itertools import pairwise

import numpy as np

from lineward.analysis.causes.cause_rates import relative_log
from lineward.analysis.effects.line_filter import Panel, Stretch
from lineward.analysis.effects.work import Treatment, spread_over
from lineward.analysis.failures.clustering import episode_starts
from lineward.analysis.failures.history import Events, History
from lineward.analysis.failures.months import month_edges, month_number
from lineward.support.clock import YEAR_DAYS

_LEAST_GROUP = 10
"""Smaller groups share one yearly level, since their own would swallow their lines' luck."""
_SEASON_PRIOR_EPISODES = 10
_HINT_PRIOR_EPISODES = 3.0
_LEAST_RECORDS_BEFORE_DAYS = 180
_SAMPLES = 24
_LEAST_YEARS = 1e-9


def build_panel(
    history: History, failures: Events, others: Events, treatments: Sequence[Treatment]
) -> Panel:
    """The panel of `failures`, to measure the first treatment. `others` are of other causes.

    The last row of coverage marks the lines that were treated before the log could show why.
    They get a level of their own.
    """
    failures, others = (events[episode_starts(events)] for events in (failures, others))
    lines, work = len(history.start), treatments[0].work
    first_work = work.first_day(lines)
    picked_unseen = first_work < history.start + _LEAST_RECORDS_BEFORE_DAYS
    seen = history.observed_days > 0
    months = month_edges(history.start[seen].min(), history.end[seen].max())
    season_clock = _season_clock(history, failures, months)
    membership = _membership(history)
    log_length = relative_log(history.length_km)
    hints = _Hints(history, others, membership, log_length)

    def stretch(chosen: np.ndarray | slice, begin: np.ndarray, end: np.ndarray) -> Stretch:
        days = spread_over(begin, end, _SAMPLES)
        coverage = [one.coverage(days).mean(axis=1) for one in treatments]
        years = np.interp(end, months, season_clock) - np.interp(begin, months, season_clock)
        return Stretch(
            lines=chosen,
            episodes=_count(failures, begin, end)[chosen],
            years=np.maximum(years, _LEAST_YEARS)[chosen],
            coverage=np.array([*coverage, picked_unseen])[:, chosen],
            # After the work, the other causes may have been changed by it.
            hint=hints.up_to(np.minimum(begin, first_work))[chosen],
        )

    inner = months[1:-1]
    new_years = [months[0], *inner[month_number(inner) % 12 == 0], months[-1]]
    years = []
    for first_day, end_day in pairwise(new_years):
        begin = np.clip(history.start, first_day, end_day)
        end = np.clip(history.end, begin, end_day)
        within = (work.day > begin[work.line]) & (work.day < end[work.line])
        cut = end.copy()
        np.minimum.at(cut, work.line[within], work.day[within])
        years.append([stretch(slice(None), begin, cut)])
        if within.any():
            years[-1].append(stretch(np.flatnonzero(cut < end), cut, end))
    return Panel(years, log_length, membership)


def _count(events: Events, begin: np.ndarray, end: np.ndarray) -> np.ndarray:
    inside = (events.day >= begin[events.line]) & (events.day < end[events.line])
    return np.bincount(events.line[inside], minlength=len(begin)).astype(float)


def observed_days_by_month(history: History, months: np.ndarray) -> np.ndarray:
    """A row for each line, and a column for each month between the edges."""
    return np.diff(
        np.clip(months, history.start[:, None], np.maximum(history.end, history.start)[:, None])
    )


def _season_clock(history: History, failures: Events, months: np.ndarray) -> np.ndarray:
    """Years gone by at each month's edge, on a clock that runs faster in the bad season."""
    month = month_number(months[:-1]) % 12
    days = np.bincount(month, observed_days_by_month(history, months).sum(axis=0), 12)
    episodes = np.bincount(month_number(failures.day) % 12, minlength=12)
    even = days * len(failures) / days.sum()
    pace = (episodes + _SEASON_PRIOR_EPISODES) / (even + _SEASON_PRIOR_EPISODES)
    return np.concatenate([[0], np.cumsum(np.diff(months) * pace[month])]) / YEAR_DAYS


def _membership(history: History) -> np.ndarray:
    sizes = np.bincount(history.group, history.observed_days > 0)
    group = np.where(sizes[history.group] < _LEAST_GROUP, -1, history.group)
    return (group[:, None] == np.unique(group)).astype(float)


class _Hints:
    """How far each line's other causes are above those of its like, drawn towards zero."""

    def __init__(
        self, history: History, others: Events, membership: np.ndarray, log_length: np.ndarray
    ) -> None:
        self.history, self.others = history, others
        counts = np.bincount(others.line, minlength=len(log_length))
        known = log_length != 0
        # Failures grow with length by the power that gives the long lines their share.
        powers = np.linspace(0, 1.5, 16)
        sizes = np.exp(np.outer(powers, log_length)) * history.observed_days
        levels = (counts @ membership) / np.maximum(sizes @ membership, 1e-300) @ membership.T
        misfit = np.abs((counts - levels * sizes)[:, known] @ log_length[known])
        best = misfit.argmin()
        self.usual_per_day = levels[best] * np.exp(powers[best] * log_length)

    def up_to(self, day: np.ndarray) -> np.ndarray:
        start = self.history.start
        usual = self.usual_per_day * np.maximum(np.minimum(day, self.history.end) - start, 0)
        return (_count(self.others, start, day) - usual) / (usual + _HINT_PRIOR_EPISODES)
