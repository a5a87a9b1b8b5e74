"""Setting a field of many interruptions at once."""

from dataclasses import replace
from typing import Any

from PySide6.QtWidgets import QWidget

from lineward.domain.interruptions import SHARE
from lineward.gui.dialogs.base import FormDialog
from lineward.gui.session import Session
from lineward.gui.widgets.line_edit import offer_words
from lineward.services import log
from lineward.services.workspace import Changed, Workspace
from lineward.support.errors import LinewardError, Progress
from lineward.support.fields import Field
from lineward.support.text import formats

_KEEP = (None, "Leave as it is")
_MANY_FIELDS = (
    Field("cause", "Cause", kind="text", hint="Leave as it is; a dash clears it"),
    Field("component", "Component", kind="text", hint="Leave as it is; a dash clears it"),
    Field(
        "planned", "Kind", kind="choice", choices=(_KEEP, (False, "Unplanned"), (True, "Planned"))
    ),
    Field("renewal", "Renewal", kind="choice", choices=(_KEEP, (True, "Yes"), (False, "No"))),
    Field("action", "Action done", kind="text", hint="Leave as it is; a dash clears it"),
    replace(SHARE, hint="Leave as it is"),
)


def edit_many(parent: QWidget, session: Session, ids: log.Ids) -> None:
    def save(workspace: Workspace, values: dict[str, Any], progress: Progress) -> Changed:
        changes = {k: "" if v == "-" else v for k, v in values.items() if v not in (None, "")}
        if not changes:
            raise LinewardError("Nothing is set yet. Fill in what should change.")
        return log.edit_many(workspace, ids, changes, progress)

    dialog = FormDialog(
        parent, session, f"Edit {formats.count(len(ids), 'record')}", _MANY_FIELDS, {}, save
    )
    offer_words(dialog.form.editors["cause"], [cause.name for cause in session.register.causes])
    offer_words(dialog.form.editors["component"], session.register.component_names)
    offer_words(dialog.form.editors["action"], [a.name for a in session.register.actions])
    dialog.open()
