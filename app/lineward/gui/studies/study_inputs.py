"""The inputs of a study of any kind, built from its description."""

from collections.abc import Collection, Iterator, Sequence
from functools import partial
from typing import Any

from PySide6.QtCore import Signal
from PySide6.QtWidgets import QWidget

from lineward.gui.widgets.basics import DropDown, Folded, button, column, label, panel, row
from lineward.gui.widgets.form import Form, parsed, shown
from lineward.studies.kinds import InputGroup, Kind, Values
from lineward.support.errors import InputError, LinewardError
from lineward.support.fields import Field

_UNCONFIRMED = "▲ To confirm"


class StudyForm(Form):
    """Its `marked` fields say that they are the example's. `typed_in` carries a field's key."""

    typed_in = Signal(str)

    def __init__(self, fields: Sequence[Field]) -> None:
        self.marked: Collection[str] = ()
        super().__init__(fields)
        self.narrow()

    def _text_edited(self, key: str) -> None:
        self.typed_in.emit(key)
        super()._text_edited(key)

    def _say(self, key: str, text: str, style: str) -> None:
        if key in self.marked and key not in self.problems:
            text, style = _UNCONFIRMED, "caution"
        super()._say(key, text, style)


def _hidden_in(title: str, content: QWidget, parent: QWidget) -> Folded:
    """Make a fold whose content is there before it is opened."""
    content.setParent(parent)
    content.hide()
    return Folded(title, lambda: content)


class SectionEditor(QWidget):
    """Shows one row of the section at a time, with the model's parameters folded away."""

    edited = Signal()

    def __init__(self, section: InputGroup) -> None:
        super().__init__()
        self.section = section
        self.rows: list[dict[str, Any]] = []
        self.fields = {spec.key: spec for spec in section.fields}
        self.forms = [
            StudyForm([spec for spec in section.fields if spec.key not in section.folded]),
            StudyForm([self.fields[key] for key in section.folded]),
        ]
        self._fold = _hidden_in("Model parameters", self.forms[1], self)
        self._body = panel(self.forms[0], self._fold)
        self._fold.setVisible(bool(section.folded))
        self.chooser = DropDown(section.label, width=6)
        self.add_button, self.remove_button = (
            button("Add", self._add, "link"),
            button("Remove", self._remove, "link"),
        )
        for made in (self.add_button, self.remove_button):
            made.setAccessibleName(f"{made.text()} in {section.label}")
        top = [row(self.chooser, self.add_button, self.remove_button)] if section.most else []
        for chooser_row in top:
            chooser_row.setStretch(0, 1)
        column(*top, self._body, on=self)
        self.chooser.activated.connect(self._show)
        for form in self.forms:
            form.edited.connect(self._keep)

    def set_values(self, given: Any) -> None:
        """Set the values. A list is replaced whole; in a single group, unnamed inputs stay."""
        rows = (given or []) if self.section.most else [given or {}]
        kept = {} if self.section.most or not self.rows else self.rows[0]
        self.rows = [
            {spec.key: shown(spec, one.get(spec.key)) for spec in self.section.fields}
            | {key: text for key, text in kept.items() if key not in one}
            for one in rows
        ]
        self._show()

    def update_row(self, index: int, values: Values) -> None:
        """Change some inputs of one row, and leave the rest as they were typed."""
        self.rows[index] |= {key: shown(self.fields[key], v) for key, v in values.items()}
        self._show()

    def values(self) -> Any:
        rows = []
        for index, typed in enumerate(self.rows):
            try:
                rows.append(
                    {spec.key: parsed(spec, typed[spec.key]) for spec in self.section.fields}
                )
            except InputError as error:
                path = f"{self.section.key}.{index}" if self.section.most else self.section.key
                raise InputError(str(error), f"{path}.{error.key}") from None
        return rows if self.section.most else rows[0]

    def show_error(self, error: LinewardError, path: list[str]) -> None:
        if len(path) == 2:
            self.chooser.value = int(path[0])
            self._show()
        _, is_folded = (form.show_error(error, path[-1] if path else "") for form in self.forms)
        if is_folded:
            self._fold.toggle.setChecked(True)

    def _show(self) -> None:
        self.chooser.set_items(
            (i, typed.get("name") or str(i + 1)) for i, typed in enumerate(self.rows)
        )
        self._body.setVisible(bool(self.rows))
        self.remove_button.setEnabled(len(self.rows) > self.section.required)
        self.add_button.setEnabled(len(self.rows) < self.section.most)
        if self.rows:
            for form in self.forms:
                form.set_typed(self.rows[self.chooser.value])

    def _keep(self) -> None:
        self.rows[self.chooser.value] = self.forms[0].typed() | self.forms[1].typed()
        self._show()
        self.edited.emit()

    def _add(self) -> None:
        blank = {spec.key: shown(spec, None) for spec in self.section.fields}
        self.rows.append((self.rows[self.chooser.value] if self.rows else blank) | {"name": ""})
        self._show()
        self.chooser.value = len(self.rows) - 1
        self._show()
        self.edited.emit()

    def _remove(self) -> None:
        del self.rows[self.chooser.value]
        self._show()
        self.edited.emit()


class StudyInputs(QWidget):
    """`typed_in` carries an input's path: its key, or "section.key"."""

    edited = Signal()
    typed_in = Signal(str)

    def __init__(self, kind: Kind) -> None:
        super().__init__()
        self.kind = kind
        self.forms = [StudyForm(kind.fields), StudyForm(kind.more)]
        self.sections = {section.key: SectionEditor(section) for section in kind.sections}
        self.folds: dict[str, Folded] = {}
        layout = column(self.forms[0], on=self)
        for key, editor in self.sections.items():
            if editor.section.required:
                layout.addWidget(label(editor.section.label, "heading"))
                layout.addWidget(editor)
            else:
                self._fold(key, editor.section.label, editor)
        if kind.more:
            self._fold("", "More", self.forms[1])
        for signal in [form.edited for form in self.forms] + [
            s.edited for s in self.sections.values()
        ]:
            signal.connect(self.edited)
        for prefix, form in self._every_form():
            form.typed_in.connect(partial(self._typed_in, prefix))

    def _typed_in(self, prefix: str, key: str) -> None:
        self.typed_in.emit(prefix + key)

    def _every_form(self) -> Iterator[tuple[str, StudyForm]]:
        """Yield each form, with what begins the paths of its inputs."""
        yield from (("", form) for form in self.forms)
        for key, editor in self.sections.items():
            yield from ((f"{key}.", form) for form in editor.forms)

    def mark(self, paths: Collection[str]) -> None:
        """Say under these inputs, and no others, that they are still the example's."""
        for prefix, form in self._every_form():
            form.marked = [key for key in form.fields if prefix + key in paths]
            form.explain()
        if self.forms[1].marked:
            self.folds[""].toggle.setChecked(True)

    def _fold(self, key: str, title: str, content: QWidget) -> None:
        self.folds[key] = _hidden_in(title, content, self)
        layout: Any = self.layout()
        layout.addWidget(self.folds[key])

    def set_currency(self, currency: str) -> None:
        for _, form in self._every_form():
            form.set_currency(currency)

    def set_values(self, values: Values) -> None:
        """Set the inputs that are named, and leave the rest as they are."""
        for form in self.forms:
            form.set_values(values)
        for key in self.sections.keys() & values.keys():
            self.sections[key].set_values(values[key])

    def values(self) -> Values:
        """Return the inputs as a study file has them. Raise `InputError` for what is no number."""
        found = {
            key: parsed(form.fields[key], typed)
            for form in self.forms
            for key, typed in form.typed().items()
        }
        return (
            {"study": self.kind.key}
            | found
            | {key: editor.values() for key, editor in self.sections.items()}
        )

    def show_error(self, error: LinewardError | None) -> None:
        """Show a problem beside its input, opening whatever hides that."""
        for _, form in self._every_form():
            form.show_error(None)
        key, *path = getattr(error, "key", "").split(".")
        self.forms[0].show_error(error)
        hidden = "" if self.forms[1].show_error(error) else key if key in self.sections else None
        if error and key in self.sections:
            self.sections[key].show_error(error, path)
        if hidden is not None and hidden in self.folds:
            self.folds[hidden].toggle.setChecked(True)
