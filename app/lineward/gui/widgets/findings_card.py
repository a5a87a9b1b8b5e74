"""The Overview's card of things to check in the log."""

from collections.abc import Callable, Sequence

from PySide6.QtWidgets import QWidget

from lineward.domain.log.findings import Finding
from lineward.gui.widgets.basics import button, column, label
from lineward.gui.widgets.cards import titled_card
from lineward.support.text.formats import number
from lineward.views.interruptions.findings import heading
from lineward.views.notes.words import title_of

_MOST_TITLES = 2


class FindingsCard(QWidget):
    """It takes no room while the log is clean."""

    def __init__(self, review: Callable[[], object]) -> None:
        super().__init__()
        self.shown: Sequence[Finding] = ()
        self._heading, self._titles = label(style="heading"), label()
        self._titles.setIndent(8)
        column(
            titled_card(self._heading, [self._titles], button("Review…", review, "link")), on=self
        )
        self.hide()

    def show_findings(self, found: Sequence[Finding]) -> None:
        self.shown = found
        titles = "\n".join(f"{title_of(finding.note)}." for finding in found[:_MOST_TITLES])
        more = len(found[_MOST_TITLES:])
        self._heading.setText(heading(found))
        self._titles.setText(f"{titles} And {number(more)} more." if more else titles)
        self.setVisible(bool(found))
