"""Planning the work on the fleet, or on one line, by either method."""

from collections.abc import Iterable, Sequence
from dataclasses import replace
from datetime import date, timedelta

from lineward.analysis.fleet.snapshot import Fleet
from lineward.domain.plans.budget_years import BUDGET_DAYS
from lineward.domain.plans.plan import (
    PUBLISHED,
    Mark,
    Plan,
    PlanRequest,
    StandingMarks,
)
from lineward.domain.plans.saved import SavedPlan
from lineward.planning import fleet_plan
from lineward.planning.budget_curve import BudgetCurve
from lineward.planning.explaining import ExplainedPlan
from lineward.planning.fleet_plan import PlanInputs
from lineward.planning.goal_inputs import checked_goals
from lineward.planning.request import (
    budget_years,
    checked_request,
    models_in_scope,
    priced_lines,
    require_listed_actions,
    require_near_start,
    with_settings,
)
from lineward.planning.valuing.basis import ActionBasis
from lineward.services import marks
from lineward.services.fleet import load_fleet
from lineward.services.plans.budgets import done_since_start, spent_already
from lineward.services.reliability.assessing import fleet_models
from lineward.services.reliability.effects import counted_work
from lineward.services.work.jobs import open_jobs
from lineward.services.workspace import Workspace, now
from lineward.store import records
from lineward.store.renames import latest_change
from lineward.support.errors import InputError, Progress, no_progress


def plan(workspace: Workspace, request: PlanRequest, progress: Progress = no_progress) -> Plan:
    """Make a plan. Refuse a request that cannot give a sound one, naming the input to change."""
    return explained_plan(workspace, request, progress).plan


def explained_plan(
    workspace: Workspace, request: PlanRequest, progress: Progress = no_progress
) -> ExplainedPlan:
    """Make a plan that can also say why each line got its jobs, or none."""
    with workspace.database.read() as connection:
        named_in = latest_change(connection)
    made = fleet_plan.fleet_plan(_inputs(workspace, request, progress), progress)
    return ExplainedPlan(replace(made.plan, named_in=named_in), made.solution)


def adopted_plan(workspace: Workspace, day: date) -> SavedPlan | None:
    """Return the adopted plan, unless it has run out by this day."""
    with workspace.database.read() as connection:
        adopted = records.load(connection, SavedPlan, adopted=True)
    return next(
        (one for one in adopted if (day - one.plan.as_of).days < one.plan.request.days), None
    )


def require_room_for_pin(
    workspace: Workspace, request: PlanRequest, pin: Mark, released: Sequence[Mark] = ()
) -> None:
    """Refuse a pin with which the request would give no plan."""
    kept = (one for one in request.pinned if one not in released)
    try:
        plan(workspace, replace(request, pinned=(*kept, pin)))
    except InputError as error:
        raise InputError(f"The job was not pinned. {error}") from error


def budget_curve(
    workspace: Workspace, request: PlanRequest, progress: Progress = no_progress
) -> BudgetCurve:
    """Return what each budget would buy. The request's own budgets have no bearing on it."""
    request = replace(request, budgets=())
    return fleet_plan.budget_curve(_inputs(workspace, request, progress), progress)


def to_year_end(workspace: Workspace, request: PlanRequest) -> PlanRequest:
    """End a horizon of whole years with a financial year, if any. The first is what is left."""
    count, rest = divmod(checked_request(request).days, BUDGET_DAYS)
    years = budget_years(_observed(workspace, request), request)
    return request if rest else replace(request, days=int(years.start_day(count)))


def with_standing_marks(workspace: Workspace, request: PlanRequest) -> PlanRequest:
    """Add to a request the database's pins and exclusions that fall on its lines and days.

    An exclusion holds for its financial year or, with none, for a year from its day. A plan as of
    a past day knows none of them, and neither does the published method.
    """
    stored = marks.standing(workspace)
    is_hindsight = request.as_of is not None and request.as_of < now(workspace).date()
    if stored == StandingMarks() or request.method == PUBLISHED or is_hindsight:
        return request
    request = checked_request(request)
    years = budget_years(_observed(workspace, request), request)
    first, since = years.first, years.first - timedelta(days=BUDGET_DAYS - 1)
    if years.financial_year:
        since = years.begins_on(0)

    def within(listed: Iterable[Mark]) -> tuple[Mark, ...]:
        in_scope = (mark for mark in listed if request.line_id in (None, mark.line_id))
        return tuple(mark for mark in in_scope if 0 <= (mark.day - first).days < request.days)

    excluded = (
        replace(mark, day=max(mark.day, first)) for mark in stored.excluded if mark.day >= since
    )
    return replace(request, pinned=within(stored.pinned), excluded=within(excluded))


def _inputs(workspace: Workspace, request: PlanRequest, progress: Progress) -> PlanInputs:
    request = checked_request(request)
    fleet = _observed(workspace, request)
    request = checked_goals(fleet.register, request)
    settled = with_settings(fleet, request)
    require_listed_actions(fleet, settled)
    counted = counted_work(fleet, settled.actions or (), progress)
    work = [one for _, one in counted if one]
    models = models_in_scope(fleet, fleet_models(workspace, fleet, progress, work), request.line_id)
    listed = fleet.register.actions if request.actions is None else request.actions
    priced = priced_lines(
        fleet, models, settled, has_devices=bool(listed) and request.method != PUBLISHED
    )
    basis = ActionBasis.of(counted, len(settled.actions)) if settled.actions else None
    today, years = now(workspace).date(), budget_years(fleet, request)
    is_hindsight = request.as_of is not None and years.first <= request.as_of < today
    waiting = [] if is_hindsight else [*open_jobs(workspace), *done_since_start(workspace, years)]
    waiting = [one for one in waiting if request.line_id in (None, one.job.line_id)]
    with workspace.database.read() as connection:
        pins = marks.pinned_jobs(connection) if waiting else {}
    spent = spent_already(workspace, request, years, fleet.last_day if request.as_of else date.max)
    return PlanInputs(
        fleet, request, settled, models, work, priced, basis, waiting, pins, today, spent
    )


def _observed(workspace: Workspace, request: PlanRequest) -> Fleet:
    """Load the fleet. A plan that starts in the past knows only what was known then."""
    fleet, start = load_fleet(workspace, request.as_of), request.start_on
    require_near_start(fleet, request)
    return load_fleet(workspace, start) if start and start < fleet.as_of else fleet
