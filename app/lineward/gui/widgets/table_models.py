"""What tables on screen hold."""

from collections.abc import Callable, Sequence
from datetime import date
from typing import Any

from PySide6.QtCore import QAbstractTableModel, QModelIndex, QPersistentModelIndex, Qt

from lineward.gui.widgets.basics import plain_tip
from lineward.gui.widgets.links import ToLine
from lineward.support.document import Cell, LineHeading, Stack, Table, cell_writers, numeric_columns
from lineward.support.text import terms

Index = QModelIndex | QPersistentModelIndex
_ROOT = QModelIndex()
_DISPLAY, _TIP = Qt.ItemDataRole.DisplayRole, Qt.ItemDataRole.ToolTipRole
_ALIGN = Qt.ItemDataRole.TextAlignmentRole
_SIDES = {True: Qt.AlignmentFlag.AlignRight, False: Qt.AlignmentFlag.AlignLeft}


class CellModel(QAbstractTableModel):
    """What every table's model shares. A subclass gives `size` and `text`."""

    size = 0
    columns: Sequence[str] = ()
    numeric: Sequence[bool] = ()
    reasons: Sequence[str] = ()
    sorted_by: tuple[int, Qt.SortOrder] = (-1, Qt.SortOrder.AscendingOrder)

    @property
    def line_column(self) -> int | None:
        """Return the column that names each row's line, if one does."""
        return next((n for n, one in enumerate(self.columns) if isinstance(one, LineHeading)), None)

    def text(self, row: int, column: int) -> str:
        raise NotImplementedError

    def cell(self, row: int, column: int) -> Cell:
        return self.text(row, column)

    def link(self, row: int, column: int) -> Any:
        """Return what a click on the cell's text leads to, if anything."""
        name = self.text(row, column) if column == self.line_column else ""
        return ToLine(name) if name else None

    def rowCount(self, parent: Index = _ROOT) -> int:
        return self.size

    def columnCount(self, parent: Index = _ROOT) -> int:
        return len(self.columns)

    def data(self, index: Index, role: int = _DISPLAY) -> Any:
        if role == _DISPLAY:
            return self.text(index.row(), index.column())[:300].replace("\n", " ")
        if role == _TIP:
            text = self.text(index.row(), index.column())[:2000]
            return plain_tip((not index.column() and terms.meaning(text)) or text)
        return None

    def headerData(self, section: int, orientation: Qt.Orientation, role: int = _DISPLAY) -> Any:
        if orientation != Qt.Orientation.Horizontal or section >= len(self.columns):
            return None
        if role == _DISPLAY:
            column, order = self.sorted_by
            arrow = " ↑" if order == Qt.SortOrder.AscendingOrder else " ↓"
            return self.columns[section] + (arrow if column == section else "")
        if role == _ALIGN:
            side = _SIDES[self.numeric[section]] | Qt.AlignmentFlag.AlignBottom
            return side.value | Qt.TextFlag.TextWordWrap.value
        return plain_tip(terms.meaning(self.columns[section])) if role == _TIP else None


class TableModel(CellModel):
    table = Table("", (), ())
    order: Sequence[int] = ()
    _writers: Sequence[Callable[[Cell], str]] = ()

    def show(self, table: Table) -> None:
        self.beginResetModel()
        self.table, self.order, self._writers = table, range(len(table.rows)), cell_writers(table)
        self.size, self.columns, self.reasons = len(table.rows), table.columns, table.reasons
        self.numeric = numeric_columns(table)
        self.endResetModel()

    def cell(self, row: int, column: int) -> Cell:
        return self.table.rows[self.order[row]][column]

    def text(self, row: int, column: int) -> str:
        return self._writers[column](self.cell(row, column))

    def link(self, row: int, column: int) -> Any:
        targets = self.table.links.get(self.columns[column])
        return targets[self.order[row]] if targets else super().link(row, column)

    def reason(self, row: int) -> str:
        return self.reasons[self.order[row]]

    def data(self, index: Index, role: int = _DISPLAY) -> Any:
        if self.reasons and role == Qt.ItemDataRole.AccessibleDescriptionRole:
            return self.reason(index.row())
        return super().data(index, role)

    def sort(self, column: int, order: Qt.SortOrder = Qt.SortOrder.AscendingOrder) -> None:
        """Sort by a column. Blanks go last, either way."""

        def key(row: int) -> tuple[int, Any]:
            cell: Cell = self.table.rows[row][column]
            if isinstance(cell, Stack):
                return 0, sum(part.width for part in cell.slices)
            return (1, str(cell).casefold()) if isinstance(cell, str | date) else (0, cell)

        self.beginResetModel()
        self.order = range(self.size)
        if 0 <= column < len(self.columns):
            is_blank = [row[column] in (None, "") for row in self.table.rows]
            filled = [row for row in self.order if not is_blank[row]]
            filled.sort(key=key, reverse=order == Qt.SortOrder.DescendingOrder)
            self.order = filled + [row for row in self.order if is_blank[row]]
        self.endResetModel()
