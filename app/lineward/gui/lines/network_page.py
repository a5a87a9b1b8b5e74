"""The Network tab: the chosen line's diagram, indices and sections, or else all lines' indices."""

from collections.abc import Sequence

from lineward.gui.lines.diagram_page import DiagramPage
from lineward.gui.lines.no_network import NoNetwork
from lineward.gui.lines.sections import SectionsPage
from lineward.gui.navigation import NetworkPart
from lineward.gui.pages.base import Page, Printable
from lineward.gui.session import Session
from lineward.gui.widgets.basics import STRETCH, DropDown, column
from lineward.gui.widgets.document import DocumentView
from lineward.services.network.indices import network_outlook
from lineward.support.document import Block, Document, unfolded
from lineward.support.errors import Progress
from lineward.views.network import indices


class IndicesPage(Page):
    topic = "networks#indices"

    def __init__(self, session: Session) -> None:
        super().__init__(session)
        self.view, self.empty = DocumentView("The network's indices"), NoNetwork(session)
        column(self.view, self.empty, STRETCH, on=self).setStretch(0, 1000)
        self.empty.hide()

    def refresh(self) -> None:
        workspace, line_id = self.session.workspace, self.session.line_id

        def work(progress: Progress) -> Document:
            return indices.document(network_outlook(workspace, line_id, progress=progress))

        self.compute(self.view, work)

    def present(self, view: DocumentView, blocks: Sequence[Block]) -> None:
        """Show a single line's load points at once, since they are all that there is to list."""
        super().present(view, unfolded(blocks) if self.session.line else blocks)
        view.setVisible(not view.named("empty"))
        self.empty.setVisible(view.isHidden())

    def printable(self) -> Printable:
        workspace, line_id = self.session.workspace, self.session.line_id

        def make(progress: Progress) -> Document:
            outlook = network_outlook(workspace, line_id, progress=progress)
            return indices.report(outlook) if outlook else indices.document(None)

        return make


class NetworkPage(Page):
    """`choice` has the part that is wanted while a line is chosen."""

    def __init__(self, session: Session, choice: DropDown) -> None:
        super().__init__(session)
        self._choice = choice
        self.parts: dict[NetworkPart, Page] = {
            NetworkPart.DIAGRAM: DiagramPage(session),
            NetworkPart.INDICES: IndicesPage(session),
            NetworkPart.SECTIONS: SectionsPage(session),
        }
        column(*self.parts.values(), on=self)
        choice.currentIndexChanged.connect(self.refresh)
        self.refresh()

    def front(self) -> Page:
        return self.parts[self._choice.value if self.session.line else NetworkPart.INDICES]

    def refresh(self) -> None:
        front = self.front()
        for part in self.parts.values():
            if part is not front:
                part.hide()
        front.show()
