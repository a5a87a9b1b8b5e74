"""What past work achieved: the failure rate with it over that without, and how sure that is.

`line_filter` has the model. The interval is the likelihood-ratio one, with the other parameters
following the ridge that the curvature at the peak gives them. The method is Lineward's own: see
"Measuring past work" in docs/methods.md.
"""

from collections.abc import Sequence
from dataclasses import dataclass

import numpy as np
from scipy import optimize

from lineward.analysis.causes.cause_rates import LENGTH_POWER_PRIOR, NormalPrior, relative_log
from lineward.analysis.effects import line_filter, search
from lineward.analysis.effects.line_filter import LOG_RATIO_PLACE, FilterParameters, Panel
from lineward.analysis.effects.on_zones import Splits
from lineward.analysis.effects.panels import (
    build_panel,
    observed_days_by_month,
    observed_month_edges,
)
from lineward.analysis.effects.past_jobs import Treatment
from lineward.analysis.failures.history import Events, History
from lineward.support.errors import Progress, no_progress
from lineward.support.floats import TINY

_Z_95 = 1.96
"""95% of a normal law lies within this many standard deviations of its mean."""

# Past any of these three limits, the log is said not to tell.
_LEAST_FAILURES = 10
_LEAST_CONTRAST = 1.5
"""Failures' worth of comparison between treated and untreated lines at the same time."""
_WIDEST_INTERVAL = 3.0

# The range in which the ratio is sought.
_LEAST_LOG_RATIO = np.log(1e-3)
_GREATEST_LOG_RATIO = np.log(20)
_ZERO_BELOW_RATIO = 1.01 * np.exp(_LEAST_LOG_RATIO)
"""A logarithm cannot reach a ratio of zero, so one within 1% of the least is given as zero."""

_HINT_WEIGHT_PRIOR = NormalPrior(mean=0.2, sd=0.3)
_BOLDNESS_PRIOR = NormalPrior(mean=0.1, sd=0.3)
_LOG_RATIO_PRIOR = NormalPrior(mean=0.0, sd=np.inf)
"""Flat, so that the measured ratio is not shrunk at all. The search starts at no effect."""
_OTHER_LOG_RATIO_PRIOR = NormalPrior(mean=0.0, sd=1.0)
_LEAST_CURVATURE = 0.4
"""The priors keep every direction at least this curved, whatever rounding says: the widest gives
1/1.5², or 0.44."""

ASSUMED_REDUCTION_SD = 0.2
"""How far an assumed reduction is taken to be off, when the log has a say too."""
_LEAST_MEASURED_WEIGHT = 0.25
"""A measured reduction that earns less of the weight is not used."""
_LEAST_PLACEBO_RATIO = 0.05
"""A placebo's ratio is divided by, and may be zero."""


@dataclass(frozen=True)
class Ratio:
    """The rate with the work, at full strength on the whole line, over that without.

    `low` and `high` are the ends of its 95% interval.
    """

    value: float
    low: float
    high: float

    @property
    def differs_from_one(self) -> bool:
        return self.high < 1 or self.low > 1

    @property
    def standard_error(self) -> float:
        return (self.high - self.low) / (2 * _Z_95)


def measure(
    history: History,
    failures: Events,
    others: Events,
    treatments: Sequence[Treatment],
    progress: Progress = no_progress,
    splits: Splits | None = None,
) -> Ratio | None:
    """Measure the first treatment's effect on `failures`, or return None if the log cannot tell.

    The other treatments are allowed for. `others` are the failures of the remaining causes.
    `splits` say where the failures fell on the lines whose work went to some zones only.
    """
    if len(failures) < _LEAST_FAILURES:
        return None
    if splits is None and _contrast(history, treatments[0]) * len(failures) < _LEAST_CONTRAST:
        return None
    panel = build_panel(history, failures, others, treatments)
    # The lines that were picked unseen have a ratio too, so there is one other for each treatment.
    prior_mean, prior_sd = _prior_mean_and_sd(other_ratio_count=len(treatments))
    in_zones = splits and splits.log_likelihood()

    def loss(points: np.ndarray) -> np.ndarray:
        progress(0.0, "Measuring past work")
        penalty = (((points - prior_mean) / prior_sd) ** 2).sum(axis=1) / 2
        if in_zones:
            penalty -= in_zones(points[:, LOG_RATIO_PLACE])
        return penalty - line_filter.log_likelihood(panel, points)

    free = _free_places(panel)
    peak = search.find_peak(loss, prior_mean, free, _search_bounds(prior_mean, prior_sd))
    ratio = _ratio_with_interval(loss, peak, free)
    return ratio if ratio.high - ratio.low <= _WIDEST_INTERVAL else None


def _contrast(history: History, treatment: Treatment) -> float:
    """Return the variance of the coverage between lines in the same month.

    It is zero if every line was treated at once: then the work cannot be told from the calendar.
    Arrays are by line and month, and each is weighed by its observed days and its length.
    """
    months = observed_month_edges(history)
    relative_length = np.exp(relative_log(history.length_km))
    weight = observed_days_by_month(history, months) * relative_length[:, None]
    mid_month_days = (months[1:] + months[:-1]) / 2
    coverage = treatment.coverage(np.broadcast_to(mid_month_days, weight.shape))
    mean_by_month = (weight * coverage).sum(axis=0) / np.maximum(weight.sum(axis=0), TINY)
    return float((weight * (coverage - mean_by_month) ** 2).sum() / weight.sum())


def _prior_mean_and_sd(other_ratio_count: int) -> tuple[np.ndarray, np.ndarray]:
    """Return the prior's means and standard deviations, both packed."""
    mean = FilterParameters(
        length_power=LENGTH_POWER_PRIOR.mean,
        log_permanent_variance=line_filter.LOG_PERMANENT_VARIANCE_PRIOR.mean,
        log_transient_variance=line_filter.LOG_TRANSIENT_VARIANCE_PRIOR.mean,
        logit_persistence=line_filter.LOGIT_PERSISTENCE_PRIOR.mean,
        hint_weight=_HINT_WEIGHT_PRIOR.mean,
        boldness=_BOLDNESS_PRIOR.mean,
        log_ratio=_LOG_RATIO_PRIOR.mean,
        other_log_ratios=np.full(other_ratio_count, _OTHER_LOG_RATIO_PRIOR.mean),
    )
    sd = FilterParameters(
        length_power=LENGTH_POWER_PRIOR.sd,
        log_permanent_variance=line_filter.LOG_PERMANENT_VARIANCE_PRIOR.sd,
        log_transient_variance=line_filter.LOG_TRANSIENT_VARIANCE_PRIOR.sd,
        logit_persistence=line_filter.LOGIT_PERSISTENCE_PRIOR.sd,
        hint_weight=_HINT_WEIGHT_PRIOR.sd,
        boldness=_BOLDNESS_PRIOR.sd,
        log_ratio=_LOG_RATIO_PRIOR.sd,
        other_log_ratios=np.full(other_ratio_count, _OTHER_LOG_RATIO_PRIOR.sd),
    )
    return mean.packed(), sd.packed()


def _search_bounds(prior_mean: np.ndarray, prior_sd: np.ndarray) -> optimize.Bounds:
    lowest = prior_mean - line_filter.PRIOR_REACH_SDS * prior_sd
    highest = prior_mean + line_filter.PRIOR_REACH_SDS * prior_sd
    lowest[LOG_RATIO_PLACE] = _LEAST_LOG_RATIO
    highest[LOG_RATIO_PLACE] = _GREATEST_LOG_RATIO
    return optimize.Bounds(lowest, highest)


def _free_places(panel: Panel) -> np.ndarray:
    """Return the places of the parameters that bear on this panel. The rest keep prior means."""
    stretches = [stretch for year in panel.years for stretch in year]
    covers_any_line = np.any([stretch.coverage.any(axis=1) for stretch in stretches], axis=0)
    is_free = FilterParameters(
        length_power=bool(panel.log_length.any()),
        log_permanent_variance=True,
        log_transient_variance=True,
        logit_persistence=True,
        hint_weight=any(stretch.hint.any() for stretch in stretches),
        boldness=True,
        log_ratio=True,
        other_log_ratios=covers_any_line[1:],
    )
    return np.flatnonzero(is_free.packed())


def _ratio_with_interval(loss: search.Loss, peak: np.ndarray, free: np.ndarray) -> Ratio:
    """Return the ratio. Its interval ends `_Z_95` standard errors down the ridge, or at a bound."""
    log_ratio = peak[LOG_RATIO_PLACE]
    direction = search.ridge_direction(
        loss, peak, free, place=LOG_RATIO_PLACE, least_curvature=_LEAST_CURVATURE
    )

    def end_towards(log_bound: float) -> float:
        shifts, standard_errors = search.walk_ridge(loss, peak, direction, log_bound - log_ratio)
        return float(np.interp(_Z_95, standard_errors, np.exp(log_ratio + shifts)))

    return Ratio(
        value=_zero_if_least(float(np.exp(log_ratio))),
        low=_zero_if_least(end_towards(_LEAST_LOG_RATIO)),
        high=end_towards(_GREATEST_LOG_RATIO),
    )


def _zero_if_least(ratio: float) -> float:
    return 0.0 if ratio < _ZERO_BELOW_RATIO else ratio


def widened_by_placebo(ratio: Ratio, placebo: Ratio | None) -> Ratio:
    """Widen the interval where the placebo moved, since more than the work then changed.

    The interval then also spans the ratio that is left if that did the same to every cause: the
    ratio over the placebo's. The margins of the two add in quadrature, as for any quotient.
    """
    if placebo is None or not placebo.differs_from_one:
        return ratio
    divisor = max(placebo.value, _LEAST_PLACEBO_RATIO)
    net_ratio = ratio.value / divisor
    # A higher placebo makes the net ratio lower, so each margin takes the placebo's opposite one.
    margin_below = np.hypot(ratio.value - ratio.low, net_ratio * (placebo.high - placebo.value))
    margin_above = np.hypot(ratio.high - ratio.value, net_ratio * (placebo.value - placebo.low))
    net_low = max(net_ratio - margin_below / divisor, 0)
    net_high = net_ratio + margin_above / divisor
    return Ratio(ratio.value, float(min(ratio.low, net_low)), float(max(ratio.high, net_high)))


def blended_reduction(assumed: float, ratio: Ratio | None) -> tuple[float, float] | None:
    """Return the reduction to plan on and its standard deviation, or None if the log adds little.

    The assumed figure and the measured one, 1 − ratio, are weighed by their precision. An assumed
    figure that is further from the log than chance explains is taken to be that much less sure.
    """
    if ratio is None:
        return None
    difference = 1 - ratio.value - assumed
    measured_variance = ratio.standard_error**2
    assumed_variance = max(ASSUMED_REDUCTION_SD**2, difference**2 - measured_variance)
    measured_weight = assumed_variance / (assumed_variance + measured_variance)
    if measured_weight < _LEAST_MEASURED_WEIGHT:
        return None
    reduction = assumed + measured_weight * difference
    return float(np.clip(reduction, 0, 1)), float(np.sqrt(measured_weight * measured_variance))
