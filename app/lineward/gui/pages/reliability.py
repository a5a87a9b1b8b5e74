"""The Reliability page: how a line or a group is doing, and what to expect (Figs. 17-20)."""

from dataclasses import replace
from typing import Any

from PySide6.QtCore import Qt
from PySide6.QtWidgets import QListWidget, QListWidgetItem, QStackedWidget, QWidget

from lineward.analysis.fleet.assessment import Scope
from lineward.domain.plans import HORIZON, METHOD, PlanRequest
from lineward.domain.register import voltage_name
from lineward.gui.dialogs.base import Dialog, component_field
from lineward.gui.pages.base import Page, Printable
from lineward.gui.session import Session
from lineward.gui.widgets.basics import STRETCH, Choice, TabBar, button, column, row
from lineward.gui.widgets.cards import Header
from lineward.gui.widgets.document import DocumentView
from lineward.gui.widgets.form import Bar
from lineward.services import assessing, supply
from lineward.support.document import Document
from lineward.support.errors import InputError, Progress
from lineward.support.fields import Field
from lineward.views import causes, curves, forecasts, lines, timing, verdict, wear_evidence
from lineward.views import supply as supply_view

AS_OF = Field("as_of", "Before", kind="date", hint="Up to today")
_AGE = Field("age_days", "Also from an age of", "days", high=1e5, hint="None")
_ASSESSED = {
    "Verdict": verdict.summary,
    "Causes": lambda result: causes.blocks(result.causes),
    "Histograms": lambda result: [*curves.histograms(result), *timing.charts(result)],
    "Distributions": curves.distributions,
    "Reliability curves": curves.reliability,
    "Wear": wear_evidence.blocks,
}
_FLEET_INPUTS = {
    "Forecast": ("as_of", "days"),
    "Check the forecast": ("as_of",),
    "Supply indices": ("level", "year", "customers_served"),
}


class ReliabilityPage(Page):
    topic = "planner#reliability"

    def __init__(self, session: Session) -> None:
        super().__init__(session)
        self.causes: tuple[int, ...] | None = None
        self._line_id: int | None = -1
        self.subject, self.component = Choice("Assess", width=20), Choice("Component")
        self.level = Choice("Lines", width=20)
        self.causes_button = button("All causes…", self._choose_causes)
        self.bar = Bar()
        self.bar.add(Field("subject", "Assess"), self.subject)
        self.bar.add(Field("component", "Component"), self.component)
        self.bar.add(METHOD)
        self.bar.add(Field("first_day", "From", kind="date", hint="The start"))
        self.bar.add(Field("level", "Lines"), self.level)
        for spec in (AS_OF, HORIZON, replace(supply.YEAR, hint="The latest"), supply.SERVED):
            self.bar.add(spec)
        self.bar.add(Field("causes", "Causes"), self.causes_button)
        self.bar.add(_AGE)
        self.bar.set_values({"days": 365})
        self.tabs, self._stack = TabBar("Reliability"), QStackedWidget()
        self.views = {title: DocumentView(title) for title in (*_ASSESSED, *_FLEET_INPUTS)}
        for title, view in self.views.items():
            self.tabs.addTab(title)
            self._stack.addWidget(view)
            view.opened.connect(self._show_line)
        self.header = Header(
            "Reliability", button("Print…", lambda: self.command.emit("print_page"))
        )
        column(self.header, self.tabs, self.bar, self._stack, on=self).setStretch(3, 1)
        self.tabs.currentChanged.connect(self._stack.setCurrentIndex)
        self.bar.edited.connect(self.soon.start)
        for signal in (
            self.tabs.currentChanged,
            self.subject.activated,
            self.component.activated,
            self.level.activated,
        ):
            signal.connect(self.outdate)

    def _show_line(self, line_id: int) -> None:
        self.tabs.choose("Verdict")
        self.session.select(line_id)

    def _fill_choices(self) -> None:
        line, known = self.session.line, self.session.lines
        own = [((line.id, ""), line.name)] if line else []
        groups = sorted({(other.voltage_kv or 1e9, other.group) for other in known})
        self.subject.set_items(
            [
                *own,
                *(
                    ((None, name), _group_name(name))
                    for name in dict.fromkeys(n for _, n in groups)
                ),
            ]
        )
        voltages = sorted({other.voltage_kv for other in known if other.voltage_kv})
        levels = [({"voltage_kv": voltage}, voltage_name(voltage)) for voltage in voltages]
        self.level.set_items(
            [({}, "All lines"), *levels, *([({"line_id": line.id}, line.name)] if line else [])]
        )
        self.component.set_items(component_field(self.session).choices)
        if self._line_id != self.session.line_id:
            self._line_id = self.session.line_id
            self.subject.setCurrentIndex(0)

    def refresh(self) -> None:
        self._fill_choices()
        title, view = self.tabs.title, self.views[self.tabs.title]
        usual = (
            "subject",
            "component",
            "method",
            "first_day",
            "as_of",
            "causes",
            *["age_days"] * (title == "Reliability curves"),
        )
        self.bar.show_only(_FLEET_INPUTS.get(title, usual))
        if not self.session.lines:
            view.say(
                "There are no lines yet. Import a log (File > Import a log), or add a line.",
                name="empty",
            )
            return
        try:
            self.compute(view, self._work(title, self.bar.values()), [self.bar])
        except InputError as error:
            self.refuse(view, error, [self.bar])

    def _scope(self, values: dict[str, Any]) -> Scope:
        line_id, group = self.subject.value
        return Scope(
            line_id,
            group,
            self.component.value,
            values["method"],
            values["first_day"],
            values["as_of"],
            self.causes,
        )

    def _work(self, title: str, values: dict[str, Any]) -> Printable:
        workspace, level = self.session.workspace, self.level.value
        if title == "Forecast":
            return lambda progress: forecasts.forecast_document(
                assessing.forecast_fleet(workspace, values["as_of"], values["days"], progress)
            )
        if title == "Check the forecast":
            return lambda progress: forecasts.check_document(
                *assessing.check_forecast(workspace, values["as_of"], progress)
            )
        if title == "Supply indices":
            served = values["customers_served"]
            return lambda _: supply_view.document(
                supply.load_supply(workspace, values["year"], customers_served=served, **level)
            )
        scope, extra = self._scope(values), [values["age_days"]] if "age_days" in values else []

        def work(progress: Progress) -> Document:
            result = assessing.assess(workspace, scope, progress)
            blocks: Any = _ASSESSED[title]
            return lines.document(
                result, blocks(result, *extra), "Reliability" if title == "Verdict" else title
            )

        return work

    def printable(self) -> Printable:
        """The verdict on a whole line prints as the full line report, which begins with it."""
        shown = super().printable()
        if self.tabs.title != "Verdict":
            return shown
        scope, workspace = self._scope(self.bar.values()), self.session.workspace
        if scope != Scope(scope.line_id, method=scope.method, as_of=scope.as_of):
            return shown
        request = PlanRequest(line_id=scope.line_id, method=scope.method, as_of=scope.as_of)
        return lambda progress: lines.report(workspace, request, progress)

    def _choose_causes(self) -> None:
        named = {key: cause.name for key, cause in self.session.register.causes_by_id.items()}
        dialog = CausesDialog(self, named, self.causes)
        dialog.accepted.connect(lambda: self._set_causes(dialog.chosen(), len(named)))
        dialog.open()

    def _set_causes(self, chosen: tuple[int, ...], known: int) -> None:
        self.causes = None if len(chosen) == known else chosen
        self.causes_button.setText(
            "All causes…" if self.causes is None else f"{len(chosen)} of {known}…"
        )
        self.outdate()


def _group_name(group: str) -> str:
    return "Lines with no voltage given" if group == voltage_name(None) else f"All lines of {group}"


class CausesDialog(Dialog):
    def __init__(
        self, parent: QWidget, named: dict[int, str], chosen: tuple[int, ...] | None
    ) -> None:
        super().__init__(parent, "Causes that count", 380, 460)
        self._ids = list(named)
        self.list = QListWidget()
        self.list.setAccessibleName("Causes")
        for cause_id, name in named.items():
            self._check(QListWidgetItem(name, self.list), chosen is None or cause_id in chosen)
        every = row(
            button("All", lambda: self._check_all(True)),
            button("None", lambda: self._check_all(False)),
            STRETCH,
        )
        self.lay_out(self.list, every, buttons=[button("OK", self.accept)])

    def _check(self, item: QListWidgetItem, checked: bool) -> None:
        item.setCheckState(Qt.CheckState.Checked if checked else Qt.CheckState.Unchecked)

    def _check_all(self, checked: bool) -> None:
        for index in range(self.list.count()):
            self._check(self.list.item(index), checked)

    def chosen(self) -> tuple[int, ...]:
        return tuple(
            i
            for n, i in enumerate(self._ids)
            if self.list.item(n).checkState() == Qt.CheckState.Checked
        )
