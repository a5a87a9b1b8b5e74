"""Editing the register: lists of records, merging lines, and the settings."""

import base64
from collections.abc import Callable
from dataclasses import replace
from typing import Any

from PySide6.QtCore import QBuffer, Qt
from PySide6.QtGui import QImage, QKeySequence, QPixmap
from PySide6.QtWidgets import QWidget

from lineward.domain.merging import Values
from lineward.domain.register.lines import FAMILY, FIELDS, Cause, Level, Line, Stored
from lineward.domain.register.settings import SETTING_FIELDS
from lineward.domain.roles import PLANNER
from lineward.gui.dialogs.base import Dialog, EditDialog, FormDialog, RecordDialog, value_text
from lineward.gui.session import Session
from lineward.gui.tasks import QUICK
from lineward.gui.widgets import files
from lineward.gui.widgets.basics import STRETCH, DropDown, Notice, button, column, label, row
from lineward.gui.widgets.picker import Picker
from lineward.gui.widgets.table import TableView
from lineward.services.lines import register
from lineward.support.document import Table
from lineward.support.errors import InputError, LinewardError
from lineward.support.fields import Field
from lineward.support.text.names import plain_words


class RecordList(QWidget):
    """The records of one kind, with add, edit and delete. `blank` makes a new one."""

    def __init__(
        self,
        session: Session,
        title: str,
        noun: str,
        blank: Callable[[], Stored],
        most_rows: int = 0,
    ) -> None:
        super().__init__()
        self.session, self.noun, self.blank = session, noun, blank
        self.view = TableView(title, most_rows)
        self.notice = Notice()
        self.add_button = button("Add…", lambda: self.edit(blank()))
        buttons = {
            self.add_button: f"Add {noun}",
            button("Edit…", self._edit_selected): f"Edit {noun}",
            button("Delete", self._delete): f"Delete {noun}",
        }
        for made, spoken in buttons.items():
            made.setAccessibleName(spoken)
            made.setEnabled(session.may(PLANNER))
        if session.may(PLANNER):
            self.view.opened.connect(self.edit)
            self.view.offer("Delete", self._delete, QKeySequence.StandardKey.Delete)
        self.top_row = row(label(title, "heading"), STRETCH, *buttons)
        column(self.top_row, self.view, self.notice, on=self)

    def refresh(self) -> None:
        example, workspace = self.blank(), self.session.workspace
        scope = {key: value for key, value in vars(example).items() if key == "line_id"}
        self.session.runner.start(
            self,
            lambda _: register.listing(workspace, type(example), **scope),
            self._show,
            self.notice.say,
            QUICK,
            "list",
        )

    def _show(self, records: list[Stored]) -> None:
        fields, currency = FIELDS[type(self.blank())], self.session.currency

        def cell(record: Stored, key: str) -> Any:
            value = getattr(record, key)
            return (
                "All lines"
                if key == "voltage_kv" and value is None
                else value_text(value)
                if isinstance(value, bool)
                else value
            )

        columns = [
            f"{spec.label} ({unit})" if (unit := spec.unit_in(currency)) else spec.label
            for spec in fields
        ]
        self.view.show_table(
            Table(
                "", columns, [[cell(r, f.key) for f in fields] for r in records], records, digits=6
            )
        )
        self.notice.say()

    def edit(self, record: Stored) -> None:
        fields = [
            replace(f, hint="All lines") if f.key == "voltage_kv" else f
            for f in FIELDS[type(record)]
        ]
        RecordDialog(self, self.session, record, self.noun, fields).open()

    def _selected(self) -> Stored | None:
        chosen = self.view.selected_keys()
        self.notice.say("" if chosen else "Select a row first.")
        return chosen[0] if chosen else None

    def _edit_selected(self) -> None:
        if record := self._selected():
            self.edit(record)

    def _delete(self) -> None:
        if record := self._selected():
            self.session.write(
                self,
                lambda workspace, _: register.delete(workspace, record),
                failed=self.notice.say,
            )


class ListDialog(Dialog):
    def __init__(self, parent: QWidget, records: RecordList, title: str, intro: str) -> None:
        super().__init__(parent, title, 1180, 460)
        self.records = records
        self.lay_out(label(intro), records, buttons=[], close="Close")
        records.session.changed.connect(records.refresh)
        records.refresh()
        records.add_button.setFocus()


def costs_dialog(parent: QWidget, session: Session) -> ListDialog:
    intro = (
        "Set costs once: for all lines (leave the voltage blank) or for a voltage level. "
        "A line's own costs come first, then its level's, then those for all lines."
    )
    return ListDialog(
        parent, RecordList(session, "Costs", "costs", Level), "Costs and tariffs", intro
    )


class CauseList(RecordList):
    """All causes in one table. The selected ones change their family together."""

    def __init__(self, session: Session) -> None:
        super().__init__(session, "Causes", "cause", lambda: Cause(name=""))
        self.family = DropDown(
            "Family of the selected causes", [(None, "Choose…"), *FAMILY.choices], 18
        )
        self.family.setEnabled(session.may(PLANNER))
        self.family.activated.connect(self._set_family)
        self.top_row.insertLayout(2, row("Put the selected in the family", self.family))

    def _show(self, records: list[Any]) -> None:
        causes: list[Cause] = sorted(records, key=lambda cause: plain_words(cause.name))
        rows = [
            (
                cause.name,
                cause.belongs_to.capitalize(),
                "by hand" if cause.family else "guessed from its words",
                value_text(cause.preventable),
            )
            for cause in causes
        ]
        columns = ("Cause", "Family", "Family set", "A renewal prevents it")
        self.view.show_table(Table("", columns, rows, causes))
        self.notice.say()

    def _set_family(self) -> None:
        causes, family = self.view.selected_keys(), self.family.value
        self.family.setCurrentIndex(0)
        if family is not None and self._selected():
            self.session.write(
                self,
                lambda workspace, _: register.set_family(workspace, causes, family),
                failed=self.notice.say,
            )


def causes_dialog(parent: QWidget, session: Session) -> ListDialog:
    intro = (
        "Actions work on families of causes, so check each cause's family. Apart from that, only "
        "failures whose cause a renewal prevents count as wear; Edit changes that."
    )
    return ListDialog(parent, CauseList(session), "Causes", intro)


class MergeDialog(FormDialog):
    def __init__(self, parent: QWidget, session: Session, line: Line) -> None:
        self._target: int | None = None
        intro = (
            f"Move the history of {line.name} to another line. Later imports under its name "
            "go there too."
        )
        super().__init__(
            parent,
            session,
            "Merge line",
            (),
            {},
            lambda workspace, *_: register.merge_lines(workspace, line.id, self._target or 0),
            done=lambda changed: session.select(changed.id),
            intro=intro,
            verb="Merge",
        )
        self.target = Picker("Merge into")
        self.target.set_items(session.finder, [other.id for other in session.lines])
        self.form.add(Field("line", "Merge into"), self.target)
        self.target.setFocus()

    def submit(self) -> None:
        self._target = self.target.value
        if self._target is None:
            self.failed(InputError("Type a few letters of the line to merge into.", "line"))
        elif self.target.is_sure:
            super().submit()
        else:
            self.target.settle()


class SettingsDialog(EditDialog):
    def __init__(self, parent: QWidget, session: Session) -> None:
        settings = session.register.settings
        super().__init__(
            parent, session, "Settings", SETTING_FIELDS, vars(settings), register.save_settings
        )
        self.picture = label()
        holder = QWidget()
        row(
            self.picture,
            STRETCH,
            button("Choose logo…", self._choose),
            button("No logo", lambda: self._set(b"")),
            on=holder,
        )
        self.form.add(Field("logo", "Logo"), holder)
        self._set(base64.b64decode(settings.logo))

    def values(self) -> dict[str, Any]:
        return super().values() | {"logo": self.logo}

    def show_values(self, values: Values) -> None:
        super().show_values(values)
        self._set(base64.b64decode(values["logo"]))

    def _choose(self) -> None:
        if path := files.to_open(
            self, "Choose a logo", "Pictures (*.png *.jpg *.jpeg *.svg *.bmp)"
        ):
            image, buffer = QImage(str(path)), QBuffer()
            if image.isNull():
                self.failed(LinewardError(f"{path.name} is not a picture. Choose a PNG or a JPEG."))
                return
            smooth = Qt.TransformationMode.SmoothTransformation
            image.scaled(1200, 240, Qt.AspectRatioMode.KeepAspectRatio, smooth).save(buffer, "PNG")  # type: ignore[call-overload]
            self._set(bytes(buffer.data().data()))

    def _set(self, png: bytes) -> None:
        self.logo, picture = base64.b64encode(png).decode(), QPixmap()
        picture.loadFromData(png)
        self.picture.setPixmap(picture.scaledToHeight(24) if png else picture)
