"""The list of jobs beside the calendar."""

from PySide6.QtCore import QItemSelectionModel

from lineward.gui.widgets.table import TableView


class JobList(TableView):
    """Shows `views.progress.job_table`, whose keys are the jobs' ids."""

    def __init__(self) -> None:
        super().__init__("Jobs")

    def select_jobs(self, ids: list[int]) -> None:
        flags, chosen = QItemSelectionModel.SelectionFlag, self.selectionModel()
        chosen.clearSelection()
        for row, source in enumerate(self.cells.order):
            if self.table.keys[source] in ids:
                chosen.setCurrentIndex(self.cells.index(row, 0), flags.Select | flags.Rows)
