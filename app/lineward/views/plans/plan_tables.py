"""A plan's jobs as a programme, and what it means for each line."""

from collections import Counter, defaultdict
from collections.abc import Callable, Mapping, Sequence
from dataclasses import replace
from datetime import date

from lineward.analysis.wear.candidate_models import LASTS
from lineward.analysis.wear.findings import TREND
from lineward.domain.jobs.crew_calendar import DROPPED
from lineward.domain.plans.plan import (
    LEAST_BUDGET_PRICE,
    LineOutlook,
    Plan,
    PlannedJob,
)
from lineward.domain.plans.plan_spend import money_by_year
from lineward.domain.register.settings import FINANCIAL_YEAR
from lineward.planning.request import given_limits
from lineward.support.document import LINE_HEADING, Badge, Block, Cell, Table, Text
from lineward.support.on_demand import OnDemand
from lineward.support.text import formats
from lineward.support.text.names import name_key
from lineward.views.notes.words import in_words
from lineward.views.plans import actions as action_views
from lineward.views.plans import plan_goals
from lineward.views.plans.plan_sensitivity import must_prevent
from lineward.views.work.job_words import STATE_WORDS
from lineward.views.zone_words import zones_in_brief, zones_words

_WEAR = {
    "increasing": Badge("wears", "bad"),
    "decreasing": Badge("improves", "good"),
    "no-evidence": Badge("no evidence"),
}
BREAK_EVEN = "Failures to pay for a renewal"


RETURN_NOTE = Text(
    "Worth is the cost of all the failures that a job prevents while it lasts, in money of the day "
    "of the job. No failure counts for two jobs.",
    "note",
)
LINES_NOTE = Text(
    f"{BREAK_EVEN}: how many a renewal of the whole line has to prevent to cover its cost.", "note"
)


def job_title(job: PlannedJob) -> str:
    """Name a job, such as "Trim trees, 22 km", "Trim trees in F7, 2 km" or "Renew Insulators"."""
    if not job.action:
        return f"Renew {job.component or 'the line'}"
    work = f"{job.action} (part {job.part})" if job.part else job.action
    work = f"{work} {zones_in_brief(job.zones, job.device)}" if job.zones else work
    return f"{work}, {formats.number(job.length_km, 2)} km" if job.length_km else work


def programme(plan: Plan, states: Mapping[PlannedJob, str] | None = None) -> Table:
    """Tabulate the jobs, with a column for an adopted plan's `states` if they are given."""
    jobs, unit = plan.jobs, plan.currency
    columns: dict[str, list[Cell]] = {
        "Date": [job.due for job in jobs],
        "Until": [job.end for job in jobs],
        "Crew": [job.crew for job in jobs],
        LINE_HEADING: [job.line for job in jobs],
        "Job": [job_title(job) for job in jobs],
        f"Cost ({unit})": [job.cost for job in jobs],
        f"Worth ({unit})": [job.benefit and formats.rounded(job.benefit) for job in jobs],
        "Pays back in (years)": [
            job.payback_years and max(round(job.payback_years, 1), 0.1) for job in jobs
        ],
        "State": [STATE_WORDS[states.get(job, DROPPED)] if states else "" for job in jobs],
    }
    used = {name: cells for name, cells in columns.items() if any(cells)}
    rows = list(zip(*used.values(), strict=True))
    reasons = OnDemand(_why, jobs)
    return Table(
        "Programme",
        list(used),
        rows,
        jobs,
        name="programme",
        reasons=reasons if any(reasons) else (),
    )


def _why(job: PlannedJob) -> str:
    said = ["Pinned."] if job.pinned else []
    if job.shares_outage:
        said.append("Shares an outage.")
    return " ".join([*said, in_words(job.reason)]).strip()


def programme_for_export(plan: Plan) -> Table:
    """Tabulate every figure of every job, each in its own column. New columns go last."""
    unit = plan.currency
    columns: dict[str, Callable[[PlannedJob], Cell]] = {
        "Date": lambda job: job.due,
        LINE_HEADING: lambda job: job.line,
        "Component": lambda job: job.component or "Whole line",
        f"Cost ({unit})": lambda job: job.cost,
        "Failures avoided": lambda job: job.failures_avoided,
        "Return": lambda job: None if job.benefit is None else job.benefit / job.cost,
        "Pinned": lambda job: "yes" if job.pinned else "",
        "Action": lambda job: job.kind,
        "Length (km)": lambda job: job.length_km,
        "Crew-days": lambda job: job.crew_days,
        f"Worth ({unit})": lambda job: job.benefit,
        "Customer-minutes avoided": lambda job: job.customer_minutes_avoided,
        "Pays back in (years)": lambda job: job.payback_years,
        "Why": lambda job: in_words(job.reason).fact,
        "Last day": lambda job: job.last_day,
        "Crew": lambda job: job.crew,
        "Shares an outage": lambda job: "yes" if job.shares_outage else "",
        "Zones or sites": lambda job: zones_words(job.zones, job.device, len(job.zones)),
    }
    rows = OnDemand(lambda job: [cell(job) for cell in columns.values()], plan.jobs)
    return Table("Programme", list(columns), rows)


def by_kind(plan: Plan) -> Table:
    """Return the jobs summed by action, the dearest first."""
    kinds = defaultdict(list)
    for job in plan.jobs:
        kinds[job.kind].append(job)

    def total(jobs: list[PlannedJob], key: str) -> float | None:
        return sum(getattr(job, key) or 0 for job in jobs) or None

    rows = [
        (
            kind,
            len(jobs),
            total(jobs, "length_km"),
            total(jobs, "crew_days"),
            total(jobs, "cost"),
            (failures := total(jobs, "failures_avoided")) and round(failures, 1),
            (worth := total(jobs, "benefit")) and formats.rounded(worth),
        )
        for kind, jobs in sorted(kinds.items(), key=lambda pair: -(total(pair[1], "cost") or 0))
    ]
    columns = (
        "Work",
        "Jobs",
        "Length (km)",
        "Crew-days",
        "Spend",
        "Failures saved in all",
        "Worth",
    )
    return _without_blanks(f"The work (money in {plan.currency})", columns, rows, "kinds")


def _without_blanks(
    title: str, columns: Sequence[str], rows: Sequence[Sequence[Cell]], name: str
) -> Table:
    cells = {heading: [row[index] for row in rows] for index, heading in enumerate(columns)}
    return Table.of_columns(title, cells, name=name)


def actions_used(plan: Plan) -> list[Block]:
    """Return each action's figures, and whether the plan took the assumed one or moved it."""
    resting = set(map(name_key, plan.request.resting))
    rows = [
        (
            one.action.name + (" (left out)" if one.action.key in resting else ""),
            action_views.acts_on(one.action),
            action_views.prevents(one.action, formats.rounded(one.reduction, 2)),
            must_prevent(plan, place),
            action_views.lasting(one.action),
            action_views.price(one.action),
        )
        for place, one in enumerate(plan.actions)
    ]
    columns = (
        "Action",
        "Acts on",
        "Prevents",
        "Break-even",
        "Lasts",
        f"Price ({plan.currency})",
    )
    sources = [
        "What it saves is worked out from the network."
        if one.action.device
        else f"The share that it prevents is {action_views.source(one)}."
        for one in plan.actions
    ]
    return [
        replace(_without_blanks("The actions weighed", columns, rows, "actions"), reasons=sources)
    ]


def years(plan: Plan) -> Table:
    """Return each budget year's limit and spend, and what more budget in it would buy."""
    by_year = money_by_year(plan)
    prices = (*plan.budget_prices, *[0] * len(by_year))[: len(by_year)]
    is_taken = plan.financial_year or any(year.committed for year in by_year)
    columns: dict[str, list[Cell]] = {
        "Year from": [year.first_day for year in by_year],
        "Budget": [year.budget for year in by_year],
        "Spent": [year.spent if plan.financial_year else None for year in by_year],
        "Committed": [year.committed if is_taken else None for year in by_year],
        "Jobs": [year.jobs for year in by_year],
        "Spend": [year.planned for year in by_year],
        "Left": [year.left and round(year.left) for year in by_year],
        f"Saved by more budget (per {plan.currency})": [
            1 + price if price > LEAST_BUDGET_PRICE and not plan.too_short else None
            for price in prices
        ],
    }
    return Table.of_columns(f"By year (money in {plan.currency})", columns, name="years")


def limits(plan: Plan) -> list[str]:
    request = plan.request
    given = {
        "Budget by year": "; ".join(formats.money(one, plan.currency) for one in request.budgets),
        "Target": plan_goals.target_text(request.target) if request.target else "",
        "Districts' floors a year": plan_goals.amounts_text(request.district_floors, plan.currency),
        "Districts' caps a year": plan_goals.amounts_text(request.district_caps, plan.currency),
        "Work required on": ", ".join(plan.worst.lines if plan.worst else ()),
        FINANCIAL_YEAR.label: plan.financial_year and formats.month_day(plan.financial_year),
        **{spec.label: formats.number(value) for spec, value in given_limits(request).items()},
        "Working days": str(plan.calendar or ""),
        "Months closed to work": ", ".join(f"{date(2000, m, 1):%B}" for m in request.closed_months),
        "Jobs excluded by the planner": str(len(request.excluded) or ""),
    }
    return [f"{label}: {value}." for label, value in given.items() if value]


def _wear(line: LineOutlook) -> str:
    if line.curve == TREND:
        way = "rising" if line.wear == "increasing" else "falling"
        return Badge(f"{way}, cause unknown", "doubt")
    return _WEAR[line.wear]


def _interval(plan: Plan, line: LineOutlook) -> str:
    if line.interval_days:
        return formats.span(line.interval_days)
    if line.renewal_cost is None:
        return "no cost given"
    if line.curve == LASTS:
        return "once only"
    if line.curve == TREND:
        return "cannot tell"
    return "does not pay" if line.tested or plan.request.beta else "cannot tell"


def lines_table(plan: Plan, *, only_renewed: bool = False) -> Table:
    jobs = Counter(job.line_id for job in plan.jobs)
    lines = [line for line in plan.lines if line.dates or not only_renewed]
    columns: dict[str, list[Cell]] = {
        LINE_HEADING: [line.line for line in lines],
        "Jobs": [jobs[line.line_id] for line in lines],
    }
    if not plan.too_short:
        columns["Failures with the plan"] = [line.expected_failures for line in lines]
        columns["Failures with no work"] = [line.idle_failures for line in lines]
    if any(line.renewal_cost for line in lines):
        columns["Wear"] = [_wear(line) for line in lines]
        columns["Best interval"] = [_interval(plan, line) for line in lines]
        columns[BREAK_EVEN] = [line.must_prevent for line in lines]
    title = "The lines that are renewed" if only_renewed else "Each line"
    rows = list(zip(*columns.values(), strict=True))
    return Table(title, list(columns), rows, [line.line_id for line in lines], name="lines")
