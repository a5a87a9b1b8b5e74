"""A page with a header, and one level of tabs over other pages."""

from collections.abc import Mapping

from PySide6.QtWidgets import QWidget

from lineward.gui.pages.base import Page
from lineward.gui.session import Session
from lineward.gui.widgets.basics import TabBar, column
from lineward.gui.widgets.cards import Header


class TabbedPage(Page):
    """Several tabs may share a page, which `show_tab` then tells what to show."""

    follows_line = False

    def __init__(self, session: Session, title: str, pages: Mapping[str, Page]) -> None:
        super().__init__(session)
        self.pages, self.header, self.tabs = pages, Header(title), TabBar(title)
        distinct = list(dict.fromkeys(pages.values()))
        layout = column(self.header, self.tabs, on=self)
        for page in distinct:
            page.hide()
            layout.addWidget(page, 1)
            page.command.connect(self.command)
        for name in pages:
            self.tabs.addTab(name)
        self.tabs.currentChanged.connect(self._turned)
        self._turned()

    def add_button(self, made: QWidget) -> None:
        self.header.row.addWidget(made)

    def _turned(self) -> None:
        front = self.front()
        for page in self.pages.values():
            if page is not front:
                page.hide()
        front.show_tab(self.tabs.title)
        front.show()

    def refresh(self) -> None:
        """Each tab refreshes itself."""

    def front(self) -> Page:
        return self.pages[self.tabs.title]
