"""The Planning page: the fleet's plan, one line's renewals, and the saved plans."""

from functools import partial

from lineward.domain.plans import PlanRequest, SavedPlan
from lineward.gui.pages.base import Page
from lineward.gui.pages.fleet_plan import FleetPlanPage
from lineward.gui.pages.line_plan import LinePlanPage
from lineward.gui.pages.plan_view import PARTS
from lineward.gui.pages.saved_plans import SavedPlansPage
from lineward.gui.pages.tabbed import Maker, TabbedPage
from lineward.gui.session import Session
from lineward.gui.widgets.basics import button


class PlanningPage(TabbedPage):
    def __init__(self, session: Session) -> None:
        makers: dict[str, Maker] = dict.fromkeys(PARTS, FleetPlanPage)
        makers |= {"One line": LinePlanPage, "Saved plans": self._saved_plans}
        super().__init__(session, "Planning", makers)
        fleet = self.fleet = self.page(PARTS[0])
        self.add_button(button("Print…", partial(self.command.emit, "print_page")))
        for made in fleet.save_buttons:
            self.add_button(made)
        fleet.plan_view.part_wanted.connect(self.tabs.choose)
        for changed in (self.tabs.currentChanged, session.line_changed):
            changed.connect(self._name)
        self._name()

    def _saved_plans(self, session: Session) -> Page:
        page = SavedPlansPage(session)
        page.reused.connect(self._reuse)
        return page

    def _name(self) -> None:
        front, line = self.front(), self.session.line
        for made in self.fleet.save_buttons:
            made.setVisible(front is self.fleet)
        of_line = f"Maintenance estimation for {line.name if line else 'one line'}"
        self.header.about.setText(of_line if self.tabs.title == "One line" else "All lines")

    def _reuse(self, saved: SavedPlan, request: PlanRequest) -> None:
        self.fleet.take_up(saved, request)
        self.tabs.choose(PARTS[0])
