"""A line's zones, and the sections and devices of its network.

A *zone* is the part of a line that one protective device is the first to clear, and has that
device's name. In a network, a device has the name of the section at whose head it stands.
"""

from collections.abc import Iterable
from dataclasses import dataclass, replace
from datetime import date

from lineward.domain.register.lines import NAME, Stored
from lineward.support.errors import InputError
from lineward.support.fields import Field, checked
from lineward.support.text.names import tidy

BREAKER, RECLOSER, FUSE = PROTECTIVE = ("breaker", "recloser", "fuse")
SWITCH, REMOTE_SWITCH, TIE = "switch", "remote_switch", "tie"
DEVICE_NAMES = {
    BREAKER: "Breaker",
    RECLOSER: "Recloser",
    FUSE: "Fuse",
    SWITCH: "Switch",
    REMOTE_SWITCH: "Remote switch",
    TIE: "Tie",
}
FITTED_AS_WORK = (RECLOSER, FUSE, SWITCH, REMOTE_SWITCH, TIE)
"""The devices that a plan can place. A remote switch is remote control of a switch that exists."""

REST = "(rest)"
"""The name of the part of a line that lies in none of its known zones."""
MOST_SECTIONS = 250_000

_DEVICE = Field(
    "device", "Device", kind="choice", default="", choices=(("", "None"), *DEVICE_NAMES.items())
)
SECTION_FIELDS = (
    NAME,
    Field("from_node", "From node", kind="text", required=True),
    Field("to_node", "To node", kind="text", required=True),
    Field("length_km", "Length", "km", high=1e4, default=0.0),
    Field("customers", "Customers", kind="whole", default=0),
    Field("load_kw", "Average load", "kW", high=1e8, default=0.0),
    _DEVICE,
    Field("failure_rate", "Failure rate", "faults a year", high=1e4, hint="From the log"),
    Field("repair_hours", "Repair time", "hours", high=1e5, hint="From the log"),
    Field("proposed", "This tie is only proposed", kind="flag", default=False),
)
ZONE_FIELDS = (
    NAME,
    Field("length_km", "Length", "km", above=True, high=1e4, hint="Estimate it"),
    Field("customers", "Customers", kind="whole", hint="From the log"),
)


@dataclass(frozen=True, kw_only=True)
class Section(Stored):
    """The `device` stands at `from_node`, and the customers and the load hang at `to_node`.

    `failure_rate` is permanent faults a year for the whole section. A tie that is `proposed` does
    not exist yet. Before the day `device_since`, the section had its `earlier_device` or, if it is
    a tie, was not there.
    """

    line_id: int
    name: str
    from_node: str
    to_node: str
    length_km: float = 0.0
    customers: int = 0
    load_kw: float = 0.0
    device: str = ""
    failure_rate: float | None = None
    repair_hours: float | None = None
    proposed: bool = False
    device_since: date | None = None
    earlier_device: str = ""


@dataclass(frozen=True, kw_only=True)
class ListedZone(Stored):
    """What a list of zones says of one. Its `customers` are those whom its device cuts off."""

    line_id: int
    name: str
    length_km: float | None = None
    customers: int | None = None


@dataclass(frozen=True)
class JobZone:
    """A zone that a job treats, or the section at whose head it fits a device."""

    name: str
    length_km: float | None = None
    is_estimated: bool = False


def zone_names(text: str) -> tuple[str, ...]:
    """Return the zones that a record of work names, with semicolons between."""
    return tuple(dict.fromkeys(name for part in text.split(";") if (name := tidy(part))))


def zones_text(names: Iterable[str]) -> str:
    return "; ".join(names)


def check_name(name: str) -> None:
    """Refuse a name that a record of work could not list among others."""
    if ";" in name:
        raise InputError(
            "A name cannot hold a semicolon, which stands between the zones of a job. Use a comma "
            "or a dash.",
            "name",
        )
    if name.casefold() == REST:
        raise InputError(f'"{REST}" stands for the rest of a line. Choose another name.', "name")


def check_tie(device: str, proposed: bool, customers: int | None, load_kw: float | None) -> None:
    """Refuse what only a tie can have, and what a tie cannot."""
    if proposed and device != TIE:
        raise InputError(
            "Only a tie can be proposed. Make this section a tie, or do not mark it.", "proposed"
        )
    if device == TIE and (customers or load_kw):
        raise InputError(
            "A tie is open, so it has no customers and no load. Put them on the section that "
            "feeds their node.",
            "customers" if customers else "load_kw",
        )


def checked_section(section: Section) -> Section:
    values = {k: tidy(v) if isinstance(v, str) else v for k, v in vars(section).items()}
    section = replace(section, **checked(SECTION_FIELDS, values))
    check_name(section.name)
    check_tie(section.device, section.proposed, section.customers, section.load_kw)
    return section


def checked_zone(zone: ListedZone) -> ListedZone:
    zone = replace(zone, **checked(ZONE_FIELDS, vars(zone) | {"name": tidy(zone.name)}))
    check_name(zone.name)
    return zone
