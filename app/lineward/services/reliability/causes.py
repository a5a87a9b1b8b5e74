"""Why a line fails. This fits no model, so the Lines page need not wait for scipy."""

import numpy as np

from lineward.analysis.fleet.breakdown import Breakdown, breakdown
from lineward.services.fleet import load_fleet
from lineward.services.workspace import Workspace


def of_line(workspace: Workspace, line_id: int) -> Breakdown:
    fleet = load_fleet(workspace)
    return breakdown(fleet, np.array([line.id == line_id for line in fleet.lines]))
