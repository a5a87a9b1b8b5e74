"""The measured effects of past work, against fleets with a known truth."""

from dataclasses import replace

import numpy as np
import pytest
from scipy import special

import causal
from fleets import FIRST_DAY, as_history, events, history_of
from lineward.analysis.effects import line_filter
from lineward.analysis.effects.panels import build_panel
from lineward.analysis.effects.past_jobs import PastJobs, Treatment
from lineward.analysis.effects.ratios import Ratio, blended_reduction, measure, widened_by_placebo


def test_coverage_adds_shares_up_to_the_line_and_runs_out():
    work = PastJobs.of([(0, 0, 0.5), (0, 10, 0.3), (0, 20, 0.6), (2, 5, 1)])
    days = np.tile([-1, 5, 15, 25, 105, 115, 125], (3, 1))
    assert Treatment(work, 100).coverage(days) == pytest.approx(
        np.array([[0, 0.5, 0.8, 1, 0.9, 0.6, 0], [0] * 7, [0, 1, 1, 1, 0, 0, 0]])
    )
    faded = Treatment(work, 100, fades=True).coverage(days)[0, 3]
    assert faded == pytest.approx(0.6 * 0.95 + 0.3 * 0.85 + 0.1 * 0.75)


def trees_and_work(fleet):
    history = as_history(fleet)
    is_tree = history.forced.cause == 1
    work = PastJobs.of([(line, FIRST_DAY + day, 1) for line, day, _ in fleet.work])
    return history, history.forced[is_tree], history.forced[~is_tree], [Treatment(work, 1e5)]


def test_the_filter_is_the_gamma_poisson_model_where_nothing_drifts():
    counts = np.array([[0, 2, 1], [5, 3, 4], [1, 1, 1]])
    line, year = np.repeat(np.argwhere(counts >= 0), counts.ravel(), axis=0).T
    days = FIRST_DAY + 365 * year + 20 * np.arange(1, len(line) + 1) % 300 + 5
    history = history_of(events(line, days), 1096, 3, first_day=FIRST_DAY)
    panel = build_panel(history, history.forced, events([], []), [Treatment(PastJobs.of([]), 1)])
    parameters = line_filter.FilterParameters(
        length_power=0,
        log_permanent_variance=np.log(0.5),
        log_transient_variance=-40,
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


@pytest.mark.slow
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


def test_a_failure_at_the_moment_of_the_work_came_before_it():
    random = np.random.default_rng(0)
    failures = events(random.integers(60, size=500), random.uniform(0, 2190, 500))
    prompting = [
        failures.of_line(line).day[failures.of_line(line).day > 700][0] for line in range(30)
    ]
    history = history_of(failures, 2190, 60)

    def ratio(delay_days):
        work = PastJobs.of((line, day + delay_days, 1) for line, day in enumerate(prompting))
        return measure(history, failures, failures[:0], [Treatment(work, 365)]).value

    assert ratio(0) == pytest.approx(ratio(0.01), rel=0.01)
