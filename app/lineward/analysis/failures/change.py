"""Whether two periods differ by more than chance."""

import numpy as np

_BEYOND_CHANCE = 1.96
"""Standard deviations: two like periods differ by more in one case of twenty."""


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
