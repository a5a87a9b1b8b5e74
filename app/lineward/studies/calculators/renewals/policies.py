"""Renewal policies, compared by their long-run cost and failures.

The policies are those of section 2.2 of Sarchiz, Dulau, Bucur and Georgescu, "Reliability Centered
Maintenance Optimization of Electric Distribution Systems" (2011), which describes them in words:

    Run to failure   nothing is renewed before it fails
    Block            renew at equal intervals of the calendar
    Delayed block    the same, but a young part skips its turn
    Age              renew on reaching an age
    On condition     renew when the failure rate reaches a threshold

A repaired line is as old after a failure as before it: see `interval` for its formulas. A replaced
part is new after one, and has a Weibull life: it survives to the age t with the chance
R(t) = exp(−α·t^β) = exp(−(t/η)^β), where η = α^(−1/β) is the scale of its life, in days. A scaled
time is in units of η, and the exposure is the scaled age to the power β.
"""

import math
from dataclasses import dataclass
from typing import NamedTuple

import numpy as np
from scipy import optimize, special

from lineward.planning.valuing.economics import LONGEST_DAYS, Economics
from lineward.support.floats import TINY

RUN_TO_FAILURE = "Run to failure"
BLOCK = "Block"
DELAYED_BLOCK = "Block, skipping young parts"
AGE = "Age"
ON_CONDITION = "On condition"

DELAY_SHARE = 0.25
"""Under the delayed policy, a part younger than this share of the interval skips its turn."""

_LEAST_LOG_EXPOSURE = -200
_MOST_LOG_EXPOSURE = 6.5
"""The best age is sought between these. At the upper one, R is 1e-289: near the least float."""

_LOG_EXPOSURE_TOLERANCE = 1e-13
"""This gives the best age to about 13 digits."""

_STEPS = 60
"""The steps of time into which one block interval is cut."""

_AGE_CLASSES = 2 * _STEPS + 2
"""The ages that are followed, a step apart. A part that skips a turn lives under two intervals."""

_DELAYED_TURNS = 8
"""The intervals for which the delayed policy is run from new. The last counts as the long run."""

_BLOCK_FACTORS = np.geomspace(0.6, 1.8, 45)
"""The block intervals that are tried, 2.5% apart, as multiples of the best age."""

_LONGEST_BLOCK_BASIS = 1.5
"""Where the best scaled age is above this, the intervals tried are multiples of this instead."""

_MOST_LOG_SCALE = 600
"""These keep the scale of life a finite float where α is zero, or nearly."""


@dataclass(frozen=True)
class Policy:
    """With no interval, nothing is renewed. With no rates, failures never settle at one."""

    name: str
    interval_days: float | None
    failures_per_day: float | None
    cost_per_day: float | None


class Rates(NamedTuple):
    """A replaced part's failures and planned renewals in the long run, per unit of scaled time."""

    failures: np.ndarray
    renewals: np.ndarray


def threshold_age_days(alpha: float, beta: float, rate_per_day: float) -> float:
    """Return the age at which the failure rate αβ·v^(β−1) reaches a threshold; at least a day."""
    log_age = math.log(rate_per_day / (alpha * beta)) / (beta - 1)
    return math.exp(min(max(log_age, 0), math.log(LONGEST_DAYS)))


def for_repaired_line(unit: Economics, threshold_per_day: float | None) -> list[Policy]:
    """A repair resets no clock, so block, delayed block and age come to one and the same.

    With no threshold, renewing on condition uses the best one, and so is the same too.
    """
    if not unit.pays[0]:
        names = (RUN_TO_FAILURE, BLOCK, DELAYED_BLOCK, AGE, ON_CONDITION)
        return [_line_never_renewed(name, unit) for name in names]
    best_days = float(unit.interval_days[0])
    on_condition_days = best_days
    if threshold_per_day:
        alpha, beta = float(unit.ageing.alpha[0]), float(unit.ageing.beta[0])
        age_days = threshold_age_days(alpha, beta, threshold_per_day)
        on_condition_days = float(unit.ageing.effectiveness[0]) * age_days
    return [
        _line_never_renewed(RUN_TO_FAILURE, unit),
        _line_renewed_every(BLOCK, unit, best_days),
        _line_renewed_every(DELAYED_BLOCK, unit, best_days),
        _line_renewed_every(AGE, unit, best_days),
        _line_renewed_every(ON_CONDITION, unit, on_condition_days),
    ]


def _line_never_renewed(name: str, unit: Economics) -> Policy:
    """Its rate settles only if age has no bearing on it, and is then α."""
    alpha, beta = float(unit.ageing.alpha[0]), float(unit.ageing.beta[0])
    if beta != 1 and alpha != 0:
        return Policy(name, interval_days=None, failures_per_day=None, cost_per_day=None)
    cost_per_day = alpha * float(unit.failure_cost[0])
    return Policy(name, interval_days=None, failures_per_day=alpha, cost_per_day=cost_per_day)


def _line_renewed_every(name: str, unit: Economics, interval_days: float) -> Policy:
    return Policy(
        name,
        interval_days=interval_days,
        failures_per_day=float(unit.failures_per_day(np.array([interval_days]))[0]),
        cost_per_day=float(unit.cost_per_day(np.array([interval_days]))[0]),
    )


def _mean_service(exposure: np.ndarray | float, beta: float) -> np.ndarray:
    """Return the mean scaled time that a part serves, if it is renewed on reaching this exposure.

    ∫ R(t) dt up to that age is Γ(1 + 1/β)·P(1/β, exposure), where P is the regularised lower
    incomplete gamma function.
    """
    return math.gamma(1 + 1 / beta) * special.gammainc(1 / beta, exposure)


def age_rates(age: np.ndarray | float, beta: float) -> Rates:
    """Return the rates under age replacement at the scaled `age` T.

    Each part ends in a failure with the chance 1 − R(T), and otherwise in a planned renewal. Both
    chances are divided by its mean time in service, ∫ R(t) dt from 0 to T.
    """
    exposure = np.asarray(age, float) ** beta
    service = _mean_service(exposure, beta)
    return Rates(failures=-np.expm1(-exposure) / service, renewals=np.exp(-exposure) / service)


def best_age(beta: float, planned_cost: float, failure_cost: float) -> float | None:
    """Return the scaled age of least cost under age replacement; None if never is as good.

    With c_p the planned cost, c_f that of a failure, and the hazard h(T) = β·T^(β−1), the cost per
    unit of time is [c_p·R(T) + c_f·(1 − R(T))] / ∫R. It is least where

        h(T)·∫R − (1 − R(T)) = c_p / (c_f − c_p).
    """
    if beta <= 1 or failure_cost <= planned_cost:
        return None
    cost_ratio = planned_cost / (failure_cost - planned_cost)

    def left_minus_right(log_exposure: float) -> float:
        exposure = math.exp(log_exposure)
        hazard = beta * exposure ** (1 - 1 / beta)
        chance_of_failure = -math.expm1(-exposure)
        return float(hazard * _mean_service(exposure, beta) - chance_of_failure - cost_ratio)

    if left_minus_right(_MOST_LOG_EXPOSURE) <= 0 or left_minus_right(_LEAST_LOG_EXPOSURE) >= 0:
        return None
    log_exposure = optimize.brentq(
        left_minus_right, _LEAST_LOG_EXPOSURE, _MOST_LOG_EXPOSURE, xtol=_LOG_EXPOSURE_TOLERANCE
    )
    return math.exp(log_exposure / beta)


def block_rates(intervals: np.ndarray, beta: float, delay_share: float) -> Rates:
    """Return the rates under block replacement, for each of the scaled `intervals`.

    The chances of the part's age, by interval and class of age, are carried forward in small steps.
    A part younger than `delay_share` of the interval is left until the next turn. With no delay
    every turn makes it new, so the first interval is already the long run.
    """
    exposure = (intervals[:, None] * np.arange(_AGE_CLASSES + 1) / _STEPS) ** beta
    survives_step = np.exp(-np.diff(exposure))
    if delay_share:
        turns = _DELAYED_TURNS
        # A class spans half a step either way, so the one at the delay is renewed in part.
        share_renewed = np.clip(np.arange(_AGE_CLASSES) - delay_share * _STEPS + 0.5, 0, 1)
    else:
        turns = 1
        share_renewed = np.ones(_AGE_CLASSES)
    chance_of_age = np.zeros(survives_step.shape)
    chance_of_age[:, 0] = 1
    for _ in range(turns):
        chance_of_age, failures = _through_one_interval(chance_of_age, survives_step)
        renewals = (chance_of_age * share_renewed).sum(axis=1)
        chance_of_age = chance_of_age * (1 - share_renewed)
        chance_of_age[:, 0] += renewals
    return Rates(failures=failures / intervals, renewals=renewals / intervals)


def _through_one_interval(
    chance_of_age: np.ndarray, survives_step: np.ndarray
) -> tuple[np.ndarray, np.ndarray]:
    """Return the chances of age just before the next turn, and the failures expected on the way."""
    failures = np.zeros(len(chance_of_age))
    for _ in range(_STEPS):
        survivors = chance_of_age * survives_step
        failed = 1 - survivors.sum(axis=1)
        chance_of_age = np.roll(survivors, 1, axis=1)
        # A failure comes midway through a step, on average, so its replacement ends the step
        # between the first two classes.
        chance_of_age[:, :2] += failed[:, None] / 2
        failures += failed
    return chance_of_age, failures


class _ReplacedPart:
    """A part with a Weibull life. It turns scaled times and rates into policies in days."""

    def __init__(self, unit: Economics) -> None:
        self.alpha = float(unit.ageing.alpha[0])
        self.beta = float(unit.ageing.beta[0])
        self.renewal_cost = float(unit.renewal_cost[0])
        self.failure_cost = float(unit.failure_cost[0])
        log_scale = -math.log(max(self.alpha, TINY)) / self.beta
        self.scale_days = math.exp(min(log_scale, _MOST_LOG_SCALE))

    def never_renewed(self, name: str) -> Policy:
        """There is one failure in each mean life, η·Γ(1 + 1/β)."""
        failures_per_day = 1 / (self.scale_days * math.gamma(1 + 1 / self.beta))
        return Policy(
            name,
            interval_days=None,
            failures_per_day=failures_per_day,
            cost_per_day=failures_per_day * self.failure_cost,
        )

    def renewed_at_age(self, name: str, scaled_age: float | None) -> Policy:
        if scaled_age is None:
            return self.never_renewed(name)
        return self._renewed(name, scaled_age, age_rates(scaled_age, self.beta))

    def best_block(self, name: str, best_scaled_age: float | None, delay_share: float) -> Policy:
        """Return the cheapest interval near the best age, unless never renewing is as cheap."""
        never = self.never_renewed(name)
        if best_scaled_age is None:
            return never
        intervals = min(best_scaled_age, _LONGEST_BLOCK_BASIS) * _BLOCK_FACTORS
        failures, renewals = block_rates(intervals, self.beta, delay_share)
        best = int((failures * self.failure_cost + renewals * self.renewal_cost).argmin())
        block = self._renewed(name, float(intervals[best]), Rates(failures[best], renewals[best]))
        return min(never, block, key=lambda policy: policy.cost_per_day or 0)

    def _renewed(self, name: str, scaled_interval: float, rates: Rates) -> Policy:
        failures_per_day = float(rates.failures) / self.scale_days
        renewals_per_day = float(rates.renewals) / self.scale_days
        cost_per_day = failures_per_day * self.failure_cost + renewals_per_day * self.renewal_cost
        return Policy(
            name,
            interval_days=scaled_interval * self.scale_days,
            failures_per_day=failures_per_day,
            cost_per_day=cost_per_day,
        )


def for_replaced_part(unit: Economics, threshold_per_day: float | None) -> list[Policy]:
    """The part's life is Weibull, and a failure's cost includes its replacement."""
    part = _ReplacedPart(unit)
    best_scaled_age = best_age(part.beta, part.renewal_cost, part.failure_cost)
    on_condition_scaled_age = best_scaled_age
    if threshold_per_day and part.beta > 1 and part.alpha != 0:
        age_days = threshold_age_days(part.alpha, part.beta, threshold_per_day)
        on_condition_scaled_age = age_days / part.scale_days
    return [
        part.never_renewed(RUN_TO_FAILURE),
        part.best_block(BLOCK, best_scaled_age, delay_share=0.0),
        part.best_block(DELAYED_BLOCK, best_scaled_age, delay_share=DELAY_SHARE),
        part.renewed_at_age(AGE, best_scaled_age),
        part.renewed_at_age(ON_CONDITION, on_condition_scaled_age),
    ]
