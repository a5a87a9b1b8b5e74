"""Weibull, exponential and lognormal laws for operating and repair times, ranked and tested."""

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

LEAST_FAILURES = 3
_LEAST_TESTED = 8
_TRIALS = 499


@dataclass(frozen=True)
class Law:
    """A fitted law. `exposure` gives the cumulative hazard, so R = exp(−exposure)."""

    name: str
    parameters: dict[str, float]
    log_likelihood: float
    exposure: Callable[[np.ndarray], np.ndarray]

    @property
    def aic(self) -> float:
        return 2 * len(self.parameters) - 2 * self.log_likelihood


def _weibull(sample: Sample) -> Law:
    found = weibull.fit(*sample)
    parameters = {"shape": found.shape, "scale": found.scale}
    return Law("Weibull", parameters, found.log_likelihood, found.exposure)


def _exponential(sample: Sample) -> Law:
    mean = float((sample.times - sample.entry).sum()) / len(sample.ended)
    log_likelihood = -len(sample.ended) * (math.log(mean) + 1)
    return Law("Exponential", {"mean": mean}, log_likelihood, lambda t: t / mean)


def _lognormal(sample: Sample) -> Law:
    ended, running = np.log(sample.ended), np.log(sample.times[~sample.failed])
    late = np.log(sample.entry[sample.entry > 0])
    if ended.std() < 1e-9:
        raise NoEstimateError("The times are all alike.")

    def loss(point: np.ndarray) -> float:
        sigma = math.exp(point[1])
        density = -0.5 * ((ended - point[0]) / sigma) ** 2 - point[1] - ended
        survival = special.log_ndtr((point[0] - running) / sigma).sum()
        survival -= special.log_ndtr((point[0] - late) / sigma).sum()
        return float(len(ended) * math.log(2 * math.pi) / 2 - density.sum() - survival)

    best = np.array([ended.mean(), math.log(ended.std())])
    if len(running) or len(late):
        best = optimize.minimize(loss, best, method="Nelder-Mead", tol=1e-7).x
    centre, sigma = float(best[0]), math.exp(best[1])
    return Law(
        "Lognormal",
        {"median": math.exp(centre), "sigma": sigma},
        -loss(best),
        lambda t: -special.log_ndtr((centre - np.log(np.maximum(t, 1e-300))) / sigma),
    )


_FITS = {"Weibull": _weibull, "Exponential": _exponential, "Lognormal": _lognormal}


def ranked(sample: Sample) -> list[Law]:
    """The laws that can be fitted, best first by Akaike's criterion."""
    if len(np.unique(sample.ended.round(9))) < LEAST_FAILURES:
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
    """The Anderson-Darling p-value of a law refitted to complete times; none for too few.

    The statistic is compared with that of seeded samples, each refitted in the same way, so the
    test allows for the fitted parameters.
    """
    if len(np.unique(times)) < _LEAST_TESTED:
        return None
    worse = _null_statistics(name, min(len(times), 200)) >= _anderson_darling(name, times)
    return (1 + int(worse.sum())) / (1 + _TRIALS)


def _anderson_darling(name: str, times: np.ndarray) -> float:
    law = _FITS[name](Sample.complete(times))
    exposure = np.maximum(law.exposure(np.sort(times)), 1e-300)
    weights = 2 * np.arange(len(times)) + 1
    return float(-len(times) - (weights * (np.log(-np.expm1(-exposure)) - exposure[::-1])).mean())


@lru_cache(maxsize=64)
def _null_statistics(name: str, size: int) -> np.ndarray:
    # All three laws are location-scale in ln t, so one member stands for its whole family.
    random = np.random.default_rng(size)
    draw = random.lognormal if name == "Lognormal" else random.exponential
    return np.array([_anderson_darling(name, row) for row in draw(size=(_TRIALS, size))])
