"""Calendar months, for times in days from 1970."""

import numpy as np


def month_number(days: np.ndarray) -> np.ndarray:
    """Months from January 1970."""
    return np.floor(days).astype("datetime64[D]").astype("datetime64[M]").astype(np.int64)


def month_start(months: np.ndarray) -> np.ndarray:
    return months.astype("datetime64[M]").astype("datetime64[D]").astype(float)


def month_edges(first_day: float, last_day: float) -> np.ndarray:
    """The two days, and the start of each month between them."""
    first, last = month_number(np.array([first_day, last_day]))
    inner = month_start(np.arange(first + 1, last + 1))
    return np.r_[first_day, inner[inner < last_day], last_day]
