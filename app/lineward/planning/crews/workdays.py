"""A plan's working days, numbered from zero, and the stretches of them that are open to work."""

from collections.abc import Collection, Sequence
from datetime import date, timedelta

import numpy as np

from lineward.analysis.failures.months import YEAR_MONTHS, month_number
from lineward.domain.register.working_days import WorkingDays
from lineward.planning.limits import BUDGET_DAYS, CrewTime
from lineward.support import clock

ALL_MONTHS = frozenset(range(1, YEAR_MONTHS + 1))
_LONGEST_JOB = 5_000
"""Twenty years of working days. Where no month is ever closed, a stretch counts as this long."""


class Workdays:
    """`count` of them lie within the plan. The arrays are by working day, and run a year further.

    day     from the start of the plan
    year    of the budget, from zero
    month   numbered on from the plan's first

    A job begins within the plan. Limited crews must also end it there; with no `crews` given, one
    that is too long for that may run on.
    """

    def __init__(
        self,
        calendar: WorkingDays,
        first: date,
        horizon_days: int,
        closed_months: Collection[int] = (),
        crews: int | None = None,
    ) -> None:
        self.calendar = calendar
        self.first = first
        self.horizon_days = horizon_days
        self.crews = crews
        self.open_months = ALL_MONTHS.difference(closed_months)
        dates = calendar.between(first, first + timedelta(days=horizon_days + BUDGET_DAYS))
        self.day = np.array([(one - first).days for one in dates], int)
        self.count = self.start_from(horizon_days)
        self.year = self.day // BUDGET_DAYS
        self.years = -(-horizon_days // BUDGET_DAYS)
        months = month_number(clock.day_number(first) + self.day)
        self.month = months - month_number(np.array(clock.day_number(first)))
        self._month_of_year = months % YEAR_MONTHS + 1
        self._runs: dict[frozenset[int], np.ndarray] = {}
        self._starts: dict[tuple[frozenset[int], int], np.ndarray] = {}

    def start_from(self, day: float) -> int:
        """The first working day that is not before this day."""
        return int(self.day.searchsorted(day))

    def date_of(self, start: int) -> date:
        return self.first + timedelta(days=int(self.day[start]))

    def last_date(self, start: int, length: int) -> date:
        if start + length <= len(self.day):
            return self.date_of(start + length - 1)
        return self.calendar.last_day(self.date_of(start), length)

    def is_open(self, months: frozenset[int]) -> np.ndarray:
        """By working day, whether both the plan and the work's own `months` allow work."""
        return np.isin(self._month_of_year, list(months & self.open_months))

    def run(self, months: frozenset[int]) -> np.ndarray:
        """By start, the longest job that could begin there."""
        if months not in self._runs:
            is_open = self.is_open(months)
            if self.crews is not None:
                self._runs[months] = run_lengths(is_open[: self.count])
            elif months & self.open_months == ALL_MONTHS:
                self._runs[months] = np.full(self.count, _LONGEST_JOB)
            else:
                self._runs[months] = run_lengths(is_open)[: self.count]
        return self._runs[months]

    def starts(self, months: frozenset[int], length: int) -> np.ndarray:
        """By start, whether a job of this length may begin there."""
        if (months, length) not in self._starts:
            may_begin = self.run(months) >= length
            ends_within = may_begin & (np.arange(self.count) + length <= self.count)
            self._starts[months, length] = ends_within if ends_within.any() else may_begin
        return self._starts[months, length]

    def longest(self, months: frozenset[int], days: np.ndarray) -> np.ndarray:
        """For each of these days, the longest job that could begin in its year of the budget."""
        by_year = np.zeros(self.years, int)
        np.maximum.at(by_year, self.year[: self.count], self.run(months))
        return by_year[(days // BUDGET_DAYS).astype(int)]

    def open_by_year(self, months: frozenset[int]) -> np.ndarray:
        is_open = self.is_open(months)[: self.count]
        return np.bincount(self.year[: self.count], is_open, minlength=self.years)

    def crew_time(
        self, months_by_work: Sequence[frozenset[int]], taken_by_year: np.ndarray
    ) -> CrewTime | None:
        """Each year's crew-days, less those taken; and of them, those in each work's own months."""
        if self.crews is None:
            return None
        whole_years = np.maximum(self.crews * self.open_by_year(ALL_MONTHS) - taken_by_year, 0)
        seasons = list(dict.fromkeys([ALL_MONTHS, *months_by_work]))
        days = [np.minimum(self.crews * self.open_by_year(one), whole_years) for one in seasons]
        counts = [[own & self.open_months <= one for own in months_by_work] for one in seasons]
        is_open = np.flatnonzero(self.is_open(ALL_MONTHS)[: self.count])
        years_and_months = np.unique([self.year[is_open], self.month[is_open]], axis=1)
        return CrewTime(
            year=np.tile(np.arange(self.years), len(seasons)),
            days=np.concatenate(days),
            counts=np.repeat(counts, self.years, axis=0),
            open_months=np.bincount(years_and_months[0], minlength=self.years),
        )


def run_lengths(is_free: np.ndarray) -> np.ndarray:
    """For each place, how many in a row are free from there on."""
    place = np.arange(len(is_free))
    next_taken = np.minimum.accumulate(np.where(is_free, len(is_free), place)[::-1])[::-1]
    return next_taken - place
