"""What dialogs share: a frame, a form that saves, and the settling of conflicts."""

from collections.abc import Callable, Mapping, Sequence
from dataclasses import replace
from typing import Any

from PySide6.QtCore import QEvent, Qt
from PySide6.QtGui import QKeyEvent, QShowEvent
from PySide6.QtWidgets import QDialog, QLayout, QLineEdit, QPushButton, QWidget

from lineward.domain.jobs.job_days import FIRST_DAY, HAND_JOB_FIELDS
from lineward.domain.log.steps import RestorationStep
from lineward.domain.merging import MEANWHILE, Values, edited
from lineward.domain.register.lines import FIELDS, Stored
from lineward.domain.register.network import SECTION_FIELDS
from lineward.domain.register.settings import SETTING_FIELDS
from lineward.domain.register.working_days import WORKING_DAY_FIELDS
from lineward.gui.dialogs.entry_times import steps_shown
from lineward.gui.session import Session
from lineward.gui.tasks import Done
from lineward.gui.widgets.basics import (
    ENTER,
    STRETCH,
    Notice,
    button,
    column,
    label,
    panel,
    row,
    scrolled,
)
from lineward.gui.widgets.form import Form
from lineward.gui.widgets.table import TableView
from lineward.services.lines import register
from lineward.services.workspace import Workspace
from lineward.support.document import Table, cell_text
from lineward.support.errors import ConflictError, InputError, LinewardError, Progress
from lineward.support.fields import Field

Save = Callable[[Workspace, dict[str, Any], Progress], Any]
_MOST_ROWS = 18
"""A form with more fields would not fit a small screen, so it scrolls."""


class Dialog(QDialog):
    """Deleted on closing. Enter presses the button that has the focus, or else the main one."""

    def __init__(self, parent: QWidget, title: str, width: int = 0, height: int = 0) -> None:
        super().__init__(parent)
        self.setWindowTitle(title)
        self.setAttribute(Qt.WidgetAttribute.WA_DeleteOnClose)
        self.notice = Notice()
        room = self.screen().availableSize()
        if width:
            self.resize(min(width, room.width() - 20), min(height, room.height() - 60))

    def lay_out(
        self,
        *items: QWidget | QLayout | None,
        buttons: Sequence[QPushButton],
        close: str = "Cancel",
    ) -> None:
        """Lay the dialog out. The last of `buttons` is the main one."""
        self.close_button = button(close, self.reject)
        column(*items, self.notice, row(STRETCH, *buttons, self.close_button), on=self, margin=14)
        (buttons[-1] if buttons else self.close_button).setDefault(True)
        for main in buttons[-1:]:
            main.setProperty("role", "main")

    def event(self, event: QEvent) -> bool:
        """Grow for a message that takes several lines, which Qt would cut off."""
        handled = super().event(event)
        if event.type() == QEvent.Type.LayoutRequest and (layout := self.layout()):
            needed = layout.totalMinimumHeightForWidth(self.width())
            if self.height() < needed <= self.screen().availableSize().height():
                self.resize(self.width(), needed)
        return handled

    def keyPressEvent(self, event: QKeyEvent) -> None:
        if event.key() in ENTER and isinstance(focused := self.focusWidget(), QPushButton):
            focused.click()
        else:
            super().keyPressEvent(event)


class FormDialog(Dialog):
    """Asks for some fields, and stays open with the reason if `save` fails.

    `done` gets what `save` returns or, with no `save`, the values.
    """

    def __init__(
        self,
        parent: QWidget,
        session: Session,
        title: str,
        fields: Sequence[Field],
        values: Mapping[str, Any],
        save: Save | None,
        *,
        done: Done | None = None,
        intro: str = "",
        verb: str = "Save",
    ) -> None:
        super().__init__(parent, title, 460, 100)
        self.session, self._save, self._done = session, save, done
        self.form = Form(fields, session.currency)
        self.form.set_values(values)
        self.save_button = button(verb, self.submit)
        above = [label(intro)] if intro else []
        self._area = scrolled(panel(self.form, STRETCH)) if len(fields) > _MOST_ROWS else None
        if self._area:
            self.resize(580, min(660, self.screen().availableSize().height() - 60))
        self.lay_out(*above, self._area or self.form, buttons=[self.save_button])

    def showEvent(self, event: QShowEvent) -> None:
        super().showEvent(event)
        self.resize(self.width(), max(self.height(), self.heightForWidth(self.width())))
        if isinstance(first := next(iter(self.form.editors.values()), None), QLineEdit):
            first.selectAll()

    def values(self) -> dict[str, Any]:
        return self.form.values()

    def submit(self) -> None:
        if not self.save_button.isEnabled():
            return
        try:
            values = self.values()
            self.form.confirm_unusual()
        except InputError as error:
            self.failed(error)
            return
        if (save := self._save) is None:
            self._saved(values)
            return
        self.save_button.setEnabled(False)
        self.session.write(
            self,
            lambda workspace, progress: save(workspace, values, progress),
            self._saved,
            self.failed,
        )

    def _saved(self, result: Any) -> None:
        self.accept()
        if self._done:
            self._done(result)

    def failed(self, error: LinewardError) -> None:
        self.save_button.setEnabled(True)
        self.notice.say("" if self.form.show_error(error) else error)
        editor = self.form.editors.get(getattr(error, "key", ""), self.save_button)
        editor.setFocus()
        if self._area:
            self._area.ensureWidgetVisible(editor, 0, 60)


class EditDialog(FormDialog):
    """Edits what others may be editing too. `store` gets the values, and then as they `began`.

    If it raises a conflict, the user settles that, and what only the others changed is kept.
    """

    def __init__(
        self,
        parent: QWidget,
        session: Session,
        title: str,
        fields: Sequence[Field],
        began: Values,
        store: Callable[[Workspace, Values, Values], Any],
        **options: Any,
    ) -> None:
        self.began = began

        def save(workspace: Workspace, values: dict[str, Any], progress: Progress) -> Any:
            return store(workspace, {**self.began, **values}, self.began)

        super().__init__(parent, session, title, fields, began, save, **options)

    def show_values(self, values: Values) -> None:
        self.form.set_values(values)

    def failed(self, error: LinewardError) -> None:
        super().failed(error)
        if isinstance(error, ConflictError) and error.theirs:
            theirs = error.theirs if isinstance(error.theirs, Mapping) else vars(error.theirs)

            def keep(changes: Values) -> None:
                self.began = theirs
                self.show_values({**theirs, **changes})
                self.submit()

            mine = {**self.began, **self.values()}
            settle(self, self.began, mine, theirs, keep, lambda: self.done(0))


class RecordDialog(EditDialog):
    """Adds or edits one record of the register."""

    def __init__(
        self,
        parent: QWidget,
        session: Session,
        record: Stored,
        noun: str,
        fields: Sequence[Field] = (),
        done: Done | None = None,
        store: Callable[[Workspace, Any], Any] = register.save,
        intro: str = "",
    ) -> None:
        super().__init__(
            parent,
            session,
            f"Edit {noun}" if record.id else f"Add {noun}",
            fields or FIELDS[type(record)],
            vars(record),
            lambda workspace, mine, _: store(workspace, replace(record, **mine)),
            done=done,
            intro=intro,
        )


_UNSEEN = ("id", "version", "dismissed", "plan_index", "pinned_on")
_OTHER_FIELDS = (*SECTION_FIELDS, *SETTING_FIELDS, *WORKING_DAY_FIELDS, *HAND_JOB_FIELDS, FIRST_DAY)
_LABELS = {spec.key: spec.label for fields in (_OTHER_FIELDS, *FIELDS.values()) for spec in fields}


def component_field(session: Session) -> Field:
    names = tuple((name, name) for name in session.register.component_names)
    return Field(
        "component", "Component", kind="choice", choices=(("", "Whole line"), *names), default=""
    )


def field_label(key: str) -> str:
    known = _LABELS | {
        "duration_min": "Duration (min)",
        "energy_kwh": "Energy (kWh)",
        "notes": "Explanation",
        "location": "Place",
        "expected_end": "Expected back",
        "start_fold": "Start is the hour's second passing",
        "ends_on": "Last day",
        "device_since": "Device fitted on",
        "zone_km": "Lengths of the zones (km)",
    }
    return known.get(key, key.removesuffix("_id").replace("_", " ").capitalize())


def value_text(value: Any) -> str:
    if isinstance(value, tuple):
        return (
            steps_shown(value)
            if value and isinstance(value[0], RestorationStep)
            else ", ".join(value)
        )
    return ("yes" if value else "no") if isinstance(value, bool) else cell_text(value, 10)


def settle(
    parent: QWidget,
    began: Values,
    mine: Values,
    theirs: Values,
    keep: Callable[[Values], object],
    give_up: Callable[[], object],
) -> None:
    """Show where two edits of a record differ. `keep` gets my changes, to lay over theirs."""

    def text(key: str, value: Any) -> str:
        return "a picture" if key == "logo" and value else value_text(value)

    rows = [
        (field_label(key), *(text(key, values[key]) for values in (began, mine, theirs)))
        for key in mine
        if mine[key] != theirs[key] and key not in _UNSEEN and not key.endswith("_id")
    ]
    if not rows:  # An earlier try of this same edit did get through.
        give_up()
        return
    dialog = Dialog(parent, "Settle a conflict", 620, 260)
    view = TableView("Differences")
    view.show_table(Table("", ("Field", "It was", "Yours", "Theirs"), rows))
    kept, taken = button("Keep my changes", dialog.accept), button("Take theirs", dialog.accept)
    kept.clicked.connect(lambda: keep(edited(began, mine)))
    taken.clicked.connect(lambda: give_up())
    intro = label(f"{MEANWHILE} Fields that only they changed keep their values.")
    dialog.lay_out(intro, view, buttons=[taken, kept])
    dialog.open()
