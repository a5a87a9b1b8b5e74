"""The standard method's formula, for many units at once.

Failures arrive at the rate αβ·v^(β−1) a day. A repair leaves v as it was, and a renewal takes it
to (1 − ρ)·v. A stretch of Δ days with no renewal in it therefore has

    α·[(v + Δ)^β − v^β]

expected failures, where

    v   is the virtual age as the stretch begins, in days
    α   is the scale, in failures per day^β
    β   is the shape: over 1 the unit wears, and at 1 its rate is steady
    ρ   is a renewal's effectiveness, from 0 (no effect) to 1 (as good as new)

Two terms extend this to the curves of candidate_models.py. A steady rate is added at every age. And
from some age on, the power law gives way to a level rate. Work that lasts is a unit with α = 0 that
is at that age until its renewal.

The virtual age is that of model II in Kijima, "Some results for repairable systems with general
repair" (1989). See "Whether lines wear" in docs/methods.md.
"""

from collections.abc import Sequence
from dataclasses import dataclass, field, replace
from typing import NamedTuple

import numpy as np


def renewed_age(
    age: np.ndarray, rho: np.ndarray, share: np.ndarray, level_from: np.ndarray, year: float
) -> np.ndarray:
    """Return the age after a renewal of a `share` of the unit: (1 − ρ·share)·v.

    Within a `year` of the age at which the rate levels off, the rate would soon be back. There it
    is the age that gives the next year that share of a whole renewal's gain, under even regrowth.
    """
    if (share == 1).all():
        return (1 - rho) * age
    age = np.where(share < 1, np.minimum(age, level_from), age)
    room = np.clip(level_from - age, 0, year)
    whole = (room + rho * age) ** 2 - np.maximum(room + rho * age - year, 0) ** 2
    gain = (1 - share) * room**2 + share * whole
    return age + room - np.where(gain < year**2, np.sqrt(gain), (gain / year + year) / 2)


class Run(NamedTuple):
    """The expected failures so far, by unit and day, and each unit's age on the last day."""

    failures: np.ndarray
    age_days: np.ndarray


@dataclass(frozen=True)
class Ageing:
    """α, β, ρ and the age at time zero. Each array is by unit.

    The last three are the steady rate, the age at which the power law ends, and the rate that takes
    its place. Left out, they give the plain power law.
    """

    alpha: np.ndarray
    beta: np.ndarray
    effectiveness: np.ndarray
    age_days: np.ndarray
    steady_per_day: np.ndarray = field(default_factory=lambda: np.zeros(1))
    level_from_days: np.ndarray = field(default_factory=lambda: np.full(1, np.inf))
    level_per_day: np.ndarray = field(default_factory=lambda: np.zeros(1))

    def __getitem__(self, which: np.ndarray | list[int]) -> "Ageing":
        """Return the units that a mask or a list of positions picks."""
        return Ageing(*(np.broadcast_to(v, self.alpha.shape)[which] for v in vars(self).values()))

    @property
    def lasts(self) -> np.ndarray:
        """Return whether one renewal does all that any number could."""
        return (self.alpha == 0) & (self.level_per_day > 0)

    def failures_by_age(self, age_days: np.ndarray) -> np.ndarray:
        """Return the failures from new, with no renewal. Ages and result have a row per unit."""
        wearing_days = np.minimum(age_days, self.level_from_days[:, None])
        failures = self.alpha[:, None] * wearing_days ** self.beta[:, None]
        failures += self.level_per_day[:, None] * (age_days - wearing_days)
        failures += self.steady_per_day[:, None] * age_days
        return failures

    def run(self, renewals: np.ndarray, days: np.ndarray, shares: np.ndarray | None = None) -> Run:
        """Return the expected failures by each of the rising `days`, and the age on the last one.

        `renewals` has a row of rising days for each unit, padded with infinity. `days` is one row
        for all units, or a row for each. Both count from time zero. `shares` are like `renewals`,
        and give the part of the unit that each had, if not all.
        """
        unit_count = len(self.alpha)
        last_day = days[..., -1]
        failures = np.zeros((unit_count, days.shape[-1]))
        begin_day = np.zeros(unit_count)
        age_days = self.age_days

        # Each turn takes every unit to its next renewal. The last stretch ends with none.
        never = np.full(len(age_days), np.inf)
        curve = self
        for turn, renewal_day in enumerate([*renewals.T, never]):
            stretch_days = np.minimum(renewal_day, last_day) - begin_day
            elapsed_days = np.clip(days - begin_day[:, None], 0, stretch_days[:, None])
            failures += curve.failures_by_age(age_days[:, None] + elapsed_days)
            failures -= curve.failures_by_age(age_days[:, None])

            effectiveness = np.where(renewal_day <= last_day, self.effectiveness, 0)
            age_days = age_days + stretch_days
            if shares is None or turn == shares.shape[1]:
                age_days = age_days * (1 - effectiveness)
            else:  # Lasting work on a part takes away that part of the rate, and no age.
                share = np.where(renewal_day <= last_day, shares[:, turn], 1)
                is_part = self.lasts & (share < 1)
                renewed = renewed_age(age_days, effectiveness, share, self.level_from_days, 365)
                age_days = np.where(is_part, age_days, renewed)
                level = np.maximum(curve.level_per_day - is_part * share * self.level_per_day, 0)
                curve = replace(curve, level_per_day=level)
            begin_day = begin_day + stretch_days
        return Run(failures=failures, age_days=age_days)


def padded(rows: Sequence[Sequence[float]]) -> np.ndarray:
    """Pad rows of days of different lengths with infinity, as one matrix for `Ageing.run`."""
    lengths = np.fromiter(map(len, rows), int, len(rows))
    width = lengths.max(initial=0)
    matrix = np.full((len(rows), width), np.inf)
    has_day = np.arange(width) < lengths[:, None]
    matrix[has_day] = [day for row in rows for day in row]
    return matrix
