"""Retiring a line, with what that does to its work in view."""

from dataclasses import replace

from PySide6.QtWidgets import QBoxLayout, QWidget

from lineward.domain.register.lines import SERVICE_FIELDS, Line
from lineward.gui.dialogs.base import RecordDialog
from lineward.gui.session import Session
from lineward.gui.tasks import QUICK
from lineward.gui.widgets.basics import label
from lineward.services.lines import retirement
from lineward.support.errors import InputError


class RetireDialog(RecordDialog):
    def __init__(self, parent: QWidget, session: Session, line: Line) -> None:
        fields = [spec for spec in SERVICE_FIELDS if spec.key == "retired_on"]
        intro = (
            f"{line.name} keeps its history, and gets no more work from this day. Clearing the "
            "date later brings its jobs and pins back."
        )
        super().__init__(parent, session, line, "line", fields, intro=intro)
        self.setWindowTitle("Retire line")
        self._line, self.effects = line, label()
        layout = self.layout()
        assert isinstance(layout, QBoxLayout)
        layout.insertWidget(layout.indexOf(self.notice), self.effects)
        self.form.set_values({"retired_on": line.retired_on or session.now().date()})
        self.form.edited.connect(self._preview)
        self._preview()

    def _preview(self) -> None:
        workspace, runner = self.session.workspace, self.session.runner
        try:
            line = replace(self._line, **self.form.values())
        except InputError:
            runner.drop(self, "preview")
            self.effects.clear()
            return
        runner.start(
            self,
            lambda _: retirement.preview(workspace, line),
            self.effects.setText,
            self.notice.say,
            QUICK,
            "preview",
        )
