"""The parts of the weighing, each against an independent sum."""

from dataclasses import replace

import numpy as np
import pytest
from scipy import integrate, stats

from fleets import events, history_of, simulated
from lineward.analysis.failures.history import Gap, joined
from lineward.analysis.model.fit import fit_fleet
from lineward.analysis.model.season import fit_seasons
from lineward.analysis.wear.calendar import lasting_change
from lineward.analysis.wear.candidate_models import LASTS, WEARS, Curve
from lineward.analysis.wear.cells import Cells, Past, UnitFailures
from lineward.analysis.wear.likelihood import Likelihood, Scatter
from lineward.analysis.wear.sampling import Sampler, quantiles
from lineward.support.memory import Memory

NO_DRIFT = Scatter(1.0, np.log(1 / 3), -30.0, 0.0)


def records_of(history):
    renewals = history.renewals_of()
    pasts = [
        Past(start, end, start, tuple(renewals.of_line(line).day), origin_unknown=True)
        for line, (start, end) in enumerate(zip(history.start_day, history.end_day, strict=True))
    ]
    return UnitFailures(history, np.arange(len(pasts)), pasts, history.failures(), np.ones(12))


def likelihood_of(history):
    records = records_of(history)
    cells = Cells(records, 3)
    return Likelihood(cells, cells.count(records.failures), records.log_length)


def test_cells_by_hand():
    history = history_of(events(0, [10, 100, 100.5, 170]), 181, renewals=events(0, [100]))
    history = replace(history, gaps=(Gap(120, 150, np.array([True])),))
    records = records_of(history)
    cells = Cells(records, 3)
    assert cells.whole_days.tolist() == [90, 10, 81]
    assert cells.days.tolist() == [90, 10, 51]
    assert cells.count(records.failures).tolist() == [1, 1, 2]
    ages_days = cells.ages_years(Curve(WEARS, 2, 0.75, start_age_years=300 / 365.25)) * 365.25
    assert ages_days[:, 0] == pytest.approx([345, 395, 100 + 40.5])
    assert cells.wear(Curve(LASTS, floor=0.4))[:, 0] == pytest.approx([0.6, 0.6, 0])


def test_with_no_drift_the_filter_equals_integrating_a_gamma_level_out():
    model = likelihood_of(simulated(1, lines=3, years=4, beta=1.7, per_year=2).history)
    expected = np.random.default_rng(0).uniform(0.1, 1, len(model.cells))
    found = model.by_unit(expected[:, None], NO_DRIFT)[:, 0]
    for unit in range(3):
        means, counts = (values[model.cells.unit == unit] for values in (expected, model.failures))

        def density(z, means=means, counts=counts):
            chance = np.prod((z * means) ** counts) * np.exp(-z * means.sum())
            return chance * stats.gamma.pdf(z, 3, scale=1 / 3)

        total = integrate.quad(density, 0, 30, epsabs=0, points=[0.5, 1, 2, 4])[0]
        assert found[unit] == pytest.approx(np.log(total), abs=1e-6)


def test_what_all_lines_share_says_nothing_between_them():
    rising = simulated(2, beta=2, renewed=False).history
    support = likelihood_of(rising).between_lines(Curve(WEARS, 2.0), NO_DRIFT)
    assert support == pytest.approx((0, 0), abs=1e-6)
    staggered = likelihood_of(simulated(2, beta=2).history).between_lines(
        Curve(WEARS, 2.0), NO_DRIFT
    )
    assert min(staggered) > 30


@pytest.mark.parametrize("sd", [2.0, 0.2, 0.02])
def test_the_sampler_finds_a_known_evidence_and_interval(sd):
    centre = np.array([[1.0], [-0.5], [0.3]])
    sampler = Sampler(lambda z: stats.norm.logpdf(z, centre, sd).sum(axis=0), 3, 48)
    for _ in range(8):
        sample = sampler.draw()
    evidence = stats.norm.logpdf(centre, 0, np.hypot(1, sd)).sum()
    assert sample.log_evidence == pytest.approx(evidence, abs=0.15)
    posterior = stats.norm(1 / (1 + sd**2), sd / np.hypot(1, sd))
    found = quantiles(sample.scores[0], sample.weights, [0.025, 0.5, 0.975])
    assert found == pytest.approx(posterior.ppf([0.025, 0.5, 0.975]), abs=0.3 * posterior.std())


def test_a_step_is_measured_and_dated_and_calm_years_show_none():
    random, expected = np.random.default_rng(0), np.full(96, 20.0)
    calm = [lasting_change(random.poisson(expected), expected, 480) for _ in range(20)]
    assert not any(one.is_sure or np.ptp(one.levels) > 0.05 for one in calm if one)
    change = lasting_change(random.poisson(expected * np.repeat([1, 1.6], [60, 36])), expected, 480)
    assert (change.kind, np.datetime64(int(change.day), "D")) == (
        "step",
        np.datetime64("2015-01-01"),
    )
    assert change.ratio == pytest.approx(1.6, rel=0.12)


def test_a_season_is_recovered_beside_a_trend():
    season = np.exp(0.6 * np.cos((np.arange(12) - 6) * np.pi / 6))
    observed = np.random.default_rng(0).poisson(np.tile(season, 5) * np.linspace(500, 1500, 60))
    found = fit_seasons(observed[None], np.ones(60), np.full(60, 31), np.arange(60), np.zeros(60))[
        0
    ]
    assert found == pytest.approx(season / season.mean(), rel=0.08)


def test_a_save_weighs_a_large_group_no_more_and_leaves_other_groups_alone():
    history = simulated(3, lines=60, years=6, beta=1.5, per_year=50).history
    history = replace(history, group=np.repeat([0, 1], [40, 20]))
    memory = Memory()
    before = fit_fleet(history, memory=memory)
    history = replace(history, forced=joined(history.forced, events(0, [history.as_of - 0.01], 4)))
    after = fit_fleet(history, memory=memory)
    assert after[59] is before[59]
    assert after[0].units[0].wear.curve is before[0].units[0].wear.curve
    assert after[0].group.failures == before[0].group.failures + 1
    assert fit_fleet(history)[0].units[0].alpha == after[0].units[0].alpha
