"""A document's blocks on screen."""

from collections.abc import Sequence
from functools import partial
from itertools import groupby
from typing import Any

from PySide6.QtCore import QEvent, Qt, Signal
from PySide6.QtGui import QResizeEvent
from PySide6.QtWidgets import QFrame, QGridLayout, QLayout, QScrollArea, QWidget

from lineward.gui.widgets.basics import (
    GAP,
    STRETCH,
    Folded,
    button,
    delayed,
    explained,
    label,
    panel,
    row,
)
from lineward.gui.widgets.cards import Cautions, FigureRow, Legend, card, titled_card
from lineward.gui.widgets.chart import ChartView
from lineward.gui.widgets.table import TableView
from lineward.support.diagram import Diagram
from lineward.support.document import (
    Block,
    Chart,
    Facts,
    Figures,
    Fold,
    Table,
    Text,
    is_caution,
    legend_of,
    ranked_cautions,
    unfolded,
    words_in,
)
from lineward.support.text import terms

_SIDE_BY_SIDE_FROM = 640
_HEAD_SHARE = 0.7
_CHART_LINES, _CHART_SHARE = 16, 0.42
"""A chart is at least so many lines of text high, or else this share of the view."""


class DocumentView(QScrollArea):
    """`opened` carries the key of a table's row, and `picked` that of a chart's point."""

    opened = Signal(object)
    picked = Signal(object)

    def __init__(self, name: str, most_rows: int = 14) -> None:
        super().__init__()
        self.setAccessibleName(name)
        self.setWidgetResizable(True)
        self.setFrameShape(QFrame.Shape.NoFrame)
        self.setVerticalScrollBarPolicy(Qt.ScrollBarPolicy.ScrollBarAlwaysOn)
        self.blocks: Sequence[Block] = ()
        self._most_rows = most_rows
        self._unfolded: set[str] = set()
        self._greying = delayed(self, self._grey, 150)

    def named(self, name: str) -> list[Block]:
        return [block for block in unfolded(self.blocks) if getattr(block, "name", "") == name]

    def set_outdated(self, outdated: bool) -> None:
        """Grey what is shown, once a newer answer has been more than a moment in coming."""
        if outdated:
            self._greying.start()
        else:
            self._greying.stop()

    def _grey(self) -> None:
        if content := self.widget():
            content.setEnabled(False)

    def say(self, text: object, style: str = "note", name: str = "") -> None:
        """Show one sentence in the place of any result."""
        self.show_blocks([Text(str(text), "caution" if style == "caution" else "note", name)])

    def show_blocks(self, blocks: Sequence[Block]) -> None:
        """Show the blocks, keeping the scroll position, the open folds and the focus."""
        self.blocks, position = blocks, self.verticalScrollBar().value()
        if old := self.takeWidget():
            if any(child.hasFocus() for child in old.findChildren(QWidget)):
                self.setFocus()
            old.deleteLater()
        content = panel(*self._parts(self._with_notes(blocks)), STRETCH)
        self.setWidget(content)
        content.setAutoFillBackground(False)
        layout: Any = content.layout()
        layout.setSpacing(GAP - 2)
        self._size_charts()
        self.verticalScrollBar().setValue(position)

    def _with_notes(self, blocks: Sequence[Block]) -> Sequence[Block]:
        spelt = terms.spelt_out(words_in(blocks))
        return [*blocks, Text(spelt, "note")] if spelt else blocks

    def _size_charts(self) -> None:
        least = _CHART_LINES * self.fontMetrics().height()
        for chart in self.findChildren(ChartView):
            chart.setMinimumHeight(max(least, int(_CHART_SHARE * self.height())))

    def resizeEvent(self, event: QResizeEvent) -> None:
        super().resizeEvent(event)
        self._size_charts()

    def _parts(self, blocks: Sequence[Block]) -> list[QWidget | QLayout]:
        """Make the blocks' widgets. All the cautions stand together, in the place of the first."""
        parts: list[QWidget | QLayout] = []
        cautions = ranked_cautions(blocks)
        for kind, run in groupby(blocks, _run_kind):
            group: list[Any] = list(run)
            if kind == "cautions":
                parts += [Cautions(cautions)] if cautions else []
                cautions = []
                continue
            made = [part for block in group if (part := self._part(block)) is not None]
            step = 2 if kind == "charts" and self.width() >= _SIDE_BY_SIDE_FROM else 1
            parts += [row(*made[i : i + step]) for i in range(0, len(made), step)]
        return parts

    def _part(self, block: Block) -> QWidget | QLayout | None:
        if isinstance(block, Text):
            text = label(block.text, block.style)
            text.setTextInteractionFlags(Qt.TextInteractionFlag.TextSelectableByMouse)
            return text
        if isinstance(block, Diagram):
            from lineward.gui.widgets.diagram import DiagramView

            return DiagramView(block)
        if isinstance(block, Chart):
            chart = ChartView(block)
            chart.picked.connect(self.picked)
            return chart
        if isinstance(block, Fold):
            fold = Folded(
                block.title,
                lambda: panel(*self._parts(block.blocks)),
                opened=block.title in self._unfolded,
            )
            fold.toggle.toggled.connect(partial(self._folded, block.title))
            return fold
        if isinstance(block, Figures):
            return FigureRow(block)
        if isinstance(block, Table):
            return None if block.name == "form" else self._table(block)
        columns = 2 if self.width() >= _SIDE_BY_SIDE_FROM else 1
        return _facts(block, columns) if isinstance(block, Facts) else None

    def _folded(self, title: str, opened: bool) -> None:
        (self._unfolded.add if opened else self._unfolded.discard)(title)
        self._size_charts()

    def _table(self, table: Table) -> QWidget:
        view = TableView(table.title or table.name.title() or "Table", self._most_rows)
        view.show_table(table)
        view.opened.connect(self.opened)
        content = [view, Legend(colours)] if (colours := legend_of(table)) else [view]
        if not table.title:
            return card(*content, margin=8)
        export = button("Export…", view.export, "link")
        export.setAccessibleName(f"Export {table.title}")
        return titled_card(table.title, content, export)


def _run_kind(block: Block) -> str:
    if isinstance(block, Chart):
        return "charts"
    return "cautions" if is_caution(block) else ""


def _facts(facts: Facts, columns: int) -> QWidget:
    grid, height = QGridLayout(), -(-len(facts.rows) // columns)
    grid.setHorizontalSpacing(18)
    grid.setVerticalSpacing(7)
    for index, (name, value) in enumerate(facts.rows):
        caption = explained(label(name, "note", wrap=False), name)
        grid.addWidget(caption, index % height, index // height * 2)
        grid.addWidget(label(value), index % height, index // height * 2 + 1)
        grid.setColumnStretch(index // height * 2 + 1, 1)
    return card(grid, margin=14)


class HeadView(DocumentView):
    """A few blocks above something else: only as tall as they are, up to a share of its parent."""

    def __init__(self, name: str) -> None:
        super().__init__(name)
        self.setVerticalScrollBarPolicy(Qt.ScrollBarPolicy.ScrollBarAsNeeded)
        self.setHorizontalScrollBarPolicy(Qt.ScrollBarPolicy.ScrollBarAlwaysOff)

    def _with_notes(self, blocks: Sequence[Block]) -> Sequence[Block]:
        """Add no notes, since the page spells the indices out at its foot."""
        return blocks

    def viewportEvent(self, event: QEvent) -> bool:
        if event.type() == QEvent.Type.LayoutRequest:
            self.fit()
        return super().viewportEvent(event)

    def show_blocks(self, blocks: Sequence[Block]) -> None:
        super().show_blocks(blocks)
        self.fit()

    def resizeEvent(self, event: QResizeEvent) -> None:
        super().resizeEvent(event)
        if event.size().width() != event.oldSize().width():
            self.fit()

    def fit(self) -> None:
        if (content := self.widget()) and (parent := self.parentWidget()):
            # A scroll bar, once it is there, makes the text wrap and so keeps itself needed.
            width = self.width() - self.verticalScrollBar().sizeHint().width()
            wanted = max(content.heightForWidth(width), 0) or content.sizeHint().height()
            wanted *= bool(self.blocks)
            self.setFixedHeight(max(min(wanted, int(_HEAD_SHARE * parent.height())), 0))
