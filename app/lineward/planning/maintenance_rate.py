"""How much maintenance: section 2 of Munteanu and Nemeș, "Methods for maintenance optimization of
power system components". With m visits a year, failures come at the rate λ₀·exp(−α·m).
"""

import math
from dataclasses import dataclass

import numpy as np


@dataclass(frozen=True)
class MaintenanceRate:
    """`efficiency` is α, in years. The model holds up to `max_per_year` visits."""

    failures_per_year: float
    efficiency: float
    max_per_year: float

    def total(self, visits: np.ndarray | float, per_failure: float, per_visit: float) -> np.ndarray:
        """A year's outages (eq. 2), hours (eq. 5) or cost (eq. 10), by what each event weighs."""
        return (
            per_failure * self.failures_per_year * np.exp(-self.efficiency * visits)
            + per_visit * visits
        )

    def best(self, per_failure: float, per_visit: float) -> float:
        """The visits a year that make `total` least (eqs. 4, 6, 12), held within the model."""
        gain = self.efficiency * self.failures_per_year * per_failure
        if gain <= per_visit:
            return 0.0
        return min(
            math.log(gain / per_visit) / self.efficiency if per_visit else math.inf,
            self.max_per_year,
        )
