"""How far a group's counts stray from its fit: on one line, in one month, and in one year.

These widen the forecasts, and say how far a line's own count can be trusted. The estimates are
Lineward's own: see the forecast counts under "The standard method" in docs/methods.md.
"""

import math
from collections.abc import Sequence
from typing import NamedTuple

import numpy as np

from lineward.analysis.failures.clustering import dispersion
from lineward.analysis.failures.history import Events
from lineward.analysis.failures.months import YEAR_MONTHS, month_number
from lineward.analysis.wear.profiles import Stream
from lineward.support.clock import YEAR_DAYS

# Years are taken to differ by ±10% until the log shows more. That weighs as much as one year.
_ASSUMED_YEAR_SPREAD = 0.1
# A line's clustering is kept apart if it has over a third of the group's squared errors, and they
# are over four times what its share of the Poisson variance would give.
_BURST_ONE_PART_IN = 3
_BURST_FACTOR = 4


class Spreads(NamedTuple):
    """The fields of `Group` that have these names, but with `clustering` by line of the fleet."""

    clustering: np.ndarray
    storminess: float
    year_spread: float


class _MonthlyCounts(NamedTuple):
    """Failures by line and month, with a row for each of the `lines` that failed."""

    lines: np.ndarray
    observed: np.ndarray
    expected: np.ndarray


def measure_spreads(
    streams: Sequence[Stream],
    expected_by_stream: Sequence[np.ndarray],
    count_ratio: np.ndarray,
    failures: Events,
) -> Spreads:
    """The spreads of a group's `failures` about its `streams`.

    `expected_by_stream` has the failures expected in each stream's cells. `count_ratio` is by line
    of the fleet, and scales those to add up to the line's own count.
    """
    fleet_size = len(count_ratio)
    if not len(failures):
        return Spreads(np.ones(fleet_size), storminess=1.0, year_spread=_ASSUMED_YEAR_SPREAD)
    counts = _monthly_counts(streams, expected_by_stream, count_ratio, failures)
    shared_clustering, clustering = _clustering(counts, fleet_size)
    by_month = dispersion(counts.observed.sum(axis=0), counts.expected.sum(axis=0), fitted=1)
    storminess = max(by_month.ratio, shared_clustering)
    span_years = (failures.day.max() - failures.day.min()) / YEAR_DAYS
    year_spread = _year_spread(counts, storminess, span_years)
    return Spreads(clustering=clustering, storminess=storminess, year_spread=year_spread)


def _monthly_counts(
    streams: Sequence[Stream],
    expected_by_stream: Sequence[np.ndarray],
    count_ratio: np.ndarray,
    failures: Events,
) -> _MonthlyCounts:
    first_month = min(stream.cells.month.min() for stream in streams)
    last_month = max(stream.cells.month.max() for stream in streams)
    month_count = last_month - first_month + 1
    lines = np.flatnonzero(count_ratio)
    # A line that never failed has no row. Its weights are zero, so any row will do for it.
    row_of_line = np.minimum(np.searchsorted(lines, np.arange(len(count_ratio))), len(lines) - 1)

    def table(line: np.ndarray, month: np.ndarray, weights: np.ndarray | None) -> np.ndarray:
        place = row_of_line[line] * month_count + month - first_month
        sums = np.bincount(place, weights, minlength=len(lines) * month_count)
        return sums.reshape(len(lines), month_count)

    expected = np.zeros((len(lines), month_count))
    for stream, expected_by_cell in zip(streams, expected_by_stream, strict=True):
        cells = stream.cells
        weights = expected_by_cell * count_ratio[stream.lines][cells.unit]
        expected += table(stream.lines[cells.unit], cells.month, weights)
    observed = table(failures.line, month_number(failures.day), weights=None)
    return _MonthlyCounts(lines=lines, observed=observed, expected=expected)


def _clustering(counts: _MonthlyCounts, fleet_size: int) -> tuple[float, np.ndarray]:
    """The clustering that the lines share, and that of each line of the fleet. It is at least 1.

        clustering = Σ(observed − e)² / Σ e·(1 − e/n)

    over lines and months. Sharing out a line's own count n leaves a variance of e·(1 − e/n) in a
    month of which e failures are expected, if they come independently.
    """
    line_counts = counts.observed.sum(axis=1, keepdims=True)
    variance = (counts.expected * (1 - counts.expected / line_counts)).sum(axis=1)
    squares = ((counts.observed - counts.expected) ** 2).sum(axis=1)

    # The lines share one figure, unless a burst on one of them would set it for all.
    dominates = squares > squares.sum() / _BURST_ONE_PART_IN
    beyond_share = squares * variance.sum() > _BURST_FACTOR * variance * squares.sum()
    burst = dominates & beyond_share
    shared = max(float(squares[~burst].sum() / max(variance[~burst].sum(), 1)), 1)

    by_line = np.full(fleet_size, shared, float)
    own = squares[burst] / np.maximum(variance[burst], 1)
    by_line[counts.lines[burst]] = np.maximum(own, shared)
    return shared, by_line


def _year_spread(counts: _MonthlyCounts, storminess: float, span_years: float) -> float:
    """The coefficient of variation between years, beyond what stormy months explain.

        measured variance = Σ((observed − e)² − storminess·e) / Σe²

    over the years, counted back from the last month, of which e failures are expected. It is
    averaged with the assumed variance, and weighs as much as the years spanned less one.
    """
    month_count = counts.expected.shape[1]
    years_ago = np.arange(month_count)[::-1] // YEAR_MONTHS
    expected = np.bincount(years_ago, counts.expected.sum(axis=0))
    observed = np.bincount(years_ago, counts.observed.sum(axis=0))
    excess = ((observed - expected) ** 2 - storminess * expected).sum()
    measured_variance = max(float(excess / (expected**2).sum()), 0)
    freedom = max(span_years - 1, 0)
    return math.sqrt((freedom * measured_variance + _ASSUMED_YEAR_SPREAD**2) / (freedom + 1))
