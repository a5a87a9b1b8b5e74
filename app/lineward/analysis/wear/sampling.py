"""A posterior as a weighted sample, and the evidence for its model, by importance sampling.

The prior is standard normal in every parameter. The first round of points is drawn from it, and
each later round from a normal law that is fitted to where the weight lies so far. A point weighs

    prior · likelihood / (the mean of all the rounds' densities there)

and the mean weight is the evidence: the likelihood, averaged over the prior. This is the method of
Cornuet, Marin, Mira and Robert, "Adaptive multiple importance sampling" (2012). The points come
from an evenly spread sequence and not from chance, so the same log always gives the same answer.
"""

from collections.abc import Callable
from dataclasses import dataclass

import numpy as np
from scipy import special

_WIDENING = 1.25
"""Each round is drawn this much wider than the weight seems to lie, so that it finds the tails."""
_LEAST_POINTS_TO_FIT = 10
"""Where fewer points hold the weight, it is evened out until so many do: the next round then closes
in by a safe step, and not on one lucky point."""
_EVENING_POWERS = np.geomspace(1, 1e-5, 60)
_LEAST_VARIANCE = 1e-6
_PRIMES = (2, 3, 5, 7)


def even_scores(first: int, count: int, dimensions: int) -> np.ndarray:
    """Return standard normal points from Halton's sequence: a row for each dimension."""
    rows = []
    for prime in _PRIMES[:dimensions]:
        number = np.arange(first, first + count) + 1
        share, digit_worth = np.zeros(count), 1.0
        while number.any():
            digit_worth /= prime
            number, digit = np.divmod(number, prime)
            share += digit * digit_worth
        rows.append(special.ndtri(share))
    return np.array(rows)


@dataclass(frozen=True)
class PosteriorSample:
    """`scores` has a row for each parameter and a column for each point. The weights add to 1."""

    scores: np.ndarray
    weights: np.ndarray
    log_evidence: float

    @property
    def effective_points(self) -> float:
        """Return how many points of equal weight would say as much."""
        return float(1 / (self.weights**2).sum())

    def median(self) -> np.ndarray:
        """Return the median of each parameter, as one point."""
        return np.array([quantiles(row, self.weights, [0.5]) for row in self.scores])


def quantiles(values: np.ndarray, weights: np.ndarray, shares: list[float]) -> list[float]:
    order = np.argsort(values)
    below = np.cumsum(weights[order]) - weights[order] / 2
    return np.interp(np.multiply(shares, weights.sum()), below, values[order]).tolist()


class Sampler:
    """Draws rounds of so many points. `log_likelihood` takes scores, and gives a value by point."""

    def __init__(
        self, log_likelihood: Callable[[np.ndarray], np.ndarray], dimensions: int, points: int
    ) -> None:
        self._log_likelihood = log_likelihood
        self._points = points
        self._scores = np.zeros((dimensions, 0))
        self._values = np.zeros(0)
        # Each round's mean, and the lower triangular root of its covariance.
        self._rounds: list[tuple[np.ndarray, np.ndarray]] = []

    def draw(self) -> PosteriorSample:
        """Add one round, and give all that has been drawn."""
        dimensions, drawn = self._scores.shape
        mean, root = self._next_law() if drawn else (np.zeros((dimensions, 1)), np.eye(dimensions))
        scores = mean + root @ even_scores(drawn, self._points, dimensions)
        self._rounds.append((mean, root))
        self._scores = np.hstack([self._scores, scores])
        self._values = np.append(self._values, self._log_likelihood(scores))
        log_weights = self._log_prior_over_density() + self._values
        total = np.logaddexp.reduce(log_weights)
        return PosteriorSample(
            self._scores, np.exp(log_weights - total), total - np.log(len(log_weights))
        )

    def _log_prior_over_density(self) -> np.ndarray:
        log_densities = []
        for mean, root in self._rounds:
            standard = np.linalg.solve(root, self._scores - mean)
            log_densities.append(-(standard**2).sum(axis=0) / 2 - np.log(np.diag(root)).sum())
        log_density = np.logaddexp.reduce(log_densities) - np.log(len(self._rounds))
        return -(self._scores**2).sum(axis=0) / 2 - log_density

    def _next_law(self) -> tuple[np.ndarray, np.ndarray]:
        log_weights = self._log_prior_over_density() + self._values
        evened = special.softmax(np.outer(_EVENING_POWERS, log_weights), axis=1)
        is_even_enough = 1 / (evened**2).sum(axis=1) >= _LEAST_POINTS_TO_FIT
        weights = evened[is_even_enough.argmax() if is_even_enough.any() else -1]
        mean = (self._scores @ weights)[:, None]
        offsets = self._scores - mean
        covariance = (offsets * weights) @ offsets.T + _LEAST_VARIANCE * np.eye(len(mean))
        return mean, _WIDENING * np.linalg.cholesky(covariance)
