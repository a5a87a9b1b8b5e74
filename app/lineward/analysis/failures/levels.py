"""How often each line fails, given its own count and what its group expects of it."""

import math
from dataclasses import dataclass

import numpy as np
from scipy import optimize, special

_LEAST_LINES_FOR_SELECTION = 20


@dataclass(frozen=True)
class Levels:
    """Each line's true mean count over its observed time, and the variance of that estimate.

    `selected` is true when the log seems to list only the lines that failed.
    """

    mean: np.ndarray
    variance: np.ndarray
    selected: bool


def credible_levels(
    counts: np.ndarray, expected: np.ndarray, clustering: np.ndarray | float
) -> Levels:
    """Gamma-Poisson shrinkage, which trusts a count less where failures come in clusters."""
    if not counts.any():
        return Levels(expected, 2 * expected**2, False)
    scale, k = _fit(counts, expected, truncated=False)
    selected = False
    failed = counts > 0
    if failed.sum() >= _LEAST_LINES_FOR_SELECTION and failed.mean() > 0.9:
        # A log that never names its quiet lines makes the listed ones look worse than they are.
        fitted = _fit(counts[failed], expected[failed], truncated=True)
        quiet = (1 + fitted[0] * expected[failed] / fitted[1]) ** -fitted[1]
        if (quiet / (1 - quiet)).sum() > 4 * (~failed).sum() + 5:
            (scale, k), selected = fitted, True
    prior = scale * expected
    weight = np.clip((prior / k - (clustering - 1)) / (prior / k + 1), 0, 1)
    mean = prior + weight * (counts - prior)
    group_variance = prior**2 / (1 / (1 / prior + 1 / k)).sum()
    return Levels(mean, weight * clustering * mean + (1 - weight) ** 2 * group_variance, selected)


def _fit(counts: np.ndarray, expected: np.ndarray, *, truncated: bool) -> tuple[float, float]:
    """The factor on `expected` and the gamma shape of a negative binomial, with weak priors."""
    centre = math.log(counts.sum() / expected.sum())

    def loss(point: np.ndarray) -> float:
        mean, k = math.exp(point[0]) * expected, math.exp(point[1])
        quiet = -k * np.log1p(mean / k)
        terms = special.gammaln(k + counts) - special.gammaln(k) + quiet
        terms += counts * np.log(mean / (k + mean))
        if truncated:
            terms -= np.log(-np.expm1(quiet))
        return float((point[1] - 1.5) ** 2 / 8 - terms.sum())

    bounds = [(centre - 2, centre + 2), (-3, 9)]
    best = optimize.minimize(loss, [centre, 1.0], method="L-BFGS-B", bounds=bounds).x
    return math.exp(best[0]), math.exp(best[1])
