"""Logging, correcting and closing an interruption."""

import uuid
from dataclasses import replace
from typing import Any

from PySide6.QtGui import QShortcut
from PySide6.QtWidgets import QWidget

from lineward.domain import formats
from lineward.domain.errors import ConflictError, InputError, LinewardError, Progress
from lineward.domain.fields import Field
from lineward.domain.interruptions import Interruption, completed
from lineward.domain.names import Finder
from lineward.domain.plans import Job, from_plain, to_plain
from lineward.gui.dialogs.base import Dialog, settle
from lineward.gui.dialogs.entry_form import EntryForm, read_end, suggested_energy
from lineward.gui.session import Session
from lineward.gui.tasks import DRAFT, QUICK, ignore
from lineward.gui.widgets.basics import Notice, ask, button, delayed, label
from lineward.gui.widgets.form import Form
from lineward.gui.widgets.picker import Picker
from lineward.services import drafts, jobs, log
from lineward.services.workspace import Changed, Workspace


class EntryDialog(Dialog):
    """The form of Fig. 16. With a `job`, saving also completes that job."""

    def __init__(
        self, parent: QWidget, session: Session, record: Interruption, job: Job | None = None
    ) -> None:
        title = (
            "Complete the job" if job else "Edit interruption" if record.id else "Log interruption"
        )
        super().__init__(parent, title, 500, 100)
        self.session, self.job = session, job
        self.token = uuid.uuid4().hex
        self.form = EntryForm(session)
        self.doubts = Notice("caution")
        self.last_saved = label(style="note")
        self.last_saved.hide()
        self.save_button = button("Save", self.submit)
        again = button("Save and &next", lambda: self.submit(again=True))
        again.setToolTip("Ctrl+Enter")
        buttons = [button("&Reset", self.reset), self.save_button]
        if not record.id and not job:
            buttons.insert(1, again)
            for keys in ("Ctrl+Return", "Ctrl+Enter"):
                QShortcut(keys, self, again.click)
        self.lay_out(self.form, self.doubts, self.last_saved, None, buttons=buttons)
        self._pause = delayed(self, self._paused, 200)
        self.form.edited.connect(self._pause.start)
        self.form.line.picked.connect(self._pause.start)
        self._begin(record)

    @classmethod
    def from_draft(
        cls, parent: QWidget, session: Session, token: str, draft: dict[str, Any]
    ) -> "EntryDialog":
        dialog = cls(
            parent,
            session,
            from_plain(Interruption, draft["record"]),
            from_plain(Job, draft["job"]),
        )
        dialog.token = token
        dialog.form.set_content(draft["typed"])
        dialog._say(
            "This entry was not saved when Lineward last closed. Save it, or cancel to discard it."
        )
        return dialog

    @property
    def is_edited(self) -> bool:
        return self.form.content() != self._untouched

    def _say(self, text: str) -> None:
        self.last_saved.setText(text)
        self.last_saved.show()

    def _begin(self, record: Interruption) -> None:
        self.form.show_record(record)
        self._untouched = self.form.content()
        self._show(None)
        self.form.line.edit.selectAll()
        self.form.line.setFocus()

    def reset(self) -> None:
        base = self.form.base
        self._begin(base if base.id else replace(base, start=self.session.now()))

    def keep_draft(self) -> None:
        workspace, token = self.session.workspace, self.token
        draft = {
            "record": to_plain(self.form.base),
            "job": to_plain(self.job),
            "typed": self.form.content(),
        }
        if self.is_edited:
            self.session.runner.start(
                self.session, lambda _: drafts.keep(workspace, token, draft), ignore, ignore, DRAFT
            )
        else:
            self._discard_draft()

    def _discard_draft(self) -> None:
        workspace, token = self.session.workspace, self.token
        self._pause.stop()
        self.session.runner.start(
            self.session, lambda _: drafts.discard(workspace, token), ignore, ignore, DRAFT
        )

    def _paused(self) -> None:
        self.keep_draft()
        try:
            record = self.form.record()
        except InputError:
            self.session.runner.drop(self, "doubts")
            self.doubts.say()
            return
        self.form.show_error(None)
        workspace = self.session.workspace
        self.session.runner.start(
            self,
            lambda _: log.check(workspace, record),
            self.doubts.show_problems,
            ignore,
            QUICK,
            "doubts",
        )

    def submit(self, *, again: bool = False) -> None:
        if not self.save_button.isEnabled():
            return
        if not self.form.line.is_sure:  # Several lines match: show the choice before saving it.
            self.form.line.settle()
            return
        try:
            record = self.form.record()
        except InputError as error:
            self._show(error)
            return
        job, token = self.job, None if record.id else self.token

        def save(workspace: Workspace, progress: Progress) -> Changed:
            return (
                jobs.complete_job(workspace, job, record)
                if job
                else log.save(workspace, record, token)
            )

        self.keep_draft()
        self._lock(True)
        self.session.write(
            self,
            save,
            lambda _: self._saved(record, again),
            lambda error: self._failed(error, record),
        )

    def _lock(self, locked: bool) -> None:
        self.save_button.setEnabled(not locked)
        self.form.setEnabled(not locked)

    def _saved(self, record: Interruption, again: bool) -> None:
        self._lock(False)
        self._discard_draft()
        if not record.id and self.session.line_id is not None:
            self.session.select(record.line_id)
        if not again:
            self.accept()
            return
        self.token = uuid.uuid4().hex
        self._begin(
            Interruption(
                line_id=0, start=self.session.now(), planned=record.planned, cause=record.cause
            )
        )
        self._say(f"Saved: {record.line}, {formats.moment(record.start)}.")

    def _failed(self, error: LinewardError, mine: Interruption) -> None:
        self._lock(False)
        self.form.line.setFocus()
        self._show(error)
        if isinstance(error, ConflictError) and error.theirs:
            settle(self, self.form.base, mine, error.theirs, self._keep, self._give_up)

    def _keep(self, merged: Interruption) -> None:
        self.form.show_record(merged)
        self.submit()

    def _give_up(self) -> None:
        self._discard_draft()
        self.done(0)

    def _show(self, error: LinewardError | None) -> None:
        beside = self.form.show_error(error)
        self.notice.say("" if beside or error is None else f"Not saved. {error}")
        if beside:
            self.form.editors[getattr(error, "key", "")].setFocus()

    def reject(self) -> None:
        if not self.save_button.isEnabled():
            return
        if self.is_edited:
            ask(
                self,
                "Discard what you have typed?",
                {"Discard": self._give_up, "Keep editing": None},
            )
        else:
            self._give_up()


class SupplyBackDialog(Dialog):
    """Closes one of the open records, by default at this minute."""

    def __init__(self, parent: QWidget, session: Session, record_id: int = 0) -> None:
        super().__init__(parent, "Supply is back", 520, 100)
        self.session, self._record_id = session, record_id
        self._loaded = self._wanted = False
        self.records = Picker("Line that is out", always_listed=True)
        self.form = Form()
        self.form.add(Field("line", "Line"), self.records)
        self.form.add(Field("end", "End", kind="text", required=True))
        self.form.set_values({"end": formats.moment(session.now())})
        self.save_button = button("Save", self.submit)
        self.lay_out(self.form, buttons=[self.save_button])
        self.records.setFocus()
        self._load()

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
        if not records:
            self.notice.show_problems({"none-out": "No line is out."})
        elif self._wanted:
            self.submit()

    def submit(self) -> None:
        # Keys can come faster than the list; Enter then waits for it.
        self._wanted = not self._loaded
        if self._wanted or not self.save_button.isEnabled():
            return
        if (record := self.records.value) is None:
            self._failed(InputError("No line that is out matches. Type other letters.", "line"))
            return
        zone, line = (
            self.session.register.settings.zone,
            self.session.register.lines.get(record.line_id),
        )
        try:
            record = completed(
                replace(record, end=read_end(self.form.values()["end"], record.start)), zone
            )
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
        if isinstance(error, ConflictError):
            self._load()
