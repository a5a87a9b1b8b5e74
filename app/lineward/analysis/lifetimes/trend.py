"""Classic trend tests on the moments of failure. They allow for neither season nor renewal.

    tᵢ  the moment of a failure, from the start of its line's records
    T   how long that line was observed, in the same unit
    n   the number of failures

The power law and Laplace's, MIL-HDBK-189's and Lewis and Robinson's tests are the textbook ones.
"""

import math
from dataclasses import dataclass

import numpy as np
from scipy import special

from lineward.support.errors import NoEstimateError

_LEAST_POWER_LAW_FAILURES = 2
_LEAST_GAPS = 3
_LEAST_GAP_VARIATION = 1e-9
"""Gaps with a smaller coefficient of variation differ only by rounding error."""


@dataclass(frozen=True)
class TrendTest:
    """`p_value` is two-sided. `rising` says which way the log leans, however slightly."""

    name: str
    statistic: float
    p_value: float
    rising: bool


def power_law(moments: np.ndarray, end: float) -> tuple[float, float]:
    """Fit β and the scale of the expected count N(t) = (t/scale)^β, observed from 0 to T = `end`.

    By maximum likelihood, β = n / Σ ln(T/tᵢ) and scale = T / n^(1/β). A failure at time zero is
    left out.
    """
    moments = moments[moments > 0]
    log_sum = float(np.log(end / moments).sum())
    if len(moments) < _LEAST_POWER_LAW_FAILURES or log_sum <= 0:
        raise NoEstimateError("A power law needs at least two failures at different times.")
    beta = len(moments) / log_sum
    scale = end / len(moments) ** (1 / beta)
    return beta, scale


def laplace(moments: np.ndarray, ends: np.ndarray | float) -> TrendTest:
    """Test z = Σ (tᵢ − T/2) / √(Σ T²/12). With no trend, each tᵢ is uniform from 0 to T.

    `ends` is the T of each failure's own line, so a group can be tested too.
    """
    ends = np.broadcast_to(ends, moments.shape)
    z_score = (moments - ends / 2).sum() / np.sqrt((ends**2).sum() / 12)
    return _normal_test("Laplace", float(z_score))


def military_handbook(moments: np.ndarray, ends: np.ndarray | float) -> TrendTest:
    """Test χ² = 2·Σ ln(T/tᵢ) on 2n degrees of freedom (MIL-HDBK-189).

    Late failures make it small.

    `ends` is as for `laplace`. A failure at time zero is left out.
    """
    after_start = moments > 0
    log_ratios = np.log(np.broadcast_to(ends, moments.shape)[after_start] / moments[after_start])
    statistic = float(2 * log_ratios.sum())
    chance_of_less = float(special.chdtr(2 * len(log_ratios), statistic))
    return TrendTest(
        name="MIL-HDBK-189",
        statistic=statistic,
        p_value=2 * min(chance_of_less, 1 - chance_of_less),
        rising=chance_of_less < 0.5,
    )


def lewis_robinson(moments: np.ndarray) -> TrendTest:
    """Test Laplace's z up to the last failure, over the gaps' coefficient of variation.

    `moments` are those of one line, in order.
    """
    gaps = np.diff(moments, prepend=0)
    if len(gaps) < _LEAST_GAPS or gaps.std() <= _LEAST_GAP_VARIATION * gaps.mean():
        raise NoEstimateError("Lewis-Robinson needs three or more unequal gaps between failures.")
    laplace_z_score = laplace(moments[:-1], ends=float(moments[-1])).statistic
    return _normal_test("Lewis-Robinson", float(laplace_z_score * gaps.mean() / gaps.std(ddof=1)))


def _normal_test(name: str, z_score: float) -> TrendTest:
    """Test a statistic that is standard normal when there is no trend."""
    p_value = math.erfc(abs(z_score) / math.sqrt(2))
    return TrendTest(name, z_score, p_value, rising=z_score > 0)
