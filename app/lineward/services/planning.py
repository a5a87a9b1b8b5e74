"""Planning the work on the fleet, or on one line, by either method."""

import math
from collections.abc import Sequence
from dataclasses import replace
from typing import Any

import numpy as np

from lineward.analysis.pooled import LineModel
from lineward.domain import formats
from lineward.domain.advice import advice
from lineward.domain.errors import InputError, Progress, no_progress
from lineward.domain.fields import Field, checked
from lineward.domain.names import name_key
from lineward.domain.plans import METHOD, PUBLISHED, STANDARD, Plan, PlannedJob, PlanRequest, Totals
from lineward.domain.register import FAILURE_COST, RENEWAL_COST, Costs
from lineward.domain.settings import WORTH_FIELDS
from lineward.planning.interval import LEAST_EFFECTIVENESS
from lineward.planning.programme import BUDGET_DAYS
from lineward.services import ahead
from lineward.services.action_basis import action_basis
from lineward.services.assessing import HORIZON, fleet_models
from lineward.services.fleet import Fleet, load_fleet
from lineward.services.jobs import open_jobs
from lineward.services.marks import Marks
from lineward.services.pricing import Prices, prices
from lineward.services.published_plan import published_plan
from lineward.services.standard_plan import standard_plan
from lineward.services.views import plan_notes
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
OVERRIDE_FIELDS = tuple(replace(spec, required=False, hint="As set") for spec in WORTH_FIELDS)


def plan(workspace: Workspace, request: PlanRequest, progress: Progress = no_progress) -> Plan:
    """Refuses a request that cannot give a sound plan, naming the input to change."""
    request = replace(request, **checked((*REQUEST_FIELDS, *OVERRIDE_FIELDS), vars(request)))
    budgets = _budgets(request)
    if set(request.closed_months) >= set(range(1, 13)):
        raise InputError("Every month is closed to work. Open at least one.", "closed_months")
    fleet = _observed(workspace, request)
    settled = _settled(fleet, request)
    actions = settled.actions or ()
    _require_listed(fleet, settled)
    every = _in_scope(fleet, fleet_models(workspace, fleet, progress), request.line_id)
    priced = _priced(fleet, every, settled)
    models = [model for model in every if model.line in priced]
    basis = action_basis(workspace, fleet, actions, progress) if actions else None
    then, aged, meanwhile = fleet, models, []
    if request.start_on and request.start_on > fleet.as_of:
        due = [one for one in open_jobs(workspace) if one.job.due < request.start_on]
        then, aged, note = ahead.on_day(fleet, models, request.start_on, due)
        basis, meanwhile = basis and basis.with_jobs_done(fleet, due), [note]
    result = standard_plan(then, aged, priced, settled, budgets, basis, progress)
    if request.method == PUBLISHED:
        result = published_plan(then, priced, request, budgets, result, progress)
    result = replace(
        result,
        request=request,
        without_costs=tuple(fleet.lines[m.line].name for m in every if m.line not in priced),
        without_length=plan_notes.without_length(fleet, list(priced), settled),
        customers_served=settled.customers_served or _customers_in_register(fleet),
        ahead=bool(meanwhile),
        data=data_note(fleet, list(priced)),
    )
    cautions = plan_notes.cautions(fleet, models, priced, settled, result, basis)
    assumed = plan_notes.assumptions(fleet, list(priced.values()), settled, result)
    return replace(
        result,
        cautions=(*result.cautions, *cautions),
        assumed=(*result.assumed, *meanwhile, *assumed),
    )


def _budgets(request: PlanRequest) -> np.ndarray:
    """The limit of each year of the plan; infinity where there is none."""
    given = [BUDGET.checked(amount) for amount in request.budgets]
    years = range(math.ceil(request.days / BUDGET_DAYS))
    if len(given) > len(years):
        raise InputError(
            f"There are {len(given)} budgets for {formats.count(len(years), 'year')}. "
            "Lengthen the horizon, or give fewer.",
            "budget",
        )
    return np.array([request.budget(year) if given else math.inf for year in years], float)


def _settled(fleet: Fleet, request: PlanRequest) -> PlanRequest:
    """The request, with the database's own actions and settings wherever it gives none.

    The published method knows neither, so the standard plan beside it does without them too.
    """
    if request.method == PUBLISHED:
        return replace(request, method=STANDARD, actions=(), pinned=(), excluded=())
    settings = fleet.register.settings
    own = {key: getattr(settings, key) for key in (spec.key for spec in WORTH_FIELDS)}
    own["actions"] = fleet.register.actions
    return replace(request, **{k: v for k, v in own.items() if getattr(request, k) is None})


def _require_listed(fleet: Fleet, request: PlanRequest) -> None:
    listed = {action.key for action in request.actions or ()}
    for mark in request.pinned:
        if mark.action and name_key(mark.action) not in listed:
            why = f'is for "{mark.action}", which is not in the list of actions. Add it'
            raise Marks(fleet, request, np.zeros(0)).refusal(mark, why)


def _priced(fleet: Fleet, models: Sequence[LineModel], request: PlanRequest) -> dict[int, Prices]:
    """The prices of the lines that have enough of them to be planned."""
    fallback = Costs(failure_cost=request.failure_cost, renewal_cost=request.renewal_cost)
    minute, any_actions = request.customer_minute_cost, bool(request.actions)
    priced = {
        model.line: found
        for model in models
        if (found := prices(fleet, model.line, fallback, minute, for_actions=any_actions))
    }
    if priced:
        return priced
    who = fleet.lines[models[0].line].name if len(models) == 1 else "Every line"
    if fleet.costs(models[0].line, fallback).failure_cost is None:
        step = advice(
            window="Set it under Prices, on the Planning page.",
            command="Give --failure-cost, and --renewal-cost or --actions examples.",
        )
        raise InputError(
            f"{who} lacks the cost of a repair, so no plan can be made. {step}", "failure_cost"
        )
    step = advice(
        window="Set it under Prices on the Planning page, or add actions there.",
        command="Give --renewal-cost, or --actions examples to plan other work.",
    )
    raise InputError(
        f"{who} lacks the cost of a renewal, so no plan can be made. {step}", "renewal_cost"
    )


def _customers_in_register(fleet: Fleet) -> int | None:
    """The sum, unless a line that loses customer-minutes is missing from it."""
    serving = fleet.in_service()
    unknown = np.isnan(fleet.customers[serving])
    lost = np.bincount(fleet.failures.line, fleet.failures.customer_minutes > 0, len(fleet.lines))
    return (
        None if lost[serving][unknown].any() else int(np.nansum(fleet.customers[serving])) or None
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


def plan_json(result: Plan) -> dict[str, Any]:
    keys = ("line", "dates", "expected_failures", "interval_days")
    planned = result.totals[0]
    low, high = result.saving_range or (None, None)
    return {
        "method": result.request.method,
        "as_of": result.as_of,
        "days": result.request.days,
        "total_cost": planned.total_cost,
        "wear_left": planned.carried,
        "spend": planned.spend,
        "renewal_spend": sum((job.cost for job in result.jobs if not job.action), 0.0),
        "saving": result.saving,
        "saving_low": low,
        "saving_high": high,
        "discount_rate": result.discount_rate,
        "expected_failures": planned.failures,
        "gap": result.gap,
        "lines": [{key: getattr(line, key) for key in keys} for line in result.lines],
        "jobs": [_job_json(job) for job in result.jobs],
        "courses": [_course_json(result, course) for course in result.totals],
        "actions": [
            {"action": one.action.name, "reduction": one.reduction, "source": one.source}
            | {"assumed_reduction": one.action.reduction, "measured_reduction": one.measured}
            | {"example": one.action.example}
            for one in result.actions
        ],
        "without_costs": result.without_costs,
        "without_length": result.without_length,
        "cautions": result.cautions,
        "assumed": result.assumed,
    }


def _job_json(job: PlannedJob) -> dict[str, Any]:
    same = (
        "cost",
        "benefit",
        "failures_avoided",
        "customer_minutes_avoided",
        "outage_cost",
        "payback_years",
        "share",
        "crew_days",
        "reason",
    )
    return {
        "line": job.line,
        "component": job.component or None,
        "action": job.kind,
        "date": job.due,
    } | {key: getattr(job, key) for key in same}


def _course_json(result: Plan, course: Totals) -> dict[str, Any]:
    return {
        "name": course.name,
        "jobs": course.jobs,
        "spend": course.spend,
        "expected_failures": course.failures,
        "customer_minutes": course.customer_minutes,
        "saidi_min": result.saidi_min(course),
        "saving": result.saving_of(course),
    }
