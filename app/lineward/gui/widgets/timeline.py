"""Bars of days in lanes, such as jobs by crew. It knows nothing of what the bars stand for."""

import math
from collections.abc import Callable, Iterable, Sequence
from dataclasses import dataclass
from datetime import date, timedelta
from itertools import accumulate
from typing import Any

from PySide6.QtCore import QLineF, QPointF, QRectF, QSize, Qt
from PySide6.QtGui import (
    QKeyEvent,
    QMouseEvent,
    QPainter,
    QPaintEvent,
    QPen,
    QResizeEvent,
    QWheelEvent,
)
from PySide6.QtWidgets import QWidget

from lineward.domain.register.working_days import WorkingDays
from lineward.gui.widgets.bar_painting import LEFT, paint_bar, paint_words, stacked, tint
from lineward.gui.widgets.bar_view import BarView, Shown, next_along
from lineward.gui.widgets.basics import flat_button, row
from lineward.gui.widgets.time_axis import paint_axis
from lineward.support.text import formats

_ZOOM_STEP = 1.5
_WIDEST_DAY_PX, _SHADED_FROM_PX, _NARROWEST_BAR_PX, _GAP_PX = 160, 4, 3, 3
_MOST_TEXT_LINES = 7


@dataclass(frozen=True)
class Bar:
    """Work from `first` to `last`, with both ends, in the `lane` of that index.

    `kind` picks the colour. `state` shows as a tag. As a `Badge`, a bad one is red, and a good one
    fades the bar. The lines of `label` stack where there is room. `tip` words more of the tooltip.
    """

    key: Any
    lane: int
    first: date
    last: date
    label: str
    kind: str
    state: str = ""
    movable: bool = True
    tip: Callable[[], str] = str


class GanttChart(BarView):
    """It shows the whole period until it is zoomed, and then keeps its place as bars change.

    Beside the keys of `BarView`: + and − zoom, as does Ctrl with the wheel, and 0 shows the whole
    period. Page Up and Page Down go through time, and T goes to today.
    """

    def __init__(self, accessible_name: str) -> None:
        super().__init__(accessible_name)
        self.first = self.last = date(2000, 1, 1)
        self._days_in_view: float | None = None
        self._left_day = 0.0
        """The days from `first` to the left edge."""
        self._rows: list[tuple[Shown, int, date]] = []
        """Each bar, its row among those of all lanes, and the day on which the next one starts."""
        self._lane_starts = [0]
        self._names_width = 0
        self._arranging = False
        self.corner = QWidget(self.viewport())
        buttons = row(on=self.corner)
        buttons.setSpacing(0)
        for text, name, action in (
            ("−", "Zoom out (−)", lambda: self.zoom(1 / _ZOOM_STEP)),
            ("+", "Zoom in (+)", lambda: self.zoom(_ZOOM_STEP)),
            ("All", "Show the whole period (0)", self.show_all),
        ):
            made = flat_button(text, name)
            made.setToolTip(name)
            made.setFocusPolicy(Qt.FocusPolicy.TabFocus)
            made.clicked.connect(lambda _=False, action=action: action())
            buttons.addWidget(made)
        self.corner.adjustSize()
        self.horizontalScrollBar().valueChanged.connect(self._scrolled)

    def show_bars(
        self,
        lanes: Sequence[str],
        bars: Iterable[Bar],
        first: date,
        last: date,
        calendar: WorkingDays | None,
        today: date | None = None,
    ) -> None:
        """Show the bars, widening the period to hold all. With no `calendar`, no day is off."""
        self.keep(lanes, bars, calendar, today)
        first = min([first, *(bar.first for bar in self.bars)])
        self._left_day += (self.first - first).days
        self.first, self.last = first, max([first, last, *(bar.last for bar in self.bars)])
        self._stack()
        self.updateGeometry()
        self._arrange()

    def _stack(self) -> None:
        by_lane: list[list[Shown]] = [[] for _ in self.lanes]
        for bar in self.bars:
            by_lane[bar.lane].append(bar)
        rows = [stacked([(bar.first, bar.last) for bar in lane]) for lane in by_lane]
        self._lane_starts = [0, *accumulate(max(lane, default=0) + 1 for lane in rows)]
        self._rows = []
        following: dict[int, date] = {}
        for lane, lane_rows, start in zip(by_lane, rows, self._lane_starts, strict=False):
            for bar, sub_row in reversed(list(zip(lane, lane_rows, strict=True))):
                self._rows.append((bar, start + sub_row, following.get(start + sub_row, date.max)))
                following[start + sub_row] = bar.first
        self._rows.sort(key=lambda entry: (entry[0].first, entry[1]))
        widest = max(map(self.fontMetrics().horizontalAdvance, self.lanes), default=0)
        self._names_width = max(min(widest + 14, 200), self.corner.width())

    @property
    def _plot(self) -> QRectF:
        """Return where the bars go: right of the lanes' names, between the dates and the legend."""
        size, top = self.viewport().size(), 2 * self.fontMetrics().height() + 6
        width, height = size.width() - self._names_width, size.height() - top - self.legend_height
        return QRectF(self._names_width, top, max(width, 1), max(height, 1))

    @property
    def _period_days(self) -> int:
        return (self.last - self.first).days + 1

    @property
    def day_width(self) -> float:
        days = min(self._days_in_view or math.inf, self._period_days)
        return max(self.viewport().width() - self._names_width, 1) / days

    @property
    def _row_height(self) -> float:
        """Return the height of a row, which grows into spare room, up to a few lines of text."""
        line, spare = self.fontMetrics().height(), 2 * _GAP_PX + 4
        fitting = self._plot.height() // max(self._lane_starts[-1], 1)
        return min(max(fitting, line + spare), _MOST_TEXT_LINES * line + spare + 4)

    def x_of(self, day: date) -> float:
        return self._names_width + ((day - self.first).days - self._left_day) * self.day_width

    def lane_box(self, lane: int) -> QRectF:
        plot, height = self._plot, self._row_height
        start, end = self._lane_starts[lane : lane + 2]
        top = plot.top() + start * height - self.verticalScrollBar().value()
        return QRectF(0, top, plot.right(), (end - start) * height)

    def _day_at(self, x: float) -> date:
        days = math.floor(self._left_day + (x - self._names_width) / self.day_width + 1e-6)
        return self.first + timedelta(days=min(max(days, 0), self._period_days - 1))

    @property
    def days_in_view(self) -> tuple[date, date]:
        return self._day_at(self._names_width), self._day_at(self.viewport().width() - 0.01)

    def show_days(self, first: date, last: date) -> None:
        """Zoom to these days."""
        self._days_in_view = max((last - first).days + 1, 1)
        self._left_day = (first - self.first).days
        self._arrange()

    def show_all(self) -> None:
        self._days_in_view = None
        self._arrange()

    def go_to(self, day: date) -> None:
        """Scroll until the day stands near the left edge."""
        self._left_day = (day - self.first).days - round(self._plot.width() / self.day_width / 6)
        self._arrange()

    def turn(self, pages: int) -> None:
        self._left_day += pages * max(round(0.8 * self._plot.width() / self.day_width), 1)
        self._arrange()

    def zoom(self, factor: float, x: float | None = None) -> None:
        """Zoom about `x`, or else about the chosen bar if it is in sight, or the middle."""
        plot, box = self._plot, self.box_of(self.selected[0]) if self.selected else None
        if x is None:
            x = (box or plot).center().x()
        still_day = self._left_day + (x - plot.left()) / self.day_width
        days = plot.width() / min(self.day_width * factor, _WIDEST_DAY_PX)
        self._days_in_view = days if days < self._period_days else None
        self._left_day = still_day - (x - plot.left()) / self.day_width
        self._arrange()

    def _arrange(self) -> None:
        """Keep the view within the period, and set the scroll bars to it."""
        plot, day_width = self._plot, self.day_width
        hidden_days = max(self._period_days - plot.width() / day_width, 0)
        self._left_day = min(max(self._left_day, 0), hidden_days)
        across, down = self.horizontalScrollBar(), self.verticalScrollBar()
        self._arranging = True
        across.setRange(0, round(hidden_days * day_width))
        across.setPageStep(int(plot.width()))
        across.setSingleStep(max(int(day_width), 20))
        across.setValue(round(self._left_day * day_width))
        self._arranging = False
        down.setRange(0, max(round(self._lane_starts[-1] * self._row_height - plot.height()), 0))
        down.setPageStep(int(plot.height()))
        down.setSingleStep(int(self._row_height))
        self.viewport().update()

    def _scrolled(self, pixels: int) -> None:
        if not self._arranging:
            self._left_day = pixels / self.day_width

    def _in_sight(self) -> list[tuple[Shown, QRectF, float]]:
        """Return each bar, its box, and the x up to which its row is free."""
        plot, height, (first, last) = self._plot, self._row_height, self.days_in_view
        top = plot.top() - self.verticalScrollBar().value() + _GAP_PX
        origin, day_width = self.x_of(self.first), self.day_width
        found = []
        for bar, bar_row, next_first in self._rows:
            if bar.last >= first and bar.first <= last:
                left = origin + (bar.first - self.first).days * day_width + 1
                width = max(((bar.last - bar.first).days + 1) * day_width - 2, _NARROWEST_BAR_PX)
                box = QRectF(left, top + bar_row * height, width, height - 2 * _GAP_PX)
                if box.intersects(plot):
                    free = min(origin + (next_first - self.first).days * day_width, plot.right())
                    found.append((bar, box, free))
        return found

    def boxes(self) -> list[tuple[Shown, QRectF]]:
        plot = self._plot
        return [(bar, box.intersected(plot)) for bar, box, _ in self._in_sight()]

    def place_at(self, point: QPointF, bar: Shown) -> tuple[date, int]:
        above = sum(self.lane_box(lane).bottom() < point.y() for lane in range(len(self.lanes)))
        return self._day_at(point.x()), min(above, len(self.lanes) - 1)

    def reveal(self, bar: Shown) -> None:
        first, last = self.days_in_view
        if bar.last < first or bar.first > last:
            self.go_to(bar.first)
        height, down = self._row_height, self.verticalScrollBar()
        top = next(bar_row for one, bar_row, _ in self._rows if one is bar) * height
        down.setValue(round(min(max(down.value(), top + height - self._plot.height()), top)))

    def neighbour(self, bar: Shown, sideways: int, down: int) -> Shown:
        if sideways:
            return next_along([one for one in self.bars if one.lane == bar.lane], bar, sideways)
        beyond = [one for one in self.bars if (one.lane - bar.lane) * down > 0]
        return min(
            beyond,
            key=lambda one: (abs(one.lane - bar.lane), abs(one.first - bar.first)),
            default=bar,
        )

    def sizeHint(self) -> QSize:
        line = self.fontMetrics().height()
        return QSize(600, 5 * line + min(max(self._lane_starts[-1], 2), 10) * (line + 14))

    def minimumSizeHint(self) -> QSize:
        return QSize(240, 8 * self.fontMetrics().height())

    def resizeEvent(self, event: QResizeEvent) -> None:
        self._arrange()

    def wheelEvent(self, event: QWheelEvent) -> None:
        turn = event.angleDelta()
        if event.modifiers() & Qt.KeyboardModifier.ControlModifier:
            self.zoom(_ZOOM_STEP ** (turn.y() / 240), event.position().x())
        elif event.modifiers() & Qt.KeyboardModifier.ShiftModifier:
            across = self.horizontalScrollBar()
            across.setValue(across.value() - (turn.y() or turn.x()))
        else:
            super().wheelEvent(event)

    def mouseMoveEvent(self, event: QMouseEvent) -> None:
        """Scroll when a drag passes either edge."""
        plot, x, across = self._plot, event.position().x(), self.horizontalScrollBar()
        if self.landing and not plot.left() <= x <= plot.right():
            across.setValue(across.value() + across.singleStep() * (1 if x > plot.left() else -1))
        super().mouseMoveEvent(event)

    def keyPressEvent(self, event: QKeyEvent) -> None:
        key = event.key()
        if key in (Qt.Key.Key_Plus, Qt.Key.Key_Equal, Qt.Key.Key_Minus):
            self.zoom(1 / _ZOOM_STEP if key == Qt.Key.Key_Minus else _ZOOM_STEP)
        elif key == Qt.Key.Key_0:
            self.show_all()
        elif key in (Qt.Key.Key_PageUp, Qt.Key.Key_PageDown):
            self.turn(1 if key == Qt.Key.Key_PageDown else -1)
        elif key == Qt.Key.Key_T and self.today:
            self.go_to(self.today)
        else:
            super().keyPressEvent(event)

    def paintEvent(self, event: QPaintEvent) -> None:
        plot, palette = self._plot, self.palette()
        with QPainter(self.viewport()) as painter:
            painter.fillRect(self.viewport().rect(), palette.base())
            if not self.lanes:
                return
            bottom = min(self.lane_box(len(self.lanes) - 1).bottom(), plot.bottom())
            painter.setClipRect(QRectF(plot.left(), 0, plot.width(), bottom))
            self._paint_days(painter, bottom)
            painter.setClipRect(QRectF(0, plot.top(), plot.right(), plot.height()))
            self._paint_lanes(painter)
            painter.setClipRect(plot)
            painter.setRenderHint(QPainter.RenderHint.Antialiasing)
            self._paint_bars(painter)
            self._paint_landing(painter)
            painter.setClipping(False)
            self.paint_legend(painter)

    def _paint_days(self, painter: QPainter, bottom: float) -> None:
        plot, palette, (first, last) = self._plot, self.palette(), self.days_in_view
        top, width = plot.top() / 2, self.day_width
        for day in (first + timedelta(days=n) for n in range((last - first).days + 1)):
            if width < _SHADED_FROM_PX:
                break
            if self.is_off(day):
                painter.fillRect(QRectF(self.x_of(day), top, width, bottom), tint(palette, 20))
        if self.today:
            x, colour = self.x_of(self.today), palette.highlight().color()
            painter.setPen(QPen(colour, 2))
            painter.drawLine(QLineF(x + width / 2, plot.top(), x + width / 2, bottom))
            colour.setAlpha(80)
            painter.fillRect(QRectF(x, top, width, top), colour)
        dates = QRectF(plot.left(), 0, plot.width(), plot.top())
        paint_axis(painter, palette, dates, (first, last), self.x_of, bottom)

    def _paint_lanes(self, painter: QPainter) -> None:
        metrics, width = self.fontMetrics(), self._names_width - 8
        for lane, name in enumerate(self.lanes):
            box = self.lane_box(lane)
            painter.setPen(tint(self.palette(), 50))
            painter.drawLines([QLineF(0, y, box.right(), y) for y in (box.top(), box.bottom())])
            painter.setPen(self.palette().text().color())
            shown = metrics.elidedText(name, Qt.TextElideMode.ElideRight, width)
            painter.drawText(QRectF(6, box.top(), width, self._row_height), LEFT, shown)

    def _paint_bars(self, painter: QPainter) -> None:
        """Paint the bars. A label that does not fit stands beside its bar, given more room."""
        plot, palette, metrics = self._plot, self.palette(), self.fontMetrics()
        for bar, box, free in self._in_sight():
            chosen = bar.key in self.selected
            ink = paint_bar(painter, palette, box, self.colours[bar.kind], bar.state, chosen)
            inside = box.intersected(plot)
            beside = QRectF(box.right(), box.top(), free - box.right(), box.height())
            needed = metrics.horizontalAdvance(bar.label.partition("\n")[0]) + 6
            if inside.width() < min(needed, beside.width()):
                paint_words(painter, beside, palette.text().color(), bar.label, bar.state)
            elif inside.width() > metrics.height() / 2:
                paint_words(painter, inside, ink, bar.label, bar.state)

    def _paint_landing(self, painter: QPainter) -> None:
        """Paint an outline where the dragged bar would land, with its first day."""
        if not (self.landing and (bar := self.current)):
            return
        day, lane = self.landing
        last = day + (bar.last - bar.first)
        if self.calendar:
            last = self.calendar.last_day(day, len(self.calendar.between(bar.first, bar.last)))
        width = max(((last - day).days + 1) * self.day_width, _NARROWEST_BAR_PX)
        box = QRectF(self.x_of(day), self.lane_box(lane).top() + 1, width, self._row_height - 2)
        painter.setPen(QPen(self.palette().text().color(), 2, Qt.PenStyle.DashLine))
        painter.setBrush(tint(self.palette(), 40))
        painter.drawRoundedRect(box, 3, 3)
        box.setWidth(self._plot.width())
        paint_words(painter, box, self.palette().text().color(), "", formats.day(day))
