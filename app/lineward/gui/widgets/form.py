"""A form built from `Field`s, which shows each problem beside its cause."""

from collections.abc import Callable, Mapping, Sequence
from contextlib import suppress
from dataclasses import replace
from typing import Any

from PySide6.QtCore import Qt, Signal
from PySide6.QtWidgets import QFormLayout, QLabel, QLineEdit, QWidget

from lineward.exchange.values import typed
from lineward.exchange.values.typed import Typed
from lineward.gui.widgets.basics import (
    STRETCH,
    DropDown,
    check_box,
    column,
    explained,
    label,
    row,
)
from lineward.gui.widgets.line_edit import LineEdit, line_edit
from lineward.gui.widgets.switch import Switch
from lineward.support import clock
from lineward.support.errors import InputError, LinewardError, SeveralInputsError
from lineward.support.fields import Field
from lineward.support.text import formats

_SWITCH_LETTERS = 14
_AS_THEY_ARE = ("flag", "choice", "text")
_RATE_HINT = "Such as 2 a year"


class _Rounded(str):
    """The text of a rate, which stands for its exact `value` until the user edits it."""

    value: float


def shown(spec: Field, value: Any) -> Any:
    """Return a value as its editor holds it."""
    if spec.kind == "flag":
        return bool(value)
    if spec.kind == "choice":
        return value
    if value is None:
        return ""
    if spec.kind == "date":
        return formats.day(value)
    if spec.kind == "month_day":
        return value and formats.month_day(value)
    if spec.kind == "share":
        return formats.exact(float(f"{100 * value:.12g}"))
    if spec.periods_a_year and value and (spec.periods_a_year > 1 or value < 1):
        per_year = value * spec.periods_a_year
        text = _Rounded(
            formats.rate(per_year) if per_year < 1 else formats.exact(formats.rounded(per_year, 4))
        )
        text.value = value
        return text
    return value if spec.kind == "text" else formats.exact(value)


def parsed(spec: Field, text: Any) -> Any:
    """Return the value that an editor holds, or None for a blank. Its range is not checked."""
    if isinstance(text, _Rounded):
        return text.value
    return text if spec.kind in _AS_THEY_ARE else typed.read(spec, text, clock.now().date()).value


class Form(QWidget):
    """`edited` fires for the user's changes only.

    `readers` read the text fields that hold more than text. `problems` has those on show, by key.
    """

    edited = Signal()

    def __init__(self, fields: Sequence[Field] = (), currency: str = "") -> None:
        super().__init__()
        self.fields: dict[str, Field] = {}
        self.editors: dict[str, Any] = {}
        self.readers: dict[str, Callable[[str], Typed]] = {}
        self.problems: dict[str, str] = {}
        self._given: dict[str, Any] = {}
        self._rounded: dict[str, _Rounded] = {}
        self._queried: set[tuple[str, str]] = set()
        self._messages: dict[str, QLabel] = {}
        self._labels: dict[str, Any] = {}
        self._currency = currency
        self.rows = QFormLayout(self)
        self.rows.setContentsMargins(0, 0, 0, 0)
        self.rows.setVerticalSpacing(4)
        self.rows.setFieldGrowthPolicy(QFormLayout.FieldGrowthPolicy.AllNonFixedFieldsGrow)
        for spec in fields:
            self.add(spec)

    def add(self, spec: Field, editor: QWidget | None = None) -> None:
        """Add a row. An `editor` of the caller's own is the caller's to read and set."""
        if editor is None:
            editor = self._editor(spec)
            self.fields[spec.key] = spec
        self.editors[spec.key] = editor
        if isinstance(text := editor.focusProxy() or editor, QLineEdit):
            text.textEdited.connect(lambda _: self._text_edited(spec.key))
        if spec.kind == "flag":
            self.rows.addRow(explained(editor, spec.label))
            return
        caption = label(wrap=False)
        self._labels[spec.key] = (caption, spec)
        self._caption(spec.key)
        explained(caption, spec.label)
        explained(editor, spec.label)
        self._place(spec.key, caption, editor)

    def _place(self, key: str, caption: QWidget, editor: QWidget) -> None:
        self.rows.addRow(caption, editor)

    def _editor(self, spec: Field) -> QWidget:
        if spec.kind == "flag":
            box = check_box(spec.label, bool(spec.default))
            box.clicked.connect(self.edited)
            return box
        if spec.kind == "choice":
            is_short = all(len(text) <= _SWITCH_LETTERS for _, text in spec.choices)
            kind = Switch if len(spec.choices) == 2 and is_short else DropDown
            choice = kind(spec.label, spec.choices, 6)
            choice.activated.connect(self.edited)
            return choice
        usual = "" if spec.default is None else shown(spec, spec.default)
        if spec.periods_a_year and not usual:
            usual = _RATE_HINT
        if spec.kind == "date" and not usual:
            usual = formats.day_pattern()
        edit = line_edit(spec.label, spec.hint or usual)
        edit.setMinimumWidth(edit.fontMetrics().horizontalAdvance("0" * 9))
        return edit

    def rename(self, key: str, name: str) -> None:
        caption, spec = self._labels[key]
        self._labels[key] = caption, replace(spec, label=name)
        self._caption(key)

    def _caption(self, key: str) -> None:
        caption, spec = self._labels[key]
        unit = spec.unit_in(self._currency)
        caption.setText(f"{spec.label} ({unit})" if unit else spec.label)
        (self.editors[key].focusProxy() or self.editors[key]).setAccessibleName(caption.text())

    def narrow(self) -> "Form":
        """Fit a side panel: a long label wraps, and a wide editor goes under its label."""
        self.rows.setRowWrapPolicy(QFormLayout.RowWrapPolicy.WrapLongRows)
        for caption, _ in self._labels.values():
            caption.setWordWrap(True)
            caption.setFixedWidth(self.fontMetrics().horizontalAdvance("n" * 16))
            caption.setAlignment(Qt.AlignmentFlag.AlignVCenter)
        return self

    def set_shown(self, key: str, shown: bool) -> None:
        self.rows.setRowVisible(self.editors[key], shown)
        if message := self._messages.get(key):
            self.rows.setRowVisible(message, shown)

    def set_currency(self, currency: str) -> None:
        self._currency = currency
        for key in self._labels:
            self._caption(key)

    def typed(self) -> dict[str, Any]:
        """Return what the editors hold, readable or not."""
        return {key: self._held(key) for key in self.fields}

    def _held(self, key: str) -> Any:
        editor, kind = self.editors[key], self.fields[key].kind
        if kind == "flag":
            return editor.isChecked()
        if kind == "choice":
            return editor.value
        return self._rounded[key] if self._rounded.get(key) == editor.text() else editor.text()

    def set_typed(self, texts: Mapping[str, Any]) -> None:
        for key in self.fields.keys() & texts.keys():
            editor, kind = self.editors[key], self.fields[key].kind
            self._rounded.pop(key, None)
            if isinstance(texts[key], _Rounded):
                self._rounded[key] = texts[key]
            if kind == "flag":
                editor.setChecked(texts[key])
            elif kind == "choice":
                editor.value = texts[key]
            elif editor.text() != texts[key]:
                editor.setText(texts[key])
                editor.setCursorPosition(0)
        self.explain()

    def set_values(self, values: Mapping[str, Any]) -> None:
        """Set the values, which are then neither explained nor queried."""
        given = {
            key: shown(spec, values[key]) for key, spec in self.fields.items() if key in values
        }
        self._given |= given
        self.set_typed(given)

    def read(self, key: str) -> Typed:
        """Read and check one field, or raise `InputError`."""
        spec, text = self.fields[key], self._held(key)
        if key in self.readers:
            try:
                found = self.readers[key](spec.checked(text))
            except InputError as error:
                raise InputError(str(error), key) from None
            return found._replace(query="") if text == self._given.get(key) else found
        if spec.kind in _AS_THEY_ARE or isinstance(text, _Rounded):
            return Typed(spec.checked(parsed(spec, text)))
        found = typed.read(spec, text, clock.now().date(), self._currency)
        value = spec.checked(found.value)
        return Typed(value) if text == self._given.get(key) else found._replace(value=value)

    def values(self) -> dict[str, Any]:
        """Return every value, checked. Raise one `InputError` for all the bad ones."""
        values, errors = {}, []
        for key in self.typed():
            try:
                values[key] = self.read(key).value
            except InputError as error:
                errors.append(error)
        if errors:
            raise SeveralInputsError(errors)
        return values

    def confirm_unusual(self) -> None:
        """Refuse each implausible value once, so that it is saved only by one who has seen it."""
        texts = self.typed()
        queries = [
            InputError(f"{query} Correct it, or save again to keep it.", key)
            for key in texts
            if (query := self._readable(key).query) and (key, texts[key]) not in self._queried
        ]
        self._queried |= {(query.key, texts[query.key]) for query in queries}
        if queries:
            raise SeveralInputsError(queries)

    def _readable(self, key: str) -> Typed:
        with suppress(InputError):
            if key in self.fields and self._held(key) != "":
                return self.read(key)
        return Typed(None)

    def _text_edited(self, key: str) -> None:
        """Clear a field's problem as soon as it reads well, or else update it to the text."""
        self._rounded.pop(key, None)
        if self.problems.pop(key, "") and key in self.fields:
            try:
                self.read(key)
            except InputError as error:
                self.problems[key] = str(error)
        self.explain()
        if key in self.fields:
            self.edited.emit()

    def show_error(self, error: LinewardError | None, key: str = "") -> bool:
        """Show problems under their fields and return true, or false if none belongs here."""
        each = error.each if isinstance(error, SeveralInputsError) else [error] if error else []
        named = {key or getattr(one, "key", ""): str(one) for one in each}
        self.problems = {name: text for name, text in named.items() if name in self.editors}
        self.explain()
        return bool(self.problems)

    def explain(self) -> None:
        """Give each field its reading, and the problem or the query that it has."""
        for key, editor in self.editors.items():
            found = self._readable(key)
            beside = isinstance(editor, LineEdit)
            if beside:
                editor.set_reading(found.reading)
            if key in self.problems:
                self._say(key, self.problems[key], "error")
            elif found.query:
                self._say(key, found.query, "caution")
            else:
                is_cramped = beside and editor.isVisible() and not editor.has_room
                self._say(key, found.reading if is_cramped else "", "note")

    def _say(self, key: str, text: str, style: str) -> None:
        if old := self._messages.get(key):
            if (old.text(), old.property("role")) == (text, style):
                return
            self.rows.removeRow(self._messages.pop(key))
        if text:
            message = self._messages[key] = label(text, style)
            place: Any = self.rows.getWidgetPosition(self.editors[key])
            self.rows.insertRow(place[0] + 1, message)


class FormRow(Form):
    """A form in one row, with labels above. Only the fields that are shown are read."""

    def __init__(self) -> None:
        super().__init__()
        self._cells: dict[str, QWidget] = {}
        self._row = row(STRETCH)
        self._row.setSpacing(8)
        self.rows.addRow(self._row)

    def _place(self, key: str, caption: QWidget, editor: QWidget) -> None:
        if isinstance(editor, QLineEdit):
            editor.setMaximumWidth(editor.fontMetrics().horizontalAdvance("0" * 18))
        caption.setProperty("role", "note")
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
        """Show nothing, since the result right under the bar shows the problem."""
        return False

    def _say(self, key: str, text: str, style: str) -> None:
        """Say nothing: there is no room under a field, though a reading shows in it."""


def all_values(forms: Sequence[Form]) -> dict[str, Any]:
    """Return the values of several forms. Raise one `InputError` for all that is wrong in any."""
    values, errors = dict[str, Any](), list[InputError]()
    for form in forms:
        try:
            values |= form.values()
        except SeveralInputsError as error:
            errors += error.each
    if errors:
        raise SeveralInputsError(errors)
    return values


def confirmed_values(forms: Sequence[Form]) -> dict[str, Any]:
    values = all_values(forms)
    for form in forms:
        form.confirm_unusual()
    return values
