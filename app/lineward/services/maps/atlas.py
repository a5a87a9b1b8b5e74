"""Reading the routes and the log's positions. A fleet has neither, so only a map waits for them."""

from datetime import date

import numpy as np

from lineward.analysis.fleet.mapping.atlas import Atlas
from lineward.analysis.fleet.snapshot import Fleet
from lineward.domain.register.routes import POSITION, Routes
from lineward.services.fleet import load_fleet
from lineward.services.workspace import Workspace
from lineward.store import log, routes
from lineward.store import tables as t


def has_routes(workspace: Workspace) -> bool:
    with workspace.database.read() as connection:
        return routes.exist(connection)


def load_located(workspace: Workspace, fleet: Fleet) -> tuple[Routes, np.ndarray] | None:
    """Return the routes and the positions of a fleet's lines, or None if there are no routes."""
    with workspace.snapshot() as snapshot:
        if (stored := snapshot.read([t.routes], routes.load)) is None:
            return None
        positions = np.array(snapshot.log_rows(log.located), POSITION)
    # Another user may have added a line since the fleet was read.
    known, is_known = (
        stored.only(fleet.number.keys()),
        np.isin(positions["line_id"], [*fleet.number]),
    )
    return (known, positions[is_known]) if known else None


def load_atlas(workspace: Workspace, as_of: date | None = None) -> Atlas | None:
    """Return the fleet with its routes, or None if no line has one."""
    if not has_routes(workspace):
        return None
    return workspace.memory.of(_atlas, most=2)(workspace, load_fleet(workspace, as_of))


def _atlas(workspace: Workspace, fleet: Fleet) -> Atlas | None:
    located = load_located(workspace, fleet)
    return located and Atlas(fleet, *located)
