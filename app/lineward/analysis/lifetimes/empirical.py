"""Curves that assume no model."""

import math
from dataclasses import dataclass

import numpy as np

from lineward.analysis.lifetimes.sample import Sample
from lineward.analysis.lifetimes.weibull import Z_95
from lineward.support.errors import NoEstimateError

# The verdicts on wear.
INCREASING = "increasing"
DECREASING = "decreasing"
NO_EVIDENCE = "no-evidence"

_LEAST_DISTINCT_TIMES = 3


def survival(sample: Sample) -> tuple[np.ndarray, np.ndarray]:
    """Return each distinct failure time, and the reliability just after it:

        R(t) = Π (1 − dᵢ/nᵢ), over the failure times tᵢ ≤ t

    dᵢ times end at tᵢ, out of the nᵢ that were being observed just before. The source is Kaplan and
    Meier, "Nonparametric estimation from incomplete observations".
    """
    failure_times, failures = np.unique(sample.ended, return_counts=True)
    entered_before = np.searchsorted(np.sort(sample.entry), failure_times)
    left_before = np.searchsorted(np.sort(sample.times), failure_times)
    at_risk = entered_before - left_before
    return failure_times, np.cumprod(1 - failures / at_risk)


def mean_cumulative(
    moments: np.ndarray, first_seen: np.ndarray, last_seen: np.ndarray
) -> tuple[np.ndarray, np.ndarray]:
    """Return each distinct moment of failure, and the mean failures on a line up to it:

        M(t) = Σ dᵢ/nᵢ, over the moments tᵢ ≤ t

    dᵢ failures come at tᵢ, on the nᵢ lines then observed. `moments` is by failure, and `first_seen`
    and `last_seen` by line. The source is Nelson, "Recurrent Events Data Analysis for Product
    Repairs, Disease Recurrences, and Other Applications".
    """
    distinct_moments, failures = np.unique(moments, return_counts=True)
    lines_begun = np.searchsorted(np.sort(first_seen), distinct_moments, side="right")
    lines_ended = np.searchsorted(np.sort(last_seen), distinct_moments)
    return distinct_moments, np.cumsum(failures / (lines_begun - lines_ended))


@dataclass(frozen=True)
class WearGraph:
    """Scaled total time on test against the share failed. Above the diagonal means wear."""

    share_failed: np.ndarray
    time_on_test: np.ndarray
    verdict: str


def wear_graph(sample: Sample) -> WearGraph:
    """Return the points (i/n, T(tᵢ)/T(tₙ)) for the n ordered failure times, from the origin on.

    T(t), the total time on test, is all the time observed in the sample at ages up to t.
    """
    if sample.distinct_ended_count < _LEAST_DISTINCT_TIMES:
        raise NoEstimateError("The wear graph needs at least three different operating times.")
    failure_times = np.sort(sample.ended)
    time_lived = _total_up_to(sample.times, failure_times)
    time_unseen = _total_up_to(sample.entry, failure_times)
    time_on_test = time_lived - time_unseen
    scaled_time_on_test = time_on_test / time_on_test[-1]
    return WearGraph(
        share_failed=np.linspace(0, 1, len(failure_times) + 1),
        time_on_test=np.concatenate([[0], scaled_time_on_test]),
        verdict=_verdict(scaled_time_on_test),
    )


def _total_up_to(times: np.ndarray, limits: np.ndarray) -> np.ndarray:
    """Return Σ min(time, limit) over all the times, for each limit."""
    ordered = np.sort(times)
    shorter_count = np.searchsorted(ordered, limits)
    running_total = np.concatenate([[0], np.cumsum(ordered)])
    return running_total[shorter_count] + (len(times) - shorter_count) * limits


def _verdict(scaled_time_on_test: np.ndarray) -> str:
    """Test the cumulative total-time-on-test statistic at the 5% level.

    With no wear, all the values but the last are uniform from 0 to 1: of mean 1/2 and variance
    1/12.
    """
    inner_values = scaled_time_on_test[:-1]
    z_score = (inner_values.mean() - 0.5) * math.sqrt(12 * len(inner_values))
    if abs(z_score) < Z_95:
        return NO_EVIDENCE
    return INCREASING if z_score > 0 else DECREASING
