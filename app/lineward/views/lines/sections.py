"""A line's sections as a table."""

from collections.abc import Sequence

from lineward.domain.register.lines import Line
from lineward.domain.register.network import DEVICE_NAMES, TIE, Section
from lineward.support.document import Block, Document, Table, Text
from lineward.support.text.formats import count, number

_COLUMNS = (
    "Section",
    "From node",
    "To node",
    "Device",
    "Length (km)",
    "Customers",
    "Average load (kW)",
    "Failure rate (a year)",
    "Repair time (hours)",
)


def sections_document(line: Line, sections: Sequence[Section]) -> Document:
    """List the sections. The table's keys are the sections themselves."""
    rows = [
        (
            one.name,
            one.from_node,
            one.to_node,
            "Proposed tie" if one.proposed else DEVICE_NAMES.get(one.device, ""),
            one.length_km,
            one.customers,
            one.load_kw,
            one.failure_rate,
            one.repair_hours,
        )
        for one in sections
    ]
    blocks: list[Block] = [
        Text(_totals(line, sections), "answer"),
        Table("", _COLUMNS, rows, sections, name="sections"),
    ]
    return Document(f"Sections: {line.name}", blocks, data="The register.", method="No model.")


def _totals(line: Line, sections: Sequence[Section]) -> str:
    """Say what the sections add up to, beside the register's figures where those differ."""
    if not (radial := [one for one in sections if one.device != TIE]):
        return "This line has no sections yet. Import a table of them, or add the first."
    km = f"{number(sum(one.length_km for one in radial))} km"
    customers = count(sum(one.customers for one in radial), "customer")
    said = f"The line has {count(len(radial), 'section')}, with {km} and {customers}."
    if ties := len(sections) - len(radial):
        said += f" It also lists {count(ties, 'tie')}."
    listed = [f"{number(line.length_km)} km"] if line.length_km else []
    listed += [count(line.customers, "customer")] if line.customers else []
    if others := [figure for figure in listed if figure not in (km, customers)]:
        said += f" Its data in the register says {' and '.join(others)}."
    return said
