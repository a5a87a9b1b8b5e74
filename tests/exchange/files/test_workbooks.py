"""Error cells, merged cells, far cells and totals."""

import zipfile
from pathlib import Path

import pytest
import xlsxwriter

from helpers import read
from lineward.exchange.files.sheets import open_file
from lineward.exchange.files.survey import NO_VALUE
from lineward.support.errors import LinewardError

CASES = Path(__file__).parents[2] / "fixtures" / "workbooks"
LOG = [["Line", "Start", "Minutes"], ["A", "2024-01-13 10:00", 30], ["B", "2024-01-14 10:00", 40]]


def sheets_of(path):
    return {sheet.name: sheet for sheet in open_file(path)}


def test_error_cells_come_as_their_text():
    rows = list(open_file(CASES / "error_cells.xlsx")[0].rows())
    assert [rows[2][2], rows[3][3], rows[4][4]] == ["#VALUE!", "#REF!", "#DIV/0!"]


def test_formulas_and_far_cells(tmp_path):
    with xlsxwriter.Workbook(tmp_path / "a.xlsx") as book:
        names = ("Unsaved", "Zeros", "Stray", "Record")
        unsaved, zeros, stray, record = pages = [book.add_worksheet(name) for name in names]
        for page in pages:
            for index, row in enumerate(LOG):
                page.write_row(index, 0, row)
        for cell, value in (("C2", ""), ("C3", 0), ("D2", 7), ("E5", "#N/A")):
            unsaved.write_formula(cell, "=1+1", None, value)
        zeros.write_formula("C2", "=1+1")
        stray.write("XFD2", "x")
        stray.write_formula("A1048576", "=1/0", None, "#DIV/0!")
        record.write_row("A1048576", LOG[1])
    found = sheets_of(tmp_path / "a.xlsx")
    rows = list(found["Unsaved"].rows())
    assert [rows[1][2], rows[2][2], rows[1][3], rows[4][4]] == [NO_VALUE, 0, 7, "#N/A"]
    assert list(found["Zeros"].rows())[1][2] == NO_VALUE
    assert list(found["Stray"].rows()) == LOG
    assert "XFD2, A1048576" in found["Stray"].notes[0]
    with pytest.raises(LinewardError, match=r"sheet Record.*C1048576"):
        read(tmp_path / "a.xlsx", sheet="Record")


def test_a_far_cell_on_another_sheet_blocks_nothing():
    assert read(CASES / "far_cell_other_sheet.xlsx").rows == [2, 3, 4]


def test_the_old_format_gives_its_errors_and_loses_its_far_cells():
    log = sheets_of(CASES / "errors_and_far_cells.xls")["Log"]
    assert [row[2] for row in log.rows()] == ["Minutes", 30, "#REF!", "#N/A"]
    assert "IQ65001" in log.notes[0]


def test_opendocument_errors_merges_and_far_cells(tmp_path):
    def cell(text="", more='office:value-type="string"'):
        return f"<table:table-cell {more}>{text and f'<text:p>{text}</text:p>'}</table:table-cell>"

    merged = 'office:value-type="float" office:value="45" table:number-rows-spanned="2"'
    error = 'table:formula="of:=1/0" office:value-type="string" office:string-value=""'
    rows = [
        cell("Line") + cell("Minutes") + cell("Cause"),
        cell("A") + cell("45", merged) + cell("#DIV/0!", error),
        cell("B") + "<table:covered-table-cell/>" + cell("", 'table:formula="of:=A1"'),
    ]
    body = "".join(f"<table:table-row>{row}</table:table-row>" for row in rows)
    body += (
        '<table:table-row table:number-rows-repeated="999996"><table:table-cell/></table:table-row>'
        '<table:table-row><table:table-cell table:number-columns-repeated="701"/>'
        f"{cell('x')}</table:table-row>"
    )
    with zipfile.ZipFile(tmp_path / "a.ods", "w") as book:
        book.writestr("mimetype", "application/vnd.oasis.opendocument.spreadsheet")
        book.writestr("META-INF/manifest.xml", "<manifest/>")
        book.writestr("content.xml", f'<table:table table:name="Log">{body}</table:table>')
    log = sheets_of(tmp_path / "a.ods")["Log"]
    assert list(log.rows())[1:] == [["A", 45, "#DIV/0!"], ["B", 45, NO_VALUE]]
    assert "ZZ1000000" in log.notes[0]


def test_merged_numbers_fill_down():
    reading = read(CASES / "merged_duration.xlsx")
    assert reading.values["duration_min"] == [45, 45, 45, 30]
    assert sum("filled down" in note for note in reading.notes) == 2
    assert not any("too high" in note for note in reading.notes)
    assert read(CASES / "merged_numeric_line.xlsx").values["line"] == ["4012"] * 3 + ["4013"]


def test_a_merged_number_that_is_summed_is_warned_of(tmp_path):
    with xlsxwriter.Workbook(tmp_path / "a.xlsx") as book:
        page = book.add_worksheet()
        for index, row in enumerate(LOG):
            page.write_row(index, 0, row)
        page.write("D1", "Customers")
        page.merge_range("D2:D3", 120)
    reading = read(tmp_path / "a.xlsx")
    assert reading.values["customers"] == [120, 120]
    assert any(
        '"Customers"' in note and "D2" in note and "too high" in note for note in reading.notes
    )


def test_a_registers_total_is_passed_over():
    reading = read(CASES / "register_total.csv", target="register")
    assert len(reading.rows) == len(reading.words["line"]) == 4
    assert "Passed over as totals of other rows: row 6." in reading.notes


@pytest.mark.parametrize(
    ("rows", "lines"),
    [
        ("A,20,1.5,10|B,20,2,25|C,20,4,7|All feeders,,7.5,42", "A B C"),
        ("A,20,1.5,10|B,20,2,25|C,20,4,7|Network,60,7.5,42", "A B C"),
        ("A,20,1.5,10|B,20,2,25|,,3.5,35", "A B"),
        ("A,20,1,10|B,20,2,25|North,,3,35|C,20,4,7|Total South,,4,7|Grand total,,7,42", "A B C"),
        ("A,20,1,10|B,20,2,25|Subtotal,40,3,35|C,20,4,7|D,20,1,1|Subtotal,40,5,8", "A B C D"),
        ("Total,,9,99|A,20,1,10|B,20,2,25", "A B"),
        ("A,20,1,10|B,20,2,20|C,20,3,30", "A B C"),
        ("A,20,1,10|Total Refinery,20,2,20|Source Road,,3,31", "A Total Refinery Source Road"),
        ("A,20,1,10|B,20,4,10|Total Refinery,,2,1", "A B Total Refinery"),
        ("A,20,1,10|B,20,4,10|Source: GIS,,,", "A B"),
    ],
)
def test_totals_in_a_register(rows, lines):
    text = "line,voltage_kv,length_km,customers\n" + rows.replace("|", "\n")
    reading = read(text, target="register")
    assert (" ".join(reading.values["line"]), reading.rejected) == (lines, [])


@pytest.mark.parametrize(
    ("last", "kept", "bad"),
    [
        (",,70,30", 2, 0),
        ("January,,70,30", 2, 0),
        ("North total,,70,30", 2, 0),
        ("Total,2024-01-31,70,30", 2, 0),
        ("Total Refinery,2024-01-31,70,30", 3, 0),
        ("A,,70,5", 2, 1),
    ],
)
def test_totals_in_a_log(last, kept, bad):
    text = f"Line,Start,Minutes,Customers\nA,2024-01-13,30,10\nB,2024-01-14,40,20\n{last}\n"
    reading = read(text)
    assert (len(reading.rows), len(reading.rejected)) == (kept, bad)
    assert any("totals" in note and "row 4" in note for note in reading.notes) == (kept + bad == 2)
