"""One open database on screen: the side bar, and its pages."""

from importlib import import_module
from types import ModuleType
from typing import Any

from PySide6.QtCore import Signal
from PySide6.QtGui import QResizeEvent
from PySide6.QtWidgets import QSplitter, QStackedWidget, QWidget

from lineward.domain.log.interruptions import LogFilter
from lineward.gui.menus import PAGES
from lineward.gui.pages.base import Page
from lineward.gui.session import Session
from lineward.gui.shell.side_bar import SideBar
from lineward.gui.tasks import QUICK, ignore
from lineward.gui.widgets.basics import Notice, column, panel, scrolled
from lineward.gui.widgets.links import ToLine
from lineward.support.text.advice import PLAN_INPUT

_SIDE_WIDTH, _WIDE = 208, 1200


def _module(title: str) -> ModuleType:
    folder = "plans" if title == "Planning" else title.lower()
    return import_module(f"lineward.gui.{folder}.page")


class Workbench(QWidget):
    """A page is built when it is first shown, which keeps start-up short."""

    command = Signal(str)

    def __init__(self, session: Session) -> None:
        super().__init__()
        self.session = session
        self.built: dict[str, Any] = {}
        self.side = SideBar(session)
        self.pages, self.lines = self.side.pages, self.side.lines
        self.trouble, self.cautions = Notice(), Notice("caution")
        self.holders = QStackedWidget()
        for _ in PAGES:
            self.holders.addWidget(scrolled(QWidget()))
        self.splitter = QSplitter(childrenCollapsible=False, handleWidth=2)
        self.splitter.addWidget(self.side)
        self.splitter.addWidget(panel(self.trouble, self.cautions, self.holders))
        self.splitter.setStretchFactor(1, 1)
        column(self.splitter, on=self)
        session.trouble.connect(self.trouble.say)
        self.pages.chosen.connect(self._turn_to)
        self.page(PAGES[0])

    def resizeEvent(self, event: QResizeEvent) -> None:
        """On a small screen the side bar is as narrow as it can be."""
        is_wide = self.width() >= _WIDE
        if is_wide != (event.oldSize().width() >= _WIDE) or not event.oldSize().isValid():
            side = _SIDE_WIDTH if is_wide else self.side.minimumWidth()
            self.splitter.setSizes([side, self.width() - side])

    def page(self, title: str) -> Any:
        if title not in self.built:
            module = _module(title)
            page = self.built[title] = getattr(module, f"{title}Page")(self.session)
            page.command.connect(self.command)
            page.layout().setContentsMargins(16, 8, 16, 10)
            holder: Any = self.holders.widget(PAGES.index(title))
            holder.setWidget(page)
        return self.built[title]

    def load_pages_ahead(self) -> None:
        """They need scipy, whose loading would otherwise hold the window at the first visit."""
        self.session.runner.start(self, lambda _: list(map(_module, PAGES)), ignore, ignore, QUICK)

    def _turn_to(self, title: str) -> None:
        self.page(title)
        self.holders.setCurrentIndex(PAGES.index(title))

    def show_page(self, title: str, tab: str = "") -> Any:
        page = self.page(title)
        if tab:
            page.tabs.choose(tab)
        self.pages.choose(title)
        return page

    def go_to_target(self, target: ToLine | LogFilter | str) -> None:
        """Follow a link."""
        if isinstance(target, LogFilter):
            self.page("Interruptions").show_records(target)
            self.show_page("Interruptions")
        elif isinstance(target, str) and target.startswith(PLAN_INPUT):
            self.command.emit("fleet_plan")
            self.page("Planning").fleet.show_input(target.removeprefix(PLAN_INPUT))
        elif isinstance(target, str):
            self.command.emit(target)
        elif line := next((one for one in self.session.lines if one.name == target.name), None):
            self.session.select(line.id)
            self.show_page("Lines", "This line")

    def front(self) -> Page:
        """The page that the user is looking at."""
        return self.page(self.pages.title).front()

    def unsaved(self) -> list[str]:
        return [name for page in self.findChildren(Page) for name in page.unsaved()]
