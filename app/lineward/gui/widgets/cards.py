"""What pages are made of: a header, cards, large figures, and cautions."""

from collections.abc import Iterable, Sequence

from PySide6.QtCore import Qt
from PySide6.QtGui import QColor, QKeyEvent, QMouseEvent, QPixmap, QResizeEvent, QShowEvent
from PySide6.QtWidgets import QBoxLayout, QFrame, QGridLayout, QLabel, QLayout, QSizePolicy, QWidget

from lineward.gui.widgets import links
from lineward.gui.widgets.basics import (
    ENTER,
    GAP,
    STRETCH,
    button,
    column,
    explained,
    label,
    row,
)
from lineward.support.document import Figure, Figures
from lineward.support.text.advice import Advised

Item = QWidget | QLayout | str | None
_LEAST_FIGURE_WIDTH = 145


class PageHeader(QWidget):
    """A page's title, what it is about, and its buttons."""

    def __init__(self, title: str, *items: Item) -> None:
        super().__init__()
        self.title, self.about = label(title, "title", wrap=False), label("", "note", wrap=False)
        self.about.setSizePolicy(QSizePolicy.Policy.Ignored, QSizePolicy.Policy.Preferred)
        self.about.setIndent(6)
        self.title.setMinimumWidth(1)
        self.row = row(self.title, self.about, *items, on=self)
        self.row.setStretch(1, 1)


def card(*items: Item, margin: int = 10) -> QFrame:
    made = QFrame()
    made.setProperty("role", "card")
    column(*items, on=made, margin=margin).setSpacing(4)
    return made


def titled_card(title: str | QLabel, content: Iterable[Item], *buttons: Item) -> QFrame:
    """Make a card with a title. Its content takes any spare height."""
    heading = label(title, "heading") if isinstance(title, str) else title
    heading.setIndent(8)
    top = row(explained(heading, heading.text()), *buttons)
    top.setStretch(0, 1)
    top.setSpacing(2)
    body = column(*content)
    body.setSpacing(4)
    made = card(top, body, margin=8)
    made.layout().setStretch(1, 1)  # type: ignore[union-attr]
    return made


class Reflow(QWidget):
    """Side by side, in the proportions given; or one above another, if narrower than `least`."""

    def __init__(self, least: int, *parts: tuple[QWidget | QLayout, int]) -> None:
        super().__init__()
        self._least, self._row = least, row(*(part for part, _ in parts), on=self)
        self._row.setSpacing(GAP)
        for index, (_, stretch) in enumerate(parts):
            self._row.setStretch(index, stretch)
        self.setMinimumWidth(1)

    def resizeEvent(self, event: QResizeEvent) -> None:
        ways = QBoxLayout.Direction
        is_narrow = self.width() < self._least
        self._row.setDirection(ways.TopToBottom if is_narrow else ways.LeftToRight)


class FigureCard(QFrame):
    """The figure shrinks to fit. If it leads somewhere, a click or Enter goes there."""

    def __init__(self, figure: Figure) -> None:
        super().__init__()
        self.figure = figure
        self.setProperty("role", "card")
        self.setProperty("leads", figure.leads_to is not None)
        self.setAccessibleName(figure.label)
        self.setAccessibleDescription(f"{figure.value}; {figure.note}")
        self._value = label(figure.value, "figure", wrap=False, tone=figure.tone)
        self._value.setSizePolicy(QSizePolicy.Policy.Ignored, QSizePolicy.Policy.Fixed)
        self._value.setFixedHeight(self._value.sizeHint().height())
        self._full_font = self._value.font()
        note = label(figure.note, "note", tone=figure.note_tone)
        texts = column(label(figure.label, "note"), self._value, note, STRETCH, on=self)
        texts.setContentsMargins(14, 8, 10, 8)
        texts.setSpacing(0)
        note.setVisible(bool(figure.note))
        explained(self, figure.label)
        if figure.leads_to is not None:
            self.setCursor(Qt.CursorShape.PointingHandCursor)
            self.setFocusPolicy(Qt.FocusPolicy.TabFocus)

    def resizeEvent(self, event: QResizeEvent) -> None:
        self._value.setFont(self._full_font)
        needed = self._value.fontMetrics().horizontalAdvance(self.figure.value)
        if needed > (room := max(self.width() - 28, 1)):
            smaller = self._value.font()
            smaller.setPointSizeF(smaller.pointSizeF() * room / needed)
            self._value.setFont(smaller)

    def mouseReleaseEvent(self, event: QMouseEvent) -> None:
        if event.button() == Qt.MouseButton.LeftButton and self.figure.leads_to is not None:
            links.follow(self, self.figure.leads_to)

    def keyPressEvent(self, event: QKeyEvent) -> None:
        if event.key() in (*ENTER, Qt.Key.Key_Space):
            links.follow(self, self.figure.leads_to)
        else:
            super().keyPressEvent(event)


class FigureRow(QWidget):
    """Figures side by side, in equal widths. Short of room, they take two rows."""

    def __init__(self, figures: Figures | None = None) -> None:
        super().__init__()
        self.figures: Figures | None = None
        self._cards: list[FigureCard] = []
        self._across = 0
        self._grid = QGridLayout(self)
        self._grid.setContentsMargins(0, 0, 0, 0)
        self._grid.setSpacing(GAP)
        self.setMinimumWidth(1)
        self.show_figures(figures)

    def show_figures(self, figures: Figures | None) -> None:
        if figures == self.figures:
            return
        for old in self._cards:
            self._grid.removeWidget(old)
            old.hide()
            old.deleteLater()
        self.figures, self._across = figures, 0
        self._cards = [FigureCard(figure) for figure in (figures.figures if figures else ())]
        self._arrange()

    def resizeEvent(self, event: QResizeEvent) -> None:
        self._arrange()

    def _arrange(self) -> None:
        across = len(self._cards)
        if self.isVisible() and self.width() < across * _LEAST_FIGURE_WIDTH:
            across = (across + 1) // 2
        if across != self._across:
            self._across = across
            for index, made in enumerate(self._cards):
                self._grid.addWidget(made, *divmod(index, across))
            for index in range(self._grid.columnCount()):
                self._grid.setColumnStretch(index, int(index < across))

    def showEvent(self, event: QShowEvent) -> None:
        self._arrange()


class Cautions(QWidget):
    """The first caution, and a link that unfolds the others."""

    def __init__(self, cautions: Sequence[Advised]) -> None:
        super().__init__()
        first, *self._others = (_banner(caution) for caution in cautions)
        column(first, *self._others, on=self).setSpacing(4)
        self._more = button("", lambda: self._unfold(self._others[0].isHidden()), "link")
        self._more.setAccessibleName("The other cautions")
        first.layout().addWidget(self._more)  # type: ignore[union-attr]
        self._more.setVisible(bool(self._others))
        self._unfold(False)

    def _unfold(self, is_open: bool) -> None:
        for banner in self._others:
            banner.setVisible(is_open)
        self._more.setText("Show fewer" if is_open else f"Show {len(self._others)} more")


def _banner(caution: Advised) -> QFrame:
    """Make a caution's banner. A remedy that leads somewhere is a link.

    The link holds a label, since a button cannot wrap.
    """
    banner, is_link = QFrame(), caution.leads_to is not None
    banner.setProperty("role", "caution")
    text = label(caution.fact if is_link else caution)
    text.setTextInteractionFlags(Qt.TextInteractionFlag.TextSelectableByMouse)
    texts = column(text)
    texts.setSpacing(0)
    if is_link:
        link = button("", lambda: links.follow(banner, caution.leads_to), "link")
        link.setAccessibleName(caution.remedy)
        link.setCursor(Qt.CursorShape.PointingHandCursor)
        link.setSizePolicy(QSizePolicy.Policy.Preferred, QSizePolicy.Policy.Preferred)
        row(label(caution.remedy), on=link).setContentsMargins(0, 1, 0, 1)
        texts.addWidget(link)
    row(texts, on=banner).setStretch(0, 1)
    return banner


class Legend(QWidget):
    """Names, each after a square of its colour."""

    def __init__(self, colours: dict[str, str] | None = None) -> None:
        super().__init__()
        self._row = row(on=self)
        self._row.setContentsMargins(9, 0, 0, 0)
        self._row.setSpacing(4)
        self.setSizePolicy(QSizePolicy.Policy.Ignored, QSizePolicy.Policy.Fixed)
        self.show_colours(colours or {})

    def show_colours(self, colours: dict[str, str]) -> None:
        while item := self._row.takeAt(0):
            if old := item.widget():
                old.hide()
                old.deleteLater()
        for name, colour in colours.items():
            square = QLabel()
            square.setPixmap(_swatch(colour))
            self._row.addWidget(square)
            self._row.addWidget(label(f"{name} ", "note", wrap=False))
        self._row.addStretch(1)


def _swatch(colour: str) -> QPixmap:
    made = QPixmap(10, 10)
    made.fill(QColor(colour))
    return made
