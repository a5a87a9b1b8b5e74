"""Asking, in place, for the prices that neither the register nor the log knows."""

from PySide6.QtCore import Signal
from PySide6.QtWidgets import QWidget

from lineward.domain.register.lines import ENERGY_PRICE
from lineward.gui.widgets.basics import STRETCH, button, column, label, row
from lineward.gui.widgets.cards import card
from lineward.gui.widgets.form import Form
from lineward.studies.calculators.renewals.from_log import WHOLE_NAME
from lineward.studies.kinds import Values
from lineward.studies.unpriced import lacking
from lineward.support.errors import InputError
from lineward.support.fields import Field

_QUESTIONS = {
    "failure_cost": "What does it cost to repair {}?",
    "renewal_cost": "What does it cost to renew {}?",
}
_ENERGY = Field(
    ENERGY_PRICE.key, "What is undelivered energy worth?", ENERGY_PRICE.unit, hint="Leave it out"
)
Place = tuple[int | None, str]
"""A component's row, or none for the line, and the input's key."""


class LineCosts(QWidget):
    """`typed` follows each readable edit, and `kept` asks for the prices to be saved."""

    typed = Signal()
    kept = Signal()

    def __init__(self, *, may_save: bool) -> None:
        super().__init__()
        self.form = Form()
        self._places: dict[str, Place] = {}
        self._asked: list[Field] = []
        self._holder = column(self.form)
        self.keep_button = button("Keep these prices for the line", self.kept.emit, "link")
        self.keep_button.setVisible(may_save)
        top = row(label("The log cannot know these", "heading", wrap=False), STRETCH)
        top.addWidget(self.keep_button)
        column(card(top, self._holder, margin=10), on=self)
        self.hide()

    def ask(self, filled: Values, currency: str) -> None:
        """Ask for what the inputs from the log lack."""
        self._places, asked = {}, []
        for index, key in lacking(filled):
            name = filled["components"][index]["name"]
            what = "the line" if name == WHOLE_NAME else f"its {name}"
            above = key == "renewal_cost"
            asked.append(Field(f"{key}.{index}", _QUESTIONS[key].format(what), "¤", above=above))
            self._places[asked[-1].key] = index, key
        if filled["power_mw"] and not filled[_ENERGY.key]:
            asked.append(_ENERGY)
            self._places[_ENERGY.key] = None, _ENERGY.key
        if asked != self._asked:
            self._asked, old, self.form = asked, self.form, Form(asked)
            self._holder.replaceWidget(old, self.form)
            old.hide()
            old.deleteLater()
            for editor in self.form.editors.values():
                editor.setMaximumWidth(editor.fontMetrics().horizontalAdvance("0" * 30))
            self.form.edited.connect(self._edited)
        self.form.set_currency(currency)
        self.setVisible(bool(asked))

    def show_values(self, values: Values) -> None:
        """Follow the study's inputs, but for the one that is being typed."""
        rows = values["components"]
        self.form.set_values(
            {
                name: (values[key] or None) if index is None else rows[index][key]
                for name, (index, key) in self._places.items()
                if not self.form.editors[name].hasFocus() and (index or 0) < len(rows)
            }
        )
        self.keep_button.setEnabled(any(self.form.typed().values()))

    def values(self) -> dict[Place, float | None]:
        return {self._places[name]: value for name, value in self.form.values().items()}

    def _edited(self) -> None:
        try:
            self.values()
        except InputError as error:
            self.form.show_error(error)
        else:
            self.typed.emit()
