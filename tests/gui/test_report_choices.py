"""The print preview's tick boxes, and the yearly report's menu item."""

from helpers import add_line, add_record, pdf_text
from lineward.gui.dialogs.printing import PreviewDialog
from lineward.support.document import Document, Text
from lineward.views.print_options import WithOptions


def test_the_preview_is_made_again_with_the_ticked_options(desk):
    def make(progress, chosen):
        return Document("Trial", [Text(f"With {' and '.join(chosen) or 'nothing'}.")])

    report = WithOptions({"maps": "Maps", "keys": "Keys"}, make)
    dialog = PreviewDialog(desk.window, desk.session, report)
    dialog.open()
    desk.settle()
    assert "With nothing." in pdf_text(dialog.pdf)
    for box in dialog.options.values():
        box.click()
    assert not any(button.isEnabled() for button in dialog.buttons)
    desk.settle()
    assert "With maps and keys." in pdf_text(dialog.pdf)
    assert dialog.pages.getAllText(0).text().count("With maps and keys.") == 1
    desk.click("Close")


def test_the_file_menu_asks_for_the_year_and_previews_its_report(desk, workspace):
    line = add_line(workspace, customers=100)
    for year in (2023, 2024):
        add_record(workspace, line, f"{year}-03-01 10:00", year - 2000, customers=100)
    desk.menu("yearly_report")
    desk.fill({"Year": "2023"})
    desk.click("Preview")
    assert "without supply for 23 minutes" in pdf_text(desk.dialog.pdf)
    desk.click("Close")
