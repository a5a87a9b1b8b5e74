"""The best long-run interval between renewals, and what an age is worth.

The model is the standard method's: see "Renewals" in docs/methods.md.
At the virtual age v, preventable failures come at the rate λ(v) = αβ·v^(β−1). A repair leaves v as
it was, and a renewal takes it to (1 − ρ)·v. `Ageing` may add a steady rate, and may level off from
some age on: see analysis/wear/ageing.py.

    v      virtual age, in days
    α      scale, in failures per day^β
    β      wear; above 1, the rate rises with age
    ρ      effectiveness: the share of the age that a renewal takes away
    c_f    the whole cost of one failure
    c_r    the whole cost of one renewal
    δ      the discount, per day: money due in t days is worth exp(−δt) of it now
    τ      the interval between renewals, in days
    T      the age at which a unit is renewed, in days; in the long run, τ = ρ·T
"""

from dataclasses import dataclass
from functools import cached_property

import numpy as np
from scipy import special

from lineward.analysis.wear.ageing import Ageing
from lineward.support.clock import YEAR_DAYS
from lineward.support.floats import TINY

LEAST_EFFECTIVENESS = 0.1
"""Below this the formula would answer with endless renewals that each do next to nothing."""

LEAST_SHARE_OF_INTERVAL = 0.85
"""The same work does not come round again on a line sooner than this share of its best interval."""

LONGEST_DAYS = 1e7
"""An interval of this length, some 27,000 years, counts as never."""

_SHORTEST_DAYS = 1e-6
"""A free renewal has a best interval of zero, by which the long-run rates could not divide."""

_LARGEST_EXPONENT = 300.0
"""A cap on δ·v that keeps exp(δ·v) finite. A float overflows at about exp(709)."""


_BISECTIONS = 20
"""Each halves the range of a logarithm, so these leave a millionth of it."""

_LONGEST_PAYBACK_DAYS = 100 * YEAR_DAYS


@dataclass(frozen=True)
class Economics:
    """Units with the whole cost of one failure and of one renewal. Both costs are by unit.

    `decay_per_day` is the discount's δ a day. It bears on all but the long-run interval and its
    cost.
    """

    ageing: Ageing
    failure_cost: np.ndarray
    renewal_cost: np.ndarray
    decay_per_day: float = 0.0

    def __len__(self) -> int:
        return len(self.failure_cost)

    def __getitem__(self, units: np.ndarray | list[int]) -> "Economics":
        picked = Economics(
            ageing=self.ageing[units],
            failure_cost=self.failure_cost[units],
            renewal_cost=self.renewal_cost[units],
            decay_per_day=self.decay_per_day,
        )
        # The best age takes a search, and a unit is picked once for each of its schedules.
        vars(picked)["best_age_days"] = self.best_age_days[units]
        return picked

    def present_worth(self, days: np.ndarray | float) -> np.ndarray:
        """Return exp(−δt): what 1, due in so many days, is worth now."""
        return np.exp(-self.decay_per_day * days)

    @cached_property
    def interval_days(self) -> np.ndarray:
        """Return each unit's interval of least `cost_per_day`; NaN where renewing does not pay.

            τ = [c_r·ρ^β / (c_f·α·(β − 1)·(1 − (1 − ρ)^β))]^(1/β)

        Where the rate levels off, a unit is renewed by that age or never: whichever costs less.
        """
        ageing = self.ageing
        alpha, beta, rho = ageing.alpha, ageing.beta, ageing.effectiveness
        with np.errstate(all="ignore"):
            cost_of_wear = self.failure_cost * alpha * (beta - 1) * (1 - (1 - rho) ** beta)
            days = (self.renewal_cost * rho**beta / cost_of_wear) ** (1 / beta)
            days = np.fmin(np.where(beta > 1, days, np.inf), rho * ageing.level_from_days)
            days = np.maximum(days, _SHORTEST_DAYS)
            never_per_day = self.failure_cost * (ageing.level_per_day + ageing.steady_per_day)
            beats_never = np.isinf(ageing.level_from_days) | (
                self.cost_per_day(days) < never_per_day
            )
        pays = beats_never & (rho >= LEAST_EFFECTIVENESS) & (days < LONGEST_DAYS)
        return np.where(pays, days, np.nan)

    @property
    def pays(self) -> np.ndarray:
        """Return whether renewing pays in the long run, by unit."""
        return ~np.isnan(self.interval_days)

    @cached_property
    def least_gap_days(self) -> np.ndarray:
        """Two renewals of one unit stay nearly its best interval apart, unless pinned.

        The formula alone would renew an old unit twice in a row, each time taking the share ρ.
        The gap is zero where renewing does not pay.
        """
        return LEAST_SHARE_OF_INTERVAL * np.nan_to_num(self.interval_days)

    def failures_per_day(self, interval_days: np.ndarray) -> np.ndarray:
        """Return the long-run rate of preventable failures when renewing at this interval, by unit.

        The age settles into running from (1 − ρ)·T to T = τ/ρ, which gives

            α·(τ/ρ)^β·(1 − (1 − ρ)^β) / τ.
        """
        rho = self.ageing.effectiveness
        end_age_days = (interval_days / rho)[:, None]
        by_end = self.ageing.failures_by_age(end_age_days)
        by_start = self.ageing.failures_by_age((1 - rho)[:, None] * end_age_days)
        return (by_end - by_start)[:, 0] / interval_days

    def cost_per_day(self, interval_days: np.ndarray) -> np.ndarray:
        """Return the long-run cost of preventable failures and renewals at an interval, by unit."""
        failure_cost_per_day = self.failure_cost * self.failures_per_day(interval_days)
        return failure_cost_per_day + self.renewal_cost / interval_days

    def failures(self, age_days: np.ndarray, days: np.ndarray) -> np.ndarray:
        """Return the failures of the next `days` with no renewal, with a row for each unit."""
        return self.ageing.failures_by_age(age_days + days) - self.ageing.failures_by_age(age_days)

    def present_failures(self, age_days: np.ndarray, days: np.ndarray) -> np.ndarray:
        """Return the failures of the next Δ `days` with no renewal, each at its present worth.

            N(v, Δ) = ∫ λ(v + t)·exp(−δt) dt, for t from 0 to Δ
                    = α·Γ(β + 1)·δ^(−β)·exp(δv)·[P(β, δv + δΔ) − P(β, δv)],

        where P is the regularised lower incomplete gamma function. With no discount, it is
        α·[(v + Δ)^β − v^β]. The arguments broadcast to the result, which has a row for each unit.
        """
        ageing, decay = self.ageing, self.decay_per_day
        if not decay:
            return self.failures(age_days, days)
        alpha, beta = ageing.alpha[:, None], ageing.beta[:, None]
        wearing_days = np.clip(ageing.level_from_days[:, None] - age_days, 0, days)
        start = np.minimum(decay * age_days, _LARGEST_EXPONENT)
        gamma_share = _gamma_between(beta, start, start + decay * wearing_days)
        worn = alpha * special.gamma(beta + 1) * decay**-beta * np.exp(start) * gamma_share
        all_days = -np.expm1(-decay * days) / decay
        level_days = all_days + np.expm1(-decay * wearing_days) / decay
        steady = ageing.steady_per_day[:, None] * all_days
        return worn + ageing.level_per_day[:, None] * level_days + steady

    def present_cost(self, renewal_days: np.ndarray, horizon_days: float) -> np.ndarray:
        """Return each unit's preventable failures, its renewals, and the worth of the age left.

        `renewal_days` has a row of rising days for each unit, padded with infinity.
        """
        cost = np.zeros(len(self))
        day = np.zeros(len(self))
        age_days = self.ageing.age_days
        never = np.full(len(self), np.inf)
        for next_renewal_day in [*renewal_days.T, never]:
            stretch_days = np.minimum(next_renewal_day, horizon_days) - day
            failures = self.present_failures(age_days[:, None], stretch_days[:, None])[:, 0]
            cost += self.present_worth(day) * self.failure_cost * failures
            day = day + stretch_days
            age_days = age_days + stretch_days

            renewed = next_renewal_day <= horizon_days
            cost += np.where(renewed, self.present_worth(day) * self.renewal_cost, 0)
            age_days = np.where(renewed, age_days * (1 - self.ageing.effectiveness), age_days)
        worth_of_age_left = self.worth_of_age(age_days[:, None])[:, 0]
        return cost + self.present_worth(horizon_days) * worth_of_age_left

    def worth_of_age(self, age_days: np.ndarray) -> np.ndarray:
        """Return what being this old will cost over all later time, against being due for renewal.

        A plan adds this for the age that it leaves, so that it does not treat its horizon as the
        end of the world. The unit is taken to be renewed at its best age T from then on. One that
        is older than T first owes the m renewals that take it to v′ = v·(1 − ρ)^m ≤ T. It then
        waits w = T − v′ days, and so puts off all the costs of a unit that is due:

            m·c_r + c_f·N(v′, w) − (what putting those costs off by w saves),

        where N is `present_failures`. The worth is negative for a young unit, and zero where
        renewing does not pay. `age_days` and the result have a row for each unit.
        """
        best_age_days = self.best_age_days
        log_share_kept = np.log(np.maximum(1 - self._effectiveness_or_one, TINY))
        renewals_owed = np.ceil(np.log(np.maximum(age_days / best_age_days, 1)) / -log_share_kept)
        age_after_days = age_days * np.exp(renewals_owed * log_share_kept)
        wait_days = np.maximum(best_age_days - age_after_days, 0)
        worth = (
            renewals_owed * self.renewal_cost[:, None]
            + self.failure_cost[:, None] * self.present_failures(age_after_days, wait_days)
            - self._saved_by_waiting(wait_days)
        )
        return np.where(self.pays[:, None], worth, 0.0)

    @cached_property
    def _effectiveness_or_one(self) -> np.ndarray:
        """Return ρ as a column. Where renewing does not pay, 1 keeps the formulas finite."""
        return np.where(self.pays, self.ageing.effectiveness, 1.0)[:, None]

    def _saved_by_waiting(self, wait_days: np.ndarray) -> np.ndarray:
        """Return what it saves to put off all the costs of a unit that is due by w days.

        Under a discount that is W(T)·(1 − exp(−δw)), where W is `_all_costs_to_come`. With none,
        it is w days at the long-run cost per day.
        """
        best_age_days = self.best_age_days
        if self.decay_per_day:
            return self._all_costs_to_come(best_age_days) * -np.expm1(
                -self.decay_per_day * wait_days
            )
        rho = self._effectiveness_or_one
        cycle_days = rho * best_age_days
        failures = self.present_failures((1 - rho) * best_age_days, cycle_days)
        cycle_cost = self.renewal_cost[:, None] + self.failure_cost[:, None] * failures
        return cycle_cost / cycle_days * wait_days

    def _all_costs_to_come(self, renewal_age_days: np.ndarray) -> np.ndarray:
        """Return, as a column, the present worth of renewing now and for ever at the age T.

        W(T) = [c_r + c_f·N(T − τ, τ)] / (1 − exp(−δτ)), which needs a discount.
        """
        cycle_days = self._effectiveness_or_one * renewal_age_days
        failures = self.present_failures(renewal_age_days - cycle_days, cycle_days)
        cycle_cost = self.renewal_cost[:, None] + self.failure_cost[:, None] * failures
        return cycle_cost / -np.expm1(-self.decay_per_day * cycle_days)

    @cached_property
    def best_age_days(self) -> np.ndarray:
        """Return the best age T to renew at, as a column; 1 where renewing does not pay.

        With no discount it is τ/ρ. A discount puts it off, until a day's wait costs as much in
        failures as it saves in interest:

            c_f·[λ(T) − k·λ(kT)] = δ·[c_r + ρ·V],

        where k = 1 − ρ, and V = W(T) − c_r is the present worth of all costs to come just after a
        renewal. The left side is c_f·αβ·(1 − k^β)·T^(β−1), plus ρ times the cost of any steady
        rate. T is found by bisection of ln T, and is at most the age at which the rate levels off.
        """
        rho = self._effectiveness_or_one
        undiscounted_age_days = np.where(self.pays, self.interval_days, 1.0)[:, None] / rho
        if not self.decay_per_day:
            return undiscounted_age_days
        beta = self.ageing.beta[:, None]
        renewal_cost = self.renewal_cost[:, None]
        cost_scale = (self.failure_cost * self.ageing.alpha)[:, None]
        cost_of_wear = cost_scale * beta * (1 - (1 - rho) ** beta)
        low_days = undiscounted_age_days
        longest_days = min(LONGEST_DAYS, _LARGEST_EXPONENT / self.decay_per_day)
        high_days = np.minimum(self.ageing.level_from_days[:, None], longest_days)
        high_days = np.maximum(low_days, high_days)
        steady_cost = rho * (self.failure_cost * self.ageing.steady_per_day)[:, None]
        for _ in range(_BISECTIONS):
            age_days = np.sqrt(low_days * high_days)
            costs_after_renewal = self._all_costs_to_come(age_days) - renewal_cost
            waiting_saves = self.decay_per_day * (renewal_cost + rho * costs_after_renewal)
            waiting_costs = cost_of_wear * age_days ** (beta - 1) + steady_cost
            too_soon = waiting_costs < waiting_saves
            low_days = np.where(too_soon, age_days, low_days)
            high_days = np.where(too_soon, high_days, age_days)
        return low_days

    def payback_days(self, age_days: np.ndarray) -> np.ndarray:
        """Return when the failures that a renewal at this age avoids have paid for it, by unit.

        There is no discount, and no later renewal. It is NaN if that takes over a century.
        """
        ages_days = np.column_stack([age_days, age_days * (1 - self.ageing.effectiveness)])
        low_days, high_days = np.ones(len(self)), np.full(len(self), _LONGEST_PAYBACK_DAYS)
        for _ in range(_BISECTIONS):
            days = np.sqrt(low_days * high_days)
            without, with_renewal = self.failures(ages_days, days[:, None]).T
            is_paid = self.failure_cost * (without - with_renewal) >= self.renewal_cost
            low_days, high_days = np.where(is_paid, [low_days, days], [days, high_days])
        return np.where(high_days < _LONGEST_PAYBACK_DAYS, high_days, np.nan)


def _gamma_between(shape: np.ndarray, start: np.ndarray, end: np.ndarray) -> np.ndarray:
    """Return P(shape, end) − P(shape, start), with P the regularised lower incomplete gamma."""
    shape, start, end = np.broadcast_arrays(shape, start, end)
    between = special.gammainc(shape, end) - special.gammainc(shape, start)
    # Far out, both terms are nearly 1, and only the tails 1 − P keep their digits.
    far = start > shape
    tail_at_start = special.gammaincc(shape[far], start[far])
    tail_at_end = special.gammaincc(shape[far], end[far])
    between[far] = tail_at_start - tail_at_end
    return between
