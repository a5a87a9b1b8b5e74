"""Finding one item, or several, among thousands by a few letters."""

from collections.abc import Sequence
from typing import Any

from PySide6.QtCore import QEvent, QModelIndex, QObject, QStringListModel, Qt, Signal
from PySide6.QtGui import QKeyEvent
from PySide6.QtWidgets import QListView, QWidget

from lineward.gui.widgets.basics import column, label
from lineward.gui.widgets.line_edit import line_edit
from lineward.gui.widgets.table_models import Index
from lineward.support.text.formats import some_of
from lineward.support.text.names import Finder, name_key

_SHOWN, _ALWAYS_SHOWN, _MOST_MATCHES = 5, 8, 200
LINE_LOST = "Someone else has just merged or deleted this line. Choose the line again."


class _Matches(QStringListModel):
    """With `ticks`, each row has a box, which the picker itself turns."""

    ticks: Sequence[bool] = ()

    def data(self, index: Index, role: int = Qt.ItemDataRole.DisplayRole) -> Any:
        if role == Qt.ItemDataRole.CheckStateRole and index.row() < len(self.ticks):
            return Qt.CheckState.Checked if self.ticks[index.row()] else Qt.CheckState.Unchecked
        return super().data(index, role)


class Picker(QWidget):
    """A text field over a short list of matches. The arrow keys move in the list.

    With `several`, a comma or a click adds the highlighted match to those `chosen`, and clears the
    field for the next. Backspace in the empty field takes the last one back. Where the letters
    before a comma fit several, what follows it waits in the field until one of them is chosen.
    """

    picked = Signal()

    def __init__(self, name: str, *, always_listed: bool = False, several: bool = False) -> None:
        super().__init__()
        self.edit = line_edit(name)
        self.list = QListView(uniformItemSizes=True)
        self.list.setFocusPolicy(Qt.FocusPolicy.NoFocus)
        self.list.setAccessibleName(f"Matches for {name}")
        self.list.setEditTriggers(QListView.EditTrigger.NoEditTriggers)
        self.list.setHorizontalScrollBarPolicy(Qt.ScrollBarPolicy.ScrollBarAlwaysOff)
        self._model = _Matches(self)
        self.list.setModel(self._model)
        self._always, self._moved, self.lost = always_listed, False, False
        self._finder, self._values = Finder([]), list[Any]()
        self._matches: list[int] = []
        self.chosen: list[Any] = []
        self.chosen_label = label(style="heading")
        self.chosen_label.hide()
        column(self.edit, self.list, self.chosen_label, on=self).setSpacing(2)
        self.setFocusProxy(self.edit)
        self.list.setVisible(always_listed)
        self.allow_several(several)
        self.edit.textEdited.connect(self._filter)
        self.edit.installEventFilter(self)
        self.list.clicked.connect(self._clicked)

    def allow_several(self, several: bool) -> None:
        self._several = several
        self.edit.setPlaceholderText(
            "Type a few letters; a comma adds another" if several else "Type a few letters"
        )

    def set_items(self, finder: Finder, values: Sequence[Any]) -> None:
        """Set the items. A choice never changes by itself: if it goes, none is highlighted."""
        highlighted, moved, was_lost = self.value, self._moved, self.lost
        gone = set(self.values) - set(values)
        self._finder, self._values = finder, list(values)
        self.chosen = [value for value in self.chosen if value not in gone]
        self._filter()
        if highlighted in self._values:
            if self._values.index(highlighted) not in self._matches:  # It was renamed.
                self.set_text(finder.searched[self._values.index(highlighted)])
            self.highlight(highlighted)
        if was_lost or (gone and not self.chosen) or highlighted not in (None, *self._values):
            self.lose()
        self._moved = moved
        self.picked.emit()

    def lose(self) -> None:
        """Highlight nothing, until the user types or moves again."""
        self.lost = True
        self.list.setCurrentIndex(QModelIndex())

    def set_text(self, text: str) -> None:
        self.edit.setText(text)
        self._filter()

    def choose(self, values: Sequence[Any]) -> None:
        self.chosen = [value for value in dict.fromkeys(values) if value in self._values]
        highlighted, was_lost = self.value, self.lost
        self.set_text("")
        self.highlight(highlighted)
        if was_lost and highlighted is None:
            self.lose()

    def highlight(self, value: Any) -> None:
        rows = [row for row, match in enumerate(self._matches) if self._values[match] == value]
        self.list.setCurrentIndex(self._model.index(rows[0] if rows else 0))

    @property
    def value(self) -> Any:
        """Return the highlighted match, if there is one."""
        row = self.list.currentIndex().row()
        return self._values[self._matches[row]] if 0 <= row < len(self._matches) else None

    @property
    def values(self) -> list[Any]:
        """Return the chosen ones and the one being typed, or none if its letters match nothing."""
        if self.chosen and not self.edit.text().strip():
            return self.chosen
        return [] if self.value is None else list(dict.fromkeys([*self.chosen, self.value]))

    @property
    def is_sure(self) -> bool:
        """Return whether the text can mean only the highlighted match. Mid-word counts less."""
        if self.is_waiting and not self.lost:
            return False
        if self.value is None or self._is_exact() or not (words := self.edit.text().split()):
            return True
        if len(self._matches) == 1 and (self._always or len(words) == 1):
            return True
        starting = self._finder.at_word_starts(self.edit.text(), self._matches)
        return starting == [self._matches[self.list.currentIndex().row()]]

    def confirm(self) -> str:
        """Show a choice that is not sure, before a save, and return what to say of it."""
        if self.is_sure or (self._always and self._moved and not self.is_waiting):
            return ""
        why = "several lines match" if len(self._matches) > 1 else "the letters hardly fit"
        self._moved = not self.is_waiting
        self.settle()
        which = "Check those named" if self.chosen else "Check this one"
        return f"Not saved yet, since {why}. {which}, and save again."

    @property
    def is_waiting(self) -> bool:
        """Return whether more names follow the one whose matches are listed."""
        return bool(self._matches) and self._letters() != self.edit.text()

    def settle(self) -> None:
        """Fill in the highlighted match."""
        if self.value is not None and self.is_waiting:
            self._toggle()
        elif self.value is not None and not self._always:
            self.set_text(self._finder.names[self._matches[self.list.currentIndex().row()]])

    def _letters(self) -> str:
        """Return the text, up to a comma that is no part of a name."""
        first, comma, _ = self.edit.text().partition(",")
        ends_there = self._several and comma and not self._has_comma_after(first)
        return first if ends_there else self.edit.text()

    def _has_comma_after(self, letters: str) -> bool:
        names = (name_key(self._finder.searched[match]) for match in self._finder.find(letters))
        return any(f"{name_key(letters)}," in name for name in names)

    def _clicked(self, index: QModelIndex) -> None:
        if self._always and self._several:
            self._toggle()
        else:
            self.settle()

    def _toggle(self) -> None:
        waiting = self.edit.text()[len(self._letters()) + 1 :]
        others = [value for value in self.chosen if value != self.value]
        is_taken_back = self._always and len(others) < len(self.chosen) and not self.edit.text()
        self.choose(others if is_taken_back else [*self.chosen, self.value])
        for letter in waiting.strip():
            if letter != "," or not self._comma():
                self.set_text(self.edit.text() + letter)

    def _is_exact(self) -> bool:
        row = max(self.list.currentIndex().row(), 0)
        return bool(self._matches) and name_key(self._finder.names[self._matches[row]]) == name_key(
            self.edit.text()
        )

    def _filter(self) -> None:
        text, names = self._letters(), self._finder.names
        found = self._finder.find(text) if text.strip() or self._always else []
        found = found if self._always else found[:_MOST_MATCHES]
        self._matches = sorted(found, key=lambda i: name_key(names[i]) != name_key(text))
        self._moved = self.lost = False
        if self._always and self._several:
            self._model.ticks = [self._values[match] in self.chosen for match in self._matches]
        self._model.setStringList([names[match] for match in self._matches])
        self.list.setCurrentIndex(self._model.index(0))
        rows = _ALWAYS_SHOWN if self._always else _SHOWN
        row_height = max(self.list.sizeHintForRow(0), self.fontMetrics().height() + 2)
        self.list.setFixedHeight(rows * row_height + 6)
        self.list.setVisible(self._always or (bool(self._matches) and not self._is_exact()))
        chosen = [self._finder.searched[self._values.index(one)] for one in self.chosen]
        self.chosen_label.setText(some_of(chosen, 8))
        self.chosen_label.setVisible(bool(chosen) or self._always)  # Or the form would shift.
        self.edit.set_reading("Several match: choose with the arrows" if self.is_waiting else "")
        self.picked.emit()

    def _comma(self) -> bool:
        """Return whether a comma adds a match, and so is not typed. Some names have their own."""
        text = self.edit.text().strip()
        if text and not self._is_exact() and self._has_comma_after(text):
            return False
        if not self._matches:
            return not text
        is_added = self.value is not None and (self.is_sure or self._moved or not text)
        if is_added:
            self._toggle()
        return is_added

    def eventFilter(self, watched: QObject, event: QEvent) -> bool:
        if event.type() != QEvent.Type.KeyPress or not isinstance(event, QKeyEvent):
            return False
        step = {Qt.Key.Key_Down: 1, Qt.Key.Key_Up: -1}.get(Qt.Key(event.key()))
        if step and self._matches:
            row = min(step, 0) if self.lost else self.list.currentIndex().row() + step
            self.list.setCurrentIndex(self._model.index(row % len(self._matches)))
            self._moved, self.lost = True, False
            self.picked.emit()
            return True
        if self._several and event.text() == ",":
            return self._comma()
        if event.key() == Qt.Key.Key_Backspace and self.chosen and not self.edit.text():
            self.choose(self.chosen[:-1])
        if event.key() == Qt.Key.Key_Tab:
            self.settle()
        return False
