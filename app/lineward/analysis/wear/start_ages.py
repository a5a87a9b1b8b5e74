"""How old each unit was when its records began, where no date says.

An old unit and a frail one both fail often, but renewals bring only the old one down to the level
of the rest. With one age for all, the old would be taken for frail, and renewed too often for ever.
The ages are drawn from a gamma law, which is fitted to the group along with the frailty. Then

    P(starting age a | its failures) ∝ gamma(a) · likelihood(its failures | a)^(1/c)

with the likelihood of likelihood.py, at the group's β and ρ, and c the clustering. The method is
Lineward's own: see "Starting age" under "The standard method" in docs/methods.md.
"""

import math
from dataclasses import replace
from typing import NamedTuple

import numpy as np
from scipy import optimize, special

from lineward.analysis.wear.likelihood import Likelihood
from lineward.analysis.wear.parameters import (
    LOG_FRAILTY_SHAPE,
    LOG_LEVEL,
    Parameters,
    bounds_of,
    log_prior,
    start_age_days,
)
from lineward.analysis.wear.ridge import QUANTILE_SHARES, middles

# The edges of 40 steps of age, on the scale of `Parameters.start_age`: from new to a hundred years.
_EDGES = np.linspace(0, 6, 41)
_EDGES_DAYS = np.array([start_age_days(edge) for edge in _EDGES])

# A weak normal prior on the logarithm of the shape of the ages' law.
_PRIOR_LOG_SHAPE = math.log(3)
_PRIOR_LOG_SHAPE_SD = 1.5
# From ages that differ by nearly three times their mean, to ages within about 5% of it.
_LOG_SHAPE_BOUNDS = (-2, 6)
# The mean age stays within a factor of e² of the one age that was fitted for the group.
_LOG_MEAN_REACH = 2
# Added to the chance of each step of age, so that its logarithm is finite.
_LEAST_CHANCE = 1e-12
# The optimiser's tolerance, both for the gain of a step and for the slope.
_TOLERANCE = 1e-7


class StartAges(NamedTuple):
    """By unit, the median of its starting age and the ends of the 95% interval."""

    low_days: np.ndarray
    median_days: np.ndarray
    high_days: np.ndarray


class _Laws(NamedTuple):
    """What is fitted here: two fields of `Parameters`, and the gamma law of the ages."""

    log_level: float
    log_frailty_shape: float
    log_mean_age_days: float
    log_age_shape: float


class _AgeLikelihood:
    """The likelihood of each unit's failures, at each step of its starting age."""

    def __init__(self, model: Likelihood, point: Parameters, clustering: float) -> None:
        beta = np.exp([point.log_beta])
        unit_terms = model.unit_terms_function(point, beta)
        by_step = [unit_terms(point.effectiveness, age) for age in middles(_EDGES)]
        exposure = np.hstack([terms.exposure for terms in by_step])
        log_age_sum = np.transpose([terms.log_age_sum for terms in by_step])
        group_exposure = unit_terms(point.effectiveness, point.start_age).exposure.sum()

        self._clustering = clustering
        self._counts = model.counts[:, None]
        # By unit and step: μ at a level of 1, and the part of the log rates that age changes.
        self._expected_failures = exposure * model.counts.sum() / group_exposure
        self._log_rates = (beta - 1) * log_age_sum

    def log_joint(self, laws: _Laws) -> np.ndarray:
        """By unit and step, the log probability of the unit's failures together with that age."""
        counts = self._counts
        shape = np.exp(laws.log_frailty_shape)
        expected = np.exp(laws.log_level) * self._expected_failures
        log_rates = self._log_rates + counts * laws.log_level
        log_likelihood = log_rates - (shape + counts) * np.log(shape + expected)
        log_likelihood += (
            special.gammaln(shape + counts)
            - special.gammaln(shape)
            + shape * laws.log_frailty_shape
        )
        return log_likelihood / self._clustering + np.log(_chance_by_step(laws) + _LEAST_CHANCE)


def _chance_by_step(laws: _Laws) -> np.ndarray:
    """Under the gamma law of the ages. The last step takes all greater ages too."""
    shape = np.exp(laws.log_age_shape)
    mean_days = np.exp(laws.log_mean_age_days)
    below = special.gammainc(shape, _EDGES_DAYS[:-1] * shape / mean_days)
    return np.diff(np.append(below, 1))


def own_ages(model: Likelihood, point: Parameters, clustering: float) -> StartAges:
    """Each unit's starting age, given its failures and the group's fit at `point`."""
    likelihood = _AgeLikelihood(model, point, clustering)
    laws = _fit_laws(likelihood, point)
    chances = special.softmax(likelihood.log_joint(laws), axis=1)
    below_edges = np.column_stack([np.zeros(model.unit_count), chances.cumsum(axis=1)])
    by_unit = [np.interp(QUANTILE_SHARES, below, _EDGES_DAYS) for below in below_edges]
    return StartAges(*np.transpose(by_unit))


def _fit_laws(likelihood: _AgeLikelihood, point: Parameters) -> _Laws:
    """The laws that best explain the group, with each unit's age summed out."""

    def loss(vector: np.ndarray) -> float:
        laws = _Laws(*vector)
        tried = replace(point, log_level=laws.log_level, log_frailty_shape=laws.log_frailty_shape)
        shape_penalty = ((laws.log_age_shape - _PRIOR_LOG_SHAPE) / _PRIOR_LOG_SHAPE_SD) ** 2 / 2
        log_likelihood = special.logsumexp(likelihood.log_joint(laws), axis=1).sum()
        return float(shape_penalty - log_prior(tried).value - log_likelihood)

    first_step_days = _EDGES_DAYS[1]
    log_age_days = math.log(max(start_age_days(point.start_age), first_step_days))
    start = _Laws(
        log_level=point.log_level,
        log_frailty_shape=point.log_frailty_shape,
        log_mean_age_days=log_age_days,
        log_age_shape=_PRIOR_LOG_SHAPE,
    )
    bounds = [
        bounds_of(LOG_LEVEL),
        bounds_of(LOG_FRAILTY_SHAPE),
        (log_age_days - _LOG_MEAN_REACH, log_age_days + _LOG_MEAN_REACH),
        _LOG_SHAPE_BOUNDS,
    ]
    result = optimize.minimize(loss, start, method="L-BFGS-B", bounds=bounds, tol=_TOLERANCE)
    return _Laws(*result.x)
