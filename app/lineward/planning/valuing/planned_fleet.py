"""The lines that a plan covers, as the valuation takes them: one model, and one list of prices."""

from collections.abc import Hashable, Mapping, Sequence
from dataclasses import replace
from functools import cached_property
from typing import Any

import numpy as np

from lineward.analysis.effects.past_jobs import Treatment
from lineward.analysis.fleet.snapshot import Fleet
from lineward.analysis.model.line import LineModel, with_units
from lineward.analysis.network.faults import Faults
from lineward.analysis.wear.models import assuming
from lineward.domain.plans.plan import PlanRequest
from lineward.planning.valuing.basis import ActionBasis
from lineward.planning.valuing.discounting import decay_per_day
from lineward.planning.valuing.price_list import price_list
from lineward.planning.valuing.pricing import Prices
from lineward.planning.valuing.rates import RENEWAL, RateModel, action_models
from lineward.planning.valuing.scopes import Scopes
from lineward.planning.valuing.timeline import Timeline


class PlannedFleet:
    """The `model` and the `prices`, and what names their lines, units and actions.

    None of it depends on a request's limits. A *line* here is a place among the planned ones;
    `registered` has the register's record of each, and `length_km` its length, or NaN.
    The `uncosted` lines cannot be planned, but count in SAIDI and SAIFI.
    What several solutions for it can share is `remembered`.
    """

    def __init__(
        self,
        fleet: Fleet,
        lines: Sequence[LineModel],
        priced: Mapping[int, Prices],
        request: PlanRequest,
        basis: ActionBasis,
    ) -> None:
        self.fleet, self.basis = fleet, basis
        self.remembered: dict[Hashable, Any] = {}
        self.uncosted = [line for line in lines if line.line not in priced]
        lines = [line for line in lines if line.line in priced]
        self.actions = [past.action for past in basis.past]
        self.units = [unit for line in lines for unit in line.units]
        if request.beta is not None or request.effectiveness is not None:
            self.units = assuming(self.units, request.beta, request.effectiveness)
            lines = with_units(lines, self.units)
        self.registered = [fleet.lines[line.line] for line in lines]
        self.line_prices = [priced[line.line] for line in lines]
        self._numbers = np.array([line.line for line in lines])
        length_km, stand_in = fleet.history.length_km[self._numbers], request.stand_in_length_km
        for place, line in enumerate(lines):
            if line.zones and (of_zones := line.zones.length_km.sum()) > 0:
                length_km[place] = of_zones
        self.length_km = np.where(np.isnan(length_km), stand_in or np.nan, length_km)

        as_of, decay = fleet.history.as_of, decay_per_day(request.discount_rate or 0.0)
        lasts_days = [one.lasts_days for one in self.actions if not one.device]
        longest_days = max((one.lasts_days for one in self.actions), default=0)
        timeline = Timeline.of(as_of, request.days, [*lasts_days, longest_days], decay)
        self.prices = price_list(
            lines,
            self.line_prices,
            self.actions,
            length_km=self.length_km,
            end_day=as_of + request.days,
            decay_per_day=decay,
        )
        economics = self.prices.economics
        actions, past_rows = action_models(lines, basis.prevention, as_of, timeline)
        self.model = RateModel(
            lines=lines,
            as_of=as_of,
            timeline=timeline,
            ageing=economics.ageing,
            renewed_per_day=economics.failures_per_day(economics.interval_days),
            actions=actions,
            planned_actions=len(self.actions),
            scopes=Scopes(lines, past_rows),
        )

    @cached_property
    def line_by_id(self) -> dict[int, int]:
        return {line.id: place for place, line in enumerate(self.registered)}

    def in_district(self, name: str) -> np.ndarray:
        """Return, by line, whether it is in a district."""
        ids = self.fleet.register.districts[name]
        return np.array([line.id in ids for line in self.registered])

    @cached_property
    def renewal_crew_days(self) -> list[float | None]:
        """Return, by unit, those that the register gives."""
        by_unit = zip(self.model.line_of_work.tolist(), self.units, strict=False)
        return [self.line_prices[line].given_crew_days(unit.component) for line, unit in by_unit]

    @cached_property
    def has_renewals(self) -> bool:
        """Return whether any renewal has a price."""
        return not np.isnan(self.prices.price_per_share[: len(self.units)]).all()

    @cached_property
    def faults(self) -> Faults | None:
        """Return the calibrated network, if any planned line has one."""
        feeders = (zones.feeder for zones in self.model.scopes.zones.values())
        return next((feeder.faults for feeder in feeders if feeder), None)

    def past_work(self, action: int, *, by_name: bool = False) -> Treatment:
        """Return an action's work on the planned lines: that on zones `by_name`, or the rest."""
        past, zones = self.basis.past[action].treatment, self.model.scopes.zones
        work = past.work[np.isin(past.work.line, self._numbers)]
        work = replace(work, line=self._numbers.searchsorted(work.line))
        jobs = zip(work.line.tolist(), work.zones_by_job, strict=True)
        is_named = [line in zones and bool(zones[line].numbers(names)) for line, names in jobs]
        return replace(past, work=work[np.array(is_named, bool) == by_name])

    def component(self, work: int) -> str:
        """Return the name of the component that a work renews, if it has one."""
        is_renewal = work < len(self.units)
        return self.fleet.component_name(self.units[work].component) if is_renewal else ""

    def title(self, work: int) -> str:
        """Name a work for an error message, as in "Trim trees on North"."""
        line, action = (
            self.registered[self.model.line_of_work[work]],
            self.model.action_of_work[work],
        )
        if action != RENEWAL:
            return f"{self.actions[action].name} on {line.name}"
        component = self.component(work)
        return f"Renewing {component} on {line.name}" if component else f"Renewing {line.name}"
