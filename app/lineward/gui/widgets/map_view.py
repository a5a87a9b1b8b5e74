"""A map on screen. It is painted in the background, and the last picture is moved meanwhile."""

from collections.abc import Callable
from typing import NamedTuple

import numpy as np
from PySide6.QtCore import QLineF, QPointF, QRectF, Qt, Signal
from PySide6.QtGui import QFont, QImage, QKeyEvent, QPainter, QPaintEvent

from lineward.charts import map_painting
from lineward.charts.canvas import Viewport, corners
from lineward.charts.fonts import typeface
from lineward.charts.map_lines import stroke
from lineward.charts.map_painting import Painted
from lineward.gui.tasks import QUICK, Runner
from lineward.gui.widgets.basics import ENTER
from lineward.gui.widgets.canvas import STEPS, WAYS, Canvas
from lineward.gui.widgets.look import colours
from lineward.support.errors import LinewardError, Progress
from lineward.support.geo import box_of, distances, in_degrees
from lineward.support.maps import Hit, Map
from lineward.support.palette import Palette

_REACH = 10
_LEAST_PIXEL_KM, _LEAST_SCALE = 0.0002, 500.0
_PAN_PIXELS, _FINE_PAN_PIXELS = 80, 8


class _Wanted(NamedTuple):
    """All that a picture depends on. `edition` counts the maps that have been shown."""

    edition: int
    origin: tuple[float, ...]
    scale: float
    area: QRectF
    ratio: float
    theme: Palette
    picked: int | None

    @property
    def port(self) -> Viewport:
        return Viewport(np.array(self.origin), np.full(2, self.scale))


class _Picture(NamedTuple):
    wanted: _Wanted
    image: QImage
    painted: Painted


def _picture(drawn: Map, wanted: _Wanted, font: QFont, progress: Progress) -> _Picture:
    area = wanted.area
    image = QImage((area.size() * wanted.ratio).toSize(), QImage.Format.Format_RGB32)
    image.setDevicePixelRatio(wanted.ratio)
    image.fill(wanted.theme.card)
    with QPainter(image) as painter:
        painter.translate(-area.topLeft())
        painter.setFont(font)
        painted = map_painting.paint(
            painter, drawn, wanted.port, area, wanted.theme, wanted.picked, progress
        )
    return _Picture(wanted, image, painted)


class MapView(Canvas):
    """Arrows pan. Page Down goes through the stretches, N through the marks, and Enter opens.

    `opened` carries a `Hit`, and `pointed` a longitude and a latitude: those of any click, or of
    the cross on Enter. `describe` words a hit.
    """

    opened = Signal(object)
    pointed = Signal(float, float)
    failed = Signal(object)

    def __init__(self, runner: Runner) -> None:
        super().__init__("Map")
        self.map: Map | None = None
        self.describe: Callable[[Hit], str] = lambda hit: ""
        self.hit: Hit | None = None
        self.picture: _Picture | None = None
        self._runner, self._edition = runner, 0
        self._asked: _Wanted | None = None
        self._is_painting = False
        self._view: tuple[np.ndarray, float] | None = None
        """The middle and the scale, once the user has moved away from the map's own frame."""
        self._spot: np.ndarray | None = None
        """The point of the pick, or of the last click."""
        self.offer("Next mark", lambda: self._next_mark(1), "N")
        self.offer("Previous mark", lambda: self._next_mark(-1), "Shift+N")

    def show_map(self, drawn: Map) -> None:
        """Show a map. The view stays where it is unless the frame is another."""
        if self.map is None or not np.array_equal(self.map.frame, drawn.frame):
            self._view = None
        self.map, self.hit, self._spot, self._edition = drawn, None, None, self._edition + 1
        self.setAccessibleDescription(drawn.title)
        self.readout.hide()
        self.update()

    @property
    def port(self) -> Viewport:
        assert self.map
        area = self._area if self._area.isValid() else QRectF(self.rect())
        if self._view:
            return map_painting.centred(*self._view, area)
        return map_painting.fitted(self.map.frame, area)

    @property
    def middle(self) -> np.ndarray:
        return self.port.points(np.array(self._area.center().toTuple()))

    @property
    def _cross(self) -> np.ndarray:
        """Return the point at which keys act: the pick or the last click, or else the middle."""
        return self.middle if self._spot is None else self._spot

    @property
    def position(self) -> tuple[float, float]:
        """Return the longitude and the latitude of the cross."""
        longitude, latitude = in_degrees(self._cross).tolist()
        return round(longitude, 6), round(latitude, 6)

    @property
    def frame(self) -> np.ndarray | None:
        """Return the corners of what is in view, if the user has moved it."""
        return self.port.points(corners(self._area)) if self._view else None

    def paintEvent(self, event: QPaintEvent) -> None:
        super().paintEvent(event)
        if self.map is None:
            return
        theme, whole = colours(), QRectF(self.rect()).adjusted(8, 8, -8, -6)
        with QPainter(self) as painter:
            font = typeface(0.88 * self.font().pointSizeF())
            area = map_painting.paint_frame(painter, self.map, whole, theme, font)
            self._area = QRectF(area.adjusted(0, 5, 0, -2).toRect())
            port = self.port
            painter.setClipRect(self._area)
            if picture := self.picture:
                ground = picture.wanted.port.points(corners(picture.wanted.area))
                near, far = port.pixels(ground).round(3)
                painter.drawImage(QRectF(QPointF(*near), QPointF(*far)), picture.image)
            self._paint_pick(painter, port, theme)
            painter.setClipping(False)
            map_painting.paint_scale(painter, self.map, port, self._area, theme)
        origin, picked = tuple(port.origin.tolist()), self.hit.stretch if self.hit else None
        ratio = self.devicePixelRatioF()
        self._ask(
            _Wanted(self._edition, origin, port.step[0], self._area, ratio, theme, picked), font
        )

    def _paint_pick(self, painter: QPainter, port: Viewport, theme: Palette) -> None:
        """Ring the mark that is picked. With no pick, a cross shows where the keys act."""
        painter.setPen(stroke(theme.link, 2))
        painter.setBrush(Qt.BrushStyle.NoBrush)
        if self.hit and self.hit.stretch is None and self._spot is not None:
            painter.drawEllipse(QPointF(*port.pixels(self._spot)), 14, 14)
        elif self.hasFocus() and not self.hit:
            x, y = port.pixels(self._cross)
            painter.drawLines([QLineF(x - 6, y, x + 6, y), QLineF(x, y - 6, x, y + 6)])

    def _ask(self, wanted: _Wanted, font: QFont) -> None:
        """Have a picture painted, unless one is under way: its arrival will ask for the next."""
        if (drawn := self.map) and not self._is_painting and wanted != self._asked:
            self._asked, self._is_painting = wanted, wanted.area.isValid()
            if self._is_painting:
                self._runner.start(
                    self,
                    lambda progress: _picture(drawn, wanted, font, progress),
                    self._arrived,
                    self._not_painted,
                    QUICK,
                )

    def _arrived(self, picture: _Picture) -> None:
        self.picture, self._is_painting = picture, False
        self.update()

    def _not_painted(self, error: LinewardError) -> None:
        self._is_painting = False
        self.failed.emit(error)

    def zoom_by(self, times: float, about: QPointF | None = None) -> None:
        if self.map is None:
            return
        port, middle = self.port, self.middle
        if times:
            most = map_painting.pixel_km(port, self._area) / _LEAST_PIXEL_KM
            times = float(np.clip(times, _LEAST_SCALE / port.step[0], most))
            fixed = self._cross if about is None else port.points(np.array(about.toTuple()))
            self._look(fixed + (middle - fixed) / times, times * port.step[0])
        else:
            self._view, self._spot = None, self._spot if self.hit else None
            self._pan(np.zeros(2))

    def zoom_to(self, points: np.ndarray) -> bool:
        """Fill the view with some points, unless that would bring them no nearer."""
        box = box_of(points)
        if is_nearer := (scale := map_painting.fitted(box, self._area).step[0]) > self.port.step[0]:
            self._look(box.mean(axis=0), scale)
        return bool(is_nearer)

    def _pan(self, by: np.ndarray) -> None:
        if self.map and by.any():
            self.hit = self._spot = None
            self._look(self.middle - by / self.port.step, self.port.step[0])
        self.readout.hide()
        self.update()

    def _look(self, middle: np.ndarray, scale: float) -> None:
        self._view = np.clip(middle, (-0.5, 0), (1.5, 1)), float(scale)
        self.readout.hide()
        self.update()

    def _current(self) -> _Picture | None:
        """Return the picture if it is of this map, wherever it has been moved to."""
        is_current = self.picture and self.picture.wanted.edition == self._edition
        return self.picture if is_current else None

    def hit_at(self, position: QPointF) -> Hit | None:
        """Return the mark at a position, or else the nearest stretch, if one is near."""
        if (picture := self._current()) is None or not self._area.contains(position):
            return None
        point = picture.wanted.port.pixels(self.port.points(np.array(position.toTuple())))
        ends, stretch, places, hits = picture.painted
        apart = np.hypot(*(places - point).T).round()[::-1]  # The last one painted is on top.
        if len(apart) and apart.min() <= _REACH - 2:
            return hits[-1 - int(apart.argmin())]
        apart = distances(ends, point)
        return Hit(int(stretch[apart.argmin()])) if len(apart) and apart.min() <= _REACH else None

    def _words_at(self, position: QPointF) -> str | None:
        return self.describe(hit) if (hit := self.hit_at(position)) else None

    def _click(self, position: QPointF, is_for_menu: bool) -> None:
        if self.map and self._area.contains(position):
            self.hit, self._spot = None, self.port.points(np.array(position.toTuple()))
            self.update()
            if not is_for_menu:
                self._open(self.hit_at(position))

    def _open(self, hit: Hit | None) -> None:
        self.pointed.emit(*self.position)
        if hit:
            self.opened.emit(hit)

    def _pick(self, hit: Hit, spot: np.ndarray) -> None:
        """Pick something, bring it into view, and say what it is."""
        self.hit, self._spot = hit, spot
        if not self._area.adjusted(4, 4, -4, -4).contains(QPointF(*self.port.pixels(spot))):
            self._look(spot, self.port.step[0])
        self.setAccessibleDescription(words := self.describe(hit))
        self._read_out(words, QPointF(*self.port.pixels(spot)))
        self.update()

    def _next_stretch(self, step: int) -> None:
        if self.map and (order := self.map.order):
            now = self.hit.stretch if self.hit else None
            place = order.index(now) + step if now is not None and now in order else min(step, 0)
            stretch = order[place % len(order)]
            self._pick(Hit(stretch), self.map.centres[stretch])

    def _next_mark(self, step: int) -> None:
        """Go through the marks in view: lines that are out, jobs, faults, and then devices."""
        if (picture := self._current()) and (hits := picture.painted.hits[::-1]):
            keys = [(hit.pin, *hit.faults[:1]) for hit in (*hits, self.hit or Hit())]
            now = keys.index(keys[-1])
            place = (now + step if now < len(hits) else min(step, 0)) % len(hits)
            self._pick(hits[place], picture.wanted.port.points(picture.painted.places[-1 - place]))

    def keyPressEvent(self, event: QKeyEvent) -> None:
        key = Qt.Key(event.key())
        if key in WAYS:
            is_fine = event.modifiers() & Qt.KeyboardModifier.ShiftModifier
            self._pan(-np.array(WAYS[key]) * (_FINE_PAN_PIXELS if is_fine else _PAN_PIXELS))
        elif key in STEPS:
            self._next_stretch(STEPS[key])
        elif key in ENTER and self.map:
            self._open(self.hit or self.hit_at(QPointF(*self.port.pixels(self._cross))))
        else:
            super().keyPressEvent(event)
