"""Assessing a line, a component or a group, and forecasting the fleet."""

from collections.abc import Sequence
from datetime import date, timedelta

from lineward.analysis.fleet.assessment import Assessment, Scope, Subject, find_subject, narrowed
from lineward.analysis.fleet.snapshot import GIVEN, Fleet
from lineward.analysis.fleet.zoning.models import fleet_with_zones
from lineward.analysis.model.backtest import HIDDEN_DAYS, Backtest, backtest
from lineward.analysis.model.fit import fit_fleet
from lineward.analysis.model.forecast import by_group, forecast
from lineward.analysis.model.kinds import Prevention
from lineward.analysis.model.line import LineModel
from lineward.domain.plans.plan import HORIZON
from lineward.domain.register.selection import Selection
from lineward.planning import ahead
from lineward.services.fleet import load_fleet
from lineward.services.reliability.effects import counted_work
from lineward.services.reliability.outlook import FleetForecast
from lineward.services.work.jobs import open_jobs
from lineward.services.workspace import Workspace
from lineward.support.errors import NoEstimateError, Progress, no_progress
from lineward.support.text import formats


def assess(workspace: Workspace, scope: Scope, progress: Progress = no_progress) -> Assessment:
    fleet = load_fleet(workspace, scope.as_of)
    subject = find_subject(fleet, scope)
    return subject.assessment(group_models(workspace, subject, progress))


def group_models(
    workspace: Workspace, subject: Subject, progress: Progress = no_progress
) -> list[LineModel]:
    """Return the models of a group. Its lines share one fit, so choosing another fits nothing."""
    scope, by_component = subject.scope, subject.component is not None
    return workspace.memory.of(_group_models)(
        workspace,
        subject.fleet,
        subject.group,
        scope.first_day,
        scope.causes,
        by_component=by_component,
        progress=progress,
    )


def _group_models(
    workspace: Workspace,
    fleet: Fleet,
    group: int,
    first_day: date | None,
    causes: Sequence[int] | None,
    *,
    by_component: bool,
    progress: Progress,
) -> list[LineModel]:
    work = _work(fleet, progress)
    zones_count = fleet.network or any(one.treatment.work.zones for one in work)
    if zones_count and not (first_day or causes is not None or by_component):
        fitted = workspace.memory.of(fleet_with_zones)(fleet, work, progress=progress)
        own = [model for line, model in fitted.items() if fleet.history.group[line] == group]
        return _with_jobs_under_way(workspace, fleet, own, work)
    models = fit_fleet(
        narrowed(fleet.history, first_day, causes),
        progress,
        work=work,
        customers=fleet.customers,
        only_group=group,
        by_component=by_component,
        memory=fleet.memory,
    )
    return _with_jobs_under_way(workspace, fleet, list(models.values()), work)


def _work(fleet: Fleet, progress: Progress) -> list[Prevention]:
    return [one for _, one in counted_work(fleet, (), progress) if one]


def _with_jobs_under_way(
    workspace: Workspace, fleet: Fleet, models: list[LineModel], work: Sequence[Prevention]
) -> list[LineModel]:
    """Count begun jobs as done, as a plan does, unless the as-of date is a past one."""
    if fleet.basis == GIVEN and fleet.as_of < fleet.today:
        return models
    begun = [one for one in open_jobs(workspace) if one.job.begun_on]
    return ahead.on_day(fleet, models, work, fleet.as_of, begun)[1] if begun else models


def fleet_models(
    workspace: Workspace,
    fleet: Fleet,
    progress: Progress = no_progress,
    work: Sequence[Prevention] | None = None,
) -> list[LineModel]:
    """Return the model of each line in service. The `work` defaults to the database's list."""
    serving = fleet.in_service()
    if not serving:
        raise NoEstimateError(
            f"No line in service has records from before {formats.day(fleet.as_of)}. Add or import "
            "lines, or choose a later date."
        )
    work = _work(fleet, progress) if work is None else work
    fitted = workspace.memory.of(fleet_with_zones)(fleet, work, progress=progress)
    return [fitted[number] for number in serving]


def current_models(workspace: Workspace, fleet: Fleet, progress: Progress) -> list[LineModel]:
    """Return the model of each line in service, with the jobs under way counted as done."""
    work = _work(fleet, progress)
    models = fleet_models(workspace, fleet, progress, work)
    return _with_jobs_under_way(workspace, fleet, models, work)


def forecast_fleet(
    workspace: Workspace,
    as_of: date | None,
    days: int = 365,
    progress: Progress = no_progress,
    district: str = "",
) -> FleetForecast:
    """Return the failures and customer-minutes to expect with no new work."""
    days = HORIZON.checked(days)
    fleet = load_fleet(workspace, as_of)
    selection = fleet.register.selection(district=district)
    models = current_models(workspace, fleet, progress)
    shown = _selected(fleet, models, selection)
    if not shown:
        raise NoEstimateError(
            f"{selection.name} has no line in service with records from before "
            f"{formats.day(fleet.as_of)}. Choose another district, or a later date."
        )
    # Lines that the log does not name yet are taken to lie where their like lines do.
    is_shown = fleet.selected(selection)[[model.line for model in models]]
    unlisted = sum(one.unlisted_per_day * is_shown[rows].mean() for one, rows in by_group(models))
    found = forecast(shown, fleet.history.as_of, days)
    return FleetForecast(fleet, selection, days, shown, found, float(unlisted * days))


def _selected(fleet: Fleet, models: Sequence[LineModel], selection: Selection) -> list[LineModel]:
    return [model for model in models if fleet.lines[model.line].id in selection]


def check_forecast(
    workspace: Workspace, as_of: date | None, progress: Progress = no_progress, district: str = ""
) -> tuple[Fleet, Backtest]:
    """Hide the last year, and forecast it from what was known before."""
    fleet = load_fleet(workspace, as_of)
    return fleet, workspace.memory.of(_backtest)(workspace, fleet, district, progress=progress)


def _backtest(workspace: Workspace, fleet: Fleet, district: str, progress: Progress) -> Backtest:
    selection = fleet.register.selection(district=district)
    earlier = load_fleet(workspace, fleet.as_of - timedelta(days=HIDDEN_DAYS))
    models = fleet_models(workspace, earlier, progress) if earlier.in_service() else []
    return backtest(fleet.history, _selected(fleet, models, selection))
