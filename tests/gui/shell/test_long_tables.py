"""A long table words only the reasons that it shows."""

from lineward.gui.widgets.table import TableView
from lineward.support.document import Table
from lineward.support.on_demand import OnDemand

ROWS = range(2_000)


def test_reasons_are_worded_as_they_come_into_view_and_then_get_their_room(qtbot):
    worded = set()

    def reason(row):
        worded.add(row)
        return "Worn. " * (40 if row == ROWS[-1] else 1)

    view = TableView("Programme")
    qtbot.addWidget(view)
    view.resize(400, 300)
    view.show()
    view.show_table(Table("", ["Job"], [[row] for row in ROWS], reasons=OnDemand(reason, ROWS)))
    view.grab()
    height = view.rowHeight(ROWS[-1])
    view.scrollToBottom()
    view.grab()
    qtbot.waitUntil(lambda: view.rowHeight(ROWS[-1]) > height)
    assert len(worded) < len(ROWS) / 4
