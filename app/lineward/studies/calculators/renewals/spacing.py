"""Unevenly spaced renewals.

Failures are convex in the ages at which renewals happen, so the best timing renews at one
threshold age, bent a little where each renewal changes the rate. That leaves one number to find
for each count of renewals.
"""

from collections.abc import Callable

import numpy as np

from lineward.domain.plans import PUBLISHED
from lineward.planning.renewals.outcomes import Outcomes, outcomes
from lineward.planning.renewals.renewal_study import Part, RenewalStudy

_GRID = np.linspace(0, 1, 13)


def best_days(
    study: RenewalStudy, part: Part, counts: np.ndarray, loss: Callable[[Outcomes], np.ndarray]
) -> np.ndarray:
    """For each count, the renewal days with the least `loss`."""
    age = 0.0 if study.method == PUBLISHED else part.age_days
    low, high = np.zeros(len(counts)), np.full(len(counts), age + study.days)
    rows = np.arange(len(counts))
    for _ in range(5):
        ages = low[:, None] + (high - low)[:, None] * _GRID
        days = _days_at(study, part, np.repeat(counts, len(_GRID)), ages.ravel())
        best = loss(outcomes(study, part, days)).reshape(ages.shape).argmin(axis=1)
        low = ages[rows, np.maximum(best - 1, 0)]
        high = ages[rows, np.minimum(best + 1, len(_GRID) - 1)]
    return days[rows * len(_GRID) + best]


def _days_at(
    study: RenewalStudy, part: Part, counts: np.ndarray, due_age: np.ndarray
) -> np.ndarray:
    published = study.method == PUBLISHED
    keep = 0.0 if published else 1 - part.effectiveness
    age = np.full(len(counts), 0.0 if published else part.age_days)
    # As in the fleet's programme, two jobs stay half the best interval apart where there is room.
    half = study.economics(part).least_gap_days[0]
    gap = np.minimum(study.days / (counts + 1) / 2, half or np.inf)
    bend = float(np.clip(part.rate_change ** (-1 / max(part.beta - 1, 0.05)), 0.5, 2))
    days, since = np.full((len(counts), counts.max(initial=0)), np.inf), np.zeros(len(counts))
    last = max(study.days - 1, study.days * 0.99)
    for rank in range(days.shape[1]):
        wait = np.maximum(
            due_age * bend**rank - age, gap if rank else np.maximum(gap - part.renewed_days_ago, 0)
        )
        day = np.minimum(since + wait, last - gap * np.maximum(counts - rank - 1, 0))
        days[:, rank] = np.where(rank < counts, day, np.inf)
        age, since = keep * (age + day - since), day
    return days
