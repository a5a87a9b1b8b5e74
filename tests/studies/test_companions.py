"""The three companion papers, against searches and integrals written out here."""

import math

import numpy as np
import pytest
from hypothesis import given
from hypothesis import strategies as st
from scipy import integrate, linalg

from lineward.studies.calculators.inspection import Inspection
from lineward.studies.calculators.maintenance_rate import MaintenanceRate
from lineward.studies.calculators.penalty.model import Mode, Protection, Tariff
from lineward.studies.calculators.replacement import Replacement, kelly_limit

TARIFF = Tariff(2_150_000, 10, 150, 300)


def protection(repair_hours=4.3861, test_hours=21.749, growth=0.03445):
    return Protection(TARIFF, test_hours, repair_hours, Mode(0.01, growth), Mode(0.001, 0.01867))


@given(st.floats(1e-7, 1e-2), st.floats(0.01, 50))
def test_the_inspection_interval_solves_eq_1(rate, ratio):
    model = Inspection(rate, ratio * 50, 50)
    hours = model.interval_hours
    assert math.expm1(rate * hours) - rate * hours == pytest.approx(rate * ratio, rel=1e-7)
    assert hours < model.approximate_interval_hours
    hidden = integrate.quad(lambda t: -math.expm1(-rate * t), 0, hours)[0]
    assert model.cost_per_hour(hours) == pytest.approx(50 * (ratio + hidden) / hours)


@given(st.floats(1.3, 6), st.floats(0.005, 0.4))
def test_replacement_is_least_at_its_interval(beta, ratio):
    model = Replacement(1500, beta, 4000 * ratio, 4000)

    def cost(hours):
        def surviving(t):
            return math.exp(-((t / model.scale_hours) ** beta))

        return 4000 * (ratio + 1 - surviving(hours)) / integrate.quad(surviving, 0, hours)[0]

    best, kelly = model.interval_hours, model.kelly_interval_hours
    assert cost(0.99 * best) > cost(best) < cost(1.01 * best)
    assert model.cost_per_hour(best) == pytest.approx(cost(best))
    assert (kelly is None) == (ratio >= kelly_limit(beta))
    if kelly:
        assert model.kelly_cost_per_hour(kelly * np.array([0.9999, 1, 1.0001])).argmin() == 1


@given(st.floats(0.1, 20), st.floats(0, 2), st.floats(0.1, 10), st.floats(0, 10))
def test_the_maintenance_rate_equals_a_search_within_the_limit(
    failures, efficiency, per_failure, per_visit
):
    model, visits = MaintenanceRate(failures, efficiency, 8), np.linspace(0, 8, 8001)
    best = model.best(per_failure, per_visit)
    searched = per_failure * failures * np.exp(-efficiency * visits) + per_visit * visits
    assert 0 <= best <= 8
    assert model.total(best, per_failure, per_visit) == pytest.approx(searched.min(), rel=1e-5)


def test_the_markov_models_balance():
    model = protection()
    hidden, normal = model.hidden_rate_per_month(36), model.availability(36)
    seen = 0.01 * math.exp(0.03445 * 36) + 0.001 * math.exp(0.01867 * 36)
    assert hidden == pytest.approx(seen / (1 - 21.749 / 720 / 36 - 4.3861 / 720 * seen))
    rates = np.array([[0, 1 / 36 / normal, hidden], [720 / 21.749, 0, 0], [720 / 4.3861, 0, 0]])
    steady = linalg.null_space((rates - np.diag(rates.sum(axis=1))).T)[:, 0]
    three, four = model.states(36, merged=True), model.states(36, merged=False)
    assert three == pytest.approx(steady / steady.sum())
    assert three == pytest.approx([normal, four[1], four[2] + four[3]])


@pytest.mark.parametrize("hours", [1, 5, 20])
def test_monte_carlo_agrees_with_the_exact_method(hours):
    model = protection(hours)
    mean, spread = model.simulated_penalty(36, 1_000_000, hours)
    assert abs(mean - model.exact_penalty(36)) < spread < 0.02 * mean
    assert model.simulated_penalty(36, 1000, 5) == model.simulated_penalty(36, 1000, 5)
    assert model.approximate_penalty(36) > model.exact_penalty(36)


@given(st.floats(1, 20), st.floats(2, 60), st.floats(0.005, 0.3))
def test_both_test_intervals_equal_a_search(repair_hours, test_hours, growth):
    model, months = protection(repair_hours, test_hours, growth), np.geomspace(0.5, 400, 40_000)
    assert model.best_interval(model.downtime) == pytest.approx(
        months[model.availability(months).argmax()], rel=5e-4
    )
    assert model.best_interval(model.exact_penalty) == pytest.approx(
        months[model.exact_penalty(months).argmin()], rel=5e-4
    )
