"""Ten times the horizon, or ten times the actions: the time of a whole `lineward plan`."""

import csv
import subprocess
import sys
from contextlib import closing
from dataclasses import replace
from pathlib import Path
from tempfile import TemporaryDirectory

import numpy as np
from measure import best_seconds, report

import causal
from helpers import DEMO_NOW, bring_in
from lineward.services.database.backup import back_up
from lineward.services.demo.building import open_demo
from lineward.services.workspace import open_workspace

EXAMPLES = Path(__file__).parents[2] / "resources" / "example_actions.csv"
PRICES = ("--failure-cost", causal.REPAIR_COST, "--customer-minute-cost", causal.MINUTE_COST)


def sixty_actions(path):
    """Ten kinds of each example but the devices, whose figures are up to a quarter apart."""
    random, rows = np.random.default_rng(0), list(csv.DictReader(EXAMPLES.open(encoding="utf-8")))
    with path.open("w", encoding="utf-8", newline="") as file:
        writer = csv.DictWriter(file, list(rows[0]))
        writer.writeheader()
        writer.writerows(rows)
        for number in range(1, 10):
            for row in (row for row in rows if not row["device"]):
                price, effect, life = random.uniform(0.8, 1.25, 3)
                changed = {
                    "action": f"{row['action']} {number}",
                    "cost_per_km": round(float(row["cost_per_km"]) * price),
                    "reduction": round(min(float(row["reduction"]) * effect, 0.97), 2),
                    "lasts_years": round(float(row["lasts_years"]) * life, 1),
                }
                writer.writerow(row | changed)
    return path


def seconds(*flags):
    command = [sys.executable, "-m", "lineward", "plan", "--json", *map(str, flags)]
    return best_seconds(lambda: subprocess.run(command, check=True, capture_output=True), 2)


def compare(what, sixty, *flags):
    plain = seconds(*flags, "--actions", EXAMPLES)
    for name, more in (
        ("ten years", ("--actions", EXAMPLES, "--days", 3650)),
        ("sixty actions", ("--actions", sixty)),
    ):
        taken = seconds(*flags, *more)
        figure = f"{taken:.1f} s against {plain:.1f} s, or {taken / plain:.1f} times"
        report(f"{what}: {name}", figure, "at most 5 times", taken <= 5 * plain)


def main(folder):
    sixty, demo = sixty_actions(folder / "sixty.csv"), folder / "demo.db"
    with closing(open_demo(DEMO_NOW)) as workspace:
        back_up(workspace, demo)
    on_demo = ("--db", demo, "--as-of", DEMO_NOW.date(), "--no-pins")
    compare("The demo, with no limit", sixty, *on_demo)
    compare("The demo, with a budget and crews", sixty, *on_demo, "--budget", 1e6, "--crews", 2)
    limits = ("--budget", 350_000, "--jobs-per-month", 3)
    compare("The demo, with a budget and a monthly limit", sixty, *on_demo, *limits)

    fleet = causal.simulate(replace(causal.WORLDS["lognormal, shared"], lines=1000, years=6), 0)
    with closing(open_workspace(str(folder / "fleet.db"), create=True)) as workspace:
        bring_in(workspace, fleet.register(), target="register")
        bring_in(workspace, fleet.log())
    on_fleet = ("--db", folder / "fleet.db", "--as-of", fleet.as_of, *PRICES)
    compare("1,000 lines, with no limit", sixty, *on_fleet)
    compare("1,000 lines, with a budget", sixty, *on_fleet, "--budget", 3e6)
    compare("1,000 lines, with a budget and crews", sixty, *on_fleet, "--budget", 3e6, "--crews", 6)


if __name__ == "__main__":
    with TemporaryDirectory() as name:
        main(Path(name))
