"""One plan on Pacific Gas and Electric's log, made in different months, with 2021 and without.

LINEWARD_REAL_DATA names the folder of logs.
"""

import os
from contextlib import closing
from datetime import date
from pathlib import Path

from measure import report

from helpers import bring_in, exported, records
from lineward.domain.plans.plan import PlanRequest
from lineward.services.interruptions import checking
from lineward.services.plans import actions, planning
from lineward.services.workspace import open_scratch

DAYS = date(2022, 11, 1), date(2023, 1, 1), date(2023, 3, 1), date(2023, 5, 30)
LOGS = {
    "2022": [(2022,), False],
    "2021, then 2022": [(2021, 2022), False],
    "2022, then 2021": [(2022, 2021), False],
    "2021 and 2022 as one file": [(2021, 2022), True],
}


def opened(folder, years, as_one_file):
    workspace = open_scratch()
    for year in years:
        columns = {"start": "FNL", "customers": "CESO"}
        bring_in(workspace, folder / f"pge_epss_{year}.xlsx", columns=columns)
    if as_one_file:
        with closing(workspace):
            text = exported(workspace)
        workspace = open_scratch()
        bring_in(workspace, text)
    bring_in(workspace, folder / "pge_epss_2022_circuits.csv", target="register")
    return workspace


def main(folder):
    examples = tuple(actions.from_file(None, "examples").actions)
    prices = {"failure_cost": 5000, "customer_minute_cost": 0.2, "budgets": (5e6,)}
    for name, logs in LOGS.items():
        with closing(opened(folder, *logs)) as workspace:
            plans = [
                planning.plan(workspace, PlanRequest(as_of=day, actions=examples, **prices))
                for day in DAYS
            ]
            last_year = [one for one in records(workspace) if one.start.year == 2022]
            found = [one.kind for one in checking.findings(workspace)]
        savings = [plan.saving / 1e6 for plan in plans]
        spread = max(savings) / min(savings) - 1
        figure = (
            f"savings of {', '.join(f'{one:.1f}' for one in savings)} million: {spread:.0%} apart"
        )
        report(name, figure, "at most 15%", spread <= 0.15)
        lost = sum(one.customer_minutes or 0 for one in last_year)
        steps = [plan.baseline.customer_minutes / lost - 1 for plan in plans]
        figure = f"customer-minutes {min(steps):+.0%} to {max(steps):+.0%} on 2022's {lost:,.0f}"
        report("  Doing nothing", figure, "within 12%", max(map(abs, steps)) <= 0.12)
        report("  Findings", sorted(set(found)))


if __name__ == "__main__":
    main(Path(os.environ["LINEWARD_REAL_DATA"]) / "logs")
