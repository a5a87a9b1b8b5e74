"""Planning the renewals of the fleet, or of one line, by either method."""

import math
from collections.abc import Sequence
from dataclasses import replace
from typing import Any

import numpy as np

from lineward.analysis.pooled import LineModel
from lineward.domain import formats
from lineward.domain.errors import InputError, Progress, no_progress
from lineward.domain.fields import Field, checked
from lineward.domain.plans import METHOD, PUBLISHED, STANDARD, Plan, PlanRequest
from lineward.domain.register import FAILURE_COST, RENEWAL_COST, Costs
from lineward.planning.interval import LEAST_EFFECTIVENESS
from lineward.planning.programme import BUDGET_DAYS
from lineward.services import ahead
from lineward.services.assessing import HORIZON, fleet_models
from lineward.services.cautions import plan_cautions
from lineward.services.fleet import STALE, Fleet, load_fleet
from lineward.services.jobs import open_jobs
from lineward.services.pricing import Prices, prices
from lineward.services.published_plan import published_plan
from lineward.services.standard_plan import standard_plan
from lineward.services.views.wording import data_note
from lineward.services.workspace import Workspace

_FURTHEST_START_DAYS = 7305
START_ON = Field("start_on", "Start on", kind="date", hint="After the log")
BUDGET = Field("budget", "Budget", "¤ a year", required=True)
REQUEST_FIELDS = (
    METHOD,
    HORIZON,
    Field("jobs_per_month", "Jobs a month", kind="whole", hint="No limit"),
    replace(FAILURE_COST, hint="For lines with none"),
    replace(RENEWAL_COST, hint="For lines with none"),
    Field("beta", "Assume wear, β", low=0.2, high=6, hint="From the log"),
    Field(
        "effectiveness",
        "Assume effectiveness, ρ",
        low=LEAST_EFFECTIVENESS,
        high=1,
        hint="From the log",
    ),
    Field("cycle_years", "Compare with a cycle of", "years", low=0.1, high=50, default=3.0),
)


def plan(workspace: Workspace, request: PlanRequest, progress: Progress = no_progress) -> Plan:
    """Refuses a request that cannot give a sound plan, naming the input to change."""
    request = replace(request, **checked(REQUEST_FIELDS, vars(request)))
    given = [BUDGET.checked(amount) for amount in request.budgets]
    years = range(math.ceil(request.days / BUDGET_DAYS))
    if len(given) > len(years):
        raise InputError(
            f"There are {len(given)} budgets for {formats.count(len(years), 'year')}. "
            "Lengthen the horizon, or give fewer.",
            "budget",
        )
    if set(request.closed_months) >= set(range(1, 13)):
        raise InputError("Every month is closed to work. Open at least one.", "closed_months")
    budgets = np.array([request.budget(year) if given else math.inf for year in years], float)
    fleet = _observed(workspace, request)
    models = _in_scope(fleet, fleet_models(workspace, fleet, progress), request.line_id)
    fallback = Costs(failure_cost=request.failure_cost, renewal_cost=request.renewal_cost)
    priced = {m.line: found for m in models if (found := prices(fleet, m.line, fallback))}
    without = tuple(fleet.lines[model.line].name for model in models if model.line not in priced)
    if not priced:
        lacking = (
            "repair" if fleet.costs(models[0].line, fallback).failure_cost is None else "renewal"
        )
        raise InputError(
            f"{without[0] if len(without) == 1 else 'Every line'} lacks the cost of a "
            f"{lacking}, so no plan can be made. Set costs once for all lines (Fleet > "
            "Costs), or on the command line give --failure-cost and --renewal-cost.",
            "failure_cost" if lacking == "repair" else "renewal_cost",
        )
    models = [model for model in models if model.line in priced]
    then, aged, meanwhile = fleet, models, ""
    if request.start_on and request.start_on > fleet.as_of:
        then, aged, meanwhile = ahead.on_day(fleet, models, request.start_on, open_jobs(workspace))
    result = standard_plan(then, aged, priced, replace(request, method=STANDARD), budgets, progress)
    if request.method == PUBLISHED:
        result = published_plan(then, priced, request, budgets, result, progress)
    return replace(
        result,
        without_costs=without,
        ahead=bool(meanwhile),
        data=data_note(fleet, list(priced)),
        cautions=(*result.cautions, *_cautions(fleet, models, without, result)),
        assumed=(
            *result.assumed,
            *[meanwhile] * bool(meanwhile),
            *_cost_notes(fleet, list(priced.values()), request),
        ),
    )


def _observed(workspace: Workspace, request: PlanRequest) -> Fleet:
    """A plan that starts in the past knows only what was known then."""
    fleet, start = load_fleet(workspace, request.as_of), request.start_on
    if start and request.as_of and start < request.as_of:
        raise InputError("The plan starts before the as-of date. Change one of them.", "start_on")
    if start and (start - fleet.as_of).days > _FURTHEST_START_DAYS:
        raise InputError(
            f"The plan would start over twenty years after {formats.day(fleet.last_day)}, when "
            "observation ends. Choose an earlier start.",
            "start_on",
        )
    return load_fleet(workspace, start) if start and start < fleet.as_of else fleet


def _in_scope(fleet: Fleet, models: list[LineModel], line_id: int | None) -> list[LineModel]:
    chosen = [model for model in models if line_id in (None, fleet.lines[model.line].id)]
    if not chosen:
        raise InputError(
            f"This line is retired, or has no records from before {formats.day(fleet.as_of)}. "
            "Choose another line or date.",
            "line",
        )
    return chosen


def _cautions(
    fleet: Fleet, models: Sequence[LineModel], without: Sequence[str], plan: Plan
) -> list[str]:
    found = plan_cautions(fleet, models)
    if without:
        found.append(
            f"Left out for lack of costs: {formats.count(len(without), 'line')}, such as "
            f"{without[0]}. Set costs under Fleet > Costs."
        )
    if fleet.basis == STALE:
        since = (
            "later failures and renewals are unknown"
            if plan.as_of > fleet.as_of
            else "the plan starts there"
        )
        found.append(
            f"The log ends on {formats.day(fleet.last_day)}, so {since}. "
            "Bring the log up to date before acting on these dates."
        )
    return found


def _cost_notes(fleet: Fleet, priced: Sequence[Prices], request: PlanRequest) -> list[str]:
    notes = []
    for key, what, used in (
        ("failure_cost", "repair", "repair"),
        ("renewal_cost", "renewal", "work"),
    ):
        if (given := getattr(request, key)) is not None:
            users = sum(getattr(one, used) == given for one in priced)
            notes.append(
                f"A {what} costs {formats.money(given, fleet.currency)} on "
                f"{formats.number(users)} of {formats.count(len(priced), 'line')}; any others "
                "have costs of their own."
            )
    if unpriced := sum(not one.losses[0] for one in priced):
        notes.append(
            f"Undelivered energy is not counted on {formats.count(unpriced, 'line')}, for lack of "
            "an average power or a price."
        )
    return notes


def plan_json(result: Plan) -> dict[str, Any]:
    keys = ("line", "dates", "expected_failures", "interval_days")
    planned = result.totals[0]
    return {
        "method": result.request.method,
        "as_of": result.as_of,
        "days": result.request.days,
        "total_cost": planned.total_cost,
        "wear_left": planned.carried,
        "renewal_spend": planned.spend,
        "expected_failures": planned.failures,
        "gap": result.gap,
        "lines": [{key: getattr(line, key) for key in keys} for line in result.lines],
        "jobs": [
            {"line": j.line, "component": j.component or None, "date": j.due, "cost": j.cost}
            for j in result.jobs
        ],
        "without_costs": result.without_costs,
        "cautions": result.cautions,
        "assumed": result.assumed,
    }
