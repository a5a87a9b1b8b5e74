"""Assessing a line, a component or a group, and forecasting the fleet."""

from collections.abc import Hashable, Sequence
from datetime import date, timedelta

from lineward.analysis.fleet.assessment import Assessment, Scope, Subject, find_subject
from lineward.analysis.fleet.snapshot import GIVEN, Fleet
from lineward.analysis.model.backtest import HIDDEN_DAYS, Backtest, backtest
from lineward.analysis.model.fit import fit_fleet
from lineward.analysis.model.forecast import forecast
from lineward.analysis.model.kinds import Prevention
from lineward.analysis.model.line import LineModel
from lineward.domain.plans.plan import HORIZON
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
    """All the lines of a group share one fit, so choosing another of them fits nothing again."""
    fleet, scope = subject.fleet, subject.scope
    chosen = subject.group, subject.component is None, scope.first_day, scope.causes

    def fit() -> list[LineModel]:
        work = _work(workspace, fleet, progress)
        models = list(subject.fit(work, progress).values())
        return _with_jobs_under_way(workspace, fleet, models, work)

    return workspace.remembered(("fit", fleet.as_of, fleet.basis, chosen), fit)


def _work(workspace: Workspace, fleet: Fleet, progress: Progress) -> list[Prevention]:
    return [one for _, one in counted_work(workspace, fleet, (), progress) if one]


def _with_jobs_under_way(
    workspace: Workspace, fleet: Fleet, models: list[LineModel], work: Sequence[Prevention]
) -> list[LineModel]:
    """They count as done, as they do in a plan, unless the as-of date is a past one."""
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
    """The model of each line in service. By default, the `work` is that of the database's list."""
    serving = fleet.in_service()
    if not serving:
        raise NoEstimateError(
            f"No line in service has records from before {formats.day(fleet.as_of)}. Add or import "
            "lines, or choose a later date."
        )
    work = _work(workspace, fleet, progress) if work is None else work
    # Editing a price, or the effect of work that was never done, fits nothing again.
    bearing: list[Hashable] = [one.causes for one in work]
    for one in (one for one in work if len(one.treatment.work)):
        lasting = one.treatment.lasts_days, one.treatment.fades
        bearing.append((one.key, lasting, one.reduction, one.storm_reduction))
    fitted = workspace.remembered(
        ("models", fleet.as_of, fleet.basis, *bearing),
        lambda: fit_fleet(fleet.history, progress, work=work, customers=fleet.customers),
    )
    return [fitted[number] for number in serving]


def forecast_fleet(
    workspace: Workspace, as_of: date | None, days: int = 365, progress: Progress = no_progress
) -> FleetForecast:
    """The failures and customer-minutes to expect with no new work."""
    days = HORIZON.checked(days)
    fleet = load_fleet(workspace, as_of)
    work = _work(workspace, fleet, progress)
    models = _with_jobs_under_way(
        workspace, fleet, fleet_models(workspace, fleet, progress, work), work
    )
    return FleetForecast(fleet, days, models, forecast(models, fleet.history.as_of, days))


def check_forecast(
    workspace: Workspace, as_of: date | None, progress: Progress = no_progress
) -> tuple[Fleet, Backtest]:
    """Hide the last year, and forecast it from what was known before."""
    fleet = load_fleet(workspace, as_of)

    def check() -> Backtest:
        earlier = load_fleet(workspace, fleet.as_of - timedelta(days=HIDDEN_DAYS))
        models = fleet_models(workspace, earlier, progress) if earlier.in_service() else []
        return backtest(fleet.history, models)

    return fleet, workspace.remembered(("check", fleet.as_of, fleet.basis), check)
