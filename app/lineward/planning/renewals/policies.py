"""The renewal policies of Sarchiz et al., section 2.2, by long-run cost and failures.

A repaired line is as old after a failure as before it. A replaced part is new after one.
"""

import math
from dataclasses import dataclass

import numpy as np
from scipy import optimize, special

from lineward.planning.renewals.interval import LONGEST_DAYS, Economics

RUN_TO_FAILURE, BLOCK, DELAYED_BLOCK = "Run to failure", "Block", "Delayed block"
AGE, ON_CONDITION = "Age", "On condition"
DELAY_SHARE = 0.25
"""Under the delayed policy, a part younger than this share of the interval skips its turn."""

_STEPS = 60


@dataclass(frozen=True)
class Policy:
    """With no interval, nothing is renewed. With no rates, failures never settle at one."""

    name: str
    interval_days: float | None
    failures_per_day: float | None
    cost_per_day: float | None


def threshold_age(alpha: float, beta: float, rate_per_day: float) -> float:
    """The age at which the failure rate αβ·v^(β−1) reaches a threshold."""
    log_age = math.log(rate_per_day / (alpha * beta)) / (beta - 1)
    return math.exp(min(max(log_age, 0), math.log(LONGEST_DAYS)))


def for_repaired_line(unit: Economics, threshold_per_day: float | None) -> list[Policy]:
    """A repair resets no clock, so block, delayed block and age come to one and the same."""
    alpha, beta, rho = (float(column[0]) for column in list(vars(unit.ageing).values())[:3])
    rate = None if beta != 1 and alpha else alpha
    cost = None if rate is None else rate * float(unit.failure_cost[0])
    names = (RUN_TO_FAILURE, BLOCK, DELAYED_BLOCK, AGE, ON_CONDITION)
    if not unit.pays[0]:
        return [Policy(name, None, rate, cost) for name in names]

    def every(name: str, days: float) -> Policy:
        at = np.array([days])
        return Policy(
            name, days, float(unit.failures_per_day(at)[0]), float(unit.cost_per_day(at)[0])
        )

    best = float(unit.interval_days[0])
    watched = rho * threshold_age(alpha, beta, threshold_per_day) if threshold_per_day else best
    timed = [every(name, best) for name in names[1:4]]
    return [Policy(RUN_TO_FAILURE, None, None, None), *timed, every(ON_CONDITION, watched)]


def age_rates(age: np.ndarray | float, beta: float) -> tuple[np.ndarray, np.ndarray]:
    """Failures and planned renewals per unit time under age replacement, for a scale of one."""
    exposure = np.asarray(age, float) ** beta
    cycle = math.gamma(1 + 1 / beta) * special.gammainc(1 / beta, exposure)
    return -np.expm1(-exposure) / cycle, np.exp(-exposure) / cycle


def best_age(beta: float, planned_cost: float, failure_cost: float) -> float | None:
    """The age of least cost, for a scale of one; none where running to failure is as good."""
    if beta <= 1 or failure_cost <= planned_cost:
        return None

    def slope(log_exposure: float) -> float:
        exposure = math.exp(log_exposure)
        cycle = math.gamma(1 + 1 / beta) * special.gammainc(1 / beta, exposure)
        hazard = beta * exposure ** (1 - 1 / beta)
        return hazard * cycle + math.expm1(-exposure) - planned_cost / (failure_cost - planned_cost)

    if slope(6.5) <= 0 or slope(-200) >= 0:
        return None
    return math.exp(optimize.brentq(slope, -200, 6.5, xtol=1e-13) / beta)


def block_rates(intervals: np.ndarray, beta: float, delay: float) -> tuple[np.ndarray, np.ndarray]:
    """The same rates for block replacement, by carrying the distribution of age to steady state.

    A part younger than the share `delay` of the interval is left until the next turn.
    """
    exposure = (intervals[:, None] * np.arange(2 * _STEPS + 3) / _STEPS) ** beta
    survives = np.exp(-np.diff(exposure))
    due = np.clip(np.arange(2 * _STEPS + 2) - delay * _STEPS + 0.5, 0, 1) if delay else 1.0
    ages = np.zeros(survives.shape)
    ages[:, 0] = 1
    for _ in range(8 if delay else 1):
        failures = np.zeros(len(intervals))
        for _ in range(_STEPS):
            alive = ages * survives
            failed = 1 - alive.sum(axis=1)
            ages = np.roll(alive, 1, axis=1)
            # A failure comes midway through a step, on average.
            ages[:, :2] += failed[:, None] / 2
            failures += failed
        planned = (ages * due).sum(axis=1)
        ages = ages * (1 - due)
        ages[:, 0] += planned
    return failures / intervals, planned / intervals


def for_replaced_part(unit: Economics, threshold_per_day: float | None) -> list[Policy]:
    """The part's life is Weibull, and a failure's cost includes its replacement."""
    alpha, beta = float(unit.ageing.alpha[0]), float(unit.ageing.beta[0])
    planned_cost, failure_cost = float(unit.renewal_cost[0]), float(unit.failure_cost[0])
    scale = math.exp(min(-math.log(max(alpha, 1e-300)) / beta, 600))
    idle = 1 / (scale * math.gamma(1 + 1 / beta))

    def policy(name: str, interval: float | None, rates: tuple = (0, 0)) -> Policy:
        if interval is None:
            return Policy(name, None, idle, idle * failure_cost)
        failures, planned = float(rates[0]) / scale, float(rates[1]) / scale
        return Policy(
            name, interval * scale, failures, failures * failure_cost + planned * planned_cost
        )

    def at_age(name: str, age: float | None) -> Policy:
        return policy(name, None) if age is None else policy(name, age, age_rates(age, beta))

    age = best_age(beta, planned_cost, failure_cost)
    found = [policy(RUN_TO_FAILURE, None)]
    for name, delay in ((BLOCK, 0.0), (DELAYED_BLOCK, DELAY_SHARE)):
        found.append(policy(name, None))
        if age is not None:
            intervals = min(age, 1.5) * np.geomspace(0.6, 1.8, 45)
            failures, planned = block_rates(intervals, beta, delay)
            best = int((failures * failure_cost + planned * planned_cost).argmin())
            tried = policy(name, float(intervals[best]), (failures[best], planned[best]))
            found[-1] = min(found[-1], tried, key=lambda option: option.cost_per_day or 0)
    watched = age
    if threshold_per_day and beta > 1 and alpha:
        watched = threshold_age(alpha, beta, threshold_per_day) / scale
    return [*found, at_age(AGE, age), at_age(ON_CONDITION, watched)]
