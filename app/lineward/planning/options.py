"""Items that each take one of their options, within limits that they share.

    minimise     Σ cⱼ·xⱼ
    subject to   Σ uᵢⱼ·xⱼ ≤ Lᵢ for each limit i, and Σ xⱼ = 1 over each item's options

where xⱼ is 1 if option j is picked and 0 if not, cⱼ is its cost, and uᵢⱼ is what it uses of the
limit Lᵢ. This is a multiple-choice knapsack problem, which `choice` solves.
"""

from dataclasses import dataclass

import numpy as np

_ROUNDING_SHARE = 1e-12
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
        """Each item's cheapest option, whatever the limits."""
        return cheapest_of_each(self.owner, self.cost)

    def cost_of(self, picked: np.ndarray) -> float:
        return float(self.cost[picked].sum())

    def usage_of(self, picked: np.ndarray) -> np.ndarray:
        """What these options use together, by limit."""
        return self.usage[:, picked].sum(axis=1)

    def allows(self, totals: np.ndarray) -> np.ndarray:
        """Whether each row of totals, by limit, keeps every limit."""
        allowed = self.limits + _ROUNDING_SHARE * np.abs(self.limits)
        return np.asarray((totals <= allowed).all(axis=-1))

    def only(self, kept: np.ndarray) -> "Options":
        return Options(self.owner[kept], self.cost[kept], self.usage[:, kept], self.limits)


@dataclass(frozen=True)
class Choice:
    """The option picked for each item, and a proven floor under the best possible cost."""

    picked: np.ndarray
    floor: float


def cheapest_of_each(owner: np.ndarray, cost: np.ndarray) -> np.ndarray:
    """For each item its cheapest option; the earlier one on a tie."""
    by_item_then_cost = np.lexsort((cost, owner))
    starts_item = np.diff(owner[by_item_then_cost], prepend=-1) > 0
    return by_item_then_cost[starts_item]
