"""Each line's failure rate for each kind of cause, drawn towards its group's.

`rate_model` has the model. Its parameters m, b, σ and k are fitted over the group, under weak
priors. A line's rate is its posterior mean, which is what keeps a plan from chasing last year's
bad luck. The method is Lineward's own: see "How often a line fails" in docs/methods.md.
"""

from dataclasses import dataclass
from typing import NamedTuple

import numpy as np
from scipy import optimize

from lineward.analysis.causes import rate_model
from lineward.analysis.causes.rate_model import GroupRecord, Parameters
from lineward.analysis.failures.clustering import episode_starts
from lineward.analysis.failures.history import Events, History
from lineward.analysis.failures.levels import credible_levels
from lineward.support.clock import YEAR_DAYS
from lineward.support.floats import TINY


class NormalPrior(NamedTuple):
    mean: float
    sd: float


LENGTH_POWER_PRIOR = NormalPrior(mean=1.0, sd=0.3)
"""Failures are in proportion to length, until the log shows otherwise."""
_LOG_SPREAD_PRIOR = NormalPrior(mean=np.log(0.35), sd=0.8)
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

_ROUGH_LENGTH_POWER = 0.5
"""Stands in for b before it is fitted, to judge whether the log leaves out its quiet lines."""
_NO_CLUSTERING = 1.0


@dataclass(frozen=True)
class CauseRates:
    """Each array has a row for each line and a column for each kind of cause.

    `failures` is the count on record, and `per_year` the estimated failures a year.
    `like_lines_per_year` is what the group expects of a line of this length. `spread` is the
    coefficient of variation of `per_year`, leaving out the doubt that the whole group shares.
    """

    failures: np.ndarray
    per_year: np.ndarray
    like_lines_per_year: np.ndarray
    spread: np.ndarray


def fit_cause_rates(
    history: History, failures: Events, kind: np.ndarray, untreated: np.ndarray
) -> CauseRates:
    """The rates that the lines would have with no work in effect.

    `kind` numbers the kind of each failure. `untreated` gives, by line and kind, the mean share of
    the failures that past work left to happen while the line was observed. The rate is zero for a
    line that was never observed, and for a kind that its group never had.
    """
    table_shape = untreated.shape
    opens_episode = episode_starts(failures, kind)
    failure_counts = _count_table(failures.line, kind, table_shape)
    episodes = _count_table(failures.line[opens_episode], kind[opens_episode], table_shape)
    years_at_risk = untreated * (history.observed_days / YEAR_DAYS)[:, None]

    per_year = np.zeros(table_shape)
    like_lines_per_year = np.zeros(table_shape)
    spread = np.zeros(table_shape)
    for group_number in np.unique(history.group[failures.line]):
        lines = np.flatnonzero((history.group == group_number) & (history.observed_days > 0))
        kinds_seen = np.flatnonzero(episodes[lines].any(axis=0))
        cells = np.ix_(lines, kinds_seen)
        group = GroupRecord(
            episodes[cells], years_at_risk[cells], relative_log(history.length_km[lines])
        )
        parameters = _fit_group(group)
        posterior = rate_model.posterior_rates(group, parameters)
        usual_episodes_per_year = rate_model.usual_episodes_per_year(group, parameters)
        failures_per_episode = failure_counts[cells].sum(axis=0) / group.episodes.sum(axis=0)
        per_year[cells] = posterior.episodes_per_year * failures_per_episode
        like_lines_per_year[cells] = usual_episodes_per_year * failures_per_episode
        spread[cells] = posterior.spread
    return CauseRates(failure_counts, per_year, like_lines_per_year, spread)


def relative_log(sizes: np.ndarray) -> np.ndarray:
    """ln of each size over their geometric mean. One that is unknown counts as that mean."""
    known = sizes > 0
    log_sizes = np.log(np.where(known, sizes, 1))
    mean_log = log_sizes[known].sum() / max(known.sum(), 1)
    return np.where(known, log_sizes - mean_log, 0)


def _count_table(line: np.ndarray, kind: np.ndarray, table_shape: tuple[int, ...]) -> np.ndarray:
    """How many of the events there are, by line and kind."""
    line_count, kind_count = table_shape
    cell = line * kind_count + kind
    return np.bincount(cell, minlength=line_count * kind_count).reshape(table_shape)


def _fit_group(group: GroupRecord) -> Parameters:
    """The parameters at the peak of their posterior.

    A log that names only the lines that failed is fitted as such, or they would look worse.
    """
    only_failed_lines = _lists_only_failed_lines(group)
    fitted_lines = group[group.episodes.sum(axis=1) > 0] if only_failed_lines else group
    prior_mean, prior_sd = _prior_mean_and_sd(fitted_lines)
    # The search moves in steps of about one standard error, which takes it far fewer of them.
    step_size = _rough_standard_errors(group)

    def loss_and_slope(steps: np.ndarray) -> tuple[float, np.ndarray]:
        offset = steps * step_size
        parameters = Parameters.unpacked(prior_mean + offset)
        if only_failed_lines:
            by_line, gradient = _log_likelihood_given_a_failure(fitted_lines, parameters)
        else:
            by_line, gradient, _ = rate_model.log_likelihood(fitted_lines, parameters)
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
    return Parameters.unpacked(prior_mean + search.x * step_size)


def _lists_only_failed_lines(group: GroupRecord) -> bool:
    """Whether far fewer lines have no episode than the counts on the rest would suggest."""
    episodes_by_line = group.episodes.sum(axis=1).astype(float)
    exposure = group.years_at_risk.mean(axis=1) * np.exp(_ROUGH_LENGTH_POWER * group.log_length)
    return credible_levels(episodes_by_line, exposure, _NO_CLUSTERING).selected


def _log_likelihood_given_a_failure(
    group: GroupRecord, parameters: Parameters
) -> tuple[np.ndarray, np.ndarray]:
    """ln[P(the line's episodes) / (1 − P(no episode))] by line, and its gradient."""
    quiet_group = GroupRecord(np.zeros_like(group.episodes), group.years_at_risk, group.log_length)
    recorded = rate_model.log_likelihood(group, parameters)
    quiet = rate_model.log_likelihood(quiet_group, parameters)
    chance_of_failing = np.maximum(-np.expm1(quiet.by_line), TINY)
    odds_of_quiet = np.exp(quiet.by_line) / chance_of_failing
    return (
        recorded.by_line - np.log(chance_of_failing),
        recorded.gradient + quiet.gradient * odds_of_quiet[:, None],
    )


def _prior_mean_and_sd(group: GroupRecord) -> tuple[np.ndarray, np.ndarray]:
    """Both packed. The rates' prior is flat, so its mean only says where the search starts."""
    kind_count = group.episodes.shape[1]
    years_at_usual_length = (group.years_at_risk * np.exp(group.log_length)[:, None]).sum(axis=0)
    mean = Parameters(
        log_rate=np.log(group.episodes.sum(axis=0) / years_at_usual_length),
        log_shape=np.full(kind_count, _LOG_SHAPE_PRIOR.mean),
        length_power=LENGTH_POWER_PRIOR.mean,
        log_spread=_LOG_SPREAD_PRIOR.mean,
    )
    sd = Parameters(
        log_rate=np.full(kind_count, np.inf),
        log_shape=np.full(kind_count, _LOG_SHAPE_PRIOR.sd),
        length_power=LENGTH_POWER_PRIOR.sd,
        log_spread=_LOG_SPREAD_PRIOR.sd,
    )
    return mean.packed(), sd.packed()


def _rough_standard_errors(group: GroupRecord) -> np.ndarray:
    """1/√(the evidence on each parameter), packed.

    A kind's evidence is its episodes, up to as many as there are lines, plus one.
    """
    line_count = len(group.episodes)
    evidence_by_kind = np.minimum(group.episodes.sum(axis=0), line_count) + 1.0
    scatter_evidence = evidence_by_kind / _EPISODES_PER_SCATTER_EVIDENCE + 1
    evidence = Parameters(
        log_rate=evidence_by_kind,
        log_shape=scatter_evidence,
        length_power=evidence_by_kind.sum(),
        log_spread=scatter_evidence.max(),
    )
    return evidence.packed() ** -0.5


def _reach(kind_count: int) -> np.ndarray:
    """How far the search may take each parameter, packed."""
    return Parameters(
        log_rate=np.full(kind_count, _LOG_RATE_REACH),
        log_shape=np.full(kind_count, _LOG_SHAPE_REACH),
        length_power=_LENGTH_POWER_REACH,
        log_spread=_LOG_SPREAD_REACH,
    ).packed()
