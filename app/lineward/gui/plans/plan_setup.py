"""What a plan needs besides its limits: working days, prices and actions, and the first steps."""

from collections.abc import Sequence
from dataclasses import replace
from functools import cached_property
from typing import Any

from PySide6.QtCore import Signal
from PySide6.QtWidgets import QCheckBox, QLayout, QWidget

from lineward.domain.merging import edited
from lineward.domain.plans.plan import MEASURED, Plan
from lineward.domain.register.lines import (
    ENERGY_PRICE,
    FAILURE_COST,
    RENEWAL_COST,
    RENEWAL_CREW_DAYS,
    USUAL_RENEWAL_CREW_DAYS,
    Costs,
)
from lineward.domain.register.settings import FINANCIAL_YEAR, WORTH_FIELDS
from lineward.domain.register.whole_register import Register
from lineward.domain.register.working_days import WORKING_DAY_FIELDS, WorkingDays
from lineward.domain.roles import PLANNER
from lineward.gui import plan_memory
from lineward.gui.dialogs.base import EditDialog
from lineward.gui.plans import actions
from lineward.gui.session import Session
from lineward.gui.widgets.basics import (
    STRETCH,
    Notice,
    button,
    check_box,
    column,
    label,
    panel,
    plain_tip,
    row,
)
from lineward.gui.widgets.cards import card
from lineward.gui.widgets.form import Form
from lineward.services.lines import register
from lineward.services.workspace import Changed, Workspace
from lineward.support import clock
from lineward.support.document import Badge
from lineward.support.errors import InputError, LinewardError, Progress
from lineward.support.text import formats
from lineward.views.plans import actions as action_views

_PRICE_FIELDS = (
    replace(FAILURE_COST, hint="Crew and parts, for one failure"),
    WORTH_FIELDS[0],
    replace(RENEWAL_COST, hint="Blank plans no renewals"),
    replace(RENEWAL_CREW_DAYS, hint=formats.number(USUAL_RENEWAL_CREW_DAYS)),
    replace(ENERGY_PRICE, hint="Used where a line's power is known"),
    *WORTH_FIELDS[1:],
)
_EXAMPLE, _ASSUMED = Badge("example", "doubt"), Badge("assumed", "doubt")
_MEASURED = Badge("measured", "good")
_LONGEST_NAME = 23


def _prices(session: Session) -> dict[str, Any]:
    return vars(session.register.settings) | vars(session.register.levels.get(None, Costs()))


def prices_dialog(parent: QWidget, session: Session) -> EditDialog:
    return EditDialog(
        parent,
        session,
        "Prices",
        _PRICE_FIELDS,
        _prices(session),
        register.save_prices,
        intro="These hold for all lines. A line's own costs, and those of its voltage level "
        "(Fleet > Costs), come first.",
    )


def _heading(title: str, name: str, action: Any, enabled: bool = True) -> QLayout:
    edit = button("Edit…", action, "link")
    edit.setAccessibleName(name)
    edit.setEnabled(enabled)
    return row(label(title, "heading", wrap=False), STRETCH, edit)


class FinancialYearLink(QWidget):
    """Says by which year the budget runs, and lets a planner set that."""

    def __init__(self, session: Session) -> None:
        super().__init__()
        self.session, self.link = session, button("", self.edit, "link")
        self.link.setAccessibleName("Edit the financial year")
        self.link.setEnabled(session.may(PLANNER))
        row(STRETCH, self.link, on=self)

    def refresh(self) -> None:
        if month_day := self.session.register.settings.financial_year:
            self.link.setText(f"Financial year from {formats.month_day(month_day)}…")
        else:
            self.link.setText("Set the financial year…")

    def edit(self) -> None:
        EditDialog(
            self,
            self.session,
            "Financial year",
            (FINANCIAL_YEAR,),
            vars(self.session.register.settings),
            register.save_settings,
            intro="Budgets run from this day, and what is spent or committed since then counts "
            "against them. A horizon of 1 year is then the rest of the financial year. Leave it "
            "blank for years of 365 days from the plan's start, with nothing counted as spent.",
        ).open()


class WorkingDaysPanel(QWidget):
    def __init__(self, session: Session) -> None:
        super().__init__()
        self.session, self.text = session, label()
        top = _heading("Working days", "Edit working days", self._edit, session.may(PLANNER))
        column(top, self.text, on=self).setSpacing(2)

    def refresh(self) -> None:
        self.text.setText(str(self.session.register.settings.working_days))

    def _edit(self) -> None:
        WorkingDaysDialog(self, self.session).open()


class WorkingDaysDialog(EditDialog):
    """Offers the country's own working week, where another one is typed."""

    def __init__(self, parent: QWidget, session: Session) -> None:
        super().__init__(
            parent,
            session,
            "Working days",
            WORKING_DAY_FIELDS,
            vars(session.register.settings),
            register.save_settings,
            intro="Jobs fall on these days. A day off with no year, such as 12-24, comes every "
            "year. Write a stretch as 2027-08-02 to 2027-08-13.",
        )
        self._offered, self._offer = "", button("", self._take_offer, "link")
        self.form.rows.addRow(row(STRETCH, self._offer))
        self.form.edited.connect(self._show_offer)
        self._show_offer()

    def _show_offer(self) -> None:
        today = clock.now(self.session.register.settings.zone).date()
        try:
            self._offered = WorkingDays(**self.form.values()).other_national_week(today)
        except InputError:  # It is half typed, and saving will say what is wrong.
            self._offered = ""
        self._offer.setText(f"Use this country's working week, {self._offered}")
        self._offer.setVisible(bool(self._offered))

    def _take_offer(self) -> None:
        self.form.set_values({"work_week": self._offered})
        self.form.editors["work_week"].setFocus()
        self._show_offer()


class PricesPanel(QWidget):
    def __init__(self, session: Session) -> None:
        super().__init__()
        self.session, self.text = session, label()
        self._shown: Register | None = None
        may = session.may(PLANNER)
        top = _heading("Prices", "Edit prices", lambda: prices_dialog(self, session).open(), may)
        column(top, self.text, on=self).setSpacing(2)

    def refresh(self) -> None:
        known, unit = self.session.register, self.session.currency
        if known is self._shown:  # Going through thousands of lines would hold the window.
            return
        self._shown = known

        def cost(key: str) -> str:
            found = {
                own
                if (own := getattr(line, key)) is not None
                else getattr(shared[line.voltage_kv], key)
                for line in known.lines.values()
            }
            given = sorted(found - {None})
            if len(given) > 1:
                return f"{formats.number(given[0])} to {formats.money(given[-1], unit)}"
            return formats.money(given[0], unit) if given else "not set"

        shared = {
            kv: known.inherited(kv) for kv in {line.voltage_kv for line in known.lines.values()}
        }
        minute = known.settings.customer_minute_cost
        rows = (
            f"A repair: {cost('failure_cost')}",
            f"A customer-minute: {'not set' if minute is None else formats.money(minute, unit)}",
            f"A renewal: {cost('renewal_cost')}",
            f"Discount rate: {formats.percent(known.settings.discount_rate)}",
        )
        self.text.setText("\n".join(rows))


class ActionsPanel(QWidget):
    """A box for each action. The `resting` ones, whose boxes are clear, get no jobs."""

    edited = Signal()

    def __init__(self, session: Session) -> None:
        super().__init__()
        self.session = session
        self.boxes: dict[str, QCheckBox] = {}
        self._shown: list[tuple[int, str, Badge, str]] | None = None
        self._list = panel()
        top = _heading(
            "Actions", "Edit actions", lambda: actions.actions_dialog(self, session).open()
        )
        self._layout = column(top, self._list, on=self)
        self._layout.setSpacing(2)

    @cached_property
    def resting(self) -> set[int]:
        """Return the resting actions by id, which a rename keeps. It waits for the register."""
        return plan_memory.recall_resting(self.session.workspace, self.session.register.actions)

    def resting_names(self) -> tuple[str, ...]:
        actions = self.session.register.actions
        return tuple(sorted(action.key for action in actions if action.id in self.resting))

    def show_actions(self, plan: Plan | None = None) -> None:
        """List the actions. With a plan, each also says which figure the plan used."""
        used = {one.action.key: one for one in plan.actions} if plan else {}
        rows = []
        for action in self.session.register.actions:
            badge, tip = _EXAMPLE if action.example else _ASSUMED, action_views.price(action)
            if one := used.get(action.key):
                tip = f"Prevents {formats.percent(one.reduction, 2)}: {action_views.source(one)}"
                if one.action.device:
                    tip = action_views.acts_on(one.action).capitalize()
                badge = _MEASURED if one.source == MEASURED else badge
            rows.append((action.id, action.name, badge, tip))
        if rows != self._shown:
            self._shown = rows
            self._build(rows)
        for action_id, name, *_ in rows:
            self.boxes[name].setChecked(action_id not in self.resting)

    def _build(self, rows: Sequence[tuple[int, str, Badge, str]]) -> None:
        focused = next((name for name, box in self.boxes.items() if box.hasFocus()), None)
        self.boxes, lines = {}, []
        for action_id, name, badge, tip in rows:
            box = check_box(name if len(name) <= _LONGEST_NAME else name[: _LONGEST_NAME - 1] + "…")
            box.setAccessibleName(name)
            box.clicked.connect(lambda on, action_id=action_id: self._ticked(action_id, on))
            mark = label(badge, "badge", wrap=False, tone=badge.tones[0])
            mark.setToolTip(plain_tip(tip))
            self.boxes[name] = box
            lines.append(row(box, STRETCH, mark))
        old, self._list = self._list, panel(*lines) if lines else panel(label("None yet.", "note"))
        self._layout.replaceWidget(old, self._list)
        old.hide()
        old.deleteLater()
        if focused in self.boxes:
            self.boxes[focused].setFocus()

    def _ticked(self, action_id: int, on: bool) -> None:
        (self.resting.discard if on else self.resting.add)(action_id)
        self.edited.emit()


class FirstSteps(QWidget):
    """Leads a planner to the first plan, in place: the prices, and then the actions."""

    def __init__(self, session: Session) -> None:
        super().__init__()
        self._began = _prices(session)
        self.session = session
        self.notice = Notice()
        self.form = Form([replace(_PRICE_FIELDS[0], required=True), _PRICE_FIELDS[1]])
        self.form.setMaximumWidth(self.fontMetrics().horizontalAdvance("n" * 72))
        for editor in self.form.editors.values():
            editor.returnPressed.connect(self._save)
        self.prices = card(
            label("First, say what a failure costs", "answer"),
            label(
                "Rough figures will do, and you can change them later. Utilities commonly value "
                "one customer's minute without supply at 0.1 to 0.2 euros, pounds or dollars."
            ),
            self.form,
            row(button("Save prices", self._save, "main"), STRETCH),
            margin=12,
        )
        say = self.notice.say
        self.actions_title = label(style="answer")
        self.work = card(
            self.actions_title,
            label(
                "Trimming trees, fitting guards and the like pay even where no wear shows. Begin "
                "with the examples, and then put in your own prices. Renewals are weighed too once "
                "their cost is given, under Prices."
            ),
            row(
                button(
                    "Use the example actions",
                    lambda: actions.add_examples(self, session, say),
                    "main",
                ),
                button("Add my own…", lambda: actions.edit_action(self, session)),
                button("Import a list…", lambda: actions.import_actions(self, session, say)),
                STRETCH,
            ),
            margin=12,
        )
        column(self.prices, self.work, self.notice, on=self)
        self.hide()

    def show_needs(self, *, prices: bool, work: bool) -> None:
        may = self.session.may(PLANNER)
        self.form.set_currency(self.session.currency)
        if prices and self.prices.isHidden():
            self._began = _prices(self.session)
            self.form.set_values(self._began)
        self.actions_title.setText(
            "Then say what work can be done" if prices else "Now say what work can be done"
        )
        self.prices.setVisible(prices)
        self.work.setVisible(work)
        self.setVisible(may and (prices or work))

    def _save(self) -> None:
        self._failed(None)
        try:
            values = {key: value for key, value in self.form.values().items() if value is not None}
            self.form.confirm_unusual()
        except InputError as error:
            self._failed(error)
            return

        def save(workspace: Workspace, progress: Progress) -> Changed:
            return register.save_prices(workspace, edited(self._began, values))

        self.session.write(self, save, failed=self._failed)

    def _failed(self, error: LinewardError | None) -> None:
        self.notice.say("" if self.form.show_error(error) or error is None else error)
