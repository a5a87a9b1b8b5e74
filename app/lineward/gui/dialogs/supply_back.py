"""Closing an open interruption."""

from dataclasses import replace
from datetime import datetime, timedelta

from PySide6.QtWidgets import QWidget

from lineward.domain.interruptions import Interruption, completed
from lineward.gui.dialogs.base import Dialog
from lineward.gui.dialogs.entry_form import is_bare_time, suggested_energy
from lineward.gui.session import Session
from lineward.gui.tasks import QUICK
from lineward.gui.widgets.basics import button
from lineward.gui.widgets.form import Form
from lineward.gui.widgets.picker import Picker
from lineward.services import log
from lineward.support.errors import ConflictError, InputError, LinewardError
from lineward.support.fields import Field
from lineward.support.text import formats
from lineward.support.text.names import Finder


def _end(text: str, start: datetime, now: datetime) -> datetime:
    """A time alone means the last time that the clock showed it."""
    end, latest = formats.parse_moment(text, now.date()), now + timedelta(minutes=1)
    if is_bare_time(text) and end > latest and end - timedelta(days=1) >= start:
        end -= timedelta(days=1)
    if end > latest:
        raise InputError(
            f"{formats.moment(end)} lies in the future. Give the time that it came back."
        )
    return end


class SupplyBackDialog(Dialog):
    """Closes one of the open records, by default at this minute."""

    def __init__(self, parent: QWidget, session: Session, record_id: int = 0) -> None:
        super().__init__(parent, "Supply is back", 520, 100)
        self.session, self._record_id = session, record_id
        self._loaded = self._wanted = self._unmeant = False
        self.records = Picker("Line that is out", always_listed=True)
        self.form = Form()
        self.form.add(Field("line", "Line"), self.records)
        self.form.add(Field("end", "End", kind="text", required=True))
        self.form.set_values({"end": formats.moment(session.now())})
        self.save_button = button("Save", self.submit)
        self.lay_out(self.form, buttons=[self.save_button])
        self.records.setFocus()
        self.records.picked.connect(self._picked)
        self._load()

    def _picked(self) -> None:
        self._unmeant = False

    def _load(self) -> None:
        workspace, now = self.session.workspace, self.session.now()
        self.session.runner.start(
            self, lambda _: log.still_out(workspace, now, 5_000), self._list, self._failed, QUICK
        )

    def _list(self, records: list[Interruption]) -> None:
        names = [f"{record.line}, since {formats.moment(record.start)}" for record in records]
        self.records.set_items(Finder(names, [record.line for record in records]), records)
        meant = [r for r in records if r.id == self._record_id] or [
            r for r in records if r.line_id == self.session.line_id
        ]
        self.records.highlight(meant[0] if meant else None)
        self._loaded = True
        self._unmeant = bool(
            records and self.session.line and not (meant or self.records.edit.text())
        )
        if not records:
            self.notice.show_problems({"none-out": "No line is out."})
        elif self._wanted:
            self.submit()

    def submit(self) -> None:
        # Keys can come faster than the list; Enter then waits for it.
        self._wanted = not self._loaded
        if self._wanted or not self.save_button.isEnabled():
            return
        if self._unmeant and (chosen := self.session.line):
            self._unmeant = False
            text = f"{chosen.name} is not out. Choose a line from the list, then press Enter."
            self._failed(InputError(text, "line"))
            return
        if (record := self.records.value) is None:
            self._failed(InputError("No line that is out matches. Type other letters.", "line"))
            return
        zone, line = (
            self.session.register.settings.zone,
            self.session.register.lines.get(record.line_id),
        )
        try:
            end = _end(self.form.values()["end"], record.start, self.session.now())
            record = completed(replace(record, end=end), zone)
        except InputError as error:
            self._failed(InputError(str(error), "end"))
            return
        if record.energy_kwh is None and not record.planned:
            record = replace(
                record,
                energy_kwh=suggested_energy(line.power_mw if line else None, record.duration_min),
            )
        self.save_button.setEnabled(False)
        said = f"{record.line} is back after {formats.duration(record.duration_min)}"
        self.session.write(
            self,
            lambda workspace, _: replace(log.save(workspace, record), message=said),
            lambda _: self.accept(),
            self._failed,
        )

    def _failed(self, error: LinewardError) -> None:
        self.save_button.setEnabled(True)
        self.notice.say("" if self.form.show_error(error) else f"Not saved. {error}")
        self.form.editors.get(getattr(error, "key", ""), self.records).setFocus()
        if isinstance(error, ConflictError):
            self._load()
