"""A month as a wall calendar, with each bar across its days."""

from collections.abc import Iterable, Sequence
from datetime import date, timedelta
from itertools import accumulate
from typing import NamedTuple

from PySide6.QtCore import QPointF, QRectF, Qt, Signal
from PySide6.QtGui import QKeyEvent, QPainter, QPaintEvent, QPen, QResizeEvent

from lineward.domain.register.working_days import WEEKDAYS, WorkingDays
from lineward.gui.widgets.bar_painting import LEFT, paint_bar, paint_words, stacked, tint
from lineward.gui.widgets.bar_view import BarView, Shown, next_along

_WEEK = timedelta(days=7)


class _Piece(NamedTuple):
    """The part of a bar that falls in one week."""

    bar: Shown
    first: date
    last: date
    row: int


class MonthCalendar(BarView):
    """A week is as tall as its bars need. Page Up and Page Down turn the month; T goes to today."""

    turned = Signal()

    def __init__(self, accessible_name: str) -> None:
        super().__init__(accessible_name)
        self.month = date(2000, 1, 1)
        self._weeks: list[tuple[date, list[_Piece]]] = []
        """Each Monday, with what falls in that week."""
        self._tops = [0.0]

    def show_bars(
        self, lanes: Sequence[str], bars: Iterable[Shown], calendar: WorkingDays, today: date
    ) -> None:
        self.keep(lanes, bars, calendar, today)
        self._arrange()

    def go_to(self, day: date) -> None:
        self.month = day.replace(day=1)
        self._arrange()
        self.turned.emit()

    def turn(self, months: int) -> None:
        year, month = divmod(12 * self.month.year + self.month.month - 1 + months, 12)
        self.go_to(date(year, month + 1, 1))

    @property
    def days_in_view(self) -> tuple[date, date]:
        return self.month, (self.month + timedelta(days=31)).replace(day=1) - timedelta(days=1)

    @property
    def _line(self) -> int:
        return self.fontMetrics().height() + 4

    @property
    def _grid(self) -> QRectF:
        size = self.viewport().size()
        height = size.height() - self._line - self.legend_height
        return QRectF(0, self._line, size.width(), height)

    def _arrange(self) -> None:
        first, last = self.days_in_view
        monday, self._weeks = first - timedelta(days=first.weekday()), []
        while monday <= last:
            pieces = self._pieces_of(max(monday, first), min(monday + timedelta(days=6), last))
            self._weeks.append((monday, pieces))
            monday += _WEEK
        needed = [
            (max((piece.row for piece in pieces), default=-1) + 2) * self._line
            for _, pieces in self._weeks
        ]
        spare = self._grid.height() - sum(needed)
        self._tops = [0, *accumulate(height + max(spare, 0) / len(needed) for height in needed)]
        down = self.verticalScrollBar()
        down.setRange(0, max(round(-spare), 0))
        down.setPageStep(int(self._grid.height()))
        down.setSingleStep(self._line)
        self.viewport().update()

    def _pieces_of(self, first: date, last: date) -> list[_Piece]:
        """Return one week's pieces. A bar that goes on in another skips the days off between."""
        bars = [bar for bar in self.bars if bar.first <= last and bar.last >= first]
        spans = []
        for bar in sorted(bars, key=lambda bar: bar.lane):
            start = bar.first if bar.first >= first else self.working_day(first)
            end = bar.last if bar.last <= last else self.working_day(last, -1)
            if start <= end:
                spans.append((bar, start, end))
            elif bar.first >= first or bar.last <= last:
                spans.append((bar, max(bar.first, first), min(bar.last, last)))
        rows = stacked([(start, end) for _, start, end in spans])
        return [_Piece(*span, row) for span, row in zip(spans, rows, strict=True)]

    def day_box(self, day: date) -> QRectF:
        """Return the rectangle of a day that is in view."""
        week, grid = (day - self._weeks[0][0]).days // 7, self._grid
        top, bottom = self._tops[week : week + 2]
        y = grid.top() + top - self.verticalScrollBar().value()
        return QRectF(day.weekday() * grid.width() / 7, y, grid.width() / 7, bottom - top)

    def _placed(self) -> list[tuple[Shown, QRectF]]:
        placed = []
        for piece in (piece for _, pieces in self._weeks for piece in pieces):
            start, end = self.day_box(piece.first), self.day_box(piece.last)
            top = start.top() + (piece.row + 1) * self._line - 1
            box = QRectF(start.left() + 3, top, end.right() - start.left() - 5, self._line - 3)
            placed.append((piece.bar, box))
        return placed

    def boxes(self) -> list[tuple[Shown, QRectF]]:
        grid = self._grid
        return [(bar, box.intersected(grid)) for bar, box in self._placed() if box.intersects(grid)]

    def place_at(self, point: QPointF, bar: Shown) -> tuple[date, int]:
        mondays = [monday for monday, _ in self._weeks]
        monday = next((day for day in mondays if self.day_box(day).bottom() > point.y()), None)
        weekday = min(max(int(7 * point.x() / self._grid.width()), 0), 6)
        return (monday or mondays[-1]) + timedelta(days=weekday), bar.lane

    def reveal(self, bar: Shown) -> None:
        first, last = self.days_in_view
        if bar.last < first or bar.first > last:
            self.go_to(bar.first)
        grid = self._grid
        box = next((box for one, box in self._placed() if one is bar), grid.adjusted(0, 0, 0, -2))
        hidden = min(box.top() - grid.top(), 0) + max(box.bottom() + 2 - grid.bottom(), 0)
        self.verticalScrollBar().setValue(self.verticalScrollBar().value() + round(hidden))

    def neighbour(self, bar: Shown, sideways: int, down: int) -> Shown:
        return next_along(self.bars, bar, sideways or down)

    def resizeEvent(self, event: QResizeEvent) -> None:
        self._arrange()

    def keyPressEvent(self, event: QKeyEvent) -> None:
        if event.key() in (Qt.Key.Key_PageUp, Qt.Key.Key_PageDown):
            self.turn(1 if event.key() == Qt.Key.Key_PageDown else -1)
        elif event.key() == Qt.Key.Key_T and self.today:
            self.go_to(self.today)
        else:
            super().keyPressEvent(event)

    def paintEvent(self, event: QPaintEvent) -> None:
        palette, grid = self.palette(), self._grid
        days = [monday + timedelta(days=n) for monday, _ in self._weeks for n in range(7)]
        with QPainter(self.viewport()) as painter:
            painter.fillRect(self.viewport().rect(), palette.base())
            painter.setPen(palette.placeholderText().color())
            for index, name in enumerate(WEEKDAYS):
                width = grid.width() / 7
                painter.drawText(QRectF(index * width + 5, 0, width, self._line), LEFT, name[:3])
            painter.setClipRect(grid)
            for day in days:
                self._paint_day(painter, day)
            painter.setRenderHint(QPainter.RenderHint.Antialiasing)
            for bar, box in self._placed():
                chosen = bar.key in self.selected
                ink = paint_bar(painter, palette, box, self.colours[bar.kind], bar.state, chosen)
                paint_words(painter, box, ink, f"{bar.label}\n{self.lanes[bar.lane]}", bar.state)
            if self.landing and self.landing[0] in days:
                painter.setPen(QPen(palette.text().color(), 2, Qt.PenStyle.DashLine))
                painter.setBrush(tint(palette, 40))
                painter.drawRect(self.day_box(self.landing[0]).adjusted(1, 1, -1, -1))
            painter.setClipping(False)
            self.paint_legend(painter)

    def _paint_day(self, painter: QPainter, day: date) -> None:
        palette, box = self.palette(), self.day_box(day)
        if self.is_off(day):
            painter.fillRect(box, tint(palette, 20))
        painter.setPen(tint(palette, 45))
        painter.drawLines([box.topLeft(), box.topRight(), box.topLeft(), box.bottomLeft()])
        caption = QRectF(box.left(), box.top(), box.width(), self._line - 2)
        text = f"{day.day} {day:%b}" if day.day == 1 else str(day.day)
        painter.setPen(
            palette.text().color() if day.month == self.month.month else tint(palette, 130)
        )
        if day == self.today:
            painter.fillRect(caption, palette.highlight())
            painter.setPen(palette.highlightedText().color())
            text += " Today"
        painter.drawText(caption.adjusted(5, 0, 0, 0), LEFT, text)
