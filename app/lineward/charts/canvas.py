"""What a diagram and a map share: the viewport, the title and legend, and the room for names."""

from collections.abc import Iterator, Mapping, Sequence
from dataclasses import dataclass

import numpy as np
from PySide6.QtCore import QPointF, QRectF, Qt
from PySide6.QtGui import QColor, QFont, QFontMetricsF, QPainter, QPen

from lineward.charts.symbols import paint_symbol
from lineward.support.arrays import ranges
from lineward.support.diagram import SOURCE
from lineward.support.document import Chart
from lineward.support.palette import Palette

WIDTHS = (1.3, 2.1, 3.1, 4.3, 5.8)
"""In pixels, the width of a line at each level of heat."""
CELL = 3
"""In pixels, the grain of the taken room, by which names are placed."""
_SAMPLE = 20
_NO_BOXES = np.zeros((0, 2, 2))
_Entry = tuple[QPen | str | None, str]


@dataclass(frozen=True)
class Viewport:
    """A point is drawn at `origin` + `step` × the point."""

    origin: np.ndarray
    step: np.ndarray

    def pixels(self, points: np.ndarray) -> np.ndarray:
        return self.origin + self.step * points

    def points(self, pixels: np.ndarray) -> np.ndarray:
        return np.asarray((pixels - self.origin) / self.step)


def corners(area: QRectF) -> np.ndarray:
    return np.array([[area.left(), area.top()], [area.right(), area.bottom()]])


def paint_frame(
    painter: QPainter,
    chart: Chart,
    pens: Sequence[tuple[QPen, str]],
    shape_names: Mapping[str, str],
    whole: QRectF,
    theme: Palette,
    font: QFont,
) -> QRectF:
    """Paint the title and the legend, and return the area that they leave."""
    heading = QFont(font)
    heading.setWeight(QFont.Weight.DemiBold)
    heading.setPointSizeF(font.pointSizeF() * 1.1)
    painter.setRenderHint(QPainter.RenderHint.Antialiasing)
    painter.setFont(heading)
    painter.setPen(QColor(theme.text))
    metrics = painter.fontMetrics()
    title = metrics.elidedText(chart.title, Qt.TextElideMode.ElideRight, int(whole.width()) - 8)
    painter.drawText(whole.topLeft() + QPointF(4, metrics.ascent() + 2), title)
    painter.setFont(font)
    lead: list[_Entry] = [(None, f"{chart.y_label}:")] if pens and chart.y_label else []
    groups = [*lead, *pens], list(shape_names.items())
    rows = list(_legend_rows(groups, QFontMetricsF(painter.fontMetrics()), whole.width() - 8))
    height = painter.fontMetrics().height() + 5
    for number, entries in enumerate(rows):
        middle = whole.bottom() - (len(rows) - number - 0.5) * height
        for left, sample, text in entries:
            _paint_entry(painter, QPointF(whole.left() + 4 + left, middle), sample, text, theme)
    return whole.adjusted(0, metrics.height() + 4, 0, -len(rows) * height - 2)


def _legend_rows(
    groups: Sequence[Sequence[_Entry]], metrics: QFontMetricsF, width: float
) -> Iterator[list[tuple[float, QPen | str | None, str]]]:
    """Yield rows of entries: each one's left edge, its pen or its shape, and its words."""
    for group in groups:
        row: list[tuple[float, QPen | str | None, str]] = []
        left = 0.0
        for sample, text in group:
            needed = metrics.horizontalAdvance(text) + (0 if sample is None else _SAMPLE + 5)
            if row and left + needed > width:
                yield row
                row, left = [], 0.0
            row.append((left, sample, text))
            left += needed + 13
        if row:
            yield row


def _paint_entry(
    painter: QPainter, at: QPointF, sample: QPen | str | None, text: str, theme: Palette
) -> None:
    if isinstance(sample, QPen):
        painter.setPen(sample)
        painter.drawLine(at + QPointF(3, 0), at + QPointF(_SAMPLE - 3, 0))
    elif sample:
        size = 8.4 if sample == SOURCE else 12
        paint_symbol(painter, sample, at + QPointF(_SAMPLE / 2, 0), 0, size, theme)
    painter.setPen(QColor(theme.muted))
    indent = 0 if sample is None else _SAMPLE + 5
    painter.drawText(at + QPointF(indent, painter.fontMetrics().capHeight() / 2), text)


class TakenRoom:
    """The parts of an area that lines, symbols and names have taken."""

    def __init__(self, area: QRectF, boxes: np.ndarray = _NO_BOXES) -> None:
        """Begin with some `boxes`, each as a pair of opposite corners."""
        self._area = area
        self._taken = np.zeros(
            (int(area.width()) // CELL + 1, int(area.height()) // CELL + 1), bool
        )
        cells = np.maximum(np.sort(boxes, axis=1) - (area.left(), area.top()), 0) // CELL
        for (left, top), (right, bottom) in cells.astype(int).tolist():
            self._taken[left : right + 1, top : bottom + 1] = True

    def _cells(self, box: QRectF) -> np.ndarray:
        box = box.translated(-self._area.topLeft())
        edges = box.left(), box.top(), box.right(), box.bottom()
        left, top, right, bottom = (max(int(edge) // CELL, 0) for edge in edges)
        return self._taken[left : right + 1, top : bottom + 1]

    def take(self, box: QRectF) -> None:
        self._cells(box)[:] = True

    def take_lines(self, ends: np.ndarray) -> None:
        """Take the room under straight pieces, each of which is a row of x, y, x and y."""
        start, way = ends[:, :2] - corners(self._area)[0], ends[:, 2:] - ends[:, :2]
        steps = np.minimum(np.abs(way).max(axis=1) // CELL + 1, max(self._taken.shape)).astype(int)
        piece, step = ranges(np.zeros(len(ends), int), steps)
        cells = ((start[piece] + way[piece] * (step / steps[piece])[:, None]) // CELL).astype(int)
        self._taken[*cells[((cells >= 0) & (cells < self._taken.shape)).all(axis=1)].T] = True

    def is_free(self, box: QRectF) -> bool:
        return self._area.contains(box) and not self._cells(box).any()
