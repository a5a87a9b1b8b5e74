"""A line's fitted model, and the same model at a later date or under other assumptions.

A line fails at the sum of its units' rates, each as in ageing.py, plus a constant external rate
from causes that no renewal prevents. Each of these is multiplied by its season.
"""

import math
from collections.abc import Sequence
from dataclasses import dataclass, replace

import numpy as np

from lineward.analysis.wear.ageing import Ageing, Run, padded
from lineward.analysis.wear.cells import Past
from lineward.analysis.wear.fit import Estimate, Wear
from lineward.support.clock import YEAR_DAYS
from lineward.support.floats import TINY

UNNAMED = -2
"""In a group that is fitted by component, the code of failures that name none."""


@dataclass(frozen=True)
class Unit:
    """A line, or one of its components, as a source of failures that renewals can prevent.

    `failures` is its count on record. `start_age_days` holds only if its origin is unknown.
    `alpha` is in failures per day^β. `age_days` is its age `ahead_days` after the end of
    observation.
    """

    line: int
    component: int
    wear: Wear
    past: Past
    failures: int
    start_age_days: Estimate
    alpha: float = 1.0
    age_days: float = 0.0
    ahead_days: float = 0.0


@dataclass(frozen=True)
class Group:
    """What the lines of a group share. The counts and `observed_days` are totals over them.

    external_season   the factor on the external rate, for each month from January
    clustering        the variance of a line's monthly count over its mean
    storminess        the same for the whole group's monthly count
    year_spread       the coefficient of variation between years, beyond that
    selected          whether the log seems to list only the lines that failed
    """

    lines: int
    failures: int
    storm_failures: int
    observed_days: float
    external_season: np.ndarray
    clustering: float
    storminess: float
    year_spread: float
    selected: bool


@dataclass(frozen=True)
class LineModel:
    """`level_spread` is the coefficient of variation of the line's estimated rate."""

    line: int
    group: Group
    units: tuple[Unit, ...]
    external_rate_per_day: float
    level_spread: float


def ageing_of(units: Sequence[Unit]) -> Ageing:
    """The units as they stand at the end of observation, or `ahead_days` after it."""
    return Ageing(
        alpha=np.array([unit.alpha for unit in units], float),
        beta=np.array([unit.wear.beta.value for unit in units], float),
        effectiveness=np.array([unit.wear.effectiveness.value for unit in units], float),
        age_days=np.array([unit.age_days for unit in units], float),
    )


def run_past(units: Sequence[Unit], days: np.ndarray) -> Run:
    """`Ageing.run` over the units' own past, on `days` counted from 1970."""
    first_day = np.array([unit.past.ageing_from for unit in units])[:, None]
    first_age_days = np.array(
        [unit.start_age_days.value if unit.past.origin_unknown else 0.0 for unit in units]
    )
    renewal_days = padded([unit.past.renewal_days for unit in units])
    ageing = replace(ageing_of(units), age_days=first_age_days)
    return ageing.run(renewal_days - first_day, days - first_day)


def _observed_failures_and_age(units: Sequence[Unit]) -> tuple[np.ndarray, np.ndarray]:
    """By unit, the failures expected over its observed time, and its age `ahead_days` later."""
    days = [
        (unit.past.start_day, unit.past.end_day, unit.past.end_day + unit.ahead_days)
        for unit in units
    ]
    run = run_past(units, np.array(days))
    failures_by_start, failures_by_end, _ = run.failures.T
    return failures_by_end - failures_by_start, run.age_days


def observed_failures(units: Sequence[Unit]) -> np.ndarray:
    """The failures that the model expects of each unit over its observed time, with no season."""
    failures, _ = _observed_failures_and_age(units)
    return failures


def shared_spread(model: LineModel) -> float:
    """How far the years on record may be from usual ones, as a coefficient of variation."""
    group = model.group
    years_per_line = group.observed_days / group.lines / YEAR_DAYS
    return group.year_spread / math.sqrt(years_per_line)


def calibrated(units: Sequence[Unit], failures: np.ndarray) -> list[Unit]:
    """The units with the α that gives these failures over their past, and their present age."""
    # Exposure is the failures to expect at α = 1.
    exposure, ages_days = _observed_failures_and_age([replace(unit, alpha=1.0) for unit in units])
    alphas = failures / np.maximum(exposure, TINY)
    return [
        replace(unit, alpha=alpha, age_days=age_days)
        for unit, alpha, age_days in zip(units, alphas.tolist(), ages_days.tolist(), strict=True)
    ]


def with_wear(units: Sequence[Unit], wears: Sequence[Wear]) -> list[Unit]:
    """The units under other wear parameters, with α set to explain the same past failures."""
    changed = [replace(unit, wear=wear) for unit, wear in zip(units, wears, strict=True)]
    if not changed:
        return []
    return calibrated(changed, observed_failures(units))


def aged(units: Sequence[Unit], days: float, renewals: Sequence[Sequence[float]]) -> list[Unit]:
    """The units `days` after the end of observation, if each is renewed on these days meanwhile."""
    later_units = []
    for unit, renewal_days in zip(units, renewals, strict=True):
        past = replace(unit.past, renewal_days=(*unit.past.renewal_days, *renewal_days))
        later_units.append(replace(unit, ahead_days=days, past=past))
    return calibrated(later_units, observed_failures(units))


def with_units(models: Sequence[LineModel], units: Sequence[Unit]) -> list[LineModel]:
    """The models with their units replaced, in order."""
    changed = []
    first = 0
    for model in models:
        after_last = first + len(model.units)
        changed.append(replace(model, units=tuple(units[first:after_last])))
        first = after_last
    return changed


def assuming(wear: Wear, beta: float | None, effectiveness: float | None) -> Wear:
    """`wear`, with the planner's own β and ρ where they are given."""
    if beta is not None:
        wear = replace(wear, beta=Estimate(beta))
    if effectiveness is not None:
        wear = replace(wear, effectiveness=Estimate(effectiveness))
    return wear
