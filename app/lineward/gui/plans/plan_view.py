"""A plan on screen: its answer, and below that one of its parts."""

from collections.abc import Mapping, Sequence
from dataclasses import replace
from functools import partial
from typing import NamedTuple

from PySide6.QtCore import Signal
from PySide6.QtGui import QResizeEvent
from PySide6.QtWidgets import QSizePolicy, QWidget

from lineward.domain.plans.district_part import in_district
from lineward.domain.plans.plan import Plan, PlannedJob
from lineward.domain.register.lines import Line
from lineward.gui.navigation import PlanningTab
from lineward.gui.pages.base import Printable
from lineward.gui.plans.crew_strip import CrewStrip
from lineward.gui.plans.plan_budgets import BudgetsView
from lineward.gui.plans.plan_timeline import PlanBars, PlanTimeline, plan_bars
from lineward.gui.session import Session
from lineward.gui.tasks import QUICK, ignore
from lineward.gui.widgets import files, links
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
from lineward.planning.explaining import Displacement, ExplainedPlan, displacement
from lineward.services.work import calendars
from lineward.support.document import Block, Figures, Fold, Table, Text, is_caution, words_in
from lineward.support.errors import InputError, LinewardError
from lineward.support.text import terms
from lineward.support.text.advice import FIRST, Advised
from lineward.views.notes.words import in_words
from lineward.views.plans import line_part, plan_reports, plan_summary, plan_tables

PARTS = (PlanningTab.PLAN, PlanningTab.JOBS, PlanningTab.CALENDAR, PlanningTab.SUMMARY)
_WHY_NOT = "To see why a line got its jobs, or none, choose it on the left."
_NO_JOBS = "No job is planned. A job that you pin is planned whatever it costs."


class WordedPlan(NamedTuple):
    """A plan with what each tab shows. Thousands of jobs are too many to word on the GUI thread."""

    plan: Plan
    answer: list[Block]
    summary: list[Block]
    programme: Table
    for_export: Table | None
    calendar: PlanBars
    states: Mapping[PlannedJob, str] | None
    explained: ExplainedPlan | None = None
    displaced: Displacement | None = None
    narrowed: "WordedPlan | None" = None


def worded(
    plan: Plan, states: Mapping[PlannedJob, str] | None = None, district: str = ""
) -> WordedPlan:
    """Put a plan into words, and any `district`'s part of it.

    Only a saved one has `states`, and its jobs cannot be moved.
    """
    if district:
        whole = worded(plan, states)
        try:
            return whole._replace(narrowed=worded(in_district(plan, district), states))
        except InputError as error:
            doubt = Text(Advised(f"{error} The whole plan is shown.", rank=FIRST), "caution")
            return whole._replace(answer=[*whole.answer, doubt])
    notes = [plan_tables.RETURN_NOTE] if plan.jobs else []
    return WordedPlan(
        plan=plan,
        answer=plan_summary.answer(plan),
        summary=[
            *plan_summary.comparison(plan),
            *plan_summary.detail(plan),
            *notes,
            Fold("Each line", [replace(plan_tables.lines_table(plan), title="The plan by line")]),
            *plan_reports.assumptions(plan),
        ],
        programme=plan_tables.programme(plan, states),
        for_export=plan_tables.programme_for_export(plan),
        calendar=plan_bars(plan, movable=states is None and plan.calendar is not None),
        states=states,
    )


def worded_with_reasons(explained: ExplainedPlan, before: Plan | None, district: str) -> WordedPlan:
    """Word a plan that was just made, with what a new pin displaced from the one `before`."""
    _ = explained.ratios  # All lines' candidates are ranked here, off the GUI thread.
    displaced = displacement(before, explained.plan) if before else None
    return worded(explained.plan, None, district)._replace(explained=explained, displaced=displaced)


def _of_line(whole: WordedPlan, line: Line) -> WordedPlan:
    """Word one line's part at once, from the plan at hand, since a line has few jobs."""
    own, explained = whole.plan.on_line(line.id), whole.explained or ExplainedPlan(whole.plan)
    candidates, cautions = explained.candidates(line), filter(is_caution, whole.answer)
    is_its_pin = whole.displaced and whole.displaced.pin.line_id == line.id
    part = whole._replace(
        plan=own,
        answer=[line_part.answer(whole.plan, line, candidates), *cautions],
        displaced=whole.displaced if is_its_pin else None,
    )
    if candidates:
        table = line_part.weighed(explained, candidates, to_pin=True)
        return part._replace(
            programme=table, for_export=line_part.weighed(explained, candidates).flat()
        )
    return part._replace(
        programme=plan_tables.programme(own, whole.states),
        for_export=plan_tables.programme_for_export(own),
    )


class PlanView(QWidget):
    """`plan` is none while the one shown is out of date, so that it cannot be saved or printed."""

    line_opened = Signal(object)
    part_wanted = Signal(object)
    pin_wanted = Signal(object, object)
    release_wanted = Signal(object)

    def __init__(
        self,
        session: Session,
        job_buttons: Sequence[QWidget] = (),
        budgets: BudgetsView | None = None,
    ) -> None:
        super().__init__()
        self.session = session
        self.plan: Plan | None = None
        self.title, self.part = "Maintenance plan", PlanningTab.PLAN
        self._whole: WordedPlan | None = None
        self._shown: WordedPlan | None = None
        self.summary, self.calendar = (
            DocumentView("Summary"),
            PlanTimeline(movable=bool(job_buttons)),
        )
        self.programme, self.no_jobs = TableView("Programme"), label(_NO_JOBS, "note")
        self.no_jobs.setIndent(8)
        self.head, self.notice, self.spelt = (
            HeadView("Answer"),
            Notice("caution"),
            label(style="note"),
        )
        self.crews = CrewStrip()
        to_calendar = button(
            "Open the calendar", partial(self.part_wanted.emit, PlanningTab.CALENDAR), "link"
        )
        self._crews_card = crews = titled_card("Crews", [self.crews], to_calendar)
        self._budgets = budgets
        if budgets:
            budgets.measure.activated.connect(lambda: self.show_part(self.part))
        self.charts = Reflow(640, *((part, 1) for part in (budgets, crews) if part))
        self._exports = (
            button("Export table…", self.programme.export, "link"),
            button("Export calendar…", self._export_calendar, "link"),
        )
        self.programme.follow_room(3)
        self._may_pin = bool(job_buttons)
        self._jobs_title, self._why_not = label("Jobs", "heading"), label(_WHY_NOT, "note")
        self._why_not.setIndent(8)
        self._why_not.setSizePolicy(QSizePolicy.Policy.Preferred, QSizePolicy.Policy.Fixed)
        self.jobs = titled_card(
            self._jobs_title,
            [self.programme, self.no_jobs, self._why_not],
            *job_buttons,
            *self._exports,
        )
        self._pin_said, self.moved = label(), TableView("Jobs that the pin moved", 3)
        release = button("Release the pin", self._release, "link")
        self.displaced = titled_card(
            "What the pin displaces", [self._pin_said, self.moved], release
        )
        parts = (self.charts, self.jobs, self.calendar, self.summary)
        layout = column(
            self.head, self.notice, self.displaced, *parts, self.spelt, STRETCH, on=self
        )
        layout.setSpacing(GAP - 2)
        for part in parts:
            layout.setStretchFactor(part, 600 if part is self.charts else 1000)
        self._layout = layout
        self.summary.opened.connect(self.line_opened)
        session.line_changed.connect(self._follow_line)
        session.changed.connect(self._follow_change)
        self.show_part(self.part)

    @property
    def last_plan(self) -> Plan | None:
        """Return the plan that is shown, even while it is out of date."""
        return self._whole.plan if self._whole else None

    @property
    def explained(self) -> ExplainedPlan | None:
        return self._whole.explained if self._whole and self.plan else None

    def selected_jobs(self) -> list[PlannedJob]:
        """Return the selected rows' jobs. A candidate that cannot be pinned has none."""
        return [job for job in self.programme.selected_keys() if job]

    def go_to_target(self, target: object) -> None:
        """Follow a link. One to a job pins it."""
        if not isinstance(target, PlannedJob):
            links.follow(self.parentWidget() or self.window(), target)
        elif self.plan:
            self.pin_wanted.emit(target, self.plan)

    def _release(self) -> None:
        if self._shown and self._shown.displaced:
            self.release_wanted.emit(self._shown.displaced.pin)

    def _follow_line(self) -> None:
        if self.part is PlanningTab.LINE_PART:
            self.notice.say()
            self.show_part(self.part)

    def _follow_change(self) -> None:
        """A plan that is being made again keeps its candidates in view until the new ones come."""
        if self.plan:
            self._follow_line()

    def forget_reasons(self) -> None:
        """Let go of an outdated plan's solution, which holds the whole log as it was then."""
        self._whole, self._shown = (
            one and one._replace(explained=None) for one in (self._whole, self._shown)
        )

    def show_part(self, part: PlanningTab) -> None:
        """Show a part. Only the first has the large figures and, with no jobs, the summary."""
        shown, line = self._whole, self.session.line
        if shown and line and part is PlanningTab.LINE_PART:
            shown = _of_line(shown, line)
        elif shown and shown.narrowed:
            shown = shown.narrowed
        self.part, self._shown = part, shown
        has_jobs, is_first = bool(shown and shown.plan.jobs), part is PlanningTab.PLAN
        has_bars = has_jobs or bool(shown and shown.plan.kept)
        lists_jobs = part in (PlanningTab.JOBS, PlanningTab.LINE_PART) and (
            has_bars or self._may_pin
        )
        has_rows = bool(shown and shown.programme.rows)
        change = shown.displaced if shown and part is PlanningTab.LINE_PART else None
        is_wide = bool(self._budgets and self._budgets.needs_room)
        visible = {
            self._crews_card: not is_wide,
            self.displaced: change is not None,
            self.charts: is_first and has_jobs,
            self.jobs: lists_jobs or (is_first and has_jobs and not is_wide),
            self.calendar: part is PlanningTab.CALENDAR and has_bars,
            self.summary: part is PlanningTab.SUMMARY or (is_first and not has_jobs),
            self.programme: has_rows,
            self.no_jobs: not has_rows,
            self._why_not: self._may_pin and part is PlanningTab.JOBS,
            self._exports[0]: has_rows,
            self._exports[1]: has_bars,
        }
        for widget, is_wanted in sorted(visible.items(), key=lambda pair: pair[1]):
            widget.setVisible(is_wanted and shown is not None)
        self._layout.setStretchFactor(self.jobs, 1000 if has_rows else 0)
        self.spelt.hide()
        if shown is None:
            return
        if visible[self.summary] and self.summary.blocks is not shown.summary:
            self.summary.show_blocks(shown.summary)
        if self.programme.table is not shown.programme:
            self.programme.for_export = shown.for_export
            self.programme.show_table(shown.programme)
            is_weighed = shown.programme.name == "candidates"
            self._jobs_title.setText(shown.programme.title if is_weighed else "Jobs")
        if change:
            said, moved = line_part.displaced(change, shown.plan.currency)
            self._pin_said.setText(said.text)
            self.moved.setVisible(bool(moved.rows))
            self.moved.show_table(moved)
        self.head.show_blocks([b for b in shown.answer if is_first or not isinstance(b, Figures)])
        self._outdated(self.plan is None)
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
        older, self.plan, self._whole = [self._whole], shown.plan, shown
        self.notice.say()
        for bars in (self.crews, self.calendar):
            bars.show_plan((shown.narrowed or shown).calendar)
        self.show_part(self.part)
        # Even letting go of thousands of jobs takes a moment, so another thread does it.
        self.session.runner.start(self, lambda _: older.clear(), ignore, ignore, QUICK)

    def show_problem(self, error: LinewardError) -> None:
        self.plan = self._whole = None
        self.show_part(self.part)
        self._outdated(False)
        self.notice.say()
        self.head.say(error, "caution", getattr(error, "key", "") or "problem")
        self.summary.show_blocks([])
        self.calendar.show_plan(None)
        self.programme.for_export = None
        self.programme.show_table(Table("", (), ()))

    def _export_calendar(self) -> None:
        if self.plan is None or self._shown is None:
            return
        plan, workspace = self._shown.plan, self.session.workspace
        if path := files.to_save(self, "Export the calendar", self.title, "iCalendar (*.ics)"):
            self.session.runner.start(
                self,
                lambda _: calendars.export_calendar(workspace, plan, path, in_words),
                self.session.said.emit,
                self.notice.say,
            )

    def printable(self) -> Printable:
        plan, title = self.plan, self.title
        if plan is None:
            raise LinewardError("There is no plan to print yet.")
        if (
            self.part is PlanningTab.LINE_PART
            and (own := self._shown)
            and (line := self.session.line)
        ):
            blocks = (
                [*own.answer, own.programme, plan_tables.RETURN_NOTE]
                if own.plan.jobs
                else [*own.answer]
            )
            if own.explained:
                blocks = line_part.listing(own.explained, line)
            if own.displaced:
                said, moved = line_part.displaced(own.displaced, plan.currency)
                blocks += [Text("What the pin displaces", "heading"), said]
                blocks += [moved] if moved.rows else []
            return lambda _: plan_reports.document(plan, blocks, f"{title}: {line.name}")
        seen = self._shown.plan if self._shown else plan
        if self.part is PlanningTab.CALENDAR:
            return lambda _: plan_reports.calendar_report(seen, title)
        return plan_reports.printable(self.session.workspace, seen, title)
