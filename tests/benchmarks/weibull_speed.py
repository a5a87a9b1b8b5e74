"""One Weibull fit with bounds, beside other packages. Needs the `benchmarks` extra."""

import os
import timeit
import warnings

import numpy as np
from measure import report

from lineward.analysis.lifetimes import weibull


def peers():
    os.environ["MPLBACKEND"] = "Agg"
    import lifelines
    import relife.lifetime_models
    import surpyval
    from reliability.Fitters import Fit_Weibull_2P
    from scipy import stats

    quiet = {"show_probability_plot": False, "print_results": False}
    return {
        "scipy": lambda t, f: stats.weibull_min.fit(
            stats.CensoredData.right_censored(t, ~f), floc=0
        ),
        "surpyval": lambda t, f: surpyval.Weibull.fit(t, (~f).astype(int)),
        "lifelines": lambda t, f: lifelines.WeibullFitter().fit(t, f),
        "reliability": lambda t, f: Fit_Weibull_2P(t[f], t[~f], **quiet),
        "relife": lambda t, f: relife.lifetime_models.Weibull().fit(t, event=f),
    }


def ours(times, failed):
    fit = weibull.fit(times, failed)
    return fit.shape_bounds, fit.scale_bounds


def seconds(fit, times, failed):
    once = timeit.timeit(lambda: fit(times, failed), number=1)
    return min(
        once,
        *timeit.repeat(
            lambda: fit(times, failed), number=1, repeat=int(min(max(1 / once, 2), 200))
        ),
    )


def main():
    warnings.simplefilter("ignore")
    others = peers()
    for size in (50, 1000, 100_000):
        random = np.random.default_rng(size)
        lives, ends = random.weibull(1.7, size) * 1000, random.uniform(500, 4000, size)
        times, failed = np.minimum(lives, ends), lives <= ends
        np.testing.assert_allclose(
            weibull.fit(times, failed).shape, others["surpyval"](times, failed).beta, rtol=1e-4
        )
        mine = seconds(ours, times, failed)
        best, name = min((seconds(fit, times, failed), name) for name, fit in others.items())
        report(
            f"{size:,} times",
            f"{1000 * mine:.3f} ms against {name}'s {1000 * best:.2f} ms, {best / mine:.0f} "
            "times as fast",
            "at least 10",
            best >= 10 * mine,
        )


if __name__ == "__main__":
    main()
