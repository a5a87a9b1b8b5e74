"""What limits any forecast or plan that is made from the log."""

from collections.abc import Sequence

import numpy as np

from lineward.analysis.empirical import INCREASING
from lineward.analysis.history import WHOLE_LINE
from lineward.analysis.pooled import LineModel
from lineward.analysis.wear import LEAST_FAILURES, SEASON_DAYS
from lineward.domain import clock, formats
from lineward.services.fleet import STALE_DAYS, Fleet

_SILENT_DAYS = 270
_MISSED_FAILURES = 20


def model_cautions(fleet: Fleet, models: Sequence[LineModel]) -> list[str]:
    found = _silence(fleet)
    if short := sum(model.units[0].wear.span_days < SEASON_DAYS for model in models):
        found.append(
            f"The records of {formats.count(short, 'line')} cover less than a year, so their "
            "rates may reflect one season only. Treat the figures as rough."
        )
    if few := sum(model.group.failures < LEAST_FAILURES for model in models):
        found.append(
            f"The figures for {formats.count(few, 'line')} rest on fewer than {LEAST_FAILURES} "
            "failures in the group, which is too few to rely on."
        )
    confirmed = (
        {u.wear.confirmed for u in m.units if u.wear.verdict == INCREASING} for m in models
    )
    if rising := sum(answers == {False} for answers in confirmed):
        found.append(
            f"Failures are rising on {formats.count(rising, 'line')}, but no renewals confirm "
            "that wear is the cause. Fuller reporting, or lines that joined the log late, would "
            "look the same: check their Records from."
        )
    return found


def _silence(fleet: Fleet) -> list[str]:
    """The longest time with no failure on any line, if chance cannot explain it."""
    history, days = fleet.history, np.sort(fleet.failures.day)
    observed = history.observed_days > 0
    if not len(days):
        return []
    edges = np.r_[history.start[observed].min(), days, history.end[observed].max()]
    least = np.r_[[_SILENT_DAYS] * len(days), STALE_DAYS]
    gaps = np.diff(edges) * (np.diff(edges) > least)
    longest = int(gaps.argmax())
    first, last = edges[longest : longest + 2]
    silent = np.maximum(np.minimum(history.end, last) - np.maximum(history.start, first), 0).sum()
    if not gaps.any() or len(days) * silent < _MISSED_FAILURES * history.observed_days.sum():
        return []
    since, until = (formats.day(clock.from_day_number(day)) for day in (first, last))
    step = "choose an earlier as-of date" if longest == len(days) else "set Records from after it"
    return [
        f"The log holds no failure between {since} and {until}, and that counts as time without "
        f"failures. If it is a gap in the log, these figures are wrong: fill it, or {step}."
    ]


def renewal_cautions(fleet: Fleet, models: Sequence[LineModel]) -> list[str]:
    """Where failures name no component, minor work can dilute what renewals seem to achieve."""
    whole = [model.line for model in models if model.units[0].component == WHOLE_LINE]
    renewed = fleet.history.observed(fleet.history.renewal_records)
    codes = np.unique(renewed.component[np.isin(renewed.line, whole)])
    if len(codes) < 2:
        return []
    return [
        f"Renewals that name a component, such as {fleet.component_name(int(codes[-1]))}, count "
        "for the whole line where failures name none. Minor work marked as a renewal makes "
        "renewals look weaker than they are."
    ]
