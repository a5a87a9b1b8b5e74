"""A plan's year at a glance: a strip of jobs for each crew."""

from datetime import date, timedelta

from PySide6.QtCore import QRectF, Qt
from PySide6.QtGui import QColor, QPainter, QPaintEvent
from PySide6.QtWidgets import QWidget

from lineward.analysis.failures.months import month_edges
from lineward.gui.plans.plan_timeline import PlanBars
from lineward.gui.widgets.bar_painting import LEFT, kind_colours, legend_places, paint_legend
from lineward.gui.widgets.look import colours
from lineward.support import clock

_TALLEST_LANE, _INSET = 80, 8
_MOST_BARS = 500
"""More cannot be told apart, and take long to paint."""


class CrewStrip(QWidget):
    def __init__(self) -> None:
        super().__init__()
        self.setAccessibleName("The crews' year")
        self.setMinimumHeight(7 * self.fontMetrics().height())
        self._shown: PlanBars | None = None

    def show_plan(self, shown: PlanBars) -> None:
        self._shown = shown
        self.update()

    def paintEvent(self, event: QPaintEvent) -> None:
        if (shown := self._shown) is None or not shown.lanes:
            return
        painter, metrics, look = QPainter(self), self.fontMetrics(), colours()
        bars = shown.bars[:: len(shown.bars) // _MOST_BARS + 1]
        own = {kind: QColor(colour) for kind, colour in shown.colours.items()}
        kinds = kind_colours((bar.kind for bar in bars), own)
        places = legend_places(metrics, kinds, self.width())
        legend_top = self.height() - max((place.bottom() for place in places), default=0)
        paint_legend(painter, self.palette(), QRectF(0, legend_top, self.width(), 99), kinds)
        left = _INSET + max(map(metrics.horizontalAdvance, shown.lanes)) + _INSET
        lane_height = min((legend_top - metrics.height()) / len(shown.lanes), _TALLEST_LANE)
        gap, days = min(lane_height / 5, 6), shown.plan.request.days

        def x_of(day: date) -> float:
            share = min(max((day - shown.plan.as_of).days / days, 0), 1)
            return left + share * (self.width() - left - _INSET)

        painter.setPen(QColor(look.muted))
        for lane, name in enumerate(shown.lanes):
            box = QRectF(_INSET, lane * lane_height, self.width() - 2 * _INSET, lane_height - gap)
            if lane_height >= metrics.height():
                painter.drawText(box, LEFT, name)
            box.setLeft(left)
            painter.fillRect(box, QColor(look.page))
        for bar in bars:
            start, end = x_of(bar.first), x_of(bar.last + timedelta(days=1))
            box = QRectF(start, bar.lane * lane_height, max(end - start - 1, 1), lane_height - gap)
            painter.fillRect(box, kinds[bar.kind])
        first, free_from = clock.day_number(shown.plan.as_of), 0.0
        for month in map(clock.from_day_number, month_edges(first, first + days)[:-1]):
            text = f"{month:%b}" if days < 800 else f"{month:%b %Y}"
            box = QRectF(x_of(month), len(shown.lanes) * lane_height, 99, metrics.height())
            if free_from <= box.left() < self.width() - metrics.horizontalAdvance(text):
                painter.drawText(box, Qt.AlignmentFlag.AlignLeft, text)
                free_from = box.left() + metrics.horizontalAdvance(text) + 2 * _INSET
        painter.end()
