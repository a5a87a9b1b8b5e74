"""The Overview: lines out now, work due, doubts about the log, and the last year's failures."""

from collections.abc import Sequence
from dataclasses import replace
from datetime import date, timedelta
from functools import partial

from PySide6.QtCore import QTimer
from PySide6.QtWidgets import QSizePolicy, QWidget

from lineward.analysis.fleet.periods import chosen_period, periods
from lineward.analysis.fleet.snapshot import Fleet
from lineward.domain.interruptions import Interruption
from lineward.domain.roles import DISPATCHER, PLANNER
from lineward.domain.work import BEGUN, DUE, LATE, Work, WorkJob
from lineward.gui.dialogs.supply_back import SupplyBackDialog
from lineward.gui.pages.base import Page, Printable
from lineward.gui.session import Session
from lineward.gui.tasks import QUICK, ignore
from lineward.gui.widgets.basics import STRETCH, Choice, Notice, button, column, label, panel, row
from lineward.gui.widgets.document import DocumentView
from lineward.gui.widgets.findings_card import FindingsCard
from lineward.gui.widgets.table import TableView
from lineward.services import checking, log
from lineward.services.fleet import load_fleet
from lineward.services.work import load_work
from lineward.support.document import Block, Document, Table, Text
from lineward.support.errors import Progress
from lineward.support.text import formats
from lineward.views.dispatch import out_now
from lineward.views.overview import RANKING, overview

_DUE_DAYS = 31


def _state(one: WorkJob, today: date) -> str:
    state = one.state(today)
    return "later" if state == DUE and (one.first_day - today).days > _DUE_DAYS else state


class OverviewPage(Page):
    topic = "dispatcher#overview"
    follows_line = False

    def __init__(self, session: Session) -> None:
        super().__init__(session)
        self.out, self.due = TableView("Lines out now", 5_000), TableView("Work due", 5)
        self.out_title, self.due_title = label(style="heading"), label(style="heading")
        self.ranking = Choice(RANKING.label, RANKING.choices)
        self.period = Choice("Period", width=22)
        self._period = ""
        self.view = DocumentView("The last year")
        self.notice = Notice()
        self.findings = FindingsCard(lambda: self.command.emit("check_log"))
        self.buttons = {
            "log": button("Log interruption", lambda: self.command.emit("log")),
            "back": button("Supply is back", self._supply_back),
            "raise": button("Raise a job…", lambda: self.command.emit("raise_job")),
            "complete": button("Complete job…", partial(self._with_job, "complete_job")),
            "drop": button("Drop job", partial(self._with_job, "drop_job")),
        }
        for title in (self.out_title, self.due_title):
            title.setSizePolicy(QSizePolicy.Policy.Expanding, QSizePolicy.Policy.Preferred)
        for name, made in self.buttons.items():
            made.setParent(self)
            made.setVisible(session.may(PLANNER if name == "drop" else DISPATCHER))
        self.welcome = self._welcome()
        out = column(
            row(self.out_title, *(self.buttons[name] for name in ("log", "back", "raise"))),
            self.out,
            STRETCH,
        )
        due = column(
            row(self.due_title, self.buttons["complete"], self.buttons["drop"]), self.due, STRETCH
        )
        top = row(out, due, margin=8)
        top.setStretch(0, 1)
        top.setStretch(1, 1)
        top.setSpacing(14)
        ranking = row(STRETCH, "Period", self.period, RANKING.label, self.ranking)
        ranking.setContentsMargins(0, 0, 8, 0)
        self.body = QWidget()
        column(top, self.notice, self.findings, ranking, self.view, on=self.body).setStretch(4, 1)
        column(self.welcome, self.body, on=self)
        self.welcome.hide()
        self.period.activated.connect(self._period_chosen)
        self.ranking.activated.connect(self.outdate)
        self.view.opened.connect(self._show_line)
        if session.may(DISPATCHER):
            self.out.opened.connect(self._supply_back)
            self.due.opened.connect(lambda: self._with_job("complete_job"))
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
            key = self._period
            self.compute(self.view, lambda _: overview(workspace, ranking, period=key))
            self.session.runner.start(
                self, lambda _: load_fleet(workspace), self._list_periods, ignore, purpose="periods"
            )

    def _list_periods(self, fleet: Fleet) -> None:
        self.period.set_items((one.key, one.name) for one in periods(fleet))
        self.period.value = chosen_period(fleet, self._period).key

    def _period_chosen(self) -> None:
        self._period = self.period.value
        self.outdate()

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
                lambda _: (
                    log.still_out(workspace, now),
                    log.planned_during(workspace, now, now + timedelta(days=_DUE_DAYS)),
                    load_work(workspace),
                ),
                self._show_now,
                ignore,
                QUICK,
                "now",
            )

    def _show_now(self, found: tuple[list[Interruption], list[Interruption], Work]) -> None:
        (out, planned, work), now = found, self.session.now()
        self.out.show_table(out_now(out, now, self.session.register.settings.zone))
        lines = formats.count(len({record.line_id for record in out}), "line")
        self.out_title.setText(f"{lines} out now" if out else "No line is out")
        waiting = [one for one in work.jobs if not one.record]
        waiting.sort(key=lambda one: one.state(work.today) != LATE)
        states = [_state(one, work.today) for one in waiting]
        rows = [
            (one.first_day, state, one.line.name, one.title)
            for one, state in zip(waiting, states, strict=True)
        ]
        rows[:0] = [(r.start, "planned", r.line, r.action or r.notes or r.cause) for r in planned]
        states += ["planned"] * len(planned)
        keys = [*planned, *waiting]
        self.due.show_table(Table("Work due", ("Date", "State", "Line", "Work"), rows, keys))
        counts = [
            f"{states.count(state)} {state}"
            for state in (LATE, BEGUN, DUE, "planned")
            if state in states
        ]
        self.due_title.setText(f"Work: {', '.join(counts)}" if counts else "No work is due")
        for view, names in ((self.out, ["back", "raise"]), (self.due, ["complete", "drop"])):
            view.setVisible(bool(view.table.rows))
            for name in names:
                self.buttons[name].setEnabled(bool(view.table.rows))

    def _show_line(self, line_id: int) -> None:
        self.session.select(line_id)
        self.command.emit("page_reliability")

    def _supply_back(self) -> None:
        chosen = self.out.selected_keys()
        SupplyBackDialog(self, self.session, [record.id for record in chosen]).open()

    def selected_jobs(self) -> list[WorkJob]:
        return [one for one in self.due.selected_keys()[:1] if isinstance(one, WorkJob)]

    def selected_record_id(self) -> int | None:
        """The line that is out and selected, or else the first that is out."""
        return next((record.id for record in self.out.selected_keys() or self.out.table.keys), None)

    def _with_job(self, command: str) -> None:
        self.notice.say("" if self.selected_jobs() else "Select a job first.")
        if self.selected_jobs():
            self.command.emit(command)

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
