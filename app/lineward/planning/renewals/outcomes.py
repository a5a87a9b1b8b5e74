"""What a component's renewals lead to, by either method: reliability, failures and cost."""

import math
from dataclasses import dataclass

import numpy as np

from lineward.domain.plans import PUBLISHED
from lineward.planning.renewals.renewal_study import Part, RenewalStudy
from lineward.support.clock import YEAR_DAYS

COSTS = ("repairs", "renewals", "energy", "consumers")


@dataclass(frozen=True)
class Outcomes:
    """One entry for each row of `days`, which holds renewal days padded with infinity.

    R = exp(−risk). `costs` has a row for each of `COSTS`. `carried` is the worth of the age left.
    """

    days: np.ndarray
    risk: np.ndarray
    failures: np.ndarray
    downtime_days: np.ndarray
    costs: np.ndarray
    carried: np.ndarray

    @property
    def renewals(self) -> np.ndarray:
        return np.isfinite(self.days).sum(axis=1)

    @property
    def total_cost(self) -> np.ndarray:
        return self.costs.sum(axis=0)


def evenly(counts: np.ndarray, horizon_days: np.ndarray | float) -> np.ndarray:
    """r renewals cut the horizon into r + 1 equal parts."""
    rank = np.arange(1, counts.max(initial=0) + 1)
    return np.where(rank <= counts[:, None], rank * (horizon_days / (counts + 1))[:, None], np.inf)


def outcomes(
    study: RenewalStudy, part: Part, days: np.ndarray, horizon_days: np.ndarray | None = None
) -> Outcomes:
    """Published: eqs. 29, 37, 44 and 46 of Sarchiz et al. Standard: N from the virtual age."""
    horizon = np.broadcast_to(study.days if horizon_days is None else horizon_days, len(days))
    decay = math.log((1 + study.discount_rate) / (1 + study.inflation_rate)) / YEAR_DAYS
    present_days = -np.expm1(-decay * horizon) / decay if decay else horizon
    done = np.isfinite(days)
    present_renewals = (np.exp(-decay * np.where(done, days, 0)) * done).sum(axis=1)
    worn, present_worn, age = _wear(study, part, days, horizon, decay)
    risk = worn - math.log(part.initial_reliability)
    carried = np.zeros(len(days))
    if study.method == PUBLISHED:
        rate, down = np.exp(-risk) * part.failure_rate, -np.expm1(-risk)
        failures, downtime = rate * horizon, down * horizon
        present_failures, present_hours = rate * present_days, 24 * down * present_days
    else:
        failures = worn + part.external_rate * horizon
        risk = risk + part.external_rate * horizon
        downtime = failures * part.repair_hours / 24
        present_failures = present_worn + part.external_rate * present_days
        present_hours = present_failures * part.repair_hours
        if study.value_end_age:
            worth = study.economics(part).worth_of_age(np.r_[part.age_days, age][None])[0]
            carried = (worth[1:] - worth[0]) * np.exp(-decay * horizon)
    hourly = study.energy_loss_per_hour + study.consumer_loss_per_hour
    costs = [
        present_failures * part.failure_cost,
        present_renewals * (part.renewal_cost + part.renewal_hours * hourly),
        present_hours * study.energy_loss_per_hour,
        present_hours * study.consumer_loss_per_hour
        + present_failures * study.loss_per_interruption,
    ]
    downtime = downtime + done.sum(axis=1) * part.renewal_hours / 24
    return Outcomes(days, risk, failures, downtime, np.array(costs), carried)


def _wear(
    study: RenewalStudy, part: Part, days: np.ndarray, horizon: np.ndarray, decay: float
) -> tuple[np.ndarray, np.ndarray, np.ndarray]:
    """Σ α[(v + Δ)^β − v^β] over the stretches, the same discounted, and the final age."""
    pieces = np.linspace(0, 1, 33 if decay else 2)
    worn, present, since = np.zeros((3, len(days)))
    published = study.method == PUBLISHED
    keep = 0.0 if published else 1 - part.effectiveness
    age = np.full(len(days), 0.0 if published else part.age_days)
    for rank, due in enumerate([*days.T, np.full(len(days), np.inf)]):
        run = (np.minimum(due, horizon) - since)[:, None] * pieces
        failures = np.diff((age[:, None] + run) ** part.beta) * part.alpha * part.rate_change**rank
        middle = since[:, None] + (run[:, 1:] + run[:, :-1]) / 2
        worn += failures.sum(axis=1)
        present += (failures * np.exp(-decay * middle)).sum(axis=1)
        age = (age + run[:, -1]) * np.where(due <= horizon, keep, 1)
        since = since + run[:, -1]
    return worn, present, age


def over_periods(
    study: RenewalStudy, periods: list[tuple[float, int]]
) -> tuple[np.ndarray, np.ndarray]:
    """Days and the line's reliability through periods of (days, renewals): eq. 32.

    As in that equation, the published method starts each period from new.
    """
    share = np.linspace(0.025, 1, 40)
    base = -sum(math.log(part.initial_reliability) for part in study.parts)
    times, risks, earlier, begun = [np.zeros(1)], [np.array([base])], np.zeros((1, 0)), 0.0
    for length, count in periods:
        days = evenly(np.full(len(share), count), length * share)
        if study.method == PUBLISHED:
            risk = sum(outcomes(study, part, days, length * share).risk for part in study.parts)
            risks.append(risks[-1][-1] + risk - base)
        else:
            days = np.c_[np.repeat(earlier, len(share), axis=0), begun + days]
            ends = begun + length * share
            risks.append(np.sum([outcomes(study, p, days, ends).risk for p in study.parts], axis=0))
            earlier = days[-1:]
        times.append(begun + length * share)
        begun += length
    return np.concatenate(times), np.exp(-np.concatenate(risks))
