"""The customer-minutes that one failure costs, on each line and for each kind of cause.

They are very skewed, so `loss_model` shrinks them towards the group on a log scale. With the terms
that it fits, a failure's mean loss is in proportion to

    exp(line's term + variance of that estimate / 2 + kind's term)

The result is scaled to give the group's recorded totals, on storm days and on other days, which
holds whatever the true law is. The method is Lineward's own: see "What a failure costs" in
docs/methods.md.
"""

from dataclasses import dataclass
from typing import NamedTuple

import numpy as np

from lineward.analysis.causes.cause_rates import relative_log
from lineward.analysis.causes.loss_model import KIND_VARIANCE, LineTraits, fit_loss_terms
from lineward.support.floats import TINY

_FLOOR_SHARE = 0.005
"""Of the median, added before the logarithm: a loss of next to nothing is no extreme."""


@dataclass(frozen=True)
class Severity:
    """`customer_minutes` is by line and kind; zero where the group has none on record.

    On storm days it is multiplied by the `storm_factor`. `spread` is each line's coefficient of
    variation, and `group_spread` that of the group's mean.
    """

    customer_minutes: np.ndarray
    storm_factor: float
    spread: np.ndarray
    group_spread: float


class _Losses(NamedTuple):
    """One group's failures whose customer-minutes are known. Lines are numbered within it."""

    line: np.ndarray
    kind: np.ndarray
    customer_minutes: np.ndarray


def fit_severity(
    *,
    line: np.ndarray,
    kind: np.ndarray,
    customer_minutes: np.ndarray,
    in_storm: np.ndarray,
    storm_failures: np.ndarray,
    length_km: np.ndarray,
    customers: np.ndarray,
) -> Severity:
    """Fit a group's losses. The first four arrays are by failure; an unknown loss is NaN.

    `storm_failures` has the fitted counts by line and kind. `customers` is what the register gives
    for each line, or NaN.
    """
    line_count, kind_count = storm_failures.shape
    if not (customer_minutes > 0).any():
        return Severity(np.zeros(storm_failures.shape), 1.0, np.zeros(line_count), 0.0)
    known = ~np.isnan(customer_minutes)
    recorded, in_storm = customer_minutes[known], in_storm[known]
    storm_mean = recorded[in_storm].sum() / max(in_storm.sum(), 1)
    has_both = storm_mean > 0 and recorded[~in_storm].any()
    floor = _FLOOR_SHARE * np.median(recorded[recorded > 0])
    if has_both:  # Storms still show which lines lose most, once they are brought to scale.
        logs = np.log(recorded + floor)
        recorded[in_storm] *= np.exp(logs[~in_storm].mean() - logs[in_storm].mean())
    losses = _Losses(line[known], kind[known], recorded)
    terms = fit_loss_terms(
        np.log(recorded + floor),
        line=losses.line,
        kind=losses.kind,
        kind_count=kind_count,
        traits=LineTraits(np.ones(line_count), relative_log(length_km), relative_log(customers)),
    )
    mean_loss = np.exp((terms.by_line + terms.variance_by_line / 2)[:, None] + terms.by_kind)
    # A line with no customers, whose records agree, loses no customer-minutes.
    mean_loss[(customers == 0) & (np.bincount(losses.line, recorded, line_count) == 0)] = 0
    mean_loss = _leaning_to_kind_totals(_scaled_to_group_total(mean_loss, losses), losses)
    calm = _Losses(*(column[~in_storm] for column in losses)) if has_both else losses
    mean_loss = _scaled_to_group_total(mean_loss, calm)
    # The next storms need not strike the same lines, so their scale is set on the fitted counts.
    factor = storm_mean / np.average(mean_loss, weights=storm_failures) if has_both else 1
    spread = np.sqrt(np.expm1(terms.variance_by_line))
    return Severity(mean_loss, float(factor), spread, _spread_of_total(mean_loss, calm))


def _scaled_to_group_total(mean_loss: np.ndarray, losses: _Losses) -> np.ndarray:
    """Scale `mean_loss`, by line and kind, so that the failures on record give their total."""
    fitted_total = mean_loss[losses.line, losses.kind].sum()
    return mean_loss * losses.customer_minutes.sum() / max(fitted_total, TINY)


def _leaning_to_kind_totals(mean_loss: np.ndarray, losses: _Losses) -> np.ndarray:
    """Lean each kind towards its own recorded total, since some have longer tails than others.

    It leans further, the less of the difference chance could explain. The variances here are
    relative ones: squared coefficients of variation.
    """
    kind_count = mean_loss.shape[1]
    fitted = mean_loss[losses.line, losses.kind]
    fitted_totals = np.maximum(np.bincount(losses.kind, fitted, kind_count), TINY)
    recorded_totals = np.bincount(losses.kind, losses.customer_minutes, kind_count)

    loss_variance = ((losses.customer_minutes - fitted) ** 2).sum() / max((fitted**2).sum(), TINY)
    share_of_total = fitted / fitted_totals[losses.kind]
    total_variance = loss_variance * np.bincount(losses.kind, share_of_total**2, kind_count)
    trust = np.where(total_variance > 0, KIND_VARIANCE / (KIND_VARIANCE + total_variance), 0)
    return mean_loss * (1 + trust * (recorded_totals / fitted_totals - 1))


def _spread_of_total(mean_loss: np.ndarray, losses: _Losses) -> float:
    """Return the coefficient of variation of the group's total, from the fit's miss of each loss.

    One more miss, the size of the mean loss, keeps it above zero where the fit is exact.
    """
    recorded = losses.customer_minutes
    misses = recorded - mean_loss[losses.line, losses.kind]
    return np.sqrt((misses**2).sum() + recorded.mean() ** 2) / max(recorded.sum(), TINY)
