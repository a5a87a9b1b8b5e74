"""What the Network tab shows until there is a network."""

from PySide6.QtWidgets import QWidget

from lineward.domain.roles import PLANNER
from lineward.gui.lines.sections import first_section, section_dialog
from lineward.gui.session import Session
from lineward.gui.widgets import links
from lineward.gui.widgets.basics import STRETCH, button, column, label, row
from lineward.gui.widgets.cards import card

_WHAT_IT_GIVES = (
    "With a table of its sections, a line gets a one-line diagram and indices for each load "
    "point, and the plan can place reclosers, fuses, switches and ties on it."
)
_COLUMNS = (
    "The table has a row for each section, with the columns line, section, from, to, length_km, "
    "customers and device. Failure rates and repair times are optional, since the log gives them."
)


class NoNetwork(QWidget):
    """It is about the chosen line, or else about them all."""

    def __init__(self, session: Session) -> None:
        super().__init__()
        self.session = session
        self._answer, self._adding = label(style="answer"), button("Add a section…", self._add)
        importing = button(
            "Import a network…", lambda: links.follow(self, "import_network"), "main"
        )
        steps = (importing, self._adding)
        made = card(
            self._answer,
            label(_WHAT_IT_GIVES),
            label(_COLUMNS, "note"),
            row(*steps, STRETCH),
            margin=18,
        )
        made.layout().setSpacing(10)  # type: ignore[union-attr]
        column(made, on=self)
        for step in steps:
            step.setEnabled(session.may(PLANNER))
        session.line_changed.connect(self._name)
        session.changed.connect(self._name)
        self._name()

    def _name(self) -> None:
        line = self.session.line
        self._answer.setText(
            "This line has no network yet." if line else "No line has a network yet."
        )
        self._adding.setVisible(line is not None)

    def _add(self) -> None:
        if line := self.session.line:
            section_dialog(self, self.session, first_section(line.id)).open()
