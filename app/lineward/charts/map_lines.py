"""Painting what lies under a map's marks: the user's background, and the spans."""

import math
from collections.abc import Sequence

import numpy as np
from PySide6.QtCore import QLineF, QPointF, QRectF, Qt
from PySide6.QtGui import QColor, QImage, QPainter, QPen

from lineward.charts.canvas import WIDTHS, Viewport, corners
from lineward.support.diagram import DASHED
from lineward.support.errors import Progress
from lineward.support.geo import Polylines
from lineward.support.maps import Backdrop, Look
from lineward.support.palette import Palette

_MOST_PIECES, _COARSEST_GRAIN = 60_000, 2
"""More straight pieces than these are moved to a grid of a pixel or two, where many are one."""
_AT_A_TIME = 250
"""Qt keeps Python's lock while it paints, so each call must be short for the window to go on."""
_TILE_PIXELS, _MOST_TILES = 256, 1_500
_VEIL = 0.45
"""How much of the card's colour is laid over tiles, so that the routes stand out."""


def pen_of(look: Look, theme: Palette, scale: float = 1.0) -> QPen:
    if look.level == DASHED:
        return QPen(QColor(theme.muted), 1, Qt.PenStyle.DotLine, Qt.PenCapStyle.RoundCap)
    if not look.level:  # It must stand out from the lines that are only context.
        return stroke(theme.field_edge, max(1.3 * scale, 1))
    return stroke(look.colour or theme.heat[look.level], scale * (WIDTHS[look.level] + 0.4))


def stroke(colour: str | QColor, width: float) -> QPen:
    return QPen(QColor(colour), width, Qt.PenStyle.SolidLine, Qt.PenCapStyle.RoundCap)


def pieces_in(
    lines: Polylines, kind: np.ndarray, port: Viewport, area: QRectF
) -> tuple[np.ndarray, np.ndarray]:
    """Return the polyline of each straight piece that shows, and a row of its ends in pixels.

    Pieces of one `kind`, which is by polyline, may stand in for one another.
    """
    owner, (x, y, far_x, far_y) = lines.segments
    seen = area.adjusted(-8, -8, 8, 8)
    (left, top), (right, bottom) = port.points(corners(seen))
    rows = np.flatnonzero(
        ((x > left) | (far_x > left))
        & ((x < right) | (far_x < right))
        & ((y > top) | (far_y > top))
        & ((y < bottom) | (far_y < bottom))
    )
    owner, grain = owner[rows], 1
    ends = lines.segments[1].T[rows] * port.step[0] + np.tile(port.origin, 2)
    while len(ends) > _MOST_PIECES and grain <= _COARSEST_GRAIN:
        cells = np.rint(ends / grain).astype(np.int64)
        key = kind[owner].astype(np.int64)
        for column in cells.T:
            key = key * 8191 + column
        firsts = np.unique(key, return_index=True)[1]
        owner, ends, grain = owner[firsts], cells[firsts] * float(grain), 2 * grain
    return owner, ends


def paint_pieces(painter: QPainter, ends: np.ndarray, pen: QPen, progress: Progress) -> None:
    painter.setPen(pen)
    for first in range(0, len(ends), _AT_A_TIME):
        progress(0.0, "")
        painter.drawLines([QLineF(*row) for row in ends[first : first + _AT_A_TIME].tolist()])


def paint_backdrop(
    painter: QPainter,
    backdrop: Backdrop,
    port: Viewport,
    area: QRectF,
    theme: Palette,
    progress: Progress,
) -> None:
    if lines := backdrop.lines:
        _, ends = pieces_in(lines, np.zeros(len(lines), int), port, area)
        paint_pieces(painter, ends, stroke(theme.rule, 2.0), progress)
    if backdrop.tiles is None:
        return
    zoom = round(math.log2(port.step[0] / _TILE_PIXELS))
    zoom = min(max(zoom, backdrop.zooms[0]), backdrop.zooms[-1])
    cells = np.floor(port.points(corners(area)) * 2**zoom).astype(int)
    columns, rows = (range(low, high + 1) for low, high in cells.T.tolist())
    painter.setRenderHint(QPainter.RenderHint.SmoothPixmapTransform)
    painter.setRenderHint(QPainter.RenderHint.Antialiasing, False)  # It would show the seams.
    tiles: Sequence[tuple[int, int, bytes]] = ()
    if len(columns) * len(rows) <= _MOST_TILES:  # Else it is too far out for these tiles.
        tiles = backdrop.tiles(zoom, columns, rows)
    for column, row, picture in tiles:
        progress(0.0, "")
        near, far = port.pixels(np.array([[column, row], [column + 1, row + 1]]) / 2**zoom).round()
        painter.drawImage(QRectF(QPointF(*near), QPointF(*far)), QImage.fromData(picture))
    veil = QColor(theme.card)
    veil.setAlphaF(_VEIL)
    painter.fillRect(area, veil)
    painter.setRenderHint(QPainter.RenderHint.Antialiasing)
