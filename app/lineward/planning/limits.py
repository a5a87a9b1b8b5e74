"""The limits that all kinds of work share, and what a schedule of jobs uses of each."""

from collections.abc import Sequence
from dataclasses import dataclass
from typing import NamedTuple

import numpy as np

from lineward.analysis.failures.months import month_number
from lineward.planning.options import Options
from lineward.planning.sources import ShadowPrices, Slots, Source

BUDGET_DAYS = 365
"""The length of a budget's year, counted from the start of the plan."""

LEAST_BUDGET_PRICE = 0.005
"""A further unit of budget that nets less than this buys nothing worth saying."""


class CrewTime(NamedTuple):
    """Limits on crew-days. By limit: its year, its days, and by work whether that `counts` in it.

    The first are the whole years, in order. The others are the parts of a year to which some work
    must keep. `open_months` counts, by year, the months in which a job may begin.
    """

    year: np.ndarray
    days: np.ndarray
    counts: np.ndarray
    open_months: np.ndarray


_NO_CREW_TIME = CrewTime(np.zeros(0), np.zeros(0), np.zeros((0, 0)), np.zeros(0))


@dataclass(frozen=True)
class Limits:
    """`budgets` has one entry for each 365 days; infinity means no limit."""

    budgets: np.ndarray
    jobs_per_month: int | None = None
    crew_time: CrewTime | None = None

    @property
    def by_month(self) -> bool:
        """Whether the programme picks the months. With limited crews, their turns do."""
        return self.jobs_per_month is not None and self.crew_time is None


@dataclass(frozen=True)
class Spare:
    """What a programme leaves: money and crew-days by year, and jobs by month from the first."""

    money: np.ndarray
    jobs: np.ndarray
    crew_days: np.ndarray


class Offered(NamedTuple):
    """Some schedules from one source, and the item that each belongs to."""

    owner: np.ndarray
    schedules: list[Slots]

    @classmethod
    def one_for_each_item(cls, schedules: list[Slots]) -> "Offered":
        return cls(np.arange(len(schedules)), schedules)


class ByLimit(NamedTuple):
    """Figures for the years that have a budget, the months that limit jobs, and the crew time."""

    years: np.ndarray
    months: np.ndarray
    crews: np.ndarray


class Problem:
    """The sources, and the limits that they share.

    Whatever is by limit runs in the order of `ByLimit`. Lists of offers and of tolls are by source.
    """

    def __init__(self, sources: Sequence[Source], limits: Limits, as_of: float) -> None:
        self.sources = sources
        self.budget_years = np.flatnonzero(np.isfinite(limits.budgets))
        slot_years = [source.slot_days // BUDGET_DAYS for source in sources]
        slot_months = [month_number(as_of + source.slot_days) for source in sources]
        job_periods = slot_months if limits.by_month else slot_years
        limited, job_limits = _job_limits(limits, job_periods)
        self._crew_time = limits.crew_time or _NO_CREW_TIME
        self.limits = np.concatenate(
            [limits.budgets[self.budget_years], job_limits, self._crew_time.days], dtype=float
        )
        # For each source, by limit and slot: whether the slot falls in that year, or that month.
        self._in_year = [years == self.budget_years[:, None] for years in slot_years]
        self._in_month = [periods == limited[:, None] for periods in job_periods]
        self._in_crew_year = [years == self._crew_time.year[:, None] for years in slot_years]

    def split(self, by_limit: np.ndarray) -> ByLimit:
        """The parts are views of the array."""
        first_of_crews = len(self.limits) - len(self._crew_time.days)
        return ByLimit(*np.split(by_limit, [len(self.budget_years), first_of_crews]))

    def options(self, offers: Sequence[Offered]) -> Options:
        """An option for each schedule. Items are numbered on from one source to the next."""
        owners, costs, usages = [], [], []
        first_item = 0
        for number, (source, offer) in enumerate(zip(self.sources, offers, strict=True)):
            owners.append(first_item + offer.owner)
            costs.append(source.cost(offer.owner, offer.schedules))
            usages.append(self._usage(number, offer))
            first_item += len(source)
        return Options(
            owner=np.concatenate(owners),
            cost=np.concatenate(costs),
            usage=np.hstack(usages),
            limits=self.limits,
        )

    def _usage(self, source: int, offer: Offered) -> np.ndarray:
        """The money, the jobs and the crew-days that are used, by limit and schedule."""
        jobs = self.sources[source].jobs(offer.owner, offer.schedules)
        money = [np.where(within[jobs.slot], jobs.price, 0.0) for within in self._in_year[source]]
        job_counts = [within[jobs.slot] for within in self._in_month[source]]
        crew_days = [
            jobs.crew_days * (within[jobs.slot] & counts[jobs.work])
            for within, counts in zip(
                self._in_crew_year[source], self._crew_time.counts, strict=True
            )
        ]
        usage = np.zeros((len(self.limits), len(offer.schedules)))
        for limit, by_job in enumerate([*money, *job_counts, *crew_days]):
            usage[limit] = np.bincount(jobs.schedule, by_job, minlength=len(offer.schedules))
        return usage

    def tolls(self, limit_prices: np.ndarray) -> list[ShadowPrices]:
        """Each slot is charged the prices of its own year and month."""
        prices = self.split(limit_prices)
        by_work_and_limit = self._crew_time.counts.T * prices.crews
        return [
            ShadowPrices(
                per_money=prices.years @ in_year,
                per_job=prices.months @ in_month,
                per_crew_day=by_work_and_limit @ in_crew_year if len(prices.crews) else None,
            )
            for in_year, in_month, in_crew_year in zip(
                self._in_year, self._in_month, self._in_crew_year, strict=True
            )
        ]


def _job_limits(limits: Limits, periods: list[np.ndarray]) -> tuple[np.ndarray, np.ndarray]:
    """The months, or the years, that limit jobs, and how many each allows.

    `periods` is by source and slot.
    """
    if limits.jobs_per_month is None:
        return np.zeros(0, int), np.zeros(0)
    limited = np.unique(np.concatenate(periods)).astype(int)
    months = limits.crew_time.open_months[limited] if limits.crew_time else np.ones(len(limited))
    return limited, months * limits.jobs_per_month
