"""The large figures that several tabs of an assessment share, and the records behind them."""

import numpy as np

from lineward.analysis.fleet.assessed_rates import group_rate, yearly_rate
from lineward.analysis.fleet.assessment import Assessment
from lineward.domain.log.interruptions import LogFilter
from lineward.support import clock
from lineward.support.clock import YEAR_DAYS
from lineward.support.document import Figure
from lineward.support.text import formats
from lineward.support.text.formats import count, number


def records(result: Assessment) -> LogFilter:
    """Return the filter that lists the records behind the failures."""
    seen = np.flatnonzero(result.history.observed_days > 0)
    return LogFilter(
        first_day=clock.from_day_number(result.history.start_day[seen].min()),
        last_day=result.fleet.last_day,
        kind="sustained",
        component=result.scope.component,
        line_ids=tuple(result.fleet.lines[line].id for line in seen.tolist()),
        cause_ids=result.scope.causes or (),
    )


def time_observed(result: Assessment) -> str:
    days = result.history.observed_days
    if (days > 0).sum() == 1:
        return formats.span(float(days.sum()))
    return count(days.sum() / YEAR_DAYS, "line-year")


def failures(result: Assessment) -> Figure:
    behind = records(result) if len(result.failures) else None
    note = f"in {time_observed(result)}"
    return Figure("Failures", number(len(result.failures)), note, leads_to=behind)


def rate(result: Assessment) -> Figure:
    own, theirs = yearly_rate(result), group_rate(result)
    note = "on each line" if len(result.models) > 1 else ""
    if own is None:
        note = "the records are too short"
    elif theirs is not None:
        note = f"its group averages {number(theirs, 2)}"
    return Figure("Failures a year on record", number(own, 2), note)


def usual_time(label: str, times: np.ndarray, unit: str) -> Figure:
    """Return the median, and the range of the middle half."""
    if not len(times):
        return Figure(label, formats.MISSING, "none has ended yet")
    low, middle, high = np.quantile(times, [0.25, 0.5, 0.75])
    note = f"half lie between {number(low, 2)} and {number(high, 2)}" if low < high else ""
    return Figure(label, count(formats.rounded(middle), unit), note)
