"""What each recorded failure cost: in customer-minutes, in hours out and in money."""

from typing import NamedTuple

import numpy as np

from lineward.analysis.failures.history import Events, merged
from lineward.analysis.fleet.snapshot import Fleet
from lineward.support.floats import TINY


class Impact(NamedTuple):
    """Arrays by failure, with zero for what is not known. `cost` includes the `repair_cost`."""

    customer_minutes: np.ndarray
    hours_out: np.ndarray
    repair_cost: np.ndarray
    cost: np.ndarray


def hours_out(failures: Events) -> np.ndarray:
    """Share each line's time out among its failures, so that an overlap counts only once."""
    summed, out = (
        np.bincount(events.line, np.nan_to_num(events.duration_min))
        for events in (failures, merged(failures))
    )
    return (
        np.nan_to_num(failures.duration_min) / 60 * (out / np.maximum(summed, TINY))[failures.line]
    )


def impact_of(fleet: Fleet, failures: Events) -> Impact:
    """Price the failures. One with no recorded cost of repair takes its line's usual one."""
    line = failures.line
    usual_repair, per_hour, per_interruption = np.zeros((3, len(fleet.lines)))
    for number in np.unique(line).tolist():
        costs = fleet.costs(number)
        losses = fleet.losses(number, costs)
        usual_repair[number] = fleet.repair_cost(number, costs) or 0
        per_hour[number], per_interruption[number] = losses.per_hour, losses.per_interruption
    hours, customer_minutes = hours_out(failures), np.nan_to_num(failures.customer_minutes)
    repair_cost = np.where(np.isnan(failures.cost), usual_repair[line], failures.cost)
    cost = repair_cost + hours * per_hour[line] + per_interruption[line]
    cost += customer_minutes * (fleet.register.settings.customer_minute_cost or 0)
    return Impact(customer_minutes, hours, repair_cost, cost)
