"""How far below and above its estimate a saving may lie, as a 90% interval.

A job's worth is in proportion to its line's rates, and partly to its customer-minutes. So an
estimate with the coefficient of variation v, on which the amount B rests, adds (B·v)² to the
variance. Where lines share an estimate, their amounts are added before squaring.

    The estimate                    B rests on it                     v
    a line's rate of one kind       its actions' worth of that kind   fitted with the rate
    a line's customer-minutes       the part that is their price      fitted with them
    some zones' share of a line     the worth of a job on them        1 / √(2 + their failures)
    a line's level of wear          its renewals' worth               fitted with the level
    how usual the years on record   all of the worth                  from good and bad years
    a group's rate of a calm kind   its actions' worth of that kind   1 / √(its failures)
    a group's customer-minutes      its lines' part for their price   fitted with them
    what the storms bring           the worth on storm days           from the storms' sizes
    an action's measured effect     the worth of its jobs             its sd over the reduction
    the form of the curve of wear   the renewals' worth               from simulated fleets

The renewals are also valued again under other curves of wear that the log allows. The method is
Lineward's own. "Forecasts" in docs/methods.md says what it leaves out.
"""

import math
from dataclasses import dataclass, replace

import numpy as np

from lineward.analysis.model.forecast import by_group
from lineward.analysis.model.zones import MINUTES
from lineward.analysis.wear.models import ageing_of, drawn
from lineward.planning.valuing.planned_fleet import PlannedFleet
from lineward.planning.valuing.rates import RENEWAL
from lineward.planning.valuing.schedules import WHOLE, Schedules
from lineward.planning.valuing.value import Value
from lineward.support.floats import TINY

_FORM_SPREAD = 0.07
"""About how far the best curve is out on simulated fleets that follow none of the candidates."""
_LEAST_REDUCTION = 1e-3
"""A floor under a reduction that is divided by, since the log may have measured it as zero."""
_ZONE_PRIOR_FAILURES = 2
"""What is known of zones before any record weighs about as much as so many failures."""
_DRAWS, _MOST_UNITS = 40, 50
"""So many curves are drawn. Of more units than this, every second or third stands for the rest."""
_Z_90 = 1.645
"""90% of a normal law lies within this many standard deviations of its mean."""


@dataclass(frozen=True)
class Uncertainty:
    """The distances, in money, from an estimate down and up to the ends of its 90% interval."""

    below: float
    above: float

    @classmethod
    def lognormal(cls, mean: float, variance: float) -> "Uncertainty":
        """Return the uncertainty of an amount that follows a lognormal law.

        With the mean m and the variance V, the interval's ends are

            m·exp(±1.645·σ − σ²/2)        σ² = ln(1 + V/m²)

        A very skewed law has its upper end below its mean. `above` is then zero.
        """
        if mean <= 0:
            return cls(below=0.0, above=0.0)
        log_sd = math.sqrt(math.log1p(variance / mean**2))
        low = mean * math.exp(-_Z_90 * log_sd - log_sd**2 / 2)
        high = mean * math.exp(_Z_90 * log_sd - log_sd**2 / 2)
        return cls(below=mean - low, above=max(high - mean, 0))

    @classmethod
    def as_factor(cls, amount: float, sd: float) -> "Uncertainty":
        """Return the uncertainty of an amount that is as likely twice its estimate as half of it.

        That suits a mean of a few very unequal values, which is more often too low than too high.
        """
        if amount <= 0:  # Rounding can leave an amount of nothing just under zero.
            return cls(below=0.0, above=0.0)
        factor = math.exp(_Z_90 * math.sqrt(math.log1p((sd / amount) ** 2)))
        return cls(below=amount - amount / factor, above=amount * factor - amount)

    def __add__(self, other: "Uncertainty") -> "Uncertainty":
        """Independent uncertainties add as the sides of a right triangle: √(a² + b²)."""
        return Uncertainty(
            below=math.hypot(self.below, other.below), above=math.hypot(self.above, other.above)
        )

    def around(self, saving: float) -> tuple[float, float]:
        """Return the low and the high end of the interval of this saving."""
        return saving - self.below, saving + self.above


def uncertainty_of(planned: PlannedFleet, jobs: Schedules, value: Value) -> Uncertainty:
    """Return the uncertainty of the saving of these jobs, which have a schedule for each line."""
    lines, prices, basis = planned.model.lines, planned.prices, planned.basis
    action = planned.model.action_of_work[jobs.work]
    of_renewals = jobs.total(value.worth * (action == RENEWAL))
    of_actions = np.zeros(prices.failure_cost.shape)  # This is by line and kind.
    np.add.at(of_actions, jobs.schedule[action != RENEWAL], value.prevented[action != RENEWAL])
    for_minutes = of_actions * (1 - prices.repair_cost[:, None] / (prices.failure_cost + TINY))

    variance = ((of_actions * [line.rate_spread for line in lines]) ** 2).sum()
    variance += ((for_minutes.sum(axis=1) * [line.minutes_spread for line in lines]) ** 2).sum()
    variance += ((of_renewals * [line.level_spread for line in lines]) ** 2).sum()
    variance += _across_zones(planned, jobs, value)
    variance += (_FORM_SPREAD * of_renewals.sum()) ** 2
    years_sd = storms_sd = 0.0  # All groups live through the same years and storms.
    for group, rows in by_group(lines):
        by_kind, calm = of_actions[rows].sum(axis=0), ~group.is_storm
        years_sd += (by_kind[calm].sum() + of_renewals[rows].sum()) * group.shared_spread
        storms_sd += by_kind[~calm].sum() * group.spreads.storms
        variance += (by_kind**2 / np.maximum(group.evidence, 1))[calm].sum()
        variance += (for_minutes[rows][:, calm].sum() * group.spreads.minutes) ** 2
    variance += years_sd**2
    for number, (used, sd) in enumerate(zip(basis.used, basis.reduction_sd, strict=True)):
        spread = sd / max(used.reduction, _LEAST_REDUCTION)
        variance += (value.worth[action == number].sum() * spread) ** 2

    in_storms = float(of_actions[:, lines[0].group.is_storm].sum())
    return (
        Uncertainty.lognormal(float(value.worth.sum()), float(variance))
        + Uncertainty.as_factor(in_storms, storms_sd)
        + _across_curves(planned, jobs.keeping(action == RENEWAL))
    )


def _across_zones(planned: PlannedFleet, jobs: Schedules, value: Value) -> float:
    """Return the variance from how a line's failures are shared among its zones."""
    scopes, variance = planned.model.scopes, 0.0
    for job in np.flatnonzero(jobs.scope != WHOLE).tolist():
        zones, scope = scopes.zones[jobs.schedule[job]], scopes.each[jobs.scope[job]]
        own = list(scope.members)
        if scope.device:
            own = np.flatnonzero(
                scopes.times([(jobs.schedule[job], (jobs.scope[job],))])[0][MINUTES] < 1
            ).tolist()
        failures = zones.failures[own][:, value.prevented[job] > 0].sum()
        elsewhere = 1 - zones.length_share[own].sum()
        variance += value.worth[job] ** 2 * elsewhere / (_ZONE_PRIOR_FAILURES + failures)
    return variance


def _across_curves(planned: PlannedFleet, renewals: Schedules) -> Uncertainty:
    """Value the renewals again under each curve, set to explain the same past failures."""
    work, days = renewals.work[~renewals.is_repeat], renewals.days_by_work()
    if not any(planned.units[unit].wear.draws for unit in work):
        return Uncertainty(0.0, 0.0)
    tried = np.arange(0, len(work), math.ceil(len(work) / _MOST_UNITS))
    units = [planned.units[unit] for unit in work[tried]]
    versions = [*units, *drawn(units, (np.arange(_DRAWS) + 0.5) / _DRAWS)]
    rows, horizon_days = np.tile(tried, 1 + _DRAWS), planned.model.timeline.horizon_days
    economics = replace(planned.prices.economics[work[rows]], ageing=ageing_of(versions))
    savings = economics.present_cost(days[rows, :0], horizon_days)
    savings -= economics.present_cost(days[rows], horizon_days)
    as_planned, *by_draw = savings.reshape(1 + _DRAWS, -1).mean(axis=1) * len(work)
    low, high = np.quantile(by_draw, [0.05, 0.95], method="hazen")
    return Uncertainty(below=max(as_planned - low, 0), above=max(high - as_planned, 0))
