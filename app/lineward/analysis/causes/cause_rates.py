"""Each line's failure rate for each kind of cause, drawn towards its group's.

The episodes of kind s on line l, over t years, are Poisson with the mean

    t · m_s · (length_l / usual length)^b · u_l · v_ls

    m_s   the group's rate for a line of the usual length
    b     how failures grow with length; 1 is in proportion
    u_l   how failure-prone the line is for every cause: lognormal, with mean 1 and spread σ
    v_ls  how prone it is to this kind besides: gamma, with mean 1 and shape k_s

m, b, σ and k are fitted over the group, under weak priors. A line's rate is its posterior mean,
which is what keeps a plan from chasing last year's bad luck.
"""

from dataclasses import dataclass

import numpy as np
from scipy import optimize, special

from lineward.analysis.failures.clustering import episode_starts
from lineward.analysis.failures.history import Events, History
from lineward.analysis.failures.levels import credible_levels
from lineward.support.clock import YEAR_DAYS

_NODES = np.linspace(-3.5, 3.5, 15)
"""The values of ln u, in units of σ, over which it is summed."""
_LOG_NODE_WEIGHTS = special.log_softmax(-(_NODES**2) / 2)

# Each prior is normal: its mean, and its standard deviation.
_LENGTH_POWER_PRIOR = (1.0, 0.3)
_LOG_SPREAD_PRIOR = (np.log(0.35), 0.8)
_LOG_SHAPE_PRIOR = (np.log(3.0), 1.2)


@dataclass(frozen=True)
class CauseRates:
    """Each array has a row for each line and a column for each kind of cause.

    `like_lines_per_year` is what the group expects of a line of this length. `spread` is the
    coefficient of variation of `per_year`, leaving out the doubt that the whole group shares.
    """

    failures: np.ndarray
    per_year: np.ndarray
    like_lines_per_year: np.ndarray
    spread: np.ndarray


@dataclass(frozen=True)
class _Parameters:
    log_rate: np.ndarray
    log_shape: np.ndarray
    length_power: float
    log_spread: float

    def packed(self) -> np.ndarray:
        return np.concatenate([self.log_rate, self.log_shape, [self.length_power, self.log_spread]])

    @classmethod
    def unpacked(cls, vector: np.ndarray) -> "_Parameters":
        log_rate, log_shape = vector[:-2].reshape(2, -1)
        return cls(log_rate, log_shape, length_power=vector[-2], log_spread=vector[-1])


@dataclass(frozen=True)
class _Group:
    """Arrays of episodes and of years at risk by line and kind, and ln(length / usual length)."""

    episodes: np.ndarray
    years: np.ndarray
    log_length: np.ndarray

    def __getitem__(self, lines: np.ndarray) -> "_Group":
        return _Group(self.episodes[lines], self.years[lines], self.log_length[lines])


def fit_cause_rates(
    history: History, failures: Events, kind: np.ndarray, untreated: np.ndarray
) -> CauseRates:
    """The rates that the lines would have with no work in effect.

    `kind` numbers the kind of each failure. `untreated` gives, by line and kind, the mean share of
    the failures that past work left to happen while the line was observed.
    """
    cell = failures.line * untreated.shape[1] + kind
    counts, episodes = (
        np.bincount(cells, minlength=untreated.size).reshape(untreated.shape)
        for cells in (cell, cell[episode_starts(failures, kind)])
    )
    years = untreated * (history.observed_days / YEAR_DAYS)[:, None]
    per_year, like_lines, spread = np.zeros((3, *untreated.shape))
    for number in np.unique(history.group[failures.line]):
        lines = np.flatnonzero((history.group == number) & (history.observed_days > 0))
        at = np.ix_(lines, np.flatnonzero(episodes[lines].any(axis=0)))
        group = _Group(episodes[at], years[at], relative_log(history.length_km[lines]))
        fitted = _fit(group)
        failures_per_episode = counts[at].sum(axis=0) / episodes[at].sum(axis=0)
        episode_rate, spread[at] = _posterior(group, fitted)
        per_year[at] = episode_rate * failures_per_episode
        like_lines[at] = _usual_rate(group, fitted) * failures_per_episode
    return CauseRates(counts, per_year, like_lines, spread)


def relative_log(sizes: np.ndarray) -> np.ndarray:
    """ln of each size over their geometric mean. One that is unknown counts as that mean."""
    known = sizes > 0
    logs = np.log(np.where(known, sizes, 1))
    return np.where(known, logs - logs[known].sum() / max(known.sum(), 1), 0)


def _usual_rate(group: _Group, given: _Parameters) -> np.ndarray:
    return np.exp(given.log_rate + given.length_power * group.log_length[:, None])


def _line_factors(given: _Parameters) -> np.ndarray:
    spread = np.exp(given.log_spread)
    return np.exp(spread * _NODES - spread**2 / 2)


def _log_likelihood(group: _Group, given: _Parameters) -> tuple[np.ndarray, np.ndarray, np.ndarray]:
    """Each line's log-likelihood, its gradient, and the posterior weight of each value of u.

    With v summed out, a count is negative binomial. The axes below are line, kind and node.
    """
    shape, episodes = np.exp(given.log_shape), group.episodes
    usual = _usual_rate(group, given) * group.years / shape
    factors = _line_factors(given)
    odds = usual[:, :, None] * factors
    log_odds_1p = np.log1p(odds)
    by_node = np.outer(episodes.sum(axis=1), np.log(factors)) + _LOG_NODE_WEIGHTS
    by_node -= np.einsum("lk,lkn->ln", shape + episodes, log_odds_1p)
    summed = special.logsumexp(by_node, axis=1)
    weight = np.exp(by_node - summed[:, None])
    rest = (
        special.gammaln(shape + episodes) - special.gammaln(shape) + special.xlogy(episodes, usual)
    )

    by_log_mean = episodes[:, :, None] - (shape + episodes)[:, :, None] * (odds / (1 + odds))
    by_rate = np.einsum("lkn,ln->lk", by_log_mean, weight)
    by_shape = special.digamma(shape + episodes) - special.digamma(shape)
    by_shape = shape * (by_shape - np.einsum("lkn,ln->lk", log_odds_1p, weight)) - by_rate
    spread = np.exp(given.log_spread)
    by_spread = (by_log_mean.sum(axis=1) * weight) @ (spread * _NODES - spread**2)
    by_length = by_rate.sum(axis=1) * group.log_length
    gradient = np.column_stack([by_rate, by_shape, by_length, by_spread])
    return summed + rest.sum(axis=1), gradient, weight


def _fit(group: _Group) -> _Parameters:
    """A log that names only the lines that failed is fitted as such, or they would look worse."""
    totals = group.episodes.sum(axis=1)
    size = group.years.mean(axis=1) * np.exp(group.log_length / 2)
    only_failed = credible_levels(totals.astype(float), size, 1.0).selected
    seen = group[totals > 0] if only_failed else group
    quiet = _Group(np.zeros_like(seen.episodes), seen.years, seen.log_length)

    km_years = (seen.years * np.exp(seen.log_length)[:, None]).sum(axis=0)
    crude = np.log(seen.episodes.sum(axis=0) / km_years)
    each = np.ones(len(crude))
    prior_mean, prior_sd = (
        _Parameters(
            log_rate, each * _LOG_SHAPE_PRIOR[n], _LENGTH_POWER_PRIOR[n], _LOG_SPREAD_PRIOR[n]
        ).packed()
        for n, log_rate in enumerate((crude, each * np.inf))
    )
    # The search moves in steps of about one standard error, which takes it far fewer of them.
    counted = np.minimum(seen.episodes.sum(axis=0), len(totals)) + 1.0
    step = _Parameters(counted, counted / 10 + 1, counted.sum(), counted.max() / 10 + 1)
    step_size = step.packed() ** -0.5

    def loss(steps: np.ndarray) -> tuple[float, np.ndarray]:
        offset = steps * step_size
        given = _Parameters.unpacked(prior_mean + offset)
        values, gradients, _ = _log_likelihood(seen, given)
        if only_failed:
            log_quiet, quiet_gradients, _ = _log_likelihood(quiet, given)
            failed = np.maximum(-np.expm1(log_quiet), 1e-300)
            values = values - np.log(failed)
            gradients = gradients + quiet_gradients * (np.exp(log_quiet) / failed)[:, None]
        value = ((offset / prior_sd) ** 2).sum() / 2 - values.sum()
        return value, (offset / prior_sd**2 - gradients.sum(axis=0)) * step_size

    reach = _Parameters(5 * each, 5 * each, length_power=1.5, log_spread=2.0).packed() / step_size
    found = optimize.minimize(
        loss,
        np.zeros(len(prior_mean)),
        jac=True,
        method="L-BFGS-B",
        bounds=optimize.Bounds(-reach, reach),
        options={"ftol": 0, "gtol": 0.02, "maxiter": 200},
    )
    return _Parameters.unpacked(prior_mean + found.x * step_size)


def _posterior(group: _Group, given: _Parameters) -> tuple[np.ndarray, np.ndarray]:
    """Each line's episodes a year, and the coefficient of variation of that."""
    weight = _log_likelihood(group, given)[2]
    shape = np.exp(given.log_shape)
    rate = _usual_rate(group, given)[:, :, None] * _line_factors(given)
    evidence = shape + group.episodes
    mean = rate * evidence[:, :, None] / (shape[:, None] + rate * group.years[:, :, None])
    first = np.einsum("lkn,ln->lk", mean, weight)
    second = np.einsum("lkn,ln->lk", mean**2, weight) * (1 + 1 / evidence)
    return first, np.sqrt(np.maximum(second / first**2 - 1, 0))
