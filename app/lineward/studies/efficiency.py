"""The efficiency of maintenance, from a fleet's own history.

    λ = λ₀·exp(−α·m)

    λ   a line's failures a year
    λ₀  its failures a year with no maintenance
    m   its renewals a year
    α   the efficiency, in years

This is eq. 1 of Munteanu and Nemeș, "Methods for maintenance optimization of power system
components". The estimate of α is Lineward's own: see "The companion papers" in docs/methods.md.
"""

import math
from dataclasses import dataclass

import numpy as np
from scipy import optimize

from lineward.analysis.failures.history import Events, History
from lineward.analysis.lifetimes.weibull import Z_95
from lineward.support.clock import YEAR_DAYS
from lineward.support.errors import NoEstimateError

WINDOW_YEARS = 2
"""A year's m is the mean over this many years before it."""
_SLACK_DAYS = 1
"""A line-year still counts if its window opens less than this before the line's records."""
_LEAST_RENEWALS = 5
_LEAST_FAILURES = 30
_LARGEST_EFFICIENCY_YEARS = 10
"""α is sought this far on each side of zero."""
_LEAST_SLOPE = 1e-9
"""A smaller slope of the log-likelihood is taken for rounding error."""
_CANNOT = "The log cannot give the efficiency:"


@dataclass(frozen=True)
class Efficiency:
    """α in years with its 95% interval, and the highest m on record."""

    value: float
    low: float
    high: float
    most_per_year: float


@dataclass(frozen=True)
class _LineYears:
    """`lines` has the numbers of the lines with enough records. The rest is by line-year.

    `line_index` is a place in `lines`, and `renewals_per_year` is m.
    """

    lines: np.ndarray
    line_index: np.ndarray
    renewals_per_year: np.ndarray
    failures: np.ndarray

    def sum_by_line(self, values: np.ndarray) -> np.ndarray:
        return np.bincount(self.line_index, values)

    def shares(self, efficiency_years: float) -> np.ndarray:
        """Return the share of its line's failures that each year should have, as exp(−α·m)."""
        # Taking the mean off changes no share, and keeps the exponential in range.
        centred = self.renewals_per_year - self.renewals_per_year.mean()
        weight = np.exp(-efficiency_years * centred)
        return weight / self.sum_by_line(weight)[self.line_index]

    def expected_failures(self, efficiency_years: float) -> np.ndarray:
        """Return each year's failures at the likeliest λ₀, which gives the line's own total."""
        return self.sum_by_line(self.failures)[self.line_index] * self.shares(efficiency_years)


def estimate_efficiency(history: History, lines: np.ndarray, failures: Events) -> Efficiency:
    """Fit a Poisson regression of each line-year's failures on the last two years' renewals.

    Each line has its own λ₀, so renewing the worst lines most does not hide the benefit. The
    interval allows for clustering within years.
    """
    line_years = _line_years(history, lines, failures)
    _require_enough_records(line_years)
    efficiency_years = _likeliest_efficiency(line_years)
    margin_years = Z_95 * _standard_error(line_years, efficiency_years)
    low, high = efficiency_years - margin_years, efficiency_years + margin_years
    if low <= 0:
        raise NoEstimateError(
            f"{_CANNOT} it shows no clear fall in failures after renewals (95% interval "
            f"{low:.2f} to {high:.2f} years)."
        )
    return Efficiency(
        value=efficiency_years,
        low=low,
        high=high,
        most_per_year=float(line_years.renewals_per_year.max()),
    )


def _line_years(history: History, lines: np.ndarray, failures: Events) -> _LineYears:
    """Collect whole years, back from the end of each line's records while the window fits.

    A year with a gap in the log is left out.
    """
    renewals = history.renewals_of()
    span_days = (WINDOW_YEARS + 1) * YEAR_DAYS
    line_numbers: list[int] = []
    renewal_counts: list[int] = []
    failure_counts: list[int] = []
    for line in lines.tolist():
        earliest_end = history.start_day[line] + span_days - _SLACK_DAYS
        year_ends = np.arange(history.end_day[line], earliest_end, -YEAR_DAYS)
        observed_days = history.days_observed(np.array(line), year_ends - YEAR_DAYS, year_ends)
        year_ends = year_ends[observed_days > YEAR_DAYS - _SLACK_DAYS]
        year_starts = year_ends - YEAR_DAYS
        window_starts = year_ends - span_days
        line_numbers.extend([line] * len(year_ends))
        renewal_counts.extend(_count_between(renewals.of_line(line), window_starts, year_starts))
        failure_counts.extend(_count_between(failures.of_line(line), year_starts, year_ends))
    kept_lines, line_index = np.unique(np.array(line_numbers, int), return_inverse=True)
    return _LineYears(
        lines=kept_lines,
        line_index=line_index,
        renewals_per_year=np.array(renewal_counts, float) / WINDOW_YEARS,
        failures=np.array(failure_counts, float),
    )


def _count_between(events: Events, first_days: np.ndarray, end_days: np.ndarray) -> np.ndarray:
    """Count one line's events in each period."""
    return np.searchsorted(events.day, end_days) - np.searchsorted(events.day, first_days)


def _require_enough_records(line_years: _LineYears) -> None:
    renewals_in_windows = line_years.renewals_per_year.sum() * WINDOW_YEARS
    if renewals_in_windows < _LEAST_RENEWALS or line_years.failures.sum() < _LEAST_FAILURES:
        raise NoEstimateError(
            f"{_CANNOT} that takes four years of records, with {_LEAST_RENEWALS} renewals and "
            f"{_LEAST_FAILURES} failures or more in the line's group."
        )


def _likeliest_efficiency(line_years: _LineYears) -> float:
    """Return the α at which the log-likelihood slope, Σ (expected − recorded failures)·m, is 0."""

    def slope(efficiency_years: float) -> float:
        shortfall = line_years.expected_failures(efficiency_years) - line_years.failures
        return float(shortfall @ line_years.renewals_per_year)

    lowest, highest = -_LARGEST_EFFICIENCY_YEARS, _LARGEST_EFFICIENCY_YEARS
    has_peak = slope(lowest) > _LEAST_SLOPE and slope(highest) < -_LEAST_SLOPE
    if not has_peak:
        raise NoEstimateError(f"{_CANNOT} the rate of renewals never varied enough on any line.")
    return optimize.brentq(slope, lowest, highest)


def _standard_error(line_years: _LineYears, efficiency_years: float) -> float:
    """Return √(dispersion / information), in years.

    The information is Σ expected failures·(m − the line's mean m)², with that mean weighted by the
    expected failures. So only a change of m on one line counts as evidence.
    """
    expected_failures = line_years.expected_failures(efficiency_years)
    renewals_per_year = line_years.renewals_per_year
    mean_by_line = line_years.sum_by_line(line_years.shares(efficiency_years) * renewals_per_year)
    deviations = renewals_per_year - mean_by_line[line_years.line_index]
    information = float(expected_failures @ deviations**2)
    return math.sqrt(_dispersion(line_years, expected_failures) / information)


def _dispersion(line_years: _LineYears, expected_failures: np.ndarray) -> float:
    """Return how many times the Poisson variance the yearly counts show, but at least 1."""
    year_count = len(line_years.failures)
    parameter_count = len(line_years.lines) + 1  # Each line's λ₀, and α.
    freedom = max(year_count - parameter_count, 1)
    squared_misses = ((line_years.failures - expected_failures) ** 2).sum()
    return max(float(squared_misses / expected_failures.sum()) * year_count / freedom, 1)


def recent_renewals_per_year(history: History, line: int) -> float:
    """Return m, the recent renewals a year, for a line's next year."""
    days = history.renewals_of().of_line(line).day
    return int((days >= history.as_of - WINDOW_YEARS * YEAR_DAYS).sum()) / WINDOW_YEARS
