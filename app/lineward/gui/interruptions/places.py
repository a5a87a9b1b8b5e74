"""Completing a place from those on record."""

from PySide6.QtWidgets import QLineEdit

from lineward.gui.session import Session
from lineward.gui.tasks import QUICK, ignore
from lineward.gui.widgets.line_edit import offer_words
from lineward.services.interruptions import log


def offer_places(session: Session, editor: QLineEdit, line_id: int | None) -> None:
    """Offer the places on record, in the order of their names.

    That way Pole 1, once typed whole, does not become Pole 14.
    """
    workspace = session.workspace
    session.runner.start(
        editor,
        lambda _: log.places_of(workspace, line_id) if line_id else [],
        lambda places: offer_words(editor, sorted((one.name for one in places), key=str.casefold)),
        ignore,
        QUICK,
        "places",
    )
