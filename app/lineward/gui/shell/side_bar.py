"""The side bar: the pages, with counts that call for attention, and under them the lines."""

from PySide6.QtCore import QRect, QRectF, QSize, QStringListModel, Qt, Signal
from PySide6.QtGui import QColor, QPainter
from PySide6.QtWidgets import QFrame, QListView, QStyle, QStyledItemDelegate, QStyleOptionViewItem

from lineward.gui.navigation import PageId
from lineward.gui.session import Session
from lineward.gui.shell.line_list import LineList
from lineward.gui.widgets.basics import column, label
from lineward.gui.widgets.look import colours, icon, paint_pill, pill_width
from lineward.gui.widgets.table_models import Index
from lineward.support.palette import LIGHT, Tone

_PAGES = list(PageId)
_ICONS = {
    PageId.OVERVIEW: "layout-dashboard",
    PageId.LINES: "utility-pole",
    PageId.INTERRUPTIONS: "zap",
    PageId.RELIABILITY: "activity",
    PageId.PLANNING: "clipboard-list",
    PageId.MAP: "map",
    PageId.WORK: "hard-hat",
    PageId.STUDIES: "flask-conical",
}


class _PagePainter(QStyledItemDelegate):
    def __init__(self, pages: "PageList") -> None:
        super().__init__(pages)
        self.pages = pages

    def sizeHint(self, option: QStyleOptionViewItem, index: Index) -> QSize:
        return QSize(100, self.pages.row_height)

    def paint(self, painter: QPainter, option: QStyleOptionViewItem, index: Index) -> None:
        look, box, page = colours(), option.rect, _PAGES[index.row()]
        chosen = bool(option.state & QStyle.StateFlag.State_Selected)
        ink = look.side_text if chosen else look.side_muted
        painter.setRenderHint(QPainter.RenderHint.Antialiasing)
        if chosen:
            painter.setPen(Qt.PenStyle.NoPen)
            painter.setBrush(QColor(look.side_chosen))
            painter.drawRoundedRect(QRectF(box).adjusted(0, 1, 0, -1), 6, 6)
        icon(_ICONS[page], ink).paint(painter, QRect(box.left() + 9, box.center().y() - 7, 16, 16))
        painter.setPen(QColor(ink))
        painter.drawText(box.adjusted(33, 0, 0, 0), Qt.AlignmentFlag.AlignVCenter, page.value)
        if count := self.pages.counts.get(page):
            left = box.right() - 6 - pill_width(painter.font(), count[0])
            paint_pill(painter, left, box.center().y() + 1, count[0], LIGHT.tones[count[1]])


class PageList(QListView):
    chosen = Signal(object)

    def __init__(self) -> None:
        super().__init__()
        self.counts: dict[PageId, tuple[str, Tone]] = {}
        self.row_height = self.fontMetrics().height() + 16
        self.setAccessibleName("Pages")
        self.setModel(QStringListModel([page.value for page in _PAGES], self))
        self.setItemDelegate(_PagePainter(self))
        self.setEditTriggers(QListView.EditTrigger.NoEditTriggers)
        self.setVerticalScrollBarPolicy(Qt.ScrollBarPolicy.ScrollBarAlwaysOff)
        self.setFixedHeight(len(_PAGES) * self.row_height + 4)
        self.choose(PageId.OVERVIEW)
        self.selectionModel().currentChanged.connect(lambda: self.chosen.emit(self.front))

    @property
    def front(self) -> PageId:
        return _PAGES[self.currentIndex().row()]

    def choose(self, page: PageId) -> None:
        self.setCurrentIndex(self.model().index(_PAGES.index(page), 0))

    def show_counts(self, counts: dict[PageId, tuple[str, Tone]]) -> None:
        self.counts = counts
        said = (f"{page.value}: {text}" for page, (text, _) in counts.items())
        self.setAccessibleDescription("; ".join(said))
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
        counts: dict[PageId, tuple[str, Tone]] = {}
        if present := self.session.present:
            if out := len(present.attention.lines_out):
                counts[PageId.OVERVIEW] = f"{out} out", "bad"
            if present.late_jobs:
                counts[PageId.WORK] = f"{present.late_jobs} late", "doubt"
        self.pages.show_counts(counts)
