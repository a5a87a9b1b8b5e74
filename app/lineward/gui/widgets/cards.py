"""Large figures in cards, and small badges."""

from PySide6.QtGui import QPalette
from PySide6.QtWidgets import QFrame, QLabel, QLayout, QSizePolicy, QWidget

from lineward.gui.widgets.basics import STRETCH, column, label, row
from lineward.support.document import Figure, Figures

GOOD, DOUBT = "0, 158, 115", "230, 159, 0"
_LARGE = 1.7


def card(*items: QWidget | QLayout | str | None, margin: int = 8) -> QFrame:
    made = QFrame()
    made.setFrameShape(QFrame.Shape.StyledPanel)
    made.setBackgroundRole(QPalette.ColorRole.Base)
    made.setAutoFillBackground(True)
    column(*items, on=made, margin=margin)
    return made


def _figure(figure: Figure) -> QFrame:
    value = label(figure.value, "heading", wrap=False)
    font = value.font()
    font.setPointSizeF(font.pointSizeF() * _LARGE)
    value.setFont(font)
    texts = column(label(figure.label, "note"), value, label(figure.note, "note"), STRETCH)
    texts.setSpacing(1)
    made = card(texts)
    made.setSizePolicy(QSizePolicy.Policy.Expanding, QSizePolicy.Policy.Maximum)
    return made


def figure_cards(figures: Figures) -> QLayout:
    cards = row(*map(_figure, figures.figures))
    for index in range(cards.count()):
        cards.setStretch(index, 1)
    return cards


def badge(text: str, colour: str) -> QLabel:
    made = label(text, wrap=False)
    made.setStyleSheet(
        f"QLabel {{ background: rgba({colour}, 60); border-radius: 7px; padding: 0px 6px; }}"
    )
    return made
