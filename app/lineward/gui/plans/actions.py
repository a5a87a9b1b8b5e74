"""The list of actions: edited, imported, exported, and filled with the examples."""

from typing import Any

from PySide6.QtWidgets import QWidget

from lineward.domain.register.actions import ACTION_FIELDS, Action
from lineward.domain.register.causes import FAMILIES
from lineward.domain.register.lines import Stored
from lineward.domain.roles import PLANNER
from lineward.gui.dialogs.base import RecordDialog
from lineward.gui.lines.records import ListDialog, RecordList
from lineward.gui.session import Session
from lineward.gui.tasks import Failed
from lineward.gui.widgets import files
from lineward.gui.widgets.basics import button, row
from lineward.gui.widgets.line_edit import offer_words
from lineward.services.plans import actions
from lineward.views.plans import actions as action_views

_FIRST_IN_FORM = ("name", "causes", "reduction", "storm_reduction")
_FORM_FIELDS = tuple(sorted(ACTION_FIELDS, key=lambda spec: spec.key not in _FIRST_IN_FORM))
"""The share for storms comes late in a file, but belongs beside the share for other days."""


def edit_action(parent: QWidget, session: Session, action: Action | None = None) -> None:
    intro = f"The families are: {', '.join(FAMILIES)}. The two costs are added together."
    dialog = RecordDialog(
        parent,
        session,
        action or Action(name=""),
        "action",
        _FORM_FIELDS,
        store=actions.save,
        intro=intro,
    )
    causes = [cause.name for cause in session.register.causes]
    offer_words(dialog.form.editors["causes"], [*FAMILIES, *causes])
    dialog.open()


def add_examples(parent: QWidget, session: Session, failed: Failed | None = None) -> None:
    session.write(parent, lambda workspace, _: actions.add_examples(workspace), failed=failed)


def import_actions(parent: QWidget, session: Session, failed: Failed | None = None) -> None:
    if path := files.to_open(parent, "Import a list of actions", files.LOGS):
        session.write(parent, lambda target, _: actions.import_file(target, path), failed=failed)


class ActionList(RecordList):
    def __init__(self, session: Session) -> None:
        super().__init__(session, "Actions", "action", lambda: Action(name=""))
        say = self.notice.say
        more = (
            button("Confirm figures", self._confirm),
            button("Add the examples", lambda: add_examples(self, session, say)),
            button("Import…", lambda: import_actions(self, session, say)),
        )
        for made in more:
            made.setEnabled(session.may(PLANNER))
        self.top_row.addLayout(row(*more, button("Export…", self._export)))

    def _show(self, records: list[Any]) -> None:
        self.view.show_table(action_views.table(records, self.session.currency))
        self.notice.say()

    def edit(self, record: Stored) -> None:
        assert isinstance(record, Action)
        edit_action(self, self.session, record)

    def _confirm(self) -> None:
        chosen = [action for action in self.view.selected_keys() if action.example]
        if not chosen:
            self.notice.say("Select the examples whose prices and effects you have checked.")
            return
        self.session.write(
            self, lambda workspace, _: actions.confirm(workspace, chosen), failed=self.notice.say
        )

    def _export(self) -> None:
        listed = list(self.view.table.keys)
        if path := files.to_save(self, "Export the actions", "actions", files.TABLES):
            self.session.runner.start(
                self,
                lambda _: actions.export(listed, path),
                lambda _: self.session.said.emit(f"Saved {path}"),
                self.notice.say,
            )


def actions_dialog(parent: QWidget, session: Session) -> ListDialog:
    intro = (
        "An action is work against some causes of failure. The plan weighs each one on every line. "
        "The examples' figures are only a guide: put in your own, and confirm them."
    )
    return ListDialog(parent, ActionList(session), "Actions", intro)
