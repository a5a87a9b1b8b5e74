import zipfile
from datetime import date, datetime

import icalendar
from python_calamine import CalamineWorkbook

from lineward.exchange.export import writers
from lineward.exchange.export.calendars import Event, save_calendar
from lineward.support.text import formats

ROW = [
    "=1+1",
    "@cmd",
    "http://example.com",
    "007",
    datetime(2024, 3, 5, 14, 30),
    date(2024, 3, 5),
    -1.5,
    None,
]
COLUMNS = list("abcdefgh")


def test_a_workbook_has_real_dates_and_numbers_and_no_formula(tmp_path):
    writers.save_table(tmp_path / "t.xlsx", COLUMNS, [ROW])
    assert CalamineWorkbook.from_path(tmp_path / "t.xlsx").get_sheet_by_index(0).to_python()[1] == [
        *ROW[:-1],
        "",
    ]
    with zipfile.ZipFile(tmp_path / "t.xlsx") as archive:
        sheet = archive.read("xl/worksheets/sheet1.xml")
    assert b"<f>" not in sheet
    assert b"hyperlink" not in sheet


def test_rows_past_a_sheets_end_go_on_another(tmp_path, monkeypatch):
    monkeypatch.setattr(writers, "_SHEET_ROWS", 3)
    writers.save_table(tmp_path / "t.xlsx", ["n"], [[n] for n in range(5)])
    book = CalamineWorkbook.from_path(tmp_path / "t.xlsx")
    sheets = [
        [row[0] for row in book.get_sheet_by_name(name).to_python()] for name in book.sheet_names
    ]
    assert sheets == [["n", 0, 1], ["n", 2, 3], ["n", 4]]


def test_csv_and_the_clipboard_guard_formulas(tmp_path):
    formats.use_locale("de_DE")
    writers.save_table(tmp_path / "t.csv", COLUMNS, [ROW])
    line = (tmp_path / "t.csv").read_text().splitlines()[1]
    assert line == "'=1+1,'@cmd,http://example.com,007,2024-03-05T14:30:00,2024-03-05,-1.5,"
    cells = writers.for_clipboard(COLUMNS, [ROW]).splitlines()[1].split("\t")
    assert (cells[0], cells[4], cells[6]) == ("'=1+1", "2024-03-05 14:30:00", "-1,5")


def test_text_stays_text_in_a_calendar(tmp_path):
    title = "A; B, ș\nEND:VEVENT\nBEGIN:VEVENT"
    save_calendar(tmp_path / "t.ics", [Event("a", date(2024, 3, 5), title, "")])
    (event,) = icalendar.Calendar.from_ical((tmp_path / "t.ics").read_bytes()).walk("VEVENT")
    assert (event["summary"], event["dtstart"].dt) == (title, date(2024, 3, 5))


def test_a_calendar_holds_no_control_characters(tmp_path):
    text = "Pole\x1b[2J\x00 4\x7f1\rSpan\x0b7\tB"
    save_calendar(tmp_path / "t.ics", [Event("a", date(2024, 3, 5), text, text, place=text)])
    written = (tmp_path / "t.ics").read_bytes()
    assert set(written.replace(b"\r\n", b"")) & {*range(32), 127} == {ord("\t")}
    (event,) = icalendar.Calendar.from_ical(written).walk("VEVENT")
    texts = {str(event[key]) for key in ("summary", "description", "location")}
    assert texts == {"Pole [2J  4 1\nSpan\n7\tB"}
