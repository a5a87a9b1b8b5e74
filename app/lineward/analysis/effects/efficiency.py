"""The efficiency of maintenance, α in λ = λ₀·exp(−α·m), from a fleet's own history."""

import math
from dataclasses import dataclass

import numpy as np
from scipy import optimize

from lineward.analysis.failures.history import Events, History
from lineward.analysis.lifetimes.weibull import Z_95
from lineward.support.clock import YEAR_DAYS
from lineward.support.errors import NoEstimateError

WINDOW_YEARS = 2
_LEAST_RENEWALS, _LEAST_FAILURES = 5, 30
_CANNOT = "The log cannot give the efficiency:"


@dataclass(frozen=True)
class Efficiency:
    """α in years with its 95% interval, each line's λ₀ a year, and the highest rate seen."""

    value: float
    low: float
    high: float
    unmaintained_per_year: dict[int, float]
    most_per_year: float


def estimate_efficiency(history: History, lines: np.ndarray, failures: Events) -> Efficiency:
    """Poisson regression of each line-year's failures on the renewals of the two years before.

    Each line has its own λ₀, so renewing the worst lines most does not hide the benefit. The
    interval allows for clustering within years.
    """
    renewals = history.renewals_of()
    rows: list[tuple] = []
    for line in lines.tolist():
        ends = np.arange(
            history.end[line], history.start[line] + (WINDOW_YEARS + 1) * YEAR_DAYS - 1, -YEAR_DAYS
        )
        edges = ends - np.array([[WINDOW_YEARS + 1], [1], [0]]) * YEAR_DAYS
        done, failed = (
            np.searchsorted(events.of_line(line).day, edges) for events in (renewals, failures)
        )
        rows += zip(
            [line] * len(ends),
            (done[1] - done[0]) / WINDOW_YEARS,
            failed[2] - failed[1],
            strict=True,
        )
    owner, rate, count = np.array(rows, float).reshape(-1, 3).T
    if rate.sum() * WINDOW_YEARS < _LEAST_RENEWALS or count.sum() < _LEAST_FAILURES:
        raise NoEstimateError(
            f"{_CANNOT} that takes four years of records, with {_LEAST_RENEWALS} renewals and "
            f"{_LEAST_FAILURES} failures or more in the line's group."
        )
    owners, index = np.unique(owner.astype(int), return_inverse=True)
    totals = np.bincount(index, count)

    def fitted(alpha: float) -> tuple[np.ndarray, np.ndarray]:
        weight = np.exp(-alpha * (rate - rate.mean()))
        share = weight / np.bincount(index, weight)[index]
        return totals[index] * share, rate - np.bincount(index, share * rate)[index]

    def score(alpha: float) -> float:
        return float((fitted(alpha)[0] - count) @ rate)

    if not score(-10) > 1e-9 or not score(10) < -1e-9:
        raise NoEstimateError(f"{_CANNOT} the rate of renewals never varied enough on any line.")
    alpha = optimize.brentq(score, -10, 10)
    expected, off = fitted(alpha)
    information = float(expected @ off**2)
    freedom = max(len(count) - len(owners) - 1, 1)
    dispersion = max(
        float(((count - expected) ** 2).sum() / expected.sum()) * len(count) / freedom, 1
    )
    spread = Z_95 * math.sqrt(dispersion / information)
    if alpha - spread <= 0:
        raise NoEstimateError(
            f"{_CANNOT} it shows no clear fall in failures after renewals (95% interval "
            f"{alpha - spread:.2f} to {alpha + spread:.2f} years)."
        )
    bare = totals / np.bincount(index, np.exp(-alpha * rate))
    return Efficiency(
        alpha,
        alpha - spread,
        alpha + spread,
        dict(zip(owners.tolist(), bare.tolist(), strict=True)),
        float(rate.max()),
    )
