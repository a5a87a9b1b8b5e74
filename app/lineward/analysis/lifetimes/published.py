"""The published method's fit and test, as printed.

They are sections 3.4 and 3.5 of Sarchiz, Dulau, Bucur and Georgescu, "Reliability Centered
Maintenance Optimization of Electric Distribution Systems". The fit takes calendar moments for
lives, and so finds wear where there is none: see "Two methods" in docs/methods.md.
"""

from dataclasses import dataclass

import numpy as np
from scipy import special

from lineward.support.errors import NoEstimateError

_LEAST_POINTS = 2
"""A straight line takes two points."""
_GREATEST_BETA = 50
"""A steeper fit is refused as meaningless."""
_BIN_COUNT = 10
_LEAST_EXPECTED_FAILURES = 5
"""The usual rule for a bin, if the statistic is to follow the chi-square law."""
_LOST_DEGREES_OF_FREEDOM = 3
"""One each for the total count, α and β."""


@dataclass(frozen=True)
class PublishedFit:
    """R(t) = exp(−α·t^β), eq. 6, with t in days."""

    alpha: float
    beta: float

    def cumulative_hazard(self, days: np.ndarray) -> np.ndarray:
        """Return the cumulative hazard, α·t^β."""
        return self.alpha * np.asarray(days, float) ** self.beta


@dataclass(frozen=True)
class ChiSquare:
    statistic: float
    freedom: int
    p_value: float


@dataclass
class _Bin:
    """The failures in a span of days."""

    observed: float = 0.0
    expected: float = 0.0


def fit(days: np.ndarray) -> PublishedFit:
    """Fit y = ln α + β·x by least squares (eqs. 7-13): x = ln tᵢ, y = ln(−ln(1 − tᵢ/t_max)).

    `days` are the moments of failure tᵢ, from the start of records. The last failure drops out, as
    does one at time zero, since their logarithms are infinite.
    """
    last_day = days.max(initial=0)
    usable_days = days[(days > 0) & (days < last_day)]
    if len(np.unique(usable_days)) < _LEAST_POINTS:
        raise NoEstimateError(
            "The fit of Sarchiz et al. needs at least three failures at different times after the "
            "start of records. Use the standard method, which can draw on like lines."
        )
    x = np.log(usable_days)
    y = np.log(-np.log1p(-usable_days / last_day))
    beta = float((x - x.mean()) @ y / ((x - x.mean()) ** 2).sum())
    if beta > _GREATEST_BETA:
        raise NoEstimateError(
            "The failures are bunched so closely that the fit of Sarchiz et al. fails. "
            "Use the standard method."
        )
    return PublishedFit(alpha=float(np.exp(y.mean() - beta * x.mean())), beta=beta)


def chi_square(days: np.ndarray, model: PublishedFit) -> ChiSquare:
    """Test χ² = Σ (observed − expected)² / expected, over bins of the moments of failure.

    There are ten equal bins with open ends, pooled until each expects at least five failures.
    """
    bins = _pooled(_equal_bins(days, model))
    freedom = len(bins) - _LOST_DEGREES_OF_FREEDOM
    if freedom < 1:
        raise NoEstimateError("The chi-square test needs about 25 failures or more.")
    observed = np.array([pooled_bin.observed for pooled_bin in bins])
    expected = np.array([pooled_bin.expected for pooled_bin in bins])
    statistic = float(((observed - expected) ** 2 / expected).sum())
    return ChiSquare(statistic, freedom, p_value=float(special.chdtrc(freedom, statistic)))


def _equal_bins(days: np.ndarray, model: PublishedFit) -> list[_Bin]:
    inner_edges = np.linspace(days.min(), days.max(), _BIN_COUNT + 1)[1:-1]
    observed = np.bincount(np.searchsorted(inner_edges, days), minlength=_BIN_COUNT)
    share_failed = -np.expm1(-model.cumulative_hazard(inner_edges))
    expected = len(days) * np.diff(share_failed, prepend=0, append=1)
    return [_Bin(*counts) for counts in zip(observed, expected, strict=True)]


def _pooled(bins: list[_Bin]) -> list[_Bin]:
    """Join the bins from the left. A last one that still expects too few joins the one before."""
    pooled = [_Bin()]
    for next_bin in bins:
        if pooled[-1].expected >= _LEAST_EXPECTED_FAILURES:
            pooled.append(_Bin())
        pooled[-1].observed += next_bin.observed
        pooled[-1].expected += next_bin.expected
    if len(pooled) > 1 and pooled[-1].expected < _LEAST_EXPECTED_FAILURES:
        last_bin = pooled.pop()
        pooled[-1].observed += last_bin.observed
        pooled[-1].expected += last_bin.expected
    return pooled
