"""Sections and lists of zones in the import wizard."""

from PySide6.QtGui import QGuiApplication

from desk import cells
from lineward.services.network import sections

SECTIONS = "Feeder\tSection\tFrom\tTo\tLength (m)\tDevice\nF\tHead\tBus\tA\t1500\tCB\n"


def paste(desk, text):
    QGuiApplication.clipboard().setText(text)
    desk.menu("paste")


def test_pasted_sections_are_recognised_and_are_one_undo_step(desk, workspace):
    paste(desk, SECTIONS + "F\tSpur\tA\tB\t200\tcutout\n")
    assert desk.find("The file holds").currentText() == "Sections of a network"
    assert cells(desk.dialog.preview)[0] == ["2", "F", "Head", "Bus", "A", "1.5", "Breaker"]
    desk.tab(desk.dialog.steps, "4. Check")
    assert "Would import 2 new sections on 1 line (1 new)" in desk.text()
    desk.click("Import")
    assert [one.device for one in sections.sections_of(workspace, 4)] == ["breaker", "fuse"]
    desk.press("Ctrl+Z")
    assert sections.load_network(workspace) is None


def test_a_network_with_a_bad_row_cannot_be_imported_in_part(desk):
    paste(desk, SECTIONS + "F\tSpur\tAa\tB\t200\t\n")
    desk.tab(desk.dialog.steps, "4. Check")
    assert "Nothing can be imported, because of 1 bad row" in desk.text()
    assert 'Row 3: Section "Spur" in row 3 begins an island' in desk.text()
    assert not desk.dialog.import_button.isEnabled()
    assert not desk.dialog.skip.isVisible()


def test_the_user_may_say_that_a_table_lists_zones(desk, workspace):
    paste(desk, "Line\tZone\tkm\nF\tR1\t3\n")
    desk.dialog.table_step.pause.setInterval(0)
    desk.fill({"The file holds": "A list of zones"})
    desk.click("Import")
    assert [(zone.name, zone.length_km) for zone in sections.listed_zones(workspace)] == [("R1", 3)]
