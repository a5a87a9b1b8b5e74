"""The audit trail: of one record, and of the whole database."""

from PySide6.QtWidgets import QWidget

from lineward.domain.register.lines import Stored
from lineward.domain.roles import DISPATCHER
from lineward.gui.dialogs.base import Dialog, field_label, value_text
from lineward.gui.session import Session
from lineward.gui.tasks import QUICK
from lineward.gui.widgets.basics import button, label
from lineward.gui.widgets.table import TableView
from lineward.services import workspace
from lineward.services.lines import register
from lineward.support.document import Cell, Table


def _about(entry: workspace.Entry, session: Session) -> tuple[Cell, ...]:
    when = entry.at.astimezone(session.register.settings.zone).replace(tzinfo=None, microsecond=0)
    return when, entry.who, entry.label


class TrailDialog(Dialog):
    """Who changed a record, when, from what and to what."""

    def __init__(self, parent: QWidget, session: Session, record: Stored) -> None:
        super().__init__(parent, "Audit trail", 940, 420)
        self.session = session
        self.view = TableView("Audit trail")
        self.lay_out(self.view, buttons=[], close="Close")
        session.runner.start(
            self,
            lambda _: register.audit_trail(session.workspace, record),
            self._show,
            self.notice.say,
            QUICK,
        )

    def _show(self, entries: list[workspace.Entry]) -> None:
        rows = [
            (*_about(entry, self.session), field_label(key), value_text(old), value_text(new))
            for entry in entries
            for key, (old, new) in entry.values.items()
            if old is not None or new is not False
        ]
        self.view.show_table(Table("", ("When", "Who", "Change", "Field", "Before", "After"), rows))


class ChangesDialog(Dialog):
    """Everyone's recent changes. Any of them can be undone, if no later work depends on it."""

    def __init__(self, parent: QWidget, session: Session) -> None:
        super().__init__(parent, "Recent changes", 760, 460)
        self.session = session
        self.view = TableView("Recent changes")
        self.reverse_button = button("Undo or redo this change", self._reverse)
        self.reverse_button.setEnabled(session.may(DISPATCHER))
        self.lay_out(
            label("The latest changes by all users, newest first."),
            self.view,
            buttons=[self.reverse_button],
            close="Close",
        )
        self.close_button.setDefault(True)
        session.changed.connect(self._load)
        self._load()

    def _load(self) -> None:
        source = self.session.workspace
        self.session.runner.start(
            self,
            lambda _: workspace.recent_changes(source),
            self._show,
            self.notice.say,
            QUICK,
            "list",
        )

    def _show(self, entries: list[workspace.Entry]) -> None:
        rows = [
            (*_about(entry, self.session), "undone" if entry.undone else "") for entry in entries
        ]
        self.view.show_table(Table("", ("When", "Who", "Change", "State"), rows, entries))

    def _reverse(self) -> None:
        chosen = self.view.selected_keys()
        self.notice.say("" if chosen else "Select a change first.")
        if chosen:
            change, undoing = chosen[0].change_id, not chosen[0].undone
            self.session.write(
                self,
                lambda target, _: workspace.reverse_change(target, change, undoing=undoing),
                failed=self.notice.say,
            )
