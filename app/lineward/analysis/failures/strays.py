"""Records that lie long before the rest of their log, such as one with a mistyped year."""

import math

import numpy as np

from lineward.support.clock import YEAR_DAYS

_LEAST_SILENCE_DAYS = 90
_SILENCE_SHARE = 0.25
"""The silence after the strays is at least this share of the mean time between them."""
_FEW_DAYS, _FEW_SHARE = 3, 0.02
"""Strays fall on at most this many days, or this share of the days that have a record."""
_THINNER_BY = 12
"""Wear with β = 3 makes a stretch only 7 times thinner than the next of its length."""
_WEAR_LEAD_DAYS, _RISING_BY = 730, 1.5
"""A shorter lead, before a log that grows this much in a year, may be that of new lines."""
_CHANCE = 1e-3


def stray_days(days: np.ndarray) -> int:
    """Count the strays at the head of `days`, which are those with a forced record, in order."""
    most = min(max(_FEW_DAYS, int(_FEW_SHARE * len(days))), len(days) // 4)
    tried = (np.flatnonzero(np.diff(days[: most + 1]) >= _LEAST_SILENCE_DAYS) + 1).tolist()
    log_chance, strays = min(((_log_chance(days, count), count) for count in tried), default=(0, 0))
    return strays if log_chance < math.log(_CHANCE) else 0


def _log_chance(days: np.ndarray, strays: int) -> float:
    """Return ln of the chance of so thin a lead, or zero if it does not look like strays at all."""
    lead_days, silence_days = days[strays] - days[0], days[strays] - days[strays - 1]
    # The lead is held against the time after it or, if under a year, the same season.
    next_first_day = max(days[0] + YEAR_DAYS, days[strays] + 1)
    next_days = min(lead_days, days[-1] - next_first_day)
    if next_days <= 0 or silence_days < _SILENCE_SHARE * lead_days / strays:
        return 0.0
    (following,) = np.diff(np.searchsorted(days, [next_first_day, next_first_day + next_days]))
    if lead_days < _WEAR_LEAD_DAYS and _is_rising(days[strays:]):
        return 0.0
    # The very first record marks the start, so it counts for just half.
    if (strays - 0.5) * _THINNER_BY * next_days > following * lead_days:
        return 0.0
    return _log_chance_of_so_few(strays - 1, following, lead_days / (lead_days + next_days))


def _is_rising(days: np.ndarray) -> bool:
    first_year, second_year = np.diff(np.searchsorted(days, days[0] + YEAR_DAYS * np.arange(3)))
    return bool(second_year > _RISING_BY * first_year)


def _log_chance_of_so_few(inside: int, outside: int, share: float) -> float:
    """Return an upper bound on ln of the binomial chance of so few in a `share` of the time."""
    log_ways = (
        math.lgamma(inside + outside + 1) - math.lgamma(inside + 1) - math.lgamma(outside + 1)
    )
    log_chance = log_ways + inside * math.log(share) + outside * math.log1p(-share)
    return log_chance + math.log(inside + 1)
