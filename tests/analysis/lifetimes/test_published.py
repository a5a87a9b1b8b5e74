import tomllib

import numpy as np
import pytest
from scipy import stats

from lineward.analysis.lifetimes import indices, published
from lineward.support.disk.folders import shipped
from lineward.support.errors import NoEstimateError

PRINTED = np.array(
    tomllib.loads(shipped("resources", "chapter_line.toml").read_text("utf-8"))["printed"], float
)[:, 0]
FILLED = np.sort(np.r_[PRINTED, np.linspace(539, 1272, 32)[1:-1]])


def test_the_printed_rows():
    fit = published.fit(PRINTED)
    assert (fit.alpha, fit.beta) == pytest.approx((1.039747e-4, 1.345962), rel=1e-6)


def test_with_thirty_even_stand_ins():
    fit = published.fit(FILLED)
    assert (fit.alpha, fit.beta) == pytest.approx((1.275e-4, 1.293), rel=5e-4)


def test_the_printed_indices():
    found = indices.published(FILLED, np.full(54, 0.2506 * 53 / 54))
    assert (found.mtbf_days, found.mttr_days) == pytest.approx((31.7037, 0.2506), rel=1e-6)
    assert found.failure_rate_per_day == pytest.approx(0.031542, abs=5e-7)
    assert found.availability == pytest.approx(0.9922, abs=5e-5)


def test_it_finds_wear_where_there_is_none():
    random = np.random.default_rng(0)
    betas = [published.fit(random.exponential(32, 54).cumsum()).beta for _ in range(200)]
    assert min(betas) > 1
    assert np.median(betas) == pytest.approx(1.27, abs=0.03)


def test_chi_square_against_scipy():
    model = published.PublishedFit(0.02, 1.0)
    days = np.linspace(0.001, 100, 300)
    edges = np.r_[0, np.linspace(days[0], 100, 11)[1:-1], np.inf]
    theirs = stats.chisquare(
        np.histogram(days, edges)[0], 300 * np.diff(stats.expon(scale=50).cdf(edges)), ddof=2
    )
    ours = published.chi_square(days, model)
    assert (ours.statistic, ours.p_value) == pytest.approx(tuple(theirs))


def test_thin_bins_are_pooled():
    assert published.chi_square(FILLED, published.fit(FILLED)).freedom < 7
    with pytest.raises(NoEstimateError):
        published.chi_square(PRINTED[:12], published.fit(PRINTED[:12]))


@pytest.mark.parametrize("days", [[], [5], [0, 5, 9], [5, 5, 5, 9]])
def test_too_little_gives_a_reason(days):
    with pytest.raises(NoEstimateError, match="at least three"):
        published.fit(np.array(days, float))


def test_a_failure_at_time_zero_breaks_no_fit():
    assert published.fit(np.r_[0, PRINTED]) == published.fit(PRINTED)
