"""Curves that level off, and work that lasts, against sums made day by day."""

import numpy as np
import pytest

from lineward.analysis.wear.ageing import Ageing, padded
from lineward.planning.valuing.discounting import decay_per_day
from lineward.planning.valuing.economics import Economics

STEADY, ALPHA, LEVEL_FROM = 0.002, 2e-6, 1500.0


def rate(age_days):
    return STEADY + 2 * ALPHA * np.minimum(age_days, LEVEL_FROM)


def regrowing(renewal_cost, discount=0.0):
    values = ALPHA, 2, 1, 0, STEADY, LEVEL_FROM, 2 * ALPHA * LEVEL_FROM
    ageing = Ageing(*np.array(values, float)[:, None])
    return Economics(ageing, np.ones(1), np.array([renewal_cost]), decay_per_day(discount))


@pytest.mark.parametrize("discount", [0, 0.07])
@pytest.mark.parametrize("age_days", [0, 1000, 4000])
def test_failures_across_the_age_at_which_the_rate_levels_off(age_days, discount):
    economics, days = regrowing(1.0, discount), np.arange(2000) + 0.5
    by_day = rate(age_days + days) * (1 + discount) ** (-days / 365.25)
    given = np.array([[age_days]], float), np.array(2000.0)
    assert economics.present_failures(*given).item() == pytest.approx(by_day.sum(), rel=1e-6)


@pytest.mark.parametrize("renewal_cost", [1.0, 4.4, 4.6])
def test_the_best_interval_or_never_equals_trying_every_day(renewal_cost):
    days = np.arange(1, 200_000)
    best = days[((np.cumsum(rate(days - 0.5)) + renewal_cost) / days).argmin()]
    expected = np.nan if best == days[-1] else best
    assert regrowing(renewal_cost).interval_days[0] == pytest.approx(expected, abs=1, nan_ok=True)


def test_work_that_lasts_saves_its_rate_for_as_long_as_it_is_brought_forward():
    life_days, saved_per_day = 18_000.0, 0.004
    ageing = Ageing(*np.array([0, 1, 1, 20_000, STEADY, life_days, saved_per_day])[:, None])
    economics = Economics(ageing, np.ones(1), np.array([5.0]))
    never, once, twice = (
        economics.present_cost(padded([days]), 1000).item() for days in ([], [0], [0, 500])
    )
    assert never - once == pytest.approx(1000 * (saved_per_day - 5 / life_days))
    assert twice - once == pytest.approx(5, rel=0.03)
