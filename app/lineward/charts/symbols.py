"""The symbols of diagrams and maps. A device is drawn along a line that runs towards +x."""

import math

from PySide6.QtCore import QLineF, QPointF, QRectF, Qt
from PySide6.QtGui import QColor, QPainter, QPainterPath, QPen, QPolygonF

from lineward.support.diagram import BEST, LOAD, PROPOSED_TIE, REMOVED, SOURCE
from lineward.support.maps import CLUSTER, FAULT, JOB, NEAR, OUT
from lineward.support.palette import Palette

_STAR = QPolygonF(
    [
        QPointF(reach * math.sin(n * math.pi / 5), -reach * math.cos(n * math.pi / 5))
        for n, reach in enumerate((1.35, 0.58) * 5)
    ]
)
_R = QPainterPath(QPointF(-0.34, 0.52))
_R.lineTo(-0.34, -0.52)
_R.cubicTo(0.6, -0.62, 0.6, 0.14, -0.2, 0.06)
_R.lineTo(0.38, 0.52)
_UPRIGHT = ("recloser", BEST)


def paint_symbol(
    painter: QPainter,
    shape: str,
    centre: QPointF,
    degrees: float,
    size: float,
    theme: Palette,
    is_trial: bool = False,
) -> None:
    """Paint a symbol that is about `size` across. One that is on trial stands in a ring."""
    ink, ground = QColor(theme.link if is_trial else theme.text), QColor(theme.card)
    painter.save()
    painter.translate(centre)
    painter.rotate(0 if shape in _UPRIGHT else degrees)
    painter.scale(size / 2, size / 2)
    pen = QPen(ink, max(0.19, 1.7 / size))
    pen.setCapStyle(Qt.PenCapStyle.RoundCap)
    pen.setJoinStyle(Qt.PenJoinStyle.RoundJoin)
    painter.setPen(pen)
    if is_trial:
        painter.setBrush(ground := QColor(theme.selection))
        painter.drawEllipse(QPointF(), 1.8, 1.8)
    painter.setBrush(ground)
    if shape == SOURCE:
        painter.fillRect(QRectF(-0.3, -1.7, 0.6, 3.4), ink)
    elif shape == "breaker":
        painter.fillRect(QRectF(-0.9, -0.9, 1.8, 1.8), ink)
    elif shape == "recloser":
        painter.drawEllipse(QPointF(), 1.1, 1.1)
        painter.strokePath(_R, pen)
    elif shape == "fuse":
        painter.drawRect(QRectF(-0.95, -0.45, 1.9, 0.9))
        painter.drawLine(QLineF(-0.95, 0, 0.95, 0))
    elif shape == LOAD:
        painter.setBrush(ink)
        painter.drawPolygon([QPointF(-0.2, -0.45), QPointF(0.75, 0), QPointF(-0.2, 0.45)])
    elif shape == BEST:
        painter.setPen(QPen(ground, pen.widthF()))
        painter.setBrush(QColor(theme.series[2]))
        painter.drawPolygon(_STAR)
    elif shape == REMOVED:
        painter.drawLines([QLineF(-0.7, -0.7, 0.7, 0.7), QLineF(-0.7, 0.7, 0.7, -0.7)])
    elif shape in (FAULT, NEAR, CLUSTER, OUT, JOB):
        _map_mark(painter, shape, theme)
    else:
        _switch(painter, shape, ink, ground)
    painter.restore()


def _switch(painter: QPainter, shape: str, ink: QColor, ground: QColor) -> None:
    """Paint a blade between two contacts. A tie's is open, and a remote switch's is boxed."""
    is_open = shape in ("tie", PROPOSED_TIE)
    if shape == "remote_switch":
        painter.drawRect(QRectF(-1.25, -0.95, 2.5, 1.7))
    else:
        painter.fillRect(QRectF(-0.9, -0.6, 1.8, 1.2), ground)
    pen = painter.pen()
    if shape == PROPOSED_TIE:
        painter.setPen(QPen(ink, pen.widthF(), Qt.PenStyle.DotLine))
    painter.drawLine(QLineF(-0.8, 0, 0.55, -1.15) if is_open else QLineF(-0.8, 0, 0.95, -0.42))
    painter.setPen(pen)
    painter.setBrush(ground if is_open else ink)
    for x in (-0.8, 0.8):
        painter.drawEllipse(QPointF(x, 0), *(0.28 if is_open else 0.17,) * 2)


def _map_mark(painter: QPainter, shape: str, theme: Palette) -> None:
    """Paint a mark that its outline alone tells from the others. One that is hollow is in doubt."""
    ink, ground, width = QColor(theme.text), QColor(theme.card), painter.pen().widthF()
    if shape in (FAULT, NEAR, CLUSTER):
        painter.setPen(QPen(ink if shape == NEAR else ground, width))
        painter.setBrush(ground if shape == NEAR else ink)
        painter.drawEllipse(QPointF(), *({FAULT: 0.62, NEAR: 0.52, CLUSTER: 1.15}[shape],) * 2)
        return
    painter.setPen(QPen(ground, width))
    painter.setBrush(QColor(theme.tones["bad"].ink if shape == OUT else theme.link))
    if shape == JOB:
        painter.drawPolygon([QPointF(0, -1.3), QPointF(1.25, 0.9), QPointF(-1.25, 0.9)])
        return
    painter.drawPolygon([QPointF(0, -1.45), QPointF(1.45, 0), QPointF(0, 1.45), QPointF(-1.45, 0)])
    painter.setPen(QPen(ground, 0.3, Qt.PenStyle.SolidLine, Qt.PenCapStyle.RoundCap))
    painter.drawLines([QLineF(0, -0.62, 0, 0.12), QLineF(0, 0.6, 0, 0.62)])
