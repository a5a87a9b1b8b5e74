"""Completing the name of a device or a zone from those that a line is known to have."""

from PySide6.QtCore import QEvent, QObject, Qt, Signal
from PySide6.QtGui import QKeyEvent
from PySide6.QtWidgets import QLineEdit

from lineward.gui.session import Session
from lineward.gui.tasks import QUICK, ignore
from lineward.gui.widgets.line_edit import offer_words
from lineward.services.network.sections import devices_of_line
from lineward.support.text.names import name_key

_STEPS: dict[int, int] = {Qt.Key.Key_Down: 1, Qt.Key.Key_Up: -1}


class DeviceNames(QObject):
    """Down and Up step through the names that begin with what was typed after any semicolon.

    Most names end in a number, which is never completed unasked. `customers` has those whom each
    device cuts off, by the key of its name.
    """

    loaded = Signal()

    def __init__(self, session: Session, editor: QLineEdit) -> None:
        super().__init__(editor)
        self._session, self._editor = session, editor
        self._line_id: int | None = None
        self._names: list[str] = []
        self._typed = ""
        self.customers: dict[str, int | None] = {}
        editor.installEventFilter(self)
        editor.textEdited.connect(self._remember)

    def load(self, line_id: int | None) -> None:
        if line_id == self._line_id:
            return
        self._line_id, workspace = line_id, self._session.workspace
        self._take([])
        self._session.runner.start(
            self._editor,
            lambda _: devices_of_line(workspace, line_id) if line_id else [],
            self._take,
            ignore,
            QUICK,
            "devices",
        )

    def _take(self, devices: list[tuple[str, int | None]]) -> None:
        if devices or self._names:
            self._names = [name for name, _ in devices]
            self.customers = {name_key(name): customers for name, customers in devices}
            offer_words(self._editor, self._names)
            self.loaded.emit()

    def spelt(self, name: str) -> str:
        """Return a name as the line has it, if it does."""
        return next((known for known in self._names if name_key(known) == name_key(name)), name)

    def _remember(self, text: str) -> None:
        self._typed = name_key(text.rpartition(";")[2])

    def eventFilter(self, watched: QObject, event: QEvent) -> bool:
        if event.type() != QEvent.Type.KeyPress or not isinstance(event, QKeyEvent):
            return False
        if not (step := _STEPS.get(event.key())):
            return False
        earlier, _, last = self._editor.text().rpartition(";")
        typed = self._typed if last and name_key(last).startswith(self._typed) else ""
        if fitting := [name for name in self._names if name_key(name).startswith(typed)]:
            keys = list(map(name_key, fitting))
            place = keys.index(name_key(last)) + step if name_key(last) in keys else min(step, 0)
            name = fitting[place % len(fitting)]
            self._editor.setText(f"{earlier}; {name}" if earlier else name)
            self._editor.textEdited.emit(self._editor.text())
            self._typed = typed
        return True
