"""The likelihood of a group of like units, with its gradient.

Unit i fails at the rate zᵢ·A·Lᵢ^γ·s(month)·β·v^(β−1) a year, where

    v    is its virtual age in years, which a renewal takes to (1 − ρ)·v
    s    is the season's factor for the calendar month
    Lᵢ   is its length over the group's median length, or 1 if unknown
    A    is the group's scale, in failures per year^β
    zᵢ   is its frailty: a factor of its own, drawn from a gamma law of mean 1 and shape k

The frailty integrates out in closed form. If nᵢ failures were counted, and μᵢ would be expected at
a frailty of 1, the log-likelihood is

    Σ over failures of   ln(β·v^(β−1)) + ln s + ln(A·Lᵢ^γ)
    + Σ over units of    ln Γ(k + nᵢ) − ln Γ(k) + k·ln k − (k + nᵢ)·ln(k + μᵢ)

A is not fitted itself, as its size changes with β. It is set so that Σμᵢ = exp(log_level)·Σnᵢ.
This pooling of the formula in ageing.py is Lineward's own: see "The standard method" in
docs/methods.md.
"""

import copy
import math
from collections.abc import Callable, Sequence
from typing import NamedTuple, Self

import numpy as np
from scipy import optimize, special

from lineward.analysis.failures.months import YEAR_MONTHS, month_number
from lineward.analysis.wear.cells import Cells, Past, StretchAges, WithSlopes
from lineward.analysis.wear.parameters import (
    HARMONICS,
    LOWER_BOUNDS,
    PRIOR_SD,
    SEASON_TERMS,
    UPPER_BOUNDS,
    LogDensity,
    Parameters,
    log_prior,
    packed_positions,
)

FAILURES_IF_NONE = 0.5
"""A group with no failures gets half of one: it is unlikely to fail, not unable to."""

_OPTIMISER_OPTIONS = {
    "gtol": 2e-3,  # The search ends at this slope per rough standard error,
    "ftol": 1e-13,  # and hardly ever just because a step gained little.
    "maxiter": 200,
    "maxcor": 20,  # The steps remembered, which are more than there are parameters.
}


class Peak(NamedTuple):
    """The best parameters of a search, and the log posterior there."""

    point: Parameters
    value: float


class ExpectedFailures(NamedTuple):
    """By unit, over its observed time: before its own count is known, and after."""

    prior: np.ndarray
    posterior: np.ndarray


class UnitTerms(NamedTuple):
    """Exposure times season and L^γ, by unit and β, and Σ ln v over each unit's failures."""

    exposure: np.ndarray
    log_age_sum: np.ndarray


class _WearTerms(NamedTuple):
    """The costly parts of the likelihood, which depend only on β, ρ and the starting age.

    `exposure` is by unit and calendar month. `log_rate_sum` is Σ ln(β·v^(β−1)) over all failures.
    """

    exposure: WithSlopes[np.ndarray]
    log_rate_sum: WithSlopes[float]


class _Means(NamedTuple):
    """By unit, A·L^γ and μ."""

    scale: np.ndarray
    failures: np.ndarray


class Likelihood:
    """Of the failures on `failure_day` of the units that `failure_unit` indexes.

    `pasts`, `length_km` and `counts` are by unit.
    """

    def __init__(
        self,
        pasts: Sequence[Past],
        length_km: np.ndarray,
        failure_unit: np.ndarray,
        failure_day: np.ndarray,
    ) -> None:
        self.unit_count = len(pasts)
        self.failure_unit = failure_unit
        self.failure_day = failure_day
        self.counts = np.bincount(failure_unit, minlength=self.unit_count).astype(float)
        self.cells = Cells(pasts, failure_unit, failure_day)
        self._log_length = _log_relative_length(length_km)
        failure_month = month_number(failure_day) % YEAR_MONTHS
        self._counts_by_month = np.bincount(failure_month, minlength=YEAR_MONTHS)
        # Each cell's place in a flattened table by unit and calendar month.
        self._table_place = self.cells.unit * YEAR_MONTHS + self.cells.month % YEAR_MONTHS
        self._latest_wear_terms: dict[tuple[float, float, float], _WearTerms] = {}

    def aged(self, relative_age: np.ndarray) -> Self:
        """The same, with each unit's unknown starting age at its own multiple of the group's."""
        likelihood = copy.copy(self)
        likelihood.cells = self.cells.aged(relative_age)
        likelihood._latest_wear_terms = {}
        return likelihood

    def log_posterior(self, point: Parameters) -> LogDensity:
        """The log-likelihood in the formula above, plus the log prior."""
        season = point.monthly_factors()
        shape = point.frailty_shape
        counts = self.counts
        means = self._means(point)

        value = self._wear_terms(point).log_rate_sum.value
        value += self._counts_by_month @ np.log(season)
        value += counts @ np.log(means.scale)
        own_shape = shape + counts
        value += (special.gammaln(own_shape) - own_shape * np.log(shape + means.failures)).sum()
        value += self.unit_count * (shape * point.log_frailty_shape - special.gammaln(shape))

        prior = log_prior(point)
        gradient = self._gradient(point, means).packed() + prior.gradient
        return LogDensity(value=float(value + prior.value), gradient=gradient)

    def _gradient(self, point: Parameters, means: _Means) -> Parameters:
        """The slope of the log-likelihood in each parameter."""
        exposure, log_rate_sum = self._wear_terms(point)
        season = point.monthly_factors()
        shape = point.frailty_shape
        counts = self.counts

        frailty = (shape + counts) / (shape + means.failures)
        by_log_level = counts.sum() - frailty @ means.failures
        # What one more failure expected of a unit takes off the log-likelihood: its likely frailty,
        # and a part for the fall in A that keeps Σμ as it was.
        weight = frailty + by_log_level / means.failures.sum()
        weighted_scale = weight * means.scale

        def by_month(table: np.ndarray) -> np.ndarray:
            return weighted_scale @ table * season

        by_shape = (
            special.digamma(shape + counts)
            - special.digamma(shape)
            - np.log1p(means.failures / shape)
            + 1
            - frailty
        )
        return Parameters(
            log_beta=log_rate_sum.by_log_beta - by_month(exposure.by_log_beta).sum(),
            effectiveness=log_rate_sum.by_effectiveness - by_month(exposure.by_effectiveness).sum(),
            start_age=log_rate_sum.by_start_age - by_month(exposure.by_start_age).sum(),
            log_level=by_log_level,
            log_frailty_shape=shape * by_shape.sum(),
            length_power=(counts - weight * means.failures) @ self._log_length,
            season=(self._counts_by_month - by_month(exposure.value)) @ HARMONICS,
        )

    def maximise(self, point: Parameters, free: Sequence[str]) -> Peak:
        """The peak that is reached from `point` by moving only the parameters named in `free`."""
        positions = packed_positions(free)
        lowest = LOWER_BOUNDS.packed()[positions]
        highest = UPPER_BOUNDS.packed()[positions]
        # Rough standard errors put the parameters on one scale, which saves most iterations.
        steps = self._rough_standard_errors()[positions]
        vector = point.packed()

        def loss(scaled: np.ndarray) -> tuple[float, np.ndarray]:
            vector[positions] = scaled * steps
            value, gradient = self.log_posterior(Parameters.unpacked(vector))
            return -value, -gradient[positions] * steps

        result = optimize.minimize(
            loss,
            vector[positions] / steps,
            jac=True,
            method="L-BFGS-B",
            bounds=np.column_stack([lowest / steps, highest / steps]),
            options=_OPTIMISER_OPTIONS,
        )
        vector[positions] = np.clip(result.x * steps, lowest, highest)
        return Peak(point=Parameters.unpacked(vector), value=-float(result.fun))

    def _rough_standard_errors(self) -> np.ndarray:
        """Packed, from the prior and a guess at the precision (1/variance) that the log adds.

        The guesses only scale the search, so their order of magnitude is all that matters.
        """
        failures = self.counts.sum()
        precision = Parameters(
            log_beta=failures / 2,
            effectiveness=failures / 10,
            start_age=failures / 200,
            log_level=self.unit_count,
            log_frailty_shape=self.unit_count,
            length_power=self.unit_count,
            season=np.full(SEASON_TERMS, failures / 2),
        )
        return (precision.packed() + PRIOR_SD.packed() ** -2) ** -0.5

    def expected_failures(self, point: Parameters) -> ExpectedFailures:
        """μ, and μ times the frailty (k + n)/(k + μ) that the unit's count suggests."""
        prior = self._means(point).failures
        if not self.counts.any():
            return ExpectedFailures(prior=prior, posterior=prior)
        shape = point.frailty_shape
        posterior = prior * (shape + self.counts) / (shape + prior)
        return ExpectedFailures(prior=prior, posterior=posterior)

    def cell_shares(self, point: Parameters) -> np.ndarray:
        """By cell, the share of its unit's expected failures that falls in it."""
        exposure = self.cell_exposure(point) * self._cell_season(point)
        unit_exposure = np.bincount(self.cells.unit, exposure, minlength=self.unit_count)
        return exposure / unit_exposure[self.cells.unit]

    def cell_exposure(self, point: Parameters) -> np.ndarray:
        """By cell, with no season."""
        return self.cells.exposure(point.beta, self.ages(point))

    def monthly_exposure(self, point: Parameters) -> WithSlopes[np.ndarray]:
        """By unit and calendar month, with no season."""
        return self._wear_terms(point).exposure

    def ages(self, point: Parameters) -> StretchAges:
        return self.cells.ages(point.effectiveness, point.start_age)

    def unit_terms_function(
        self, point: Parameters, betas: np.ndarray
    ) -> Callable[[float, float], UnitTerms]:
        """A quick function of `effectiveness` and `start_age`, for trying many values of them.

        Each call covers all of `betas`. The season and γ stay as they are at `point`.
        """
        cells = self.cells
        cell_weight = self._cell_season(point) * self._length_factors(point)[cells.unit]
        exposure_at = cells.weighted_exposure(cell_weight)

        def unit_terms(effectiveness: float, start_age: float) -> UnitTerms:
            ages = cells.ages(effectiveness, start_age)
            log_ages = np.log(cells.failure_ages_years(ages))
            log_age_sum = np.bincount(self.failure_unit, log_ages, minlength=self.unit_count)
            return UnitTerms(exposure=exposure_at(betas, ages), log_age_sum=log_age_sum)

        return unit_terms

    def _cell_season(self, point: Parameters) -> np.ndarray:
        return point.monthly_factors()[self.cells.month % YEAR_MONTHS]

    def _length_factors(self, point: Parameters) -> np.ndarray:
        """L^γ, by unit."""
        return np.exp(point.length_power * self._log_length)

    def _means(self, point: Parameters) -> _Means:
        length_factors = self._length_factors(point)
        exposure = self.monthly_exposure(point).value @ point.monthly_factors()
        group_failures = math.exp(point.log_level) * max(self.counts.sum(), FAILURES_IF_NONE)
        group_scale = group_failures / (length_factors @ exposure)
        scale = length_factors * group_scale
        return _Means(scale=scale, failures=scale * exposure)

    def _wear_terms(self, point: Parameters) -> _WearTerms:
        """The latest result is kept, since many calls in a row leave the wear as it is."""
        key = (point.log_beta, point.effectiveness, point.start_age)
        terms = self._latest_wear_terms.get(key)
        if terms is None:
            ages = self.ages(point)
            by_cell = self.cells.exposure_with_slopes(point.beta, ages)
            exposure = WithSlopes(*(self._by_unit_and_month(values) for values in by_cell))
            terms = _WearTerms(exposure=exposure, log_rate_sum=self._log_rate_sum(point, ages))
            self._latest_wear_terms = {key: terms}
        return terms

    def _by_unit_and_month(self, by_cell: np.ndarray) -> np.ndarray:
        sums = np.bincount(self._table_place, by_cell, minlength=self.unit_count * YEAR_MONTHS)
        return sums.reshape(self.unit_count, YEAR_MONTHS)

    def _log_rate_sum(self, point: Parameters, ages: StretchAges) -> WithSlopes[float]:
        """Σ ln(β·v^(β−1)) over the n failures, which is n·ln β + (β − 1)·Σ ln v."""
        beta = point.beta
        age_years = self.cells.failure_ages_years(ages)
        count = len(age_years)
        log_age_sum = float(np.log(age_years).sum())
        by_stretch_age = np.bincount(
            self.cells.failure_stretch, (beta - 1) / age_years, minlength=self.cells.stretch_count
        )
        age_slopes = np.array([ages.by_effectiveness, ages.by_start_age])
        by_effectiveness, by_start_age = age_slopes @ by_stretch_age
        return WithSlopes(
            value=count * point.log_beta + (beta - 1) * log_age_sum,
            by_log_beta=count + beta * log_age_sum,
            by_effectiveness=by_effectiveness,
            by_start_age=by_start_age,
        )


def _log_relative_length(length_km: np.ndarray) -> np.ndarray:
    """ln L, by unit. A unit of unknown length is taken to have the median length."""
    known_km = length_km[~np.isnan(length_km)]
    median_km = np.median(known_km) if len(known_km) else 1
    return np.nan_to_num(np.log(length_km / median_km))
