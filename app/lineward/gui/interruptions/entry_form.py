"""The fields of an interruption, which keep one another up to date."""

from contextlib import suppress
from dataclasses import replace
from datetime import datetime, timedelta
from functools import partial
from typing import Any
from zoneinfo import ZoneInfo

from PySide6.QtCore import Qt
from PySide6.QtGui import QShortcut
from PySide6.QtWidgets import QWidget

from lineward.domain.log.estimates import suggested_energy, with_estimates
from lineward.domain.log.interruptions import (
    AMOUNT_FIELDS,
    ESTIMABLE,
    RECLOSED,
    SHARE,
    Interruption,
    completed,
    end_of,
)
from lineward.exchange.values.positions import read_position
from lineward.exchange.values.typed import Typed, moment_text
from lineward.gui.dialogs.entry_times import Times, read_duration, steps_shown
from lineward.gui.interruptions.component_choice import ComponentChoice
from lineward.gui.interruptions.device_field import DeviceNames
from lineward.gui.session import Session
from lineward.gui.widgets.form import Form
from lineward.gui.widgets.line_edit import offer_words
from lineward.gui.widgets.look import icon
from lineward.gui.widgets.picker import LINE_LOST, Picker
from lineward.support import clock
from lineward.support.errors import InputError, SeveralInputsError
from lineward.support.fields import Field
from lineward.support.geo import position_text
from lineward.support.text import formats
from lineward.support.text.names import name_key

PLACE = Field("location", "Place", kind="text", hint="Pole, span or section")
_DEVICE_KEY = "Alt+D"
_DEVICE = Field("device", "Device", kind="text")
_MAP_KEY = "Alt+M"
_COORDINATES = Field(
    "coordinates", "Coordinates", kind="text", hint=f"46.5412, 24.5571, or on the map ({_MAP_KEY})"
)
CAUSE = Field("cause", "Cause", kind="text")
_COMPONENT = Field("component", "Component", kind="text", hint="The whole line")
_OF_PLANNED_WORK = ("action", "share", "renewal")
_OF_ONE_LINE = ("device", "location", "coordinates", "customers", "energy_kwh", "cost", "steps")
_WHILE_OUT = ("crew", "expected_end")
_TIMES = ("start", "end", "duration", "expected_end", "steps")
_FIELDS = (
    Field("start", "Start", kind="text", required=True, hint="14:30, -20m, or a day alone"),
    CAUSE,
    Field("end", "End", kind="text", hint="Blank while still out"),
    Field("duration", "Duration", "min", "text", hint="90, 1:30 or 1h30"),
    _DEVICE,
    PLACE,
    _COORDINATES,
    _COMPONENT,
    Field("crew", "Crew", kind="text", hint="Who is on it"),
    Field("expected_end", "Expected back", kind="text", hint="06:00 or +2h"),
    AMOUNT_FIELDS[0],
    Field("steps", "Steps", kind="text", hint="Who came back at each time: 03:40 600; 04:10 250"),
    *AMOUNT_FIELDS[2:],
    Field("notes", "Explanation", kind="text"),
    Field("planned", "Kind", kind="choice", choices=((False, "Unplanned"), (True, "Planned"))),
    Field("action", "Action done", kind="text", hint="None, or such as Trim trees"),
    SHARE,
    Field("renewal", "This work renewed the line or the component", kind="flag", default=False),
)


class EntryForm(Form):
    """The customers and the energy are suggested from the register, until others are typed."""

    def __init__(self, session: Session) -> None:
        super().__init__(currency=session.currency)
        self.session = session
        self.base = Interruption(line_id=0, start=session.now())
        self._leader = "end"
        self._suggested: set[str] = set()
        self._typed_at: dict[str, datetime] = {}
        self.ends_at: datetime | None = None
        """Until a start is typed, a duration is counted back from this."""
        self.line = Picker("Line")
        self.add(Field("line", "Line"), self.line)
        for spec in _FIELDS:
            self.add(spec)
            if spec is _COMPONENT:
                self._parts = ComponentChoice(self.editors[spec.key])
                self.rows.addRow("", self._parts)
        device = self.editors["device"]
        self._devices = DeviceNames(session, device)
        # Last of all, the device costs no key to those who do not use it.
        self.setTabOrder(self._parts.tab_after(self.editors[_FIELDS[-1].key]), device)
        QShortcut(_DEVICE_KEY, self, lambda: device.setFocus(Qt.FocusReason.ShortcutFocusReason))
        device.textChanged.connect(self._device_changed)
        self._devices.loaded.connect(self._suggest)
        self.readers = {key: partial(self._read_time, key) for key in _TIMES}
        self._offer_map(device)
        self.load_names()
        session.changed.connect(self.load_names)
        self.line.edit.textEdited.connect(self.edited)
        self.line.picked.connect(self._suggest)
        self.editors["planned"].currentIndexChanged.connect(self._suggest)

    def _offer_map(self, before: QWidget) -> None:
        """Let the coordinates be chosen on the map. Like the device, they cost others no key."""
        editor = self.editors[_COORDINATES.key]
        self.setTabOrder(before, editor)
        self.readers[_COORDINATES.key] = lambda text: Typed(read_position(text) if text else None)
        action = editor.addAction(icon("map"), editor.ActionPosition.TrailingPosition)
        action.setText("Choose on the map")
        action.triggered.connect(self._choose_point)
        QShortcut(_MAP_KEY, self, self._choose_point)

    def _choose_point(self) -> None:
        from lineward.gui.interruptions.point_dialog import PointDialog  # Few entries need the map.

        def chosen(longitude: float, latitude: float) -> None:
            self.set_typed({_COORDINATES.key: position_text((longitude, latitude))})
            self._text_edited(_COORDINATES.key)

        position = self._readable(_COORDINATES.key).value
        PointDialog(self, self.session, self.line.value, position, chosen).open()

    @property
    def zone(self) -> ZoneInfo | None:
        return self.session.register.settings.zone

    def load_names(self) -> None:
        known = self.session.register
        self.line.set_items(self.session.finder, [line.id for line in self.session.lines])
        offer_words(self.editors["cause"], [cause.name for cause in known.causes])
        offer_words(self.editors["component"], known.component_names)
        self._parts.set_known(known.component_names)
        offer_words(self.editors["action"], [action.name for action in known.actions])

    def show_record(self, record: Interruption) -> None:
        self.base, self._leader, self._typed_at, self._suggested = record, "both", {}, set()
        line = self.session.register.lines.get(record.line_id)
        self.line.choose([])
        self.line.set_text(line.name if line else "")
        minutes, zone = record.duration_min, self.zone
        times = {
            "start": moment_text(record.start, zone),
            "end": moment_text(end_of(record, zone), zone),
            "duration": "" if minutes is None else formats.exact(minutes),
            "expected_end": moment_text(record.expected_end, zone),
            "steps": steps_shown(record.steps, zone),
        }
        self.set_values(vars(record) | times | {_COORDINATES.key: record.coordinates})
        if not record.id:
            self._suggested = {key for key in ESTIMABLE if getattr(record, key) is None}
        self._suggest()

    def content(self) -> dict[str, Any]:
        """Return all that is typed, for a draft."""
        state = {
            "line": self.line.edit.text(),
            "lines": list(self.line.chosen),
            "leader": self._leader,
            "suggested": sorted(self._suggested),
            "typed_at": {key: clock.to_text(at) for key, at in self._typed_at.items()},
        }
        return self.typed() | dict.fromkeys(self._suggested, "") | state

    def set_content(self, content: dict[str, Any]) -> None:
        self._leader, self._suggested = content.get("leader", "end"), set()
        self._typed_at = {k: clock.from_text(v) for k, v in content.get("typed_at", {}).items()}
        self.line.choose(content.get("lines", ()))
        self.line.set_text(content.get("line", ""))
        self.set_typed(content)
        self._suggested = set(content.get("suggested", ()))
        self._suggest()

    def _read_time(self, key: str, text: str) -> Typed:
        if key == "duration":
            return read_duration(text)
        if not text.strip():
            return Typed(() if key == "steps" else None)
        now = self.session.now()
        times = Times(self._typed_at.get(key, now), now, self.zone)
        planned = bool(self.editors["planned"].value)
        if key == "start":
            return times.start(text, self.base, planned=planned)
        start = self._readable("start").value or self.base.start
        if key == "end":
            return times.after(text, start, planned=planned)
        return times.steps(text, start) if key == "steps" else times.ahead(text, start)

    def read(self, key: str) -> Typed:
        found = super().read(key)
        if key == "device":
            return Typed(self._devices.spelt(found.value), self._device_reading(found.value))
        is_estimate = key in self._estimated() and found.value is not None
        return found._replace(reading="estimate") if is_estimate else found

    def _device_reading(self, name: str) -> str:
        known = self._devices.customers
        if self.editors["planned"].value or not known:
            return ""
        if name_key(name) not in known:
            return "not known on this line"
        customers = known[name_key(name)]
        return formats.count(customers, "customer") if customers else ""

    def _device_changed(self) -> None:
        """Let the figures that are only estimates follow a device, be it typed or completed."""
        if self.editors["device"].hasFocus() or self.editors["device"].isModified():
            if "customers" in self._estimated() and self.base.id and not self.base.steps:
                self._suggested.add("customers")
                self._let_energy_follow()
            self._suggest()

    def _estimated(self) -> list[str]:
        """Return the fields that are suggested now, or were when saved and are untouched."""
        kept = (key for key in self.base.estimated if self._held(key) == self._given.get(key))
        return sorted({*self._suggested, *kept})

    def _text_edited(self, key: str) -> None:
        if key in _TIMES:
            self._typed_at[key] = self.session.now()
        if key in ("start", "end", "duration", "customers", "steps"):
            self._let_energy_follow()
        if key in ESTIMABLE:
            self._suggested.discard(key)
            self.base = replace(self.base, estimated=tuple(set(self.base.estimated) - {key}))
        if key == "steps" and not self._held("customers"):
            self._suggested.add("customers")
        if key in ("start", "end", "duration"):
            self._follow(key)
        self._suggest()
        super()._text_edited(key)

    def _let_energy_follow(self) -> None:
        """Suggest a stored energy afresh, but only if it was a suggestion and its inputs change."""
        base, line = self.base, self.session.register.lines.get(self.base.line_id)
        if base.id and line and self._held("energy_kwh") == self._given["energy_kwh"]:
            whole_line = suggested_energy(replace(base, customers=None), line)
            if "energy_kwh" in base.estimated or base.energy_kwh == whole_line:
                self._suggested.add("energy_kwh")

    def _timed(self) -> Interruption:
        """Return a record with the start, and the end or the duration, whichever was typed last."""
        end = None if self._leader == "duration" else self.read("end").value
        minutes = None if self._leader == "end" else self.read("duration").value
        if self._leader == "both" and minutes is not None and self.base.duration_min is not None:
            minutes = self.base.duration_min  # Untouched, so every digit of it stands.
        return Interruption(
            line_id=0, start=self.read("start").value, end=end, duration_min=minutes
        )

    def _follow(self, key: str) -> None:
        """Update the end from the duration, or the duration from the end."""
        if key != "start":
            self._leader = key
        elif self._leader == "both":  # A reclose stays one, whenever it turns out to have been.
            self._leader = "duration" if self._readable("duration").value == 0 else "end"
        if key != "duration":
            self.ends_at = None
        elif self.ends_at:
            start = self.ends_at - timedelta(minutes=self._readable("duration").value or 0)
            self.editors["start"].setText(moment_text(start, self.zone))
        other, text = "end" if self._leader == "duration" else "duration", ""
        with suppress(InputError):
            whole = completed(self._timed(), self.zone)
            if whole.duration_min is not None:
                minutes = formats.exact(round(whole.duration_min, 2))
                text = moment_text(whole.end, self.zone) if other == "end" else minutes
        self._given[other] = text  # What follows from another field is not queried.
        self.editors[other].setText(text)

    def set_reclosed(self) -> None:
        """Mark the line as back by itself at once. Raise `InputError` if a longer time is typed."""
        if self._readable("duration").value:
            text = "A trip that reclosed lasts no time. Clear the end, or press Enter to keep it."
            raise InputError(text, "end")
        self.set_typed({"duration": "0", "notes": self._held("notes") or RECLOSED})
        self._text_edited("duration")

    def _suggest(self) -> None:
        """Show only the fields that apply, and fill in the figures that follow from the others."""
        planned, several = bool(self.editors["planned"].value), len(self.line.values) > 1
        is_out = not (self._held("end") or self._held("duration") or self.ends_at)
        self._offer_devices(planned)
        for key in _OF_PLANNED_WORK:
            self.set_shown(key, planned)
        for key in _OF_ONE_LINE:
            self.set_shown(key, not several or self._is_typed(key))
        if not ((self.session.has_routes and not planned) or self._is_typed(_COORDINATES.key)):
            self.set_shown(_COORDINATES.key, False)
        for key in _WHILE_OUT:
            self.set_shown(key, is_out or self._is_typed(key))
        if self.base.id and self.line.value not in (None, self.base.line_id):
            self._suggested.update(self._estimated())  # They were the other line's.
            self._let_energy_follow()
        figures: dict[str, Any] = dict.fromkeys(self._suggested)
        with suppress(InputError):
            if len(records := self.records()) == 1:
                figures = {key: getattr(records[0], key) for key in self._suggested}
        self.set_values(figures)

    def _offer_devices(self, planned: bool) -> None:
        self._devices.load(self.line.value if len(self.line.values) == 1 else None)
        keys = f"{_DEVICE_KEY}, then Down" if self._devices.customers else _DEVICE_KEY
        if planned:
            self._call_device("Zones", f"Those treated, with ; between ({keys})")
        else:
            self._call_device(_DEVICE.label, f"The one that tripped ({keys})")

    def _call_device(self, name: str, hint: str) -> None:
        self.rename("device", name)
        self.editors["device"].setPlaceholderText(hint)

    def _is_typed(self, key: str) -> bool:
        return bool(self._held(key)) and key not in self._suggested

    def _line_problems(self) -> list[InputError]:
        if len(self.line.values) > 1:
            text = "This differs from line to line. Clear it, and add it to each record afterwards."
            return [InputError(text, key) for key in _OF_ONE_LINE if self._is_typed(key)]
        if self.line.values:
            return []
        if self.line.lost:
            return [InputError(LINE_LOST, "line")]
        letters = self.line.edit.text().strip()
        text = f'No line matches "{letters}". Type other letters, or add it with Fleet > Add line.'
        return [InputError(text if letters else "Type a few letters of the line's name.", "line")]

    def records(self) -> list[Interruption]:
        """Return a checked record for each line. Raise `InputError` for the impossible."""
        problems, values = self._line_problems(), {}
        try:
            values = self.values()
        except SeveralInputsError as errors:
            problems += errors.each
        try:
            timed = completed(self._timed(), self.zone)
        except InputError as error:
            if all(error.key != other.key for other in problems):
                problems.append(error)
        if problems:
            raise SeveralInputsError(problems)
        del values["duration"]
        position = values.pop(_COORDINATES.key) or (None, None)
        if self._held(_COORDINATES.key) != self.base.coordinates:  # Else every digit stands.
            values["longitude"], values["latitude"] = position
        values |= {"end": timed.end, "duration_min": timed.duration_min}
        if not values["planned"]:
            values |= {"action": "", "share": None, "renewal": False}
        if self.base.steps:
            values["customer_minutes"] = None
        kept = tuple(key for key in self._estimated() if key not in self._suggested)
        record, known = replace(self.base, **values, estimated=kept), self.session.register
        return [
            with_estimates(
                replace(record, line_id=line.id, line=line.name),
                line,
                known.settings.zone,
                tuple(self._suggested),
                self.session.still_out,
                self._devices.customers.get(name_key(record.device)),
            )
            for line in map(known.lines.__getitem__, self.line.values)
        ]
