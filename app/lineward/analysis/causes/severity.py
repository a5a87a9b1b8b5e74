"""The customer-minutes that one failure costs, on each line and for each kind of cause.

They are very skewed, so `loss_model` draws them towards the group on a log scale. With the terms
that it fits, a failure's mean loss is in proportion to

    exp(line's term + variance of that estimate / 2 + kind's term)

The result is scaled to give the group's recorded total, which holds whatever the true law is. The
method is Lineward's own: see "What a failure costs" in docs/methods.md.
"""

from dataclasses import dataclass
from typing import NamedTuple

import numpy as np

from lineward.analysis.causes.cause_rates import relative_log
from lineward.analysis.causes.loss_model import KIND_VARIANCE, Traits, fit_loss_terms
from lineward.analysis.failures.history import Events, History
from lineward.support.floats import TINY

_FLOOR_SHARE = 0.005
"""Of the median, added before the logarithm: a loss of next to nothing is no extreme."""


@dataclass(frozen=True)
class Severity:
    """`customer_minutes` is by line and kind; zero where the line's group has none on record.

    `spread` is each line's coefficient of variation, and `group_spread` that of its group's mean.
    Both are by line.
    """

    customer_minutes: np.ndarray
    spread: np.ndarray
    group_spread: np.ndarray


class _Losses(NamedTuple):
    """One group's failures whose customer-minutes are known. Lines are numbered within it."""

    line: np.ndarray
    kind: np.ndarray
    customer_minutes: np.ndarray


def fit_severity(
    history: History, failures: Events, kind: np.ndarray, kinds: int, customers: np.ndarray
) -> Severity:
    """`kind` numbers the kind of each failure, and `kinds` is how many kinds there are.

    `customers` is what the register gives for each line, or NaN.
    """
    line_count = len(customers)
    customer_minutes = np.zeros((line_count, kinds))
    spread = np.zeros(line_count)
    group_spread = np.zeros(line_count)
    loss_is_known = ~np.isnan(failures.customer_minutes)
    has_loss = failures.customer_minutes > 0
    group_of_failure = history.group[failures.line]
    for group_number in np.flatnonzero(np.bincount(group_of_failure, has_loss)):
        in_group = history.group == group_number
        lines, number_in_group = np.flatnonzero(in_group), np.cumsum(in_group) - 1
        counted = np.flatnonzero(loss_is_known & (group_of_failure == group_number))
        losses = _Losses(
            line=number_in_group[failures.line[counted]],
            kind=kind[counted],
            customer_minutes=failures.customer_minutes[counted],
        )
        group_severity = _fit_group(losses, kinds, history.length_km[lines], customers[lines])
        customer_minutes[lines] = group_severity.customer_minutes
        spread[lines] = group_severity.spread
        group_spread[lines] = group_severity.group_spread
    return Severity(customer_minutes, spread, group_spread)


def _fit_group(
    losses: _Losses, kind_count: int, length_km: np.ndarray, customers: np.ndarray
) -> Severity:
    """The severity on the lines of one group, which has at least one loss above zero."""
    line_count = len(customers)
    recorded = losses.customer_minutes
    floor = _FLOOR_SHARE * np.median(recorded[recorded > 0])
    terms = fit_loss_terms(
        np.log(recorded + floor),
        line=losses.line,
        kind=losses.kind,
        kind_count=kind_count,
        traits=Traits(
            constant=np.ones(line_count),
            log_length=relative_log(length_km),
            log_customers=relative_log(customers),
        ),
    )
    relative_loss = np.exp((terms.by_line + terms.variance_by_line / 2)[:, None] + terms.by_kind)
    # A line with no customers, whose records agree, loses no customer-minutes.
    recorded_by_line = np.bincount(losses.line, recorded, line_count)
    relative_loss[(customers == 0) & (recorded_by_line == 0)] = 0

    customer_minutes = _scaled_to_group_total(relative_loss, losses)
    if kind_count > 1:
        customer_minutes = _leaning_to_kind_totals(customer_minutes, losses)
        customer_minutes = _scaled_to_group_total(customer_minutes, losses)
    return Severity(
        customer_minutes,
        spread=np.sqrt(np.expm1(terms.variance_by_line)),
        group_spread=np.full(line_count, _spread_of_total(customer_minutes, losses)),
    )


def _scaled_to_group_total(mean_loss: np.ndarray, losses: _Losses) -> np.ndarray:
    """`mean_loss`, by line and kind, scaled so that the failures on record give their total."""
    fitted_total = mean_loss[losses.line, losses.kind].sum()
    return mean_loss * losses.customer_minutes.sum() / fitted_total


def _leaning_to_kind_totals(mean_loss: np.ndarray, losses: _Losses) -> np.ndarray:
    """Some kinds have a longer tail than others, so each leans towards its own recorded total.

    It leans further, the less of the difference chance could explain. The variances here are
    relative ones: squared coefficients of variation.
    """
    kind_count = mean_loss.shape[1]
    fitted = mean_loss[losses.line, losses.kind]
    fitted_totals = np.maximum(np.bincount(losses.kind, fitted, kind_count), TINY)
    recorded_totals = np.bincount(losses.kind, losses.customer_minutes, kind_count)

    loss_variance = ((losses.customer_minutes - fitted) ** 2).sum() / (fitted**2).sum()
    share_of_total = fitted / fitted_totals[losses.kind]
    total_variance = loss_variance * np.bincount(losses.kind, share_of_total**2, kind_count)
    trust = np.where(total_variance > 0, KIND_VARIANCE / (KIND_VARIANCE + total_variance), 0)
    return mean_loss * (1 + trust * (recorded_totals / fitted_totals - 1))


def _spread_of_total(mean_loss: np.ndarray, losses: _Losses) -> float:
    """The coefficient of variation of the group's total, from how far the fit misses each loss.

    One more miss, the size of the mean loss, keeps it above zero where the fit is exact.
    """
    recorded = losses.customer_minutes
    misses = recorded - mean_loss[losses.line, losses.kind]
    return np.sqrt((misses**2).sum() + recorded.mean() ** 2) / recorded.sum()
