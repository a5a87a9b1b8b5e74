import itertools
import math
from dataclasses import replace

import numpy as np
import pytest
from hypothesis import given, settings
from hypothesis import strategies as st
from scipy import integrate, optimize

from lineward.planning.published.outcomes import evenly, outcomes, over_periods
from lineward.planning.published.renewal_study import Part, RenewalStudy
from lineward.planning.solver import choice
from lineward.studies.calculators.renewals.search import Alternatives, influence

LINE = Part(
    name="Line",
    alpha=1.2669e-4,
    beta=1.2939,
    initial_reliability=0.9922,
    failure_rate=0.031542,
    failure_cost=1000,
    renewal_cost=17_500,
    max_renewals=1200,
)
CHAPTER = RenewalStudy(parts=(LINE,), days=172, method="published", energy_loss_per_hour=5.16 * 530)
WORN = Part(
    name="Worn",
    alpha=2e-5,
    beta=2,
    failure_cost=1000,
    renewal_cost=4000,
    effectiveness=0.7,
    age_days=500,
    max_renewals=12,
)


def solved(study, **changes):
    return Alternatives(replace(study, **changes)).solve()


@pytest.mark.parametrize(
    ("days", "reliability", "renewals"),
    [(172, 0.95, 16), (172, 0.96, 41), (365, 0.95, 450), (365, 0.96, 1151)],
)
def test_the_chapters_counts(days, reliability, renewals):
    assert solved(CHAPTER, days=days, min_reliability=reliability).plan.renewals == [renewals]


@pytest.mark.parametrize(
    ("alpha", "beta", "initial", "counts", "printed"),
    [
        (2.66883e-4, 1.29, 0.99888, [0, 5, 10, 20], [0.8762, 0.9230, 0.9344, 0.9447]),
        (9.56379e-4, 1.21, 0.99750, [0, 10, 20, 25], [0.7300, 0.8264, 0.8465, 0.8527]),
        (15.45002e-4, 1.33, 0.99610, [0, 10, 15, 30], [0.4055, 0.6632, 0.6954, 0.7464]),
    ],
)
def test_table_3_at_120_days(alpha, beta, initial, counts, printed):
    study = replace(
        CHAPTER, parts=(replace(LINE, alpha=alpha, beta=beta, initial_reliability=initial),)
    )
    assert influence(study, np.array(counts), np.full(4, 120.0))[0] == pytest.approx(
        printed, abs=0.003
    )


def test_the_published_formulas_mislead_as_the_manual_says():
    found = outcomes(replace(CHAPTER, days=365), LINE, evenly(np.array([0, 16]), 365))
    assert found.failures == pytest.approx([8.8, 10.2], abs=0.05)
    assert found.downtime_days[0] == pytest.approx(86, abs=0.5)


@pytest.mark.parametrize("method", ["published", "standard"])
def test_from_new_both_methods_give_eq_29(method):
    expected = 0.9922 * math.exp(-1.2669e-4 * 11 ** (1 - 1.2939) * 172**1.2939)
    plan = solved(CHAPTER, method=method, parts=(replace(LINE, renewals=10),)).plan
    assert plan.reliability == pytest.approx(expected)


def test_several_periods_follow_eq_32():
    risk = sum(1.2669e-4 * (r + 1) ** (1 - 1.2939) * 600**1.2939 for r in (5, 3, 1))
    days, reliability = over_periods(CHAPTER, [(600, 5), (600, 3), (600, 1)])
    assert (days[-1], reliability[-1]) == pytest.approx((1800, 0.9922 * math.exp(-risk)))


def by_hand(study, counts):
    """Cost, reliability, failures and availability, written out from the formulas."""
    cost, reliability, failures, down = 0.0, 1.0, 0.0, 0.0
    for part, count in zip(study.parts, counts, strict=True):
        if study.method == "published":
            own = part.initial_reliability * math.exp(
                -part.alpha * (count + 1) ** (1 - part.beta) * study.days**part.beta
            )
            expected, hours = own * part.failure_rate * study.days, 24 * (1 - own) * study.days
        else:
            age, step, expected = (
                part.age_days,
                study.days / (count + 1),
                part.external_rate * study.days,
            )
            for _ in range(count + 1):
                expected += part.alpha * ((age + step) ** part.beta - age**part.beta)
                age = (1 - part.effectiveness) * (age + step)
            own, hours = (
                part.initial_reliability * math.exp(-expected),
                expected * part.repair_hours,
            )
        cost += (
            expected * (part.failure_cost + study.loss_per_interruption) + count * part.renewal_cost
        )
        cost += hours * (study.energy_loss_per_hour + study.consumer_loss_per_hour)
        reliability, failures, down = reliability * own, failures + expected, down + hours / 24
    return {
        "max_total_cost": cost,
        "min_reliability": reliability,
        "max_failures": failures,
        "min_availability": 1 - down / study.days,
    }


@settings(max_examples=120)
@given(
    st.integers(0, 10**6),
    st.sampled_from(["standard", "published"]),
    st.sampled_from(["least-cost", "most-reliable"]),
    st.sets(
        st.sampled_from(["max_total_cost", "min_reliability", "max_failures", "min_availability"])
    ),
    st.booleans(),
)
def test_every_model_equals_brute_force(monkeypatch, seed, method, goal, limits, by_solver):
    monkeypatch.setattr(choice, "_MOST_TRIED", 1 if by_solver else 10**6)
    monkeypatch.setattr(choice, "_CORE", 2)
    monkeypatch.setattr(choice, "_MANY_DECIDED_ITEMS", 2)
    uniform = np.random.default_rng(seed).uniform
    parts = tuple(
        replace(
            WORN,
            alpha=uniform(0.02, 0.3) / 365**beta,
            beta=beta,
            renewal_cost=uniform(50, 3000),
            effectiveness=uniform(0.3, 1),
            failure_rate=0.01,
            external_rate=uniform(0, 1e-3),
            repair_hours=uniform(1, 9),
            max_renewals=5,
        )
        for beta in uniform(0.8, 2.5, 3)
    )
    study = RenewalStudy(
        parts=parts,
        days=365,
        method=method,
        goal=goal,
        energy_loss_per_hour=9,
        consumer_loss_per_hour=4,
        loss_per_interruption=70,
    )
    every = {counts: by_hand(study, counts) for counts in itertools.product(range(6), repeat=3)}
    given_limits = {
        key: float(np.quantile([one[key] for one in every.values()], uniform(0.05, 0.95)))
        for key in sorted(limits)
    }
    allowed = [
        one
        for one in every.values()
        if all(one[k] <= v if k.startswith("max") else one[k] >= v for k, v in given_limits.items())
    ]
    found = solved(study, **given_limits)
    ours = every[tuple(found.plan.renewals)]
    plan = found.plan
    assert [
        plan.total_cost,
        plan.reliability,
        plan.expected_failures,
        plan.availability,
    ] == pytest.approx(list(ours.values()))
    assert found.feasible == bool(allowed)
    if allowed:
        best = min(
            allowed,
            key=lambda one: (
                one["max_total_cost"] if goal == "least-cost" else -one["min_reliability"]
            ),
        )
        assert ours == pytest.approx(best)


def test_out_of_reach_gives_the_nearest_and_its_price():
    found = solved(
        CHAPTER, days=365, min_reliability=0.95, parts=(replace(LINE, max_renewals=100),)
    )
    assert (found.missed, found.plan.renewals) == (["min_reliability"], [100])
    assert found.plan.total_cost == pytest.approx(
        by_hand(replace(CHAPTER, days=365), [100])["max_total_cost"]
    )


@pytest.mark.parametrize("limit", [0, 1e-9, 1e-3])
def test_a_cost_limit_of_next_to_nothing_is_out_of_reach(limit):
    found = solved(RenewalStudy(parts=(WORN, WORN), days=365, max_total_cost=limit))
    assert found.missed == ["max_total_cost"]


def test_without_wear_the_most_reliable_plan_renews_nothing():
    flat = RenewalStudy(parts=(replace(WORN, beta=1, alpha=0.01),), days=365, goal="most-reliable")
    assert solved(flat).plan.renewals == [0]


@pytest.mark.parametrize("size", [1, 3])
def test_each_point_of_a_trade_off_is_the_answer_under_its_own_limit(size):
    parts = tuple(
        replace(WORN, alpha=2e-6 * (n + 1), renewal_cost=900 + 200 * n) for n in range(size)
    )
    alternatives = Alternatives(RenewalStudy(parts=parts, days=700))
    plans = alternatives.trade_off(alternatives.risk)
    assert len(plans) > 8
    for plan in plans[::3]:
        assert (
            solved(alternatives.study, min_reliability=plan.reliability * (1 - 1e-9)).plan.renewals
            == plan.renewals
        )


def test_a_rate_that_changes_after_each_renewal():
    part = replace(WORN, age_days=0, effectiveness=1, rate_change=1.5, renewals=2)
    plan = solved(RenewalStudy(parts=(part,), days=300)).plan
    assert plan.expected_failures == pytest.approx(2e-5 * 100**2 * (1 + 1.5 + 2.25))


@pytest.mark.parametrize("change", [1, 1.2])
def test_uneven_spacing_matches_a_free_search(change):
    part = replace(WORN, renewals=3, rate_change=change)
    study = RenewalStudy(parts=(part,), days=3000)
    free = optimize.minimize(
        lambda days: outcomes(study, part, days[None]).failures[0],
        [700, 1400, 2100],
        method="Nelder-Mead",
    )
    best = solved(study, spacing="best").plan.expected_failures
    assert best == pytest.approx(free.fun, rel=5e-3)
    assert best < solved(study).plan.expected_failures


def test_discounting_with_inflation():
    part = replace(WORN, age_days=0, effectiveness=1, renewals=1, external_rate=0.002)
    plan = solved(
        RenewalStudy(parts=(part,), days=3000, discount_rate=0.08, inflation_rate=0.03)
    ).plan

    def factor(day):
        return (1.03 / 1.08) ** (day / 365.25)

    repairs = integrate.quad(
        lambda t: 1000 * (0.002 + 4e-5 * (t % 1500)) * factor(t), 0, 3000, points=[1500]
    )[0]
    assert plan.costs[:2] == pytest.approx([repairs, 4000 * factor(1500)], rel=1e-4)


def test_valuing_the_age_left_schedules_a_long_interval_that_falls_due():
    part = replace(WORN, alpha=2e-6, effectiveness=1, age_days=1250)  # Best every 1,414 days.
    study = RenewalStudy(parts=(part,), days=365)
    assert solved(study).plan.renewals == [0]
    assert solved(study, spacing="best", value_end_age=True).plan.days == [
        [pytest.approx(164.2, abs=1)]
    ]
