"""Reading the whole database for analysis and planning."""

from datetime import date

from lineward.analysis.fleet.assembly import LOG_COLUMNS, StoredFleet, assemble_fleet
from lineward.analysis.fleet.snapshot import Fleet
from lineward.domain.register import Component, Consumer
from lineward.domain.whole_register import Register
from lineward.services.readings import Snapshot
from lineward.services.register import read_register
from lineward.services.workspace import Workspace, now
from lineward.store import log, records
from lineward.store import tables as t

_REGISTER_TABLES = (t.lines, t.levels, t.causes, t.components, t.settings, t.actions)


def load_fleet(workspace: Workspace, as_of: date | None = None) -> Fleet:
    today = now(workspace).date()
    return workspace.remembered(
        ("fleet", as_of, today), lambda: assemble_fleet(_read(workspace), as_of, today)
    )


def shared_register(workspace: Workspace) -> Register:
    """The very same object for as long as no change touches it."""
    with workspace.snapshot() as snapshot:
        return _register(snapshot)


def _register(snapshot: Snapshot) -> Register:
    return snapshot.kept("register", _REGISTER_TABLES, lambda: read_register(snapshot.connection))


def _read(workspace: Workspace) -> StoredFleet:
    with workspace.snapshot() as snapshot:
        connection = snapshot.connection
        return StoredFleet(
            register=_register(snapshot),
            components=snapshot.kept(
                "components", [t.components], lambda: records.load(connection, Component)
            ),
            consumers=snapshot.kept(
                "consumers", [t.consumers], lambda: records.load(connection, Consumer)
            ),
            log=snapshot.log_columns(LOG_COLUMNS),
            planned_work=snapshot.planned_work(),
            simulated=workspace.is_demo,
            estimates=log.estimates(connection),
        )
