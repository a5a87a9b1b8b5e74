"""A plan of actions on a real log, scored on failures that it has not seen.

Pacific Gas and Electric's 2022 is split into alternate fortnights. Each half is planned from, and
the other scores it. If the log for 2023 lies beside it, the whole year is scored on that too.
"""

import os
import sys
from contextlib import closing
from datetime import date
from pathlib import Path

import numpy as np
from measure import report

from helpers import bring_in, records
from lineward.domain.plans.plan import PlanRequest
from lineward.domain.register.causes import FAMILIES, guess_family
from lineward.services.interruptions import log
from lineward.services.lines import register
from lineward.services.plans import actions, planning
from lineward.services.workspace import open_scratch

REPAIR, MINUTE, BUDGET = 5000, 0.2, 2_000_000
EXAMPLES = {one.name: one for one in actions.from_file(None, "examples").actions if not one.device}
COLUMNS = {"start": "FNL", "customers": "CESO"}


def opened(folder, year):
    workspace = open_scratch()
    bring_in(
        workspace, folder / f"pge_epss_{year}.xlsx", columns=COLUMNS, records_from=date(year, 1, 1)
    )
    bring_in(workspace, folder / "pge_epss_2022_circuits.csv", target="register")
    return workspace


def losses(some, scale):
    """By line, the yearly loss of each family."""
    found = {}
    for record in (record for record in some if (record.duration_min or 0) > 3):
        its = found.setdefault(record.line, dict.fromkeys(FAMILIES, 0.0))
        its[guess_family(record.cause)] += scale * (
            REPAIR + MINUTE * (record.customer_minutes or 0)
        )
    return found


def worth(names, loss):
    """Of some actions on one line, at 5% a year."""
    years = np.arange(0.025, 40, 0.05)
    total = 0.0
    for family, yearly in loss.items():
        left = np.ones(len(years))
        for action in (EXAMPLES[name] for name in names if family in EXAMPLES[name].targets):
            age = years / action.lasts_years
            left *= 1 - action.reduction * (age < 1) * (1 - age if action.fades else 1)
        total += yearly * (1 - left) @ 1.05**-years * 0.05
    return total


def worst_lines(seen, lengths):
    """Down the list by loss, each line getting the action with the best return on its record."""
    jobs, money = {}, BUDGET
    for line in sorted(seen, key=lambda line: -sum(seen[line].values())):
        if lengths[line]:
            price = {
                n: a.cost_per_km * lengths[line] + (a.cost_per_line or 0)
                for n, a in EXAMPLES.items()
            }
            name = max(price, key=lambda name: worth([name], seen[line]) / price[name])
            if worth([name], seen[line]) > 0 and price[name] <= money:
                jobs[line], money = [name], money - price[name]
    return jobs, BUDGET - money


def score(what, workspace, later, scale):
    """`scale` turns the records into a year's. Half a log is planned at twice the prices."""
    request = PlanRequest(
        as_of=date(2023, 1, 1),
        actions=tuple(EXAMPLES.values()),
        failure_cost=REPAIR * scale,
        customer_minute_cost=MINUTE * scale,
        budgets=(BUDGET,),
    )
    plan, jobs = planning.plan(workspace, request), {}
    for job in plan.jobs:
        jobs.setdefault(job.line, []).append(job.action)
    seen, came = losses(records(workspace), scale), losses(later, scale)
    lengths = {n.name: n.length_km for n in register.load_register(workspace).lines.values()}
    usual, usual_spend = worst_lines(seen, lengths)
    ours, theirs = (
        sum(worth(names, came.get(n, {})) for n, names in its.items()) for its in (jobs, usual)
    )
    gains = ours - plan.planned.spend, theirs - usual_spend
    stated = sum(job.benefit for job in plan.jobs)
    print(
        f"{what}: gains {gains[0]:,.0f} against {gains[1]:,.0f}; promised {stated / ours:.2f} times"
    )
    return np.array([*gains, stated, ours])


def verdict(what, sums):
    ours, theirs, stated, found = sums
    figure = f"{ours / theirs:.1f} times the worst lines' gain; promised {stated / found:.2f} times"
    report(what, figure, "at least twice", ours >= 2 * theirs)


def main(folder):
    sums = np.zeros(4)
    for shift in (0, 7):
        for half in (0, 1):
            with closing(opened(folder, 2022)) as workspace:
                every = records(workspace)
                hidden = [r for r in every if (r.start.toordinal() + shift) // 14 % 2 == half]
                log.set_deleted(workspace, [record.id for record in hidden], True)
                # A circuit that failed only in the hidden half would not have been in the log.
                known = {record.line_id for record in records(workspace)}
                for line in register.load_register(workspace).lines.values():
                    if line.id not in known:
                        register.delete(workspace, line)
                sums += score(f"Half {half}, shifted {shift} days", workspace, hidden, 2)
    verdict("Alternate fortnights of 2022", sums)
    if (folder / "pge_epss_2023.xlsx").exists():
        with closing(opened(folder, 2022)) as workspace, closing(opened(folder, 2023)) as later:
            verdict("2023", score("2023", workspace, records(later), 1))


if __name__ == "__main__":
    if not os.environ.get("LINEWARD_REAL_DATA"):
        sys.exit("Set LINEWARD_REAL_DATA to the folder of the real data.")
    main(Path(os.environ["LINEWARD_REAL_DATA"]) / "logs")
