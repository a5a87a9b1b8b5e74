"""Several files or sheets in the import wizard."""

import xlsxwriter
from PySide6.QtCore import QMimeData, QPointF, Qt, QUrl
from PySide6.QtGui import QDragEnterEvent, QDropEvent
from PySide6.QtWidgets import QApplication

from desk import cells
from helpers import records


def drop(desk, *paths):
    data = QMimeData()
    data.setUrls([QUrl.fromLocalFile(str(path)) for path in paths])
    rest = Qt.DropAction.CopyAction, data, Qt.MouseButton.LeftButton, Qt.KeyboardModifier.NoModifier
    for event in (QDragEnterEvent(QPointF(50, 50), *rest), QDropEvent(QPointF(50, 50), *rest)):
        QApplication.sendEvent(desk.window, event)
    desk.settle()


def test_dropped_files_are_one_undo_step(desk, workspace, tmp_path):
    (tmp_path / "a.csv").write_text("Qq,Start,Minutes,Reference\nA,05/01/2024 10:00,,X-17\n")
    (tmp_path / "b.csv").write_text(
        "Start,Zz,Minutes,Reference\n05/01/2024 10:00,A,9,X-17\n20/01/2024 10:00,B,5,X-18\n"
    )
    drop(desk, tmp_path / "a.csv", tmp_path / "b.csv")
    for file, column in (("a.csv", "Qq"), ("b.csv", "Zz")):
        assert f"{file}: No column" in desk.text()
        desk.fill({"Answer": column})
    assert [row[-1] for row in cells(desk.dialog.preview)] == ["a.csv", "b.csv", "b.csv"]
    desk.click("Import")
    assert [(r.start.day, r.duration_min) for r in records(workspace)] == [(5, 9), (20, 5)]
    desk.press("Ctrl+Z")
    assert records(workspace) == []
    desk.menu("redo")
    assert [r.duration_min for r in records(workspace)] == [9, 5]


def test_some_sheets_each_named_after_its_line(desk, workspace, tmp_path):
    with xlsxwriter.Workbook(tmp_path / "feeders.xlsx") as book:
        for name in ("Alder", "Birch", "Cedar"):
            page = book.add_worksheet(name)
            page.write_row(0, 0, ["Start", "Minutes"])
            page.write_row(1, 0, ["2024-01-05 10:00", 30])
    drop(desk, tmp_path / "feeders.xlsx")
    desk.dialog.table_step.pause.setInterval(0)
    desk.click("Each sheet or file is named after its line")
    desk.fill({"Answer": "all of them"})
    assert "3 rows read from 3 tables, on 3 lines" in desk.text()
    desk.fill({"Sheet": "Some sheets"})
    desk.select(desk.find("Sheets to take"), 1)
    desk.press("Space")
    desk.click("Import")
    assert sorted(record.line for record in records(workspace)) == ["Alder", "Cedar"]
