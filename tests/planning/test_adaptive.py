"""The schedule that adapts to age, against integrals written out here."""

import math

import numpy as np
import pytest
from hypothesis import given
from hypothesis import strategies as st
from scipy import integrate

from lineward.planning.adaptive import Life, schedule


@given(st.floats(1.1, 5), st.floats(0, 40_000))
def test_equal_risk_and_residual_life(beta, age):
    life = Life(beta, 9000)

    def risk(days):
        return (days / 9000) ** beta

    assert risk(life.next_age(age, 5000)) - risk(age) == pytest.approx(risk(5000))
    end = life.next_age(age, 9000 * 40 ** (1 / beta))
    residual = integrate.quad(lambda t: math.exp(risk(age) - risk(t)), age, end)[0]
    assert life.mean_residual_life(age) == pytest.approx(residual, rel=1e-6)
    assert age + residual >= life.mean_residual_life(0) * (1 - 1e-9)


@pytest.mark.parametrize("rule", ["reliability", "residual-life"])
def test_the_loop_takes_the_earliest_and_shrinks_with_age(rule):
    services = schedule(
        Life(2, 9000), {"inspection": 1000, "maintenance": 1900, "life limit": 5000}, rule, 12
    )
    assert (services[0].work, services[0].age_days) == ("inspection", 1000)
    kept = [one.age_days for one in services if one.work == "maintenance"]
    assert kept[0] == 1900
    assert (np.diff(kept, 2, prepend=0) < 0).all()
    assert (np.diff([one.life_limit_days for one in services]) > 0).all()


def test_the_loop_ends_at_a_life_limit_that_comes_first():
    (only,) = schedule(Life(2, 9000), {"maintenance": 6000, "life limit": 5000}, "reliability", 5)
    assert (only.work, only.age_days) == ("life limit", 5000)
