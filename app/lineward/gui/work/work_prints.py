"""The Work page's button for printing and exporting its jobs."""

from collections.abc import Callable, Sequence
from datetime import date
from functools import partial
from pathlib import Path
from typing import Any

from PySide6.QtWidgets import QMenu, QPushButton

from lineward.domain.jobs.crew_calendar import CrewCalendar, WorkJob
from lineward.exchange.export.writers import save_table
from lineward.gui.dialogs.base import FormDialog
from lineward.gui.session import Session
from lineward.gui.widgets import files
from lineward.gui.widgets.basics import tell
from lineward.services.maps.atlas import load_atlas
from lineward.services.work import calendars
from lineward.support.document import Document
from lineward.support.errors import LinewardError, Progress
from lineward.support.fields import Field
from lineward.support.text.formats import count
from lineward.views.maps.prints import job_map
from lineward.views.work import job_lists, job_sheets, work_week

_EACH_CREW = 0
_WEEK_OF = Field("week_of", "Week of", kind="date", required=True, hint="Any day of that week")


class WorkPrints(QPushButton):
    """`work` gives what the page shows, or none until that is loaded.

    `in_view` gives the week and the crew that the page is on, if it is on any. `report`
    prints the page itself.
    """

    def __init__(
        self,
        session: Session,
        work: Callable[[], CrewCalendar | None],
        selected: Callable[[], Sequence[WorkJob]],
        in_view: Callable[[], tuple[date | None, int | None]] = lambda: (None, None),
        report: Callable[[], object] = lambda: None,
    ) -> None:
        super().__init__("Print and export")
        self.session, self._work, self._selected = session, work, selected
        self._in_view = in_view
        self.setAutoDefault(False)
        self.setProperty("role", "menu")
        menu = QMenu(self)
        self.report_item = menu.addAction("Print the budget and progress…", report)
        self.week_item = menu.addAction("Print a week's work…", self.print_week)
        self.sheets_item = menu.addAction("Print job sheets…", self.print_sheets)
        menu.addSeparator()
        self.calendar_item = menu.addAction("Export calendar…", self.export_calendar)
        self.table_item = menu.addAction("Export spreadsheet…", self.export_table)
        menu.aboutToShow.connect(self._update_items)
        self.setMenu(menu)

    def _update_items(self) -> None:
        work, jobs = self._work(), self._jobs_for_sheets()
        which = count(len(jobs), "selected job" if self._selected() else "open job")
        self.sheets_item.setText(f"Print job sheets ({which})…")
        self.sheets_item.setEnabled(bool(jobs))
        for item in (self.report_item, self.week_item):
            item.setEnabled(work is not None)
        for item in (self.calendar_item, self.table_item):
            item.setEnabled(bool(work and work.jobs))

    def _jobs_for_sheets(self) -> list[WorkJob]:
        work = self._work()
        return list(self._selected()) or [j for j in (work.jobs if work else ()) if not j.record]

    def print_week(self) -> None:
        if (work := self._work()) is None:
            return
        crews = ((crew, f"Crew {crew}") for crew in range(1, work.crews + 1))
        choices = ((_EACH_CREW, "Each crew, a page each"), *crews)
        crew = Field("crew", "Crew", kind="choice", default=_EACH_CREW, choices=choices)

        def preview(values: dict[str, Any]) -> None:
            day, chosen = values["week_of"], values.get("crew") or None
            self._preview(lambda _: work_week.document(work, day, chosen))

        week, shown_crew = self._in_view()
        FormDialog(
            self,
            self.session,
            "Print a week's work",
            (_WEEK_OF, crew) if work.crews else (_WEEK_OF,),
            {"week_of": week or work_week.week_of(work)[0], "crew": shown_crew or _EACH_CREW},
            None,
            done=preview,
            verb="Preview",
        ).open()

    def print_sheets(self) -> None:
        if work := self._work():
            jobs, workspace = self._jobs_for_sheets(), self.session.workspace
            self._preview(
                lambda _: job_sheets.sheets(work, jobs, partial(job_map, load_atlas(workspace)))
            )

    def _preview(self, make: Callable[[Progress], Document]) -> None:
        from lineward.gui.dialogs.printing import PreviewDialog  # It is slow to load.

        PreviewDialog(self, self.session, make).open()

    def export_calendar(self) -> None:
        workspace, lines = self.session.workspace, self.session.district_selection
        if path := files.to_save(self, "Export the calendar", "Jobs", "iCalendar (*.ics)"):
            self._export(lambda _: calendars.export_work_calendar(workspace, path, lines))

    def export_table(self) -> None:
        work = self._work()
        if work and (path := files.to_save(self, "Export the jobs", "Jobs", files.TABLES)):
            self._export(lambda _: _save_jobs(work, path))

    def _export(self, write: Callable[[Progress], str]) -> None:
        self.session.runner.start(self, write, self.session.said.emit, self._failed)

    def _failed(self, error: LinewardError) -> None:
        tell(self, str(error))


def _save_jobs(work: CrewCalendar, path: Path) -> str:
    table = job_lists.for_export(work)
    save_table(path, table.columns, table.rows)
    return f"Saved {path}. With real last days and costs filled in, it can complete its jobs."
