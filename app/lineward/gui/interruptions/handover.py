"""The shift's handover: its length, and the dispatchers' remarks."""

from collections.abc import Callable
from typing import Any

from PySide6.QtWidgets import QWidget

from lineward.domain.log.interruptions import Remark
from lineward.domain.roles import DISPATCHER
from lineward.gui.dialogs.drafted import DraftedDialog
from lineward.gui.session import Session
from lineward.gui.tasks import QUICK
from lineward.gui.widgets import files
from lineward.gui.widgets.basics import STRETCH, ask, button, label, row
from lineward.gui.widgets.form import Form
from lineward.gui.widgets.table import TableView
from lineward.services.interruptions import remarks
from lineward.support.document import Table
from lineward.support.errors import InputError
from lineward.support.fields import Field

_FIELDS = (
    Field("text", "Remark", kind="text", hint="For the next shift"),
    Field("hours", "Length of the shift", "hours", above=True, high=744, required=True),
)


class HandoverDialog(DraftedDialog):
    """`preview` gets the shift's length in hours, once any remark that is typed has been kept."""

    def __init__(
        self, parent: QWidget, session: Session, preview: Callable[[float], object]
    ) -> None:
        super().__init__(parent, session, "Shift handover", 680, 420)
        self._preview = preview
        self.form, self.view = Form(_FIELDS), TableView("Remarks")
        self.form.set_values({"hours": float(str(files.preferences().value("shift", 12)))})
        keep, delete = button("&Keep the remark", self._keep), button("Delete", self._delete)
        for part in (keep, delete, self.form.editors["text"]):
            part.setEnabled(session.may(DISPATCHER))
        self.preview_button = button("Preview", self.submit)
        note = "Remarks are kept. The handover prints those of the shift and of the day before it."
        heading = row(label("Remarks", "heading"), STRETCH, delete)
        parts = (self.form, heading, self.view, label(note, "note"))
        self.lay_out(*parts, buttons=[keep, self.preview_button], close="Close")
        session.changed.connect(self._load)
        self.form.edited.connect(self.pause.start)
        self._load()

    def recover(self, token: str, draft: dict[str, Any]) -> None:
        self.token = token
        self.form.set_typed({"text": draft["remark"]})
        self.notice.say("This remark was not kept when Lineward last closed.")

    def draft(self) -> dict[str, Any] | None:
        text = self.form.typed()["text"]
        return {"remark": text} if text.strip() else None

    def _load(self) -> None:
        workspace = self.session.workspace
        self.session.runner.start(
            self, lambda _: remarks.between(workspace), self._list, self.notice.say, QUICK, "list"
        )

    def _list(self, found: list[Remark]) -> None:
        rows = [(remark.written_at, remark.text) for remark in found[::-1]]
        ids = [remark.id for remark in found[::-1]]
        self.view.show_table(Table("", ("Written", "Remark"), rows, ids))

    def _keep(self, then: Callable[[], object] = lambda: None) -> None:
        text, editor = self.form.typed()["text"], self.form.editors["text"]
        if editor.isReadOnly():  # It is being saved.
            return

        def kept(_: object) -> None:
            editor.setReadOnly(False)
            self.form.set_values({"text": ""})
            self.discard_draft()
            editor.setFocus()
            self.notice.say()
            then()

        def failed(error: object) -> None:
            editor.setReadOnly(False)
            self.notice.say(f"Not saved. {error}")

        editor.setReadOnly(True)
        self.session.write(self, lambda workspace, _: remarks.add(workspace, text), kept, failed)

    def _delete(self) -> None:
        ids = self.view.selected_keys()
        self.notice.say("" if ids else "Select a remark first.")
        if ids:
            self.session.write(
                self, lambda workspace, _: remarks.delete(workspace, ids), failed=self.notice.say
            )

    def submit(self) -> None:
        try:
            values = self.form.values()
        except InputError as error:
            self.form.show_error(error)
            return
        if values["text"].strip():
            self._keep(self.submit)
            return
        files.preferences().setValue("shift", values["hours"])
        self.accept()
        self._preview(values["hours"])

    def reject(self) -> None:
        if not self.form.typed()["text"].strip():
            super().reject()
            return
        answers = {"Discard": lambda: self.done(0), "Keep it": lambda: self._keep(self.reject)}
        ask(self, "The remark is not kept yet.", answers)
