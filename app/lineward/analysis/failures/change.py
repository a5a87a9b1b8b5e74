"""Whether two periods can be compared, and whether they differ by more than chance."""

import numpy as np

from lineward.analysis.failures.history import History

YEAR_BACK_DAYS = 365
_LIKE_COVERAGE = 0.1
"""Two periods are compared only if the time observed in them differs by at most this share."""
_BEYOND_CHANCE = 1.96
"""Standard deviations: two like periods differ by more in one case of twenty."""


def compares_with_year_before(
    history: History, lines: np.ndarray, first_day: float, end_day: float
) -> bool:
    """Say whether a period of up to a year was observed about as well a year earlier."""
    now, before = (
        history.days_observed(lines, first_day - back, end_day - back).sum()
        for back in (0, YEAR_BACK_DAYS)
    )
    return end_day - first_day <= YEAR_BACK_DAYS + 1 and abs(now - before) < _LIKE_COVERAGE * now


def is_beyond_chance(
    days: np.ndarray, amounts: np.ndarray, other_days: np.ndarray, other_amounts: np.ndarray
) -> bool:
    """Return whether two periods' totals differ by more than chance explains.

    Each event has its day, and an amount such as 1 or its customer-minutes.

    A storm brings many failures at once, so it is the days that count as independent. The variance
    of a period's total is then estimated by the sum of the squares of its daily totals.
    """
    variance = 0.0
    for day, amount in ((days, amounts), (other_days, other_amounts)):
        by_day = np.bincount(np.unique(np.floor(day), return_inverse=True)[1], amount)
        variance += float(np.sum(by_day**2))
    return bool(abs(amounts.sum() - other_amounts.sum()) > _BEYOND_CHANCE * variance**0.5)
