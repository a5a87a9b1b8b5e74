"""One open database on screen: its lines on the left, and its pages."""

from importlib import import_module
from typing import Any

from PySide6.QtCore import Signal
from PySide6.QtWidgets import QSplitter, QWidget

from lineward.gui.line_list import LineList
from lineward.gui.menus import PAGES
from lineward.gui.pages.base import Page
from lineward.gui.session import Session
from lineward.gui.widgets.basics import Notice, Tabs, column, label, scrolled


class Workbench(QWidget):
    """A page is built when it is first shown, which keeps start-up short."""

    command = Signal(str)

    def __init__(self, session: Session) -> None:
        super().__init__()
        self.session = session
        self.built: dict[str, Any] = {}
        self.lines = LineList(session)
        self.trouble, self.cautions = Notice(), Notice("caution")
        self.tabs = Tabs("Pages")
        self.tabs.tabBar().setFont(label(style="heading").font())
        self._holders = {title: scrolled(QWidget()) for title in PAGES}
        for title, holder in self._holders.items():
            self.tabs.addTab(holder, title)
        self.splitter = QSplitter(childrenCollapsible=False)
        self.splitter.addWidget(self.lines)
        self.splitter.addWidget(self.tabs)
        self.splitter.setStretchFactor(1, 1)
        self.splitter.setSizes([220, 1100])
        column(self.trouble, self.cautions, self.splitter, on=self).setStretch(2, 1)
        session.trouble.connect(self.trouble.say)
        self.tabs.currentChanged.connect(lambda: self.page(self.tabs.title))
        self.page(PAGES[0])

    def page(self, title: str) -> Any:
        if title not in self.built:
            page = getattr(import_module(f"lineward.gui.pages.{title.lower()}"), f"{title}Page")(
                self.session
            )
            page.command.connect(self.command)
            self._holders[title].setWidget(page)
            self.built[title] = page
        return self.built[title]

    def front(self) -> Page:
        """The page that the user is looking at."""
        return self.page(self.tabs.title).front()

    def unsaved(self) -> list[str]:
        return [name for page in self.findChildren(Page) for name in page.unsaved()]
