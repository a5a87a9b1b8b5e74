"""Classic trend tests on the moments of failure. They allow for neither season nor renewal."""

import math
from dataclasses import dataclass

import numpy as np
from scipy import special

from lineward.support.errors import NoEstimateError


@dataclass(frozen=True)
class TrendTest:
    name: str
    statistic: float
    p_value: float
    rising: bool


def power_law(moments: np.ndarray, end: float) -> tuple[float, float]:
    """β and scale of N(t) = (t/scale)^β by maximum likelihood, observed from 0 to `end`."""
    moments = moments[moments > 0]
    logs = float(np.log(end / moments).sum())
    if len(moments) < 2 or logs <= 0:
        raise NoEstimateError("A power law needs at least two failures at different times.")
    beta = len(moments) / logs
    return beta, end / len(moments) ** (1 / beta)


def laplace(moments: np.ndarray, ends: np.ndarray | float) -> TrendTest:
    """`ends` is the observed time of each failure's own line, so a group can be tested too."""
    ends = np.broadcast_to(ends, moments.shape)
    return _normal("Laplace", float((moments - ends / 2).sum() / np.sqrt((ends**2).sum() / 12)))


def military_handbook(moments: np.ndarray, ends: np.ndarray | float) -> TrendTest:
    """MIL-HDBK-189: χ² = 2·Σ ln(T/tᵢ), on 2n degrees of freedom."""
    logs = np.log(np.broadcast_to(ends, moments.shape)[moments > 0] / moments[moments > 0])
    below = float(special.chdtr(2 * len(logs), 2 * logs.sum()))
    return TrendTest("MIL-HDBK-189", float(2 * logs.sum()), 2 * min(below, 1 - below), below < 0.5)


def lewis_robinson(moments: np.ndarray) -> TrendTest:
    """Laplace up to the last failure, over the coefficient of variation of the gaps."""
    gaps = np.diff(np.r_[0, moments])
    if len(gaps) < 3 or gaps.std() <= 1e-9 * gaps.mean():
        raise NoEstimateError("Lewis-Robinson needs three or more unequal gaps between failures.")
    z = laplace(moments[:-1], float(moments[-1])).statistic
    return _normal("Lewis-Robinson", float(z * gaps.mean() / gaps.std(ddof=1)))


def _normal(name: str, z: float) -> TrendTest:
    return TrendTest(name, z, math.erfc(abs(z) / math.sqrt(2)), z > 0)
