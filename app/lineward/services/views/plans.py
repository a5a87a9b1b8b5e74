"""What a plan comes to: its answer, and its totals beside other courses."""

from lineward.domain import clock, formats
from lineward.domain.document import (
    Block,
    Cell,
    Chart,
    Series,
    Table,
    Text,
)
from lineward.domain.formats import count, money, number, rounded
from lineward.domain.plans import PUBLISHED, Plan
from lineward.planning.programme import BUDGET_DAYS
from lineward.services.views import plan_tables, wording


def answer(plan: Plan) -> list[Block]:
    planned, idle = plan.totals[:2]
    unit, (years, rest) = plan.currency, divmod(plan.request.days, BUDGET_DAYS)
    span = count(years, "year") if years > 1 and not rest else formats.span(plan.request.days)
    over = f"in {span} from {formats.day(plan.as_of)}"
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
            f"{money(rounded(other.total_cost), unit)}"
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
            f"{money(rounded(idle.failure_cost - planned.failure_cost), unit)} of failure "
            "costs in that time, and leaves less wear, worth "
            f"{money(rounded(-planned.carried), unit)} later. "
            f"After its own cost it {verb} {money(rounded(abs(plan.saving)), unit)} against "
            "doing nothing"
        )
        if plan.saving_range:
            low, high = (number(rounded(value)) for value in plan.saving_range)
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
        return f"no renewal falls due{' within the limits given' if limited else ''}."
    if (
        plan.request.method == PUBLISHED
        or plan.request.beta
        or any(n.wear == "increasing" for n in plan.lines)
    ):
        return "renewing does not pay."
    if not any(line.tested for line in plan.lines):
        return "the log cannot yet show whether there is wear."
    return "the log shows no wear, so no renewal can be shown to pay."


def summary(plan: Plan) -> list[Block]:
    unit = plan.currency
    rows: list[tuple[Cell, ...]] = [
        (
            one.name,
            one.renewals,
            one.spend,
            one.failures,
            "" if one.low is None else f"{number(one.low)}–{number(one.high)}",
            rounded(one.failure_cost),
            rounded(one.carried),
            rounded(one.total_cost + one.carried),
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
    notes = plan_tables.limits(plan)
    if notes and plan.request.method != PUBLISHED:
        notes.append("The fixed cycle is not held to these limits.")
    notes.append(
        "Wear left is what the lines' age at the end will cost later, against doing nothing."
    )
    if plan.jobs and plan.gap < 0.5:
        notes.append(
            "No better programme exists."
            if plan.exhaustive
            else "The search found no room to improve."
        )
    elif plan.jobs:
        sure = "at most" if plan.exhaustive else "about"
        notes.append(
            f"The best possible programme would save {sure} {money(rounded(plan.gap), unit)} more."
        )
    by_year = plan.request.days > BUDGET_DAYS and bool(plan.jobs or plan.request.budgets)
    price = max(plan.budget_prices, default=None) if plan.request.budgets else None
    if price is not None and price <= plan_tables.LEAST_PRICE:
        notes.append("More budget would buy nothing.")
    elif price and not by_year:
        notes.append(f"Each further 1 {unit} of budget would return {number(1 + price)} {unit}.")
    blocks += [Text(" ".join(notes), "note", "optimum"), *[plan_tables.years(plan)] * by_year]
    return blocks + (_spend_chart(plan) if plan.jobs else _without_wear(plan))


def _spend_chart(plan: Plan) -> list[Block]:
    spend = dict.fromkeys(plan.months, 0.0)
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
            rounded(line.idle_failures * line.failure_cost / years),
            line.must_prevent,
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
        "renewals and import more years, so that wear can show; or assume a wear β, "
        f"{'' if plan.unseen_beta else 'such as 1.5, '}to see the plan that would follow."
    )
    if plan.unseen_beta:
        advice += (
            f" Wear can go unseen: this log leaves room for β up to {number(plan.unseen_beta)}."
        )
    keys = [line.line_id for line in worst]
    return [
        Text(advice, name="instead"),
        Table("The costliest lines", columns, rows, keys, name="worst"),
    ]
