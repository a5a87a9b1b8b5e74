"""What the menus do with the open database."""

from dataclasses import replace
from functools import partial
from pathlib import Path
from typing import Any

from PySide6.QtGui import QGuiApplication

from lineward.domain.log import reclosing
from lineward.domain.log.interruptions import Interruption, LogFilter
from lineward.domain.register.lines import NAME, SERVICE_FIELDS, Line
from lineward.exchange.options import LOG, NETWORK, REGISTER, ROUTES, TARGET_NAMES, ZONES
from lineward.gui.dialogs.base import FormDialog, RecordDialog
from lineward.gui.dialogs.trail import ChangesDialog
from lineward.gui.interruptions.entry import EntryDialog
from lineward.gui.interruptions.handover import HandoverDialog
from lineward.gui.interruptions.supply_back import SupplyBackDialog
from lineward.gui.lines import records
from lineward.gui.lines.retire import RetireDialog
from lineward.gui.navigation import LinesTab, PageId, PlanningTab, ReliabilityTab
from lineward.gui.pages.base import Printable
from lineward.gui.shell.job_commands import JobCommands
from lineward.gui.widgets import files
from lineward.services import workspace
from lineward.services.database import backup
from lineward.services.interruptions import log
from lineward.services.lines import register
from lineward.support.errors import InputError, LinewardError
from lineward.views.interruptions import dispatch


class Commands(JobCommands):
    """Each public method is a menu item of the same name. It may raise `LinewardError`."""

    def _line(self) -> Line:
        if self.session.line is None:
            raise LinewardError("Choose a line on the left first.")
        return self.session.line

    def log(self, planned: bool = False) -> None:
        record = Interruption(
            line_id=self.session.line_id or 0, start=self.session.now(), planned=planned
        )
        EntryDialog(self.bench, self.session, record).show()

    def log_planned(self) -> None:
        self.log(planned=True)

    def log_reclose(self) -> None:
        """Log a reclose on the chosen line at once. With none chosen, the form asks for one."""
        now, zone = self.session.now(), self.session.register.settings.zone
        if (line := self.session.line) is None:
            EntryDialog(self.bench, self.session, reclosing.blank_trip(now)).show()
            return
        try:
            record = reclosing.trip_on(line, now, zone, self.session.still_out)
        except InputError as error:
            if error.key != "line":
                raise
            raise LinewardError(
                f"{error} If it has reclosed, press Ctrl+K and then F8. For another line, press "
                "Ctrl+L, type it, and press F8."
            ) from None
        said = f"Logged: {line.name} tripped and reclosed at {record.start:%H:%M}. Ctrl+Z undoes it"
        self.session.write(self, lambda target, _: log.save_and_tell(target, [record], said))

    def supply_back(self) -> None:
        SupplyBackDialog(self.bench, self.session).open()

    def check_log(self) -> None:
        from lineward.gui.shell.findings import FindingsDialog

        FindingsDialog(self.bench).open()

    def undo(self) -> None:
        self.session.write(self, lambda target, _: workspace.undo(target))

    def redo(self) -> None:
        self.session.write(self, lambda target, _: workspace.redo(target))

    def changes(self) -> None:
        ChangesDialog(self.bench, self.session).open()

    def find(self) -> None:
        self.bench.lines.search.setFocus()
        self.bench.lines.search.selectAll()

    def why_it_fails(self) -> None:
        self._line()
        self.bench.show_page(PageId.RELIABILITY, ReliabilityTab.CAUSES)

    def zones(self) -> None:
        self.bench.show_page(PageId.LINES, LinesTab.ZONES)

    def network(self) -> None:
        self.bench.show_page(PageId.LINES, LinesTab.NETWORK)

    def histograms(self) -> None:
        self.bench.show_page(PageId.RELIABILITY, ReliabilityTab.HISTOGRAMS)

    def reliability_curves(self) -> None:
        self.bench.show_page(PageId.RELIABILITY, ReliabilityTab.CURVES)

    def maintenance_estimation(self) -> None:
        if len(self.session.lines) == 1:
            self.session.select(self.session.lines[0].id)
        self._line()
        self.bench.show_page(PageId.PLANNING, PlanningTab.ESTIMATION)

    def fleet_plan(self) -> None:
        self.all_lines()
        self.bench.show_page(PageId.PLANNING, PlanningTab.PLAN)

    def saved_plans(self) -> None:
        self.bench.show_page(PageId.PLANNING, PlanningTab.SAVED_PLANS)

    def all_lines(self) -> None:
        self.bench.lines.search.clear()
        self.session.select(None)

    def refresh(self) -> None:
        self.session.reload()
        self.session.attend()
        self.bench.front().outdate()

    def add_line(self) -> None:
        blank = Line(name="", added_on=self.session.now().date() if self.session.lines else None)
        fields = [spec for spec in SERVICE_FIELDS if spec.key not in ("retired_on", "group_name")]
        RecordDialog(
            self.bench,
            self.session,
            blank,
            "line",
            fields,
            lambda done: self.session.select(done.id),
        ).open()

    def rename_line(self) -> None:
        dialog = RecordDialog(self.bench, self.session, self._line(), "line", [NAME])
        dialog.setWindowTitle("Rename line")
        dialog.open()

    def retire_line(self) -> None:
        RetireDialog(self.bench, self.session, self._line()).open()

    def merge_line(self) -> None:
        records.MergeDialog(self.bench, self.session, self._line()).open()

    def delete_line(self) -> None:
        line = self._line()
        self.session.write(self, lambda target, _: register.delete(target, line))

    def costs(self) -> None:
        records.costs_dialog(self.bench, self.session).open()

    def causes(self) -> None:
        records.causes_dialog(self.bench, self.session).open()

    def actions(self) -> None:
        from lineward.gui.plans.actions import actions_dialog

        actions_dialog(self.bench, self.session).open()

    def import_actions(self) -> None:
        from lineward.gui.plans.actions import import_actions

        import_actions(self.bench, self.session)

    def settings(self) -> None:
        records.SettingsDialog(self.bench, self.session).open()

    def import_from(self, source: list[Path] | str, target: str = LOG) -> None:
        """Start the wizard on some files, or on pasted text."""
        from lineward.gui.imports.importing import ImportDialog

        ImportDialog(self.bench, self.session, source, target).open()

    def import_log(self, target: str = LOG) -> None:
        kinds = files.GIS if target == ROUTES else files.LOGS
        if paths := files.to_open_several(self.bench, f"Import {TARGET_NAMES[target]}", kinds):
            self.import_from(paths, target)

    def import_register(self) -> None:
        self.import_log(REGISTER)

    def import_network(self) -> None:
        self.import_log(NETWORK)

    def import_zones(self) -> None:
        self.import_log(ZONES)

    def import_routes(self) -> None:
        self.import_log(ROUTES)

    def paste(self) -> None:
        if not (text := QGuiApplication.clipboard().text()).strip():
            raise LinewardError(
                "The clipboard holds no rows. Copy them from a spreadsheet, with their header."
            )
        self.import_from(text)

    def export(self) -> None:
        from lineward.gui.interruptions.page import export_log

        export_log(self.bench, self.session, LogFilter())

    def back_up(self) -> None:
        session = self.session
        if path := files.to_save(
            self.bench, "Back up", f"lineward {session.now():%Y-%m-%d}", files.DATABASES
        ):
            session.runner.start(
                self,
                lambda progress: backup.back_up(session.workspace, path, progress),
                session.said.emit,
                session.refuse,
            )

    def _preview(self, make: Printable) -> None:
        from lineward.gui.dialogs.printing import PreviewDialog

        PreviewDialog(self.bench, self.session, make).open()

    def print_page(self) -> None:
        self._preview(self.bench.front().printable())

    def yearly_report(self) -> None:
        from lineward.services.reliability.supply import SERVED, YEAR
        from lineward.views.reliability import yearly

        source, district = self.session.workspace, self.session.district

        def show(values: dict[str, Any]) -> None:
            year, served = values[YEAR.key], values[SERVED.key]
            self._preview(partial(yearly.report, source, year, served, None, district=district))

        fields = (replace(YEAR, hint="The latest with records"), SERVED)
        intro = yearly.contents(self.session.register.settings, district)
        FormDialog(
            self.bench,
            self.session,
            "Yearly report",
            fields,
            {},
            None,
            done=show,
            intro=intro,
            verb="Preview",
        ).open()

    def offer_draft(self, token: str, draft: dict[str, Any]) -> None:
        """Offer what was being typed when the program last stopped. This is no menu item."""
        if "supply_back" in draft:
            SupplyBackDialog.from_draft(self.bench, self.session, token, draft).show()
        elif "remark" in draft:
            dialog = self._handover_dialog()
            dialog.recover(token, draft)
            dialog.show()
        else:
            EntryDialog.from_draft(self.bench, self.session, token, draft).show()

    def handover(self) -> None:
        self._handover_dialog().open()

    def _handover_dialog(self) -> HandoverDialog:
        source, district = self.session.workspace, self.session.district

        def show(hours: float) -> None:
            self._preview(lambda _: dispatch.handover(source, hours, district=district))

        return HandoverDialog(self.bench, self.session, show)
