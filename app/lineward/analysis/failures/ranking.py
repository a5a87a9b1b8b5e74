"""The worst lines, or causes, by any measure of their records."""

from collections.abc import Mapping, Sequence
from dataclasses import dataclass

import numpy as np

from lineward.domain.register.causes import FAMILIES
from lineward.domain.register.lines import Cause


@dataclass(frozen=True)
class Ranking:
    """`totals` of the measure and `counts` of the records are by line, or by cause.

    `order` lists those that have a record, the worst first.
    """

    totals: np.ndarray
    counts: np.ndarray
    order: list[int]

    def worst(self, most: int) -> list[int]:
        """Return the first few, less any whose total is zero."""
        return [owner for owner in self.order[:most] if self.totals[owner]]

    def share_of(self, owners: Sequence[int]) -> float:
        return float(self.totals[list(owners)].sum() / self.totals.sum())

    def fewest_with(self, share: float) -> list[int]:
        """Return the fewest that together have at least this share of the total."""
        shares = np.cumsum(self.totals[self.order]) / self.totals.sum()
        return self.order[: int(np.searchsorted(shares, share)) + 1]


def rank(
    owner: np.ndarray, measure: np.ndarray, ties: Sequence[np.ndarray] = (), size: int = 0
) -> Ranking:
    """Add up a `measure` of each record by its `owner`: the number of its line, or of its cause.

    The measures in `ties` settle equal totals, each in its turn, and then the lower number comes
    first. The arrays that come back have at least `size` entries.
    """
    totals, *others = (np.bincount(owner, one, size) for one in (measure, *ties))
    counts = np.bincount(owner, minlength=size)
    order = np.lexsort([-one for one in (*reversed(others), totals)])
    return Ranking(totals, counts, order[counts[order] > 0].tolist())


def totals_by_family(
    line: np.ndarray,
    cause: np.ndarray,
    measure: np.ndarray,
    causes_by_id: Mapping[int, Cause],
    size: int,
) -> np.ndarray:
    """Add up a measure of each record, in a row for each line and a column for each family."""
    families = list(FAMILIES)
    family_of = np.zeros(max(causes_by_id) + 1, int)
    family_of[list(causes_by_id)] = [families.index(c.belongs_to) for c in causes_by_id.values()]
    totals = np.zeros((size, len(families)))
    np.add.at(totals, (line, family_of[cause]), measure)
    return totals
