"""How often to check for hidden faults, and when to replace a wearing part.

After Cârlan, Babău, Lolea, Creț and Dzițac, "Optimal duration evaluation of preventive maintenance
at a power equipment based on costs", with a plus where eqs. 5-7 and 12 print a minus. Time is in
hours.
"""

import math
from dataclasses import dataclass

import numpy as np
from scipy import optimize

from lineward.planning.renewals.policies import age_rates, best_age

USUAL_COST_RATIO = (0.05, 0.25)


def _exp_tail(x: np.ndarray | float) -> np.ndarray:
    """e^x − 1 − x, without the cancellation near zero."""
    x = np.asarray(x, float)
    return np.where(np.abs(x) < 1e-4, x * x / 2 * (1 + x / 3 + x * x / 12), np.expm1(x) - x)


@dataclass(frozen=True)
class Inspection:
    """Faults come at a constant rate, and cost by the hour until a check finds them."""

    failure_rate_per_hour: float
    check_cost: float
    downtime_cost_per_hour: float

    @property
    def _ratio(self) -> float:
        return self.failure_rate_per_hour * self.check_cost / self.downtime_cost_per_hour

    @property
    def interval_hours(self) -> float | None:
        """The root of e^(λT) − λT = 1 + λ·c_p/c_d (eq. 1).

        None where a check costs more than being down for a whole mean life, so that none pays.
        """
        if not self.downtime_cost_per_hour or not 0 < self._ratio < 1:
            return None
        most = math.sqrt(2 * self._ratio)
        share = optimize.brentq(lambda s: _exp_tail(s * most) / self._ratio - 1, 0.3, 1.001)
        return share * most / self.failure_rate_per_hour

    @property
    def approximate_interval_hours(self) -> float:
        """Eq. 3."""
        return math.sqrt(2 * self._ratio) / self.failure_rate_per_hour

    def cost_per_hour(self, hours: np.ndarray | float) -> np.ndarray:
        """[c_p + c_d·(T − F(T)/λ)]/T. It tends to c_d as checks grow rare."""
        hidden = _exp_tail(-self.failure_rate_per_hour * hours) / self.failure_rate_per_hour
        return (self.check_cost + self.downtime_cost_per_hour * hidden) / hours

    def published_cost_per_hour(self, hours: np.ndarray | float) -> np.ndarray:
        """Eq. 7, which charges c_d once for each failure, and so has no minimum."""
        failed = -np.expm1(-self.failure_rate_per_hour * hours)
        return self.failure_rate_per_hour * (self.check_cost / failed + self.downtime_cost_per_hour)

    @property
    def published_limit_per_hour(self) -> float:
        """Eq. 8."""
        return self.failure_rate_per_hour * (self.check_cost + self.downtime_cost_per_hour)


def kelly_limit(beta: float) -> float:
    """Eq. 12 has a minimum only while c_p/c_d is below β·exp(−(β − 1)/β) − 1."""
    return beta * math.exp(-(beta - 1) / beta) - 1 if beta > 1 else 0.0


def kelly_factor(beta: float, cost_ratio: float) -> float | None:
    """χ = T/η at the local minimum of eq. 12, for c_p/c_d: one point of the Kelly chart."""
    if not 0 < cost_ratio < kelly_limit(beta):
        return None

    def slope(log_exposure: float) -> float:
        exposure = math.exp(log_exposure)
        return (beta * exposure * math.exp(-exposure) + math.expm1(-exposure)) / cost_ratio - 1

    return math.exp(optimize.brentq(slope, -700, math.log((beta - 1) / beta), xtol=1e-13) / beta)


@dataclass(frozen=True)
class Replacement:
    """A part with a Weibull life. A failure costs `preventive_cost` plus `extra_failure_cost`."""

    mtbf_hours: float
    beta: float
    preventive_cost: float
    extra_failure_cost: float

    @property
    def scale_hours(self) -> float:
        """Eq. 11."""
        return self.mtbf_hours / math.gamma(1 + 1 / self.beta)

    @property
    def run_to_failure_cost_per_hour(self) -> float:
        """Eq. 13, over MTBF."""
        return (self.preventive_cost + self.extra_failure_cost) / self.mtbf_hours

    @property
    def interval_hours(self) -> float | None:
        """The best age by exact age replacement; none where running to failure is as good."""
        age = best_age(
            self.beta, self.preventive_cost, self.preventive_cost + self.extra_failure_cost
        )
        return None if age is None else age * self.scale_hours

    def cost_per_hour(self, hours: np.ndarray | float) -> np.ndarray:
        """[c_p + c_d·F(T)] over ∫R."""
        failures, planned = age_rates(hours / self.scale_hours, self.beta)
        return (
            self.preventive_cost * (failures + planned) + self.extra_failure_cost * failures
        ) / self.scale_hours

    @property
    def kelly_interval_hours(self) -> float | None:
        extra = self.extra_failure_cost
        factor = kelly_factor(self.beta, self.preventive_cost / extra) if extra else None
        return None if factor is None else factor * self.scale_hours

    def kelly_cost_per_hour(self, hours: np.ndarray | float) -> np.ndarray:
        """Eq. 12, which divides by T instead."""
        failed = -np.expm1(-((hours / self.scale_hours) ** self.beta))
        return (self.preventive_cost + self.extra_failure_cost * failed) / hours
