"""A document's table on screen: sorted, copied and exported."""

from collections.abc import Callable, Sequence
from datetime import date
from typing import Any

from PySide6.QtCore import (
    QAbstractTableModel,
    QModelIndex,
    QPersistentModelIndex,
    QRect,
    Qt,
    Signal,
)
from PySide6.QtGui import (
    QAction,
    QGuiApplication,
    QKeyEvent,
    QKeySequence,
    QPainter,
    QPaintEvent,
    QPalette,
    QResizeEvent,
)
from PySide6.QtWidgets import QAbstractItemView, QHeaderView, QStyle, QTableView, QWidget

from lineward.exchange.writers import for_clipboard, save_table
from lineward.gui.widgets import files
from lineward.gui.widgets.basics import plain_tip, tell
from lineward.support.document import Cell, Table, cell_text, numeric_columns
from lineward.support.errors import LinewardError

Index = QModelIndex | QPersistentModelIndex
_ROOT = QModelIndex()
_INSET = 3
_GAP = "\xa0" * 3
"""Keeps a number apart from the text in the next column."""
_DISPLAY, _TIP = Qt.ItemDataRole.DisplayRole, Qt.ItemDataRole.ToolTipRole
_ALIGN = Qt.ItemDataRole.TextAlignmentRole
_RIGHT = Qt.AlignmentFlag.AlignRight | Qt.AlignmentFlag.AlignVCenter
_LEFT = Qt.AlignmentFlag.AlignLeft | Qt.AlignmentFlag.AlignVCenter


class CellModel(QAbstractTableModel):
    """What every table's model shares. A subclass gives `size` and `text`."""

    size = 0
    columns: Sequence[str] = ()
    numeric: Sequence[bool] = ()

    def text(self, row: int, column: int) -> str:
        raise NotImplementedError

    def rowCount(self, parent: Index = _ROOT) -> int:
        return self.size

    def columnCount(self, parent: Index = _ROOT) -> int:
        return len(self.columns)

    def data(self, index: Index, role: int = _DISPLAY) -> Any:
        if role == _DISPLAY:
            text = self.text(index.row(), index.column())[:300].replace("\n", " ")
            return text + _GAP if self.numeric[index.column()] else text
        if role == _ALIGN:
            return _RIGHT if self.numeric[index.column()] else _LEFT
        return plain_tip(self.text(index.row(), index.column())[:2000]) if role == _TIP else None

    def headerData(self, section: int, orientation: Qt.Orientation, role: int = _DISPLAY) -> Any:
        if role in (_DISPLAY, _ALIGN) and orientation == Qt.Orientation.Horizontal:
            return (
                self.columns[section] + _GAP * self.numeric[section]
                if role == _DISPLAY
                else _RIGHT
                if self.numeric[section]
                else _LEFT
            )
        return None


class TableModel(CellModel):
    table = Table("", (), ())
    order: Sequence[int] = ()

    def show(self, table: Table) -> None:
        self.beginResetModel()
        self.table, self.order = table, range(len(table.rows))
        self.size, self.columns, self.numeric = (
            len(table.rows),
            table.columns,
            numeric_columns(table),
        )
        self.endResetModel()

    def text(self, row: int, column: int) -> str:
        return cell_text(self.table.rows[self.order[row]][column], self.table.digits)

    def reason(self, row: int) -> str:
        return self.table.reasons[self.order[row]]

    def data(self, index: Index, role: int = _DISPLAY) -> Any:
        if self.table.reasons and role == _ALIGN:
            side = (
                Qt.AlignmentFlag.AlignRight
                if self.numeric[index.column()]
                else Qt.AlignmentFlag.AlignLeft
            )
            return side | Qt.AlignmentFlag.AlignTop
        if self.table.reasons and role == Qt.ItemDataRole.AccessibleDescriptionRole:
            return self.reason(index.row())
        return super().data(index, role)

    def sort(self, column: int, order: Qt.SortOrder = Qt.SortOrder.AscendingOrder) -> None:
        def key(row: int) -> tuple[int, Any]:
            cell: Cell = self.table.rows[row][column]
            if isinstance(cell, str | date):
                return 2, str(cell).casefold()
            return (0, 0) if cell is None else (1, cell)

        self.beginResetModel()
        descending = order == Qt.SortOrder.DescendingOrder
        self.order = (
            sorted(range(self.size), key=key, reverse=descending)
            if column >= 0
            else range(self.size)
        )
        self.endResetModel()


class Grid(QTableView):
    """A table view of whole rows, which Tab leaves and Enter activates."""

    def __init__(self, name: str, model: CellModel) -> None:
        super().__init__()
        self.setAccessibleName(name)
        model.setParent(self)
        self.setModel(model)
        self.setSelectionBehavior(QAbstractItemView.SelectionBehavior.SelectRows)
        self.setHorizontalScrollMode(QAbstractItemView.ScrollMode.ScrollPerPixel)
        self.setTabKeyNavigation(False)
        self.setAlternatingRowColors(True)
        self.setShowGrid(False)
        self.setWordWrap(False)
        self.verticalHeader().hide()
        self.verticalHeader().setSectionResizeMode(QHeaderView.ResizeMode.Fixed)
        self.verticalHeader().setDefaultSectionSize(self.fontMetrics().height() + 7)
        self.horizontalHeader().setHighlightSections(False)
        self.horizontalHeader().setStretchLastSection(True)
        self.setContextMenuPolicy(Qt.ContextMenuPolicy.ActionsContextMenu)

    def offer(self, text: str, action: Callable[[], object], key: Any = None) -> QAction:
        """Add an action to the context menu, with a key that works within the table."""
        made = QAction(text, self, shortcutContext=Qt.ShortcutContext.WidgetShortcut)
        if key is not None:
            made.setShortcut(key)
        made.triggered.connect(lambda: action())
        self.addAction(made)
        return made

    def selected_rows(self) -> list[range]:
        spans = sorted(
            {(part.top(), part.bottom() + 1) for part in self.selectionModel().selection().toList()}
        )
        return [range(*span) for span in spans]

    def keyPressEvent(self, event: QKeyEvent) -> None:
        if event.key() in (Qt.Key.Key_Return, Qt.Key.Key_Enter) and self.currentIndex().isValid():
            self.doubleClicked.emit(self.currentIndex())
        else:
            super().keyPressEvent(event)


class TableView(Grid):
    """With `most_rows`, it is only as tall as its rows. `opened` carries a row's key."""

    opened = Signal(object)

    def __init__(self, name: str, most_rows: int = 0) -> None:
        self.cells = TableModel()
        super().__init__(name, self.cells)
        self._most_rows = most_rows
        self.for_export: Table | None = None
        """A fuller table to export than the one shown, if there is one."""
        self._widths: list[int] = []
        self.horizontalHeader().setSortIndicator(-1, Qt.SortOrder.AscendingOrder)
        self.setSortingEnabled(True)
        self.offer("Copy", self.copy, QKeySequence.StandardKey.Copy)
        self.offer("Export…", self.export)
        self.doubleClicked.connect(self._open)

    @property
    def table(self) -> Table:
        return self.cells.table

    def show_table(self, table: Table) -> None:
        """Rows that were selected stay so, by their keys."""
        chosen, position = self.selected_keys(), self.verticalScrollBar().value()
        self.cells.show(table)
        header = self.horizontalHeader()
        if 0 <= header.sortIndicatorSection() < len(table.columns):
            self.cells.sort(header.sortIndicatorSection(), header.sortIndicatorOrder())
        measure, sample = (
            self.fontMetrics().horizontalAdvance,
            range(0, len(table.rows), len(table.rows) // 60 + 1),
        )
        self._widths = [
            min(
                max([measure(name) + 6, *(measure(self.cells.text(row, i)[:90]) for row in sample)])
                + 24,
                520,
            )
            for i, name in enumerate(table.columns)
        ]
        self._fit()
        for row, source in enumerate(self.cells.order if chosen and table.keys else ()):
            if table.keys[source] == chosen[0]:
                self.selectRow(row)
        self.verticalScrollBar().setValue(position)

    def _fit(self) -> None:
        """When the table is short of room, wide columns give way first, and then the padding."""
        room, widths = self.viewport().width(), self._widths
        self._fit_rows()
        cap = max(widths, default=0)
        while cap > 190 and sum(min(width, cap) for width in widths) > room:
            cap -= 10
        widths = [min(width, cap) for width in widths]
        spare = (room - sum(widths)) // max(len(widths), 1)
        widths = [width + max(spare, -12) for width in widths]
        for index, width in enumerate(widths):
            self.setColumnWidth(index, width)
        if self._most_rows:
            rows = (
                min(max(self.cells.size, 1), self._most_rows)
                * self.verticalHeader().defaultSectionSize()
            )
            bar = self.style().pixelMetric(QStyle.PixelMetric.PM_ScrollBarExtent) * (
                sum(widths) > room
            )
            self.setFixedHeight(
                rows + self.horizontalHeader().sizeHint().height() + bar + 2 * self.frameWidth()
            )

    def _fit_rows(self) -> None:
        """Make room under each row for the longest reason."""
        metrics, height = self.fontMetrics(), 0
        if self.table.reasons:
            width, longest = self.viewport().width() - 2 * _INSET, max(self.table.reasons, key=len)
            box = metrics.boundingRect(0, 0, width, 0, Qt.TextFlag.TextWordWrap, longest)
            height = min(box.height(), 3 * metrics.lineSpacing()) + 2
        self.verticalHeader().setDefaultSectionSize(metrics.height() + 7 + height)

    def paintEvent(self, event: QPaintEvent) -> None:
        super().paintEvent(event)
        if not self.table.reasons:
            return
        painter, roles = QPainter(self.viewport()), QPalette.ColorRole
        last = self.rowAt(self.viewport().height())
        for row in range(max(self.rowAt(0), 0), self.cells.size if last < 0 else last + 1):
            chosen = self.selectionModel().isRowSelected(row)
            painter.setPen(
                self.palette().color(roles.HighlightedText if chosen else roles.PlaceholderText)
            )
            top = self.rowViewportPosition(row) + self.fontMetrics().height() + 2
            bottom = self.rowViewportPosition(row) + self.rowHeight(row)
            box = QRect(_INSET, top, self.viewport().width() - 2 * _INSET, bottom - top)
            painter.drawText(box, Qt.TextFlag.TextWordWrap, self.cells.reason(row))
        painter.end()

    def scrollContentsBy(self, dx: int, dy: int) -> None:
        super().scrollContentsBy(dx, dy)
        if dx and self.table.reasons:  # The reasons stay in view while the columns move.
            self.viewport().update()

    def resizeEvent(self, event: QResizeEvent) -> None:
        super().resizeEvent(event)
        if event.size().width() != event.oldSize().width():
            self._fit()

    def _selected(self) -> list[int]:
        return [self.cells.order[row] for span in self.selected_rows() for row in span]

    def selected_keys(self) -> list[Any]:
        return [self.table.keys[row] for row in self._selected()] if self.table.keys else []

    def _open(self, index: QModelIndex) -> None:
        if self.table.keys:
            self.opened.emit(self.table.keys[self.cells.order[index.row()]])

    def copy(self) -> None:
        table = self.table.flat()
        rows = [table.rows[row] for row in self._selected() or self.cells.order]
        QGuiApplication.clipboard().setText(for_clipboard(table.columns, rows))

    def export(self) -> None:
        table = self.for_export or self.table.flat()
        rows = [table.rows[row] for row in self.cells.order]
        export_table(self, Table(table.title or self.accessibleName(), table.columns, rows))


def export_table(parent: QWidget, table: Table) -> None:
    if path := files.to_save(parent, "Export the table", table.title, files.TABLES):
        try:
            save_table(path, table.columns, table.rows)
        except LinewardError as error:
            tell(parent, str(error))
