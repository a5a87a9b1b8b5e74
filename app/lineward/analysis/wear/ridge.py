"""The median and the 95% interval of β, ρ and the starting age, over all that fits the log.

Strong wear with weak renewals on old lines explains a log nearly as well as mild wear with thorough
renewals on young ones. The likelihood is then a long ridge, and its peak is a poor guide: it often
lies at one end. The posterior is summed on a grid instead, which closes in on where its mass is:

    posterior ∝ prior · likelihood^(1/c)

where c is the clustering: how many times the Poisson variance the failures show. The method is
Lineward's own: see "The standard method" in docs/methods.md.
"""

import itertools
import math
from collections.abc import Mapping, Sequence
from dataclasses import replace
from typing import NamedTuple

import numpy as np
from numpy.polynomial import chebyshev

from lineward.analysis.lifetimes.weibull import Z_95
from lineward.analysis.wear.likelihood import Likelihood
from lineward.analysis.wear.parameters import (
    EFFECTIVENESS,
    LOG_BETA,
    PRIOR_SD,
    START_AGE,
    Parameters,
    bounds_of,
    packed_positions,
    prior_mass,
)

MOST_TERMS = 4_000_000
"""The units' months and failures, times the points tried. Beyond this the sum takes seconds."""
QUANTILE_SHARES = (0.025, 0.5, 0.975)
"""The share of the posterior that lies below each field of `Quantiles`."""

_AXES = (LOG_BETA, EFFECTIVENESS, START_AGE)
# Steps in β cost little, since the likelihood is interpolated between a few of them.
_GRID_STEPS = {LOG_BETA: 120, EFFECTIVENESS: 10, START_AGE: 10}
# The grid is fine enough once the mass spans these shares of it: 30 steps of β, 6 of the others.
_SETTLED_SHARE = {LOG_BETA: 0.25, EFFECTIVENESS: 0.6, START_AGE: 0.6}
_MOST_ROUNDS = 4
# The share of the mass that may be left out at each end of an axis as the grid closes in.
_LEFT_OUT = 1e-3
# The likelihood is worked out at 4 values of β, and 9 more for each unit of half the span of ln β.
_LEAST_NODES = 4
_NODES_PER_HALF_SPAN = 9
# The small change in a parameter over which the curvature is measured.
_CURVATURE_STEP = 1e-5


class Quantiles(NamedTuple):
    """The median of a parameter, and the ends of its 95% interval."""

    low: float
    median: float
    high: float


class WearQuantiles(NamedTuple):
    """Each is on the scale of the field of `Parameters` that has its name."""

    log_beta: Quantiles
    effectiveness: Quantiles
    start_age: Quantiles

    def medians_in(self, point: Parameters) -> Parameters:
        """`point`, with these three parameters at their medians."""
        return replace(
            point,
            log_beta=self.log_beta.median,
            effectiveness=self.effectiveness.median,
            start_age=self.start_age.median,
        )


class _Span(NamedTuple):
    """The part of one axis that the grid covers."""

    low: float
    high: float

    @property
    def width(self) -> float:
        return self.high - self.low


def quantiles(
    model: Likelihood,
    peak: Parameters,
    free: Sequence[str],
    clustering: float,
    *,
    one_side: bool = False,
) -> WearQuantiles:
    """The quantiles from the grid or, for a group too large for that, from `around_peak`.

    Parameters that are not `free`, and all beyond these three, stay as they are at the `peak`.
    With `one_side`, so does the side of 1 that β is on.
    """
    points = math.prod(_GRID_STEPS[name] for name in (EFFECTIVENESS, START_AGE) if name in free)
    terms_per_point = len(model.cells.unit) + len(model.failure_day)
    if points * terms_per_point > MOST_TERMS:
        return around_peak(model, peak, free, clustering)

    spans = _widest_spans(peak, free, one_side=one_side)
    for _ in range(_MOST_ROUNDS):
        edges = {name: _edges(name, spans[name]) for name in _AXES}
        mass = _posterior_mass(model, peak, edges, clustering)
        below = {name: _mass_below_edges(mass, name) for name in _AXES}
        held = {name: _span_holding_mass(below[name], edges[name]) for name in _AXES}
        if all(held[name].width >= spans[name].width * _SETTLED_SHARE[name] for name in _AXES):
            break
        spans = held

    def along(name: str) -> Quantiles:
        return Quantiles(*np.interp(QUANTILE_SHARES, below[name], edges[name]).tolist())

    return WearQuantiles(along(LOG_BETA), along(EFFECTIVENESS), along(START_AGE))


def _widest_spans(peak: Parameters, free: Sequence[str], *, one_side: bool) -> dict[str, _Span]:
    spans = {}
    for name in _AXES:
        if name in free:
            spans[name] = _Span(*bounds_of(name))
        else:
            spans[name] = _Span(low=getattr(peak, name), high=getattr(peak, name))
    if one_side and peak.log_beta < 0:
        spans[LOG_BETA] = _Span(low=spans[LOG_BETA].low, high=0.0)
    elif one_side:
        spans[LOG_BETA] = _Span(low=0.0, high=spans[LOG_BETA].high)
    return spans


def _edges(name: str, span: _Span) -> np.ndarray:
    """The edges of one axis's steps. Being new at the start has a step with no width."""
    if span.low == span.high:
        return np.array([span.low, span.high])
    edges = np.linspace(span.low, span.high, _GRID_STEPS[name] + 1)
    if name == START_AGE and span.low == 0:
        return np.append(0, edges)
    return edges


def middles(edges: np.ndarray) -> np.ndarray:
    """The middle of each step of a grid."""
    return (edges[:-1] + edges[1:]) / 2


def _mass_below_edges(mass: np.ndarray, name: str) -> np.ndarray:
    """The probability that one parameter lies below each of its edges, whatever the others are."""
    other_axes = tuple(axis for axis, other in enumerate(_AXES) if other != name)
    return np.append(0, mass.sum(axis=other_axes).cumsum())


def _span_holding_mass(below: np.ndarray, edges: np.ndarray) -> _Span:
    """The span that holds nearly all the mass, with half a step to spare on each side."""
    first, last = np.searchsorted(below, [_LEFT_OUT, 1 - _LEFT_OUT])
    spare = (edges[-1] - edges[-2]) / 2
    return _Span(
        low=max(edges[first - 1] - spare, edges[0]), high=min(edges[last] + spare, edges[-1])
    )


def _posterior_mass(
    model: Likelihood, peak: Parameters, edges: Mapping[str, np.ndarray], clustering: float
) -> np.ndarray:
    """The posterior probability, by step of β, step of ρ and step of the starting age."""
    # The log-likelihood is smooth in β, so a polynomial through a few values gives the rest.
    # Chebyshev's nodes and polynomials run from −1 to 1, to which the span of ln β is scaled.
    centre = edges[LOG_BETA].mean()
    half_span = np.ptp(edges[LOG_BETA]) / 2
    nodes = chebyshev.chebpts1(math.ceil(_LEAST_NODES + _NODES_PER_HALF_SPAN * half_span))
    at_nodes = _log_likelihoods(
        model,
        peak,
        betas=np.exp(centre + half_span * nodes),
        effectivenesses=middles(edges[EFFECTIVENESS]),
        start_ages=middles(edges[START_AGE]),
    )
    polynomials = chebyshev.chebfit(nodes, at_nodes.T, len(nodes) - 1)
    scaled_log_betas = (middles(edges[LOG_BETA]) - centre) / half_span
    log_likelihoods = chebyshev.chebval(scaled_log_betas, polynomials).T / clustering

    steps = [len(edges[name]) - 1 for name in _AXES]
    mass = np.exp(log_likelihoods - log_likelihoods.max()).reshape(steps)
    mass *= prior_mass(LOG_BETA, edges[LOG_BETA])[:, None, None]
    mass *= prior_mass(EFFECTIVENESS, edges[EFFECTIVENESS])[None, :, None]
    mass *= prior_mass(START_AGE, edges[START_AGE])[None, None, :]
    return mass / mass.sum()


def _log_likelihoods(
    model: Likelihood,
    peak: Parameters,
    *,
    betas: np.ndarray,
    effectivenesses: np.ndarray,
    start_ages: np.ndarray,
) -> np.ndarray:
    """A row for each pair of ρ and starting age, and a column for each β.

    Only the terms of likelihood.py that change with these three are kept:

        Σnᵢ·ln(β·A) + (β − 1)·Σ ln v − Σ(k + nᵢ)·ln(k + μᵢ)
    """
    unit_terms = model.unit_terms_function(peak, betas)
    shape = peak.frailty_shape
    failures = len(model.failure_day)
    rows = []
    for effectiveness, start_age in itertools.product(effectivenesses, start_ages):
        exposure, log_age_sum = unit_terms(effectiveness, start_age)
        scale = math.exp(peak.log_level) * failures / exposure.sum(axis=0)
        log_rates = failures * np.log(betas * scale) + (betas - 1) * log_age_sum.sum()
        rows.append(log_rates - (shape + model.counts) @ np.log(shape + scale * exposure))
    return np.array(rows)


def around_peak(
    model: Likelihood, peak: Parameters, free: Sequence[str], clustering: float
) -> WearQuantiles:
    """Like `quantiles`, but as if the posterior were normal (Wald's intervals)."""
    errors = _standard_errors(model, peak, free)

    def along(name: str) -> Quantiles:
        centre = getattr(peak, name)
        margin = Z_95 * math.sqrt(clustering) * getattr(errors, name)
        points = np.clip([centre - margin, centre, centre + margin], *bounds_of(name))
        return Quantiles(*points.tolist())

    return WearQuantiles(along(LOG_BETA), along(EFFECTIVENESS), along(START_AGE))


def _standard_errors(model: Likelihood, peak: Parameters, free: Sequence[str]) -> Parameters:
    """From the curvature at the `peak`; never wider than the prior, and zero if not free."""
    if peak.start_age <= 0:
        # The likelihood has no peak in a starting age that is held at zero.
        free = [name for name in free if name != START_AGE]
    positions = packed_positions(free)
    gradient = model.log_posterior(peak).gradient
    gradient_falls = []
    for position in positions:
        moved = peak.packed()
        moved[position] += _CURVATURE_STEP
        gradient_falls.append(gradient - model.log_posterior(Parameters.unpacked(moved)).gradient)

    # Measured in the prior's standard deviations, the prior alone has a curvature of 1 in every
    # direction. No direction is allowed less.
    prior_sd = PRIOR_SD.packed()[positions]
    curvature = np.array(gradient_falls)[:, positions] / _CURVATURE_STEP
    curvature *= np.outer(prior_sd, prior_sd)
    curvatures, directions = np.linalg.eigh((curvature + curvature.T) / 2)
    variances = directions**2 @ (1 / np.maximum(curvatures, 1))

    errors = np.zeros(len(gradient))
    errors[positions] = np.sqrt(variances) * prior_sd
    return Parameters.unpacked(errors)
