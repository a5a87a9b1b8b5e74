"""Supply indices of the fleet, a voltage level or a line, for one year."""

from dataclasses import dataclass
from datetime import date
from functools import cached_property
from typing import Any

import numpy as np

from lineward.analysis.supply import Records, SupplyIndices, major_event_days, supply_indices
from lineward.domain import clock
from lineward.domain.advice import advice
from lineward.domain.errors import InputError
from lineward.domain.fields import Field
from lineward.domain.register import Line, voltage_name
from lineward.services.register import Register, read_register
from lineward.services.workspace import Workspace, now
from lineward.store import log

YEAR = Field("year", "Year", kind="whole", low=clock.FIRST_YEAR, high=clock.LAST_YEAR)
SERVED = Field(
    "customers_served", "Customers served", kind="whole", low=1, hint="From the register"
)
_COLUMNS = (
    "line_id",
    "cause_id",
    "start",
    "duration_min",
    "planned",
    "customers",
    "customer_minutes",
    "energy_kwh",
)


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


def load_supply(
    workspace: Workspace,
    year: int | None = None,
    *,
    line_id: int | None = None,
    voltage_kv: float | None = None,
    customers_served: int | None = None,
    as_of: date | None = None,
) -> Supply:
    """With no year given, the latest that has records."""
    year, served = YEAR.checked(year), SERVED.checked(customers_served)

    def read() -> tuple[Register, dict[str, np.ndarray]]:
        with workspace.database.read() as connection:
            return read_register(connection), log.columns(connection, _COLUMNS)

    register, columns = workspace.remembered("supply", read)
    ids = [np.nan_to_num(columns[key]).astype(int) for key in _COLUMNS[:2]]
    rest = [columns[key] for key in _COLUMNS[5:]]
    times = [columns["start"] / clock.DAY_S, columns["duration_min"], columns["planned"] > 0]
    every = Records(*ids, *times, *rest)
    today = clock.from_day_number(clock.day_number(as_of) - 1) if as_of else now(workspace).date()
    every = every.between(-np.inf, clock.day_number(today) + 1)
    year = year or (clock.from_day_number(every.day.max()) if len(every.day) else today).year
    lines: list[Line] = [
        line
        for line in register.lines.values()
        if line_id in (None, line.id) and voltage_kv in (None, line.voltage_kv)
    ]
    whole = line_id is None and voltage_kv is None
    if not lines and not whole:
        raise InputError("No line has this name or voltage. Choose another.", "line")
    title = "all lines" if whole else lines[0].name if line_id else voltage_name(voltage_kv)
    serving = [line for line in lines if not line.retired_on or line.retired_on.year >= year]
    note, lacking = "as given", 0
    if served is None and whole and register.settings.customers_served:
        served, note = register.settings.customers_served, "from the settings"
    elif served is None:
        served, note = (
            sum(line.customers or 0 for line in serving) or None,
            "the sum in the register today",
        )
        lacking = sum(line.customers is None for line in serving)
    ours = every[np.isin(every.line, [line.id for line in lines])]
    return Supply(
        register, title, year, today, served, note, lacking, ours, every, workspace.is_demo
    )


def require_served(supply: Supply) -> None:
    if supply.served is None:
        raise InputError(
            "The number of customers served is not known. "
            + advice(window="Enter", command="Give --customers-served, or enter")
            + " it in the settings or for each line.",
            SERVED.key,
        )


def supply_json(supply: Supply) -> dict[str, Any]:
    unplanned, ordinary, planned = supply.of_year
    keys = ("saifi", "saidi_min", "caidi_min", "asai", "maifi")
    return {key: getattr(unplanned, key) for key in keys} | {
        "planned_saifi": planned.saifi,
        "planned_saidi_min": planned.saidi_min,
        "year": supply.year,
        "customers_served": supply.served,
        "energy_not_supplied_kwh": unplanned.energy_kwh,
        "records": unplanned.records + planned.records,
        "records_without_customers": unplanned.without_customers + planned.without_customers,
        "major_event_days": [
            clock.from_day_number(day) for day in supply.major_days(supply.year)[0]
        ],
        "without_major_event_days": {key: getattr(ordinary, key) for key in keys},
    }
