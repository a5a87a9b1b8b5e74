"""The Map page: where the faults, the worst stretches and the jobs are."""

from dataclasses import replace
from pathlib import Path
from typing import NamedTuple

from PySide6.QtWidgets import QMenu, QPushButton

from lineward.domain.jobs.crew_calendar import WorkJob
from lineward.domain.log.interruptions import Interruption
from lineward.domain.roles import DISPATCHER, PLANNER
from lineward.gui import map_background, plan_memory
from lineward.gui.interruptions.entry import EntryDialog
from lineward.gui.pages.base import Page, Printable
from lineward.gui.pages.line_header import LineHeader
from lineward.gui.session import Session
from lineward.gui.widgets import files, links
from lineward.gui.widgets.basics import (
    STRETCH,
    DropDown,
    Notice,
    button,
    check_box,
    column,
    label,
    panel,
    row,
)
from lineward.gui.widgets.cards import card
from lineward.gui.widgets.map_view import MapView
from lineward.gui.widgets.period import PeriodChoice
from lineward.gui.widgets.switch import Switch
from lineward.services.maps.atlas import load_atlas
from lineward.support.errors import LinewardError, Progress
from lineward.support.maps import Hit
from lineward.views.maps import loading, prints
from lineward.views.maps.colouring import COLOURINGS
from lineward.views.maps.marks import OnLine
from lineward.views.maps.scene import LAYERS, Scene
from lineward.views.periods import chosen_period

_WHAT_IT_GIVES = (
    "With the routes from your GIS, this page shows where the faults, the worst stretches and the "
    "jobs are, and reports and job sheets get a map. It needs no internet."
)
_HOW = (
    "Export the layer of lines as GeoJSON, a Shapefile, a GeoPackage or KML, in any projection. It "
    "needs a column with each span's line. With one for its section or zone, zones are drawn too."
)
_KEYS = "Arrows pan, + and − zoom, Page Down and N go through lines and marks, and Enter opens one."
_EXPORTS = "GeoJSON, for a GIS (*.geojson);;KML, for a phone (*.kml)"
_MOST_RECORDS = 2_000
"""A click on a larger cluster zooms in."""


class _Shown(NamedTuple):
    scene: Scene
    notes: list[str]
    trouble: str


class MapPage(Page):
    topic = "map"

    def __init__(self, session: Session) -> None:
        super().__init__(session)
        self.scene: Scene | None = None
        self.period, self.colour = (
            PeriodChoice(session),
            DropDown("Colour by", COLOURINGS.items(), 15),
        )
        self.parts = Switch("Lines or zones", ((False, "Lines"), (True, "Zones")), 6)
        self.layers = {key: check_box(name, True) for key, name in LAYERS.items()}
        self.view, self.notice, self.notes = MapView(session.runner), Notice(), label(style="note")
        self._line_id: int | None = None
        self._zones_of_all = False
        self.backgrounds = QPushButton("Background")
        self.backgrounds.setProperty("role", "menu")
        self.backgrounds.setMenu(menu := QMenu(self))
        menu.addAction("Choose a file…", self._choose_background)
        menu.addAction("None", lambda: self._set_background(None))
        self._tools = (self.period, self.backgrounds, button("Export…", self._export))
        self.header = LineHeader(session, "Map", *self._tools)
        importing = button("Import routes…", lambda: self.command.emit("import_routes"), "main")
        importing.setEnabled(session.may(PLANNER))
        words = (
            label("No line has a route yet.", "answer"),
            label(_WHAT_IT_GIVES),
            label(_HOW, "note"),
        )
        self.no_routes = card(*words, row(importing, STRETCH), margin=18)
        self.no_routes.layout().setSpacing(10)  # type: ignore[union-attr]
        choices = row("Colour", self.parts, "by", self.colour, STRETCH, *self.layers.values())
        self.body = panel(choices, self.view, self.notes)
        whole = column(self.header, self.notice, self.no_routes, self.body, STRETCH, on=self)
        whole.setStretchFactor(self.body, 1000)
        for part in (self.no_routes, self.body, *self._tools):
            part.hide()
        for choice in (self.period, self.colour, self.parts):
            choice.activated.connect(self.outdate)
        for box in self.layers.values():
            box.clicked.connect(self.outdate)
        self.view.opened.connect(self._open)
        self.view.failed.connect(self.notice.say)
        if session.may(DISPATCHER):
            self.view.offer("Log an interruption here…", self._log_here, "L")

    def refresh(self) -> None:
        session, workspace = self.session, self.session.workspace
        self.header.show_line(session.line)
        if session.line_id != self._line_id:  # One line is first shown by zone.
            self._zones_of_all = self._zones_of_all if self._line_id else self.parts.value
            self.parts.value = bool(session.line_id) or self._zones_of_all
            self._line_id = session.line_id
        layers = [key for key, box in self.layers.items() if box.isChecked()]
        choices = session.selection, self.colour.value, self.parts.value, layers
        period, path = self.period.key, map_background.recall(workspace)
        request = plan_memory.recall(workspace, session.now().date())

        def load(progress: Progress) -> _Shown | None:
            if (atlas := load_atlas(workspace)) is None:
                return None
            backdrop, trouble = map_background.opened(
                workspace, path, atlas.routes.meridian, progress
            )
            scene = Scene(atlas, chosen_period(atlas.fleet, period), *choices, backdrop=backdrop)
            scene = loading.filled(workspace, scene, request, progress)
            scene.prepare()
            return _Shown(scene, scene.notes(), trouble)

        session.runner.start(self, load, self._show, self._refuse, purpose="result")

    def _show(self, shown: _Shown | None) -> None:
        self.scene = shown.scene if shown else None
        self.no_routes.setVisible(not shown)
        for part in (self.body, *self._tools):
            part.setVisible(bool(shown))
        self.notice.say(shown.trouble if shown else "")
        if shown:
            self.view.describe = shown.scene.describe
            self.view.show_map(shown.scene.map)
            self.notes.setText(" ".join([*shown.notes, _KEYS]))
            self.period.refresh()

    def _refuse(self, error: LinewardError) -> None:
        """Say why the map is as it was, and put back the colouring that it has."""
        self.notice.say(error)
        if self.scene:
            self.colour.value = self.scene.colour

    def _open(self, hit: Hit) -> None:
        if self.scene is None:
            return
        if len(hit.faults) > _MOST_RECORDS and self.view.zoom_to(self.scene.map.faults[hit.faults]):
            return
        subject = self.scene.subject(hit)
        if isinstance(subject, WorkJob):
            links.follow(self, links.ToJob(subject.job.id) if subject.job.id else "fleet_plan")
        elif not isinstance(subject, OnLine):
            links.follow(self, subject)
        elif line := self.session.register.lines.get(subject.line_id):
            links.follow(self, links.ToLine(line.name))
            if subject.is_zone or subject.is_device:
                self.command.emit("zones" if subject.is_zone else "network")

    def _log_here(self) -> None:
        """Begin a record with these coordinates, on the line that runs nearest."""
        if self.scene:
            longitude, latitude = self.view.position
            line_id = self.scene.atlas.nearest_line_id(longitude, latitude)
            record = Interruption(
                line_id=line_id, start=self.session.now(), longitude=longitude, latitude=latitude
            )
            EntryDialog(self, self.session, record).show()

    def _choose_background(self) -> None:
        if path := files.to_open(self, "Choose a background", map_background.KINDS):
            self._set_background(path)

    def _set_background(self, path: Path | None) -> None:
        map_background.remember(self.session.workspace, path)
        self.outdate()

    def _export(self) -> None:
        session, scene = self.session, self.scene
        name = session.selection.name or "map"
        if scene and (path := files.to_save(self, "Export the map", name, _EXPORTS)):
            session.runner.start(
                self,
                lambda progress: loading.export(session.workspace, scene, path, progress),
                lambda _: session.said.emit(f"Saved {path}"),
                session.refuse,
            )

    def printable(self) -> Printable:
        if (scene := self.scene) is None:
            return super().printable()
        frame = self.view.frame
        drawn = scene.map if frame is None else replace(scene.map, frame=frame)
        return lambda _: prints.document(scene, drawn)
