import gc
import os
import sys
from pathlib import Path

import pytest

import shortcuts
from desk import Desk
from helpers import DEMO_NOW, add_line
from lineward.gui.plans import plan_budgets
from lineward.gui.shell.application import prepare
from lineward.gui.shell.theme import apply_theme
from lineward.gui.widgets import files
from lineward.gui.widgets.chart import ChartView
from lineward.services.workspace import open_workspace
from lineward.store import backups
from lineward.support import clock


class _DeskWithIdleCharts(Desk):
    """As a shortcut, a chart is drawn only when the test looks at it."""

    def charts(self):
        for view in self.window.findChildren(ChartView):
            if view.isVisible():
                view.draw()
        self.settle()
        return super().charts()


@pytest.fixture
def open_desk(qtbot, qapp, monkeypatch, takes_shortcuts):
    """Opens windows at a fixed time of night, and closes them afterwards."""
    monkeypatch.setattr(clock, "now", lambda where=None: DEMO_NOW)
    monkeypatch.setattr(plan_budgets, "UNASKED_UP_TO_LINES", 0)  # Each curve takes seconds.
    kind = Desk
    if takes_shortcuts and not os.environ.get("LINEWARD_SHOTS"):
        monkeypatch.setattr(ChartView, "_queue", lambda view: None)
        kind = _DeskWithIdleCharts
    desks, interval = [], sys.getswitchinterval()
    # The full collection at the end then walks only what this test has made.
    gc.collect()
    gc.freeze()
    collector = prepare(qapp)

    def open_one(workspace=None, window=None):
        desks.append(kind(workspace, window() if window else None, skips_pauses=True))
        return desks[-1]

    yield open_one
    for desk in desks:
        desk.close()
    collector.stop()
    sys.setswitchinterval(interval)
    gc.collect()
    gc.enable()


@pytest.fixture
def desk(open_desk, workspace, location):
    """A window on three lines with no records. `workspace` is then a second program on them."""
    for name in ("North Ridge", "North Vale", "Șoimuș"):
        add_line(workspace, name, voltage_kv=20, power_mw=2)
    return open_desk(open_workspace(location))


@pytest.fixture
def demo_desk(open_desk, demo, tmp_path_factory, takes_shortcuts, monkeypatch):
    """A window on a copy of the demo, which is quicker than simulating it again."""
    path = tmp_path_factory.mktemp("demo") / "demo.db"
    backups.write_backup(demo.database, path)
    copy = open_workspace(str(path))
    copy.is_demo, copy.memory = True, demo.memory  # Its groups need no fitting again.
    if takes_shortcuts:
        shortcuts.share_plans(monkeypatch, copy)
    return open_desk(copy)


@pytest.fixture
def answer_files(monkeypatch):
    """Stands in for the system's file dialogs: each call takes the next of the paths given."""
    paths = []
    for name in ("to_open", "to_save"):
        monkeypatch.setattr(files, name, lambda *_: Path(paths.pop(0)))
    monkeypatch.setattr(files, "to_open_several", lambda *_: [Path(paths.pop(0))])
    return paths.append


@pytest.fixture
def look(request):
    """Saves a picture of the screen, when a folder is given for them."""
    folder, taken = os.environ.get("LINEWARD_SHOTS"), []

    def save(desk):
        if folder:
            apply_theme(os.environ.get("LINEWARD_SHOT_THEME", "light"))
            desk.settle()
            taken.append(Path(folder) / f"{request.node.name[5:14]}-{len(taken):02}.png")
            desk.window.screen().grabWindow(0).save(str(taken[-1]))

    return save
