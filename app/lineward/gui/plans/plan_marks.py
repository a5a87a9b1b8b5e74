"""The planner's pins and exclusions: listed, added from the programme, and released."""

from collections.abc import Sequence
from dataclasses import replace
from datetime import date, timedelta
from typing import Any

from PySide6.QtCore import Signal
from PySide6.QtWidgets import QWidget

from lineward.domain.jobs.zones import zone_words
from lineward.domain.plans.plan import Mark, Plan, PlannedJob, StandingMarks
from lineward.domain.register.network import JobZone, zone_names, zones_text
from lineward.gui.dialogs.base import FormDialog, component_field
from lineward.gui.navigation import PlanningTab
from lineward.gui.session import Session
from lineward.gui.tasks import QUICK
from lineward.gui.widgets.basics import button, column, label, row
from lineward.gui.widgets.table import TableView
from lineward.services import marks
from lineward.services.plans import planning
from lineward.services.workspace import Changed, Workspace
from lineward.support.document import Table
from lineward.support.errors import InputError
from lineward.support.fields import Field
from lineward.support.text import formats

_NOTHING_TO_PIN = (
    "Select a job. To pin a new one, choose its line on the left and open "
    f"“{PlanningTab.LINE_PART.value}”."
)


class MarksPanel(QWidget):
    """`refused` says why nothing was changed, and carries a blank once something is."""

    refused = Signal(str)

    def __init__(self, session: Session) -> None:
        super().__init__()
        self.session = session
        self.standing, self._start = StandingMarks(), date.max
        self.table = TableView("Pinned and excluded jobs", 5)
        top = row(label("Pinned and excluded", "heading"), button("Release", self._release, "link"))
        column(top, self.table, on=self)
        self.hide()

    def refresh(self) -> None:
        workspace = self.session.workspace
        self.session.runner.start(
            self, lambda _: marks.standing(workspace), self._show, self._refuse, QUICK, "marks"
        )

    def show_start(self, day: date) -> None:
        """Take the plan's first day. A pin within a plan of the past is not overdue."""
        self._start = day
        self._show(self.standing)

    def _show(self, standing: StandingMarks) -> None:
        self.standing = standing
        lines, first = self.session.register.lines, min(self._start, self.session.now().date())
        listed = [("Pinned" if pin.day >= first else "Overdue pin", pin) for pin in standing.pinned]
        listed += [("Excluded", mark) for mark in standing.excluded]
        rows, works = [], []
        for how, mark in listed:
            line = lines[mark.line_id].name if mark.line_id in lines else "A removed line"
            rows.append((how, mark.day))
            work = mark.action or mark.component
            if mark.zones:
                work += f" ({formats.some_of([zone_words(JobZone(name)) for name in mark.zones])})"
            works.append(f"{line}: {work}" if work else line)
        keys = [mark for _, mark in listed]
        self.table.show_table(Table("", ("How", "Date"), rows, keys, reasons=works))
        self.setVisible(bool(listed))

    def _refuse(self, why: object) -> None:
        self.refused.emit(str(why))

    def _change(self, undo_label: str, **changes: Sequence[Mark]) -> None:
        self.refused.emit("")
        self.session.write(
            self,
            lambda workspace, _: marks.change(workspace, undo_label, **changes),
            failed=self._refuse,
        )

    def _release(self) -> None:
        """Release the selected marks or, with none selected, all."""
        gone = self.table.selected_keys() or [*self.standing.pinned, *self.standing.excluded]
        self._change(f"Release {formats.count(len(gone), 'job')}", release=gone)

    def _pins_of(self, jobs: Sequence[PlannedJob]) -> list[Mark]:
        return [mark for mark in self.standing.pinned if any(map(mark.holds, jobs))]

    def exclude(self, jobs: list[PlannedJob]) -> None:
        if not jobs:
            self._refuse("Select the jobs to leave out of their year.")
            return
        self._change(
            f"Exclude {formats.count(len(jobs), 'job')}",
            release=self._pins_of(jobs),
            exclude=[Mark(job.line_id, job.component, job.due, job.action) for job in jobs],
        )

    def move_job(self, job: PlannedJob, day: date, crew: int | None, plan: Plan) -> None:
        try:
            _require_open(plan, day)
        except InputError as error:
            self._refuse(error)
            return
        pin = job.pin_to(day, crew)
        self._change(_pin_label(job.line, day), release=self._pins_of([job]), pin=[pin])

    def release_pin(self, pin: Mark) -> None:
        self._change("Release 1 job", release=[pin])

    def pin_as_offered(self, job: PlannedJob, plan: Plan) -> None:
        """Pin a job that was left out, to the day that it was offered for."""
        pin = job.pin_to(job.due)
        self.refused.emit("")
        self.session.write(
            self, lambda workspace, _: _pin(workspace, pin, job.line, plan), failed=self._refuse
        )

    def pin(self, selected: list[PlannedJob], plan: Plan | None) -> None:
        """Pin the first selected job or, with none selected, a new one on the chosen line."""
        jobs, session = selected[:1], self.session
        line = session.register.lines.get(jobs[0].line_id) if jobs else session.line
        self.refused.emit("" if line else _NOTHING_TO_PIN)
        if line is None:
            return
        replaced = self._pins_of(jobs)
        given: dict[str, Any] = {}
        if jobs:
            given = {"day": jobs[0].due, "component": jobs[0].component, "action": jobs[0].action}
            given["zones"] = zones_text(zone.name for zone in jobs[0].zones)
            given["crew"] = replaced[0].crew if replaced else None
        elif plan and plan.calendar:
            given["day"] = plan.calendar.first_from(plan.as_of)

        def save(workspace: Workspace, values: dict[str, Any], progress: object) -> Changed:
            day, action = values["day"], values["action"]
            pin = Mark(
                line.id, "" if action else values["component"], day, action, values.get("crew")
            )
            if action:
                pin = replace(pin, zones=zone_names(values["zones"] or ""))
            return _pin(workspace, pin, line.name, plan, replaced)

        intro = f"The plan will begin this on {line.name} on this day, whatever it costs."
        fields = _pin_fields(session, plan)
        dialog = FormDialog(
            self.window(), session, "Pin a job", fields, given, save, intro=intro, verb="Pin"
        )
        choice = dialog.form.editors["action"]

        def follow_work() -> None:
            dialog.form.set_shown("component", not choice.value)
            dialog.form.set_shown("zones", bool(choice.value))

        follow_work()
        choice.activated.connect(follow_work)
        dialog.open()


def _pin(
    workspace: Workspace, pin: Mark, line: str, plan: Plan | None, replaced: Sequence[Mark] = ()
) -> Changed:
    """Store a pin, once the plan has been tried with it."""
    if plan:
        _require_open(plan, pin.day)
        planning.require_room_for_pin(workspace, plan.request, pin, replaced)
    return marks.change(workspace, _pin_label(line, pin.day), release=replaced, pin=[pin])


def _pin_label(line: str, day: date) -> str:
    return f"Pin a job on {line} to {formats.day(day)}"


def _pin_fields(session: Session, plan: Plan | None) -> list[Field]:
    work = [(action.name, action.name) for action in session.register.actions]
    fields = [
        Field("day", "Date", kind="date", required=True),
        Field("action", "Work", kind="choice", choices=(*work, ("", "Renewal")), default=""),
        component_field(session),
    ]
    if plan and (crews := plan.request.crews):
        fields.append(Field("crew", "Crew", kind="whole", low=1, high=crews, hint="Any"))
    hint = "The whole line, or a device's best site"
    return [*fields, Field("zones", "Zones or sites", kind="text", hint=hint)]


def _require_open(plan: Plan, day: date) -> None:
    if not 0 <= (day - plan.as_of).days < plan.request.days:
        last = plan.as_of + timedelta(days=plan.request.days - 1)
        raise InputError(
            f"The plan runs from {formats.day(plan.as_of)} to {formats.day(last)}. "
            "Choose a date within it, or lengthen the horizon.",
            "day",
        )
    if day.month in plan.request.closed_months:
        raise InputError(f"{day:%B} is closed to work. Choose another month.", "day")
    if plan.calendar and (why_off := plan.calendar.why_off(day)):
        raise InputError(f"{formats.day(day)} is {why_off}. Choose a working day.", "day")
