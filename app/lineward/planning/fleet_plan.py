"""A whole plan from its inputs, by either method, with what it warns of and what it assumed."""

from collections.abc import Mapping, Sequence
from dataclasses import dataclass, replace
from datetime import date
from statistics import fmean
from typing import NamedTuple

from lineward.analysis.fleet.provenance import data_notes
from lineward.analysis.fleet.served import mean_served
from lineward.analysis.fleet.snapshot import Fleet
from lineward.analysis.model.kinds import Prevention
from lineward.analysis.model.line import LineModel, is_too_short
from lineward.analysis.model.years import beside_record
from lineward.domain.jobs.crew_calendar import WorkJob
from lineward.domain.notes.codes import Assumption
from lineward.domain.notes.note import Note
from lineward.domain.plans.plan import PUBLISHED, Mark, Plan, PlannedJob, PlanRequest
from lineward.domain.plans.spent import Spent
from lineward.planning import ahead
from lineward.planning.budget_curve import BudgetCurve, curve_of
from lineward.planning.candidates.marks import unmodelled_pins
from lineward.planning.explaining import ExplainedPlan
from lineward.planning.notes import budget_notes, plan_notes
from lineward.planning.planned_jobs import site_of
from lineward.planning.published.published_plan import published_plan
from lineward.planning.request import budget_years, yearly_budgets
from lineward.planning.solution import solve
from lineward.planning.standard_plan import standard_plan
from lineward.planning.standing_work import StandingWork
from lineward.planning.valuing.basis import ActionBasis
from lineward.planning.valuing.planned_fleet import PlannedFleet
from lineward.planning.valuing.pricing import Prices
from lineward.support import clock
from lineward.support.errors import Progress


@dataclass(frozen=True)
class PlanInputs:
    """`request` is as the planner gave it, and `settled` has the database's settings filled in.

    `models` covers every line in scope, and `priced` those that have costs, by line number.
    `work` is what the model counts of each action.
    `basis` is None where no actions are planned. `pins` are those of the `open_jobs`, by job id.
    `spent` is what has gone from the budget year in which the plan starts.
    """

    fleet: Fleet
    request: PlanRequest
    settled: PlanRequest
    models: Sequence[LineModel]
    work: Sequence[Prevention]
    priced: Mapping[int, Prices]
    basis: ActionBasis | None
    open_jobs: Sequence[WorkJob]
    pins: Mapping[int, Mark]
    today: date
    spent: Spent


class _AtStart(NamedTuple):
    """The fleet as it will stand on the plan's first day, and what that assumes."""

    planned: PlannedFleet
    request: PlanRequest
    standing: StandingWork
    assumed: list[Note]
    cautions: list[Note]


def _at_start(inputs: PlanInputs) -> _AtStart:
    request, fleet, basis = inputs.request, inputs.fleet, inputs.basis
    models = list(inputs.models)
    years = budget_years(fleet, request)
    start, is_ahead = years.first, years.first > fleet.as_of
    spent = inputs.spent if years.financial_year else Spent()
    # Late jobs would take the running financial year's money, so they have to earn it again.
    counts_on = is_ahead and not (years.financial_year and start <= inputs.today)
    standing = StandingWork(inputs.open_jobs, inputs.pins, inputs.today, years, counts_on, spent)
    done = standing.counted_done()
    assumed = []
    if basis and done:
        basis = basis.with_jobs_done(fleet, done)
    if is_ahead or done:
        fleet, models, note = ahead.on_day(fleet, models, inputs.work, start, done)
        assumed = [note] if is_ahead else []

    settled, first_day = inputs.settled, clock.day_number(start)
    served = mean_served(inputs.fleet, None, first_day, first_day + settled.days)
    settled = replace(settled, customers_served=settled.customers_served or served)
    costed = [model for model in models if model.line in inputs.priced]
    unmodelled = unmodelled_pins(fleet, costed, settled.pinned)
    unused = unmodelled.keys() | standing.spare_pins()
    pinned = tuple(pin for pin in settled.pinned if pin not in unused)
    settled = replace(settled, pinned=pinned, excluded=settled.excluded + standing.exclusions())
    planned = PlannedFleet(fleet, models, inputs.priced, settled, basis or ActionBasis.of([], 0))
    return _AtStart(
        planned, settled, standing, assumed, [*standing.cautions(), *unmodelled.values()]
    )


def fleet_plan(inputs: PlanInputs, progress: Progress) -> ExplainedPlan:
    """The standard plan is always made, since the published one is shown beside it."""
    request, start = inputs.request, _at_start(inputs)
    solution = solve(start.planned, start.request, start.standing, progress)
    plan, baseline, planned = standard_plan(solution, progress)
    years = replace(beside_record(inputs.fleet.history, inputs.models, baseline), planned=planned)
    plan = replace(plan, cautions=(*plan.cautions, *start.cautions), years=years)
    if request.method == PUBLISHED:
        budgets = yearly_budgets(request, plan.budget_years)
        if plan.financial_year:
            budgets = (budgets - solution.kept.money).clip(0)
        plan = published_plan(start.planned.fleet, inputs.priced, request, budgets, plan, progress)
        jobs = (replace(job, site=site_of(start.planned, job.line_id)) for job in plan.jobs)
        plan = replace(plan, jobs=tuple(jobs))
    if plan.financial_year:
        plan = replace(plan, charges=tuple(solution.kept.charges), usual_years=_usual_years(plan))
    served, is_ahead = start.request.customers_served, start.standing.is_ahead
    plan = replace(plan, customers_served=served, ahead=is_ahead)
    plan = _with_notes(plan, inputs, start.assumed)
    return ExplainedPlan(plan, None if request.method == PUBLISHED else solution)


def _usual_years(plan: Plan) -> tuple[float, ...]:
    """Return the horizon's failures and customer-minutes with no work, over a whole year's."""
    if plan.years is None:
        return ()
    found = []
    minutes = (plan.baseline.customer_minutes or 0) + plan.uncosted_minutes
    for by_minutes, total in enumerate((plan.baseline.failures + plan.uncosted_failures, minutes)):
        yearly = fmean(year.total(bool(by_minutes)) for year in plan.years.baseline)
        found.append(total / yearly if total and yearly else plan.span_years())
    return tuple(found)


def budget_curve(inputs: PlanInputs, progress: Progress) -> BudgetCurve:
    """Return what the standard plan comes to with each of a few budgets, the same in every year."""
    start = _at_start(inputs)
    return curve_of(start.planned, start.request, start.standing, progress)


def _with_notes(plan: Plan, inputs: PlanInputs, assumed_until_start: list[Note]) -> Plan:
    """The notes speak of the fleet as it was observed, not as it will stand at the start."""
    fleet, settled, priced = inputs.fleet, inputs.settled, inputs.priced
    planned = [model for model in inputs.models if model.line in priced]
    unpriced = [model for model in inputs.models if model.line not in priced]
    plan = replace(
        plan,
        request=inputs.request,
        without_costs=tuple(fleet.lines[model.line].name for model in unpriced),
        without_length=plan_notes.without_length(fleet, planned, settled),
        too_short=is_too_short(planned),
        data=data_notes(fleet, list(priced)),
    )
    if plan.too_short:
        plan = replace(plan, jobs=tuple(_without_estimates(job) for job in plan.jobs))
    cautions = plan_notes.cautions(fleet, planned, priced, settled, plan, inputs.basis)
    cautions += budget_notes.cautions(plan, inputs.spent, fleet, inputs.today)
    assumed = plan_notes.assumptions(fleet, list(priced.values()), settled, plan)
    if on_own_rates := sum(model.has_own_rates for model in planned):
        assumed.append(Note(Assumption.OWN_RATES, lines=on_own_rates))
    assumed += budget_notes.assumptions(plan, inputs.spent)
    return replace(
        plan,
        cautions=(*plan.cautions, *cautions),
        assumed=(*plan.assumed, *assumed_until_start, *assumed),
    )


def _without_estimates(job: PlannedJob) -> PlannedJob:
    return replace(
        job, failures_avoided=None, benefit=None, customer_minutes_avoided=None, payback_years=None
    )
