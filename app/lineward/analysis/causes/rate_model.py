"""The model of how often the lines of one group fail from each kind of cause.

It counts episodes: runs of failures of one kind on one line, under a day apart. The episodes of
kind s on line l are Poisson with the mean

    t_ls · m_s · (length_l / usual length)^b · u_l · v_ls

    t_ls  the time at risk, in years
    m_s   the group's episodes a year on a line of the usual length, which is the geometric mean
    b     how failures grow with length; 1 is in proportion
    u_l   how failure-prone the line is for every cause: lognormal, with mean 1; ln u has the
          standard deviation σ
    v_ls  how prone it is to this kind besides: gamma, with mean 1 and shape k_s

v is summed out exactly, and u over a fixed set of values, the nodes. In the subscripts of `einsum`
below, l is the line, k the kind and n the node.

The model is Lineward's own: see "How often a line fails" in docs/methods.md.
"""

from dataclasses import dataclass
from typing import NamedTuple

import numpy as np
from scipy import special

_NODES = np.linspace(-3.5, 3.5, 15)
"""The values of ln u that are summed over, in units of σ from its mean. They are half a unit
apart, and span all but 0.05% of the normal law."""
_LOG_NODE_WEIGHTS = special.log_softmax(-(_NODES**2) / 2)


@dataclass(frozen=True)
class RateParameters:
    """ln m and ln k by kind, b, and ln σ.

    The same record holds anything that has a figure for each parameter, such as a prior's
    standard deviation. For a gradient by line, each field has the line as an added first axis.
    """

    log_rate: np.ndarray
    log_shape: np.ndarray
    length_power: float | np.ndarray
    log_spread: float | np.ndarray

    def packed(self) -> np.ndarray:
        """Return all the figures along the last axis, as an optimiser takes them."""
        for_all_kinds = np.stack([self.length_power, self.log_spread], axis=-1)
        return np.concatenate([self.log_rate, self.log_shape, for_all_kinds], axis=-1)

    @classmethod
    def unpacked(cls, vector: np.ndarray) -> "RateParameters":
        *by_kind, length_power, log_spread = vector
        log_rate, log_shape = np.reshape(by_kind, (2, -1))
        return cls(log_rate, log_shape, length_power, log_spread)


@dataclass(frozen=True)
class GroupRecord:
    """`episodes` and `years_at_risk` by line and kind, and ln(length / usual length) by line."""

    episodes: np.ndarray
    years_at_risk: np.ndarray
    log_length: np.ndarray

    def __getitem__(self, lines: np.ndarray) -> "GroupRecord":
        return GroupRecord(self.episodes[lines], self.years_at_risk[lines], self.log_length[lines])


class LogLikelihood(NamedTuple):
    """`gradient` is by line and packed parameter. `node_weights` is by line and node, and gives
    the posterior chance of each value of u."""

    by_line: np.ndarray
    gradient: np.ndarray
    node_weights: np.ndarray


class PosteriorRates(NamedTuple):
    """By line and kind. `spread` is the coefficient of variation of the rate.

    `line_spread` is that of each line's sum over the kinds.
    """

    episodes_per_year: np.ndarray
    spread: np.ndarray
    line_spread: np.ndarray


def usual_episodes_per_year(group: GroupRecord, parameters: RateParameters) -> np.ndarray:
    """Return m·(length / usual length)^b by line and kind: what the group expects of a line."""
    return np.exp(parameters.log_rate + parameters.length_power * group.log_length[:, None])


def _line_factors(parameters: RateParameters) -> np.ndarray:
    """Return u at each node. Taking σ²/2 off its logarithm gives it a mean of 1."""
    spread = np.exp(parameters.log_spread)
    return np.exp(spread * _NODES - spread**2 / 2)


def log_likelihood(group: GroupRecord, parameters: RateParameters) -> LogLikelihood:
    """Return each line's log-likelihood, and its gradient.

    With v summed out, a count of n episodes is negative binomial at each node:

        P(n | u) = Γ(k + n) / (Γ(k) · n!) · w^n / (1 + w)^(k + n)

    The odds w are t·m·(length / usual length)^b·u / k. The n! is left out, since no parameter
    changes it.
    """
    shape = np.exp(parameters.log_shape)
    posterior_shape = shape + group.episodes
    usual_odds = usual_episodes_per_year(group, parameters) * group.years_at_risk / shape
    line_factors = _line_factors(parameters)
    odds = usual_odds[:, :, None] * line_factors
    log_one_plus_odds = np.log1p(odds)

    by_node = np.outer(group.episodes.sum(axis=1), np.log(line_factors)) + _LOG_NODE_WEIGHTS
    by_node -= np.einsum("lk,lkn->ln", posterior_shape, log_one_plus_odds)
    over_all_nodes = special.logsumexp(by_node, axis=1)
    node_weights = np.exp(by_node - over_all_nodes[:, None])
    same_at_every_node = (
        special.gammaln(posterior_shape)
        - special.gammaln(shape)
        + special.xlogy(group.episodes, usual_odds)
    )
    gradient = _gradient(
        group, parameters, odds=odds, log_one_plus_odds=log_one_plus_odds, node_weights=node_weights
    )
    return LogLikelihood(
        by_line=over_all_nodes + same_at_every_node.sum(axis=1),
        gradient=gradient.packed(),
        node_weights=node_weights,
    )


def _gradient(
    group: GroupRecord,
    parameters: RateParameters,
    *,
    odds: np.ndarray,
    log_one_plus_odds: np.ndarray,
    node_weights: np.ndarray,
) -> RateParameters:
    """Return the slope of each line's log-likelihood in each parameter, averaged over the nodes.

    Every parameter acts through ln w, in which the slope is n − (k + n)·w / (1 + w). The shape k
    also acts directly. `odds` and `log_one_plus_odds` are by line, kind and node.
    """
    shape = np.exp(parameters.log_shape)
    spread = np.exp(parameters.log_spread)
    posterior_shape = shape + group.episodes

    log_odds_slope = group.episodes[:, :, None] - posterior_shape[:, :, None] * (odds / (1 + odds))
    log_rate_slope = np.einsum("lkn,ln->lk", log_odds_slope, node_weights)
    direct_shape_slope = (
        special.digamma(posterior_shape)
        - special.digamma(shape)
        - np.einsum("lkn,ln->lk", log_one_plus_odds, node_weights)
    )
    log_factor_per_log_spread = spread * _NODES - spread**2
    return RateParameters(
        log_rate=log_rate_slope,
        log_shape=shape * direct_shape_slope - log_rate_slope,
        length_power=log_rate_slope.sum(axis=1) * group.log_length,
        log_spread=(log_odds_slope.sum(axis=1) * node_weights) @ log_factor_per_log_spread,
    )


def posterior_rates(group: GroupRecord, parameters: RateParameters) -> PosteriorRates:
    """Return each line's rate, given its own n episodes in t years.

    At a node the line is expected to have the rate r = m·(length / usual length)^b·u. Its record
    makes that a gamma law with the shape k + n and the mean r·(k + n) / (k + r·t). The mean and
    the mean square are then averaged over the nodes.
    """
    node_weights = log_likelihood(group, parameters).node_weights
    shape = np.exp(parameters.log_shape)
    posterior_shape = shape + group.episodes
    prior_rate = usual_episodes_per_year(group, parameters)[:, :, None] * _line_factors(parameters)
    prior_episodes = prior_rate * group.years_at_risk[:, :, None]
    mean_by_node = prior_rate * posterior_shape[:, :, None] / (shape[:, None] + prior_episodes)

    mean = np.einsum("lkn,ln->lk", mean_by_node, node_weights)
    mean_square = np.einsum("lkn,ln->lk", mean_by_node**2, node_weights) * (1 + 1 / posterior_shape)
    sum_square = mean_by_node.sum(axis=1) ** 2
    sum_square += np.einsum("lkn,lk->ln", mean_by_node**2, 1 / posterior_shape)
    line_ratio = (sum_square * node_weights).sum(axis=1) / mean.sum(axis=1) ** 2
    spreads = (np.sqrt(np.maximum(ratio - 1, 0)) for ratio in (mean_square / mean**2, line_ratio))
    return PosteriorRates(mean, *spreads)
