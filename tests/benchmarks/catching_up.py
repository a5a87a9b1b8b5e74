"""Where the processor's time goes between a save and the new plan, with a million records.

There is no window; `responsiveness.py` times the whole in one. Give a path to keep the database
between runs. The saves are made in a copy.
"""

import gc
import shutil
import sys
import time
from contextlib import closing
from datetime import timedelta
from pathlib import Path
from statistics import median
from tempfile import TemporaryDirectory

from large import make_database, write_log
from measure import report

from helpers import add_record
from lineward.domain.plans.plan import PlanRequest
from lineward.gui.plans.plan_view import worded
from lineward.services.fleet import load_fleet
from lineward.services.plans.planning import plan
from lineward.services.reliability.assessing import fleet_models
from lineward.services.workspace import now, open_workspace

PLANNER = "Planning, with its prices, forecasts and cautions"
SAVES = 5


def stages(workspace):
    """Return the seconds of each stage. The later ones find the earlier ones remembered."""
    seconds = {}

    def timed(stage, work, *arguments):
        begun = time.process_time()
        result = work(*arguments)
        seconds[stage] = time.process_time() - begun
        return result

    fleet = timed("Reading the change, and observing the lines", load_fleet, workspace)
    timed("Measuring past work, and fitting", fleet_models, workspace, fleet)
    made = timed(PLANNER, plan, workspace, PlanRequest())
    timed("Wording the plan", worded, made)
    return seconds


def main(folder, path):
    if not path.exists():
        make_database(write_log(folder / "log.csv", 10_000, 1_000_000), path)
    gc.disable()  # As in the window, which collects between times.
    runs = []
    with closing(open_workspace(shutil.copy(path, str(folder / "copy.db")), hurry=True)) as opened:
        for minutes_ago in range(SAVES + 1, 0, -1):
            add_record(opened, 92, now(opened) - timedelta(minutes=minutes_ago))
            runs.append(stages(opened))
    usual = {stage: median(run[stage] for run in runs[1:]) for stage in runs[0]}
    for stage, seconds in usual.items():
        report(stage, f"{seconds:.2f} s")
    total = sum(usual.values())
    report("All but planning", f"{total - usual[PLANNER]:.2f} s")
    report("In all", f"{total:.2f} s", "under 2 s", total < 2)


if __name__ == "__main__":
    with TemporaryDirectory() as name:
        main(Path(name), Path(sys.argv[1]) if sys.argv[1:] else Path(name) / "large.db")
