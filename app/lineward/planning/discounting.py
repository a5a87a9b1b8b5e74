"""Present worth, at a yearly rate that is compounded continuously within the year."""

import math

import numpy as np

from lineward.support.clock import YEAR_DAYS

_LEAST_RATE = 1e-9


def decay_per_day(yearly_rate: float) -> float:
    """δ, such that money due in t days is worth exp(−δ·t) of it now."""
    return math.log1p(yearly_rate) / YEAR_DAYS if yearly_rate >= _LEAST_RATE else 0.0


def present_days(decay: float, days: np.ndarray) -> np.ndarray:
    """The present worth of 1 a day, from now for so many days."""
    return -np.expm1(-decay * days) / decay if decay else days
