"""Unevenly spaced renewals.

Failures are convex in the ages at which renewals happen, so the best timing renews at one
threshold age, bent a little where each renewal changes the rate. That leaves one number to find
for each count of renewals. The search is Lineward's own. For the model of failures, see "The
model" in docs/methods.md.
"""

from collections.abc import Callable

import numpy as np

from lineward.planning.published.outcomes import Outcomes, outcomes
from lineward.planning.published.renewal_study import Part, RenewalStudy

_GRID = np.linspace(0, 1, 13)
"""Where in a range the threshold ages are tried. The best one's neighbours span a sixth of it."""

_NARROWINGS = 5
"""After so many ranges, the ages tried are 1/15,552 of the first range apart, or closer."""

_LEAST_BETA_LESS_ONE = 0.05
"""Keeps the exponent of the bend finite, and of one sign, where there is little or no wear."""

_LEAST_BEND = 0.5
_MOST_BEND = 2
"""From one renewal to the next, the threshold age at most halves or doubles."""

_LAST_SHARE_OF_HORIZON = 0.99
"""The last renewal may fall a day before the end, or at this share of a short horizon."""


def best_days(
    study: RenewalStudy, part: Part, counts: np.ndarray, loss: Callable[[Outcomes], np.ndarray]
) -> np.ndarray:
    """Return each count's renewal days of least `loss`, as a row padded with infinity.

    The threshold age is sought on a grid, which is then narrowed around its best point.
    """
    rows = np.arange(len(counts))
    low_days = np.zeros(len(counts))
    high_days = np.full(len(counts), study.start_age_days(part) + study.days)
    for _ in range(_NARROWINGS):
        # By count and point of the grid.
        ages_days = low_days[:, None] + (high_days - low_days)[:, None] * _GRID
        days = _renewal_days(study, part, np.repeat(counts, len(_GRID)), ages_days.ravel())
        best_point = loss(outcomes(study, part, days)).reshape(ages_days.shape).argmin(axis=1)
        low_days = ages_days[rows, np.maximum(best_point - 1, 0)]
        high_days = ages_days[rows, np.minimum(best_point + 1, len(_GRID) - 1)]
    return days[rows * len(_GRID) + best_point]


def _renewal_days(
    study: RenewalStudy, part: Part, counts: np.ndarray, threshold_age_days: np.ndarray
) -> np.ndarray:
    """Return a row of days for each pair of a count and a threshold age, padded with infinity.

    A renewal waits for its threshold, and for a gap after the one before. It comes sooner if the
    rest would not otherwise fit into the horizon.
    """
    gap_days = _gap_days(study, part, counts)
    bend = _bend(part)
    last_day = max(study.days - 1, study.days * _LAST_SHARE_OF_HORIZON)
    days = np.full((len(counts), counts.max(initial=0)), np.inf)
    previous_day = np.zeros(len(counts))
    age_days = np.full(len(counts), study.start_age_days(part))
    least_wait_days = np.maximum(gap_days - part.renewed_days_ago, 0)
    for renewals_done in range(days.shape[1]):
        days_to_threshold = threshold_age_days * bend**renewals_done - age_days
        wait_days = np.maximum(days_to_threshold, least_wait_days)
        renewals_to_follow = np.maximum(counts - renewals_done - 1, 0)
        day = np.minimum(previous_day + wait_days, last_day - gap_days * renewals_to_follow)
        days[:, renewals_done] = np.where(renewals_done < counts, day, np.inf)
        age_days = study.share_of_age_kept(part) * (age_days + day - previous_day)
        previous_day = day
        least_wait_days = gap_days
    return days


def _gap_days(study: RenewalStudy, part: Part, counts: np.ndarray) -> np.ndarray:
    """Return the least time between two renewals, for each count.

    As in the fleet's programme, that is half the best interval. Where there is no such interval, or
    no room for it, it is half the even spacing.
    """
    half_even_days = study.days / (counts + 1) / 2
    economics = study.economics(part)
    if not economics.pays[0]:
        return half_even_days
    return np.minimum(half_even_days, economics.least_gap_days[0])


def _bend(part: Part) -> float:
    """Return the factor on the threshold age from one renewal to the next: g^(−1/(β − 1)).

    Each renewal multiplies α by g, the `rate_change`. With this factor, all renewals still come at
    the same failure rate αβ·v^(β−1).
    """
    exponent = -1 / max(part.beta - 1, _LEAST_BETA_LESS_ONE)
    return float(np.clip(part.rate_change**exponent, _LEAST_BEND, _MOST_BEND))
