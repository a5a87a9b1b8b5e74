"""Saved plans side by side."""

from collections import defaultdict
from collections.abc import Sequence
from datetime import date

from lineward.domain.plans import SavedPlan
from lineward.support.document import Block, Cell, Document, Table, Text
from lineward.support.text import formats
from lineward.support.text.formats import money, number, rounded


def comparison(saved: Sequence[SavedPlan]) -> Document:
    plans = [one.plan for one in saved]
    figures: dict[str, list[Cell]] = {
        "Starts": [plan.as_of for plan in plans],
        "Horizon (days)": [plan.request.days for plan in plans],
        "Method": [plan.request.method for plan in plans],
        "Budget by year": [
            "; ".join(map(number, plan.request.budgets)) or "no limit" for plan in plans
        ],
        "Jobs": [len(plan.jobs) for plan in plans],
        "Spend": [plan.totals[0].spend for plan in plans],
        "Expected failures": [plan.totals[0].failures for plan in plans],
        "Failure cost": [rounded(plan.totals[0].failure_cost) for plan in plans],
        "Saving against doing nothing": [rounded(plan.saving) for plan in plans],
    }
    names = [one.name for one in saved]
    dates: dict[tuple[str, str], list[list[date]]] = defaultdict(lambda: [[] for _ in plans])
    for index, plan in enumerate(plans):
        for job in plan.jobs:
            dates[job.line, job.action or f"Renew {job.component or 'the line'}"][index].append(
                job.due
            )
    differing = [
        (*work, *(", ".join(map(formats.day, days)) or formats.MISSING for days in each))
        for work, each in sorted(dates.items())
        if any(days != each[0] for days in each)
    ]
    best = max(range(len(plans)), key=lambda index: plans[index].saving)
    lead = Text(
        f'"{names[best]}" saves the most: '
        f"{money(rounded(plans[best].saving), plans[best].currency)}.",
        "answer",
    )
    bases = {
        (p.as_of, p.request.days, p.request.method, p.request.beta, p.discount_rate) for p in plans
    }
    if len(bases) > 1:
        lead = Text(
            "These plans differ in period, method, discount or assumed wear, so their totals are "
            "not alike.",
            "caution",
        )
    blocks: list[Block] = [
        lead,
        Table(
            f"Totals (money in {plans[0].currency})",
            ("", *names),
            [(k, *v) for k, v in figures.items()],
            name="totals",
        ),
        Table("Jobs that differ", ("Line", "Job", *names), differing, name="differences"),
    ]
    assumed = list(dict.fromkeys(note for plan in plans for note in plan.assumed))
    return Document(
        "Plans compared", blocks, "", plans[0].data, "Each plan as it was saved.", assumed
    )
