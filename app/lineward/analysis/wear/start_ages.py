"""How old each unit was when its records began, where no date says.

An old unit and a frail one both fail often, but renewals bring only the old one down to the level
of the rest. With one age for all, the old would be taken for frail, and renewed too often for ever.
The ages are drawn from a gamma law, which is fitted to the group along with the frailty.
"""

import math
from functools import partial

import numpy as np
from scipy import optimize, special

from lineward.analysis.wear import likelihood as lk
from lineward.analysis.wear.likelihood import Likelihood

_STEPS = np.linspace(0, 6, 41)
"""The edges of the cells of age, on the scale of `AGE`: from new to a hundred years."""
_PRIOR_LOG_SHAPE, _PRIOR_LOG_SHAPE_SD = math.log(3), 1.5


def own_ages(model: Likelihood, point: np.ndarray, clustering: float) -> np.ndarray:
    """A row for each unit with the 2.5%, 50% and 97.5% points of its starting age, in days."""
    edges = np.array([lk.start_age_days(step) for step in _STEPS])
    beta, counts, tried = np.exp(point[[lk.LOG_BETA]]), model.counts[:, None], point.copy()
    terms = partial(model.by_unit(point, beta), point[lk.RHO])
    exposures, logs = zip(*map(terms, (_STEPS[1:] + _STEPS[:-1]) / 2), strict=True)
    exposure = np.hstack(exposures) * counts.sum() / terms(point[lk.AGE])[0].sum()
    rates = (beta - 1) * np.transpose(logs)

    def joint(guess: np.ndarray) -> np.ndarray:
        """The log probability of each unit's failures together with each age."""
        level, k, mean, shape = np.exp(guess)
        fits = rates + counts * guess[0] - (k + counts) * np.log(k + level * exposure)
        fits += special.gammaln(k + counts) - special.gammaln(k) + k * guess[1]
        law = np.diff(np.r_[special.gammainc(shape, edges[:-1] * shape / mean), 1])
        return fits / clustering + np.log(law + 1e-12)

    def loss(guess: np.ndarray) -> float:
        tried[[lk.LEVEL, lk.LOG_K]] = guess[:2]
        spread = ((guess[3] - _PRIOR_LOG_SHAPE) / _PRIOR_LOG_SHAPE_SD) ** 2 / 2
        return float(spread - lk.log_prior(tried)[0] - special.logsumexp(joint(guess), 1).sum())

    age = math.log(max(lk.start_age_days(point[lk.AGE]), edges[1]))
    bounds = [*lk.BOUNDS[[lk.LEVEL, lk.LOG_K]], (age - 2, age + 2), (-2, 6)]
    start = [point[lk.LEVEL], point[lk.LOG_K], age, _PRIOR_LOG_SHAPE]
    best = optimize.minimize(loss, start, method="L-BFGS-B", bounds=bounds, tol=1e-7).x
    below = special.softmax(joint(best), axis=1).cumsum(axis=1)
    return np.array([np.interp([0.025, 0.5, 0.975], np.r_[0, row], edges) for row in below])
