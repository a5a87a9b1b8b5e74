"""How much more, or less, an action prevents for the time of year at which it is done.

Work that is fresh as the season of its failures begins prevents more of them, and sooner. For a job
on the day t, the factor on its worth is

    ∫ m(t + x)·s(x)·exp(−δ·x) dx / ∫ s(x)·exp(−δ·x) dx

    m(t)   the season: the rate of those failures over its yearly mean
    s(x)   the strength of the work at the age of x days
    δ      the discount's decay, per day

It is 1 where there is no season, and 1 on average over the year. A renewal always has the factor 1.
"""

import numpy as np

from lineward.analysis.failures.months import YEAR_MONTHS, month_number
from lineward.analysis.model.forecast import by_group
from lineward.planning.valuing.price_list import PriceList
from lineward.planning.valuing.rates import RENEWAL, ActionModel, RateModel
from lineward.support.clock import YEAR_DAYS
from lineward.support.floats import TINY

LEAST_DECAY_PER_DAY = 1e-7
"""With no discount, this still puts first the jobs that prevent most, and those due in season."""
_DAYS = 365
_MONTH_OF_DAY = month_number(np.arange(_DAYS)) % YEAR_MONTHS


def season_factors(
    work: np.ndarray, days: np.ndarray, model: RateModel, prices: PriceList
) -> np.ndarray:
    """Return the factor of each job on each of its `days`, which have a row for each job."""
    factors = np.ones(days.shape)
    line, action = model.line_of_work[work], model.action_of_work[work]
    decay = max(model.timeline.decay_per_day, LEAST_DECAY_PER_DAY)
    for group, jobs in by_group([model.lines[one] for one in line.tolist()]):
        for number in set(action[jobs].tolist()) - {RENEWAL}:
            reduction = model.actions[number].reduction
            if not np.ptp(group.season[reduction > 0], axis=1).any():
                continue
            own = np.compress(action[jobs] == number, jobs)
            weight = model.usual_per_day[line[own]] * prices.failure_cost[line[own]] * reduction
            weight /= np.maximum(weight.sum(axis=1, keepdims=True), TINY)
            by_day = weight @ _by_first_day(model.actions[number], group.season, decay)
            factors[own] = np.take_along_axis(by_day, _day_of_year(model.as_of + days[own]), axis=1)
    return factors


def _by_first_day(action: ActionModel, season: np.ndarray, decay_per_day: float) -> np.ndarray:
    """Return the factor by kind and day of the year. `season` is by kind and month."""
    age_days = np.arange(int(action.treatment.lasts_days * _DAYS / YEAR_DAYS) + 1)
    weight = action.strength(age_days * YEAR_DAYS / _DAYS, (age_days + 1) * YEAR_DAYS / _DAYS)
    weight *= np.exp(-decay_per_day * age_days)
    weight_by_day = np.bincount(age_days % _DAYS, weight, minlength=_DAYS) / weight.sum()
    by_day = season[:, _MONTH_OF_DAY] / season[:, _MONTH_OF_DAY].mean(axis=1, keepdims=True)
    # This is the sum over the year for every first day at once: a circular correlation.
    return np.fft.irfft(np.fft.rfft(by_day) * np.fft.rfft(weight_by_day).conj(), _DAYS)


def _day_of_year(day_numbers: np.ndarray) -> np.ndarray:
    first, numbers = int(day_numbers.min()), day_numbers.astype(int)
    dates = np.arange(first, numbers.max() + 1).astype("datetime64[D]")
    days = (dates - dates.astype("datetime64[Y]")).astype(int)
    return np.asarray(np.minimum(days, _DAYS - 1)[numbers - first])
