"""The best that could be done if an item could take fractions of its options, for many items.

That mix splits no more items than there are limits. The others just take their best option at the
limits' prices. So the prices are first estimated, and HiGHS then gets only the undecided items.
"""

import math

import numpy as np
from scipy import optimize

from lineward.planning.solver import highs
from lineward.planning.solver.options import MixedOptimum, Options, cheapest_of_each
from lineward.support.floats import TINY

_MOST_SOLVED_WHOLE = 1_000
"""Up to so many options go to the solver as they are."""

_CORE = 300
"""The options that the solver is first given, beyond one for each item."""

_CORE_GROWTH = 4
"""How many times as many it gets, where those cannot keep the limits."""

_BLURS = (0.3, 0.03, 0.003)
"""The blurs with which prices are estimated in turn, as shares of what an item has at stake."""

_MOST_STEPS = 60
"""The steps of the estimate at each blur."""

_LEAST_EXPONENT = -50.0
"""An option's weight is no less than e to this power, since tiny floats are slow."""

_ROUNDING_SHARE = 1e-11
"""A mix counts as the best if its cost is within this share of the floor."""


class Handicaps:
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
        """Return the least handicap outside the best `count` options, or else infinity."""
        return float(self._ranked[count]) if count < len(self._ranked) else math.inf

    def options_below(self, cutoff: float) -> np.ndarray:
        """Return the options of less handicap than this, and each item's best."""
        return np.flatnonzero((self.by_option < cutoff) | (self.by_option == 0))

    def count_within(self, cost: float) -> int:
        """Return how many options could be part of a choice that costs no more than this."""
        return int(np.searchsorted(self._ranked, cost - self.floor, side="right"))


def mixed_optimum(options: Options) -> MixedOptimum | None:
    """Return the problem's linear relaxation; none if not even a mix keeps the limits."""
    cheapest = options.cheapest()
    if options.allows(options.usage_of(cheapest)):
        return MixedOptimum(np.zeros(len(options.limits)), options.cost_of(cheapest), cheapest)
    if len(options.cost) <= _MOST_SOLVED_WHOLE:
        return highs.mixed_optimum(options)

    estimate = Handicaps(options, _estimated_prices(options, cheapest))
    core = np.zeros(0, int)
    extra = _CORE
    while True:
        cutoff = estimate.cutoff(len(cheapest) + extra)
        core = np.union1d(core, estimate.options_below(cutoff))
        if (mixed := _mix_within(options, core)) is not None:
            handicaps = Handicaps(options, mixed.limit_prices)
            wanted = np.setdiff1d(handicaps.options_below(0), core)
            if not len(wanted) or mixed.cost - handicaps.floor <= _ROUNDING_SHARE * abs(mixed.cost):
                return mixed
            core = np.union1d(core, wanted)
        elif cutoff == math.inf:
            return None
        else:
            extra *= _CORE_GROWTH


def _mix_within(options: Options, core: np.ndarray) -> MixedOptimum | None:
    """Return the best mix of the options in the `core` alone."""
    decided, undecided, rest = options.undecided_among(core)
    mixed = highs.mixed_optimum(rest)
    if mixed is None:
        return None
    used = np.concatenate([decided, undecided[mixed.used]])
    return MixedOptimum(mixed.limit_prices, mixed.cost + options.cost_of(decided), used)


def _estimated_prices(options: Options, cheapest: np.ndarray) -> np.ndarray:
    """Return the prices that give the highest floor, nearly.

    The floor has a corner wherever an item changes its best option. To round those off, each item
    spreads itself over its options, with weights exp(−handicap / blur).
    """
    extra_cost = options.cost - options.cost[cheapest][options.owner]
    if not extra_cost.any():
        return np.zeros(len(options.limits))
    # Costs count in what a usual item has at stake, and usage in what a usual option takes.
    at_stake = extra_cost[cheapest_of_each(options.owner, -extra_cost)]
    cost_unit = np.median(at_stake[at_stake > 0])
    users = np.maximum(np.count_nonzero(options.usage, axis=1), 1)
    usage_units = np.maximum(np.abs(options.usage).sum(axis=1) / users, TINY)
    by_item = np.argsort(options.owner, kind="stable")
    owner, cost = options.owner[by_item], extra_cost[by_item] / cost_unit
    usage = options.usage[:, by_item] / usage_units[:, None]
    limits = np.where(options.usage.any(axis=1), options.limits, 0) / usage_units
    firsts = np.flatnonzero(np.diff(owner, prepend=-1))

    def depth_and_slope(prices: np.ndarray, blur: float) -> tuple[float, np.ndarray]:
        priced_cost = cost + prices @ usage
        best = np.minimum.reduceat(priced_cost, firsts)
        weight = np.exp(np.maximum((best[owner] - priced_cost) / blur, _LEAST_EXPONENT))
        total = np.add.reduceat(weight, firsts)
        floor = (best - blur * np.log(total)).sum() - prices @ limits
        return -floor, limits - usage @ (weight / total[owner])

    prices = np.zeros(len(limits))
    # With limits that cannot be kept, the prices would rise without end.
    bounds = optimize.Bounds(0, np.full(len(limits), cost.max() / _BLURS[-1]))
    for blur in _BLURS:
        prices = optimize.minimize(
            depth_and_slope,
            prices,
            args=(blur,),
            jac=True,
            method="L-BFGS-B",
            bounds=bounds,
            options={"maxiter": _MOST_STEPS},
        ).x
    return np.asarray(prices * cost_unit / usage_units)
