"""The inputs of a renewals study: one line, as components in series."""

import math
from dataclasses import dataclass

import numpy as np

from lineward.analysis.wear.ageing import Ageing
from lineward.domain.plans import STANDARD
from lineward.planning.renewals.interval import Economics

LEAST_COST, MOST_RELIABLE = "least-cost", "most-reliable"
EVEN, BEST = "even", "best"


@dataclass(frozen=True, kw_only=True)
class Part:
    """A component. Time is in days. `renewals` fixes the count that is otherwise chosen.

    Each renewal multiplies α by `rate_change`.
    """

    name: str
    alpha: float
    beta: float
    failure_cost: float
    renewal_cost: float
    initial_reliability: float = 1.0
    failure_rate: float = 0.0
    age_days: float = 0.0
    renewed_days_ago: float = math.inf
    effectiveness: float = 1.0
    external_rate: float = 0.0
    repair_hours: float = 0.0
    renewal_hours: float = 0.0
    rate_change: float = 1.0
    renewals: int | None = None
    max_renewals: int = 100


@dataclass(frozen=True, kw_only=True)
class RenewalStudy:
    """Losses are per hour out of service, except `loss_per_interruption`. Rates are per year."""

    parts: tuple[Part, ...]
    days: float
    method: str = STANDARD
    goal: str = LEAST_COST
    min_reliability: float | None = None
    max_failures: float | None = None
    max_total_cost: float | None = None
    min_availability: float | None = None
    energy_loss_per_hour: float = 0.0
    consumer_loss_per_hour: float = 0.0
    loss_per_interruption: float = 0.0
    spacing: str = EVEN
    value_end_age: bool = False
    discount_rate: float = 0.0
    inflation_rate: float = 0.0

    def economics(self, part: Part) -> Economics:
        """The part under the standard method, with every loss counted into its two costs."""
        hourly = self.energy_loss_per_hour + self.consumer_loss_per_hour
        failure = part.failure_cost + part.repair_hours * hourly + self.loss_per_interruption
        renewal = part.renewal_cost + part.renewal_hours * hourly
        values = np.array([[part.alpha], [part.beta], [part.effectiveness], [part.age_days]], float)
        return Economics(Ageing(*values), np.array([failure], float), np.array([renewal], float))
