"""The ridge of β, ρ and the starting age, and each line's own age."""

import itertools
from dataclasses import replace

import numpy as np
import pytest

from fleets import simulated
from lineward.analysis.wear import ridge
from lineward.analysis.wear.cells import Past
from lineward.analysis.wear.forecast import backtest, fitted_past
from lineward.analysis.wear.likelihood import Likelihood
from lineward.analysis.wear.models import ageing_of
from lineward.analysis.wear.parameters import (
    EFFECTIVENESS,
    LOG_BETA,
    LOG_FRAILTY_SHAPE,
    LOG_LEVEL,
    NO_WEAR,
    SEASON,
    START_AGE,
)
from lineward.analysis.wear.pooled import fit_fleet
from lineward.views.verdict import wear_sentence

FREE = [LOG_BETA, EFFECTIVENESS, START_AGE, LOG_LEVEL, LOG_FRAILTY_SHAPE, SEASON]


def likelihood_of(history):
    failures, renewals = history.failures(), history.renewals_of()
    pasts = [
        Past(start, end, float("nan"), tuple(renewals.of_line(line).day))
        for line, (start, end) in enumerate(zip(history.start_day, history.end_day, strict=True))
    ]
    return Likelihood(pasts, np.arange(1.0, len(pasts) + 1), failures.line, failures.day)


def units_of(fleet):
    return [model.units[0] for model in fit_fleet(fleet.history).values()]


@pytest.mark.parametrize(("beta", "oldest_years"), [(1.5, 10), (1.3, 0)])
def test_the_grid_agrees_with_summing_the_likelihood_point_by_point(beta, oldest_years):
    fleet = simulated(2, 8, 6, beta, per_year=8, season=0.5, oldest_years=oldest_years)
    model = likelihood_of(fleet.history)
    peak = model.maximise(replace(NO_WEAR, log_beta=0.3), FREE).point
    axes = np.arange(0.02, 1.4, 0.04), np.arange(0.04, 1, 0.08), np.r_[0, np.arange(0.25, 5.5, 0.5)]
    logs = [
        model.log_posterior(
            replace(peak, log_beta=log_beta, effectiveness=rho, start_age=age)
        ).value
        for log_beta, rho, age in itertools.product(*axes)
    ]
    mass = np.exp(logs - np.max(logs)).reshape([len(axis) for axis in axes])
    # Half of the normal prior lies below an age of zero; each other cell is 0.5 wide.
    mass[:, :, 0] *= 4 * np.sqrt(2 * np.pi) / 2 / 0.5
    found = ridge.quantiles(model, peak, FREE, 1.0, one_side=True)
    for index, others, step in ((0, (1, 2), 0.04), (1, (0, 2), 0.08)):
        below = mass.sum(axis=others).cumsum() / mass.sum()
        expected = np.interp([0.025, 0.5, 0.975], np.r_[0, below], np.r_[0, axes[index] + step / 2])
        assert found[index] == pytest.approx(expected, abs=0.03)


def test_with_ample_data_the_grid_closes_in_on_the_peak():
    model = likelihood_of(simulated(3, 60, 8, 2.0, per_year=30).history)
    free = [name for name in FREE if name != START_AGE]
    peak = model.maximise(NO_WEAR, free).point
    normal = np.array(ridge.around_peak(model, peak, free, 1.0))
    assert np.ptp(normal[:2], axis=1).max() < 0.06
    assert np.array(ridge.quantiles(model, peak, free, 1.0)) == pytest.approx(normal, abs=0.003)


def test_old_lines_that_improved_with_renewals_are_not_said_to_improve_with_age():
    # New lines with β < 1 would fail less and less too, and fit this log nearly as well.
    wear = units_of(simulated(50077, 54, 8, 1.3, per_year=1, oldest_years=30))[0].wear
    assert wear.verdict == "increasing"
    assert 1 < wear.beta.low < 1.3 < wear.beta.high


def test_each_line_gets_its_own_starting_age():
    fleet = simulated(1, 60, 8, 2.2, oldest_years=40)
    ages = [unit.start_age_days for unit in units_of(fleet)]
    assert {age.source for age in ages} == {"this line and its group"}
    assert np.corrcoef([age.value for age in ages], fleet.age_days)[0, 1] > 0.85
    held = [age.low <= true <= age.high for age, true in zip(ages, fleet.age_days, strict=True)]
    assert np.mean(held) > 0.85


@pytest.mark.parametrize("seed", range(3))
def test_an_old_line_is_not_taken_for_a_frail_one(seed):
    fleet = simulated(seed, 60, 8, 2.2, oldest_years=40)
    error = np.log(ageing_of(units_of(fleet)).alpha / fleet.alpha)
    young, old = (error[half].mean() for half in np.split(np.argsort(fleet.age_days), 2))
    assert abs(old - young) < 0.3


def test_lines_of_one_age_keep_nearly_one_age():
    fleet = simulated(4, 60, 8, 2.2)
    assert max(unit.start_age_days.value for unit in units_of(fleet)) < 60


def test_a_commissioning_date_wins_over_an_estimated_age():
    fleet = simulated(5, 30, 8, 2.0, oldest_years=20, renewed=False)
    dates = np.where(np.arange(30) < 10, fleet.history.start_day - fleet.age_days, np.nan)
    models = fit_fleet(replace(fleet.history, commissioned_day=dates))
    ages = [models[line].units[0].age_days - 8 * 365.25 for line in range(10)]
    assert ages == pytest.approx(fleet.age_days[:10])


def test_the_fit_of_lines_of_many_ages_explains_their_past_and_their_next_year():
    history = simulated(6, 200, 8, 1.8, oldest_years=30).history
    fitted = [fitted_past(model)[1][-1] for model in fit_fleet(history).values()]
    assert fitted == pytest.approx(np.bincount(history.failures().line), rel=0.1, abs=5)
    assert 0.85 < backtest(history).coverage < 0.99


def test_wear_that_old_lines_hide_stays_inside_the_interval():
    fleets = (
        simulated(seed, 25, 6, 1.3, per_year=2, renewed=False, oldest_years=40)
        for seed in range(10)
    )
    for wear in (units_of(fleet)[0].wear for fleet in fleets):
        assert wear.verdict == "no-evidence"
        assert wear.trial_beta.low < 1.3 < wear.trial_beta.high
        assert "their wear can hide" in wear_sentence(wear)
