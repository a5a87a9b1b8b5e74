"""Supply indices of the fleet, a voltage level or a line, for one year."""

from datetime import date

import numpy as np

from lineward.analysis.supply.indices import Records
from lineward.analysis.supply.year import Supply
from lineward.domain.register import Line, voltage_name
from lineward.domain.whole_register import Register
from lineward.services.register import read_register
from lineward.services.workspace import Workspace, now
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
    "customer_minutes",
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
    """With no year given, the latest that has records."""
    year, served = YEAR.checked(year), SERVED.checked(customers_served)

    def read() -> tuple[Register, dict[str, np.ndarray]]:
        with workspace.snapshot() as snapshot:
            return read_register(snapshot.connection), snapshot.log_columns(_COLUMNS)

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
    if supply.customers_served is None:
        raise InputError(
            "The number of customers served is not known. "
            + advice(window="Enter", command="Give --customers-served, or enter")
            + " it in the settings or for each line.",
            SERVED.key,
        )
