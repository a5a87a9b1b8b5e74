"""Actions on the command line, and on the real logs."""

import pytest

from helpers import pdf_pages

PRICES = ("--failure-cost", 5000, "--customer-minute-cost", 0.2)


def test_importing_and_listing_actions(cli, location, tmp_path):
    assert cli("import", "examples", "--actions", "--db", location, "--json").json["actions"] == 11
    assert cli("actions", "--db", location, "--out", tmp_path / "a.csv").code == 0
    (tmp_path / "a.csv").write_text((tmp_path / "a.csv").read_text().replace(",1300,", ",1400,"))
    for extra, price in ((["--dry-run"], 1300), ([], 1400)):
        done = cli(
            "import", tmp_path / "a.csv", "--actions", "--db", location, "--json", *extra
        ).json
        assert (done["imported"], done["updated"], done["duplicates"]) == (0, 1, 10)
        assert cli("actions", "--db", location, "--json").json["actions"][0]["cost_per_km"] == price


def test_a_bad_list_makes_no_database_and_no_plan(cli, tmp_path):
    bad = tmp_path / "a.csv"
    bad.write_text("action,causes,reduction,lasts_years,cost_per_km\nTrim,vegetation,1.5,4,9\n")
    for ran in (
        cli("import", bad, "--actions", "--db", tmp_path / "x.db"),
        cli("plan", "--demo", "--actions", bad),
    ):
        assert (ran.code, "Trim: reduction must be from 0 to 1" in ran.err) == (1, True)
    assert not (tmp_path / "x.db").exists()


@pytest.mark.parametrize(
    ("flags", "words"),
    [
        (["--discount-rate", 5], "Discount rate a year must be from 0 to 1"),
        (["--customer-minute-cost", -1], "customer-minute must be at least 0"),
        (["--actions", "missing.csv"], "Could not read missing.csv"),
        (["--actions", "examples", "--method", "published"], "Sarchiz et al."),
    ],
)
def test_bad_flags_are_named(cli, flags, words):
    ran = cli("plan", "--demo", *flags)
    assert (ran.code, words in ran.err) == (1, True)


def test_the_effects_report(cli, tmp_path):
    assert cli("report", "effects", "--demo", "--out", tmp_path / "e.pdf").code == 0
    page = pdf_pages(tmp_path / "e.pdf")[0]
    assert all(
        words in page for words in ("Failures fell after: Trim trees", "Other causes", "simulated")
    )


def test_a_real_log_gives_a_real_plan(real_data, cli, location, tmp_path):
    logs, db = real_data / "logs", ("--db", location)
    mapped = ("--records-from", "2022-01-01", "--map", "start=FNL", "--map", "customers=CESO")
    assert cli("import", logs / "pge_epss_2022.xlsx", *db, *mapped).code == 0
    assert cli("import", logs / "pge_epss_2022_circuits.csv", "--register", *db).code == 0
    flags = (*db, "--as-of", "2023-01-01", "--actions", "examples", *PRICES, "--budget", 2e6)
    plan = cli("plan", *flags, "--json").json
    assert 1.99e6 < plan["spend"] == pytest.approx(sum(job["cost"] for job in plan["jobs"]))
    assert (plan["spend"] <= 2e6, plan["renewal_spend"], len(plan["without_length"])) == (
        True,
        0,
        17,
    )
    assert 0 < plan["saving_low"] < plan["saving"] < plan["saving_high"]
    assert all(job["benefit"] > job["cost"] and job["reason"] for job in plan["jobs"])
    assert plan["saving"] > 2 * plan["courses"][-1]["saving"]
    assert cli("report", "plan", *flags, "--out", tmp_path / "p.pdf").code == 0
    first = pdf_pages(tmp_path / "p.pdf")[0]
    assert all(words in first for words in ("are examples", "Worst lines in turn", "Approved by"))
    assert "--" not in first


def history(cli, real_data, location, register, *logs):
    assert cli("import", real_data / "history" / register, "--register", "--db", location).code == 0
    for name in logs:
        assert cli("import", real_data / "history" / name, "--db", location).code == 0
    return {
        one["action"]: one for one in cli("effects", "--db", location, "--json").json["effects"]
    }


def test_tree_work_against_ignitions_is_inconclusive(real_data, cli, location):
    found = history(
        cli, real_data, location, "pge_circuits.csv", "pge_ignitions.csv", "pge_work.csv"
    )
    trees = found["Enhanced tree work"]
    assert (trees["lines"], trees["low"] < 0.7, trees["high"] > 1, trees["placebo_high"] < 1) == (
        292,
        True,
        True,
        True,
    )
    assert {one["verdict"] for one in found.values()} <= {"doubtful", "cannot-tell"}


def test_replacing_a_water_main_helps_but_does_not_pay_centuries_ahead(real_data, cli, location):
    renewal = history(cli, real_data, location, "kitchener_streets.csv", "kitchener_mains.csv")[
        "Renewal"
    ]
    assert (renewal["lines"], 0.05 < renewal["ratio"] < renewal["high"] < 0.15) == (705, True)
    flags = ("--db", location, "--failure-cost", 20_000, "--renewal-cost", 100_000, "--json")
    plain, discounted = (cli("plan", *flags, *more).json for more in (["--discount-rate", 0], []))
    assert discounted["spend"] < plain["spend"] / 4
