"""Small widgets and layouts. Qt guesses that text is HTML; these always show it as typed."""

from collections.abc import Callable, Iterable, Mapping, Sequence
from enum import Enum
from html import escape
from typing import Any, TypeVar

from PySide6.QtCore import QSignalBlocker, QSize, Qt, QTimer
from PySide6.QtGui import QWheelEvent
from PySide6.QtWidgets import (
    QBoxLayout,
    QCheckBox,
    QComboBox,
    QFrame,
    QHBoxLayout,
    QLabel,
    QLayout,
    QMessageBox,
    QProgressBar,
    QPushButton,
    QScrollArea,
    QStyle,
    QStyleOptionComboBox,
    QTabBar,
    QTabWidget,
    QToolButton,
    QVBoxLayout,
    QWidget,
)

from lineward.gui.widgets.look import icon, strong
from lineward.support.palette import Tone
from lineward.support.text import terms

W = TypeVar("W", bound=QWidget)
GAP = 10
"""The space between cards."""
_STRONG_SIZES = {"title": 1.55, "figure": 1.9, "answer": 1.2, "heading": 1.05, "badge": 0.92}
STRETCH = None
ENTER = (Qt.Key.Key_Return, Qt.Key.Key_Enter)


def plain_tip(text: str) -> str:
    return f"<p style='white-space:pre-wrap'>{escape(text)}</p>" if text else ""


def label(text: str = "", style: str = "body", *, wrap: bool = True, tone: Tone = "") -> QLabel:
    """Make a label. `style` is a document `Text`'s, or "title", "figure", "badge" or "error"."""
    made = QLabel()
    made.setTextFormat(Qt.TextFormat.PlainText)
    made.setText(text)
    made.setWordWrap(wrap)
    made.setProperty("role", style)
    made.setProperty("tone", tone)
    if style in _STRONG_SIZES:
        made.setFont(strong(made.font(), _STRONG_SIZES[style]))
    return made


def explained(widget: W, term: str) -> W:
    """Return the widget, with the meaning of a term as its tooltip."""
    if meaning := terms.meaning(term):
        widget.setToolTip(plain_tip(meaning))
    return widget


class Notice(QWidget):
    """Problems shown in place. Each has a name, by which tests ask for it."""

    def __init__(self, style: str = "error") -> None:
        super().__init__()
        self.problems: dict[str, str] = {}
        self._label = label("", style)
        column(self._label, on=self)
        self.hide()

    def show_problems(self, problems: Mapping[str, str]) -> None:
        self.problems = {name: text for name, text in problems.items() if text}
        self._label.setText("\n".join(self.problems.values()))
        self.setVisible(bool(self.problems))

    def say(self, problem: object = "") -> None:
        self.show_problems({getattr(problem, "key", "") or "problem": str(problem)})

    def text(self) -> str:
        return self._label.text()


def button(text: str, action: Callable[[], object], role: str = "") -> QPushButton:
    """Make a button. `role` is "main" for the likeliest step, or "link" in a card's heading."""
    made = QPushButton(text)
    made.setProperty("role", role)
    made.setAutoDefault(False)
    made.clicked.connect(lambda: action())
    return made


def flat_button(text: str, name: str) -> QToolButton:
    made = QToolButton(autoRaise=True)
    made.setText(text.replace("&", "&&"))
    made.setAccessibleName(name)
    return made


def check_box(text: str, checked: bool = False) -> QCheckBox:
    made = QCheckBox(text.replace("&", "&&"))
    made.setChecked(checked)
    return made


def progress_bar() -> QProgressBar:
    made = QProgressBar(maximum=0, textVisible=False)
    made.setAccessibleName("Progress")
    made.setMaximumSize(160, 16)
    return made


class DropDown(QComboBox):
    """A list of (value, text). The wheel turns it only when it has the focus."""

    def __init__(self, name: str, items: Iterable[tuple[Any, str]] = (), width: int = 10) -> None:
        super().__init__()
        self.setAccessibleName(name)
        self.setFocusPolicy(Qt.FocusPolicy.StrongFocus)
        self.characters = width
        self.setMaxVisibleItems(20)
        self._items: list[tuple[Any, str]] = []
        self.set_items(items)

    def set_items(self, items: Iterable[tuple[Any, str]]) -> None:
        """Set the items, keeping the chosen value if it is still there, and signal nothing."""
        if (items := list(items)) != self._items:
            chosen, self._items = self.value, items
            blocked = self.blockSignals(True)
            self.clear()
            self.addItems([text for _, text in items])
            self.value = chosen
            self.blockSignals(blocked)

    @property
    def value(self) -> Any:
        return (
            self._items[self.currentIndex()][0]
            if self._items and self.currentIndex() >= 0
            else None
        )

    @value.setter
    def value(self, value: Any) -> None:
        self.setCurrentIndex(next((i for i, (v, _) in enumerate(self._items) if v == value), 0))

    def sizeHint(self) -> QSize:
        """Return room for its `characters`, whatever the items.

        Qt's own policy for this starts a precise timer for each box, and Windows has only 16.
        """
        self.ensurePolished()
        option, metrics, icon = QStyleOptionComboBox(), self.fontMetrics(), self.iconSize()
        self.initStyleOption(option)
        contents = QSize(
            self.characters * metrics.horizontalAdvance("X") + icon.width() + 4,
            max(metrics.height(), icon.height()) + 2,
        )
        return self.style().sizeFromContents(
            QStyle.ContentsType.CT_ComboBox, option, contents, self
        )

    def minimumSizeHint(self) -> QSize:
        """Give way on a small screen, so that the row need not scroll."""
        return self.sizeHint().boundedTo(QSize(80, 1000))

    def showPopup(self) -> None:
        self.view().setMinimumWidth(min(self.view().sizeHintForColumn(0) + 30, 700))
        super().showPopup()

    def wheelEvent(self, event: QWheelEvent) -> None:
        if self.hasFocus():
            super().wheelEvent(event)
        else:
            event.ignore()


def _fill(layout: QBoxLayout, items: Iterable[QWidget | QLayout | str | None], margin: int) -> Any:
    layout.setContentsMargins(margin, margin, margin, margin)
    for item in items:
        if item is STRETCH:
            layout.addStretch(1)
        elif isinstance(item, QLayout):
            layout.addLayout(item)
        else:
            layout.addWidget(label(item, wrap=False) if isinstance(item, str) else item)
    return layout


def row(
    *items: QWidget | QLayout | str | None, on: QWidget | None = None, margin: int = 0
) -> QHBoxLayout:
    return _fill(QHBoxLayout(on) if on else QHBoxLayout(), items, margin)


def column(
    *items: QWidget | QLayout | str | None, on: QWidget | None = None, margin: int = 0
) -> QVBoxLayout:
    return _fill(QVBoxLayout(on) if on else QVBoxLayout(), items, margin)


def panel(*items: QWidget | QLayout | str | None, margin: int = 0) -> QWidget:
    made = QWidget()
    column(*items, on=made, margin=margin)
    return made


def scrolled(content: QWidget) -> QScrollArea:
    area = QScrollArea()
    area.setWidgetResizable(True)
    area.setFrameShape(QFrame.Shape.NoFrame)
    area.setFocusPolicy(Qt.FocusPolicy.NoFocus)
    area.setWidget(content)
    content.setAutoFillBackground(False)
    return area


def side_panel(*items: QWidget | QLayout | str | None) -> QFrame:
    """Make a card with a scrolling column of inputs."""
    made, area = QFrame(), scrolled(panel(*items, STRETCH, margin=10))
    made.setProperty("role", "card")
    area.setHorizontalScrollBarPolicy(Qt.ScrollBarPolicy.ScrollBarAlwaysOff)
    column(area, on=made, margin=1)
    made.setFixedWidth(area.fontMetrics().horizontalAdvance("n" * 39) + 12)
    return made


class Folded(QWidget):
    """A heading that opens and closes its content, which is built when first opened."""

    def __init__(self, title: str, build: Callable[[], QWidget], *, opened: bool = False) -> None:
        super().__init__()
        self._build = build
        self.toggle = flat_button(title, title)
        self.toggle.setCheckable(True)
        self.toggle.setToolButtonStyle(Qt.ToolButtonStyle.ToolButtonTextBesideIcon)
        self.toggle.setProperty("role", "fold")
        self.toggle.setIcon(icon("chevron-right"))
        self.toggle.setFont(label(style="heading").font())
        self._layout = column(self.toggle, on=self)
        self.toggle.toggled.connect(self._toggled)
        self.toggle.setChecked(opened)

    def _toggled(self, opened: bool) -> None:
        self.toggle.setIcon(icon("chevron-down" if opened else "chevron-right"))
        if not self._layout.itemAt(1):
            self._layout.addWidget(self._build())
        item = self._layout.itemAt(1)
        if item and (content := item.widget()):
            content.setVisible(opened)


def delayed(parent: QWidget, action: Callable[[], object], milliseconds: int = 250) -> QTimer:
    """Make a timer that runs `action` once typing has paused. Call its `start` at each key."""
    timer = QTimer(parent, singleShot=True, interval=milliseconds)
    timer.timeout.connect(action)
    return timer


def ask(
    parent: QWidget, text: str, answers: Mapping[str, Callable[[], object] | None]
) -> QMessageBox:
    """Show a message with a button for each answer. The last, safe one takes Enter and Escape."""
    box = QMessageBox(parent)
    box.setWindowTitle("Lineward")
    box.setTextFormat(Qt.TextFormat.PlainText)
    box.setText(text)
    box.setAttribute(Qt.WidgetAttribute.WA_DeleteOnClose)
    for answer, action in answers.items():
        made = box.addButton(answer, QMessageBox.ButtonRole.AcceptRole)
        box.setEscapeButton(made)
        box.setDefaultButton(made)
        if action:
            made.clicked.connect(lambda _=False, action=action: action())
    box.open()
    return box


def tell(parent: QWidget, text: str) -> QMessageBox:
    return ask(parent, text, {"OK": None})


class TabBar(QTabBar):
    """Tabs that are known by the members of an enum, whose values are their titles."""

    def __init__(self, name: str) -> None:
        super().__init__(expanding=False)
        self.setAccessibleName(name)
        self.offered: Sequence[Enum] = ()

    def offer(self, tabs: Sequence[Enum], front: Enum | None = None) -> None:
        """Show only these tabs, without a signal. The first is in front, unless `front` is one."""
        self.offered = tabs
        with QSignalBlocker(self):
            while self.count():
                self.removeTab(0)
            for tab in tabs:
                self.addTab(tab.value)
            if front in tabs:
                self.setCurrentIndex(tabs.index(front))

    @property
    def front(self) -> Any:
        return self.offered[self.currentIndex()] if self.offered else None

    def choose(self, tab: Enum) -> None:
        self.setCurrentIndex(self.offered.index(tab))


class Tabs(QTabWidget):
    """Tabs that each hold a view of their own."""

    def __init__(self, name: str) -> None:
        super().__init__()
        self.setAccessibleName(name)
        self.setTabBar(TabBar(name))
        self.setDocumentMode(True)
