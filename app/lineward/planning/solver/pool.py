"""The schedules that the solver has been offered so far, as the options of its problem."""

from dataclasses import replace

import numpy as np

from lineward.domain.plans.goals import DISTRICT_CAPS, DISTRICT_FLOORS, TARGET
from lineward.domain.plans.plan import BUDGET
from lineward.planning.candidates.search import DELAY_CHARGE, Search
from lineward.planning.candidates.zone_rules import keeps_zone_rules
from lineward.planning.limits import Limit, Limits
from lineward.planning.solver.options import ROUNDING_SHARE, MixedOptimum, Options, cheapest_of_each
from lineward.planning.solver.relaxation import mixed_optimum
from lineward.planning.valuing.schedules import Schedules
from lineward.planning.valuing.value import present_cost
from lineward.support.errors import InputError

_SPEND_DELAY_CHARGE = 1e-6
"""This is `DELAY_CHARGE` for a plan of least spend, in which no discount tells the years apart."""
_TARGET_PRICE, _FLOOR_PRICE = 1e4, 1e6
"""A demand is given up where meeting it costs so many times what a usual option asks for it."""


class Pool:
    """The schedules that cost less than their line's pins alone, or that a demand may call for.

    An option's cost is counted from that of the pins alone. It is the negative of a saving or, with
    a target, the spend.
    """

    def __init__(self, search: Search, limits: Limits) -> None:
        self._offers, self._limits = search.offers, limits
        self.schedules = pins = search.pins
        self._seen = _fingerprints(pins)
        self._lines, self._pins_cost = pins.line, self.cost(pins)
        usage = limits.usage(pins, search.offers)
        amounts = _with_room_for_pins(limits, usage.sum(axis=1))
        self.options = Options(np.arange(len(pins)), np.zeros(len(pins)), usage, amounts)

    def cost(self, schedules: Schedules) -> np.ndarray:
        model, prices = self._offers.model, self._offers.prices
        price = prices.price(schedules.work, schedules.share)
        delay = schedules.total(price * schedules.day)
        if self._limits.target:
            return np.asarray(schedules.total(price) + _SPEND_DELAY_CHARGE * delay)
        return np.asarray(present_cost(schedules, model, prices) + DELAY_CHARGE * delay)

    def add(self, proposed: Schedules) -> int:
        """Value those that are new, and return how many they were."""
        prints, firsts = np.unique(_fingerprints(proposed), return_index=True)
        is_new = ~np.isin(prints, self._seen, assume_unique=True)
        self._seen = np.append(self._seen, prints[is_new])
        new = proposed[np.sort(firsts[is_new])]
        new = new[np.flatnonzero(keeps_zone_rules(self._offers, new))]
        owner = self._lines.searchsorted(new.line)
        cost = self.cost(new) - self._pins_cost[owner]
        useful = np.flatnonzero((cost < 0) | self._offers.is_wanted[new.line])
        usage = self._limits.usage(new[useful], self._offers)
        self.schedules = Schedules.joined([self.schedules, new[useful]])
        more = Options(owner[useful], cost[useful], usage, self.options.limits)
        self.options = self.options.joined(more)
        return len(new)

    def options_of(self, schedules: Schedules) -> np.ndarray:
        """Return the option of each line's schedule, or of its pins if that was not kept."""
        known = dict(
            zip(_fingerprints(self.schedules).tolist(), range(len(self.schedules)), strict=True)
        )
        return np.array(
            [known.get(one, n) for n, one in enumerate(_fingerprints(schedules).tolist())]
        )

    def best_at(self, shadow_prices: np.ndarray) -> np.ndarray:
        """Return each line's cheapest option, when its usage is paid for."""
        options = self.options
        return cheapest_of_each(options.owner, options.cost + shadow_prices @ options.usage)

    def highest_price(self, row: int) -> float:
        """Return the most that is paid for one unit of a demand."""
        cost, given = np.abs(self.options.cost), -self.options.usage[row]
        asked = cost[given * cost > 0] / given[given * cost > 0]
        factor = _TARGET_PRICE if self._limits.rows[row][0].name == TARGET else _FLOOR_PRICE
        return factor * (float(np.median(asked)) if len(asked) else 1.0)

    def best_mix(self) -> tuple[MixedOptimum, list[int]]:
        """Return the best mix of the options, and the rows of the demands that it does not meet.

        Each demand has an item of its own, which can meet any part of it at its highest price. So
        there is always a mix, and its prices lead the search to what is lacking.
        """
        options, count = self.options, len(self.options.cost)
        rows = np.flatnonzero(options.limits < 0)
        usage = np.eye(len(options.limits))[:, rows] * options.limits[rows]
        cost = -options.limits[rows] * [self.highest_price(row) for row in rows.tolist()]
        unmet = Options(len(self._lines) + np.arange(len(rows)), cost, usage, options.limits)
        met = replace(unmet, cost=0 * cost, usage=0 * usage)
        mixed = mixed_optimum(options.joined(unmet).joined(met))
        assert mixed, "the pins alone keep every limit that is no demand"
        own = mixed._replace(used=mixed.used[mixed.used < count])
        return own, rows[np.isin(count + np.arange(len(rows)), mixed.used)].tolist()


def refusal(limit: Limit, year: int) -> InputError:
    """Return the error for a floor, or for work on the worst lines, that cannot be had."""
    if limit.name == DISTRICT_FLOORS:
        return InputError(
            f"The floor of {limit.district} cannot be met in year {year + 1}: its lines have too "
            "little work that would prevent failures and that fits the other limits. Lower the "
            "floor, ease other floors or the work on the worst lines, or raise the budget, its cap "
            "or the crews.",
            limit.name,
        )
    return InputError(
        "The limits leave no room for a job on each of the worst lines. Ask for fewer lines, or "
        "raise the budget or the crews.",
        limit.name,
    )


def _with_room_for_pins(limits: Limits, used: np.ndarray) -> np.ndarray:
    """Return the amounts by row. The solver's own limits give way to the pins."""
    for limit, by_year in zip(limits.each, limits.by_year(used), strict=True):
        is_over = (by_year > limit.amounts) & ~np.isclose(
            by_year, limit.amounts, rtol=ROUNDING_SHARE
        )
        if is_over.any() and limit.is_for_board:
            year = is_over.argmax() + 1
            if limit.name == BUDGET:
                fault = f"cost more than is left of the budget of year {year}. Raise the budget"
            elif limit.name == DISTRICT_CAPS:
                fault = f"cost more than the cap of {limit.district} in year {year}. Raise the cap"
            else:
                fault = f"pass the limit on {limit.name.replace('_', ' ')} in year {year}. Raise it"
            raise InputError(f"The pinned jobs alone {fault} or release a pin.", limit.name)
    amounts, is_demand = limits.amounts[limits.has_row], [one.is_demand for one, _ in limits.rows]
    return np.where(is_demand, amounts, np.maximum(amounts, used))


def _fingerprints(schedules: Schedules) -> np.ndarray:
    """Return a number of 64 bits for each schedule, which only the same schedule shares."""
    jobs = (schedules.work.astype(np.uint64) << 16) + schedules.day.astype(np.uint64) + 1
    jobs += schedules.scope.astype(np.uint64) << 40
    for factor in (0xBF58476D1CE4E5B9, 0x94D049BB133111EB):  # These mix the bits, as in SplitMix64.
        jobs = (jobs ^ jobs >> 29) * np.uint64(factor)
    prints = schedules.line.astype(np.uint64)
    np.add.at(prints, schedules.schedule, jobs ^ jobs >> 31)
    return prints
