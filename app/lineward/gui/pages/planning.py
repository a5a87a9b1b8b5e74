"""The Planning page: the fleet, one line, and the saved plans."""

from lineward.domain.plans import PlanRequest
from lineward.gui.pages.base import Page
from lineward.gui.pages.fleet_plan import FleetPlanPage
from lineward.gui.pages.line_plan import LinePlanPage
from lineward.gui.pages.saved_plans import SavedPlansPage
from lineward.gui.session import Session
from lineward.gui.widgets.basics import Tabs, column


class PlanningPage(Page):
    follows_line = False

    def __init__(self, session: Session) -> None:
        super().__init__(session)
        self.fleet, self.line, self.saved = (
            FleetPlanPage(session),
            LinePlanPage(session),
            SavedPlansPage(session),
        )
        self.tabs = Tabs("Planning")
        for title, page in (
            ("Fleet", self.fleet),
            ("One line", self.line),
            ("Saved plans", self.saved),
        ):
            self.tabs.addTab(page, title)
            page.command.connect(self.command)
        column(self.tabs, on=self, margin=4)
        self.saved.reused.connect(self._reuse)

    def _reuse(self, request: PlanRequest) -> None:
        self.fleet.set_request(request)
        self.tabs.choose("Fleet")

    def refresh(self) -> None:
        """Each tab refreshes itself."""

    def front(self) -> Page:
        return (self.fleet, self.line, self.saved)[self.tabs.currentIndex()]
