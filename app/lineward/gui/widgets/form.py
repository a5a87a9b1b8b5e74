"""A form built from `Field`s, which shows each problem beside its cause."""

from collections.abc import Mapping, Sequence
from typing import Any

from PySide6.QtCore import QEvent, Qt, Signal
from PySide6.QtGui import QKeyEvent, QKeySequence
from PySide6.QtWidgets import QCheckBox, QFormLayout, QLineEdit, QWidget

from lineward.gui.widgets.basics import (
    ENTER,
    STRETCH,
    Choice,
    Notice,
    check_box,
    column,
    label,
    plain_tip,
    row,
)
from lineward.support.errors import InputError, LinewardError
from lineward.support.fields import Field
from lineward.support.text import formats


def shown(spec: Field, value: Any) -> Any:
    """A value as its editor holds it."""
    if spec.kind == "flag":
        return bool(value)
    if spec.kind == "choice":
        return value
    if value is None:
        return ""
    if spec.kind == "date":
        return formats.day(value)
    if spec.kind == "share":
        return formats.exact(float(f"{100 * value:.12g}"))
    return value if spec.kind == "text" else formats.exact(value)


def parsed(spec: Field, typed: Any) -> Any:
    """The value of what an editor holds; none for a blank. Its range is not checked here."""
    if spec.kind in ("flag", "choice", "text"):
        return typed
    if not typed.strip():
        return None
    try:
        if spec.kind == "share":
            return float(f"{formats.parse_number(typed.rstrip(' %')) / 100:.15g}")
        return (formats.parse_day if spec.kind == "date" else formats.parse_number)(typed)
    except InputError as error:
        raise InputError(f"{spec.label}: {error}", spec.key) from None


class _LineEdit(QLineEdit):
    """Leaves Ctrl+Z and Ctrl+Y to the window, unless it has typing of its own to undo."""

    is_search = False

    def event(self, event: QEvent) -> bool:
        if event.type() == QEvent.Type.ShortcutOverride and isinstance(event, QKeyEvent):
            own = not self.is_search and (self.isUndoAvailable() or self.isRedoAvailable())
            keys = QKeySequence.StandardKey
            if not own and (event.matches(keys.Undo) or event.matches(keys.Redo)):
                return False
        return super().event(event)

    def keyPressEvent(self, event: QKeyEvent) -> None:
        if self.completer() and event.key() in ENTER:
            self.deselect()  # Or Enter would only accept the completion, and not save.
        super().keyPressEvent(event)


def line_edit(name: str, hint: str = "", *, search: bool = False) -> QLineEdit:
    made = _LineEdit(placeholderText=hint)
    made.is_search = search
    made.setAccessibleName(name)
    made.setToolTip(plain_tip(hint))
    return made


class Form(QWidget):
    """`edited` fires for the user's changes only."""

    edited = Signal()

    def __init__(self, fields: Sequence[Field] = (), currency: str = "") -> None:
        super().__init__()
        self.fields: dict[str, Field] = {}
        self.editors: dict[str, Any] = {}
        self.notice = Notice()
        self._labels: dict[str, Any] = {}
        self._currency = currency
        self.rows = QFormLayout(self)
        self.rows.setContentsMargins(0, 0, 0, 0)
        self.rows.setVerticalSpacing(4)
        self.rows.setFieldGrowthPolicy(QFormLayout.FieldGrowthPolicy.AllNonFixedFieldsGrow)
        for spec in fields:
            self.add(spec)
        self.notice.setParent(self)

    def add(self, spec: Field, editor: QWidget | None = None) -> None:
        """Add a row. An `editor` of the caller's own is the caller's to read and set."""
        if editor is None:
            editor = self._editor(spec)
            self.fields[spec.key] = spec
        self.editors[spec.key] = editor
        if spec.kind == "flag":
            self.rows.addRow(editor)
            return
        caption = label(wrap=False)
        self._labels[spec.key] = (caption, spec)
        self._caption(spec.key)
        self._place(spec.key, caption, editor)

    def _place(self, key: str, caption: QWidget, editor: QWidget) -> None:
        self.rows.addRow(caption, editor)

    def _editor(self, spec: Field) -> QWidget:
        if spec.kind == "flag":
            box = check_box(spec.label, bool(spec.default))
            box.clicked.connect(self.edited)
            return box
        if spec.kind == "choice":
            choice = Choice(spec.label, spec.choices, 6)
            choice.activated.connect(self.edited)
            return choice
        usual = "" if spec.default is None else shown(spec, spec.default)
        edit = line_edit(
            spec.label, spec.hint or usual or formats.day_pattern() * (spec.kind == "date")
        )
        edit.setMinimumWidth(edit.fontMetrics().horizontalAdvance("0" * 11))
        edit.textEdited.connect(self.edited)
        return edit

    def _caption(self, key: str) -> None:
        caption, spec = self._labels[key]
        unit = spec.unit_in(self._currency)
        caption.setText(f"{spec.label} ({unit})" if unit else spec.label)
        (self.editors[key].focusProxy() or self.editors[key]).setAccessibleName(caption.text())

    def narrow(self) -> "Form":
        """For a side panel: a long label wraps."""
        for caption, _ in self._labels.values():
            caption.setWordWrap(True)
            caption.setFixedWidth(self.fontMetrics().horizontalAdvance("n" * 22))
            caption.setAlignment(Qt.AlignmentFlag.AlignVCenter)
        return self

    def set_shown(self, key: str, shown: bool) -> None:
        self.rows.setRowVisible(self.editors[key], shown)

    def set_currency(self, currency: str) -> None:
        self._currency = currency
        for key in self._labels:
            self._caption(key)

    def typed(self) -> dict[str, Any]:
        """What the editors hold, readable or not."""
        read: dict[str, Any] = {"flag": QCheckBox.isChecked, "choice": lambda editor: editor.value}
        return {
            key: read.get(spec.kind, QLineEdit.text)(self.editors[key])
            for key, spec in self.fields.items()
        }

    def set_typed(self, typed: Mapping[str, Any]) -> None:
        for key in self.fields.keys() & typed.keys():
            editor, kind = self.editors[key], self.fields[key].kind
            if kind == "flag":
                editor.setChecked(typed[key])
            elif kind == "choice":
                editor.value = typed[key]
            elif editor.text() != typed[key]:
                editor.setText(typed[key])
                editor.setCursorPosition(0)

    def set_values(self, values: Mapping[str, Any]) -> None:
        self.set_typed(
            {key: shown(spec, values[key]) for key, spec in self.fields.items() if key in values}
        )

    def values(self) -> dict[str, Any]:
        """Every value, checked. Raises `InputError` for the first bad one."""
        return {
            key: self.fields[key].checked(parsed(self.fields[key], t))
            for key, t in self.typed().items()
        }

    def show_error(self, error: LinewardError | None, key: str = "") -> bool:
        """Show a problem under its field and return true, or return false if it has none here."""
        if self.rows.indexOf(self.notice) >= 0:
            self.rows.takeRow(self.notice)
        editor = self.editors.get(key or getattr(error, "key", "")) if error else None
        self.notice.say(error if editor else "")
        if editor:
            place: Any = self.rows.getWidgetPosition(editor)
            self.rows.insertRow(place[0] + 1, self.notice)
        return editor is not None


class Bar(Form):
    """A form in one row, with labels above. Only the fields that are shown are read."""

    def __init__(self) -> None:
        super().__init__()
        self._cells: dict[str, QWidget] = {}
        self._row = row(STRETCH)
        self.rows.addRow(self._row)

    def _place(self, key: str, caption: QWidget, editor: QWidget) -> None:
        if isinstance(editor, QLineEdit):
            editor.setMaximumWidth(editor.fontMetrics().horizontalAdvance("0" * 18))
        self._cells[key] = QWidget()
        column(caption, editor, on=self._cells[key]).setSpacing(1)
        self._row.insertWidget(self._row.count() - 1, self._cells[key])

    def show_only(self, keys: Sequence[str]) -> None:
        for key, cell in self._cells.items():
            cell.setVisible(key in keys)

    def typed(self) -> dict[str, Any]:
        return {
            key: text for key, text in super().typed().items() if not self._cells[key].isHidden()
        }

    def show_error(self, error: LinewardError | None, key: str = "") -> bool:
        """The result, which stands right under the bar, shows the problem."""
        return False
