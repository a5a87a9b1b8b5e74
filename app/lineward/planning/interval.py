"""The best long-run interval between renewals, and what an age is worth."""

from dataclasses import dataclass
from functools import cached_property

import numpy as np

from lineward.analysis.ageing import Ageing

LEAST_EFFECTIVENESS = 0.1
"""Below this the formula would answer with endless renewals that each do next to nothing."""
LONGEST_DAYS = 1e7


@dataclass(frozen=True)
class Economics:
    """Units with the whole cost of one failure and of one renewal."""

    ageing: Ageing
    failure_cost: np.ndarray
    renewal_cost: np.ndarray

    def __len__(self) -> int:
        return len(self.failure_cost)

    def __getitem__(self, which: np.ndarray | list[int]) -> "Economics":
        return Economics(self.ageing[which], self.failure_cost[which], self.renewal_cost[which])

    @cached_property
    def interval_days(self) -> np.ndarray:
        """[c_r·ρ^β / (c_f·α·(β − 1)·(1 − (1 − ρ)^β))]^(1/β); NaN where renewing does not pay."""
        alpha, beta, rho = self.ageing.alpha, self.ageing.beta, self.ageing.effectiveness
        with np.errstate(all="ignore"):
            wear = self.failure_cost * alpha * (beta - 1) * (1 - (1 - rho) ** beta)
            days = (self.renewal_cost * rho**beta / wear) ** (1 / beta)
        pays = (beta > 1) & (rho >= LEAST_EFFECTIVENESS) & (days < LONGEST_DAYS)
        return np.where(pays, np.maximum(days, 1e-6), np.nan)

    @property
    def pays(self) -> np.ndarray:
        return ~np.isnan(self.interval_days)

    @property
    def least_gap_days(self) -> np.ndarray:
        """Two renewals of one unit stay half its best interval apart, unless pinned.

        The formula alone would renew an old unit twice in a row, each time taking the share ρ.
        """
        return np.nan_to_num(self.interval_days) / 2

    def failures_per_day(self, interval_days: np.ndarray) -> np.ndarray:
        """The long-run rate of preventable failures when renewing at this interval."""
        alpha, beta, rho = self.ageing.alpha, self.ageing.beta, self.ageing.effectiveness
        return alpha * (interval_days / rho) ** beta * (1 - (1 - rho) ** beta) / interval_days

    def cost_per_day(self, interval_days: np.ndarray) -> np.ndarray:
        failures = self.failure_cost * self.failures_per_day(interval_days)
        return failures + self.renewal_cost / interval_days

    def worth_of_age(self, age_days: np.ndarray) -> np.ndarray:
        """What being this old will cost over all later time, against being due for renewal.

        `age_days` has a row for each unit. This is the relative value of renewing at the best
        age from then on, so that a plan does not treat its horizon as the end of the world.
        """
        pays = self.pays[:, None]
        interval = np.where(pays, self.interval_days[:, None], 1.0)
        beta, renewal = self.ageing.beta[:, None], self.renewal_cost[:, None]
        rho = np.where(pays, self.ageing.effectiveness[:, None], 1.0)
        due, weight = interval / rho, (self.failure_cost * self.ageing.alpha)[:, None]
        per_day = (renewal + weight * due**beta * (1 - (1 - rho) ** beta)) / interval
        shrink = np.log(np.maximum(1 - rho, 1e-300))
        owed = np.ceil(np.log(np.maximum(age_days / due, 1)) / -shrink)
        age = age_days * np.exp(owed * shrink)
        worth = owed * renewal + weight * (due**beta - age**beta) - per_day * (due - age)
        return np.where(pays, worth, 0.0)

    def failures_avoided(self, age_days: np.ndarray) -> np.ndarray:
        """What one renewal at this age prevents in all, if later ones come at the best interval.

        Where renewing does not pay there are no later ones, and ten years are counted.
        """
        beta, keep = self.ageing.beta, 1 - self.ageing.effectiveness
        step = np.where(self.pays, self.interval_days, 3652.5)
        ages, avoided = np.array([age_days, keep * age_days]), np.zeros(len(self))
        for cycle in range(60):
            failures = (ages + step) ** beta - ages**beta
            avoided += (failures[0] - failures[1]) * (self.pays | (cycle == 0))
            ages = keep * (ages + step)
        return self.ageing.alpha * avoided
