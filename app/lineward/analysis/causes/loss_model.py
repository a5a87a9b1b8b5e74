"""The model of the customer-minutes that the failures of one group cost, on a log scale.

    ln(customer-minutes) = line's term + kind's term + chance

    line's term  normal about c₀ + c₁·ln(relative length) + c₂·ln(relative customers), with the
                 variance τ². A relative size is taken over the group's geometric mean.
    kind's term  normal about zero, with the variance `KIND_VARIANCE`
    chance       the logarithm of a generalised gamma variable. Its skewness is fitted: it runs from
                 the lognormal law to the gamma and beyond, where a small loss says little about
                 the line.

The slopes c, τ² and the law of the chance are fitted over the group, and a line's term is its
posterior mean. The model is Lineward's own: see
"What a failure costs" in docs/methods.md.
"""

from dataclasses import dataclass
from typing import NamedTuple

import numpy as np
from scipy import special

KIND_VARIANCE = 0.3**2
"""Before the log is seen, a kind's losses are taken to be within about 30% of the rest."""

# What is taken to hold until the log shows otherwise, and how many observations that counts as.
_USUAL_CHANCE_VARIANCE = 1.0
_USUAL_LINE_VARIANCE = 0.4
_USUAL_VARIANCE_WEIGHT = 4
_USUAL_SKEWNESS = -0.5
_USUAL_SKEWNESS_WEIGHT = 20

_GAMMA_SHAPES = np.geomspace(0.5, 100, 40)
"""The shapes between which the chance's is interpolated. They give skewnesses from −1.5 to −0.1,
which is nearly the lognormal law."""
_NODES = np.linspace(-5, 5, 21)
"""The values over which a line's term is summed, in standard deviations from a first guess."""
_LARGEST_EXPONENT = 50
"""Keeps an exponential finite at a node that is too unlikely to count."""
_ROUNDS = 8
"""How often the fit goes through all its parts in turn."""
_LARGEST_VARIANCE_FALL = 3
"""One round divides τ² by no more than this, which keeps it above zero."""


class LineTraits(NamedTuple):
    """What suggests a line's term: an array by line for each, or a figure for its slope."""

    constant: float | np.ndarray
    log_length: float | np.ndarray
    log_customers: float | np.ndarray


_USUAL_SLOPES = np.array(LineTraits(constant=0.0, log_length=0.0, log_customers=1.0))
"""A loss is in proportion to the line's customers, whatever its length."""
_SLOPE_PRECISION = np.diag(np.array(LineTraits(constant=0.0, log_length=4.0, log_customers=4.0)))
"""1/variance of each usual slope: the constant is free, and the others are right to ±0.5."""


class LossTerms(NamedTuple):
    """Each line's term, the variance of that estimate, and each kind's term.

    They are measured from the mean logarithm of all the group's losses.
    """

    by_line: np.ndarray
    variance_by_line: np.ndarray
    by_kind: np.ndarray


@dataclass(frozen=True)
class _Chance:
    """The chance e, of mean zero: exp(power·e + ψ(shape)) has the gamma law of that shape.

    ψ is the digamma function. The variance of e is ψ′(shape)/power², and its skewness is
    ψ″(shape)/ψ′(shape)^1.5.
    """

    variance: float
    shape: float

    @property
    def power(self) -> float:
        return float(np.sqrt(special.polygamma(1, self.shape) / self.variance))


class _OwnRecord(NamedTuple):
    """What each line's own failures say: its likeliest term, and the sum of their gamma shapes.

    Both are zero for a line with no failure.
    """

    likeliest_term: np.ndarray
    total_shape: np.ndarray


class _LineTerms(NamedTuple):
    """The posterior of each line's term."""

    mean: np.ndarray
    variance: np.ndarray


def fit_loss_terms(
    log_losses: np.ndarray,
    *,
    line: np.ndarray,
    kind: np.ndarray,
    kind_count: int,
    traits: LineTraits,
) -> LossTerms:
    """Fit the terms. The first three arrays are by failure; lines are numbered as in `traits`.

    Each round fits the chance and the lines' terms, moves the slopes and τ² by one step of Fisher
    scoring, and then fits the kinds' terms.
    """
    log_losses = log_losses - log_losses.mean()
    trait_table = np.column_stack(traits)
    line_count = len(trait_table)
    kind_terms = np.zeros(kind_count)
    slopes = _USUAL_SLOPES
    line_variance = _USUAL_LINE_VARIANCE
    for round_number in range(_ROUNDS):
        # A single kind keeps its term of zero, so its failures need only one look.
        if kind_count > 1 or not round_number:
            net_of_kind = log_losses - kind_terms[kind]
            chance = _fit_chance(net_of_kind, line, line_count)
            record = _own_record(chance, net_of_kind, line, line_count)
        suggested = trait_table @ slopes
        line_terms = _line_terms(chance, record, suggested, line_variance)

        # The weight, from 0 to 1, that a line's own record earns against what its traits suggest.
        trust = 1 - 1 / (1 + line_variance * record.total_shape * chance.power**2)
        departure = line_terms.mean - suggested
        slopes = _next_slopes(
            slopes, trait_table, departure=departure, trust=trust, line_variance=line_variance
        )
        squared_departure = (departure**2 + line_terms.variance)[record.total_shape > 0]
        line_variance = _next_line_variance(line_variance, squared_departure, trust)
        if kind_count > 1:
            kind_terms = _kind_terms(chance, log_losses - line_terms.mean[line], kind, kind_count)
    return LossTerms(line_terms.mean, line_terms.variance, kind_terms)


def _fit_chance(log_losses: np.ndarray, line: np.ndarray, line_count: int) -> _Chance:
    """Fit the chance from the scatter of each line's logarithms about their own mean.

    On a line with n failures, the squared deviations sum on average to n − 1 times the variance,
    and the cubed ones to (n − 2)·(1 − 1/n) times the third moment.
    """
    failures = np.bincount(line, minlength=line_count)
    line_mean = np.bincount(line, log_losses, line_count) / np.maximum(failures, 1)
    deviations = log_losses - line_mean[line]

    squares = deviations @ deviations + _USUAL_VARIANCE_WEIGHT * _USUAL_CHANCE_VARIANCE
    variance = squares / (np.maximum(failures - 1, 0).sum() + _USUAL_VARIANCE_WEIGHT)

    cubes = deviations**2 @ deviations / variance**1.5 + _USUAL_SKEWNESS_WEIGHT * _USUAL_SKEWNESS
    cubes_freedom = np.maximum(failures - 2, 0) @ (1 - 1 / np.maximum(failures, 1))
    skewness = cubes / (cubes_freedom + _USUAL_SKEWNESS_WEIGHT)
    skewness_by_shape = (
        special.polygamma(2, _GAMMA_SHAPES) / special.polygamma(1, _GAMMA_SHAPES) ** 1.5
    )
    return _Chance(variance, shape=float(np.interp(skewness, skewness_by_shape, _GAMMA_SHAPES)))


def _own_record(
    chance: _Chance, log_losses: np.ndarray, line: np.ndarray, line_count: int
) -> _OwnRecord:
    """Return each line's likeliest term, and its total shape.

    From n logarithms y, the term is ln[Σ exp(power·y + ψ(shape)) / (n·shape)] / power.
    """
    total_shape = chance.shape * np.bincount(line, minlength=line_count)
    gamma_values = np.exp(chance.power * log_losses + special.digamma(chance.shape))
    gamma_totals = np.bincount(line, gamma_values, line_count)
    scale = np.divide(gamma_totals, total_shape, out=np.ones(line_count), where=total_shape > 0)
    return _OwnRecord(np.log(scale) / chance.power, total_shape)


def _line_terms(
    chance: _Chance, record: _OwnRecord, suggested: np.ndarray, line_variance: float
) -> _LineTerms:
    """Return the posterior, summed over nodes about the guess that a normal chance would give.

    A term x has the log-likelihood total shape·(d − exp(d)), with d = power·(likeliest term − x).
    Arrays of two axes are by line and node.
    """
    record_precision = record.total_shape * chance.power**2
    guess_variance = 1 / (record_precision + 1 / line_variance)
    guess = suggested + guess_variance * record_precision * (record.likeliest_term - suggested)
    nodes = guess[:, None] + np.sqrt(guess_variance)[:, None] * _NODES

    shortfall = chance.power * (record.likeliest_term[:, None] - nodes)
    log_likelihood = record.total_shape[:, None] * (
        shortfall - np.exp(np.minimum(shortfall, _LARGEST_EXPONENT))
    )
    log_prior = -((nodes - suggested[:, None]) ** 2) / (2 * line_variance)
    weights = special.softmax(log_likelihood + log_prior, axis=1)
    mean = (weights * nodes).sum(axis=1)
    return _LineTerms(mean, variance=(weights * (nodes - mean[:, None]) ** 2).sum(axis=1))


def _next_slopes(
    slopes: np.ndarray,
    trait_table: np.ndarray,
    *,
    departure: np.ndarray,
    trust: np.ndarray,
    line_variance: float,
) -> np.ndarray:
    """Move the slopes by one step of Fisher scoring.

    `trait_table` is by line and trait. `departure` is a line's term less the suggested one.
    """
    pull_of_lines = trait_table.T @ departure / line_variance
    pull_of_prior = _SLOPE_PRECISION @ (_USUAL_SLOPES - slopes)
    information = (trait_table.T * trust / line_variance) @ trait_table + _SLOPE_PRECISION
    return slopes + np.linalg.solve(information, pull_of_lines + pull_of_prior)


def _next_line_variance(
    line_variance: float, squared_departure: np.ndarray, trust: np.ndarray
) -> float:
    """Move τ² towards the posterior mean squared departure of the lines that failed."""
    excess = (squared_departure - line_variance).sum()
    excess += _USUAL_VARIANCE_WEIGHT * (_USUAL_LINE_VARIANCE - line_variance)
    step = excess / (trust @ trust + _USUAL_VARIANCE_WEIGHT)
    return max(line_variance + step, line_variance / _LARGEST_VARIANCE_FALL)


def _kind_terms(
    chance: _Chance, net_of_line: np.ndarray, kind: np.ndarray, kind_count: int
) -> np.ndarray:
    """Return each kind's mean of what the lines' terms leave unexplained, shrunk towards zero."""
    totals = np.bincount(kind, net_of_line - net_of_line.mean(), kind_count)
    failures = np.bincount(kind, minlength=kind_count)
    return totals / (failures + chance.variance / KIND_VARIANCE)
