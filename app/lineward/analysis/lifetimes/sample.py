"""A sample of operating or repair times."""

from typing import NamedTuple

import numpy as np

_DECIMALS = 9
"""Times that agree to this many decimals differ only by rounding error."""


class Sample(NamedTuple):
    """Parallel arrays. `times` and `entry` share one unit, which is the caller's choice.

    Where `failed` is false a time is still running (right censoring). `entry` is how far in it was
    first seen (late entry), and zero if it was seen from its start.
    """

    times: np.ndarray
    failed: np.ndarray
    entry: np.ndarray

    @classmethod
    def complete(cls, times: np.ndarray) -> "Sample":
        """Build a sample of times that were all seen from start to end."""
        return cls(times, failed=np.ones(len(times), bool), entry=np.zeros(len(times)))

    @property
    def ended(self) -> np.ndarray:
        return self.times[self.failed]

    @property
    def distinct_ended_count(self) -> int:
        """Return how many different times ended."""
        return len(np.unique(self.ended.round(_DECIMALS)))
