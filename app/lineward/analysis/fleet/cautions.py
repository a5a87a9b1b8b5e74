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
from lineward.domain.log.interruptions import LogFilter
from lineward.support import clock
from lineward.support.text import formats
from lineward.support.text.advice import MUCH, SOME, Advised, joined, plan_input

IN_STEP_REASON = Advised(
    "The lines were renewed together, so none can be set against another, and wear would look like "
    "the season or a bad year. This is no evidence against renewing.",
    "Stagger some renewals, or assume an ageing exponent.",
    plan_input("beta"),
)
HOW_TO_SPLIT = Advised(
    "",
    "Look for what those have in common, such as a conductor type or a district, and give all "
    "such lines a Group of their own under Lines > Its data, so that each kind is fitted apart.",
)


def model_cautions(
    fleet: Fleet, models: Sequence[LineModel], result: str = FORECAST, first_day: float = -np.inf
) -> list[str]:
    """Of a `result` that rests on these models. A step that they found is told in their terms."""
    lines = [model.line for model in models]
    told = [reporting_steps] if any(model.group.change for model in models) else []
    cautions = log_cautions(fleet, lines, result, (first_day, np.inf), without=told)
    if short := sum(model.units[0].wear.span_days < SEASON_DAYS for model in models):
        cautions.append(
            Advised(
                f"The records of {formats.count(short, 'line')} cover less than a year, so their "
                "rates may reflect one season only, and the figures are rough.",
                rank=MUCH * short / len(models),
            )
        )
    if few := sum(model.group.failures < LEAST_FAILURES for model in models):
        cautions.append(
            Advised(
                f"The figures for {formats.count(few, 'line')} rest on fewer than {LEAST_FAILURES} "
                "failures in the group, which is too few to rely on.",
                rank=few / len(models),
            )
        )
    if rising := sum(any(map(_rises_unexplained, model.units)) for model in models):
        cautions.append(
            Advised(
                f"Failures are rising on {formats.count(rising, 'line')}, but only the calendar "
                "shows it, and fuller reporting would look the same. The forecast follows the "
                "rise; no renewal is planned on it unless an ageing exponent or a renewal's effect "
                "is assumed.",
                rank=MUCH * rising / len(models),
            )
        )
    return cautions + _changes(fleet, models)


def _changes(fleet: Fleet, models: Sequence[LineModel]) -> list[str]:
    """The lasting change of each group that has one."""
    changes = {fleet.lines[model.line].group: model.group.change for model in models}
    sentences: list[str] = []
    for group, change in changes.items():
        if change is None or step_mark(group, change.ratio) in fleet.register.settings.dismissed:
            continue
        way = "rose" if change.ratio > 1 else "fell"
        year = clock.from_day_number(change.day).year
        when = f"in a step in about {year}" if change.kind == STEP else "over the years"
        fact = (
            f"Failures in group {group} {way} by {formats.percent(abs(change.ratio - 1), 2)} "
            f"{when}, on all its lines alike. The cause is unknown, and may be a change in "
            "reporting. It is not taken for wear, and the figures are for the present level."
        )
        sentences.append(Advised(fact, rank=SOME))
    return sentences


def plan_cautions(fleet: Fleet, models: Sequence[LineModel]) -> list[str]:
    """Those of any forecast, and those that bear on what a renewal achieves."""
    cautions = model_cautions(fleet, models, PLAN) + _blank_causes(fleet, models)
    cautions += _minor_work(fleet, models) + _mixed_groups(fleet, models)
    if in_step := sum(any(u.wear.untested_because == IN_STEP for u in m.units) for m in models):
        fact = f"Wear cannot be judged on {formats.count(in_step, 'line')}."
        cautions.append(joined(Advised(fact, rank=in_step / len(models)), IN_STEP_REASON))
    return cautions


def _rises_unexplained(unit: Unit) -> bool:
    return unit.wear.form == TREND and unit.wear.verdict == INCREASING


def _mixed_groups(fleet: Fleet, models: Sequence[LineModel]) -> list[str]:
    wearing = defaultdict(list)
    for model in models:
        if any(unit.wear.form == SOME_WEAR and unit.wear.is_sure for unit in model.units):
            wearing[fleet.lines[model.line].group].append(fleet.lines[model.line].name)
    return [
        Advised(
            f"The lines of group {group} differ: only some wear, such as "
            f"{formats.some_of(names, 6)}, and only those are renewed.",
            HOW_TO_SPLIT,
            "page_lines",
            SOME,
        )
        for group, names in wearing.items()
    ]


def _blank_causes(fleet: Fleet, models: Sequence[LineModel]) -> list[str]:
    """A steady rate that passes for preventable flattens the wear that is fitted."""
    if fleet.failures.cause.any() and has_many_blank_causes(fleet.failures.cause):
        return []  # That is a finding of the log, which is stated or was dismissed.
    wearing = [m.line for m in models if any(u.wear.verdict == INCREASING for u in m.units)]
    blank = fleet.failures.cause[np.isin(fleet.failures.line, wearing)] == 0
    if blank.sum() <= len(blank) / 2:
        return []
    fact = (
        f"On the lines that wear, {formats.percent(float(blank.mean()), 2)} of failures name no "
        "cause, and count as preventable unless they came in storms. If many were from lightning, "
        "animals or third parties, the wear is understated and the intervals can be off."
    )
    records = LogFilter(kind="forced", cause_ids=(0,))
    return [Advised(fact, "Enter the causes.", records, SOME)]


def _minor_work(fleet: Fleet, models: Sequence[LineModel]) -> list[str]:
    """Where failures name no component, minor work can dilute what renewals seem to achieve."""
    fitted_whole = [model.line for model in models if model.units[0].component == WHOLE_LINE]
    renewed = fleet.history.observed(fleet.history.renewal_records)
    codes = np.unique(renewed.component[np.isin(renewed.line, fitted_whole)])
    if len(codes) < 2:
        return []
    fact = (
        f"Renewals that name a component, such as {fleet.component_name(int(codes[-1]))}, count "
        "for the whole line where failures name none. Minor work marked as a renewal makes "
        "renewals look weaker than they are."
    )
    return [Advised(fact, "Check the renewals.", LogFilter(kind="renewal"), SOME)]
