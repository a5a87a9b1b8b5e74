"""The season of a group's failures: three yearly harmonics, where they earn their place."""

import numpy as np

from lineward.analysis.failures.clustering import dispersion
from lineward.analysis.failures.months import YEAR_MONTHS

SEASON_DAYS = 300
"""Records shorter than this show too little of the year to fit a season, or to test wear."""
FEW_DAYS = 90
"""Records shorter than this give no yearly figure, only a wide range."""
_LEAST_FAILURES = 20
_HARMONICS = 3
_PRIOR_SD = np.array([1, 1, 0.5, 0.5, 0.3, 0.3])
"""Of each harmonic's cosine and sine. The quicker a harmonic, the smaller."""
_LEVEL_SD = 3.0
"""Of the logarithm of the level and, from two years on, of its change from end to end."""
_LEAST_GAIN = 4
"""The rise in the log posterior, in multiples of the clustering, that a season must bring."""
_NEWTON_STEPS = 12
_LONGEST_STEP = 1.0


def _harmonics() -> np.ndarray:
    """By month from January, each harmonic's cosine and sine in mid-month."""
    mid_month_angles = (np.arange(YEAR_MONTHS) + 0.5) * 2 * np.pi / YEAR_MONTHS
    angles = np.outer(mid_month_angles, np.arange(1, _HARMONICS + 1))
    return np.stack([np.cos(angles), np.sin(angles)], axis=2).reshape(YEAR_MONTHS, -1)


def fit_season(
    observed: np.ndarray,
    expected: np.ndarray,
    first_month: int,
    span_days: float,
    least_gain: float = _LEAST_GAIN,
) -> np.ndarray:
    """A factor for each month from January, with a mean of one.

    The arguments are by month of the records: the failures, and what they would be with no season.
    """
    if span_days < SEASON_DAYS or observed.sum() < _LEAST_FAILURES:
        return np.ones(YEAR_MONTHS)
    months = np.flatnonzero(expected > 0)
    observed, expected = observed[months], expected[months] * observed.sum() / expected.sum()
    level_terms = [np.ones(len(months))]
    if len(months) >= 2 * YEAR_MONTHS:
        level_terms.append(months / months[-1] - 0.5)
    level_sd = np.full(len(level_terms), _LEVEL_SD)
    terms = np.column_stack([_harmonics()[(first_month + months) % YEAR_MONTHS], *level_terms])

    _, without = _regression(observed, expected, np.column_stack(level_terms), level_sd)
    weights, with_season = _regression(observed, expected, terms, np.append(_PRIOR_SD, level_sd))
    clustering = dispersion(observed, expected * np.exp(terms @ weights), len(weights)).ratio
    if with_season - without <= least_gain * max(clustering, 1):
        return np.ones(YEAR_MONTHS)
    factors = np.exp(_harmonics() @ weights[: len(_PRIOR_SD)])
    return factors / factors.mean()


def _regression(
    observed: np.ndarray, expected: np.ndarray, terms: np.ndarray, prior_sd: np.ndarray
) -> tuple[np.ndarray, float]:
    """Poisson regression, by Newton's method: the terms' weights, and the log posterior."""
    weights = np.zeros(len(prior_sd))
    for _ in range(_NEWTON_STEPS):
        mean = expected * np.exp(terms @ weights)
        slope = (observed - mean) @ terms - weights / prior_sd**2
        step = np.linalg.solve((terms.T * mean) @ terms + np.diag(prior_sd**-2), slope)
        weights += step / max(np.abs(step).max() / _LONGEST_STEP, 1)
    log_factor = terms @ weights
    value = observed @ log_factor - expected @ np.exp(log_factor)
    return weights, float(value - ((weights / prior_sd) ** 2).sum() / 2)
