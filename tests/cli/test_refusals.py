"""Causes that are named, and calendars that update."""

import ctypes
import shutil
import sys
import zipfile
from contextlib import closing
from dataclasses import replace

import icalendar
import pytest

from lineward.services.lines import register
from lineward.services.workspace import open_workspace


@pytest.fixture
def db(cli, tmp_path):
    rows = "".join(f"North,{y}-{m:02}-05,60,Tree\n" for y in (2021, 2022) for m in range(1, 13))
    (tmp_path / "log.csv").write_text("line,start,duration_min,cause\n" + rows)
    assert cli("import", tmp_path / "log.csv", "--db", tmp_path / "a.db").code == 0
    return "--db", tmp_path / "a.db"


def trims(cli, path, *flags):
    assert cli("plan", *flags, "--calendar", path).code == 0
    events = icalendar.Calendar.from_ical(path.read_bytes()).walk("VEVENT")
    assert len({event["uid"] for event in events}) == len(events)
    return [(event["uid"], event["dtstart"].dt) for event in events]


def test_a_job_keeps_its_uid_when_it_moves_and_when_earlier_ones_are_done(cli, db, tmp_path):
    listed, path = tmp_path / "actions.csv", tmp_path / "jobs.ics"
    listed.write_text("action,causes,reduction,lasts_years,cost_per_line\nTrim,vegetation,0.5,4,9")
    flags = (*db, "--actions", listed, "--failure-cost", 1000, "--days", 3650)
    first = trims(cli, path, *flags, "--as-of", "2023-01-01")
    moved = trims(cli, path, *flags, "--as-of", "2023-01-01", "--closed-month", 1)
    assert [uid for uid, _ in moved] == [uid for uid, _ in first]
    assert moved[0][1] != first[0][1]
    (tmp_path / "done.csv").write_text("line,start,kind,action\nNorth,2023-02-01,planned,Trim\n")
    cli("import", tmp_path / "done.csv", *db)
    with closing(open_workspace(str(db[1]))) as workspace:
        register.save(workspace, replace(register.find_line(workspace, "North"), name="Upper"))
    later = trims(cli, path, *flags, "--as-of", "2023-03-01")
    assert [uid for uid, _ in later] == [uid for uid, _ in first[1:]]


def test_an_empty_plan_writes_no_calendar(cli, db, tmp_path):
    costs = ("--failure-cost", 1, "--renewal-cost", 1e6)
    ran = cli("plan", *db, *costs, "--calendar", tmp_path / "jobs.ics")
    assert (ran.code, "no jobs" in ran.err, (tmp_path / "jobs.ics").exists()) == (0, True, False)


@pytest.mark.parametrize("hours", ["1e12", "nan", "-1"])
def test_a_shift_out_of_range_is_named(cli, db, tmp_path, hours):
    ran = cli("report", "log", *db, f"--shift={hours}", "--out", tmp_path / "a.pdf")
    assert ran.err.startswith("lineward: The shift's length in hours must be")


def test_a_number_in_quotes_is_named(cli, tmp_path):
    (tmp_path / "s.toml").write_text('study = "replacement"\nmtbf_hours = "1.6"\n')
    said = cli("study", tmp_path / "s.toml").err
    assert 'must be a number, not the text "1.6". Write it with no quotation marks' in said


def test_a_workbooks_cell_is_limited_as_a_csvs_is(cli, tmp_path):
    with zipfile.ZipFile(tmp_path / "a.ods", "w", zipfile.ZIP_DEFLATED) as book:
        book.writestr("mimetype", "application/vnd.oasis.opendocument.spreadsheet")
        book.writestr("META-INF/manifest.xml", "<manifest:manifest/>")
        cell = '<table:table-cell office:value-type="string"><text:p>{}</text:p></table:table-cell>'
        rows = [("line", "start", "notes"), ("A", "2024-01-01", "x" * 1_000_001)]
        body = "".join(
            f"<table:table-row>{''.join(map(cell.format, r))}</table:table-row>" for r in rows
        )
        book.writestr("content.xml", f'<table:table table:name="Log">{body}</table:table>')
    said = cli("import", tmp_path / "a.ods", "--db", tmp_path / "a.db").err
    assert "over 1,000,000 characters, in row 2, column 3 of the sheet Log" in said


@pytest.mark.skipif(sys.platform != "linux", reason="only Linux leaves these to the system")
def test_missing_libraries_are_named_before_qt_aborts(cli, monkeypatch):
    def load(name):
        if name.endswith(("libqxcb.so", "libxcb-icccm.so.4")):
            raise OSError(name)

    monkeypatch.setattr(ctypes, "CDLL", load)
    monkeypatch.setattr(shutil, "which", lambda name: name == "apt-get")
    monkeypatch.setenv("QT_QPA_PLATFORM", "xcb")
    ran = cli("--demo")
    assert (ran.code, ran.err.split()[-3:]) == (1, ["apt-get", "install", "libxcb-icccm4"])
