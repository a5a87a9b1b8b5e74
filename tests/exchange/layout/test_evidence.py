"""Columns are chosen by what their values prove. The files in fixtures/cases are invented rows."""

import random
from datetime import datetime, time
from pathlib import Path

import pytest
import xlsxwriter
from hypothesis import given, settings
from hypothesis import strategies as st

import layouts
from helpers import read
from lineward.exchange.options import QuestionError
from lineward.support.clock import from_seconds

CASES = Path(__file__).parents[2] / "fixtures" / "cases"


def first_row(source, **options):
    reading = read(CASES / source if source.endswith(".csv") else source, **options)
    assert reading.rejected == []
    row = {key: column[0] for key, column in reading.values.items()}
    return row | {"start": f"{from_seconds(row['start']):%Y-%m-%d %H:%M}"}


def table(header, *rows):
    """Each row is on the line A, and starts on a day of its own."""
    lines = [f"A,2024-01-{13 + n} {9 + 4 * n % 14:02}:00,{row}" for n, row in enumerate(rows)]
    return "\n".join([f"Line,Start,{header}", *lines])


def notes(source, **options):
    return " ".join(read(source, **options).notes)


@settings(max_examples=60)
@given(st.integers(0, 10**6))
def test_a_log_in_any_layout_comes_back_or_is_asked_about(seed):
    chance = random.Random(seed)
    log = layouts.simulate(chance)
    try:
        reading = read(layouts.written(chance, log))
    except QuestionError:
        return
    values = reading.values
    columns = (values[key] for key in ("duration_min", "planned", "customers"))
    assert (
        list(zip(values["line"], map(from_seconds, values["start"]), *columns, strict=True)) == log
    )
    assert not any(values["length_km"])


def test_most_layouts_need_no_question():
    def asks(seed):
        chance = random.Random(seed)
        try:
            read(layouts.written(chance, layouts.simulate(chance)))
        except QuestionError:
            return True
        return False

    assert sum(map(asks, range(30))) <= 6


@pytest.mark.parametrize(
    ("name", "options", "expected"),
    [
        ("delay_as_duration", {}, {"duration_min": 95}),
        (
            "clock_time_as_duration",
            {"columns": {"date": "Outage Date"}},
            {"start": "2024-01-13 10:55", "duration_min": None},
        ),
        ("hour_minute_columns", {}, {"start": "2024-01-13 03:50", "duration_min": 48}),
        ("z_and_offset", {}, {"duration_min": 60}),
        ("longitude_as_length", {}, {"length_km": None}),
        ("same_name_two_feeders", {"columns": {"line": "Circle+Feeder"}}, {"line": "North CITY"}),
        (
            "aneel_layout",
            {"encoding": "cp1252"},
            {"cause": "INTERNA - VENTO", "customers": 20, "voltage_kv": 13.8},
        ),
        ("dash_reference", {}, {"reference": ""}),
        (
            "interval_one_cell",
            {},
            {"start": "2024-01-13 01:06", "duration_min": 48, "planned": True},
        ),
        (
            "nafirs",
            {"columns": {"line": "NRN_SOUTH"}},
            {"customers": 10, "customer_minutes": 480, "duration_min": 48},
        ),
        ("volts", {}, {"voltage_kv": 12}),
        ("one_line_no_name", {"line_name": "Sur"}, {"line": "Sur", "cause": "Rayo"}),
        ("buddhist_year", {}, {"start": "2024-01-13 10:21"}),
    ],
)
def test_the_first_row_of_a_case(name, options, expected):
    row = first_row(f"{name}.csv", **options)
    assert {key: row[key] for key in expected} == expected


def test_the_cases_that_need_a_word_from_the_user():
    assert {bad.cell for bad in read(CASES / "kind_dropped.csv").rejected} == {"Load relief order"}
    with pytest.raises(QuestionError, match=r'"CANCELLED" and "Rejected".*--where "Status=CLOSED"'):
        read(CASES / "cancelled.csv")
    assert len(read(CASES / "cancelled.csv", void_rows="drop").rows) == 8
    assert len(read(CASES / "cancelled.csv", void_rows="keep").rows) == 16
    assert len(read(CASES / "cancelled.csv", where=[("Status", "closed")]).rows) == 8
    assert '--map "line=Circle+Feeder"' in notes(CASES / "same_name_two_feeders.csv")
    with pytest.raises(QuestionError, match="NRN_SOUTH"):
        read(CASES / "nafirs.csv")
    with pytest.raises(QuestionError, match="--line NAME"):
        read(CASES / "one_line_no_name.csv")
    ends = read(CASES / "no_data_end.csv").values["end"]
    assert (len(ends), ends.count(None)) == (16, 4)


@pytest.mark.parametrize(
    "text",
    [
        "Line,Year,Month,Day,Hour,Minute,Duration (min)\nA,2024,Jan,15,21,5,175",
        "Line,YY,MM,DD,HH,MM,Minutes out\nA,24,1,15,21,5,175",
        "Line,Date,Hour,Minute,Hour,Minute\nA,2024-01-15,21,05,24,00",
        "Línea;Año;Mes;Día inicio;Hora inicio;Día fin;Hora fin\nA;2024;1;15;21:05;16;00:00",
        "Line,Start,AM/PM,End,AM/PM\nA,2024-01-15 9:05,PM,2024-01-16 12:00,AM",
        "Line,Date,From,To\nA,15/01/2024,9.05 P.M.,12 midnight",
        "Line,Date,Time\nA,15/01/2024,9.05 P.M. to 12.00 A.M.",
        "Line,Start,Days,Hours,Minutes\nA,2024-01-15 21:05,0,2,55",
        "Line,Gap\nA,2024-01-15T21:05Z/2024-01-16T00:00Z",
        "Line,When\nA,15 Jan 2024 21:05 CET to 16 Jan 2024 00:00 CET",
        "Line,Start,End\nA,2024-01-15T21:05Z,2024-01-15T16:00-08:00",
        "Line,Start,End\nA,2024-01-15 21:05 GMT,2024-01-16 01:00 BST",
        "Line,Start,End\nA,15.01.2567 21:05,16.01.2567 00:00",
    ],
)
def test_a_moment_however_it_is_split_or_joined(text):
    row = first_row(text)
    assert (row["start"], row["duration_min"]) == ("2024-01-15 21:05", 175)


def test_parts_with_no_known_name_can_be_joined_by_hand():
    row = first_row("Line,D,G1,G2\nA,2024-01-15,21,5", columns={"start": "D+G1+G2"})
    assert row["start"] == "2024-01-15 21:05"


def test_a_workbooks_times_take_their_am_and_pm(tmp_path):
    with xlsxwriter.Workbook(tmp_path / "a.xlsx", {"default_date_format": "hh:mm"}) as book:
        sheet = book.add_worksheet()
        sheet.write_row(0, 0, ["Line", "Year", "Month", "Day", "Time", ""])
        sheet.write_row(1, 0, ["A", 2024, 1, 15, time(9, 5), "PM"])
        sheet.write(0, 5, "Half")
    assert from_seconds(read(tmp_path / "a.xlsx").values["start"][0]) == datetime(
        2024, 1, 15, 21, 5
    )


def test_a_blank_day_is_the_one_above_even_if_that_row_is_filtered_out():
    text = (
        'Date,Line,Time,Zone\n2024-01-14,A,9:00,x\n2024-01-15,B,9:00,y\n,C,10:00,x\n,"""",11:00,x'
    )
    values = read(text, where=[("Zone", "x")]).values
    assert [from_seconds(start).day for start in values["start"]] == [14, 15, 15]
    assert values["line"] == ["A", "C", "C"]


def test_a_blank_day_is_missing_in_a_log_that_repeats_its_days():
    text = "Date,Line,Time\n2024-01-14,A,9:00\n2024-01-14,B,9:30\n,C,10:00"
    assert [bad.row for bad in read(text).rejected] == [4]


@pytest.mark.parametrize(
    ("text", "question"),
    [
        (
            table("Duration (min),End", *(f"{n},2024-01-{13 + n} 23:30" for n in range(4))),
            "not match",
        ),
        (table("Delay (minutes)", 4, 5, 6), "may not be how long"),
        (table("Duration (min),Customers,CML", "60,10,10", "120,20,40", "180,5,15"), "0.017 times"),
        (table("Mode", "Planned", "Forced", "Other"), "no column is taken as the kind"),
        (table("Cancelled", "N", "Y", "N"), "may never have happened"),
        (table("Einde", "2024-01-13 11:00", "2024-01-14 13:20", "2024-01-15 23:00"), "as the end"),
        ("Line,Outage Date,Outage Time\nA,2024-01-13,0:45\nA,2024-01-14,1:20", "or a duration"),
    ],
)
def test_a_contradiction_is_put_to_the_user(text, question):
    with pytest.raises(QuestionError, match=question):
        read(text)


def test_a_duration_shows_which_column_is_the_end():
    rows = [f"{30 + n},2024-01-{13 + n} {9 + 4 * n:02}:{30 + n},2024-02-01 08:00" for n in range(3)]
    reading = read(table("Duration (min),Supply back,Closed", *rows))
    assert reading.layout.columns["end"] == "Supply back"


def test_planned_work_after_the_first_rows_is_not_missed():
    rows = [f"A,2024-01-13 09:00,{'Fault' if n < 500 else 'Planned'}" for n in range(501)]
    with pytest.raises(QuestionError, match='"Planned" on 1 row'):
        read("\n".join(["Line,Start,Mode", *rows]))


@pytest.mark.parametrize(
    ("text", "words"),
    [
        (table("Cause", "Wind", "Planned work"), '--map "kind=Cause" --map "cause=Cause"'),
        (table("Status", "Klaar", "Vervallen"), '--where "Status=Klaar"'),
        (table("Length", 1.5, 2.5), "differs from row to row"),
        (table("Customers", 5, "onbekend", "onbekend"), '"onbekend" is read as no data'),
    ],
)
def test_what_could_change_the_result_is_named(text, words):
    assert words in notes(text)


def test_a_column_of_any_name_that_goes_with_the_line_shows_namesakes():
    places = {"A": "Noord", "B": "Zuid", "C": "Oost", "D": "West", "E": "Noord"}
    rows = [f"{line},2024-01-{day},{place}" for line, place in places.items() for day in (13, 14)]
    text = "\n".join(["Line,Start,Gebied", *rows])
    assert "Gebied" not in notes(text)
    assert '"E" has "Noord" and "Zuid"' in notes(f"{text}\nE,2024-01-15,Zuid")


@pytest.mark.parametrize("error", ["#REF!", "#N/A", "#DIV/0!", "#¡VALOR!"])
def test_a_spreadsheets_error_is_a_bad_row_in_any_column(error):
    cells = ["2024-01-20 10:00", "Wind", "5"]
    rows = [",".join(error if n == bad else c for n, c in enumerate(cells)) for bad in range(4)]
    reading = read(table("End,Cause,Customers", *rows))
    assert [bad.column for bad in reading.rejected] == ["End", "Cause", "Customers"]
    assert all("spreadsheet's error" in bad.reason for bad in reading.rejected)


def test_one_year_of_another_era_is_a_slip():
    assert [
        bad.row for bad in read(table("Minutes", 5, 6, 7, 8) + "\nA,2524-01-20,9").rejected
    ] == [6]
