"""The Overview: lines out now, work due, doubts about the log, and the last year's failures."""

from collections.abc import Sequence
from dataclasses import replace
from datetime import timedelta
from functools import partial

from PySide6.QtCore import QTimer
from PySide6.QtWidgets import QSizePolicy, QWidget

from lineward.domain.interruptions import Interruption
from lineward.domain.plans import RENEWAL, OpenJob
from lineward.domain.roles import DISPATCHER, PLANNER
from lineward.gui.dialogs.entry import EntryDialog
from lineward.gui.dialogs.supply_back import SupplyBackDialog
from lineward.gui.pages.base import Page, Printable
from lineward.gui.session import Session
from lineward.gui.tasks import QUICK, ignore
from lineward.gui.widgets.basics import STRETCH, Choice, Notice, button, column, label, panel, row
from lineward.gui.widgets.document import DocumentView
from lineward.gui.widgets.findings_card import FindingsCard
from lineward.gui.widgets.table import TableView
from lineward.services import checking, jobs, log
from lineward.support.document import Block, Document, Table, Text
from lineward.support.errors import Progress
from lineward.support.text import formats
from lineward.views.log import out_now
from lineward.views.overview import RANKING, overview

_DUE_DAYS = 31


class OverviewPage(Page):
    topic = "dispatcher#overview"
    follows_line = False

    def __init__(self, session: Session) -> None:
        super().__init__(session)
        self.out, self.due = TableView("Lines out now", 5), TableView("Work due", 5)
        self.out_title, self.due_title = label(style="heading"), label(style="heading")
        self.ranking = Choice(RANKING.label, RANKING.choices)
        self.view = DocumentView("The last year")
        self.notice = Notice()
        self.findings = FindingsCard(lambda: self.command.emit("check_log"))
        self.buttons = {
            "log": button("Log interruption", lambda: self.command.emit("log")),
            "back": button("Supply is back", self._supply_back),
            "complete": button("Complete job…", self._complete),
            "drop": button("Drop job", self._drop),
        }
        for title in (self.out_title, self.due_title):
            title.setSizePolicy(QSizePolicy.Policy.Expanding, QSizePolicy.Policy.Preferred)
        for name, made in self.buttons.items():
            made.setParent(self)
            made.setVisible(session.may(PLANNER if name == "drop" else DISPATCHER))
        self.welcome = self._welcome()
        out = column(
            row(self.out_title, self.buttons["log"], self.buttons["back"]), self.out, STRETCH
        )
        due = column(
            row(self.due_title, self.buttons["complete"], self.buttons["drop"]), self.due, STRETCH
        )
        top = row(out, due, margin=8)
        top.setStretch(0, 1)
        top.setStretch(1, 1)
        top.setSpacing(14)
        ranking = row(STRETCH, RANKING.label, self.ranking)
        ranking.setContentsMargins(0, 0, 8, 0)
        self.body = QWidget()
        column(top, self.notice, self.findings, ranking, self.view, on=self.body).setStretch(4, 1)
        column(self.welcome, self.body, on=self)
        self.welcome.hide()
        self.ranking.activated.connect(self.outdate)
        self.view.opened.connect(self._show_line)
        if session.may(DISPATCHER):
            self.out.opened.connect(self._supply_back)
            self.due.opened.connect(self._complete)
        self.clock = QTimer(self, interval=20_000)
        self.clock.timeout.connect(self._load_now)
        self.clock.start()

    def _welcome(self) -> QWidget:
        offers = (
            ("Add a line…", "add_line", DISPATCHER),
            ("Import a log…", "import_log", PLANNER),
            ("Look at the demo", "demo", ""),
        )
        buttons = [
            button(text, partial(self.command.emit, name))
            for text, name, role in offers
            if not role or self.session.may(role)
        ]
        text = (
            "Add your lines one by one, or import an outage log from Excel or CSV: drop the file "
            "on this window."
        )
        return panel(
            label("This database has no lines yet.", "answer"),
            label(text),
            row(*buttons, STRETCH),
            STRETCH,
            margin=30,
        )

    def refresh(self) -> None:
        empty = not self.session.lines
        self.welcome.setVisible(empty)
        self.body.setVisible(not empty)
        if not empty:
            workspace, ranking = self.session.workspace, self.ranking.value
            self._load_now()
            self.compute(self.view, lambda _: overview(workspace, ranking))

    def present(self, view: DocumentView, blocks: Sequence[Block]) -> None:
        """The log is checked only once the page is filled, so that it never waits for that."""
        super().present(view, blocks)
        workspace = self.session.workspace
        self.session.runner.start(
            self,
            lambda _: checking.findings(workspace),
            self.findings.show_findings,
            ignore,
            purpose="check",
        )

    def _load_now(self) -> None:
        workspace, now = self.session.workspace, self.session.now()
        if self.isVisible():
            self.session.runner.start(
                self,
                lambda _: (log.still_out(workspace, now), jobs.open_jobs(workspace)),
                self._show_now,
                ignore,
                QUICK,
                "now",
            )

    def _show_now(self, found: tuple[list[Interruption], list[OpenJob]]) -> None:
        (out, waiting), now = found, self.session.now()
        table = out_now(out, now, self.session.register.settings.time_zone)
        self.out.show_table(
            replace(table, columns=table.columns[:4], rows=[cells[:4] for cells in table.rows])
        )
        lines = formats.count(len({record.line_id for record in out}), "line")
        self.out_title.setText(f"{lines} out now" if out else "No line is out")
        today, soon = now.date(), now.date() + timedelta(days=_DUE_DAYS)
        states = [
            "overdue" if one.job.due < today else "due" if one.job.due <= soon else "later"
            for one in waiting
        ]
        rows = [
            (
                one.job.due,
                state,
                one.line,
                f"{one.job.title}: {one.component}".removesuffix(": "),
            )
            for one, state in zip(waiting, states, strict=True)
        ]
        self.due.show_table(Table("Work due", ("Date", "State", "Line", "Work"), rows, waiting))
        counts = [
            f"{states.count(state)} {state}" for state in ("overdue", "due") if state in states
        ]
        self.due_title.setText(f"Work: {', '.join(counts)}" if counts else "No work is due")
        for view, names in ((self.out, ["back"]), (self.due, ["complete", "drop"])):
            view.setVisible(bool(view.table.rows))
            for name in names:
                self.buttons[name].setEnabled(bool(view.table.rows))

    def _show_line(self, line_id: int) -> None:
        self.session.select(line_id)
        self.command.emit("page_reliability")

    def _supply_back(self) -> None:
        chosen = self.out.selected_keys()
        SupplyBackDialog(self, self.session, chosen[0].id if chosen else 0).open()

    def _job(self) -> OpenJob | None:
        chosen = self.due.selected_keys()
        self.notice.say("" if chosen else "Select a job first.")
        return chosen[0] if chosen else None

    def _complete(self) -> None:
        if one := self._job():
            record = Interruption(
                line_id=one.job.line_id,
                start=self.session.now(),
                planned=True,
                renewal=one.job.work == RENEWAL,
                component=one.component,
                cost=one.job.cost,
                notes=one.job.title,
                action=one.job.action,
                share=one.job.share,
            )
            dialog = EntryDialog(self.window(), self.session, record, one.job)
            dialog.show()
            dialog.form.editors["duration"].setFocus()

    def _drop(self) -> None:
        if one := self._job():
            self.session.write(self, lambda workspace, _: jobs.drop_job(workspace, one.job))

    def printable(self) -> Printable:
        year = super().printable()
        now: list[Block] = [
            view.table if view.table.rows else Text(f"{title.text()}.")
            for view, title in ((self.out, self.out_title), (self.due, self.due_title))
        ]
        now += [Text(finding.message, "caution") for finding in self.findings.shown]

        def whole(progress: Progress) -> Document:
            document = year(progress)
            return replace(document, blocks=[*now, *document.blocks])

        return whole
