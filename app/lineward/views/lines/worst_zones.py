"""The worst zones of all lines, as the Lines page shows them while no line is chosen."""

from dataclasses import replace

from lineward.analysis.fleet.zoning.outlook import ZoneOutlook
from lineward.domain.register.network import REST
from lineward.support.document import Document, Text
from lineward.views.network import zones


def worst_zones(outlook: ZoneOutlook) -> Document:
    worst = next((row for row in outlook.rows if row.zone != REST), None)
    if worst is None or outlook.is_too_short:
        return Document("Zones", zones.fleet_blocks(outlook, every_zone=True))
    answer = Text(f"The worst zone in the next year is {worst.zone}, on {worst.line}.", "answer")
    blocks = [answer, *zones.fleet_blocks(outlook)]
    return replace(zones.line_document(outlook), title="The worst zones", blocks=blocks)
