"""What a component's renewals lead to, by either method: reliability, failures and cost.

Equation numbers are those of Sarchiz, Dulau, Bucur and Georgescu, "Reliability Centered Maintenance
Optimization of Electric Distribution Systems" (2011), whose method is the published one. For the
standard method, and for how the two differ, see "Two methods" in docs/methods.md.

Many options are worked out at once. An option is one list of renewal days, and arrays are by
option unless they say otherwise.

    H      the horizon, in days
    α, β   of the failure rate αβ·v^(β−1) at the virtual age v, in days
    W      the failures that wear brings within the horizon
    P₀     the reliability at the start
    R      the reliability over the horizon; the risk is −ln R
    δ      the discount net of inflation, per day
"""

import math
from dataclasses import dataclass
from typing import NamedTuple

import numpy as np

from lineward.domain.plans.plan import PUBLISHED
from lineward.planning.published.renewal_study import Part, RenewalStudy
from lineward.planning.valuing.discounting import present_days
from lineward.support.clock import YEAR_DAYS

COSTS = ("repairs", "renewals", "energy", "consumers")

_DAY_HOURS = 24

_DISCOUNTED_PIECES = 32
"""A stretch between renewals is cut into so many pieces, each discounted from its middle."""

_PERIOD_SHARES = np.linspace(0.025, 1, 40)
"""Where a curve of reliability has its points: at each fortieth of a period."""


@dataclass(frozen=True)
class Outcomes:
    """One entry for each option: a row of `days`, which holds renewal days padded with infinity.

    R = exp(−risk), so the risks of components in series add up. `costs` are present worths, with a
    row for each of `COSTS` and a column for each option. `carried` is the worth of the age left at
    the end, above that of the age at the start.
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


class _Wear(NamedTuple):
    """W, the same with each failure at its present worth, and the age at the horizon."""

    failures: np.ndarray
    present_failures: np.ndarray
    end_age_days: np.ndarray


class _Failures(NamedTuple):
    """What one method expects of the failures. The present figures are discounted, for pricing."""

    risk: np.ndarray
    number: np.ndarray
    downtime_days: np.ndarray
    present_number: np.ndarray
    present_downtime_hours: np.ndarray


def evenly(counts: np.ndarray, horizon_days: np.ndarray | float) -> np.ndarray:
    """Return the days of r renewals that cut the horizon into r + 1 equal parts, as in eq. 28.

    There is a row for each of `counts`, padded with infinity.
    """
    ordinal = np.arange(1, counts.max(initial=0) + 1)
    interval_days = horizon_days / (counts + 1)
    return np.where(ordinal <= counts[:, None], ordinal * interval_days[:, None], np.inf)


def outcomes(
    study: RenewalStudy, part: Part, days: np.ndarray, horizon_days: np.ndarray | None = None
) -> Outcomes:
    """Return what each row of renewal `days` leads to, within the study's horizon or its own."""
    if horizon_days is None:
        horizon_days = np.full(len(days), study.days)
    decay = math.log((1 + study.discount_rate) / (1 + study.inflation_rate)) / YEAR_DAYS
    wear = _wear(study, part, days, horizon_days, decay)
    carried = np.zeros(len(days))
    if study.method == PUBLISHED:
        failures = _published_failures(part, wear, horizon_days, decay)
    else:
        failures = _standard_failures(part, wear, horizon_days, decay)
        if study.value_end_age:
            change_in_worth = _change_in_worth_of_age(study, part, wear.end_age_days)
            carried = change_in_worth * np.exp(-decay * horizon_days)
    renewal_downtime_days = np.isfinite(days).sum(axis=1) * part.renewal_hours / _DAY_HOURS
    return Outcomes(
        days=days,
        risk=failures.risk,
        failures=failures.number,
        downtime_days=failures.downtime_days + renewal_downtime_days,
        costs=_costs(study, part, failures, _present_renewals(days, decay)),
        carried=carried,
    )


def _wear(
    study: RenewalStudy,
    part: Part,
    renewal_days: np.ndarray,
    horizon_days: np.ndarray,
    decay: float,
) -> _Wear:
    """Return W = Σ α·gᵏ·[(vₖ + Δₖ)^β − vₖ^β], over the stretches between renewals.

    The stretch after k renewals starts at the age vₖ and lasts Δₖ days; g is `part.rate_change`.
    With r even renewals that each make the part new, and g = 1, W is the α·(r + 1)^(1−β)·H^β of
    eq. 29.
    """
    options = len(renewal_days)
    pieces = _DISCOUNTED_PIECES if decay else 1
    edge_shares = np.linspace(0, 1, pieces + 1)
    failures = np.zeros(options)
    present_failures = np.zeros(options)
    day = np.zeros(options)
    age_days = np.full(options, study.start_age_days(part))
    never = np.full(options, np.inf)
    for renewals_done, next_renewal_day in enumerate([*renewal_days.T, never]):
        stretch_days = np.minimum(next_renewal_day, horizon_days) - day
        edge_days = stretch_days[:, None] * edge_shares
        growth = np.diff((age_days[:, None] + edge_days) ** part.beta)
        failures_by_piece = growth * part.alpha * part.rate_change**renewals_done
        middle_day = day[:, None] + (edge_days[:, 1:] + edge_days[:, :-1]) / 2
        failures += failures_by_piece.sum(axis=1)
        present_failures += (failures_by_piece * np.exp(-decay * middle_day)).sum(axis=1)

        day = day + stretch_days
        age_days = age_days + stretch_days
        renewed = next_renewal_day <= horizon_days
        age_days = np.where(renewed, age_days * study.share_of_age_kept(part), age_days)
    return _Wear(failures, present_failures, end_age_days=age_days)


def _published_failures(
    part: Part, wear: _Wear, horizon_days: np.ndarray, decay: float
) -> _Failures:
    """Apply R = P₀·exp(−W) (eq. 29), R·λ·H failures (eq. 37) and (1 − R)·H days down (eq. 44).

    λ is `part.failure_rate`, per day. A discount takes both as spread evenly over the horizon.
    """
    risk = wear.failures - math.log(part.initial_reliability)
    failures_per_day = np.exp(-risk) * part.failure_rate
    share_down = -np.expm1(-risk)
    present_horizon_days = present_days(decay, horizon_days)
    return _Failures(
        risk=risk,
        number=failures_per_day * horizon_days,
        downtime_days=share_down * horizon_days,
        present_number=failures_per_day * present_horizon_days,
        present_downtime_hours=_DAY_HOURS * share_down * present_horizon_days,
    )


def _standard_failures(
    part: Part, wear: _Wear, horizon_days: np.ndarray, decay: float
) -> _Failures:
    """Apply N = W + (external rate)·H failures, each down for its repair, and R = P₀·exp(−N)."""
    external_failures = part.external_rate * horizon_days
    number = wear.failures + external_failures
    present_number = wear.present_failures + part.external_rate * present_days(decay, horizon_days)
    return _Failures(
        risk=wear.failures - math.log(part.initial_reliability) + external_failures,
        number=number,
        downtime_days=number * part.repair_hours / _DAY_HOURS,
        present_number=present_number,
        present_downtime_hours=present_number * part.repair_hours,
    )


def _change_in_worth_of_age(
    study: RenewalStudy, part: Part, end_age_days: np.ndarray
) -> np.ndarray:
    economics = study.economics(part)
    at_start = economics.worth_of_age(np.array([[part.age_days]], float))[0]
    at_end = economics.worth_of_age(end_age_days[None, :])[0]
    return at_end - at_start


def _present_renewals(renewal_days: np.ndarray, decay: float) -> np.ndarray:
    """Return Σ exp(−δt) over each option's renewal days t. With no discount, their count."""
    is_renewal = np.isfinite(renewal_days)
    finite_days = np.where(is_renewal, renewal_days, 0)
    return np.where(is_renewal, np.exp(-decay * finite_days), 0).sum(axis=1)


def _costs(
    study: RenewalStudy, part: Part, failures: _Failures, present_renewals: np.ndarray
) -> np.ndarray:
    """Return the terms of eq. 46, with downtime in hours: a row for each of `COSTS`."""
    if study.method == PUBLISHED:
        energy = failures.present_downtime_hours * study.energy_loss_per_hour
    else:
        energy = failures.present_number * study.failure_energy_cost(part)
    costs = {
        "repairs": failures.present_number * part.failure_cost,
        "renewals": present_renewals * study.whole_renewal_cost(part),
        "energy": energy,
        "consumers": (
            failures.present_downtime_hours * study.consumer_loss_per_hour
            + failures.present_number * study.loss_per_interruption
        ),
    }
    return np.array([costs[kind] for kind in COSTS])


def over_periods(
    study: RenewalStudy, periods: list[tuple[float, int]]
) -> tuple[np.ndarray, np.ndarray]:
    """Return days and the line's reliability through periods of (days, renewals): eq. 32.

    As in that equation, the published method starts each period from new. The standard method
    carries the age on. A point within a period has all of the period's renewals, spread evenly
    over the days up to that point.
    """
    points = len(_PERIOD_SHARES)
    initial_risk = -sum(math.log(part.initial_reliability) for part in study.parts)
    curve_days = [np.zeros(1)]
    curve_risk = [np.array([initial_risk])]
    start_day = 0.0
    earlier_renewal_days = np.zeros(0)
    for length_days, renewals in periods:
        elapsed_days = length_days * _PERIOD_SHARES
        days_in_period = evenly(np.full(points, renewals), elapsed_days)
        if study.method == PUBLISHED:
            risk_at_start = curve_risk[-1][-1]
            # Every period's own risk includes P₀, which counts only once.
            risk = risk_at_start + _line_risk(study, days_in_period, elapsed_days) - initial_risk
        else:
            earlier_by_point = np.tile(earlier_renewal_days, (points, 1))
            renewal_days = np.hstack([earlier_by_point, start_day + days_in_period])
            risk = _line_risk(study, renewal_days, start_day + elapsed_days)
            earlier_renewal_days = renewal_days[-1]
        curve_days.append(start_day + elapsed_days)
        curve_risk.append(risk)
        start_day += length_days
    return np.concatenate(curve_days), np.exp(-np.concatenate(curve_risk))


def _line_risk(
    study: RenewalStudy, renewal_days: np.ndarray, horizon_days: np.ndarray
) -> np.ndarray:
    """Return the risk of the components in series (eq. 34), all renewed on the same days."""
    risks = [outcomes(study, part, renewal_days, horizon_days).risk for part in study.parts]
    return np.sum(risks, axis=0)
