"""Problems too large to try in full, against HiGHS on the whole of each."""

import numpy as np
import pytest
from scipy import optimize

from lineward.planning.solver import highs
from lineward.planning.solver.choice import choose
from lineward.planning.solver.options import Options
from lineward.planning.solver.relaxation import Handicaps, mixed_optimum


def jobs(seed, items, limits, share=0.3):
    """Each item may do nothing, or one of three jobs that each draw on one of the limits."""
    random = np.random.default_rng(seed)
    owner = np.repeat(np.arange(items), 4)
    price = random.lognormal(8, 0.5, items)[owner] * np.tile([0, 1, 1, 2], items)
    usage = price * (random.integers(limits, size=len(owner)) == np.arange(limits)[:, None])
    cost = 1e4 - price * random.uniform(0, 2, len(owner))
    order = random.permutation(len(owner))
    return Options(owner, cost, usage, share * usage.sum(axis=1) / 3).only(order)


@pytest.mark.parametrize(("limits", "share"), [(1, 0.3), (5, 0.3), (30, 0.1), (2, 0.0)])
def test_the_mix_of_many_items_equals_the_solvers_own(limits, share):
    options = jobs(limits, 600, limits, share)
    mixed = mixed_optimum(options)
    assert mixed.cost == pytest.approx(highs.mixed_optimum(options).cost, rel=1e-9)
    assert Handicaps(options, mixed.limit_prices).floor == pytest.approx(mixed.cost, rel=1e-9)
    assert set(options.owner[mixed.used]) == set(range(600))


def test_a_mix_is_found_where_the_simplex_method_gives_up(monkeypatch):
    options, linprog = jobs(0, 20, 2), optimize.linprog
    expected = mixed_optimum(options).cost

    def failing(*problem, method, **rest):
        gave_up = optimize.OptimizeResult(success=False, status=4)
        return gave_up if method == "highs" else linprog(*problem, method=method, **rest)

    monkeypatch.setattr(optimize, "linprog", failing)
    assert mixed_optimum(options).cost == pytest.approx(expected)


def test_limits_that_no_mix_keeps_give_no_choice():
    options = jobs(0, 400, 2, share=-0.01)
    assert (mixed_optimum(options), choose(options)) == (None, None)


def test_a_search_that_stops_early_keeps_the_limits_and_a_true_floor(monkeypatch):
    monkeypatch.setattr("lineward.planning.solver.choice._CORE", 8)
    monkeypatch.setattr("lineward.planning.solver.choice._MANY_DECIDED_ITEMS", 8)
    options = jobs(1, 60, 2)
    best = options.cost_of(highs.whole_optimum(options, tolerance=0, most_nodes=10**6).picked)
    near, hurried = choose(options, negligible=500), choose(options, work=1)
    for choice in (near, hurried):
        assert options.owner[choice.picked].tolist() == list(range(60))
        assert options.allows(options.usage_of(choice.picked))
        assert choice.floor - 1e-3 <= best <= options.cost_of(choice.picked) + 1e-3
    assert options.cost_of(near.picked) - near.floor <= 500


def test_a_search_that_finds_nothing_falls_back_on_the_rounded_mix(monkeypatch):
    monkeypatch.setattr(highs, "whole_optimum", lambda *_, **__: None)
    options = jobs(2, 400, 3)
    choice = choose(options, work=1)
    assert options.allows(options.usage_of(choice.picked))
    assert 0 < options.cost_of(choice.picked) - choice.floor <= 3 * np.ptp(options.cost)


def test_what_no_job_could_spend_of_a_budget_leaves_no_gap():
    gains = np.random.default_rng(0).uniform(1, 50, 1000)
    cost = np.column_stack([0 * gains, -gains]).ravel()
    usage = np.tile([0.0, 30.0], 1000)[None]
    options = Options(np.repeat(np.arange(1000), 2), cost, usage, np.array([3029.0]))
    choice = choose(options, work=1)
    best = -np.sort(gains)[-100:].sum()
    assert (options.cost_of(choice.picked), choice.floor) == pytest.approx((best, best))
