"""What a fit finds about a group's wear, and where each figure came from."""

from collections.abc import Mapping
from dataclasses import dataclass, field
from typing import NamedTuple

import numpy as np

from lineward.analysis.lifetimes.empirical import NO_EVIDENCE
from lineward.analysis.wear.candidate_models import (
    ASSUMED_EFFECTIVENESS,
    STEADY,
    WEARS,
    Curve,
)

# Where an estimate came from.
FROM_LINE = "this line"
FROM_GROUP = "its group"
FROM_BOTH = "this line and its group"
ASSUMED = "assumed"

# Why wear could not be tested.
FEW_FAILURES = "few-failures"
SHORT_RECORDS = "short-records"
IN_STEP = "in-step"
"""The lines were renewed together, so that none can be set against another."""

TREND = "trend"
"""The form of a curve that only the calendar shows. Renewals are not taken to act on it."""


@dataclass(frozen=True)
class Estimate:
    """A parameter, where it came from, and its 95% interval unless it is assumed."""

    value: float
    source: str = ASSUMED
    low: float | None = None
    high: float | None = None


@dataclass(frozen=True)
class Wear:
    """The verdict on a group's wear, and the curve that its forecasts and plans follow.

    verdict             the words: whether failures rise with age
    beta, effectiveness, start_age_days
                        the power law's, whichever curve is followed; β is 1 with no evidence
    trial_beta          the power law's β before the verdict
    curve               the one followed, which may be a hedge where the verdict is "no evidence"
    is_sure             whether the evidence against a steady rate is enough for words
    p_steady               the chance of a steady rate or, for a `TREND`, its p-value
    chances             the posterior chance of each candidate model that was weighed, by its form
    draws               equally likely curves, across the candidate models, for intervals
    share_left          the rate just after work over that without it, if work lasts or levels off
    unmoved_families    the families of cause that do not follow the curve
    is_steady_part      whether this is for the steady lines of a group in which others wear
    untested_because    why wear could not be tested, or blank if it could
    """

    verdict: str = NO_EVIDENCE
    beta: Estimate = Estimate(1.0)
    effectiveness: Estimate = Estimate(ASSUMED_EFFECTIVENESS)
    start_age_days: Estimate = Estimate(0.0)
    trial_beta: Estimate | None = None
    curve: Curve = field(default_factory=Curve)
    is_sure: bool = False
    p_steady: float = 1.0
    chances: Mapping[str, float] = field(default_factory=dict)
    draws: tuple[Curve, ...] = ()
    share_left: Estimate | None = None
    unmoved_families: tuple[str, ...] = ()
    is_steady_part: bool = False
    untested_because: str = ""
    ages_known: bool = False
    units: int = 0
    failures: int = 0
    renewals: int = 0
    span_days: float = 0.0

    @property
    def form(self) -> str:
        return self.curve.form

    @property
    def rests_on_assumed_effect(self) -> bool:
        """Return whether its curve wears, but renewals are too few to show what one achieves."""
        wears = self.curve.beta > 1 and self.form == WEARS
        return wears and self.effectiveness.source == ASSUMED

    @property
    def other_effects(self) -> dict[str, float]:
        """Return the chances of the candidate models that are neither followed nor steady."""
        return {form: p for form, p in self.chances.items() if form not in (STEADY, self.form)}

    @property
    def is_hint(self) -> bool:
        """Return whether a curve is followed on evidence that is not enough for words."""
        return self.form != STEADY and not self.is_sure


class UnitTraits(NamedTuple):
    """How each unit differs from its group. The fields are by unit, or are those of one unit.

    chance_of_following  the chance that it follows the curve at all
    chance_if_mixed      the same, if the group is one of which only some lines wear
    relative_start_age   its unknown starting age over the curve's, with the ends of a 95% interval
    """

    chance_of_following: np.ndarray
    chance_if_mixed: np.ndarray
    relative_start_age: np.ndarray
    relative_start_age_low: np.ndarray
    relative_start_age_high: np.ndarray

    @classmethod
    def alike(cls, unit_count: int) -> "UnitTraits":
        return cls(*np.ones((len(cls._fields), unit_count)))


class WearFinding(NamedTuple):
    """`unlike_units` are those with ample data that clearly do not follow the group."""

    wear: Wear
    traits: UnitTraits
    unlike_units: tuple[int, ...] = ()
