"""A one-line diagram on screen, which zooms and pans, and whose pieces can be picked."""

from collections.abc import Callable
from typing import Any

import numpy as np
from PySide6.QtCore import QEvent, QLineF, QPointF, QRectF, QSize, Qt, Signal
from PySide6.QtGui import (
    QAction,
    QColor,
    QGuiApplication,
    QKeyEvent,
    QKeySequence,
    QMouseEvent,
    QPainter,
    QPaintEvent,
    QPen,
    QResizeEvent,
    QWheelEvent,
)
from PySide6.QtWidgets import QFrame, QSizePolicy, QWidget

from lineward.charts import one_line
from lineward.charts.fonts import typeface
from lineward.gui.widgets.basics import flat_button, label, row
from lineward.gui.widgets.look import colours
from lineward.support.diagram import Diagram

_ZOOM_STEP = 1.4
_MOST_PIXELS_TO_A_STEP = 600
_REACH, _DRAG_FROM, _EDGE = 22, 5, 30
"""In pixels: how near the pointer must be, the least drag, and the room kept beside a pick."""
_LEAST_LINES = 14
_WAYS = {
    Qt.Key.Key_Left: (-1, 0),
    Qt.Key.Key_Right: (1, 0),
    Qt.Key.Key_Up: (0, -1),
    Qt.Key.Key_Down: (0, 1),
}
_LEAST_MOVE, _ASIDE_COUNTS = 0.2, 3.0
"""An arrow key moves at least this share of a step, and prefers what lies straight ahead."""
_STEPS = {Qt.Key.Key_PageDown: 1, Qt.Key.Key_PageUp: -1}


class DiagramView(QFrame):
    """The arrow keys move the pick that way, and Page Up and Page Down go through every piece.

    `picked` carries a piece's key. `describe` words a key, for the read-out under the pointer.
    """

    picked = Signal(object)

    def __init__(self, diagram: Diagram | None = None) -> None:
        super().__init__()
        self.diagram, self.piece = diagram, -1
        self.describe: Callable[[Any], str] = lambda key: ""
        self.zoom, self._shift = 1.0, np.zeros(2)
        self._area = QRectF()
        self._pressed: QPointF | None = None
        self._dragged = False
        self.setAccessibleName("Diagram")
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
        for text, name, keys, times in (
            ("−", "Zoom out", "-", 1 / _ZOOM_STEP),
            ("+", "Zoom in", "+; =", _ZOOM_STEP),
            ("Fit", "Show it all", "0", 0.0),
        ):
            action = self.offer(name, lambda times=times: self.zoom_by(times), keys)  # type: ignore[misc]
            made = flat_button(text, name)
            made.setFocusPolicy(Qt.FocusPolicy.TabFocus)
            made.setToolTip(f"{name} ({keys[0]})")
            made.clicked.connect(action.trigger)
            buttons.addWidget(made)
        self.offer("Copy the picture", self.copy, "Ctrl+C")

    def offer(self, text: str, action: Callable[[], object], keys: str) -> QAction:
        """Add an action to the context menu, with keys that work within the diagram."""
        made = QAction(text, self, shortcutContext=Qt.ShortcutContext.WidgetShortcut)
        made.setShortcuts(QKeySequence.listFromString(keys))
        made.triggered.connect(lambda: action())
        self.addAction(made)
        return made

    def sizeHint(self) -> QSize:
        return QSize(300, self.minimumHeight())

    def show_diagram(self, diagram: Diagram) -> None:
        """Show a diagram. The zoom and the pick stay if only its colours and symbols are new."""
        former, self.diagram = self.diagram, diagram
        if former is None or not np.array_equal(former.pieces, diagram.pieces):
            self.piece, self.zoom, self._shift = -1, 1.0, np.zeros(2)
        self.readout.hide()
        self.update()

    def copy(self) -> None:
        self.readout.hide()
        self._buttons.hide()
        QGuiApplication.clipboard().setPixmap(self.grab())
        self._buttons.show()

    @property
    def port(self) -> one_line.Viewport:
        assert self.diagram
        area = self._area if self._area.isValid() else QRectF(self.rect())
        whole, middle = one_line.fitted(self.diagram, area), np.array(area.center().toTuple())
        origin = middle + self.zoom * (whole.origin - middle) + self._shift
        return one_line.Viewport(origin, self.zoom * whole.step)

    def place_of(self, piece: int) -> QPointF:
        assert self.diagram
        return QPointF(*self.port.pixels(self.diagram.pieces[piece].mean(axis=0)))

    def paintEvent(self, event: QPaintEvent) -> None:
        super().paintEvent(event)
        if self.diagram is None:
            return
        theme, whole = colours(), QRectF(self.rect()).adjusted(8, 8, -8, -6)
        with QPainter(self) as painter:
            font = typeface(0.88 * self.font().pointSizeF())
            self._area = one_line.paint_frame(painter, self.diagram, whole, theme, font)
            port = self.port
            if self.piece >= 0:
                self._paint_pick(painter, port.pixels(self.diagram.pieces[self.piece]))
            one_line.paint(painter, self.diagram, port, self._area, theme)

    def _paint_pick(self, painter: QPainter, ends: np.ndarray) -> None:
        theme, line = colours(), QLineF(*ends[0], *(ends[1] + 0.01))
        painter.setClipRect(self._area)
        for colour, width in ((theme.link, 21), (theme.selection, 18)):
            pen = QPen(QColor(colour), width, Qt.PenStyle.SolidLine, Qt.PenCapStyle.RoundCap)
            painter.setPen(pen)
            painter.drawLine(line)
        painter.setClipping(False)

    def resizeEvent(self, event: QResizeEvent) -> None:
        self._buttons.adjustSize()
        self._buttons.move(self.width() - self._buttons.width() - 6, 6)

    def zoom_by(self, times: float, about: QPointF | None = None) -> None:
        """Zoom about a point, or else about the pick. It never shows less than the whole."""
        if self.diagram is None:
            return
        if about is None:
            about = self.place_of(self.piece) if self.piece >= 0 else self._area.center()
        most = max(_MOST_PIXELS_TO_A_STEP / self.port.step.max(), 1)
        times = float(np.clip(times, 1 / self.zoom, most))
        offset = np.array((about - self._area.center()).toTuple())
        self.zoom *= times
        self._pan((offset - self._shift) * (1 - times))

    def _pan(self, by: np.ndarray) -> None:
        reach = max(self.zoom - 1, 0) * np.array(self._area.size().toTuple()) / 2
        self._shift = np.clip(self._shift + by, -reach, reach)
        self.readout.hide()
        self.update()

    def wheelEvent(self, event: QWheelEvent) -> None:
        self.zoom_by(_ZOOM_STEP ** (event.angleDelta().y() / 120), event.position())

    def _piece_at(self, position: QPointF) -> int:
        """Return the piece nearest to a point, or −1. One that is not drawn is passed over."""
        if self.diagram is None or not self._area.contains(position):
            return -1
        ends, point = self.port.pixels(self.diagram.pieces), np.array(position.toTuple())
        low, high = ends.min(axis=1), ends.max(axis=1)
        distance = np.hypot(*(np.clip(point, low, high) - point).T)
        distance[(low == high).all(axis=1)] = np.inf
        return int(distance.argmin()) if distance.min() <= _REACH else -1

    def mousePressEvent(self, event: QMouseEvent) -> None:
        self._pressed, self._dragged = event.position(), False
        if event.button() == Qt.MouseButton.RightButton:  # Its menu acts on what is under it.
            self.pick(self._piece_at(event.position()))

    def mouseMoveEvent(self, event: QMouseEvent) -> None:
        position, shapes = event.position(), Qt.CursorShape
        if self._pressed is not None and event.buttons() & Qt.MouseButton.LeftButton:
            moved = position - self._pressed
            if self._dragged or moved.manhattanLength() >= _DRAG_FROM:
                self._pressed, self._dragged = position, True
                self.setCursor(shapes.ClosedHandCursor)
                self._pan(np.array(moved.toTuple()))
            return
        piece = self._piece_at(position)
        self.setCursor(shapes.PointingHandCursor if piece >= 0 else shapes.ArrowCursor)
        self.readout.setText(self.describe(self._key(piece)) if piece >= 0 else "")
        self.readout.setVisible(bool(self.readout.text()))
        self.readout.adjustSize()
        left = min(int(position.x()) + 14, self.width() - self.readout.width() - 6)
        self.readout.move(max(left, 6), max(int(position.y()) - self.readout.height() - 14, 6))

    def mouseReleaseEvent(self, event: QMouseEvent) -> None:
        if event.button() == Qt.MouseButton.LeftButton and not self._dragged:
            self.pick(self._piece_at(event.position()))
        self._pressed = None
        self.unsetCursor()

    def leaveEvent(self, event: QEvent) -> None:
        self.readout.hide()

    def _key(self, piece: int) -> Any:
        assert self.diagram
        return self.diagram.keys[piece].item()

    def pick(self, piece: int) -> None:
        """Pick a piece, and bring it into view. With −1, nothing changes."""
        if piece < 0:
            return
        self.piece = piece
        place = np.array(self.place_of(piece).toTuple())
        inner = self._area.adjusted(_EDGE, _EDGE, -_EDGE, -_EDGE)
        self._pan(
            np.clip(place, (inner.left(), inner.top()), (inner.right(), inner.bottom())) - place
        )
        self.setAccessibleDescription(self.describe(self._key(piece)))
        self.picked.emit(self._key(piece))

    def pick_key(self, key: Any) -> None:
        assert self.diagram
        pieces = np.flatnonzero(self.diagram.keys == key).tolist()
        self.pick(self.piece if self.piece in pieces else next(iter(pieces), -1))

    def keyPressEvent(self, event: QKeyEvent) -> None:
        key = Qt.Key(event.key())
        if self.diagram is None or key not in (*_WAYS, *_STEPS):
            super().keyPressEvent(event)
        elif self.piece < 0:
            self.pick(0)
        elif key in _STEPS:
            self.pick((self.piece + _STEPS[key]) % len(self.diagram.keys))
        else:
            self.pick(_next_towards(self.diagram.pieces, self.piece, _WAYS[key]))


def _next_towards(pieces: np.ndarray, piece: int, way: tuple[int, int]) -> int:
    """Return the nearest drawn piece that lies in a direction from this one, or −1."""
    middles = pieces.mean(axis=1)
    offset = middles - middles[piece]
    ahead, aside = offset @ way, np.abs(offset @ way[::-1])
    is_ahead = (ahead >= _LEAST_MOVE) & (pieces[:, 0] != pieces[:, 1]).any(axis=1)
    distance = np.where(is_ahead, ahead + _ASIDE_COUNTS * aside, np.inf)
    return int(distance.argmin()) if is_ahead.any() else -1
