import subprocess
import sys
from datetime import date, timedelta
from pathlib import Path

import pytest

from helpers import pdf_text
from lineward import __version__
from lineward.services.workspace import default_location

CHAPTER = "1 OEL - 20 kV R - L"
LOG = """line,start,duration_min,kind,customers
North,2023-01-01 00:00,1440,forced,100
North,2023-04-11 00:00,2880,forced,50
North,2023-04-11 12:00,60,forced,
North,2023-06-01 10:00,3,forced,200
Quiet,2023-07-19 08:00,120,planned,10
"""


@pytest.fixture
def db(cli, tmp_path):
    (tmp_path / "log.csv").write_text(LOG)
    assert cli("import", tmp_path / "log.csv", "--db", tmp_path / "a.db").code == 0
    return ["--db", tmp_path / "a.db"]


def test_assess_by_hand(cli, db):
    found = cli("assess", " north", *db, "--json").json
    assert found["as_of"] == "2023-07-20"  # The log is stale, so its newest day ends it.
    assert [found[key] for key in ("forced_records", "failures", "momentary")] == [4, 2, 1]
    assert [found[key] for key in ("mtbf_days", "mttr_days", "availability")] == pytest.approx(
        [98.5, 1.5, 0.985]
    )
    assert (found["beta"], found["wear"]) == (1, "no-evidence")
    assert cli("assess", "North", *db, "--as-of", "2023-04-11", "--json").json["failures"] == 1


def test_a_live_log_is_observed_up_to_today(cli, db, tmp_path):
    (tmp_path / "new.csv").write_text(f"line,start\nNorth,{date.today() - timedelta(days=90)}\n")
    cli("import", tmp_path / "new.csv", *db)
    assert cli("assess", "North", *db, "--json").json["as_of"] == str(
        date.today() + timedelta(days=1)
    )


@pytest.mark.parametrize("method", ["standard", "published"])
def test_a_line_with_no_failures_is_a_result(cli, db, method):
    found = cli("assess", "Quiet", *db, "--method", method, "--json").json
    assert (found["failures"], found["mtbf_days"], found["availability"]) == (0, None, 1)
    assert "had no failure" in cli("assess", "Quiet", *db, "--method", method).out


def test_the_chapters_line_by_both_methods(cli):
    found = cli("assess", CHAPTER, "--demo", "--method", "published", "--json").json
    assert (found["failures"], found["wear"], found["standard"]["wear"]) == (
        54,
        "increasing",
        "no-evidence",
    )
    figures = [found[key] for key in ("mtbf_days", "mttr_days", "availability", "alpha", "beta")]
    assert figures == pytest.approx([31.7037, 0.2506, 0.9922, 1.2595e-4, 1.2948], rel=5e-4)
    assert not Path(default_location()).parent.exists()


@pytest.mark.parametrize(
    ("arguments", "message"),
    [
        (["assess", "Nort"], 'Did you mean "North"'),
        (["assess", "North", "--component", "Bolts"], "no component named"),
        (["assess", "North", "--as-of", "2020-01-01"], "observed from 2023-01-01"),
        (["assess", "North", "--as-of", "soon"], "not a date"),
        (["assess", "North", "--demo"], "only one"),
        (["plan"], "--failure-cost"),
        (["plan", "--line", "North", "--failure-cost", 5], "cost of a renewal"),
        (["plan", "--failure-cost", -5, "--renewal-cost", 5], "at least 0"),
        (["plan", "--failure-cost", 5, "--renewal-cost", "nan"], "finite"),
        (["plan", "--failure-cost", 5, "--renewal-cost", 5, "--budget", -1], "Budget"),
        (["forecast", "--days", 0], "Horizon"),
        (["indices", "--year", 2023], "--customers-served"),
        (["report", "line", "--out", "x.pdf"], "--line"),
        (["import", "missing.csv"], "Could not read"),
        (["study", "missing.toml"], "Could not read"),
    ],
)
def test_bad_input_names_its_cause_and_changes_nothing(cli, db, arguments, message):
    before = cli("export", *db).out
    ran = cli(*arguments, *db, "--json")
    assert (ran.code != 0, ran.out, "Traceback" in ran.err) == (True, "", False)
    assert message in ran.err
    assert cli("export", *db).out == before


@pytest.mark.parametrize(
    "extra",
    [["--dry-run"], ["--map", "line=Nope"], ["--where", "kind=odd"], ["--map", "cost=line"]],
)
def test_an_import_that_stores_nothing_makes_no_database(cli, db, tmp_path, extra):
    ran = cli("import", tmp_path / "log.csv", "--db", tmp_path / "new.db", *extra)
    assert (ran.code == 0, (tmp_path / "new.db").exists()) == (extra == ["--dry-run"], False)


def test_rejected_rows_are_in_the_json(cli, db, tmp_path):
    (tmp_path / "bad.csv").write_text("line,start,cost\nA,2023-01-01,5\nA,2023-01-02,-5\n")
    ran = cli("import", tmp_path / "bad.csv", *db, "--json")
    assert (ran.code, "row 3" in ran.err, "--skip-bad-rows" in ran.err) == (1, True, True)
    done = cli("import", tmp_path / "bad.csv", *db, "--json", "--skip-bad-rows").json
    assert (done["imported"], [bad["row"] for bad in done["rejected"]]) == (1, [3])


def test_the_default_database_is_in_the_users_folder(cli, db, tmp_path):
    assert "no database" in cli("lines").err
    cli("import", tmp_path / "log.csv")
    assert [line["line"] for line in cli("--json", "lines").json["lines"]] == ["North", "Quiet"]


def test_plan_forecast_and_backup(cli, db, tmp_path):
    plan = cli("plan", *db, "--failure-cost", 1000, "--renewal-cost", 500, "--json").json
    forecast = cli("forecast", *db, "--json").json["lines"]
    assert [(line["dates"], line["interval_days"]) for line in plan["lines"]] == [([], None)] * 2
    assert plan["total_cost"] == pytest.approx(
        1000 * sum(line["expected_failures"] for line in forecast)
    )
    assert all(line["low"] <= line["expected_failures"] <= line["high"] for line in forecast)
    cli("backup", *db, "--out", tmp_path / "copy.db")
    assert cli("export", "--db", tmp_path / "copy.db").out == cli("export", *db).out


def test_the_program_itself_needs_no_display(tmp_path, monkeypatch):
    for name in ("DISPLAY", "WAYLAND_DISPLAY", "QT_QPA_PLATFORM"):
        monkeypatch.delenv(name, raising=False)

    def run(*arguments):
        return subprocess.run(
            [sys.executable, "-m", "lineward", *arguments], capture_output=True, text=True
        )

    assert run("--version").stdout.strip() == f"Lineward {__version__}"
    ran = run("report", "plan", "--demo", "--out", tmp_path / "plan.pdf")
    assert (ran.returncode, "qt" in ran.stderr.lower()) == (0, False)
    assert "Spend by month" in pdf_text(tmp_path / "plan.pdf")
    assert sys.platform != "linux" or "no display" in run("--demo").stderr
