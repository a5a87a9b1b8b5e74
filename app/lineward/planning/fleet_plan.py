"""A whole plan from its inputs, by either method, with what it warns of and what it assumed."""

from collections.abc import Mapping, Sequence
from dataclasses import dataclass, replace

from lineward.analysis.fleet.provenance import data_note
from lineward.analysis.fleet.snapshot import Fleet
from lineward.analysis.wear.models import LineModel
from lineward.analysis.wear.season import FEW_DAYS
from lineward.domain.plans import PUBLISHED, OpenJob, Plan, PlanRequest
from lineward.planning import ahead, plan_notes
from lineward.planning.actions.basis import ActionBasis
from lineward.planning.pricing import Prices
from lineward.planning.published_plan import published_plan
from lineward.planning.request import yearly_budgets
from lineward.planning.sites import with_sites
from lineward.planning.standard_plan import standard_plan
from lineward.support.errors import Progress


@dataclass(frozen=True)
class PlanInputs:
    """`request` is as the planner gave it, and `settled` has the database's settings filled in.

    `models` covers every line in scope, and `priced` those that have costs, by line number.
    `basis` is None where no actions are planned.
    """

    fleet: Fleet
    request: PlanRequest
    settled: PlanRequest
    models: Sequence[LineModel]
    priced: Mapping[int, Prices]
    basis: ActionBasis | None
    open_jobs: Sequence[OpenJob]


def fleet_plan(inputs: PlanInputs, progress: Progress) -> Plan:
    """The standard plan is always made, since the published one is shown beside it."""
    request, priced, basis = inputs.request, inputs.priced, inputs.basis
    fleet = inputs.fleet
    models = [model for model in inputs.models if model.line in priced]
    assumed_until_start = []
    if request.start_on and request.start_on > fleet.as_of:
        due_before = [one for one in inputs.open_jobs if one.job.due < request.start_on]
        if basis:
            basis = basis.with_jobs_done(fleet, due_before)
        fleet, models, note = ahead.on_day(fleet, models, request.start_on, due_before)
        assumed_until_start.append(note)

    budgets = yearly_budgets(request)
    plan = standard_plan(fleet, models, priced, inputs.settled, budgets, basis, progress)
    if request.method == PUBLISHED:
        plan = published_plan(fleet, priced, request, budgets, plan, progress)
    return _with_notes(plan, inputs, assumed_until_start)


def _with_notes(plan: Plan, inputs: PlanInputs, assumed_until_start: list[str]) -> Plan:
    """The notes speak of the fleet as it was observed, not as it will stand at the start."""
    fleet, settled, priced = inputs.fleet, inputs.settled, inputs.priced
    planned = [model for model in inputs.models if model.line in priced]
    unpriced = [model for model in inputs.models if model.line not in priced]
    plan = replace(
        plan,
        request=inputs.request,
        jobs=with_sites(plan.jobs, fleet, settled.actions),
        without_costs=tuple(fleet.lines[model.line].name for model in unpriced),
        without_length=plan_notes.without_length(fleet, list(priced), settled),
        customers_served=settled.customers_served or fleet.customers_in_register(),
        too_short=2 * sum(model.group.span_days < FEW_DAYS for model in planned) > len(planned),
        ahead=bool(assumed_until_start),
        data=data_note(fleet, list(priced)),
    )
    cautions = plan_notes.cautions(fleet, planned, priced, settled, plan, inputs.basis)
    assumed = plan_notes.assumptions(fleet, list(priced.values()), settled, plan)
    return replace(
        plan,
        cautions=(*plan.cautions, *cautions),
        assumed=(*plan.assumed, *assumed_until_start, *assumed),
    )
