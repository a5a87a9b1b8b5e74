"""What past work achieved: the failure rate with it over that without, and how sure that is.

`line_filter` has the model. The interval is the likelihood-ratio one, with the other parameters
following the ridge that the curvature at the peak gives them.
"""

from collections.abc import Callable, Sequence
from dataclasses import dataclass
from itertools import combinations_with_replacement

import numpy as np
from scipy import optimize

from lineward.analysis.causes.cause_rates import relative_log
from lineward.analysis.effects import line_filter
from lineward.analysis.effects.line_filter import FIRST_RATIO, Panel
from lineward.analysis.effects.panels import build_panel, observed_days_by_month
from lineward.analysis.effects.work import Treatment
from lineward.analysis.failures.history import Events, History
from lineward.analysis.failures.months import month_edges
from lineward.support.errors import Progress, no_progress

_Z_95 = 1.96
_LEAST_FAILURES = 10
_LEAST_CONTRAST = 1.5
"""Failures' worth of comparison between treated and untreated lines at the same time."""
_WIDEST_INTERVAL = 3.0
_LOG_RATIO_RANGE = (np.log(1e-3), np.log(20))
_PRIORS = {
    line_filter.LENGTH_POWER: (1.0, 0.3),
    line_filter.LOG_LASTING: (np.log(0.7), 1.2),
    line_filter.LOG_PASSING: (np.log(0.05), 1.5),
    line_filter.LOGIT_PERSISTENCE: (0.0, 1.5),
    line_filter.HINT_WEIGHT: (0.2, 0.3),
    line_filter.BOLDNESS: (0.1, 0.3),
    FIRST_RATIO: (0.0, np.inf),
}
"""The mean and the standard deviation of each parameter's normal prior."""
_OTHER_RATIO_PRIOR = (0.0, 1.0)
_PRIOR_REACH = 4

ASSUMED_REDUCTION_SD = 0.2
"""How far an assumed reduction is taken to be off, when the log has a say too."""
_LEAST_WEIGHT = 0.25
_LEAST_PLACEBO = 0.05

Objective = Callable[[np.ndarray], np.ndarray]


@dataclass(frozen=True)
class Ratio:
    """The rate with the work, at full strength on the whole line, over that without; 95%."""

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
) -> Ratio | None:
    """The effect of the first treatment on `failures`, or none where the log cannot tell.

    The other treatments are allowed for. `others` are the failures of the remaining causes.
    """
    if len(failures) < _LEAST_FAILURES:
        return None
    if _contrast(history, treatments[0]) * len(failures) < _LEAST_CONTRAST:
        return None
    panel = build_panel(history, failures, others, treatments)
    priors = [*_PRIORS.values(), *[_OTHER_RATIO_PRIOR] * len(treatments)]
    prior_mean, prior_sd = np.array(priors).T

    def objective(points: np.ndarray) -> np.ndarray:
        progress(0.0, "Measuring past work")
        penalty = (((points - prior_mean) / prior_sd) ** 2).sum(axis=1) / 2
        return penalty - line_filter.log_likelihood(panel, points)

    low, high = prior_mean - _PRIOR_REACH * prior_sd, prior_mean + _PRIOR_REACH * prior_sd
    low[FIRST_RATIO], high[FIRST_RATIO] = _LOG_RATIO_RANGE
    free = _free_parameters(panel)
    peak = _minimise(objective, prior_mean, free, optimize.Bounds(low, high))
    ratio = _interval(objective, peak, free)
    return ratio if ratio.high - ratio.low <= _WIDEST_INTERVAL else None


def _contrast(history: History, treatment: Treatment) -> float:
    """The variance of the coverage between lines in the same month.

    It is zero if every line was treated at once: then the work cannot be told from the calendar.
    """
    seen = history.observed_days > 0
    months = month_edges(history.start[seen].min(), history.end[seen].max())
    weight = observed_days_by_month(history, months)
    weight *= np.exp(relative_log(history.length_km))[:, None]
    coverage = treatment.coverage(np.broadcast_to((months[1:] + months[:-1]) / 2, weight.shape))
    mean = (weight * coverage).sum(axis=0) / np.maximum(weight.sum(axis=0), 1e-300)
    return float((weight * (coverage - mean) ** 2).sum() / weight.sum())


def _free_parameters(panel: Panel) -> np.ndarray:
    """The places of the parameters that bear on this panel. The rest keep their priors' means."""
    stretches = [stretch for year in panel.years for stretch in year]
    free = np.ones(FIRST_RATIO + len(stretches[0].coverage), bool)
    free[line_filter.LENGTH_POWER] = panel.log_length.any()
    free[line_filter.HINT_WEIGHT] = any(stretch.hint.any() for stretch in stretches)
    free[FIRST_RATIO + 1 :] = np.any([one.coverage[1:].any(axis=1) for one in stretches], axis=0)
    return np.flatnonzero(free)


def _minimise(
    objective: Objective, start: np.ndarray, free: np.ndarray, bounds: optimize.Bounds
) -> np.ndarray:
    axes = np.eye(len(start))[free]
    # The search moves in steps of about one standard error, which takes it far fewer of them.
    reach = 0.1
    centre, *sides = objective(np.vstack([start, start + reach * axes, start - reach * axes]))
    curvature = (np.reshape(sides, (2, -1)).sum(axis=0) - 2 * centre) / reach**2
    step_size = np.maximum(curvature, 1) ** -0.5
    axes = axes * step_size[:, None]
    nudge = 1e-5

    def value_and_slope(steps: np.ndarray) -> tuple[float, np.ndarray]:
        point = start + steps @ axes
        values = objective(np.vstack([point, point + nudge * axes]))
        return values[0], (values[1:] - values[0]) / nudge

    limits = [(edge - start)[free] / step_size for edge in (bounds.lb, bounds.ub)]
    found = optimize.minimize(
        value_and_slope,
        np.zeros(len(free)),
        jac=True,
        method="L-BFGS-B",
        bounds=optimize.Bounds(*limits),
        options={"ftol": 0, "gtol": 0.01, "maxiter": 60},
    )
    return np.asarray(start + found.x @ axes)


def _ridge(objective: Objective, peak: np.ndarray, free: np.ndarray) -> np.ndarray:
    """How far each parameter's best value moves for each unit of the first log ratio."""
    nudge = 0.02
    axes = nudge * np.eye(len(peak))[free]
    pairs = list(combinations_with_replacement(range(len(free)), 2))
    centre, *moved = objective(np.vstack([peak, peak + axes]))
    curvature = np.zeros((len(free), len(free)))
    twice_moved = objective(np.array([peak + axes[i] + axes[j] for i, j in pairs]))
    for (i, j), value in zip(pairs, twice_moved, strict=True):
        curvature[i, j] = curvature[j, i] = (value - moved[i] - moved[j] + centre) / nudge**2
    rest = free != FIRST_RATIO
    # A prior keeps every direction at least this curved, whatever rounding says.
    values, vectors = np.linalg.eigh(curvature[np.ix_(rest, rest)])
    inverse = vectors / np.maximum(values, 0.4) @ vectors.T
    direction = np.zeros(len(peak))
    direction[FIRST_RATIO] = 1
    direction[free[rest]] = -inverse @ curvature[rest][:, ~rest].ravel()
    return direction


def _interval(objective: Objective, peak: np.ndarray, free: np.ndarray) -> Ratio:
    direction, best = _ridge(objective, peak, free), peak[FIRST_RATIO]
    ends = []
    for bound in _LOG_RATIO_RANGE:
        shifts = (bound - best) * np.concatenate([[0], np.geomspace(0.003, 1, 15)])
        values = objective(peak + np.outer(shifts, direction))
        # The root of twice the loss of likelihood is nearly straight, and so safe to interpolate.
        z = np.sqrt(2 * np.maximum.accumulate(np.maximum(values - values[0], 0)))
        ends.append(float(np.interp(_Z_95, z, np.exp(best + shifts))))
    value, low = (
        0.0 if x < 1.01 * np.exp(_LOG_RATIO_RANGE[0]) else x for x in (np.exp(best), ends[0])
    )
    return Ratio(float(value), float(low), ends[1])


def widened_by_placebo(ratio: Ratio, placebo: Ratio | None) -> Ratio:
    """Where the placebo moved, something besides the work changed on those lines.

    The interval then also spans the ratio that is left if that did the same to every cause.
    """
    if placebo is None or not placebo.differs_from_one:
        return ratio
    level = max(placebo.value, _LEAST_PLACEBO)
    net = ratio.value / level
    below = np.hypot(ratio.value - ratio.low, net * (placebo.high - placebo.value)) / level
    above = np.hypot(ratio.high - ratio.value, net * (placebo.value - placebo.low)) / level
    low, high = min(ratio.low, max(net - below, 0)), max(ratio.high, net + above)
    return Ratio(ratio.value, float(low), float(high))


def blended_reduction(assumed: float, ratio: Ratio | None) -> tuple[float, float] | None:
    """The reduction to plan on, and its standard deviation; none where the log adds too little.

    The assumed and the measured figure are weighed by their precision. An assumed figure that is
    further from the log than chance explains is taken to be that much less sure.
    """
    if ratio is None:
        return None
    variance = ratio.standard_error**2
    doubt = max(ASSUMED_REDUCTION_SD**2, (1 - ratio.value - assumed) ** 2 - variance)
    weight = doubt / (doubt + variance)
    if weight < _LEAST_WEIGHT:
        return None
    reduction = assumed + weight * (1 - ratio.value - assumed)
    return float(np.clip(reduction, 0, 1)), float(np.sqrt(weight * variance))
