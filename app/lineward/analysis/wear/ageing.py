"""The standard method's formula, for many units at once.

Failures arrive at the rate αβ·v^(β−1) at virtual age v, in days. A repair leaves v as it was;
a renewal takes it to (1 − ρ)·v.
"""

from collections.abc import Sequence
from dataclasses import dataclass

import numpy as np


@dataclass(frozen=True)
class Ageing:
    """Each array has one entry for each unit. `age_days` is the age at time zero."""

    alpha: np.ndarray
    beta: np.ndarray
    effectiveness: np.ndarray
    age_days: np.ndarray

    def __getitem__(self, which: np.ndarray | list[int]) -> "Ageing":
        return Ageing(*(column[which] for column in vars(self).values()))

    def run(self, renewals: np.ndarray, days: np.ndarray) -> tuple[np.ndarray, np.ndarray]:
        """Expected failures by each of the rising `days`, and the age on the last of them.

        `renewals` has a row of rising days for each unit, padded with infinity.
        """
        beta, last = self.beta[:, None], days[..., -1]
        failures = np.zeros((len(self.alpha), days.shape[-1]))
        since, age = np.zeros(len(self.alpha)), self.age_days
        for due in [*renewals.T, np.full(len(age), np.inf)]:
            length = np.minimum(due, last) - since
            run = np.clip(days - since[:, None], 0, length[:, None])
            failures += (age[:, None] + run) ** beta - age[:, None] ** beta
            age = (age + length) * np.where(due <= last, 1 - self.effectiveness, 1)
            since = since + length
        return self.alpha[:, None] * failures, age


def padded(rows: Sequence[Sequence[float]]) -> np.ndarray:
    """Rows of different lengths as one matrix for `Ageing.run`."""
    lengths = np.fromiter(map(len, rows), int, len(rows))
    matrix = np.full((len(rows), lengths.max(initial=0)), np.inf)
    matrix[np.arange(matrix.shape[1]) < lengths[:, None]] = [day for row in rows for day in row]
    return matrix
