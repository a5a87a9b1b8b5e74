import numpy as np
import pytest
from hypothesis import given, settings
from hypothesis import strategies as st
from scipy import integrate

from lineward.analysis.effects.past_jobs import PastJobs, Treatment
from lineward.analysis.wear.ageing import Ageing, padded
from lineward.planning.candidates.cycles import cycles_of
from lineward.planning.valuing.discounting import decay_per_day
from lineward.planning.valuing.economics import Economics


def unit(beta, rho, age, renewal_cost, rate):
    ageing = Ageing(*np.array([[5 / 1000**beta], [beta], [rho], [age]], float))
    return Economics(ageing, np.ones(1), np.array([renewal_cost], float), decay_per_day(rate))


@given(
    st.floats(0.5, 4), st.floats(1, 60_000), st.floats(1, 3650), st.sampled_from([0, 1e-7, 0.05, 1])
)
def test_discounted_failures_are_their_integral(beta, age, days, rate):
    def rate_at(day):
        return 5 / 1000**beta * beta * (age + day) ** (beta - 1) * (1 + rate) ** (-day / 365.25)

    found = unit(beta, 1, age, 1, rate).present_failures(np.array([[age]]), np.array([[days]]))
    assert found[0, 0] == pytest.approx(integrate.quad(rate_at, 0, days)[0], rel=1e-5)


@pytest.mark.slow
@settings(max_examples=20)
@given(st.floats(1.3, 2.5), st.floats(0.5, 1), st.floats(3, 30))
def test_the_worth_of_an_age_is_the_cost_of_the_best_way_on_from_it(beta, rho, cost):
    def best_way_on(age):
        """Try many ages to renew at, each for three centuries."""
        its, totals = unit(beta, rho, age, cost, 0.08), []
        for due in its.interval_days[0] / rho * np.geomspace(0.9, 5, 40):
            days = np.arange(max(due - age, 0), 110_000, rho * due)
            totals.append(its.present_cost(padded([days]), 110_000.0)[0])
        return min(totals)

    economics = unit(beta, rho, 0, cost, 0.08)
    ages = economics.interval_days[0] * np.array([0.1, 0.9])
    worth = economics.worth_of_age(ages[None])[0]
    assert worth[1] - worth[0] == pytest.approx(
        best_way_on(ages[1]) - best_way_on(ages[0]), rel=0.01
    )


def test_a_discount_leaves_the_interval_and_stops_work_that_pays_only_in_centuries():
    plain, discounted = (unit(1.2, 1, 300_000, 400, rate) for rate in (0, 0.05))
    assert plain.interval_days == discounted.interval_days
    gains = [
        one.present_cost(padded([()]), 365.0) - one.present_cost(padded([(0,)]), 365.0)
        for one in (plain, discounted)
    ]
    assert gains[0] > 0 > gains[1]


def test_the_best_cycle_of_fading_work_is_the_square_root_law():
    fading = Treatment(PastJobs.of([]), 1461, fades=True)
    found = cycles_of(fading, np.array([10.0, 40.0, 0.1]), np.full(3, 2000.0), 0.0).best_days
    assert found == pytest.approx(
        [(2 * 2000 * 1461 / 10) ** 0.5, (2 * 2000 * 1461 / 40) ** 0.5, 1461], abs=8
    )
