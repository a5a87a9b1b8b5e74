"""Did it work? The measured effect of one action on a fleet, and the verdict on it."""

from collections.abc import Sequence
from dataclasses import dataclass
from typing import NamedTuple

import numpy as np

from lineward.analysis.effects.past_jobs import Treatment
from lineward.analysis.effects.ratios import Ratio, measure, widened_by_placebo
from lineward.analysis.fleet.past_actions import PastAction
from lineward.analysis.fleet.snapshot import Fleet
from lineward.analysis.fleet.zoning.splits import splits_after
from lineward.analysis.model.kinds import Prevention, on_storm_day
from lineward.domain.register.causes import UNKNOWN
from lineward.domain.register.selection import ALL_LINES, Selection
from lineward.support.errors import Progress

HELPED, NO_EFFECT, HARMED = "helped", "no-effect", "worse"
DOUBTFUL, CANNOT_TELL, NOT_DONE = "doubtful", "cannot-tell", "not-done"
_WORTH_HAVING = (0.5, 0.7)
"""Work shows no effect only where the interval rules out its assumed ratio, held to this range."""
_MOST_REMEMBERED = 200


@dataclass(frozen=True)
class Effect:
    """`placebo` is the same ratio for the causes that the action cannot touch."""

    past: PastAction
    ratio: Ratio | None
    placebo: Ratio | None

    @property
    def lines(self) -> int:
        return len(np.unique(self.past.work.line))

    @property
    def verdict(self) -> str:
        ratio, placebo = self.ratio, self.placebo
        if ratio is None:
            return CANNOT_TELL if self.lines else NOT_DONE
        if ratio.differs_from_one:
            return HELPED if ratio.high < 1 else HARMED
        if ratio.low > np.clip(1 - (self.past.action.reduction or 0), *_WORTH_HAVING):
            return NO_EFFECT
        return DOUBTFUL if placebo and placebo.differs_from_one else CANNOT_TELL


@dataclass(frozen=True)
class Effects:
    """The `effects` are those of the work on the lines of the `selection`."""

    fleet: Fleet
    effects: list[Effect]
    selection: Selection = ALL_LINES


class _Work(NamedTuple):
    """An action without its prices and its assumed reduction, so editing those measures nothing."""

    treatment: Treatment
    causes: list[int]


def effect_of(
    fleet: Fleet, own: PastAction, done: Sequence[PastAction], progress: Progress
) -> Effect:
    """Measure the `own` action's effect, allowing for all else `done` against the same failures."""
    if not len(own.work):
        return Effect(own, None, None)
    first, *others = (
        _Work(past.treatment, sorted(past.cause_ids(fleet)))
        for past in (own, *(other for other in done if other is not own))
    )
    # An action that has a figure of its own for storms is measured on the other days.
    with_storms = own.action.storm_reduction is None
    ratios = fleet.memory.of(_ratios, most=_MOST_REMEMBERED)
    return Effect(own, *ratios(fleet, first, others, with_storms=with_storms, progress=progress))


def _ratios(
    fleet: Fleet, own: _Work, others: Sequence[_Work], *, with_storms: bool, progress: Progress
) -> tuple[Ratio | None, Ratio | None]:
    """Return the ratio for the causes that the work acts on, and that of the placebo."""
    failures = fleet.failures

    def ratio_for(chosen: np.ndarray) -> Ratio | None:
        beside = [one for one in others if np.isin(failures.cause[chosen], one.causes).any()]
        treatments = [one.treatment for one in (own, *beside)]
        work = [
            Prevention("", frozenset(one.causes), one.treatment, 0, 0) for one in (own, *beside)
        ]
        splits = splits_after(fleet, work, chosen)
        return measure(
            fleet.history, failures[chosen], failures[~chosen], treatments, progress, splits
        )

    touched = np.isin(failures.cause, own.causes)
    ratio = ratio_for(touched if with_storms else touched & ~on_storm_day(failures))
    if ratio is None:
        return None, None
    # A failure of unknown cause may well be one that the action prevents.
    untouched = ~touched & ~fleet.of_causes(lambda cause: cause.belongs_to == UNKNOWN)
    placebo = ratio_for(untouched)
    return widened_by_placebo(ratio, placebo), placebo
