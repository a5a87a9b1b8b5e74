"""When a line or a group fails: by month of the year, and by hour of the day."""

from datetime import date

import numpy as np

from lineward.analysis.failures.months import count_by_month_of_year
from lineward.analysis.fleet.assessment import Assessment
from lineward.support import clock
from lineward.support.document import Block, Chart, Series

_MONTHS, _HOURS = 12, 24


def charts(result: Assessment) -> list[Block]:
    """Chart the failures by month and, unless the log gives dates alone, by hour."""
    days = result.failures.day
    if not len(days):
        return []
    months = count_by_month_of_year(days)
    names = [f"{date(2000, month + 1, 1):%b}" for month in range(_MONTHS)]
    bars = Series("Failures", range(_MONTHS), months, "bars")
    blocks: list[Block] = [
        Chart("Failures by time of year", "", "Failures", [bars], categories=names)
    ]
    minutes = np.round(days % 1 * clock.DAY_MIN).astype(int)
    if np.ptp(minutes):
        hours = np.bincount(minutes // 60 % _HOURS, minlength=_HOURS)
        bars = Series("Failures", np.arange(_HOURS) + 0.5, hours, "bars")
        blocks.append(Chart("Failures by time of day", "Hour of the day", "Failures", [bars]))
    return blocks
