"""The Overview's card of things to check in the log."""

from collections.abc import Callable, Sequence

from PySide6.QtWidgets import QWidget

from lineward.domain.findings import Finding
from lineward.gui.widgets.basics import STRETCH, button, column, label, row
from lineward.gui.widgets.cards import card
from lineward.support.text.formats import number
from lineward.views.findings import heading

_MOST_TITLES = 3


class FindingsCard(QWidget):
    """It takes no room while the log is clean."""

    def __init__(self, review: Callable[[], object]) -> None:
        super().__init__()
        self.shown: Sequence[Finding] = ()
        self._heading, self._titles = label(style="heading"), label()
        texts = column(self._heading, self._titles)
        texts.setSpacing(2)
        content = row(texts, column(button("Review…", review), STRETCH))
        content.setStretch(0, 1)
        column(card(content), on=self).setContentsMargins(8, 0, 8, 0)
        self.hide()

    def show_findings(self, found: Sequence[Finding]) -> None:
        self.shown = found
        titles = "\n".join(f"{finding.title}." for finding in found[:_MOST_TITLES])
        more = len(found[_MOST_TITLES:])
        self._heading.setText(heading(found))
        self._titles.setText(f"{titles} And {number(more)} more." if more else titles)
        self.setVisible(bool(found))
