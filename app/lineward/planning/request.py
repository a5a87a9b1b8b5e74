"""Checking what a planner asks for, and filling in what the database knows.

Each refusal names the input to change.
"""

from collections.abc import Sequence
from dataclasses import replace
from datetime import date

import numpy as np

from lineward.analysis.fleet.snapshot import Fleet
from lineward.analysis.model.line import LineModel
from lineward.domain.plans.budget_years import BudgetYears
from lineward.domain.plans.plan import (
    HORIZON,
    METHOD,
    PUBLISHED,
    STANDARD,
    Mark,
    PlanRequest,
)
from lineward.domain.register.lines import FAILURE_COST, RENEWAL_COST, Costs
from lineward.domain.register.settings import FINANCIAL_YEAR, WORTH_FIELDS
from lineward.domain.register.working_days import USUAL_WEEK, WORKING_DAY_FIELDS, WorkingDays
from lineward.planning.valuing.economics import LEAST_EFFECTIVENESS
from lineward.planning.valuing.pricing import Prices, prices
from lineward.support.clock import YEAR_DAYS
from lineward.support.errors import InputError
from lineward.support.fields import Field, checked
from lineward.support.text import formats
from lineward.support.text.advice import Advised, advice
from lineward.support.text.names import name_key

MOST_ACTIONS = 100
_FURTHEST_START_DAYS = 20 * YEAR_DAYS
START_ON = Field("start_on", "Start on", kind="date", hint="After the log")
BUDGET_FIELD = Field("budget", "Budget", "¤ a year", required=True)
LIMIT_FIELDS = (
    Field("crews", "Crews", kind="whole", low=1, high=500, hint="No limit"),
    Field("jobs_per_month", "Jobs a month", kind="whole", hint="No limit"),
)
"""The limits that are one number each. Planning has a box for each, and a plan prints it."""
REQUEST_FIELDS = (
    METHOD,
    HORIZON,
    *LIMIT_FIELDS,
    replace(FAILURE_COST, hint="For lines without one"),
    replace(RENEWAL_COST, hint="For lines without one"),
    Field("beta", "Assume an ageing exponent", low=0.2, high=6, hint="From the log"),
    Field(
        "effectiveness",
        "Assume a renewal's effect",
        low=LEAST_EFFECTIVENESS,
        high=1,
        hint="From the log",
    ),
    Field("cycle_years", "Compare with a cycle of", "years", low=0.1, high=50, default=3.0),
)
OVERRIDE_FIELDS = tuple(replace(spec, required=False, hint="As set") for spec in WORTH_FIELDS)


def checked_request(request: PlanRequest) -> PlanRequest:
    """Return the request with its defaults, if it is sound whatever the database holds."""
    request = replace(request, **checked((*REQUEST_FIELDS, *OVERRIDE_FIELDS), vars(request)))
    FINANCIAL_YEAR.checked(request.financial_year)
    for amount in request.budgets:
        BUDGET_FIELD.checked(amount)
    if set(request.closed_months) >= set(range(1, 13)):
        raise InputError("Every month is closed to work. Open at least one.", "closed_months")
    return request


def given_limits(request: PlanRequest) -> dict[Field, float]:
    """Return those of the `LIMIT_FIELDS` that the request sets, with their values."""
    values = ((spec, getattr(request, spec.key)) for spec in LIMIT_FIELDS)
    return {spec: value for spec, value in values if value is not None}


def require_near_start(fleet: Fleet, request: PlanRequest) -> None:
    start = request.start_on
    if start and request.as_of and start < request.as_of:
        raise InputError("The plan starts before the as-of date. Change one of them.", "start_on")
    if start and (start - fleet.as_of).days > _FURTHEST_START_DAYS:
        raise InputError(
            f"The plan would start over twenty years after {formats.day(fleet.last_day)}, when "
            "observation ends. Choose an earlier start.",
            "start_on",
        )


def yearly_budgets(request: PlanRequest, years: BudgetYears) -> np.ndarray:
    """Return the limit of each year of the plan; infinity where there is none."""
    if len(request.budgets) > years.count:
        raise InputError(
            f"There are {len(request.budgets)} budgets for {formats.count(years.count, 'year')}. "
            "Lengthen the horizon, or give fewer.",
            "budget",
        )
    budgets = np.array([request.budget(year) for year in range(years.count)], float)
    return budgets * years.budget_shares if request.budgets else np.full(years.count, np.inf)


def with_settings(fleet: Fleet, request: PlanRequest) -> PlanRequest:
    """Return the request, with the database's own actions and settings wherever it gives none.

    The published method knows no actions and no worth, so the standard plan beside it does
    without them too.
    """
    settings = fleet.register.settings
    stored = {
        spec.key: getattr(settings, spec.key) for spec in (*WORKING_DAY_FIELDS, FINANCIAL_YEAR)
    }
    if request.method == PUBLISHED:
        request = replace(request, method=STANDARD, actions=(), pinned=(), excluded=())
    else:
        stored |= {spec.key: getattr(settings, spec.key) for spec in WORTH_FIELDS}
        stored["actions"] = fleet.register.actions
    lacking = {key: value for key, value in stored.items() if getattr(request, key) is None}
    request = replace(request, **lacking)
    if request.actions and not fleet.network:  # A device has nowhere to go.
        request = replace(request, actions=tuple(one for one in request.actions if not one.device))
    return request


def budget_years(fleet: Fleet, request: PlanRequest) -> BudgetYears:
    """Return a request's years. The plan starts where observation ends, unless that is put off."""
    given = request.financial_year
    financial_year = fleet.register.settings.financial_year if given is None else given
    return BudgetYears(max(request.start_on or date.min, fleet.as_of), request.days, financial_year)


def working_days(request: PlanRequest) -> WorkingDays:
    return WorkingDays(
        request.work_week or USUAL_WEEK, request.holiday_country or "", request.days_off or ""
    )


def refusal(fleet: Fleet, mark: Mark, why: str) -> InputError:
    """Return the error for a pin that cannot be kept. `why` gives the fault, and then a remedy."""
    line = fleet.register.lines.get(mark.line_id)
    line_name = line.name if line else "a removed line"
    return InputError(
        f"The job pinned on {line_name} for {formats.day(mark.day)} {why}, or release the pin.",
        "pinned",
    )


def require_listed_actions(fleet: Fleet, request: PlanRequest) -> None:
    """Refuse too long a list of actions, and a pin on an action that is not in it."""
    if len(request.actions or ()) > MOST_ACTIONS:
        raise InputError(
            f"The list has {len(request.actions or ())} actions, and a plan weighs at most "
            f"{MOST_ACTIONS}. Remove or combine some.",
            "actions",
        )
    listed = {action.key for action in request.actions or ()}
    for mark in request.pinned:
        if mark.action and name_key(mark.action) not in listed:
            why = f'is for "{mark.action}", which is not in the list of actions. Add it'
            raise refusal(fleet, mark, why)


def priced_lines(
    fleet: Fleet, models: Sequence[LineModel], request: PlanRequest, *, has_devices: bool = False
) -> dict[int, Prices]:
    """Return the prices of the lines that have enough of them to be planned.

    If the list of actions `has_devices`, a refusal says why they could not be planned.
    """
    fallback = Costs(failure_cost=request.failure_cost, renewal_cost=request.renewal_cost)
    minute_cost, any_actions = request.customer_minute_cost, bool(request.actions)
    priced = {}
    for model in models:
        if line_prices := prices(fleet, model, fallback, minute_cost, for_actions=any_actions):
            priced[model.line] = line_prices
    if not priced:
        raise _lack_of_costs(fleet, models, fallback, has_devices=has_devices)
    return priced


def _lack_of_costs(
    fleet: Fleet, models: Sequence[LineModel], fallback: Costs, *, has_devices: bool
) -> InputError:
    who = fleet.lines[models[0].line].name if len(models) == 1 else "Every line"
    if fleet.repair_cost(models[0].line, fleet.costs(models[0].line, fallback)) is None:
        step = advice(
            window="Set it under Fleet > Costs.",
            command="Give --failure-cost, and --renewal-cost or --actions examples.",
        )
        fact = f"{who} lacks the cost of a repair, so no plan can be made."
        return InputError(Advised(fact, step, "costs"), "failure_cost")
    step = advice(
        window="Set it under Fleet > Costs, or add actions.",
        command="Give --renewal-cost, or --actions examples to plan other work.",
    )
    fact = f"{who} lacks the cost of a renewal of the whole line, so no plan can be made."
    if has_devices:
        fact += " The listed actions all fit devices, and no line has a network to put them in."
    return InputError(Advised(fact, step, "costs"), "renewal_cost")


def models_in_scope(fleet: Fleet, models: list[LineModel], line_id: int | None) -> list[LineModel]:
    chosen = [model for model in models if line_id in (None, fleet.lines[model.line].id)]
    if not chosen:
        raise InputError(
            f"This line is retired, or has no records from before {formats.day(fleet.as_of)}. "
            "Choose another line or date.",
            "line",
        )
    return chosen
