"""How far below and above its estimate a saving may lie, as a 90% interval.

The section "Forecasts" of docs/methods.md says what the interval covers and what it leaves out.
"""

import math
from dataclasses import dataclass

_Z_90 = 1.645
"""90% of a normal law lies within this many standard deviations of its mean."""


@dataclass(frozen=True)
class Uncertainty:
    """The distances, in money, from an estimate down and up to the ends of its 90% interval."""

    below: float
    above: float

    @classmethod
    def lognormal(cls, mean: float, variance: float) -> "Uncertainty":
        """The doubt about an amount that cannot be negative, taken to follow a lognormal law.

        With the mean m and the variance V, the interval's ends are

            m·exp(±1.645·σ − σ²/2)        σ² = ln(1 + V/m²)

        A very skewed law has its upper end below its mean. `above` is then zero.
        """
        if mean <= 0:
            return cls(below=0.0, above=0.0)
        log_sd = math.sqrt(math.log1p(variance / mean**2))
        low = mean * math.exp(-_Z_90 * log_sd - log_sd**2 / 2)
        high = mean * math.exp(_Z_90 * log_sd - log_sd**2 / 2)
        return cls(below=mean - low, above=max(high - mean, 0))

    @classmethod
    def as_factor(cls, amount: float, spread: float) -> "Uncertainty":
        """The doubt about an amount that is as likely to be twice its estimate as half of it.

        That suits a mean of a few very unequal values, which is more often too low than too high.
        """
        factor = math.exp(_Z_90 * math.sqrt(math.log1p(spread**2)))
        return cls(below=amount - amount / factor, above=amount * factor - amount)

    def __add__(self, other: "Uncertainty") -> "Uncertainty":
        """Independent doubts add as the sides of a right triangle: √(a² + b²)."""
        return Uncertainty(
            below=math.hypot(self.below, other.below), above=math.hypot(self.above, other.above)
        )

    def around(self, saving: float) -> tuple[float, float]:
        """The low and the high end of the interval of this saving."""
        return saving - self.below, saving + self.above
