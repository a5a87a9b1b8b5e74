"""Colours that colour-blind readers can tell apart (Okabe and Ito), and styles that print."""

from dataclasses import dataclass

from PySide6.QtCore import Qt

LINE_STYLES = (
    Qt.PenStyle.SolidLine,
    Qt.PenStyle.DashLine,
    Qt.PenStyle.DashDotLine,
    Qt.PenStyle.DotLine,
    Qt.PenStyle.DashDotDotLine,
)
SYMBOLS = ("o", "s", "t1", "d", "p", "h")


@dataclass(frozen=True)
class Theme:
    background: str
    text: str
    colours: tuple[str, ...]


LIGHT = Theme(
    "#ffffff", "#202020", ("#0072b2", "#d55e00", "#009e73", "#cc79a7", "#8a6d00", "#555555")
)
DARK = Theme(
    "#232629", "#e6e6e6", ("#56b4e9", "#e69f00", "#2fc79a", "#cc79a7", "#f0e442", "#bbbbbb")
)
