"""The customers served in a period, by which the supply indices are divided."""

from collections.abc import Sequence
from dataclasses import dataclass

import numpy as np

from lineward.analysis.failures.observation import first_days
from lineward.analysis.fleet.snapshot import Fleet
from lineward.support import clock


@dataclass(frozen=True)
class CustomersServed:
    """The arrays are by line, which serves its `customers` from `first_day` up to `end_day`.

    `logged` is the first day of these lines' log, and the day after its last. A `stated` number,
    from the user or the settings, holds for every period in place of the register's.
    """

    customers: np.ndarray
    first_day: np.ndarray
    end_day: np.ndarray
    logged: tuple[float, float]
    stated: int | None

    def on(self, days: np.ndarray) -> np.ndarray:
        """Return the customers served on each of these days, which must be in order."""
        if self.stated:
            return np.full(len(days), float(self.stated))
        joining, leaving = (
            np.bincount(days.searchsorted(edge), np.nan_to_num(self.customers), len(days) + 1)
            for edge in (self.first_day, self.end_day)
        )
        return np.cumsum(joining - leaving)[:-1]

    def mean(self, first_day: float, end_day: float) -> int | None:
        """Return the mean over the period's days that are in the log, and had any customers."""
        if self.stated:
            return self.stated
        for first, end in (np.clip(self.logged, first_day, end_day), (first_day, end_day)):
            if (daily := self.on(np.arange(np.floor(first), end))).any():
                return round(float(daily[daily > 0].mean()))
        return None

    def lacks_count(self, first_day: float, end_day: float) -> np.ndarray:
        """Return, by line, whether it served in the period and the mean leaves it out."""
        serving = (self.first_day < end_day) & (self.end_day > first_day)
        return serving & np.isnan(self.customers) & (not self.stated)


def served_by(fleet: Fleet, lines: Sequence[int], stated: int | None) -> CustomersServed:
    """Count each line from the day it was commissioned through the day it was retired.

    A line that tripped before it was commissioned was only rebuilt then, and served all along.
    """
    history, chosen = fleet.history, np.array(lines, int)
    built_day = history.commissioned_day
    is_new = built_day <= first_days(history.forced, len(fleet.lines))
    retired = (fleet.lines[line].retired_on for line in lines)
    end_day = np.array([clock.day_number(day) + 1 if day else np.inf for day in retired], float)
    return CustomersServed(
        customers=fleet.customers[chosen],
        first_day=np.minimum(np.where(is_new, built_day, -np.inf)[chosen], end_day),
        end_day=end_day,
        logged=(history.start_day[chosen].min(initial=history.as_of), history.as_of),
        stated=stated,
    )


def mean_served(fleet: Fleet, line: int | None, first_day: float, end_day: float) -> int | None:
    """Return a period's mean for one line or for all, unless one that loses supply has no count."""
    if line is not None:
        return served_by(fleet, [line], None).mean(first_day, end_day)
    lines = [number for number in range(len(fleet.lines)) if number not in fleet.later_lines]
    served = served_by(fleet, lines, fleet.register.settings.customers_served)
    is_losing = np.isin(lines, fleet.failures.line[fleet.failures.customer_minutes > 0])
    if (is_losing & served.lacks_count(first_day, end_day)).any():
        return None
    return served.mean(first_day, end_day)
