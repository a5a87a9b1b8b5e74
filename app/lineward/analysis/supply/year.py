"""The supply indices of one year, with and without its major event days.

A month in which no line was observed, and no record began, has no indices, and ASAI leaves it out.
"""

from dataclasses import dataclass
from datetime import date
from functools import cached_property
from typing import NamedTuple

import numpy as np
from numpy.typing import ArrayLike

from lineward.analysis.failures.history import History
from lineward.analysis.failures.months import month_edges
from lineward.analysis.supply.indices import (
    NOT_OBSERVED,
    MajorEventDays,
    SupplyIndices,
    SupplyRecords,
    major_event_days,
    momentary_event_customers,
    supply_indices,
)
from lineward.analysis.supply.served import CustomersServed
from lineward.domain.notes.note import Note
from lineward.domain.register.whole_register import Register
from lineward.support import clock


class YearIndices(NamedTuple):
    unplanned: SupplyIndices
    unplanned_without_major_days: SupplyIndices
    planned: SupplyIndices


@dataclass(frozen=True)
class Supply:
    """`records` holds every year of the lines in scope; `fleet_records` those of all lines.

    Likewise `served` and `fleet_served`; `served_note` says where the first came from. Days are
    counted from 1970. `lines` are the numbers in `history` of those in scope, and `left_out` says
    what of their time is not observed.
    `cautions` are the findings in the log that distort this year, and
    `estimates` says which of its figures nobody gave.
    """

    register: Register
    title: str
    year: int
    today: date
    served: CustomersServed
    fleet_served: CustomersServed
    served_note: Note
    records: SupplyRecords
    fleet_records: SupplyRecords
    simulated: bool
    history: History
    lines: np.ndarray
    left_out: list[Note]
    estimates: list[Note]
    cautions: list[Note]

    @property
    def customers_served(self) -> int | None:
        return self.served.mean(*self.bounds(self.year))

    @property
    def lines_without_customers(self) -> int:
        return int(self.served.lacks_count(*self.bounds(self.year)).sum())

    @cached_property
    def _event_customers(self) -> np.ndarray:
        """Return the customers of momentary events, from the whole log: they may span periods."""
        return momentary_event_customers(self.records, self.register.settings.momentary_min)

    @cached_property
    def sustained(self) -> SupplyRecords:
        """Return the year's unplanned records that count for SAIFI and SAIDI."""
        records = self.records.between(*self.bounds(self.year))
        is_momentary = records.is_momentary(self.register.settings.momentary_min)
        return records[~records.planned & ~is_momentary]

    def bounds(self, year: int) -> tuple[int, int]:
        """Return a year's first day, and the day after its last. This year ends with today."""
        first_day = clock.day_number(date(year, 1, 1))
        if year == self.today.year:
            return first_day, clock.day_number(self.today) + 1
        return first_day, clock.day_number(date(year + 1, 1, 1))

    def covered_days(self, first: float, end: float, record_days: np.ndarray) -> float:
        """Count the days of the months in which a line was observed, or a record began anyway."""
        edges = month_edges(first, end)
        observed = self.history.days_observed(self.lines[:, None], edges[:-1], edges[1:]).any(
            axis=0
        )
        has_record = np.histogram(record_days, edges)[0] > 0
        return float(np.diff(edges)[observed | has_record].sum())

    def major_days(self, year: int) -> MajorEventDays:
        """Return a year's major event days, which are the whole system's, whatever the scope."""
        unplanned = self.fleet_records[~self.fleet_records.planned]
        momentary_min = self.register.settings.momentary_min
        return major_event_days(unplanned, *self.bounds(year), momentary_min, self.fleet_served.on)

    def indices(
        self, first: float, end: float, *, planned: bool, without: ArrayLike = ()
    ) -> SupplyIndices:
        """Return the indices of the planned or the unplanned records, from `first` up to `end`.

        Records that began on the days in `without` are left out.
        """
        day = self.records.day
        rows = np.flatnonzero((day >= first) & (day < end) & (self.records.planned == planned))
        days = self.covered_days(first, end, day[rows])
        if not days:
            return NOT_OBSERVED
        rows = rows[~np.isin(np.floor(day[rows]), without)]
        return supply_indices(
            self.records[rows],
            event_customers=float(self._event_customers[rows].sum()),
            served=self.served.mean(first, end),
            days=days,
            momentary_min=self.register.settings.momentary_min,
        )

    @cached_property
    def of_year(self) -> YearIndices:
        first_day, end_day = self.bounds(self.year)
        major_days = self.major_days(self.year).days
        return YearIndices(
            unplanned=self.indices(first_day, end_day, planned=False),
            unplanned_without_major_days=self.indices(
                first_day, end_day, planned=False, without=major_days
            ),
            planned=self.indices(first_day, end_day, planned=True),
        )
