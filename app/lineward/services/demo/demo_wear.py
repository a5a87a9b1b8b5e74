"""Simulated failures from the standard model, for the demo and for checks against known truth."""

from collections.abc import Sequence

import numpy as np

from lineward.support.clock import YEAR_DAYS

# The first gap is cut to between this share and the whole, as records begin partway through it.
_LEAST_SHARE_OF_FIRST_GAP = 0.2
# Enough gaps are drawn to pass the last day even if all are short: years are rounded down to whole
# days, and one gap is spare for the remainder and one for the first.
_SHORT_YEAR_DAYS = 365
_SPARE_GAPS = 2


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
    """Return the rising days, from 0 to `days`, on which one unit fails. On day t its rate is

        αβ·v^(β−1) · (1 + season·cos(2π·(t − peak_day) / 365.25))

    with the symbols of analysis/wear/ageing.py. Failures are drawn as if the season were always at
    its peak, and each is then kept with a chance that follows the season.
    """
    peak_factor = 1 + season
    days_by_stretch = []
    begin_day = 0.0
    begin_age_days = age_days
    for end_day in (*renewals, days):
        end_age_days = begin_age_days + end_day - begin_day
        # On the scale of v^β, failures come at a steady rate.
        low, high = begin_age_days**beta, end_age_days**beta
        count = random.poisson(peak_factor * alpha * (high - low))
        failure_ages_days = random.uniform(low, high, count) ** (1 / beta)
        days_by_stretch.append(begin_day - begin_age_days + failure_ages_days)
        begin_day = end_day
        begin_age_days = (1 - effectiveness) * end_age_days

    drawn_days = np.sort(np.concatenate(days_by_stretch))
    season_factor = 1 + season * np.cos(2 * np.pi * (drawn_days - peak_day) / YEAR_DAYS)
    kept = random.uniform(0, peak_factor, len(drawn_days)) < season_factor
    return drawn_days[kept]


def renewal_days(
    random: np.random.Generator, days: float, shortest_years: float, longest_years: float
) -> list[float]:
    """Return the days of renewals from 0 to `days`, at random gaps between the two limits."""
    gap_count = int(days / shortest_years / _SHORT_YEAR_DAYS) + _SPARE_GAPS
    gaps_years = random.uniform(shortest_years, longest_years, gap_count)
    gaps_years[0] *= random.uniform(_LEAST_SHARE_OF_FIRST_GAP, 1)
    drawn_days = np.cumsum(gaps_years) * YEAR_DAYS
    return [day for day in drawn_days.tolist() if day < days]
