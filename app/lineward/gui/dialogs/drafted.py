"""A dialog whose typing outlasts a power cut."""

import uuid
from typing import Any

from PySide6.QtWidgets import QWidget

from lineward.gui.dialogs.base import Dialog
from lineward.gui.session import Session
from lineward.gui.tasks import DRAFT, ignore
from lineward.gui.widgets.basics import delayed
from lineward.services.interruptions import drafts

NOT_SAVED = "This was not saved when Lineward last closed. Save it, or cancel to discard it."


class DraftedDialog(Dialog):
    """Start `pause` at each edit. `token` names the draft, which `draft` gives as plain data."""

    def __init__(self, parent: QWidget, session: Session, title: str, *size: int) -> None:
        super().__init__(parent, title, *size)
        self.session, self.token = session, uuid.uuid4().hex
        self.pause = delayed(self, self.paused, 200)

    def draft(self) -> dict[str, Any] | None:
        """Return what is typed, or None while nothing is."""
        raise NotImplementedError

    def paused(self) -> None:
        self.keep_draft()

    def keep_draft(self) -> None:
        workspace, token = self.session.workspace, self.token
        if (draft := self.draft()) is None:
            self.discard_draft()
        else:
            self.session.runner.start(
                self.session, lambda _: drafts.keep(workspace, token, draft), ignore, ignore, DRAFT
            )

    def discard_draft(self) -> None:
        workspace, token = self.session.workspace, self.token
        self.pause.stop()
        self.session.runner.start(
            self.session, lambda _: drafts.discard(workspace, token), ignore, ignore, DRAFT
        )

    def done(self, result: int) -> None:
        self.discard_draft()
        super().done(result)
