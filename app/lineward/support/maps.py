"""A map, as a kind of `Chart`: whatever prints a document draws it. Points are on the sheet."""

from collections.abc import Callable, Mapping, Sequence
from dataclasses import dataclass, field
from functools import cached_property
from typing import Any, NamedTuple

import numpy as np

from lineward.support.document import Chart
from lineward.support.geo import Polylines

FAULT, NEAR, CLUSTER, OUT, JOB = "fault", "near", "cluster", "out", "job"
"""The shapes of marks, besides those of devices. `NEAR` is a fault whose place is approximate."""
CONTEXT = -1
"""The look of a stretch that is only there to find one's way by."""


class Look(NamedTuple):
    """How a stretch is drawn: as a `level` of heat, or at that level's width in a `colour`."""

    name: str
    level: int
    colour: str = ""


class Pin(NamedTuple):
    shape: str
    at: Any
    label: str = ""


class Hit(NamedTuple):
    """What the user points at: a stretch, a pin or some faults, by their places in the map."""

    stretch: int | None = None
    pin: int | None = None
    faults: Any = ()


@dataclass(frozen=True, eq=False)
class Backdrop:
    """Lines, or `tiles`: a function of the zoom, columns and rows, as `store.tiles` has."""

    lines: Polylines | None = None
    tiles: Callable[[int, range, range], list[tuple[int, int, bytes]]] | None = None
    zooms: range = range(0)
    credit: str = ""


@dataclass(frozen=True, kw_only=True)
class Map(Chart):
    """The `spans` are coloured by stretch. The legend begins with the `y_label`.

    stretch    by span
    look       by stretch: its place among the `looks`, or `CONTEXT`
    names      by stretch, which are written at the `centres`
    order      the stretches that the map is about, in the order in which their names get room
    frame      the two corners of what is shown at first
    pins       the most important first
    cut_off    the spans that are out now
    faults     their points, and `is_near` marks those that are approximate
    height     on paper, where the width is 840
    """

    spans: Polylines
    stretch: np.ndarray
    look: np.ndarray
    looks: Sequence[Look]
    names: Sequence[str]
    centres: np.ndarray
    order: Sequence[int]
    frame: np.ndarray
    pins: Sequence[Pin] = ()
    shape_names: Mapping[str, str] = field(default_factory=dict)
    cut_off: np.ndarray = field(default_factory=lambda: np.zeros(0, int))
    faults: np.ndarray = field(default_factory=lambda: np.zeros((0, 2)))
    is_near: np.ndarray = field(default_factory=lambda: np.zeros(0, bool))
    backdrop: Backdrop | None = None
    height: int = 400

    @cached_property
    def pin_points(self) -> np.ndarray:
        return np.array([pin.at for pin in self.pins]).reshape(-1, 2)

    @cached_property
    def is_device(self) -> np.ndarray:
        """Mark the pins that are devices."""
        return np.array([pin.shape not in (OUT, JOB) for pin in self.pins], bool)

    @property
    def words(self) -> list[str]:
        """Return the names that may be written on it."""
        return [*(self.names[at] for at in self.order), *(pin.label for pin in self.pins)]
