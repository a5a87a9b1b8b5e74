"""Logging and correcting an interruption."""

import uuid
from collections.abc import Callable
from dataclasses import replace
from datetime import date, datetime, timedelta
from functools import partial
from typing import Any

from PySide6.QtGui import QKeyEvent, QShortcut
from PySide6.QtWidgets import QApplication, QWidget

from lineward.domain.jobs.stored import Job
from lineward.domain.log.interruptions import Interruption, LogFilter
from lineward.domain.merging import Values
from lineward.exchange.values.typed import moment_text
from lineward.gui.dialogs.base import settle
from lineward.gui.dialogs.drafted import NOT_SAVED, DraftedDialog
from lineward.gui.interruptions.completion_form import CompletionForm
from lineward.gui.interruptions.entry_form import EntryForm
from lineward.gui.interruptions.places import offer_places
from lineward.gui.menus import RECLOSE_KEY
from lineward.gui.session import Session
from lineward.gui.tasks import QUICK, ignore
from lineward.gui.widgets import links
from lineward.gui.widgets.basics import (
    STRETCH,
    Notice,
    ask,
    button,
    label,
    panel,
    row,
    scrolled,
)
from lineward.services.interruptions import log
from lineward.services.work import jobs
from lineward.services.workspace import Changed, Workspace
from lineward.support import clock
from lineward.support.errors import (
    ConflictError,
    InputError,
    LinewardError,
    Progress,
    SeveralInputsError,
)
from lineward.support.plain import from_plain, to_plain
from lineward.support.text import formats

_OLD = timedelta(days=2)


class EntryDialog(DraftedDialog):
    """The form of Fig. 16. With a `job`, saving also completes that job."""

    def __init__(
        self, parent: QWidget, session: Session, record: Interruption, job: Job | None = None
    ) -> None:
        title = (
            "Complete the job" if job else "Edit interruption" if record.id else "Log interruption"
        )
        super().__init__(parent, session, title, 620, 660)
        self.job = job
        self._recovered = self._follows_clock = self._keeps_start = False
        self._places_of: int | None = None
        self._typed_ahead: list[Callable[[], object]] = []
        self.form = CompletionForm(session, job) if job else EntryForm(session)
        self.doubts = Notice("caution")
        self.last_saved = label(style="note")
        self.last_saved.hide()
        self.save_button = button("Save", self.submit)
        again = button("Save and &next", lambda: self.submit(again=True))
        again.setToolTip("Ctrl+Enter")
        reclosed = button(f"Reclosed ({RECLOSE_KEY})", self._reclose)
        buttons = [button("&Reset", self.reset), self.save_button]
        history = button("&History of this line", self._show_history, "link")
        self.form.line.picked.connect(lambda: history.setEnabled(len(self.form.line.values) == 1))
        if not record.id and not job:
            buttons[1:1] = [again] if record.planned else [reclosed, again]
            self.form.line.allow_several(True)
            for keys in ("Ctrl+Return", "Ctrl+Enter"):
                QShortcut(keys, self, again.click)
            if not record.planned:
                QShortcut(RECLOSE_KEY, self, reclosed.click)
        foot = row(self.last_saved, STRETCH, history)
        foot.setStretch(0, 1000)
        self._area = scrolled(panel(self.form, STRETCH))
        self.lay_out(self._area, self.doubts, foot, buttons=buttons)
        self.form.edited.connect(self._catch_up_clock)
        self.form.line.edit.textEdited.connect(lambda: self.notice.say())
        self.form.edited.connect(self.pause.start)
        self.form.line.picked.connect(self.pause.start)
        self.form.line.picked.connect(self._offer_places)
        self._begin(record)

    def _offer_places(self) -> None:
        if self.form.line.value != self._places_of:
            self._places_of = self.form.line.value
            offer_places(self.session, self.form.editors["location"], self._places_of)

    def _show_history(self) -> None:
        """Show the line's history. The form stays open unless nothing but its line is typed."""
        (line_id,), page = self.form.line.values, self.parentWidget()
        line_only = {key: self._untouched[key] for key in ("line", "lines")}
        if not self._recovered and self.form.content() | line_only == self._untouched:
            self._give_up()
        if page:
            links.follow(page, LogFilter(line_id))

    def _reclose(self) -> None:
        try:
            self.form.set_reclosed()
        except InputError as error:
            self._show(error)
        else:
            self.submit()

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
        dialog.token, dialog._recovered = token, True
        dialog.form.set_content(draft["typed"])
        dialog.form.ends_at = None
        dialog._say(NOT_SAVED)
        return dialog

    @property
    def is_edited(self) -> bool:
        return self.form.content() != self._untouched

    def _say(self, text: str) -> None:
        self.last_saved.setText(text)
        self.last_saved.show()

    def _begin(self, record: Interruption) -> None:
        self.form.show_record(record)
        self.form.ends_at = record.start if self.job else None
        self._untouched = self.form.content()
        self._show(None)
        self.form.line.edit.selectAll()
        self.form.line.setFocus()

    def _catch_up_clock(self) -> None:
        """Give a form that was left open for the next trip the time of the first key."""
        if self._follows_clock and "start" not in self.form.content()["typed_at"]:
            self.form.set_values({"start": moment_text(self.session.now(), self.form.zone)})
        self._follows_clock = False

    def reset(self) -> None:
        if self._recovered:
            ask(self, "Discard this unsaved entry?", {"Discard": self._clear, "Keep editing": None})
        else:
            self._clear()

    def _clear(self) -> None:
        base, self._recovered, self._keeps_start = self.form.base, False, False
        self.last_saved.hide()
        self._begin(base if base.id else replace(base, start=self.session.now(), cause=""))

    def draft(self) -> dict[str, Any] | None:
        if not (self.is_edited or self._recovered):
            return None
        base, job = to_plain(self.form.base), to_plain(self.job)
        return {"record": base, "job": job, "typed": self.form.content()}

    def paused(self) -> None:
        self.keep_draft()
        try:
            records = self.form.records()
        except InputError as error:
            self.session.runner.drop(self, "doubts")
            self.doubts.say()
            each = error.each if isinstance(error, SeveralInputsError) else [error]
            standing = [one for one in each if one.key in self.form.problems]
            self.form.show_error(SeveralInputsError(standing) if standing else None)
            return
        self.form.show_error(None)
        workspace = self.session.workspace
        self.session.runner.start(
            self,
            lambda _: log.check_all(workspace, records),
            self.doubts.show_problems,
            ignore,
            QUICK,
            "doubts",
        )

    def submit(self, *, again: bool = False) -> None:
        if not self.save_button.isEnabled():
            if self._typed_ahead:
                self._typed_ahead.append(partial(self.submit, again=again))
            return
        if doubt := self.form.line.confirm():
            self.notice.say(doubt)
            return
        days: tuple[date | None, date | None] = (None, None)
        try:
            records = self.form.records()
            record = records[0]
            self.form.confirm_unusual()
            if isinstance(self.form, CompletionForm):
                days = self.form.days()
                self.form.confirm(record)
        except InputError as error:
            self._show(error)
            return
        job, token = self.job, None if record.id else self.token

        def save(workspace: Workspace, progress: Progress) -> Changed:
            return (
                jobs.complete_job(workspace, job, record, *days)
                if job
                else log.save_and_tell(workspace, records, "", token)
            )

        self.keep_draft()
        self._lock(True)
        self.session.write(
            self,
            save,
            lambda _: self._saved(records, again),
            lambda error: self._failed(error, record),
        )

    def keyPressEvent(self, event: QKeyEvent) -> None:
        """Keep the keys that come during a save for the next entry."""
        if self.save_button.isEnabled():
            super().keyPressEvent(event)
        elif event.text() and (self._typed_ahead or event.text().isprintable()):
            key = QKeyEvent(event.type(), event.key(), event.modifiers(), event.text())
            self._typed_ahead.append(lambda: QApplication.sendEvent(self.focusWidget(), key))

    def focusNextPrevChild(self, forward: bool) -> bool:
        return self.save_button.isEnabled() and super().focusNextPrevChild(forward)

    def _lock(self, locked: bool) -> None:
        if locked:
            self.setFocus()
        self.save_button.setEnabled(not locked)
        self.form.setEnabled(not locked)

    def _saved(self, records: list[Interruption], again: bool) -> None:
        self._lock(False)
        self.discard_draft()
        record = records[-1]
        if not record.id and self.session.line_id is not None:
            self.session.select(record.line_id if len(records) == 1 else None)
        if not again:
            self.accept()
            return
        self.token = uuid.uuid4().hex
        is_old = len(records) == 1 and self.session.now() - (record.end or datetime.max) > _OLD
        # A start that was typed is kept. One that was left at now stays with the clock.
        if typed := self.form.content()["typed_at"].get("start"):
            self._keeps_start = record.start != clock.from_text(typed) and not is_old
        start = record.start if self._keeps_start else self.session.now()
        blank = Interruption(line_id=0, start=start, planned=record.planned)
        if is_old:  # A line's past records are being typed in, one day after another.
            self._begin(replace(blank, line_id=record.line_id))
            self.form.set_values({"start": ""})
            self._untouched = self.form.content()
            self.form.editors["start"].setFocus()
        else:
            self._begin(replace(blank, cause=record.cause))
        names = formats.some_of([one.line for one in records], 6)
        saved = f"Saved: {names}, {formats.moment(record.start)}."
        self._say(f"{saved} The next entry keeps that time." if self._keeps_start else saved)
        self._recovered, self._follows_clock = False, not (self._keeps_start or is_old)
        while self._typed_ahead and self.save_button.isEnabled():
            self._typed_ahead.pop(0)()

    def _failed(self, error: LinewardError, mine: Interruption) -> None:
        self._lock(False)
        self._typed_ahead.clear()
        self.form.line.setFocus()
        self._show(error)
        if isinstance(error, ConflictError) and (theirs := error.theirs):
            keep = partial(self._keep, theirs)
            settle(self, vars(self.form.base), vars(mine), vars(theirs), keep, self._give_up)

    def _keep(self, theirs: Interruption, changes: Values) -> None:
        self.form.show_record(replace(theirs, **changes))
        self.submit()

    def _give_up(self) -> None:
        self.done(0)

    def _show(self, error: LinewardError | None) -> None:
        beside = self.form.show_error(error)
        self.notice.say("" if beside or error is None else f"Not saved. {error}")
        if beside:
            editor = self.form.editors[next(iter(self.form.problems))]
            editor.setFocus()
            self._area.ensureWidgetVisible(editor, 0, 60)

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
