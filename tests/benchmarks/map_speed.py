"""With 200,000 spans and 100,000 faults: importing, opening the map, panning and zooming.

The 2,000 simulated lines have 10 zones each. All the faults are in the period that is shown.
"""

import multiprocessing
import os
import shutil
import time
from contextlib import closing
from datetime import datetime, timedelta
from pathlib import Path
from tempfile import TemporaryDirectory

import numpy as np
import shapely
from measure import report
from pyogrio import raw
from pyproj import Transformer
from PySide6.QtCore import QPoint, Qt
from PySide6.QtTest import QTest
from PySide6.QtWidgets import QApplication
from responsiveness import Watched
from speed import OUR_WINDOW, process, ratio

from helpers import bring_in
from lineward.gui.navigation import PageId
from lineward.gui.shell.application import prepare
from lineward.services.workspace import open_workspace

LINES, SPANS, FAULTS, GRID = 2_000, 100, 100_000, "EPSG:3844"
BARE_READ = "import sys; from pyogrio import raw; raw.read(sys.argv[1])"
IMPORT = ("-m", "lineward", "import", "--routes")


def build(folder):
    random = np.random.default_rng(0)
    turns = random.uniform(0, 6.3, (LINES, 1)) + random.normal(
        0, 0.15, (LINES, 2 * SPANS + 1)
    ).cumsum(1)
    starts = random.uniform(350e3, 650e3, (LINES, 2)) @ [[1], [1j]]
    path = starts + (75 * np.exp(1j * turns)).cumsum(axis=1)
    points = np.stack([path[:, n : 2 * SPANS + n : 2].ravel() for n in range(3)], axis=1)
    shapes = shapely.to_wkb(shapely.linestrings(points.real, points.imag))
    line, span = np.divmod(np.arange(LINES * SPANS), SPANS)
    names = [
        np.array([f"{p}{n}" for n in of], object)
        for p, of in (("Feeder ", line), ("Z", span // 10))
    ]
    for ending in ("shp", "gpkg", "geojson"):
        out = str(folder / f"routes.{ending}")
        raw.write(out, shapes, names, ["line", "zone"], geometry_type="LineString", crs=GRID)
    struck = random.integers(0, len(points), FAULTS)
    move = Transformer.from_crs(GRID, "EPSG:4326", always_xy=True).transform
    east, north = move(points[struck, 1].real, points[struck, 1].imag)
    rows, now = (
        ["line,start,duration_min,cause,customers,device,latitude,longitude"],
        datetime.now(),
    )
    for n, at in enumerate(struck.tolist()):
        start = now - timedelta(days=1 + 360 * n / FAULTS)
        cause, where = ("Tree", "Bird", "Lightning")[n % 3], f"{north[n]:.6f},{east[n]:.6f}"
        rows.append(
            f"{names[0][at]},{start:%F %R},5,{cause},90,{names[1][at]},{where if n % 10 else ','}"
        )
    with closing(open_workspace(str(folder / "lines.db"), create=True)) as workspace:
        bring_in(workspace, "\n".join(["line", *names[0][::SPANS]]), target="register")
    for name, with_routes in (("bare.db", False), ("map.db", True)):
        with closing(open_workspace(str(folder / name), create=True)) as workspace:
            bring_in(workspace, "\n".join(rows))
            if with_routes:
                bring_in(workspace, folder / "routes.gpkg", target="routes")


def held(desk, what, steps):
    """Take a step every 20 ms, as a hand does, without waiting for the picture."""
    desk.longest, desk._last = 0.0, time.perf_counter()
    for step in steps:
        step()
        desk.until(iter([False, True]).__next__)
    begun = time.perf_counter()
    desk.settle()
    longest, after = 1000 * desk.longest, max(desk.last_busy - begun, 0)
    report(
        what, f"held {longest:.0f} ms; sharp {after:.1f} s later", "at most 50 ms", longest <= 50
    )


def window(path):
    prepare(QApplication([]))
    desk = Watched(open_workspace(str(path)))
    desk.watch()
    begun = time.perf_counter()
    page = desk.window.bench.show_page(PageId.MAP)
    view, left = page.view, Qt.MouseButton.LeftButton
    desk.until(lambda: view.picture)
    seconds = time.perf_counter() - begun
    assert len(view.map.spans) == LINES * SPANS and len(view.map.faults) > 0.99 * FAULTS
    report("Opening the map", f"{seconds:.2f} s", "within 2 s", seconds <= 2)
    middle = view.rect().center()
    moves = [lambda n=n: QTest.mouseMove(view, middle + QPoint(3 * n, n)) for n in range(60)]
    drag = [
        lambda: QTest.mousePress(view, left, pos=middle),
        *moves,
        lambda: QTest.mouseRelease(view, left),
    ]
    for parts in ("Lines", "Zones"):
        desk.fill({"Lines or zones": parts})
        held(desk, f"{parts}: pointing", moves)
        held(desk, f"{parts}: panning the whole", drag)
        held(desk, f"{parts}: zooming in", [lambda: view.zoom_by(1.1)] * 50)
        held(desk, f"{parts}: panning from near", drag)
        held(desk, f"{parts}: zooming out", [lambda: view.zoom_by(1 / 1.1)] * 50)
    desk.close()


def main(folder):
    builder = multiprocessing.Process(target=build, args=[folder])
    builder.start()
    builder.join()
    for ending in ("shp", "gpkg", "geojson"):
        source, new, times = folder / f"routes.{ending}", folder / "new.db", []
        bare = process("-c", BARE_READ, source)[0]
        ours = process(*IMPORT, source, "--db", new, fresh=new)[0]
        ratio(f"Importing .{ending} into a new database", ours, bare, 4)
        for _ in range(3):
            shutil.copy(folder / "lines.db", new)
            times.append(process(*IMPORT, source, "--db", new, repeats=1)[0])
        ratio(f"Importing .{ending} for lines in the register", min(times), bare, 4)
    turns = [  # In turns, since the machine drifts.
        [process("-c", OUR_WINDOW, folder / name, repeats=1)[0] for name in ("map.db", "bare.db")]
        for _ in range(15)
    ]
    ratio("Start-up with routes, against none", *map(min, zip(*turns, strict=True)), 1.05)
    window(folder / "map.db")


if __name__ == "__main__":
    with TemporaryDirectory() as home:
        os.environ["LINEWARD_HOME"] = home
        os.environ.setdefault("QT_QPA_PLATFORM", "offscreen")
        main(Path(home))
