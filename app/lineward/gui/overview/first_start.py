"""The three steps from an empty database to a plan."""

from collections.abc import Callable
from functools import partial

from PySide6.QtWidgets import QLabel, QWidget

from lineward.domain.roles import DISPATCHER, PLANNER, VIEWER
from lineward.gui.session import Session
from lineward.gui.widgets import files
from lineward.gui.widgets.basics import GAP, STRETCH, button, column, label, row
from lineward.gui.widgets.cards import card
from lineward.gui.widgets.look import colours, icon

_Run = Callable[[str], object]
_STEPS = (
    (
        "file-up",
        "1. Bring a log",
        "Import your outage records from Excel or CSV, or drop the file on this window. Only a "
        "line and a start time are needed. With no log, add your lines and log trips as they come.",
        (("Import a log…", "import_log", PLANNER), ("Add a line…", "add_line", DISPATCHER)),
    ),
    (
        "list-checks",
        "2. Check it",
        "Lineward looks for mistyped dates, gaps, twin names and changes in reporting, and offers "
        "a remedy for each.",
        (("Check the log…", "check_log", VIEWER),),
    ),
    (
        "clipboard-list",
        "3. Plan",
        "Say what a failure costs, and what you can spend. You get the jobs that pay best, each "
        "with its reason, its crew and its days.",
        (("Make a plan", "fleet_plan", VIEWER),),
    ),
)


def _key(session: Session) -> str:
    return f"first steps/{session.workspace.local_key}"


class Welcome(QWidget):
    """For a database with no lines."""

    def __init__(self, session: Session, run: _Run) -> None:
        super().__init__()
        cards = row()
        cards.setSpacing(GAP)
        for number, (picture, title, text, offers) in enumerate(_STEPS):
            buttons = [
                button(name, partial(run, command), "" if number or place else "main")
                for place, (name, command, role) in enumerate(offers)
                if session.may(role)
            ]
            for made in buttons:
                made.setEnabled(not number)
            sign = QLabel()
            sign.setPixmap(icon(picture, colours().link).pixmap(32, 32))
            step = column(
                sign, label(title, "answer"), label(text), STRETCH, row(*buttons, STRETCH)
            )
            step.setSpacing(12)
            cards.addWidget(card(step, margin=20), 1)
        demo = row(
            label("Or try it first, on the simulated records of 41 lines. Nothing there is kept."),
            button("Look at the demo", partial(run, "demo")),
        )
        demo.setStretch(0, 1)
        lead = label(
            "This database has no lines yet. Three steps lead to your first plan.", "answer"
        )
        welcome = label("Welcome to Lineward", "title")
        parts = (welcome, lead, cards, card(demo, margin=20))
        whole = column(STRETCH, *parts, STRETCH, STRETCH, on=self, margin=24)
        whole.setSpacing(14)


class NextSteps(QWidget):
    """The same steps in one line, in a database that was first seen empty."""

    def __init__(self, session: Session, run: _Run) -> None:
        super().__init__()
        self.session = session
        steps = row(
            label("First steps", "heading", wrap=False),
            button("1. Bring a log", partial(run, "import_log"), "link"),
            button("2. Check it", partial(run, "check_log"), "link"),
            button("3. Plan", partial(run, "fleet_plan"), "link"),
            STRETCH,
            button("Hide this", partial(self.set_wanted, False), "link"),
        )
        column(card(steps, margin=7), on=self)
        self.setVisible(files.preferences().value(_key(session), False, bool) is True)

    def set_wanted(self, wanted: bool) -> None:
        files.preferences().setValue(_key(self.session), wanted)
        self.setVisible(wanted)
