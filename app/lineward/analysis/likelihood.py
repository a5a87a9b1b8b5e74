"""The likelihood of a group of like units, with its gradient.

Unit i fails at the rate zᵢ·A·Lᵢ^γ·s(month)·β·v^(β−1). Its frailty zᵢ is gamma with mean 1 and
shape k, and integrates out in closed form. L is length, s the season, and v the virtual age.
Weak normal priors keep each parameter sensible where the data says nothing about it.
"""

import math
from collections.abc import Sequence
from dataclasses import dataclass

import numpy as np
from scipy import optimize, special

from lineward.analysis.months import month_number, month_start
from lineward.domain.clock import YEAR_DAYS

ASSUMED_EFFECTIVENESS = 0.7

LOG_BETA, RHO, AGE, LEVEL, LOG_K, LENGTH = range(6)
SEASON = list(range(6, 12))
_PRIOR_MEAN = np.array([0, ASSUMED_EFFECTIVENESS, 0, 0, 1.5, 1, *[0] * 6], float)
_PRIOR_SD = np.array([1, 0.25, 4, 10, 2, 0.5, 1, 1, 0.5, 0.5, 0.3, 0.3])
BOUNDS = np.array(
    [(math.log(0.2), math.log(6)), (0, 1), (0, 5.5), (-5, 5), (-3, 9), (0, 1.5), *[(-4, 4)] * 6]
)
_AGE_UNIT_YEARS = 0.25
_YOUNGEST_YEARS = 0.5 / YEAR_DAYS
_ANGLES = (np.arange(12)[:, None] + 0.5) * np.pi / 6 * np.arange(1, 4)
_HARMONICS = np.stack([np.cos(_ANGLES), np.sin(_ANGLES)], axis=2).reshape(12, 6)


@dataclass(frozen=True)
class Past:
    """When a unit was observed and renewed. `origin` is when it was new, or NaN if unknown."""

    start: float
    end: float
    origin: float
    renewals: tuple[float, ...]

    @property
    def zero(self) -> float:
        """The day that its age is counted from."""
        return self.start if math.isnan(self.origin) else self.origin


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


class Likelihood:
    """Cuts each unit's observed time into cells by month and by renewal, once."""

    def __init__(
        self, pasts: Sequence[Past], length: np.ndarray, unit: np.ndarray, day: np.ndarray
    ) -> None:
        self.units = len(pasts)
        self.unit, self.day = unit, day
        self.counts = np.bincount(unit, minlength=self.units).astype(float)
        known = length[~np.isnan(length)]
        self.log_length = np.nan_to_num(np.log(length / (np.median(known) if len(known) else 1)))
        self._month_counts = np.bincount(month_number(day) % 12, minlength=12)
        self._cut(pasts)
        self._last: tuple[tuple[float, ...], np.ndarray, np.ndarray] | None = None

    def _cut(self, pasts: Sequence[Past]) -> None:
        stretches = [
            (index, rank, begin, finish, past.start, math.isnan(past.origin))
            for index, past in enumerate(pasts)
            for rank, (begin, finish) in enumerate(
                zip((past.zero, *past.renewals), (*past.renewals, past.end), strict=True)
            )
        ]
        owner, rank, begin, finish, start, unknown = np.array(stretches, float).T
        self._years = (finish - begin) / YEAR_DAYS
        self._unknown = unknown * (rank == 0)
        self._by_rank = [np.flatnonzero(rank == n) for n in range(1, int(rank.max()) + 1)]
        low = np.minimum(np.maximum(begin, start), finish)
        first = month_number(low)
        months = np.where(finish > low, month_number(finish) - first + 1, 0)
        self._stretch = np.repeat(np.arange(len(begin)), months)
        within = np.arange(months.sum()) - np.repeat(np.cumsum(months) - months, months)
        self.cell_month = first[self._stretch] + within
        self.cell_unit = owner.astype(int)[self._stretch]
        self._slot = self.cell_unit * 12 + self.cell_month % 12
        starts = month_start(np.arange(first.min(), month_number(finish).max() + 2))
        edges = starts[self.cell_month - first.min() + np.array([[0], [1]])]
        edges = np.clip(edges, low[self._stretch], finish[self._stretch])
        self._edges = (edges - begin[self._stretch]) / YEAR_DAYS
        # A failure at the very moment of a renewal came before it.
        keys, asked = owner * 1e6 + begin, self.unit * 1e6 + self.day
        earliest = np.searchsorted(owner, self.unit)
        self._event_stretch = np.maximum(np.searchsorted(keys, asked) - 1, earliest)
        self._event_years = (self.day - begin[self._event_stretch]) / YEAR_DAYS
        before = np.cumsum(months) - months - first
        self._event_cell = before[self._event_stretch] + month_number(self.day)

    def _ages(self, point: np.ndarray) -> np.ndarray:
        """The age as each stretch begins, and its slopes in ρ and in the starting age."""
        keep = 1 - point[RHO]
        ages = np.zeros((3, len(self._years)))
        ages[0] = self._unknown * start_age_days(point[AGE]) / YEAR_DAYS
        ages[2] = self._unknown * _AGE_UNIT_YEARS * math.exp(point[AGE])
        for later in self._by_rank:
            before = ages[0, later - 1] + self._years[later - 1]
            ages[:, later] = keep * ages[:, later - 1]
            ages[0, later] = keep * before
            ages[1, later] -= before
        return ages

    def _cells(self, point: np.ndarray, ages: np.ndarray) -> list[np.ndarray]:
        """Each cell's exposure v₁^β − v₀^β, and its slopes in ln β, ρ and the starting age."""
        beta = math.exp(point[LOG_BETA])
        age = self._edges + (ages[0] + _YOUNGEST_YEARS)[self._stretch]
        log = np.log(age)
        power = np.exp(beta * log)
        by_age, by_beta = power / age, power * log
        slope = beta * (by_age[1] - by_age[0])
        moved = [slope * row[self._stretch] for row in ages[1:]]
        return [power[1] - power[0], beta * (by_beta[1] - by_beta[0]), *moved]

    def _event_ages(self, ages: np.ndarray) -> np.ndarray:
        return self._event_years + ages[0, self._event_stretch] + _YOUNGEST_YEARS

    def _wear_terms(self, point: np.ndarray) -> tuple[np.ndarray, np.ndarray]:
        """Exposure by unit and month, and Σ ln(βv^(β−1)), each with its three slopes."""
        key = tuple(point[:3])
        if self._last is None or self._last[0] != key:
            beta, ages = math.exp(point[LOG_BETA]), self._ages(point)
            sums = [np.bincount(self._slot, c, self.units * 12) for c in self._cells(point, ages)]
            age = self._event_ages(ages)
            logs, count = float(np.log(age).sum()), len(age)
            pull = np.bincount(self._event_stretch, (beta - 1) / age, ages.shape[1])
            terms = [count * point[LOG_BETA] + (beta - 1) * logs, count + beta * logs]
            exposure = np.array(sums).reshape(4, self.units, 12)
            self._last = key, exposure, np.r_[terms, ages[1:] @ pull]
        return self._last[1:]

    def _means(self, point: np.ndarray) -> tuple[np.ndarray, np.ndarray]:
        """Each unit's A·L^γ, and the failures that the group's law expects of it."""
        scale = np.exp(point[LENGTH] * self.log_length)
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
        cells = self._cells(point, self._ages(point))[0] * season_of(point)[self.cell_month % 12]
        return cells / np.bincount(self.cell_unit, cells, self.units)[self.cell_unit]

    def gain_between_units(self, point: np.ndarray) -> float:
        """The log-likelihood that age adds when every unit and every month has a level of its own.

        No trend, season or weather can add to it: only that the older units fail the more often.
        """
        month = self.cell_month - self.cell_month.min()
        cell = np.clip(self._event_cell, 0, len(month) - 1)
        seen = np.bincount(cell, minlength=len(month))
        margins = [(index, np.bincount(index, seen)) for index in (self.cell_unit, month)]
        values = []
        for tried in (point, no_wear()):
            due = np.maximum(self._cells(tried, self._ages(tried))[0], 1e-12)
            for index, counts in margins * 10:
                due *= (counts / np.maximum(np.bincount(index, due), 1e-300))[index]
            values.append(np.log(due[cell]).sum())
        return float(values[0] - values[1])

    def own_wear_scores(self, point: np.ndarray) -> np.ndarray:
        """For each unit, a z-score of how much more or less it wears than `point` says."""
        by_unit = self._wear_terms(point)[0] @ season_of(point)
        centre = (by_unit[1] / by_unit[0] - 1) / math.exp(point[LOG_BETA])
        off = np.log(self._event_ages(self._ages(point))) - centre[self.unit]
        spread = np.sqrt(np.bincount(self.unit, off**2, self.units))
        return np.bincount(self.unit, off, self.units) / np.maximum(spread, 1e-9)
