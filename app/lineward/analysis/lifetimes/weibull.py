"""Maximum-likelihood Weibull fits, with right censoring, late entry and bounds."""

import math
from dataclasses import dataclass

import numpy as np
from numpy.typing import ArrayLike

from lineward.support.errors import NoEstimateError

Z_95 = 1.959963984540054
_SHAPES = (1e-3, 1e7)


@dataclass(frozen=True)
class WeibullFit:
    """R(t) = exp(−(t/scale)^shape). Bounds are 95% log-Wald.

    `covariance` holds var(ln shape), cov(ln shape, ln scale) and var(ln scale).
    """

    shape: float
    scale: float
    log_likelihood: float
    covariance: tuple[float, float, float]

    @property
    def shape_bounds(self) -> tuple[float, float]:
        return _wald(self.shape, self.covariance[0])

    @property
    def scale_bounds(self) -> tuple[float, float]:
        return _wald(self.scale, self.covariance[2])

    def exposure(self, times: np.ndarray) -> np.ndarray:
        """The cumulative hazard."""
        return np.exp(np.minimum(self.shape * np.log(np.maximum(times / self.scale, 1e-300)), 600))

    def exposure_bounds(self, times: np.ndarray) -> tuple[np.ndarray, np.ndarray]:
        """Pointwise 95% bounds on the cumulative hazard."""
        shape_var, both, scale_var = self.covariance
        log = self.shape * np.log(times / self.scale)
        variance = log**2 * shape_var - 2 * log * self.shape * both + self.shape**2 * scale_var
        spread = Z_95 * np.sqrt(np.maximum(variance, 0))
        return np.exp(np.minimum(log - spread, 600)), np.exp(np.minimum(log + spread, 600))


def _wald(value: float, log_variance: float) -> tuple[float, float]:
    factor = math.exp(min(Z_95 * math.sqrt(log_variance), 600))
    return value / factor, value * factor


class _Profile:
    """The likelihood with the scale solved out, on times divided by the longest."""

    def __init__(self, times: ArrayLike, failed: ArrayLike | None, entry: ArrayLike | None) -> None:
        times = np.asarray(times, float)
        if not times.size or not (times.min() > 0 and math.isfinite(longest := times.max())):
            raise NoEstimateError(
                "A fit needs times that are all above zero. Correct or leave out the others."
            )
        self.log_longest = math.log(longest)
        self.logs = np.log(times)
        self.logs -= self.log_longest
        self.failed_logs = self.logs if failed is None else self.logs[np.asarray(failed, bool)]
        self.failures = len(self.failed_logs)
        if not self.failures:
            raise NoEstimateError("Nothing has failed yet, so there is no life to fit.")
        self.mean = float(self.failed_logs.sum()) / self.failures
        if self.mean > -1e-9:
            raise NoEstimateError(
                "Every failure came at the same, longest time, so their spread cannot be "
                "estimated. More failures are needed."
            )
        self.signs = None
        if entry is not None and (seen := np.asarray(entry, float)).any():
            if not ((seen >= 0) & (seen < times)).all():
                raise NoEstimateError("A unit must be first seen before its time ends.")
            late = np.log(seen[seen > 0]) - self.log_longest
            self.signs = np.r_[np.ones(len(times)), -np.ones(len(late))]
            self.logs = np.concatenate([self.logs, late])
        self._work = np.empty_like(self.logs)

    def moments(self, shape: float) -> tuple[float, float, float]:
        """The total of t^shape, and the mean and variance of ln t under those weights."""
        work = np.exp(np.multiply(self.logs, shape, out=self._work), out=self._work)
        if self.signs is not None:
            work *= self.signs
        total = float(work.sum())
        work *= self.logs
        mean = float(work.sum()) / total
        work *= self.logs
        return total, mean, float(work.sum()) / total - mean * mean

    def log_likelihood(self, shape: float, total: float) -> float:
        per_failure = math.log(shape * self.failures / total) + (shape - 1) * self.mean
        return self.failures * (per_failure - 1 - self.log_longest)


def fit(
    times: ArrayLike, failed: ArrayLike | None = None, entry: ArrayLike | None = None
) -> WeibullFit:
    """Fit `times`. Where `failed` is false a time is still running; `entry` is when first seen."""
    profile = _Profile(times, failed, entry)
    low, high = _SHAPES
    spread = float(profile.failed_logs[:: 1 + profile.failures // 2000].std())
    shape = min(1.2825 / spread, -20 / profile.mean) if spread else -1 / profile.mean
    shape = min(max(shape, 2 * low), high / 2)
    for _ in range(100):
        total, mean, variance = profile.moments(shape)
        score, information = 1 / shape + profile.mean - mean, 1 / shape**2 + variance
        step = score / (information * shape) if information > 0 else math.copysign(1, score)
        if abs(step) < 1e-5:
            break
        low, high = (shape, high) if score > 0 else (low, shape)
        shape *= math.exp(max(-2, min(step, 2)))
        if not low < shape < high:
            shape = math.sqrt(low * high)
    else:
        raise NoEstimateError("These times fit no Weibull law. More failures are needed.")
    # The last Newton step is so small that a series carries the sums across it.
    total *= math.exp(mean * shape * step + variance * (shape * step) ** 2 / 2)
    shape *= 1 + step
    log_scale = math.log(total / profile.failures) / shape
    if abs(log_scale + profile.log_longest) > 600:
        raise NoEstimateError("These times fit no Weibull law. More failures are needed.")
    shape_var = 1 / (profile.failures * information * shape**2)
    slope = mean - log_scale
    scale_var = 1 / (profile.failures * shape**2) + slope**2 * shape_var
    return WeibullFit(
        shape,
        math.exp(log_scale + profile.log_longest),
        profile.log_likelihood(shape, total),
        (shape_var, slope * shape_var, scale_var),
    )


def likelihood_ratio_bounds(
    times: ArrayLike, failed: ArrayLike | None = None, entry: ArrayLike | None = None
) -> tuple[float, float]:
    """95% likelihood-ratio bounds on the shape, which hold better than Wald's on few failures."""
    from scipy.optimize import brentq

    best, profile = fit(times, failed, entry), _Profile(times, failed, entry)

    def excess(shape: float) -> float:
        drop = best.log_likelihood - profile.log_likelihood(shape, profile.moments(shape)[0])
        return drop - Z_95**2 / 2

    low, high = (
        brentq(excess, best.shape, far) if excess(far) > 0 else far
        for far in (best.shape * 1e-4, best.shape * 1e3)
    )
    return low, high
