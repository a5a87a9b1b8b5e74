"""What failures and work cost on all planned lines, as arrays."""

from collections.abc import Sequence
from dataclasses import dataclass, replace

import numpy as np

from lineward.analysis.failures.history import WHOLE_LINE
from lineward.analysis.model.forecast import share_left
from lineward.analysis.model.line import LineModel
from lineward.analysis.wear.models import UNNAMED, ageing_of
from lineward.domain.register.actions import Action
from lineward.planning.valuing.economics import Economics
from lineward.planning.valuing.pricing import Prices

_LATER_DAYS = 3652
"""Later renewals are judged on the failures that past work leaves over so long after the plan."""


@dataclass(frozen=True)
class PriceList:
    """Lines, units and work are numbered as in `RateModel`.

    minute_cost       the price of a customer-minute
    repair_cost       by line, one failure's repair, lost energy and consumers' losses
    failure_cost      by line and kind, that and the price of its customer-minutes: C
    supply_cost       by line and kind, the part of C that is for the supply lost. It goes with the
                      size of a fault, which differs by zone and falls with new devices.
    extra_cost        by unit, what one of its failures costs above its line's
    economics         by unit, the long run of its renewals, on the failures that past work leaves
    left_by_past      by unit, the share of its failures that this is
    fixed_price       by work, the part of a job's price that does not depend on its share
    price_per_share   by work, the rest, for the whole line or for one device. It is NaN for work
                      that has no price.
    outage_cost       by work, the worth of the supply that is lost to it on the whole line. No
                      budget pays for that. A renewal's is part of its price instead.
    """

    minute_cost: float
    repair_cost: np.ndarray
    failure_cost: np.ndarray
    supply_cost: np.ndarray
    extra_cost: np.ndarray
    economics: Economics
    left_by_past: np.ndarray
    fixed_price: np.ndarray
    price_per_share: np.ndarray
    outage_cost: np.ndarray

    def price(self, work: np.ndarray, share: np.ndarray) -> np.ndarray:
        """Return what each job takes from the budget."""
        return np.asarray(self.fixed_price[work] + self.price_per_share[work] * share)

    def whole_cost(self, work: np.ndarray, share: np.ndarray) -> np.ndarray:
        """Return each job's price and the worth of its outage together: K."""
        return np.asarray(self.price(work, share) + self.outage_cost[work] * share)


def price_list(
    lines: Sequence[LineModel],
    prices: Sequence[Prices],
    actions: Sequence[Action],
    *,
    length_km: np.ndarray,
    end_day: float,
    decay_per_day: float,
) -> PriceList:
    """Return the list for a plan that ends on `end_day`. `prices` and `length_km` are by line."""
    units = [unit for line in lines for unit in line.units]
    line_of_unit = np.repeat(np.arange(len(lines)), [len(line.units) for line in lines])
    by_unit = [
        (prices[n], unit.component) for n, unit in zip(line_of_unit.tolist(), units, strict=True)
    ]
    repair_cost = np.array([one.failure_without_minutes() for one in prices])
    minutes = np.array([line.customer_minutes for line in lines])
    failure_cost = repair_cost[:, None] + minutes * prices[0].customer_minute_cost
    extra_cost = np.zeros(len(units))
    for unit, (one, component) in enumerate(by_unit):
        if component != WHOLE_LINE:
            own_cost = one.failure_without_minutes(component)
            extra_cost[unit] = own_cost - repair_cost[line_of_unit[unit]]

    mix = np.array([line.wear_mix for line in lines])
    minutes_cost = [one.minutes_cost for one in prices]
    wear_cost = (repair_cost + minutes_cost)[line_of_unit] + extra_cost
    left = (1 - (mix * (1 - share_left(lines, end_day, _LATER_DAYS))).sum(axis=1))[line_of_unit]
    # Failures that name no component have no job that could prevent them.
    renewable = np.array([one.renewable and component != UNNAMED for one, component in by_unit])
    renewal_cost = np.array([one.renewal(component) for one, component in by_unit], float)
    economics = Economics(ageing_of(units), wear_cost * renewable, renewal_cost, decay_per_day)

    outage_hours = [action.outage_hours or 0 for action in actions]
    per_hour = [one.outage(1) for one in prices] if any(outage_hours) else np.zeros(len(lines))
    per_line = np.repeat([action.cost_per_line or 0 for action in actions], len(lines))
    has_network = [bool(line.zones and line.zones.feeder) for line in lines]
    per_share = [
        np.where(has_network, action.cost_each or np.nan, np.nan)
        if action.device
        else np.where(bool(action.cost_per_km), length_km * (action.cost_per_km or 0), 0)
        for action in actions
    ]
    return PriceList(
        minute_cost=prices[0].customer_minute_cost,
        repair_cost=repair_cost,
        failure_cost=failure_cost,
        supply_cost=failure_cost - [[one.repair] for one in prices],
        extra_cost=extra_cost,
        economics=replace(economics, failure_cost=economics.failure_cost * left),
        left_by_past=left,
        fixed_price=np.append(renewal_cost, per_line),
        price_per_share=np.concatenate([np.where(renewable, 0, np.nan), *per_share]),
        outage_cost=np.append(np.zeros(len(units)), np.outer(outage_hours, per_hour)),
    )
