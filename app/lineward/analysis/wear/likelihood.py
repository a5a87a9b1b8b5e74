"""The likelihood of a group of like units, with its gradient.

Unit i fails at the rate zᵢ·A·Lᵢ^γ·s(month)·β·v^(β−1). Its frailty zᵢ is gamma with mean 1 and
shape k, and integrates out in closed form. L is length, s the season, and v the virtual age.
Weak normal priors keep each parameter sensible where the data says nothing about it.
"""

import copy
import math
from collections.abc import Callable, Sequence
from typing import Self

import numpy as np
from scipy import optimize, special

from lineward.analysis.failures.months import month_number
from lineward.analysis.wear.cells import Cells, Past
from lineward.support.clock import YEAR_DAYS

ASSUMED_EFFECTIVENESS = 0.7

LOG_BETA, RHO, AGE, LEVEL, LOG_K, LENGTH = range(6)
SEASON = list(range(6, 12))
_PRIOR_MEAN = np.array([0, ASSUMED_EFFECTIVENESS, 0, 0, 1.5, 1, *[0] * 6], float)
_PRIOR_SD = np.array([1, 0.25, 4, 10, 2, 0.5, 1, 1, 0.5, 0.5, 0.3, 0.3])
BOUNDS = np.array(
    [(math.log(0.2), math.log(6)), (0, 1), (0, 5.5), (-5, 5), (-3, 9), (0, 1.5), *[(-4, 4)] * 6]
)
_AGE_UNIT_YEARS = 0.25
_ANGLES = (np.arange(12)[:, None] + 0.5) * np.pi / 6 * np.arange(1, 4)
_HARMONICS = np.stack([np.cos(_ANGLES), np.sin(_ANGLES)], axis=2).reshape(12, 6)


def start_age_days(parameter: float) -> float:
    return _AGE_UNIT_YEARS * math.expm1(parameter) * YEAR_DAYS


def season_of(point: np.ndarray) -> np.ndarray:
    """The twelve monthly factors, not yet scaled to a mean of one."""
    return np.exp(_HARMONICS @ point[SEASON])


def no_wear() -> np.ndarray:
    return _PRIOR_MEAN.copy()


def log_prior(point: np.ndarray) -> tuple[float, np.ndarray]:
    """Up to a constant, and with its gradient."""
    off = (point - _PRIOR_MEAN) / _PRIOR_SD
    return float(-off @ off / 2), -off / _PRIOR_SD


def prior_mass(index: int, edges: np.ndarray) -> np.ndarray:
    """One parameter's prior, summed between `edges`.

    A cell with no width takes all that lies below it. So a starting age of zero has even
    odds, until the failures say otherwise.
    """
    below = special.ndtr((edges - _PRIOR_MEAN[index]) / _PRIOR_SD[index])
    return np.where(np.diff(edges) > 0, np.diff(below), below[1:])


class Likelihood:
    """Of the failures on `day` of the units that `unit` indexes."""

    def __init__(
        self, pasts: Sequence[Past], length: np.ndarray, unit: np.ndarray, day: np.ndarray
    ) -> None:
        self.units = len(pasts)
        self.unit, self.day = unit, day
        self.counts = np.bincount(unit, minlength=self.units).astype(float)
        known = length[~np.isnan(length)]
        self.log_length = np.nan_to_num(np.log(length / (np.median(known) if len(known) else 1)))
        self.cells = Cells(pasts, unit, day)
        self._month_counts = np.bincount(month_number(day) % 12, minlength=12)
        self._slot = self.cells.unit * 12 + self.cells.month % 12
        self._last: tuple[tuple[float, ...], np.ndarray, np.ndarray] | None = None

    def aged(self, relative_age: np.ndarray) -> Self:
        other = copy.copy(self)
        other.cells, other._last = self.cells.aged(relative_age), None
        return other

    def _ages(self, rho: float, age: float) -> np.ndarray:
        """`Cells.ages`, with the last slope in the parameter `AGE`."""
        ages = self.cells.ages(rho, start_age_days(age) / YEAR_DAYS)
        ages[2] *= _AGE_UNIT_YEARS * math.exp(age)
        return ages

    def _exposure(self, point: np.ndarray) -> np.ndarray:
        """Each cell's, with no season."""
        ages = self._ages(point[RHO], point[AGE])
        return self.cells.exposure(math.exp(point[LOG_BETA]), ages[:1])[0]

    def _wear_terms(self, point: np.ndarray) -> tuple[np.ndarray, np.ndarray]:
        """Exposure by unit and month, and Σ ln(βv^(β−1)), each with its three slopes."""
        key = tuple(point[:3])
        if self._last is None or self._last[0] != key:
            beta, ages = math.exp(point[LOG_BETA]), self._ages(point[RHO], point[AGE])
            cells = self.cells.exposure(beta, ages)
            sums = [np.bincount(self._slot, row, self.units * 12) for row in cells]
            age = self.cells.event_ages(ages)
            logs, count = float(np.log(age).sum()), len(age)
            pull = np.bincount(self.cells.event_stretch, (beta - 1) / age, ages.shape[1])
            terms = [count * point[LOG_BETA] + (beta - 1) * logs, count + beta * logs]
            exposure = np.array(sums).reshape(4, self.units, 12)
            self._last = key, exposure, np.r_[terms, ages[1:] @ pull]
        return self._last[1:]

    def _lengths(self, point: np.ndarray) -> np.ndarray:
        return np.exp(point[LENGTH] * self.log_length)

    def _means(self, point: np.ndarray) -> tuple[np.ndarray, np.ndarray]:
        """Each unit's A·L^γ, and the failures that the group's law expects of it."""
        scale = self._lengths(point)
        exposure = self._wear_terms(point)[0][0] @ season_of(point)
        # A group with no failures gets half of one: it is unlikely to fail, not unable to.
        scale *= math.exp(point[LEVEL]) * max(self.counts.sum(), 0.5) / (scale @ exposure)
        return scale, scale * exposure

    def value(self, point: np.ndarray) -> tuple[float, np.ndarray]:
        """The log posterior and its gradient."""
        exposure, terms = self._wear_terms(point)
        season, k, n = season_of(point), math.exp(point[LOG_K]), self.counts
        scale, mean = self._means(point)
        frailty = (k + n) / (k + mean)
        value = terms[0] + self._month_counts @ np.log(season) + n @ np.log(scale)
        value += (special.gammaln(k + n) - (k + n) * np.log(k + mean)).sum()
        value += self.units * (k * point[LOG_K] - special.gammaln(k))
        by_level = n.sum() - frailty @ mean
        weight = frailty + by_level / mean.sum()
        by_month = (weight * scale) @ exposure * season
        by_k = special.digamma(k + n) - special.digamma(k) - np.log1p(mean / k) + 1 - frailty
        gradient = np.r_[
            terms[1:] - by_month[1:].sum(axis=1),
            by_level,
            k * by_k.sum(),
            (n - weight * mean) @ self.log_length,
            (self._month_counts - by_month[0]) @ _HARMONICS,
        ]
        prior, pull = log_prior(point)
        return float(value + prior), gradient + pull

    def by_unit(
        self, point: np.ndarray, betas: np.ndarray
    ) -> Callable[[float, float], tuple[np.ndarray, np.ndarray]]:
        """A quick function of ρ and the starting age, for trying many values of them.

        It gives each unit's exposure times L^γ at each of `betas`, and Σ ln v over its failures.
        """
        cells = self.cells
        summed = cells.summed(season_of(point)[cells.month % 12] * self._lengths(point)[cells.unit])

        def terms(rho: float, age: float) -> tuple[np.ndarray, np.ndarray]:
            ages = self._ages(rho, age)
            logs = np.bincount(self.unit, np.log(cells.event_ages(ages)), self.units)
            return summed(betas, ages), logs

        return terms

    def maximise(self, point: np.ndarray, free: list[int]) -> tuple[np.ndarray, float]:
        """The best point that moves only the `free` parameters, and its value."""
        failures = self.counts.sum()
        # Rough standard errors put the parameters on one scale, which saves most iterations.
        telling = np.array([failures / 2, failures / 10, failures / 200, *[self.units] * 3])
        steps = ((np.r_[telling, [failures / 2] * 6] + _PRIOR_SD**-2) ** -0.5)[free]
        best = point.copy()

        def loss(scaled: np.ndarray) -> tuple[float, np.ndarray]:
            best[free] = scaled * steps
            value, gradient = self.value(best)
            return -value, -gradient[free] * steps

        found = optimize.minimize(
            loss,
            point[free] / steps,
            jac=True,
            method="L-BFGS-B",
            bounds=BOUNDS[free] / steps[:, None],
            options={"gtol": 2e-3, "ftol": 1e-13, "maxiter": 200, "maxcor": 20},
        )
        best[free] = np.clip(found.x * steps, *BOUNDS[free].T)
        return best, -float(found.fun)

    def standard_errors(self, point: np.ndarray, free: list[int]) -> np.ndarray:
        """From the curvature at `point`; never wider than the prior, and zero if not free."""
        step, slope = 1e-5, self.value(point)[1]
        # The likelihood has no peak in a starting age that is held at zero.
        free = [index for index in free if index != AGE or point[AGE] > 0]
        rows = [slope - self.value(point + step * np.eye(len(point))[i])[1] for i in free]
        curvature = np.array(rows)[:, free] / step * np.outer(_PRIOR_SD[free], _PRIOR_SD[free])
        values, vectors = np.linalg.eigh((curvature + curvature.T) / 2)
        errors = np.zeros(len(point))
        errors[free] = np.sqrt(vectors**2 @ (1 / np.maximum(values, 1))) * _PRIOR_SD[free]
        return errors

    def posterior(self, point: np.ndarray) -> tuple[np.ndarray, np.ndarray]:
        """The failures expected of each unit before, and after, its own count is known."""
        k, mean = math.exp(point[LOG_K]), self._means(point)[1]
        return mean, mean * (k + self.counts) / (k + mean) if self.counts.any() else mean

    def shares(self, point: np.ndarray) -> np.ndarray:
        """The share of its unit's expected failures that falls in each cell."""
        cells = self._exposure(point) * season_of(point)[self.cells.month % 12]
        return cells / np.bincount(self.cells.unit, cells, self.units)[self.cells.unit]

    def by_stretch(self, point: np.ndarray) -> tuple[np.ndarray, np.ndarray]:
        """The failures between one renewal and the next: those seen, and their unit's share."""
        due = self.shares(point) * self.counts[self.cells.unit]
        size = len(self.cells.owner)
        return np.bincount(self.cells.event_stretch, minlength=size), np.bincount(
            self.cells.stretch, due, size
        )

    def gain_between_units(self, point: np.ndarray) -> float:
        """The log-likelihood that age adds when every unit and every month has a level of its own.

        No trend, season or weather can add to it: only that the older units fail the more often.
        """
        month = self.cells.month - self.cells.month.min()
        cell = np.clip(self.cells.event_cell, 0, len(month) - 1)
        seen = np.bincount(cell, minlength=len(month))
        margins = [(index, np.bincount(index, seen)) for index in (self.cells.unit, month)]
        values = []
        for tried in (point, no_wear()):
            due = np.maximum(self._exposure(tried), 1e-12)
            for index, counts in margins * 10:
                due *= (counts / np.maximum(np.bincount(index, due), 1e-300))[index]
            values.append(np.log(due[cell]).sum())
        return float(values[0] - values[1])

    def own_wear_scores(self, point: np.ndarray) -> np.ndarray:
        """For each unit, a z-score of how much more or less it wears than `point` says."""
        by_unit = self._wear_terms(point)[0] @ season_of(point)
        centre = (by_unit[1] / by_unit[0] - 1) / math.exp(point[LOG_BETA])
        off = np.log(self.cells.event_ages(self._ages(point[RHO], point[AGE]))) - centre[self.unit]
        spread = np.sqrt(np.bincount(self.unit, off**2, self.units))
        return np.bincount(self.unit, off, self.units) / np.maximum(spread, 1e-9)
