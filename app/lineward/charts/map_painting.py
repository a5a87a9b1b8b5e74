"""Painting a `Map`, for screen and paper alike. It may paint a picture on any thread."""

from typing import NamedTuple

import numpy as np
from PySide6.QtCore import QLineF, QRectF, Qt
from PySide6.QtGui import QColor, QFont, QPainter

from lineward.charts import canvas
from lineward.charts.canvas import Viewport
from lineward.charts.map_lines import paint_backdrop, paint_pieces, pen_of, pieces_in, stroke
from lineward.charts.map_marks import MarkPainter, write
from lineward.support.errors import Progress, no_progress
from lineward.support.geo import sheet_km
from lineward.support.maps import CONTEXT, Hit, Map
from lineward.support.palette import Palette
from lineward.support.text.formats import number

_MARGIN, _LEAST_KM = 18, 0.5
_THIN_FROM, _THINNER_FROM = 3_000, 12_000
"""With this many pieces in view, lines are drawn thinner."""


class Painted(NamedTuple):
    """What was painted, in pixels: the `ends` of each piece with its `stretch`, and the marks."""

    ends: np.ndarray
    stretch: np.ndarray
    places: np.ndarray
    hits: list[Hit]


def fitted(frame: np.ndarray, area: QRectF) -> Viewport:
    """Return the viewport that shows a frame in the middle of an area."""
    middle, room = frame.mean(axis=0), np.array(area.size().toTuple()) - 2 * _MARGIN
    size = np.maximum(frame[1] - frame[0], _LEAST_KM / sheet_km(middle))
    return centred(middle, float((np.maximum(room, 1) / size).min()), area)


def centred(middle: np.ndarray, scale: float, area: QRectF) -> Viewport:
    return Viewport(np.array(area.center().toTuple()) - scale * middle, np.full(2, scale))


def pixel_km(port: Viewport, area: QRectF) -> float:
    return float(sheet_km(port.points(np.array(area.center().toTuple()))) / port.step[0])


def paint_frame(
    painter: QPainter, drawn: Map, whole: QRectF, theme: Palette, font: QFont
) -> QRectF:
    pens = [(pen_of(look, theme), look.name) for look in drawn.looks if look.name]
    return canvas.paint_frame(painter, drawn, pens, drawn.shape_names, whole, theme, font)


def paint_whole(painter: QPainter, drawn: Map, whole: QRectF, theme: Palette, font: QFont) -> None:
    area = paint_frame(painter, drawn, whole, theme, font)
    paint(painter, drawn, port := fitted(drawn.frame, area), area, theme)
    paint_scale(painter, drawn, port, area, theme)


def paint(
    painter: QPainter,
    drawn: Map,
    port: Viewport,
    area: QRectF,
    theme: Palette,
    picked: int | None = None,
    progress: Progress = no_progress,
) -> Painted:
    """Paint what lies in the area. The stretch that is `picked` gets a halo."""
    painter.save()
    painter.setClipRect(area)
    painter.setRenderHint(QPainter.RenderHint.Antialiasing)
    if drawn.backdrop:
        paint_backdrop(painter, drawn.backdrop, port, area, theme, progress)
    look = drawn.look[drawn.stretch]
    span, ends = pieces_in(drawn.spans, look, port, area)
    scale = float(np.interp(len(ends), (0, _THIN_FROM, _THINNER_FROM), (1, 0.75, 0.5)))
    stretch = drawn.stretch[span]
    is_out = np.isin(span, drawn.cut_off)
    for halo, edge, fill in (
        (is_out, theme.tones["bad"].ink, theme.tones["bad"].fill),
        (stretch == picked, theme.link, theme.selection),
    ):
        for colour, width in ((edge, 14), (fill, 12)):
            paint_pieces(painter, ends[halo], stroke(colour, scale * width), progress)
    paint_pieces(painter, ends[look[span] == CONTEXT], stroke(theme.heat[0], 0.5), progress)
    for place, own in sorted(enumerate(drawn.looks), key=lambda one: one[1].level):
        paint_pieces(painter, ends[look[span] == place], pen_of(own, theme, scale), progress)
    marks = MarkPainter(painter, drawn, port, area, theme, ends)
    placed = [*marks.devices(pixel_km(port, area)), *marks.faults(), *marks.pins()]
    marks.names()
    painter.restore()
    places = np.array([place for place, _ in placed]).reshape(-1, 2)
    return Painted(ends, stretch, places, [hit for _, hit in placed])


def paint_scale(
    painter: QPainter, drawn: Map, port: Viewport, area: QRectF, theme: Palette
) -> None:
    """Paint the scale, which holds in the middle of the area, and any credit for the background."""
    km, metrics = pixel_km(port, area), painter.fontMetrics()
    lengths = np.outer(10.0 ** np.arange(-4, 5), (1, 2, 5)).ravel()
    length = lengths[max(int(lengths.searchsorted(100 * km)) - 1, 0)]
    text = f"{number(length)} km" if length >= 1 else f"{number(1000 * length)} m"
    left, right, low = area.left() + 6, area.left() + 6 + length / km, area.bottom() - 8
    height, credit = metrics.capHeight() + 2, drawn.backdrop.credit if drawn.backdrop else ""
    for words, start in ((f"{text}   N ↑", right + 6), (credit, None)):
        width = metrics.horizontalAdvance(words)
        box = QRectF(start or area.right() - width - 6, low - height + 2, width, height)
        write(painter, box, words, theme.text, theme)
    bar = [QLineF(left, low, right, low), *(QLineF(x, low, x, low - 5) for x in (left, right))]
    for colour, width in ((theme.card, 4), (theme.text, 1)):
        painter.setPen(stroke(colour, 1.2 * width))
        painter.drawLines(bar)
    painter.setPen(QColor(theme.rule))
    painter.setBrush(Qt.BrushStyle.NoBrush)
    painter.drawRect(area)
