"""The `map` command."""

import argparse
from dataclasses import replace
from datetime import date

from lineward.analysis.fleet.snapshot import Fleet
from lineward.cli.context import Result, opened
from lineward.cli.keeping import log_filter
from lineward.cli.output import tell
from lineward.domain.plans.plan import PlanRequest
from lineward.exchange.export.geodata import ENDINGS
from lineward.reports import pdf
from lineward.services.maps.atlas import load_atlas
from lineward.services.maps.backdrops import open_backdrop
from lineward.services.workspace import Workspace, load_settings
from lineward.support import clock
from lineward.support.document import Text
from lineward.support.errors import LinewardError, Progress
from lineward.views import wording
from lineward.views.maps import loading, prints
from lineward.views.maps.scene import LAYERS, Scene
from lineward.views.periods import Period, chosen_period


def _period(fleet: Fleet, first_day: date | None, last_day: date | None) -> Period:
    whole = chosen_period(fleet, "all")
    if not (first_day or last_day):
        return whole
    end = min(clock.day_number(last_day) + 1, whole.end) if last_day else whole.end
    first = clock.day_number(first_day) if first_day else whole.first
    if first >= end:
        raise LinewardError("The period is outside the log's. Correct --from or --to.")
    return whole._replace(phrase=wording.period(first, end), first=first, end=end)


def _scene(workspace: Workspace, args: argparse.Namespace, progress: Progress) -> Scene:
    wanted = log_filter(workspace, args)
    if (atlas := load_atlas(workspace, args.as_of)) is None:
        raise LinewardError("No line has a route. Bring them with `lineward import FILE --routes`.")
    selection = atlas.fleet.register.selection(wanted.line_id, wanted.district)
    if not any(line_id in selection for line_id in atlas.routes.of_line):
        raise LinewardError(f"{selection.name} has no route. Import one, or choose other lines.")
    period = _period(atlas.fleet, args.first_day, args.last_day)
    scene = Scene(atlas, period, selection, args.colour, args.zones or bool(args.line), LAYERS)
    if args.background:
        scene = replace(scene, backdrop=open_backdrop(args.background, atlas.routes.meridian))
    scene = loading.filled(workspace, scene, PlanRequest(), progress)
    return replace(scene, out=()) if args.as_of else scene


def run_map(args: argparse.Namespace, progress: Progress) -> Result:
    if (ending := args.out.suffix.lower()) not in (*ENDINGS, ".png", ".pdf"):
        raise LinewardError(
            "--out must end in .geojson, .kml, .png or .pdf, which sets its format."
        )
    with opened(args) as workspace:
        scene = _scene(workspace, args, progress)
        if ending in ENDINGS:
            loading.export(workspace, scene, args.out, progress)
        elif ending == ".pdf":
            document = prints.document(scene, scene.map)
            pdf.write_report(document, load_settings(workspace), args.out, progress, tell)
        else:
            from lineward.charts.paper import map_png  # Only a picture needs Qt.

            pdf.save(args.out, map_png(scene.map))
    notes = (Text(note, "note") for note in scene.notes())
    return Result({"out": str(args.out)}, [Text(f"Wrote {args.out}."), *notes])
