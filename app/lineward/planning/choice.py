"""Pick one option for each item, at least cost within limits. Exact, by trial or by HiGHS."""

import math
import time
from dataclasses import dataclass

import numpy as np
from scipy import optimize, sparse

from lineward.support.errors import LinewardError

_MOST_TRIED = 20_000
_CORE = 300
_TOLERANCE = 1e-12


@dataclass(frozen=True)
class Options:
    """Option j belongs to item `owner[j]`, and uses `usage[i, j]` of limit i.

    Items are numbered from zero, and each has at least one option.
    """

    owner: np.ndarray
    cost: np.ndarray
    usage: np.ndarray
    limits: np.ndarray

    def allows(self, used: np.ndarray) -> np.ndarray:
        """Whether each row of totals keeps every limit."""
        return np.asarray((used <= self.limits + _TOLERANCE * np.abs(self.limits)).all(axis=-1))

    def only(self, which: np.ndarray) -> "Options":
        return Options(self.owner[which], self.cost[which], self.usage[:, which], self.limits)


@dataclass(frozen=True)
class Choice:
    """The option picked for each item, and a proven floor under the best possible cost."""

    picked: np.ndarray
    floor: float


def cheapest_of_each(owner: np.ndarray, cost: np.ndarray) -> np.ndarray:
    """For each item its cheapest option; the earlier one on a tie."""
    order = np.lexsort((cost, owner))
    return order[np.r_[True, np.diff(owner[order]) > 0]]


def choose(options: Options, *, gap: float = 0.0, seconds: float = 60.0) -> Choice | None:
    """The cheapest choice that keeps the limits, or none if there is no such choice.

    The search may stop once within the share `gap` of the optimum, or after `seconds`.
    """
    free = cheapest_of_each(options.owner, options.cost)
    if options.allows(options.usage[:, free].sum(axis=1)):
        return Choice(free, float(options.cost[free].sum()))
    sizes = np.bincount(options.owner)
    if np.log(sizes).sum() > math.log(_MOST_TRIED):
        return _solve_core(options, free, gap, seconds)
    every = np.zeros((1, 0), int)
    for item, size in enumerate(sizes):
        own = np.tile(np.flatnonzero(options.owner == item), len(every))
        every = np.c_[np.repeat(every, size, axis=0), own]
    every = every[options.allows(options.usage[:, every].sum(axis=2).T)]
    if not len(every):
        return None
    costs = options.cost[every].sum(axis=1)
    return Choice(every[costs.argmin()], float(costs.min()))


def nearest(options: Options, scales: np.ndarray) -> np.ndarray:
    """The choice whose excesses over the limits, each divided by its scale, sum to the least."""
    count = len(options.limits)
    usage, limits = options.usage / scales[:, None], options.limits / scales
    slack = sparse.hstack([sparse.csr_array(usage), -sparse.eye_array(count)])
    found = optimize.milp(
        np.r_[np.zeros(len(options.cost)), np.full(count, 1e6)],
        integrality=np.r_[np.ones(len(options.cost)), np.zeros(count)],
        constraints=[
            optimize.LinearConstraint(slack * 1e3, ub=limits * 1e3),
            optimize.LinearConstraint(_one_each(options.owner, count), 1, 1),
        ],
        options={"mip_rel_gap": 1e-9, "time_limit": 30},
    )
    picked = _picked(options, found)
    # Of the choices that come as near, take the cheapest.
    reached = np.maximum(options.usage[:, picked].sum(axis=1), options.limits)
    better = choose(Options(options.owner, options.cost, options.usage, reached))
    return better.picked if better else picked


def prices(options: Options) -> tuple[np.ndarray, float] | None:
    """What a unit more of each limit would save, and the cost, if options could be mixed."""
    free = cheapest_of_each(options.owner, options.cost)
    if options.allows(options.usage[:, free].sum(axis=1)):
        return np.zeros(len(options.limits)), float(options.cost[free].sum())
    cost, usage, limits, unit, sizes = _scaled(options, free)
    found = optimize.linprog(
        cost, usage, limits, _one_each(options.owner), np.ones(len(free)), method="highs"
    )
    if found.status:
        return None
    total = found.fun * unit + options.cost[free].sum()
    return np.maximum(-found.ineqlin.marginals, 0) * unit / sizes, float(total)


def _one_each(owner: np.ndarray, extra_columns: int = 0) -> sparse.csr_array:
    shape = (owner.max() + 1, len(owner) + extra_columns)
    return sparse.csr_array((np.ones(len(owner)), (owner, np.arange(len(owner)))), shape)


def _scaled(
    options: Options, free: np.ndarray
) -> tuple[np.ndarray, sparse.csr_array, np.ndarray, float, np.ndarray]:
    """Costs above each item's cheapest, and rows, at sizes where the solver's tolerances vanish."""
    extra = options.cost - options.cost[free][options.owner]
    unit = float(np.median(extra[extra > 0])) / 1e4 if extra.any() else 1.0
    sizes = np.maximum(np.abs(options.limits), 1e-6 * np.abs(options.usage).max(axis=1)) / 1e3
    sizes[sizes == 0] = 1
    usage = sparse.csr_array(options.usage / sizes[:, None])
    return np.minimum(extra / unit, 1e15), usage, options.limits / sizes, unit, sizes


def _picked(options: Options, found: optimize.OptimizeResult) -> np.ndarray:
    if found.x is None:
        raise LinewardError(
            "The solver found no answer in the time allowed. Shorten the horizon, or allow fewer "
            "renewals."
        )
    return cheapest_of_each(options.owner, -found.x[: len(options.cost)])


def _solve_core(options: Options, free: np.ndarray, gap: float, seconds: float) -> Choice | None:
    """Solve among the options that look best at the limits' prices, and widen if that is unproven.

    A choice costs at least the mixed optimum plus each of its options' handicaps, so an option with
    a handicap above the gap that is left cannot help.
    """
    if (mixed := prices(options)) is None:
        return None
    priced = options.cost + mixed[0] @ options.usage
    least = priced[cheapest_of_each(options.owner, priced)]
    handicap, floor = priced - least[options.owner], least.sum() - mixed[0] @ options.limits
    ranked = np.sort(handicap)
    # Each item's lightest option stays in, so that the limits can still be kept.
    sizes = np.maximum(np.abs(options.usage).max(axis=1), 1e-300)
    lightest = cheapest_of_each(options.owner, (options.usage / sizes[:, None]).sum(axis=0))
    size, best, deadline = len(free) + _CORE, None, time.monotonic() + seconds
    while True:
        bar = ranked[size] if size < len(ranked) else np.inf
        core = np.union1d(np.flatnonzero((handicap < bar) | (handicap == 0)), lightest)
        few = options.only(core)
        left = max(deadline - time.monotonic(), seconds / 5)
        if found := _solve_undecided(few, gap, left):
            picked = core[found.picked]
            if best is not None and options.cost[best.picked].sum() < options.cost[picked].sum():
                picked = best.picked
            cost = options.cost[picked].sum()
            best = Choice(picked, float(min(max(min(found.floor, floor + bar), floor), cost)))
            if (
                cost - best.floor <= (gap + 1e-12) * (cost - options.cost[free].sum())
                or time.monotonic() > deadline
            ):
                return best
        if bar == np.inf:
            return best
        needed = (
            np.searchsorted(ranked, options.cost[best.picked].sum() - floor, "right")
            if best
            else len(ranked)
        )
        if needed <= size:
            return best
        size = min(int(needed), 4 * size)


def _solve_undecided(options: Options, gap: float, seconds: float) -> Choice | None:
    """Items with one option would only slow the solver, where they are many. It gets the rest."""
    alone = np.bincount(options.owner)[options.owner] == 1
    if alone.sum() < _CORE or alone.all():
        return _solve(options, cheapest_of_each(options.owner, options.cost), gap, seconds)
    rest = np.flatnonzero(~alone)
    owner = np.unique(options.owner[rest], return_inverse=True)[1]
    limits = options.limits - options.usage[:, alone].sum(axis=1)
    undecided = Options(owner, options.cost[rest], options.usage[:, rest], limits)
    found = _solve(undecided, cheapest_of_each(owner, undecided.cost), gap, seconds)
    if found is None:
        return None
    picked = np.r_[np.flatnonzero(alone), rest[found.picked]]
    return Choice(
        picked[np.argsort(options.owner[picked])], found.floor + options.cost[alone].sum()
    )


def _solve(options: Options, free: np.ndarray, gap: float, seconds: float) -> Choice | None:
    cost, usage, limits, unit, _ = _scaled(options, free)
    rules = [
        optimize.LinearConstraint(usage, ub=limits),
        optimize.LinearConstraint(_one_each(options.owner), 1, 1),
    ]
    for tried in range(100):
        found = optimize.milp(
            cost,
            integrality=np.ones(len(cost)),
            bounds=optimize.Bounds(0, 1),
            constraints=rules,
            options={"mip_rel_gap": gap, "time_limit": seconds, "presolve": False},
        )
        if found.status == 2:
            return None
        picked = _picked(options, found)
        if options.allows(options.usage[:, picked].sum(axis=1)):
            floor = max(found.mip_dual_bound, 0) * unit + options.cost[free].sum()
            return Choice(picked, float(min(floor, options.cost[picked].sum())))
        # The solver's tolerance let a limit slip by a hair: rule this choice out and ask again.
        rules.append(
            optimize.LinearConstraint(np.isin(np.arange(len(cost)), picked), ub=len(free) - 1)
        )
        if tried >= 3:
            rules[0] = optimize.LinearConstraint(usage, ub=limits - 2e-6 * tried)
    return None
