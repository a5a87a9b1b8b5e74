"""What limits any forecast or plan that is made from the log."""

from collections import defaultdict
from collections.abc import Sequence

import numpy as np

from lineward.analysis.failures.history import WHOLE_LINE
from lineward.analysis.failures.months import SEASON_DAYS
from lineward.analysis.fleet.checks.habits import has_many_blank_causes
from lineward.analysis.fleet.checks.steps import reporting_steps, step_mark
from lineward.analysis.fleet.checks.whole_log import log_cautions
from lineward.analysis.fleet.snapshot import Fleet
from lineward.analysis.lifetimes.empirical import INCREASING
from lineward.analysis.model.line import LineModel
from lineward.analysis.wear.calendar import STEP
from lineward.analysis.wear.candidate_models import SOME_WEAR
from lineward.analysis.wear.findings import IN_STEP, TREND
from lineward.analysis.wear.fit import LEAST_FAILURES
from lineward.analysis.wear.models import Unit
from lineward.domain.log.findings import FORECAST, PLAN
from lineward.domain.notes.codes import Caution
from lineward.domain.notes.note import Note
from lineward.support import clock
from lineward.support.text.advice import MUCH, SOME


def model_cautions(
    fleet: Fleet, models: Sequence[LineModel], result: str = FORECAST, first_day: float = -np.inf
) -> list[Note]:
    """Return the cautions on a `result` that rests on these models.

    A step that the models found is told in their terms.
    """
    lines = [model.line for model in models]
    told = [reporting_steps] if any(model.group.change for model in models) else []
    cautions = log_cautions(fleet, lines, result, (first_day, np.inf), without=told)
    if short := sum(model.units[0].wear.span_days < SEASON_DAYS for model in models):
        cautions.append(Note(Caution.SHORT_RECORDS, MUCH * short / len(models), lines=short))
    if few := sum(model.group.failures < LEAST_FAILURES for model in models):
        rank = few / len(models)
        cautions.append(Note(Caution.FEW_FAILURES, rank, lines=few, least=LEAST_FAILURES))
    if rising := sum(any(map(_rises_unexplained, model.units)) for model in models):
        cautions.append(Note(Caution.RISE_UNEXPLAINED, MUCH * rising / len(models), lines=rising))
    return cautions + _changes(fleet, models)


def _changes(fleet: Fleet, models: Sequence[LineModel]) -> list[Note]:
    """Describe the lasting change of each group that has one."""
    changes = {fleet.lines[model.line].group: model.group.change for model in models}
    cautions = []
    for group, change in changes.items():
        if change is None or step_mark(group, change.ratio) in fleet.register.settings.dismissed:
            continue
        code = Caution.GROUP_STEP if change.kind == STEP else Caution.GROUP_DRIFT
        year, size = clock.from_day_number(change.day).year, abs(change.ratio - 1)
        cautions.append(
            Note(code, SOME, group=group, rose=change.ratio > 1, change=size, year=year)
        )
    return cautions


def plan_cautions(fleet: Fleet, models: Sequence[LineModel]) -> list[Note]:
    """Return the cautions of any forecast, and those that bear on what a renewal achieves."""
    cautions = model_cautions(fleet, models, PLAN) + _blank_causes(fleet, models)
    cautions += _minor_work(fleet, models) + _mixed_groups(fleet, models)
    if in_step := sum(any(u.wear.untested_because == IN_STEP for u in m.units) for m in models):
        cautions.append(Note(Caution.RENEWED_IN_STEP, in_step / len(models), lines=in_step))
    return cautions


def _rises_unexplained(unit: Unit) -> bool:
    return unit.wear.form == TREND and unit.wear.verdict == INCREASING


def _mixed_groups(fleet: Fleet, models: Sequence[LineModel]) -> list[Note]:
    wearing = defaultdict(list)
    for model in models:
        if any(unit.wear.form == SOME_WEAR and unit.wear.is_sure for unit in model.units):
            wearing[fleet.lines[model.line].group].append(fleet.lines[model.line].name)
    return [
        Note(Caution.MIXED_GROUP, SOME, group=group, lines=names)
        for group, names in wearing.items()
    ]


def _blank_causes(fleet: Fleet, models: Sequence[LineModel]) -> list[Note]:
    """Warn of blank causes: a steady rate that passes for preventable flattens the wear."""
    if fleet.failures.cause.any() and has_many_blank_causes(fleet.failures.cause):
        return []  # That is a finding of the log, which is stated or was dismissed.
    wearing = [m.line for m in models if any(u.wear.verdict == INCREASING for u in m.units)]
    blank = fleet.failures.cause[np.isin(fleet.failures.line, wearing)] == 0
    if blank.sum() <= len(blank) / 2:
        return []
    return [Note(Caution.WEAR_WITHOUT_CAUSES, SOME, share=blank.mean())]


def _minor_work(fleet: Fleet, models: Sequence[LineModel]) -> list[Note]:
    """Warn that minor work can dilute the effect of renewals where failures name no component."""
    fitted_whole = [model.line for model in models if model.units[0].component == WHOLE_LINE]
    renewed = fleet.history.observed(fleet.history.renewal_records)
    codes = np.unique(renewed.component[np.isin(renewed.line, fitted_whole)])
    if len(codes) < 2:
        return []
    return [Note(Caution.MINOR_WORK, SOME, component=fleet.component_name(int(codes[-1])))]
