"""A plan's jobs on a timeline, by crew."""

from collections import Counter
from datetime import date, timedelta
from functools import partial
from typing import Any, NamedTuple

from PySide6.QtCore import Signal
from PySide6.QtGui import QShowEvent
from PySide6.QtWidgets import QWidget

from lineward.domain.plans.plan import Plan, PlannedJob
from lineward.gui.widgets.basics import column, label
from lineward.gui.widgets.timeline import Bar, GanttChart
from lineward.support.document import Badge
from lineward.views.colours import work_colours
from lineward.views.notes.words import in_words
from lineward.views.plans.plan_tables import job_title

_HOW_TO_MOVE = "Drag a job, or move it with Alt and the arrows, to pin it to a day and a crew."


class PlanBars(NamedTuple):
    """A job's key stays the same when the plan is made again, so that it stays selected."""

    plan: Plan
    lanes: list[str]
    bars: list[Bar]
    jobs: dict[Any, PlannedJob]
    colours: dict[str, str]


def plan_bars(plan: Plan, *, movable: bool) -> PlanBars:
    """Return a plan's bars, with a last lane for the jobs that have no crew."""
    crews = [job.crew for job in (*plan.jobs, *plan.kept)]
    crew_count = max([plan.request.crews or 0, *filter(None, crews)])
    lanes = [f"Crew {number}" for number in range(1, crew_count + 1)]
    if None in crews:
        lanes.append("Any crew")
    times, jobs, bars = Counter[tuple[int, str, str]](), {}, []
    for job in plan.jobs:
        times[work := (job.line_id, job.component, job.action)] += 1
        jobs[key := (*work, times[work])] = job
        lane, text = (job.crew or len(lanes)) - 1, f"{job.line}\n{job_title(job)}"
        state = "pinned" if job.pinned else ""
        bars.append(
            Bar(
                key,
                lane,
                job.due,
                job.last_day,
                text,
                job.kind,
                state,
                movable,
                partial(in_words, job.reason),
            )
        )
    for kept in plan.kept:
        lane, text = (kept.crew or len(lanes)) - 1, f"{kept.line}\n{kept.title}"
        state = Badge("begun", "info") if kept.begun else ""
        bars.append(
            Bar(kept.job_id, lane, kept.due, kept.last_day, text, "Open jobs", state, False)
        )
    return PlanBars(plan, lanes, bars, jobs, work_colours(one.action for one in plan.actions))


class PlanTimeline(QWidget):
    """`moved` carries a job, its new first day, and its new crew if it has one."""

    moved = Signal(object, object, object)
    opened = Signal(object)

    def __init__(self, *, movable: bool) -> None:
        super().__init__()
        self.timeline = GanttChart("The plan's jobs by crew")
        self._shown: PlanBars | None = None
        self._is_drawn = True
        layout = column(self.timeline, on=self)
        if movable:
            layout.addWidget(label(_HOW_TO_MOVE, "note"))
        self.timeline.moved.connect(self._moved)
        self.timeline.opened.connect(self._opened)

    def show_plan(self, shown: PlanBars | None) -> None:
        """Show a plan. Thousands of bars take a moment, so they are laid out only once seen."""
        self._shown, self._is_drawn = shown, False
        if self.isVisible():
            self._draw()

    def showEvent(self, event: QShowEvent) -> None:
        if not self._is_drawn:
            self._draw()

    def _draw(self) -> None:
        self._is_drawn = True
        if self._shown is None:
            self.timeline.show_bars([], [], self.timeline.first, self.timeline.last, None)
            return
        plan, lanes, bars, _, self.timeline.own_colours = self._shown
        last = plan.as_of + timedelta(days=plan.request.days - 1)
        self.timeline.show_bars(lanes, bars, plan.as_of, last, plan.calendar)

    def _moved(self, key: Any, day: date, lane: int) -> None:
        if self._shown and key in self._shown.jobs:
            has_crew = lane < (self._shown.plan.request.crews or 0)
            self.moved.emit(self._shown.jobs[key], day, lane + 1 if has_crew else None)

    def _opened(self, key: Any) -> None:
        if self._shown and key in self._shown.jobs:
            self.opened.emit(self._shown.jobs[key])
