"""How single units differ from their group: in age, in whether they wear, or altogether.

Each question is put in the same way. The group's levels stay as they are, and each unit's record is
tried under a few variants of the group's curve. See "Lines that differ" in docs/methods.md.
"""

import math
from dataclasses import replace

import numpy as np
from scipy import special

from lineward.analysis.wear.candidate_models import WEARS, Curve
from lineward.analysis.wear.findings import UnitTraits
from lineward.analysis.wear.likelihood import Likelihood, Scatter

# The edges of the steps of starting age that are tried: from new to a hundred years.
_AGE_EDGES_YEARS = np.expm1(np.linspace(0, 6, 15)) / 4
# The gamma laws of the ages that are tried. Their means are multiples of the group's one age, and
# their shapes run from ages that differ by more than their mean to ages within a tenth of it.
_MEAN_AGE_MULTIPLES = np.geomspace(0.4, 4, 9)
_AGE_SHAPES = np.geomspace(0.7, 100, 7)
_SCATTER_MULTIPLES = (1, 0.5)
"""Ages of their own may explain much of what looked like scatter between the lines."""
_LEAST_CHANCE = 1e-12

AMPLE_FAILURES = 40
"""A line needs this many before it can have a fit of its own."""
_OWN_BETAS = np.array([0.5, 1, 1.5, 2.3, 3.5])
_MOST_OWN_FITS = 25
_SQUARED_SCORE_MARGIN = 8
"""The greatest of n z-scores is about √(2·ln n) by chance. A line must pass √(2·ln n + 8)."""


def chance_of_wearing(model: Likelihood, curve: Curve, scatter: Scatter) -> np.ndarray:
    """Return each unit's chance of wearing, where only the curve's `wearing_share` wear."""
    wearing, steady, _ = model.by_kind_of_line(curve, model.cells.rates(curve), scatter, scatter)
    return special.expit(wearing - steady)[:, 0]


def with_own_ages(
    traits: UnitTraits, model: Likelihood, curve: Curve, scatter: Scatter
) -> UnitTraits:
    """Give each unit its own starting age.

    An old unit and a frail one both fail often, but a renewal helps only the old one much.

    With one age for all, the old would be taken for frail, and renewed too often for ever. So the
    ages are drawn from a gamma law, which is fitted to the group.
    """
    cells = model.cells
    common = cells.wear(curve) + curve.floor
    usual, _ = model.usual_failures(common, scatter)
    ages_years = (_AGE_EDGES_YEARS[1:] + _AGE_EDGES_YEARS[:-1]) / 2
    rates = cells.wear(replace(curve, start_age_years=ages_years)) + curve.floor

    mean_years, shape = np.meshgrid(curve.start_age_years * _MEAN_AGE_MULTIPLES, _AGE_SHAPES)
    rate = (shape / mean_years).reshape(-1, 1)
    below = special.gammainc(shape.reshape(-1, 1), rate * _AGE_EDGES_YEARS[:-1])
    laws = np.diff(below, append=1) + _LEAST_CHANCE

    def tried(multiple: float) -> tuple[float, np.ndarray]:
        """Return the evidence at this multiple of the variances, and chances by unit and age."""
        narrower = scatter.scaled(transient=multiple**2, permanent=multiple)
        log_likelihood = model.by_unit(usual * rates, narrower)
        likelihood = special.softmax(log_likelihood, axis=1)
        by_law = np.log(likelihood @ laws.T).sum(axis=0)
        evidence = special.logsumexp(by_law) + special.logsumexp(log_likelihood, axis=1).sum()
        return float(evidence), likelihood * (special.softmax(by_law) @ laws)

    _, chances = max(map(tried, _SCATTER_MULTIPLES), key=lambda pair: pair[0])
    below_edges = np.cumsum(chances, axis=1) / chances.sum(axis=1, keepdims=True)
    low, median, high = (
        _age_at(share, below_edges) / curve.start_age_years for share in (0.025, 0.5, 0.975)
    )
    return traits._replace(
        relative_start_age=median, relative_start_age_low=low, relative_start_age_high=high
    )


def _age_at(share: float, below_edges: np.ndarray) -> np.ndarray:
    """Return each unit's age that has this share of its chance below it."""
    below = np.pad(below_edges, ((0, 0), (1, 0)))
    part_of_step = np.clip(
        (share - below[:, :-1]) / np.maximum(np.diff(below), _LEAST_CHANCE), 0, 1
    )
    return part_of_step @ np.diff(_AGE_EDGES_YEARS)


def unlike_units(
    model: Likelihood, curve: Curve, traits: UnitTraits, scatter: Scatter
) -> tuple[int, ...]:
    """Return the units with ample data that some power law of their own explains far better."""
    cells = model.cells
    common = cells.wear(curve, traits.relative_start_age) + curve.floor
    usual, _ = model.usual_failures(common, scatter)
    own = cells.wear(Curve(WEARS, _OWN_BETAS, curve.effectiveness))
    expected = usual * np.hstack([common, own])
    # Each variant is scaled to the unit's own total, since failing more often is no difference.
    totals = model.sum_by_unit(expected) + _LEAST_CHANCE
    likelihood = model.by_unit(expected * (totals[:, :1] / totals)[cells.unit], scatter)
    squared_scores = 2 * (likelihood[:, 1:].max(axis=1) - likelihood[:, 0])
    squared_scores[model.unit_failures < AMPLE_FAILURES] = 0
    likeliest = np.argsort(-squared_scores)[:_MOST_OWN_FITS]
    bar = 2 * math.log(cells.unit_count) + _SQUARED_SCORE_MARGIN
    return tuple(sorted(likeliest[squared_scores[likeliest] > bar].tolist()))
