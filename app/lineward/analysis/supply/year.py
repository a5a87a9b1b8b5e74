"""The supply indices of one year, with and without its major event days."""

from dataclasses import dataclass
from datetime import date
from functools import cached_property
from typing import Any

import numpy as np

from lineward.analysis.supply.indices import (
    Records,
    SupplyIndices,
    major_event_days,
    supply_indices,
)
from lineward.domain.whole_register import Register
from lineward.support import clock


@dataclass(frozen=True)
class Supply:
    """`records` holds every year of the lines in scope; `fleet_records` those of all lines."""

    register: Register
    title: str
    year: int
    today: date
    served: int | None
    served_note: str
    lines_without_customers: int
    records: Records
    fleet_records: Records
    simulated: bool

    def bounds(self, year: int) -> tuple[int, int]:
        """The first day of a year, and the day after its last. This year ends with today."""
        first, end = (clock.day_number(date(y, 1, 1)) for y in (year, year + 1))
        return first, clock.day_number(self.today) + 1 if year == self.today.year else end

    @cached_property
    def first_day(self) -> float:
        """The start of the first year that the log covers. Earlier times have no indices."""
        lines, days = self.register.lines.values(), self.fleet_records.day
        years = [line.records_from.year for line in lines if line.records_from]
        years += [clock.from_day_number(days.min()).year] if len(days) else []
        return self.bounds(min(years, default=self.today.year))[0]

    def major_days(self, year: int) -> tuple[np.ndarray, float | None]:
        """A major event day is one for the whole system, whatever the scope."""
        unplanned = self.fleet_records[~self.fleet_records.planned]
        return major_event_days(unplanned, *self.bounds(year), self.register.settings.momentary_min)

    def indices(
        self, first: float, end: float, *, planned: bool, without: Any = ()
    ) -> SupplyIndices:
        chosen = self.records.between(first, end)
        chosen = chosen[(chosen.planned == planned) & ~np.isin(np.floor(chosen.day), without)]
        covered = end > self.first_day and first <= clock.day_number(self.today)
        return supply_indices(
            chosen,
            self.served if covered else None,
            end - first,
            self.register.settings.momentary_min,
        )

    @cached_property
    def of_year(self) -> tuple[SupplyIndices, SupplyIndices, SupplyIndices]:
        """Unplanned on all days, unplanned without major event days, and planned."""
        bounds, major = self.bounds(self.year), self.major_days(self.year)[0]
        return (
            self.indices(*bounds, planned=False),
            self.indices(*bounds, planned=False, without=major),
            self.indices(*bounds, planned=True),
        )
