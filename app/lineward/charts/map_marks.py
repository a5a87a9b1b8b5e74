"""Painting what stands on a map: faults, pins and names, each where it has room."""

import numpy as np
from PySide6.QtCore import QPointF, QRectF, Qt
from PySide6.QtGui import QColor, QFont, QPainter

from lineward.charts.canvas import TakenRoom, Viewport, corners
from lineward.charts.symbols import paint_symbol
from lineward.support.maps import FAULT, NEAR, Hit, Map
from lineward.support.palette import Palette
from lineward.support.text.formats import number

Placed = list[tuple[np.ndarray, Hit]]
"""Marks in the order in which they were painted, each with its place in pixels."""

_SYMBOL, _DEVICE = 13.0, 10.0
_CLUSTER_PIXELS, _MOST_SQUARES = 20.0, 250
_MOST_PINS, _MOST_NAMES = 400, 120
_FEW_DEVICES, _NEAR_PIXEL_KM = 90, 0.05
"""Devices show where few are in view, or a pixel stands for little. Their names need half of it."""


def write(painter: QPainter, box: QRectF, text: str, ink: str, theme: Palette) -> None:
    ground = QColor(theme.card)
    ground.setAlphaF(0.8)
    painter.fillRect(box.adjusted(-2, -2, 2, 2), ground)
    painter.setPen(QColor(ink))
    painter.drawText(box.bottomLeft() - QPointF(0, 1), text)


def _box(centre: np.ndarray, size: float) -> QRectF:
    return QRectF(centre[0] - size / 2, centre[1] - size / 2, size, size)


def clusters(pixels: np.ndarray, origin: np.ndarray) -> list[np.ndarray]:
    """Group points that would crowd each other. Each group is led by the one nearest its middle.

    They are first gathered in squares that are fixed to the `origin`, so that panning moves none.
    """
    size = _CLUSTER_PIXELS
    while True:
        cells = ((pixels - origin) // size).astype(np.int64)
        _, square, counts = np.unique((cells[:, 0] << 32) + cells[:, 1], False, True, True)
        if len(counts) <= _MOST_SQUARES:
            break
        size *= 1.5
    means = np.column_stack([np.bincount(square, one) for one in pixels.T]) / counts[:, None]
    leader = np.full(len(counts), -1)
    for own in np.argsort(-counts, kind="stable").tolist():
        if leader[own] < 0:
            leader[(leader < 0) & (np.hypot(*(means - means[own]).T) < size)] = own
    apart = np.hypot(*(pixels - means[leader[square]]).T)
    order = np.lexsort((apart, leader[square]))
    return np.split(order, np.flatnonzero(np.diff(leader[square][order])) + 1) if len(order) else []


class MarkPainter:
    """`ends` are those of the pieces of line that have been painted, which names keep off."""

    def __init__(
        self,
        painter: QPainter,
        drawn: Map,
        port: Viewport,
        area: QRectF,
        theme: Palette,
        ends: np.ndarray,
    ) -> None:
        self.painter, self.drawn, self.port, self.area, self.theme = (
            painter,
            drawn,
            port,
            area,
            theme,
        )
        self._marks, self._lines = TakenRoom(area), TakenRoom(area)
        self._lines.take_lines(ends)
        self._labels: list[tuple[str, np.ndarray]] = []

    def _in_view(self, points: np.ndarray) -> tuple[np.ndarray, np.ndarray]:
        """Return the points in pixels, and the places of those that are in the area."""
        pixels, (near, far) = self.port.pixels(points), corners(self.area)
        return pixels, np.flatnonzero(((pixels >= near) & (pixels <= far)).all(axis=1))

    def faults(self) -> Placed:
        """Paint the faults. One that is hollow, or a cluster of only such, is approximate."""
        painter, font, placed = self.painter, QFont(self.painter.font()), Placed()
        small = QFont(font)
        small.setPointSizeF(0.8 * font.pointSizeF())
        painter.setFont(small)
        pixels, rows = self._in_view(self.drawn.faults)
        for own in (rows[one] for one in clusters(pixels[rows], self.port.origin)):
            centre, is_near, text = pixels[own[0]], self.drawn.is_near[own].all(), number(len(own))
            reach = max(painter.fontMetrics().horizontalAdvance(text) / 2 + 2.5, 6.5)
            if len(own) == 1:
                shape, reach = NEAR if is_near else FAULT, 3
                paint_symbol(painter, shape, QPointF(*centre), 0, _SYMBOL, self.theme)
            else:
                ink, ground = QColor(self.theme.text), QColor(self.theme.card)
                painter.setPen(ink if is_near else ground)
                painter.setBrush(ground if is_near else ink)
                painter.drawEllipse(QPointF(*centre), reach, min(reach, 8))
                painter.drawText(_box(centre, 60), Qt.AlignmentFlag.AlignCenter, text)
            self._marks.take(_box(centre, 2 * reach))
            placed.append((centre, Hit(faults=own)))
        painter.setFont(font)
        return placed

    def devices(self, pixel_km: float) -> Placed:
        """Paint the devices. Each gives way to any that comes before it."""
        pixels, rows = self._in_view(self.drawn.pin_points)
        rows = rows[self.drawn.is_device[rows]]
        crowding = min(len(rows) / _FEW_DEVICES, pixel_km / _NEAR_PIXEL_KM)
        shown = []
        for at in rows[:_MOST_PINS].tolist() if crowding < 1 else ():
            if self._marks.is_free(_box(pixels[at], 3)):
                self._marks.take(_box(pixels[at], _DEVICE))
                shown.append(at)
        if crowding < 0.5:
            self._labels += [(self.drawn.pins[at].label, pixels[at]) for at in shown]
        return self._paint_pins(shown, pixels, _DEVICE)

    def pins(self) -> Placed:
        pixels, rows = self._in_view(self.drawn.pin_points)
        shown = rows[~self.drawn.is_device[rows]][:_MOST_PINS].tolist()
        for at in shown:
            self._marks.take(_box(pixels[at], _SYMBOL))
        self._labels[:0] = [(self.drawn.pins[at].label, pixels[at]) for at in shown]
        return self._paint_pins(shown, pixels, _SYMBOL)

    def _paint_pins(self, shown: list[int], pixels: np.ndarray, size: float) -> Placed:
        for at in reversed(shown):
            shape = self.drawn.pins[at].shape
            paint_symbol(self.painter, shape, QPointF(*pixels[at]), 0, size, self.theme)
        return [(pixels[at], Hit(pin=at)) for at in reversed(shown)]

    def names(self) -> None:
        """Name the stretches, and then the pins. A zone's name serves for its device too."""
        drawn, area = self.drawn, self.area
        self._marks.take(QRectF(area.left(), area.bottom() - 26, 170, 26))  # The scale is there.
        order = [stretch for stretch in drawn.order if drawn.names[stretch]]
        pixels, rows = self._in_view(drawn.centres[order])
        named = [(drawn.names[order[at]], pixels[at]) for at in rows[:_MOST_NAMES].tolist()]
        written = {text for text, centre in named if self._name(text, centre, self.theme.text)}
        for text, centre in self._labels[:_MOST_NAMES]:
            if text not in written:
                self._name(text, centre, self.theme.muted)

    def _name(self, text: str, centre: np.ndarray, ink: str) -> bool:
        """Write a name on a side of a point that has room. It covers lines only if it must."""
        metrics = self.painter.fontMetrics()
        width, height = metrics.horizontalAdvance(text), metrics.capHeight() + 2
        boxes = [
            QRectF(centre[0] + left, centre[1] + top, width, height)
            for gap in (8.0, 15.0)
            for left, top in (
                (gap, -height / 2),
                (-gap - width, -height / 2),
                (-width / 2, -gap - height),
                (-width / 2, gap),
            )
        ]
        free = list(filter(self._marks.is_free, boxes)) if text else []
        if free:
            box = next(filter(self._lines.is_free, free), free[0])
            self._marks.take(box.adjusted(-10, -6, 10, 7))
            write(self.painter, box, text, ink, self.theme)
        return bool(free)
