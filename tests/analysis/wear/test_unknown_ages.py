"""Lines that are older than their records."""

from dataclasses import replace

import numpy as np
import pytest

from fleets import checked, simulated
from lineward.analysis.model.fit import fit_fleet
from lineward.analysis.model.forecast import fitted_past
from lineward.analysis.wear.models import ageing_of
from lineward.views.reliability.wear_words import wear_sentence


def units_of(fleet):
    return [model.units[0] for model in fit_fleet(fleet.history).values()]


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
    fitted = [fitted_past(model, history)[1][-1] for model in fit_fleet(history).values()]
    assert fitted == pytest.approx(np.bincount(history.failures().line), rel=0.1, abs=5)
    assert 0.85 < checked(history).coverage < 0.99


def test_wear_that_old_lines_hide_stays_inside_the_interval():
    fleets = (
        simulated(seed, 25, 6, 1.3, per_year=2, renewed=False, oldest_years=40)
        for seed in range(10)
    )
    for wear in (units_of(fleet)[0].wear for fleet in fleets):
        assert wear.verdict == "no-evidence"
        assert wear.trial_beta.low < 1.3 < wear.trial_beta.high
        assert "their wear can hide" in wear_sentence(wear)
