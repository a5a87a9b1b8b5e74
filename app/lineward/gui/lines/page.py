"""The Lines page: the whole register, and one line at a glance, its zones, network and data."""

from collections.abc import Sequence
from dataclasses import replace
from functools import partial

from lineward.domain.register.lines import DISTRICT
from lineward.domain.roles import DISPATCHER, PLANNER
from lineward.gui.dialogs.base import FormDialog
from lineward.gui.lines.line_data import CHOOSE_A_LINE, LineDataPage, line_report
from lineward.gui.navigation import LinesTab, NetworkPart, PageId
from lineward.gui.pages.base import Page, Printable
from lineward.gui.pages.tabbed import Maker, TabbedPage
from lineward.gui.session import Session
from lineward.gui.widgets import links
from lineward.gui.widgets.basics import STRETCH, button, column, label, row, tell
from lineward.gui.widgets.cards import Legend, Reflow, titled_card
from lineward.gui.widgets.document import DocumentView, HeadView
from lineward.gui.widgets.line_edit import offer_words
from lineward.gui.widgets.period import PeriodChoice
from lineward.gui.widgets.switch import Switch
from lineward.gui.widgets.table import TableView
from lineward.services.lines.register import set_district
from lineward.support.document import Block, Table, legend_of, words_in
from lineward.support.text import terms
from lineward.support.text.formats import count
from lineward.views.lines import register

_LOGGING = {"log": "Unplanned interruption…", "log_planned": "Planned interruption…"}
_LOOKING = {
    "why_it_fails": "Why it fails",
    "histograms": "Histograms",
    "reliability_curves": "Reliability curves",
    "maintenance_estimation": "Maintenance estimation",
}
"""By their commands, the buttons along the path of Figs. 16 to 22."""


class RegisterPage(Page):
    topic = "planner#lines"
    follows_line = False

    def __init__(self, session: Session, period: PeriodChoice) -> None:
        super().__init__(session)
        self.period, self.head = period, HeadView("The register")
        self.table, self.legend, self.spelt = TableView("All lines"), Legend(), label(style="note")
        export = button("Export…", self.table.export, "link")
        placing = button("Set district…", self._set_district, "link")
        steps = [placing, export] if session.may(PLANNER) else [export]
        self.card = titled_card("All lines", [self.table, self.legend], *steps)
        column(self.head, self.card, self.spelt, STRETCH, on=self).setStretch(1, 1000)
        self.table.opened.connect(self._open)
        period.activated.connect(self.outdate)

    def _open(self, line_id: int) -> None:
        links.follow(self, links.ToLine(self.session.register.lines[line_id].name))

    def _set_district(self) -> None:
        if not (ids := self.table.selected_keys()):
            tell(
                self,
                "Select the lines first: click beside a name, and add more with Ctrl or Shift.",
            )
            return
        dialog = FormDialog(
            self,
            self.session,
            f"Set the district of {count(len(ids), 'line')}",
            [replace(DISTRICT, hint="Blank for none")],
            {},
            lambda workspace, values, _: set_district(workspace, ids, values["district"] or ""),
        )
        offer_words(dialog.form.editors["district"], list(self.session.register.districts))
        dialog.open()

    def refresh(self) -> None:
        workspace, period = self.session.workspace, self.period.key
        district = self.session.district
        self.compute(self.head, lambda _: register.all_lines(workspace, period, district))

    def present(self, view: DocumentView, blocks: Sequence[Block]) -> None:
        tables = [block for block in blocks if isinstance(block, Table)]
        super().present(view, [block for block in blocks if not isinstance(block, Table)])
        self.card.setVisible(bool(tables))
        self.spelt.setText(terms.spelt_out(words_in(blocks)))
        for table in tables:
            self.table.show_table(table)
            self.legend.show_colours(legend_of(table))


class LineSummaryPage(Page):
    topic = "planner#lines"

    def __init__(self, session: Session, period: PeriodChoice) -> None:
        super().__init__(session)
        self.period, self.view = period, DocumentView("This line")
        logging, looking = (
            [button(text, partial(self.command.emit, name)) for name, text in texts.items()]
            for texts in (_LOGGING if session.may(DISPATCHER) else {}, _LOOKING)
        )
        self.steps = logging + looking
        steps = Reflow(900, (row(*logging, STRETCH), 0), (row(*looking, STRETCH), 1))
        column(steps, self.view, on=self).setStretch(1, 1)
        period.activated.connect(self.outdate)

    def refresh(self) -> None:
        workspace, line_id, period = self.session.workspace, self.session.line_id, self.period.key
        for step in self.steps:
            step.setEnabled(line_id is not None)
        if line_id is None:
            self.session.runner.drop(self, "result")
            self.view.say(CHOOSE_A_LINE, name="choose")
        else:
            self.compute(self.view, lambda _: register.one_line(workspace, line_id, period))

    def printable(self) -> Printable:
        return line_report(self.session)


def _zones_page(session: Session) -> Page:
    from lineward.gui.lines.zones_page import ZonesPage

    return ZonesPage(session)


def _network_page(session: Session, choice: Switch) -> Page:
    from lineward.gui.lines.network_page import NetworkPage

    return NetworkPage(session, choice)


class LinesPage(TabbedPage):
    """Choosing a line turns from the register to it, and choosing all lines turns back."""

    def __init__(self, session: Session) -> None:
        period = PeriodChoice(session)
        parts = Switch("Part of the network", [(part, part.value) for part in NetworkPart])
        makers: dict[LinesTab, Maker] = {
            LinesTab.ALL_LINES: partial(RegisterPage, period=period),
            LinesTab.THIS_LINE: partial(LineSummaryPage, period=period),
            LinesTab.ZONES: _zones_page,
            LinesTab.NETWORK: partial(_network_page, choice=parts),
            LinesTab.DATA: LineDataPage,
        }
        super().__init__(session, PageId.LINES, makers)
        self.period, self.parts = period, parts
        self._layout.insertLayout(1, row(self.tabs, STRETCH, parts))
        self.add_button(period)
        self.add_button(button("Print…", partial(self.command.emit, "print_page")))
        if session.may(DISPATCHER):
            self.add_button(button("Add line…", partial(self.command.emit, "add_line"), "main"))
        self._line_id: int | None = None
        session.line_changed.connect(self._follow)
        session.changed.connect(self._follow)
        session.district_changed.connect(self._name)
        self.tabs.currentChanged.connect(self._name)
        self._follow()

    @property
    def has_both_views(self) -> bool:
        """Return whether the tab in front has a view of all lines and one of a single line."""
        return self.tabs.front in (LinesTab.ZONES, LinesTab.NETWORK)

    def _follow(self) -> None:
        if self._line_id != self.session.line_id:
            self._line_id = self.session.line_id
            if self._line_id is None and not self.has_both_views:
                self.tabs.choose(LinesTab.ALL_LINES)
            elif self.tabs.front is LinesTab.ALL_LINES:
                self.tabs.choose(LinesTab.THIS_LINE)
        self._name()

    def _name(self) -> None:
        line = None if self.tabs.front is LinesTab.ALL_LINES else self.session.line
        district = self.session.district_selection
        self.header.title.setText(line.name if line else district.titled(PageId.LINES.value))
        self.header.about.setText(register.in_brief(line) if line else "")
        self.period.setVisible(self.tabs.front in (LinesTab.ALL_LINES, LinesTab.THIS_LINE))
        self.parts.setVisible(self.tabs.front is LinesTab.NETWORK and line is not None)

    def refresh(self) -> None:
        self.period.refresh()
