"""The Work page: what past work achieved."""

from lineward.gui.pages.base import Page
from lineward.gui.session import Session
from lineward.gui.widgets.basics import column
from lineward.gui.widgets.document import DocumentView
from lineward.services import effects
from lineward.views import effects as effects_view


class WorkPage(Page):
    topic = "planner#did-it-work"
    follows_line = False

    def __init__(self, session: Session) -> None:
        super().__init__(session)
        self.view = DocumentView("What past work achieved")
        column(self.view, on=self, margin=8)

    def refresh(self) -> None:
        workspace = self.session.workspace
        self.compute(
            self.view,
            lambda progress: effects_view.document(effects.effects(workspace, progress=progress)),
        )
