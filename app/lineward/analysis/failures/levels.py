"""How often each line fails, given its own count and what its group expects of it.

A line's true mean count is drawn from a gamma law of mean μ and shape k, and its count n varies
about that with c times the Poisson variance. The true mean is then estimated as

    μ + w·(n − μ),   where w = (μ/k − (c − 1)) / (μ/k + 1), held between 0 and 1

μ and n are failures over the line's observed time; k and c have no unit. With c = 1 this is the
usual gamma-Poisson estimate. The allowance for c is Lineward's own: see
"How often a line fails" in docs/methods.md.
"""

import math
from dataclasses import dataclass
from typing import NamedTuple

import numpy as np
from scipy import optimize, special

# A log is suspected of listing only failed lines if this many lines, and this share, have failed.
_LEAST_LINES_FOR_SELECTION = 20
_FAILED_SHARE_FOR_SELECTION = 0.9
# The suspicion holds if the fitted law implies more than 4·(the quiet lines listed) + 5.
_QUIET_LINES_FACTOR = 4
_QUIET_LINES_MARGIN = 5
_LEAST_LINES_THAT_FAILED_ONCE = 3

# A group with no failures is given half of one, and a gamma law of shape ½ has a variance of twice
# its mean squared.
_RELATIVE_VARIANCE_WITH_NO_FAILURES = 2

# A weak normal prior on ln k, which keeps k finite where the lines are all alike.
_PRIOR_LOG_SHAPE = 1.5
_PRIOR_LOG_SHAPE_SD = 2
# The search for ln k starts here, and covers k from 0.05 to about 8,000.
_FIRST_LOG_SHAPE = 1.0
_LOG_SHAPE_BOUNDS = (-3, 9)
# The search for the factor stays within e² of the failures counted over those expected.
_LOG_FACTOR_REACH = 2


@dataclass(frozen=True)
class Levels:
    """Each line's true mean count over its observed time, and the variance of that estimate.

    `selected` is true when the log seems to list only the lines that failed.
    """

    mean: np.ndarray
    variance: np.ndarray
    selected: bool


class _GammaLaw(NamedTuple):
    """The law of the lines' true means: μ is `factor` times the expected count, k is `shape`."""

    factor: float
    shape: float


def credible_levels(
    counts: np.ndarray, expected: np.ndarray, clustering: np.ndarray | float
) -> Levels:
    """Each line's count, drawn towards its group's: the more so where failures come in clusters.

    The arrays are by line. `clustering` is c in the formula above.
    """
    if not counts.any():
        variance = _RELATIVE_VARIANCE_WITH_NO_FAILURES * expected**2
        return Levels(mean=expected, variance=variance, selected=False)

    selected_law = _law_if_only_failed_lines_listed(counts, expected)
    law = selected_law or _fit_law(counts, expected, truncated=False)

    group_mean = law.factor * expected
    excess_variance = (
        group_mean / law.shape
    )  # Between lines, as a multiple of the Poisson variance.
    weight = np.clip((excess_variance - (clustering - 1)) / (excess_variance + 1), 0, 1)
    mean = group_mean + weight * (counts - group_mean)

    # The group's mean is an estimate too, to which each line adds a precision of 1/(1/μ + 1/k).
    group_precision = (1 / (1 / group_mean + 1 / law.shape)).sum()
    group_variance = group_mean**2 / group_precision
    variance = weight * clustering * mean + (1 - weight) ** 2 * group_variance
    return Levels(mean=mean, variance=variance, selected=selected_law is not None)


def unlisted_rate(counts: np.ndarray, observed_days: np.ndarray, levels: Levels) -> float:
    """The failures a day of the lines that a log of failures only has yet to name.

    Lines that failed once were as likely not to fail at all, so their rate stands for that of the
    lines that did not: the estimate of Good, "The population frequencies of species and the
    estimation of population parameters" (1953). It is zero where quiet lines are listed.
    """
    failed_once = counts == 1
    if not (levels.selected or counts.all()) or failed_once.sum() < _LEAST_LINES_THAT_FAILED_ONCE:
        return 0.0
    return float(failed_once.sum() / observed_days.max())


def _law_if_only_failed_lines_listed(counts: np.ndarray, expected: np.ndarray) -> _GammaLaw | None:
    """The law fitted to the failed lines alone, if it implies far more quiet lines than are listed.

    A log that never names its quiet lines makes the listed ones look worse than they are.
    """
    failed = counts > 0
    if failed.sum() < _LEAST_LINES_FOR_SELECTION or failed.mean() <= _FAILED_SHARE_FOR_SELECTION:
        return None
    law = _fit_law(counts[failed], expected[failed], truncated=True)
    chance_quiet = (1 + law.factor * expected[failed] / law.shape) ** -law.shape
    implied_quiet_lines = (chance_quiet / (1 - chance_quiet)).sum()
    listed_quiet_lines = (~failed).sum()
    if implied_quiet_lines > _QUIET_LINES_FACTOR * listed_quiet_lines + _QUIET_LINES_MARGIN:
        return law
    return None


def _fit_law(counts: np.ndarray, expected: np.ndarray, *, truncated: bool) -> _GammaLaw:
    """The likeliest law, under which the counts are negative binomial.

        P(n) = Γ(k + n) / (Γ(k)·n!) · P(0) · (μ / (k + μ))^n,   P(0) = (1 + μ/k)^−k

    If `truncated`, lines with no failures cannot appear, and P(n) is divided by 1 − P(0).
    """

    def loss(vector: np.ndarray) -> float:
        log_factor, log_shape = vector
        mean = math.exp(log_factor) * expected
        shape = math.exp(log_shape)
        log_chance_quiet = -shape * np.log1p(mean / shape)
        log_chances = special.gammaln(shape + counts) - special.gammaln(shape) + log_chance_quiet
        log_chances += counts * np.log(mean / (shape + mean))
        if truncated:
            log_chances -= np.log(-np.expm1(log_chance_quiet))
        penalty = (log_shape - _PRIOR_LOG_SHAPE) ** 2 / (2 * _PRIOR_LOG_SHAPE_SD**2)
        return float(penalty - log_chances.sum())

    log_ratio = math.log(counts.sum() / expected.sum())
    log_factor_bounds = (log_ratio - _LOG_FACTOR_REACH, log_ratio + _LOG_FACTOR_REACH)
    log_factor, log_shape = optimize.minimize(
        loss,
        [log_ratio, _FIRST_LOG_SHAPE],
        method="L-BFGS-B",
        bounds=[log_factor_bounds, _LOG_SHAPE_BOUNDS],
    ).x
    return _GammaLaw(factor=math.exp(log_factor), shape=math.exp(log_shape))
