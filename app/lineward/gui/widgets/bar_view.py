"""What the timeline and the month calendar share: choosing, opening and moving bars of days."""

from collections.abc import Callable, Iterable, Mapping, Sequence
from datetime import date, timedelta
from typing import Any, Protocol

from PySide6.QtCore import QEvent, QPointF, QRectF, Qt, Signal
from PySide6.QtGui import QColor, QHelpEvent, QKeyEvent, QMouseEvent, QPainter
from PySide6.QtWidgets import QAbstractScrollArea, QApplication, QToolTip

from lineward.domain.register.working_days import WorkingDays
from lineward.gui.widgets.bar_painting import kind_colours, legend_places, paint_legend
from lineward.gui.widgets.basics import ENTER, plain_tip
from lineward.support.text import formats

Key, Held = Qt.Key, Qt.KeyboardModifier
_SIDEWAYS = {Key.Key_Left: -1, Key.Key_Right: 1}
_UP_DOWN = {Key.Key_Up: -1, Key.Key_Down: 1}
_LONGEST_BREAK_DAYS = 366


class Shown(Protocol):
    """What a view reads of a `timeline.Bar`."""

    @property
    def key(self) -> Any: ...
    @property
    def lane(self) -> int: ...
    @property
    def first(self) -> date: ...
    @property
    def last(self) -> date: ...
    @property
    def label(self) -> str: ...
    @property
    def kind(self) -> str: ...
    @property
    def state(self) -> str: ...
    @property
    def movable(self) -> bool: ...
    @property
    def tip(self) -> Callable[[], str]: ...


class BarView(QAbstractScrollArea):
    """A view only asks for a move, with `moved`. Its owner decides, and shows the bars again.

    Arrows choose a bar and Enter opens it. Alt with ← or → moves it by a working day, or with
    Shift too by a week. Alt with ↑ or ↓ moves it to another lane. Escape gives up a drag.
    """

    chosen = Signal(object)
    opened = Signal(object)
    moved = Signal(object, object, int)

    def __init__(self, accessible_name: str) -> None:
        super().__init__()
        self.setAccessibleName(accessible_name)
        self.setFocusPolicy(Qt.FocusPolicy.StrongFocus)
        self.lanes: list[str] = []
        self.bars: list[Shown] = []
        self.calendar: WorkingDays | None = None
        self.today: date | None = None
        self.colours: dict[str, QColor] = {}
        self.own_colours: Mapping[str, str] = {}
        """The kinds whose colour is given."""
        self.selected: list[Any] = []
        self.landing: tuple[date, int] | None = None
        """The first day and the lane at which a drag would leave the chosen bar."""
        self._grip: tuple[QPointF, timedelta] | None = None

    def boxes(self) -> list[tuple[Shown, QRectF]]:
        """Return the bars in sight, and where."""
        raise NotImplementedError

    def place_at(self, point: QPointF, bar: Shown) -> tuple[date, int]:
        """Return the day under a point, and the lane that a bar would have there."""
        raise NotImplementedError

    def reveal(self, bar: Shown) -> None:
        raise NotImplementedError

    def neighbour(self, bar: Shown, sideways: int, down: int) -> Shown:
        """Return the bar to which an arrow leads, or the same one if there is none."""
        raise NotImplementedError

    def keep(
        self,
        lanes: Sequence[str],
        bars: Iterable[Shown],
        calendar: WorkingDays | None,
        today: date | None,
    ) -> None:
        self.lanes, self.calendar, self.today = list(lanes), calendar, today
        in_lanes = (bar for bar in bars if 0 <= bar.lane < len(self.lanes))
        self.bars = sorted(in_lanes, key=lambda bar: (bar.first, bar.lane))
        known = self.colours | {kind: QColor(own) for kind, own in self.own_colours.items()}
        self.colours = kind_colours((bar.kind for bar in self.bars), known)
        keys = [bar.key for bar in self.bars]
        self.selected = [key for key in self.selected if key in keys]
        self.viewport().update()

    @property
    def current(self) -> Shown | None:
        return next((bar for bar in self.bars if [bar.key] == self.selected[:1]), None)

    def select(self, keys: Sequence[Any], *, reveal: bool = True) -> None:
        """Mark these bars, and bring the first into sight. It signals nothing."""
        self.selected = list(keys)
        if bar := self.current:
            self.setAccessibleDescription(self.describe(bar))
            if reveal:
                self.reveal(bar)
        self.viewport().update()

    def box_of(self, key: Any) -> QRectF | None:
        return next((box for bar, box in self.boxes() if bar.key == key), None)

    def bar_at(self, point: QPointF) -> Shown | None:
        near = [
            (bar, box) for bar, box in self.boxes() if box.adjusted(-2, 0, 2, 0).contains(point)
        ]
        exact = [bar for bar, box in near if box.contains(point)]
        return exact[0] if exact else near[0][0] if near else None

    def describe(self, bar: Shown) -> str:
        days = " to ".join(dict.fromkeys(map(formats.day, (bar.first, bar.last))))
        kind = "" if bar.kind in bar.label else bar.kind
        where = f"{self.lanes[bar.lane]}, {days}"
        return "\n".join(filter(None, (bar.label, kind, where, bar.state, bar.tip())))

    def is_off(self, day: date) -> bool:
        return bool(self.calendar and self.calendar.day_off(day))

    def working_day(self, day: date, direction: int = 1) -> date:
        """Return the day itself, or the nearest working day in that direction."""
        days = (day + timedelta(days=n * direction) for n in range(_LONGEST_BREAK_DAYS))
        return next((one for one in days if not self.is_off(one)), day)

    def nudge(self, days: int = 0, lanes: int = 0) -> None:
        """Ask to move the chosen bar. It passes over days off."""
        if (bar := self.current) and bar.movable:
            day = bar.first
            if days:
                day = self.working_day(day + timedelta(days=days), 1 if days > 0 else -1)
            self._ask_move(bar, day, min(max(bar.lane + lanes, 0), len(self.lanes) - 1))

    def _ask_move(self, bar: Shown, day: date, lane: int) -> None:
        if (day, lane) != (bar.first, bar.lane):
            self.moved.emit(bar.key, day, lane)

    def _choose(self, bar: Shown, *, reveal: bool = True) -> None:
        self.select([bar.key], reveal=reveal)
        self.chosen.emit(bar.key)

    @property
    def legend_height(self) -> float:
        places = legend_places(self.fontMetrics(), self.colours, self.viewport().width())
        return places[-1].bottom() + 3 if places else 0

    def paint_legend(self, painter: QPainter) -> None:
        size, height = self.viewport().size(), self.legend_height
        box = QRectF(0, size.height() - height, size.width(), height)
        paint_legend(painter, self.palette(), box, self.colours)

    def mousePressEvent(self, event: QMouseEvent) -> None:
        if bar := self.bar_at(event.position()):
            self._choose(bar, reveal=False)
            if bar.movable and event.button() == Qt.MouseButton.LeftButton:
                self._grip = event.position(), self.place_at(event.position(), bar)[0] - bar.first

    def mouseMoveEvent(self, event: QMouseEvent) -> None:
        if self._grip and (bar := self.current):
            start, into_bar = self._grip
            distance = (event.position() - start).manhattanLength()
            if self.landing or distance >= QApplication.startDragDistance():
                day, lane = self.place_at(event.position(), bar)
                self.landing = self.working_day(day - into_bar), lane
                self.viewport().setCursor(Qt.CursorShape.ClosedHandCursor)
                self.viewport().update()

    def mouseReleaseEvent(self, event: QMouseEvent) -> None:
        landing = self.landing
        self._let_go()
        if landing and (bar := self.current):
            self._ask_move(bar, *landing)

    def _let_go(self) -> None:
        self._grip = self.landing = None
        self.viewport().unsetCursor()
        self.viewport().update()

    def mouseDoubleClickEvent(self, event: QMouseEvent) -> None:
        if bar := self.bar_at(event.position()):
            self._choose(bar, reveal=False)
            self.opened.emit(bar.key)

    def viewportEvent(self, event: QEvent) -> bool:
        if isinstance(event, QHelpEvent) and event.type() == QEvent.Type.ToolTip:
            bar = self.bar_at(QPointF(event.pos()))
            QToolTip.showText(event.globalPos(), plain_tip(self.describe(bar) if bar else ""), self)
            return True
        return super().viewportEvent(event)

    def event(self, event: QEvent) -> bool:
        """Take the keys that move a bar, even where a menu has them too."""
        if isinstance(event, QKeyEvent) and event.type() == QEvent.Type.ShortcutOverride:
            arrow = event.key() in (*_SIDEWAYS, *_UP_DOWN)
            if arrow and event.modifiers() & Held.AltModifier:
                event.accept()
                return True
        return super().event(event)

    def keyPressEvent(self, event: QKeyEvent) -> None:
        key, bar = Key(event.key()), self.current
        sideways, down = _SIDEWAYS.get(key, 0), _UP_DOWN.get(key, 0)
        if (sideways or down) and event.modifiers() & Held.AltModifier:
            self.nudge(sideways * (7 if event.modifiers() & Held.ShiftModifier else 1), down)
        elif (sideways or down) and self.bars:
            in_sight = [one for one, _ in self.boxes()] or self.bars
            self._choose(self.neighbour(bar, sideways, down) if bar else in_sight[0])
        elif key in (Key.Key_Home, Key.Key_End) and self.bars:
            self._choose(self.bars[0 if key == Key.Key_Home else -1])
        elif key in ENTER and bar:
            self.opened.emit(bar.key)
        elif key == Key.Key_Escape and self._grip:
            self._let_go()
        else:
            super().keyPressEvent(event)


def next_along(bars: Sequence[Shown], bar: Shown, step: int) -> Shown:
    """Return the bar so many places on in a list, which stops at its ends."""
    return bars[min(max(bars.index(bar) + step, 0), len(bars) - 1)]
