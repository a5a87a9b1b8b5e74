import csv

import numpy as np
import pytest

from lineward.analysis.lifetimes import empirical, trend

EVENTS = np.array([10, 30, 45, 55, 62, 68.0])


def rows(real_data, name):
    with (real_data / "classic" / name).open() as file:
        return list(csv.DictReader(file))


def test_six_events():
    assert trend.power_law(EVENTS, 70) == pytest.approx((1.654464, 23.70084), rel=1e-6)
    assert trend.laplace(EVENTS, 70).statistic == pytest.approx(1.212183, rel=1e-6)
    assert trend.military_handbook(EVENTS, 70).statistic == pytest.approx(7.253102, rel=1e-6)
    assert trend.lewis_robinson(EVENTS).statistic == pytest.approx(1.565171, rel=1e-6)


@pytest.mark.parametrize(
    ("name", "end", "beta", "scale", "laplace"),
    [
        ("halfbeak.csv", 25.5181, 2.760310, 5.447256, 7.5960),
        ("grampus.csv", 16, 1.135071, 0.461277, 0.3974),
    ],
)
def test_ships_engines(real_data, name, end, beta, scale, laplace):
    kept = [row for row in rows(real_data, name) if row["event"].lower() in ("report", "repair")]
    moments = np.array([float(row["kilohours"]) for row in kept])
    assert trend.power_law(moments, end) == pytest.approx((beta, scale), rel=1e-5)
    assert trend.laplace(moments, end).statistic == pytest.approx(laplace, abs=1e-4)


def test_mean_cumulative_failures_of_valve_seats(real_data):
    table = rows(real_data, "valve_seats.csv")
    failed, ended = (
        np.array([float(r["days"]) for r in table if r["replacement"] == f]) for f in "10"
    )
    days, mean = empirical.mean_cumulative(failed, np.zeros(len(ended)), ended)
    assert [mean[days <= day][-1] for day in (300, 653)] == pytest.approx(
        [0.4634, 1.5427], abs=1e-4
    )


def test_mean_cumulative_failures_count_only_the_units_then_seen():
    found = empirical.mean_cumulative(np.array([2.0]), np.array([0, 5.0]), np.array([10, 10.0]))
    assert [values.tolist() for values in found] == [[2], [1]]
