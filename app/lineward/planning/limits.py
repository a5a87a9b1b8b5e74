"""The limits that all lines share. Each says how much there is in a year, and what a job takes.

To add a limit, add a `Limit` in `limits_of`. The search, the solver and the crews' board then all
keep to it, and pins that pass it are refused.
"""

from collections.abc import Callable, Mapping, Sequence
from dataclasses import dataclass, replace
from functools import cached_property, partial

import numpy as np

from lineward.domain.plans.budget_years import BudgetYears
from lineward.domain.plans.goals import DISTRICT_CAPS, TARGET, DistrictAmount
from lineward.domain.plans.plan import BUDGET, CREWS, PlanRequest
from lineward.planning.candidates.offers import Needs, Offers
from lineward.planning.request import yearly_budgets
from lineward.planning.valuing.planned_fleet import PlannedFleet
from lineward.planning.valuing.schedules import Schedules
from lineward.planning.workdays import ALL_MONTHS, Workdays

MONTHLY_JOBS = "jobs_per_month"
MoneyByLine = Mapping[int, np.ndarray]
"""By line id, and then by year."""


@dataclass(frozen=True)
class Limit:
    """`amounts` is by year, with infinity for no limit. `use` gives what each of some jobs takes.

    A job takes that from the year in which it begins. `name` is the input that sets the limit.
    A limit that `is_for_solver` is only a yearly sum, in place of one that the crews' board keeps
    day by day. If it `runs_on`, a job's use is spread over the years of its working days.

    One that `is_demand` asks for at least so much, and so has negative amounts and uses. Where jobs
    do not simply add up, `given_by` says what each schedule gives towards it.
    """

    name: str
    amounts: np.ndarray
    use: Callable[[Needs], np.ndarray]
    is_for_solver: bool = False
    runs_on: bool = False
    is_demand: bool = False
    given_by: Callable[[Schedules], np.ndarray] | None = None
    district: str = ""

    @classmethod
    def of_whole_plan(
        cls,
        name: str,
        least: float,
        given_by: Callable[[Schedules], np.ndarray],
        years: BudgetYears,
    ) -> "Limit":
        """Return a demand that all the years meet together. It is listed under the last."""
        amounts = np.append(np.full(years.count - 1, np.inf), -least)
        return cls(name, amounts, lambda jobs: np.zeros(()), is_demand=True, given_by=given_by)

    @property
    def is_for_board(self) -> bool:
        return not (self.is_for_solver or self.is_demand)


def limits_of(
    request: PlanRequest, offers: Offers, kept_money: MoneyByLine, kept_crew_days: np.ndarray
) -> "Limits":
    """Return the request's limits, less what is spent or committed already in each year."""
    workdays, planned = offers.workdays, offers.planned
    money = (yearly_budgets(request, workdays.budget_years) - sum(kept_money.values())).clip(0)
    limits = [Limit(BUDGET, money, use=lambda jobs: jobs.price)]
    for cap in request.district_caps:
        left = district_money(cap, planned, workdays.budget_years, kept_money).clip(0)
        use = partial(spend_on, planned.in_district(cap.district))
        limits.append(Limit(DISTRICT_CAPS, left, use, district=cap.district))

    # Work that must keep to some months has only their share of the crews and of the monthly jobs.
    for months in dict.fromkeys([ALL_MONTHS, *offers.months]):
        counts = np.array([own & workdays.open_months <= months for own in offers.months])
        if request.crews is not None:
            in_all = np.maximum(request.crews * workdays.open_days(ALL_MONTHS) - kept_crew_days, 0)
            days = np.minimum(request.crews * workdays.open_days(months), in_all)
            use = partial(_crew_days, counts)
            limits.append(Limit(CREWS, days, use, is_for_solver=True, runs_on=True))
        if request.jobs_per_month is not None:
            jobs = request.jobs_per_month * workdays.open_month_count(months)
            limits.append(
                Limit(MONTHLY_JOBS, jobs, partial(_job_count, counts), is_for_solver=True)
            )
    return Limits(limits, workdays)


def district_money(
    given: DistrictAmount, planned: PlannedFleet, years: BudgetYears, kept_money: MoneyByLine
) -> np.ndarray:
    """Return, by year, a district's cap or floor less what it has spent or committed already."""
    ids = planned.fleet.register.districts[given.district] & kept_money.keys()
    whole = given.amount * np.array(years.budget_shares)
    return np.asarray(whole - sum(kept_money[line_id] for line_id in sorted(ids)))


def spend_on(weight_by_line: np.ndarray, jobs: Needs) -> np.ndarray:
    return np.asarray(jobs.price * weight_by_line[jobs.line])


def _crew_days(counts: np.ndarray, jobs: Needs) -> np.ndarray:
    return np.asarray(jobs.crews * jobs.working_days * counts[jobs.action])


def _job_count(counts: np.ndarray, jobs: Needs) -> np.ndarray:
    """Each crew's part of a shared job is listed as a job, and so counts as one."""
    return np.asarray(jobs.crews * counts[jobs.action])


@dataclass(frozen=True)
class Limits:
    """The solver has a *row* for each limit and year with a finite amount. The budget is first."""

    each: Sequence[Limit]
    workdays: Workdays

    @cached_property
    def amounts(self) -> np.ndarray:
        """Return the amounts by limit and year."""
        return np.array([limit.amounts for limit in self.each], float)

    @cached_property
    def has_row(self) -> np.ndarray:
        return np.isfinite(self.amounts)

    @property
    def kept_by_board(self) -> list[Limit]:
        return [limit for limit in self.each if limit.is_for_board]

    @cached_property
    def rows(self) -> list[tuple[Limit, int]]:
        """Return the limit and the year of each row."""
        return [(self.each[limit], year) for limit, year in np.argwhere(self.has_row).tolist()]

    @property
    def target(self) -> Limit | None:
        return next((limit for limit in self.each if limit.name == TARGET), None)

    def without(self, name: str) -> "Limits":
        """Return the limits with no end to the amounts of the one that is named."""
        endless = np.full(self.workdays.years, np.inf)
        each = [replace(one, amounts=endless) if one.name == name else one for one in self.each]
        return Limits(each, self.workdays)

    def by_year(self, by_row: np.ndarray) -> np.ndarray:
        """Return a figure of the rows by limit and year, with zero where there is no row."""
        figures = np.zeros(self.amounts.shape)
        figures[self.has_row] = by_row
        return figures

    def usage(self, schedules: Schedules, offers: Offers) -> np.ndarray:
        """Return what each schedule takes, by row and schedule."""
        workdays, needs = (
            self.workdays,
            offers.needs(schedules.work, schedules.share, schedules.scope),
        )
        start = workdays.day.searchsorted(schedules.day)
        years = np.arange(workdays.years)[:, None]
        begins_in = workdays.budget_years.of_day(schedules.day) == years
        days_by_year = np.diff(
            np.clip(workdays.year_starts[:, None] - start, 0, needs.working_days), axis=0
        )
        rows = []
        for limit, has_row in zip(self.each, self.has_row, strict=True):
            if limit.given_by and has_row.any():
                rows.append(-1.0 * limit.given_by(schedules))
                continue
            shares = days_by_year / needs.working_days if limit.runs_on else begins_in
            rows += [schedules.total(use) for use in shares[has_row] * limit.use(needs)]
        return np.array(rows).reshape(len(rows), len(schedules))

    def charge(self, shadow_prices: np.ndarray, needs: Needs, year: np.ndarray) -> np.ndarray:
        """Return what jobs that begin in these years pay for the room that they take.

        A row's shadow price is what one more unit of it would save.
        """
        by_limit = zip(self.each, self.by_year(shadow_prices), strict=True)
        return np.asarray(sum(limit.use(needs) * prices[year] for limit, prices in by_limit))

    def could_hold(self, needs: Needs, year: np.ndarray) -> np.ndarray:
        """Return, for each limit of the board, whether each job alone in its year keeps it."""
        holds = [one.use(needs) <= one.amounts[year] for one in self.kept_by_board]
        return np.array(np.broadcast_arrays(*holds))
