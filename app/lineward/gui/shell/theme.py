"""The one theme, in light and dark: a typeface, a palette and resources/window.qss."""

from string import Template

from PySide6.QtCore import Qt
from PySide6.QtGui import QColor, QFontDatabase, QGuiApplication, QPalette
from PySide6.QtWidgets import QApplication

from lineward.charts.fonts import typeface
from lineward.gui.widgets.files import preferences
from lineward.support.disk.folders import shipped
from lineward.support.palette import DARK, LIGHT, Palette

THEMES = {"system": "As the &system", "light": "&Light", "dark": "&Dark"}
_Role = QPalette.ColorRole
_LEAST_POINTS = 9.75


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
    colours, application = DARK if dark else LIGHT, QApplication.instance()
    assert isinstance(application, QApplication)
    system = QFontDatabase.systemFont(QFontDatabase.SystemFont.GeneralFont)
    application.setPalette(_qt_palette(colours))
    if (sheet := _style_sheet(colours)) != application.styleSheet():
        application.setStyleSheet(sheet)
    # After the style sheet, which on Windows brings back the system's font for menus and lists.
    application.setFont(typeface(max(system.pointSizeF(), _LEAST_POINTS)))


def _qt_palette(colours: Palette) -> QPalette:
    palette = QPalette(QColor(colours.page))
    roles = {
        colours.page: (_Role.Window, _Role.Button, _Role.AlternateBase),
        colours.card: (_Role.Base, _Role.ToolTipBase),
        colours.text: (_Role.WindowText, _Role.Text, _Role.ButtonText, _Role.ToolTipText),
        colours.muted: (_Role.PlaceholderText,),
        colours.accent: (_Role.Highlight, _Role.Accent),
        colours.link: (_Role.Link,),
    }
    for colour, its_roles in roles.items():
        for role in its_roles:
            palette.setColor(role, QColor(colour))
    palette.setColor(_Role.HighlightedText, QColor(colours.on_accent))
    for role in roles[colours.text]:
        palette.setColor(QPalette.ColorGroup.Disabled, role, QColor(colours.muted))
    return palette


def _style_sheet(colours: Palette) -> str:
    names = dict(vars(colours), icons=shipped("resources", "icons", "lucide").as_posix())
    for tone, tint in colours.tones.items():
        names |= {tone or "plain": tint.ink, f"{tone or 'plain'}_fill": tint.fill}
    sheet = shipped("resources", "window.qss").read_text("utf-8")
    return Template(sheet.partition("*/")[2]).substitute(names)
