"""The best long-run interval between renewals, and what an age is worth."""

from dataclasses import dataclass, replace
from functools import cached_property

import numpy as np
from scipy import special

from lineward.analysis.wear.ageing import Ageing

LEAST_EFFECTIVENESS = 0.1
"""Below this the formula would answer with endless renewals that each do next to nothing."""
LONGEST_DAYS = 1e7
_LARGEST_EXPONENT = 300.0
_PAYBACK_DAYS = np.geomspace(1, 36_525, 400)


@dataclass(frozen=True)
class Economics:
    """Units with the whole cost of one failure and of one renewal.

    `decay` is the discount's δ a day. It bears on all but the long-run interval and its cost.
    """

    ageing: Ageing
    failure_cost: np.ndarray
    renewal_cost: np.ndarray
    decay: float = 0.0

    def __len__(self) -> int:
        return len(self.failure_cost)

    def __getitem__(self, which: np.ndarray | list[int]) -> "Economics":
        costs = self.failure_cost[which], self.renewal_cost[which]
        return Economics(self.ageing[which], *costs, self.decay)

    def undiscounted(self) -> "Economics":
        return replace(self, decay=0.0)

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

    def present_failures(self, age_days: np.ndarray, days: np.ndarray) -> np.ndarray:
        """∫ αβ·(v + t)^(β−1)·exp(−δt) dt over the next `days`, from the age v, with no renewal.

        Both arrays have a row for each unit. The integral is an incomplete gamma function.
        """
        alpha, beta = self.ageing.alpha[:, None], self.ageing.beta[:, None]
        if not self.decay:
            return alpha * ((age_days + days) ** beta - age_days**beta)
        begin = np.minimum(self.decay * age_days, _LARGEST_EXPONENT)
        shape, begin, end = np.broadcast_arrays(beta, begin, begin + self.decay * days)
        between = special.gammainc(shape, end) - special.gammainc(shape, begin)
        # Far out, both terms are nearly 1, and only the tails keep their digits.
        far = begin > shape
        between[far] = special.gammaincc(shape[far], begin[far]) - special.gammaincc(
            shape[far], end[far]
        )
        return alpha * special.gamma(beta + 1) * self.decay**-beta * np.exp(begin) * between

    def near_failures(self, age_days: np.ndarray, days: np.ndarray) -> np.ndarray:
        """`present_failures` for a search: several times as quick, and close within ten years.

        With N(t) the failures by day t, it is N·exp(−δt) + δ·∫ N·exp(−δt) dt by Simpson's rule.
        """
        alpha, beta = self.ageing.alpha[:, None], self.ageing.beta[:, None]
        begin = age_days**beta
        failures = (age_days + days) ** beta - begin
        if self.decay:
            halfway, exponent = (age_days + days / 2) ** beta - begin, self.decay * days
            failures *= np.exp(-exponent) * (1 + exponent / 6)
            failures += halfway * np.exp(-exponent / 2) * exponent * 4 / 6
        return alpha * failures

    def present_cost(self, renewal_days: np.ndarray, horizon_days: float) -> np.ndarray:
        """Each unit's preventable failures, its renewals, and the worth of the age left.

        `renewal_days` has a row of rising days for each unit, padded with infinity.
        """
        cost, since, age = np.zeros(len(self)), np.zeros(len(self)), self.ageing.age_days
        for due in [*renewal_days.T, np.full(len(self), np.inf)]:
            days, renewed = np.minimum(due, horizon_days) - since, due <= horizon_days
            failures = self.present_failures(age[:, None], days[:, None])[:, 0]
            cost += np.exp(-self.decay * since) * self.failure_cost * failures
            since = since + days
            cost += np.where(renewed, np.exp(-self.decay * since) * self.renewal_cost, 0)
            age = (age + days) * np.where(renewed, 1 - self.ageing.effectiveness, 1)
        return cost + np.exp(-self.decay * horizon_days) * self.worth_of_age(age[:, None])[:, 0]

    def _cost_when_due(self, due_days: np.ndarray, rho: np.ndarray) -> np.ndarray:
        """The present worth of all costs to come, for a unit that is always renewed at this age."""
        cycle_days = rho * due_days
        failures = self.present_failures(due_days - cycle_days, cycle_days)
        cycle = self.renewal_cost[:, None] + self.failure_cost[:, None] * failures
        return cycle / -np.expm1(-self.decay * cycle_days)

    @cached_property
    def _due_days(self) -> np.ndarray:
        """The best age T to renew at, as a column. A discount puts it off, until

        c_f·[λ(T) − k·λ(kT)] = δ·[c_r + ρ·V(kT)],

        where λ is the failure rate, k = 1 − ρ, and V is the present worth of all costs to come.
        """
        pays, beta = self.pays[:, None], self.ageing.beta[:, None]
        rho = np.where(pays, self.ageing.effectiveness[:, None], 1.0)
        low = np.where(pays, self.interval_days[:, None], 1.0) / rho
        if not self.decay:
            return low
        high = np.maximum(low, min(LONGEST_DAYS, _LARGEST_EXPONENT / self.decay))
        renewal = self.renewal_cost[:, None]
        slope = (self.failure_cost * self.ageing.alpha)[:, None] * beta * (1 - (1 - rho) ** beta)
        for _ in range(30):
            due = np.sqrt(low * high)
            waiting_saves = self.decay * (renewal + rho * (self._cost_when_due(due, rho) - renewal))
            too_soon = slope * due ** (beta - 1) < waiting_saves
            low, high = np.where(too_soon, due, low), np.where(too_soon, high, due)
        return low

    def worth_of_age(self, age_days: np.ndarray) -> np.ndarray:
        """What being this old will cost over all later time, against being due for renewal.

        `age_days` has a row for each unit. This is the relative value of renewing at the best
        age from then on, so that a plan does not treat its horizon as the end of the world.
        """
        pays, due = self.pays[:, None], self._due_days
        renewal, failure = self.renewal_cost[:, None], self.failure_cost[:, None]
        rho = np.where(pays, self.ageing.effectiveness[:, None], 1.0)
        shrink = np.log(np.maximum(1 - rho, 1e-300))
        owed = np.ceil(np.log(np.maximum(age_days / due, 1)) / -shrink)
        age = age_days * np.exp(owed * shrink)
        wait_days = np.maximum(due - age, 0)
        if self.decay:
            put_off = self._cost_when_due(due, rho) * -np.expm1(-self.decay * wait_days)
        else:
            cycle = renewal + failure * self.present_failures((1 - rho) * due, rho * due)
            put_off = cycle / (rho * due) * wait_days
        worth = owed * renewal + failure * self.present_failures(age, wait_days) - put_off
        return np.where(pays, worth, 0.0)

    def failures_avoided(self, age_days: np.ndarray) -> np.ndarray:
        """What one renewal at this age prevents in all, if later ones come at the best interval.

        Where renewing does not pay there are no later ones, and ten years are counted. Each
        failure counts at its present worth on the day of the renewal.
        """
        keep = 1 - self.ageing.effectiveness[:, None]
        step = np.where(self.pays, self.interval_days, 3652.5)[:, None]
        ages, avoided = age_days[:, None] * np.c_[np.ones(len(self)), keep], np.zeros(len(self))
        for cycle in range(60):
            failures = self.present_failures(ages, step) * np.exp(-self.decay * cycle * step)
            avoided += np.where(self.pays | (cycle == 0), failures[:, 0] - failures[:, 1], 0)
            ages = keep * (ages + step)
        return avoided

    def payback_days(self, age_days: np.ndarray) -> np.ndarray:
        """When the failures that a renewal at this age avoids have paid for it; NaN if never."""
        plain, age = self.undiscounted(), age_days[:, None]
        renewed = age * (1 - self.ageing.effectiveness[:, None])
        avoided = plain.present_failures(age, _PAYBACK_DAYS)
        avoided -= plain.present_failures(renewed, _PAYBACK_DAYS)
        paid = self.failure_cost[:, None] * avoided >= self.renewal_cost[:, None]
        return np.where(paid.any(axis=1), _PAYBACK_DAYS[paid.argmax(axis=1)], np.nan)
