"""One log, saved in many ways, reads the same; or the real ambiguity is named."""

import re
import zipfile
from datetime import date, datetime, time

import pytest
import xlsxwriter

from helpers import read
from lineward.exchange.files import encoding, sheets
from lineward.exchange.options import QuestionError
from lineward.exchange.values.meanings import kind_meant
from lineward.support.clock import from_seconds
from lineward.support.errors import LinewardError

CLEAN = (
    "Line,Start,End,Type,Cause,Energy (kWh)\n"
    "Peña Alta,2024-01-15 08:30,2024-01-15 10:00,Unplanned,Avería,1500.5\n"
    "0042,2024-02-03 23:10,2024-02-04 01:40,Planned,Poda,12\n"
    "Peña Alta,2024-03-20 06:00,,Unplanned,,\n"
)
HEADER, *ROWS = CLEAN.splitlines()


def values(source, **options):
    reading = read(source, **options)
    assert reading.rejected == []
    return reading.values


def saved(tmp_path, content, name="log.csv"):
    (tmp_path / name).write_bytes(content if isinstance(content, bytes) else content.encode())
    return tmp_path / name


def times(source, **options):
    found = values(source, **options)
    return [
        (f"{from_seconds(s):%Y-%m-%d %H:%M}", m)
        for s, m in zip(found["start"], found["duration_min"], strict=True)
    ]


def respelt(pattern):
    return re.sub(
        r"2024-\S+ \d\d:\d\d", lambda m: datetime.fromisoformat(m[0]).strftime(pattern), CLEAN
    )


@pytest.mark.parametrize(
    "content",
    [
        *(
            CLEAN.encode(name)
            for name in ("utf-8-sig", "utf-16", "utf-16-le", "utf-16-be", "utf-32")
        ),
        *(CLEAN.replace(",", mark) for mark in ";\t|"),
        *(CLEAN.replace("\n", end) for end in ("\r\n", "\r", "\n\n", ",,\n")),
        "sep=~\n" + CLEAN.replace(",", "~"),
        CLEAN.replace(",", ";").replace("1500.5", "1.500,5"),
        CLEAN.replace(",", " , "),
        CLEAN.replace("1500.5", "1.5005").replace(",12\n", ",0.012\n").replace("kWh", "MWh"),
        CLEAN.replace(HEADER, HEADER.upper()).replace("Unplanned", "UNPLANNED"),
        CLEAN.replace("06:00,,", "06:00,still out,"),
        "Outage log, North region\nPrinted:,2024-04-01\n\n,,,,,\n"
        + CLEAN
        + ",,,,,\nTotal,,,,,1512.5\n",
        "\n".join(
            [HEADER, "1,2,3,4,5,6", "January 2024,,,,,", ROWS[0], HEADER, "-,-,-,-,-,-", *ROWS[1:]]
        ),
        "\n".join(["Line,Start,End,Type,Cause,Energy", ",,,,,kWh", *ROWS]),
        *(
            respelt(pattern)
            for pattern in (
                "%d/%m/%Y %H:%M",
                "%m/%d/%y %I:%M %p",
                "%d.%m.%Y\xa0%H:%M",
                "%d %b %Y %H:%M",
            )
        ),
    ],
)
def test_other_ways_of_saving_read_the_same(tmp_path, content):
    assert values(saved(tmp_path, content)) == values(CLEAN)


@pytest.mark.parametrize(
    ("header", "forced", "planned"),
    [
        (
            "Linia;Data începerii;Data reconectării;Tip;Cauza;Energie nelivrată (kWh)",
            "Accidentală",
            "Programată",
        ),
        ("Linha;Início;Fim;Tipo;Causa;Energia (kWh)", "Não programada", "Programada"),
        (
            "Línea;Fecha de inicio;Fecha de fin;Tipo;Motivo;Energía (kWh)",
            "Forzada",
            "Mantenimiento",
        ),
        ("Ligne;Début;Fin;Nature;Cause;Énergie (kWh)", "Non programmée", "Programmée"),
        ("Leitung;Beginn;Ende;Art;Ursache;Energie [kWh]", "Störung", "geplant"),
        ("FeederName;Time Off;Time On;Planned?;Reason;ENS kWh", "no", "yes"),
    ],
)
def test_six_languages(header, forced, planned):
    body = (
        "\n".join(ROWS).replace(",", ";").replace("Unplanned", forced).replace("Planned", planned)
    )
    assert values(f"{header}\n{body}") == values(CLEAN)


@pytest.mark.parametrize(
    ("name", "page"),
    [
        ("Târgu Mureş – Bălţi", "cp1250"),
        ("Mühlhausen Straße", "cp1252"),
        ("São João – Conceição", "cp1252"),
        ("Łódź Żabieniec", "cp1250"),
        ("Северная Подстанция Щёлково", "cp1251"),
    ],
)
def test_a_code_page_is_found_or_asked_about_but_never_misread(tmp_path, name, page):
    path = saved(tmp_path, f"line,start\n{name},2024-01-15\n".encode(page))
    try:
        found = values(path)
    except QuestionError as question:
        assert "--encoding" in str(question)
        assert page in dict(question.choices)
        found = values(path, encoding=page)
    assert found["line"] == [name]


@pytest.mark.parametrize(
    ("text", "flags", "answer", "expected"),
    [
        (
            "line,start,duration_min\nA,01/02/2024,5",
            "--day-first or --month-first",
            {"date_order": "mdy"},
            ("2024-01-02 00:00", 5),
        ),
        (
            "line,start,duration_min\nA,24-03-15,5",
            "--year-first",
            {"date_order": "ymd"},
            ("2024-03-15 00:00", 5),
        ),
        (
            "Line,Circuit,start\nA,B,2024-01-02",
            "--map",
            {"columns": {"line": "Circuit"}},
            ("2024-01-02 00:00", None),
        ),
        (
            "line;start;Duration (min)\nA;2024-01-02;1,500",
            "--decimal",
            {"decimal": ","},
            ("2024-01-02 00:00", 1.5),
        ),
        (
            "line,start,Duration\nA,2024-01-02,1.5",
            "--duration-unit",
            {"duration_unit": "hours"},
            ("2024-01-02 00:00", 90),
        ),
        (
            "line,FNL,End Date\nA,2024-01-02 10:00,2024-01-02 11:00",
            "--map",
            {"columns": {"start": "fnl"}},
            ("2024-01-02 10:00", 60),
        ),
    ],
)
def test_ambiguity_stops_and_names_its_flag(text, flags, answer, expected):
    with pytest.raises(QuestionError, match=flags):
        read(text)
    assert times(text, **answer) == [expected]


def test_dates_in_two_orders_stop_and_then_reject_the_others():
    text = "line,start\nA,25/01/2024\nA,01/26/2024\n"
    with pytest.raises(QuestionError, match="no one order"):
        read(text)
    assert [bad.row for bad in read(text, date_order="dmy").rejected] == [3]


def test_rows_that_the_filter_drops_still_show_the_order():
    text = "line,start,Class\nA,01/02/2024,L\nA,25/02/2024,T\n"
    assert times(text, where=[("class", "l")]) == [("2024-02-01 00:00", None)]


@pytest.mark.parametrize(
    "text",
    [
        "Line,Date,From,To\nA,2024-01-15,21:00,24:00",
        "Line,Date,Start time,End time\nA,2024-01-15,0.875,1",
        "Line,Date,Time off,Time on\nA,2024-01-15,21.00,00.00",
        "Line,Date,Time off,Time on\nA,2024-01-15,2100,2400",
        "Line,Date,Interval\nA,2024-01-15,21:00–00:00",
        "Line,Start date,Start time,End date,End time\nA,15.01.2024,21:00,16.01.2024,00:00",
        "Line,Start,,End,\n,Date,Time,Date,Time\nA,15.01.2024,21:00,16.01.2024,00:00",
        "Line,Date,Start Time,Restoration Time\nA,2024-01-15,21:00,24:00",
        "Line,Start,Restoration Time\nA,2024-01-15 21:00,3:00",
        "Line,Outage Date,Outage Time,Restoration Date,Restoration "
        "Time\nA,2024-01-15,21:00,2024-01-16,00:00",
        "Linha;Data;Horas;Duração (min)\nA;2024-01-15;21:00;180",
        "Leitung;Datum;Ausschaltung;Einschaltung\nA;15.01.2024;21:00;00:00",
        "Ligne;Date;Heure de coupure;Heure de retour\nA;15.01.24;21h00;00h00",
        "Line,Date,Start hour,End hour\nA,2024-01-15,21,24",
        "Line,From,To,Date,Duration (min)\nA,0101,0205,2024-01-15 21:00,180",
        "Line,Date,Time\nA,2024-01-15,21h-24h",
        "Line,Date,Time\nA,2024-01-15,2100-2400",
        "Line,Period\nA,15.01.2024 21:00 - 16.01.2024 00:00",
        "Line,Start Date,End Date,Time\nA,2024-01-15,2024-01-16,21:00-00:00",
        "Line,Start,Duration (min)\nA,2024-01-15 21:00-05:00,180",
        "Line,Start,End\nA,2024-01-15 21:00 PST,2024-01-16 01:00 PDT",
        "Line,Start,Hours,Minutes\nA,2024-01-15 21:00,3,0",
        "Line,Start,Duration (dd:hh:mm)\nA,2024-01-15 21:00,00:03:00",
        "Line,Start,Duration (min:sec)\nA,2024-01-15 21:00,180:00",
        "Line,Start,Duration [h]:mm\nA,2024-01-15 21:00,0.125",
        "Line,Start,DURATION (HH)\nA,2024-01-15 21:00,3",
        "Line,Start,,Duration\n,Date,Time,\n,dd.mm.yyyy,hh:mm,h\nA,15.01.2024,21:00,3",
        "Line,Start,Minutes\nA,2024-01-15 21:00,180\nTotal outages,1,\nSource: SCADA,,\n(1 "
        "rows affected),,\nPrinted on,2024-04-01 08:00,",
        "Line,Date,Time,Duration (h)\nA,2024-01-15,9 PM,3",
        'Line,Start,Duration\nA,2024-01-15 21:00,"0 days,3 hrs,0 min"',
        "Line,Start,End,Duration\nA,2024-01-15 21:00,2024-01-16 00:00,10800",
        "Line,Start,End,Duration (min)\nA,2024-01-15 21:00,2024-01-16 01:00,180",
        "Line,Start,End\nA,2024-01-15T21:00:00+02:00,2024-01-16T01:00:00+03:00",
    ],
)
def test_ways_of_giving_the_times(text):
    assert times(text) == [("2024-01-15 21:00", 180)]


@pytest.mark.parametrize(
    ("row", "column", "reason"),
    [
        (",2024-01-20 10:00,,Planned,,", "Line", "missing"),
        ("Peña Alta,,,,,", "Start", "missing"),
        ("A,see the shift book,,Planned,,", "Start", "not a date"),
        ("A,2024-01-20 10:00,2024-01-20 09:00,,,", "End", "before the start"),
        ("A,2024-01-20 10:00,,Maybe,,", "Type", "--value"),
        ("A,2024-01-20 10:00,,,,-4", "Energy (kWh)", "at least 0"),
        ("A,2024-01-20 10:00,,,Wind, ice,4", "", "shifted"),
    ],
)
def test_a_bad_row_is_listed_with_its_cell_and_reason(row, column, reason):
    (bad,) = read(CLEAN + row + "\n" + ROWS[0]).rejected
    assert (bad.row, bad.column, reason in bad.reason) == (5, column, True)


@pytest.mark.parametrize(
    ("text", "field", "expected"),
    [
        (
            "Line,Date,Time\nA,2024-01-15,1:00-3:00 PM\nA,2024-01-15,11:00-1:00 PM",
            "duration_min",
            [120, 120],
        ),
        ("Line,Start,Duration (h.mm)\nA,2024-01-15,1.30", "duration_min", [90]),
        ("Line,Start,End,Minutes\nA,2024-01-15,still out,0", "duration_min", [None]),
        (
            "Line;Date;Start;End\nA;15.03.2024;0.30;1.00\nA;16.03.2024;0.45;9.30",
            "duration_min",
            [30, 525],
        ),
        ("Line,Start,Minutes,Customers\nA,2024-01-15,1.440,1.200", "duration_min", [1440]),
        ('Line,Start,Cost\nA,2024-01-15,"$5,000"', "cost", [5000]),
        ("Line,Start,Cost (k€)\nA,2024-01-15,12", "cost", [12_000]),
        (
            "Line,Start,Customers Served,No. of Customers Affected\nA,2024-01-15,5000,12",
            "customers",
            [12],
        ),
        ("Line,Start,Customers Minutes Interrupted\nA,2024-01-15,6000", "customer_minutes", [6000]),
        ("Line,Start,Customers\nA,2024-01-15,100-500", "customers", [None]),
        (
            "Line,Start,Outage "
            "Type,Sched/Forced\nA,2024-01-15,Sustained,Scheduled\nA,2024-01-16,Momentary,Forced",
            "planned",
            [True, False],
        ),
        ("Line,Start,Unplanned\nA,2024-01-15,N\nA,2024-01-16,Y", "planned", [True, False]),
        ("Line,Start (dd/mm/yyyy)\nA,02/01/1970", "start", [86_400]),
        ("Line,Start\nA,2024-01-15\nidem,2024-01-16", "line", ["A", "A"]),
        ('Line,Start,Notes\nA,2024-01-15,"Big" tree', "notes", ["Big tree"]),
    ],
)
def test_the_right_value(text, field, expected):
    assert values(text)[field] == expected


@pytest.mark.parametrize(
    ("words", "kind"),
    [
        *(
            (words, "forced")
            for words in (
                "Fault - no cause found",
                "Falha no isolador",
                "Non-planned",
                "Mantenimiento correctivo",
                "Emergency maintenance",
            )
        ),
        *(
            (words, "planned")
            for words in ("Planned - no notice", "Travaux sur un poteau", "Planned, no fault")
        ),
        ("Planned fault repair", None),
    ],
)
def test_a_negation_turns_only_the_word_after_it(words, kind):
    assert kind_meant(words, "Type") == kind


@pytest.mark.parametrize(
    ("text", "message"),
    [
        ("Line,Date,T1,T2\nA,2024-01-15,09:00,10:00", "other columns hold times"),
        ("Line,Date,Time,Crew,Half\nA,2024-01-15,1:00,B,PM", "AM and PM"),
        (
            "Line No,Feeder Description,Start\n1,North,2024-01-15\n2,South,2024-01-16",
            "More than one column",
        ),
        ('Line;Start;Notes\nA;2024-03-16;"\nA;2024-03-17;"', "swallowed"),
    ],
)
def test_what_would_be_misread_stops(text, message):
    with pytest.raises(LinewardError, match=message):
        read(text)


def test_a_sheet_whose_start_is_in_doubt_is_not_passed_over(tmp_path):
    path = workbook(
        tmp_path / "a.xlsx",
        Log=[["Line", "FNL"], ["A", "2024-01-15"]],
        Info=[["Name", "Date"], ["Export", "2024-04-15"]],
    )
    with pytest.raises(QuestionError, match="--sheet"):
        read(path)


def test_doubt_about_an_optional_column_is_said_and_stops_nothing():
    reading = read("Line,Start,Outage Type,Cause 1,Cause 2\nA,2024-01-15,FTS,x,y\n")
    assert reading.layout.left_out == ["Outage Type", "Cause 1", "Cause 2"]
    assert all(any(name in note for note in reading.notes) for name in reading.layout.left_out)


@pytest.mark.parametrize(
    ("content", "message"),
    [
        (b"", "no table"),
        (b"line,start\n", "no table"),
        (b"Dear reader,\nthis is a letter,\nnot a log.\n", "not a log"),
        (b"line,voltage\nA,20\n", "--register"),
        (b"\x89PNG\r\n\x1a\n\x00\x00\x00\rIHDR\x00\x00", "not a table"),
        (b"PK\x03\x04 broken", "cannot be read as a workbook"),
        (b'line,start,notes\nA,2024-01-01,"open\nB,2024-01-02,\n', "quotation mark"),
    ],
)
def test_what_is_no_log_is_named(tmp_path, content, message):
    with pytest.raises(LinewardError, match=message):
        read(saved(tmp_path, content))


def workbook(path, **tables):
    with xlsxwriter.Workbook(path, {"default_date_format": "yyyy-mm-dd hh:mm"}) as book:
        for name, rows in tables.items():
            sheet = book.add_worksheet(name)
            for index, row in enumerate(rows):
                sheet.write_row(index, 0, row)
    return path


def test_the_sheet_and_header_of_a_workbook_are_found(tmp_path):
    log = [
        ["Log"],
        [],
        ["Circuit", "Start", "End"],
        [101, datetime(2024, 1, 15, 21), "1/16/2024 0:00"],
    ]
    path = workbook(
        tmp_path / "a.xlsx", Notes=[["Column", "Meaning"], ["Circuit", "its name"]], Log=log
    )
    assert (values(path)["line"], times(path)) == (["101"], [("2024-01-15 21:00", 180)])
    twice = workbook(tmp_path / "b.xlsx", Y2023=log, Y2024=log)
    with pytest.raises(QuestionError, match="--sheet"):
        read(twice)
    assert read(twice, sheet="y2024").rows == [4]


def test_merged_cells(tmp_path):
    with xlsxwriter.Workbook(tmp_path / "a.xlsx", {"default_date_format": "hh:mm"}) as book:
        sheet, day = book.add_worksheet(), book.add_format({"num_format": "yyyy-mm-dd"})
        for cells, text in (
            ("A1:A2", "Line"),
            ("B1:C1", "Start"),
            ("D1:D2", "Duration (min)"),
            ("A3:A4", "North"),
        ):
            sheet.merge_range(cells, text)
        sheet.write_row("B2", ["Date", "Time"])
        for row in (2, 3):
            sheet.write(row, 1, date(2024, 1, 13 + row), day)
            sheet.write_row(row, 2, [time(21), 180])
    assert values(tmp_path / "a.xlsx")["line"] == ["North", "North"]
    assert times(tmp_path / "a.xlsx") == [("2024-01-15 21:00", 180), ("2024-01-16 21:00", 180)]


def test_dates_that_a_spreadsheet_swapped_are_noticed(tmp_path):
    starts = [
        datetime(2024, 2, 1, 9),
        datetime(2024, 5, 1, 9),
        datetime(2024, 9, 1, 9),
        "15/01/2024 09:00",
    ]
    path = workbook(
        tmp_path / "a.xlsx", Log=[["line", "start"], *(["A", start] for start in starts)]
    )
    with pytest.raises(QuestionError, match="swapped"):
        read(path)
    assert [start[5:10] for start, _ in times(path, swapped_dates="yes")] == [
        "01-02",
        "01-05",
        "01-09",
        "01-15",
    ]


def opendocument(path, rows):
    names = " ".join(
        f'xmlns:{n}="urn:oasis:names:tc:opendocument:xmlns:{n}:1.0"'
        for n in ("office", "table", "text")
    )
    with zipfile.ZipFile(path, "w") as archive:
        archive.writestr("mimetype", "application/vnd.oasis.opendocument.spreadsheet")
        archive.writestr("META-INF/manifest.xml", "<manifest/>")
        archive.writestr(
            "content.xml",
            f"<office:document-content {names}><office:body><office:spreadsheet><table:table "
            'table:name="Log">'
            f"{rows}</table:table></office:spreadsheet></office:body></office:document-content>",
        )
    return path


def test_opendocument(tmp_path):
    cell = '<table:table-cell office:value-type="string"><text:p>{}</text:p></table:table-cell>'
    rows = "".join(
        f"<table:table-row>{''.join(map(cell.format, row.split(',')))}</table:table-row>"
        for row in CLEAN.splitlines()
    )
    assert values(opendocument(tmp_path / "log.ods", rows)) == values(CLEAN)


def test_the_old_excel_format(request):
    assert values(request.path.parent.parent / "fixtures" / "simulated_log.xls") == values(CLEAN)


def test_a_workbook_that_unpacks_far_beyond_its_size_is_refused(tmp_path):
    packed = workbook(tmp_path / "packed.xlsx", Log=[["line", "start"]])
    with zipfile.ZipFile(packed, "a", zipfile.ZIP_DEFLATED) as archive:
        archive.writestr("xl/padding.xml", b" " * 60_000_000)
    with xlsxwriter.Workbook(tmp_path / "corner.xlsx") as book:
        sheet = book.add_worksheet()
        sheet.write("A1", "line")
        sheet.write("XFD1048576", "far away")
    repeated = opendocument(
        tmp_path / "repeated.ods",
        '<table:table-row table:number-rows-repeated="90000"><table:table-cell '
        'office:value-type="float" office:value="1" '
        'table:number-columns-repeated="1000"/></table:table-row>',
    )
    for path in (packed, tmp_path / "corner.xlsx", repeated):
        with pytest.raises(LinewardError, match="far beyond its size"):
            read(path)


def test_a_file_past_the_limits_is_refused(tmp_path, monkeypatch):
    path = saved(tmp_path, CLEAN * 100)
    monkeypatch.setattr(encoding, "MOST_ROWS", 50)
    with pytest.raises(LinewardError, match="too many rows"):
        read(path)
    monkeypatch.setattr(sheets, "MOST_BYTES", 50)
    with pytest.raises(LinewardError, match="over 1 GB"):
        read(path)
