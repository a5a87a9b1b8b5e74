"""What a failure and a renewal cost on each line, all losses counted."""

from dataclasses import dataclass

from lineward.analysis.failures.history import WHOLE_LINE
from lineward.analysis.fleet.snapshot import Fleet, SupplyLosses
from lineward.analysis.model.line import LineModel
from lineward.domain.register.lines import Costs

_SHORTEST_REPAIR_HOURS = 0.05
"""Customer-minutes are divided by a repair time to give customers, so that must not be zero."""


@dataclass(frozen=True)
class Prices:
    """A line's costs. `failure` and `renewal` give the whole cost for it or one component.

        failure = repair + e + h·L + l + m·p
        renewal = work + outage(renewal_hours)

    e is the worth of the energy lost, h the mean repair time in hours, L and l the line's
    consumers' losses an hour and for each interruption, m the `customer_minutes` in a failure that
    a renewal can prevent, and p the price of one. A line with no cost of a renewal is not
    `renewable`, and its `work` is zero. With `repair_from_log`, none was set, and `repair` is the
    log's mean. `network_kwh` is the energy that a failure loses, if the line's sections have loads.
    """

    fleet: Fleet
    line: int
    repair: float
    work: float
    renewal_hours: float
    energy_price: float
    losses: SupplyLosses
    customer_minutes: float
    customer_minute_cost: float = 0.0
    renewal_crew_days: float | None = None
    repair_from_log: bool = False
    network_kwh: float | None = None

    @property
    def renewable(self) -> bool:
        return self.work > 0

    def given_crew_days(self, component: int) -> float | None:
        """Return those of a renewal: the component's own, or else the line's."""
        own = self.fleet.components.get((self.line, component))
        return (own and own.renewal_crew_days) or self.renewal_crew_days

    def failure_without_minutes(self, component: int = WHOLE_LINE) -> float:
        """Return the cost of a failure, with the component's own repair or else the line's."""
        repair = self.repair
        if component != WHOLE_LINE:
            given = Costs(failure_cost=None if self.repair_from_log else self.repair)
            repair = self.fleet.repair_cost(self.line, given, component) or 0.0
        hours = self.fleet.recorded_hours.of(self.line, component) or 0.0
        energy = self.fleet.energy_cost(self.line, self.energy_price, component)
        if self.network_kwh:
            energy = self.network_kwh / 1000 * self.energy_price
        consumers = hours * self.losses.consumers_per_hour + self.losses.per_interruption
        return repair + energy + consumers

    @property
    def minutes_cost(self) -> float:
        """Return what the customer-minutes of one failure are worth."""
        return self.customer_minutes * self.customer_minute_cost

    def failure(self, component: int = WHOLE_LINE) -> float:
        return self.failure_without_minutes(component) + self.minutes_cost

    def outage(self, hours: float) -> float:
        """Return what the supply lost to planned work is worth.

        With no customers in the register, as many go without as in one of the line's failures.
        """
        fleet, per_hour = self.fleet, self.losses.per_hour
        if (customers := fleet.lines[self.line].customers) is not None:
            minutes_per_hour = 60.0 * customers
        else:
            repair_hours = max(float(fleet.repair_hours[self.line]), _SHORTEST_REPAIR_HOURS)
            minutes_per_hour = self.customer_minutes / repair_hours
        return hours * (per_hour + minutes_per_hour * self.customer_minute_cost)

    def renewal(self, component: int = WHOLE_LINE) -> float:
        own = self.fleet.components.get((self.line, component))
        work = (own and own.renewal_cost) or self.work
        return work + self.outage(self.renewal_hours) if self.renewal_hours else work


def prices(
    fleet: Fleet,
    model: LineModel,
    fallback: Costs | None = None,
    customer_minute_cost: float | None = None,
    *,
    for_actions: bool = False,
) -> Prices | None:
    """Return None if the cost of a repair is unknown or, unless `for_actions`, a renewal's."""
    line = model.line
    costs = fleet.costs(line, fallback)
    repair = fleet.repair_cost(line, costs)
    if repair is None or (costs.renewal_cost is None and not for_actions):
        return None
    return Prices(
        fleet=fleet,
        line=line,
        repair=repair,
        repair_from_log=costs.failure_cost is None,
        work=costs.renewal_cost or 0.0,
        renewal_hours=costs.renewal_hours or 0.0,
        energy_price=costs.energy_price or 0.0,
        losses=fleet.losses(line, costs),
        customer_minutes=model.minutes_per_preventable_failure,
        customer_minute_cost=customer_minute_cost or 0.0,
        renewal_crew_days=costs.renewal_crew_days,
        network_kwh=_network_kwh(model),
    )


def _network_kwh(model: LineModel) -> float | None:
    if not (model.zones and (feeder := model.zones.feeder)):
        return None
    faults, sections = feeder.faults, feeder.sections
    energy_kwh = faults.losses().energy_kwh[sections].sum()
    return float(energy_kwh / faults.per_year[sections].sum()) if energy_kwh > 0 else None
