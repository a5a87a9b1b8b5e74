"""Choosing where a fault was, by a click on the map."""

from collections.abc import Callable
from dataclasses import replace

import numpy as np
from PySide6.QtWidgets import QWidget

from lineward.gui import map_background
from lineward.gui.dialogs.base import Dialog
from lineward.gui.session import Session
from lineward.gui.widgets.basics import label
from lineward.gui.widgets.map_view import MapView
from lineward.services.maps.atlas import load_atlas
from lineward.support.errors import LinewardError, Progress
from lineward.support.geo import on_sheet
from lineward.support.maps import FAULT, Map
from lineward.views.maps.scene import DEVICES, Scene
from lineward.views.periods import chosen_period

_HOW = "Click the spot, or bring the cross to it with the arrow keys and press Enter."


class PointDialog(Dialog):
    """`chosen` gets the longitude and the latitude. Any `position` so far is shown as a fault."""

    def __init__(
        self,
        parent: QWidget,
        session: Session,
        line_id: int | None,
        position: tuple[float, float] | None,
        chosen: Callable[[float, float], object],
    ) -> None:
        super().__init__(parent, "Where was it?", 860, 640)
        self.view = MapView(session.runner)
        self.lay_out(label(_HOW), self.view, buttons=[])
        self.view.setFocus()
        self.view.pointed.connect(chosen)
        self.view.pointed.connect(self.accept)
        self.view.failed.connect(self.notice.say)
        workspace, selection = session.workspace, session.register.selection(line_id)
        path = map_background.recall(workspace)

        def load(progress: Progress) -> Map:
            if (atlas := load_atlas(workspace)) is None:
                raise LinewardError("No line has a route. Type the coordinates instead.")
            meridian, period = atlas.routes.meridian, chosen_period(atlas.fleet)
            backdrop, _ = map_background.opened(workspace, path, meridian, progress)
            drawn = Scene(atlas, period, selection, layers=[DEVICES], backdrop=backdrop).map
            if position is None:
                return drawn
            return replace(
                drawn,
                faults=on_sheet(np.array([position]), meridian),
                is_near=np.zeros(1, bool),
                shape_names={FAULT: "Where the record has it", **drawn.shape_names},
            )

        session.runner.start(self, load, self.view.show_map, self.notice.say)
