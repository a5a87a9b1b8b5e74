"""The form that completes a job. It keeps the days of work apart from the loss of supply."""

from contextlib import suppress
from datetime import date, datetime
from itertools import pairwise
from typing import Any

from PySide6.QtWidgets import QGridLayout, QWidget

from lineward.domain.jobs.completing import check_supply_lost, may_be_time_worked, share_done
from lineward.domain.jobs.stored import Job
from lineward.domain.jobs.zones import zone_keys, zone_words
from lineward.domain.log.interruptions import Interruption
from lineward.domain.register.network import zone_names, zones_text
from lineward.gui.interruptions.entry_form import EntryForm
from lineward.gui.session import Session
from lineward.gui.widgets.basics import check_box, label
from lineward.support.errors import InputError
from lineward.support.fields import Field
from lineward.support.text import formats
from lineward.support.text.names import name_key

_DAY_FIELDS = (
    Field("first_day", "First day of work", kind="date", hint="The day of the interruption"),
    Field("last_day", "Last day of work", kind="date", hint="The day of the interruption"),
)
_SUPPLY = "Loss of supply (duration 0 if it stayed on)"


class CompletionForm(EntryForm):
    def __init__(self, session: Session, job: Job) -> None:
        self.job = job
        super().__init__(session)
        self._queried_min: float | None = None
        for place, spec in enumerate(_DAY_FIELDS, 1):
            self._insert(place, spec)
        self.rows.insertRow(len(_DAY_FIELDS) + 1, label(_SUPPLY, "heading", wrap=False))
        self.set_shown("planned", False)
        self.setTabOrder(self.line.edit, self.editors["first_day"])
        self.setTabOrder(self.editors["first_day"], self.editors["last_day"])
        self.editors["end"].setPlaceholderText("")
        self.editors["duration"].setPlaceholderText("0, 90, 1:30 or 1h30")
        self.editors["last_day"].textEdited.connect(self._end_on_last_day)
        self._ticks = {zone.name: check_box(zone_words(zone), True) for zone in job.named_zones}
        if self._ticks:
            self._add_ticks()

    def _insert(self, place: int, spec: Field, editor: QWidget | None = None) -> None:
        self.add(spec, editor)
        taken: Any = self.rows.takeRow(self.editors[spec.key])
        self.rows.insertRow(place, taken.labelItem.widget(), self.editors[spec.key])

    def _add_ticks(self) -> None:
        """List the job's zones under its days, so that those left undone can be unticked."""
        holder = QWidget()
        grid = QGridLayout(holder)
        grid.setContentsMargins(0, 0, 0, 0)
        for place, box in enumerate(self._ticks.values()):
            grid.addWidget(box, *divmod(place, 2))
            box.clicked.connect(self._take_ticks)
        done = Field("done", "Sites done" if self.job.device else "Zones done")
        self._insert(len(_DAY_FIELDS) + 1, done, holder)
        for before, after in pairwise([self.editors["last_day"], *self._ticks.values()]):
            self.setTabOrder(before, after)
        self.editors["device"].textChanged.connect(self._show_ticks)

    def _take_ticks(self) -> None:
        typed = zone_names(self._held("device"))
        done = [name for name, box in self._ticks.items() if box.isChecked()]
        done += [name for name in typed if name_key(name) not in self.job.zone_keys]
        self.set_values({"device": zones_text(done), "share": share_done(self.job, done)})
        self.problems.pop("done", None)
        self._text_edited("device")

    def _show_ticks(self, text: str) -> None:
        done = zone_keys(zone_names(text))
        for name, box in self._ticks.items():
            box.setChecked(name_key(name) in done)

    def _offer_devices(self, planned: bool) -> None:
        super()._offer_devices(planned)
        if self.job.device:
            self._call_device("Sites", "The sections that got one, with ; between")

    def set_shown(self, key: str, shown: bool) -> None:
        """Show or hide a field. A done job needs none of those of an outage being restored.

        Ticks stand for its zones. The sites of devices can be typed too, in case one was moved.
        """
        unused = "share" if self.job.device else "device" if self.job.zones else ""
        super().set_shown(key, shown and key not in ("steps", "expected_end", unused))

    def show_record(self, record: Interruption) -> None:
        super().show_record(record)
        self.set_values({"first_day": self.job.begun_on, "last_day": None})

    def _end_on_last_day(self) -> None:
        """Keep the interruption on the last day, until a start or an end is typed."""
        if self.ends_at:
            with suppress(InputError):
                day = self.read("last_day").value or self.base.start.date()
                self.ends_at = datetime.combine(day, self.ends_at.time())
                self._text_edited("duration")

    def values(self) -> dict[str, Any]:
        """Return the values of the interruption, without the days of work."""
        days = [spec.key for spec in _DAY_FIELDS]
        return {key: value for key, value in super().values().items() if key not in days}

    def days(self) -> tuple[date | None, date | None]:
        values = super().values()
        return values["first_day"], values["last_day"]

    def confirm(self, record: Interruption) -> None:
        """Refuse a record with no end and, once, a loss of supply as long as days of work."""
        check_supply_lost(record)
        if self._ticks and self.job.action and not record.device:
            raise InputError("Nothing is ticked. Tick what was done, or drop the job.", "done")
        if may_be_time_worked(record) and record.duration_min != self._queried_min:
            self._queried_min = record.duration_min
            raise InputError(
                f"This logs {formats.duration(record.duration_min)} without supply. If that is so, "
                "save again. If it is how long the work took, give its first and last days above.",
                "duration",
            )
