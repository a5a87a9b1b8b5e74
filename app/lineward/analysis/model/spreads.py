"""How far a group's record strays from its fit: on one line, in a month, a year and a storm.

These set the width of the intervals: see "Forecasts" in docs/methods.md.
"""

import math
from typing import NamedTuple

import numpy as np

from lineward.analysis.failures.clustering import dispersion
from lineward.analysis.failures.history import Events
from lineward.analysis.failures.months import YEAR_MONTHS
from lineward.support.clock import YEAR_DAYS
from lineward.support.floats import TINY

# Years are taken to differ by ±10% until the log shows more. That weighs as much as one year.
_ASSUMED_YEAR_SPREAD = 0.1
# A line's clustering is left out if it has over a third of the group's squared errors, and they
# are over four times what its share of the Poisson variance would give.
_BURST_ONE_PART_IN = 3
_BURST_FACTOR = 4


class Spreads(NamedTuple):
    """The first two are a monthly count's variance over its mean: a line's, and the group's.

    The rest are coefficients of variation: between `years`, beyond what stormy months explain, and
    of the estimates of the group's `minutes` in a failure and of all that its `storms` bring.
    """

    clustering: float = 1.0
    storminess: float = 1.0
    years: float = _ASSUMED_YEAR_SPREAD
    minutes: float = 0.0
    storms: float = 0.0


def measure_spreads(
    observed: np.ndarray, expected: np.ndarray, failures: Events, storm: np.ndarray
) -> Spreads:
    """Measure the spreads. `observed` and `expected` are by line and month, `storm` by failure."""
    if not len(failures):
        return Spreads()
    failed = observed.any(axis=1)
    observed, expected = observed[failed], expected[failed]
    expected = expected * (observed.sum(axis=1) / expected.sum(axis=1))[:, None]
    clustering = _clustering(observed, expected)
    observed, expected = observed.sum(axis=0), expected.sum(axis=0)
    storminess = max(dispersion(observed, expected, fitted=1).ratio, clustering)
    years = _year_spread(observed, expected, storminess, np.ptp(failures.day) / YEAR_DAYS)
    return Spreads(clustering, storminess, years, storms=_storm_spread(failures[storm]))


def _clustering(observed: np.ndarray, expected: np.ndarray) -> float:
    """Return Σ(observed − e)² / Σ e·(1 − e/n) over lines and months, and at least 1.

    Sharing out a line's own count n leaves a variance of e·(1 − e/n) in a month of which e failures
    are expected, if they come independently.
    """
    variance = (expected * (1 - expected / observed.sum(axis=1, keepdims=True))).sum(axis=1)
    squares = ((observed - expected) ** 2).sum(axis=1)
    dominates = squares > squares.sum() / _BURST_ONE_PART_IN
    burst = dominates & (squares * variance.sum() > _BURST_FACTOR * variance * squares.sum())
    return max(float(squares[~burst].sum() / max(variance[~burst].sum(), 1)), 1)


def _year_spread(
    observed: np.ndarray, expected: np.ndarray, storminess: float, span_years: float
) -> float:
    """Estimate the spread of years from the variance Σ((observed − e)² − storminess·e) / Σe².

    They are counted back from the last month, and e failures are expected of each. It is averaged
    with the assumed variance, and weighs as much as the years spanned less one.
    """
    years_ago = np.arange(len(expected))[::-1] // YEAR_MONTHS
    observed, expected = np.bincount(years_ago, observed), np.bincount(years_ago, expected)
    excess = ((observed - expected) ** 2 - storminess * expected).sum()
    measured_variance = max(float(excess / (expected**2).sum()), 0)
    freedom = max(span_years - 1, 0)
    return math.sqrt((freedom * measured_variance + _ASSUMED_YEAR_SPREAD**2) / (freedom + 1))


def _storm_spread(failures: Events) -> float:
    """Return √Σx² / Σx over the storms, where x is what one brought. Days in a row are one storm.

    A storm is one piece of evidence, however many records it leaves. A few storms seldom include a
    very great one, so the greatest counts twice in the squares.
    """
    days, day = np.unique(np.floor(failures.day), return_inverse=True)
    storm = np.cumsum(np.diff(days, prepend=-np.inf) > 1)[day]
    minutes = np.nan_to_num(failures.customer_minutes)
    sizes = np.bincount(storm, minutes if minutes.any() else None)
    return float(np.hypot(np.linalg.norm(sizes), sizes.max(initial=0)) / max(sizes.sum(), TINY))
