"""The colours in force, the icons, and what the widgets that paint themselves share."""

from functools import cache

from PySide6.QtCore import QRectF, Qt
from PySide6.QtGui import QColor, QFont, QFontMetrics, QGuiApplication, QIcon, QPainter, QPixmap

from lineward.support.disk.folders import shipped
from lineward.support.palette import DARK, LIGHT, Palette, Tint

_PILL_INSET = 8


def colours() -> Palette:
    return DARK if QGuiApplication.palette().window().color().lightness() < 128 else LIGHT


def strong(font: QFont, scale: float = 1.0) -> QFont:
    made = QFont(font)
    made.setWeight(QFont.Weight.DemiBold)
    made.setPointSizeF(font.pointSizeF() * scale)
    return made


@cache
def icon(name: str, colour: str = LIGHT.field_edge) -> QIcon:
    """Load one of Lucide's icons. The usual colour shows on light and on dark."""
    drawing = shipped("resources", "icons", "lucide", f"{name}.svg").read_text("utf-8")
    drawing = drawing.replace("currentColor", colour).replace('="24"', '="72"')
    picture = QPixmap()
    picture.loadFromData(drawing.encode())
    return QIcon(picture)


def pill_width(font: QFont, text: str) -> int:
    return QFontMetrics(strong(font, 0.92)).horizontalAdvance(text) + 2 * _PILL_INSET


def paint_pill(painter: QPainter, left: float, middle: float, text: str, tint: Tint) -> int:
    """Paint a word on its tone's ground, and return its width."""
    width, height = pill_width(painter.font(), text), painter.fontMetrics().height() + 2
    box = QRectF(left, middle - height / 2, width, height)
    painter.save()
    painter.setRenderHint(QPainter.RenderHint.Antialiasing)
    painter.setPen(Qt.PenStyle.NoPen)
    painter.setBrush(QColor(tint.fill))
    painter.drawRoundedRect(box, height / 2, height / 2)
    painter.setFont(strong(painter.font(), 0.92))
    painter.setPen(QColor(tint.ink))
    painter.drawText(box, Qt.AlignmentFlag.AlignCenter, text)
    painter.restore()
    return width
