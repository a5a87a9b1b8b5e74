"""The list of actions: edited, imported, exported, and filled with the examples."""

from typing import Any

from PySide6.QtCore import QTimer
from PySide6.QtWidgets import QWidget

from lineward.domain.register.actions import ACTION_FIELDS, DEVICE_KEYS, Action, unused_fields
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
from lineward.support.fields import Field
from lineward.views.plans import actions as action_views

_FIRST_IN_FORM = ("name", "device", "causes", "reduction", "storm_reduction", *DEVICE_KEYS[1:])
_FORM_FIELDS = (
    *(spec for key in _FIRST_IN_FORM for spec in ACTION_FIELDS if spec.key == key),
    *(spec for spec in ACTION_FIELDS if spec.key not in _FIRST_IN_FORM),
)
"""Some fields come late in a file, but belong near the top."""


class ActionDialog(RecordDialog):
    """Shows only the fields that apply to the device that is chosen, and saves the others blank."""

    def __init__(self, parent: QWidget, session: Session, action: Action) -> None:
        intro = (
            f"An action either acts on causes or fits a device. The families are: "
            f"{', '.join(FAMILIES)}. Its costs are added together."
        )
        super().__init__(
            parent, session, action, "action", _FORM_FIELDS, store=actions.save, intro=intro
        )
        causes = [cause.name for cause in session.register.causes]
        offer_words(self.form.editors["causes"], [*FAMILIES, *causes])
        self.form.editors["device"].currentIndexChanged.connect(self._show_what_applies)
        if action.device:
            self.form.set_values({"reduction": None})
        self._show_what_applies()

    def _unused(self) -> list[Field]:
        return unused_fields(self.form.editors["device"].value)

    def _show_what_applies(self) -> None:
        for spec in _FORM_FIELDS:
            self.form.set_shown(spec.key, spec not in self._unused())
        QTimer.singleShot(0, self, self._fit)

    def _fit(self) -> None:
        self.resize(self.width(), self.heightForWidth(self.width()))

    def values(self) -> dict[str, Any]:
        self.form.set_values({spec.key: None for spec in self._unused()})
        return super().values()


def edit_action(parent: QWidget, session: Session, action: Action | None = None) -> None:
    ActionDialog(parent, session, action or Action(name="")).open()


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
        "An action is work against some causes of failure, or fits a device on a line that has a "
        "network. The plan weighs each one on every line. "
        "The examples' figures are only a guide: put in your own, and confirm them."
    )
    return ListDialog(parent, ActionList(session), "Actions", intro)
