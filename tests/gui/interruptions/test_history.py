from datetime import datetime, timedelta

import pytest
from PySide6.QtCore import QPoint, Qt
from PySide6.QtGui import QGuiApplication
from PySide6.QtTest import QTest

from desk import cells
from helpers import add_record, bring_in, read, records
from lineward.services.interruptions import log


@pytest.fixture
def page(desk, workspace):
    add_record(workspace, 1, "2025-01-10 08:00", 90, cause="Wind", notes="=cmd")
    add_record(workspace, 2, "2025-02-10 08:00", 30, component="Conductor", planned=True)
    add_record(workspace, 2, "2025-03-01 08:00", 240, planned=True, cost=70)
    desk.press("F5")
    return desk.page("Interruptions")


def minutes(page):
    return [row[4] for row in cells(page.grid)]


def test_filters_sorting_and_totals(desk, page):
    assert (minutes(page), page.totals.text()) == (
        ["240", "30", "90"],
        "All lines: 3 interruptions.",
    )
    assert [one.value for one in page.figures.figures.figures] == ["0", "6", "70"]
    header = page.grid.horizontalHeader()
    QTest.mouseClick(
        header.viewport(),
        Qt.MouseButton.LeftButton,
        pos=QPoint(header.sectionViewportPosition(4) + 20, 5),
    )
    desk.settle()
    assert minutes(page) == ["30", "90", "240"]
    for name, text, expected, neutral in (
        ("Search the records", "wind", ["90"], ""),
        ("First day", "2025-02-01", ["30", "240"], ""),
        ("Kind", "Unplanned", ["90"], "All"),
        ("Component", "Conductor", ["30"], "All"),
        ("Cause", "Wind", ["90"], "All"),
    ):
        desk.fill({name: text})
        assert minutes(page) == expected
        desk.fill({name: neutral})
    desk.choose_line("vale")
    assert minutes(page) == ["30", "240"]


def test_editing_many_with_undo_redo_and_the_audit_trail(desk, page, workspace):
    desk.select(page.grid, 0, 1)
    desk.press("F2")
    desk.fill({"Cause": "Rebuild", "Renewal": "Yes"})
    desk.click("Save")
    assert [row[2:6:3] for row in cells(page.grid)] == [["Renewal", "Rebuild"]] * 2 + [
        ["Unplanned", "Wind"]
    ]
    desk.press("Ctrl+Z")
    assert not any(record.renewal for record in records(workspace))
    desk.press("Ctrl+Y")
    desk.select(page.grid, 0)
    desk.click("Audit trail")
    assert [row[3:] for row in cells(desk.dialog.view) if row[3] == "Renewal"] == [
        ["Renewal", "no", "yes"],
        ["Renewal", "yes", "no"],
        ["Renewal", "no", "yes"],
    ]


def test_delete_and_restore(desk, page):
    desk.select(page.grid, 0)
    desk.press("Delete")
    assert minutes(page) == ["30", "90"]
    desk.click("Deleted")
    desk.select(page.grid, 0)
    desk.click("Restore")
    desk.click("Deleted")
    assert minutes(page) == ["240", "30", "90"]


def test_an_older_change_is_undone_from_recent_changes(desk, page):
    desk.menu("changes")
    desk.select(desk.dialog.view, 2)
    desk.click("Undo or redo this change")
    assert minutes(page) == ["240", "30"]


def test_copy_and_export(desk, page, answer_files, tmp_path):
    desk.select(page.grid, 2)
    desk.press("Ctrl+C")
    assert (
        "2025-01-10 08:00:00\t2025-01-10 09:30:00\t90\tforced\t\tWind\t'=cmd"
        in QGuiApplication.clipboard().text()
    )
    answer_files(tmp_path / "log.xlsx")
    desk.click("Export…")
    assert read(tmp_path / "log.xlsx").values["duration_min"] == [240, 30, 90]


def test_only_the_rows_in_view_are_loaded(desk, page, workspace, monkeypatch):
    rows = "".join(f"Far,{datetime(2020, 1, 1) + timedelta(hours=n)},{n}\n" for n in range(20_000))
    bring_in(workspace, "line,start,duration_min\n" + rows)
    fetch, asked = log.fetch, []
    monkeypatch.setattr(log, "fetch", lambda source, ids: asked.extend(ids) or fetch(source, ids))
    desk.press("F5")
    page.grid.setFocus()
    desk.press("Ctrl+End")
    assert page.model.index(20_002, 0).data() == "2020-01-01 00:00"
    assert len(asked) <= 400
