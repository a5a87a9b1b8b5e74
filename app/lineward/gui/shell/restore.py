"""Choosing a backup to restore."""

from collections.abc import Callable
from datetime import datetime
from pathlib import Path

from PySide6.QtWidgets import QWidget

from lineward.gui.dialogs.base import Dialog
from lineward.gui.widgets import files
from lineward.gui.widgets.basics import button, label
from lineward.gui.widgets.table import TableView
from lineward.services.database.backup import automatic_backups
from lineward.support.document import Table


class RestoreDialog(Dialog):
    def __init__(self, parent: QWidget, database: Path, restore: Callable[[Path], object]) -> None:
        super().__init__(parent, "Restore a backup", 600, 380)
        self._restore = restore
        found = automatic_backups(database)
        rows = [
            (
                datetime.fromtimestamp(int(path.stat().st_mtime)),
                path.stem.rpartition("_")[2].replace("-", " "),
                path.stat().st_size / 1e6,
            )
            for path in found
        ]
        self.view = TableView("Automatic backups")
        self.view.show_table(Table("", ("Made", "Occasion", "Size (MB)"), rows, found))
        self.view.selectRow(0)
        self.restore_button = button(
            "Restore", lambda: self._choose(*self.view.selected_keys()[:1])
        )
        self.restore_button.setEnabled(bool(found))
        other = button(
            "From another file…",
            lambda: self._choose(files.to_open(self, "Restore a backup", files.DATABASES)),
        )
        text = (
            f"The backup takes the place of {database.name}. What is there now is kept as "
            "a backup too."
        )
        self.lay_out(label(text), self.view, buttons=[other, self.restore_button])

    def _choose(self, path: Path | None = None) -> None:
        if path:
            self.accept()
            self._restore(path)
