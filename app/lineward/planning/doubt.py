"""How far below and above its estimate a saving may lie, as a 90% interval."""

import math
from dataclasses import dataclass

_Z_90, _Z_95 = 1.645, 1.96


@dataclass(frozen=True)
class Doubt:
    below: float
    above: float

    @classmethod
    def lognormal(cls, mean: float, variance: float) -> "Doubt":
        """Of an amount that cannot be negative."""
        if mean <= 0:
            return cls(0.0, 0.0)
        sd = math.sqrt(math.log1p(variance / mean**2))
        low, high = (mean * math.exp(z * sd - sd**2 / 2) for z in (-_Z_90, _Z_90))
        return cls(mean - low, max(high - mean, 0))

    @classmethod
    def from_95(cls, below: float, above: float) -> "Doubt":
        return cls(below * _Z_90 / _Z_95, above * _Z_90 / _Z_95)

    def __add__(self, other: "Doubt") -> "Doubt":
        """Independent doubts add as the sides of a right triangle."""
        return Doubt(math.hypot(self.below, other.below), math.hypot(self.above, other.above))

    def around(self, saving: float) -> tuple[float, float]:
        return saving - self.below, saving + self.above
