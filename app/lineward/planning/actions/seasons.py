"""How much more, or less, a job prevents for the time of year at which it is done.

Work that is fresh as the season of its failures begins prevents more of them, and sooner. For a job
on the day t, the factor on its benefit is

    ∫ m(t + x)·s(x)·exp(−δ·x) dx / ∫ s(x)·exp(−δ·x) dx

    m(t)   the season: the rate of those failures over its yearly mean
    s(x)   the strength of the work at the age of x days
    δ      the discount's decay, per day

It is 1 where there is no season, and 1 on average over the year.
"""

import numpy as np
from scipy import linalg

from lineward.analysis.failures.months import YEAR_MONTHS, month_number
from lineward.planning.actions.timeline import mean_strength
from lineward.planning.actions.worth import Offer
from lineward.support.clock import YEAR_DAYS

_DAYS = 365
_MONTH_OF_DAY = month_number(np.arange(_DAYS)) % YEAR_MONTHS


def season_factors(
    offer: Offer, season: np.ndarray, day_numbers: np.ndarray, decay_per_day: float
) -> np.ndarray:
    """By kind, and by each day on which a job might be done. `season` is by kind and month."""
    factors = np.ones((len(season), len(day_numbers)))
    kinds = offer.kinds[np.ptp(season[offer.kinds], axis=1) > 0]
    if len(kinds) == 0:
        return factors
    lasts_days = offer.lasts_days * _DAYS / YEAR_DAYS
    age_days = np.arange(int(lasts_days) + 1)
    weight = mean_strength(age_days, age_days + 1, lasts_days, offer.fades)
    weight *= np.exp(-decay_per_day * age_days)
    weight_by_day = np.bincount(age_days % _DAYS, weight, minlength=_DAYS) / weight.sum()
    by_day = season[kinds][:, _MONTH_OF_DAY]
    by_first_day = by_day / by_day.mean(axis=1, keepdims=True) @ linalg.circulant(weight_by_day)
    dates = day_numbers.astype(int).astype("datetime64[D]")
    day_of_year = (dates - dates.astype("datetime64[Y]")).astype(int)
    factors[kinds] = by_first_day[:, np.minimum(day_of_year, _DAYS - 1)]
    return factors
