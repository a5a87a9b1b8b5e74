"""The Overview: lines out now, work due, the worst lines of a period, and doubts about the log."""

from collections.abc import Sequence
from dataclasses import replace
from functools import partial

from PySide6.QtCore import Qt
from PySide6.QtGui import QShowEvent
from PySide6.QtWidgets import QWidget

from lineward.domain.interruptions import Interruption
from lineward.domain.roles import DISPATCHER, PLANNER
from lineward.domain.work import WorkJob
from lineward.gui.dialogs.entry import EntryDialog
from lineward.gui.dialogs.supply_back import SupplyBackDialog
from lineward.gui.pages.base import Page, Printable
from lineward.gui.pages.first_start import NextSteps, Welcome
from lineward.gui.session import Session
from lineward.gui.tasks import ignore
from lineward.gui.widgets import links
from lineward.gui.widgets.basics import GAP, STRETCH, Choice, Notice, button, column, label
from lineward.gui.widgets.cards import FigureRow, Header, Legend, Reflow, titled_card
from lineward.gui.widgets.chart import ChartColumn
from lineward.gui.widgets.document import DocumentView, HeadView
from lineward.gui.widgets.findings_card import FindingsCard
from lineward.gui.widgets.period import PeriodChoice
from lineward.gui.widgets.table import TableView
from lineward.services import checking
from lineward.support.document import (
    Block,
    Chart,
    Document,
    Figures,
    Table,
    Text,
    legend_of,
    words_in,
)
from lineward.support.errors import Progress
from lineward.support.text import terms
from lineward.views.overview import RANKING, overview

_NOT_A_JOB = "That is a planned interruption. Enter edits it; delete it on the Interruptions page."
_WIDE = 950
_ALL_ROWS, _LEAST_WORK_ROWS = 5_000, 3


class OverviewPage(Page):
    topic = "dispatcher#overview"
    follows_line = False

    def __init__(self, session: Session) -> None:
        super().__init__(session)
        self.period, self.ranking = (
            PeriodChoice(session),
            Choice(RANKING.label, RANKING.choices, 14),
        )
        self.view, self.figures = HeadView("The period in brief"), FigureRow()
        self.out, self.due = TableView("Lines out now", _ALL_ROWS), TableView("Work due")
        self.worst, self.legend, self.charts = TableView("Worst lines"), Legend(), ChartColumn()
        self.none_out, self.none_due = (
            label("No line is out.", "note"),
            label("No work is due.", "note"),
        )
        self.none_failed = label(
            "The lines that fail most will be listed here, with causes.", "note"
        )
        self.none_failed.setAlignment(Qt.AlignmentFlag.AlignCenter)
        self.notice, self.spelt = Notice(), label(style="note")
        self.findings = FindingsCard(partial(self.command.emit, "check_log"))
        self.welcome = Welcome(session, self.command.emit)
        self.next_steps, self.body = NextSteps(session, self.command.emit), QWidget()
        self._of_period: Sequence[Block] = ()
        self.buttons = {
            "log": button("Log interruption", partial(self.command.emit, "log"), "main"),
            "back": button("Supply is back", self._supply_back, "link"),
            "edit": button("Edit…", self._edit, "link"),
            "raise": button("Raise a job…", partial(self.command.emit, "raise_job"), "link"),
            "complete": button("Complete job…", partial(self._with_job, "complete_job"), "link"),
            "drop": button("Drop job", partial(self._with_job, "drop_job"), "link"),
        }
        for name, key in (("log", "Ctrl+L"), ("back", "Ctrl+K")):
            self.buttons[name].setAccessibleName(self.buttons[name].text())
            self.buttons[name].setText(f"{self.buttons[name].text()}  ({key})")
        self._lay_out()
        for choice in (self.period, self.ranking):
            choice.activated.connect(self.outdate)
        self.worst.opened.connect(self._show_line)
        if session.may(DISPATCHER):
            self.out.opened.connect(self._supply_back)
            self.due.opened.connect(self._open_work)
        session.attended.connect(self._show_now)

    def _lay_out(self) -> None:
        buttons = self.buttons
        handover = button("Handover…", partial(self.command.emit, "handover"))
        self.header = Header("Overview", self.period, handover, buttons["log"])
        out_links = (buttons[name] for name in ("edit", "raise", "back"))
        out = titled_card("Out now", [self.out, self.none_out, STRETCH], *out_links)
        every = button("All work", partial(self.command.emit, "page_work"), "link")
        due_links = buttons["complete"], buttons["drop"], every
        due = titled_card("Next work", [self.due, self.none_due], *due_links)
        self.due.follow_room(_LEAST_WORK_ROWS)
        self.worst.follow_room(5)
        self.worst_card = titled_card(
            "Worst lines", [self.worst, self.none_failed, self.legend], "by ", self.ranking
        )
        lower = Reflow(_WIDE, (self.worst_card, 3), (column(self.charts, self.findings), 2))
        parts = (
            self.header,
            self.next_steps,
            self.view,
            self.figures,
            Reflow(_WIDE, (out, 1), (due, 1)),
        )
        whole = column(*parts, self.notice, lower, self.spelt, on=self.body)
        whole.setSpacing(GAP - 2)
        whole.setStretchFactor(parts[-1], 1)
        whole.setStretchFactor(lower, 3)
        column(self.welcome, self.body, on=self)
        self.welcome.hide()
        self.body.hide()
        for name, made in buttons.items():
            made.setVisible(self.session.may(PLANNER if name == "drop" else DISPATCHER))
        for text in (self.none_out, self.none_due):
            text.setIndent(8)

    def refresh(self) -> None:
        empty = not self.session.lines
        self.welcome.setVisible(empty)
        self.body.setVisible(not empty)
        if empty:
            self.next_steps.set_wanted(self.session.may(PLANNER))
            return
        workspace, ranking, key = self.session.workspace, self.ranking.value, self.period.key
        self.header.about.setText("All lines")
        self._show_now()
        self.compute(self.view, lambda _: overview(workspace, ranking, period=key))
        self.period.refresh()

    def present(self, view: DocumentView, blocks: Sequence[Block]) -> None:
        """The log is checked only once the page is filled, so that it never waits for that."""
        texts = [block for block in blocks if isinstance(block, Text)]
        super().present(view, [text for text in texts if text.style != "note"])
        self._of_period = blocks
        self.figures.show_figures(self._all_figures())
        table = next((b for b in blocks if isinstance(b, Table)), Table("Worst lines", (), ()))
        self.worst.setAccessibleName(table.title)
        self.worst.show_table(table)
        self.worst.setVisible(bool(table.rows))
        self.none_failed.setVisible(not table.rows)
        self.legend.show_colours(legend_of(table))
        self.charts.show_charts([block for block in blocks if isinstance(block, Chart)])
        notes = [text.text for text in texts if text.style == "note"]
        self.spelt.setText(" ".join([*notes, terms.spelt_out(words_in(blocks))]))
        workspace = self.session.workspace
        self.session.runner.start(
            self,
            lambda _: checking.findings(workspace),
            self.findings.show_findings,
            ignore,
            purpose="check",
        )

    def _all_figures(self) -> Figures:
        figures = [one for b in self._of_period if isinstance(b, Figures) for one in b.figures]
        if present := self.session.present:
            figures = [present.out_figure, *figures, present.work_figure]
        return Figures(figures)

    def _show_now(self) -> None:
        if (present := self.session.present) is None or not self.isVisible():
            return
        self.figures.show_figures(self._all_figures())
        for view, table, none, names in (
            (self.out, present.out, self.none_out, ("back", "edit", "raise")),
            (self.due, present.work, self.none_due, ("complete", "drop")),
        ):
            view.show_table(table)
            view.setVisible(bool(table.rows))
            none.setVisible(not table.rows)
            for name in names:
                self.buttons[name].setEnabled(bool(table.rows))

    def showEvent(self, event: QShowEvent) -> None:
        super().showEvent(event)
        self._show_now()

    def _show_line(self, line_id: int) -> None:
        links.follow(self, links.ToLine(self.session.register.lines[line_id].name))

    def _supply_back(self) -> None:
        ids = [record.id for record in self.out.selected_keys()]
        SupplyBackDialog(self, self.session, ids).open()

    def _edit(self) -> None:
        """The line that is out and selected, or else the newest."""
        for record in (self.out.selected_keys() or self.out.table.keys)[-1:]:
            EntryDialog(self, self.session, record).show()

    def _open_work(self, work: WorkJob | Interruption) -> None:
        if isinstance(work, Interruption):
            EntryDialog(self, self.session, work).show()
        else:
            self._with_job("complete_job")

    def selected_jobs(self) -> list[WorkJob]:
        return [one for one in self.due.selected_keys()[:1] if isinstance(one, WorkJob)]

    def selected_record_id(self) -> int | None:
        """The line that is out and selected, or else the newest that is out."""
        records = self.out.selected_keys() or self.out.table.keys[::-1]
        return next((record.id for record in records), None)

    def _with_job(self, command: str) -> None:
        why_not = _NOT_A_JOB if self.due.selected_keys() else "Select a job first."
        self.notice.say("" if self.selected_jobs() else why_not)
        if self.selected_jobs():
            self.command.emit(command)

    def printable(self) -> Printable:
        period, figures = super().printable(), self._all_figures()
        now: list[Block] = [view.table for view in (self.out, self.due) if view.table.rows]
        doubts = [Text(finding.message, "caution") for finding in self.findings.shown]

        def whole(progress: Progress) -> Document:
            document = period(progress)
            answer, _, *rest = document.blocks
            return replace(document, blocks=[answer, figures, *doubts, *now, *rest])

        return whole
