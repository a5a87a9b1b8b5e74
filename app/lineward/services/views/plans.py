"""A plan: its summary, its programme, its calendar, and a sheet for each job."""

from collections import defaultdict
from collections.abc import Sequence
from dataclasses import replace
from datetime import date, timedelta

from lineward.domain import clock, formats
from lineward.domain.document import (
    Block,
    Cell,
    Chart,
    Document,
    Facts,
    Fold,
    PageBreak,
    Series,
    Table,
    Text,
)
from lineward.domain.formats import count, money, number
from lineward.domain.plans import PUBLISHED, Plan, PlannedJob, SavedPlan
from lineward.services.views import wording

_WEAR = {"increasing": "wears", "decreasing": "improves", "no-evidence": "no evidence"}


def _rounded(amount: float) -> float:
    """An estimate, without digits that it does not have."""
    return float(f"{amount:.3g}")


def answer(plan: Plan) -> list[Block]:
    planned, idle = plan.totals[:2]
    unit, over = (
        plan.currency,
        f"in {formats.span(plan.request.days)} from {formats.day(plan.as_of)}",
    )
    assumed = plan.request.beta is not None or plan.request.effectiveness is not None
    if plan.jobs:
        text = (
            f"Do {count(len(plan.jobs), 'renewal')} {over}, for "
            f"{money(planned.spend, unit)}. Expect {count(planned.failures, 'failure')} "
            f"instead of {number(idle.failures)}."
        )
    else:
        text = (
            f"Renew nothing {over}: {_why_nothing(plan)} Expect {count(idle.failures, 'failure')}."
        )
    blocks: list[Block] = [Text("Under your assumptions: " * assumed + text, "answer", "plan")]
    if plan.request.method == PUBLISHED:
        other = plan.totals[2]
        beside = (
            f"{count(other.renewals, 'renewal')}, at a total cost of "
            f"{money(_rounded(other.total_cost), unit)}"
        )
        blocks.append(
            Text(
                f"{wording.PUBLISHED_CAUTION} The standard method plans {beside}.",
                "caution",
                "published",
            )
        )
    elif plan.jobs:
        verb = "saves" if plan.saving >= 0 else "loses"
        text = (
            "The plan avoids "
            f"{money(_rounded(idle.failure_cost - planned.failure_cost), unit)} of failure "
            "costs in that time, and leaves less wear, worth "
            f"{money(_rounded(-planned.carried), unit)} later. "
            f"After its own cost it {verb} {money(_rounded(abs(plan.saving)), unit)} against "
            "doing nothing"
        )
        if plan.saving_range:
            low, high = (number(_rounded(value)) for value in plan.saving_range)
            text += f" (a saving of {low} to {high}, given the doubt about wear)"
        blocks.append(Text(text + ".", name="saving"))
    return blocks + [Text(caution, "caution", "caution") for caution in plan.cautions]


def _why_nothing(plan: Plan) -> str:
    if any(line.interval_days for line in plan.lines):
        request = plan.request
        limited = (
            request.budgets
            or request.jobs_per_month is not None
            or request.excluded
            or request.closed_months
        )
        return (
            "no renewal falls due"
            + " within the limits given." * bool(limited)
            + "." * (not limited)
        )
    if (
        plan.request.method == PUBLISHED
        or plan.request.beta
        or any(n.wear == "increasing" for n in plan.lines)
    ):
        return "renewing does not pay."
    if not any(line.tested for line in plan.lines):
        return "the log cannot yet show whether there is wear."
    return "the log shows no wear, so renewing does not pay."


def summary(plan: Plan) -> list[Block]:
    unit = plan.currency
    rows: list[tuple[Cell, ...]] = [
        (
            one.name,
            one.renewals,
            one.spend,
            one.failures,
            "" if one.low is None else f"{number(one.low)}–{number(one.high)}",
            _rounded(one.failure_cost),
            _rounded(one.carried),
            _rounded(one.total_cost + one.carried),
        )
        for one in plan.totals
    ]
    columns = (
        "",
        "Jobs",
        "Spend",
        "Failures",
        "90% interval",
        "Failure cost",
        "Wear left",
        "In all",
    )
    blocks = [
        *answer(plan),
        Table(f"Against other courses (money in {unit})", columns, rows, name="totals"),
    ]
    notes = ["Wear left is what the lines' age at the end will cost later, against doing nothing."]
    if plan.jobs and plan.gap < 0.5:
        notes.append(
            "No better programme exists."
            if plan.exhaustive
            else "The search found no room to improve."
        )
    elif plan.jobs:
        sure = "at most" if plan.exhaustive else "about"
        notes.append(
            f"The best possible programme would save {sure} {money(_rounded(plan.gap), unit)} more."
        )
    notes += [
        f"In year {year}, each further 1 {unit} of budget would return {number(1 + price)} {unit}."
        for year, price in enumerate(plan.budget_prices, 1)
        if price > 0.005
    ] or ["More budget would buy nothing."] * bool(plan.request.budgets and plan.budget_prices)
    blocks.append(Text(" ".join(notes), "note", "optimum"))
    return blocks + (_spend_chart(plan) if plan.jobs else _without_wear(plan))


def _months(plan: Plan) -> list[date]:
    days = (plan.as_of + timedelta(days=day) for day in range(plan.request.days))
    return sorted({day.replace(day=1) for day in days})


def _spend_chart(plan: Plan) -> list[Block]:
    spend = dict.fromkeys(_months(plan), 0.0)
    for job in plan.jobs:
        spend[job.due.replace(day=1)] += job.cost
    bars = Series(
        "Renewals", [clock.day_number(month) + 14 for month in spend], list(spend.values()), "bars"
    )
    return [Chart("Spend by month", "Date", f"Spend ({plan.currency})", [bars], dates=True)]


def _without_wear(plan: Plan) -> list[Block]:
    """What a planner can still do when no renewal is due."""
    if any(line.interval_days for line in plan.lines):
        return []
    worst = sorted(plan.lines, key=lambda line: -line.idle_failures * line.failure_cost)[:10]
    years = plan.request.days / 365
    rows = [
        (
            line.line,
            line.idle_failures / years,
            _rounded(line.idle_failures * line.failure_cost / years),
            line.renewal_cost / line.failure_cost if line.failure_cost else None,
        )
        for line in worst
    ]
    columns = (
        "Line",
        "Failures a year",
        f"Cost a year ({plan.currency})",
        "Failures a renewal must prevent",
    )
    advice = (
        "What to do instead: work on the causes of failure on the costliest lines; mark past "
        "renewals and import more years, so that wear can show; or assume a wear β, such as 1.5, "
        "to see the plan that would follow."
    )
    keys = [line.line_id for line in worst]
    return [
        Text(advice, name="instead"),
        Table("The costliest lines", columns, rows, keys, name="worst"),
    ]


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


RETURN_NOTE = Text(
    "Failures avoided count a job's whole effect, beyond the horizon too. Return is "
    "their cost over the job's cost.",
    "note",
)


def calendar(plan: Plan) -> list[Block]:
    """A grid for each year: a row for each line with work, and the day of each job in its month."""
    blocks: list[Block] = []
    months = _months(plan)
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


def lines_table(plan: Plan) -> Table:
    columns = ("Line", "Wear", "Jobs", "Failures", "If idle", "Best interval", "Must prevent")
    rows = [
        (
            line.line,
            _WEAR[line.wear],
            len(line.dates),
            line.expected_failures,
            line.idle_failures,
            formats.span(line.interval_days)
            if line.interval_days
            else "does not pay"
            if line.tested or plan.request.beta
            else "cannot tell",
            line.renewal_cost / line.failure_cost if line.failure_cost else None,
        )
        for line in plan.lines
    ]
    return Table("Each line", columns, rows, [line.line_id for line in plan.lines], name="lines")


LINES_NOTE = Text(
    "Must prevent: the failures that a renewal of the whole line has to prevent to pay.", "note"
)


def _job_sheet(plan: Plan, index: int, job: PlannedJob) -> list[Block]:
    facts = [
        ("Date", formats.day(job.due) + " (pinned by the planner)" * job.pinned),
        ("Planned cost", money(job.cost, plan.currency)),
        ("Failures avoided", number(job.failures_avoided, 2)),
        ("Failure cost avoided", money(job.benefit and _rounded(job.benefit), plan.currency)),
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


def _limits(plan: Plan) -> list[str]:
    request = plan.request
    given = {
        "Budget by year": "; ".join(money(amount, plan.currency) for amount in request.budgets),
        "Jobs a month, at most": ""
        if request.jobs_per_month is None
        else str(request.jobs_per_month),
        "Months closed to work": ", ".join(f"{date(2000, m, 1):%B}" for m in request.closed_months),
        "Jobs excluded by the planner": str(len(request.excluded) or ""),
    }
    return [f"{label}: {value}." for label, value in given.items() if value]


def document(plan: Plan, blocks: Sequence[Block], title: str = "Maintenance plan") -> Document:
    """Any part of a plan, with its period and its closing block."""
    first = clock.day_number(plan.as_of)
    period = wording.period(first, first + plan.request.days)
    method = wording.METHODS[plan.request.method]
    return Document(title, blocks, period, plan.data, method, [*_limits(plan), *plan.assumed])


def assumptions(plan: Plan) -> list[Block]:
    """The closing block, for the screen."""
    return [
        Fold(
            "Data and assumptions",
            [Text(text) for text in (plan.data, *_limits(plan), *plan.assumed)],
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
        "Failure cost": [_rounded(plan.totals[0].failure_cost) for plan in plans],
        "Saving against doing nothing": [_rounded(plan.saving) for plan in plans],
    }
    names = [one.name for one in saved]
    dates: dict[tuple[str, str], list[list[date]]] = defaultdict(lambda: [[] for _ in plans])
    for index, plan in enumerate(plans):
        for job in plan.jobs:
            dates[job.line, job.component or "Whole line"][index].append(job.due)
    differing = [
        (*work, *(", ".join(map(formats.day, days)) or formats.MISSING for days in each))
        for work, each in sorted(dates.items())
        if any(days != each[0] for days in each)
    ]
    best = max(range(len(plans)), key=lambda index: plans[index].saving)
    lead = Text(
        f'"{names[best]}" saves the most: '
        f"{money(_rounded(plans[best].saving), plans[best].currency)}.",
        "answer",
    )
    if (
        len(
            {
                (plan.as_of, plan.request.days, plan.request.method, plan.request.beta)
                for plan in plans
            }
        )
        > 1
    ):
        lead = Text(
            "These plans differ in period, method or assumed wear, so their totals are not alike.",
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
        Table("Jobs that differ", ("Line", "Component", *names), differing, name="differences"),
    ]
    assumed = list(dict.fromkeys(note for plan in plans for note in plan.assumed))
    return Document(
        "Plans compared", blocks, "", plans[0].data, "Each plan as it was saved.", assumed
    )
