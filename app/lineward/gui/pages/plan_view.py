"""A plan on screen: its answer, and below that its programme, summary, calendar and lines."""

from collections.abc import Mapping, Sequence
from typing import NamedTuple

from PySide6.QtCore import Signal
from PySide6.QtGui import QResizeEvent
from PySide6.QtWidgets import QWidget

from lineward.domain.plans import Plan, PlannedJob
from lineward.gui.pages.base import Printable
from lineward.gui.session import Session
from lineward.gui.widgets import files
from lineward.gui.widgets.basics import STRETCH, Notice, Tabs, button, column, label, panel, row
from lineward.gui.widgets.document import DocumentView, HeadView
from lineward.gui.widgets.table import TableView
from lineward.services import calendars
from lineward.support.document import Block, Table
from lineward.support.errors import LinewardError
from lineward.views import plan_reports, plan_tables, plans


class WordedPlan(NamedTuple):
    """A plan with what each tab shows. Thousands of jobs are too many to word on the GUI thread."""

    plan: Plan
    answer: list[Block]
    summary: list[Block]
    programme: Table
    for_export: Table
    calendar: list[Block]
    lines: Table


def worded(plan: Plan, states: Mapping[PlannedJob, str] | None = None) -> WordedPlan:
    notes = [plan_tables.RETURN_NOTE] if plan.jobs else []
    return WordedPlan(
        plan=plan,
        answer=plans.answer(plan),
        summary=[
            *plans.comparison(plan),
            *plans.detail(plan),
            *notes,
            *plan_reports.assumptions(plan),
        ],
        programme=plan_tables.programme(plan, states),
        for_export=plan_tables.programme_for_export(plan),
        calendar=plan_tables.calendar(plan),
        lines=plan_tables.lines_table(plan),
    )


class PlanView(QWidget):
    """`plan` is none while the one shown is out of date, so that it cannot be saved or printed."""

    line_opened = Signal(object)

    def __init__(self, session: Session, job_buttons: Sequence[QWidget] = ()) -> None:
        super().__init__()
        self.session = session
        self.plan: Plan | None = None
        self.title = "Maintenance plan"
        self.summary, self.calendar = DocumentView("Summary"), DocumentView("Calendar", 22)
        self.programme, self.lines = TableView("Programme"), TableView("Lines")
        self.head = HeadView("Answer")
        self.notice = Notice("caution")
        self.tabs = Tabs("Plan")
        exports = (
            button("Export table…", self.programme.export),
            button("Export calendar…", self._export_calendar),
        )
        jobs_tab = panel(
            row(*job_buttons, STRETCH, *exports),
            self.notice,
            self.programme,
            margin=6,
        )
        lines_tab = panel(
            row(
                label(plan_tables.LINES_NOTE.text, "note"),
                button("Export table…", self.lines.export),
            ),
            self.lines,
            margin=6,
        )
        for title, tab in (
            ("Programme", jobs_tab),
            ("Summary", self.summary),
            ("Calendar", self.calendar),
            ("Lines", lines_tab),
        ):
            self.tabs.addTab(tab, title)
        column(self.head, self.tabs, on=self).setSpacing(0)
        self._has_jobs = True
        self.summary.opened.connect(self.line_opened)
        self.lines.opened.connect(self.line_opened)

    def set_working(self) -> None:
        self.plan = None
        if not self.head.blocks:
            self.head.say("Working…")
        self._outdated(True)

    def _outdated(self, outdated: bool) -> None:
        for view in (self.head, self.summary, self.calendar):
            view.set_outdated(outdated)

    def resizeEvent(self, event: QResizeEvent) -> None:
        self.head.fit()

    def show_plan(self, shown: WordedPlan) -> None:
        self.plan = plan = shown.plan
        self._outdated(False)
        self.notice.say()
        self.head.show_blocks(shown.answer)
        self.summary.show_blocks(shown.summary)
        if self._has_jobs != bool(plan.jobs) and self.tabs.title in ("Programme", "Summary"):
            self.tabs.choose("Programme" if plan.jobs else "Summary")
        self._has_jobs = bool(plan.jobs)
        self.programme.for_export = shown.for_export
        self.programme.show_table(shown.programme)
        self.calendar.show_blocks(shown.calendar)
        self.lines.show_table(shown.lines)

    def show_problem(self, error: LinewardError) -> None:
        self.plan = None
        self._outdated(False)
        self.notice.say()
        self.head.say(error, "caution", getattr(error, "key", "") or "problem")
        for view in (self.summary, self.calendar):
            view.show_blocks([])
        self.programme.for_export = None
        for table in (self.programme, self.lines):
            table.show_table(Table("", (), ()))

    def _export_calendar(self) -> None:
        plan, workspace = self.plan, self.session.workspace
        if plan and not (plan.jobs or plan.kept):
            self.notice.say("The plan has no jobs to put in a calendar.")
        elif plan and (
            path := files.to_save(self, "Export the calendar", self.title, "iCalendar (*.ics)")
        ):
            self.session.runner.start(
                self,
                lambda _: calendars.export_calendar(workspace, plan, path),
                self.session.said.emit,
                self.notice.say,
            )

    def printable(self) -> Printable:
        plan, title = self.plan, self.title
        if plan is None:
            raise LinewardError("There is no plan to print yet.")
        if self.tabs.title == "Calendar":
            return lambda _: plan_reports.calendar_report(plan, title)
        return lambda _: plan_reports.report(plan, title)
