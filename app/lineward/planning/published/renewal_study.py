"""The inputs of a renewals study: one line, as components in series."""

import math
from dataclasses import dataclass

import numpy as np

from lineward.analysis.wear.ageing import Ageing
from lineward.domain.plans.plan import PUBLISHED, STANDARD
from lineward.planning.valuing.economics import Economics

# A study's goal.
LEAST_COST = "least-cost"
MOST_RELIABLE = "most-reliable"

# The spacing of its renewals.
EVEN = "even"
BEST = "best"


@dataclass(frozen=True, kw_only=True)
class Part:
    """A component of the line. The fields are named as in a study file.

    Both methods use:

        alpha, beta           α and β of the failure rate αβ·v^(β−1), with the age v in days
        failure_cost          of one repair, before any losses
        renewal_cost          of one renewal, before any losses
        initial_reliability   P₀, the reliability at the start
        renewal_hours         how long supply is lost in a renewal
        rate_change           each renewal multiplies α by this
        renewals              fixes the count, which is otherwise chosen from 0 to `max_renewals`
        renewed_days_ago      delays the first renewal under the best spacing

    The published method uses `failure_rate`, its λ, per day. The standard method uses:

        age_days              the virtual age at the start
        effectiveness         ρ, the share of the age that a renewal takes away
        external_rate         failures per day that no renewal prevents
        repair_hours          how long supply is lost in a failure
        energy_kwh            the energy lost in one, if not the average power times those hours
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
    energy_kwh: float | None = None
    renewal_hours: float = 0.0
    rate_change: float = 1.0
    renewals: int | None = None
    max_renewals: int = 100


@dataclass(frozen=True, kw_only=True)
class RenewalStudy:
    """A line's components, a horizon of `days`, a goal, and limits that hold over that horizon.

    Losses are per hour out of service, except `loss_per_interruption`. The rates of discount and
    inflation are per year. With `value_end_age`, the standard method also counts the worth of the
    age that each component is left with.
    """

    parts: tuple[Part, ...]
    days: float
    method: str = STANDARD
    goal: str = LEAST_COST
    min_reliability: float | None = None
    max_failures: float | None = None
    max_total_cost: float | None = None
    min_availability: float | None = None
    energy_price: float | None = None
    energy_loss_per_hour: float = 0.0
    consumer_loss_per_hour: float = 0.0
    loss_per_interruption: float = 0.0
    spacing: str = EVEN
    value_end_age: bool = False
    discount_rate: float = 0.0
    inflation_rate: float = 0.0

    @property
    def loss_per_hour(self) -> float:
        return self.energy_loss_per_hour + self.consumer_loss_per_hour

    def whole_renewal_cost(self, part: Part) -> float:
        """Return c_r: a renewal, with the losses of its own planned interruption."""
        return part.renewal_cost + part.renewal_hours * self.loss_per_hour

    def whole_failure_cost(self, part: Part) -> float:
        """Return c_f of the standard method: a repair, with the losses of the interruption."""
        consumers = part.repair_hours * self.consumer_loss_per_hour + self.loss_per_interruption
        return part.failure_cost + self.failure_energy_cost(part) + consumers

    def failure_energy_cost(self, part: Part) -> float:
        """Return what the energy lost in one failure is worth, by the standard method."""
        if part.energy_kwh is None:
            return part.repair_hours * self.energy_loss_per_hour
        return part.energy_kwh / 1000 * (self.energy_price or 0)

    def start_age_days(self, part: Part) -> float:
        """Return the part's age at the start. The published method takes every part as new."""
        return 0.0 if self.method == PUBLISHED else part.age_days

    def share_of_age_kept(self, part: Part) -> float:
        """Return 1 − ρ. In the published method, a renewal makes the part new."""
        return 0.0 if self.method == PUBLISHED else 1 - part.effectiveness

    def economics(self, part: Part) -> Economics:
        """Return the part as one unit of the standard method, with no discount."""
        ageing = Ageing(
            alpha=np.array([part.alpha], float),
            beta=np.array([part.beta], float),
            effectiveness=np.array([part.effectiveness], float),
            age_days=np.array([part.age_days], float),
        )
        return Economics(
            ageing=ageing,
            failure_cost=np.array([self.whole_failure_cost(part)], float),
            renewal_cost=np.array([self.whole_renewal_cost(part)], float),
        )
