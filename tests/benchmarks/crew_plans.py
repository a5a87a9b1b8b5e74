"""Schedules against brute force, and how fast they come. The argument is the first seed."""

import sys
import time
from contextlib import closing
from dataclasses import replace
from datetime import timedelta
from pathlib import Path
from tempfile import TemporaryDirectory

import numpy as np
from action_speed import bare_read
from measure import best_seconds, report
from speed import ratio

import causal
import crews
from helpers import actions_of, bring_in
from lineward.domain.plans.plan import Mark, PlanRequest
from lineward.services.demo.building import open_demo
from lineward.services.plans import planning
from lineward.services.workspace import open_workspace

CASES = 100


def against_brute_force(first_seed):
    shares = np.array([crews.share_of_brute_force(first_seed + n) for n in range(CASES)])
    figure = f"mean {shares.mean():.2%}, worst {shares.min():.2%}, best {shares.max():.2%}"
    report(f"Gain over brute force's, {CASES} cases", figure, "at least 99%", shares.min() >= 0.99)


def seconds(work):
    begun = time.perf_counter()
    result = work()
    return time.perf_counter() - begun, result


def demo_again():
    demo, first = open_demo(), PlanRequest(budgets=(2e6,), crews=2)
    found = planning.plan(demo, first)
    job = found.jobs[0]
    later = found.calendar.first_from(job.due + timedelta(days=90))
    changes = [
        *({"budgets": (amount,)} for amount in (2e5, 4e5, 1e6, 1.5e6, 3e6, 5e6)),
        *({"crews": count} for count in (None, 1, 3, 5)),
        {"budgets": ()},
        {"closed_months": (1, 2)},
        {"work_week": "Mon-Sat"},
        {"customer_minute_cost": 0.2},
        {"discount_rate": 0.08},
        {"resting": ("trim trees",)},
        {"pinned": (Mark(job.line_id, job.component, later, job.action),)},
        {"jobs_per_month": 3},
        {"days": 730},
        {"days": 1825},
    ]
    times = [seconds(lambda c=c: planning.plan(demo, replace(first, **c)))[0] for c in changes]
    demo.close()
    for change, taken in zip(changes, times, strict=True):
        report(f"The demo with {str(change)[:40]}", f"{taken:.2f} s", "under 1 s", taken < 1)


def many_jobs(folder):
    """2,000 lines that are fitted already, and more work that pays than 20 crews can do."""
    world = replace(causal.WORLDS["lognormal, shared"], lines=2000, years=10)
    causal.PER_KM_YEAR *= 3.3
    fleet, path = causal.simulate(world, 0), folder / "crews.db"
    actions = tuple(replace(one, crew_days_per_km=0.35) for one in actions_of(causal.ACTIONS))
    prices = {"failure_cost": causal.REPAIR_COST, "customer_minute_cost": causal.MINUTE_COST}
    request = PlanRequest(as_of=fleet.as_of, actions=actions, crews=20, budgets=(4e7,), **prices)
    with closing(open_workspace(str(path), create=True)) as workspace:
        bring_in(workspace, fleet.register(), target="register")
        bring_in(workspace, fleet.log())

        def plan():
            return planning.plan(workspace, request)

        found = plan()
        assert crews.broken_limits(found) == []
        what = f"{len(found.jobs)} jobs for 20 crews, limited by {found.binding}"
        bare = best_seconds(lambda: bare_read(path))
        ratio(f"{what}; {bare_read(path):,} rows", best_seconds(plan), bare, 10)


def main(first_seed="1000"):
    demo_again()
    with TemporaryDirectory() as name:
        many_jobs(Path(name))
    against_brute_force(int(first_seed))


if __name__ == "__main__":
    main(*sys.argv[1:])
