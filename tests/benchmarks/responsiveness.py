"""With 10,000 lines and a million records: the longest that the GUI thread is held, and memory.

Give a path to keep the database between runs.
"""

import multiprocessing
import os
import sys
import time
from pathlib import Path
from tempfile import TemporaryDirectory

import psutil
from large import make_database, write_log
from measure import report
from PySide6.QtCore import QEventLoop, Qt, QTimer
from PySide6.QtWidgets import QApplication

from desk import Desk
from lineward.gui.shell.application import prepare, start


class Watched(Desk):
    """Runs the real event loop, with a timer that notes the longest gap between its ticks."""

    longest = peak = last_busy = 0.0

    def watch(self):
        self._last, self._timer = (
            time.perf_counter(),
            QTimer(interval=2, timerType=Qt.TimerType.PreciseTimer),
        )
        self._timer.timeout.connect(self._tick)
        self._timer.start()

    def _tick(self):
        now = time.perf_counter()
        self.longest, self._last = max(self.longest, now - self._last), now

    def until(self, condition, seconds=300):
        limit, loop = time.monotonic() + seconds, QEventLoop()
        while not condition():
            assert time.monotonic() < limit
            self.peak = max(self.peak, psutil.Process().memory_info().rss / 1e6)
            QTimer.singleShot(20, loop.quit)
            loop.exec()

    def type(self, text):
        """The window gets its turn between two keys, as it does under fingers."""
        for letter in text:
            super().type(letter)

    def measure(self, what, *steps):
        self.longest, self._last, begun = 0.0, time.perf_counter(), time.perf_counter()
        for step in steps:
            step()
            self.settle()
        held = 1000 * self.longest
        report(
            what,
            f"held {held:.0f} ms; all done in {time.perf_counter() - begun:.1f} s",
            "at most 100 ms",
            held <= 100,
        )

    def catch_up(self, title, save):
        """From pressing Return in the form to the page's new answer: the middle of three saves."""
        times = []
        for _ in range(3):
            self.press("Ctrl+L")
            begun = time.perf_counter()
            save()
            times.append(self.last_busy - begun)
        seconds = sorted(times)[1]
        report(f"{title}: catching up after a save", f"{seconds:.1f} s", "under 2 s", seconds < 2)

    def busy(self):
        """Settling waits for some quiet turns more, which are not the page's."""
        if busy := super().busy():
            self.last_busy = time.perf_counter()
        return busy


def build(folder, path):
    make_database(write_log(folder / "log.csv", 10_000, 1_000_000), path)


def main(folder, path):
    os.environ |= {
        "LINEWARD_HOME": str(folder),
        "QT_QPA_PLATFORM": os.environ.get("QT_QPA_PLATFORM", "offscreen"),
    }
    if not path.exists():
        builder = multiprocessing.get_context("spawn").Process(target=build, args=(folder, path))
        builder.start()
        builder.join()
    prepare(QApplication([]))
    desk = Watched(window=start(str(path)))
    desk.watch()

    def log_a_trip():
        desk.press("Ctrl+L", "Return")

    page = desk.page("Reliability")
    for tab in map(page.tabs.tabText, range(1, 4)):
        desk.measure(f"A whole group: {tab}", lambda tab=tab: desk.page("Reliability", tab))
    desk.page("Reliability", "Verdict")
    for title in ("Overview", "Lines", "Interruptions", "Reliability", "Planning"):
        # With a line chosen, this is the tab that makes the fleet's plan.
        tab = ["In the fleet's plan"] if title == "Planning" else []
        desk.measure(f"{title}: turning to it", lambda title=title, tab=tab: desk.page(title, *tab))
        desk.measure(
            f"{title}: choosing lines",
            *(lambda n=n: desk.choose_line(f"feeder {n}") for n in (4711, 92)),
        )
        desk.measure(f"{title}: saving a record", log_a_trip)
        if title in ("Reliability", "Planning"):
            desk.catch_up(title, lambda: desk.press("Return"))
    page = desk.page("Interruptions")
    desk.measure("Showing all lines", lambda: desk.press("Ctrl+0"))
    bar = page.grid.verticalScrollBar()
    desk.measure("Scrolling", *(lambda n=n: bar.setValue(n * 33_333) for n in range(30)))
    filters = (
        {"Search the records": "clamp"},
        {"Search the records": ""},
        {"Kind": "Renewals"},
        {"Kind": "All"},
    )
    desk.measure("Filtering", *(lambda typed=typed: desk.fill(typed) for typed in filters))
    desk.measure(
        "Sorting",
        lambda: page.grid.horizontalHeader().setSortIndicator(4, Qt.SortOrder.AscendingOrder),
    )
    report("Peak memory", f"{desk.peak:.0f} MB", "under 1 GB", desk.peak < 1000)
    desk.close()


if __name__ == "__main__":
    with TemporaryDirectory() as name:
        main(Path(name), Path(sys.argv[1]) if sys.argv[1:] else Path(name) / "large.db")
