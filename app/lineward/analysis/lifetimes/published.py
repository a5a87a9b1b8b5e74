"""The fit and test of Sarchiz et al., sections 3.4 and 3.5, as printed."""

from dataclasses import dataclass

import numpy as np
from scipy import special

from lineward.support.errors import NoEstimateError

_LEAST_EXPECTED = 5


@dataclass(frozen=True)
class PublishedFit:
    """R(t) = exp(−α·t^β), with t in days."""

    alpha: float
    beta: float

    def exposure(self, days: np.ndarray) -> np.ndarray:
        return self.alpha * np.asarray(days, float) ** self.beta


@dataclass(frozen=True)
class ChiSquare:
    statistic: float
    freedom: int
    p_value: float


def fit(days: np.ndarray) -> PublishedFit:
    """Least squares of ln(−ln(1 − tᵢ/t_max)) on ln tᵢ (eqs. 7-13).

    `days` count from the start of records. The last failure drops out, as does one at time zero.
    """
    usable = days[(days > 0) & (days < days.max(initial=0))]
    if len(np.unique(usable)) < 2:
        raise NoEstimateError(
            "The published fit needs at least three failures at different times after the start "
            "of records. Use the standard method, which can draw on like lines."
        )
    x, y = np.log(usable), np.log(-np.log1p(-usable / days.max()))
    beta = float((x - x.mean()) @ y / ((x - x.mean()) ** 2).sum())
    if beta > 50:
        raise NoEstimateError(
            "The failures are bunched so closely that the published fit means nothing. "
            "Use the standard method."
        )
    return PublishedFit(float(np.exp(y.mean() - beta * x.mean())), beta)


def chi_square(days: np.ndarray, model: PublishedFit) -> ChiSquare:
    """Ten equal bins with open ends, pooled until each expects at least five failures."""
    edges = np.linspace(days.min(), days.max(), 11)[1:-1]
    observed = np.bincount(np.searchsorted(edges, days), minlength=10)
    expected = len(days) * np.diff(np.r_[0, -np.expm1(-model.exposure(edges)), 1])
    bins = [np.zeros(2)]
    for pair in np.c_[observed, expected]:
        if bins[-1][1] >= _LEAST_EXPECTED:
            bins.append(np.zeros(2))
        bins[-1] += pair
    if len(bins) > 1 and bins[-1][1] < _LEAST_EXPECTED:
        last = bins.pop()
        bins[-1] += last
    freedom = len(bins) - 3
    if freedom < 1:
        raise NoEstimateError("The chi-square test needs about 25 failures or more.")
    seen, due = np.array(bins).T
    statistic = float(((seen - due) ** 2 / due).sum())
    return ChiSquare(statistic, freedom, float(special.chdtrc(freedom, statistic)))
