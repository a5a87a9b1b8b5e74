"""What each budget buys, worked out while it is seen."""

from dataclasses import replace

from PySide6.QtGui import QShowEvent

from lineward.domain.plans import PUBLISHED, Plan, PlanRequest
from lineward.gui.session import Session
from lineward.gui.widgets.document import DocumentView
from lineward.planning.budget_curve import BudgetCurve
from lineward.services import planning
from lineward.views import plan_crews


class BudgetsView(DocumentView):
    """`picked` and `opened` carry a budget. A change of budget alone keeps the curve."""

    def __init__(self, session: Session) -> None:
        super().__init__("What each budget buys")
        self.session = session
        self._plan: Plan | None = None
        self._curves: dict[PlanRequest, BudgetCurve] = {}
        session.changed.connect(self._curves.clear)

    def show_plan(self, plan: Plan | None) -> None:
        """With none, what is shown greys until there is one again."""
        self._plan = plan
        self.session.runner.drop(self, "curve")
        self.set_outdated(plan is None)
        if self.isVisible():
            self._refresh()

    def showEvent(self, event: QShowEvent) -> None:
        self._refresh()

    def _refresh(self) -> None:
        plan, workspace = self._plan, self.session.workspace
        if plan is None:
            return
        if plan.request.method == PUBLISHED:
            self.say("Budgets are compared under the standard method.")
            return
        request = replace(plan.request, budgets=())

        def done(curve: BudgetCurve) -> None:
            self._curves.clear()
            self._curves[request] = curve
            self.show_blocks(plan_crews.budgets(plan, curve))

        if request in self._curves:
            done(self._curves[request])
            return
        self.say("Trying other budgets…")
        self.session.runner.start(
            self,
            lambda progress: planning.budget_curve(workspace, request, progress),
            done,
            lambda error: self.say(error, "caution"),
            purpose="curve",
        )
