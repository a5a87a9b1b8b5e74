"""Changes in how causes are coded: from some month on, some causes give way to others.

The two years on each side of a month are compared, like months with like, so that no season passes
for a change. Wear and work move only one cause, so some must gain and others lose.
"""

from typing import NamedTuple

import numpy as np

from lineward.analysis.failures.history import History
from lineward.analysis.failures.months import YEAR_MONTHS, month_edges
from lineward.support.floats import TINY

_LEAST_FAILURES, _LEAST_SIDE_MONTHS = 100, 3
_SIDE_MONTHS, _SIDE_FAILURES = 24, 600
"""A side is longer in a sparse log, to hold about so many failures."""
_RARE_SHARE = 0.01
"""Causes rarer than this are counted together, with a code of −1."""
_LEAST_MOVED, _NAMED_SHARE = 0.05, 0.2
"""Of all failures, the share that must have moved; and of the greatest move, one worth naming."""
_CLEAR_SDS, _CLEAR_MARGIN = 5, 8
"""The chi-squared must be so many standard deviations above chance, and more, as every month is
tried."""
_STORM_QUANTILE, _STORM_TIMES = 0.95, 2


class CodingChange(NamedTuple):
    """On about `day`, some causes `lost` and others `gained`. Both are ids, the greatest first.

    `moved` is the share of all failures that changed their cause.
    """

    day: float
    lost: list[int]
    gained: list[int]
    moved: float


def calm_weights(days: np.ndarray) -> np.ndarray:
    """Return a weight for the failure on each of the `days`, which cuts off the peaks of storms.

    A day counts for at most twice as much as all but the busiest twentieth.
    """
    offset = (days - np.floor(days.min())).astype(int)
    daily = np.bincount(offset)
    most = _STORM_TIMES * max(np.quantile(daily, _STORM_QUANTILE), 1)
    return (most / np.maximum(daily, most))[offset]


def coding_changes(history: History) -> list[CodingChange]:
    """Return the changes in the whole fleet's log, in order."""
    failures = history.failures()
    if len(failures) < _LEAST_FAILURES or not np.ptp(failures.cause):
        return []
    lines = np.flatnonzero(history.observed_days > 0)
    edges = month_edges(history.start_day[lines].min(), history.end_day[lines].max())
    line_days = history.days_observed(lines[:, None], edges[:-1], edges[1:]).sum(axis=0)
    by_cause = np.bincount(failures.cause)
    is_common = by_cause >= _RARE_SHARE * len(failures)
    causes = np.append(np.flatnonzero(is_common), -1)
    column = np.where(is_common, np.cumsum(is_common) - 1, len(causes) - 1)
    month_of_day = np.searchsorted(edges, np.arange(np.floor(edges[0]), edges[-1]), "right") - 1
    month = np.maximum(month_of_day, 0)[(failures.day - np.floor(edges[0])).astype(int)]
    cells = month * len(causes) + column[failures.cause]
    counts = np.bincount(cells, calm_weights(failures.day), len(line_days) * len(causes))
    table = np.column_stack([counts.reshape(-1, len(causes)), line_days])

    changes, spans = [], [(0, len(table))]
    while spans:
        first, end = spans.pop()
        if found := _best_split(table[first:end]):
            split, shift = first + found[0], found[1]
            lost, gained = (
                causes[np.argsort(-one)[: (one > _NAMED_SHARE * one.max()).sum()]].tolist()
                for one in (-shift, shift)
            )
            changes.append(CodingChange(edges[split], lost, gained, np.abs(shift).sum() / 2))
            spans += [(first, split), (split, end)]
    return sorted(changes)


def _best_split(table: np.ndarray) -> tuple[int, np.ndarray] | None:
    """Return the first month after a clear change, and the shift in each cause's share.

    `table` has a row for each month: its failures by cause, and then its line-days.
    """
    months, failures = len(table), table[:, :-1].sum()
    splits = np.arange(_LEAST_SIDE_MONTHS, months - _LEAST_SIDE_MONTHS + 1)
    if months <= YEAR_MONTHS or failures < _LEAST_FAILURES:
        return None
    by_month_of_year = np.zeros((months + 1, YEAR_MONTHS, table.shape[1]))
    by_month_of_year[np.arange(months) + 1, np.arange(months) % YEAR_MONTHS] = table
    so_far = by_month_of_year.cumsum(axis=0)
    side = max(_SIDE_MONTHS, int(_SIDE_FAILURES * months / failures))
    before = so_far[splits] - so_far[np.maximum(splits - side, 0)]
    after = so_far[np.minimum(splits + side, months)] - so_far[splits]
    # Each cause strays from one month to the next by some multiple of chance, as in storms.
    strays, variance, _ = _compared(table[:-1, None, :-1], table[1:, None, :-1])
    clustering = np.maximum((strays**2).sum(axis=0) / variance.sum(axis=0), 1)
    difference, variance, total = _compared(before[..., :-1], after[..., :-1])
    like_months, shift = (difference**2 / variance / clustering).sum(axis=1), difference / total
    # Months that only one side has cannot show a change, but they do help to date it.
    pooled = (one[..., :-1].sum(axis=1, keepdims=True) for one in (before, after))
    difference, variance, _ = _compared(*pooled)
    all_months = (difference**2 / variance / clustering).sum(axis=1)
    freedom = max(int(table[:, :-1].any(axis=0).sum()) - 1, 1)

    weight = np.minimum(before[..., -1:], after[..., -1:])
    was, now = (
        (weight * one[..., :-1] / (one[..., -1:] + TINY)).sum(axis=1) for one in (before, after)
    )
    moved = np.minimum(*(np.maximum(change, 0).sum(axis=1) for change in (now - was, was - now)))
    is_clear = like_months > freedom + _CLEAR_SDS * np.sqrt(2 * freedom) + _CLEAR_MARGIN
    is_clear &= moved > _LEAST_MOVED * np.minimum(was.sum(axis=1), now.sum(axis=1))
    best = int((like_months + all_months).argmax())
    if not is_clear[best]:
        best = int(np.where(is_clear, like_months, 0).argmax())
    return (int(splits[best]), shift[best]) if is_clear[best] else None


def _compared(before: np.ndarray, after: np.ndarray) -> tuple[np.ndarray, ...]:
    """Return each cause's gain in failures, its variance by chance, and the failures compared.

    The counts are by comparison, by stratum and by cause, and each stratum is set against its like.
    """
    totals = [counts.sum(axis=2, keepdims=True) + TINY for counts in (before, after)]
    weight = 1 / (1 / totals[0] + 1 / totals[1])
    difference = (weight * (after / totals[1] - before / totals[0])).sum(axis=1)
    variance = (weight * (before + after) / sum(totals)).sum(axis=1)
    return difference, variance + TINY, weight.sum(axis=1)
