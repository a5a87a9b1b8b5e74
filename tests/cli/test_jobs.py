import csv

import pytest

from helpers import DEMO_NOW, pdf_pages
from jobs_at_hand import busy_week
from lineward.support import clock


@pytest.fixture
def db(workspace, location, monkeypatch):
    monkeypatch.setattr(clock, "now", lambda where=None: DEMO_NOW)
    busy_week(workspace, "=North")
    return "--db", location


def test_jobs_are_listed_and_exported(cli, db, tmp_path):
    files = ("--calendar", tmp_path / "j.ics", "--table", tmp_path / "j.csv")
    jobs = cli("jobs", *db, "--json", *files).json["jobs"]
    assert [job["state"] for job in jobs] == ["done", "late", "due", "due", "due"]
    assert [jobs[2][key] for key in ("date", "end", "crew")] == ["2025-03-10", "2025-03-13", 1]
    assert (tmp_path / "j.ics").read_text().count("BEGIN:VEVENT") == 5
    done, _, trim, *_ = csv.DictReader((tmp_path / "j.csv").read_text().splitlines())
    columns = ("Planned first day", "Real first day", "Planned cost (EUR)", "Real cost (EUR)")
    assert [done[column] for column in columns] == ["2025-03-03", "2025-03-04", "1100", "750"]
    assert (trim["Line"], len(trim)) == ("'=North", len(jobs[0]))
    assert "Renew Insulators" in cli("jobs", *db).out


def test_no_jobs_is_said(cli, workspace, location, tmp_path):
    ran = cli("jobs", "--db", location, "--calendar", tmp_path / "j.ics")
    assert ("no jobs yet" in ran.out, "was not written" in ran.err, ran.code) == (True, True, 0)
    for kind, words in (("week", "No job is planned"), ("sheets", "no open job")):
        assert cli("report", kind, "--db", location, "--out", tmp_path / "r.pdf").code == 0
        assert words in pdf_pages(tmp_path / "r.pdf")[0]


@pytest.mark.parametrize(
    ("flags", "pages"),
    [
        ("week", 2),
        ("week --crew 2 --week-of 2025-03-20", 1),
        ("sheets", 4),
        ("sheets --crew 1 --week-of 2025-03-12", 2),
        ("sheets --job 4", 1),
    ],
)
def test_the_reports_take_a_week_a_crew_or_a_job(cli, db, tmp_path, flags, pages):
    assert cli("report", *flags.split(), *db, "--out", tmp_path / "r.pdf").code == 0
    assert len(pdf_pages(tmp_path / "r.pdf")) == pages


@pytest.mark.parametrize(
    ("flags", "words"),
    [
        ("week --crew 0", "no crew 0"),
        ("sheets --job 99", "no job no. 99"),
        ("sheets --job 1 --crew 1", "Leave out --crew"),
    ],
)
def test_a_refusal_names_its_cause(cli, db, tmp_path, flags, words):
    ran = cli("report", *flags.split(), *db, "--out", tmp_path / "r.pdf")
    assert ran.code and words in ran.err
