"""How often each unit fails, given its count, its length, and what its curve expects of it.

A unit's count n is Poisson with the mean z·μ, where μ = A·L^γ·(its exposure) and

    L    is its length over the group's median length, or 1 if that is unknown
    z    is its frailty: a factor of its own, drawn from a gamma law of mean 1 and shape k

The frailty integrates out in closed form, and leaves the log-likelihood

    Σ  n·ln μ + ln Γ(k + n) − ln Γ(k) + k·ln k − (k + n)·ln(k + μ)
"""

import math
from typing import NamedTuple

import numpy as np
from scipy import optimize, special

from lineward.support.floats import TINY

FAILURES_IF_NONE = 0.5
"""A group with no failures gets half of one: it is unlikely to fail, not unable to."""

# Each of these has ln(Σμ / Σn), ln k and γ. The priors are weak and normal: units differ by about
# half of their mean rate, and fail in proportion to their length.
_PRIOR_MEAN = np.array([0.0, 1.5, 1.0])
_PRIOR_SD = np.array([10.0, 2.0, 0.5])
_BOUNDS = ((-5.0, 5.0), (-3.0, 9.0), (0.0, 1.5))


class Frailty(NamedTuple):
    """γ, and each unit's expected failures: before its own count is known, and after."""

    length_power: float
    prior: np.ndarray
    posterior: np.ndarray


def fit_frailty(counts: np.ndarray, exposure: np.ndarray, log_length: np.ndarray) -> Frailty:
    """The arrays are by unit."""

    def means(log_level: float, length_power: float) -> np.ndarray:
        size = np.maximum(exposure, TINY) * np.exp(length_power * log_length)
        return math.exp(log_level) * max(counts.sum(), FAILURES_IF_NONE) * size / size.sum()

    def loss_and_slope(point: np.ndarray) -> tuple[float, np.ndarray]:
        log_level, log_shape, length_power = point
        mean, shape = means(log_level, length_power), math.exp(log_shape)
        frailty = (shape + counts) / (shape + mean)
        by_unit = counts * np.log(mean) - (shape + counts) * np.log(shape + mean)
        by_unit += special.gammaln(shape + counts) - special.gammaln(shape) + shape * log_shape
        surplus = counts - frailty * mean
        by_shape = special.digamma(shape + counts) - special.digamma(shape) + 1 - frailty
        by_shape -= np.log1p(mean / shape)
        by_power = surplus @ (log_length - np.average(log_length, weights=mean))
        slope = np.array([surplus.sum(), shape * by_shape.sum(), by_power])
        scores = (point - _PRIOR_MEAN) / _PRIOR_SD
        return scores @ scores / 2 - by_unit.sum(), scores / _PRIOR_SD - slope

    if not counts.any():
        log_level, _, length_power = _PRIOR_MEAN
        return Frailty(length_power, means(log_level, length_power), means(log_level, length_power))
    log_level, log_shape, length_power = optimize.minimize(
        loss_and_slope, _PRIOR_MEAN, jac=True, method="L-BFGS-B", bounds=_BOUNDS
    ).x
    prior, shape = means(log_level, length_power), math.exp(log_shape)
    return Frailty(float(length_power), prior, prior * (shape + counts) / (shape + prior))
