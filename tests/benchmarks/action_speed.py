"""Planning six actions on 2,000 lines under a budget, as a ratio to reading their 200,000 rows."""

import sqlite3
import sys
from contextlib import closing
from dataclasses import replace
from pathlib import Path
from tempfile import TemporaryDirectory

from large import make_database, write_log
from measure import best_seconds
from speed import ratio

import causal
from helpers import actions_of, bring_in, plan_of
from lineward.domain.plans.plan import PlanRequest
from lineward.services.plans.planning import plan
from lineward.services.workspace import open_workspace


def bare_read(path):
    with closing(sqlite3.connect(path)) as connection:
        return len(connection.execute("SELECT * FROM interruptions").fetchall())


def timed(what, path, work):
    def fresh():
        with closing(open_workspace(str(path), hurry=True)) as workspace:
            return work(workspace)

    ratio(
        f"{what}, {bare_read(path):,} rows",
        best_seconds(fresh),
        best_seconds(lambda: bare_read(path)),
        20,
    )


def main(folder):
    world = replace(causal.WORLDS["lognormal, shared"], lines=2000, years=10)
    causal.PER_KM_YEAR *= 3.3
    for name, true_ratio in (("no past work", None), ("past work to measure", 0.6)):
        fleet, path = (
            causal.simulate(world, 0, true_ratio, treated_a_year=0.02),
            folder / f"{name}.db",
        )
        with closing(open_workspace(str(path), create=True)) as workspace:
            bring_in(workspace, fleet.register(), target="register")
            bring_in(workspace, fleet.log())
        for budget in (2e6, 4e7):
            timed(
                f"Six actions, {name}, a budget of {budget:,.0f}",
                path,
                lambda workspace, f=fleet, b=budget: plan_of(workspace, f, budgets=(b,)),
            )
    wearing = make_database(write_log(folder / "wear.csv", 2000, 200_000), folder / "wear.db")
    request = PlanRequest(budgets=(9e6,), actions=actions_of(causal.ACTIONS), stand_in_length_km=20)
    timed("Six actions beside renewals of lines that wear", wearing, lambda w: plan(w, request))
    if "--ten-years" in sys.argv:
        timed("Over ten years", path, lambda w: plan_of(w, fleet, days=3650, budgets=(4e6,)))


if __name__ == "__main__":
    with TemporaryDirectory() as name:
        main(Path(name))
