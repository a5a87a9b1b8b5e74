"""Each line's failures by kind of cause: how often they come, and what each costs in minutes."""

from collections.abc import Mapping, Sequence
from dataclasses import dataclass

import numpy as np

from lineward.analysis.causes.cause_rates import CauseRates, fit_cause_rates
from lineward.analysis.causes.severity import Severity, fit_severity
from lineward.analysis.effects.work import spread_over
from lineward.analysis.failures.months import YEAR_MONTHS, month_edges, month_number
from lineward.analysis.fleet.past_actions import PastAction
from lineward.analysis.fleet.snapshot import Fleet
from lineward.analysis.wear.season import fit_season
from lineward.domain.causes import FAMILIES

SAMPLE_DAYS = 120
"""The cover of past work is averaged over this many days, spread over a line's records."""
_LEAST_SEASON_DAYS = 700
"""In less than two years, one stormy month cannot be told from a family's season."""
_LEAST_SEASON_GAIN = 10
"""Jobs wait for a family's season, so it needs firmer evidence than one that shapes a forecast."""
_LEAST_UNTREATED = 0.01
"""Keeps a rate finite where past work is said to have prevented everything."""


@dataclass(frozen=True)
class CauseKind:
    """The causes of one family that the same actions act on; most often, the whole family."""

    family: str
    actions: tuple[str, ...]
    """Their keys."""


@dataclass(frozen=True)
class CauseModel:
    """`kind_of_failure` is that of each of the fleet's failures.

    `untreated` is, by line and kind, the share that past work left to happen while observed.
    `preventable` is the share of each kind that a renewal can prevent. `season` has, by kind, its
    family's factor for each month from January.
    """

    kinds: list[CauseKind]
    kind_of_failure: np.ndarray
    rates: CauseRates
    severity: Severity
    untreated: np.ndarray
    preventable: np.ndarray
    season: np.ndarray


def fit_cause_model(
    fleet: Fleet, past: Sequence[PastAction], reductions: Mapping[str, float]
) -> CauseModel:
    """The rates allow for the work done, each action with the reduction given under its key."""
    history, failures = fleet.history, fleet.failures
    kinds, kind = _kinds(fleet, past)
    lines = np.arange(len(fleet.lines))
    days_in = spread_over(np.zeros(len(lines)), history.observed_days, SAMPLE_DAYS)
    days = history.day_after_observing(lines[:, None], days_in)
    untreated = share_untreated(kinds, past, reductions, days)
    return CauseModel(
        kinds=kinds,
        kind_of_failure=kind,
        rates=fit_cause_rates(history, failures, kind, untreated),
        severity=fit_severity(history, failures, kind, len(kinds), fleet.customers),
        untreated=untreated,
        preventable=np.bincount(kind, failures.preventable) / np.bincount(kind),
        season=_seasons(fleet, kinds, kind),
    )


def _seasons(fleet: Fleet, kinds: list[CauseKind], kind_of_failure: np.ndarray) -> np.ndarray:
    """By kind and month. Each family's season is fitted over the whole fleet."""
    history, season = fleet.history, np.ones((len(kinds), YEAR_MONTHS))
    lines = np.flatnonzero(history.observed_days > 0)
    if not kinds or history.observed_days.max() < _LEAST_SEASON_DAYS:
        return season
    edges = month_edges(history.start_day[lines].min(), history.end_day[lines].max())
    line_days = history.days_observed(lines[:, None], edges[:-1], edges[1:]).sum(axis=0)
    first_month = int(month_number(edges[0]))
    counts = np.zeros((len(kinds), len(line_days)))
    np.add.at(counts, (kind_of_failure, month_number(fleet.failures.day) - first_month), 1)
    for family in {kind.family for kind in kinds}:
        own = np.array([kind.family == family for kind in kinds])
        season[own] = fit_season(
            counts[own].sum(axis=0), line_days, first_month, np.ptp(edges), _LEAST_SEASON_GAIN
        )
    return season


def _kinds(fleet: Fleet, past: Sequence[PastAction]) -> tuple[list[CauseKind], np.ndarray]:
    """The kinds that occur, in the order of the families, and the number of each failure's."""
    cause_ids, cause_of_failure = np.unique(fleet.failures.cause, return_inverse=True)
    known_causes = fleet.register.causes_by_id
    kind_of_cause = []
    for cause_id in cause_ids.tolist():
        cause = known_causes[cause_id]
        acting = tuple(done.action.key for done in past if done.acts_on(cause))
        kind_of_cause.append(CauseKind(cause.belongs_to, acting))
    families = list(FAMILIES)
    kinds = sorted(set(kind_of_cause), key=lambda kind: (families.index(kind.family), kind.actions))
    return kinds, np.array([kinds.index(kind) for kind in kind_of_cause], int)[cause_of_failure]


def share_untreated(
    kinds: list[CauseKind],
    past: Sequence[PastAction],
    reductions: Mapping[str, float],
    days: np.ndarray,
) -> np.ndarray:
    """By line and kind, the mean over each line's row of `days` of Π (1 − r·c(t)).

    The product is over the actions on that kind. r is an action's reduction, and c(t) the share
    of the line that its past work covered at the time t.
    """
    cover = {done.action.key: done.treatment.coverage(days) for done in past if len(done.work)}
    untreated = np.ones((len(days), len(kinds)))
    for index, kind in enumerate(kinds):
        shares_left = [1 - reductions[key] * cover[key] for key in kind.actions if key in cover]
        if shares_left:
            mean_left = np.prod(shares_left, axis=0).mean(axis=1)
            untreated[:, index] = np.maximum(mean_left, _LEAST_UNTREATED)
    return untreated
