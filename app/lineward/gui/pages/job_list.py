"""The list of jobs, with each state as a word on a colour."""

from PySide6.QtCore import QItemSelectionModel, QRectF, Qt
from PySide6.QtGui import QColor, QPainter
from PySide6.QtWidgets import QStyle, QStyledItemDelegate, QStyleOptionViewItem

from lineward.domain.plans import URGENT
from lineward.domain.work import BEGUN, DONE, LATE
from lineward.gui.widgets.bar_painting import ALARM
from lineward.gui.widgets.table import Index, TableView
from lineward.views.progress import CLASH

_BADGES = {  # The colour, and that of the word on it.
    LATE: (ALARM, "#ffffff"),
    CLASH: (ALARM, "#ffffff"),
    URGENT: ("#f3c766", "#111111"),
    BEGUN: ("#a9d6f2", "#111111"),
    DONE: ("#a6e0cf", "#111111"),
}
_PLAIN_COLOUR = "#40808080"
_PAD = 4


class _StateBadges(QStyledItemDelegate):
    def paint(self, painter: QPainter, option: QStyleOptionViewItem, index: Index) -> None:
        text = option.palette.text()
        if option.state & QStyle.StateFlag.State_Selected:
            text = option.palette.highlightedText()
            painter.fillRect(option.rect, option.palette.highlight())
        painter.save()
        painter.setRenderHint(QPainter.RenderHint.Antialiasing)
        badge = QRectF(option.rect).adjusted(_PAD - 1, 3, 0, -3)
        for word in index.data().split(", "):
            colour, ink = _BADGES.get(word, (_PLAIN_COLOUR, text.color().name()))
            badge.setWidth(option.fontMetrics.horizontalAdvance(word) + 2 * _PAD)
            painter.setPen(Qt.PenStyle.NoPen)
            painter.setBrush(QColor(colour))
            painter.drawRoundedRect(badge, 4, 4)
            painter.setPen(QColor(ink))
            painter.drawText(badge, Qt.AlignmentFlag.AlignCenter, word)
            badge.moveLeft(badge.right() + 2)
        painter.restore()


class JobList(TableView):
    """Shows `views.progress.job_table`, whose keys are the jobs' ids."""

    def __init__(self) -> None:
        super().__init__("Jobs")
        self.setItemDelegateForColumn(0, _StateBadges(self))
        self.horizontalHeader().setStretchLastSection(False)

    def _fit(self) -> None:
        """The line and the job share what the other columns leave."""
        if self._widths:
            state, day, _, _, crew = (width - 12 for width in self._widths)
            shared = max(self.viewport().width() - state - day - crew - 2 * _PAD, 160) // 2
            for index, width in enumerate((state + 2 * _PAD, day, shared, shared, crew)):
                self.setColumnWidth(index, width)

    def select_jobs(self, ids: list[int]) -> None:
        flags, chosen = QItemSelectionModel.SelectionFlag, self.selectionModel()
        chosen.clearSelection()
        for row, source in enumerate(self.cells.order):
            if self.table.keys[source] in ids:
                chosen.setCurrentIndex(self.cells.index(row, 0), flags.Select | flags.Rows)
