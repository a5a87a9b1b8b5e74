"""A line's fitted model, and what the lines of its group share."""

import math
from collections.abc import Sequence
from dataclasses import dataclass, replace

import numpy as np

from lineward.analysis.failures.history import Events, History
from lineward.analysis.failures.months import FEW_DAYS
from lineward.analysis.model.kinds import FailureKind, Prevention
from lineward.analysis.model.spreads import Spreads
from lineward.analysis.model.zones import Zones
from lineward.analysis.wear.calendar import LastingChange
from lineward.analysis.wear.models import Unit
from lineward.support.clock import YEAR_DAYS

FAILURES_IF_NONE = 0.5
"""A group with no failures gets half of one: it is unlikely to fail, not unable to."""


@dataclass(frozen=True)
class Group:
    """The counts and `observed_days` are totals over the group's lines.

    work              the past work that counts
    season            by kind and month from January, with a mean of one
    calendar          by kind and month from `first_month`. Its last month is the future, at one.
    size_calendar     the same by month, for the customer-minutes in a failure
    change            the lasting change in all failures, if there surely is one
    evidence          by kind, the independent failures on which its present level rests
    selected          whether the log seems to list only the lines that failed
    span_days         the longest time for which any of the lines was observed
    unlisted_per_day  the failures to expect of lines that the log has yet to name
    """

    kinds: Sequence[FailureKind]
    work: Sequence[Prevention]
    season: np.ndarray
    first_month: int
    calendar: np.ndarray
    size_calendar: np.ndarray
    change: LastingChange | None
    spreads: Spreads
    evidence: np.ndarray
    lines: int
    failures: int
    storm_failures: int
    observed_days: float
    selected: bool
    span_days: float
    unlisted_per_day: float

    @property
    def is_storm(self) -> np.ndarray:
        return np.array([kind.is_storm for kind in self.kinds])

    @property
    def gives_rates(self) -> bool:
        """Return whether the log is long enough, and has a failure."""
        return bool(self.failures) and self.span_days >= FEW_DAYS

    def work_with(self, jobs: Sequence[Prevention]) -> list[Prevention]:
        """Return the past work, with later `jobs` added to that of the same action."""
        work = {one.key: one for one in self.work}
        for one in jobs:
            past = work.get(one.key)
            work[one.key] = one.of(past.treatment.work + one.treatment.work) if past else one
        return list(work.values())

    @property
    def shared_spread(self) -> float:
        """Return the coefficient of variation of the years on record about usual ones."""
        return self.spreads.years / math.sqrt(self.observed_days / self.lines / YEAR_DAYS)


@dataclass(frozen=True)
class LineModel:
    """Rates are at the calendar's present level, with no season and no work in effect.

    The line fails from each kind at its `external_per_day`, which no renewal prevents, plus the
    share `wear_mix` of the rate of its `units`. Like those two, these are by kind: the
    `customer_minutes` in one failure, the `customers` whom it interrupts, and `rate_spread`. Each
    spread is the coefficient of variation of an estimate: of a kind's rate, of the line's whole
    level, and of its minutes.
    `kind_of_failure` is by each of the line's failures on record.
    `zones` says where on the line the failures come, if anything is known of that. If it
    `has_own_rates`, its rate is that of its sections, for want of a log.
    """

    line: int
    group: Group
    units: tuple[Unit, ...]
    external_per_day: np.ndarray
    wear_mix: np.ndarray
    customer_minutes: np.ndarray
    customers: np.ndarray
    rate_spread: np.ndarray
    level_spread: float
    minutes_spread: float
    retired_day: float
    kind_of_failure: np.ndarray
    zones: Zones | None = None
    has_own_rates: bool = False

    @property
    def external_rate_per_day(self) -> float:
        return float(self.external_per_day.sum())

    @property
    def minutes_per_preventable_failure(self) -> float:
        return float(self.wear_mix @ self.customer_minutes)

    def scaled(self, wear: float, external: np.ndarray | float) -> "LineModel":
        """Return the model with its rate of wear, and its other rates by kind, multiplied."""
        units = tuple(
            replace(unit, alpha=unit.alpha * wear, steady_per_day=unit.steady_per_day * wear)
            for unit in self.units
        )
        return replace(self, units=units, external_per_day=self.external_per_day * external)


def is_too_short(models: Sequence[LineModel]) -> bool:
    """Return whether most of the lines have so few days of records that they give no figure."""
    short = sum(model.group.span_days < FEW_DAYS and not model.has_own_rates for model in models)
    return 2 * short > len(models)


def with_units(models: Sequence[LineModel], units: Sequence[Unit]) -> list[LineModel]:
    """Return the models with their units replaced, in order."""
    remaining = iter(units)
    return [replace(one, units=tuple(next(remaining) for _ in one.units)) for one in models]


def recorded_failures(history: History, models: Sequence[LineModel]) -> tuple[Events, np.ndarray]:
    """Return the failures on these lines, which rise, and the kind of each."""
    is_chosen = np.zeros(len(history.group), bool)
    is_chosen[[model.line for model in models]] = True
    failures = history.failures()
    return failures[is_chosen[failures.line]], np.concatenate([m.kind_of_failure for m in models])


def with_jobs(models: Sequence[LineModel], jobs: Sequence[Prevention]) -> list[LineModel]:
    """Return the models with these jobs of actions counted as done."""
    groups = {id(one.group): one.group for one in models}
    changed = {key: replace(one, work=one.work_with(jobs)) for key, one in groups.items()}
    return [replace(one, group=changed[id(one.group)]) for one in models]
