"""Planning the fleet: a programme of renewals within a budget."""

from datetime import date, timedelta
from typing import Any

from PySide6.QtWidgets import QCheckBox, QGridLayout

from lineward.domain import formats
from lineward.domain.document import Table
from lineward.domain.errors import InputError, LinewardError
from lineward.domain.fields import Field
from lineward.domain.plans import Mark, Plan, PlannedJob, PlanRequest
from lineward.domain.register import NAME
from lineward.domain.roles import PLANNER
from lineward.gui.dialogs.base import FormDialog, component_field
from lineward.gui.pages.base import Page, Printable
from lineward.gui.pages.plan_view import PlanView
from lineward.gui.session import Session
from lineward.gui.widgets.basics import Folded, button, label, panel, row, side_panel
from lineward.gui.widgets.form import Form
from lineward.gui.widgets.table import TableView
from lineward.services import jobs, planning

_YEARS = Field("years", "Horizon", "years", low=0.01, high=10, required=True)
_BUDGET = Field("budget", "Budget", "¤ a year", "text", hint="No limit")
_SPEC = {spec.key: spec for spec in planning.REQUEST_FIELDS}


class FleetPlanPage(Page):
    topic = "planner#planning-the-fleet"
    follows_line = False

    def __init__(self, session: Session) -> None:
        super().__init__(session)
        self.pinned: list[Mark] = []
        self.excluded: list[Mark] = []
        self._saved = PlanRequest()
        self.forms = [
            Form(
                (_YEARS, _BUDGET, _SPEC["jobs_per_month"], planning.START_ON, _SPEC["method"])
            ).narrow(),
            Form(
                [
                    _SPEC[key]
                    for key in (
                        "beta",
                        "effectiveness",
                        "failure_cost",
                        "renewal_cost",
                        "cycle_years",
                    )
                ]
            ).narrow(),
        ]
        self.forms[0].set_values({"years": 1})
        self.months = [QCheckBox(f"{date(2000, month, 1):%b}") for month in range(1, 13)]
        grid = QGridLayout()
        for index, box in enumerate(self.months):
            box.setAccessibleName(f"Closed in {date(2000, index + 1, 1):%B}")
            box.clicked.connect(self._edited)
            grid.addWidget(box, index // 4, index % 4)
        self.marks = TableView("Pinned and excluded jobs", 5)
        self.release_button = button("Release", self._release)
        self.save_button = button("Save plan…", self._save)
        costs = button("Costs…", lambda: self.command.emit("costs"))
        self.pin_button, self.exclude_button = (
            button("Pin…", self._pin),
            button("Exclude", self._exclude),
        )
        self.plan_view = PlanView(session, [self.pin_button, self.exclude_button])
        self.plan_view.programme.opened.connect(self._pin)
        self.plan_view.line_opened.connect(self._show_line)
        self._marks_panel = panel(
            row(label("Pinned and excluded", "heading"), self.release_button), self.marks
        )
        side = side_panel(
            row(self.save_button, costs),
            self.forms[0],
            label("Months closed to work", "heading"),
            grid,
            Folded("Assumptions", lambda: self.forms[1], opened=True),
            self._marks_panel,
        )
        row(side, self.plan_view, on=self, margin=4)
        for form in self.forms:
            form.edited.connect(self._edited)

    def _edited(self) -> None:
        self.session.runner.drop(self, "result")
        self.save_button.setEnabled(False)
        self.soon.start()

    def _show_line(self, line_id: int) -> None:
        self.session.select(line_id)
        self.command.emit("page_reliability")

    def request(self) -> PlanRequest:
        values = self.forms[0].values() | self.forms[1].values()
        try:
            budgets = tuple(
                formats.parse_number(text)
                for text in values.pop("budget").split(";")
                if text.strip()
            )
        except InputError as error:
            raise InputError(f"Budget: {error}", "budget") from None
        return PlanRequest(
            days=round(values.pop("years") * 365),
            budgets=budgets,
            closed_months=tuple(n for n, box in enumerate(self.months, 1) if box.isChecked()),
            pinned=tuple(self.pinned),
            excluded=tuple(self.excluded),
            **values,
        )

    def set_request(self, request: PlanRequest) -> None:
        """Take up a saved plan's inputs."""
        own = {
            "start_on": request.start_on or request.as_of,
            "years": round(request.days / 365, 4),
            "budget": "; ".join(map(formats.exact, request.budgets)),
        }
        for form in self.forms:
            form.set_values(vars(request) | own)
        for number, box in enumerate(self.months, 1):
            box.setChecked(number in request.closed_months)
        self.pinned, self.excluded = list(request.pinned), list(request.excluded)
        self._saved = request
        self.outdate()

    def refresh(self) -> None:
        self._list_marks()
        self.save_button.setEnabled(False)
        for form in self.forms:
            form.set_currency(self.session.currency)
            form.show_error(None)
        try:
            request, workspace = self.request(), self.session.workspace
        except InputError as error:
            self._failed(error)
            return
        self.plan_view.set_working()
        self.session.runner.start(
            self,
            lambda progress: planning.plan(workspace, request, progress),
            self._planned,
            self._failed,
            purpose="result",
        )

    def _planned(self, plan: Plan) -> None:
        self.plan_view.show_plan(plan)
        self.save_button.setEnabled(self.session.may(PLANNER))

    def _failed(self, error: LinewardError) -> None:
        self.session.runner.drop(self, "result")
        if not getattr(error, "key", "").endswith("_cost") or any(
            self.forms[1].typed()[k] for k in ("failure_cost", "renewal_cost")
        ):
            for form in self.forms:
                form.show_error(error)
        self.plan_view.show_problem(error)

    def _list_marks(self) -> None:
        lines = self.session.register.lines
        marks = [
            (how, mark)
            for how, some in (("Pinned", self.pinned), ("Excluded", self.excluded))
            for mark in some
        ]
        rows = [
            (
                how,
                m.day,
                (
                    f"{lines[m.line_id].name if m.line_id in lines else 'A removed line'}: "
                    f"{m.component}"
                ).removesuffix(": "),
            )
            for how, m in marks
        ]
        self.marks.show_table(Table("", ("How", "Date", "Work"), rows, [mark for _, mark in marks]))
        self._marks_panel.setVisible(bool(marks))

    def _release(self) -> None:
        """Release the selected marks or, with none selected, all."""
        chosen = self.marks.selected_keys() or [*self.pinned, *self.excluded]
        self._remark(chosen)

    def _remark(
        self, gone: list[Mark], pin: Mark | None = None, exclude: list[Mark] | None = None
    ) -> None:
        self.pinned = [mark for mark in self.pinned if mark not in gone] + ([pin] if pin else [])
        self.excluded = [mark for mark in self.excluded if mark not in gone] + (exclude or [])
        self.outdate()

    def _pins_of(self, chosen: list[PlannedJob]) -> list[Mark]:
        return [mark for mark in self.pinned if any(map(mark.holds, chosen))]

    def _exclude(self) -> None:
        chosen: list[PlannedJob] = self.plan_view.programme.selected_keys()
        self.plan_view.notice.say("" if chosen else "Select the jobs to leave out of their year.")
        if chosen:
            self._remark(
                self._pins_of(chosen),
                exclude=[Mark(job.line_id, job.component, job.due) for job in chosen],
            )

    def _pin(self) -> None:
        """Pin the selected job or, with none selected, a new one on the chosen line."""
        chosen: list[PlannedJob] = self.plan_view.programme.selected_keys()[:1]
        line = self.session.register.lines.get(chosen[0].line_id) if chosen else self.session.line
        self.plan_view.notice.say(
            "" if line else "Select a job, or choose a line on the left to pin a new job on it."
        )
        if line is None:
            return

        fields = (
            Field("day", "Date", kind="date", required=True),
            component_field(self.session),
        )
        plan = self.plan_view.plan
        given = (
            {"day": chosen[0].due, "component": chosen[0].component}
            if chosen
            else {"day": plan and plan.as_of}
        )

        def checked(workspace: object, values: dict[str, Any], progress: object) -> dict[str, Any]:
            if plan and not 0 <= (values["day"] - plan.as_of).days < plan.request.days:
                last = plan.as_of + timedelta(days=plan.request.days - 1)
                raise InputError(
                    f"The plan runs from {formats.day(plan.as_of)} to {formats.day(last)}. "
                    "Choose a date within it, or lengthen the horizon.",
                    "day",
                )
            if plan and values["day"].month in plan.request.closed_months:
                raise InputError(
                    f"{values['day']:%B} is closed to work. Choose another month.", "day"
                )
            return values

        def pinned(values: dict[str, Any]) -> None:
            self._remark(self._pins_of(chosen), pin=Mark(line.id, **values))

        intro = f"The plan will renew {line.name} in the month of this date, whatever it costs."
        FormDialog(
            self,
            self.session,
            "Pin a job",
            fields,
            given,
            checked,
            done=pinned,
            intro=intro,
            verb="Pin",
        ).open()

    def _save(self) -> None:
        if plan := self.plan_view.plan:
            budget = (
                f", {formats.money(plan.request.budgets[0], plan.currency)}"
                if plan.request.budgets
                else ""
            )
            name = {"name": f"From {formats.day(plan.as_of)}{budget}"}
            FormDialog(
                self,
                self.session,
                "Save the plan",
                (NAME,),
                name,
                lambda workspace, values, _: jobs.save_plan(workspace, plan, values["name"]),
                done=lambda _: setattr(self, "_saved", plan.request),
            ).open()

    def unsaved(self) -> list[str]:
        new_pins = set(self.pinned).difference(self._saved.pinned)
        new_exclusions = set(self.excluded).difference(self._saved.excluded)
        return ["the plan's pins and exclusions"] if new_pins or new_exclusions else []

    def printable(self) -> Printable:
        return self.plan_view.printable()
