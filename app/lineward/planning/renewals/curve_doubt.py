"""How far the saving of some renewals may be off, because the curve of wear is not known.

The same renewals are valued again under each of the curves that stand for all the rivals, each set
to explain the same past failures. See "Rival explanations" in docs/methods.md.
"""

from collections.abc import Sequence
from dataclasses import replace

import numpy as np

from lineward.analysis.wear.ageing import padded
from lineward.analysis.wear.models import Unit, ageing_of, drawn
from lineward.planning.doubt import Uncertainty
from lineward.planning.renewals.interval import Economics

_DRAWS = 40
_MOST_UNITS = 50
"""Of more units than this, every second or third stands for the rest."""


def doubt_across_curves(
    units: Sequence[Unit],
    economics: Economics,
    renewal_days: Sequence[Sequence[float]],
    horizon_days: float,
) -> Uncertainty:
    """The first three arguments are by unit."""
    if not any(unit.wear.draws for unit in units):
        return Uncertainty(0.0, 0.0)
    tried = list(range(0, len(units), -(-len(units) // _MOST_UNITS)))
    tried_units = [units[unit] for unit in tried]
    versions = [*tried_units, *drawn(tried_units, (np.arange(_DRAWS) + 0.5) / _DRAWS)]
    rows = tried * (1 + _DRAWS)
    economics = replace(economics[rows], ageing=ageing_of(versions))
    without = economics.present_cost(padded([()] * len(rows)), horizon_days)
    savings = without - economics.present_cost(padded(renewal_days)[rows], horizon_days)
    as_planned, *by_draw = savings.reshape(1 + _DRAWS, -1).mean(axis=1) * len(units)
    low, high = np.quantile(by_draw, [0.05, 0.95], method="hazen")
    return Uncertainty(below=max(as_planned - low, 0), above=max(high - as_planned, 0))
