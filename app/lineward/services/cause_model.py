"""Each line's failures by kind of cause: how often they come, and what each costs in minutes."""

from collections.abc import Mapping, Sequence
from dataclasses import dataclass

import numpy as np

from lineward.analysis.cause_rates import CauseRates, fit_cause_rates
from lineward.analysis.severity import Severity, fit_severity
from lineward.analysis.work import spread_over
from lineward.domain.causes import FAMILIES
from lineward.services.effects import PastAction
from lineward.services.fleet import Fleet
from lineward.services.workspace import Workspace

_SAMPLES = 120
_LEAST_UNTREATED = 0.01


@dataclass(frozen=True)
class Kind:
    """The causes of one family that the same actions act on; most often, the whole family."""

    family: str
    actions: tuple[str, ...]
    """Their keys."""


@dataclass(frozen=True)
class CauseModel:
    """`kind` is that of each of the fleet's failures.

    `untreated` is, by line and kind, the share that past work left to happen while observed.
    `preventable` is the share of each kind that a renewal can prevent.
    """

    kinds: list[Kind]
    kind: np.ndarray
    rates: CauseRates
    severity: Severity
    untreated: np.ndarray
    preventable: np.ndarray


def cause_model(
    workspace: Workspace, fleet: Fleet, past: Sequence[PastAction], reductions: Mapping[str, float]
) -> CauseModel:
    """The rates allow for the work done, each action with the reduction given under its key."""
    bearing = tuple(
        (a.key, a.causes, (a.lasts_days, a.fades, reductions[a.key]) if len(one.work) else ())
        for one in past
        for a in [one.action]
    )
    return workspace.remembered(
        ("causes", fleet.as_of, bearing), lambda: _fit(fleet, past, reductions)
    )


def _fit(fleet: Fleet, past: Sequence[PastAction], reductions: Mapping[str, float]) -> CauseModel:
    history, failures, causes = fleet.history, fleet.failures, fleet.register.causes_by_id
    ids, cause = np.unique(failures.cause, return_inverse=True)
    of_cause = [
        Kind(causes[key].belongs_to, tuple(p.action.key for p in past if p.acts_on(causes[key])))
        for key in ids.tolist()
    ]
    kinds = sorted(set(of_cause), key=lambda one: (list(FAMILIES).index(one.family), one.actions))
    kind = np.array([kinds.index(one) for one in of_cause], int)[cause]

    days = spread_over(history.start, history.end, _SAMPLES)
    covered = {p.action.key: p.treatment.coverage(days) for p in past if len(p.work)}
    untreated = np.ones((len(fleet.lines), len(kinds)))
    for index, one in enumerate(kinds):
        if left := [1 - reductions[key] * covered[key] for key in one.actions if key in covered]:
            untreated[:, index] = np.maximum(np.prod(left, axis=0).mean(axis=1), _LEAST_UNTREATED)
    return CauseModel(
        kinds,
        kind,
        fit_cause_rates(history, failures, kind, untreated),
        fit_severity(history, failures, kind, len(kinds), fleet.customers),
        untreated,
        np.bincount(kind, failures.preventable) / np.bincount(kind),
    )
