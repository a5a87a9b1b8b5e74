"""The median and the 95% interval of β, ρ and the starting age, over all that fits the log.

Strong wear with weak renewals on old lines explains a log nearly as well as mild wear with thorough
renewals on young ones. The likelihood is then a long ridge, and its peak is a poor guide: it often
lies at one end. The posterior is summed on a grid instead, which closes in on where its mass is.
"""

import itertools
import math
from collections.abc import Sequence

import numpy as np
from numpy.polynomial import chebyshev

from lineward.analysis.lifetimes.weibull import Z_95
from lineward.analysis.wear import likelihood as lk
from lineward.analysis.wear.likelihood import Likelihood

MOST_TERMS = 4_000_000
"""The units' months and failures, times the points tried. Beyond this the sum takes seconds."""
_STEPS = (120, 10, 10)
_SETTLED = (0.25, 0.6, 0.6)
"""The grid is fine enough once the mass spans these shares of it."""
_MOST_ROUNDS = 4
_LEFT_OUT = 1e-3


def around_peak(
    model: Likelihood, peak: np.ndarray, free: list[int], clustering: float
) -> np.ndarray:
    """Like `quantiles`, but as if the posterior were normal (Wald's intervals)."""
    spread = Z_95 * math.sqrt(clustering) * model.standard_errors(peak, free)
    return np.clip(peak + np.outer([-1, 0, 1], spread), *lk.BOUNDS.T).T[:3]


def quantiles(
    model: Likelihood,
    peak: np.ndarray,
    free: list[int],
    clustering: float,
    *,
    one_side: bool = False,
) -> np.ndarray:
    """The 2.5%, 50% and 97.5% points, in a row for each of `LOG_BETA`, `RHO` and `AGE`.

    Parameters that are not `free`, and all beyond these three, stay as they are at the `peak`.
    With `one_side`, so does the side of 1 that β is on.
    """
    points = math.prod(_STEPS[index] for index in (lk.RHO, lk.AGE) if index in free)
    if points * (len(model.cells.unit) + len(model.day)) > MOST_TERMS:
        return around_peak(model, peak, free, clustering)
    box = np.array([lk.BOUNDS[i] if i in free else [peak[i]] * 2 for i in range(3)])
    if one_side:
        box[lk.LOG_BETA, int(peak[lk.LOG_BETA] < 0)] = 0
    for _ in range(_MOST_ROUNDS):
        edges = [_edges(index, *ends) for index, ends in enumerate(box)]
        mass = _mass(model, peak, edges, clustering)
        below = [np.r_[0, mass.sum(axis=others).cumsum()] for others in ((1, 2), (0, 2), (0, 1))]
        held = np.array([_holding(*pair) for pair in zip(below, edges, strict=True)])
        if (np.ptp(held, axis=1) >= np.ptp(box, axis=1) * _SETTLED).all():
            break
        box = held
    pairs = zip(below, edges, strict=True)
    return np.array([np.interp([0.025, 0.5, 0.975], *pair) for pair in pairs])


def _edges(index: int, low: float, high: float) -> np.ndarray:
    """The edges of one parameter's cells. Being new at the start has a cell with no width."""
    if low == high:
        return np.array([low, high])
    edges = np.linspace(low, high, _STEPS[index] + 1)
    return np.r_[0, edges] if index == lk.AGE and low == 0 else edges


def _holding(below: np.ndarray, edges: np.ndarray) -> tuple[float, float]:
    """The edges that hold nearly all the mass, with half a cell to spare on each side."""
    first, last = np.searchsorted(below, [_LEFT_OUT, 1 - _LEFT_OUT])
    spare = (edges[-1] - edges[-2]) / 2
    return max(edges[first - 1] - spare, edges[0]), min(edges[last] + spare, edges[-1])


def _mass(
    model: Likelihood, peak: np.ndarray, edges: Sequence[np.ndarray], clustering: float
) -> np.ndarray:
    """The posterior probability of each cell."""
    log_betas, rhos, ages = ((its[:-1] + its[1:]) / 2 for its in edges)
    # The log-likelihood is smooth in β, so a polynomial through a few values gives the rest.
    centre, reach = edges[0].mean(), np.ptp(edges[0]) / 2
    nodes = chebyshev.chebpts1(math.ceil(4 + 9 * reach))
    values = _log_likelihoods(model, peak, np.exp(centre + reach * nodes), rhos, ages).T
    curves = chebyshev.chebfit(nodes, values, len(nodes) - 1)
    logs = chebyshev.chebval((log_betas - centre) / reach, curves).T / clustering
    mass = np.exp(logs - logs.max()).reshape(len(log_betas), len(rhos), len(ages))
    for prior in np.ix_(*(lk.prior_mass(index, its) for index, its in enumerate(edges))):
        mass *= prior
    return mass / mass.sum()


def _log_likelihoods(
    model: Likelihood, peak: np.ndarray, betas: np.ndarray, rhos: np.ndarray, ages: np.ndarray
) -> np.ndarray:
    """Less a constant: a row for each pair of ρ and age, and a column for each β."""
    terms, rows = model.by_unit(peak, betas), []
    k, failures = math.exp(peak[lk.LOG_K]), len(model.day)
    for rho, age in itertools.product(rhos, ages):
        exposure, logs = terms(rho, age)
        scale = math.exp(peak[lk.LEVEL]) * failures / exposure.sum(axis=0)
        rates = failures * np.log(betas * scale) + (betas - 1) * logs.sum()
        rows.append(rates - (k + model.counts) @ np.log(k + scale * exposure))
    return np.array(rows)
