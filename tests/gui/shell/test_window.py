import subprocess
import sys
import threading
from pathlib import Path

import pytest
from PySide6.QtCore import Qt
from PySide6.QtGui import QGuiApplication
from PySide6.QtPrintSupport import QPrinter
from PySide6.QtTest import QTest
from PySide6.QtWidgets import (
    QAbstractButton,
    QAbstractItemView,
    QComboBox,
    QHeaderView,
    QLabel,
    QLineEdit,
    QTabBar,
    QWidget,
)

from helpers import AWKWARD, add_line, add_record, orders_in, pdf_pages, pdf_text
from lineward.gui.navigation import PageId
from lineward.gui.shell.application import start
from lineward.gui.shell.theme import apply_theme
from lineward.services.workspace import default_location

DIALOGS = (
    "log",
    "supply_back",
    "add_line",
    "add_job",
    "merge_line",
    "costs",
    "causes",
    "actions",
    "settings",
    "changes",
    "handover",
    "connect_server",
    "help",
)


def every_screen(desk):
    """Visits each page and each of its tabs, and each study; then those that all lines change."""
    yield from screens_of(desk, [page.value for page in PageId])
    desk.press("Ctrl+0")
    yield from screens_of(desk, ("Overview", "Planning", "Work"))


def screens_of(desk, titles):
    for title in titles:
        desk.page(title)
        page = desk.window.bench.page(PageId(title))
        if title == "Studies":
            for index in range(page.question.count()):
                desk.fill({"Question": page.question.itemText(index)})
                yield page.question.currentText()
        elif hasattr(page, "tabs"):
            for index in range(page.tabs.count()):
                desk.tab(page.tabs, page.tabs.tabText(index))
                yield page.tabs.front.value
        else:
            yield title


def test_the_first_start_is_empty_and_offers_three_ways_in(open_desk):
    desk = open_desk(window=lambda: start(None))
    assert ("Lineward" in desk.window.windowTitle(), Path(default_location()).exists()) == (
        True,
        True,
    )
    assert all(desk.find(name).isEnabled() for name in ("Add a line…", "Import a log…"))
    assert all(desk.text().count("\n") > 0 for _ in every_screen(desk))
    desk.page("Overview")
    desk.click("Look at the demo")
    assert len(desk.session.lines) == 41


def test_new_open_and_recent_databases(open_desk, answer_files, tmp_path):
    desk = open_desk(window=lambda: start(None))
    for name, key in (("a.db", "Ctrl+N"), ("b.db", "Ctrl+N"), ("a.db", "Ctrl+O")):
        answer_files(tmp_path / name)
        desk.press(key)
        assert desk.window.windowTitle().startswith(name)
    (tmp_path / "other.db").write_text("not a database")
    answer_files(tmp_path / "other.db")
    desk.press("Ctrl+O")
    assert "not a Lineward database" in desk.text()
    desk.click("OK")
    desk.window.close()
    assert open_desk(window=lambda: start(None)).window.windowTitle().startswith("a.db")


def test_a_damaged_database_is_restored_from_the_window(open_desk, tmp_path):
    path = tmp_path / "own.db"
    desk = open_desk(window=lambda: start(str(path)))
    add_line(desk.workspace)
    for automatic in (tmp_path / "own.db.backups").iterdir():
        automatic.unlink()
    desk.window.open_location(str(path))  # Opening makes the day's backup.
    desk.settle()
    desk.window.close()
    path.write_bytes(path.read_bytes()[:9000])
    desk = open_desk(window=lambda: start(str(path)))
    assert "is damaged" in desk.text()
    desk.click("Restore a backup…")
    desk.click("Restore")
    assert [line.name for line in desk.session.lines] == ["North"]


def unreachable(root):
    """Controls that have no name, or that Tab never reaches."""
    chain, link = set(), root.nextInFocusChain()
    while link not in chain:
        chain.add(link)
        link = link.nextInFocusChain()
    found = []
    for widget in root.findChildren(QWidget):
        inner = (
            isinstance(widget, QHeaderView)
            or isinstance(widget.parent(), QLineEdit | QTabBar)
            or widget.objectName().startswith("qt_")
        )
        if (
            inner
            or not widget.isVisible()
            or not isinstance(
                widget, QAbstractButton | QLineEdit | QComboBox | QAbstractItemView | QTabBar
            )
        ):
            continue
        name = widget.accessibleName() or (isinstance(widget, QAbstractButton) and widget.text())
        by_arrows = widget.accessibleName().startswith("Matches for")
        if not name or not (
            by_arrows or (widget.focusPolicy() & Qt.FocusPolicy.TabFocus and widget in chain)
        ):
            found.append((type(widget).__name__, name))
    return found


def first_screen(desk):
    return screens_of(desk, ["Overview"])


@pytest.mark.parametrize(
    "screens", [first_screen, pytest.param(every_screen, marks=pytest.mark.slow)]
)
def test_a_screen_shows_prints_has_help_and_works_by_keyboard(demo_desk, screens):
    desk = demo_desk
    desk.choose_line("alunis nucet")
    for screen in screens(desk):
        assert unreachable(desk.window) == [], screen
        holder = desk.window.bench.holders.currentWidget()
        assert holder.horizontalScrollBar().maximum() == 0, screen
        desk.press("F1")
        page, _, heading = desk.window.bench.front().topic.partition("#")
        assert desk.dialog.pages.value == page
        assert heading.replace("-", " ") in desk.dialog.browser.toPlainText().lower().splitlines()
        desk.press("Escape")
        if screen != "Saved plans":
            desk.press("Ctrl+P")
            assert "Demo utility" in pdf_pages(desk.dialog.pdf)[0], screen
            assert orders_in(desk.dialog.pdf) == [], screen
            desk.press("Escape")
    for command in DIALOGS:
        desk.menu(command)
        assert unreachable(desk.dialog) == [], command
        desk.press("Escape")


def test_users_text_stays_text(desk, workspace):
    add_record(workspace, add_line(workspace, AWKWARD), "2025-03-01 10:00", 60, cause="<i>c</i>")
    desk.press("F5")
    desk.choose_line("#1")
    seen = []
    for title in ("Overview", "Lines", "Interruptions", "Reliability"):
        desk.page(title)
        seen += [
            label.textFormat()
            for label in desk.window.findChildren(QLabel)
            if "<b>" in label.text()
        ]
    assert set(seen) == {Qt.TextFormat.PlainText}


def test_the_preview_saves_a_pdf_and_prints(demo_desk, answer_files, tmp_path):
    demo_desk.press("Ctrl+P")
    answer_files(tmp_path / "saved.pdf")
    demo_desk.click("Save as PDF…")
    assert "Lines out now" in pdf_text(tmp_path / "saved.pdf")
    demo_desk.press("Ctrl+P")
    printer = QPrinter()
    printer.setOutputFileName(str(tmp_path / "printed.pdf"))
    demo_desk.dialog.print_to(printer)
    demo_desk.until(lambda: demo_desk.dialog is None)
    assert len(pdf_pages(tmp_path / "printed.pdf")) == len(pdf_pages(tmp_path / "saved.pdf"))


@pytest.mark.no_shortcuts
@pytest.mark.parametrize("theme", ["light", "dark"])
def test_a_chart_follows_the_theme_reads_out_and_exports(demo_desk, answer_files, tmp_path, theme):
    apply_theme(theme)
    demo_desk.window.resize(1920, 1040)
    demo_desk.settle()
    chart = demo_desk.charts()["Failures by cause"]
    assert (chart.view.grab().toImage().pixelColor(2, 2).lightness() < 128) == (theme == "dark")
    x, y = chart.scene_points(0)[0]
    for left in (9, 5):
        QTest.mouseMove(chart.view.viewport(), chart.view.mapFromScene(x - left, y))
    demo_desk.settle()
    assert f"{chart.chart.series[0].y[0]} at {chart.chart.categories[0]}" in chart.readout.text()
    copy, save, export = chart.actions()
    copy.trigger()
    assert not QGuiApplication.clipboard().pixmap().isNull()
    for action, name in ((save, "c.png"), (save, "c.pdf"), (export, "c.csv")):
        answer_files(tmp_path / name)
        action.trigger()
    assert (tmp_path / "c.png").read_bytes()[1:4] == b"PNG"
    assert "Failures by cause" in pdf_text(tmp_path / "c.pdf")
    assert chart.chart.categories[0] in (tmp_path / "c.csv").read_text()


def test_long_work_shows_progress_and_can_be_cancelled(desk):
    outcomes = []

    def endless(progress):
        assert threading.current_thread() is not threading.main_thread()
        while True:
            progress(0.5, "Counting")
            threading.Event().wait(0.01)

    desk.session.runner.start(desk.window, endless, outcomes.append, outcomes.append)
    desk.until(lambda: "Counting" in desk.text())
    desk.click("Cancel")
    assert "Cancelled" in str(*outcomes)


def test_the_window_starts_without_loading_scipy():
    code = "import sys; from lineward.gui.shell import commands; exit('scipy' in sys.modules)"
    assert subprocess.run([sys.executable, "-c", code], check=False).returncode == 0
