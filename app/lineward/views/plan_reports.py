"""A plan as a whole document, with its closing block and a sheet for each job."""

import math
from collections import defaultdict
from collections.abc import Sequence
from dataclasses import replace

from lineward.domain.plans import Plan
from lineward.support import clock
from lineward.support.document import Block, Document, Fold, PageBreak, Table, Text
from lineward.support.text.formats import count, money
from lineward.views import wording
from lineward.views.job_briefs import planned_brief
from lineward.views.job_sheets import job_sheet
from lineward.views.plan_tables import (
    LINES_NOTE,
    RETURN_NOTE,
    calendar,
    limits,
    lines_table,
    programme,
)
from lineward.views.plans import answer, comparison, detail, summary

_MOST_LINES = 60


def document(plan: Plan, blocks: Sequence[Block], title: str = "Maintenance plan") -> Document:
    """Any part of a plan, with its period and its closing block."""
    first = clock.day_number(plan.as_of)
    period = wording.period(first, first + plan.request.days)
    method = wording.METHODS[plan.request.method]
    if plan.actions:
        renewable = any(line.renewal_cost for line in plan.lines)
        method = f"{method} {wording.ACTIONS_METHOD}" if renewable else wording.ACTIONS_METHOD
    return Document(title, blocks, period, plan.data, method, [*limits(plan), *plan.assumed])


def assumptions(plan: Plan) -> list[Block]:
    """The closing block, for the screen."""
    return [
        Fold(
            "Data and assumptions",
            [
                Text(text)
                for text in (plan.data, *limits(plan), *plan.assumed, *_without_length(plan))
            ],
        )
    ]


def _without_length(plan: Plan) -> list[str]:
    return (
        [f"Lines with no length: {', '.join(plan.without_length)}."] if plan.without_length else []
    )


def calendar_report(plan: Plan, title: str) -> Document:
    return replace(document(plan, [*answer(plan), *calendar(plan)], title), landscape=True)


def listing(plan: Plan) -> list[Block]:
    """The plan for a terminal."""
    jobs: list[Block] = [programme(plan), RETURN_NOTE] if plan.jobs else []
    return [*summary(plan), *jobs, Fold("Lines", _lines(plan))]


def _lines(plan: Plan) -> list[Block]:
    """Every line of a small fleet; of a large one, only those that are renewed."""
    table = lines_table(plan, only_renewed=len(plan.lines) > _MOST_LINES)
    blocks: list[Block] = [table] if table.rows else []
    if table.rows and "Must prevent" in table.columns:
        blocks.append(LINES_NOTE)
    return [*blocks, *(Text(note, "note") for note in _without_length(plan))]


def report(plan: Plan, title: str = "Maintenance plan") -> Document:
    """One page to approve, then the programme by month, the basis, and a sheet for each job."""
    approval = Table(
        "Approval", ("Approved by", "Date", "Signature"), [("\n", "", "")], name="form"
    )
    basis = Text(" ".join([f"It rests on {plan.data}", *plan.assumed]), "note")
    blocks = [*answer(plan), *comparison(plan), basis, approval, PageBreak()]
    by_month = defaultdict(list)
    for job in plan.jobs:
        by_month[job.due.replace(day=1)].append(job)
    if plan.jobs:
        blocks += [Text("Programme by month", "heading"), RETURN_NOTE]
    for month, jobs in by_month.items():
        spend = money(math.fsum(job.cost for job in jobs), plan.currency)
        heading = f"{month:%B %Y}: {count(len(jobs), 'job')}, {spend}"
        blocks.append(replace(programme(replace(plan, jobs=tuple(jobs))), title=heading))
    blocks += [*detail(plan), *_lines(plan)]
    for index, job in enumerate(plan.jobs, 1):
        blocks += job_sheet(planned_brief(plan, job), f"Job {index} of {len(plan.jobs)}")
    if plan.jobs:
        blocks.append(PageBreak())  # The closing block stays off the last job's sheet.
    return document(plan, blocks, title)
