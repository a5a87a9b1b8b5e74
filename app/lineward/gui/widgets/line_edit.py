"""The text field of every form."""

import re

from PySide6.QtCore import QEvent, Qt
from PySide6.QtGui import QFocusEvent, QKeyEvent, QKeySequence, QPainter, QPaintEvent, QPalette
from PySide6.QtWidgets import QCompleter, QLineEdit

from lineward.gui.widgets.basics import ENTER, plain_tip

_INSET = 8


class LineEdit(QLineEdit):
    """Shows at its right how its text was read.

    It leaves Ctrl+Z and Ctrl+Y to the window, unless it has typing of its own to undo.
    """

    is_search = False
    reading = ""

    def set_reading(self, reading: str) -> None:
        self.reading = reading
        self.setAccessibleDescription(reading)
        self.update()

    @property
    def has_room(self) -> bool:
        """Return whether the reading fits beside the text."""
        needed = self.fontMetrics().horizontalAdvance(self.text() + self.reading)
        return not self.reading or needed + 4 * _INSET <= self.width()

    def paintEvent(self, event: QPaintEvent) -> None:
        super().paintEvent(event)
        if self.reading and self.has_room:
            painter = QPainter(self)
            painter.setPen(self.palette().color(QPalette.ColorRole.Link))
            right = Qt.AlignmentFlag.AlignRight | Qt.AlignmentFlag.AlignVCenter
            painter.drawText(self.rect().adjusted(0, 0, -_INSET, 0), right, self.reading)
            painter.end()

    def event(self, event: QEvent) -> bool:
        if event.type() == QEvent.Type.ShortcutOverride and isinstance(event, QKeyEvent):
            own = not self.is_search and (self.isUndoAvailable() or self.isRedoAvailable())
            keys = QKeySequence.StandardKey
            if not own and (event.matches(keys.Undo) or event.matches(keys.Redo)):
                return False
        return super().event(event)

    def keyPressEvent(self, event: QKeyEvent) -> None:
        if self.completer() and event.key() in ENTER:
            self._take_completion()  # Or Enter would only accept the completion, and not save.
        super().keyPressEvent(event)

    def focusOutEvent(self, event: QFocusEvent) -> None:
        self._take_completion()
        super().focusOutEvent(event)

    def _take_completion(self) -> None:
        """Accept the completion, with its own capitals and not those that were typed."""
        if (completer := self.completer()) and self.hasSelectedText():
            if (word := completer.currentCompletion()).casefold() == self.text().casefold():
                self.setText(word)
            self.deselect()


def line_edit(name: str, hint: str = "", *, search: bool = False) -> LineEdit:
    made = LineEdit(placeholderText=hint)
    made.is_search = search
    made.setAccessibleName(name)
    made.setToolTip(plain_tip(hint))
    return made


class _Completer(QCompleter):
    """Leaves a number as it is typed: pole 14 must not turn into pole 140."""

    def splitPath(self, path: str) -> list[str]:
        return [f"{path}\n" if re.search(r"\d\S*$", path) else path]  # No word has a line break.


def offer_words(editor: QLineEdit, words: list[str]) -> None:
    """Complete the field in place, so that Enter still saves."""
    completer = _Completer(words, editor, caseSensitivity=Qt.CaseSensitivity.CaseInsensitive)
    completer.setCompletionMode(QCompleter.CompletionMode.InlineCompletion)
    editor.setCompleter(completer)
