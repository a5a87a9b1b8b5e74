"""`forecast --by zone`."""

import json

import pytest

from helpers import AWKWARD

TRIPS = (("North", "R1", 900), ("North", AWKWARD, 30), ("North", "R1", 900), ("South", "", 50))


@pytest.fixture
def forecast(cli, location, tmp_path):
    rows = [
        f"{line},{year}-0{month}-1{year % 10} 10:00,60,{device},{customers}\n"
        for year in (2020, 2021, 2022)
        for month, (line, device, customers) in enumerate(TRIPS, 2)
    ]
    (tmp_path / "log.csv").write_text("line,start,duration_min,device,customers\n" + "".join(rows))
    assert cli("import", tmp_path / "log.csv", "--db", location).code == 0
    return lambda *flags: cli("forecast", "--db", location, "--as-of", "2023-01-01", *flags)


def test_the_zones_add_up_to_every_line(forecast):
    found = json.loads(forecast("--by", "zone", "--json").out)
    names = [(row["line"], row["zone"]) for row in found["zones"]]
    assert names[0] == ("North", "R1")
    assert set(names[1:]) == {("North", AWKWARD), ("North", None), ("South", None)}
    for line in found["lines"]:
        for key in ("expected_failures", "customer_minutes"):
            own = sum(row[key] for row in found["zones"] if row["line"] == line["line"])
            assert own == pytest.approx(line[key])
    assert "zones" not in json.loads(forecast("--json").out)


def test_the_worst_zones_are_shown_and_every_zone_when_asked(forecast):
    plain, by_zone = forecast().out, forecast("--by", "zone").out
    assert AWKWARD in plain
    assert ("The rest of the line" in plain, "The rest of the line" in by_zone) == (False, True)


def test_the_check_is_not_by_zone(forecast):
    ran = forecast("--by", "zone", "--check")
    assert ran.code
    assert "Leave out --by" in ran.err
