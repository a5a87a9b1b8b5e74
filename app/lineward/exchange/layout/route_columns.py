"""Which fields of a GIS layer name the line and the section."""

from lineward.exchange.layout.columns import Columns
from lineward.exchange.layout.network_columns import field_of, holds_kinds
from lineward.exchange.options import NETWORK, ZONES
from lineward.exchange.values.headers import words_of


def prefer_name_to_number(table: Columns) -> None:
    """A GIS often has both a line's name and its number. The name is what a register has."""
    named = table.best("line", lambda index: bool(table.values[index]))
    worded = [index for index in named if not table.is_numeric(index)]
    if len(named) > len(worded) == 1 and table.is_open("line") and not table.options.line_name:
        table.mapping["line"] = worded[0]


def find_section(table: Columns) -> None:
    """Take the likeliest field for the section or, failing that, for the zone."""
    if not table.is_open("section"):
        return
    ranks = {}
    for index in (index for index in table.free() if table.values[index]):
        section, zone = (field_of(table.names[index], target) for target in (NETWORK, ZONES))
        if section and section[0] == "section":
            ranks[index] = 0, section[1]
        elif zone and zone[0] == "zone" and not holds_kinds(table, index):
            ranks[index] = 1 + ("zone" not in words_of(table.names[index])), zone[1]
    if ranks:
        table.mapping["section"] = min(ranks, key=ranks.__getitem__)
