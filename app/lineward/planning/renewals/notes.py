"""The cautions and assumptions that a plan states about its renewals."""

from collections.abc import Sequence

import numpy as np

from lineward.analysis.lifetimes.empirical import INCREASING
from lineward.analysis.model.line import LineModel
from lineward.analysis.wear.candidate_models import LASTS, STEADY
from lineward.analysis.wear.findings import ASSUMED, Wear
from lineward.analysis.wear.models import LASTING_YEARS, Unit
from lineward.domain.plans.plan import PlanRequest
from lineward.planning.renewals.interval import LEAST_EFFECTIVENESS
from lineward.support.clock import YEAR_DAYS
from lineward.support.text import formats
from lineward.support.text.advice import MUCH, Advised

_WELL_FOLLOWED_YEARS = 10
_WEEK_DAYS = 7
_SHORTEST_MONTH_DAYS = 28
_LONGEST_MONTH_DAYS = 31


def unseen_beta(units: Sequence[Unit], request: PlanRequest) -> float | None:
    """The most wear that the log leaves possible where it shows none; none if β is assumed."""
    if request.beta is not None:
        return None
    upper_bounds = [
        unit.wear.trial_beta.high or 0
        for unit in units
        if unit.wear.form == STEADY and unit.wear.trial_beta
    ]
    highest = max(upper_bounds, default=0)
    return highest if highest > 1 else None


def _longest_followed_years(units: Sequence[Unit]) -> float:
    pasts = [unit.past for unit in units if unit.wear.form == LASTS and unit.past.renewal_days]
    return max((past.end_day - past.renewal_days[0] for past in pasts), default=0) / YEAR_DAYS


def effectiveness_cautions(
    units: Sequence[Unit], renewed: Sequence[Unit], request: PlanRequest
) -> list[str]:
    """Where the log does not bear out the effect of the renewals that are planned."""
    cautions: list[str] = []

    def add(fact: str, concerned: Sequence[Unit]) -> None:
        cautions.append(Advised(fact, rank=MUCH * len(concerned) / len(renewed)))

    if hinted := [unit for unit in renewed if unit.wear.is_hint]:
        doubt = formats.percent(max(unit.wear.doubt for unit in hinted), 1)
        add(
            f"The renewals on {_line_count(hinted)} rest on a hint. They pay on the balance of "
            f"chances, but the log leaves a chance of up to {doubt} that they achieve nothing.",
            hinted,
        )
    unproven = [unit for unit in renewed if _effect_is_assumed(unit.wear)]
    if unproven and request.effectiveness is None:
        add(
            "The log does not show what a renewal achieves on "
            f"{_line_count(unproven)} in this plan, so its effect there is assumed. Older "
            "lines may also fail more for how they were built, which a renewal would not mend.",
            unproven,
        )
    lasting = [unit for unit in renewed if unit.wear.form == LASTS]
    if lasting and (years := _longest_followed_years(units)) < _WELL_FOLLOWED_YEARS:
        add(
            f"Renewals are taken to help for good on {_line_count(lasting)}, but none has been "
            f"watched for more than {formats.years(years)}. Wear that comes back slowly would look "
            "the same so far.",
            lasting,
        )
    doubted = [unit for unit in renewed if _may_not_help(unit.wear)]
    if doubted:
        add(f"On {_line_count(doubted)} in this plan, past renewals may not have helped.", doubted)
    return cautions


def slot_cautions(interval_days: np.ndarray, slot_days: np.ndarray) -> list[str]:
    """Where some unit's best interval is shorter than the step between slots."""
    weekly = np.diff(slot_days).max(initial=0) < _SHORTEST_MONTH_DAYS
    if weekly:
        step_days = _WEEK_DAYS
        how_often = "weekly"
        remedy = "Check their costs."
    else:
        step_days = _LONGEST_MONTH_DAYS
        how_often = "monthly"
        remedy = "Check their costs, or plan for two years or less."
    if not (interval_days < step_days).any():
        return []
    fact = (
        f"Some lines would pay for renewal more often than {how_often}, which is more than this "
        "programme schedules."
    )
    return [Advised(fact, remedy, "costs", MUCH)]


def assumptions(models: Sequence[LineModel], request: PlanRequest) -> list[str]:
    """What the plan takes for granted about β, ρ and the lines' ages."""
    units = [unit for model in models for unit in model.units]
    sentences = []
    without_evidence = [model.units[0] for model in models if _shows_no_wear(model)]
    if request.beta is not None:
        sentences.append(
            f"An ageing exponent of {formats.number(request.beta)} is the planner's assumption."
        )
    elif without_evidence:
        sentences.append(
            f"No wear is assumed on {_line_count(without_evidence)}, for lack of evidence."
        )
    possible_beta = unseen_beta(units, request)
    if possible_beta:
        sentences.append(
            f"Where none shows, an ageing exponent of up to {formats.number(possible_beta)} may "
            "be real."
        )
    if lasting := [unit for unit in units if unit.wear.form == LASTS]:
        sentences.append(
            f"A renewal helps for good on {_line_count(lasting)}, so it is planned once, and "
            f"credited for {LASTING_YEARS} years."
        )
    effect_assumed = [unit for unit in units if unit.wear.rests_on_assumed_effect]
    if effect_assumed:
        share = formats.percent(effect_assumed[0].wear.effectiveness.value)
        sentences.append(
            f"A renewal takes away {share} of the age on {_line_count(effect_assumed)}."
        )
    if request.beta is not None and any(unit.past.origin_unknown for unit in units):
        sentences.append(
            "Lines with no commissioning date or fitted age were new when records began."
        )
    return sentences


def _shows_no_wear(model: LineModel) -> bool:
    return all(unit.wear.form == STEADY for unit in model.units)


def _effect_is_assumed(wear: Wear) -> bool:
    return wear.form != LASTS and wear.effectiveness.source == ASSUMED


def _may_not_help(wear: Wear) -> bool:
    low = wear.effectiveness.low
    return wear.verdict == INCREASING and low is not None and low < LEAST_EFFECTIVENESS


def _line_count(units: Sequence[Unit]) -> str:
    """The lines that these units are on, in words such as "3 lines"."""
    return formats.count(len({unit.line for unit in units}), "line")
