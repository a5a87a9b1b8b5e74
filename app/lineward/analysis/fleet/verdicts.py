"""Did it work? The measured effect of one action on a fleet, and the verdict on it."""

from collections.abc import Sequence
from dataclasses import dataclass

import numpy as np

from lineward.analysis.effects.ratios import Ratio, measure, widened_by_placebo
from lineward.analysis.fleet.past_actions import PastAction
from lineward.analysis.fleet.snapshot import Fleet
from lineward.analysis.model.kinds import on_storm_day
from lineward.domain.register.causes import UNKNOWN
from lineward.support.errors import Progress

HELPED, NO_EFFECT, HARMED = "helped", "no-effect", "worse"
DOUBTFUL, CANNOT_TELL, NOT_DONE = "doubtful", "cannot-tell", "not-done"
_WORTH_HAVING = (0.5, 0.7)
"""Work shows no effect only where the interval rules out its assumed ratio, held to this range."""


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
    fleet: Fleet
    effects: list[Effect]


def effect_of(
    fleet: Fleet, own: PastAction, done: Sequence[PastAction], progress: Progress
) -> Effect:
    """The effect of the `own` action, allowing for all else `done` against the same failures."""

    def ratio_for(chosen: np.ndarray) -> Ratio | None:
        beside = [
            other
            for other in done
            if other is not own and (fleet.of_causes(other.acts_on) & chosen).any()
        ]
        treatments = [past.treatment for past in (own, *beside)]
        failures = fleet.failures
        return measure(fleet.history, failures[chosen], failures[~chosen], treatments, progress)

    touched = fleet.of_causes(own.acts_on)
    # An action that has a figure of its own for storms is measured on the other days.
    has_one_figure = own.action.storm_reduction is None
    ratio = ratio_for(touched if has_one_figure else touched & ~on_storm_day(fleet.failures))
    if ratio is None:
        return Effect(own, None, None)
    # A failure of unknown cause may well be one that the action prevents.
    untouched = ~touched & ~fleet.of_causes(lambda cause: cause.belongs_to == UNKNOWN)
    placebo = ratio_for(untouched)
    return Effect(own, widened_by_placebo(ratio, placebo), placebo)
