"""The planner's pins and exclusions: listed, added from the programme, and released."""

from datetime import timedelta
from typing import Any

from PySide6.QtCore import Signal
from PySide6.QtWidgets import QWidget

from lineward.domain.plans import Mark, Plan, PlannedJob
from lineward.gui.dialogs.base import FormDialog, component_field
from lineward.gui.session import Session
from lineward.gui.widgets.basics import button, column, label, row
from lineward.gui.widgets.table import TableView
from lineward.support.document import Table
from lineward.support.errors import InputError
from lineward.support.fields import Field
from lineward.support.text import formats


class MarksPanel(QWidget):
    """`refused` says what to select first, and carries a blank once that is done."""

    changed = Signal()
    refused = Signal(str)

    def __init__(self, session: Session) -> None:
        super().__init__()
        self.session = session
        self.pinned: list[Mark] = []
        self.excluded: list[Mark] = []
        self.table = TableView("Pinned and excluded jobs", 5)
        top = row(label("Pinned and excluded", "heading"), button("Release", self._release))
        column(top, self.table, on=self)

    def refresh(self) -> None:
        lines = self.session.register.lines
        marks = [("Pinned", m) for m in self.pinned] + [("Excluded", m) for m in self.excluded]
        rows = []
        for how, mark in marks:
            line = lines[mark.line_id].name if mark.line_id in lines else "A removed line"
            rows.append(
                (how, mark.day, f"{line}: {mark.action or mark.component}".removesuffix(": "))
            )
        self.table.show_table(Table("", ("How", "Date", "Work"), rows, [mark for _, mark in marks]))
        self.setVisible(bool(marks))

    def _drop(self, gone: list[Mark]) -> None:
        self.pinned = [mark for mark in self.pinned if mark not in gone]
        self.excluded = [mark for mark in self.excluded if mark not in gone]

    def _release(self) -> None:
        """Release the selected marks or, with none selected, all."""
        self._drop(self.table.selected_keys() or [*self.pinned, *self.excluded])
        self.changed.emit()

    def _pins_of(self, jobs: list[PlannedJob]) -> list[Mark]:
        return [mark for mark in self.pinned if any(map(mark.holds, jobs))]

    def exclude(self, jobs: list[PlannedJob]) -> None:
        self.refused.emit("" if jobs else "Select the jobs to leave out of their year.")
        if jobs:
            self._drop(self._pins_of(jobs))
            self.excluded += [Mark(j.line_id, j.component, j.due, j.action) for j in jobs]
            self.changed.emit()

    def pin(self, selected: list[PlannedJob], plan: Plan | None) -> None:
        """Pin the first selected job or, with none selected, a new one on the chosen line."""
        jobs, session = selected[:1], self.session
        line = session.register.lines.get(jobs[0].line_id) if jobs else session.line
        self.refused.emit(
            "" if line else "Select a job, or choose a line on the left to pin a new job on it."
        )
        if line is None:
            return
        work = [(action.name, action.name) for action in session.register.actions]
        fields = (
            Field("day", "Date", kind="date", required=True),
            Field("action", "Work", kind="choice", choices=(*work, ("", "Renewal")), default=""),
            component_field(session),
        )
        given: dict[str, Any] = {"day": plan and plan.as_of}
        if jobs:
            given = {"day": jobs[0].due, "component": jobs[0].component, "action": jobs[0].action}

        def checked(workspace: object, values: dict[str, Any], progress: object) -> Mark:
            if plan:
                _require_within(plan, values)
            component = "" if values["action"] else values["component"]
            return Mark(line.id, component, values["day"], values["action"])

        def pinned(mark: Mark) -> None:
            self._drop(self._pins_of(jobs))
            self.pinned.append(mark)
            self.changed.emit()

        intro = (
            f"The plan will do this on {line.name} in the month of this date, whatever it costs."
        )
        dialog = FormDialog(
            self.window(),
            session,
            "Pin a job",
            fields,
            given,
            checked,
            done=pinned,
            intro=intro,
            verb="Pin",
        )
        choice = dialog.form.editors["action"]
        dialog.form.set_shown("component", not choice.value)
        choice.activated.connect(lambda: dialog.form.set_shown("component", not choice.value))
        dialog.open()


def _require_within(plan: Plan, values: dict[str, Any]) -> None:
    day = values["day"]
    if not 0 <= (day - plan.as_of).days < plan.request.days:
        last = plan.as_of + timedelta(days=plan.request.days - 1)
        raise InputError(
            f"The plan runs from {formats.day(plan.as_of)} to {formats.day(last)}. "
            "Choose a date within it, or lengthen the horizon.",
            "day",
        )
    if day.month in plan.request.closed_months:
        raise InputError(f"{day:%B} is closed to work. Choose another month.", "day")
