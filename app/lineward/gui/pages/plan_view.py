"""A plan on screen: its answer, and below that one of its parts."""

from collections.abc import Mapping, Sequence
from functools import partial
from typing import NamedTuple

from PySide6.QtCore import Signal
from PySide6.QtGui import QResizeEvent
from PySide6.QtWidgets import QWidget

from lineward.domain.plans import Plan, PlannedJob
from lineward.gui.pages.base import Printable
from lineward.gui.pages.crew_strip import CrewStrip
from lineward.gui.pages.plan_timeline import PlanBars, PlanTimeline, plan_bars
from lineward.gui.session import Session
from lineward.gui.tasks import QUICK, ignore
from lineward.gui.widgets import files
from lineward.gui.widgets.basics import (
    GAP,
    STRETCH,
    Notice,
    button,
    column,
    label,
)
from lineward.gui.widgets.cards import Reflow, titled_card
from lineward.gui.widgets.document import DocumentView, HeadView
from lineward.gui.widgets.table import TableView
from lineward.services import calendars
from lineward.support.document import Block, Figures, Table, words_in
from lineward.support.errors import LinewardError
from lineward.support.text import terms
from lineward.views import plan_reports, plan_tables, plans

PARTS = ("Plan", "Jobs", "Calendar", "Summary", "Each line")


class WordedPlan(NamedTuple):
    """A plan with what each tab shows. Thousands of jobs are too many to word on the GUI thread."""

    plan: Plan
    answer: list[Block]
    summary: list[Block]
    programme: Table
    for_export: Table
    calendar: PlanBars
    lines: Table


def worded(plan: Plan, states: Mapping[PlannedJob, str] | None = None) -> WordedPlan:
    """Only a saved plan has `states`, and its jobs cannot be moved."""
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
        calendar=plan_bars(plan, movable=states is None and plan.calendar is not None),
        lines=plan_tables.lines_table(plan),
    )


class PlanView(QWidget):
    """`plan` is none while the one shown is out of date, so that it cannot be saved or printed."""

    line_opened = Signal(object)
    part_wanted = Signal(str)

    def __init__(
        self, session: Session, job_buttons: Sequence[QWidget] = (), budgets: QWidget | None = None
    ) -> None:
        super().__init__()
        self.session = session
        self.plan: Plan | None = None
        self.title, self.part = "Maintenance plan", PARTS[0]
        self._shown: WordedPlan | None = None
        self.summary, self.calendar = (
            DocumentView("Summary"),
            PlanTimeline(movable=bool(job_buttons)),
        )
        self.programme, self.lines = TableView("Programme"), TableView("Lines")
        self.head, self.notice, self.spelt = (
            HeadView("Answer"),
            Notice("caution"),
            label(style="note"),
        )
        self.crews = CrewStrip()
        to_calendar = button(
            "Open the calendar", partial(self.part_wanted.emit, "Calendar"), "link"
        )
        crews = titled_card("Crews", [self.crews], to_calendar)
        self.charts = Reflow(640, *((part, 1) for part in (budgets, crews) if part))
        exports = (
            button("Export table…", self.programme.export, "link"),
            button("Export calendar…", self._export_calendar, "link"),
        )
        self.programme.follow_room(3)
        self.jobs = titled_card("Jobs", [self.programme], *job_buttons, *exports)
        export_lines = button("Export table…", self.lines.export, "link")
        self.each_line = titled_card("Each line", [self.lines], export_lines)
        parts = (self.charts, self.jobs, self.calendar, self.summary, self.each_line)
        layout = column(self.head, self.notice, *parts, self.spelt, STRETCH, on=self)
        layout.setSpacing(GAP - 2)
        for part in parts:
            layout.setStretchFactor(part, 600 if part is self.charts else 1000)
        self.summary.opened.connect(self.line_opened)
        self.lines.opened.connect(self.line_opened)
        self.show_part(self.part)

    def show_part(self, part: str) -> None:
        """Only the first part has the large figures. With no jobs, it has the summary."""
        self.part, shown = part, self._shown
        has_jobs, is_first = bool(shown and shown.plan.jobs), part == PARTS[0]
        visible = {
            self.charts: is_first and has_jobs,
            self.jobs: part == "Jobs" or (is_first and has_jobs),
            self.calendar: part == "Calendar",
            self.summary: part == "Summary" or (is_first and not has_jobs),
            self.each_line: part == "Each line",
        }
        for widget, is_wanted in sorted(visible.items(), key=lambda pair: pair[1]):
            widget.setVisible(is_wanted and shown is not None)
        self.spelt.hide()
        if shown and visible[self.summary] and self.summary.blocks is not shown.summary:
            self.summary.show_blocks(shown.summary)
        if shown and visible[self.each_line] and self.lines.table is not shown.lines:
            self.lines.show_table(shown.lines)
        if shown:
            # Where the plan is short of room, the first caution leads to the others.
            self.head.most_cautions = 1 if has_jobs and part != "Summary" else len(shown.answer)
            self.head.show_blocks(
                [b for b in shown.answer if is_first or not isinstance(b, Figures)]
            )
            self.spelt.setText(terms.spelt_out(words_in(self.head.blocks)))
            self.spelt.setVisible(bool(self.spelt.text()))

    def set_working(self) -> None:
        self.plan = None
        if not self.head.blocks:
            self.head.say("Working…")
        self._outdated(True)

    def _outdated(self, outdated: bool) -> None:
        for view in (self.head, self.summary):
            view.set_outdated(outdated)

    def resizeEvent(self, event: QResizeEvent) -> None:
        self.head.fit()

    def show_plan(self, shown: WordedPlan) -> None:
        older, self.plan, self._shown = [self._shown], shown.plan, shown
        self._outdated(False)
        self.notice.say()
        self.crews.show_plan(shown.calendar)
        self.programme.for_export = shown.for_export
        self.programme.show_table(shown.programme)
        self.calendar.show_plan(shown.calendar)
        self.show_part(self.part)
        # Even letting go of thousands of jobs takes a moment, so another thread does it.
        self.session.runner.start(self, lambda _: older.clear(), ignore, ignore, QUICK)

    def show_problem(self, error: LinewardError) -> None:
        self.plan = self._shown = None
        self.show_part(self.part)
        self._outdated(False)
        self.notice.say()
        self.head.say(error, "caution", getattr(error, "key", "") or "problem")
        self.summary.show_blocks([])
        self.calendar.show_plan(None)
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
        if self.part == "Calendar":
            return lambda _: plan_reports.calendar_report(plan, title)
        return plan_reports.printable(plan, title)
