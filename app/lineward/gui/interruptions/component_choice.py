"""The usual components in plain view, as in Fig. 16 of Sarchiz et al."""

from collections.abc import Sequence
from functools import partial
from itertools import pairwise

from PySide6.QtCore import Qt
from PySide6.QtWidgets import QLineEdit, QRadioButton, QWidget

from lineward.domain.register.lines import DEFAULT_COMPONENTS, usual_components
from lineward.gui.widgets.basics import STRETCH, row
from lineward.support.text.names import name_key


class ComponentChoice(QWidget):
    """A click fills the field in, or clears it, and leaves the cursor where it was."""

    def __init__(self, field: QLineEdit) -> None:
        super().__init__()
        self._field = field
        self._buttons = [QRadioButton(name) for name in DEFAULT_COMPONENTS]
        for made in self._buttons:
            made.setAutoExclusive(False)
            made.setFocusPolicy(Qt.FocusPolicy.TabFocus)
            made.clicked.connect(partial(self._take, made))
        row(*self._buttons, STRETCH, on=self).setSpacing(16)
        field.textChanged.connect(self._follow)

    def tab_after(self, last: QWidget) -> QWidget:
        """Put the buttons late in the tab order, and return the last. Keys go in the field."""
        for before, after in pairwise([last, *self._buttons]):
            self.setTabOrder(before, after)
        return self._buttons[-1]

    def set_known(self, names: Sequence[str]) -> None:
        for made, name in zip(self._buttons, usual_components(names), strict=True):
            made.setText(name)
        self._follow()

    def _take(self, made: QRadioButton) -> None:
        self._field.setText(made.text() if made.isChecked() else "")
        self._field.textEdited.emit(self._field.text())

    def _follow(self) -> None:
        for made in self._buttons:
            made.setChecked(name_key(made.text()) == name_key(self._field.text()))
