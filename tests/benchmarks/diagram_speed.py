"""On the IEEE 8500-node feeder: the time from a key that tries a device to the redrawn diagram.

It needs LINEWARD_REAL_DATA.
"""

import os
import time
from pathlib import Path
from statistics import median
from tempfile import TemporaryDirectory

from measure import best_seconds, report
from PySide6.QtCore import QEvent, QEventLoop, QObject, Qt, QTimer
from PySide6.QtTest import QTest
from PySide6.QtWidgets import QApplication

from desk import Desk
from helpers import bring_in
from lineward.gui.shell.application import prepare
from lineward.services.workspace import open_scratch

TARGET_MS = 200
KEYS = (Qt.Key.Key_R, Qt.Key.Key_S, Qt.Key.Key_F, Qt.Key.Key_M)


class Redrawing(QObject):
    """Runs the real event loop until the view has painted a new diagram."""

    def __init__(self, view):
        super().__init__(view)
        self.view, self.loop, self.former = view, QEventLoop(), view.diagram
        view.installEventFilter(self)

    def eventFilter(self, watched, event):
        if event.type() == QEvent.Type.Paint and self.view.diagram is not self.former:
            QTimer.singleShot(0, self.loop.quit)
        return False

    def milliseconds_after(self, key):
        self.former, begun = self.view.diagram, time.perf_counter()
        QTest.keyClick(self.view, key)
        self.loop.exec()
        return 1000 * (time.perf_counter() - begun)


def main():
    prepare(QApplication([]))
    workspace = open_scratch()
    source = Path(os.environ["LINEWARD_REAL_DATA"], "networks", "ieee8500.csv")
    bring_in(workspace, source, target="network")
    desk = Desk(workspace)
    desk.choose_line("IEEE")
    begun = time.perf_counter()
    page = desk.page("Lines", "Network").front()
    report("Opening the diagram", f"{time.perf_counter() - begun:.2f} s")
    view, network = page.view, page.shown.line.network
    view.setFocus()
    redrawing, times = Redrawing(view), []
    plain = [key for key in view.diagram.keys.tolist() if not network.device[key]]
    for turn, section in enumerate(plain[:: len(plain) // 20][:20]):
        view.pick_key(section)
        desk.settle()
        times.append(redrawing.milliseconds_after(KEYS[turn % len(KEYS)]))
    assert len(page.shown.trial.changes) == len(times)
    report(
        f"From a change to the redrawn diagram, over {len(times)} trials that add up",
        f"median {median(times):.0f} ms, longest {max(times):.0f} ms",
        f"under {TARGET_MS} ms",
        max(times) < TARGET_MS,
    )
    report("One painting, as in a drag", f"{1000 * best_seconds(view.repaint):.0f} ms")
    desk.close()


if __name__ == "__main__":
    with TemporaryDirectory() as home:
        os.environ["LINEWARD_HOME"] = home
        os.environ.setdefault("QT_QPA_PLATFORM", "offscreen")
        main()
