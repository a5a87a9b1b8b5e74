"""Writing the sections, or the list of zones, as a table that imports again unchanged."""

from pathlib import Path
from typing import TextIO

from lineward.domain.register.lines import Line
from lineward.domain.register.network import SECTION_FIELDS, ZONE_FIELDS, ListedZone, Section
from lineward.domain.register.selection import ALL_LINES, Selection
from lineward.exchange.export.writers import save_table, write_csv
from lineward.exchange.options import FIELD_LABELS, NETWORK
from lineward.services.workspace import Workspace
from lineward.store import records
from lineward.support.document import Cell


def export_rows(
    workspace: Workspace, target: str, selection: Selection = ALL_LINES
) -> list[list[Cell]]:
    """Return the rows of `NETWORK` or of `ZONES`, line by line, under that target's fields."""
    kind, specs = (Section, SECTION_FIELDS) if target == NETWORK else (ListedZone, ZONE_FIELDS)
    with workspace.database.read() as connection:
        lines = {line.id: line for line in records.load(connection, Line)}
        found: list[Section | ListedZone] = records.load(connection, kind)

    def cell(value: Cell) -> Cell:
        return ("yes" if value else "") if isinstance(value, bool) else value

    return [
        [lines[one.line_id].name, *(cell(getattr(one, spec.key)) for spec in specs)]
        for one in sorted(found, key=lambda one: one.line_id)
        if one.line_id in selection
    ]


def export(
    workspace: Workspace, out: Path | TextIO, target: str, selection: Selection = ALL_LINES
) -> int:
    """Write the sections or the listed zones, and return how many."""
    columns, rows = list(FIELD_LABELS[target]), export_rows(workspace, target, selection)
    if isinstance(out, Path):
        save_table(out, columns, rows)
    else:
        write_csv(out, columns, rows)
    return len(rows)
