"""A plan as a whole document, with its closing block and a sheet for each job."""

from collections import defaultdict
from collections.abc import Sequence
from dataclasses import replace

from lineward.domain import clock, formats
from lineward.domain.document import (
    Block,
    Document,
    Facts,
    Fold,
    PageBreak,
    Table,
    Text,
)
from lineward.domain.formats import count, money, number, rounded
from lineward.domain.plans import Plan, PlannedJob
from lineward.services.views import wording
from lineward.services.views.plan_tables import (
    LINES_NOTE,
    RETURN_NOTE,
    calendar,
    limits,
    lines_table,
    programme,
)
from lineward.services.views.plans import answer, summary


def _job_sheet(plan: Plan, index: int, job: PlannedJob) -> list[Block]:
    facts = [
        ("Date", formats.day(job.due) + " (pinned by the planner)" * job.pinned),
        ("Planned cost", money(job.cost, plan.currency)),
        ("Failures avoided", number(job.failures_avoided, 2)),
        ("Failure cost avoided", money(job.benefit and rounded(job.benefit), plan.currency)),
    ]
    blanks = (
        "Crew",
        "Out of service from",
        "Back in service at",
        "Actual cost",
        "Work done",
        "Signature",
    )
    form = Table(
        "To fill in on site", ("Item", "Entry"), [(item, "\n") for item in blanks], name="form"
    )
    return [
        PageBreak(),
        Text(f"Job {index} of {len(plan.jobs)}", "heading"),
        Text(f"{job.line}: renew {job.component or 'the whole line'}", "answer"),
        Facts(facts),
        form,
    ]


def document(plan: Plan, blocks: Sequence[Block], title: str = "Maintenance plan") -> Document:
    """Any part of a plan, with its period and its closing block."""
    first = clock.day_number(plan.as_of)
    period = wording.period(first, first + plan.request.days)
    method = wording.METHODS[plan.request.method]
    return Document(title, blocks, period, plan.data, method, [*limits(plan), *plan.assumed])


def assumptions(plan: Plan) -> list[Block]:
    """The closing block, for the screen."""
    return [
        Fold(
            "Data and assumptions",
            [Text(text) for text in (plan.data, *limits(plan), *plan.assumed)],
        )
    ]


def calendar_report(plan: Plan, title: str) -> Document:
    return replace(document(plan, [*answer(plan), *calendar(plan)], title), landscape=True)


def listing(plan: Plan) -> list[Block]:
    """The plan for a terminal or a screen."""
    jobs: list[Block] = [programme(plan), RETURN_NOTE] if plan.jobs else []
    return [*summary(plan), *jobs, Fold("Lines", [lines_table(plan), LINES_NOTE])]


def report(plan: Plan, title: str = "Maintenance plan") -> Document:
    """One page to approve, then the programme by month, then a sheet for each job."""
    approval = Table(
        "Approval", ("Approved by", "Date", "Signature"), [("\n", "", "")], name="form"
    )
    blocks = [*summary(plan), approval, PageBreak()]
    whole = programme(plan)
    by_month = defaultdict(list)
    for job, row in zip(plan.jobs, whole.rows, strict=True):
        by_month[job.due.replace(day=1)].append(row)
    if plan.jobs:
        blocks += [Text("Programme by month", "heading"), RETURN_NOTE]
    for month, rows in by_month.items():
        spend = money(
            sum(job.cost for job in plan.jobs if job.due.replace(day=1) == month), plan.currency
        )
        blocks.append(
            Table(f"{month:%B %Y}: {count(len(rows), 'job')}, {spend}", whole.columns, rows)
        )
    blocks += [lines_table(plan), LINES_NOTE]
    for index, job in enumerate(plan.jobs, 1):
        blocks += _job_sheet(plan, index, job)
    return document(plan, blocks, title)
