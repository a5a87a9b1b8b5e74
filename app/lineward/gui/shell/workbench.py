"""One open database on screen: the side bar, and its pages."""

from enum import Enum
from pkgutil import resolve_name
from typing import Any

from PySide6.QtCore import Signal
from PySide6.QtGui import QResizeEvent
from PySide6.QtWidgets import QSplitter, QStackedWidget, QWidget

from lineward.domain.log.interruptions import LogFilter
from lineward.gui.navigation import LinesTab, PageId, WorkTab
from lineward.gui.pages.base import Page
from lineward.gui.session import Session
from lineward.gui.shell.side_bar import SideBar
from lineward.gui.tasks import QUICK, ignore
from lineward.gui.widgets.basics import Notice, column, panel, scrolled
from lineward.gui.widgets.links import ToJob, ToLine
from lineward.support.errors import Progress
from lineward.support.text.advice import PLAN_INPUT

_SIDE_WIDTH, _WIDE = 208, 1200
_PAGE_CLASSES = {
    PageId.OVERVIEW: "lineward.gui.overview.page:OverviewPage",
    PageId.LINES: "lineward.gui.lines.page:LinesPage",
    PageId.INTERRUPTIONS: "lineward.gui.interruptions.page:InterruptionsPage",
    PageId.RELIABILITY: "lineward.gui.reliability.page:ReliabilityPage",
    PageId.PLANNING: "lineward.gui.plans.page:PlanningPage",
    PageId.MAP: "lineward.gui.maps.page:MapPage",
    PageId.WORK: "lineward.gui.work.page:WorkPage",
    PageId.STUDIES: "lineward.gui.studies.page:StudiesPage",
}


def _load_pages(progress: Progress) -> None:
    for name in _PAGE_CLASSES.values():
        resolve_name(name)


class Workbench(QWidget):
    """A page is built when it is first shown, which keeps start-up short."""

    command = Signal(str)

    def __init__(self, session: Session) -> None:
        super().__init__()
        self.session = session
        self.built: dict[PageId, Any] = {}
        self.side = SideBar(session)
        self.pages, self.lines = self.side.pages, self.side.lines
        self.trouble, self.cautions = Notice(), Notice("caution")
        self.holders = QStackedWidget()
        self._holder_of = {page_id: scrolled(QWidget()) for page_id in PageId}
        for holder in self._holder_of.values():
            self.holders.addWidget(holder)
        self.splitter = QSplitter(childrenCollapsible=False, handleWidth=2)
        self.splitter.addWidget(self.side)
        self.splitter.addWidget(panel(self.trouble, self.cautions, self.holders))
        self.splitter.setStretchFactor(1, 1)
        column(self.splitter, on=self)
        session.trouble.connect(self.trouble.say)
        self.pages.chosen.connect(self._turn_to)
        self.page(self.pages.front)

    def resizeEvent(self, event: QResizeEvent) -> None:
        """Make the side bar as narrow as it can be on a small screen."""
        is_wide = self.width() >= _WIDE
        if is_wide != (event.oldSize().width() >= _WIDE) or not event.oldSize().isValid():
            side = _SIDE_WIDTH if is_wide else self.side.minimumWidth()
            self.splitter.setSizes([side, self.width() - side])

    def page(self, page_id: PageId) -> Any:
        if page_id not in self.built:
            page = self.built[page_id] = resolve_name(_PAGE_CLASSES[page_id])(self.session)
            page.command.connect(self.command)
            page.layout().setContentsMargins(16, 8, 16, 10)
            self._holder_of[page_id].setWidget(page)
        return self.built[page_id]

    def load_pages_ahead(self) -> None:
        """Load the pages that need scipy, which would otherwise hold up their first visit."""
        self.session.runner.start(self, _load_pages, ignore, ignore, QUICK)

    def _turn_to(self, page_id: PageId) -> None:
        self.page(page_id)
        self.holders.setCurrentWidget(self._holder_of[page_id])

    def show_page(self, page_id: PageId, tab: Enum | None = None) -> Any:
        page = self.page(page_id)
        if tab:
            page.tabs.choose(tab)
        self.pages.choose(page_id)
        return page

    def go_to_target(self, target: ToLine | ToJob | LogFilter | str) -> None:
        """Follow a link."""
        if isinstance(target, LogFilter):
            self.page(PageId.INTERRUPTIONS).show_records(target)
            self.show_page(PageId.INTERRUPTIONS)
        elif isinstance(target, ToJob):
            jobs = self.show_page(PageId.WORK, WorkTab.JOBS).front()
            jobs.show_job(target.job_id)
            jobs.outdate()
        elif isinstance(target, str) and target.startswith(PLAN_INPUT):
            self.command.emit("fleet_plan")
            self.page(PageId.PLANNING).fleet.show_input(target.removeprefix(PLAN_INPUT))
        elif isinstance(target, str):
            self.command.emit(target)
        elif line := next((one for one in self.session.lines if one.name == target.name), None):
            self.session.select(line.id)
            stays = self.pages.front is PageId.LINES and self.page(PageId.LINES).has_both_views
            self.show_page(PageId.LINES, None if stays else LinesTab.THIS_LINE)

    def front(self) -> Page:
        """Return the page that the user is looking at. A tab may hold pages of its own."""
        return self.page(self.pages.front).front().front()

    def unsaved(self) -> list[str]:
        return [name for page in self.findChildren(Page) for name in page.unsaved()]
