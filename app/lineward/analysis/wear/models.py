"""A unit's fitted wear, and the same at a later date or under other assumptions.

Its rate is as in ageing.py, at the calendar's present level, with no season or action in effect.
"""

from collections.abc import Sequence
from dataclasses import dataclass, replace

import numpy as np
from scipy import special

from lineward.analysis.wear.ageing import Ageing, Run, padded
from lineward.analysis.wear.candidate_models import LASTS, SOME_WEAR, WEARS, Curve
from lineward.analysis.wear.cells import Past
from lineward.analysis.wear.findings import Estimate, Wear
from lineward.support.clock import YEAR_DAYS
from lineward.support.floats import TINY

UNNAMED = -2
"""In a group that is fitted by component, the code of failures that name none."""
LASTING_YEARS = 50
"""Work that lasts is credited for this long, which is about the life of a conductor."""
_ASSUMED_DRAWS = 20


@dataclass(frozen=True)
class Unit:
    """A line, or one of its components, as a source of failures that renewals can prevent.

    `failures` is its count on record. `family_share` is that of its failures whose causes follow
    the curve. The next three are its `Traits`; `start_age_days` shows the last of them, and holds
    only if its origin is unknown.

    The rest follow from its failures and its curve. `alpha` is in failures per day^β or, where work
    lasts, the failures a day that the work takes away. `age_days` is its age `ahead_days` after the
    end of observation.
    """

    line: int
    component: int
    wear: Wear
    past: Past
    failures: int
    family_share: float = 1.0
    chance_of_following: float = 1.0
    chance_if_mixed: float = 1.0
    relative_start_age: float = 1.0
    start_age_days: Estimate = Wear.start_age_days
    alpha: float = 1.0
    steady_per_day: float = 0.0
    age_days: float = 0.0
    ahead_days: float = 0.0


class _Shapes:
    """The units' curves as arrays by unit, with no scale. Many units share each curve."""

    def __init__(self, units: Sequence[Unit]) -> None:
        curves = {id(unit.wear.curve): unit.wear.curve for unit in units}
        row_of = {key: row for row, key in enumerate(curves)}
        table = [
            (
                c.beta,
                c.effectiveness,
                c.start_age_years,
                c.level_from_years,
                c.floor,
                c.reference_years,
                c.form == LASTS,
            )
            for c in curves.values()
        ]
        rows = [row_of[id(unit.wear.curve)] for unit in units]
        columns = np.array(table, float).reshape(-1, 7)[rows].T
        self.beta, self.effectiveness, start_years, level_years, self.floor = columns[:5]
        self.lasts = columns[-1] > 0
        self.start_age_days = start_years * YEAR_DAYS
        self.level_from_days = np.where(self.lasts, LASTING_YEARS, level_years) * YEAR_DAYS
        self.rate_at_reference = self.rate_at(columns[5] * YEAR_DAYS)

    def rate_at(self, age_days: np.ndarray) -> np.ndarray:
        """Return the rate at these ages, for α = 1."""
        return self.beta * age_days ** (self.beta - 1)

    def ageing(self, alpha: np.ndarray, steady_per_day: np.ndarray, age_days: np.ndarray) -> Ageing:
        levels_off = np.isfinite(self.level_from_days)
        level_rate = self.rate_at(np.where(levels_off, self.level_from_days, 1))
        return Ageing(
            alpha=np.where(self.lasts, 0, alpha),
            beta=self.beta,
            effectiveness=self.effectiveness,
            age_days=age_days,
            steady_per_day=steady_per_day,
            level_from_days=self.level_from_days,
            level_per_day=np.where(levels_off, alpha * level_rate, 0),
        )


def ageing_of(units: Sequence[Unit]) -> Ageing:
    """Return the units as they stand at the end of observation, or `ahead_days` after it."""
    ageing = _before_work(units)
    untreated = [max(1 - sum(unit.past.partial_shares.values()), 0) for unit in units]
    return replace(
        ageing, level_per_day=ageing.level_per_day * np.where(ageing.lasts, untreated, 1)
    )


def _before_work(units: Sequence[Unit]) -> Ageing:
    """Return the units with the whole rate that lasting work can remove, as if none was done."""
    values = [(unit.alpha, unit.steady_per_day, unit.age_days) for unit in units]
    return _Shapes(units).ageing(*np.array(values, float).reshape(-1, 3).T)


def run_past(units: Sequence[Unit], days: np.ndarray, ageing: Ageing | None = None) -> Run:
    """Call `Ageing.run` over the units' own past, on `days` counted from 1970."""
    shapes, pasts = _Shapes(units), [unit.past for unit in units]
    relative_age = [unit.relative_start_age if unit.past.origin_unknown else 0 for unit in units]
    untreated_age_days = np.where([past.began_renewed for past in pasts], 0, shapes.level_from_days)
    first_age_days = np.where(
        shapes.lasts, untreated_age_days, shapes.start_age_days * relative_age
    )
    first_day = np.array([past.origin_day for past in pasts])[:, None]
    renewal_days = padded([past.renewal_days for past in pasts])
    ageing = replace(ageing or _before_work(units), age_days=first_age_days)
    is_partial = any(past.partial_shares for past in pasts)
    shares = padded([past.renewal_shares for past in pasts]) if is_partial else None
    return ageing.run(renewal_days - first_day, days - first_day, shares)


def _observed_failures_and_age(
    units: Sequence[Unit], ageing: Ageing | None = None
) -> tuple[np.ndarray, np.ndarray]:
    """Return the failures expected over each unit's records, and its age `ahead_days` later."""
    days = [
        (unit.past.start_day, unit.past.end_day, unit.past.end_day + unit.ahead_days)
        for unit in units
    ]
    run = run_past(units, np.array(days), ageing)
    failures_by_start, failures_by_end, _ = run.failures.T
    return failures_by_end - failures_by_start, run.age_days


def observed_failures(units: Sequence[Unit]) -> np.ndarray:
    """Return the failures that the model expects of each unit over its records, gaps and all."""
    failures, _ = _observed_failures_and_age(units)
    return failures


def record_days(units: Sequence[Unit]) -> np.ndarray:
    """Return the days from the start of each unit's records to their end, gaps and all."""
    return np.array([unit.past.end_day - unit.past.start_day for unit in units])


def calibrated(units: Sequence[Unit], failures: np.ndarray) -> list[Unit]:
    """Return the units with their present age, and the rates that give these past failures.

    Failures are steady if they belong to the curve's floor, to a family that does not follow the
    curve, or to the chance that the unit does not.
    """
    shapes, days = _Shapes(units), record_days(units)
    ones, zeros = np.ones(len(units)), np.zeros(len(units))
    # Exposure is the failures to expect of the wear at α = 1.
    exposure, ages_days = _observed_failures_and_age(units, shapes.ageing(ones, zeros, zeros))
    above_floor = (1 - shapes.floor) * exposure / shapes.rate_at_reference
    worn = failures * above_floor / np.maximum(above_floor + shapes.floor * days, TINY)
    worn *= [unit.family_share * unit.chance_of_following for unit in units]
    columns = worn / np.maximum(exposure, TINY), (failures - worn) / days, ages_days
    return [
        replace(unit, alpha=alpha, steady_per_day=steady_per_day, age_days=age_days)
        for unit, (alpha, steady_per_day, age_days) in zip(
            units, np.transpose(columns).tolist(), strict=True
        )
    ]


def _recalibrated(units: Sequence[Unit], changed: Sequence[Unit]) -> list[Unit]:
    """Return the `changed` units, set to explain the same past failures."""
    return calibrated(changed, observed_failures(units)) if units else []


def assuming(
    units: Sequence[Unit], beta: float | None = None, effectiveness: float | None = None
) -> list[Unit]:
    """Return the units on the plain power law, with the planner's own β and ρ where given."""
    wears = {id(unit.wear): unit.wear for unit in units}
    assumed = {key: _power_law(wear, beta, effectiveness) for key, wear in wears.items()}
    changed = [
        replace(unit, wear=assumed[id(unit.wear)], family_share=1.0, chance_of_following=1.0)
        for unit in units
    ]
    return _recalibrated(units, changed)


def _power_law(wear: Wear, beta: float | None, effectiveness: float | None) -> Wear:
    if beta is not None:
        wear = replace(wear, beta=Estimate(beta))
    if effectiveness is not None:
        wear = replace(wear, effectiveness=Estimate(effectiveness))
    start_age_years = wear.start_age_days.value / YEAR_DAYS
    curve = Curve(WEARS, wear.beta.value, wear.effectiveness.value, start_age_years)
    draws: tuple[Curve, ...] = ()
    if wear.beta.low is not None and wear.beta.high is not None:
        scores = special.ndtri((np.arange(_ASSUMED_DRAWS) + 0.5) / _ASSUMED_DRAWS)
        betas = np.interp(scores, [-1.96, 0, 1.96], [wear.beta.low, curve.beta, wear.beta.high])
        draws = tuple(replace(curve, beta=one) for one in betas.tolist())
    return replace(wear, curve=curve, draws=draws, is_sure=True)


def drawn(units: Sequence[Unit], shares: np.ndarray) -> list[Unit]:
    """Return the units once per share, on the curve that far through their equally likely ones."""
    wears = {id(unit.wear): unit.wear for unit in units}
    changed = []
    for share in shares.tolist():
        moved = {
            key: replace(wear, curve=wear.draws[int(share * len(wear.draws))])
            if wear.draws
            else wear
            for key, wear in wears.items()
        }
        for unit in units:
            wear = moved[id(unit.wear)]
            chance = unit.chance_if_mixed if wear.form == SOME_WEAR else 1.0
            changed.append(replace(unit, wear=wear, chance_of_following=chance))
    return calibrated(changed, np.tile(observed_failures(units), len(shares)))


def aged(units: Sequence[Unit], days: float, renewals: Sequence[Sequence[float]]) -> list[Unit]:
    """Return the units `days` after observation ends, if renewed on these days meanwhile."""
    later_units = []
    for unit, renewal_days in zip(units, renewals, strict=True):
        past = replace(unit.past, renewal_days=(*unit.past.renewal_days, *renewal_days))
        later_units.append(replace(unit, ahead_days=days, past=past))
    return _recalibrated(units, later_units)
