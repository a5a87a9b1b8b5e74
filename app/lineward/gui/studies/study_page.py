"""What the Studies page and a line's planning share: inputs, and the answer beside them."""

from collections.abc import Callable, Sequence
from itertools import takewhile
from typing import Any

from lineward.gui.pages.base import Page
from lineward.gui.session import Session
from lineward.gui.studies.study_inputs import StudyInputs
from lineward.gui.widgets import files
from lineward.gui.widgets.document import DocumentView
from lineward.studies import catalogue
from lineward.studies.catalogue import StudyResult
from lineward.studies.kinds import Filled, Values
from lineward.support.document import Block, Chart, Facts, Fold, Table, Text
from lineward.support.errors import InputError, LinewardError, Progress

STUDY_FILES = "Study (*.toml)"


def _with_detail(answer: Sequence[Block], detail: Sequence[Block]) -> list[Block]:
    """Put the charts that came late, and their notes, before the answer's tables."""
    head = list(takewhile(lambda block: not isinstance(block, Table | Facts | Fold), answer))
    charts = list(takewhile(lambda block: isinstance(block, Chart | Text), detail))
    return [*head, *charts, *answer[len(head) :], *detail[len(charts) :]]


class StudyPage(Page):
    """A subclass sets `inputs`, and says in `notes` where they came from."""

    inputs: StudyInputs

    def __init__(self, session: Session) -> None:
        super().__init__(session)
        self.result: StudyResult | None = None
        self.typed_in: set[str] = set()
        """The kinds of study whose inputs are in no file."""
        self.view = DocumentView("Answer")
        self.view.picked.connect(self._picked)

    def notes(self, result: StudyResult) -> list[str]:
        raise NotImplementedError

    def filled(self) -> Filled | None:
        """Return what the log gave for the present inputs, if they came from it."""
        raise NotImplementedError

    def currency(self) -> str:
        return self.session.currency

    def report_title(self) -> str:
        return ""

    def warnings(self, result: StudyResult) -> list[Block]:
        return []

    def detail(self, result: StudyResult) -> Callable[[Progress], Sequence[Block]]:
        return result.answer.detail

    def _picked(self, values: Values) -> None:
        self.adopt(values)
        self.session.said.emit("That point is now the plan. Its limit is set on the left.")

    def adopt(self, values: Values) -> None:
        self.inputs.set_values(values)
        self.solve()

    def solve(self) -> None:
        """Run the study. The answer comes first, and its curves follow."""
        self.result, currency = None, self.currency()
        self.inputs.set_currency(currency)
        self.inputs.show_error(None)
        try:
            raw = self.inputs.values()
        except InputError as error:
            self.failed(error)
            return
        filled = self.filled()
        for index, row in enumerate(raw.get("components", ())):
            if moved := filled and filled.follow(row):
                row |= moved
                self.inputs.sections["components"].update_row(index, moved)
        self.begin(self.view)
        self.session.runner.start(
            self,
            lambda progress: self.run(raw, currency, progress),
            self._answered,
            self.failed,
            purpose="result",
        )

    def run(self, raw: Values, currency: str, progress: Progress) -> StudyResult:
        """Compute the result, off the GUI thread."""
        return catalogue.run_study(raw, currency, progress, self.filled())

    def _answered(self, result: StudyResult) -> None:
        self.result = result
        # Keeping the older folds until the new ones come keeps the page from jumping.
        if not any(isinstance(block, Fold) for block in self.view.blocks):
            self._show(result, ())
        self.session.runner.start(
            self,
            self.detail(result),
            lambda detail: self._show(result, detail),
            self.failed,
            purpose="result",
        )

    def _show(self, result: StudyResult, detail: Sequence[Block]) -> None:
        notes = self.notes(result)
        blocks = _with_detail(result.answer.blocks, detail)
        blocks[2:2] = self.warnings(result)
        self.document = result.document(blocks, notes, self.report_title())
        sources = [Text(" ".join(notes), "note", "sources")] if notes else []
        self.present(self.view, [*blocks, *sources])

    def failed(self, error: LinewardError) -> None:
        self.inputs.show_error(error)
        self.refuse(self.view, error)

    def save_study(self) -> None:
        try:
            raw: Any = self.inputs.values()
            if path := files.to_save(
                self, "Save the study", self.report_title() or raw["study"], STUDY_FILES
            ):
                catalogue.save_study(path, raw)
                self.typed_in.discard(raw["study"])
                self.session.said.emit(f"Saved {path}")
        except InputError as error:
            self.failed(error)
        except LinewardError as error:
            self.session.refuse(error)
