from PySide6.QtCore import QMimeData, QPointF, Qt, QUrl
from PySide6.QtGui import QDragEnterEvent, QDropEvent, QGuiApplication
from PySide6.QtWidgets import QApplication

from desk import cells
from helpers import records
from lineward.services.database import backup
from lineward.services.lines import register

LOG = """Feeder;FNL;Minutes;Type;Reason;Zone
North-Vale;01/02/2025 10:00;30;forced;Gust;A
North Vale;03/02/2025 10:00;240;W;Rebuild;A
South;04/02/2025 10:00;20;forced;Gust;A
South;05/02/2025 10:00;-5;forced;Gust;A
Elsewhere;06/02/2025 10:00;10;forced;Gust;B
"""


def drop(desk, path):
    data = QMimeData()
    data.setUrls([QUrl.fromLocalFile(str(path))])
    rest = Qt.DropAction.CopyAction, data, Qt.MouseButton.LeftButton, Qt.KeyboardModifier.NoModifier
    for event in (QDragEnterEvent(QPointF(50, 50), *rest), QDropEvent(QPointF(50, 50), *rest)):
        QApplication.sendEvent(desk.window, event)
    desk.settle()


def test_the_wizard_asks_previews_and_remembers(desk, workspace, tmp_path, answer_files):
    (tmp_path / "february.csv").write_text(LOG)
    drop(desk, tmp_path / "february.csv")
    assert "recognised as the start" in desk.text()
    desk.fill({"Answer": "FNL"})
    assert "read both ways" in desk.text()
    desk.fill({"Answer": "day first: 01/02/2025 is 1 February 2025"})
    assert cells(desk.dialog.preview)[0][:3] == ["2", "North-Vale", "2025-02-01 10:00"]
    desk.click("Next")
    assert "Left out: Zone" in desk.text()
    desk.fill({"Row filter column": "Zone", "Row filter value": "a"})
    desk.click("Next")
    desk.fill({"W (1)": "Planned"})
    desk.fill({"Gust (2)": "A renewal does not", "Rebuild (1)": "Planned work that renews"})
    desk.click("North-Vale → North Vale")
    desk.click("Next")
    assert cells(desk.find("Bad rows"))[0][:3] == ["5", "Minutes", "-5"]
    assert not desk.find("Import").isEnabled()
    answer_files(tmp_path / "bad.csv")
    desk.click("Save the bad rows…")
    assert "South,05/02/2025" in (tmp_path / "bad.csv").read_text()
    desk.click("Import the rest without the bad rows")
    desk.click("Import")
    assert [(r.line, r.renewal) for r in records(workspace)] == [
        ("North Vale", False),
        ("North Vale", True),
        ("South", False),
    ]
    assert [cause.preventable for cause in register.load_register(workspace).causes] == [
        False,
        True,
    ]

    (tmp_path / "march.csv").write_text("\n".join(LOG.replace("/02/", "/03/").splitlines()[:3]))
    answer_files(tmp_path / "march.csv")
    desk.press("Ctrl+I")
    assert "last such file" in desk.text()
    desk.click("Import")
    assert [(r.start.month, r.renewal) for r in records(workspace, line_id=2)][2:] == [
        (3, False),
        (3, True),
    ]
    desk.press("Ctrl+Z")
    assert len(records(workspace)) == 3


def test_pasted_rows_can_be_a_register(desk, workspace):
    QGuiApplication.clipboard().setText("Name\tVoltage\tCustomers\nWest\t110\t4500\n")
    desk.press("Ctrl+Shift+V")
    assert "not a log" in desk.text()
    desk.fill({"The file holds": "A register"})
    desk.click("Import")
    assert register.find_line(workspace, "West").customers == 4500


def test_a_dropped_database_is_offered_for_opening(desk, workspace, tmp_path):
    drop(desk, workspace.path)
    assert "is the database that is open" in desk.text()
    desk.press("Return")
    backup.back_up(workspace, tmp_path / "other.csv")
    drop(desk, tmp_path / "other.csv")
    desk.click("Open it")
    assert desk.workspace.path == tmp_path / "other.csv"


def test_cancelled_rows_are_asked_about_and_a_district_tells_lines_apart(desk, workspace, tmp_path):
    rows = [
        "North,CITY,Closed,2024-01-13",
        "South,CITY,Closed,2024-01-14",
        "South,CITY,Void,2024-01-15",
    ]
    (tmp_path / "log.csv").write_text("\n".join(["Circle,Feeder,Status,Start", *rows]))
    drop(desk, tmp_path / "log.csv")
    assert "may never have happened" in desk.text()
    desk.fill({"Answer": "drop: leave those rows out"})
    desk.click("Next")
    desk.fill({"Column before the line's name": "Circle"})
    desk.click("Import")
    assert [record.line for record in records(workspace)] == ["North CITY", "South CITY"]
