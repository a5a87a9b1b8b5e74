"""The header of a page that is about the chosen line, or else about the fleet."""

from lineward.domain.register.lines import Line
from lineward.gui.widgets import links
from lineward.gui.widgets.basics import button
from lineward.gui.widgets.cards import Item, PageHeader


class LineHeader(PageHeader):
    """Many steps choose a line in passing, so its name always has the way back beside it."""

    def __init__(self, title: str, *items: Item) -> None:
        super().__init__(title, *items)
        self._page = title
        self._back = button("Back to all lines", lambda: links.follow(self, "all_lines"), "link")
        self.row.insertWidget(1, self._back)
        self.show_line(None)

    def show_line(self, line: Line | None) -> None:
        self.title.setText(f"{self._page}: {line.name}" if line else self._page)
        self.about.setText("" if line else "All lines")
        self._back.setVisible(line is not None)
