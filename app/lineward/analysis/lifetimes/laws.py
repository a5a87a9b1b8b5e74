"""Weibull, exponential and lognormal laws for operating and repair times, ranked and tested.

Each is fitted by maximum likelihood, allowing for times that are still running or were first seen
late. With the density f and the reliability R,

    ln L = Σ ln f(time that ended) + Σ ln R(time still running) − Σ ln R(entry)

A scale, a mean or a median is in the unit of the sample's times.
"""

import math
from collections.abc import Callable
from contextlib import suppress
from dataclasses import dataclass
from functools import lru_cache

import numpy as np
from scipy import optimize, special

from lineward.analysis.lifetimes import weibull
from lineward.analysis.lifetimes.sample import Sample
from lineward.support.errors import NoEstimateError
from lineward.support.floats import TINY

LEAST_FAILURES = 3
"""The fewest different times, all ended, to which laws are fitted."""
_LEAST_TESTED_TIMES = 8
_TRIALS = 499
"""With the real sample these make 500, so a p-value comes in steps of 0.002."""
_LARGEST_TRIAL_SIZE = 200
"""A larger sample is compared with trials of this size, which bounds the time that they take."""
_CACHED_TRIAL_SETS = 64
_LEAST_LOG_SD = 1e-9
"""Times whose logarithms scatter less differ only by rounding error."""
_SEARCH_TOLERANCE = 1e-7


@dataclass(frozen=True)
class Law:
    """A fitted law. Its reliability is R = exp(−cumulative_hazard)."""

    name: str
    parameters: dict[str, float]
    log_likelihood: float
    cumulative_hazard: Callable[[np.ndarray], np.ndarray]

    @property
    def aic(self) -> float:
        """Return Akaike's information criterion. Lower is better."""
        return 2 * len(self.parameters) - 2 * self.log_likelihood


def _fit_weibull(sample: Sample) -> Law:
    """Fit R(t) = exp(−(t/scale)^shape)."""
    fit = weibull.fit(sample.times, sample.failed, sample.entry)
    return Law(
        name="Weibull",
        parameters={"shape": fit.shape, "scale": fit.scale},
        log_likelihood=fit.log_likelihood,
        cumulative_hazard=fit.cumulative_hazard,
    )


def _fit_exponential(sample: Sample) -> Law:
    """Fit R(t) = exp(−t/mean). The likeliest mean is all the time observed, over the failures."""
    failure_count = len(sample.ended)
    mean = float((sample.times - sample.entry).sum()) / failure_count
    return Law(
        name="Exponential",
        parameters={"mean": mean},
        log_likelihood=-failure_count * (math.log(mean) + 1),
        cumulative_hazard=lambda times: times / mean,
    )


def _fit_lognormal(sample: Sample) -> Law:
    """Fit R(t) = Φ((ln median − ln t)/sigma), where Φ is the standard normal distribution."""
    log_ended = np.log(sample.ended)
    log_running = np.log(sample.times[~sample.failed])
    log_late_entries = np.log(sample.entry[sample.entry > 0])
    if log_ended.std() < _LEAST_LOG_SD:
        raise NoEstimateError("The times are all alike.")

    def negative_log_likelihood(log_median: float, log_sigma: float) -> float:
        sigma = math.exp(log_sigma)
        density_constant = len(log_ended) * math.log(2 * math.pi) / 2
        log_density = -0.5 * ((log_ended - log_median) / sigma) ** 2 - log_sigma - log_ended
        log_reliability = special.log_ndtr((log_median - log_running) / sigma).sum()
        log_reliability -= special.log_ndtr((log_median - log_late_entries) / sigma).sum()
        return float(density_constant - log_density.sum() - log_reliability)

    # These are the answer for complete times, and otherwise where the search starts.
    log_median = float(log_ended.mean())
    log_sigma = math.log(log_ended.std())
    if len(log_running) or len(log_late_entries):
        search = optimize.minimize(
            lambda point: negative_log_likelihood(*point),
            [log_median, log_sigma],
            method="Nelder-Mead",
            tol=_SEARCH_TOLERANCE,
        )
        log_median, log_sigma = search.x.tolist()
    sigma = math.exp(log_sigma)

    def cumulative_hazard(times: np.ndarray) -> np.ndarray:
        log_times = np.log(np.maximum(times, TINY))
        return -special.log_ndtr((log_median - log_times) / sigma)

    return Law(
        name="Lognormal",
        parameters={"median": math.exp(log_median), "sigma": sigma},
        log_likelihood=-negative_log_likelihood(log_median, log_sigma),
        cumulative_hazard=cumulative_hazard,
    )


_FITS = {"Weibull": _fit_weibull, "Exponential": _fit_exponential, "Lognormal": _fit_lognormal}


def ranked(sample: Sample) -> list[Law]:
    """Return the laws that can be fitted, best first by Akaike's criterion."""
    if sample.distinct_ended_count < LEAST_FAILURES:
        raise NoEstimateError(
            f"A distribution needs at least {LEAST_FAILURES} different times that ended. "
            "Look at the line's group, or a longer period."
        )
    laws = []
    for fit in _FITS.values():
        with suppress(NoEstimateError):
            laws.append(fit(sample))
    return sorted(laws, key=lambda law: law.aic)


def goodness(name: str, times: np.ndarray) -> float | None:
    """Return the Anderson-Darling p-value of a law refitted to complete times; None if too few.

    The statistic is compared with that of seeded samples, each refitted in the same way, so the
    test allows for the fitted parameters.
    """
    if len(np.unique(times)) < _LEAST_TESTED_TIMES:
        return None
    trial_statistics = _trial_statistics(name, min(len(times), _LARGEST_TRIAL_SIZE))
    worse_trials = int((trial_statistics >= _anderson_darling(name, times)).sum())
    return (1 + worse_trials) / (1 + _TRIALS)


def _anderson_darling(name: str, times: np.ndarray) -> float:
    """Return how badly the law fits the times:

        A² = −n − (1/n)·Σ (2i − 1)·[ln F(tᵢ) + ln R(tₙ₊₁₋ᵢ)]

    tᵢ are the n times in order, and F is 1 − R.
    """
    law = _FITS[name](Sample.complete(times))
    cumulative_hazard = np.maximum(law.cumulative_hazard(np.sort(times)), TINY)
    log_share_failed = np.log(-np.expm1(-cumulative_hazard))
    log_reliability = -cumulative_hazard
    weights = 2 * np.arange(1, len(times) + 1) - 1
    return float(-len(times) - (weights * (log_share_failed + log_reliability[::-1])).mean())


@lru_cache(maxsize=_CACHED_TRIAL_SETS)
def _trial_statistics(name: str, size: int) -> np.ndarray:
    """Return the A² of samples of that size which do follow the law."""
    # All three laws are location-scale in ln t, so one member stands for its whole family.
    random = np.random.default_rng(seed=size)
    draw = random.lognormal if name == "Lognormal" else random.exponential
    return np.array([_anderson_darling(name, times) for times in draw(size=(_TRIALS, size))])
