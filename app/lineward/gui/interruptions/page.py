"""The Interruptions page: the history of a line, a district or the fleet."""

from collections.abc import Callable
from dataclasses import replace
from datetime import date
from typing import Any

import numpy as np
from PySide6.QtCore import QItemSelectionModel, Qt
from PySide6.QtGui import QGuiApplication, QKeySequence
from PySide6.QtWidgets import QCheckBox, QWidget

from lineward.domain.log.findings import Finding
from lineward.domain.log.interruptions import Interruption, LogFilter, LogTotals
from lineward.domain.roles import DISPATCHER
from lineward.exchange.export.writers import for_clipboard
from lineward.exchange.values.typed import read_day
from lineward.gui.dialogs.trail import TrailDialog
from lineward.gui.interruptions.edit_many import EditManyDialog
from lineward.gui.interruptions.entry import EntryDialog
from lineward.gui.interruptions.history_model import COLUMNS, HistoryModel
from lineward.gui.pages.base import Page, Printable
from lineward.gui.pages.line_header import LineHeader
from lineward.gui.session import Session
from lineward.gui.tasks import QUICK
from lineward.gui.widgets import files
from lineward.gui.widgets.basics import STRETCH, DropDown, Notice, button, column, label, row
from lineward.gui.widgets.cards import FigureRow, card
from lineward.gui.widgets.line_edit import LineEdit, line_edit
from lineward.gui.widgets.table import Grid
from lineward.services.interruptions import log
from lineward.support.errors import InputError
from lineward.support.text import formats
from lineward.views.interruptions import log as log_view
from lineward.views.interruptions.dispatch import others_out
from lineward.views.notes.words import title_of

_KINDS = (
    ("", "All kinds"),
    ("forced", "Unplanned"),
    ("sustained", "Unplanned, sustained"),
    ("planned", "Planned"),
    ("renewal", "Renewals"),
    ("action", "Actions done"),
    ("open", "Still out"),
    ("no-cause", "With no cause"),
)
_NO_RECORDS = (
    "The log has no records yet. Ctrl+L logs an interruption, and Ctrl+I imports a log from Excel "
    "or CSV."
)
_HEADER_BUTTONS = {"log_planned": "", "log": "main"}
"""The style of each button that stands in the header. The others are links under the table."""
_WIDTHS = (18, 21, 13, 18, 10, 18, 12, 12, 12, 9, 9, 16, 11, 18, 22, 18)


class InterruptionsPage(Page):
    topic = "dispatcher#interruptions"

    def __init__(self, session: Session) -> None:
        super().__init__(session)
        session.changed.connect(self._log_changed)
        self.wanted = LogFilter()
        self._within: LogFilter | None = None
        self._edit_on_arrival = False
        self._filled: set[str] = set(COLUMNS)
        self._knows_filled = False
        self.finding_text, self.finding_bar = label(style="caution"), QWidget()
        show_all = button("Show all records", lambda: self.show_finding(None))
        row(self.finding_text, show_all, on=self.finding_bar).setStretch(0, 1)
        self.finding_bar.hide()
        self.search = line_edit("Search the records", "Search", search=True)
        self.days = [line_edit(name, formats.day_pattern()) for name in ("First day", "Last day")]
        self.kind, self.component, self.cause = (
            DropDown("Kind", _KINDS, 14),
            DropDown("Component", width=12),
            DropDown("Cause"),
        )
        self.deleted = QCheckBox("Deleted")
        self.model = HistoryModel(session)
        self.grid = Grid("Interruptions", self.model)
        self.totals, self.notice = label(style="answer"), Notice()
        self.figures, self.others_out = FigureRow(), Notice()
        header = self.grid.horizontalHeader()
        header.setSortIndicatorShown(True)
        header.setSortIndicator(0, Qt.SortOrder.DescendingOrder)
        for index, width in enumerate(_WIDTHS):
            self.grid.setColumnWidth(index, self.fontMetrics().horizontalAdvance("0" * width))
        for edit in (self.search, *self.days):
            edit.textEdited.connect(self.soon.start)
        for edit in self.days:
            edit.setMinimumWidth(self.fontMetrics().horizontalAdvance("0" * 12))
            edit.setMaximumWidth(self.fontMetrics().horizontalAdvance("0" * 15))
        for signal in (
            self.kind.activated,
            self.component.activated,
            self.cause.activated,
            self.deleted.clicked,
            header.sortIndicatorChanged,
        ):
            signal.connect(self.outdate)
        self.model.failed.connect(self.notice.say)
        session.attended.connect(self._say_others_out)
        self._lay_out()

    def _lay_out(self) -> None:
        filters = row(
            self.search,
            "From",
            self.days[0],
            "to",
            self.days[1],
            self.kind,
            self.component,
            self.cause,
            self.deleted,
        )
        self.clear_button = button("Clear the filters", self._show_everything, "link")
        headline = row(self.totals, self.clear_button)
        headline.setStretch(0, 1)
        actions = self._actions()
        self.header = LineHeader(
            self.session,
            "Interruptions",
            *(self.buttons[n] for n in _HEADER_BUTTONS if n in self.buttons),
        )
        self.records = card(filters, self.finding_bar, self.notice, self.grid, actions, margin=8)
        self.no_records = card(label(_NO_RECORDS), margin=16)
        parts = (self.header, self.others_out, headline, self.figures, self.records)
        column(*parts, self.no_records, STRETCH, on=self).setStretchFactor(self.records, 1000)

    def _say_others_out(self) -> None:
        district = self.session.district_selection
        self.others_out.say(others_out(self.session.still_out, district))

    def _log_changed(self) -> None:
        self._knows_filled = False
        if self.isVisible():
            self._find_filled()

    def _find_filled(self) -> None:
        """Find the fields in use. That reads the whole log, so a filter does not repeat it."""
        workspace, self._knows_filled = self.session.workspace, True
        self.session.runner.start(
            self,
            lambda _: log.filled_fields(workspace, list(COLUMNS)),
            self._show_columns,
            self.notice.say,
            purpose="columns",
        )

    def _show_columns(self, filled: set[str]) -> None:
        """Hide the columns and filters that the whole log leaves blank, or an empty log's table."""
        self._filled = filled
        shown = filled | {"end"}  # With no end, it says that the line is still out.
        if self.session.line_id is not None:
            shown.discard("line")
        for index, key in enumerate(COLUMNS):
            self.grid.setColumnHidden(index, key not in shown)
        for key, choice in (("component", self.component), ("cause", self.cause)):
            choice.setVisible(key in filled or bool(choice.value))
        for part in (self.totals, self.records):
            part.setVisible(bool(filled))
        self.no_records.setVisible(not filled)

    def show_finding(self, finding: Finding | None, *, edit: bool = False) -> None:
        """List only a finding's records, or all again. With `edit`, a single one is opened."""
        self._edit_on_arrival = edit
        if finding:
            self._clear_filters()
            self.session.select(None)
            self.session.select_district("")
        text = f"Only the records of this finding: {title_of(finding.note)}." if finding else ""
        self._narrow(finding.records if finding else None, text)

    def show_records(self, wanted: LogFilter) -> None:
        """List the records behind a figure. What the filters cannot show is said above them."""
        self._clear_filters()
        one_line = wanted.line_ids[0] if len(wanted.line_ids) == 1 else wanted.line_id
        self.session.select(one_line)
        if not all(self.session.register.is_in(self.session.district, n) for n in wanted.line_ids):
            self.session.select_district("")
        self.kind.value = wanted.kind
        for edit, day in zip(self.days, (wanted.first_day, wanted.last_day), strict=True):
            edit.setText(formats.day(day) if day else "")
        falling = Qt.SortOrder.DescendingOrder
        self.grid.horizontalHeader().setSortIndicator(list(COLUMNS).index(wanted.sort), falling)
        causes = self.session.register.causes_by_id
        names = [causes[key].name for key in wanted.cause_ids if key in causes]
        parts = [f"the cause {formats.some_of(names, 5)}"] if names else []
        if len(wanted.line_ids) > 1:
            parts.append(formats.count(len(wanted.line_ids), "line"))
        if wanted.starts:
            parts.append(formats.count(len(wanted.starts), "chosen fault"))
        line_ids = () if one_line else wanted.line_ids
        within = LogFilter(line_ids=line_ids, cause_ids=wanted.cause_ids, starts=wanted.starts)
        self._narrow(within if parts else None, f"Only the records of {' and '.join(parts)}.")

    def _show_everything(self) -> None:
        self._clear_filters()
        self._narrow(None, "")

    def _clear_filters(self) -> None:
        for text in (self.search, *self.days):
            text.clear()
        for choice in (self.kind, self.component, self.cause):
            choice.setCurrentIndex(0)
        self.deleted.setChecked(False)

    def _narrow(self, within: LogFilter | None, why: str) -> None:
        self._within = within
        self.finding_text.setText(why)
        self.finding_bar.setVisible(within is not None)
        self.outdate()

    def _actions(self) -> Any:
        keys = QKeySequence.StandardKey
        emit = self.command.emit
        offers: dict[str, tuple[str, Callable[[], object], Any]] = {}
        if self.session.may(DISPATCHER):
            offers = {
                "log": ("Log unplanned…", lambda: emit("log"), None),
                "log_planned": ("Log planned…", lambda: emit("log_planned"), None),
                "edit": ("Edit…", self.edit, "F2"),
                "delete": ("Delete", self._delete, keys.Delete),
                "raise_job": ("Raise a job…", self._raise_job, None),
            }
        offers |= {
            "trail": ("Audit trail", self._trail, None),
            "copy": ("Copy", self._copy, keys.Copy),
            "export": ("Export…", self._export, None),
        }
        self.buttons = {}
        for name, (text, action, key) in offers.items():
            self.buttons[name] = button(text, action, _HEADER_BUTTONS.get(name, "link"))
            self.grid.offer(text, action, key)
        self.grid.offer("Sort by this column", self._sort_here, "Ctrl+Down")
        self.grid.doubleClicked.connect(self.edit if self.session.may(DISPATCHER) else self._trail)
        self.grid.offer_line()
        below = (made for name, made in self.buttons.items() if name not in _HEADER_BUTTONS)
        return row(*below, STRETCH)

    def _sort_here(self) -> None:
        header, orders = self.grid.horizontalHeader(), Qt.SortOrder
        rising = header.sortIndicatorOrder() == orders.AscendingOrder
        header.setSortIndicator(
            max(self.grid.currentIndex().column(), 0),
            orders.DescendingOrder if rising else orders.AscendingOrder,
        )

    def refresh(self) -> None:
        known, header = self.session.register, self.grid.horizontalHeader()
        self.component.set_items(
            [("", "All components"), *((name, name) for name in known.component_names)]
        )
        self.cause.set_items(
            [("", "All causes"), *((cause.name, cause.name) for cause in known.causes)]
        )
        self.header.show_line(self.session.line)
        self._say_others_out()
        self._show_columns(self._filled)
        if not self._knows_filled:
            self._find_filled()
        if "delete" in self.buttons:
            self.buttons["delete"].setText("Restore" if self.deleted.isChecked() else "Delete")
        try:
            first, last = map(self._day, self.days)
            if first and last and last < first:
                raise InputError("The period ends before it begins. Correct one of its dates.")
        except InputError as error:
            self.notice.say(error)
            return
        self.notice.say()
        wanted = LogFilter(
            self.session.line_id,
            first,
            last,
            self.kind.value,
            self.component.value,
            self.cause.value,
            self.search.text(),
            self.deleted.isChecked(),
            list(COLUMNS)[header.sortIndicatorSection()],
            header.sortIndicatorOrder() == Qt.SortOrder.DescendingOrder,
            within=self._within,
            district=self.session.district,
        )
        workspace = self.session.workspace
        self.session.runner.start(
            self,
            lambda _: log.search(workspace, wanted),
            lambda found: self._show(wanted, *found),
            self.notice.say,
            QUICK,
            "search",
        )

    def _day(self, edit: LineEdit) -> date | None:
        edit.set_reading("")
        if not edit.text().strip():
            return None
        day = read_day(edit.text(), self.session.now().date(), last=edit is self.days[1])
        edit.set_reading("" if edit.text() == formats.day(day) else formats.day(day))
        edit.setToolTip(formats.spoken_day(day))
        return day

    def _show(self, wanted: LogFilter, ids: np.ndarray, totals: LogTotals) -> None:
        chosen, same = self.selected_ids(), wanted == self.wanted
        top = self.grid.verticalScrollBar().value() if same else 0
        self.wanted = wanted
        self.model.show(ids)
        if len(chosen) == 1 and same and len(rows := np.flatnonzero(ids == chosen[0])):
            flags = QItemSelectionModel.SelectionFlag
            self.grid.selectionModel().setCurrentIndex(
                self.model.index(int(rows[0]), 0), flags.ClearAndSelect | flags.Rows
            )
        self.grid.verticalScrollBar().setValue(top)
        unfiltered = LogFilter(wanted.line_id, district=wanted.district)
        is_filtered = replace(wanted, sort="start", descending=False) != unfiltered
        self.clear_button.setVisible(is_filtered)
        text = log_view.found_sentence(totals, is_filtered)
        self.totals.setText(f"{self.session.selection.name or 'All lines'}: {text}")
        self.figures.show_figures(log_view.totals_figures(totals, self.session.currency))
        if self._edit_on_arrival:
            self._edit_on_arrival = False
            self.grid.selectRow(0)
            self.grid.setFocus()
            if len(ids) == 1:
                self.edit()

    def selected_ids(self) -> np.ndarray:
        return np.concatenate(
            [
                self.model.ids[:0],
                *(self.model.ids[s.start : s.stop] for s in self.grid.selected_rows()),
            ]
        )

    def selected_record_id(self) -> int | None:
        return next(map(int, self.selected_ids()[:1]), None)

    def _raise_job(self) -> None:
        if len(self._chosen()):
            self.command.emit("raise_job")

    def _chosen(self) -> np.ndarray:
        ids = self.selected_ids()
        self.notice.say("" if len(ids) else "Select one or more records first.")
        return ids

    def _with_first(self, ids: np.ndarray, show: Callable[[Interruption], object]) -> None:
        workspace = self.session.workspace
        if len(ids):
            self.session.runner.start(
                self,
                lambda _: log.fetch(workspace, ids[:1])[0],
                show,
                self.notice.say,
                QUICK,
                "open",
            )

    def edit(self) -> None:
        ids = self._chosen()
        if self.wanted.deleted:
            self.notice.say("Restore a deleted record before editing it.")
        elif len(ids) < 2:
            self._with_first(ids, lambda record: EntryDialog(self, self.session, record).show())
        else:
            self._with_first(ids, lambda one: EditManyDialog(self, self.session, ids, one).open())

    def _delete(self) -> None:
        deleting = not self.wanted.deleted
        if len(ids := self._chosen()):
            self.session.write(
                self,
                lambda workspace, progress: log.set_deleted(workspace, ids, deleting, progress),
                failed=self.notice.say,
            )

    def _trail(self) -> None:
        self._with_first(
            self._chosen(), lambda record: TrailDialog(self, self.session, record).open()
        )

    def _copy(self) -> None:
        workspace, ids = self.session.workspace, self.selected_ids()
        ids = ids if len(ids) else self.model.ids

        def copied(text: str) -> None:
            QGuiApplication.clipboard().setText(text)
            self.session.said.emit(f"Copied {formats.count(len(ids), 'record')}")

        self.session.runner.start(
            self,
            lambda progress: for_clipboard(
                log.EXPORT_COLUMNS, log.export_rows(workspace, ids, progress)
            ),
            copied,
            self.notice.say,
        )

    def _export(self) -> None:
        export_log(self, self.session, self.wanted)

    def printable(self) -> Printable:
        workspace, wanted = self.session.workspace, self.wanted
        return lambda progress: log_view.document(workspace, wanted, progress)


def export_log(parent: Any, session: Session, wanted: LogFilter) -> None:
    if path := files.to_save(parent, "Export the log", "interruptions", files.TABLES):
        session.runner.start(
            parent,
            lambda progress: log.export(session.workspace, path, wanted, progress),
            lambda written: session.said.emit(
                f"Wrote {formats.count(written, 'record')} to {path}"
            ),
            session.refuse,
        )
