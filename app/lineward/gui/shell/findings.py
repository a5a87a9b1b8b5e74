"""Reviewing the findings in the log. It leads to the pages, so it stands above them."""

from collections.abc import Callable

from PySide6.QtCore import Qt
from PySide6.QtWidgets import QPushButton

from lineward.domain.log.findings import ByHand, Finding
from lineward.domain.roles import PLANNER
from lineward.gui.dialogs.base import Dialog
from lineward.gui.navigation import PageId
from lineward.gui.shell.workbench import Workbench
from lineward.gui.widgets.basics import STRETCH, button, check_box, column, label, row
from lineward.gui.widgets.cards import card
from lineward.gui.widgets.table import TableView
from lineward.services import workspace
from lineward.services.interruptions import checking
from lineward.services.workspace import Changed, Workspace
from lineward.support.document import Table
from lineward.support.errors import LinewardError
from lineward.support.text.formats import count
from lineward.views.interruptions import findings as words
from lineward.views.notes.words import in_words, title_of

_LONGEST_BUTTON_LETTERS = 52


class FindingsDialog(Dialog):
    """The list above, and below it the chosen finding with what can be done about it."""

    def __init__(self, bench: Workbench) -> None:
        super().__init__(bench, "Check the log", 820, 540)
        self.bench, self.session = bench, bench.session
        self.found: list[Finding] = []
        self._own_steps: list[Changed] = []
        self.heading, self.done_text = label("Checking…", "answer", wrap=False), label(style="note")
        self.dismissed = check_box("Show the dismissed ones")
        self.view = TableView("Findings")
        self.message, self.bearing = label(), label(style="note")
        self.remedy = button("", self._mend)
        self.remedy.setAccessibleName("Remedy")
        self.records = button("Show the records", self._show_records)
        self.dismiss = button("Dismiss for good", self._dismiss)
        self.undo = button("Undo", self._undo)
        actions = row(self.remedy, self.records, STRETCH, self.dismiss)
        self.detail = card(self.message, self.bearing, actions, margin=10)
        top = row(self.heading, STRETCH, self.dismissed)
        self.clean = label(words.LOOKED_FOR)
        self.clean.setAlignment(Qt.AlignmentFlag.AlignTop)
        self.clean.hide()
        self.lay_out(
            top,
            column(self.view, self.clean),
            self.detail,
            self.done_text,
            buttons=[],
            close="Close",
        )
        self.layout().setStretch(1, 1)  # type: ignore[union-attr]
        self.layout().itemAt(5).layout().insertWidget(0, self.undo)  # type: ignore[union-attr]
        for part in (self.detail, self.undo, self.done_text):
            part.hide()
        self.view.selectionModel().selectionChanged.connect(self._describe)
        self.view.opened.connect(self._show_records)
        self.dismissed.clicked.connect(self._load)
        self.session.changed.connect(self._load)
        self._load()

    @property
    def chosen(self) -> Finding | None:
        return next(iter(self.view.selected_keys()), None)

    def _load(self) -> None:
        source, dismissed = self.session.workspace, self.dismissed.isChecked()
        self.session.runner.start(
            self,
            lambda _: checking.findings(source, dismissed=dismissed),
            self._show,
            self.notice.say,
            purpose="check",
        )

    def _show(self, found: list[Finding]) -> None:
        place = max(self.view.currentIndex().row(), 0)
        self.found = found
        dismissed = count(len(found), "dismissed finding")
        self.heading.setText(dismissed if self.dismissed.isChecked() else words.heading(found))
        self.view.show_table(
            Table("", ("Finding",), [(title_of(one.note),) for one in found], found)
        )
        self.view.setVisible(bool(found))
        self.clean.setVisible(not found and not self.dismissed.isChecked())
        if found:
            self.view.selectRow(min(place, len(found) - 1))
            self.view.setFocus()
        self.detail.setEnabled(True)
        self._describe()

    def _describe(self) -> None:
        finding = self.chosen
        self.detail.setVisible(finding is not None)
        if finding is None:
            return
        remedy, may = finding.remedy, self.session.may
        lacking = "" if may(remedy.role) else f" The remedy takes a {remedy.role}."
        self.message.setText(words.message(finding))
        self.bearing.setText(words.bearing(finding) + lacking)
        text = in_words(remedy.label)
        _set_text(self.remedy, f"{text}…" if isinstance(remedy, ByHand) else text)
        self.remedy.setEnabled(may(remedy.role))
        self.remedy.setVisible(not finding.dismissed)
        self.dismiss.setText("Bring back" if finding.dismissed else "Dismiss for good")
        self.dismiss.setVisible(may(PLANNER))

    def _show_records(self, *_: object, edit: bool = False) -> None:
        if finding := self.chosen:
            self.accept()
            self.bench.show_page(PageId.INTERRUPTIONS).show_finding(finding, edit=edit)

    def _mend(self) -> None:
        if (finding := self.chosen) is None:
            return
        if not isinstance(finding.remedy, ByHand):
            self._write(lambda target: checking.mend(target, finding, in_words))
        elif finding.remedy.editor == "records":
            self._show_records(edit=True)
        else:
            self.accept()
            self.bench.command.emit("import_log")

    def _dismiss(self) -> None:
        if finding := self.chosen:
            dismissed, title = not finding.dismissed, title_of(finding.note)
            self._write(lambda target: checking.set_dismissed(target, finding, dismissed, title))

    def _undo(self) -> None:
        self._write(workspace.undo, undoing=True)

    def _write(self, work: Callable[[Workspace], Changed], *, undoing: bool = False) -> None:
        """Write a change. The buttons wait for the new list, so a double click cannot act twice."""

        def done(changed: Changed) -> None:
            self._own_steps = self._own_steps[:-1] if undoing else [*self._own_steps, changed]
            self.done_text.setText(f"{changed}.")
            self.done_text.show()
            self.undo.setVisible(bool(self._own_steps))
            self.undo.setEnabled(True)
            self._load()

        def failed(error: LinewardError) -> None:
            self.notice.say(error)
            self._load()

        self.notice.say()
        self.detail.setEnabled(False)
        self.undo.setEnabled(False)
        self.session.write(self, lambda target, _: work(target), done, failed)


def _set_text(target: QPushButton, text: str) -> None:
    """Set a button's text, which may hold users' names that are long or have an ampersand."""
    if len(text) > _LONGEST_BUTTON_LETTERS:
        text = f"{text[:_LONGEST_BUTTON_LETTERS]}…"
    target.setText(text.replace("&", "&&"))
