"""The main job on real logs."""

import csv
import io
import json

import pytest

from helpers import pdf_text

BROADVIEW = "Broadview-Garrison No 1 500kV line"
MAPPED = [
    "line=Name",
    "start=Out Datetime",
    "end=In Datetime",
    "duration_min=Duration(minutes)",
    "kind=OutageType",
    "cause=Dispatcher Cause",
    "reference=OutageID",
]


def minutes_of(cli, location, line):
    rows = csv.DictReader(io.StringIO(cli("export", "--db", location, "--line", line).out))
    forced = [float(row["duration_min"]) for row in rows if row["kind"] == "forced"]
    return len(forced), sum(forced)


def test_from_a_real_log_to_a_printed_plan(real_data, cli, location, tmp_path):
    flags = ["--where", "LineType=L", "--records-from", "1999-01-01", "--month-first"]
    flags += [word for pair in MAPPED for word in ("--map", pair)]
    done = cli(
        "import",
        real_data / "logs/bpa_1999_transmission_lines.csv",
        "--db",
        location,
        *flags,
        "--json",
    ).json
    assert (done["imported"], done["lines"], minutes_of(cli, location, BROADVIEW)) == (
        3407,
        477,
        (24, 3125),
    )
    common = ["--db", location, "--as-of", "2000-01-01"]
    assessed = cli("assess", BROADVIEW, *common, "--json").json
    assert (assessed["forced_records"], assessed["wear"]) == (24, "no-evidence")
    for method in ("standard", "published"):
        plan = cli(
            "plan",
            *common,
            "--failure-cost",
            20000,
            "--renewal-cost",
            17500,
            "--method",
            method,
            "--json",
        ).json
        assert len(plan["lines"]) == 477
    assert (
        cli("report", "line", "--line", BROADVIEW, *common, "--out", tmp_path / "line.pdf").code
        == 0
    )
    assert "Cumulative failures" in pdf_text(tmp_path / "line.pdf")


@pytest.mark.parametrize(
    ("name", "flags", "rows"),
    [
        ("bpa_1999_transmission_lines.csv", [], 6742),
        ("cndc_bolivia_no_disponibles.csv", [], 951),
        ("pge_epss_2021.xlsx", ["--map", "start=FNL"], 627),
        ("pge_epss_2022.xlsx", ["--map", "start=FNL"], 2375),
    ],
)
def test_each_log_goes_in_whole_and_only_once(
    real_data, cli, location, tmp_path, name, flags, rows
):
    command = ["import", real_data / "logs" / name, "--db", location, *flags, "--json"]
    assert (cli(*command).json["imported"], cli(*command).json["duplicates"]) == (rows, rows)
    cli("export", "--db", location, "--out", tmp_path / "out.csv")
    assert (
        cli("import", tmp_path / "out.csv", "--db", location, "--json").json["duplicates"] == rows
    )


def test_a_seasonal_year_is_not_wear(real_data, cli, location):
    done = cli(
        "import",
        real_data / "logs/pge_epss_2022.xlsx",
        "--db",
        location,
        "--map",
        "start=FNL",
        "--json",
    ).json
    assert (done["lines"], minutes_of(cli, location, "APPLE HILL 2102")) == (574, (20, 9672))
    assert (
        cli("assess", "apple hill 2102", "--db", location, "--json").json["wear"] == "no-evidence"
    )
    assert (
        1900 < cli("forecast", "--db", location, "--json").json["fleet"]["expected_failures"] < 2400
    )


@pytest.mark.parametrize("as_one_file", [False, True])
def test_a_part_year_on_fewer_circuits_leaves_the_plan_as_it_was(
    real_data, cli, tmp_path, as_one_file
):
    common = ["--db", tmp_path / "pge.db", "--json"]
    for year in (2021, 2022):
        cli("import", real_data / f"logs/pge_epss_{year}.xlsx", "--map", "start=FNL", *common)
    if as_one_file:
        cli("export", *common, "--out", tmp_path / "both.csv")
        common[1] = tmp_path / "both.db"
        cli("import", tmp_path / "both.csv", *common)
    cli("import", real_data / "logs/pge_epss_2022_circuits.csv", "--register", *common)
    found = {one["kind"] for one in json.loads(cli("check", *common).out)["findings"]}
    assert found == {"coding-change", "late-line" if as_one_file else "coverage-change"}
    prices = ["--failure-cost", 5000, "--customer-minute-cost", 0.2, "--budget", 5e6]
    savings = []
    for day in ("2022-11-01", "2023-05-30"):
        fleet = cli("forecast", "--as-of", day, *common).json["fleet"]
        assert fleet["customer_minutes"] == pytest.approx(367e6, rel=0.12)  # That of 2022.
        plan = cli("plan", "--as-of", day, "--actions", "examples", *prices, *common).json
        savings.append(plan["saving"])
    assert max(savings) < 1.15 * min(savings)
