"""Curves that assume no model."""

import math
from dataclasses import dataclass

import numpy as np

from lineward.analysis.lifetimes.sample import Sample
from lineward.analysis.lifetimes.weibull import Z_95
from lineward.support.errors import NoEstimateError

INCREASING, DECREASING, NO_EVIDENCE = "increasing", "decreasing", "no-evidence"


def survival(sample: Sample) -> tuple[np.ndarray, np.ndarray]:
    """Kaplan and Meier's R just after each distinct failure time."""
    moments, ended = np.unique(sample.ended, return_counts=True)
    entered, left = (np.searchsorted(np.sort(t), moments) for t in (sample.entry, sample.times))
    at_risk = entered - left
    return moments, np.cumprod(1 - ended / at_risk)


def mean_cumulative(
    moments: np.ndarray, first_seen: np.ndarray, last_seen: np.ndarray
) -> tuple[np.ndarray, np.ndarray]:
    """Nelson's mean failures per unit by each moment, over the units then observed."""
    times, counts = np.unique(moments, return_counts=True)
    begun = np.searchsorted(np.sort(first_seen), times, "right")
    return times, np.cumsum(counts / (begun - np.searchsorted(np.sort(last_seen), times)))


@dataclass(frozen=True)
class WearGraph:
    """Scaled total time on test against the share failed. Above the diagonal means wear."""

    share_failed: np.ndarray
    time_on_test: np.ndarray
    verdict: str


def wear_graph(sample: Sample) -> WearGraph:
    """The graph, read by the cumulative total-time-on-test statistic at the 5% level."""
    ends = np.sort(sample.ended)
    if len(np.unique(ends.round(9))) < 3:
        raise NoEstimateError("The wear graph needs at least three different operating times.")

    def time_up_to_each_end(times: np.ndarray) -> np.ndarray:
        ordered = np.sort(times)
        passed = np.searchsorted(ordered, ends)
        return np.r_[0, np.cumsum(ordered)][passed] + (len(times) - passed) * ends

    on_test = time_up_to_each_end(sample.times) - time_up_to_each_end(sample.entry)
    scaled = on_test / on_test[-1]
    z = (scaled[:-1].mean() - 0.5) * math.sqrt(12 * (len(ends) - 1))
    verdict = NO_EVIDENCE if abs(z) < Z_95 else INCREASING if z > 0 else DECREASING
    return WearGraph(np.linspace(0, 1, len(ends) + 1), np.r_[0, scaled], verdict)
