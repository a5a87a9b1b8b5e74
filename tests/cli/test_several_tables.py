"""Several sheets or files in one import."""

import csv
import io
import json

import pytest
import xlsxwriter

JANUARY = "Line,Start,Minutes\nA,05/01/2024 10:00,30\nB,06/01/2024 10:00,40\n"
FEBRUARY = "Duration (h),Feeder,Start time\n2,A,20/02/2024 10:00\n0.5,A,05/01/2024 10:00\n"


@pytest.fixture
def bring(cli, tmp_path):
    """Import files that are given as name=text, or as name={sheet: text}."""

    def run(*flags, **files):
        paths = []
        for name, content in files.items():
            paths.append(tmp_path / f"{name}.{'csv' if isinstance(content, str) else 'xlsx'}")
            if isinstance(content, str):
                paths[-1].write_text(content)
                continue
            with xlsxwriter.Workbook(paths[-1]) as book:
                for title, text in content.items():
                    page = book.add_worksheet(title)
                    for index, row in enumerate(text.splitlines()):
                        page.write_row(index, 0, row.split(","))
        return cli("import", *paths, "--db", tmp_path / "a.db", "--json", *flags)

    return run


@pytest.fixture
def stored(cli, tmp_path):
    def rows(*keys):
        exported = csv.DictReader(io.StringIO(cli("export", "--db", tmp_path / "a.db").out))
        return [" ".join(row[key][:10] for key in keys) for row in exported]

    return rows


def test_files_share_the_order_of_dates_and_their_duplicates(bring, stored):
    done = json.loads(bring(january=JANUARY, february=FEBRUARY).out)
    assert (done["imported"], done["duplicates"], done["lines"]) == (3, 1, 2)
    assert stored("line", "start") == ["A 2024-01-05", "B 2024-01-06", "A 2024-02-20"]
    assert [table["source"] for table in done["tables"]] == ["january.csv", "february.csv"]
    assert "Dates are read day first in every table." in done["notes"]


def test_the_log_begins_with_its_earliest_table(bring):
    later = "Line,Start,Minutes,Length\nA,2024-02-20,5,3\n"
    done = json.loads(bring(later=later, earlier=later.replace("-02-", "-01-")).out)
    assert done["imported"] == 2
    assert any(note.startswith('later.csv; earlier.csv: "Length"') for note in done["notes"])
    assert not any("not analysed" in note for note in done["notes"])


def test_dates_that_no_table_settles_or_that_clash_are_asked_about(bring):
    assert "read both ways" in bring(a=JANUARY, b=JANUARY.replace("/01/", "/02/")).err
    said = bring(a=FEBRUARY, b=JANUARY.replace("05/01", "01/25")).err
    assert all(words in said for words in ("no one order", "a.csv", "b.csv"))


def test_the_decimal_mark_is_shared(bring, stored):
    header = "Line;Start;Minutes;Cost\n"
    bring(a=f"{header}A;2024-01-05;5;1,250\n", b=f"{header}A;2024-02-05;5;3,5\n")
    assert stored("cost") == ["1.25", "3.5"]


def test_a_later_table_updates_an_earlier_one(bring, stored):
    opened = "Line,Start,Minutes,Reference\nA,2024-01-31 23:00,,X-17\n"
    done = json.loads(bring(a=opened, b=opened.replace(",,", ",90,")).out)
    assert (done["imported"], done["updated"], stored("duration_min")) == (1, 1, ["90"])


def test_a_bad_row_names_its_table_and_stops_them_all(bring, tmp_path):
    bad = FEBRUARY + "soon,B,21/02/2024 10:00\n"
    ran = bring("--bad-rows", tmp_path / "bad.csv", a=JANUARY, b=bad)
    assert "b.csv, row 4" in ran.err
    assert [(r["source"], r["row"]) for r in json.loads(ran.out)["rejected"]] == [("b.csv", 4)]
    assert not (tmp_path / "a.db").exists()
    mended = (tmp_path / "bad.csv").read_text().replace(",soon,", ",1,")
    assert mended.splitlines()[1].startswith("b.csv,4,")
    assert json.loads(bring(mended=mended).out)["imported"] == 1


def test_sheets_are_offered_and_covers_passed_over(bring):
    book = {
        "Front": "Outage report,North\nPrepared,2024-03-01",
        "Jan": JANUARY,
        "Feb": FEBRUARY,
        "Summary": "Line,Date\nA,2024-01-31\nB,2024-02-29",
    }
    said = bring(year=book).err
    assert "all of them" in said
    assert "--all-sheets" in said
    done = json.loads(bring("--all-sheets", year=book).out)
    assert done["imported"] == 3
    assert [note.split()[2] for note in done["notes"] if "no log" in note] == ["Front", "Summary"]


def test_each_sheet_names_its_line(bring, stored):
    rows = "Start,Minutes\n2024-01-05 10:00,30"
    book = {"Alder": rows, "Birch": rows, "Cedar": rows}
    bring("--sheet", "alder", "--sheet", "Cedar", "--line-from-name", feeders=book)
    bring("--line-from-name", Elm=rows, Own=JANUARY.replace("05/01", "15/01"))
    bring("--line", "Fir", any=rows)
    assert sorted(stored("line")) == ["A", "Alder", "B", "Cedar", "Elm", "Fir"]


def test_answers_apply_to_the_tables_that_need_them(bring, stored):
    a, b = "Qq,Start,Minutes\nA,2024-01-05,30\n", "Zz,Start,Duration\nB,2024-01-06,1.5\n"
    assert "a.csv: No column" in bring(a=a, b=b).err
    bring("--map", "line=Qq", "--map", "line=Zz", "--duration-unit", "hours", a=a, b=b)
    assert stored("line", "duration_min") == ["A 30", "B 90"]
    assert "No table has a column" in bring("--map", "cause=Why", a=a, b=b).err


def test_an_empty_month_is_passed_over_and_another_kind_of_file_is_not(bring):
    done = json.loads(bring(a=FEBRUARY, b="Line,Start,Minutes\n").out)
    assert "b.csv holds no log, and is passed over." in done["notes"]
    assert "b.csv is not a log" in bring(a=FEBRUARY, b="line,voltage\nA,20\n").err


def test_registers_with_other_columns(bring):
    ran = bring("--register", a="line,voltage_kv\nA,20\n", b="line,length_km\nA,3\nB,4\n")
    assert json.loads(ran.out)["imported"] == 2
