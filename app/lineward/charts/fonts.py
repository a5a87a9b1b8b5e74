"""The shipped typeface, for the window and for charts on paper."""

from functools import cache

from PySide6.QtGui import QFont, QFontDatabase

from lineward.support.disk.folders import shipped


@cache
def _load() -> None:
    for path in shipped("resources", "fonts").glob("Inter-*.otf"):
        QFontDatabase.addApplicationFont(str(path))


def typeface(points: float) -> QFont:
    """Return the shipped font. The system's fonts serve for the scripts that it lacks."""
    _load()
    font = QFont("Inter")
    font.setPointSizeF(points)
    font.setHintingPreference(QFont.HintingPreference.PreferVerticalHinting)
    return font
