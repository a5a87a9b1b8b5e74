"""Calendar months, for times in days from 1970."""

import numpy as np

YEAR_MONTHS = 12
SEASON_DAYS = 300
"""Records shorter than this show too little of the year to test wear."""
FEW_DAYS = 90
"""Records shorter than this give no yearly figure, only a wide range."""


def month_number(days: np.ndarray) -> np.ndarray:
    """Return the month that each day is in, counted from January 1970, which is 0."""
    dates = np.floor(days).astype("datetime64[D]")
    return dates.astype("datetime64[M]").astype(np.int64)


def month_start(months: np.ndarray) -> np.ndarray:
    """Return the day on which each month begins, for months as `month_number` counts them."""
    dates = months.astype("datetime64[M]").astype("datetime64[D]")
    return dates.astype(float)


def count_by_month_of_year(days: np.ndarray) -> np.ndarray:
    """Count the days that fall in January, in February and so on, over all years."""
    return np.bincount(month_number(days) % YEAR_MONTHS, minlength=YEAR_MONTHS)


def month_edges(first_day: float, last_day: float) -> np.ndarray:
    """Return the two days, and the start of each month between them."""
    first_month, last_month = month_number(np.array([first_day, last_day]))
    start_days = month_start(np.arange(first_month + 1, last_month + 1))
    return np.concatenate([[first_day], start_days[start_days < last_day], [last_day]])
