"""The timeline, the month calendar and the list of jobs, which share one selection."""

from datetime import date, timedelta
from functools import partial

from PySide6.QtCore import Qt, Signal
from PySide6.QtWidgets import QButtonGroup, QPushButton, QSplitter, QStackedWidget, QWidget

from lineward.domain.jobs.crew_calendar import DUE, CrewCalendar, WorkJob
from lineward.gui.widgets.basics import STRETCH, DropDown, column, flat_button, label, panel, row
from lineward.gui.widgets.look import icon
from lineward.gui.widgets.month import MonthCalendar
from lineward.gui.widgets.timeline import Bar, GanttChart
from lineward.gui.work.job_list import JobList
from lineward.views.colours import work_colours
from lineward.views.notes.words import in_words
from lineward.views.work import progress
from lineward.views.work.job_words import with_zones

NO_CREW = 0
_FIRST_VIEW_DAYS = 28
_ROOM_TO_DRAG = timedelta(days=62)
_NUDGES = {  # Days, and lanes.
    "A working day earlier": ("Alt+Left", -1, 0),
    "A working day later": ("Alt+Right", 1, 0),
    "A week earlier": ("Alt+Shift+Left", -7, 0),
    "A week later": ("Alt+Shift+Right", 7, 0),
    "To the crew above": ("Alt+Up", 0, -1),
    "To the crew below": ("Alt+Down", 0, 1),
}


def monday_of(day: date) -> date:
    return day - timedelta(days=day.weekday())


class JobBoard(QWidget):
    """It changes no job: `moved` asks for that, with the job's id, its first day and its crew."""

    selection_changed = Signal()
    opened = Signal(object)
    moved = Signal(object, object, object)

    def __init__(self, under_list: QWidget, *, may_move: bool, by_planner: bool) -> None:
        super().__init__()
        self._may_move, self._by_planner = may_move, by_planner
        self.work: CrewCalendar | None = None
        self.clashes: progress.Clashes = {}
        self.selected_ids: list[int] = []
        self._lane_crews: list[int] = []
        self._following = False
        self.timeline, self.month = GanttChart("Timeline by crew"), MonthCalendar("Month calendar")
        self.list, self.crew_choice = JobList(), DropDown("Crew")
        self.month_name = label(style="heading", wrap=False)
        self.views = QStackedWidget()
        for view in (self.timeline, self.month):
            self.views.addWidget(view)
            view.chosen.connect(lambda job_id: self.select([job_id], reveal=False))
            view.opened.connect(self.opened)
            view.moved.connect(self._bar_moved)
            view.setContextMenuPolicy(Qt.ContextMenuPolicy.ActionsContextMenu)
        splitter = QSplitter(childrenCollapsible=False, handleWidth=10)
        splitter.addWidget(panel(self._navigation(), self.views))
        splitter.addWidget(panel(self.list, under_list))
        splitter.setSizes([590, 530])
        splitter.setStretchFactor(0, 3)
        splitter.setStretchFactor(1, 2)
        column(splitter, on=self)
        self.list.opened.connect(self.opened)
        self.list.selectionModel().selectionChanged.connect(self._list_selected)
        self.crew_choice.activated.connect(self._draw)
        self.month.turned.connect(self._name_month)
        for text, (key, days, lanes) in _NUDGES.items() if may_move else ():
            self.list.offer(text, partial(self.timeline.nudge, days, lanes), key)

    def _navigation(self) -> QWidget:
        modes, buttons = QButtonGroup(self), [QPushButton("Timeline"), QPushButton("Month")]
        for index, mode in enumerate(buttons):
            mode.setCheckable(True)
            mode.setChecked(not index)
            modes.addButton(mode, index)
        buttons[1].toggled.connect(self._switch)
        steps = []
        for text, name, action in (
            ("chevron-left", "Earlier", lambda: self.view.turn(-1)),
            ("Today", "Today", lambda: self.work and self.view.go_to(self.work.today)),
            ("chevron-right", "Later", lambda: self.view.turn(1)),
        ):
            steps.append(flat_button(name, name))
            if text != name:
                steps[-1].setIcon(icon(text))
                steps[-1].setToolTip(name)
            steps[-1].clicked.connect(lambda _=False, action=action: action())
        bar = QWidget()
        row(*buttons, *steps, self.month_name, STRETCH, self.crew_choice, on=bar).setSpacing(3)
        self.month_name.hide()
        return bar

    @property
    def view(self) -> GanttChart | MonthCalendar:
        return self.month if self.views.currentIndex() else self.timeline

    @property
    def crew(self) -> int | None:
        """Return the one crew shown: `NO_CREW` for the jobs that have none, and None for all."""
        return self.crew_choice.value

    @property
    def week(self) -> date:
        """Return the Monday of the selected job or of today, if in view, or of the first day."""
        first, last = self.view.days_in_view
        days = [one.first_day for one in self.selected_jobs[:1]]
        days += [self.work.today] if self.work else []
        return monday_of(next((day for day in days if first <= day <= last), first))

    @property
    def jobs(self) -> list[WorkJob]:
        """Return the jobs of the crew that is shown."""
        jobs = self.work.jobs if self.work else ()
        return [one for one in jobs if self.crew in (None, one.job.crew or NO_CREW)]

    @property
    def selected_jobs(self) -> list[WorkJob]:
        by_id = {one.job.id: one for one in self.jobs}
        return [by_id[job_id] for job_id in self.selected_ids if job_id in by_id]

    def show_work(self, work: CrewCalendar, clashes: progress.Clashes) -> None:
        if self.work and _progress(self.work) != _progress(work):
            self.selected_ids = []
        is_first, self.work, self.clashes = self.work is None, work, clashes
        self.crew_choice.set_items(
            [(None, "All crews"), *((crew, _crew_name(crew)) for crew in _crews(work))]
        )
        self._draw()
        if is_first:
            self.show_next_work(work)

    def show_next_work(self, work: CrewCalendar) -> None:
        """Start from last week or, if nothing falls soon, from the next job."""
        coming = (one.first_day for one in work.jobs if one.last_day >= work.today)
        day = min(coming, default=work.today)
        day = day if day > work.today + timedelta(days=_FIRST_VIEW_DAYS // 2) else work.today
        first = monday_of(day) - timedelta(days=7)
        self.timeline.show_days(first, first + timedelta(days=_FIRST_VIEW_DAYS - 1))
        self.month.go_to(day)

    def _draw(self) -> None:
        if (work := self.work) is None:
            return
        self._lane_crews = _crews(work) if self.crew is None else [self.crew]
        lanes = [_crew_name(crew) for crew in self._lane_crews]
        bars = [self._bar(one, work) for one in self.jobs]
        first = min([work.today, *(bar.first for bar in bars)]) - timedelta(days=14)
        last = max([work.today, *(bar.last for bar in bars)]) + _ROOM_TO_DRAG
        self.timeline.own_colours = work_colours(work.actions)
        self.timeline.show_bars(lanes, bars, first, last, work.calendar, work.today)
        self.month.colours = self.timeline.colours
        self.month.show_bars(lanes, bars, work.calendar, work.today)
        self._following = True
        self.list.show_table(progress.job_table(self.jobs, work.today, self.clashes))
        position = self.list.verticalScrollBar().value()
        self.select(self.selected_ids, reveal=False)
        self.list.verticalScrollBar().setValue(position)

    def _bar(self, one: WorkJob, work: CrewCalendar) -> Bar:
        codes = progress.state_codes(one, work.today, self.clashes)
        tips = [progress.details(one, work), *map(in_words, self.clashes.get(one.job.id, ()))]
        return Bar(
            one.job.id,
            self._lane_crews.index(one.job.crew or NO_CREW),
            one.first_day,
            one.last_day,
            f"{one.line.name}\n{with_zones(one.title, one, brief=True)}",
            progress.kind(one),
            progress.state_badge([code for code in codes if code != DUE]),
            self._may_move and one.may_move(self._by_planner),
            lambda: "\n".join(filter(None, tips)),
        )

    def select(self, ids: list[int], *, reveal: bool = True) -> None:
        self._following = True
        self.list.select_jobs(ids)
        self._following = False
        self._mark(ids, reveal)

    def _list_selected(self) -> None:
        if not self._following:
            self._mark(self.list.selected_keys(), reveal=True)

    def _mark(self, ids: list[int], reveal: bool) -> None:
        self.selected_ids = ids
        for view in (self.timeline, self.month):
            view.select(ids, reveal=reveal and view is self.view)
        self.selection_changed.emit()

    def _switch(self, to_month: bool) -> None:
        """Switch to the other view, on the same week."""
        week = self.week
        self.views.setCurrentIndex(int(to_month))
        self.month_name.setVisible(to_month)
        first, last = self.view.days_in_view
        if not first <= week <= last:
            self.view.go_to(week + timedelta(days=3))
        self.view.select(self.selected_ids)

    def _name_month(self) -> None:
        self.month_name.setText(f"{self.month.month:%B %Y}")

    def _bar_moved(self, job_id: int, day: date, lane: int) -> None:
        self.moved.emit(job_id, day, self._lane_crews[lane] or None)


def _progress(work: CrewCalendar) -> tuple[int, int]:
    """Return what changes when a plan is adopted or jobs are completed, which ends a selection."""
    return work.adopted.id if work.adopted else 0, sum(bool(one.record) for one in work.jobs)


def _crews(work: CrewCalendar) -> list[int]:
    crews = list(range(1, work.crews + 1))
    if not crews or any(not one.job.crew for one in work.jobs):
        crews.append(NO_CREW)
    return crews


def _crew_name(crew: int) -> str:
    return f"Crew {crew}" if crew else "No crew"
