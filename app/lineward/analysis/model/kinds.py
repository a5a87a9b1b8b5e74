"""The kinds into which failures are sorted, and the work that prevents each."""

from collections import defaultdict
from collections.abc import Sequence
from dataclasses import dataclass, replace
from typing import NamedTuple

import numpy as np

from lineward.analysis.effects.past_jobs import PastJobs, Treatment
from lineward.analysis.failures.clustering import on_crowded_day
from lineward.analysis.failures.history import Events, History
from lineward.analysis.failures.months import YEAR_MONTHS, month_number, month_start
from lineward.analysis.supply.indices import major_days_among
from lineward.domain.register.causes import FAMILIES, UNKNOWN

_LEAST_STORM_TIMES = 5
"""A storm loses this many usual days' minutes. With equal losses, any two faults are "major"."""


class FailureKind(NamedTuple):
    """The `causes` of one family that the same actions act on, on storm days or on other days."""

    family: str
    is_storm: bool
    causes: tuple[int, ...]


@dataclass(frozen=True)
class Prevention:
    """An action's work, the ids of the `causes` that it acts on, and the share that it prevents."""

    key: str
    causes: frozenset[int]
    treatment: Treatment
    reduction: float
    storm_reduction: float

    def of(self, work: PastJobs) -> "Prevention":
        """Return the same action with other work."""
        return replace(self, treatment=replace(self.treatment, work=work))

    def by_kind(self, kinds: Sequence[FailureKind]) -> np.ndarray:
        """Return the share of each kind that the action prevents at full coverage."""
        shares = [self.storm_reduction if kind.is_storm else self.reduction for kind in kinds]
        return np.array(shares) * [kind.causes[0] in self.causes for kind in kinds]


def on_storm_day(failures: Events) -> np.ndarray:
    """Return which failures came on a major event day, or on a day crowded with failures."""
    is_storm = on_crowded_day(failures.day)
    losing = failures.customer_minutes > 0
    if not losing.any():
        return is_storm
    first_day = int(np.floor(failures.day.min()))
    offset = (failures.day - first_day).astype(int)
    daily = np.bincount(offset, np.where(losing, failures.customer_minutes, 0))
    days = np.flatnonzero(daily) + first_day
    is_major = np.zeros(len(daily), bool)
    for year in np.unique(month_number(days) // YEAR_MONTHS):
        first, end = month_start(np.array([year, year + 1]) * YEAR_MONTHS)
        major_days, _ = major_days_among(days, daily[days - first_day], first, end)
        is_major[major_days - first_day] = True
    is_major &= daily >= _LEAST_STORM_TIMES * np.median(daily[daily > 0])
    return is_storm | is_major[offset]


def sort_failures(
    history: History, work: Sequence[Prevention]
) -> tuple[list[FailureKind], np.ndarray]:
    """Return the kinds that occur, in the order of the families, and the number of each failure's.

    Failures with no cause are always among them, for the sake of a group that has had none.
    """
    failures = history.failures()
    storm = on_storm_day(failures)
    occurs = np.zeros((failures.cause.max(initial=0) + 1, 2), bool)
    occurs[failures.cause, storm.astype(int)] = occurs[0, 0] = True
    causes_by_key = defaultdict(list)
    for cause, is_storm in np.argwhere(occurs).tolist():
        family = list(FAMILIES).index(history.family_of_cause.get(cause, UNKNOWN))
        acting = tuple(cause in one.causes for one in work)
        causes_by_key[family, is_storm, acting].append(cause)
    kinds, number = list[FailureKind](), np.zeros(occurs.shape, np.int16)
    for (family, is_storm, _), causes in sorted(causes_by_key.items()):
        number[causes, is_storm] = len(kinds)
        kinds.append(FailureKind(list(FAMILIES)[family], bool(is_storm), tuple(causes)))
    return kinds, number[failures.cause, storm.astype(int)]


def left_by_work(
    work: Sequence[Prevention],
    kinds: Sequence[FailureKind],
    lines: np.ndarray,
    edge_days: np.ndarray,
) -> list[np.ndarray]:
    """Return, for each kind, Π(1 − reduction · coverage) by line and period between the edges."""
    left = [np.broadcast_to(1.0, (len(lines), len(edge_days) - 1))] * len(kinds)
    for one in work:
        coverage = one.treatment.mean_coverage(lines, edge_days)
        for kind, reduction in enumerate(one.by_kind(kinds).tolist()):
            if reduction:
                left[kind] = left[kind] * (1 - reduction * coverage)
    return left
