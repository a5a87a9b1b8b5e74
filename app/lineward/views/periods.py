"""The periods over which a user may look back."""

from datetime import date
from typing import NamedTuple

import numpy as np

from lineward.analysis.fleet.snapshot import TODAY, Fleet
from lineward.support import clock
from lineward.support.text import formats


class Period(NamedTuple):
    """From the day `first` up to the day `end`. `phrase` follows "in", and `name` stands alone.

    `aside` stands in brackets after a label.
    """

    key: str
    name: str
    phrase: str
    aside: str
    first: float
    end: float


def periods(fleet: Fleet) -> list[Period]:
    """Return the last year and month, each calendar year that has a failure, and the whole log."""
    end, days = fleet.history.as_of, fleet.failures.day
    found = []
    for key, size, span in (("year", 365, "12 months"), ("month", 30, "30 days")):
        name, phrase, aside = f"Last {span}", f"the last {span}", f"last {span}"
        if fleet.basis != TODAY:
            name = aside = f"{span} to {formats.day(fleet.last_day)}"
            phrase = f"the {name}"
        found.append(Period(key, name, phrase, aside, end - size, end))
    if not len(days):
        return found
    years = range(clock.from_day_number(days.min()).year, fleet.last_day.year + 1)
    edges = [clock.day_number(date(year, 1, 1)) for year in (*years, years.stop)]
    for place in np.flatnonzero(np.histogram(days, edges)[0]).tolist()[::-1]:
        year = str(years[place])
        found.append(Period(year, year, year, year, edges[place], min(edges[place + 1], end)))
    first = min(float(fleet.history.start_day.min()), float(np.floor(days.min())))
    return [*found, Period("all", "The whole log", "the whole log", "whole log", first, end)]


def chosen_period(fleet: Fleet, key: str = "") -> Period:
    """Return the period with this key, or else the last year, or the latest with a failure."""
    offered, days = periods(fleet), fleet.failures.day
    with_data = (one for one in offered if ((days >= one.first) & (days < one.end)).any())
    return next((one for one in offered if one.key == key), None) or next(with_data, offered[0])
