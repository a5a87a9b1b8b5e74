"""The policies' formulas against simulation."""

import numpy as np
import pytest

from lineward.analysis.wear.ageing import Ageing
from lineward.planning.valuing.economics import Economics
from lineward.services.demo.demo_wear import failure_days
from lineward.studies.calculators.renewals import policies

ALPHA, BETA, SCALE = 1e-5, 2.5, 100.0


def unit(beta=BETA, rho=0.7):
    return Economics(
        Ageing(*np.array([[ALPHA], [beta], [rho], [0]])), np.array([10.0]), np.array([1.5])
    )


def simulated_part(name, interval):
    lives = iter(np.random.default_rng(0).weibull(BETA, 400_000) * SCALE)
    now = born = failures = planned = 0
    dies, turn = next(lives), interval or np.inf
    while now < 4e6:
        due = born + interval if name in (policies.AGE, policies.ON_CONDITION) else turn
        now = min(dies, due)
        if dies <= due:
            failures += 1
        else:
            turn += interval
            if name == policies.DELAYED_BLOCK and now - born < policies.DELAY_SHARE * interval:
                continue
            planned += 1
        born, dies = now, now + next(lives)
    return failures / now, (10 * failures + 1.5 * planned) / now


@pytest.mark.parametrize("policy", policies.for_replaced_part(unit(), 0.02), ids=lambda p: p.name)
def test_a_replaced_part(policy):
    assert (policy.failures_per_day, policy.cost_per_day) == pytest.approx(
        simulated_part(policy.name, policy.interval_days), rel=0.02
    )


@pytest.mark.parametrize(
    "policy", policies.for_repaired_line(unit(), 0.02)[1:], ids=lambda p: p.name
)
def test_a_repaired_line(policy):
    renewals = policy.interval_days * np.arange(1, 40_000)
    days = renewals[-1] + policy.interval_days
    failures = failure_days(
        np.random.default_rng(0),
        alpha=ALPHA,
        beta=BETA,
        effectiveness=0.7,
        age_days=0,
        renewals=renewals,
        days=days,
    )
    simulated = len(failures) / days, (10 * len(failures) + 1.5 * len(renewals)) / days
    assert (policy.failures_per_day, policy.cost_per_day) == pytest.approx(simulated, rel=0.03)


def test_the_policies_rank_as_theory_says():
    idle, block, delayed, age, watched = (
        p.cost_per_day for p in policies.for_replaced_part(unit(), None)
    )
    assert idle > block > delayed > age == watched


def test_renewing_on_condition_renews_at_the_threshold():
    watched = policies.for_repaired_line(unit(), 0.02)[-1]
    assert ALPHA * BETA * (watched.interval_days / 0.7) ** (BETA - 1) == pytest.approx(0.02)


@pytest.mark.parametrize("compare", [policies.for_repaired_line, policies.for_replaced_part])
def test_without_wear_nothing_is_renewed(compare):
    found = compare(unit(beta=1), None)
    assert [p.interval_days for p in found] == [None] * 5
    assert [p.failures_per_day for p in found] == pytest.approx([ALPHA] * 5)
