"""The form that completes a job. It keeps the days of work apart from the loss of supply."""

from contextlib import suppress
from datetime import date, datetime
from typing import Any

from lineward.domain.jobs.completing import check_supply_lost, may_be_time_worked
from lineward.domain.jobs.stored import Job
from lineward.domain.log.interruptions import Interruption
from lineward.gui.interruptions.entry_form import EntryForm
from lineward.gui.session import Session
from lineward.gui.widgets.basics import label
from lineward.support.errors import InputError
from lineward.support.fields import Field
from lineward.support.text import formats

_DAY_FIELDS = (
    Field("first_day", "First day of work", kind="date", hint="The day of the interruption"),
    Field("last_day", "Last day of work", kind="date", hint="The day of the interruption"),
)
_SUPPLY = "Loss of supply (duration 0 if it stayed on)"


class CompletionForm(EntryForm):
    def __init__(self, session: Session, job: Job) -> None:
        super().__init__(session)
        self.job = job
        self._queried_min: float | None = None
        for place, spec in enumerate(_DAY_FIELDS, 1):
            self.add(spec)
            taken: Any = self.rows.takeRow(self.editors[spec.key])
            self.rows.insertRow(place, taken.labelItem.widget(), self.editors[spec.key])
        self.rows.insertRow(len(_DAY_FIELDS) + 1, label(_SUPPLY, "heading", wrap=False))
        self.set_shown("planned", False)
        self.setTabOrder(self.line.edit, self.editors["first_day"])
        self.setTabOrder(self.editors["first_day"], self.editors["last_day"])
        self.editors["end"].setPlaceholderText("")
        self.editors["duration"].setPlaceholderText("0, 90, 1:30 or 1h30")
        self.editors["last_day"].textEdited.connect(self._end_on_last_day)

    def set_shown(self, key: str, shown: bool) -> None:
        """Show or hide a field. A done job needs none of those of an outage being restored."""
        super().set_shown(key, shown and key not in ("steps", "expected_end"))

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
        if may_be_time_worked(record) and record.duration_min != self._queried_min:
            self._queried_min = record.duration_min
            raise InputError(
                f"This logs {formats.duration(record.duration_min)} without supply. If that is so, "
                "save again. If it is how long the work took, give its first and last days above.",
                "duration",
            )
