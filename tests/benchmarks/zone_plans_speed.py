"""Planning 500 simulated feeders of 200 stretches, as a ratio to a bare read of 200,000 rows."""

from contextlib import closing
from pathlib import Path
from tempfile import TemporaryDirectory

from action_speed import bare_read
from large import make_database, write_log
from measure import best_seconds
from speed import ratio

import feeders
import zone_plans
from lineward.services.network.sections import load_network
from lineward.services.workspace import open_workspace

WORLD = feeders.World(lines=500, trunk_sections=147, lateral_sections=1.1, years=4)


def main(folder):
    fleet, path = feeders.simulate(WORLD, seed=0), folder / "feeders.db"
    with closing(open_workspace(str(path), create=True)) as workspace:
        fleet.workspace(feeders.NETWORK, workspace)
        network = load_network(workspace)
    bare = make_database(write_log(folder / "bare.csv", 2000, 200_000), folder / "bare.db")
    what = f"{(network.device > 0).sum():,} stretches, {len(fleet.faults):,} faults"
    listed = zone_plans.example_actions()
    for budget in (2e6, 2e7):

        def planned(budget=budget):
            with closing(open_workspace(str(path), hurry=True)) as workspace:
                return zone_plans.plan_of(workspace, fleet, listed, budget)

        ratio(
            f"{what}, a budget of {budget:,.0f}",
            best_seconds(planned),
            best_seconds(lambda: bare_read(bare)),
            20,
        )


if __name__ == "__main__":
    with TemporaryDirectory() as name:
        main(Path(name))
