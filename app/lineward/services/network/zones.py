"""The failures that each zone can expect, and the network as the log calibrates it."""

from dataclasses import replace
from datetime import date

import numpy as np

from lineward.analysis.fleet.zoning.outlook import ZoneOutlook, zone_outlook
from lineward.analysis.network.faults import Faults, Rules
from lineward.services.fleet import load_fleet
from lineward.services.reliability.assessing import current_models
from lineward.services.workspace import Workspace
from lineward.support.errors import Progress, no_progress


def line_zones(
    workspace: Workspace, line_id: int, as_of: date | None = None, progress: Progress = no_progress
) -> ZoneOutlook:
    """Return a line's zones with their next year, the worst first. It may have none."""
    fleet = load_fleet(workspace, as_of)
    line = fleet.number.get(line_id)
    models = current_models(workspace, fleet, progress) if line in fleet.in_service() else []
    return zone_outlook(fleet, [model for model in models if model.line == line])


def calibrated_faults(
    workspace: Workspace,
    as_of: date | None = None,
    rules: Rules | None = None,
    progress: Progress = no_progress,
) -> Faults | None:
    """Return the network with the rates that the log gives, or None if there is no network.

    Rates and repair times of which the log says nothing are NaN. Other `rules` than the settings'
    keep the calibration that those gave, and so show what a change of practice would do.
    """
    fleet = load_fleet(workspace, as_of)
    if (network := fleet.network) is None:
        return None
    unknown = np.where(np.arange(len(network)) < network.radial, np.nan, 0)
    faults, per_year = Faults.of(network, Rules.of(fleet.register.settings)), unknown
    hours = network.repair_hours.copy()
    has_log = len(fleet.failures) and fleet.in_service()
    for model in current_models(workspace, fleet, progress) if has_log else ():
        if model.group.gives_rates and model.zones and (feeder := model.zones.feeder):
            faults = feeder.faults
            per_year[feeder.sections] = faults.per_year[feeder.sections]
            if model.customer_minutes.any() or fleet.repair_hours.any():
                hours[feeder.sections] = faults.repair_hours[feeder.sections]
    return replace(faults, per_year=per_year, repair_hours=hours, rules=rules or faults.rules)
