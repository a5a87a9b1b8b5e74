"""Adding and editing a job by hand, such as a defect from a patrol."""

from dataclasses import replace
from datetime import date
from itertools import pairwise
from typing import Any

from PySide6.QtWidgets import QWidget

from lineward.domain.jobs import job_days
from lineward.domain.jobs.clashes import clashes
from lineward.domain.jobs.crew_calendar import CrewCalendar, WorkJob
from lineward.domain.jobs.job_days import FIRST_DAY, HAND_JOB_FIELDS
from lineward.domain.jobs.stored import Job
from lineward.domain.log.interruptions import Interruption
from lineward.domain.merging import Values
from lineward.domain.plans.plan import BY_HAND, SOON
from lineward.gui.dialogs.base import EditDialog
from lineward.gui.interruptions.device_field import DeviceNames
from lineward.gui.session import Session
from lineward.gui.tasks import QUICK, Done
from lineward.gui.widgets.basics import Notice, ask, label
from lineward.gui.widgets.line_edit import offer_words
from lineward.gui.widgets.picker import Picker
from lineward.services.work import job_changes
from lineward.services.work.crew_calendar import load_work
from lineward.services.workspace import Changed, Workspace
from lineward.support.errors import InputError
from lineward.support.fields import Field
from lineward.support.text import formats
from lineward.views.notes.words import in_words
from lineward.views.work import progress

_FIELDS = (
    *HAND_JOB_FIELDS[:2],
    Field("component", "Component", kind="text", hint="The whole line"),
    *HAND_JOB_FIELDS[2:-2],
    replace(FIRST_DAY, required=False, hint="The earliest that is free"),
    *HAND_JOB_FIELDS[-2:],
)


def blank_job(line_id: int | None, today: date) -> Job:
    return Job(line_id=line_id or 0, work=BY_HAND, due=today, urgency=SOON)


def job_for_trip(trip: Interruption, today: date) -> Job:
    what = "Planned interruption" if trip.planned else "Trip"
    reason = ": ".join(filter(None, (f"{what} of {formats.moment(trip.start)}", trip.cause)))
    return replace(
        blank_job(trip.line_id, today),
        name="Inspect and repair",
        location=trip.location,
        zones=trip.device,
        reason=". ".join(filter(None, (reason, trip.notes))),
    )


class HandJobDialog(EditDialog):
    """While the user types, it says which days and crew the job would get, and any clash."""

    def __init__(
        self, parent: QWidget, session: Session, job: Job, component: str, done: Done
    ) -> None:
        def store(workspace: Workspace, mine: Values, began: Values) -> Changed:
            return job_changes.save_hand_job(workspace, *self._parts(mine))

        line = session.register.lines.get(job.line_id)
        began = vars(job) | {"line": line.name if line else "", "component": component}
        began["due"] = job.due if job.id else None
        title = "Edit job" if job.id else "Add a job"
        super().__init__(parent, session, title, (), began, store, done=done)
        self.resize(560, self.height())
        self.job = job
        self._work: CrewCalendar | None = None
        self.line = Picker("Line")
        self.form.add(Field("line", "Line"), self.line)
        for spec in _FIELDS:
            self.form.add(spec)
        self.line.set_items(session.finder, [line.id for line in session.lines])
        offer_words(self.form.editors["component"], session.register.component_names)
        zones = DeviceNames(session, self.form.editors["zones"])
        self.line.picked.connect(lambda: zones.load(self.line.value))
        self.show_values(began)
        self.form.editors["due"].setEnabled(not job.begun_on)
        self._untouched = self.form.typed()
        self.proposal, self.warnings = label(style="heading"), Notice("caution")
        self.form.rows.addRow(self.proposal)
        self.form.rows.addRow(self.warnings)
        for before, after in pairwise([*self.form.editors.values(), self.save_button]):
            self.setTabOrder(before, after)
        self.form.edited.connect(self._propose)
        self.line.picked.connect(self._propose)
        self.form.editors["name" if line else "line"].setFocus()
        self.form.editors["name"].selectAll()
        workspace = session.workspace
        session.runner.start(
            self, lambda _: load_work(workspace), self._loaded, self.notice.say, QUICK
        )

    def show_values(self, values: Values) -> None:
        super().show_values(values)
        self.line.set_text(values["line"])

    def _loaded(self, work: CrewCalendar) -> None:
        self._work = work
        self._propose()

    def values(self) -> dict[str, Any]:
        if (line := self.session.register.lines.get(self.line.value)) is None:
            raise InputError("Type a few letters of the line's name, and choose it.", "line")
        return super().values() | {"line_id": line.id, "line": line.name}

    def _parts(self, values: Values) -> tuple[Job, str, date | None]:
        """Return the job, its component, and its first day if one is given."""
        own = {key: values[key] for key in vars(self.job) if key != "due"}
        return replace(self.job, **own), values["component"], values["due"]

    def _propose(self) -> None:
        self.proposal.clear()
        self.warnings.say()
        if (work := self._work) is None or self.job.begun_on:
            return
        try:
            job, component, first_day = self._parts({**self.began, **self.values()})
            job = job_days.placed(job, first_day, work)
        except InputError:
            return
        self.form.show_error(None)
        one = WorkJob(job, self.session.register.lines[job.line_id], component)
        others = (other for other in work.jobs if other.job.id != job.id)
        found = clashes(replace(work, jobs=(*others, one))).get(job.id, [])
        crew = f", crew {job.crew}" if job.crew else ""
        when = f"{progress.days(one)}{crew}"
        self.proposal.setText(f"Its days: {when}." if first_day else f"Earliest free: {when}.")
        self.warnings.show_problems({clash.code: in_words(clash) for clash in found})

    def submit(self) -> None:
        if doubt := self.line.confirm():
            self.notice.say(doubt)
        else:
            super().submit()

    def reject(self) -> None:
        if self.form.typed() == self._untouched:
            super().reject()
        else:
            answers = {"Discard": lambda: self.done(0), "Keep editing": None}
            ask(self, "Discard what you have typed?", answers)
