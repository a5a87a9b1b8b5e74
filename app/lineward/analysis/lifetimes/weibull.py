"""Maximum-likelihood Weibull fits, with right censoring, late entry and bounds.

    R(t) = exp(−(t/η)^β)

    β  the shape: above 1, the hazard rises with age
    η  the scale, in the unit of the times

With n failures, and S(β) = Σ time^β − Σ entry^β over the whole sample, the likeliest scale for a
given shape is (S/n)^(1/β). That leaves a likelihood in the shape alone, called its profile:

    ln L(β) = n·[ln(β·n/S) + (β − 1)·(mean of ln t over the failures) − 1]

The model and both kinds of bound are the textbook ones.
"""

import math
from dataclasses import dataclass
from typing import NamedTuple

import numpy as np
from numpy.typing import ArrayLike

from lineward.support.errors import NoEstimateError
from lineward.support.floats import TINY

Z_95 = 1.959963984540054
"""95% of a normal law lies within this many standard deviations of its mean."""

_LARGEST_EXPONENT = 600
"""Keeps an exponential finite: a float overflows at exp(709.8)."""
_LEAST_LOG_GAP = 1e-9
"""Failures whose mean ln t is closer to that of the longest time differ only by rounding error."""

# The first guess of the shape.
_LOG_TIME_SD_AT_SHAPE_ONE = 1.2825
"""π/√6. Under a Weibull law, the standard deviation of ln t is this over the shape."""
_MOST_FAILURES_FOR_GUESS = 2000
"""A larger sample is thinned, since a guess need not be exact."""
_LARGEST_GUESS_EXPONENT = 20
"""The guess leaves a typical failure's t^β at least exp(−20) of the longest time's."""

# Newton's search for the shape. Its steps are in ln β.
_LEAST_SHAPE = 1e-3
_GREATEST_SHAPE = 1e7
_LONGEST_STEP = 2
_SETTLED_STEP = 1e-5
"""Newton's method squares its error, so taking this last step leaves one of about 1e-10."""
_MOST_STEPS = 100

# How far the likelihood-ratio bounds are sought, as multiples of the fitted shape.
_LOWEST_BOUND_FACTOR = 1e-4
_HIGHEST_BOUND_FACTOR = 1e3

_NO_LAW = "These times fit no Weibull law. More failures are needed."


class Covariance(NamedTuple):
    """The variances of ln shape and ln scale, and the covariance between them."""

    log_shape: float
    between: float
    log_scale: float


@dataclass(frozen=True)
class WeibullFit:
    """R(t) = exp(−(t/scale)^shape). Bounds are 95% log-Wald: normal on a logarithmic scale."""

    shape: float
    scale: float
    log_likelihood: float
    covariance: Covariance

    @property
    def shape_bounds(self) -> tuple[float, float]:
        return _wald_bounds(self.shape, self.covariance.log_shape)

    @property
    def scale_bounds(self) -> tuple[float, float]:
        return _wald_bounds(self.scale, self.covariance.log_scale)

    def cumulative_hazard(self, times: np.ndarray) -> np.ndarray:
        """Return the cumulative hazard, H = (t/scale)^shape."""
        return _finite_exp(self.shape * np.log(np.maximum(times / self.scale, TINY)))

    def cumulative_hazard_bounds(self, times: np.ndarray) -> tuple[np.ndarray, np.ndarray]:
        """Return pointwise 95% bounds on the cumulative hazard.

        The variance of ln H follows from its slopes: ln H in ln shape, and −shape in ln scale.
        """
        log_cumulative_hazard = self.shape * np.log(times / self.scale)
        variance = (
            log_cumulative_hazard**2 * self.covariance.log_shape
            - 2 * log_cumulative_hazard * self.shape * self.covariance.between
            + self.shape**2 * self.covariance.log_scale
        )
        margin = Z_95 * np.sqrt(np.maximum(variance, 0))
        return _finite_exp(log_cumulative_hazard - margin), _finite_exp(
            log_cumulative_hazard + margin
        )


def _finite_exp(exponents: np.ndarray) -> np.ndarray:
    return np.exp(np.minimum(exponents, _LARGEST_EXPONENT))


def _wald_bounds(value: float, variance_of_log: float) -> tuple[float, float]:
    factor = math.exp(min(Z_95 * math.sqrt(variance_of_log), _LARGEST_EXPONENT))
    return value / factor, value * factor


class _Sums(NamedTuple):
    """S(β), and the mean and the variance of ln t with the terms of S as weights.

    The latter two are also the first and second derivatives of ln S in β.
    """

    total: float
    mean_log: float
    variance_of_log: float


class _Profile:
    """The likelihood with the scale solved out.

    Times are divided by the longest, so that no power of them overflows. Every logarithm here but
    `log_longest` is of such a share.
    """

    def __init__(self, times: ArrayLike, failed: ArrayLike | None, entry: ArrayLike | None) -> None:
        times = np.asarray(times, float)
        self.log_longest = math.log(_checked_longest(times))
        self.log_times = np.log(times)
        self.log_times -= self.log_longest

        self.log_failure_times = self.log_times
        if failed is not None:
            self.log_failure_times = self.log_times[np.asarray(failed, bool)]
        self.failure_count = len(self.log_failure_times)
        if not self.failure_count:
            raise NoEstimateError("Nothing has failed yet, so there is no life to fit.")
        self.mean_log_failure_time = float(self.log_failure_times.sum()) / self.failure_count
        if self.mean_log_failure_time > -_LEAST_LOG_GAP:
            raise NoEstimateError(
                "Every failure came at the same, longest time, so their spread cannot be "
                "estimated. More failures are needed."
            )

        # Late entries join the times, as terms that S subtracts.
        self.signs: np.ndarray | None = None
        late_entries = _checked_late_entries(entry, times)
        if len(late_entries):
            self.signs = np.concatenate([np.ones(len(times)), -np.ones(len(late_entries))])
            log_entries = np.log(late_entries) - self.log_longest
            self.log_times = np.concatenate([self.log_times, log_entries])
        self._terms = np.empty_like(self.log_times)

    def sums(self, shape: float) -> _Sums:
        """Compute the sums. For speed, one array holds t^β, then t^β·ln t, then t^β·(ln t)²."""
        terms = self._terms
        np.multiply(self.log_times, shape, out=terms)
        np.exp(terms, out=terms)
        if self.signs is not None:
            terms *= self.signs
        total = float(terms.sum())
        terms *= self.log_times
        mean_log = float(terms.sum()) / total
        terms *= self.log_times
        mean_square_log = float(terms.sum()) / total
        return _Sums(total, mean_log, mean_square_log - mean_log * mean_log)

    def log_likelihood(self, shape: float, total: float) -> float:
        """Return ln L of the times in their own unit, where `total` is S at this shape."""
        mean_log_hazard = (
            math.log(shape * self.failure_count / total) + (shape - 1) * self.mean_log_failure_time
        )
        return self.failure_count * (mean_log_hazard - 1 - self.log_longest)


def _checked_longest(times: np.ndarray) -> float:
    if times.size and times.min() > 0:
        longest = times.max()
        if math.isfinite(longest):
            return longest
    raise NoEstimateError(
        "A fit needs times that are all above zero. Correct or leave out the others."
    )


def _checked_late_entries(entry: ArrayLike | None, times: np.ndarray) -> np.ndarray:
    """Return the entries that are above zero."""
    if entry is None:
        return np.zeros(0)
    entry = np.asarray(entry, float)
    if not entry.any():
        return np.zeros(0)
    if not ((entry >= 0) & (entry < times)).all():
        raise NoEstimateError("A unit must be first seen before its time ends.")
    return entry[entry > 0]


class _Peak(NamedTuple):
    """The likeliest shape, the sums there, and the curvature of −ln L in β for each failure."""

    shape: float
    sums: _Sums
    information: float


def fit(
    times: ArrayLike, failed: ArrayLike | None = None, entry: ArrayLike | None = None
) -> WeibullFit:
    """Fit `times`. Where `failed` is false a time is still running; `entry` is when first seen."""
    profile = _Profile(times, failed, entry)
    peak = _find_peak(profile)
    log_relative_scale = math.log(peak.sums.total / profile.failure_count) / peak.shape
    log_scale = log_relative_scale + profile.log_longest
    if abs(log_scale) > _LARGEST_EXPONENT:
        raise NoEstimateError(_NO_LAW)
    return WeibullFit(
        shape=peak.shape,
        scale=math.exp(log_scale),
        log_likelihood=profile.log_likelihood(peak.shape, peak.sums.total),
        covariance=_covariance(peak, log_relative_scale, profile.failure_count),
    )


def _first_guess(profile: _Profile) -> float:
    """Guess the shape from the scatter of the failures, well inside the range searched."""
    stride = 1 + profile.failure_count // _MOST_FAILURES_FOR_GUESS
    log_time_sd = float(profile.log_failure_times[::stride].std())
    log_gap_to_longest = -profile.mean_log_failure_time
    if log_time_sd:
        from_scatter = _LOG_TIME_SD_AT_SHAPE_ONE / log_time_sd
        shape = min(from_scatter, _LARGEST_GUESS_EXPONENT / log_gap_to_longest)
    else:
        shape = 1 / log_gap_to_longest
    return min(max(shape, 2 * _LEAST_SHAPE), _GREATEST_SHAPE / 2)


def _find_peak(profile: _Profile) -> _Peak:
    """Run Newton's method on the profile's slope, inside a bracket that closes on the peak."""
    low, high = _LEAST_SHAPE, _GREATEST_SHAPE
    shape = _first_guess(profile)
    for _ in range(_MOST_STEPS):
        sums = profile.sums(shape)
        slope = 1 / shape + profile.mean_log_failure_time - sums.mean_log
        information = 1 / shape**2 + sums.variance_of_log
        # Where the profile curves the wrong way, Newton's step would lead downhill.
        step = slope / (information * shape) if information > 0 else math.copysign(1, slope)
        if abs(step) < _SETTLED_STEP:
            return _after_last_step(_Peak(shape, sums, information), step)
        if slope > 0:
            low = shape
        else:
            high = shape
        shape *= math.exp(max(-_LONGEST_STEP, min(step, _LONGEST_STEP)))
        if not low < shape < high:
            shape = math.sqrt(low * high)
    raise NoEstimateError(_NO_LAW)


def _after_last_step(near_peak: _Peak, step: float) -> _Peak:
    """Take the last step, so small that a series carries S across it and the rest can stay."""
    shape, sums, information = near_peak
    log_growth = sums.mean_log * shape * step + sums.variance_of_log * (shape * step) ** 2 / 2
    total = sums.total * math.exp(log_growth)
    return _Peak(shape * (1 + step), _Sums(total, sums.mean_log, sums.variance_of_log), information)


def _covariance(peak: _Peak, log_relative_scale: float, failure_count: int) -> Covariance:
    """Return the inverse of the likelihood's curvature in ln β and ln η.

    With the shape known, ln η would have the variance 1/(n·β²). It also inherits the shape's, by
    how far the likeliest ln η moves for each unit of ln β.
    """
    log_shape_variance = 1 / (failure_count * peak.information * peak.shape**2)
    variance_at_known_shape = 1 / (failure_count * peak.shape**2)
    scale_per_shape = peak.sums.mean_log - log_relative_scale
    return Covariance(
        log_shape=log_shape_variance,
        between=scale_per_shape * log_shape_variance,
        log_scale=variance_at_known_shape + scale_per_shape**2 * log_shape_variance,
    )


def likelihood_ratio_bounds(
    times: ArrayLike, failed: ArrayLike | None = None, entry: ArrayLike | None = None
) -> tuple[float, float]:
    """Return 95% likelihood-ratio bounds on the shape, which beat Wald's on few failures.

    They are where the profile has fallen `Z_95`²/2 below its peak, or else the farthest sought.
    """
    from scipy.optimize import brentq

    best_fit = fit(times, failed, entry)
    profile = _Profile(times, failed, entry)

    def excess_fall(shape: float) -> float:
        fall = best_fit.log_likelihood - profile.log_likelihood(shape, profile.sums(shape).total)
        return fall - Z_95**2 / 2

    def bound_towards(farthest_shape: float) -> float:
        if excess_fall(farthest_shape) > 0:
            return brentq(excess_fall, best_fit.shape, farthest_shape)
        return farthest_shape

    return (
        bound_towards(best_fit.shape * _LOWEST_BOUND_FACTOR),
        bound_towards(best_fit.shape * _HIGHEST_BOUND_FACTOR),
    )
