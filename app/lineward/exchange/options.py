"""What a user can tell the importer, what it may ask back, and how much it will read."""

from collections.abc import Sequence
from dataclasses import dataclass, field
from datetime import date
from typing import Any

from lineward.support.errors import LinewardError
from lineward.support.text.advice import advice

MOST_ROWS = 5_000_000
LONGEST_CELL = 1_000_000
MOST_BYTES = 1_000_000_000

LOG, REGISTER, ACTIONS = "log", "register", "actions"
NETWORK, ZONES, ROUTES = "network", "zones", "routes"
TARGET_NAMES = {
    LOG: "a log of interruptions",
    REGISTER: "a register of lines",
    NETWORK: "the sections of a network",
    ZONES: "a list of zones",
    ROUTES: "the routes of lines",
}
FIELD_LABELS = {
    LOG: {
        "line": "Line",
        "start": "Start",
        "end": "End",
        "date": "Day",
        "end_date": "Day of the end",
        "duration_min": "Duration",
        "duration_hours": "Hours to add to the duration",
        "kind": "Kind",
        "cause": "Cause",
        "component": "Component",
        "location": "Place",
        "device": "Device",
        "renewal": "Renewal",
        "action": "Action",
        "share": "Share treated",
        "customers": "Customers",
        "customer_minutes": "Customer minutes",
        "energy_kwh": "Undelivered energy",
        "cost": "Cost",
        "notes": "Explanation",
        "reference": "Reference",
        "voltage_kv": "Voltage",
        "length_km": "Length",
        "district": "District",
        "steps": "Restoration steps",
        "crew": "Crew",
        "expected_end": "Expected back",
        "estimated": "Estimated figures",
        "latitude": "Latitude or northing",
        "longitude": "Longitude or easting",
        "coordinates": "Both coordinates",
    },
    REGISTER: {
        "line": "Line",
        "voltage_kv": "Voltage",
        "length_km": "Length",
        "customers": "Customers",
        "power_mw": "Average power",
        "capacity_mva": "Capacity",
        "conductor_type": "Conductor type",
        "failure_cost": "Cost of a repair",
        "renewal_cost": "Cost of a renewal",
        "energy_price": "Price of energy",
        "commissioned": "Commissioned",
        "records_from": "Records from",
        "retired_on": "Retired on",
        "group_name": "Group",
        "notes": "Notes",
        "district": "District",
    },
    NETWORK: {
        "line": "Line",
        "section": "Section",
        "from": "From node",
        "to": "To node",
        "length_km": "Length",
        "customers": "Customers",
        "load_kw": "Average load",
        "device": "Device",
        "failure_rate": "Failure rate",
        "repair_hours": "Repair time",
        "proposed": "Proposed tie",
    },
    ZONES: {"line": "Line", "zone": "Zone", "length_km": "Length", "customers": "Customers"},
    ROUTES: {"line": "Line", "section": "Section"},
}


@dataclass(frozen=True)
class ImportOptions:
    """Whatever is left blank is found from the file, or asked for.

    `columns` maps a field to a header, or to nothing to leave it out. The keys of `kinds`,
    `causes` and `line_names` are `name_key`s of values in the file. A cause means "preventable",
    "external" or "renewal" (planned work with that cause renewed the line). A header such as
    "District + Feeder" joins columns. `void_rows` is "drop" or "keep", for cancelled rows.
    """

    target: str = LOG
    sheet: str = ""
    encoding: str = ""
    header_row: int | None = None
    columns: dict[str, str] = field(default_factory=dict)
    where: Sequence[Sequence[str]] = ()
    date_order: str = ""
    swapped_dates: str = ""
    decimal: str = ""
    duration_unit: str = ""
    kind: str = ""
    kinds: dict[str, str] = field(default_factory=dict)
    causes: dict[str, str] = field(default_factory=dict)
    line_names: dict[str, str] = field(default_factory=dict)
    merge_similar: bool = False
    void_rows: str = ""
    records_from: date | None = None
    skip_bad_rows: bool = False
    sheets: Sequence[str] = ()
    """Several sheets to take together, instead of the one `sheet`."""
    other_columns: dict[str, str] = field(default_factory=dict)
    """Headers with their fields, for those of several tables that lack the header in `columns`."""
    line_name: str = ""
    """The one line that all rows of a table are on."""
    line_from_source: bool = False
    """Whether a table with no line column is on the line that its sheet or file is named after."""
    projection: str = ""
    """That of the coordinates. Unless it is named, a log's are degrees and a layer's its own."""
    swap_axes: str = ""
    known_lines_only: bool = False
    """Whether to leave out the routes of lines that the register lacks."""


class QuestionError(LinewardError):
    """The file reads in more than one way, and the user must say which.

    `option` names the option that answers it (`columns.line` for a column), `flags` the same for
    the command line, and `choices` pairs each answer with how the file would then read.
    """

    def __init__(
        self, question: str, flags: str, option: str, choices: Sequence[tuple[Any, str]]
    ) -> None:
        readings = "".join(f"\n  {label}" for _, label in choices[:20])
        step = advice(window="Choose one:", command=f"Say which with {flags}.")
        super().__init__(f"{question} {step}{readings}")
        self.question, self.option, self.choices = question, option, choices


class OtherTargetError(LinewardError):
    """The table plainly holds something else than it was said to: what `target` stands for."""

    def __init__(self, source: str, target: str) -> None:
        flag = "Import it with no flag for its kind." if target == LOG else f"Use --{target}."
        step = advice(window="Choose that in step 1.", command=flag)
        super().__init__(f"{source} seems to hold {TARGET_NAMES[target]}. {step}")
        self.target = target


def too_large(what: str) -> LinewardError:
    return LinewardError(
        f"{what}. Lineward reads up to {MOST_ROWS:,} rows and 1 GB unpacked at a time. "
        "Split the log by year, or save just its table as CSV."
    )


OWN_HEADERS = ("line", "duration_min", "kind", "reference")
"""Together, these mark a table as Lineward's own export."""
ONLY_IN_EXPORTS = ("steps", "crew", "expected_end", "estimated")
"""In any other table these headers may mean something else, so they must be mapped by hand."""
