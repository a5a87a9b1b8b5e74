"""From the candidate models' chances to the verdict, and the curve that forecasts and plans follow.

The words need strong evidence. A plan needs less, since waiting for proof costs failures too: it
follows the likeliest curve, but only on a share of the failures that falls with the chance of there
being any effect. See "Candidate models" in docs/methods.md.
"""

from dataclasses import replace

import numpy as np

from lineward.analysis.lifetimes.empirical import DECREASING, INCREASING
from lineward.analysis.wear.candidate_models import (
    BUILT_WORSE,
    IMPROVES,
    LASTS,
    LEVELS_OFF,
    SOME_WEAR,
    STEADY,
    WEARS,
)
from lineward.analysis.wear.findings import Estimate, Wear
from lineward.analysis.wear.likelihood import LEAST_LINES, Likelihood
from lineward.analysis.wear.sampling import quantiles
from lineward.analysis.wear.weighing import FittedCandidate, ModelComparison
from lineward.support.clock import YEAR_DAYS

SURE_CHANCE = 0.04
"""The words say that there is an effect once a steady rate has less chance than this."""
_FOLLOWED_CHANCE = 0.7
"""A plan follows a curve, in part, once a steady rate has less chance than this."""
_CLEAR_GAIN = 2.0
_LEAST_INFORMATION = 1.0
"""The calendar is never enough. The lines must favour the curve clearly, by two standard errors.
Or, if they were often renewed and are able to tell, they must at least lean its way, and the
calendar must have had its chance to disagree."""
_POWER_LAW_FAVOUR = 2
"""Another curve is followed only if it is this many times as likely. To follow the power law by
mistake costs a job now and then, while taking wear for something that stops can cost every job."""
_DRAWS = 40


def conclude(weighing: ModelComparison, model: Likelihood, source: str, renewals: int) -> Wear:
    """Reach a verdict. `source` labels the estimates; `renewals` is 0 if too few to measure."""
    chances = weighing.chances
    favoured = chances | {WEARS: _POWER_LAW_FAVOUR * chances[WEARS]}
    form = max(weighing.candidates, key=favoured.__getitem__)
    leader = weighing.candidates[form]
    unfollowed = Wear(
        trial_beta=_trial_beta(weighing, source), p_steady=chances[STEADY], chances=chances
    )
    is_sure = chances[STEADY] + (0 if form == IMPROVES else chances[IMPROVES]) < SURE_CHANCE
    is_worth_following = chances[STEADY] + chances[IMPROVES] < _FOLLOWED_CHANCE
    if not (is_sure or is_worth_following):
        return unfollowed
    is_often_renewed = renewals >= model.cells.unit_count >= LEAST_LINES
    gain, information = model.between_lines(leader.median, leader.scatter)
    leans = (
        is_often_renewed and model.has_calendar and gain > 0 and information > _LEAST_INFORMATION
    )
    if not (leans or gain > _CLEAR_GAIN):
        return unfollowed

    wear = replace(unfollowed, curve=leader.median, is_sure=is_sure, draws=weighing.draws(_DRAWS))
    if form in (LASTS, LEVELS_OFF):
        wear = replace(wear, share_left=_estimate(leader, leader.curves.floor, source))
    power_law = leader if form in (IMPROVES, SOME_WEAR) else weighing.candidates[WEARS]
    curves = power_law.curves
    beta = _estimate(power_law, curves.beta, source)
    if renewals:
        wear = replace(wear, effectiveness=_estimate(power_law, curves.effectiveness, source))
    if not is_sure or form in (LASTS, BUILT_WORSE):
        return wear
    return replace(
        wear,
        verdict=DECREASING if form == IMPROVES else INCREASING,
        beta=beta,
        trial_beta=beta,
        start_age_days=_estimate(power_law, curves.start_age_years * YEAR_DAYS, source),
    )


def _estimate(weighed: FittedCandidate, values: np.ndarray, source: str) -> Estimate:
    low, median, high = quantiles(values, weighed.sample.weights, [0.025, 0.5, 0.975])
    return Estimate(median, source, low, high)


def _trial_beta(weighing: ModelComparison, source: str) -> Estimate:
    """Return the power law's β, were it as likely beforehand to be under 1 as over."""
    both = weighing.candidates[WEARS], weighing.candidates[IMPROVES]
    log_evidence = np.array([one.sample.log_evidence for one in both])
    evidence = np.exp(log_evidence - log_evidence.max())
    weights = np.hstack([one.sample.weights * e for one, e in zip(both, evidence, strict=True)])
    betas = np.hstack([one.curves.beta for one in both])
    low, median, high = quantiles(betas, weights, [0.025, 0.5, 0.975])
    return Estimate(median, source, low, high)
