"""The candidate models of how a unit's failures depend on its age and on its renewals.

Each explanation is a family of curves of one form. At the virtual age v, which a renewal takes to
(1 − ρ)·v, failures come at a rate in proportion to

    floor + (1 − floor) · (min(v, level_from) / reference)^(β − 1)

except that where work lasts, the last factor is 1 until a unit's first renewal, and 0 from then on.

A candidate model makes its curves from standard normal scores, one for each of its parameters. That
is its prior: a score of zero gives the usual value, and ±2 the unusual ones. The candidates are
Lineward's own: see "Candidate models" in docs/methods.md.
"""

import math
from collections.abc import Callable
from dataclasses import dataclass, replace
from typing import Any, NamedTuple

import numpy as np
from scipy import special

STEADY = "steady"
WEARS = "wears"
LEVELS_OFF = "levels-off"
LASTS = "lasts"
SOME_WEAR = "some-wear"
IMPROVES = "improves"
BUILT_WORSE = "built-worse"

ASSUMED_EFFECTIVENESS = 0.7
"""ρ where no renewals are on record, and the centre of its prior where some are."""
_EFFECTIVENESS_SD = 0.25
_LOG_BETA_SD = 0.7
BETA_BOUNDS = (0.2, 6.0)

# An unknown starting age is (e^a − 1)/4 years, with a spread evenly between these two. That gives a
# new unit about one chance in four, and then runs up to 61 years on a logarithmic scale.
_AGE_SCALE_BOUNDS = (-1.5, 5.5)
_AGE_UNIT_YEARS = 0.25

# Trees, say, grow back over about four years: from one and a half to eleven.
_USUAL_REGROWTH_YEARS = 4.0
_LOG_REGROWTH_SD = 0.5
# The regrowth is a straight line at β = 2. This lets it bend either way.
_LOG_REGROWTH_BEND_SD = 0.3
# Where only some lines wear, they are from a tenth to seven tenths of the group.
_WEARING_SHARE_BOUNDS = (0.1, 0.7)
_FALL_WITH_REPEATS = 5
"""Lasting work is 150 times less likely if every line that had it had it again."""
_ODDS_OF_AN_EFFECT = 1.4
"""A little over even, since wear with a β near 1 is as good as steady."""


@dataclass(frozen=True)
class Curve:
    """One curve of the form above or, with an array in each field that varies, many of them.

    `start_age_years` is the age, as the group's records begin, of the units that have no date.
    The share `wearing_share` of the units follow the curve, and the rest are steady.
    """

    form: str = STEADY
    beta: Any = 1.0
    effectiveness: Any = ASSUMED_EFFECTIVENESS
    start_age_years: Any = 0.0
    level_from_years: Any = np.inf
    floor: Any = 0.0
    reference_years: Any = 1.0
    wearing_share: Any = 1.0

    def part(self, which: int | slice) -> "Curve":
        """Return one curve, or some, out of many."""
        varying = {name: value for name, value in vars(self).items() if np.ndim(value)}
        return replace(self, **{name: value[which] for name, value in varying.items()})


class Setting(NamedTuple):
    """What a group's records settle before any curve is tried.

    `usual_age_years` gives its units' mean age in mid-record, for an unknown starting age.
    `repeated_share` is that of the renewed units that were renewed more than once, and
    `followed_years` the mean time for which they were observed after their first renewal.
    `tree_share` is that of the failures that trees caused.
    """

    is_renewed: bool
    ages_differ: bool
    repeated_share: float
    followed_years: float
    tree_share: float
    usual_age_years: Callable[[np.ndarray], np.ndarray]


class CandidateModel(NamedTuple):
    """`curves` takes a row of scores for each parameter. `odds` are the prior ones."""

    form: str
    odds: float
    parameter_count: int
    curves: Callable[[np.ndarray, Setting], Curve]


def start_age_years(score: np.ndarray) -> np.ndarray:
    low, high = _AGE_SCALE_BOUNDS
    return _AGE_UNIT_YEARS * np.expm1(np.maximum(low + (high - low) * special.ndtr(score), 0))


def _log_beta_size(score: np.ndarray) -> np.ndarray:
    """Map scores to the size of ln β, on the upper half of a normal law."""
    return _LOG_BETA_SD * special.ndtri((1 + special.ndtr(score)) / 2)


def _effectiveness(score: np.ndarray, setting: Setting) -> np.ndarray:
    """Map scores to the effectiveness, on a normal law that is cut off at 0 and 1."""
    if not setting.is_renewed:
        return np.full(len(score), ASSUMED_EFFECTIVENESS)
    low, high = special.ndtr((np.array([0, 1]) - ASSUMED_EFFECTIVENESS) / _EFFECTIVENESS_SD)
    cut_score = special.ndtri(low + (high - low) * special.ndtr(score))
    return np.clip(ASSUMED_EFFECTIVENESS + _EFFECTIVENESS_SD * cut_score, 0, 1)


def _wears(scores: np.ndarray, setting: Setting) -> Curve:
    """Return the power law: wear that goes on growing."""
    age_years = start_age_years(scores[2])
    return Curve(
        form=WEARS,
        beta=np.minimum(np.exp(_log_beta_size(scores[0])), BETA_BOUNDS[1]),
        effectiveness=_effectiveness(scores[1], setting),
        start_age_years=age_years,
        reference_years=setting.usual_age_years(age_years),
    )


def _improves(scores: np.ndarray, setting: Setting) -> Curve:
    """Return the power law with β under 1: new work fails most."""
    curve = _wears(scores, setting)
    return replace(curve, form=IMPROVES, beta=np.maximum(1 / curve.beta, BETA_BOUNDS[0]))


def _some_wear(scores: np.ndarray, setting: Setting) -> Curve:
    """Return the curve for two kinds of line, one wearing plainly and the other not at all."""
    curve = _wears(scores, setting)
    low, high = _WEARING_SHARE_BOUNDS
    return replace(
        curve,
        form=SOME_WEAR,
        beta=np.minimum(curve.beta + 0.5, BETA_BOUNDS[1]),
        wearing_share=low + (high - low) * special.ndtr(scores[3]),
    )


def _built_worse(scores: np.ndarray, setting: Setting) -> Curve:
    """Return the curve where older lines fail more for how they were built, so no renewal helps."""
    return replace(_wears(scores, setting), form=BUILT_WORSE, effectiveness=0.0)


def _levels_off(scores: np.ndarray, setting: Setting) -> Curve:
    """Return the curve where work helps for some years, and then the rate is back to stay."""
    regrowth_years = _USUAL_REGROWTH_YEARS * np.exp(_LOG_REGROWTH_SD * scores[0])
    return Curve(
        form=LEVELS_OFF,
        beta=1 + np.exp(_LOG_REGROWTH_BEND_SD * scores[1]),
        effectiveness=1.0,
        start_age_years=regrowth_years * np.minimum(2 * special.ndtr(scores[2]), 1),
        level_from_years=regrowth_years,
        floor=special.ndtr(scores[3]),
        reference_years=regrowth_years,
    )


def _lasts(scores: np.ndarray, setting: Setting) -> Curve:
    """Return the curve where nothing ages, but work (covered conductor) cuts the rate for good."""
    return Curve(form=LASTS, effectiveness=1.0, floor=special.ndtr(scores[0]))


def candidate_models(setting: Setting) -> list[CandidateModel]:
    """Return the candidate models, with the power law first.

    Together they have `_ODDS_OF_AN_EFFECT` against a steady rate.

    What the utility does says something too. Work that it never repeats is likelier to be work that
    lasts, once it has been watched for some years. And trees are likelier than equipment to grow
    back only so far.
    """
    candidates = [
        CandidateModel(WEARS, 1.0, 3, _wears),
        CandidateModel(IMPROVES, 0.08, 3, _improves),
    ]
    if setting.is_renewed:
        of_work_done_once = 2.5 * math.exp(-_FALL_WITH_REPEATS * setting.repeated_share**2)
        watched = min(setting.followed_years / _USUAL_REGROWTH_YEARS, 1) ** 2
        of_regrowth = 0.04 + 2.5 * setting.tree_share + (1 - watched) * of_work_done_once / 2
        candidates += [
            CandidateModel(LEVELS_OFF, of_regrowth, 4, _levels_off),
            CandidateModel(LASTS, watched * of_work_done_once, 1, _lasts),
            CandidateModel(SOME_WEAR, 0.15, 4, _some_wear),
        ]
    if setting.ages_differ:
        candidates.append(CandidateModel(BUILT_WORSE, 0.25, 3, _built_worse))
    scale = _ODDS_OF_AN_EFFECT / sum(candidate.odds for candidate in candidates)
    return [candidate._replace(odds=candidate.odds * scale) for candidate in candidates]
