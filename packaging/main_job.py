"""What every way of installing must be able to do, through the `lineward` command."""

import json
import shutil
import sys
from collections.abc import Callable
from pathlib import Path

from bootstrap import ROOT

COSTS = ("--failure-cost", 9000, "--renewal-cost", 20000, "--budget", 200000)


def require(is_so: object, fault: str) -> None:
    if not is_so:
        sys.exit(f"The install is not sound: {fault}.")


def main_job(lineward: Callable[..., str], folder: Path) -> None:
    """`lineward` runs the command in `folder`, and gives its output. It leaves own.db there."""
    lineward("report", "plan", "--demo", "--out", "plan.pdf")
    require(b"Inter-Regular" in (folder / "plan.pdf").read_bytes(), "the report lacks its font")
    # The calculators are found by a search of their package, which a bundle must support.
    shutil.copy(ROOT / "resources" / "studies" / "inspection.toml", folder)
    lineward("study", "inspection.toml")
    exported = json.loads(lineward("export", "--demo", "--out", "log.xlsx", "--json"))
    imported = json.loads(lineward("import", "log.xlsx", "--db", "own.db", "--json"))
    require(imported["imported"] == exported["exported"] > 0, "the workbook lost records")
    plan = json.loads(lineward("plan", "--db", "own.db", *COSTS, "--json", "--calendar", "a.ics"))
    require(len(plan["lines"]) == imported["lines"], "the plan lacks lines")
    line = plan["jobs"][0]["line"]
    lineward("report", "line", "--db", "own.db", "--line", line, "--out", "line.pdf")
    lineward("backup", "--db", "own.db", "--out", "backup.db")
    kept, own = (lineward("export", "--db", name) for name in ("backup.db", "own.db"))
    require(kept == own and line in kept, "the backup differs from the database")
    _map_job(lineward, folder)


def _map_job(lineward: Callable[..., str], folder: Path) -> None:
    """GDAL and PROJ must find their data: KML comes back in, and a grid's origin is placed."""
    lineward("map", "--demo", "--out", "map.png")
    require((folder / "map.png").stat().st_size > 100_000, "the map is blank")
    lineward("map", "--demo", "--out", "map.kml")
    found = json.loads(lineward("import", "map.kml", "--routes", "--db", "map.db", "--json"))
    require(found["routes"] > found["lines"] > 0, "the KML lost routes")
    shape = {"type": "LineString", "coordinates": [[500_000, 500_000], [500_000, 501_000]]}
    span = {"type": "Feature", "properties": {"line": "Grid"}, "geometry": shape}
    (folder / "grid.geojson").write_text(json.dumps(span), "utf-8")
    lineward("import", "grid.geojson", "--routes", "--projection", "EPSG:3844", "--db", "map.db")
    lineward("map", "--db", "map.db", "--line", "Grid", "--out", "out.geojson")
    (feature,) = json.loads((folder / "out.geojson").read_text("utf-8"))["features"]
    east, north = feature["geometry"]["coordinates"][0][0]
    require(abs(east - 25) + abs(north - 46) < 0.01, "the projection is wrong")
