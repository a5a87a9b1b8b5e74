"""A picture that zooms and pans, and says what is under the pointer: a diagram, or a map."""

from collections.abc import Callable

import numpy as np
from PySide6.QtCore import QEvent, QPointF, QRectF, QSize, Qt
from PySide6.QtGui import (
    QAction,
    QGuiApplication,
    QKeySequence,
    QMouseEvent,
    QResizeEvent,
    QWheelEvent,
)
from PySide6.QtWidgets import QFrame, QSizePolicy, QWidget

from lineward.gui.widgets.basics import flat_button, label, row

WAYS = {
    Qt.Key.Key_Left: (-1, 0),
    Qt.Key.Key_Right: (1, 0),
    Qt.Key.Key_Up: (0, -1),
    Qt.Key.Key_Down: (0, 1),
}
STEPS = {Qt.Key.Key_PageDown: 1, Qt.Key.Key_PageUp: -1}
_ZOOM_STEP = 1.4
_DRAG_FROM = 5
_LEAST_LINES = 14


class Canvas(QFrame):
    """A subclass paints in `_area`, and gives the four methods that raise an error here."""

    def __init__(self, name: str) -> None:
        super().__init__()
        self._area = QRectF()
        self._pressed: QPointF | None = None
        self._dragged = False
        self.setAccessibleName(name)
        self.setProperty("role", "card")
        self.setFocusPolicy(Qt.FocusPolicy.StrongFocus)
        self.setMouseTracking(True)
        self.setMinimumHeight(_LEAST_LINES * self.fontMetrics().height())
        self.setSizePolicy(QSizePolicy.Policy.Expanding, QSizePolicy.Policy.Expanding)
        self.setContextMenuPolicy(Qt.ContextMenuPolicy.ActionsContextMenu)
        self.readout = label(style="badge", wrap=False, tone="info")
        self.readout.setParent(self)
        self.readout.setAttribute(Qt.WidgetAttribute.WA_TransparentForMouseEvents)
        self.readout.hide()
        self._buttons = QWidget(self)
        buttons = row(on=self._buttons)
        buttons.setSpacing(0)
        for text, what, keys, times in (
            ("−", "Zoom out", "-", 1 / _ZOOM_STEP),
            ("+", "Zoom in", "+; =", _ZOOM_STEP),
            ("Fit", "Show it all", "0", 0.0),
        ):
            action = self.offer(what, lambda times=times: self.zoom_by(times), keys)  # type: ignore[misc]
            made = flat_button(text, what)
            made.setFocusPolicy(Qt.FocusPolicy.TabFocus)
            made.setToolTip(f"{what} ({keys[0]})")
            made.clicked.connect(action.trigger)
            buttons.addWidget(made)
        self.offer("Copy the picture", self.copy, "Ctrl+C")

    def zoom_by(self, times: float, about: QPointF | None = None) -> None:
        """Zoom about a point. Zero shows it all."""
        raise NotImplementedError

    def _pan(self, by: np.ndarray) -> None:
        raise NotImplementedError

    def _words_at(self, position: QPointF) -> str | None:
        """Return the words for what is at a position, or None if nothing is."""
        raise NotImplementedError

    def _click(self, position: QPointF, is_for_menu: bool) -> None:
        raise NotImplementedError

    def offer(self, text: str, action: Callable[[], object], keys: str) -> QAction:
        """Add an action to the context menu, with keys that work within the picture."""
        made = QAction(text, self, shortcutContext=Qt.ShortcutContext.WidgetShortcut)
        made.setShortcuts(QKeySequence.listFromString(keys))
        made.triggered.connect(lambda: action())
        self.addAction(made)
        return made

    def sizeHint(self) -> QSize:
        return QSize(300, self.minimumHeight())

    def copy(self) -> None:
        self.readout.hide()
        self._buttons.hide()
        QGuiApplication.clipboard().setPixmap(self.grab())
        self._buttons.show()

    def resizeEvent(self, event: QResizeEvent) -> None:
        self._buttons.adjustSize()
        self._buttons.move(self.width() - self._buttons.width() - 6, 6)

    def wheelEvent(self, event: QWheelEvent) -> None:
        self.zoom_by(_ZOOM_STEP ** (event.angleDelta().y() / 120), event.position())

    def mousePressEvent(self, event: QMouseEvent) -> None:
        self._pressed, self._dragged = event.position(), False
        if event.button() == Qt.MouseButton.RightButton:  # Its menu acts on what is under it.
            self._click(event.position(), True)

    def mouseMoveEvent(self, event: QMouseEvent) -> None:
        position, shapes = event.position(), Qt.CursorShape
        if self._pressed is not None and event.buttons() & Qt.MouseButton.LeftButton:
            moved = position - self._pressed
            if self._dragged or moved.manhattanLength() >= _DRAG_FROM:
                self._pressed, self._dragged = position, True
                self.setCursor(shapes.ClosedHandCursor)
                self._pan(np.array(moved.toTuple()))
            return
        words = self._words_at(position)
        self.setCursor(shapes.ArrowCursor if words is None else shapes.PointingHandCursor)
        self._read_out(words or "", position)

    def _read_out(self, words: str, position: QPointF) -> None:
        self.readout.setText(words)
        self.readout.setVisible(bool(words))
        self.readout.adjustSize()
        left = min(int(position.x()) + 14, self.width() - self.readout.width() - 6)
        top = int(position.y()) - self.readout.height() - 14
        self.readout.move(max(left, 6), top if top >= 6 else int(position.y()) + 18)

    def mouseReleaseEvent(self, event: QMouseEvent) -> None:
        self._pressed = None
        self.unsetCursor()
        if event.button() == Qt.MouseButton.LeftButton and not self._dragged:
            self._click(event.position(), False)

    def leaveEvent(self, event: QEvent) -> None:
        self.readout.hide()
