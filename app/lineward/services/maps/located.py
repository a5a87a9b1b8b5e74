"""Reading the routes and the log's positions. A fleet has neither, so no result waits for them."""

import numpy as np

from lineward.analysis.fleet.snapshot import Fleet
from lineward.domain.register.routes import POSITION, Routes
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
