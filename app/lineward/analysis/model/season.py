"""The season of each family of causes: yearly harmonics, as far as the evidence bears them out.

A family may have no season, that of all failures together, or one of its own about that. The three
are averaged by their evidence, so no count of days or of failures switches a season on. A month
that the log has not seen follows from its neighbours.
"""

import numpy as np
from scipy import special

from lineward.analysis.failures.months import YEAR_MONTHS, month_start

_ORDERS = np.arange(1, 7)
_ANGLES = np.outer(np.arange(YEAR_MONTHS) + 0.5, _ORDERS) * 2 * np.pi / YEAR_MONTHS
_HARMONICS = np.hstack([np.cos(_ANGLES), np.sin(_ANGLES)]) * np.tile(_ORDERS**-1.3, 2)
"""By month from January, each harmonic's cosine and sine. The quicker a harmonic, the smaller."""
_ODDS_BY_SIZE = {0.25: 0.1, 0.8: 0.05, 2.5: 0.02}
"""The prior odds of a mild, a strong and an extreme season, against none."""
_ODDS_OF_COMMON, _ODDS_OF_OWN = 0.1, 0.03
"""A family's odds of having the common season, and the factor on those of departing from it."""
_LEAST_CHANCE, _FULL_CHANCE = 0.85, 0.98
"""A season fades in between these chances, since jobs would wait even for a faint one."""
_LEVEL_SD = 3.0
_USUAL_CLUSTERING, _USUAL_CLUSTERING_MONTHS = 1.5, 2
_NEWTON_STEPS, _LONGEST_STEP, _SETTLED_STEP = 25, 1.0, 1e-4
_MONTH_DAYS = np.diff(month_start(np.arange(YEAR_MONTHS + 1)))


def fit_seasons(
    observed: np.ndarray,
    expected: np.ndarray,
    days: np.ndarray,
    months: np.ndarray,
    eras: np.ndarray,
) -> np.ndarray:
    """Return a factor by family and month from January, with a mean of one over the year.

    `observed` is by family and by one of the `months` of the records. `expected` is in proportion
    to the failures with no season, and `days` were observed. Each of the `eras` of coding has a
    level of its own.
    """
    seen_days = np.bincount(months % YEAR_MONTHS, days, YEAR_MONTHS)
    seen = expected > 0
    observed, expected, months, eras = observed[:, seen], expected[seen], months[seen], eras[seen]
    levels = np.column_stack([np.ones(len(months)), eras[:, None] == np.unique(eras)[1:]])
    # Within one year a trend cannot be told from the season, so it fades in over the second.
    span_years = np.ptp(months) / YEAR_MONTHS
    along = (months - months.mean()) / YEAR_MONTHS / max(span_years, 1)
    levels = np.column_stack([levels, along * np.clip(span_years - 1, 0, 1)])
    month = months % YEAR_MONTHS

    flat = np.zeros(YEAR_MONTHS)
    candidates = [(flat, size, odds) for size, odds in _ODDS_BY_SIZE.items()]
    common = _log_season(observed.sum(axis=0), expected, month, levels, candidates)
    candidates = [(common, 0.0, _ODDS_OF_COMMON)]
    candidates += [(common, size, odds * _ODDS_OF_OWN) for size, odds in _ODDS_BY_SIZE.items()]
    logs = [_log_season(counts, expected, month, levels, candidates) for counts in observed]
    factors = np.exp(logs @ _from_neighbours(np.minimum(seen_days / _MONTH_DAYS, 1)).T)
    return factors / np.average(factors, axis=1, weights=_MONTH_DAYS)[:, None]


def _from_neighbours(seen_share: np.ndarray) -> np.ndarray:
    """Return the matrix that joins the months that were seen by straight lines across the rest."""
    same = np.eye(YEAR_MONTHS)
    neighbours = (np.roll(same, 1, axis=0) + np.roll(same, -1, axis=0)) / 2
    return np.linalg.solve(same - (1 - seen_share)[:, None] * neighbours, np.diag(seen_share))


def _log_season(
    observed: np.ndarray,
    expected: np.ndarray,
    month: np.ndarray,
    levels: np.ndarray,
    candidates: list[tuple[np.ndarray, float, float]],
) -> np.ndarray:
    """Weigh no season against the candidates: each a base, a size of harmonics, and odds."""
    flat = np.zeros(YEAR_MONTHS)
    if not observed.any():
        return flat

    def fit(base: np.ndarray, size: float, counts: np.ndarray) -> tuple[np.ndarray, "_Fit"]:
        terms = np.column_stack([size * _HARMONICS[month], _LEVEL_SD * levels])
        found = _Fit(counts, expected * np.exp(base[month]), terms)
        return base + size * _HARMONICS @ found.weights[: _HARMONICS.shape[1]], found

    clustering = fit(candidates[0][0], 1.0, observed)[1].clustering
    logs, evidence = [], []
    for base, size, odds in [(flat, 0.0, 1.0), *candidates]:
        log_season, found = fit(base, size, observed / clustering)
        logs.append(log_season)
        evidence.append(found.log_evidence + np.log(odds))
    seasonal = 1 - special.softmax(evidence)[0]
    weight = np.interp(seasonal, [_LEAST_CHANCE, _FULL_CHANCE], [0, 1])
    return weight * special.softmax(evidence[1:]) @ logs[1:]


class _Fit:
    """Poisson regression by Newton's method, with a standard normal prior on each term's weight."""

    def __init__(self, observed: np.ndarray, expected: np.ndarray, terms: np.ndarray) -> None:
        expected = expected * observed.sum() / expected.sum()
        self.weights = weights = np.zeros(terms.shape[1])
        for _ in range(_NEWTON_STEPS):
            mean = expected * np.exp(terms @ weights)
            information = (terms.T * mean) @ terms + np.eye(len(weights))
            step = np.linalg.solve(information, (observed - mean) @ terms - weights)
            if (length := np.abs(terms @ step).max()) < _SETTLED_STEP:
                break
            weights += step / max(length / _LONGEST_STEP, 1)
        self.log_evidence = (
            observed @ np.log(mean)
            - mean.sum()
            - (weights @ weights + np.linalg.slogdet(information)[1]) / 2
        )
        freedom = len(observed) - len(weights) + np.trace(np.linalg.inv(information))
        squares = ((observed - mean) ** 2).sum() / mean.mean()
        usual = _USUAL_CLUSTERING * _USUAL_CLUSTERING_MONTHS
        self.clustering = max((squares + usual) / (freedom + _USUAL_CLUSTERING_MONTHS), 1)
