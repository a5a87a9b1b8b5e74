"""The candidate models, weighed by their evidence: how likely each makes the log, on average.

    chance of a candidate ∝ its prior odds · its evidence

The average is over a model's curves. So one that needs finely chosen parameters gains less than one
that fits over a wide range of them. See "Candidate models" in docs/methods.md.
"""

import math
from collections.abc import Sequence
from dataclasses import dataclass

import numpy as np
from scipy import special

from lineward.analysis.wear.candidate_models import (
    STEADY,
    CandidateModel,
    Curve,
    Setting,
    candidate_models,
)
from lineward.analysis.wear.likelihood import Likelihood, Scatter, log_prior
from lineward.analysis.wear.sampling import PosteriorSample, Sampler, even_scores

_ROUND_POINTS = 48
_LARGE_CELLS = 15_000
"""With more cells than this, a round has half as many points, and half as many are enough."""
_FIRST_LOOK_POINTS = 12
_MOST_ROUNDS = 8
_ENOUGH_POINTS = 50
"""A candidate's sample is good enough when it is worth this many points of equal weight."""
_HOPELESS_LOG_ODDS = 5
_HOPELESS_SHARE_OF_GAIN = 0.3
"""A candidate gets no more rounds once it trails the leader by these log odds, plus a share of the
leader's gain over a steady rate. The share starts at this, and halves with each round."""


@dataclass(frozen=True)
class FittedCandidate:
    """A candidate model's curves, their weights in `sample`, and the scatter that goes with it."""

    candidate: CandidateModel
    sample: PosteriorSample
    curves: Curve
    median: Curve
    scatter: Scatter


@dataclass(frozen=True)
class ModelComparison:
    """`chances` has the posterior chance of each form, steady among them."""

    candidates: dict[str, FittedCandidate]
    chances: dict[str, float]
    steady_scatter: Scatter

    def draws(self, count: int) -> tuple[Curve, ...]:
        """Return curves that stand for the whole posterior, each as likely as the next."""
        curves, weights = [(Curve(), 0)], [np.array([self.chances[STEADY]])]
        for form, weighed in self.candidates.items():
            order = np.argsort(weighed.sample.scores[0])
            curves += [(weighed.curves, point) for point in order.tolist()]
            weights.append(self.chances[form] * weighed.sample.weights[order])
        picked = np.searchsorted(np.cumsum(np.hstack(weights)), (np.arange(count) + 0.5) / count)
        return tuple(many.part(point) for many, point in (curves[one] for one in picked.tolist()))


class _Contender:
    """A candidate model being sampled. Its log-likelihoods are those above a steady rate's."""

    def __init__(
        self,
        candidate: CandidateModel,
        model: Likelihood,
        setting: Setting,
        near: Scatter,
        steady: float,
    ) -> None:
        self.candidate = candidate
        self._setting = setting
        first_scores = even_scores(0, _FIRST_LOOK_POINTS, candidate.parameter_count)
        first_look = candidate.curves(first_scores, setting)
        best = int(model.of(first_look, _FIRST_LOOK_POINTS, near).argmax())
        self.scatter = model.best_scatter(first_look.part(best), near)
        offset = log_prior(self.scatter).item() - steady

        def log_likelihood(scores: np.ndarray) -> np.ndarray:
            return (
                model.of(candidate.curves(scores, setting), scores.shape[1], self.scatter) + offset
            )

        effort = 0.5 if len(model.cells) > _LARGE_CELLS else 1
        self.enough_points = effort * _ENOUGH_POINTS
        self.sampler = Sampler(
            log_likelihood, candidate.parameter_count, int(effort * _ROUND_POINTS)
        )
        self.sample = self.sampler.draw()

    @property
    def log_odds(self) -> float:
        """Return the log odds against a steady rate."""
        return self.sample.log_evidence + math.log(self.candidate.odds)

    def result(self) -> FittedCandidate:
        curves = self.candidate.curves(self.sample.scores, self._setting)
        median = self.candidate.curves(self.sample.median(), self._setting).part(0)
        return FittedCandidate(self.candidate, self.sample, curves, median, self.scatter)


def weigh(model: Likelihood, setting: Setting) -> ModelComparison:
    scatter = model.steady_scatter()
    steady = (model.of(Curve(), 1, scatter) + log_prior(scatter)).item()
    contenders = [
        _Contender(candidate, model, setting, scatter, steady)
        for candidate in candidate_models(setting)
    ]
    for done in range(_MOST_ROUNDS - 1):
        for contender in _needing_more(contenders, _HOPELESS_SHARE_OF_GAIN / 2**done):
            contender.sample = contender.sampler.draw()
    chances = special.softmax([0, *(contender.log_odds for contender in contenders)])
    forms = [contender.candidate.form for contender in contenders]
    return ModelComparison(
        candidates={one.candidate.form: one.result() for one in contenders},
        chances=dict(zip([STEADY, *forms], chances.tolist(), strict=True)),
        steady_scatter=scatter,
    )


def _needing_more(contenders: Sequence[_Contender], share_of_gain: float) -> list[_Contender]:
    """Return the candidates that need more sampling.

    The first is the power law, whose estimates are reported whether or not it wins.
    """
    lead = max(0, *(contender.log_odds for contender in contenders))
    least_log_odds = lead - _HOPELESS_LOG_ODDS - share_of_gain * lead
    return [
        contender
        for contender in contenders
        if contender.sample.effective_points < contender.enough_points
        and (contender.log_odds > least_log_odds or contender is contenders[0])
    ]
