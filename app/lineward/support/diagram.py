"""A one-line diagram, as a kind of `Chart`: whatever shows or prints a document draws it."""

from collections.abc import Mapping, Sequence
from dataclasses import dataclass
from typing import Any, NamedTuple

from lineward.support.document import Chart

SOURCE, LOAD, PROPOSED_TIE, BEST, REMOVED = "source", "load", "proposed_tie", "best", "removed"
"""The shapes of symbols, besides those that have the name of a device."""
LEVELS, DASHED = 5, -1
"""How many levels there are, from 0, and the level of a run that does not exist yet."""


class Symbol(NamedTuple):
    """A shape `at` an x and a y, turned to the way in which its `piece` runs."""

    shape: str
    piece: int
    at: Any
    label: str = ""
    is_trial: bool = False


@dataclass(frozen=True, kw_only=True)
class Diagram(Chart):
    """Straight `runs` on a grid, each with the `level` that gives its colour and its width.

    runs, pieces   the x and y of the two ends of each. The user picks pieces, which lie on runs.
    keys           what each piece stands for
    symbols        in the order in which their labels get room
    level_names    the legend's words for each level, after the `y_label`
    shape_names    and for each shape
    """

    runs: Any
    levels: Any
    pieces: Any
    keys: Any
    symbols: Sequence[Symbol]
    level_names: Sequence[str]
    shape_names: Mapping[str, str]
