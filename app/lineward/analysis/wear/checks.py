"""Checks of a fitted group against its own failures.

They are Lineward's own: see the test of wear, and "A line's own fit", under "The standard method"
in docs/methods.md.
"""

from collections.abc import Sequence

import numpy as np

from lineward.analysis.failures.clustering import Dispersion, dispersion
from lineward.analysis.failures.months import YEAR_MONTHS, month_number
from lineward.analysis.wear.likelihood import Likelihood
from lineward.analysis.wear.parameters import LOG_BETA, NO_WEAR, SEASON, SEASON_TERMS, Parameters
from lineward.support.floats import TINY

# Poisson's variance is known, not estimated. So much freedom makes an F test a chi-squared one.
_POISSON = Dispersion(ratio=1.0, freedom=10**6)
# β, ρ and the starting age.
_WEAR_PARAMETERS = 3
# How often the expected failures are scaled to the units' counts and then to the months'.
_SCALING_ROUNDS = 10
# A cell can have no width, and this keeps its logarithm finite.
_LEAST_EXPOSURE = 1e-12
_LEAST_SCORE_SD = 1e-9


def clustering_by_month(
    model: Likelihood, point: Parameters, free: Sequence[str], block_months: Sequence[int]
) -> Dispersion:
    """The greatest dispersion of the group's counts over blocks of months, and at least 1.

    `block_months` gives the lengths of block to try, and `free` names what was fitted.
    """
    expected_by_cell = _counts_shared_by_cell(model, point)
    first_month = model.cells.month.min()
    cell_month = model.cells.month - first_month
    failure_month = month_number(model.failure_day) - first_month

    dispersions = [_POISSON]
    for months in block_months:
        expected = np.bincount(cell_month // months, expected_by_cell)
        observed = np.bincount(failure_month // months, minlength=len(expected))
        fitted = 1  # The level.
        if SEASON in free:
            blocks_per_year = YEAR_MONTHS // months
            fitted += min(SEASON_TERMS, blocks_per_year - 1)
        if LOG_BETA in free:
            fitted += 1
        dispersions.append(dispersion(observed, expected, fitted))
    return max(dispersions)


def clustering_by_stretch(model: Likelihood, point: Parameters) -> Dispersion:
    """The dispersion of the counts between one renewal and the next, given each unit's total."""
    cells = model.cells
    observed = np.bincount(cells.failure_stretch, minlength=cells.stretch_count)
    expected_by_cell = _counts_shared_by_cell(model, point)
    expected = np.bincount(cells.stretch, expected_by_cell, minlength=cells.stretch_count)
    return dispersion(observed, expected, fitted=model.unit_count + _WEAR_PARAMETERS)


def _counts_shared_by_cell(model: Likelihood, point: Parameters) -> np.ndarray:
    """Each unit's own count of failures, spread over its cells as the model would have it."""
    return model.cell_shares(point) * model.counts[model.cells.unit]


def gain_between_units(model: Likelihood, point: Parameters) -> float:
    """The log-likelihood that age adds when every unit and every month has a level of its own.

    No trend, season or weather can add to it: only that the older units fail the more often.
    """
    with_wear = _log_likelihood_with_own_levels(model, point)
    without_wear = _log_likelihood_with_own_levels(model, NO_WEAR)
    return with_wear - without_wear


def _log_likelihood_with_own_levels(model: Likelihood, point: Parameters) -> float:
    """Σ ln(the failures expected in its cell) over all failures: Poisson's, less a constant.

    The levels come from iterative proportional fitting, which scales the cells to match the count
    of each unit and of each month in turn.
    """
    cells = model.cells
    cell_month = cells.month - cells.month.min()
    failure_cell = np.clip(cells.failure_cell, 0, len(cell_month) - 1)
    observed = np.bincount(failure_cell, minlength=len(cell_month))
    unit_counts = np.bincount(cells.unit, observed)
    month_counts = np.bincount(cell_month, observed)

    expected = np.maximum(model.cell_exposure(point), _LEAST_EXPOSURE)
    for _ in range(_SCALING_ROUNDS):
        expected = _scaled_to(unit_counts, expected, cells.unit)
        expected = _scaled_to(month_counts, expected, cell_month)
    return float(np.log(expected[failure_cell]).sum())


def _scaled_to(counts: np.ndarray, expected: np.ndarray, count_of_cell: np.ndarray) -> np.ndarray:
    """`expected`, by cell, scaled to add up to `counts`, which `count_of_cell` indexes."""
    totals = np.maximum(np.bincount(count_of_cell, expected), TINY)
    return expected * (counts / totals)[count_of_cell]


def own_wear_scores(model: Likelihood, point: Parameters) -> np.ndarray:
    """By unit, a z-score of how much more or less it wears than `point` says.

    A unit that wears faster fails at greater ages v than expected. The score is Σd / √Σd² over its
    failures, where d = ln v − (the mean of ln v that the model expects). For a unit whose exposure
    is E, that mean is ((the slope of E in ln β)/E − 1)/β.
    """
    season = point.monthly_factors()
    monthly = model.monthly_exposure(point)
    relative_slope = (monthly.by_log_beta @ season) / (monthly.value @ season)
    expected_log_age = (relative_slope - 1) / point.beta

    unit = model.failure_unit
    log_age = np.log(model.cells.failure_ages_years(model.ages(point)))
    excess = log_age - expected_log_age[unit]
    total = np.bincount(unit, excess, minlength=model.unit_count)
    total_sd = np.sqrt(np.bincount(unit, excess**2, minlength=model.unit_count))
    return total / np.maximum(total_sd, _LEAST_SCORE_SD)
