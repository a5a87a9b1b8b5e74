"""The Studies page: what-if calculators that need no log."""

from collections import defaultdict
from collections.abc import Callable, Sequence
from dataclasses import replace
from functools import partial

from PySide6.QtWidgets import QMenu, QPushButton, QStackedWidget, QWidget

from lineward.domain.roles import PLANNER
from lineward.gui.dialogs.base import FormDialog, component_field
from lineward.gui.pages.base import Printable
from lineward.gui.session import Session
from lineward.gui.studies.study_inputs import StudyInputs
from lineward.gui.studies.study_page import STUDY_FILES, StudyPage
from lineward.gui.widgets import files
from lineward.gui.widgets.basics import STRETCH, DropDown, Notice, button, column, row, side_panel
from lineward.gui.widgets.cards import PageHeader
from lineward.services.workspace import Workspace
from lineward.studies import catalogue
from lineward.studies.calculators import adaptive
from lineward.studies.catalogue import KINDS, StudyResult
from lineward.studies.input_lists import figures_by_path, overridden
from lineward.studies.kinds import Filled, Values
from lineward.support.document import Badge, Block, Table, Text
from lineward.support.errors import InputError, LinewardError, Progress
from lineward.support.fields import Field
from lineward.support.text.formats import count


class StudiesPage(StudyPage):
    """Each calculator opens with a worked example, and keeps its inputs while another is used."""

    topic = "planner#studies"

    def __init__(self, session: Session) -> None:
        super().__init__(session)
        self.question = DropDown(
            "Question", [(key, kind.question) for key, kind in KINDS.items()], 36
        )
        self.examples = QPushButton("Examples")
        self.examples.setProperty("role", "menu")
        self.examples.setMenu(QMenu(self.examples))
        self.fill_button = button("Fill from the line", self._fill)
        self.follow_button = button("Add its jobs to the line…", self._follow)
        self.notice = Notice("caution")
        self._stack = QStackedWidget()
        self._editors: dict[str, tuple[StudyInputs, QWidget]] = {}
        self._filled: dict[str, Filled] = {}
        self._own: dict[str, set[str]] = defaultdict(set)
        """By kind, the paths of the inputs that the planner typed, opened or confirmed."""
        self.confirm_button = button("Use these values", self._confirm, "main")
        self.top = row(
            self.question,
            self.examples,
            self.fill_button,
            self.confirm_button,
            self.follow_button,
            STRETCH,
        )
        body = row(self._stack, self.view)
        body.setStretch(1, 1)
        header = PageHeader(
            "Studies",
            button("Open…", self._open),
            button("Save…", self.save_study),
            button("Print…", lambda: self.command.emit("print_page")),
        )
        header.about.setText("What-if calculators that need no log")
        column(header, self.top, self.notice, body, on=self).setStretch(3, 1)
        self.question.activated.connect(self.outdate)
        self._switch()

    def _switch(self) -> None:
        kind = KINDS[self.question.value]
        if kind.key not in self._editors:
            inputs = StudyInputs(kind)
            inputs.set_values(catalogue.example(next(iter(kind.examples.values()))))
            inputs.edited.connect(self.soon.start)
            inputs.edited.connect(partial(self.typed_in.add, kind.key))
            inputs.typed_in.connect(partial(self._typed, kind.key))
            self._editors[kind.key] = inputs, side_panel(inputs)
            self._stack.addWidget(self._editors[kind.key][1])
        self.inputs, side = self._editors[kind.key]
        if self._stack.currentWidget() is not side:
            self.view.say("Working…")
        self._stack.setCurrentWidget(side)
        self._stack.setFixedWidth(side.width())
        menu = self.examples.menu()
        if [action.text() for action in menu.actions()] != list(kind.examples):
            menu.clear()
            for title, name in kind.examples.items():
                menu.addAction(title, partial(self._show_example, name))

    def _show_example(self, name: str) -> None:
        self.show_study(catalogue.example(name), is_example=True)

    def _typed(self, kind_key: str, path: str) -> None:
        self._own[kind_key].add(path)

    def _unconfirmed(self) -> dict[str, str]:
        """Return the labels, by path, of inputs that nobody gave, once a line fills the study."""
        kind = self.inputs.kind
        if (filled := self._filled.get(kind.key)) is None:
            return {}
        try:
            present = figures_by_path(kind, self.inputs.values())
        except InputError:
            return {}  # Solving will say what cannot be read, and give no answer.
        from_log = figures_by_path(kind, filled.values).keys() - filled.doubts.keys()
        given = self._own[kind.key] | from_log
        return {path: label for path, label in present.items() if path not in given}

    def _examples_left(self) -> set[str]:
        """Return what a button may confirm. An upper limit from the log must be typed over."""
        filled = self.filled()
        return self._unconfirmed().keys() - (filled.doubts.keys() if filled else set())

    def _confirm(self) -> None:
        self._own[self.inputs.kind.key].update(self._examples_left())
        self.view.setFocus()
        self.outdate()

    def _ask_to_confirm(self, unconfirmed: dict[str, str]) -> None:
        """Ask for confirmation, in place of an answer that would rest on another line's figures."""
        self.session.runner.drop(self, "result")
        self.result = self.document = None
        self.inputs.set_currency(self.currency())
        self.inputs.show_error(None)
        filled = self._filled[self.inputs.kind.key]
        from_log = figures_by_path(self.inputs.kind, filled.values)
        own = self._own[self.inputs.kind.key]
        doubtful = {path: label for path, label in unconfirmed.items() if path in filled.doubts}
        examples = [label for path, label in unconfirmed.items() if path not in doubtful]
        rows = [(label, Badge("the example", "doubt")) for label in examples]
        rows += [(label, Badge("an upper limit", "doubt")) for label in doubtful.values()]
        rows += [
            (label, Badge("the line", "good"))
            for path, label in from_log.items()
            if path not in own and path not in doubtful
        ]
        lead = f"Confirm {count(len(unconfirmed), 'input')} to see the answer."
        cautions = [filled.doubts[path] for path in doubtful]
        step = "Type your own on the left."
        if examples:
            step += " To keep the example's, press “Use these values”."
            listed = "; ".join(examples)
            cautions.insert(0, f"Still the example's, since the log does not give them: {listed}.")
        blocks: list[Block] = [
            Text(lead, "answer", "unconfirmed"),
            *(Text(caution, "caution") for caution in cautions),
            Text(step),
            Table("", ("Input", "Source"), rows, name="examples"),
            Text(" ".join(filled.notes), "note", "sources"),
        ]
        self.present(self.view, blocks)

    def printable(self) -> Printable:
        if labels := list(self._unconfirmed().values()):
            raise LinewardError(f"Confirm these inputs before printing: {'; '.join(labels)}.")
        return super().printable()

    def refresh(self) -> None:
        self._switch()
        self.notice.say()
        self.fill_button.setVisible(self.inputs.kind.from_line is not None)
        self.fill_button.setEnabled(self.session.line is not None)
        self.fill_button.setToolTip("" if self.session.line else "Choose a line on the left first")
        self.follow_button.setVisible(
            self.inputs.kind is adaptive.KIND and self.session.may(PLANNER)
        )
        unconfirmed = self._unconfirmed()
        self.follow_button.setEnabled(self.session.line is not None and not unconfirmed)
        self.confirm_button.setVisible(bool(self._examples_left()))
        self.inputs.mark(unconfirmed)
        if unconfirmed:
            self._ask_to_confirm(unconfirmed)
        else:
            self.solve()

    def detail(self, result: StudyResult) -> Callable[[Progress], Sequence[Block]]:
        workspace, line_id, on_line = (
            self.session.workspace,
            self.session.line_id,
            result.kind.on_line,
        )
        if on_line is None or line_id is None:
            return result.answer.detail
        return lambda progress: [
            *result.answer.detail(progress),
            *on_line(workspace, line_id, result.inputs),
        ]

    def _follow(self) -> None:
        if (line := self.session.line) is None or self.result is None:
            return
        inputs = self.result.inputs
        fields = (
            component_field(self.session),
            Field("installed", "New on", kind="date", required=True),
        )

        def save(workspace: Workspace, values: Values, progress: Progress) -> object:
            return adaptive.follow(
                workspace, line.id, values["component"], inputs | {"installed": values["installed"]}
            )

        intro = (
            f"The jobs join the work due on {line.name}, and are worked out again each time that "
            "one is completed."
        )
        FormDialog(
            self,
            self.session,
            "Follow this schedule",
            fields,
            inputs,
            save,
            intro=intro,
            verb="Add jobs",
        ).open()

    def show_study(self, values: Values, *, is_example: bool = False) -> None:
        self.question.value = values["study"]
        self._switch()
        self._filled.pop(values["study"], None)
        own = set() if is_example else set(figures_by_path(self.inputs.kind, values))
        self._own[values["study"]] = own
        self.typed_in.discard(values["study"])
        self.inputs.set_values(values)
        self.outdate()

    def _open(self) -> None:
        if path := files.to_open(self, "Open a study", STUDY_FILES):
            try:
                self.show_study(catalogue.open_study(path))
            except LinewardError as error:
                self.notice.say(f"{path.name}: {error}")

    def _fill(self) -> None:
        kind, workspace, line = self.inputs.kind, self.session.workspace, self.session.line
        current = self.inputs.forms[0].typed()

        def fill(filled: Filled) -> None:
            self._filled[kind.key] = replace(
                filled, notes=[f"Filled from {line and line.name}.", *filled.notes]
            )
            self._own[kind.key] -= figures_by_path(kind, filled.values).keys()
            self._editors[kind.key][0].set_values(filled.values)
            self.outdate()

        if line and (from_line := kind.from_line):
            self.session.runner.start(
                self,
                lambda _: from_line(workspace, line.id, current),
                fill,
                self.notice.say,
                purpose="fill",
            )

    def unsaved(self) -> list[str]:
        return [f"the study “{KINDS[key].question}”" for key in sorted(self.typed_in)]

    def filled(self) -> Filled | None:
        return self._filled.get(self.inputs.kind.key)

    def notes(self, result: StudyResult) -> list[str]:
        if (filled := self._filled.get(result.kind.key)) is None:
            return []
        changed = overridden(result.kind, filled.values, result.inputs)
        since = [f"Changed since: {', '.join(changed)}."] if changed else []
        return [*filled.notes, *since, "Other inputs are the planner's own."]
