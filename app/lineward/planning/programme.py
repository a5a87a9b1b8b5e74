"""Which jobs to do, and when, within a budget for each year and a number of jobs a month.

Each unit follows one schedule of renewals, each line one of actions, and HiGHS picks the schedules.
Where they are too many to list, they are generated from the limits' prices on each slot.
"""

from collections.abc import Sequence
from dataclasses import dataclass

import numpy as np

from lineward.analysis.failures.months import month_edges, month_number
from lineward.planning.choice import Options, cheapest_of_each, choose, prices
from lineward.planning.renewals.schedules import Candidates
from lineward.planning.sources import Slots, Source, Tolls
from lineward.support.errors import InputError, Progress, no_progress

BUDGET_DAYS = 365
_MOST_LISTED = 100_000
_GAP = 1e-4
_SECONDS = 5.0


@dataclass(frozen=True)
class Limits:
    """`budgets` has one entry for each 365 days; infinity means no limit."""

    budgets: np.ndarray
    jobs_per_month: int | None = None


@dataclass(frozen=True)
class Spare:
    """What a programme leaves of its limits: money by year, and jobs by month from the first."""

    money: np.ndarray
    jobs: np.ndarray


@dataclass(frozen=True)
class Programme:
    """`gap` is the most that a better programme could save.

    It is proven when `exhaustive`, which means that every schedule was weighed. `budget_prices`
    says what one more unit of each year's budget would save, beyond paying for itself.
    """

    renewal_days: list[list[float]]
    gap: float
    exhaustive: bool
    budget_prices: np.ndarray
    spare: Spare
    action_schedules: Sequence[Slots] = ()


def slot_days(as_of: float, horizon_days: int, shortest_interval_days: float) -> np.ndarray:
    """Today, the first of each month and the last day; weekly too if renewals come that often."""
    days = month_edges(as_of, as_of + horizon_days)[:-1] - as_of
    if shortest_interval_days < 90 and horizon_days <= 2 * BUDGET_DAYS:
        weekly = days[:, None] + [0, 7, 15, 22]
        days = weekly[weekly < np.r_[days[1:], horizon_days][:, None]]
    return np.union1d(days, [horizon_days - 1])


def budget_use(days: Sequence[Sequence[float]], cost: np.ndarray, years: int) -> np.ndarray:
    """What each row of renewal days, at its cost each, spends in each year: years by rows."""
    owner = np.repeat(np.arange(len(days)), [len(row) for row in days])
    year = np.array([day // BUDGET_DAYS for row in days for day in row], int)
    spent = np.bincount(year * len(days) + owner, cost[owner], years * len(days))
    return spent.reshape(years, len(days)).astype(float)


_Pool = list[tuple[np.ndarray, list[Slots]]]
"""For each source, some schedules and the item that each belongs to."""


class _Problem:
    """The limits that bind, as rows: first the years with a budget, then the months."""

    def __init__(self, sources: Sequence[Source], limits: Limits, as_of: float) -> None:
        self.sources = sources
        self.years = np.flatnonzero(np.isfinite(limits.budgets))
        months = [month_number(as_of + source.slot_days) for source in sources]
        limited = np.unique(np.concatenate(months))
        if limits.jobs_per_month is None:
            limited = limited[:0]
        self._by_year = [one.slot_days // BUDGET_DAYS == self.years[:, None] for one in sources]
        self._by_month = [its == limited[:, None] for its in months]
        self.limits = np.r_[limits.budgets[self.years], [limits.jobs_per_month or 0] * len(limited)]

    def one_each(self, schedules: Sequence[list[Slots]]) -> _Pool:
        return [(np.arange(len(its)), its) for its in schedules]

    def options(self, pool: _Pool) -> Options:
        """The items of all sources are numbered on from one another."""
        owners, costs, usages, first_item = [], [], [], 0
        for index, (source, (owner, schedules)) in enumerate(zip(self.sources, pool, strict=True)):
            jobs, size = source.jobs(owner, schedules), len(schedules)
            rows = [jobs.price * within[jobs.slot] for within in self._by_year[index]]
            rows += [within[jobs.slot] for within in self._by_month[index]]
            usage = [np.bincount(jobs.schedule, row, size) for row in rows]
            usages.append(np.array(usage, float).reshape(len(rows), size))
            owners.append(first_item + owner)
            costs.append(source.cost(owner, schedules))
            first_item += len(source)
        return Options(
            np.concatenate(owners), np.concatenate(costs), np.hstack(usages), self.limits
        )

    def tolls(self, price: np.ndarray) -> list[Tolls]:
        of_years, of_months = np.split(price, [len(self.years)])
        pairs = zip(self._by_year, self._by_month, strict=True)
        return [Tolls(of_years @ by_year, of_months @ by_month) for by_year, by_month in pairs]


def plan(
    candidates: Candidates,
    limits: Limits,
    as_of: float,
    progress: Progress = no_progress,
    most_listed: int = _MOST_LISTED,
    actions: Source | None = None,
) -> Programme:
    """The programme of least cost. Refuses pins that cannot all be kept."""
    budget_prices = np.zeros(len(limits.budgets))
    sources: list[Source] = [source for source in (candidates, actions) if source]
    months = len(month_edges(as_of, as_of + candidates.horizon_days)) - 1
    spare = Spare(limits.budgets.astype(float), np.full(months, np.inf))
    if not sources:
        return Programme([], 0.0, True, budget_prices, spare)
    problem = _Problem(sources, limits, as_of)
    pins = problem.options(problem.one_each([source.only_pins() for source in sources]))
    _require_room_for_pins(problem, pins)
    progress(0.1, "Weighing schedules")
    pool, floor = _listed(sources, most_listed), None
    if pool is None:
        pool, floor = _generate(problem, float(pins.cost.sum()), progress)
    options, schedules = problem.options(pool), [one for _, its in pool for one in its]
    useful = _undominated(options, pins.cost)
    options = options.only(useful)
    progress(0.8, "Choosing the programme")
    choice, mixed = choose(options, gap=_GAP, seconds=_SECONDS), prices(options)
    assert choice is not None and mixed is not None, "the pins alone are always a programme"
    budget_prices[problem.years] = mixed[0][: len(problem.years)]
    cost = float(options.cost[choice.picked].sum())
    left = problem.limits - options.usage[:, choice.picked].sum(axis=1)
    spare.money[problem.years], by_month = np.split(left, [len(problem.years)])
    spare.jobs[: len(by_month)] = by_month
    picked = [schedules[option] for option in useful[choice.picked]]
    return Programme(
        [candidates.slot_days[list(slots)].tolist() for slots in picked[: len(candidates)]],
        max(cost - (choice.floor if floor is None else floor), 0.0),
        floor is None,
        budget_prices,
        spare,
        picked[len(candidates) :],
    )


def _listed(sources: Sequence[Source], most: int) -> _Pool | None:
    pool = []
    for source in reversed(sources):  # Actions are the quicker to prove too many.
        if (every := source.every_schedule(most)) is None:
            return None
        pool.append(every)
    return pool[::-1]


def _require_room_for_pins(problem: _Problem, pins: Options) -> None:
    used = pins.usage.sum(axis=1)
    if pins.allows(used):
        return
    row = int(np.argmax(used > problem.limits))
    if row < len(problem.years):
        raise InputError(
            f"The pinned jobs alone cost more than the budget of year {problem.years[row] + 1}. "
            "Raise the budget or release a pin.",
            "budget",
        )
    raise InputError(
        "One month has more pinned jobs than the limit allows. Raise the limit or release a pin.",
        "jobs_per_month",
    )


def _undominated(options: Options, pins_cost: np.ndarray) -> np.ndarray:
    """Drop what costs more than the pins alone, or than a schedule that uses just the same."""
    kept = np.flatnonzero(options.cost <= (pins_cost + 1e-9 * np.abs(pins_cost))[options.owner])
    rows = np.ascontiguousarray(np.c_[options.owner[kept], options.usage[:, kept].T], float)
    alike = np.unique(rows.view(f"V{rows.shape[1] * 8}").ravel(), return_inverse=True)[1]
    return np.sort(kept[cheapest_of_each(alike, options.cost[kept])])


def _generate(problem: _Problem, idle: float, progress: Progress) -> tuple[_Pool, float]:
    """Column generation. Returns the schedules found, and the best Lagrangian floor."""
    sources = problem.sources
    known = [dict.fromkeys(enumerate(source.only_pins())) for source in sources]

    def pool() -> _Pool:
        return [(np.array([item for item, _ in its]), [one for _, one in its]) for its in known]

    price, steady, floor = np.zeros(len(problem.limits)), None, -np.inf
    for turn in range(40):
        progress(0.1 + 0.7 * turn / 40, "Weighing schedules")
        tolls = problem.tolls(price)
        best = [source.best_schedules(its) for source, its in zip(sources, tolls, strict=True)]
        found = problem.options(problem.one_each(best))
        bound = found.cost.sum() + price @ (found.usage.sum(axis=1) - problem.limits)
        if bound > floor:
            floor, steady = float(bound), price
        for schedules, new in zip(known, best, strict=True):
            schedules |= dict.fromkeys(enumerate(new))
        mixed = prices(problem.options(pool()))
        assert mixed is not None
        if mixed[1] - floor <= 10 * _GAP * (idle - floor):
            break
        # Prices swing wildly at first; leaning on the best so far settles them sooner.
        price = mixed[0] if steady is None or turn % 4 == 3 else (steady + mixed[0]) / 2
    for schedules, source, new, its_tolls in zip(known, sources, best, tolls, strict=True):
        schedules |= dict.fromkeys(source.neighbours(new, its_tolls))
    return pool(), floor
