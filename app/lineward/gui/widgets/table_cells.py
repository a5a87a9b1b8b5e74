"""How a table's cell is painted: as text, a link, badges, or a bar of slices."""

from PySide6.QtCore import QRect, QRectF, Qt
from PySide6.QtGui import QColor, QFont, QFontMetrics, QPainter
from PySide6.QtWidgets import QStyle, QStyledItemDelegate, QStyleOptionViewItem, QWidget

from lineward.gui.widgets import links
from lineward.gui.widgets.look import colours, paint_pill, pill_width
from lineward.gui.widgets.table_models import CellModel, Index
from lineward.support.document import Badge, Cell, Stack

INSET = 9
"""At each side of a cell, so that no two columns touch."""
_STACK_WIDTH = 130


def cell_width(font: QFont, cell: Cell, text: str) -> int:
    if isinstance(cell, Badge):
        return sum(pill_width(font, word) + 2 for word, _ in cell.words if word)
    if isinstance(cell, Stack):
        return _STACK_WIDTH
    return QFontMetrics(font).horizontalAdvance(text[:90]) + 1


class CellPainter(QStyledItemDelegate):
    def __init__(self, view: QWidget, cells: CellModel) -> None:
        super().__init__(view)
        self.view, self.cells = view, cells

    def text_box(self, whole: QRect) -> QRect:
        """Return a cell's text box, which is its first line where the row has a reason under it."""
        box = whole.adjusted(INSET, 0, -INSET, 0)
        if self.cells.reasons:
            box.setHeight(self.view.fontMetrics().height() + 8)
        return box

    def paint(self, painter: QPainter, option: QStyleOptionViewItem, index: Index) -> None:
        look, whole, at = colours(), option.rect, (index.row(), index.column())
        if option.state & QStyle.StateFlag.State_Selected:
            painter.fillRect(whole, QColor(look.selection))
        painter.fillRect(whole.left(), whole.bottom(), whole.width(), 1, QColor(look.rule))
        box, cell = self.text_box(whole), self.cells.cell(*at)
        painter.setFont(self.view.font())
        if isinstance(cell, Badge):
            left = box.left()
            for word, tone in cell.words if cell else ():
                left += paint_pill(painter, left, box.center().y() + 1, word, look.tones[tone]) + 2
        elif isinstance(cell, Stack):
            bar = QRectF(box.left(), box.center().y() - 4, 0, 10)
            for part in cell.slices:
                bar.setRect(bar.right(), bar.top(), part.width * box.width(), bar.height())
                painter.fillRect(bar, QColor(part.colour))
        elif cell is not None:
            is_link = self.cells.link(*at) is not None and links.can_follow(self.view)
            painter.setPen(QColor(look.link if is_link else look.text))
            text = self.cells.text(*at)[:300].replace("\n", " ")
            text = option.fontMetrics.elidedText(text, Qt.TextElideMode.ElideRight, box.width())
            is_number = self.cells.numeric[index.column()]
            side = Qt.AlignmentFlag.AlignRight if is_number else Qt.AlignmentFlag.AlignLeft
            painter.drawText(box, side | Qt.AlignmentFlag.AlignVCenter, text)
