"""The log as a table that loads lazily, so that a million rows scroll freely."""

from collections import OrderedDict
from typing import Any

import numpy as np
from PySide6.QtCore import Signal

from lineward.domain.log.interruptions import Interruption
from lineward.gui.session import Session
from lineward.gui.tasks import QUICK
from lineward.gui.widgets.table_models import CellModel
from lineward.services.interruptions import log
from lineward.support.document import LINE_HEADING, Badge, cell_text
from lineward.support.text import formats
from lineward.views.interruptions.log import (
    action_text,
    device_words,
    estimates_text,
    kind_name,
    steps_sentence,
)

COLUMNS = {
    "start": "Start",
    "line": LINE_HEADING,
    "planned": "Kind",
    "end": "End",
    "duration_min": "Minutes",
    "cause": "Cause",
    "device": "Device",
    "location": "Place",
    "component": "Component",
    "customers": "Customers",
    "energy_kwh": "kWh",
    "cost": "Cost",
    "notes": "Explanation",
    "reference": "Reference",
    "action": "Action done",
    "steps": "Steps",
    "estimated": "Estimated",
}
_NUMBERS = ("duration_min", "customers", "energy_kwh", "cost")
_PAGE, _KEPT_PAGES = 100, 60


class HistoryModel(CellModel):
    """Holds the ids of all rows, and the records of those lately seen."""

    failed = Signal(object)
    columns = tuple(COLUMNS.values())
    numeric = tuple(key in _NUMBERS for key in COLUMNS)

    def __init__(self, session: Session) -> None:
        super().__init__()
        self.session = session
        self.ids = np.zeros(0, np.int64)
        self._pages: OrderedDict[int, list[list[str]]] = OrderedDict()
        self._asked: set[int] = set()

    def show(self, ids: np.ndarray) -> None:
        """Show these rows. If they are the same, keep the selection and only reread their text."""
        for page in self._asked:
            self.session.runner.drop(self, f"page {page % 4}")
        self._asked.clear()
        if len(ids) and np.array_equal(ids, self.ids):
            seen = list(self._pages)[-2:]
            self._pages = OrderedDict((page, self._pages[page]) for page in seen)
            for page in seen:
                self._fetch(page)
            self.dataChanged.emit(self.index(0, 0), self.index(self.size - 1, len(COLUMNS) - 1))
            return
        self.beginResetModel()
        self.ids, self.size = ids, len(ids)
        self._pages.clear()
        self.endResetModel()

    def text(self, row: int, column: int) -> str:
        page, place = divmod(row, _PAGE)
        if (rows := self._pages.get(page)) is not None:
            self._pages.move_to_end(page)
            return rows[place][column] if place < len(rows) else ""
        if page not in self._asked:
            self._fetch(page)
        return ""

    def _fetch(self, page: int) -> None:
        # Dragging the scroll bar passes thousands of pages; only the last few are still wanted.
        self._asked = {other for other in self._asked if other % 4 != page % 4} | {page}
        workspace, ids = self.session.workspace, self.ids[page * _PAGE : (page + 1) * _PAGE]
        self.session.runner.start(
            self,
            lambda _: [_texts(record) for record in log.fetch(workspace, ids)],
            lambda rows: self._arrived(page, rows),
            self.failed.emit,
            QUICK,
            f"page {page % 4}",
        )

    def _arrived(self, page: int, rows: list[list[str]]) -> None:
        self._asked.discard(page)
        self._pages[page] = rows
        if len(self._pages) > _KEPT_PAGES:
            self._pages.popitem(last=False)
        self.dataChanged.emit(
            self.index(page * _PAGE, 0), self.index(page * _PAGE + len(rows) - 1, len(COLUMNS) - 1)
        )


def _texts(record: Interruption) -> list[str]:
    values: dict[str, Any] = vars(record) | {
        "planned": kind_name(record),
        "end": record.end or Badge("still out", "bad"),
    }
    values |= {"action": action_text(record), "device": device_words(record)}
    values |= {"steps": steps_sentence(record), "estimated": estimates_text(record)}
    values |= {key: formats.fixed(values[key], 0) for key in _NUMBERS if values[key] is not None}
    if 0 < (record.duration_min or 0) < 1:
        values["duration_min"] = "< 1"
    return [cell_text(values[key]) for key in COLUMNS]
