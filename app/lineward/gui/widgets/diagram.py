"""A one-line diagram on screen, which zooms and pans, and whose pieces can be picked."""

from collections.abc import Callable
from typing import Any

import numpy as np
from PySide6.QtCore import QLineF, QPointF, QRectF, Qt, Signal
from PySide6.QtGui import (
    QColor,
    QKeyEvent,
    QPainter,
    QPaintEvent,
    QPen,
)

from lineward.charts import one_line
from lineward.charts.canvas import Viewport
from lineward.charts.fonts import typeface
from lineward.gui.widgets.canvas import STEPS, WAYS, Canvas
from lineward.gui.widgets.look import colours
from lineward.support.diagram import Diagram

_MOST_PIXELS_TO_A_STEP = 600
_REACH, _EDGE = 22, 30
"""In pixels: how near the pointer must be, and the room kept beside a pick."""
_LEAST_MOVE, _ASIDE_COUNTS = 0.2, 3.0
"""An arrow key moves at least this share of a step, and prefers what lies straight ahead."""


class DiagramView(Canvas):
    """The arrow keys move the pick that way, and Page Up and Page Down go through every piece.

    `picked` carries a piece's key. `describe` words a key, for the read-out under the pointer.
    """

    picked = Signal(object)

    def __init__(self, diagram: Diagram | None = None) -> None:
        super().__init__("Diagram")
        self.diagram, self.piece = diagram, -1
        self.describe: Callable[[Any], str] = lambda key: ""
        self.zoom, self._shift = 1.0, np.zeros(2)

    def show_diagram(self, diagram: Diagram) -> None:
        """Show a diagram. The zoom and the pick stay if only its colours and symbols are new."""
        former, self.diagram = self.diagram, diagram
        if former is None or not np.array_equal(former.pieces, diagram.pieces):
            self.piece, self.zoom, self._shift = -1, 1.0, np.zeros(2)
        self.readout.hide()
        self.update()

    @property
    def port(self) -> Viewport:
        assert self.diagram
        area = self._area if self._area.isValid() else QRectF(self.rect())
        whole, middle = one_line.fitted(self.diagram, area), np.array(area.center().toTuple())
        origin = middle + self.zoom * (whole.origin - middle) + self._shift
        return Viewport(origin, self.zoom * whole.step)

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

    def _piece_at(self, position: QPointF) -> int:
        """Return the piece nearest to a point, or −1. One that is not drawn is passed over."""
        if self.diagram is None or not self._area.contains(position):
            return -1
        ends, point = self.port.pixels(self.diagram.pieces), np.array(position.toTuple())
        low, high = ends.min(axis=1), ends.max(axis=1)
        distance = np.hypot(*(np.clip(point, low, high) - point).T)
        distance[(low == high).all(axis=1)] = np.inf
        return int(distance.argmin()) if distance.min() <= _REACH else -1

    def _words_at(self, position: QPointF) -> str | None:
        piece = self._piece_at(position)
        return self.describe(self._key(piece)) if piece >= 0 else None

    def _click(self, position: QPointF, is_for_menu: bool) -> None:
        self.pick(self._piece_at(position))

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
        if self.diagram is None or key not in (*WAYS, *STEPS):
            super().keyPressEvent(event)
        elif self.piece < 0:
            self.pick(0)
        elif key in STEPS:
            self.pick((self.piece + STEPS[key]) % len(self.diagram.keys))
        else:
            self.pick(_next_towards(self.diagram.pieces, self.piece, WAYS[key]))


def _next_towards(pieces: np.ndarray, piece: int, way: tuple[int, int]) -> int:
    """Return the nearest drawn piece that lies in a direction from this one, or −1."""
    middles = pieces.mean(axis=1)
    offset = middles - middles[piece]
    ahead, aside = offset @ way, np.abs(offset @ way[::-1])
    is_ahead = (ahead >= _LEAST_MOVE) & (pieces[:, 0] != pieces[:, 1]).any(axis=1)
    distance = np.where(is_ahead, ahead + _ASIDE_COUNTS * aside, np.inf)
    return int(distance.argmin()) if is_ahead.any() else -1
