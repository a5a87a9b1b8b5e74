"""The Work page: the crews' jobs, and what past work achieved."""

from lineward.gui.pages.base import Page
from lineward.gui.pages.work_jobs import JobsPage
from lineward.gui.session import Session
from lineward.gui.widgets.basics import Tabs, column
from lineward.gui.widgets.document import DocumentView
from lineward.services import effects
from lineward.views import effects as effects_view


class EffectsPage(Page):
    topic = "planner#did-it-work"
    follows_line = False

    def __init__(self, session: Session) -> None:
        super().__init__(session)
        self.view = DocumentView("What past work achieved")
        column(self.view, on=self, margin=4)

    def refresh(self) -> None:
        workspace = self.session.workspace
        self.compute(
            self.view,
            lambda progress: effects_view.document(effects.effects(workspace, progress=progress)),
        )


class WorkPage(Page):
    follows_line = False

    def __init__(self, session: Session) -> None:
        super().__init__(session)
        self.jobs, self.effects = JobsPage(session), EffectsPage(session)
        self.tabs = Tabs("Work")
        for title, page in (("Jobs", self.jobs), ("Did it work", self.effects)):
            self.tabs.addTab(page, title)
            page.command.connect(self.command)
        column(self.tabs, on=self, margin=4)

    def refresh(self) -> None:
        """Each tab refreshes itself."""

    def front(self) -> Page:
        return (self.jobs, self.effects)[self.tabs.currentIndex()]
