"""The `network` command, against published cases and sums done by hand."""

import json
from dataclasses import replace
from datetime import date, datetime, timedelta
from pathlib import Path

import pytest

from helpers import add_line, add_record, orders_in, pdf_text
from lineward.services.interruptions import fitting
from lineward.services.lines import register
from network_judge import Judge, read_rows, with_device

CASES = Path(__file__).parent.parent / "fixtures" / "cases"
HEADER = "line,section,from,to,length_km,customers,load_kw,device,failure_rate,repair_hours\n"
KEYS = ("saifi", "saidi_min", "ens_mwh")
NORTH = "North,1,S,a,1,100,50,breaker,{0}\nNorth,2,a,b,3,100,50,switch,{1}\n"
SOUTH = "South,1,S,c,2,50,10,breaker,0.5,2\n"


@pytest.fixture
def load(cli, location, tmp_path):
    """Import a file or some rows, and return a function that runs `network` on them."""

    def run(source):
        if isinstance(source, str):
            (tmp_path / "sections.csv").write_text(HEADER + source, "utf-8")
            source = tmp_path / "sections.csv"
        assert cli("import", source, "--network", "--db", location).code == 0
        return lambda *flags: cli("network", "--db", location, *flags)

    return run


def figures(found, rel=1e-9):
    return pytest.approx([found[key] for key in KEYS], rel=rel)


def log_a_year(workspace, line_id, customers=200):
    for number in range(24):
        start = datetime(2023, 1, 3) + timedelta(days=15 * number)
        add_record(workspace, line_id, start, 120, customers=customers)


@pytest.mark.parametrize(
    ("case", "flags", "expected"),
    [
        ("bare", (), [2.2, 360, 84]),
        ("fuses", (), [1.153333, 234.4, 54.8]),
        ("switches", (), [1.153333, 154.6, 35.2]),
        ("switches", ("--fuse-success", 0.9), [1.258, 157.74, 35.93]),
        ("tie", (), [1.153333, 107.7, 25.05]),
        ("tie", ("--transfer-success", 0.6), [1.153333, 126.46, 29.11]),
    ],
)
def test_the_textbook_feeders(load, case, flags, expected):
    found = load(CASES / f"textbook_{case}.csv")("--switch-hours", 0.5, *flags, "--json").json
    assert figures(found, 1e-6) == expected
    assert found["caidi_min"] == pytest.approx(expected[1] / expected[0], rel=1e-6)
    assert figures(found["lines"][0], 1e-6) == figures(found["own_rates"], 1e-6).expected
    assert (found["calibrated"], found["cautions"], "sites" in found) == (None, [], False)


def test_each_load_point_of_a_textbook_feeder(load):
    found = load(CASES / "textbook_switches.csv")("--switch-hours", 0.5, "--json").json
    points = {point["node"]: point for point in found["load_points"]}
    assert list(points) == list("ABCD")
    assert figures(points["A"]) == [1.0, 1.5 * 60, 7.5]
    assert figures(points["D"]) == [1.0, 3.6 * 60, 7.2]
    assert (points["B"]["line"], points["B"]["caidi_min"]) == ("F", pytest.approx(2.65 * 60 / 1.4))


@pytest.mark.parametrize("number", range(19))
def test_the_published_cases(real_data, load, number):
    cases = json.loads((real_data / "networks" / "expected.json").read_text("utf-8"))
    case = list(cases.values())[number]
    rules = [f"--{key.replace('_', '-')}={case[key]}" for key in case.keys() - {"file", *KEYS}]
    found = load(real_data / "networks" / case["file"])(*rules, "--json").json
    assert (len(cases), figures(found, 1e-5)) == (19, [case[key] for key in KEYS])


def test_two_real_feeders(real_data, load):
    found = load(real_data / "networks" / "mux.csv")("--switch-hours", 1, "--json").json
    assert [found["saifi"], found["saidi_min"] / 60] == pytest.approx([1.248438, 1.937729], 1e-6)


def test_sites_come_best_first_with_what_the_judge_finds(load):
    rows, network = read_rows(CASES / "textbook_tie.csv"), load(CASES / "textbook_tie.csv")

    def minutes(rows):
        return sum(loss[1] for loss in Judge(rows).losses().values())

    saved = {
        name: minutes(rows) - minutes(with_device(rows, "F", name, "recloser")) for name in "234"
    }
    sites = network("--place", "recloser", "--json").json["sites"]
    assert [site["section"] for site in sites] == sorted(saved, key=saved.get, reverse=True)
    assert {s["section"]: s["customer_minutes_avoided"] for s in sites} == pytest.approx(saved)
    assert {(site["line"], site["allowed"]) for site in sites} == {("F", True)}
    assert f"recloser is {sites[0]['section']} on F" in network("--place", "recloser").out
    assert "Not allowed" in network("--place", "fuse").out
    assert "no site for a proposed tie" in network("--place", "tie").out


def test_remote_control_saves_nothing_until_it_is_quicker(load):
    network = load(NORTH.format("0.1,4", "0.3,4"))
    assert "--remote-switch-min" in network("--place", "remote_switch").out
    found = network("--place", "remote_switch", "--remote-switch-min", 10, "--json").json
    assert found["sites"][0]["customer_minutes_avoided"] == pytest.approx(0.3 * 100 * 50)


def test_customers_count_on_their_own_line(load):
    network = load(f"{SOUTH}Spur,1,c,d,1,150,30,fuse,1,1\n")
    whole, spur = network("--json").json, network("--line", "spur", "--json").json
    assert [line["line"] for line in whole["lines"]] == ["South", "Spur"]
    assert figures(whole) == [1.25, 105, 0.07]
    assert figures(spur) == [1.5, 120, 0.06]
    assert [point["node"] for point in spur["load_points"]] == ["d"]


def test_a_blank_rate_with_no_log_is_not_counted_as_zero(load):
    network = load(NORTH.format("0.1,4", ",4") + SOUTH + "South,t,c,e,0,0,0,,,\n")
    found = network("--place", "recloser", "--json").json
    assert (figures(found), found["customers"]) == ([0.5, 60, 0.01], 50)
    assert [found["lines"][0][key] for key in KEYS] == [None] * 3
    assert (found["without_rates"], {s["line"] for s in found["sites"]}) == (["North"], {"South"})
    assert "leave out 1 line of 2" in found["cautions"][0]
    alone = network("--line", "North")
    assert (alone.code, "blank on North" in alone.err) == (1, True)


def test_blank_rates_are_calibrated_to_the_log(workspace, load, cli, location):
    log_a_year(workspace, add_line(workspace))
    network = load(NORTH.format(",", ","))
    found, forecast = network("--json").json, cli("forecast", "--db", location, "--json").json
    assert found["saidi_min"] * 200 == pytest.approx(forecast["fleet"]["customer_minutes"], 0.02)
    assert found["saifi"] == pytest.approx(forecast["fleet"]["expected_failures"], 0.02)
    assert (found["own_rates"], figures(found["calibrated"]).expected) == (None, figures(found))
    assert (found["cautions"], "are calibrated to the log." in network().out) == ([], True)


def test_a_log_that_puts_out_far_fewer_customers_than_the_sections_is_a_caution(workspace, load):
    log_a_year(workspace, add_line(workspace), customers=20)
    (caution,) = load(NORTH.format(",", ","))("--json").json["cautions"]
    assert "by 0.12 on North" in caution  # 20 wait 2 hours, against 200 who wait 1.625 on average.


def test_a_log_with_no_durations_gives_no_repair_time(workspace, load):
    line_id = add_line(workspace)
    for month in range(1, 13):
        add_record(workspace, line_id, datetime(2023, month, 3))
    ran = load(NORTH.format(",", ","))()
    assert (ran.code, "blank on North" in ran.err) == (1, True)
    assert load(NORTH.format(",2", ",2"))("--json").json["saifi"] == pytest.approx(12, 0.15)


def test_own_rates_come_first_and_the_logs_are_shown_beside_them(workspace, load):
    log_a_year(workspace, add_line(workspace))
    network = load(NORTH.format("0.1,4", "0.3,4"))
    found = network("--json").json
    assert figures(found) == [0.4, (0.1 * 4 + 0.3 * 2.5) * 60, 0.115]
    assert found["calibrated"]["saifi"] == pytest.approx(24, 0.1)
    assert "Calibrated to the log" in network().out
    mixed = load(NORTH.format("0.1,4", ",").replace("switch", "fuse"))
    above, below = mixed("--json").json["load_points"]
    assert (figures(above), below["saifi"]) == ([0.1, 24, 0.02], pytest.approx(24, 0.1))
    assert "own rates where given, and else on the log" in mixed().out


def test_a_device_counts_from_its_day_even_after_the_logs_end(workspace, load):
    line_id = add_line(workspace)
    log_a_year(workspace, line_id)
    network = load(NORTH.format("0.1,4", "0.3,4"))
    with workspace.edit("Fit") as edit:
        fitting.fit_devices(edit, line_id, ["2"], "recloser", date(2026, 1, 1))
    assert network("--json").json["saifi"] == pytest.approx(0.25)
    assert network("--as-of", "2025-12-01", "--json").json["saifi"] == pytest.approx(0.4)


def test_a_retired_line_is_in_no_total(workspace, load):
    network = load(NORTH.format("0.1,4", "0.3,4") + SOUTH)
    north = register.find_line(workspace, "North")
    register.save(workspace, replace(north, retired_on=date(2020, 1, 1)))
    assert figures(network("--json").json) == [0.5, 60, 0.01]


@pytest.mark.parametrize(
    ("flags", "words"),
    [
        (("--fuse-success", 90), "from 0 to 1"),
        (("--switch-hours", -1), "Switching time must be at least 0"),
        (("--transfer-success", "nan"), "Transfers that succeed"),
        (("--place", "breaker"), "invalid choice"),
        (("--line", "Sooth"), "South"),
        (("--line", "North"), "--network"),
    ],
)
def test_bad_flags_are_named(workspace, load, flags, words):
    add_line(workspace)
    ran = load(SOUTH)(*flags)
    assert (ran.code > 0, words in ran.err) == (True, True)


def test_the_report_has_the_figures_the_diagram_and_what_is_not_checked(
    load, cli, location, tmp_path
):
    load(CASES / "textbook_tie.csv")
    out = tmp_path / "network.pdf"
    flags = ("--switch-hours", 0.5, "--place", "recloser", "--db", location, "--out", out)
    assert cli("report", "network", *flags).code == 0
    text = " ".join(pdf_text(out).split())
    for words in ("108 minutes", "The best sites", "ties are not checked", "Temporary faults"):
        assert words in text
    assert orders_in(out) == []
