"""Gathering all that a scene needs, for the page and the command alike."""

from contextlib import suppress
from dataclasses import replace
from pathlib import Path

from lineward.analysis.fleet.snapshot import GIVEN
from lineward.domain.jobs.crew_calendar import WorkJob
from lineward.domain.plans.plan import PlanRequest
from lineward.exchange.export.geodata import save_features
from lineward.services.interruptions import log
from lineward.services.reliability.assessing import forecast_fleet
from lineward.services.work.crew_calendar import open_work
from lineward.services.workspace import Workspace, now
from lineward.support.errors import NoEstimateError, Progress
from lineward.views.maps import colouring
from lineward.views.maps.features import features
from lineward.views.maps.scene import Scene


def filled(workspace: Workspace, scene: Scene, request: PlanRequest, progress: Progress) -> Scene:
    """Add the lines that are out, the jobs and any forecast. The `request` is for a plan's jobs."""
    scene = replace(scene, out=log.still_out(workspace, now(workspace)), jobs=open_work(workspace))
    if scene.colour == colouring.PLAN:
        from lineward.services.plans import planning  # It is slow to load.

        request = planning.with_standing_marks(workspace, planning.to_year_end(workspace, request))
        jobs = planning.plan(workspace, request, progress).jobs
        return replace(scene, jobs=[WorkJob.of_planned(job, "") for job in jobs])
    return (
        _with_forecast(workspace, scene, progress) if scene.colour == colouring.FORECAST else scene
    )


def _with_forecast(workspace: Workspace, scene: Scene, progress: Progress) -> Scene:
    fleet = scene.atlas.fleet
    with suppress(NoEstimateError):
        as_of = fleet.as_of if fleet.basis == GIVEN else None
        return replace(scene, forecast=forecast_fleet(workspace, as_of, progress=progress))
    return scene


def export(workspace: Workspace, scene: Scene, path: Path, progress: Progress) -> None:
    """Write every layer as GeoJSON or KML, with the forecast among the figures."""
    whole = scene if scene.forecast else _with_forecast(workspace, scene, progress)
    save_features(path, scene.selection.titled("Lineward"), features(whole), progress)
