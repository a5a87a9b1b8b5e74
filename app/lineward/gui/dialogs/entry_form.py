"""The fields of an interruption, which keep one another up to date."""

from contextlib import suppress
from dataclasses import replace
from datetime import datetime, timedelta
from typing import Any

from PySide6.QtCore import Qt
from PySide6.QtWidgets import QCompleter

from lineward.domain.interruptions import AMOUNT_FIELDS, LONGEST_MIN, SHARE, Interruption, completed
from lineward.gui.session import Session
from lineward.gui.widgets.form import Form
from lineward.gui.widgets.picker import Picker
from lineward.support.errors import InputError
from lineward.support.fields import Field
from lineward.support.text import formats
from lineward.support.text.durations import parse_duration

_NIGHT = timedelta(hours=12)
_OF_PLANNED_WORK = ("action", "share")
_FIELDS = (
    Field("planned", "Kind", kind="choice", choices=((False, "Unplanned"), (True, "Planned"))),
    Field("start", "Start", kind="text", required=True),
    Field("end", "End", kind="text", hint="Blank while still out"),
    Field("duration", "Duration", "min", "text", hint="90, 1:30 or 1h30"),
    Field("cause", "Cause", kind="text"),
    Field("component", "Component", kind="text", hint="The whole line"),
    AMOUNT_FIELDS[0],
    *AMOUNT_FIELDS[2:],
    Field("notes", "Explanation", kind="text"),
    Field("action", "Action done", kind="text", hint="None, or such as Trim trees"),
    SHARE,
    Field("renewal", "This work renewed the line or the component", kind="flag", default=False),
)


def is_bare_time(text: str) -> bool:
    return " " not in text.strip() and "T" not in text


def _read_end(text: str, start: datetime) -> datetime:
    """A time alone falls on the day of the start, or soon after the midnight that follows."""
    end = formats.parse_moment(text, start.date())
    return end + timedelta(days=1) if is_bare_time(text) and start - end >= _NIGHT else end


def suggested_energy(power_mw: float | None, minutes: float | None) -> float | None:
    return round(power_mw * minutes / 0.06, 1) if power_mw and minutes is not None else None


def offer_words(editor: Any, words: list[str]) -> None:
    """Complete the field in place, so that Enter still saves."""
    completer = QCompleter(words, editor, caseSensitivity=Qt.CaseSensitivity.CaseInsensitive)
    completer.setCompletionMode(QCompleter.CompletionMode.InlineCompletion)
    editor.setCompleter(completer)


class EntryForm(Form):
    def __init__(self, session: Session) -> None:
        super().__init__(currency=session.currency)
        self.session = session
        self.base = Interruption(line_id=0, start=session.now())
        self.line = Picker("Line")
        self.add(Field("line", "Line"), self.line)
        for spec in _FIELDS:
            self.add(spec)
        self._leader, self._suggestion = "end", ""
        self.ends_at: datetime | None = None
        """Until a start is typed, a duration is counted back from this."""
        self.load_names()
        session.changed.connect(self.load_names)
        self.line.edit.textEdited.connect(self.edited)
        self.line.picked.connect(self._suggest)
        for key in ("start", "end", "duration"):
            self.editors[key].textEdited.connect(lambda _, key=key: self._follow(key))
        self.editors["planned"].currentIndexChanged.connect(self._kind_changed)

    def load_names(self) -> None:
        known = self.session.register
        self.line.set_items(self.session.finder, [line.id for line in self.session.lines])
        offer_words(self.editors["cause"], [cause.name for cause in known.causes])
        offer_words(self.editors["component"], known.component_names)
        offer_words(self.editors["action"], [action.name for action in known.actions])

    def show_record(self, record: Interruption) -> None:
        self.base = record
        line = self.session.register.lines.get(record.line_id)
        self.line.set_text(line.name if line else "")
        minutes = record.duration_min
        times = {
            "start": formats.moment(record.start),
            "end": formats.moment(record.end) if record.end else "",
            "duration": "" if minutes is None else formats.exact(minutes),
        }
        self.set_values(vars(record) | times)
        offered = suggested_energy(line.power_mw if line else None, minutes)
        self._leader = "both"
        self._suggestion = self.editors["energy_kwh"].text() * (record.energy_kwh == offered)
        self._kind_changed()

    def content(self) -> dict[str, Any]:
        """All that is typed, for a draft."""
        return self.typed() | {"line": self.line.edit.text(), "leader": self._leader}

    def set_content(self, content: dict[str, Any]) -> None:
        self.line.set_text(content.get("line", ""))
        self.set_typed(content)
        self._leader = content.get("leader", "end")

    def _kind_changed(self) -> None:
        planned = bool(self.editors["planned"].value)
        for key in _OF_PLANNED_WORK:
            self.set_shown(key, planned)
        self.editors["renewal"].setEnabled(planned)
        self.editors["renewal"].setChecked(planned and self.editors["renewal"].isChecked())

    def _times(self) -> tuple[datetime, datetime | None, float | None]:
        """The start, and whichever of the end and the duration was typed last."""
        typed, now, key = self.typed(), self.session.now(), "start"
        try:
            start = formats.parse_moment(
                typed["start"], self.base.start.date() if self.base.id else now.date()
            )
            # Just after midnight, 23:50 means ten minutes ago.
            if is_bare_time(typed["start"]) and not typed["planned"] and start - now >= _NIGHT:
                start -= timedelta(days=1)
            end = minutes = None
            if self._leader != "duration" and typed["end"].strip():
                key = "end"
                end = _read_end(typed["end"], start)
            if self._leader != "end" and typed["duration"].strip():
                key = "duration"
                minutes = parse_duration(typed["duration"], formats.parse_number)
                if not 0 <= minutes <= LONGEST_MIN:
                    raise InputError(
                        "A duration cannot be negative, or over a century. Correct it."
                    )
        except InputError as error:
            raise InputError(str(error), key) from None
        if self._leader == "both" and minutes is not None and self.base.duration_min is not None:
            minutes = self.base.duration_min  # Untouched, so every digit of it stands.
        return start, end, minutes

    def _follow(self, key: str) -> None:
        """Update the end from the duration, or the duration from the end."""
        self._leader = (
            key if key != "start" else "duration" if self._leader == "duration" else "end"
        )
        if key != "duration":
            self.ends_at = None
        elif self.ends_at:
            with suppress(InputError):
                start = self.ends_at - timedelta(minutes=self._times()[2] or 0)
                self.editors["start"].setText(formats.moment(start))
        other = "end" if self._leader == "duration" else "duration"
        text = ""
        with suppress(InputError):
            start, end, minutes = self._times()
            whole = completed(
                Interruption(line_id=0, start=start, end=end, duration_min=minutes),
                self.session.register.settings.zone,
            )
            if whole.end and whole.duration_min is not None:
                text = (
                    formats.moment(whole.end)
                    if other == "end"
                    else formats.exact(round(whole.duration_min, 2))
                )
        self.editors[other].setText(text)
        self._suggest()

    def _suggest(self) -> None:
        """Offer the energy from the line's power, until the dispatcher types another figure."""
        energy, line = self.editors["energy_kwh"], self.session.register.lines.get(self.line.value)
        if energy.text() == self._suggestion and self._leader != "both":
            value = None
            with suppress(InputError):
                minutes = parse_duration(self.editors["duration"].text(), formats.parse_number)
                value = suggested_energy(line.power_mw if line else None, minutes)
            self._suggestion = "" if value is None else formats.exact(value)
            energy.setText(self._suggestion)

    def record(self) -> Interruption:
        """What is typed, checked. Raises `InputError` for the impossible."""
        if self.line.value is None:
            typed = self.line.edit.text().strip()
            problem = (
                f'No line matches "{typed}". Type other letters, or add it with Fleet > Add line.'
            )
            raise InputError(problem if typed else "Type a few letters of the line's name.", "line")
        if not self.editors["planned"].value:
            self.set_values(dict.fromkeys(_OF_PLANNED_WORK))
        values = self.values()
        start, end, minutes = self._times()
        del values["duration"]
        values |= {"start": start, "end": end, "duration_min": minutes, "line_id": self.line.value}
        record = replace(
            self.base, **values, line=self.session.register.lines[self.line.value].name
        )
        return completed(record, self.session.register.settings.zone)
