"""The choice of the period that a page looks back over."""

from lineward.gui.session import Session
from lineward.gui.tasks import ignore
from lineward.gui.widgets.basics import DropDown
from lineward.services.fleet import load_fleet
from lineward.views.periods import Period, chosen_period, periods


class PeriodChoice(DropDown):
    """`key` is blank until the user chooses, and the period then follows the data."""

    def __init__(self, session: Session) -> None:
        super().__init__("Period", width=16)
        self.session, self.key = session, ""
        self.activated.connect(self._chosen)

    def _chosen(self) -> None:
        self.key = self.value

    def refresh(self) -> None:
        workspace, key = self.session.workspace, self.key

        def find(_: object) -> tuple[list[Period], Period]:
            fleet = load_fleet(workspace)
            return periods(fleet), chosen_period(fleet, key)

        self.session.runner.start(self, find, self._show, ignore, purpose="periods")

    def _show(self, found: tuple[list[Period], Period]) -> None:
        self.set_items((one.key, one.name) for one in found[0])
        self.characters = max(len(one.name) for one in found[0]) - 2
        self.updateGeometry()
        self.value = found[1].key
