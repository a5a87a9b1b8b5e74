"""Driving the real window as a user would, for tests, screenshots and benchmarks."""

import time

from PySide6.QtCore import QEvent, QPoint, Qt, QTimer
from PySide6.QtGui import QKeySequence
from PySide6.QtTest import QTest
from PySide6.QtWidgets import QAbstractButton, QApplication, QDialog, QLabel, QWidget

from lineward.gui.navigation import PageId
from lineward.gui.shell.window import MainWindow
from lineward.gui.widgets.chart import ChartView


class Desk:
    """Each action waits until the window has finished all that it set off.

    With `skips_pauses`, no time is spent on waiting for typing to pause.
    """

    def __init__(self, workspace=None, window=None, skips_pauses=False):
        self.skips_pauses = skips_pauses
        self.window = window or MainWindow()
        self.window.setWindowState(Qt.WindowState.WindowNoState)
        self.window.resize(1366, 740)
        self.window.show()
        self.keystrokes = 0
        if workspace:
            self.window.show_workspace(workspace)
        self.settle()

    def close(self):
        self.window.close_workspace()
        self.window.close()
        self.window.deleteLater()
        QApplication.sendPostedEvents(None, QEvent.Type.DeferredDelete)

    @property
    def session(self):
        return self.window.bench.session

    @property
    def workspace(self):
        return self.session.workspace

    def _is_working(self):
        runners = [self.window.runner, *([self.session.runner] if self.window.bench else [])]
        return bool(ChartView.waiting) or any(runner.running for runner in runners)

    def _awaited_timers(self):
        timers = self.window.findChildren(QTimer)
        return [t for t in timers if t.isActive() and (t.isSingleShot() or t.interval() < 10)]

    def busy(self):
        return self._is_working() or bool(self._awaited_timers())

    def _skip_pause(self):
        """If the window only waits for typing to pause, fire the timer that is next due."""
        timers = [] if self._is_working() else self._awaited_timers()
        if timers and (first := min(timers, key=QTimer.remainingTime)).isSingleShot():
            first.stop()
            first.timeout.emit()

    def until(self, condition, seconds=90):
        """A longer wait polls less often, since polling takes time from the work awaited."""
        begun = time.monotonic()
        while not condition():
            waited = time.monotonic() - begun
            assert waited < seconds, "the window never got there"
            QApplication.processEvents()
            QApplication.sendPostedEvents(None, QEvent.Type.DeferredDelete)
            if self.skips_pauses:
                self._skip_pause()
            time.sleep(min(max(0.002, waited / 8), 0.015))

    def settle(self):
        quiet = []
        self.until(lambda: quiet.append(not self.busy()) or quiet[-4:] == [True] * 4)
        front = self.dialog or self.window
        if QApplication.activeWindow() is not front:
            front.activateWindow()
            self.until(lambda: QApplication.activeWindow() is front)

    @property
    def dialog(self):
        """The dialog in front, if there is one."""
        shown = [dialog for dialog in self.window.findChildren(QDialog) if dialog.isVisible()]
        return QApplication.activeModalWidget() or (shown[-1] if shown else None)

    def _target(self):
        return QApplication.focusWidget() or self.dialog or self.window

    def press(self, *keys):
        """Each key of a chord such as Ctrl+L counts as a keystroke."""
        for chord in keys:
            self.keystrokes += len(chord.split("+"))
            combination = QKeySequence(chord)[0]
            QTest.keyClick(self._target(), combination.key(), combination.keyboardModifiers())
            self.settle()

    def type(self, text):
        self.keystrokes += len(text)
        for char in text:
            QTest.sendKeyEvent(
                QTest.KeyAction.Click,
                self._target(),
                Qt.Key.Key_A,
                char,
                Qt.KeyboardModifier.NoModifier,
            )
        self.settle()

    def find(self, name, kind=QWidget):
        """The visible control with this accessible name, or text."""
        for widget in (self.dialog or self.window).findChildren(kind):
            text = widget.text().replace("&", "") if isinstance(widget, QAbstractButton) else ""
            if widget.isVisible() and name in (widget.accessibleName(), text):
                return widget
        raise AssertionError(f"nothing visible is named {name!r}")

    def click(self, name):
        button = self.find(name, QAbstractButton)
        assert button.isEnabled(), name
        button.setFocus()
        self.press("Space")

    def fill(self, values):
        """Type over fields, or pick from lists, each found by its name."""
        for name, text in values.items():
            editor = self.find(name)
            editor.setFocus()
            if hasattr(editor, "findText"):
                index = editor.findText(text, Qt.MatchFlag.MatchStartsWith)
                assert index >= 0, text
                editor.setCurrentIndex(index)
                editor.activated.emit(index)
                self.settle()
            else:
                editor.selectAll()
                QTest.keyClick(editor, Qt.Key.Key_Delete)
                self.type(text)

    def select(self, view, *rows):
        for index, row in enumerate(rows):
            view.scrollTo(view.model().index(row, 0))
            held = Qt.KeyboardModifier.ControlModifier if index else Qt.KeyboardModifier.NoModifier
            QTest.mouseClick(
                view.viewport(),
                Qt.MouseButton.LeftButton,
                held,
                view.visualRect(view.model().index(row, 0)).topLeft()
                + QPoint(3, 6),  # Beside a link.
            )
        view.setFocus()
        self.settle()

    def menu(self, command):
        action = self.window.items[command][1]
        assert action.isEnabled(), command
        action.trigger()
        self.settle()

    def tab(self, tabs, title):
        """Turn to the tab that shows this title."""
        tabs.setCurrentIndex([tabs.tabText(index) for index in range(tabs.count())].index(title))
        self.settle()

    def page(self, title, *tab):
        """Go to a page, and to one of its tabs."""
        self.menu(PageId(title).command)
        page = self.window.bench.page(PageId(title))
        if tab:
            self.tab(page.tabs, *tab)
        return page.front()

    def choose_line(self, letters):
        self.press("Ctrl+F")
        self.type(letters)
        self.press("Return")

    def text(self):
        """All the sentences that can be seen in front."""
        labels = (self.dialog or self.window).findChildren(QLabel)
        return "\n".join(label.text() for label in labels if label.isVisible())

    def charts(self):
        return {
            view.chart.title: view
            for view in self.window.findChildren(ChartView)
            if view.isVisible() and view.plot
        }


def cells(view):
    """A table's rows as the user reads them."""
    model = view.model()
    return [
        [model.index(r, c).data() for c in range(model.columnCount())]
        for r in range(model.rowCount())
    ]
