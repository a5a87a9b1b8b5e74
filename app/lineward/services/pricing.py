"""What a failure and a renewal cost on each line, all losses counted."""

from dataclasses import dataclass

from lineward.domain.register import Costs
from lineward.services.fleet import Fleet


@dataclass(frozen=True)
class Prices:
    """A line's costs. `failure` and `renewal` give the whole cost for it or one component."""

    fleet: Fleet
    line: int
    repair: float
    work: float
    renewal_hours: float
    energy_price: float
    losses: tuple[float, float, float]

    def bare(self, component: int) -> tuple[float, float]:
        """The repair and the renewal alone: the component's own, or else the line's."""
        own = self.fleet.components.get((self.line, component))
        repair = self.repair if own is None or own.failure_cost is None else own.failure_cost
        return repair, (own and own.renewal_cost) or self.work

    def failure(self, component: int = -1) -> float:
        hours = float(self.fleet.repair_hours[self.line])
        return self.bare(component)[0] + hours * sum(self.losses[:2]) + self.losses[2]

    def renewal(self, component: int = -1) -> float:
        return self.bare(component)[1] + self.renewal_hours * sum(self.losses[:2])


def prices(fleet: Fleet, line: int, fallback: Costs | None = None) -> Prices | None:
    """None where the cost of a repair or of a renewal is unknown."""
    costs = fleet.costs(line, fallback)
    if costs.failure_cost is None or costs.renewal_cost is None:
        return None
    return Prices(
        fleet,
        line,
        costs.failure_cost,
        costs.renewal_cost,
        costs.renewal_hours or 0.0,
        costs.energy_price or 0.0,
        fleet.losses(line, costs),
    )
