"""Simulated failures from the standard model, for the demo and for checks against known truth."""

from collections.abc import Sequence

import numpy as np

from lineward.support.clock import YEAR_DAYS


def failure_days(
    random: np.random.Generator,
    *,
    alpha: float,
    beta: float,
    effectiveness: float,
    age_days: float,
    renewals: Sequence[float],
    days: float,
    season: float = 0.0,
    peak_day: float = 0.0,
) -> np.ndarray:
    """Rising days from 0 to `days`. The rate swings by ±`season`, peaking yearly on `peak_day`."""
    found, since, age = [], 0.0, age_days
    for until in (*renewals, days):
        low, high = age**beta, (age + until - since) ** beta
        count = random.poisson((1 + season) * alpha * (high - low))
        found.append(since - age + random.uniform(low, high, count) ** (1 / beta))
        since, age = until, (1 - effectiveness) * (age + until - since)
    moments = np.sort(np.concatenate(found))
    swing = 1 + season * np.cos(2 * np.pi * (moments - peak_day) / YEAR_DAYS)
    return moments[random.uniform(0, 1 + season, len(moments)) < swing]


def renewal_days(
    random: np.random.Generator, days: float, shortest_years: float, longest_years: float
) -> list[float]:
    """Renewals at random gaps between the two limits."""
    gaps = random.uniform(shortest_years, longest_years, int(days / shortest_years / 365) + 2)
    gaps[0] *= random.uniform(0.2, 1)
    return [day for day in (np.cumsum(gaps) * YEAR_DAYS).tolist() if day < days]
