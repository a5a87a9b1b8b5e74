"""A plan's jobs as a programme and a calendar, and what it means for each line."""

from collections import defaultdict
from datetime import date

from lineward.domain import formats
from lineward.domain.document import (
    Block,
    Table,
    Text,
)
from lineward.domain.plans import LineOutlook, Plan, PlannedJob

_WEAR = {"increasing": "wears", "decreasing": "improves", "no-evidence": "no evidence"}


RETURN_NOTE = Text(
    "Failures avoided count a job's whole effect, beyond the horizon too. Return is "
    "their cost over the job's cost.",
    "note",
)


LINES_NOTE = Text(
    "Must prevent: the failures that a renewal of the whole line has to prevent to pay.", "note"
)


def _ratio(job: PlannedJob) -> float | None:
    return None if job.benefit is None else job.benefit / job.cost


def programme(plan: Plan) -> Table:
    columns = (
        "Date",
        "Line",
        "Component",
        f"Cost ({plan.currency})",
        "Failures avoided",
        "Return",
        "Pinned",
    )
    rows = [
        (
            job.due,
            job.line,
            job.component or "Whole line",
            job.cost,
            job.failures_avoided,
            _ratio(job),
            "yes" * job.pinned,
        )
        for job in plan.jobs
    ]
    return Table("Programme", columns, rows, plan.jobs, name="programme")


def calendar(plan: Plan) -> list[Block]:
    """A grid for each year: a row for each line with work, and the day of each job in its month."""
    blocks: list[Block] = []
    months = plan.months
    for shown in (
        [months] if len(months) <= 13 else [months[i : i + 12] for i in range(0, len(months), 12)]
    ):
        cells: dict[str, dict[date, list[str]]] = defaultdict(lambda: defaultdict(list))
        for job in plan.jobs:
            if (month := job.due.replace(day=1)) in shown:
                cells[f"{job.line}: {job.component}".removesuffix(": ")][month].append(
                    str(job.due.day)
                )
        rows = [
            (name, *("● " + ", ".join(days[month]) if month in days else "" for month in shown))
            for name, days in cells.items()
        ]
        if rows:
            columns = ("Work", *(f"{month:%b %y}" for month in shown))
            blocks.append(
                Table(f"{shown[0]:%B %Y} to {shown[-1]:%B %Y}", columns, rows, name="calendar")
            )
    return blocks or [Text("The plan has no jobs to put on a calendar.", "note")]


def _interval(plan: Plan, line: LineOutlook) -> str:
    if line.interval_days:
        return formats.span(line.interval_days)
    return "does not pay" if line.tested or plan.request.beta else "cannot tell"


def lines_table(plan: Plan) -> Table:
    columns = ("Line", "Wear", "Jobs", "Failures", "If idle", "Best interval", "Must prevent")
    rows = [
        (
            line.line,
            _WEAR[line.wear],
            len(line.dates),
            line.expected_failures,
            line.idle_failures,
            _interval(plan, line),
            line.must_prevent,
        )
        for line in plan.lines
    ]
    return Table("Each line", columns, rows, [line.line_id for line in plan.lines], name="lines")
