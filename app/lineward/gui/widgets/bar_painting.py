"""How a bar of work looks, on the timeline and in the month calendar, and the legend of kinds."""

from collections.abc import Iterable, Mapping, Sequence
from datetime import date

from PySide6.QtCore import QPointF, QRectF, Qt
from PySide6.QtGui import QColor, QFont, QFontMetrics, QPainter, QPalette, QPen

from lineward.support.document import Badge
from lineward.support.palette import Tone, ink_on

KIND_COLOURS = ("#999933", "#882255", "#44aa99", "#332288", "#c9a7e8")
"""For the kinds of work that act on no family of causes, and so have none of their colours."""
ALARM = "#c62828"
LEFT = Qt.AlignmentFlag.AlignLeft | Qt.AlignmentFlag.AlignVCenter
_INK, _PAPER = "#111111", "#ffffff"
_FADED_ALPHA = 70
_PAD = 4
_LEAST_LETTERS = 4
_SIGNS = {"bad": "!", "good": "✓", "info": "▶"}


def stacked(spans: Sequence[tuple[date, date]]) -> list[int]:
    """Return a row for each span of days, from 0, such that those in one row do not overlap."""
    rows = [0] * len(spans)
    row_ends: list[date] = []
    for index in sorted(range(len(spans)), key=lambda index: spans[index][0]):
        first, last = spans[index]
        rows[index] = next((n for n, end in enumerate(row_ends) if end < first), len(row_ends))
        row_ends[rows[index] : rows[index] + 1] = [last]
    return rows


def kind_colours(kinds: Iterable[str], known: Mapping[str, QColor]) -> dict[str, QColor]:
    """Colour the kinds. Each keeps the colour it has, and a new one takes the first free."""
    wanted = sorted(set(kinds))
    colours = {kind: known[kind] for kind in wanted if kind in known}
    for kind in wanted:
        if kind not in colours:
            taken = [colour.name() for colour in colours.values()]
            colours[kind] = QColor(min(KIND_COLOURS, key=taken.count))
    return dict(sorted(colours.items()))


def tint(palette: QPalette, alpha: int) -> QColor:
    """Return a shade of the text's colour, which suits light and dark alike."""
    colour = QColor(palette.text().color())
    colour.setAlpha(alpha)
    return colour


def _tones(state: str) -> Sequence[Tone]:
    return state.tones if isinstance(state, Badge) else ()


def paint_bar(
    painter: QPainter, palette: QPalette, box: QRectF, colour: QColor, state: str, chosen: bool
) -> QColor:
    """Paint the bar itself. Returns the colour in which text can be read on it."""
    fill = QColor(colour)
    ink = QColor(ink_on(fill.name()))
    if "good" in _tones(state):
        fill.setAlpha(_FADED_ALPHA)
        ink = palette.text().color()
    painter.setBrush(fill)
    painter.setPen(QPen(QColor(ALARM), 2) if "bad" in _tones(state) else QPen(Qt.PenStyle.NoPen))
    painter.drawRoundedRect(box, 3, 3)
    if chosen:
        painter.setBrush(Qt.BrushStyle.NoBrush)
        painter.setPen(QPen(palette.text().color(), 2))
        painter.drawRoundedRect(box.adjusted(-1.5, -1.5, 1.5, 1.5), 4, 4)
    return ink


def paint_words(painter: QPainter, box: QRectF, ink: QColor, label: str, state: str) -> None:
    """Paint the state as a tag, then as much of the label as fits, stacking lines if it can."""
    metrics = painter.fontMetrics()
    line_height = metrics.height()
    box = box.adjusted(_PAD, 0, -_PAD / 2, 0)
    room = max(int(box.height() // line_height), 1)
    lines = label.split("\n")
    if room > len(lines) + bool(state):
        lines[:1] = _in_two(lines[0], metrics, box.width())
    tag_alone = bool(state) and room > len(lines)
    lines = [*lines[: room - 1], " · ".join(lines[room - 1 :])]
    if tag_alone:
        lines.insert(0, "")
    lines = lines if lines[-1] else lines[:-1]
    top = box.center().y() - len(lines) * line_height / 2
    for index, text in enumerate(lines or [""]):
        line = QRectF(box.left(), top + index * line_height, box.width(), line_height)
        if state.strip() and index == 0:
            line.setLeft(line.left() + _paint_tag(painter, line, state) + _PAD)
        if line.width() > min(
            metrics.horizontalAdvance(text), _LEAST_LETTERS * metrics.averageCharWidth()
        ):
            painter.setPen(ink)
            shown = metrics.elidedText(text, Qt.TextElideMode.ElideRight, int(line.width()))
            painter.drawText(line, LEFT, shown)


def _in_two(text: str, metrics: QFontMetrics, width: float) -> list[str]:
    """Break a text that is too wide, at the last space that leaves its start in sight."""
    spaces = [index for index, letter in enumerate(text) if letter == " "]
    if not spaces or metrics.horizontalAdvance(text) <= width:
        return [text]
    fitting = (index for index in spaces if metrics.horizontalAdvance(text[:index]) <= width)
    cut = max(fitting, default=spaces[0])
    return [text[:cut], text[cut + 1 :]]


def _paint_tag(painter: QPainter, line: QRectF, state: str) -> float:
    """Paint a tag and return its width. Short of room, show only the last state, or its sign."""
    plain, bold = QFont(painter.font()), QFont(painter.font())
    bold.setBold(True)
    alarming = "bad" in _tones(state)
    last, tone = (state if isinstance(state, Badge) else Badge(state)).words[-1]
    for text in (state, last, _SIGNS.get(tone, "•")):
        width = QFontMetrics(bold).horizontalAdvance(text) + _PAD + 2
        if width <= line.width() + _PAD:
            tag = QRectF(line.left() - 1, line.top(), width, line.height())
            painter.setPen(Qt.PenStyle.NoPen)
            painter.setBrush(QColor(ALARM if alarming else _PAPER))
            painter.drawRoundedRect(tag, 3, 3)
            painter.setFont(bold)
            painter.setPen(QColor(_PAPER if alarming else _INK))
            painter.drawText(tag, Qt.AlignmentFlag.AlignCenter, text)
            painter.setFont(plain)
            return width
    return 0


def legend_places(metrics: QFontMetrics, kinds: Iterable[str], width: float) -> list[QRectF]:
    """Return where each kind stands in a legend that wraps at `width`."""
    places: list[QRectF] = []
    corner, height = QPointF(_PAD, _PAD), metrics.height() + 2
    for kind in kinds:
        needed = metrics.horizontalAdvance(kind) + 2 * height
        if places and corner.x() + needed > width:
            corner = QPointF(_PAD, corner.y() + height)
        places.append(QRectF(corner.x(), corner.y(), needed, height))
        corner.setX(corner.x() + needed)
    return places


def paint_legend(
    painter: QPainter, palette: QPalette, box: QRectF, colours: Mapping[str, QColor]
) -> None:
    painter.fillRect(box, palette.base())
    places = legend_places(painter.fontMetrics(), colours, box.width())
    for (kind, colour), place in zip(colours.items(), places, strict=True):
        place.translate(box.topLeft())
        side = place.height() - 6
        painter.fillRect(QRectF(place.left() + 2, place.top() + 3, side, side), colour)
        painter.setPen(palette.text().color())
        painter.drawText(place.adjusted(side + 6, 0, 0, 0), LEFT, kind)
