"""Supply indices of the fleet, a voltage level or a line, for one year."""

from dataclasses import replace
from datetime import date

import numpy as np

from lineward.analysis.fleet.checks.whole_log import log_cautions
from lineward.analysis.fleet.left_out import time_left_out
from lineward.analysis.fleet.provenance import estimates_among
from lineward.analysis.fleet.served import served_by
from lineward.analysis.fleet.snapshot import Fleet
from lineward.analysis.supply.indices import SupplyRecords
from lineward.analysis.supply.served import CustomersServed
from lineward.analysis.supply.year import Supply
from lineward.domain.log.findings import SUPPLY
from lineward.domain.notes.codes import Item
from lineward.domain.notes.note import Note
from lineward.domain.register.lines import voltage_name
from lineward.services.fleet import load_fleet, read_log
from lineward.services.workspace import Workspace
from lineward.support import clock
from lineward.support.errors import InputError
from lineward.support.fields import Field
from lineward.support.text.advice import advice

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
    "minutes_lost",
    "energy_kwh",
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
    """Load a year's supply records: by default, the latest year that has any."""
    year, given = YEAR.checked(year), SERVED.checked(customers_served)

    fleet = load_fleet(workspace, as_of)
    register, today = fleet.register, fleet.last_day if as_of else fleet.today
    every = workspace.memory.of(_read)(workspace)
    every = every.known_before(clock.day_number(today) + 1)
    year = year or (clock.from_day_number(every.day.max()) if len(every.day) else today).year
    numbers = [
        number
        for number, line in enumerate(fleet.lines)
        if line_id in (None, line.id) and voltage_kv in (None, line.voltage_kv)
        if line_id or number not in fleet.later_lines
    ]
    lines = [fleet.lines[number] for number in numbers]
    whole = line_id is None and voltage_kv is None
    if not lines and not whole:
        raise InputError("No line has this name or voltage. Choose another.", "line")
    title = "all lines" if whole else lines[0].name if line_id else voltage_name(voltage_kv)
    in_settings = register.settings.customers_served if whole else None
    served = served_by(fleet, numbers, given or in_settings)
    not_given = Item.SERVED_IN_SETTINGS if in_settings else Item.SERVED_IN_REGISTER
    ours = every[np.isin(every.line, [line.id for line in lines])]
    first_day, end_day = (clock.day_number(date(n, 1, 1)) for n in (year, year + 1))
    return Supply(
        register=register,
        title=title,
        year=year,
        today=today,
        served=served,
        fleet_served=_fleet_served(fleet, every, given if whole else None),
        served_note=Note(Item.SERVED_AS_GIVEN if given else not_given),
        records=ours,
        fleet_records=every,
        simulated=workspace.is_demo,
        history=fleet.history,
        lines=np.array(numbers, int),
        left_out=time_left_out(fleet, numbers, first_day, end_day),
        estimates=estimates_among(fleet, numbers, first_day, end_day),
        cautions=log_cautions(fleet, numbers, SUPPLY, (first_day, end_day), served=served),
    )


def _fleet_served(fleet: Fleet, records: SupplyRecords, given: int | None) -> CustomersServed:
    """Return the customers served, for daily SAIDI.

    The register's counts are no use for it if a line that loses supply has none.
    """
    lines = [line for line in range(len(fleet.lines)) if line not in fleet.later_lines]
    served = served_by(fleet, lines, given or fleet.register.settings.customers_served)
    uncounted = [line.id for line in fleet.lines if line.customers is None]
    if np.isin(records.line[~records.planned & (records.customer_minutes > 0)], uncounted).any():
        return replace(served, customers=np.zeros(len(lines)))
    return served


def _read(workspace: Workspace) -> SupplyRecords:
    with workspace.snapshot() as snapshot:
        columns = read_log(snapshot, _COLUMNS)
    ids = [np.nan_to_num(columns[key]).astype(int) for key in _COLUMNS[:2]]
    times = [columns["start"] / clock.DAY_S, columns["duration_min"], columns["planned"] > 0]
    return SupplyRecords(
        *ids, *times, *(columns[key] for key in (*_COLUMNS[5:], "momentary_customers"))
    )


def require_served(supply: Supply) -> None:
    if supply.customers_served is None:
        raise InputError(
            "The number of customers served is not known. "
            + advice(window="Enter", command="Give --customers-served, or enter")
            + " it in the settings or for each line.",
            SERVED.key,
        )
