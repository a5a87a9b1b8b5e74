"""Assessing a line, a component or a group, and forecasting the fleet."""

from datetime import date, timedelta

from lineward.analysis.fleet.assessment import Assessment, Scope, find_subject
from lineward.analysis.fleet.outlook import FleetForecast
from lineward.analysis.fleet.snapshot import Fleet
from lineward.analysis.wear.forecast import HIDDEN_DAYS, Backtest, backtest, forecast
from lineward.analysis.wear.models import LineModel
from lineward.analysis.wear.pooled import fit_fleet
from lineward.domain.plans import HORIZON
from lineward.services.effects import credited
from lineward.services.fleet import load_fleet
from lineward.services.workspace import Workspace
from lineward.support.errors import NoEstimateError, Progress, no_progress
from lineward.support.text import formats

_YEAR_AHEAD_DAYS = 365


def assess(workspace: Workspace, scope: Scope, progress: Progress = no_progress) -> Assessment:
    fleet = load_fleet(workspace, scope.as_of)
    subject = find_subject(fleet, scope)
    # All the lines of a group share one fit, so choosing another of them fits nothing again.
    by_component = subject.component is not None
    key = (
        "fit",
        subject.group,
        by_component,
        fleet.as_of,
        fleet.basis,
        scope.first_day,
        scope.causes,
    )
    fitted = workspace.remembered(key, lambda: subject.fit(progress))
    models = list(fitted.values())
    if subject.history is fleet.history and not by_component:
        models = credited(workspace, fleet, models, _YEAR_AHEAD_DAYS, progress)
    return subject.assessment(models)


def fleet_models(
    workspace: Workspace, fleet: Fleet, progress: Progress = no_progress
) -> list[LineModel]:
    """The model of each line in service."""
    serving = fleet.in_service()
    if not serving:
        raise NoEstimateError(
            f"No line in service has records from before {formats.day(fleet.as_of)}. Add or import "
            "lines, or choose a later date."
        )
    key = ("models", fleet.as_of, fleet.basis)
    fitted = workspace.remembered(key, lambda: fit_fleet(fleet.history, progress))
    return [fitted[number] for number in serving]


def forecast_fleet(
    workspace: Workspace, as_of: date | None, days: int = 365, progress: Progress = no_progress
) -> FleetForecast:
    """The failures to expect if nothing is renewed."""
    days = HORIZON.checked(days)
    fleet = load_fleet(workspace, as_of)
    models = credited(workspace, fleet, fleet_models(workspace, fleet, progress), days, progress)
    return FleetForecast(fleet, days, models, forecast(models, fleet.history.as_of, days))


def check_forecast(
    workspace: Workspace, as_of: date | None, progress: Progress = no_progress
) -> tuple[Fleet, Backtest]:
    """Hide the last year, and forecast it from what was known before."""
    fleet = load_fleet(workspace, as_of)

    def check() -> Backtest:
        earlier = load_fleet(workspace, fleet.as_of - timedelta(days=HIDDEN_DAYS))
        models = list(fit_fleet(earlier.history, progress).values())
        return backtest(fleet.history, credited(workspace, earlier, models, HIDDEN_DAYS, progress))

    return fleet, workspace.remembered(("check", fleet.as_of, fleet.basis), check)
