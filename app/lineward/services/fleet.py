"""Reading the whole database for analysis and planning."""

from datetime import date

from lineward.analysis.fleet.assembly import LOG_COLUMNS, StoredFleet, assemble_fleet
from lineward.analysis.fleet.snapshot import Fleet
from lineward.domain.register import Component, Consumer
from lineward.services.register import read_register
from lineward.services.workspace import Workspace, now
from lineward.store import log, records


def load_fleet(workspace: Workspace, as_of: date | None = None) -> Fleet:
    today = now(workspace).date()
    return workspace.remembered(
        ("fleet", as_of, today), lambda: assemble_fleet(_read(workspace), as_of, today)
    )


def _read(workspace: Workspace) -> StoredFleet:
    with workspace.database.read() as connection:
        return StoredFleet(
            register=read_register(connection),
            components=records.load(connection, Component),
            consumers=records.load(connection, Consumer),
            log=log.columns(connection, LOG_COLUMNS),
            planned_work=log.planned_work(connection),
            simulated=workspace.is_demo,
        )
