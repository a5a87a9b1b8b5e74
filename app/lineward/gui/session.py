"""What the pages share: the open database, its register, and the chosen district and line."""

from collections.abc import Callable
from datetime import datetime
from typing import Any

from PySide6.QtCore import QObject, QTimer, Signal

from lineward.domain.log.interruptions import Interruption
from lineward.domain.register.lines import Line
from lineward.domain.register.selection import Selection
from lineward.domain.register.settings import Settings
from lineward.domain.register.whole_register import Register
from lineward.domain.roles import allows
from lineward.gui.tasks import QUICK, WRITE, Done, Failed, Runner, ignore
from lineward.services.fleet import shared_register
from lineward.services.maps.located import has_routes
from lineward.services.work.desk import attention
from lineward.services.workspace import Changed, Workspace
from lineward.support import clock
from lineward.support.errors import LinewardError, Progress
from lineward.support.text import formats
from lineward.support.text.names import Finder, plain_words
from lineward.views.overview.attention import Now, worded

POLL_MS = 2_000
_PRESENT_MS = 20_000


class Session(QObject):
    """`changed` follows any change to the data, by this user or another.

    `trouble` carries why the database cannot be reached, and a blank once it can again.
    `attended` follows each new `present`: the lines that are out and the work that is due.
    `district` is blank for all. The chosen line is always in the chosen district.
    """

    opened = Signal()
    changed = Signal()
    line_changed = Signal()
    district_changed = Signal()
    said = Signal(str)
    refused = Signal(str)
    trouble = Signal(str)
    attended = Signal()

    def __init__(self, workspace: Workspace, parent: QObject) -> None:
        super().__init__(parent)
        self.workspace, self.runner = workspace, Runner(self)
        self.lines: list[Line] = []
        self.finder = Finder([])
        self.register = Register({}, {}, [], [], Settings())
        self.loaded = self.has_routes = False
        self.line_id: int | None = None
        self.district = ""
        self._revision: tuple[Any, ...] | None = None
        self._wanted_line: int | None = None
        self._polling = False
        self.timer = QTimer(self, interval=POLL_MS)
        self.timer.timeout.connect(self._tick)
        self.timer.start()
        self.present: Now | None = None
        self.minute_timer = QTimer(self, interval=_PRESENT_MS)
        self.minute_timer.timeout.connect(self.attend)
        self.minute_timer.start()
        self.changed.connect(self.attend)
        self.reload()

    @property
    def line(self) -> Line | None:
        return self.register.lines.get(self.line_id or 0)

    @property
    def selection(self) -> Selection:
        return self.register.selection(self.line_id, self.district)

    @property
    def district_selection(self) -> Selection:
        """Return the chosen district's lines, or all, whichever line is chosen."""
        return self.register.selection(district=self.district)

    @property
    def currency(self) -> str:
        return self.register.settings.currency

    @property
    def still_out(self) -> list[Interruption]:
        return self.present.attention.out if self.present else []

    def now(self) -> datetime:
        return clock.now(self.register.settings.zone)

    def may(self, role: str) -> bool:
        return allows(self.workspace.role, role)

    def select(self, line_id: int | None) -> None:
        """Choose a line. One that has just been added is chosen as soon as it is loaded."""
        self._wanted_line = line_id if line_id not in self.register.lines else None
        if line_id != self.line_id and not self._wanted_line:
            self.line_id = line_id
            self._settle_district()
            self.line_changed.emit()

    def select_district(self, district: str) -> None:
        """Choose a district, or all with a blank. A chosen line that is outside it is let go."""
        if district != self.district:
            self.district = district
            if self.line_id and not self.register.is_in(district, self.line_id):
                self.select(None)
            self.district_changed.emit()

    def _settle_district(self) -> None:
        """Go back to all districts if the chosen one is gone, or the chosen line is outside it."""
        is_outside = self.line_id and not self.register.is_in(self.district, self.line_id)
        if is_outside or self.district not in self.register.districts:
            self.select_district("")

    def write(
        self,
        owner: QObject,
        work: Callable[[Workspace, Progress], Any],
        done: Done | None = None,
        failed: Failed | None = None,
    ) -> None:
        """Run a write, say what it did, and refresh every view."""

        def finished(result: Any) -> None:
            if isinstance(result, Changed):
                self.said.emit(str(result))
            self.reload()
            if done:
                done(result)

        self.runner.start(
            owner,
            lambda progress: work(self.workspace, progress),
            finished,
            failed or self.refuse,
            WRITE,
        )

    def close(self) -> None:
        self.timer.stop()
        self.minute_timer.stop()
        self.runner.close()
        self.workspace.close()
        self.deleteLater()

    def refuse(self, error: LinewardError) -> None:
        self.refused.emit(str(error))

    def reload(self) -> None:
        """Read the register again, if anything has changed."""
        known, workspace = self._revision, self.workspace
        shown = self.register, self.lines, self.finder

        def read(progress: Progress) -> tuple[Any, ...]:
            if (revision := workspace.revision()) == known:
                return revision, None, None, None, None
            routed = has_routes(workspace)
            if (register := shared_register(workspace)) is shown[0]:
                return revision, routed, *shown
            lines = sorted(register.lines.values(), key=lambda line: plain_words(line.name))
            return revision, routed, register, lines, Finder([line.name for line in lines])

        self._polling = True
        self.runner.start(self, read, self._reloaded, self._unreachable, QUICK, "reload")

    def attend(self) -> None:
        workspace, now, zone = self.workspace, self.now(), self.register.settings.zone

        def done(present: Now) -> None:
            self.present = present
            self.attended.emit()

        self.runner.start(
            self, lambda _: worded(attention(workspace, now), zone), done, ignore, QUICK, "present"
        )

    def _tick(self) -> None:
        if not self._polling:
            self.reload()

    def _reloaded(self, result: tuple[Any, ...]) -> None:
        self._polling = False
        self._revision, routed, register, lines, finder = result
        self.trouble.emit("")
        if register is not None:
            first, self.loaded = not self.loaded, True
            self.register, self.lines, self.finder = register, lines, finder
            self.has_routes = routed
            formats.use_date_order(register.settings.date_order)
            if self._wanted_line in register.lines or self.line_id not in register.lines:
                self.line_id = self._wanted_line if self._wanted_line in register.lines else None
                self._wanted_line = None
            self._settle_district()
            self.changed.emit()
            if first:
                self.opened.emit()

    def _unreachable(self, error: LinewardError) -> None:
        self._polling, self._revision = False, None
        self.trouble.emit(f"{error} What you have typed is kept, and Lineward keeps trying.")
