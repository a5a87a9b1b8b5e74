"""The standard method's formula, for many units at once.

Failures arrive at the rate αβ·v^(β−1) a day. A repair leaves v as it was, and a renewal takes it
to (1 − ρ)·v. A stretch of Δ days with no renewal in it therefore has

    α·[(v + Δ)^β − v^β]

expected failures, where

    v   is the virtual age as the stretch begins, in days
    α   is the scale, in failures per day^β
    β   is the shape: over 1 the unit wears, and at 1 its rate is steady
    ρ   is a renewal's effectiveness, from 0 (no effect) to 1 (as good as new)

The virtual age is that of model II in Kijima, "Some results for repairable systems with general
repair" (1989). See "The standard method" in docs/methods.md.
"""

from collections.abc import Sequence
from dataclasses import dataclass
from typing import NamedTuple

import numpy as np


class Run(NamedTuple):
    """The expected failures so far, by unit and day, and each unit's age on the last day."""

    failures: np.ndarray
    age_days: np.ndarray


@dataclass(frozen=True)
class Ageing:
    """α, β, ρ and the age at time zero. Each array is by unit."""

    alpha: np.ndarray
    beta: np.ndarray
    effectiveness: np.ndarray
    age_days: np.ndarray

    def __getitem__(self, which: np.ndarray | list[int]) -> "Ageing":
        """The units that a mask or a list of positions picks."""
        return Ageing(
            alpha=self.alpha[which],
            beta=self.beta[which],
            effectiveness=self.effectiveness[which],
            age_days=self.age_days[which],
        )

    def run(self, renewals: np.ndarray, days: np.ndarray) -> Run:
        """Expected failures by each of the rising `days`, and the age on the last of them.

        `renewals` has a row of rising days for each unit, padded with infinity. `days` is one row
        for all units, or a row for each. Both count from time zero.
        """
        unit_count = len(self.alpha)
        beta = self.beta[:, None]
        last_day = days[..., -1]
        exposure = np.zeros((unit_count, days.shape[-1]))
        begin_day = np.zeros(unit_count)
        age_days = self.age_days

        # Each turn takes every unit to its next renewal. The last stretch ends with none.
        never = np.full(len(age_days), np.inf)
        for renewal_day in [*renewals.T, never]:
            stretch_days = np.minimum(renewal_day, last_day) - begin_day
            elapsed_days = np.clip(days - begin_day[:, None], 0, stretch_days[:, None])
            exposure += (age_days[:, None] + elapsed_days) ** beta - age_days[:, None] ** beta

            share_of_age_left = np.where(renewal_day <= last_day, 1 - self.effectiveness, 1)
            age_days = (age_days + stretch_days) * share_of_age_left
            begin_day = begin_day + stretch_days
        return Run(failures=self.alpha[:, None] * exposure, age_days=age_days)


def padded(rows: Sequence[Sequence[float]]) -> np.ndarray:
    """Rows of days of different lengths as one matrix for `Ageing.run`, filled with infinity."""
    lengths = np.fromiter(map(len, rows), int, len(rows))
    width = lengths.max(initial=0)
    matrix = np.full((len(rows), width), np.inf)
    has_day = np.arange(width) < lengths[:, None]
    matrix[has_day] = [day for row in rows for day in row]
    return matrix
