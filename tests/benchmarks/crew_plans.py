"""Schedules against brute force, and how fast they come. The argument is the first seed."""

import sys
import time
from dataclasses import replace
from datetime import date
from pathlib import Path
from tempfile import TemporaryDirectory

import numpy as np
from measure import report

import crews
from lineward.domain.plans import Mark, PlanRequest
from lineward.services import planning
from lineward.services.demo import open_demo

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
    job = planning.plan(demo, first).jobs[0]
    later = planning.plan(demo, first).calendar.first_from(date.fromordinal(job.due.toordinal() + 90))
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


def main(first_seed="1000"):
    demo_again()
    against_brute_force(int(first_seed))


if __name__ == "__main__":
    main(*sys.argv[1:])
