import itertools
from collections import Counter
from dataclasses import replace

import numpy as np
import pytest
from hypothesis import given, settings
from hypothesis import strategies as st

from lineward.analysis.failures.months import month_number
from lineward.analysis.wear.ageing import Ageing, padded
from lineward.planning import choice, programme
from lineward.planning.limits import Limits
from lineward.planning.renewals.interval import Economics
from lineward.planning.renewals.schedules import Candidates
from lineward.planning.sources import ShadowPrices
from lineward.support.errors import InputError

AS_OF = 18_262.0  # 2020-01-01


def economics(alpha, beta, rho, age, renewal_cost):
    *ageing, cost = np.array(
        np.broadcast_arrays(*map(np.atleast_1d, (alpha, beta, rho, age, renewal_cost))), float
    )
    return Economics(Ageing(*ageing), np.ones(len(cost)), cost)


def everywhere(units, days, slots=None):
    slots = programme.slot_days(AS_OF, days, np.inf) if slots is None else slots
    shape = len(units), len(slots)
    return Candidates(
        units, days, slots, np.ones(shape, bool), np.zeros(shape, bool), np.ones(len(units))
    )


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


@pytest.mark.parametrize("rho", [1, 0.7])
def test_one_year_still_schedules_a_four_year_interval_that_falls_due_in_it(rho):
    due = economics(2e-6, 2, rho, 0, 4).interval_days[0] / rho
    units = economics(2e-6, 2, rho, due - np.array([-50, 150, 360, 420]), 4)
    found = programme.plan(everywhere(units, 365), Limits(np.array([np.inf])), AS_OF)
    assert found.renewal_days == [[0], [152], [364], []]


def schedules_by_hand(candidates, unit):
    slots, gap = candidates.slot_days, candidates.economics.least_gap_days[unit]
    pins = set(np.flatnonzero(candidates.pinned[unit]))
    for size in range(len(slots) + 1):
        for chosen in itertools.combinations(
            np.flatnonzero(candidates.allowed[unit]).tolist(), size
        ):
            spaced = all(
                slots[b] - slots[a] >= gap or {a, b} <= pins for a, b in itertools.pairwise(chosen)
            )
            if spaced and pins <= set(chosen):
                yield chosen


@settings(max_examples=80)
@given(st.integers(0, 10**6), st.sampled_from([None, 1, 2]), st.booleans(), st.booleans())
def test_small_cases_equal_brute_force(monkeypatch, seed, per_month, listed, by_solver):
    monkeypatch.setattr(choice, "_MOST_TRIED", 1 if by_solver else 10**6)
    monkeypatch.setattr(choice, "_CORE", 2)
    monkeypatch.setattr(choice, "_MANY_DECIDED_ITEMS", 2)
    random = np.random.default_rng(seed)
    beta = random.uniform(1.4, 2.5, 3)
    units = economics(
        6 / 500**beta,
        beta,
        random.uniform(0.5, 1, 3),
        random.uniform(0, 900, 3),
        random.integers(2, 7, 3),
    )
    candidates = everywhere(units, 730, np.array([0, 150, 300, 450, 600.0]))
    candidates.allowed[:] = random.random((3, 5)) < 0.85
    candidates.pinned[0, seed % 5] = candidates.allowed[0, seed % 5] and seed % 2
    budgets = random.integers(6, 14, 2).astype(float)

    def cost(chosen):
        days = [
            (unit, candidates.slot_days[slot])
            for unit, slots in enumerate(chosen)
            for slot in slots
        ]
        spent = [
            sum(units.renewal_cost[unit] for unit, day in days if day // 365 == year)
            for year in (0, 1)
        ]
        busiest = max(
            Counter(month_number(AS_OF + np.array([day for _, day in days])).tolist()).values(),
            default=0,
        )
        fits = (spent <= budgets).all() and busiest <= (per_month or 3)
        return sum(each[unit][slots] for unit, slots in enumerate(chosen)) if fits else np.inf

    each = [
        {s: candidates.cost(np.array([u]), [s])[0] for s in schedules_by_hand(candidates, u)}
        for u in range(3)
    ]
    best = min(map(cost, itertools.product(*each)))
    found = programme.plan(
        candidates, Limits(budgets, per_month), AS_OF, most_listed=10**5 * listed
    )
    ours = cost(
        [tuple(np.searchsorted(candidates.slot_days, days).tolist()) for days in found.renewal_days]
    )
    assert found.exhaustive == listed
    assert ours - found.gap <= best + 1e-6 <= ours + 2e-6
    if listed:
        assert ours == pytest.approx(best, abs=1e-3)


@given(st.integers(0, 10**6))
def test_the_search_finds_each_units_best_schedule(seed):
    random = np.random.default_rng(seed)
    beta = random.uniform(1.3, 2.5, 4)
    units = economics(6 / 600**beta, beta, random.uniform(0.5, 1, 4), random.uniform(0, 1500, 4), 4)
    candidates = everywhere(units, 1500, np.arange(0, 1500, 150.0))
    candidates = replace(candidates, economics=replace(units, decay_per_day=seed % 2 * 3e-4))
    tolls = ShadowPrices(*random.uniform(0, [[0.4], [1.5]], (2, len(candidates.slot_days))))
    toll = units.renewal_cost[:, None] * tolls.per_money + tolls.per_job

    def costs(owner, schedules):
        return candidates.cost(owner, schedules) + [
            toll[u, list(s)].sum() for u, s in zip(owner, schedules, strict=True)
        ]

    owner, schedules = candidates.every_schedule(10**6)
    every = costs(owner, schedules)
    assert costs(np.arange(4), candidates.best_schedules(tolls)) == pytest.approx(
        [every[owner == u].min() for u in range(4)], rel=2e-3
    )


def test_one_more_unit_of_budget_buys_the_next_job():
    candidates = everywhere(economics(2e-6, 2, 1, [3000, 2500, 2000], 4), 365)
    found = programme.plan(candidates, Limits(np.array([6.0])), AS_OF)
    idle, renewed = candidates.cost(np.array([1, 1]), [(), (0,)])
    assert found.renewal_days == [[0], [], []]
    assert found.budget_prices == pytest.approx([(idle - renewed) / 4])


@pytest.mark.parametrize(
    ("limits", "key"),
    [(Limits(np.array([7.0])), "budget"), (Limits(np.array([np.inf]), 1), "jobs_per_month")],
)
def test_pins_that_break_a_limit_are_named(limits, key):
    candidates = everywhere(economics(2e-6, 2, 1, [0, 0], 4), 365)
    candidates.pinned[:, 3] = True
    with pytest.raises(InputError, match="pinned") as refused:
        programme.plan(candidates, limits, AS_OF)
    assert refused.value.key == key
