"""Storms and clusters: the ways in which failures bunch without any wear.

The rules are Lineward's own: see "How often a line fails" and "Whether lines wear"
in docs/methods.md.
"""

from typing import NamedTuple

import numpy as np
from scipy import special

from lineward.analysis.failures.history import Events

# A day is compared with the 30 days on each side of it.
_WINDOW_DAYS = 61
# A crowded day has this many failures, as many times the usual rate, and a count that unlikely.
# The multiple keeps a large fleet's merely busy days, and the onset of its season, from counting.
_STORM_DAY_FAILURES = 3
_STORM_DAY_CHANCE = 0.001
# A storm may run over midnight, so the bar is lower on the day before and the day after.
_BESIDE_STORM_FAILURES = 2
_BESIDE_STORM_CHANCE = 0.05
# A great storm raises the usual rate around it and hides lesser ones, so the search is repeated
# without the storm days that are already known.
_STORM_SEARCHES = 4

# Two failures of one line that are closer than this are a close pair.
_BURST_DAYS = 2
# Close pairs are bursts if there are more than 2·(those by chance) + 3. Seasons and wear alone can
# nearly double the close pairs that a steady rate would give, and a small log can have a few more.
_BURST_FACTOR = 2
_BURST_MARGIN_PAIRS = 3

_EPISODE_GAP_DAYS = 1
# With fewer degrees of freedom than this, counts are taken to vary as Poisson counts do.
_LEAST_FREEDOM = 3


def in_burst(failures: Events, is_calm: np.ndarray, observed_days: np.ndarray) -> np.ndarray:
    """Mark the calm failures in close pairs, if the fleet has more than chance explains.

    On a line with n failures in T days at a steady rate, n·(1 − exp(−d·n/T)) of them are followed
    by another within d days. `observed_days` is by line, and the rest by failure.
    """
    calm = np.flatnonzero(is_calm)
    line, day = failures.line[calm], failures.day[calm]
    close_pair = (np.diff(line) == 0) & (np.diff(day) < _BURST_DAYS)
    counts = np.bincount(line, minlength=len(observed_days))
    chance_of_repeat = -np.expm1(-_BURST_DAYS * counts / np.maximum(observed_days, 1))
    pairs_by_chance = counts @ chance_of_repeat

    burst = np.zeros(len(failures), bool)
    if close_pair.sum() > _BURST_FACTOR * pairs_by_chance + _BURST_MARGIN_PAIRS:
        burst[calm[:-1][close_pair]] = True
        burst[calm[1:][close_pair]] = True
    return burst


def on_crowded_day(days: np.ndarray) -> np.ndarray:
    """Mark the failures on days with far more of them than the weeks around explain."""
    if not len(days):
        return np.zeros(0, bool)
    day_index = (np.floor(days) - np.floor(days.min())).astype(int)
    daily_counts = np.bincount(day_index).astype(float)

    storm_day = np.zeros(len(daily_counts), bool)
    usual = np.full(len(daily_counts), np.inf)
    days_around = np.maximum(_sum_around(np.ones(len(daily_counts))), 1)
    for _ in range(_STORM_SEARCHES):
        calm_failures = _sum_around(np.where(storm_day, 0.0, daily_counts))
        calm_days = _sum_around(np.where(storm_day, 0.0, 1.0))
        # After f failures on d calm days, a day's count is negative binomial, and the chance of n
        # or more is the incomplete beta function I(n, f + 1) at 1/(d + 1).
        chance = special.betainc(
            np.maximum(daily_counts, 1), calm_failures + 1, 1 / (calm_days + 1)
        )
        # Storm days still count up to the bar, or a log of busy spells would become all storm.
        capped = np.minimum(daily_counts, _STORM_DAY_FAILURES * usual)
        usual = np.maximum(_sum_around(capped) / days_around, 1)
        multiple = daily_counts / usual
        storm_day = (chance < _STORM_DAY_CHANCE) & (multiple >= _STORM_DAY_FAILURES)
        raised = (chance < _BESIDE_STORM_CHANCE) & (multiple >= _BESIDE_STORM_FAILURES)
        storm_day |= raised & _beside(storm_day)
    return storm_day[day_index]


def _sum_around(daily_values: np.ndarray) -> np.ndarray:
    """Return each day's sum over the other days of the window that is centred on it."""
    running_sum = np.convolve(daily_values, np.ones(_WINDOW_DAYS))
    half_window = _WINDOW_DAYS // 2
    return running_sum[half_window : half_window + len(daily_values)] - daily_values


def _beside(storm_day: np.ndarray) -> np.ndarray:
    """Mark the days that come just before, or just after, a storm day."""
    beside = np.zeros(len(storm_day), bool)
    beside[:-1] |= storm_day[1:]
    beside[1:] |= storm_day[:-1]
    return beside


class Dispersion(NamedTuple):
    """How many times the Poisson variance some counts show, and the degrees of freedom of that."""

    ratio: float
    freedom: int


def dispersion(observed: np.ndarray, expected: np.ndarray, fitted: int) -> Dispersion:
    """Return how far counts scatter about what a model with `fitted` parameters expects.

        ratio = Σ(observed − expected)² / Σ expected · c / (c − fitted)

    where c is the number of counts of which any failure is expected.
    """
    cells = int((expected > 0).sum())
    freedom = cells - fitted
    if freedom < _LEAST_FREEDOM:
        return Dispersion(ratio=1.0, freedom=0)
    squares = ((observed - expected) ** 2).sum()
    return Dispersion(ratio=float(squares / expected.sum() * cells / freedom), freedom=freedom)


def episode_starts(failures: Events, kind: np.ndarray | int = 0) -> np.ndarray:
    """Mark the failures that open an episode: a run of one kind on a line, under a day apart.

    One storm or one hidden defect trips a line again and again, and that is one piece of evidence.
    """
    kinds = np.broadcast_to(kind, len(failures))
    order = np.lexsort((kinds, failures.line))  # Stable, so each run stays in time order.
    same_line = np.diff(failures.line[order]) == 0
    same_kind = np.diff(kinds[order]) == 0
    soon_after = np.diff(failures.day[order]) < _EPISODE_GAP_DAYS

    opens = np.ones(len(failures), bool)
    opens[order[1:]] = ~(same_line & same_kind & soon_after)
    return opens
