"""A line's zones, ranked. A zone's length and customers are given here."""

from functools import partial
from typing import NamedTuple

from lineward.analysis.fleet.zoning.outlook import zone_outlook
from lineward.domain.register.network import REST, ZONE_FIELDS, ListedZone
from lineward.domain.roles import PLANNER
from lineward.exchange.options import ZONES
from lineward.gui.dialogs.base import RecordDialog
from lineward.gui.lines.sections import export_table
from lineward.gui.pages.base import Page
from lineward.gui.session import Session
from lineward.gui.widgets.basics import STRETCH, button, column, panel, row, tell
from lineward.gui.widgets.document import DocumentView
from lineward.gui.widgets.table import TableView
from lineward.services.fleet import load_fleet
from lineward.services.network import sections
from lineward.services.network.zones import line_zones
from lineward.services.reliability.assessing import forecast_fleet
from lineward.services.workspace import Workspace
from lineward.support.document import Document
from lineward.support.errors import NoEstimateError, Progress
from lineward.support.text.names import name_key
from lineward.views.lines.worst_zones import worst_zones
from lineward.views.network.zones import line_document

_INTRO = "A zone has the name of its device. Its customers are all whom that device cuts off."


class _Loaded(NamedTuple):
    document: Document
    listed: list[ListedZone]
    has_network: bool


def _load(workspace: Workspace, line_id: int, progress: Progress) -> _Loaded:
    network = sections.load_network(workspace)
    return _Loaded(
        line_document(line_zones(workspace, line_id, progress=progress)),
        sections.listed_zones(workspace, line_id),
        network is not None and len(network.sections_of(line_id)) > 0,
    )


def _load_all(workspace: Workspace, district: str, progress: Progress) -> _Loaded:
    try:
        outlook = forecast_fleet(workspace, None, progress=progress, district=district).zones
    except NoEstimateError:
        outlook = zone_outlook(load_fleet(workspace), [])
    return _Loaded(worst_zones(outlook), [], False)


class ZonesPage(Page):
    """With no line chosen, it has the worst zones of all."""

    topic = "networks#zones"

    def __init__(self, session: Session) -> None:
        super().__init__(session)
        self._loaded: _Loaded | None = None
        self.view = DocumentView("Zones")
        self.adding = button("Add a zone…", partial(self._edit, ""))
        self.editing = button("Edit the zone…", self._edit_selected)
        self.unlisting = button("Take off the list", self._unlist)
        self.exporting = button(
            "Export the list…", partial(export_table, self, session, ZONES, "zone")
        )
        self.steps = panel(
            row(
                self.adding,
                self.editing,
                self.unlisting,
                STRETCH,
                button("Import a list of zones…", partial(self.command.emit, "import_zones")),
                self.exporting,
            )
        )
        self.steps.hide()
        column(self.view, self.steps, STRETCH, on=self).setStretch(0, 1000)
        self.view.opened.connect(self._open)

    def refresh(self) -> None:
        self.begin(self.view)
        workspace, line_id = self.session.workspace, self.session.line_id
        work = partial(_load_all, workspace, self.session.district)
        if line_id:
            work = partial(_load, workspace, line_id)
        failed = partial(self.refuse, self.view)
        self.session.runner.start(self, work, self._show, failed, purpose="result")

    def _show(self, loaded: _Loaded) -> None:
        self._loaded, self.document = loaded, loaded.document
        self.present(self.view, loaded.document.blocks)
        # With nothing to show, the steps that would help stand right under the sentence.
        lines = 3 if self.view.named("empty") else 1000
        self.view.setMaximumHeight(lines * self.fontMetrics().height())
        self.steps.setVisible(self.session.may(PLANNER) and not loaded.has_network)
        has_line = self.session.line is not None
        self.adding.setVisible(has_line)
        self.editing.setVisible(has_line and bool(self.view.findChildren(TableView)))
        for step in (self.unlisting, self.exporting):
            step.setVisible(bool(loaded.listed))

    def _selected(self) -> list[str]:
        chosen = [
            key for table in self.view.findChildren(TableView) for key in table.selected_keys()
        ]
        if not chosen:
            tell(self, "Select a zone's row first.")
        return chosen

    def _listed(self, name: str) -> ListedZone | None:
        listed = self._loaded.listed if self._loaded else []
        return next((zone for zone in listed if name_key(zone.name) == name_key(name)), None)

    def _open(self, key: int | str) -> None:
        """Open a row, which stands for a line by its id, or for a zone by its name."""
        if isinstance(key, int):
            self.session.select(key)
        else:
            self._open_zone(key)

    def _open_zone(self, name: str) -> None:
        if not (self._loaded and self.session.may(PLANNER)):
            return
        if self._loaded.has_network:
            tell(self, "This line's sections give its zones. Edit them under Network > Sections.")
        elif name == REST:
            tell(self, "The rest of the line is what its zones leave. Edit those, or add another.")
        else:
            self._edit(name)

    def _edit_selected(self) -> None:
        for name in self._selected()[:1]:
            self._open_zone(name)

    def _edit(self, name: str) -> None:
        zone = self._listed(name) or ListedZone(line_id=self.session.line_id or 0, name=name)
        # A zone that only the log knows keeps the name that its records have.
        fields = ZONE_FIELDS[1:] if name and not zone.id else ZONE_FIELDS
        dialog = RecordDialog(
            self, self.session, zone, "zone", fields, store=sections.save_zone, intro=_INTRO
        )
        if name:
            dialog.setWindowTitle(f"Edit zone {name}")
        dialog.open()

    def _unlist(self) -> None:
        chosen = self._selected()
        if zones := [listed for one in chosen if (listed := self._listed(one))]:
            self.session.write(self, lambda workspace, _: sections.delete_zones(workspace, zones))
        elif chosen:
            tell(self, "That zone is known only from the log, so it is not on the list.")
