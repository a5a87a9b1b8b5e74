"""Rates by cause, customer-minutes and measured effects, against fleets with a known truth."""

from dataclasses import replace

import numpy as np
import pytest
from scipy import optimize, special

import causal
from fleets import FIRST_DAY, events, history_of
from lineward.analysis.causes import cause_rates, rate_model
from lineward.analysis.causes.severity import fit_severity
from lineward.analysis.effects import line_filter
from lineward.analysis.effects.panels import build_panel
from lineward.analysis.effects.ratios import Ratio, blended_reduction, measure, widened_by_placebo
from lineward.analysis.effects.work import Treatment, Work

KINDS = len(causal.CAUSES)


def as_history(fleet):
    """The history, and the cause of each of its failures."""
    line, day, cause, minutes = np.array(sorted(fleet.failures)).T
    forced = replace(events(line, FIRST_DAY + day, 4.0), customer_minutes=minutes)
    history = history_of(forced, 365.25 * fleet.world.years, fleet.world.lines, first_day=FIRST_DAY)
    return replace(history, length_km=fleet.length_km), cause.astype(int)


def rates_of(history, cause):
    untreated = np.ones((len(history.start), KINDS))
    return cause_rates.fit_cause_rates(history, history.forced, cause, untreated).per_year


def test_coverage_adds_shares_up_to_the_line_and_runs_out():
    work = Work.of([(0, 0, 0.5), (0, 10, 0.3), (0, 20, 0.6), (2, 5, 1)])
    days = np.tile([-1, 5, 15, 25, 105, 115, 125], (3, 1))
    assert Treatment(work, 100).coverage(days) == pytest.approx(
        np.array([[0, 0.5, 0.8, 1, 0.9, 0.6, 0], [0] * 7, [0, 1, 1, 1, 0, 0, 0]])
    )
    faded = Treatment(work, 100, fades=True).coverage(days)[0, 3]
    assert faded == pytest.approx(0.6 * 0.95 + 0.3 * 0.85 + 0.1 * 0.75)


def test_the_rates_gradient_is_that_of_their_likelihood():
    random = np.random.default_rng(0)
    group = rate_model.GroupRecord(
        random.poisson(2, (9, 3)), random.uniform(1, 3, (9, 3)), random.normal(size=9)
    )

    def part(vector, which):
        return rate_model.log_likelihood(group, rate_model.Parameters.unpacked(vector))[which].sum(
            axis=0
        )

    point = random.normal(0, 0.5, 8)
    assert part(point, 1) == pytest.approx(optimize.approx_fprime(point, part, 1e-6, 0), abs=1e-3)


@pytest.mark.parametrize("world", causal.WORLDS.values(), ids=causal.WORLDS)
def test_shrunk_rates_keep_their_promise_where_raw_counts_do_not(world):
    fleet = causal.simulate(replace(world, lines=600, years=2), 1)
    found, raw = rates_of(*as_history(fleet)), fleet.counts() / 2

    def promised_over_true(rates):
        per_km = rates / fleet.length_km[:, None]
        worst = per_km >= np.quantile(per_km, 0.9, axis=0)
        return rates[worst].sum() / fleet.per_year[worst].sum()

    assert promised_over_true(found) == pytest.approx(1, abs=0.12)
    assert promised_over_true(raw) > 1.4


def test_a_log_of_only_the_lines_that_failed_does_not_make_them_look_worse():
    fleet = causal.simulate(replace(causal.WORLDS["lognormal, shared"], lines=3000, years=1), 2)
    history, cause = as_history(fleet)
    failed = fleet.counts().any(axis=1)
    found = rates_of(replace(history, end=np.where(failed, history.end, history.start)), cause)
    assert found[failed].sum() == pytest.approx(fleet.per_year[failed].sum(), rel=0.025)
    assert fleet.counts().sum() > 1.05 * fleet.per_year[failed].sum()


def test_customer_minutes_are_drawn_in_and_keep_the_recorded_total():
    promised = true = 0
    for seed in range(4):
        fleet = causal.simulate(replace(causal.World(), lines=800, years=2), seed)
        history, cause = as_history(fleet)
        failures, none = history.forced, np.full(800, np.nan)
        found = fit_severity(history, failures, cause, KINDS, none).customer_minutes
        assert found[failures.line, cause].sum() == pytest.approx(failures.customer_minutes.sum())
        worst = np.argsort(-found.mean(axis=1))[:80]
        promised, true = promised + found[worst].mean(), true + fleet.minutes[worst].mean()
    assert promised == pytest.approx(true, rel=0.1)
    blank = replace(failures, customer_minutes=np.full(len(failures), np.nan))
    assert not fit_severity(history, blank, cause, KINDS, none).customer_minutes.any()


def trees_and_work(fleet):
    history, cause = as_history(fleet)
    work = Work.of([(line, FIRST_DAY + day, 1) for line, day, _ in fleet.work])
    return history, history.forced[cause == 0], history.forced[cause > 0], [Treatment(work, 1e5)]


def test_the_filter_is_the_gamma_poisson_model_where_nothing_drifts():
    counts = np.array([[0, 2, 1], [5, 3, 4], [1, 1, 1]])
    line, year = np.repeat(np.argwhere(counts >= 0), counts.ravel(), axis=0).T
    days = FIRST_DAY + 365 * year + 20 * np.arange(1, len(line) + 1) % 300 + 5
    history = history_of(events(line, days), 1096, 3, first_day=FIRST_DAY)
    panel = build_panel(history, history.forced, events([], []), [Treatment(Work.of([]), 1)])
    parameters = line_filter.Parameters(
        length_power=0,
        log_lasting_variance=np.log(0.5),
        log_passing_variance=-40,
        logit_persistence=0,
        hint_weight=0,
        boldness=0,
        log_ratio=0,
        other_log_ratios=np.zeros(1),
    )
    point = np.array([parameters.packed()])
    # Each year's counts sum to 6, so every line's mean is 2 a year; the gamma's shape is 2.
    totals = counts.sum(axis=1)
    by_hand = (
        special.gammaln(2 + totals) + totals * np.log(2) + 2 * np.log(2) - (2 + totals) * np.log(8)
    )
    assert line_filter.log_likelihood(panel, point)[0] == pytest.approx(by_hand.sum(), abs=1e-6)


@pytest.mark.parametrize("true_ratio", [1.0, 0.5])
def test_work_on_the_worst_lines_is_measured_without_their_luck(true_ratio):
    world = replace(causal.WORLDS["lognormal, shared"], lines=200, years=6)
    found = [
        measure(
            *trees_and_work(causal.simulate(world, seed, true_ratio, ("trees", "all")[seed % 2]))
        )
        for seed in range(12)
    ]
    assert np.mean([ratio.value for ratio in found]) == pytest.approx(true_ratio, rel=0.1)
    assert sum(ratio.low <= true_ratio <= ratio.high for ratio in found) >= 11


def test_work_on_every_line_at_once_cannot_be_told_from_the_calendar():
    fleet = causal.simulate(replace(causal.World(), lines=60), 0)
    fleet.work = [(line, 900, "Trim") for line in range(60)]
    assert measure(*trees_and_work(fleet)) is None


def test_a_placebo_that_moved_widens_the_interval_to_no_effect():
    halved = Ratio(0.5, 0.4, 0.62)
    assert widened_by_placebo(halved, Ratio(0.9, 0.7, 1.1)) == halved
    assert widened_by_placebo(halved, halved).high > 1


def test_the_plan_moves_towards_a_measured_figure_as_far_as_it_is_sure():
    assert blended_reduction(0.4, None) is None
    assert blended_reduction(0.4, Ratio(0.9, 0.3, 2.2)) is None
    # A standard error of 0.2 equals the doubt about the assumed figure, so they meet halfway.
    assert blended_reduction(0.4, Ratio(0.8, 0.408, 1.192))[0] == pytest.approx(0.3)
    assert blended_reduction(0.4, Ratio(1.0, 0.95, 1.05))[0] < 0.01
    assert blended_reduction(0.4, Ratio(1.5, 1.4, 1.6))[0] == 0
