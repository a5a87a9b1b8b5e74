"""Storms and clusters: the ways in which failures bunch without any wear."""

import numpy as np
from scipy import special

from lineward.analysis.failures.history import Events

_WINDOW_DAYS = 61
_BURST_DAYS = 2
_EPISODE_GAP_DAYS = 1


def in_storm(failures: Events, observed_days: np.ndarray) -> np.ndarray:
    """Which failures came in a storm: on a day of many, or in a burst on one line."""
    storm = _on_bad_day(failures.day)
    calm = np.flatnonzero(~storm)
    line, day = failures.line[calm], failures.day[calm]
    repeats = (np.diff(line) == 0) & (np.diff(day) < _BURST_DAYS)
    counts = np.bincount(line, minlength=len(observed_days))
    by_chance = counts @ -np.expm1(-_BURST_DAYS * counts / np.maximum(observed_days, 1))
    # Seasons and wear alone can nearly double the close pairs that a steady rate would give.
    if repeats.sum() > 2 * by_chance + 3:
        storm[calm[np.r_[repeats, False] | np.r_[False, repeats]]] = True
    return storm


def _on_bad_day(days: np.ndarray) -> np.ndarray:
    """Which failures fell on a day with far more of them than the weeks around it explain."""
    if not len(days):
        return np.zeros(0, bool)
    index = (np.floor(days) - np.floor(days.min())).astype(int)
    counts = np.bincount(index).astype(float)
    storm = np.zeros(len(counts), bool)

    def around(values: np.ndarray) -> np.ndarray:
        total = np.convolve(values, np.ones(_WINDOW_DAYS))
        return total[_WINDOW_DAYS // 2 :][: len(values)] - values

    for _ in range(4):
        calm = (~storm).astype(float)
        # The chance of so high a count, with the usual rate itself known only from nearby days.
        chance = special.betainc(
            np.maximum(counts, 1), around(counts * calm) + 1, 1 / (around(calm) + 1)
        )
        storm = (chance < 0.001) & (counts >= 3)
        beside = np.r_[storm[1:], False] | np.r_[False, storm[:-1]]
        storm |= beside & (chance < 0.05) & (counts >= 2)
    return storm[index]


def dispersion(observed: np.ndarray, expected: np.ndarray, fitted: int) -> tuple[float, int]:
    """How many times the Poisson variance the counts show, and the degrees of freedom of that."""
    cells = int((expected > 0).sum())
    freedom = cells - fitted
    if freedom < 3:
        return 1.0, 0
    return float(((observed - expected) ** 2).sum() / expected.sum() * cells / freedom), freedom


def episode_starts(failures: Events, kind: np.ndarray | int = 0) -> np.ndarray:
    """Which failures open an episode: a run of one kind on one line, under a day apart.

    One storm or one hidden defect trips a line again and again, and that is one piece of evidence.
    """
    kinds = np.broadcast_to(kind, len(failures))
    order = np.lexsort((kinds, failures.line))  # Stable, so each run stays in time order.
    same = (np.diff(failures.line[order]) == 0) & (np.diff(kinds[order]) == 0)
    opens = np.ones(len(failures), bool)
    opens[order[1:][same & (np.diff(failures.day[order]) < _EPISODE_GAP_DAYS)]] = False
    return opens
