"""An assessment's rates of failure: on record, in its group, and over a mission."""

from collections.abc import Callable
from dataclasses import replace

import numpy as np

from lineward.analysis.failures.months import FEW_DAYS
from lineward.analysis.fleet.assessment import Assessment
from lineward.analysis.wear.models import ageing_of
from lineward.support.clock import YEAR_DAYS


def yearly_rate(result: Assessment) -> float | None:
    """Return the failures a year on each line, or None if the records are too short."""
    days = result.history.observed_days
    return None if days.max() < FEW_DAYS else float(len(result.failures) / days.sum() * YEAR_DAYS)


def group_rate(result: Assessment) -> float | None:
    """Return the yearly rate of a single line's group, if it has one."""
    if (result.history.observed_days > 0).sum() != 1 or len(result.peers) < 2:
        return None
    group = result.peers[0].group
    failures = group.failures
    if result.scope.component and result.models:
        failures = sum(model.units[0].failures for model in result.peers)
    return failures / group.observed_days * YEAR_DAYS


def mission_hazard(
    result: Assessment, age_days: float | None
) -> Callable[[np.ndarray], np.ndarray]:
    """Return a line's expected failures over a mission, from its age now or from the age given."""
    ageing = ageing_of([unit for model in result.net_models for unit in model.units])
    if age_days is not None:
        ageing = replace(ageing, age_days=np.full(len(ageing.alpha), age_days))
    external = np.mean([model.external_rate_per_day for model in result.net_models])
    never = np.zeros((len(ageing.alpha), 0))
    return lambda days: (
        ageing.run(never, days)[0].sum(axis=0) / len(result.models) + external * days
    )
