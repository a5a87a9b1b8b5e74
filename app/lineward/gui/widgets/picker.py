"""Finding one item among thousands by a few letters."""

from collections.abc import Sequence
from typing import Any

from PySide6.QtCore import QEvent, QObject, QStringListModel, Qt, Signal
from PySide6.QtGui import QKeyEvent
from PySide6.QtWidgets import QListView, QWidget

from lineward.gui.widgets.basics import column
from lineward.gui.widgets.form import line_edit
from lineward.support.text.names import Finder, name_key

_SHOWN = 6


class Picker(QWidget):
    """A text field over a short list of matches. The arrow keys move in the list."""

    picked = Signal()

    def __init__(self, name: str, *, always_listed: bool = False) -> None:
        super().__init__()
        self.edit = line_edit(name, "Type a few letters")
        self.list = QListView(uniformItemSizes=True)
        self.list.setFocusPolicy(Qt.FocusPolicy.NoFocus)
        self.list.setAccessibleName(f"Matches for {name}")
        self.list.setEditTriggers(QListView.EditTrigger.NoEditTriggers)
        self.list.setHorizontalScrollBarPolicy(Qt.ScrollBarPolicy.ScrollBarAlwaysOff)
        self.list.setFixedHeight(_SHOWN * (self.fontMetrics().height() + 2) + 6)
        self._model = QStringListModel(self)
        self.list.setModel(self._model)
        self._always = always_listed
        self._finder, self._values = Finder([]), list[Any]()
        self._matches: list[int] = []
        column(self.edit, self.list, on=self).setSpacing(0)
        self.setFocusProxy(self.edit)
        self.list.setVisible(always_listed)
        self.edit.textEdited.connect(self._filter)
        self.edit.installEventFilter(self)
        self.list.clicked.connect(lambda: self.settle())

    def set_items(self, finder: Finder, values: Sequence[Any]) -> None:
        """Keeps the highlight on its item."""
        chosen = self.value
        self._finder, self._values = finder, list(values)
        self._filter()
        self.highlight(chosen)
        self.picked.emit()

    def set_text(self, text: str) -> None:
        self.edit.setText(text)
        self._filter()

    def highlight(self, value: Any) -> None:
        rows = [row for row, match in enumerate(self._matches) if self._values[match] == value]
        self.list.setCurrentIndex(self._model.index(rows[0] if rows else 0))

    @property
    def value(self) -> Any:
        """The highlighted match, if there is one."""
        row = self.list.currentIndex().row()
        return self._values[self._matches[row]] if 0 <= row < len(self._matches) else None

    @property
    def is_sure(self) -> bool:
        """Whether the text can mean only the highlighted match."""
        return len(self._matches) <= 1 or self._is_exact()

    def settle(self) -> None:
        """Fill in the highlighted match."""
        if self.value is not None and not self._always:
            self.set_text(self._finder.names[self._matches[self.list.currentIndex().row()]])

    def _is_exact(self) -> bool:
        row = max(self.list.currentIndex().row(), 0)
        return bool(self._matches) and name_key(self._finder.names[self._matches[row]]) == name_key(
            self.edit.text()
        )

    def _filter(self) -> None:
        text = self.edit.text()
        found = self._finder.find(text) if text.strip() or self._always else []
        self._matches = sorted(
            found[:200], key=lambda i: name_key(self._finder.names[i]) != name_key(text)
        )
        self._model.setStringList([self._finder.names[match] for match in self._matches])
        self.list.setCurrentIndex(self._model.index(0))
        self.list.setVisible(self._always or (bool(self._matches) and not self._is_exact()))
        self.picked.emit()

    def eventFilter(self, watched: QObject, event: QEvent) -> bool:
        if event.type() == QEvent.Type.KeyPress and isinstance(event, QKeyEvent) and self._matches:
            if step := {Qt.Key.Key_Down: 1, Qt.Key.Key_Up: -1}.get(Qt.Key(event.key())):
                self.list.setCurrentIndex(
                    self._model.index((self.list.currentIndex().row() + step) % len(self._matches))
                )
                self.picked.emit()
                return True
            if event.key() == Qt.Key.Key_Tab:
                self.settle()
        return False
