"""Light and dark."""

from PySide6.QtCore import Qt
from PySide6.QtGui import QColor, QGuiApplication, QPalette
from PySide6.QtWidgets import QApplication

from lineward.gui.widgets.files import preferences

THEMES = {"system": "As the &system", "light": "&Light", "dark": "&Dark"}
_Role = QPalette.ColorRole
_COLOURS = {  # Light, then dark.
    (_Role.Window, _Role.Button): ("#f2f3f5", "#2e3236"),
    (_Role.Base, _Role.ToolTipBase): ("#ffffff", "#232629"),
    (_Role.AlternateBase,): ("#f5f7f9", "#2a2e32"),
    (_Role.WindowText, _Role.Text, _Role.ButtonText, _Role.ToolTipText): ("#1c1e21", "#eceef0"),
    (_Role.PlaceholderText,): ("#62676d", "#a5abb2"),
    (_Role.Highlight, _Role.Accent): ("#0072b2", "#2a7fb8"),
    (_Role.HighlightedText,): ("#ffffff", "#ffffff"),
    (_Role.Link,): ("#00629b", "#56b4e9"),
}


def chosen_theme() -> str:
    return str(preferences().value("theme", "system"))


def apply_theme(name: str) -> None:
    preferences().setValue("theme", name)
    hints = QGuiApplication.styleHints()
    hints.setColorScheme(
        {"light": Qt.ColorScheme.Light, "dark": Qt.ColorScheme.Dark}.get(
            name, Qt.ColorScheme.Unknown
        )
    )
    dark = name == "dark" or (name == "system" and hints.colorScheme() == Qt.ColorScheme.Dark)
    palette = QPalette(QColor(next(iter(_COLOURS.values()))[dark]))
    for roles, colours in _COLOURS.items():
        for role in roles:
            palette.setColor(role, QColor(colours[dark]))
    for role in (_Role.WindowText, _Role.Text, _Role.ButtonText):
        palette.setColor(
            QPalette.ColorGroup.Disabled, role, QColor("#92979d" if dark else "#70757b")
        )
    QApplication.setPalette(palette)
    if dark:  # The style draws a box's edge darker than the window, which would hide it.
        palette.setColor(_Role.Base, QColor("#5a6067"))
    QApplication.setPalette(palette, "QCheckBox")  # type: ignore[arg-type]
    for widget in QApplication.allWidgets():  # A style sheet holds on to the old palette.
        if sheet := widget.styleSheet():
            widget.setStyleSheet(sheet)
