"""Rates by cause and customer-minutes, against fleets with a known truth."""

from dataclasses import replace

import numpy as np
import pytest
from scipy import optimize

import causal
from fleets import as_history
from lineward.analysis.causes import rate_model
from lineward.analysis.model.fit import fit_fleet
from lineward.analysis.model.forecast import expected_ahead


def by_cause(history):
    """Next year's failures and their customer-minutes, each by line and cause."""
    models = list(fit_fleet(history).values())
    expected = expected_ahead(models, history.as_of, 365)
    is_of = np.equal.outer([kind.family for kind in models[0].group.kinds], causal.FAMILIES)
    return expected.failures @ is_of, expected.customer_minutes @ is_of


def test_the_rates_gradient_is_that_of_their_likelihood():
    random = np.random.default_rng(0)
    group = rate_model.GroupRecord(
        random.poisson(2, (9, 3)), random.uniform(1, 3, (9, 3)), random.normal(size=9)
    )

    def part(vector, which):
        return rate_model.log_likelihood(group, rate_model.RateParameters.unpacked(vector))[
            which
        ].sum(axis=0)

    point = random.normal(0, 0.5, 8)
    assert part(point, 1) == pytest.approx(optimize.approx_fprime(point, part, 1e-6, 0), abs=1e-3)


@pytest.mark.parametrize("world", causal.WORLDS.values(), ids=causal.WORLDS)
def test_shrunk_rates_keep_their_promise_where_raw_counts_do_not(world):
    fleet = causal.simulate(replace(world, lines=600, years=2), 1)
    found, raw = by_cause(as_history(fleet))[0], fleet.counts() / 2

    def promised_over_true(rates):
        per_km = rates / fleet.length_km[:, None]
        worst = per_km >= np.quantile(per_km, 0.9, axis=0)
        return rates[worst].sum() / fleet.per_year[worst].sum()

    assert promised_over_true(found) == pytest.approx(1, abs=0.12)
    assert promised_over_true(raw) > 1.4


def test_a_log_of_only_the_lines_that_failed_does_not_make_them_look_worse():
    fleet = causal.simulate(replace(causal.WORLDS["lognormal, shared"], lines=3000, years=1), 2)
    history, failed = as_history(fleet), fleet.counts().any(axis=1)
    listed = replace(history, end_day=np.where(failed, history.end_day, history.start_day))
    assert by_cause(listed)[0].sum() == pytest.approx(fleet.per_year[failed].sum(), rel=0.025)
    assert fit_fleet(listed)[failed.argmax()].group.selected
    assert not fit_fleet(history)[0].group.selected
    assert fleet.counts().sum() > 1.05 * fleet.per_year[failed].sum()


@pytest.mark.slow
def test_customer_minutes_are_drawn_in_and_keep_the_recorded_total():
    promised = true = 0
    for seed in range(10):
        fleet = causal.simulate(replace(causal.World(), lines=800, years=2), seed)
        history = as_history(fleet)
        failures, minutes = by_cause(history)
        assert 2 * minutes.sum() == pytest.approx(history.forced.customer_minutes.sum(), rel=0.02)
        found = minutes.sum(axis=1) / failures.sum(axis=1)
        worst = np.argsort(-found)[:80]
        promised, true = promised + found[worst].mean(), true + fleet.minutes[worst].mean()
    assert promised == pytest.approx(true, rel=0.1)
    blank = replace(history.forced, customer_minutes=np.full(len(history.forced), np.nan))
    assert not by_cause(replace(history, forced=blank))[1].any()
