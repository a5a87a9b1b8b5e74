"""A sample of operating or repair times."""

from typing import NamedTuple

import numpy as np


class Sample(NamedTuple):
    """Where `failed` is false a time is still running. `entry` is how far in it was first seen."""

    times: np.ndarray
    failed: np.ndarray
    entry: np.ndarray

    @classmethod
    def complete(cls, times: np.ndarray) -> "Sample":
        return cls(times, np.ones(len(times), bool), np.zeros(len(times)))

    @property
    def ended(self) -> np.ndarray:
        return self.times[self.failed]
