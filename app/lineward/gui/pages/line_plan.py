"""Planning one line: the chapter's four models and its curves (Figs. 21 and 22)."""

from PySide6.QtWidgets import QCheckBox

from lineward.gui.pages.study_inputs import StudyInputs
from lineward.gui.pages.study_page import StudyPage
from lineward.gui.session import Session
from lineward.gui.widgets.basics import button, label, row, side_panel
from lineward.studies.calculators.renewals.from_log import WHOLE_NAME
from lineward.studies.calculators.renewals.study import KIND, from_line
from lineward.studies.catalogue import StudyResult
from lineward.studies.input_lists import overridden
from lineward.studies.kinds import Filled
from lineward.support.document import Block, Text


class LinePlanPage(StudyPage):
    """The parameters come from the log. One that the planner changes stands until reset."""

    topic = "planner#planning-one-line"

    def __init__(self, session: Session) -> None:
        super().__init__(session)
        self.inputs = StudyInputs(KIND)
        self.inputs.set_values({"days": 365})
        self.by_component = QCheckBox("By component")
        self._filled: Filled | None = None
        self._source: tuple[object, ...] = ()
        self._assumed: list[str] = []
        self._touched = False
        actions = row(
            button("Reset to the log", self._reset), button("Save as study…", self.save_study)
        )
        scope = label(
            "This weighs renewals alone. The fleet's plan has the line's other work.", "note"
        )
        self.side = side_panel(scope, actions, self.by_component, self.inputs)
        row(self.side, self.view, on=self)
        self.inputs.edited.connect(self._edited)
        self.by_component.clicked.connect(self.outdate)

    def _edited(self) -> None:
        self._touched = True
        self.soon.start()

    def _reset(self) -> None:
        self._source = ()
        self.outdate()

    def refresh(self) -> None:
        line = self.session.line
        self.side.setEnabled(line is not None)
        if line is None:
            self.session.runner.drop(self, "result")
            self.document = None
            self.present(self.view, [Text("Choose a line on the left to plan it.", name="choose")])
            return
        asked = {
            "method": self.inputs.forms[0].typed()["method"],
            "by_component": self.by_component.isChecked(),
        }
        source, workspace = (line.id, *asked.values()), self.session.workspace
        if source == self._source and (self._touched or self._assumed):
            self._touched = False
            self.solve()
            return

        def fill(filled: Filled) -> None:
            self._filled, self._source, self._assumed, self._touched = filled, source, [], False
            # A line that is fitted by component anyway leaves nothing to choose.
            whole = filled.values["components"][0]["name"] == WHOLE_NAME
            self.by_component.setVisible(whole or self.by_component.isChecked())
            self.adopt(filled.values)

        self.begin(self.view)
        self.session.runner.start(
            self,
            lambda _: from_line(workspace, line.id, asked),
            fill,
            self.failed,
            purpose="result",
        )

    def filled(self) -> Filled | None:
        return self._filled

    def report_title(self) -> str:
        return f"Renewals: {self.session.line.name}" if self.session.line else ""

    def notes(self, result: StudyResult) -> list[str]:
        if self._filled is None:
            return []
        self._assumed = overridden(KIND, self._filled.values, result.inputs)
        mine = [
            f"Assumed by the planner, whatever the log says: {', '.join(self._assumed)}."
        ] * bool(self._assumed)
        return [*mine, *self._filled.notes]

    def warnings(self, result: StudyResult) -> list[Block]:
        text = f"This result is assumed, since you changed: {', '.join(self._assumed)}."
        return [Text(text, "caution", "assumed")] if self._assumed else []
