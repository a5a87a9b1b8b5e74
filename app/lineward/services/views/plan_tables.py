"""A plan's jobs as a programme and a calendar, and what it means for each line."""

from collections import defaultdict
from collections.abc import Mapping
from datetime import date, timedelta

from lineward.domain import formats
from lineward.domain.document import (
    Block,
    Table,
    Text,
)
from lineward.domain.plans import LineOutlook, Plan, PlannedJob
from lineward.planning.programme import BUDGET_DAYS

LEAST_PRICE = 0.005
"""A further unit of budget that nets less than this buys nothing worth saying."""
_WEAR = {"increasing": "wears", "decreasing": "improves", "no-evidence": "no evidence"}


RETURN_NOTE = Text(
    "Failures avoided count a job's whole effect, beyond the horizon too. Return is "
    "their cost over the job's cost. It weighs one job against leaving it out for good, and the "
    "plan's saving weighs all against waiting out the horizon, so returns do not add up to it.",
    "note",
)


LINES_NOTE = Text(
    "Must prevent: the failures that a renewal of the whole line has to prevent to pay.", "note"
)


def _ratio(job: PlannedJob) -> float | None:
    return None if job.benefit is None else job.benefit / job.cost


def programme(plan: Plan, states: Mapping[PlannedJob, str] | None = None) -> Table:
    """With the `states` of an adopted plan's jobs, it has a column for them."""
    columns = (
        "Date",
        "Line",
        "Component",
        f"Cost ({plan.currency})",
        "Failures avoided",
        "Return",
        "Pinned",
        *["State"] * bool(states),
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
            *([states.get(job, "dropped")] if states else []),
        )
        for job in plan.jobs
    ]
    return Table("Programme", columns, rows, plan.jobs, name="programme")


def _ordinal(day: int) -> str:
    ending = "th" if 10 < day < 14 else {1: "st", 2: "nd", 3: "rd"}.get(day % 10, "th")
    return f"{day}{ending}"


def years(plan: Plan) -> Table:
    """Each budget year's limit and spend, and what more budget in it would buy."""
    request, rows = plan.request, []
    for year, first in enumerate(range(0, request.days, BUDGET_DAYS)):
        costs = [j.cost for j in plan.jobs if (j.due - plan.as_of).days // BUDGET_DAYS == year]
        budget = request.budget(year)
        price = plan.budget_prices[year] if year < len(plan.budget_prices) else 0
        start = plan.as_of + timedelta(days=first)
        rows.append(
            (start, len(costs), sum(costs), budget, 1 + price if price > LEAST_PRICE else None)
        )
    columns = ("Year from", "Jobs", "Spend", "Budget", f"1 {plan.currency} more returns")
    width = len(columns) if request.budgets else 3
    title = f"By year (money in {plan.currency})"
    return Table(title, columns[:width], [row[:width] for row in rows], name="years")


def limits(plan: Plan) -> list[str]:
    request = plan.request
    given = {
        "Budget by year": "; ".join(formats.money(one, plan.currency) for one in request.budgets),
        "Jobs a month, at most": ""
        if request.jobs_per_month is None
        else str(request.jobs_per_month),
        "Months closed to work": ", ".join(f"{date(2000, m, 1):%B}" for m in request.closed_months),
        "Jobs excluded by the planner": str(len(request.excluded) or ""),
    }
    return [f"{label}: {value}." for label, value in given.items() if value]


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
                    _ordinal(job.due.day)
                )
        rows = [
            (name, *(", ".join(days.get(month, ())) for month in shown))
            for name, days in cells.items()
        ]
        if rows:
            columns = ("Work", *(f"{month:%b}" for month in shown))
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
