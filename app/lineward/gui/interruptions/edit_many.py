"""Setting a field of many interruptions at once."""

from dataclasses import replace
from typing import Any

from PySide6.QtWidgets import QWidget

from lineward.domain.log.interruptions import SHARE, Interruption
from lineward.exchange.values.typed import Typed
from lineward.gui.dialogs.base import FormDialog
from lineward.gui.dialogs.entry_times import Times
from lineward.gui.interruptions.device_field import DeviceNames
from lineward.gui.session import Session
from lineward.gui.widgets.line_edit import offer_words
from lineward.services.interruptions import log
from lineward.services.workspace import Changed, Workspace
from lineward.support.errors import LinewardError, Progress
from lineward.support.fields import Field
from lineward.support.text import formats

_KEEP = (None, "Leave as it is")
_MANY_FIELDS = (
    Field("cause", "Cause", kind="text", hint="Leave as it is; a dash clears it"),
    Field("component", "Component", kind="text", hint="Leave as it is; a dash clears it"),
    Field("start", "Start", kind="text", hint="Leave as it is"),
    Field("end", "End", kind="text", hint="Leave as it is"),
    Field(
        "planned", "Kind", kind="choice", choices=(_KEEP, (False, "Unplanned"), (True, "Planned"))
    ),
    Field("renewal", "Renewal", kind="choice", choices=(_KEEP, (True, "Yes"), (False, "No"))),
    Field("action", "Action done", kind="text", hint="Leave as it is; a dash clears it"),
    replace(SHARE, hint="Leave as it is"),
    Field("device", "Device or zones", kind="text", hint="Leave as it is; a dash clears it"),
)


class EditManyDialog(FormDialog):
    """A time alone is read as it would be for the `first` of the records."""

    def __init__(
        self, parent: QWidget, session: Session, ids: log.Ids, first: Interruption
    ) -> None:
        def save(workspace: Workspace, values: dict[str, Any], progress: Progress) -> Changed:
            changes = {k: "" if v == "-" else v for k, v in values.items() if v not in (None, "")}
            if not changes:
                raise LinewardError("Nothing is set yet. Fill in what should change.")
            return log.edit_many(workspace, ids, changes, progress)

        title = f"Edit {formats.count(len(ids), 'record')}"
        super().__init__(parent, session, title, _MANY_FIELDS, {}, save)
        self._first = first
        self.form.readers = {"start": self._read_start, "end": self._read_end}
        editors, known = self.form.editors, session.register
        offer_words(editors["cause"], [cause.name for cause in known.causes])
        offer_words(editors["component"], known.component_names)
        offer_words(editors["action"], [action.name for action in known.actions])
        DeviceNames(session, editors["device"]).load(first.line_id)

    def _read_start(self, text: str) -> Typed:
        if not text.strip():
            return Typed(None)
        return self._now().start(text, self._first, planned=self._is_planned())

    def _read_end(self, text: str) -> Typed:
        if not text.strip():
            return Typed(None)
        start = self.form.read("start").value or self._first.start
        return self._now().after(text, start, planned=self._is_planned())

    def _now(self) -> Times:
        return Times(self.session.now(), self.session.now(), self.session.register.settings.zone)

    def _is_planned(self) -> bool:
        chosen = self.form.editors["planned"].value
        return self._first.planned if chosen is None else bool(chosen)
