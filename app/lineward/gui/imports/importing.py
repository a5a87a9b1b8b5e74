"""The import wizard, with a live preview of what will go in."""

from dataclasses import dataclass, replace
from pathlib import Path
from typing import Any

from PySide6.QtCore import Qt
from PySide6.QtWidgets import QCheckBox, QSplitter, QWidget

from lineward.exchange.files.sheets import Sheet, open_files, open_pasted
from lineward.exchange.layout.table_layout import Layout
from lineward.exchange.layout.tables import Tables, find_tables
from lineward.exchange.options import ROUTES, ImportOptions, OtherTargetError, QuestionError
from lineward.exchange.rows.reader import Reading
from lineward.gui.dialogs.base import Dialog
from lineward.gui.imports.import_steps import ColumnsStep, MeaningsStep
from lineward.gui.imports.import_table_step import TableStep
from lineward.gui.session import Session
from lineward.gui.widgets import files
from lineward.gui.widgets.basics import (
    STRETCH,
    DropDown,
    Tabs,
    button,
    label,
    panel,
    progress_bar,
    row,
    scrolled,
)
from lineward.gui.widgets.document import DocumentView
from lineward.gui.widgets.map_view import MapView
from lineward.gui.widgets.table import TableView
from lineward.services.imports import importing
from lineward.support.document import Table
from lineward.support.errors import InputError, LinewardError, Progress
from lineward.support.maps import Map
from lineward.views.imports import importing as words


@dataclass
class _Attempt:
    """How far reading got with some options."""

    options: ImportOptions
    files: list[list[Sheet]]
    layout: Layout | None = None
    reading: Reading | None = None
    error: LinewardError | None = None
    remembered: bool = False
    several: bool = False
    drawn: Map | None = None


_NOT_REMEMBERED = ("sheet", "sheets", "encoding", "line_name", "line_from_source")


def _title(source: list[Path] | str) -> str:
    if isinstance(source, str):
        return "Import pasted rows"
    return f"Import {source[0].name}" if len(source) == 1 else f"Import {len(source)} files"


def _find_tables(attempt: _Attempt, may_guess: bool) -> Tables:
    """Find the tables, as another kind than was asked for if they plainly are one."""
    try:
        return find_tables(attempt.files, attempt.options)
    except OtherTargetError as error:
        if not may_guess:
            raise
        attempt.options = replace(attempt.options, target=error.target)
    return find_tables(attempt.files, attempt.options)


class ImportDialog(Dialog):
    """Every change of a choice reads the file again, in the background. Only Import stores."""

    def __init__(
        self, parent: QWidget, session: Session, source: list[Path] | str, target: str
    ) -> None:
        super().__init__(parent, _title(source), 1040, 700)
        self.session, self.source = session, source
        self.attempt = _Attempt(ImportOptions(target=target), [])
        self._question: QuestionError | None = None
        self.table_step, self.columns_step = TableStep(), ColumnsStep()
        self.meanings_step = MeaningsStep(session)
        self.check = DocumentView("Check", 6)
        self.steps = Tabs("Steps")
        steps = (self.table_step, self.columns_step, self.meanings_step)
        for title, step in zip(("1. Table", "2. Columns", "3. Meanings"), steps, strict=True):
            self.steps.addTab(scrolled(step), title)
            step.chosen.connect(self.choose)
        self.skip = QCheckBox("Import the rest without the bad rows")
        self.save_bad = button("Save the bad rows…", self._save_bad_rows)
        self.steps.addTab(
            panel(self.check, row(self.skip, self.save_bad, STRETCH, margin=4)), "4. Check"
        )
        self.question, self.answers = label(style="caution"), DropDown("Answer", width=40)
        self.asking = panel(self.question, row(self.answers, STRETCH))
        self.asking.hide()
        self.preview, self.status = TableView("Preview"), label(style="heading")
        self.bar = progress_bar()
        self.next_button, self.import_button = (
            button("&Next", self._next),
            button("&Import", self._import),
        )
        split = QSplitter(Qt.Orientation.Vertical, childrenCollapsible=False)
        split.addWidget(self.steps)
        self.routes = MapView(session.runner)
        self.routes.hide()
        split.addWidget(panel(row(self.status, self.bar), row(self.preview, self.routes)))
        split.setSizes([240, 360] if target == ROUTES else [360, 240])
        self.lay_out(self.asking, split, buttons=[self.import_button, self.next_button])
        self.layout().setStretch(1, 1)  # type: ignore[union-attr]
        self.answers.activated.connect(self._answer)
        self.skip.clicked.connect(self._update)
        self.steps.currentChanged.connect(self._dry_run)
        self.finished.connect(lambda: session.runner.cancel(self))
        self._read(self.attempt.options, may_guess=True)

    def choose(self, changes: dict[str, Any]) -> None:
        """Change some options. A key such as "columns.line" changes one entry of a mapping."""
        options = self.attempt.options
        if changes.keys() & {"sheet", "sheets", "header_row", "target"}:
            options = replace(options, columns={}, other_columns={}, where=())
        for key, value in changes.items():
            name, _, entry = key.partition(".")
            if name == "columns" and self.attempt.several:
                options = self._keeping_other_columns(options, entry)
            options = replace(
                options, **{name: getattr(options, name) | {entry: value} if entry else value}
            )
        self._read(options)

    def _keeping_other_columns(self, options: ImportOptions, field: str) -> ImportOptions:
        """Keep the columns that were chosen for other tables than the one shown."""
        shown = self.attempt.layout.header.names if self.attempt.layout else []
        chosen = options.other_columns | {options.columns.get(field, ""): field}
        kept = {n: f for n, f in chosen.items() if n and (f != field or n not in shown)}
        return replace(options, other_columns=kept)

    def _read(self, options: ImportOptions, *, may_guess: bool = False) -> None:
        first = self.attempt.layout is None
        source, workspace = self.source, self.session.workspace
        known = self.attempt.files if options.encoding == self.attempt.options.encoding else []
        self.attempt = replace(self.attempt, options=options, files=known, reading=None)

        def work(progress: Progress) -> _Attempt:
            attempt = _Attempt(options, known)
            try:
                attempt.files = known or (
                    [open_pasted(source)]
                    if isinstance(source, str)
                    else open_files(source, options.encoding, progress)
                )
                tables = _find_tables(attempt, may_guess)
                attempt.layout, attempt.several = tables.shown, tables.named
                earlier = importing.remembered_for(workspace, tables) if first else None
                if earlier and earlier.target == attempt.options.target:
                    own = {key: getattr(options, key) for key in _NOT_REMEMBERED}
                    attempt.options, attempt.remembered = replace(earlier, **own), True
                    tables = find_tables(attempt.files, attempt.options)
                    attempt.layout = tables.shown
                attempt.reading = importing.read_tables(
                    workspace, tables, attempt.options, progress
                )
                attempt.drawn = words.routes_map(attempt.reading)
            except LinewardError as error:
                attempt.error = error
            return attempt

        self._working("Reading…")
        self.session.runner.start(self, work, self._show, self._failed, purpose="read")

    def _working(self, text: str) -> None:
        self.status.setText(text)
        self.bar.show()
        self.import_button.setEnabled(False)

    def _show(self, attempt: _Attempt) -> None:
        self.attempt = attempt
        layout = attempt.reading.layout if attempt.reading else attempt.layout
        sheets = [sheet for file in attempt.files for sheet in file]
        self.table_step.show_state(attempt.options, sheets, layout)
        self.columns_step.show_state(attempt.options, layout)
        self.meanings_step.show_state(attempt.options, attempt.reading)
        self._question = attempt.error if isinstance(attempt.error, QuestionError) else None
        self.asking.setVisible(self._question is not None)
        if self._question:
            self.question.setText(self._question.question)
            self.answers.set_items([])
            self.answers.set_items([(None, "Choose…"), *self._question.choices])
            self.answers.setFocus()
        self.notice.say("" if self._question else attempt.error or "")
        self.routes.setVisible(attempt.drawn is not None)
        if attempt.drawn:
            self.routes.show_map(attempt.drawn)
        if attempt.reading:
            self.preview.show_table(words.preview(attempt.reading))
            self.check.show_blocks(words.check(attempt.reading, None))
        else:
            self.preview.show_table(words.raw_preview(layout) if layout else Table("", (), ()))
            self.check.say("Nothing can be imported until the question or problem is settled.")
        self._update()
        self._dry_run()

    def _update(self) -> None:
        reading = self.attempt.reading
        bad = bool(reading and reading.rejected)
        self.bar.hide()
        may_skip = bool(reading and importing.may_skip_rows(reading))
        self.skip.setVisible(bad and may_skip)
        self.save_bad.setVisible(bad)
        self.import_button.setEnabled(
            bool(reading and reading.rows) and (not bad or (may_skip and self.skip.isChecked()))
        )
        note = " The choices for the last such file are in use." if self.attempt.remembered else ""
        self.status.setText(words.status(reading) + note if reading else "The file as it stands")

    def _answer(self) -> None:
        if self._question and self.answers.value is not None:
            self.choose({self._question.option: self.answers.value})

    def _next(self) -> None:
        self.steps.setCurrentIndex(self.steps.currentIndex() + 1)

    def _dry_run(self) -> None:
        last = self.steps.currentIndex() == self.steps.count() - 1
        if last and self.next_button.hasFocus():
            self.steps.setFocus()
        self.next_button.setEnabled(not last and self._question is None)
        (self.import_button if last else self.next_button).setDefault(True)
        if last and (reading := self.attempt.reading):
            workspace = self.session.workspace
            self.session.runner.start(
                self,
                lambda progress: importing.store(
                    workspace, reading, dry_run=True, progress=progress
                ),
                lambda done: self.check.show_blocks(words.check(reading, done)),
                self.notice.say,
                purpose="read",
            )

    def _save_bad_rows(self) -> None:
        if (reading := self.attempt.reading) and (
            path := files.to_save(self, "Save the bad rows", "bad rows", files.TABLES)
        ):
            logs = [] if isinstance(self.source, str) else self.source
            if path.exists() and any(log.exists() and path.samefile(log) for log in logs):
                self.notice.say(InputError("That is the log itself. Choose another file."))
                return
            self.session.runner.start(
                self,
                lambda _: importing.save_rejected(path, reading),
                lambda _: self.status.setText(f"Saved {path}"),
                self.notice.say,
            )

    def _import(self) -> None:
        if (found := self.attempt.reading) is None:
            return
        reading = replace(
            found, options=replace(found.options, skip_bad_rows=self.skip.isChecked())
        )
        self.session.runner.drop(self, "read")
        self._working("Importing…")
        self.steps.setEnabled(False)

        def done(result: importing.Imported) -> None:
            self.session.said.emit(words.outcome_sentence(result, reading.options.target))
            self.accept()

        self.session.write(
            self,
            lambda workspace, progress: importing.store(
                workspace, reading, check=False, progress=progress
            ),
            done,
            self._failed,
        )

    def _failed(self, error: LinewardError) -> None:
        self.steps.setEnabled(True)
        self.notice.say(error)
        self._update()
