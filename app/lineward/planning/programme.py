"""Which units to renew, and when, within a budget for each year and a number of jobs a month.

Each unit follows one schedule, and HiGHS picks the schedules. Where they are too many to list,
they are generated from the prices that the limits put on each slot.
"""

from collections.abc import Sequence
from dataclasses import dataclass

import numpy as np

from lineward.analysis.months import month_edges, month_number
from lineward.domain.errors import InputError, Progress, no_progress
from lineward.planning.choice import Options, cheapest_of_each, choose, prices
from lineward.planning.schedules import Candidates, Slots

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
class Programme:
    """`gap` is the most that a better programme could save.

    It is proven when `exhaustive`, which means that every schedule was weighed. `budget_prices`
    says what one more unit of each year's budget would save, beyond paying for itself.
    """

    renewal_days: list[list[float]]
    gap: float
    exhaustive: bool
    budget_prices: np.ndarray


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


class _Problem:
    """The limits that bind, as rows: first the years with a budget, then the months."""

    def __init__(self, candidates: Candidates, limits: Limits, as_of: float) -> None:
        self.candidates = candidates
        self.years = np.flatnonzero(np.isfinite(limits.budgets))
        days = candidates.slot_days
        self._by_year = (days // BUDGET_DAYS == self.years[:, None]).astype(float)
        months = month_number(as_of + days)
        limited = np.unique(months)[: 0 if limits.jobs_per_month is None else None]
        self._by_month = (months == limited[:, None]).astype(float)
        self.limits = np.r_[limits.budgets[self.years], [limits.jobs_per_month or 0] * len(limited)]

    def options(self, owner: np.ndarray, schedules: Sequence[Slots]) -> Options:
        taken = np.zeros((len(self.candidates.slot_days), len(schedules)), np.float32)
        column = np.repeat(np.arange(len(schedules)), [len(slots) for slots in schedules])
        taken[np.array([slot for slots in schedules for slot in slots], int), column] = 1
        spent = self._by_year @ taken * self.candidates.economics.renewal_cost[owner]
        usage = np.r_[spent, self._by_month @ taken]
        return Options(owner, self.candidates.cost(owner, schedules), usage, self.limits)

    def tolls(self, price: np.ndarray) -> np.ndarray:
        per_cost = price[: len(self.years)] @ self._by_year
        per_job = price[len(self.years) :] @ self._by_month
        return self.candidates.economics.renewal_cost[:, None] * per_cost + per_job


def plan(
    candidates: Candidates,
    limits: Limits,
    as_of: float,
    progress: Progress = no_progress,
    most_listed: int = _MOST_LISTED,
) -> Programme:
    """The programme of least cost. Refuses pins that cannot all be kept."""
    budget_prices = np.zeros(len(limits.budgets))
    units = np.arange(len(candidates.economics))
    if not len(units):
        return Programme([], 0.0, True, budget_prices)
    problem = _Problem(candidates, limits, as_of)
    pins = problem.options(units, candidates.only_pins())
    _require_room_for_pins(problem, pins)
    progress(0.1, "Weighing schedules")
    listed = candidates.every_schedule(most_listed)
    if listed:
        (owner, schedules), floor = listed, None
    else:
        owner, schedules, floor = _generate(problem, progress)
    options = problem.options(owner, schedules)
    useful = _undominated(options, pins.cost)
    options = options.only(useful)
    progress(0.8, "Choosing the programme")
    choice, mixed = choose(options, gap=_GAP, seconds=_SECONDS), prices(options)
    assert choice is not None and mixed is not None, "the pins alone are always a programme"
    budget_prices[problem.years] = mixed[0][: len(problem.years)]
    cost = float(options.cost[choice.picked].sum())
    return Programme(
        [candidates.slot_days[list(schedules[j])].tolist() for j in useful[choice.picked]],
        max(cost - (choice.floor if floor is None else floor), 0.0),
        floor is None,
        budget_prices,
    )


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


def _generate(problem: _Problem, progress: Progress) -> tuple[np.ndarray, list[Slots], float]:
    """Column generation. Returns the schedules found, and the best Lagrangian floor."""
    candidates = problem.candidates
    units = np.arange(len(candidates.economics))
    pins = candidates.only_pins()
    pool = dict.fromkeys(enumerate(pins))
    price, steady, floor = np.zeros(len(problem.limits)), None, -np.inf
    idle = float(candidates.cost(units, pins).sum())
    for turn in range(40):
        progress(0.1 + 0.7 * turn / 40, "Weighing schedules")
        best = candidates.best_schedules(problem.tolls(price))
        found = problem.options(units, best)
        bound = found.cost.sum() + price @ (found.usage.sum(axis=1) - problem.limits)
        if bound > floor:
            floor, steady = float(bound), price
        pool |= dict.fromkeys(enumerate(best))
        mixed = prices(problem.options(np.array([u for u, _ in pool]), [s for _, s in pool]))
        assert mixed is not None
        if mixed[1] - floor <= 10 * _GAP * (idle - floor):
            break
        # Prices swing wildly at first; leaning on the best so far settles them sooner.
        price = mixed[0] if steady is None or turn % 4 == 3 else (steady + mixed[0]) / 2
    # Whole jobs fill a limit best when each schedule can also drop one job or move it a slot.
    for unit, slots in enumerate(best):
        pool |= dict.fromkeys((unit, other) for other in _neighbours(candidates, unit, slots))
    return np.array([unit for unit, _ in pool]), [slots for _, slots in pool], floor


def _neighbours(candidates: Candidates, unit: int, slots: Slots) -> list[Slots]:
    found = []
    gap = candidates.economics.least_gap_days[unit]
    for index, slot in enumerate(slots):
        if candidates.pinned[unit, slot]:
            continue
        rest = slots[:index] + slots[index + 1 :]
        found.append(rest)
        for moved in (slot - 1, slot + 1):
            if 0 <= moved < len(candidates.slot_days) and candidates.allowed[unit, moved]:
                apart = np.abs(candidates.slot_days[list(rest)] - candidates.slot_days[moved])
                if (apart >= max(gap, 1)).all():
                    found.append(tuple(sorted((*rest, moved))))
    return found
