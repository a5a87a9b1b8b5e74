"""Layouts that are easily misread. Each gives the right values, a question or a note."""

from datetime import datetime, timedelta
from zoneinfo import ZoneInfo

import pytest
import xlsxwriter

from helpers import read
from lineward.exchange.files.sheets import open_files, open_pasted
from lineward.exchange.layout.table_layout import find_layout
from lineward.exchange.layout.tables import EVERY_SHEET, find_tables
from lineward.exchange.options import ImportOptions, QuestionError
from lineward.exchange.rows.joining import read_one, read_tables
from lineward.support.clock import from_seconds
from lineward.support.errors import no_progress

ROWS = range(24)
STARTS = [datetime(2024, 1, 13, 9, 35) + timedelta(days=3 * n, minutes=17 * n) for n in ROWS]
MINUTES = [95 + 13 * n for n in ROWS]
THIRDS = [n % 3 == 2 for n in ROWS]
DAYS_MORE = [minutes + 1440 * ((n + 2) % 3) for n, minutes in enumerate(MINUTES)]


def log(header, row, *words, minutes=MINUTES):
    """`row` is a format. Its `word` is the second of `words` on every third row."""
    lines = [header]
    for n, (start, span) in enumerate(zip(STARTS, minutes, strict=True)):
        end = start + timedelta(minutes=span)
        cells = {"n": n, "f": f"F{n % 4}", "a": start, "b": end, "m": span, "hours": span / 60}
        cells |= {"d": span // 1440, "h": span // 60 % 24, "odd": span % 60, "c": 120 + 7 * n}
        cells |= {"cmi": span * cells["c"], "word": words and words[THIRDS[n]], "few": n % 5 + 3}
        cells |= {"p": span * THIRDS[n] or "", "u": span * (not THIRDS[n]) or ""}
        lines.append(row.format(**cells))
    return "\n".join(lines)


def with_word(header, usual, third):
    return log(f"Feeder;Start;End;{header}", "{f};{a};{b};{word}", usual, third)


def sections(first, second, lead=""):
    header, *rows = log(f"{lead and 'No.,'}Feeder,Start,End", lead + "{f},{a},{b}").splitlines()
    return "\n".join([header, *[first] * bool(first), *rows[:12], second, *rows[12:]])


HALVES = {"planned": [False] * 12 + [True] * 12}
PLANNED = {"planned": THIRDS}
LONG = {"duration_min": DAYS_MORE}
DAY = "{f},{a:%m/%d/%Y},"
DOTTED = log("Feeder,Start,Duration (Hrs)", "{f},{a},{h}.{odd:02}")
BUSES = log("From Bus,To Bus,kV,Start,End", "{f},T{few},132,{a},{b}")
TWO_CLOCKS = log("Feeder,Start (UTC),End (Local)", "{f},{a},{b}", minutes=[m + 60 for m in MINUTES])
LATE_DAY = log(
    "Feeder,Date,Off,On,Fit", DAY + "{a:%H:%M},{b:%H:%M},{b:%m/%d/%Y}", minutes=DAYS_MORE
)
ODD = log("Feeder,Start,Duration Hours,Rest", "{f},{a},{h},{odd}")

RIGHT = [
    (sections("", "Planned outages,,"), {}, HALVES),
    (sections("Breakdowns", "Scheduled"), {}, HALVES),
    (sections("", "PLANNED OUTAGES,,,", lead="{n},"), {}, HALVES),
    (sections("Planned", "March 2024"), {}, {"planned": [True] * 24}),
    (sections("", "Maintenance"), {"kinds": {"maintenance": "planned"}}, HALVES),
    ("Planned outages 2024\n" + log("Line,Start,End", "{f},{a},{b}"), {}, {"planned": [True] * 24}),
    ("Maintenance\n" + with_word("Renewal", "no", "yes"), {}, PLANNED),
    (
        log(
            "Line,Date,Hour,Minute,Duration (h),Min",
            DAY + "{a.hour}.0,{a.minute:.1e},{h}.0,{odd}.0",
        ),
        {},
        {},
    ),
    (with_word("Clase", "Avería", "Descargo"), {}, PLANNED),
    (with_word("Ereignis", "Störung", "Freischaltung"), {"columns": {"kind": "Ereignis"}}, PLANNED),
    (with_word("Nature", "B/D", "S/D"), {"kinds": {"s/d": "planned"}}, PLANNED),
    (with_word("Soort", "Storing", "Werk"), {"kinds": {"werk": "planned"}}, PLANNED),
    (with_word("Type", "Fault", "Pre-arranged"), {}, PLANNED),
    (with_word("IndProgramada", "N", "S"), {}, PLANNED),
    (log("Alimentador;Início;Duração (h);Min", "{f};{a};{h};{odd}"), {}, {}),
    (log("Feeder,Start,Duration Hours,Mts", "{f},{a},{h},{odd}"), {}, {}),
    (log("Feeder,Start,Duration (h),Minutes", "{f},{a},{h},{odd}"), {}, {}),
    (log("Feeder,Start,End,Duration Hours,Rest", "{f},{a},{b},{h},{odd}"), {}, {}),
    (ODD, {"columns": {"duration_min": "Duration Hours + Rest"}}, {}),
    (
        log("Line,Start,Days,Duration (hh:mm)", "{f},{a},{d},{h}:{odd:02}", minutes=DAYS_MORE),
        {},
        LONG,
    ),
    (log("Line,Start,Day,Duration (hh:mm)", "{f},{a},{a.day},{h}:{odd:02}"), {}, {}),
    (log("Line,Start,End,Days,Duration", "{f},{a},{b},1,{h}:{odd:02}"), {}, {}),
    *(
        (log(f"Feeder,Date,{header}", DAY + "{a.hour},{a.minute},{b.hour},{b.minute}"), {}, {})
        for header in ("Start Time,Minute,End Time,Minute", "Time Off,Mins,Time On,Mins")
    ),
    *(
        (log(header, DAY + "{a:%H:%M},{b:%m/%d/%Y},{b:%H:%M}", minutes=DAYS_MORE), {}, LONG)
        for header in (
            f"Feeder,Date,Time Off,{word} Date,Time On" for word in ("Normalised", "Fit")
        )
    ),
    (LATE_DAY, {"columns": {"end_date": "Fit"}}, LONG),
    (log("Feeder,Date,Time,Duration (min)", DAY + "{a:%H%M}H,{m}"), {}, {}),
    (log("Alimentador,Data,Horário", DAY + "{a:%Hh%M} às {b:%Hh%M}"), {}, {}),
    (log("Feeder,Date,Outage Time,Restoration Time", DAY + "{a:%H%M}H,{b:%H%M}H"), {}, {}),
    (DOTTED, {"duration_unit": "h.mm"}, {}),
    (log("Feeder,Start,End,Duration (Hrs)", "{f},{a},{b},{h}.{odd:02}"), {}, {}),
    (log("Feeder,Start,Duration,Customers,CMI", "{f},{a},{h}.{odd:02},{c},{cmi}"), {}, {}),
    (log("Feeder,Start,Duration,Customers,CMI", "{f},{a},{hours:.2f},{c},{cmi}"), {}, {}),
    (log("Feeder,Start,Duration (Hrs)", "{f},{a},{hours:.2f}"), {}, {}),
    (
        log("Line;Start;End;Y;Longitud", "{f};{a};{b};41,380;2,15430"),
        {},
        {"length_km": [None] * 24},
    ),
    (log("Line;Start;End;Longitud", "{f};{a};{b};2,15"), {}, {"length_km": [2.15] * 24}),
    (log("Feeder,Start,Restored in (min)", "{f},{a},{m}"), {}, {}),
    (log("Feeder,Date,Time,Restored in (min)", DAY + "{a:%H:%M},{m}"), {}, {}),
    (log("Feeder,Start,Planned Outage (min),Forced Outage (min)", "{f},{a},{p},{u}"), {}, PLANNED),
    *(
        (log(f"Feeder,Date,{header}", DAY + "{a:%I:%M},{b:%I:%M},{a:%p},{b:%p}"), {}, {})
        for header in ("Time Off,Time On,AM/PM Off,AM/PM On", "From,To,AM/PM,AM/PM")
    ),
    (log("Feeder,Date/Time of Tripping,Date/Time of Charging", "{f},{a},{b}"), {}, {}),
    (log("Feeder,Date/Time of Revival,Date/Time of Loss", "{f},{b},{a}"), {}, {}),
    (with_word("Notes", "", "Invalid relay setting caused the trip"), {}, {}),
    (sections("", "Întreruperi planificate"), {}, HALVES),
    (log("Line,Start,Days,hh:mm", "{f},{a},{d},{h}:{odd:02}", minutes=DAYS_MORE), {}, LONG),
    (log("Line,Date,Time,Minutes,Duration (min)", DAY + "{a.hour},{a.minute},{m}"), {}, {}),
    (log("Line,Date,Off,On,Report Date", DAY + "{a:%H:%M},{b:%H:%M},{b:%m}/28/2024"), {}, {}),
    (with_word("Notes", "Fuse replaced", "Crew call-out cancelled"), {}, {}),
]


def header_of(value):
    return value.partition("\n")[0] if isinstance(value, str) else ""


@pytest.mark.parametrize(("text", "options", "expected"), RIGHT, ids=header_of)
def test_the_right_values(text, options, expected):
    reading = read(text, **options)
    expected = {"duration_min": MINUTES, "planned": [False] * 24} | expected
    found = reading.values | {
        "duration_min": [m and round(m) for m in reading.values["duration_min"]]
    }
    assert reading.rejected == []
    assert list(map(from_seconds, found["start"])) == STARTS
    assert {key: found[key] for key in expected} == expected


@pytest.mark.parametrize(
    ("text", "words"),
    [
        (sections("", "Maintenance"), '--value "Maintenance=planned"'),
        (sections("Planned", "Trippings"), '--value "Trippings=forced"'),
        (with_word("Ereignis", "Störung", "Freischaltung"), '--map "kind=Ereignis"'),
        (with_word("Ereignis", "Störung", "Umbau"), '--map "kind=Ereignis"'),
        (ODD, "Duration Hours + Rest: 1 35"),
        (LATE_DAY, '--map "end_date=COLUMN"'),
        (
            log("Feeder,Date,Time,Duration (min)", DAY + "about {a.hour} or so,{m}"),
            "no time of day",
        ),
        (log("Line,Start,Duration (h),Cause,Min", "{f},{a},{h},Wind,{odd}"), "Duration (h) + Min"),
        (log("Line,Date,Time Off,Time On", DAY + "{a:%H:%M},{b:%Ho%M}"), "cannot be read"),
        (BUSES, "From Bus + To Bus"),
        (with_word("Storno", "", "x"), "--void-rows"),
        (with_word("Cancelled", "0", "1"), "--void-rows"),
        (with_word("Notes", "", "Cancelled due to bad weather on site"), "--void-rows"),
        (with_word("Remarks", "Done", "Shutdown not availed"), "--void-rows"),
        (DOTTED, "--duration-unit h.mm"),
        (TWO_CLOCKS, "different clocks"),
        (log("Feeder,Start,Lost (min)", "{f},{a},{m}"), "Lost (min)"),
        (log("Line,Date,Time,Crew,Half", DAY + "{a:%I:%M},B,{a:%p}"), "Time + Half"),
    ],
    ids=header_of,
)
def test_the_question(text, words):
    with pytest.raises(QuestionError) as asked:
        read(text)
    assert words in str(asked.value)


@pytest.mark.parametrize(
    ("text", "options", "words"),
    [
        (with_word("Soort", "Fault", "Werk"), {}, '"Soort" says "Werk" beside "Fault"'),
        (with_word("Nature", "B/D", "S/D"), {}, '--value "WORD=planned"'),
        (with_word("Nature", "Fault", "S/D"), {}, '--value "S/D=planned"'),
        (with_word("Vervallen", "", "x"), {}, '--where "Vervallen="'),
        (with_word("Notes", "", "Crew call-out cancelled"), {}, "Those rows are kept"),
        (with_word("Notes", "", "Cancelled"), {"void_rows": "drop"}, "Left out: 8 rows"),
        (BUSES, {"columns": {"line": "From Bus"}}, '--map "line=To Bus+From Bus"'),
        (
            log("Feeder Code,Feeder Name,Start,End", "{word},CITY,{a},{b}", "100", "101"),
            {},
            '--map "line=Feeder Code+Feeder Name"',
        ),
    ],
    ids=header_of,
)
def test_the_note(text, options, words):
    assert words in " ".join(read(text, **options).notes)


@pytest.mark.parametrize(
    ("cell", "start", "minutes"),
    [
        ("1:00-5:00 PM", "13:00", 240),
        ("8:00AM-12:00NN", "08:00", 240),
        ("9-11 AM", "09:00", 120),
        ("11-1 PM", "11:00", 120),
        ("10-12MN", "22:00", 120),
        ("11:00-1:00 AM", "23:00", 120),
        ("0935H-1110H", "09:35", 95),
        ("0935 to 1110 hrs", "09:35", 95),
        ("das 09h35 às 11h10min", "09:35", 95),
        ("9-11 Uhr", "09:00", 120),
    ],
)
def test_both_ends_in_one_cell(cell, start, minutes):
    values = read(f"Feeder,Date,Time\nA,2024-01-13,{cell}").values
    assert f"{from_seconds(values['start'][0]):%H:%M}" == start
    assert values["duration_min"] == [minutes]


@pytest.mark.parametrize("as_sheets", [True, False])
def test_the_name_of_a_sheet_or_a_file_gives_the_kind(tmp_path, as_sheets):
    names, text = ("Forced Outages", "Planned Outages", "Plan1"), log("Line,Start", "{f},{a}")
    paths = [tmp_path / "log.xlsx"] if as_sheets else [tmp_path / f"{name}.csv" for name in names]
    with xlsxwriter.Workbook(tmp_path / "log.xlsx") as book:
        for name in names:
            (tmp_path / f"{name}.csv").write_text(text)
            sheet = book.add_worksheet(name)
            for number, row in enumerate(text.splitlines()):
                sheet.write_row(number, 0, row.split(","))
    options = ImportOptions(sheet=EVERY_SHEET)
    reading = read_tables(find_tables(open_files(paths), options), options, None, no_progress)
    assert reading.values["planned"] == [False] * 24 + [True] * 24 + [False] * 24


def test_a_column_in_utc_is_put_on_the_databases_clock():
    layout = find_layout(open_pasted(TWO_CLOCKS), ImportOptions())
    values = read_one(layout, ImportOptions(), ZoneInfo("Europe/Madrid"), no_progress).values
    assert values["duration_min"] == MINUTES
    assert from_seconds(values["start"][0]) == STARTS[0] + timedelta(hours=1)


def test_minutes_of_something_else_lose_to_the_end_even_on_two_rows():
    rows = log("Circuit,Start,End,Crew Travel Minutes", "{f},{a},{b},5").splitlines()[:3]
    assert read("\n".join(rows)).values["duration_min"] == MINUTES[:2]


def test_a_row_with_a_time_of_each_kind_is_a_bad_row():
    text = log("Feeder,Start,Planned (min),Forced (min)", "{f},{a},{p},{u}") + "\nA,2024-06-01,5,6"
    assert [bad.row for bad in read(text).rejected] == [26]


@pytest.mark.parametrize(
    ("last", "is_line"),
    [
        ("Promedio;28;7,3;117", False),
        ("Gemiddeld;28;7,3;117", False),
        ("Máximo;45;12,5;200", False),
        ("Media;20;3,1;90", True),
    ],
)
def test_an_average_is_no_line(last, is_line):
    rows = ["20;4,2;50", "20;5,2;100", "45;12,5;200"] * 2
    lines = [f"L{n};{row}" for n, row in enumerate(rows)]
    text = "\n".join(["Línea;kV;Longitud (km);Clientes", *lines, last])
    assert len(read(text, target="register").rows) == 6 + is_line


def test_an_unknown_kind_is_advised_once_and_both_ways(cli, location, tmp_path):
    (tmp_path / "log.csv").write_text(with_word("Type", "Fault", "Werk"))
    said = cli("import", tmp_path / "log.csv", "--db", location).err
    assert said.count('--value "Werk=planned" or --value "Werk=forced"') == 1
