"""Present worth, at a yearly rate that is compounded continuously within the year.

With the yearly discount rate i (0.05 for 5%), money that falls due in t days is worth

    (1 + i)^(−t / 365.25) = exp(−δ·t)        δ = ln(1 + i) / 365.25, per day

of its amount today. The code calls δ the decay. With no discount it is zero.
"""

import math

import numpy as np

from lineward.support.clock import YEAR_DAYS

_LEAST_YEARLY_RATE = 1e-9
"""A smaller rate counts as no discount, since the discounted formulas divide by δ."""


def decay_per_day(yearly_rate: float) -> float:
    """Return δ, such that money due in t days is worth exp(−δ·t) of it now."""
    if yearly_rate >= _LEAST_YEARLY_RATE:
        return math.log1p(yearly_rate) / YEAR_DAYS
    return 0.0


def present_days(decay: float, days: np.ndarray) -> np.ndarray:
    """Return the present worth of 1 a day, from now for so many days. `decay` is δ, per day.

        ∫ exp(−δ·t) dt from 0 to T = (1 − exp(−δ·T)) / δ

    With no discount that is T itself. At 5%, four years (1,461 days) are worth 1,327 days.
    """
    if decay == 0:
        return days
    return -np.expm1(-decay * days) / decay
