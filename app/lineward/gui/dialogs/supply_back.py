"""Supply is back: for some of a line's customers, or for all, on one line or several."""

from collections.abc import Sequence
from dataclasses import replace
from datetime import datetime

from PySide6.QtGui import QShortcut
from PySide6.QtWidgets import QWidget

from lineward.domain import restoring
from lineward.domain.interruptions import RECLOSED, Interruption
from lineward.exchange.typed import Typed
from lineward.gui.dialogs.base import Dialog
from lineward.gui.dialogs.entry_form import CAUSE, PLACE
from lineward.gui.dialogs.entry_times import Times
from lineward.gui.dialogs.places import offer_places
from lineward.gui.menus import RECLOSE_KEY
from lineward.gui.session import Session
from lineward.gui.tasks import QUICK, ignore
from lineward.gui.widgets.basics import STRETCH, Notice, ask, button, delayed, label
from lineward.gui.widgets.form import Form
from lineward.gui.widgets.line_edit import offer_words
from lineward.gui.widgets.picker import Picker
from lineward.services import log
from lineward.support.errors import ConflictError, InputError, LinewardError, SeveralInputsError
from lineward.support.fields import Field
from lineward.support.text import formats
from lineward.support.text.names import Finder
from lineward.views.dispatch import customers_out, restored_sentence

_FIELDS = (
    Field("back", "Customers back", kind="whole", low=1, hint="All; a number records a step"),
    Field("end", "End", kind="text", required=True, hint="14:30 or -20m"),
    CAUSE,
    PLACE,
    Field("remark", "Remark", kind="text"),
    Field("customers", "Customers off at first", kind="whole"),
)
_OF_ONE_LINE = ("back", "location", "customers")


def _name(record: Interruption) -> str:
    out = customers_out(record)
    return f"{record.line}, since {formats.moment(record.start)}" + f", {out} out" * bool(out)


class SupplyBackDialog(Dialog):
    """By default it closes the newest trip, at this minute. The list has the longest first."""

    def __init__(self, parent: QWidget, session: Session, record_ids: Sequence[int] = ()) -> None:
        super().__init__(parent, "Supply is back", 640, 100)
        self.session, self._record_ids = session, record_ids
        self._out: dict[int, Interruption] = {}
        self._loaded = self._wanted = self._unmeant = False
        self._typed_at, self._shown = session.now(), 0
        self.records = Picker("Line that is out", always_listed=True, several=True)
        self.form = Form()
        self.form.add(Field("line", "Line"), self.records)
        for spec in _FIELDS:
            self.form.add(spec)
        self.form.readers["end"] = self._read_end
        self.form.set_values({"end": formats.moment(session.now())})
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
        self._pause = delayed(self, self._check, 200)
        self.records.picked.connect(self._picked)
        self.form.edited.connect(self._foretell)
        self.form.editors["end"].textEdited.connect(self._time_typed)
        self._load()

    def _tick_all(self) -> None:
        self.records.choose(list(self._out))
        self.records.setFocus()

    def _time_typed(self) -> None:
        self._typed_at = self.session.now()

    def _chosen(self) -> list[Interruption]:
        return [self._out[record_id] for record_id in self.records.values]

    def _read_end(self, text: str) -> Typed:
        start = max((record.start for record in self._chosen()), default=datetime.min)
        zone = self.session.register.settings.zone
        return Times(self._typed_at, self.session.now(), zone).past(text, start)

    def _picked(self) -> None:
        """What the record has already shows as each field's hint, and stays if none is typed."""
        self._unmeant, chosen = False, self._chosen()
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
        for key in _OF_ONE_LINE:
            self.form.editors[key].setEnabled(len(chosen) < 2 or bool(self.form.typed()[key]))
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
        self._out = {record.id: record for record in records}
        finder = Finder([_name(record) for record in records], [record.line for record in records])
        self.records.set_items(finder, list(self._out))
        meant = [r.id for r in records if r.id in self._record_ids] or [
            r.id for r in records if r.line_id == self.session.line_id
        ][-1:]
        if not (self._loaded or self.records.edit.text()):
            self.records.choose(meant if len(meant) > 1 else [])
            self.records.highlight([None, *self._out, *meant][-1])
            self._picked()
            self._unmeant = bool(records and self.session.line and not meant)
        self._loaded = True
        if not records:
            self.notice.show_problems({"none-out": "No line is out."})
        elif self._wanted:
            self.submit()

    def _restored(self, *, reclosed: bool = False) -> list[Interruption]:
        """The chosen records, as they would be saved."""
        if not (chosen := self._chosen()):
            raise InputError("No line that is out matches. Type other letters.", "line")
        values, known = self.form.values(), self.session.register
        if len(chosen) > 1 and (own := [key for key in _OF_ONE_LINE if values[key]]):
            text = "This differs from line to line. Clear it, or choose one line."
            raise SeveralInputsError([InputError(text, key) for key in own])
        news = restoring.News(**values)
        if reclosed:
            news = replace(news, back=None, remark=news.remark or RECLOSED)
        return [
            restoring.restored(
                record,
                known.lines[record.line_id],
                replace(news, end=record.start) if reclosed else news,
                known.settings.zone,
            )
            for record in chosen
        ]

    def _foretell(self) -> None:
        self._pause.start()
        try:
            self.outcome.setText(f"{restored_sentence(self._restored())}.")
        except InputError:
            self.outcome.clear()

    def _check(self) -> None:
        """Tell of a place that has failed before."""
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
        if self._unmeant and (line := self.session.line):
            self._unmeant = False
            text = f"{line.name} is not out. Choose a line from the list, then press Enter."
            self._failed(InputError(text, "line"))
            return
        try:
            records = self._restored(reclosed=reclosed)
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

    def _failed(self, error: LinewardError) -> None:
        self.save_button.setEnabled(True)
        self.notice.say("" if self.form.show_error(error) else f"Not saved. {error}")
        self.form.editors.get(getattr(error, "key", ""), self.records).setFocus()
        if isinstance(error, ConflictError):
            self._load()

    def reject(self) -> None:
        if any(self.form.typed()[key] for key in ("cause", "location", "remark")):
            answers = {"Discard": lambda: self.done(0), "Keep editing": None}
            ask(self, "Discard what you have typed?", answers)
        else:
            super().reject()
