"""Each line's failure rate for each kind of cause, shrunk towards its group's.

`rate_model` has the model. Its parameters m, b, σ and k are fitted over the group, under weak
priors. A line's rate is its posterior mean, which is what keeps a plan from chasing last year's
bad luck. The method is Lineward's own: see "How often a line fails" in docs/methods.md.
"""

from dataclasses import dataclass
from typing import NamedTuple

import numpy as np
from scipy import optimize

from lineward.analysis.causes import rate_model
from lineward.analysis.causes.rate_model import GroupRecord, RateParameters
from lineward.support.clock import YEAR_DAYS
from lineward.support.floats import TINY


class NormalPrior(NamedTuple):
    mean: float
    sd: float


LENGTH_POWER_PRIOR = NormalPrior(mean=1.0, sd=0.3)
"""Failures are in proportion to length, until the log shows otherwise."""
_LOG_SPREAD_PRIOR = NormalPrior(mean=np.log(0.35), sd=0.8)
_LOG_SPREAD_OF_ONE_KIND = np.log(0.01)
"""With one kind, being prone to it and being prone to all kinds are the same, so v does for u."""
_LOG_SHAPE_PRIOR = NormalPrior(mean=np.log(3.0), sd=1.2)

# How far the search may take each parameter from its prior's mean, either way.
_LOG_RATE_REACH = 5.0
_LOG_SHAPE_REACH = 5.0
_LENGTH_POWER_REACH = 1.5
_LOG_SPREAD_REACH = 2.0

_SLOPE_TOLERANCE = 0.02
"""The search ends when no slope is steeper. In its units, that is about 0.02 of a standard error
from the peak."""
_MOST_ITERATIONS = 200
_EPISODES_PER_SCATTER_EVIDENCE = 10
"""In sizing the search's steps, an episode is taken to say a tenth as much about how lines differ
(k and σ) as about their rate."""

# A log is suspected of listing only failed lines if this many lines, and this share, have failed.
_LEAST_LINES_FOR_SELECTION = 20
_FAILED_SHARE_FOR_SELECTION = 0.9
# The suspicion holds if the fitted law implies more than 4·(the quiet lines listed) + 5.
_QUIET_LINES_FACTOR, _QUIET_LINES_MARGIN = 4, 5
_LEAST_LINES_THAT_FAILED_ONCE = 3
_LONGEST_USUAL_EPISODE = 6
"""A longer run of trips says nothing of other lines."""
_USUAL_EPISODES = 20
"""The group's trips in an episode count as much as this many episodes of the line's own."""
_SHAPE_WITHIN_LINE = 3.0
"""A cause's or a component's share of a line's failures varies as a gamma law of this shape."""


@dataclass(frozen=True)
class CauseRates:
    """`per_year` and its coefficient of variation, `spread`, are by line and kind.

    `line_spread` is that of a line's whole rate. The log is `selected` if it seems to list only
    the lines that failed. The `unlisted_failures` are then those that the rest would have had.
    """

    per_year: np.ndarray
    spread: np.ndarray
    line_spread: np.ndarray
    selected: bool = False
    unlisted_failures: int = 0


def fit_rates(
    line: np.ndarray,
    kind: np.ndarray,
    opens_episode: np.ndarray,
    years_at_risk: np.ndarray,
    length_km: np.ndarray,
) -> CauseRates:
    """Fit a group's rates. `years_at_risk` is by line and kind, the arrays before by failure.

    The rate is zero for a kind that the group never had. If it had no failure at all, the rates
    only say how the lines compare, and are as unsure as half a failure would leave them.
    """
    shape, log_length = years_at_risk.shape, relative_log(length_km)
    per_year, spread = np.zeros(shape), np.zeros(shape)
    if not len(line):
        return CauseRates(per_year + np.exp(log_length)[:, None], spread, np.full(shape[0], 2**0.5))
    cell = line * shape[1] + kind
    failures, episodes = (
        np.bincount(cell, weights, years_at_risk.size).reshape(shape)
        for weights in (None, opens_episode)
    )
    seen = episodes.any(axis=0)
    failures, episodes = failures[:, seen], episodes[:, seen]
    # No episode can open in the day after a failure, which matters on a line that fails often.
    years = np.maximum(years_at_risk[:, seen], TINY)
    by_chance = 1 + np.minimum(episodes / years / YEAR_DAYS, 1)
    group = GroupRecord(episodes, years / by_chance, log_length)
    parameters, selected = _fit_group(group)
    posterior = rate_model.posterior_rates(group, parameters)
    rate = posterior.episodes_per_year
    if not selected:  # The peak gives the recorded totals, but the search stops just short of it.
        rate = rate * episodes.sum(axis=0) / (rate * group.years_at_risk).sum(axis=0)
    per_year[:, seen] = rate * _bunching(failures, episodes * by_chance)
    spread[:, seen] = posterior.spread

    counts = episodes.sum(axis=1)
    of_group = (1 - counts / counts.sum()) ** 2 / counts.sum()
    # Lines that failed once were as likely not to fail at all, so they stand for those that did
    # not. The estimate is Good's: see "Forecasts" in docs/methods.md.
    failed_once = int((counts == 1).sum())
    lacks_lines = (selected or counts.all()) and failed_once >= _LEAST_LINES_THAT_FAILED_ONCE
    line_spread = np.sqrt(posterior.line_spread**2 + of_group)
    return CauseRates(per_year, spread, line_spread, selected, failed_once if lacks_lines else 0)


def _bunching(failures: np.ndarray, expected: np.ndarray) -> np.ndarray:
    """Return, by line and kind, the failures over those that its episodes would hold by chance."""
    longest = _LONGEST_USUAL_EPISODE * expected if len(failures) > 1 else np.inf
    usual = np.minimum(failures, longest).sum(axis=0) / expected.sum(axis=0)
    return (failures + _USUAL_EPISODES * usual) / (expected + _USUAL_EPISODES)


def shares_within_line(counts: np.ndarray, usual: np.ndarray, in_set: np.ndarray) -> np.ndarray:
    """Return how a line's failures divide among parts, shrunk towards the `usual` proportions.

    The first two are by line and part. `in_set` is by part and set, and each set's shares add to 1.
    """
    same_set = in_set @ in_set.T
    usual = usual / np.maximum(usual @ same_set, TINY)
    expected = usual * (counts @ same_set)
    weight = usual * (_SHAPE_WITHIN_LINE + counts) / (_SHAPE_WITHIN_LINE + expected)
    return weight / np.maximum(weight @ same_set, TINY)


def relative_log(sizes: np.ndarray) -> np.ndarray:
    """Return ln of each size over their geometric mean. An unknown one counts as that mean."""
    known = sizes > 0
    log_sizes = np.log(np.where(known, sizes, 1))
    mean_log = log_sizes[known].sum() / max(known.sum(), 1)
    return np.where(known, log_sizes - mean_log, 0)


def _fit_group(group: GroupRecord) -> tuple[RateParameters, bool]:
    """Return the parameters, and whether the log seems to name only the lines that failed.

    Such a log is fitted as such, or its lines would look worse than they are.
    """
    counts = group.episodes.sum(axis=1)
    failed = counts > 0
    if failed.sum() >= _LEAST_LINES_FOR_SELECTION and failed.mean() > _FAILED_SHARE_FOR_SELECTION:
        quiet_lines = _QUIET_LINES_FACTOR * (~failed).sum() + _QUIET_LINES_MARGIN
        if (counts[failed] <= 2).sum() > quiet_lines / 2:  # Otherwise few can have had none.
            parameters = _peak(group[failed], only_failed_lines=True)
            log_chance_quiet = rate_model.log_likelihood(_quiet(group[failed]), parameters).by_line
            if (
                1 / np.maximum(np.expm1(np.minimum(-log_chance_quiet, 50)), TINY)
            ).sum() > quiet_lines:
                return parameters, True
    return _peak(group, only_failed_lines=False), False


def _quiet(group: GroupRecord) -> GroupRecord:
    return GroupRecord(np.zeros_like(group.episodes), group.years_at_risk, group.log_length)


def _peak(group: GroupRecord, *, only_failed_lines: bool) -> RateParameters:
    """Return the parameters at the peak of their posterior."""
    prior_mean, prior_sd = _prior_mean_and_sd(group)
    # The search moves in steps of about one standard error, which takes it far fewer of them.
    step_size = _rough_standard_errors(group)

    def loss_and_slope(steps: np.ndarray) -> tuple[float, np.ndarray]:
        offset = steps * step_size
        parameters = RateParameters.unpacked(prior_mean + offset)
        if only_failed_lines:
            by_line, gradient = _log_likelihood_given_a_failure(group, parameters)
        else:
            by_line, gradient, _ = rate_model.log_likelihood(group, parameters)
        loss = ((offset / prior_sd) ** 2).sum() / 2 - by_line.sum()
        slope = offset / prior_sd**2 - gradient.sum(axis=0)
        return loss, slope * step_size

    most_steps = _reach(kind_count=group.episodes.shape[1]) / step_size
    search = optimize.minimize(
        loss_and_slope,
        np.zeros(len(prior_mean)),
        jac=True,
        method="L-BFGS-B",
        bounds=optimize.Bounds(-most_steps, most_steps),
        options={"ftol": 0, "gtol": _SLOPE_TOLERANCE, "maxiter": _MOST_ITERATIONS},
    )
    return RateParameters.unpacked(prior_mean + search.x * step_size)


def _log_likelihood_given_a_failure(
    group: GroupRecord, parameters: RateParameters
) -> tuple[np.ndarray, np.ndarray]:
    """Return ln[P(the line's episodes) / (1 − P(no episode))] by line, and its gradient."""
    recorded = rate_model.log_likelihood(group, parameters)
    quiet = rate_model.log_likelihood(_quiet(group), parameters)
    chance_of_failing = np.maximum(-np.expm1(quiet.by_line), TINY)
    odds_of_quiet = np.exp(quiet.by_line) / chance_of_failing
    return (
        recorded.by_line - np.log(chance_of_failing),
        recorded.gradient + quiet.gradient * odds_of_quiet[:, None],
    )


def _prior_mean_and_sd(group: GroupRecord) -> tuple[np.ndarray, np.ndarray]:
    """Return the prior's means and standard deviations, both packed.

    The rates' prior is flat, so its mean only says where the search starts.
    """
    kind_count = group.episodes.shape[1]
    years_at_usual_length = (group.years_at_risk * np.exp(group.log_length)[:, None]).sum(axis=0)
    mean = RateParameters(
        log_rate=np.log(group.episodes.sum(axis=0) / years_at_usual_length),
        log_shape=np.full(kind_count, _LOG_SHAPE_PRIOR.mean),
        length_power=LENGTH_POWER_PRIOR.mean,
        log_spread=_LOG_SPREAD_PRIOR.mean if kind_count > 1 else _LOG_SPREAD_OF_ONE_KIND,
    )
    sd = RateParameters(
        log_rate=np.full(kind_count, np.inf),
        log_shape=np.full(kind_count, _LOG_SHAPE_PRIOR.sd),
        length_power=LENGTH_POWER_PRIOR.sd,
        log_spread=_LOG_SPREAD_PRIOR.sd,
    )
    return mean.packed(), sd.packed()


def _rough_standard_errors(group: GroupRecord) -> np.ndarray:
    """Return 1/√(the evidence on each parameter), packed.

    A kind's evidence is its episodes, up to as many as there are lines, plus one.
    """
    line_count = len(group.episodes)
    evidence_by_kind = np.minimum(group.episodes.sum(axis=0), line_count) + 1.0
    scatter_evidence = evidence_by_kind / _EPISODES_PER_SCATTER_EVIDENCE + 1
    evidence = RateParameters(
        log_rate=evidence_by_kind,
        log_shape=scatter_evidence,
        length_power=evidence_by_kind.sum(),
        log_spread=scatter_evidence.max(),
    )
    return evidence.packed() ** -0.5


def _reach(kind_count: int) -> np.ndarray:
    """Return how far the search may take each parameter, packed."""
    return RateParameters(
        log_rate=np.full(kind_count, _LOG_RATE_REACH),
        log_shape=np.full(kind_count, _LOG_SHAPE_REACH),
        length_power=_LENGTH_POWER_REACH,
        log_spread=_LOG_SPREAD_REACH,
    ).packed()
