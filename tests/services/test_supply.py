import math
import statistics
from datetime import date, datetime, timedelta

import pytest

from helpers import add_line, add_record
from lineward.cli.json_results import supply_json
from lineward.services import register
from lineward.services.supply import load_supply
from lineward.views.supply import document


@pytest.fixture
def year(workspace):
    a, b = (
        add_line(workspace, "A", voltage_kv=20, customers=600),
        add_line(workspace, "B", voltage_kv=110, customers=400),
    )
    add_record(workspace, a, "2024-01-10 10:00", 60, customers=100, energy_kwh=50)
    add_record(workspace, a, "2024-01-10 10:30", 100, customers=200, customer_minutes=8000)
    add_record(workspace, b, "2024-12-31 23:00", 120, customers=50)
    add_record(workspace, b, "2024-06-01 10:00", 3, customers=400)
    add_record(workspace, b, "2024-07-01 10:00", 500)
    add_record(workspace, a, "2024-08-01 10:00", 240, customers=10, planned=True)
    add_record(workspace, a, "2025-01-01 00:00", 60, customers=600)
    return workspace


def test_indices_by_hand(year, cli, location):
    found = cli("indices", "--year", 2024, "--db", location, "--json").json
    expected = {
        "saifi": 0.35,
        "saidi_min": 20,
        "caidi_min": 20 / 0.35,
        "asai": 1 - 20 / (366 * 1440),
        "maifi": 0.4,
    }
    expected |= {
        "planned_saifi": 0.01,
        "planned_saidi_min": 2.4,
        "energy_not_supplied_kwh": 50,
        "records_without_customers": 1,
    }
    assert {key: found[key] for key in expected} == pytest.approx(expected)
    assert (
        cli("indices", "--year", 2024, "--db", location, "--customers-served", 500, "--json").json[
            "saifi"
        ]
        == 0.7
    )


def test_a_level_a_line_and_the_threshold_setting(year):
    assert supply_json(load_supply(year, 2024, voltage_kv=20))["saifi"] == 0.5
    register.save_settings(year, {"momentary_min": 2})
    assert supply_json(load_supply(year, 2024, line_id=2))["saifi"] == 450 / 400


def test_missing_counts_are_said_and_never_zero(year):
    (missing,) = (
        b for b in document(load_supply(year, 2024)).blocks if getattr(b, "name", "") == "missing"
    )
    assert "no customers for 1 of 6 records, so SAIFI and MAIFI are too low" in missing.text
    add_record(year, 1, "2023-05-01", 60)
    assert supply_json(load_supply(year, 2023))["saifi"] is None
    assert document(load_supply(year, 2022)).blocks[0].name == "empty"


def test_major_event_days_use_the_five_years_before(workspace):
    line, earlier = add_line(workspace, customers=1000), [100, 400, 250, 900, 50, 300]
    add_record(workspace, line, "2018-06-01", 60, customers=1, customer_minutes=1e9)
    for index, minutes in enumerate(earlier):
        add_record(
            workspace,
            line,
            datetime(2020, 1, 1) + timedelta(days=200 * index),
            60,
            customers=1,
            customer_minutes=minutes,
        )
    logs = [math.log(minutes) for minutes in earlier]
    threshold = math.exp(statistics.mean(logs) + 2.5 * statistics.stdev(logs))
    for day, share in ((1, 0.6), (1, 0.41), (2, 0.99)):
        add_record(
            workspace,
            line,
            datetime(2024, 3, day, 9),
            60,
            customers=1,
            customer_minutes=share * threshold,
        )
    found = supply_json(load_supply(workspace, 2024))
    assert found["major_event_days"] == [date(2024, 3, 1)]
    assert found["without_major_event_days"]["saidi_min"] == pytest.approx(0.99 * threshold / 1000)


@pytest.mark.parametrize("outside", [2010, 2150])
def test_a_year_that_the_log_does_not_cover_has_no_indices(year, outside):
    found = supply_json(load_supply(year, outside))
    assert (found["saifi"], found["asai"], found["records"]) == (None, None, 0)
