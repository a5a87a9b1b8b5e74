"""The side bar: the pages, with counts that call for attention, and under them the lines."""

from PySide6.QtCore import QRect, QRectF, QSize, QStringListModel, Qt, Signal
from PySide6.QtGui import QColor, QPainter
from PySide6.QtWidgets import QFrame, QListView, QStyle, QStyledItemDelegate, QStyleOptionViewItem

from lineward.gui.menus import PAGES
from lineward.gui.session import Session
from lineward.gui.shell.line_list import LineList
from lineward.gui.widgets.basics import column, label
from lineward.gui.widgets.look import colours, icon, paint_pill, pill_width
from lineward.gui.widgets.table_models import Index
from lineward.support.palette import LIGHT, Tone

_ICONS = dict(
    zip(
        PAGES,
        (
            "layout-dashboard",
            "utility-pole",
            "zap",
            "activity",
            "clipboard-list",
            "hard-hat",
            "flask-conical",
        ),
        strict=True,
    )
)


class _PagePainter(QStyledItemDelegate):
    def __init__(self, pages: "PageList") -> None:
        super().__init__(pages)
        self.pages = pages

    def sizeHint(self, option: QStyleOptionViewItem, index: Index) -> QSize:
        return QSize(100, self.pages.row_height)

    def paint(self, painter: QPainter, option: QStyleOptionViewItem, index: Index) -> None:
        look, box, title = colours(), option.rect, PAGES[index.row()]
        chosen = bool(option.state & QStyle.StateFlag.State_Selected)
        ink = look.side_text if chosen else look.side_muted
        painter.setRenderHint(QPainter.RenderHint.Antialiasing)
        if chosen:
            painter.setPen(Qt.PenStyle.NoPen)
            painter.setBrush(QColor(look.side_chosen))
            painter.drawRoundedRect(QRectF(box).adjusted(0, 1, 0, -1), 6, 6)
        icon(_ICONS[title], ink).paint(painter, QRect(box.left() + 9, box.center().y() - 7, 16, 16))
        painter.setPen(QColor(ink))
        painter.drawText(box.adjusted(33, 0, 0, 0), Qt.AlignmentFlag.AlignVCenter, title)
        if count := self.pages.counts.get(title):
            left = box.right() - 6 - pill_width(painter.font(), count[0])
            paint_pill(painter, left, box.center().y() + 1, count[0], LIGHT.tones[count[1]])


class PageList(QListView):
    chosen = Signal(str)

    def __init__(self) -> None:
        super().__init__()
        self.counts: dict[str, tuple[str, Tone]] = {}
        self.row_height = self.fontMetrics().height() + 16
        self.setAccessibleName("Pages")
        self.setModel(QStringListModel(list(PAGES), self))
        self.setItemDelegate(_PagePainter(self))
        self.setEditTriggers(QListView.EditTrigger.NoEditTriggers)
        self.setVerticalScrollBarPolicy(Qt.ScrollBarPolicy.ScrollBarAlwaysOff)
        self.setFixedHeight(len(PAGES) * self.row_height + 4)
        self.choose(PAGES[0])
        self.selectionModel().currentChanged.connect(lambda: self.chosen.emit(self.title))

    @property
    def title(self) -> str:
        return PAGES[self.currentIndex().row()]

    def choose(self, title: str) -> None:
        self.setCurrentIndex(self.model().index(PAGES.index(title), 0))

    def show_counts(self, counts: dict[str, tuple[str, Tone]]) -> None:
        self.counts = counts
        self.setAccessibleDescription("; ".join(f"{k}: {text}" for k, (text, _) in counts.items()))
        self.viewport().update()


class SideBar(QFrame):
    def __init__(self, session: Session) -> None:
        super().__init__()
        self.setObjectName("side")
        self.session = session
        self.pages, self.lines = PageList(), LineList(session)
        name = label("Lineward", "title")
        name.setIndent(8)
        column(name, self.pages, self.lines, on=self, margin=10).setSpacing(10)
        self.setMinimumWidth(self.fontMetrics().horizontalAdvance("n" * 22))
        session.attended.connect(self._count)

    def _count(self) -> None:
        counts: dict[str, tuple[str, Tone]] = {}
        if present := self.session.present:
            if out := len(present.attention.lines_out):
                counts["Overview"] = f"{out} out", "bad"
            if present.late_jobs:
                counts["Work"] = f"{present.late_jobs} late", "doubt"
        self.pages.show_counts(counts)
