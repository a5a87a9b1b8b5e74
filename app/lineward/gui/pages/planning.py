"""The Planning page: the fleet's plan, one line's renewals, and the saved plans."""

from functools import partial

from lineward.domain.plans import PlanRequest
from lineward.gui.pages.base import Page
from lineward.gui.pages.fleet_plan import FleetPlanPage
from lineward.gui.pages.line_plan import LinePlanPage
from lineward.gui.pages.plan_view import PARTS
from lineward.gui.pages.saved_plans import SavedPlansPage
from lineward.gui.pages.tabbed import TabbedPage
from lineward.gui.session import Session
from lineward.gui.widgets.basics import button


class PlanningPage(TabbedPage):
    def __init__(self, session: Session) -> None:
        fleet, line, saved = FleetPlanPage(session), LinePlanPage(session), SavedPlansPage(session)
        pages: dict[str, Page] = dict.fromkeys(PARTS, fleet)
        super().__init__(session, "Planning", pages | {"One line": line, "Saved plans": saved})
        self.fleet, self.line, self.saved = fleet, line, saved
        self.add_button(button("Print…", partial(self.command.emit, "print_page")))
        for made in fleet.save_buttons:
            self.add_button(made)
        saved.reused.connect(self._reuse)
        fleet.plan_view.part_wanted.connect(self.tabs.choose)
        for changed in (self.tabs.currentChanged, session.line_changed):
            changed.connect(self._name)
        self._name()

    def _name(self) -> None:
        front, line = self.front(), self.session.line
        for made in self.fleet.save_buttons:
            made.setVisible(front is self.fleet)
        of_line = f"Maintenance estimation for {line.name if line else 'one line'}"
        self.header.about.setText(of_line if front is self.line else "All lines")

    def _reuse(self, request: PlanRequest) -> None:
        self.fleet.set_request(request)
        self.tabs.choose(PARTS[0])
