"""Large simulated logs and databases for the benchmarks."""

import csv
from contextlib import closing

import measure  # noqa: F401  (puts tests/ on the path)
import numpy as np

from fleets import simulated
from helpers import bring_in
from lineward.domain.register.lines import Level
from lineward.services.lines import register
from lineward.services.workspace import open_workspace
from lineward.store import tables

CAUSES = ("Broken conductor", "Insulator flashover", "Loose clamp", "Lightning", "")


def write_log(path, lines, records):
    """Exactly `records` rows over ten years, on lines that wear and are renewed."""
    history = simulated(
        0, lines, years=10, beta=1.6, per_year=records / lines / 8, season=0.4
    ).history
    random, renewed = np.random.default_rng(0), history.renewal_records
    forced = history.forced[
        np.sort(random.choice(len(history.forced), records - len(renewed), replace=False))
    ]
    line, day = np.r_[forced.line, renewed.line], np.r_[forced.day, renewed.day]
    start = (day * 1440).astype("datetime64[m]")
    end = start + random.integers(5, 400, records)
    with path.open("w", newline="") as file:
        out = csv.writer(file)
        out.writerow(
            ["line", "start", "end", "kind", "renewal", "cause", "customers", "voltage_kv", "notes"]
        )
        for n in np.argsort(day).tolist():
            work = (
                ("planned", "yes", "Maintenance")
                if n >= len(forced)
                else ("forced", "", CAUSES[n % 5])
            )
            times = [str(moment[n]).replace("T", " ") for moment in (start, end)]
            out.writerow(
                [f"Feeder {line[n]}", *times, *work, n % 900, (20, 110)[line[n] % 2], "Simulated"]
            )
    return path


def make_database(log, path):
    with closing(open_workspace(str(path), create=True)) as workspace:
        bring_in(workspace, log)
        register.save(workspace, Level(failure_cost=4000, renewal_cost=30_000))
    return path


def vary_costs(path):
    """Give each line costs of its own, with renewals cheap enough to fall due on most."""
    random = np.random.default_rng(0)
    with closing(open_workspace(str(path))) as workspace:
        costs = {
            line_id: {
                "failure_cost": round(4000 * random.lognormal(0, 0.4)),
                "renewal_cost": round(12_000 * random.lognormal(0, 0.5)),
            }
            for line_id in register.load_register(workspace).lines
        }
        with workspace.edit("Set each line's costs") as edit:
            edit.update(tables.lines, costs)
