"""Small simulated fleets for crews, and a judge of plans that shares no code with Lineward."""

import itertools
import math
from collections import Counter, defaultdict
from dataclasses import replace
from datetime import date, timedelta

import numpy as np

from helpers import add_line, bring_in
from lineward.domain.plans.plan import Mark, PlanRequest
from lineward.domain.register.actions import Action
from lineward.services.plans.planning import plan
from lineward.services.workspace import open_scratch

NEW_YEAR = date(2024, 1, 1)
TRIM = Action(
    name="Trim",
    causes="vegetation",
    reduction=0.5,
    lasts_years=4,
    cost_per_km=100,
    crew_days_per_km=2,
)
GUARDS = replace(TRIM, name="Guards", causes="wildlife", lasts_years=10, crew_days_per_km=1)
PRICES = {"as_of": NEW_YEAR, "failure_cost": 1000, "customer_minute_cost": 0.1}


def fleet(lines):
    """A line for each length and pair of counts: its tree and bird faults, evenly over 4 years."""
    workspace, rows = open_scratch(), []
    for number, (length_km, *counts) in enumerate(lines):
        name = f"L{number + 1}"
        add_line(workspace, name, length_km=length_km, customers=100, records_from=date(2020, 1, 1))
        for shift, (cause, count) in enumerate(zip(("Tree", "Bird"), counts, strict=True)):
            days = ((n + 0.618 * (2 * number + shift + 1) % 1) * 1460 / count for n in range(count))
            rows += [
                f"{name},{date(2020, 1, 1) + timedelta(day)} 0{shift * 5}:00,60,{cause},100"
                for day in days
            ]
    bring_in(workspace, "\n".join(["line,start,duration_min,cause,customers", *rows]))
    return workspace


def planned(workspace, *actions, **request):
    return plan(workspace, PlanRequest(actions=actions or None, **PRICES | request))


def working_days(first, last, week="1111100", holidays=()):
    days = np.arange(first, last + timedelta(1), dtype="datetime64[D]")
    return days[np.is_busday(days, week, list(holidays))].tolist()


def broken_limits(found, week="1111100", holidays=(), months=None):
    """Every limit that a plan breaks, in words. `months` has those of each action that has any."""
    request, broken = found.request, []
    end = found.as_of + timedelta(request.days)
    held, spent, by_month = defaultdict(list), Counter(), Counter()
    for job in found.jobs:
        days = working_days(job.due, job.end, week, holidays)
        allowed = set((months or {}).get(job.action, range(1, 13))) - set(request.closed_months)
        rules = {
            "begins and ends on working days": days and (days[0], days[-1]) == (job.due, job.end),
            "has its crew-days": len(days) == max(math.ceil(job.crew_days - 1e-9), 1),
            "keeps to its months": {day.month for day in days} <= allowed,
            "begins within the plan": found.as_of <= job.due < end,
            "ends within the plan": job.end < end or not request.crews,
            "has a crew": job.crew in (range(1, request.crews + 1) if request.crews else [None]),
        }
        broken += [
            f"{job.line} {job.kind} never {rule}" for rule, kept in rules.items() if not kept
        ]
        by_month[job.due.year, job.due.month] += 1
    for job in (*found.jobs, *found.kept):
        if job.part <= 1:  # The other crews of a shared job work beside its first.
            held[job.line].append(job)
        if job.crew:
            held[f"Crew {job.crew}"].append(job)
        spent[max((job.due - found.as_of).days, 0) // 365] += job.cost
    for who, jobs in held.items():
        pairs = itertools.pairwise(sorted(jobs, key=lambda job: job.due))
        broken += [f"{who} has two jobs on {b.due}" for a, b in pairs if b.due <= a.end]
    for year, amount in spent.items():
        if request.budgets and amount > request.budget(year) + 1e-6:
            broken.append(f"Year {year + 1} spends {amount}")
    if (
        request.jobs_per_month is not None
        and max(by_month.values(), default=0) > request.jobs_per_month
    ):
        broken.append("A month has too many jobs")
    unheld = [
        pin
        for pin in request.pinned
        if not any(pin.day == job.due for job in found.jobs if pin.holds(job))
    ]
    return broken + [f"{pin} is not kept" for pin in unheld]


def small_case(seed):
    """A fleet of four lines, its two actions, their months, and a request that crews limit."""
    random = np.random.default_rng(seed)
    lines = [(int(random.integers(10, 60)), *random.integers(3, 40, 2).tolist()) for _ in range(4)]
    months = {"Trim": (1, 2, 3, 10, 11, 12)} if random.random() < 0.4 else {}
    trim = replace(TRIM, months="Oct-Mar" if months else "", crew_days_per_km=1 if months else 2)
    crews = int(random.integers(1, 3))
    request = {
        "crews": crews,
        "days": int(random.choice([365, 365, 200])),
        "closed_months": (7, 8) if random.random() < 0.3 else (),
        "budgets": (float(random.integers(8, 25) * 1000),) if random.random() < 0.5 else (),
        "discount_rate": float(random.choice([0, 0.05, 0.2])),
    }
    return lines, (trim, replace(GUARDS, crew_days_per_km=crews)), months, request


def brute_force(jobs, request, months):
    """The greatest gain of any of these jobs in any order, each begun as soon as it can be.

    The jobs act on different failures, and gain `benefit - cost` on their own first day.
    """
    days = working_days(NEW_YEAR, NEW_YEAR + timedelta(request["days"] - 1))
    discount = [(1 + request["discount_rate"]) ** -((day - NEW_YEAR).days / 365.25) for day in days]

    def open_days(job):
        allowed = set(months.get(job.action, range(1, 13))) - set(request["closed_months"])
        return sum(1 << place for place, day in enumerate(days) if day.month in allowed)

    def best(left, money, crews, lines):
        """Each of `crews` and `lines` is a set of days, as the bits of a number."""
        found = 0.0
        for job, is_open in left:
            length = math.ceil(job.crew_days)
            rest = [other for other in left if other[0] is not job]
            for crew in set(crews) if job.cost <= money else ():
                free = starts = is_open & ~crew & ~lines.get(job.line, 0)
                for shift in range(1, length):
                    starts &= free >> shift
                if starts:
                    start = (starts & -starts).bit_length() - 1
                    taken = (1 << length) - 1 << start
                    others = list(crews)
                    others[crews.index(crew)] |= taken
                    busy = lines | {job.line: lines.get(job.line, 0) | taken}
                    later = best(rest, money - job.cost, others, busy)
                    found = max(found, (job.benefit - job.cost) * discount[start] + later)
        return found

    budget = (*request["budgets"], math.inf)[0]
    return best([(job, open_days(job)) for job in jobs], budget, [0] * request["crews"], {})


def share_of_brute_force(seed, most_jobs=6):
    """A small case's gain over the best possible. The jobs of least gain are excluded."""
    lines, actions, months, request = small_case(seed)
    workspace = fleet(lines)
    try:
        brief = [replace(action, months="", crew_days_per_km=None) for action in actions]
        paying = planned(workspace, *brief, discount_rate=request["discount_rate"]).jobs
        paying = sorted(paying, key=lambda job: job.cost - job.benefit)
        excluded = tuple(Mark(job.line_id, "", NEW_YEAR, job.action) for job in paying[most_jobs:])
        found = planned(workspace, *actions, excluded=excluded, **request)
    finally:
        workspace.close()
    assert broken_limits(found, months=months) == []
    per_km = {action.name: action.crew_days_per_km for action in actions}
    jobs = [
        replace(job, crew_days=job.length_km * per_km[job.action]) for job in paying[:most_jobs]
    ]
    return found.saving / brute_force(jobs, request, months)
