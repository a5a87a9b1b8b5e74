"""Maps on paper: the page's own, and the small ones of a line's report, a plan and a job sheet."""

from collections.abc import Sequence
from dataclasses import replace

import numpy as np

from lineward.analysis.fleet.mapping.atlas import Atlas
from lineward.analysis.fleet.mapping.tallies import StretchTally, point_of, sites_of
from lineward.domain.jobs.crew_calendar import WorkJob
from lineward.domain.plans.plan import Plan
from lineward.domain.register.selection import Selection
from lineward.support.diagram import LEVELS
from lineward.support.document import LINE_HEADING, Block, Cell, Document, Table, Text
from lineward.support.geo import box_of, in_degrees, position_text, sheet_km
from lineward.support.maps import CONTEXT, JOB, Look, Map, Pin
from lineward.support.text.formats import rounded
from lineward.views import wording
from lineward.views.maps import colouring, marks
from lineward.views.maps.scene import DEVICES, FAULTS, JOBS, Scene
from lineward.views.periods import chosen_period

_PAGE_HEIGHT, _PLAN_HEIGHT, _SHEET_HEIGHT = 760, 560, 330
_MOST_ROWS = 30
_AROUND_A_JOB_KM = 1.5
_METHOD = (
    "A failure is a sustained unplanned interruption, with the records of one fault counted once. "
    "One with no coordinates is shown at its place or in the middle of its zone. The projection is "
    "Web Mercator, with north up."
)


def document(scene: Scene, drawn: Map) -> Document:
    """Return a scene's map, as it is framed, and the figures of its first stretches."""
    blocks: list[Block] = [replace(drawn, height=_PAGE_HEIGHT)]
    blocks += [Text(note, "note") for note in scene.notes()]
    rows = [at for at in scene.map.order if scene.colours.weight[at]][:_MOST_ROWS]

    def known(values: np.ndarray) -> list[Cell]:
        return [None if value != value else rounded(value, 6) for value in values[rows].tolist()]

    columns: dict[str, Sequence[Cell]] = {
        LINE_HEADING: list(map(scene.line_name, rows)),
        "Zone": list(map(scene.tally.zone_name, rows)),
        "Failures": known(scene.tally.failures),
        "Customer-minutes": known(scene.tally.customer_minutes.round()),
        "Main cause": [scene.main_cause(at).capitalize() for at in rows],
        "Expected failures": known(scene.expected[0]),
        "Next job": [next(map(marks.job_text, scene.jobs_on[at]), "") for at in rows],
    }
    if rows:
        first = f", the first {_MOST_ROWS}" if len(rows) == _MOST_ROWS else ""
        blocks.append(Table.of_columns(f"{scene.title}{first}", columns, name="stretches"))
    fleet, period = scene.atlas.fleet, wording.period(scene.period.first, scene.period.end)
    data = "Simulated routes and records." if fleet.simulated else "The routes and the log."
    return Document(scene.selection.titled("Map"), blocks, period, data, _METHOD)


def line_map(atlas: Atlas | None, line_id: int) -> list[Block]:
    """Return a line's map with all its failures, if it has a route."""
    if atlas is None or line_id not in atlas.routes.of_line:
        return []
    fleet = atlas.fleet
    selection, period = fleet.register.selection(line_id), chosen_period(fleet, "all")
    scene = Scene(atlas, period, selection, wants_zones=True, layers=(FAULTS, DEVICES))
    return [scene.map, *(Text(note, "note") for note in scene.notes())]


def plan_map(atlas: Atlas | None, plan: Plan) -> list[Block]:
    """Return the map of a plan's jobs, if any of them is on a line with a route."""
    if atlas is None or not any(job.line_id in atlas.routes.of_line for job in plan.jobs):
        return []
    jobs = [WorkJob.of_planned(job, "") for job in plan.jobs]
    lines = Selection(
        "The plan",
        frozenset([line.line_id for line in plan.lines] + [j.line_id for j in plan.jobs]),
    )
    period = chosen_period(atlas.fleet)
    scene = Scene(
        atlas, period, lines, colouring.PLAN, True, [JOBS], jobs=jobs, first_day=plan.as_of
    )
    worked = [at for at in scene.map.order if scene.jobs_on[at]]
    drawn = replace(scene.map, order=worked, height=_PLAN_HEIGHT)
    return [drawn, *(Text(note, "note") for note in scene.notes())]


def job_map(atlas: Atlas | None, one: WorkJob) -> Map | None:
    """Return the map for a job's sheet, with a position to drive to, if its line has a route."""
    if atlas is None or (point := point_of(atlas, one)) is None:
        return None
    job, line = one.job, atlas.fleet.number[one.job.line_id]
    sites, stretches, tally = sites_of(atlas, one), atlas.zones, StretchTally(atlas, True)
    is_at_a_place = bool(job.device or job.location)
    treated = tally.reached_by(one) if job.zones and not job.device else []
    treated = [at for at in treated if stretches.zone[at] >= 0]
    look, names = np.full(len(stretches.line), CONTEXT, np.int8), [""] * len(stretches.line)
    look[tally.of_line(line)], look[treated] = 0, 1
    for at in treated:
        names[at] = tally.zone_name(at)
    looks = [Look("The line", 2)]
    if treated:
        looks = [Look("The rest of the line", 1), Look("The zones of the job", LEVELS - 1)]
    title = f"The middle of the line is near {(position := position_text(in_degrees(point), 4))}."
    if len(sites) or treated:
        title = f"The {'site' if len(sites) == 1 else 'work'} is near {position}."
    if is_at_a_place and not len(sites):
        title += " The map does not know the job's place."
    elif job.zones and not job.device and len(treated) < len(job.zone_keys):
        title += " Not all of the job's zones are drawn."
    frame = box_of(atlas.routes.drawn[atlas.spans_of[line]].points)
    if len(sites) or treated:
        worked = atlas.routes.drawn[np.isin(stretches.of_span, treated)].points
        around = np.array([[-1], [1]]) * _AROUND_A_JOB_KM / sheet_km(point)
        frame = np.clip(box_of(np.vstack((sites, worked))) + around, *frame)
    pins = [Pin(JOB, at, job.location or "The job") for at in sites]
    pins += [mark.pin for mark in marks.devices(atlas, [job.line_id])]
    return Map(
        title + (" The route is simulated." if atlas.fleet.simulated else ""),
        "",
        "",
        (),
        name="map",
        spans=atlas.routes.drawn,
        stretch=stretches.of_span,
        look=look,
        looks=looks,
        names=names,
        centres=stretches.centre,
        order=treated,
        frame=frame,
        pins=pins,
        shape_names=marks.named({pin.shape for pin in pins}),
        height=_SHEET_HEIGHT,
    )
