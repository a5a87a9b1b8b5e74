"""What zones add to the fit of 500 simulated feeders of about 200 sections each."""

import time
from contextlib import closing
from dataclasses import replace

from measure import report

import feeders
from lineward.analysis.fleet.zoning.models import fleet_with_zones
from lineward.analysis.model.fit import fit_fleet
from lineward.services.fleet import load_fleet
from lineward.support.errors import no_progress


def main():
    simulated = feeders.simulate(feeders.World(lines=500, years=3, trunk_sections=40), 1)
    for known in (feeders.LOG_ALONE, feeders.NETWORK):
        with closing(simulated.workspace(known)) as workspace:
            fleet = load_fleet(workspace, simulated.as_of)
        # This fit is remembered, so that what follows is the cost of the zones alone.
        fit_fleet(fleet.history, customers=fleet.customers, memory=fleet.memory)
        begun = time.process_time()
        models = fleet_with_zones(replace(fleet), [], no_progress)
        seconds = time.process_time() - begun
        zones = sum(len(model.zones) for model in models.values())
        what = f"{known.capitalize()}: {len(fleet.failures):,} failures in {zones:,} zones"
        report(what, f"{seconds:.2f} s of CPU time")


if __name__ == "__main__":
    main()
