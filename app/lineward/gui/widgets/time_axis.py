"""The two rows of dates above a timeline, in the units that suit its zoom."""

from collections.abc import Callable, Iterator
from datetime import date, timedelta
from itertools import pairwise

from PySide6.QtCore import QLineF, QRectF, Qt
from PySide6.QtGui import QPainter, QPalette

from lineward.domain.register.working_days import WEEKDAYS
from lineward.gui.widgets.bar_painting import LEFT, tint

DAY, WEEK, MONTH, QUARTER, YEAR = "day", "week", "month", "quarter", "year"
_MONTHS_IN = {MONTH: 1, QUARTER: 3, YEAR: 12}


def _starts(unit: str, first: date, last: date) -> Iterator[date]:
    """Yield each period's first day, from the one holding `first` to the one after `last`."""
    if unit in _MONTHS_IN:
        step = _MONTHS_IN[unit]
        begin, end = (12 * day.year + day.month - 1 for day in (first, last))
        for month in range(begin - begin % step, end + step + 1, step):
            yield date(month // 12, month % 12 + 1, 1)
    else:
        step = 7 if unit == WEEK else 1
        begin = first.toordinal() - first.weekday() % step
        yield from map(date.fromordinal, range(begin, last.toordinal() + step + 1, step))


def _names(unit: str, day: date, upper: bool) -> tuple[str, ...]:
    """Return the ways to write a period's name, from the longest to the shortest."""
    month = f"{day:%B}"
    if unit == YEAR:
        return (str(day.year),)
    if unit == DAY:
        return f"{WEEKDAYS[day.weekday()][:3]} {day.day}", str(day.day)
    if unit == WEEK:
        return f"Mon {day.day}", str(day.day)
    return (f"{month} {day.year}", month[:3]) if upper else (month[:3],)


def paint_axis(
    painter: QPainter,
    palette: QPalette,
    box: QRectF,
    days: tuple[date, date],
    x_of: Callable[[date], float],
    grid_bottom: float,
) -> None:
    """Paint the dates of `days` in `box`, and their grid lines from there to `grid_bottom`."""
    metrics = painter.fontMetrics()
    day_width = x_of(days[0] + timedelta(days=1)) - x_of(days[0])
    digits = metrics.horizontalAdvance("30") + 3
    choices = ((1, MONTH, DAY), (7, MONTH, WEEK), (18, YEAR, MONTH), (55, YEAR, QUARTER))
    units = next((pair for span, *pair in choices if span * day_width >= digits), [YEAR])
    for row, unit in enumerate(units):
        top = box.top() + row * box.height() / 2
        for start, after in pairwise(_starts(unit, *days)):
            painter.setPen(tint(palette, 22 if row else 70))
            painter.drawLine(QLineF(x_of(start), top, x_of(start), grid_bottom))
            left = max(x_of(start), box.left())
            cell = QRectF(left, top, x_of(after) - left, box.height() / 2)
            if unit != DAY:
                cell.setLeft(left + 3)
            names = _names(unit, start, upper=not row)
            widest = "Wed 30" if unit in (DAY, WEEK) else names[0]
            name = names[0] if metrics.horizontalAdvance(widest) < cell.width() else names[-1]
            if metrics.horizontalAdvance(name) <= cell.width():
                painter.setPen((palette.placeholderText() if row else palette.text()).color())
                painter.drawText(cell, Qt.AlignmentFlag.AlignCenter if unit == DAY else LEFT, name)
