"""Pick one option for each item, at least cost within limits. Exact, by trial or by HiGHS.

`options` states the problem, and `solver` speaks to HiGHS.
"""

import math
import time
from dataclasses import replace

import numpy as np

from lineward.planning import solver
from lineward.planning.options import Choice, Options, cheapest_of_each
from lineward.support.floats import TINY

_MOST_TRIED = 20_000
"""Up to so many combinations of options are all tried, with no solver."""

_CORE = 300
"""The options that the solver is first given, beyond one for each item."""

_CORE_GROWTH = 4
"""The most times larger that the core is made from one round to the next."""

_MANY_DECIDED_ITEMS = 300
"""From this number on, items with only one option are kept from the solver."""

_LEAST_SHARE_OF_TIME = 0.2
"""A round that starts late still gets this share of the time allowed for all."""

_ROUNDING_GAP = 1e-12
"""Added to the gap that is asked for, so that a gap of zero can be met despite rounding."""


def choose(options: Options, *, gap: float = 0.0, seconds: float = 60.0) -> Choice | None:
    """The cheapest choice that keeps the limits, or none if there is no such choice.

    The search may stop after `seconds`, or once within the share `gap` of the optimum. That is a
    share of what the limits add to the cost.
    """
    cheapest = options.cheapest()
    if options.allows(options.usage_of(cheapest)):
        return Choice(cheapest, options.cost_of(cheapest))
    log_combinations = np.log(np.bincount(options.owner)).sum()
    if log_combinations > math.log(_MOST_TRIED):
        return _solve_by_core(options, options.cost_of(cheapest), gap=gap, seconds=seconds)
    return _try_every_combination(options)


def nearest(options: Options, scales: np.ndarray) -> np.ndarray:
    """The choice whose excesses over the limits, each divided by its scale, sum to the least.

    Of the choices that come as near, it is the cheapest.
    """
    picked = solver.least_excess(options, scales)
    eased_limits = np.maximum(options.usage_of(picked), options.limits)
    cheapest_as_near = choose(replace(options, limits=eased_limits))
    return cheapest_as_near.picked if cheapest_as_near else picked


def _try_every_combination(options: Options) -> Choice | None:
    # A row for each combination, which gains a column for each item.
    combinations = np.zeros((1, 0), int)
    for item in range(options.owner.max() + 1):
        item_options = np.flatnonzero(options.owner == item)
        earlier_columns = np.repeat(combinations, len(item_options), axis=0)
        new_column = np.tile(item_options, len(combinations))
        combinations = np.column_stack([earlier_columns, new_column])
    usage_by_combination = options.usage[:, combinations].sum(axis=2).T
    combinations = combinations[options.allows(usage_by_combination)]
    if len(combinations) == 0:
        return None
    costs = options.cost[combinations].sum(axis=1)
    return Choice(combinations[costs.argmin()], float(costs.min()))


class _Handicaps:
    """How much dearer each option is than its item's best, when usage is paid for.

    With a price pᵢ ≥ 0 on each limit Lᵢ, option j comes to cⱼ + Σ pᵢ·uᵢⱼ. Any choice that keeps the
    limits costs at least `floor` plus the handicaps of its options, where

        floor = Σ (what each item's best option comes to) − Σ pᵢ·Lᵢ.

    This is the Lagrangian bound. At the prices of the mixed optimum, it is that optimum's cost.
    """

    def __init__(self, options: Options, limit_prices: np.ndarray) -> None:
        priced_cost = options.cost + limit_prices @ options.usage
        best_by_item = priced_cost[cheapest_of_each(options.owner, priced_cost)]
        self.by_option = priced_cost - best_by_item[options.owner]
        self.floor = float(best_by_item.sum() - limit_prices @ options.limits)
        self._ranked = np.sort(self.by_option)

    def cutoff(self, count: int) -> float:
        """The least handicap outside the best `count` options; infinite if that is all of them."""
        return float(self._ranked[count]) if count < len(self._ranked) else math.inf

    def options_below(self, cutoff: float) -> np.ndarray:
        """Each item's best options are always among them."""
        return np.flatnonzero((self.by_option < cutoff) | (self.by_option == 0))

    def count_within(self, cost: float) -> int:
        """How many options could be part of a choice that costs no more than this."""
        return int(np.searchsorted(self._ranked, cost - self.floor, side="right"))


def _solve_by_core(
    options: Options, cost_without_limits: float, *, gap: float, seconds: float
) -> Choice | None:
    """Solve among the options of least handicap, the core, and widen it while that is unproven."""
    mixed = solver.mixed_optimum(options)
    if mixed is None:
        return None
    handicaps = _Handicaps(options, mixed.limit_prices)
    # Each item's lightest option stays in, so that the limits can still be kept.
    lightest = _lightest_of_each(options)
    core_size = len(lightest) + _CORE
    deadline = time.monotonic() + seconds
    best: Choice | None = None
    while True:
        cutoff = handicaps.cutoff(core_size)
        core = np.union1d(handicaps.options_below(cutoff), lightest)
        seconds_left = max(deadline - time.monotonic(), seconds * _LEAST_SHARE_OF_TIME)
        in_core = _solve_undecided(options.only(core), gap=gap, seconds=seconds_left)
        if in_core is not None:
            picked = core[in_core.picked]
            if best is not None and options.cost_of(best.picked) < options.cost_of(picked):
                picked = best.picked
            cost = options.cost_of(picked)
            # The best choice of all lies in the core, or else bears the cutoff as a handicap.
            floor = max(min(in_core.floor, handicaps.floor + cutoff), handicaps.floor)
            best = Choice(picked, min(floor, cost))
            close_enough = cost - best.floor <= (gap + _ROUNDING_GAP) * (cost - cost_without_limits)
            if close_enough or time.monotonic() > deadline:
                return best
        if cutoff == math.inf:
            return best
        cost_to_beat = options.cost_of(best.picked) if best else math.inf
        size_for_proof = handicaps.count_within(cost_to_beat)
        if size_for_proof <= core_size:
            return best
        core_size = min(size_for_proof, _CORE_GROWTH * core_size)


def _lightest_of_each(options: Options) -> np.ndarray:
    """Each item's option that uses least, with each limit measured by its heaviest use."""
    heaviest = np.maximum(np.abs(options.usage).max(axis=1), TINY)
    weight = (options.usage / heaviest[:, None]).sum(axis=0)
    return cheapest_of_each(options.owner, weight)


def _solve_undecided(options: Options, *, gap: float, seconds: float) -> Choice | None:
    """Items with one option would only slow the solver, where they are many. It gets the rest."""
    is_only_option = np.bincount(options.owner)[options.owner] == 1
    if is_only_option.sum() < _MANY_DECIDED_ITEMS or is_only_option.all():
        return solver.whole_optimum(options, gap=gap, seconds=seconds)
    decided = np.flatnonzero(is_only_option)
    undecided = np.flatnonzero(~is_only_option)
    _, renumbered_owner = np.unique(options.owner[undecided], return_inverse=True)
    remaining = Options(
        owner=renumbered_owner,
        cost=options.cost[undecided],
        usage=options.usage[:, undecided],
        limits=options.limits - options.usage_of(decided),
    )
    choice = solver.whole_optimum(remaining, gap=gap, seconds=seconds)
    if choice is None:
        return None
    picked = np.concatenate([decided, undecided[choice.picked]])
    picked_by_item = picked[np.argsort(options.owner[picked])]
    return Choice(picked_by_item, choice.floor + options.cost_of(decided))
