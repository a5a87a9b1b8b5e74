"""Supply is back: for some of a line's customers, or for all, on one line or several."""

from collections.abc import Sequence
from dataclasses import replace
from datetime import datetime
from typing import Any, Self

from PySide6.QtGui import QShortcut
from PySide6.QtWidgets import QWidget

from lineward.domain.log import reclosing, restoring
from lineward.domain.log.interruptions import Interruption
from lineward.exchange.values import typed
from lineward.exchange.values.typed import Typed, moment_text
from lineward.gui.dialogs.drafted import NOT_SAVED, DraftedDialog
from lineward.gui.dialogs.entry_times import Times
from lineward.gui.interruptions.entry_form import CAUSE, PLACE
from lineward.gui.interruptions.places import offer_places
from lineward.gui.menus import RECLOSE_KEY
from lineward.gui.session import Session
from lineward.gui.tasks import QUICK, ignore
from lineward.gui.widgets.basics import STRETCH, Notice, ask, button, label
from lineward.gui.widgets.form import Form
from lineward.gui.widgets.line_edit import offer_words
from lineward.gui.widgets.picker import Picker
from lineward.services.interruptions import log
from lineward.support import clock
from lineward.support.errors import ConflictError, InputError, LinewardError, SeveralInputsError
from lineward.support.fields import Field
from lineward.support.text import formats
from lineward.support.text.names import StrictFinder
from lineward.views.interruptions.dispatch import customers_out, restored_sentence
from lineward.views.interruptions.log import device_words

_BACK = Field("back", "Customers back", kind="whole", low=1, hint="All; a number records a step")
_FIELDS = (
    replace(_BACK, kind="text"),
    Field("end", "End", kind="text", required=True, hint="14:30 or -20m"),
    CAUSE,
    PLACE,
    Field("remark", "Remark", kind="text"),
    Field("customers", "Customers who lost supply", kind="whole"),
)
_OF_ONE_LINE = ("back", "location", "customers")


def _name(record: Interruption) -> str:
    since, out = f"since {formats.moment(record.start)}", customers_out(record)
    return ", ".join(filter(None, (record.line, device_words(record), since, out and f"{out} out")))


class SupplyBackDialog(DraftedDialog):
    """By default it closes the newest trip, at this minute. The list has the longest first."""

    def __init__(self, parent: QWidget, session: Session, record_ids: Sequence[int] = ()) -> None:
        super().__init__(parent, session, "Supply is back", 640, 100)
        self._record_ids = record_ids
        self._queried: list[int] = []
        self._out: dict[int, Interruption] = {}
        self._loaded = self._wanted = False
        self._not_out = ""
        self._typed_at, self._shown = session.now(), 0
        self.records = Picker("Line that is out", always_listed=True, several=True)
        self.form = Form()
        self.form.add(Field("line", "Line"), self.records)
        for spec in _FIELDS:
            self.form.add(spec)
        self.form.readers["end"] = self._read_end
        self.form.readers["back"] = self._read_back
        self.form.set_values({"end": moment_text(session.now(), session.register.settings.zone)})
        self._untouched = self.form.typed()
        offer_words(self.form.editors["cause"], [cause.name for cause in session.register.causes])
        self.outcome, self.doubts = label(style="heading"), Notice("caution")
        self.save_button = button("Save", self.submit)
        reclosed = button(f"It reclosed ({RECLOSE_KEY})", lambda: self.submit(reclosed=True))
        every = button("Tick all (Alt+A)", self._tick_all)
        QShortcut("Alt+A", self, every.click)  # A mnemonic would click only after the next key.
        QShortcut(RECLOSE_KEY, self, reclosed.click)
        parts = (self.form, self.outcome, self.doubts, STRETCH)
        self.lay_out(*parts, buttons=[every, reclosed, self.save_button])
        self.records.setFocus()
        self.records.picked.connect(self._picked)
        self.form.editors["end"].textEdited.connect(self._time_typed)
        self.form.edited.connect(self._foretell)
        self._load()

    @classmethod
    def from_draft(
        cls, parent: QWidget, session: Session, token: str, draft: dict[str, Any]
    ) -> Self:
        dialog = cls(parent, session, draft["supply_back"])
        dialog.token, dialog._typed_at = token, clock.from_text(draft["typed_at"])
        dialog.form.set_typed(draft["typed"])
        dialog.notice.say(NOT_SAVED)
        return dialog

    def draft(self) -> dict[str, Any] | None:
        if self.form.typed() == self._untouched:
            return None
        ids = self.records.values if self._loaded else list(self._record_ids)
        return {
            "supply_back": ids,
            "typed": self.form.typed(),
            "typed_at": clock.to_text(self._typed_at),
        }

    def _tick_all(self) -> None:
        self.records.choose(list(self._out))
        self.records.setFocus()

    def _time_typed(self) -> None:
        self._typed_at = self.session.now()
        self.form.explain()
        self._foretell()

    def _chosen(self) -> list[Interruption]:
        return [self._out[key] for key in self.records.values if key in self._out]

    def _times(self) -> tuple[Times, datetime]:
        """Return the reader of times, and the latest start of the chosen records."""
        start = max((record.start for record in self._chosen()), default=datetime.min)
        zone = self.session.register.settings.zone
        return Times(self._typed_at, self.session.now(), zone), start

    def _read_end(self, text: str) -> Typed:
        times, start = self._times()
        return times.past(text, start)

    def _read_back(self, text: str) -> Typed:
        """Read the customers back, querying what looks like a time.

        The entry form has its time in this place, and a habit is strong at night.
        """
        times, start = self._times()
        found = typed.read(_BACK, text, times.now.date())
        found = found._replace(value=_BACK.checked(found.value))
        if times.may_be_a_time(text, start):
            back = formats.count(found.value, "customer")
            return found._replace(query=f"This looks like a time, and reads as {back}.")
        return found

    def _picked(self) -> None:
        """Show what the record has already as each field's hint. It stays if nothing is typed."""
        chosen = self._chosen()
        one = chosen[0] if len(chosen) == 1 else None
        line = self.session.register.lines.get(one.line_id) if one else None
        customers = (one and one.customers) or (line and line.customers)
        hints = {
            "cause": one.cause if one else "For all of them",
            "location": (one and one.location) or PLACE.hint,
            "customers": formats.number(customers) if customers else "Not known",
        }
        for key, hint in hints.items():
            self.form.editors[key].setPlaceholderText(hint)
        if one and one.line_id != self._shown:
            self._shown = one.line_id
            offer_places(self.session, self.form.editors["location"], one.line_id)
        self._foretell()

    def _load(self) -> None:
        workspace, now = self.session.workspace, self.session.now()
        self.session.runner.start(
            self, lambda _: log.still_out(workspace, now), self._list, self._failed, QUICK
        )

    def _list(self, records: list[Interruption]) -> None:
        before, self._out = self._chosen(), {record.id: record for record in records}
        names = [_name(record) for record in records], [record.line for record in records]
        self.records.set_items(StrictFinder(*names, self.session.finder), list(self._out))
        if closed := [record.line for record in before if record.id not in self._out]:
            self._not_out = f"Someone else has just closed {formats.some_of(closed)}."
            self.notice.say(f"Not saved. {self._not_out} Check the list.")
        if not (self._loaded or self.records.edit.text()):
            self._begin_at_the_meant(records)
        self._loaded = True
        if not (records or closed):
            self.notice.show_problems({"none-out": "No line is out."})
        elif self._wanted:
            self.submit()

    def _begin_at_the_meant(self, records: list[Interruption]) -> None:
        """Select the records asked for, or the chosen line's, or else the newest trip."""
        line = None if self._record_ids else self.session.line
        if self._record_ids:
            meant = [record.id for record in records if record.id in self._record_ids]
        else:
            meant = [r.id for r in records if line is None or r.line_id == line.id][-1:]
        self.records.choose(meant if len(meant) > 1 else [])
        if meant:
            self.records.highlight(meant[-1])
        elif records:
            self._not_out = f"{line.name if line else 'That line'} is not out."
            self.records.lose()
        self._picked()

    def _restored(self, *, reclosed: bool = False) -> list[Interruption]:
        """Return the chosen records, as they would be saved."""
        if not (chosen := self._chosen()):
            if self.records.lost:
                raise InputError(f"{self._not_out} Choose a line by its letters or arrows.", "line")
            raise InputError("No line that is out matches. Type other letters.", "line")
        values, known = self.form.values(), self.session.register
        if len(chosen) > 1 and (own := [key for key in _OF_ONE_LINE if values[key]]):
            text = "This differs from line to line. Clear it, or choose one line."
            raise SeveralInputsError([InputError(text, key) for key in own])
        news = restoring.News(**values)
        return [
            restoring.restored(
                record,
                known.lines[record.line_id],
                reclosing.as_reclose(news, record) if reclosed else news,
                known.settings.zone,
            )
            for record in chosen
        ]

    def _foretell(self) -> None:
        self.pause.start()
        try:
            self.outcome.setText(f"{restored_sentence(self._restored())}.")
        except InputError:
            self.outcome.clear()

    def paused(self) -> None:
        """Keep the draft, and tell of a place that has failed before."""
        self.keep_draft()
        workspace, place = self.session.workspace, self.form.typed()["location"]
        placed = [replace(record, location=place) for record in self._chosen()[:1] if place]
        self.session.runner.start(
            self,
            lambda _: log.check_all(workspace, placed).get("repeat", ""),
            lambda text: self.doubts.show_problems({"repeat": text}),
            ignore,
            QUICK,
            "repeat",
        )

    def submit(self, *, reclosed: bool = False) -> None:
        # Keys can come faster than the list; Enter then waits for it.
        self._wanted = not self._loaded and not reclosed
        if not self._loaded or not self.save_button.isEnabled():
            return
        if doubt := self.records.confirm():
            self.notice.say(doubt)
            return
        try:
            records = self._restored(reclosed=reclosed)
            self.form.confirm_unusual()
            if reclosed:
                self._confirm_reclose()
        except InputError as error:
            self._failed(error)
            return
        self.save_button.setEnabled(False)
        self.session.write(
            self,
            lambda workspace, _: log.save_and_tell(workspace, records, restored_sentence(records)),
            lambda _: self.accept(),
            self._failed,
        )

    def _confirm_reclose(self) -> None:
        """Query the reclose of a long outage once, since it wipes out the time without supply."""
        first, end = min(self._chosen(), key=lambda one: one.start), self.form.read("end").value
        minutes = reclosing.doubtful_minutes(first, end, self.session.register.settings.zone)
        if minutes and self._queried != self.records.values:
            self._queried = list(self.records.values)
            raise InputError(
                f"{first.line} has been out for {formats.duration(minutes)}, and a reclose counts "
                f"as no time. Press {RECLOSE_KEY} again if it was one, or Enter to keep the time.",
                "end",
            )

    def _failed(self, error: LinewardError) -> None:
        self.save_button.setEnabled(True)
        self.notice.say("" if self.form.show_error(error) else f"Not saved. {error}")
        self.form.editors.get(getattr(error, "key", ""), self.records).setFocus()
        if isinstance(error, ConflictError):
            self._load()

    def reject(self) -> None:
        if self.draft():
            answers = {"Discard": lambda: self.done(0), "Keep editing": None}
            ask(self, "Discard what you have typed?", answers)
        else:
            super().reject()
