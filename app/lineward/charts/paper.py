"""A chart as a vector PDF. Like all of Qt's drawing, this must run on the main thread."""

import os
import sys
from collections.abc import Callable, Sequence
from functools import cache, partial

import pyqtgraph as pg
from PySide6.QtCore import QBuffer, QLoggingCategory, QMarginsF, QRectF, QSize, QSizeF
from PySide6.QtGui import QFont, QImage, QImageWriter, QPageSize, QPainter, QPdfWriter, QPicture
from PySide6.QtWidgets import QApplication

from lineward.charts.drawing import draw, thinned
from lineward.charts.fonts import typeface
from lineward.support.diagram import Diagram
from lineward.support.document import Chart
from lineward.support.maps import Map
from lineward.support.palette import LIGHT

HALF, FULL = (420, 275), (840, 260)
_TALLEST_DIAGRAM = 800
_PICTURE = (1000, 750)


@cache
def _font() -> tuple[QApplication, QFont]:
    application = QApplication.instance()
    if not isinstance(application, QApplication):
        # On Windows, Qt finds no fonts offscreen, and its usual platform needs no display.
        os.environ["QT_QPA_PLATFORM"] = "windows" if sys.platform == "win32" else "offscreen"
        # Qt reports each font that it passes over on its way to one that has the script.
        QLoggingCategory.setFilterRules("qt.text.font.db=false")
        application = QApplication(["lineward"])
        application.setFont(typeface(8.5))  # Titles and legends take the application's.
    return application, typeface(8.5)


def chart_pdf(chart: Chart, size: tuple[int, int] = HALF, families: Sequence[str] = ()) -> bytes:
    """Draw a chart as a PDF. `families` are the fonts to try in turn, if not the window's."""
    font = QFont(_font()[1])
    if families:
        font.setFamilies(list(families))
    if isinstance(chart, Diagram):
        return _diagram_pdf(chart, size[0], font)
    if isinstance(chart, Map):
        return _pdf((size[0], chart.height), partial(_paint_map, chart, font))
    view = pg.GraphicsLayoutWidget()
    view.setBackground(None)
    view.scene().setFont(font)
    draw(view.ci, thinned(chart), LIGHT, font, size[0])
    view.resize(*size)
    view.grab()  # Lays the chart out.
    for item in view.scene().items():
        if hasattr(item, "setExportMode"):
            item.setExportMode(True, {"antialias": True})
    made = _pdf(size, lambda painter, area: view.scene().render(painter, area, area))
    view.close()
    view.deleteLater()
    return made


def _diagram_pdf(diagram: Diagram, width: int, font: QFont) -> bytes:
    from lineward.charts import one_line

    def paint(painter: QPainter, whole: QRectF) -> None:
        area = one_line.paint_frame(painter, diagram, whole, LIGHT, font)
        one_line.paint(painter, diagram, one_line.fitted(diagram, area), area, LIGHT)

    return _pdf((width, one_line.height_for(diagram, width, _TALLEST_DIAGRAM)), paint)


def _paint_map(drawn: Map, font: QFont, painter: QPainter, whole: QRectF) -> None:
    from lineward.charts.map_painting import paint_whole

    paint_whole(painter, drawn, whole.adjusted(1, 0, -1, 0), LIGHT, font)


def map_png(drawn: Map) -> bytes:
    font, picture = _font()[1], QImage(QSize(*_PICTURE) * 2, QImage.Format.Format_RGB32)
    picture.setDevicePixelRatio(2)
    picture.fill(LIGHT.card)
    with QPainter(picture) as painter:
        _paint_map(drawn, font, painter, QRectF(0, 0, *_PICTURE).adjusted(8, 8, -8, -6))
    buffer = QBuffer()
    buffer.open(QBuffer.OpenModeFlag.WriteOnly)
    QImageWriter(buffer, b"png").write(picture)
    return bytes(buffer.data().data())


def _pdf(size: tuple[int, int], paint: Callable[[QPainter, QRectF], object]) -> bytes:
    buffer = QBuffer()
    buffer.open(QBuffer.OpenModeFlag.WriteOnly)
    writer = QPdfWriter(buffer)
    writer.setResolution(QPicture().logicalDpiX())
    writer.setPageSize(
        QPageSize(
            QSizeF(*size) * 72 / writer.resolution(),
            QPageSize.Unit.Point,
            "",
            QPageSize.SizeMatchPolicy.ExactMatch,
        )
    )
    writer.setPageMargins(QMarginsF())
    painter = QPainter(writer)
    paint(painter, QRectF(0, 0, *size))
    painter.end()
    return bytes(buffer.data().data())
