import numpy as np
import pytest
from hypothesis import given
from hypothesis import strategies as st
from scipy import stats

from lineward.analysis.lifetimes import empirical, laws, weibull
from lineward.analysis.lifetimes.sample import Sample
from lineward.support.errors import NoEstimateError


def sample(text):
    words = text.split()
    return np.array([float(w.rstrip("s")) for w in words]), np.array([w[-1] != "s" for w in words])


@pytest.mark.parametrize(
    ("times", "shape", "scale"),
    [
        ("1 2 3 5 8 9s", 1.326239, 5.714104),
        ("1 2 3 4 5" + " 6s" * 100, 1.215545, 71.83222),
        ("5 6s 7s 8s", 3.020166, 10.58490),
        ("1s 2 3 5", 2.993894, 3.770890),
        ("1 10 100 1e3 1e6", 0.2006138, 3102.886),
        ("1000 1001 1002 1003", 1006.333, 1002.055),
    ],
)
@pytest.mark.parametrize("factor", [1, 1e9, 1e-9])
def test_hard_cases(times, shape, scale, factor):
    values, failed = sample(times)
    fit = weibull.fit(values * factor, failed)
    assert (fit.shape, fit.scale / factor) == pytest.approx((shape, scale), rel=1e-6)


def test_late_entry():
    fit = weibull.fit(*sample("12 15 20s 22 30 35s"), [0, 5, 10, 10, 20, 25])
    assert (fit.shape, fit.scale) == pytest.approx((1.83171, 22.3846), rel=1e-5)


def test_bounds():
    assert weibull.fit([10, 20, 80]).shape_bounds == pytest.approx((0.505022, 2.933541), rel=1e-5)
    assert weibull.likelihood_ratio_bounds([10, 20, 80]) == pytest.approx(
        (0.396257, 2.60725), rel=1e-5
    )


def test_the_covariance_is_the_inverse_curvature():
    times, failed = sample("3 9 14s 20 21 40s 55")
    fit = weibull.fit(times, failed)

    def log_likelihood(step):
        law = stats.weibull_min(fit.shape * np.exp(step[0]), scale=fit.scale * np.exp(step[1]))
        return law.logpdf(times[failed]).sum() + law.logsf(times[~failed]).sum()

    steps = 1e-4 * np.eye(2)
    curvature = [
        [
            sum(s * t * log_likelihood(s * a + t * b) for s in (1, -1) for t in (1, -1))
            for a in steps
        ]
        for b in steps
    ]
    covariance = np.linalg.inv(-np.array(curvature) / 4e-8)
    assert fit.covariance == pytest.approx(covariance[np.triu_indices(2)], rel=1e-3)
    assert fit.log_likelihood == pytest.approx(log_likelihood([0, 0]))


@pytest.mark.parametrize("times", ["5s 6s 7s", "5 5 5", "7s 8s 9", "0 1 2", "-1 2 3", "", "1 nan"])
def test_no_estimate_has_a_reason(times):
    with pytest.raises(NoEstimateError):
        weibull.fit(*sample(times))


@given(st.integers(0, 10_000), st.floats(0.3, 8), st.integers(5, 60))
def test_no_fit_by_scipy_is_likelier(seed, shape, size):
    times = np.random.default_rng(seed).weibull(shape, size) * 100
    theirs = stats.weibull_min.logpdf(times, *stats.weibull_min.fit(times, floc=0)).sum()
    assert weibull.fit(times).log_likelihood >= theirs - 1e-7


def test_the_other_laws_against_scipy():
    times, failed = sample("3 9 14s 20 21 40s 55")
    found = {law.name: law for law in laws.ranked(Sample(times, failed, 0 * times))}
    sigma, _, median = stats.lognorm.fit(
        stats.CensoredData(times[failed], right=times[~failed]), floc=0
    )
    assert found["Lognormal"].parameters == pytest.approx(
        {"median": median, "sigma": sigma}, rel=1e-3
    )
    assert found["Exponential"].parameters == {"mean": 162 / 5}


def test_ranking_and_testing_find_the_true_law():
    times = np.random.default_rng(1).lognormal(3, 1, 400)
    assert laws.ranked(Sample.complete(times))[0].name == "Lognormal"
    assert laws.goodness("Weibull", times) < 0.01 < laws.goodness("Lognormal", times)


def test_the_fit_test_allows_for_fitted_parameters():
    random = np.random.default_rng(2)
    p_values = [laws.goodness("Weibull", random.weibull(2.5, 30)) for _ in range(300)]
    assert np.mean(np.array(p_values) < 0.2) == pytest.approx(0.2, abs=0.07)


def test_kaplan_meier_against_scipy():
    times, failed = sample("3 3 9 9s 14s 20 55")
    moments, surviving = empirical.survival(Sample(times, failed, 0 * times))
    theirs = stats.ecdf(stats.CensoredData(times[failed], right=times[~failed]))
    assert surviving == pytest.approx(theirs.sf.evaluate(moments))


def test_every_law_and_curve_allows_for_late_entry():
    random = np.random.default_rng(4)
    lives, entry = (
        random.lognormal(3, 0.5, 6000),
        random.uniform(0, 25, 6000) * (np.arange(6000) % 4 > 0),
    )
    late = Sample(lives[lives > entry], np.ones((lives > entry).sum(), bool), entry[lives > entry])
    assert laws.ranked(late)[0].parameters == pytest.approx(
        {"median": np.e**3, "sigma": 0.5}, rel=0.03
    )
    moments, surviving = empirical.survival(late)
    assert surviving == pytest.approx(stats.lognorm.sf(moments, 0.5, scale=np.e**3), abs=0.03)
    ageless = Sample(entry + random.exponential(9, 6000), np.ones(6000, bool), entry)
    assert empirical.wear_graph(ageless).verdict == "no-evidence"


def test_the_wear_graph():
    assert empirical.wear_graph(
        Sample.complete(np.array([1.0, 2, 4]))
    ).time_on_test == pytest.approx([0, 3 / 7, 5 / 7, 1])
    samples = [np.random.default_rng(3).weibull(shape, 80) for shape in (2, 1, 0.6)]
    verdicts = [empirical.wear_graph(Sample.complete(times)).verdict for times in samples]
    assert verdicts == ["increasing", "no-evidence", "decreasing"]
