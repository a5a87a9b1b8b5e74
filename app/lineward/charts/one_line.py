"""Painting a `Diagram`, for screen and paper alike. Symbols and names keep a readable size."""

import numpy as np
from PySide6.QtCore import QLineF, QPointF, QRectF, Qt
from PySide6.QtGui import QColor, QFont, QPainter, QPen

from lineward.charts import canvas
from lineward.charts.canvas import CELL, WIDTHS, TakenRoom, Viewport
from lineward.charts.symbols import paint_symbol
from lineward.support.diagram import (
    BEST,
    DASHED,
    LEVELS,
    LOAD,
    PROPOSED_TIE,
    SOURCE,
    Diagram,
    Symbol,
)
from lineward.support.palette import Palette

LARGEST_STEP = np.array([110.0, 64.0])
"""The most pixels to a step of the grid, across and down."""
_MARGIN = np.array([34.0, 24.0])
_MOST_STRETCH = 2.5
_SYMBOL, _LEAST_SYMBOL, _LEAST_TRIAL = 15.0, 6.0, 11.0
_LEAST_STEP_FOR_NAMES, _SMALL_NAMES_UNDER = 8.0, 11.0
_MOST_SYMBOLS = 1_500
"""More than these in one view could not be told apart, and would be slow to paint."""


def bounds(diagram: Diagram) -> tuple[np.ndarray, np.ndarray]:
    points = diagram.runs.reshape(-1, 2)
    return points.min(axis=0), points.max(axis=0)


def fitted(diagram: Diagram, area: QRectF) -> Viewport:
    """Return the viewport that shows the whole diagram in the middle of an area."""
    low, high = bounds(diagram)
    room = np.maximum(np.array([area.width(), area.height()]) - 2 * _MARGIN, 1)
    step = np.minimum(room / np.maximum(high - low, 1), LARGEST_STEP)
    step = np.minimum(step, _MOST_STRETCH * step[::-1])
    return Viewport(np.array(area.center().toTuple()) - step * (low + high) / 2, step)


def height_for(diagram: Diagram, width: int, most: int) -> int:
    """Return the height that a diagram of this width needs on paper, with its title and legend."""
    across, down = np.maximum(np.subtract(*bounds(diagram)[::-1]), 1)
    step = min(1.3 * (width - 2 * _MARGIN[0]) / across, 46)
    return int(min(down * step + 2 * _MARGIN[1] + 80, most))


def paint_frame(
    painter: QPainter, diagram: Diagram, whole: QRectF, theme: Palette, font: QFont
) -> QRectF:
    pens = [(_pen(level, theme), name) for level, name in enumerate(diagram.level_names)]
    return canvas.paint_frame(painter, diagram, pens, diagram.shape_names, whole, theme, font)


def _pen(level: int, theme: Palette, scale: float = 1.0) -> QPen:
    style = Qt.PenStyle.DashLine if level == DASHED else Qt.PenStyle.SolidLine
    colour, width = theme.heat[max(level, 0)], WIDTHS[max(level, 0)]
    return QPen(QColor(colour), scale * width, style, Qt.PenCapStyle.RoundCap)


def paint(
    painter: QPainter, diagram: Diagram, port: Viewport, area: QRectF, theme: Palette
) -> None:
    """Paint what lies in the area: the runs, their symbols, and the names that have room."""
    size = float(np.clip(0.52 * port.step.min(), _LEAST_SYMBOL, _SYMBOL))
    corner, far = canvas.corners(area)
    runs = port.pixels(diagram.runs)
    is_seen = ((runs.max(axis=1) > corner - size) & (runs.min(axis=1) < far + size)).all(axis=1)
    runs, levels = np.clip(runs[is_seen], corner - size, far + size), diagram.levels[is_seen]
    painter.save()
    painter.setClipRect(area)
    for level in (DASHED, *range(LEVELS)):
        painter.setPen(_pen(level, theme, max(size / _SYMBOL, 0.6)))
        painter.drawLines([QLineF(*ends) for ends in runs[levels == level].reshape(-1, 4).tolist()])
    places = port.pixels(np.array([one.at for one in diagram.symbols]).reshape(-1, 2))
    seen = np.flatnonzero(((places > corner - size) & (places < far + size)).all(axis=1))
    with_devices = {one.piece for one in diagram.symbols if one.shape not in (BEST, LOAD, SOURCE)}
    shown = []
    for index in seen[:_MOST_SYMBOLS][::-1].tolist():
        symbol, centre = diagram.symbols[index], QPointF(*places[index])
        across, down = np.subtract(*diagram.pieces[symbol.piece][::-1])
        own = max(size, _LEAST_TRIAL) if _stands_out(symbol) else size
        if symbol.shape == BEST and symbol.piece in with_devices:
            centre -= QPointF(1.2 * own, 0) if down else QPointF(0, 1.2 * own)
        degrees = float(np.degrees(np.arctan2(down, across)))
        paint_symbol(painter, symbol.shape, centre, degrees, own, theme, symbol.is_trial)
        shown.append((symbol, centre, own * (0.95 if symbol.is_trial else 0.62), bool(down)))
    boxes = [[(c.x() - r, c.y() - r), (c.x() + r, c.y() + r)] for _, c, r, _ in shown]
    room = TakenRoom(area, np.concatenate((runs, np.reshape(boxes, (-1, 2, 2)))))
    if size < _SMALL_NAMES_UNDER:
        smaller = painter.font()
        smaller.setPointSizeF(0.85 * smaller.pointSizeF())
        painter.setFont(smaller)
    is_crowded = port.step.min() < _LEAST_STEP_FOR_NAMES
    for symbol, centre, reach, is_upright in reversed(shown):
        if symbol.label and (_stands_out(symbol) or not is_crowded):
            _paint_name(painter, room, symbol, centre, reach, is_upright, theme)
    painter.restore()


def _stands_out(symbol: Symbol) -> bool:
    return symbol.is_trial or symbol.shape == BEST


def _paint_name(
    painter: QPainter,
    room: TakenRoom,
    symbol: Symbol,
    centre: QPointF,
    reach: float,
    is_upright: bool,
    theme: Palette,
) -> None:
    """Write a symbol's name on the first side of it that has room.

    If none has, only one that stands out is named, over what is there.
    """
    metrics = painter.fontMetrics()
    width, height = metrics.horizontalAdvance(symbol.label), metrics.capHeight() + 2
    gap = reach + CELL + 1
    beside = [(gap, -height / 2), (-gap - width, -height / 2)]
    lefts = (-width / 2, -reach, reach - width)
    over = [(left, top) for top in (-gap - height, gap) for left in lefts]
    is_at_end = symbol.shape in (LOAD, "tie", PROPOSED_TIE)
    sides = beside + over if is_upright != is_at_end else over + beside
    boxes = [QRectF(centre.x() + left, centre.y() + top, width, height) for left, top in sides]
    box = next(filter(room.is_free, boxes), None)
    if box is None:
        if not _stands_out(symbol):
            return
        box = boxes[0]
        painter.fillRect(box.adjusted(-2, -2, 2, 2), QColor(theme.card))
    room.take(box.adjusted(-3, -1, 3, 2))
    plain = theme.muted if symbol.shape in (LOAD, SOURCE) else theme.text
    painter.setPen(QColor(theme.link if symbol.is_trial else plain))
    painter.drawText(box.bottomLeft() - QPointF(0, 1), symbol.label)
