"""The cautions and assumptions that a plan states about its renewals."""

from collections.abc import Sequence

import numpy as np

from lineward.analysis.lifetimes.empirical import INCREASING
from lineward.analysis.model.line import LineModel
from lineward.analysis.wear.candidate_models import LASTS, STEADY
from lineward.analysis.wear.findings import ASSUMED, Wear
from lineward.analysis.wear.models import LASTING_YEARS, Unit
from lineward.domain.notes.codes import Assumption, Caution
from lineward.domain.notes.note import Note
from lineward.domain.plans.plan import PlanRequest
from lineward.planning.valuing.economics import LEAST_EFFECTIVENESS
from lineward.support.clock import YEAR_DAYS
from lineward.support.text.advice import MUCH

_WELL_FOLLOWED_DAYS = 10 * YEAR_DAYS
_WEEK_DAYS = 7
_SHORTEST_MONTH_DAYS = 28
_LONGEST_MONTH_DAYS = 31


def unseen_beta(units: Sequence[Unit], request: PlanRequest) -> float | None:
    """Return the most wear that the log allows where it shows none; None if β is assumed."""
    if request.beta is not None:
        return None
    upper_bounds = [
        unit.wear.trial_beta.high or 0
        for unit in units
        if unit.wear.form == STEADY and unit.wear.trial_beta
    ]
    highest = max(upper_bounds, default=0)
    return highest if highest > 1 else None


def _longest_followed_days(units: Sequence[Unit]) -> float:
    pasts = [unit.past for unit in units if unit.wear.form == LASTS and unit.past.renewal_days]
    return max((past.end_day - past.renewal_days[0] for past in pasts), default=0)


def effectiveness_cautions(
    units: Sequence[Unit], renewed: Sequence[Unit], request: PlanRequest
) -> list[Note]:
    """Warn where the log does not bear out the effect of the renewals that are planned."""
    cautions: list[Note] = []

    def add(code: Caution, concerned: Sequence[Unit], **values: float) -> None:
        rank = MUCH * len(concerned) / len(renewed)
        cautions.append(Note(code, rank, lines=_line_count(concerned), **values))

    if hinted := [unit for unit in renewed if unit.wear.is_hint]:
        add(Caution.WEAR_IS_A_HINT, hinted, chance=max(unit.wear.p_steady for unit in hinted))
    unproven = [unit for unit in renewed if _effect_is_assumed(unit.wear)]
    if unproven and request.effectiveness is None:
        add(Caution.EFFECT_UNPROVEN, unproven)
    lasting = [unit for unit in renewed if unit.wear.form == LASTS]
    if lasting and (days := _longest_followed_days(units)) < _WELL_FOLLOWED_DAYS:
        add(Caution.LASTING_UNPROVEN, lasting, days=days)
    if doubted := [unit for unit in renewed if _may_not_help(unit.wear)]:
        add(Caution.MAY_NOT_HELP, doubted)
    return cautions


def slot_cautions(interval_days: np.ndarray, slot_days: np.ndarray) -> list[Note]:
    """Warn where some unit's best interval is shorter than the step between slots."""
    code, step_days = Caution.OFTENER_THAN_MONTHLY, _LONGEST_MONTH_DAYS
    if np.diff(slot_days).max(initial=0) < _SHORTEST_MONTH_DAYS:
        code, step_days = Caution.OFTENER_THAN_WEEKLY, _WEEK_DAYS
    return [Note(code)] if (interval_days < step_days).any() else []


def assumptions(models: Sequence[LineModel], request: PlanRequest) -> list[Note]:
    """Return what the plan takes for granted about β, ρ and the lines' ages."""
    units = [unit for model in models for unit in model.units]
    notes = []
    if request.beta is not None:
        notes.append(Note(Assumption.BETA_GIVEN, beta=request.beta))
    elif without_evidence := sum(map(_shows_no_wear, models)):
        notes.append(Note(Assumption.NO_WEAR, lines=without_evidence))
    if possible_beta := unseen_beta(units, request):
        notes.append(Note(Assumption.UNSEEN_WEAR, beta=possible_beta))
    if lasting := _line_count([unit for unit in units if unit.wear.form == LASTS]):
        notes.append(Note(Assumption.RENEWAL_LASTS, lines=lasting, years=LASTING_YEARS))
    if effect_assumed := [unit for unit in units if unit.wear.rests_on_assumed_effect]:
        share = effect_assumed[0].wear.effectiveness.value
        notes.append(Note(Assumption.EFFECTIVENESS, share=share, lines=_line_count(effect_assumed)))
    if request.beta is not None and any(unit.past.origin_unknown for unit in units):
        notes.append(Note(Assumption.NEW_WHEN_RECORDS_BEGAN))
    return notes


def _shows_no_wear(model: LineModel) -> bool:
    return all(unit.wear.form == STEADY for unit in model.units)


def _effect_is_assumed(wear: Wear) -> bool:
    return wear.form != LASTS and wear.effectiveness.source == ASSUMED


def _may_not_help(wear: Wear) -> bool:
    low = wear.effectiveness.low
    return wear.verdict == INCREASING and low is not None and low < LEAST_EFFECTIVENESS


def _line_count(units: Sequence[Unit]) -> int:
    return len({unit.line for unit in units})
