"""Which jobs to do, and when, within each year's budget and crew-days, and the jobs of a month.

Each unit follows one schedule of renewals, each line one of actions, and HiGHS picks the schedules.
Where they are too many to list, they are generated from the limits' prices on each slot. See
"Planning" in docs/methods.md, and `sources` for the words item, schedule and slot.
"""

from collections.abc import Iterable, Sequence
from dataclasses import dataclass
from typing import NamedTuple

import numpy as np

from lineward.analysis.failures.months import month_edges
from lineward.planning.choice import choose
from lineward.planning.limits import BUDGET_DAYS, Limits, Offered, Problem, Spare
from lineward.planning.options import Options, cheapest_of_each, number_equal_rows
from lineward.planning.relaxation import mixed_optimum
from lineward.planning.sources import RenewalSource, Slots, Source
from lineward.support.errors import InputError, Progress, no_progress

_WEEKLY_BELOW_DAYS = 90
_LONGEST_WEEKLY_PLAN_DAYS = 2 * BUDGET_DAYS
"""Slots are weekly where some best interval is below the first, in a plan of up to the second."""

_WEEK_STARTS = (0, 7, 15, 22)
"""The days after a month's first slot that cut it into four nearly equal weeks."""

_MOST_LISTED = 100_000
"""Up to so many schedules of renewals are all weighed, which proves the gap."""

_CHOICE_GAP = 1e-4
_CHOICE_WORK = 400_000
"""The final choice may stop within that share of what the limits cost, or after this much work."""

_MANY_ITEMS = 300
_NEGLIGIBLE_SHARE = 2e-4
"""With so many items, it may also stop within this share of the saving."""

_FEW_ITEMS = 12
_NEGLIGIBLE_SHARE_WITH_CREWS = 5e-3
"""The same for more than a few, where the wait for a crew moves the saving by more than this."""

_GENERATION_GAP = 1e-3
_MOST_ROUNDS = 40
"""Generating stops with no more than that share of the saving in doubt, or after these rounds."""

_UNDAMPED_EVERY = 4
"""In one round out of so many, generating takes the new prices whole."""

_ROUNDING_SHARE = 1e-9
"""The pins' own schedule is costed twice, and the two figures may differ by rounding."""

_PROGRESS_AT_WEIGHING = 0.1
_PROGRESS_WHILE_GENERATING = 0.7
_PROGRESS_AT_CHOOSING = 0.8
"""Shares of the progress bar."""


@dataclass(frozen=True)
class Programme:
    """Each unit's renewal days, and each line's schedule of actions.

    `gap` is the most that a better programme could save. It is proven when `exhaustive`, which
    means that every schedule was weighed. `budget_prices` says what one more unit of each year's
    budget would save, beyond paying for itself, and `crew_day_price` the same for a crew-day.
    """

    renewal_days: list[list[float]]
    gap: float
    exhaustive: bool
    budget_prices: np.ndarray
    spare: Spare
    action_schedules: Sequence[Slots] = ()
    crew_day_price: float = 0.0


def slot_days(as_of: float, horizon_days: int, shortest_interval_days: float) -> np.ndarray:
    """Today, the first of each month and the last day; weekly too if renewals come that often."""
    days = month_edges(as_of, as_of + horizon_days)[:-1] - as_of
    if shortest_interval_days < _WEEKLY_BELOW_DAYS and horizon_days <= _LONGEST_WEEKLY_PLAN_DAYS:
        month_end_days = np.append(days[1:], horizon_days)
        days_by_month_and_week = days[:, None] + _WEEK_STARTS
        days = days_by_month_and_week[days_by_month_and_week < month_end_days[:, None]]
    return np.union1d(days, [horizon_days - 1])


def budget_use(days: Sequence[Sequence[float]], cost: np.ndarray, years: int) -> np.ndarray:
    """What each row of renewal days, at its cost each, spends in each year: years by rows."""
    row_of_job = np.repeat(np.arange(len(days)), [len(row) for row in days])
    year_of_job = np.array([day // BUDGET_DAYS for row in days for day in row], int)
    spent = np.zeros((years, len(days)))
    np.add.at(spent, (year_of_job, row_of_job), cost[row_of_job])
    return spent


def plan(
    candidates: RenewalSource,
    limits: Limits,
    as_of: float,
    progress: Progress = no_progress,
    most_listed: int = _MOST_LISTED,
    actions: Source | None = None,
) -> Programme:
    """The programme of least cost. Refuses pins that cannot all be kept."""
    budget_prices = np.zeros(len(limits.budgets))
    months = len(month_edges(as_of, as_of + candidates.horizon_days)) - 1
    spare = Spare(
        money=limits.budgets.astype(float),
        jobs=np.full(months, np.inf),
        crew_days=np.full(len(limits.budgets), np.inf),
    )
    sources: list[Source] = [source for source in (candidates, actions) if source]
    if not sources:
        return Programme([], gap=0.0, exhaustive=True, budget_prices=budget_prices, spare=spare)
    problem = Problem(sources, limits, as_of)
    pins = problem.options([Offered.one_for_each_item(source.only_pins()) for source in sources])
    _require_room_for_pins(problem, pins)
    negligible_share = _negligible_share(limits, len(pins.cost))
    options, schedules, estimated_floor = _worth_weighing(
        problem, pins, most_listed, max(negligible_share, _GENERATION_GAP), progress
    )

    progress(_PROGRESS_AT_CHOOSING, "Choosing the programme")
    mixed = mixed_optimum(options)
    assert mixed is not None, "the pins alone are always a programme"
    saving = pins.cost.sum() - mixed.cost
    negligible = negligible_share * saving
    choice = choose(options, gap=_CHOICE_GAP, negligible=negligible, work=_CHOICE_WORK)
    assert choice is not None, "the pins alone are always a programme"
    floor = choice.floor if estimated_floor is None else estimated_floor

    prices = problem.split(mixed.limit_prices)
    budget_prices[problem.budget_years] = prices.years
    _take_off(spare, problem, limits, options.usage_of(choice.picked))

    picked = [schedules[option] for option in choice.picked]
    renewal_schedules, action_schedules = picked[: len(candidates)], picked[len(candidates) :]
    return Programme(
        renewal_days=[candidates.slot_days[list(slots)].tolist() for slots in renewal_schedules],
        gap=max(options.cost_of(choice.picked) - floor, 0.0),
        exhaustive=estimated_floor is None,
        budget_prices=budget_prices,
        spare=spare,
        action_schedules=action_schedules,
        crew_day_price=float(prices.crews.max(initial=0)),
    )


def _take_off(spare: Spare, problem: Problem, limits: Limits, used: np.ndarray) -> None:
    """Leave in `spare` only what remains of each limit. `used` is by limit."""
    unused = problem.split(problem.limits - used)
    spare.money[problem.budget_years] = unused.years
    if limits.by_month:
        spare.jobs[: len(unused.months)] = unused.months
    if limits.crew_time:
        spare.crew_days[:] = unused.crews[: len(spare.crew_days)]


def _negligible_share(limits: Limits, item_count: int) -> float:
    if item_count > _FEW_ITEMS and (limits.crew_time or limits.jobs_per_month is not None):
        return _NEGLIGIBLE_SHARE_WITH_CREWS
    return _NEGLIGIBLE_SHARE if item_count >= _MANY_ITEMS else 0.0


class _Shortlist(NamedTuple):
    """The options to choose from, and the schedule of each.

    If they were generated and not all listed, `estimated_floor` lies under the cost of a programme
    of any schedules, provided that the searches missed none.
    """

    options: Options
    schedules: list[Slots]
    estimated_floor: float | None


def _worth_weighing(
    problem: Problem, pins: Options, most_listed: int, gap: float, progress: Progress
) -> _Shortlist:
    progress(_PROGRESS_AT_WEIGHING, "Weighing schedules")
    offers = _every_schedule(problem.sources, most_listed)
    if offers is None:
        options, schedules, estimated_floor = _generate(problem, pins, gap, progress)
    else:
        options, estimated_floor = problem.options(offers), None
        schedules = [schedule for offer in offers for schedule in offer.schedules]
    useful = _undominated(options, pins.cost)
    useful_schedules = [schedules[option] for option in useful.tolist()]
    return _Shortlist(options.only(useful), useful_schedules, estimated_floor)


def _every_schedule(sources: Sequence[Source], most: int) -> list[Offered] | None:
    offers: list[Offered] = []
    for source in reversed(sources):  # Actions are the quicker to prove too many.
        listed = source.every_schedule(most)
        if listed is None:
            return None
        offers.insert(0, Offered(*listed))
    return offers


def _require_room_for_pins(problem: Problem, pins: Options) -> None:
    """The crews' limits give way here, since placing the pins tells better which ones clash."""
    used = pins.usage.sum(axis=1)
    crew_days = problem.split(problem.limits).crews
    crew_days[:] = np.maximum(crew_days, problem.split(used).crews)
    if pins.allows(used):
        return
    over_budget = problem.split(used > problem.limits).years
    if over_budget.any():
        first_year = problem.budget_years[over_budget][0]
        raise InputError(
            f"The pinned jobs alone cost more than the budget of year {first_year + 1}. "
            "Raise the budget or release a pin.",
            "budget",
        )
    raise InputError(
        "One month has more pinned jobs than the limit allows. Raise the limit or release a pin.",
        "jobs_per_month",
    )


def _undominated(options: Options, pins_cost: np.ndarray) -> np.ndarray:
    """Drop what costs more than the pins alone, or than a schedule that uses just the same.

    `pins_cost` is by item. The result is the numbers of the options that are kept.
    """
    highest_cost = pins_cost + _ROUNDING_SHARE * np.abs(pins_cost)
    kept = np.flatnonzero(options.cost <= highest_cost[options.owner])
    item_and_usage = np.column_stack([options.owner[kept], options.usage[:, kept].T])
    cheapest = cheapest_of_each(number_equal_rows(item_and_usage), options.cost[kept])
    return np.sort(kept[cheapest])


class _Pool:
    """The schedules generated so far and their options, each once, starting with the pins alone."""

    def __init__(self, problem: Problem, pins: Options) -> None:
        self._problem = problem
        self.options = pins
        self.schedules: list[Slots] = []
        self._numbers_by_source: list[dict[tuple[int, Slots], int]] = [{} for _ in problem.sources]
        self._number([enumerate(source.only_pins()) for source in problem.sources])

    def add(self, found: Sequence[Iterable[tuple[int, Slots]]]) -> np.ndarray:
        """Take in each source's items and schedules. Returns the numbers of their options."""
        numbers, new = self._number(found)
        self.options = self.options.joined(self._problem.options(new))
        return np.array(numbers, int)

    def _number(
        self, found: Sequence[Iterable[tuple[int, Slots]]]
    ) -> tuple[list[int], list[Offered]]:
        """The number of each schedule, and by source those that are new."""
        numbers, new = [], []
        for known, items_and_schedules in zip(self._numbers_by_source, found, strict=True):
            first_new, new_items = len(self.schedules), []
            for item, schedule in items_and_schedules:
                numbers.append(known.setdefault((item, schedule), len(self.schedules)))
                if numbers[-1] == len(self.schedules):
                    self.schedules.append(schedule)
                    new_items.append(item)
            new.append(Offered(np.array(new_items, int), self.schedules[first_new:]))
        return numbers, new


def _generate(problem: Problem, pins: Options, gap: float, progress: Progress) -> _Shortlist:
    """Column generation. Returns the schedules found, and the best Lagrangian floor.

    In each round, every item finds its best schedule under the limits' prices p. No programme then
    costs less than the floor Σ cost + p·(Σ usage − limits) of those schedules. The best mix of all
    schedules so far gives the next prices, until its cost is within the share `gap` of the floor.
    """
    sources = problem.sources
    pool = _Pool(problem, pins)
    prices = np.zeros(len(problem.limits))
    best_floor = -np.inf
    prices_at_best_floor = prices
    for round_number in range(_MOST_ROUNDS):
        advance = _PROGRESS_WHILE_GENERATING * round_number / _MOST_ROUNDS
        progress(_PROGRESS_AT_WEIGHING + advance, "Weighing schedules")
        tolls = problem.tolls(prices)
        best = [source.best_schedules(toll) for source, toll in zip(sources, tolls, strict=True)]
        picked = pool.add([enumerate(schedules) for schedules in best])
        excess = pool.options.usage_of(picked) - problem.limits
        floor = pool.options.cost_of(picked) + float(prices @ excess)
        if floor > best_floor:
            best_floor = floor
            prices_at_best_floor = prices
        mixed = mixed_optimum(pool.options)
        assert mixed is not None, "the pins alone are always a programme"
        if mixed.cost - best_floor <= gap * (pins.cost.sum() - best_floor):
            break
        if (round_number + 1) % _UNDAMPED_EVERY == 0:
            prices = mixed.limit_prices
        else:
            # Prices swing wildly at first; leaning on the best so far settles them sooner.
            prices = (prices_at_best_floor + mixed.limit_prices) / 2
    if round_number or not pool.options.allows(pool.options.usage_of(picked)):
        by_source = zip(sources, best, tolls, strict=True)
        pool.add([source.neighbours(schedules, toll) for source, schedules, toll in by_source])
    return _Shortlist(pool.options, pool.schedules, best_floor)
