import numpy as np
import pytest
from hypothesis import given
from hypothesis import strategies as st

from lineward.analysis.wear.ageing import Ageing, padded
from lineward.planning.valuing.economics import Economics

YEAR = 365.25


def economics(alpha, beta, rho, age, renewal_cost):
    *ageing, cost = np.array(
        np.broadcast_arrays(*map(np.atleast_1d, (alpha, beta, rho, age, renewal_cost))), float
    )
    return Economics(Ageing(*ageing), np.ones(len(cost)), cost)


@given(st.floats(1.1, 3), st.floats(0.3, 1), st.floats(0.5, 30))
def test_the_best_interval_costs_less_than_either_side_of_it(beta, rho, cost):
    unit = economics(5 / 1000**beta, beta, rho, 0, cost)

    def long_run(interval):
        failures = unit.ageing.run(
            padded([interval * np.arange(1, 200)]), interval * np.array([100.0, 200.0])
        )[0][0]
        return (failures[1] - failures[0] + 100 * cost) / (100 * interval)

    best = unit.interval_days[0]
    assert long_run(best * 0.97) > long_run(best) < long_run(best * 1.03)
    assert long_run(best) == pytest.approx(unit.cost_per_day(unit.interval_days)[0])


def test_renewing_does_not_pay_without_wear_or_effect():
    assert economics(1e-3, [0.8, 1, 2, 2], [1, 1, 0.01, 0.5], 0, 5).pays.tolist() == [
        False,
        False,
        False,
        True,
    ]


@pytest.mark.parametrize("rho", [1, 0.6])
def test_the_worth_of_an_age_is_what_it_goes_on_to_cost(rho):
    unit = economics(2e-6, 2, rho, 0, 4)
    interval = unit.interval_days[0]
    due = interval / rho

    def cost_to_steady_state(age):
        cost = 0.0
        while age > due:
            age, cost = (1 - rho) * age, cost + 4
        return (
            cost + 2e-6 * (due**2 - age**2) - (due - age) * unit.cost_per_day(unit.interval_days)[0]
        )

    ages = np.array([0, 0.5, 1, 1.4, 5]) * due
    worth = unit.worth_of_age(ages[None])[0]
    assert worth == pytest.approx([cost_to_steady_state(age) for age in ages], abs=1e-9)
    assert worth[0] < worth[1] < worth[2] <= worth[3] <= worth[4]


def test_a_renewals_interval_and_payback_by_hand():
    """Renewed at four, it avoids 0.25·2·4 = 2 failures a year, and costs as much as four."""
    unit = economics(0.25 / YEAR**2, 2, 1, 0, 4)
    found = unit.interval_days[0], unit.payback_days(np.array([4 * YEAR]))[0]
    assert found == pytest.approx((4 * YEAR, 2 * YEAR), rel=1e-4)
