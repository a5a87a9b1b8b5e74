"""The calls to HiGHS, scipy's solver for linear and whole-number problems.

HiGHS works to absolute tolerances of about 1e-6, while costs and limits come in any size. So each
problem is scaled until those tolerances are too small to matter.
"""

from dataclasses import dataclass

import numpy as np
from scipy import optimize, sparse

from lineward.planning.solver.options import Choice, MixedOptimum, Options, cheapest_of_each
from lineward.support.errors import LinewardError
from lineward.support.floats import TINY

_SCALED_LIMIT = 1e3
"""The size of a limit as the solver sees it. The tolerance is then a billionth of the limit."""

_LEAST_LIMIT_SHARE = 1e-6
"""A limit at or near zero is scaled as if it were this share of its heaviest option's usage."""

_SCALED_MEDIAN_COST = 1e4
"""The median cost above an item's cheapest option, as the solver sees it."""

_LARGEST_SCALED_COST = 1e15
"""This keeps a hopeless option well below 1e20, which HiGHS reads as infinity."""

_INFEASIBLE = 2
"""The status by which scipy says that nothing keeps the limits."""

_MIXING_METHODS = ("highs", "highs-ipm")
"""The first is quicker, but can give up where costs differ by a factor of billions."""

_MOST_ATTEMPTS = 100
_FIRST_ATTEMPT_TO_TIGHTEN = 3
_TIGHTENING_PER_ATTEMPT = 2e-6
"""Where answers keep slipping past a limit, it is drawn in by twice the tolerance each time."""

_EXCESS_WEIGHT = 1e6
"""The cost of a whole scale of excess, so that small excesses are still told apart."""

_EXCESS_GAP = 1e-9
_EXCESS_NODES = 50_000
"""The search for the least excess stops within that share of it, or after so many branches."""


@dataclass(frozen=True)
class _Scaled:
    """Options as the solver sees them.

    A real total cost is `base_cost` plus `cost_unit` times the scaled one. Real usage and limits
    are `limit_units`, by limit, times the scaled ones.
    """

    cost: np.ndarray
    usage: sparse.csr_array
    limits: np.ndarray
    base_cost: float
    cost_unit: float
    limit_units: np.ndarray

    def real_cost(self, scaled_cost: float) -> float:
        return float(scaled_cost * self.cost_unit + self.base_cost)


def _scaled(options: Options) -> _Scaled:
    cheapest = options.cheapest()
    extra_cost = options.cost - options.cost[cheapest][options.owner]
    cost_unit = 1.0
    if extra_cost.any():
        cost_unit = float(np.median(extra_cost[extra_cost > 0])) / _SCALED_MEDIAN_COST
    least_limits = _LEAST_LIMIT_SHARE * np.abs(options.usage).max(axis=1)
    limit_units = np.maximum(np.abs(options.limits), least_limits) / _SCALED_LIMIT
    limit_units[limit_units == 0] = 1
    return _Scaled(
        cost=np.minimum(extra_cost / cost_unit, _LARGEST_SCALED_COST),
        usage=sparse.csr_array(options.usage / limit_units[:, None]),
        limits=options.limits / limit_units,
        base_cost=options.cost_of(cheapest),
        cost_unit=cost_unit,
        limit_units=limit_units,
    )


def mixed_optimum(options: Options) -> MixedOptimum | None:
    """Return the problem's linear relaxation; none if not even a mix keeps the limits."""
    scaled = _scaled(options)
    for method in _MIXING_METHODS:
        result = optimize.linprog(
            scaled.cost,
            A_ub=scaled.usage,
            b_ub=scaled.limits,
            A_eq=_ownership(options.owner),
            b_eq=np.ones(options.owner.max() + 1),
            method=method,
        )
        if result.success or result.status == _INFEASIBLE:
            break
    if not result.success:
        return None
    scaled_prices = np.maximum(-result.ineqlin.marginals, 0)
    return MixedOptimum(
        limit_prices=scaled_prices * scaled.cost_unit / scaled.limit_units,
        cost=scaled.real_cost(result.fun),
        used=np.flatnonzero(result.x > 0),
    )


def whole_optimum(options: Options, *, tolerance: float, most_nodes: int) -> Choice | None:
    """Return the cheapest choice of whole options that keeps the limits; none if none is found.

    The search may stop within `tolerance` of the best, or after `most_nodes` branches.
    """
    scaled = _scaled(options)
    within_limits = optimize.LinearConstraint(scaled.usage, ub=scaled.limits)
    one_for_each_item = optimize.LinearConstraint(_ownership(options.owner), lb=1, ub=1)
    # scipy offers only a gap that is a share of the cost. No choice costs more than this.
    dearest = scaled.cost[cheapest_of_each(options.owner, -scaled.cost)].sum()
    gap = tolerance / scaled.cost_unit / max(dearest, TINY)
    ruled_out: list[optimize.LinearConstraint] = []
    for attempt in range(_MOST_ATTEMPTS):
        result = optimize.milp(
            scaled.cost,
            integrality=np.ones(len(scaled.cost)),
            bounds=optimize.Bounds(0, 1),
            constraints=[within_limits, one_for_each_item, *ruled_out],
            options={"mip_rel_gap": gap, "node_limit": most_nodes, "presolve": False},
        )
        if result.x is None:
            return None
        picked = _picked(options, result)
        if options.allows(options.usage_of(picked)):
            floor = scaled.real_cost(max(result.mip_dual_bound, 0))
            return Choice(picked, min(floor, options.cost_of(picked)), result.mip_node_count)
        # The solver's tolerance let a limit slip by a hair: rule this choice out and ask again.
        is_picked = np.isin(np.arange(len(scaled.cost)), picked)
        ruled_out.append(optimize.LinearConstraint(is_picked, ub=len(picked) - 1))
        if attempt >= _FIRST_ATTEMPT_TO_TIGHTEN:
            tighter_limits = scaled.limits - _TIGHTENING_PER_ATTEMPT * attempt
            within_limits = optimize.LinearConstraint(scaled.usage, ub=tighter_limits)
    return None


def least_excess(options: Options, scales: np.ndarray) -> np.ndarray:
    """Return the options whose excesses over the limits, each over its scale, sum to least.

    The unknowns are a 0 or 1 for each option, and then the excess over each limit.
    """
    option_count, limit_count = len(options.cost), len(options.limits)
    is_excess = np.arange(option_count + limit_count) >= option_count
    usage = sparse.csr_array(options.usage / scales[:, None])
    usage_less_excess = sparse.hstack([usage, -sparse.eye_array(limit_count)])
    within_limits = optimize.LinearConstraint(
        usage_less_excess * _SCALED_LIMIT, ub=options.limits / scales * _SCALED_LIMIT
    )
    one_for_each_item = optimize.LinearConstraint(
        _ownership(options.owner, extra_columns=limit_count), lb=1, ub=1
    )
    result = optimize.milp(
        np.where(is_excess, _EXCESS_WEIGHT, 0.0),
        integrality=np.where(is_excess, 0, 1),
        constraints=[within_limits, one_for_each_item],
        options={"mip_rel_gap": _EXCESS_GAP, "node_limit": _EXCESS_NODES},
    )
    return _picked(options, result)


def _ownership(owner: np.ndarray, extra_columns: int = 0) -> sparse.csr_array:
    """Return a matrix by item and option, with a 1 where the option is the item's."""
    shape = (owner.max() + 1, len(owner) + extra_columns)
    return sparse.csr_array((np.ones(len(owner)), (owner, np.arange(len(owner)))), shape)


def _picked(options: Options, result: optimize.OptimizeResult) -> np.ndarray:
    """Return each item's option with the largest share, which is 1 within the tolerance."""
    if result.x is None:
        raise LinewardError(
            "The solver found no answer within its limit on work. Shorten the horizon, or allow "
            "fewer renewals."
        )
    shares = result.x[: len(options.cost)]
    return cheapest_of_each(options.owner, -shares)
