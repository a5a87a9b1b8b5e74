"""What limits any forecast or plan that is made from the log."""

from collections.abc import Sequence

import numpy as np

from lineward.analysis.failures.history import WHOLE_LINE
from lineward.analysis.fleet.left_out import observation_cautions
from lineward.analysis.fleet.snapshot import Fleet
from lineward.analysis.lifetimes.empirical import INCREASING
from lineward.analysis.wear.fit import IN_STEP, LEAST_FAILURES, SEASON_DAYS
from lineward.analysis.wear.models import LineModel
from lineward.support.text import formats

IN_STEP_REASON = (
    "renewals came at the same time of each year, so wear and the season would give the same "
    "rise and fall. Do not stop renewing on this evidence: stagger some renewals, or assume a β."
)


def model_cautions(fleet: Fleet, models: Sequence[LineModel]) -> list[str]:
    cautions = observation_cautions(fleet, [model.line for model in models])
    if short := sum(model.units[0].wear.span_days < SEASON_DAYS for model in models):
        cautions.append(
            f"The records of {formats.count(short, 'line')} cover less than a year, so their "
            "rates may reflect one season only. Treat the figures as rough."
        )
    if few := sum(model.group.failures < LEAST_FAILURES for model in models):
        cautions.append(
            f"The figures for {formats.count(few, 'line')} rest on fewer than {LEAST_FAILURES} "
            "failures in the group, which is too few to rely on."
        )
    if rising := sum(map(_rises_unconfirmed, models)):
        cautions.append(
            f"Failures are rising on {formats.count(rising, 'line')}, but no renewals confirm "
            "that wear is the cause. Fuller reporting, or lines that joined the log late, would "
            "look the same: check their Records from."
        )
    return cautions


def plan_cautions(fleet: Fleet, models: Sequence[LineModel]) -> list[str]:
    """Those of any forecast, and those that bear on what a renewal achieves."""
    cautions = (
        model_cautions(fleet, models) + _blank_causes(fleet, models) + _minor_work(fleet, models)
    )
    if in_step := sum(any(u.wear.untested_because == IN_STEP for u in m.units) for m in models):
        cautions.append(
            f"Wear cannot be judged on {formats.count(in_step, 'line')}: {IN_STEP_REASON}"
        )
    return cautions


def _rises_unconfirmed(model: LineModel) -> bool:
    rising = [unit.wear for unit in model.units if unit.wear.verdict == INCREASING]
    return bool(rising) and not any(wear.confirmed for wear in rising)


def _blank_causes(fleet: Fleet, models: Sequence[LineModel]) -> list[str]:
    """A steady rate that passes for preventable flattens the wear that is fitted."""
    wearing = [m.line for m in models if any(u.wear.verdict == INCREASING for u in m.units)]
    blank = fleet.failures.cause[np.isin(fleet.failures.line, wearing)] == 0
    if blank.sum() <= len(blank) / 2:
        return []
    return [
        f"On the lines that wear, {formats.percent(float(blank.mean()), 2)} of failures name no "
        "cause, and count as preventable unless they came in storms. If many were from lightning, "
        "animals or third parties, β is too low and the intervals can be well off: enter causes."
    ]


def _minor_work(fleet: Fleet, models: Sequence[LineModel]) -> list[str]:
    """Where failures name no component, minor work can dilute what renewals seem to achieve."""
    fitted_whole = [model.line for model in models if model.units[0].component == WHOLE_LINE]
    renewed = fleet.history.observed(fleet.history.renewal_records)
    codes = np.unique(renewed.component[np.isin(renewed.line, fitted_whole)])
    if len(codes) < 2:
        return []
    return [
        f"Renewals that name a component, such as {fleet.component_name(int(codes[-1]))}, count "
        "for the whole line where failures name none. Minor work marked as a renewal makes "
        "renewals look weaker than they are."
    ]
