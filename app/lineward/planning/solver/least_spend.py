"""Choosing the schedules that reach a target for the least spend.

The method is that of programme.py, with two changes. A schedule costs what it spends. And the pool
grows one job at a time: the schedules that the best mix uses, or would use at its prices, are
joined by their neighbours while that helps.
"""

from dataclasses import replace

import numpy as np

from lineward.planning.candidates.search import Search
from lineward.planning.limits import Limits
from lineward.planning.solver.options import Choice, MixedOptimum
from lineward.planning.solver.pool import Pool, refusal
from lineward.planning.solver.programme import (
    Programme,
    add_neighbours,
    hardest_demand,
    whole_choice,
    with_swaps,
)
from lineward.planning.solver.relaxation import Handicaps
from lineward.planning.solver.zone_jobs import add_zone_jobs, add_zone_jobs_near, filled
from lineward.planning.valuing.schedules import Schedules
from lineward.support.errors import Progress

_MOST_ROUNDS, _SEARCH_GAP = 12, 1e-3
"""The pool grows for so many rounds, or until one takes less than this share off the spend."""
_SMALL_POOL = 3_000
"""A smaller pool also takes in the neighbours that whole jobs may need to fit."""
_FEW_ZONED_LINES = 4
"""With more lines that have zones, their schedules come from the search of zones alone."""
_TARGET_ROW = -1


class LeastSpend:
    """Programmes for a target on the year from `first_day`. The target is the last of the limits.

    After each, `promised` is the loss that it avoids if no job waits.
    """

    def __init__(self, search: Search, limits: Limits, first_day: int, progress: Progress) -> None:
        self._search, self._limits, self._first_day = search, limits, first_day
        self._progress, self._pool = progress, Pool(search, limits)
        self._grown, self._picked = np.zeros((2, 0), int)
        self.promised = 0.0

    def cheapest(self, loss: float) -> Programme | None:
        """Return the cheapest programme that avoids so much loss, if there is one."""
        pool, is_first = self._pool, not len(self._grown)
        mixed, unmet = self._grown_mix(loss)
        known = self._filled(mixed)
        if known and unmet:
            mixed, unmet = pool.best_mix()
        if is_first and not unmet:
            add_zone_jobs_near(pool, self._search, self._limits, mixed.limit_prices)
        if is_first and not unmet and len(pool.schedules) < _SMALL_POOL:
            add_neighbours(pool, self._search, mixed.limit_prices)
        if unmet or not (choice := whole_choice(pool.options, mixed.cost, known)):
            return None
        choice = with_swaps(pool, self._search, choice, mixed.cost)
        floor = max(Handicaps(pool.options, mixed.limit_prices).floor, choice.floor)
        return self._programme(choice, mixed, max(pool.options.cost_of(choice.picked) - floor, 0.0))

    def most(self, whole_loss: float) -> Programme:
        """Return the programme that avoids most of the loss. Refuse a demand that is unmet."""
        pool, (mixed, unmet) = self._pool, self._grown_mix(whole_loss)
        known, options = self._filled(mixed), pool.options
        cost = options.cost + pool.highest_price(_TARGET_ROW) * options.usage[_TARGET_ROW]
        options = replace(options, cost=cost, limits=np.append(options.limits[:-1], 0))
        at_stake = -options.cost_of(np.intersect1d(mixed.used, np.flatnonzero(cost < 0)))
        unmet = [row for row in unmet if options.limits[row] < 0]
        if unmet or not (choice := whole_choice(options, at_stake, known)):
            raise refusal(*self._limits.rows[hardest_demand(options, mixed, unmet)])
        return self._programme(choice, mixed, 0.0)

    def _filled(self, mixed: MixedOptimum) -> list[np.ndarray]:
        """Return choices that fill each year's room with work on zones, until the target is met."""
        pool, prices = self._pool, mixed.limit_prices
        if not prices[_TARGET_ROW]:
            return []
        return filled(pool, self._search, self._limits, prices, pool.best_at(prices))

    def _programme(self, choice: Choice, mixed: MixedOptimum, gap: float) -> Programme:
        self._picked = choice.picked
        self.promised = -float(self._pool.options.usage_of(choice.picked)[_TARGET_ROW])
        prices = self._limits.by_year(mixed.limit_prices)
        return Programme(self._pool.schedules[choice.picked], gap, prices)

    def learn(self, avoided_by_line: np.ndarray) -> None:
        """Hold the last programme's schedules to what they avoided on the days that they got."""
        line = self._pool.schedules.line[self._picked]
        self._pool.options.usage[_TARGET_ROW, self._picked] = -avoided_by_line[line]

    def _grown_mix(self, loss: float) -> tuple[MixedOptimum, list[int]]:
        """Grow the pool while that makes its best mix much better, and return `Pool.best_mix`."""
        pool = self._pool
        pool.options = replace(pool.options, limits=np.append(pool.options.limits[:-1], -loss))
        if not len(self._grown):
            self._grow_from(np.arange(len(self._search.pins)))
        for number in range(_MOST_ROUNDS):
            self._progress(0.1 + 0.5 * number / _MOST_ROUNDS, "Weighing schedules")
            mixed, unmet = pool.best_mix()
            prices = mixed.limit_prices
            add_zone_jobs(pool, self._search, self._limits, prices)
            self._grow_from(np.union1d(mixed.used, pool.best_at(prices)))
            if mixed.cost - Handicaps(pool.options, prices).floor <= _SEARCH_GAP * mixed.cost:
                break
        return mixed, unmet

    def _grow_from(self, options: np.ndarray) -> None:
        if len(options := np.setdiff1d(options, self._grown)):
            search, schedules = self._search, self._pool.schedules[options]
            more = []
            if len(search.zones.lines) > _FEW_ZONED_LINES:
                has_zones = np.isin(schedules.line, search.zones.lines)
                is_first = has_zones & (options < len(search.pins))
                more.append(search.with_one_more(schedules[np.flatnonzero(is_first)]))
                schedules = schedules[np.flatnonzero(~has_zones)]
            if self._first_day:
                schedules = Schedules.joined(
                    [schedules, search.rebuilt_in(schedules, search.years - 1)]
                )
                more += [schedules, search.just_before(schedules, self._first_day)]
            self._pool.add(Schedules.joined([*search.neighbours(schedules), *more]))
            self._grown = np.union1d(self._grown, options)
