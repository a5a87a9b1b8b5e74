"""Items that each take one of their options, within limits that they share.

    minimise     Σ cⱼ·xⱼ
    subject to   Σ uᵢⱼ·xⱼ ≤ Lᵢ for each limit i, and Σ xⱼ = 1 over each item's options

where xⱼ is 1 if option j is picked and 0 if not, cⱼ is its cost, and uᵢⱼ is what it uses of the
limit Lᵢ. This is a multiple-choice knapsack problem, which `choice` solves.
"""

from dataclasses import dataclass
from typing import NamedTuple

import numpy as np

ROUNDING_SHARE = 1e-12
"""A total may pass its limit by this share, so that rounding does not refuse an exact fit."""


@dataclass(frozen=True)
class Options:
    """Option j belongs to item `owner[j]`, and uses `usage[i, j]` of limit i.

    Items are numbered from zero, and each has at least one option.
    """

    owner: np.ndarray
    cost: np.ndarray
    usage: np.ndarray
    limits: np.ndarray

    def cheapest(self) -> np.ndarray:
        """Return each item's cheapest option, whatever the limits."""
        return cheapest_of_each(self.owner, self.cost)

    def cost_of(self, picked: np.ndarray) -> float:
        return float(self.cost[picked].sum())

    def usage_of(self, picked: np.ndarray) -> np.ndarray:
        """Return what these options use together, by limit."""
        return self.usage[:, picked].sum(axis=1)

    @property
    def allowed(self) -> np.ndarray:
        """Return the most that a total may come to, by limit."""
        return self.limits + ROUNDING_SHARE * np.abs(self.limits)

    def allows(self, totals: np.ndarray) -> np.ndarray:
        """Return whether each row of totals, by limit, keeps every limit."""
        return np.asarray((totals <= self.allowed).all(axis=-1))

    def only(self, kept: np.ndarray) -> "Options":
        return Options(self.owner[kept], self.cost[kept], self.usage[:, kept], self.limits)

    def joined(self, more: "Options") -> "Options":
        return Options(
            owner=np.concatenate([self.owner, more.owner]),
            cost=np.concatenate([self.cost, more.cost]),
            usage=np.hstack([self.usage, more.usage]),
            limits=self.limits,
        )

    def undecided_among(self, kept: np.ndarray) -> tuple[np.ndarray, np.ndarray, "Options"]:
        """Split the `kept` options into those that are their item's only one, and the others.

        Then the problem that those others pose, within what is left of the limits. It has at least
        one item, since a solver needs one.
        """
        owner = self.owner[kept]
        is_decided = (np.bincount(owner)[owner] == 1) & (owner > 0)
        decided, undecided = kept[is_decided], kept[~is_decided]
        rest = Options(
            owner=np.unique(self.owner[undecided], return_inverse=True)[1],
            cost=self.cost[undecided],
            usage=self.usage[:, undecided],
            limits=self.limits - self.usage_of(decided),
        )
        return decided, undecided, rest


class MixedOptimum(NamedTuple):
    """The best that could be done if an item could take fractions of its options.

    `limit_prices` says what one more unit of each limit would then save. `used` lists the options
    that have a share.
    """

    limit_prices: np.ndarray
    cost: float
    used: np.ndarray


@dataclass(frozen=True)
class Choice:
    """The option picked for each item, and a proven floor under the best possible cost.

    `nodes` counts the branches that the solver tried.
    """

    picked: np.ndarray
    floor: float
    nodes: int = 0


def cheapest_of_each(owner: np.ndarray, cost: np.ndarray) -> np.ndarray:
    """Return each item's cheapest option, or the earlier one on a tie."""
    least_cost = np.full(owner.max(initial=-1) + 1, np.inf)
    np.fmin.at(least_cost, owner, cost)
    # An item whose costs are all NaN keeps its first option.
    least = np.flatnonzero((cost == least_cost[owner]) | np.isposinf(least_cost)[owner])
    return least[np.unique(owner[least], return_index=True)[1]]
