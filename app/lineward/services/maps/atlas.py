"""The fleet with its routes. It needs the zones, and so scipy: the window opens without this."""

from datetime import date

from lineward.analysis.fleet.mapping.atlas import Atlas
from lineward.analysis.fleet.snapshot import Fleet
from lineward.services.fleet import load_fleet
from lineward.services.maps.located import has_routes, load_located
from lineward.services.workspace import Workspace


def load_atlas(workspace: Workspace, as_of: date | None = None) -> Atlas | None:
    """Return the fleet with its routes, or None if no line has one."""
    if not has_routes(workspace):
        return None
    return workspace.memory.of(_atlas, most=2)(workspace, load_fleet(workspace, as_of))


def _atlas(workspace: Workspace, fleet: Fleet) -> Atlas | None:
    located = load_located(workspace, fleet)
    return located and Atlas(fleet, *located)
