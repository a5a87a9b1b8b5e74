"""Where lines run. A line's *route* is its *spans*: the pieces in which a GIS has it."""

from collections.abc import Set
from dataclasses import dataclass, field
from functools import cached_property
from typing import NamedTuple

import numpy as np

from lineward.support.geo import Polylines, on_sheet, sheet_km
from lineward.support.memory import Edition

MOST_SPANS, MOST_POINTS = 500_000, 5_000_000
FAR_KM = 1.0
"""A record whose coordinates are further than this from its line's route is in doubt."""
POSITION = np.dtype(
    [*((key, np.int64) for key in ("line_id", "start_s", "place", "device")), ("at", float, 2)]
)
"""A trip that has coordinates: what tells it apart, with its names as codes, and where it was."""


class Route(NamedTuple):
    """One line's `spans`, in degrees. `sections` names the section or zone of each, or is blank."""

    line_id: int
    spans: Polylines
    sections: list[str]
    length_km: float


@dataclass(frozen=True, eq=False)
class Routes:
    """The routes of all lines, one after another. The arrays are by span, and `line_id` rises."""

    line_id: np.ndarray
    spans: Polylines
    sections: list[str]
    edition: Edition = field(default_factory=Edition)

    @classmethod
    def of(cls, routes: list[Route]) -> "Routes":
        routes = sorted(routes, key=lambda route: route.line_id)
        return cls(
            np.repeat([one.line_id for one in routes], [len(one.spans) for one in routes]),
            Polylines.joined([one.spans for one in routes]),
            [name for one in routes for name in one.sections],
        )

    def only(self, line_ids: Set[int]) -> "Routes | None":
        """Return the routes of some lines, or None if they have none."""
        if self.of_line.keys() <= line_ids:
            return self
        kept = np.flatnonzero(np.isin(self.line_id, list(line_ids)))
        names = [self.sections[span] for span in kept.tolist()]
        return Routes(self.line_id[kept], self.spans[kept], names) if names else None

    @property
    def meridian(self) -> float:
        return float(self.spans.points[0, 0])

    @cached_property
    def drawn(self) -> Polylines:
        """Return the spans on the map's sheet."""
        return Polylines(on_sheet(self.spans.points, self.meridian), self.spans.sizes)

    @cached_property
    def of_line(self) -> dict[int, slice]:
        """Return the spans of each line that has any, by its id."""
        ids, firsts = np.unique(self.line_id, return_index=True)
        ends = [*firsts[1:].tolist(), len(self.line_id)]
        return dict(zip(ids.tolist(), map(slice, firsts.tolist(), ends), strict=True))

    def are_far(self, positions: np.ndarray) -> np.ndarray:
        """Mark the `positions` that are over `FAR_KM` from their line, if it has a route."""
        is_far = np.zeros(len(positions), bool)
        rows = np.flatnonzero(np.isin(positions["line_id"], self.line_id))
        if not len(rows):
            return is_far
        import shapely  # Only a log with coordinates needs it.

        line_ids, line = np.unique(positions["line_id"][rows], return_inverse=True)
        own = np.flatnonzero(np.isin(self.line_id, line_ids))
        spans = self.drawn[own]
        shapes = shapely.linestrings(
            spans.points, indices=np.repeat(np.arange(len(own)), spans.sizes)
        )
        lines = shapely.multilinestrings(shapes, indices=line_ids.searchsorted(self.line_id[own]))
        shapely.prepare(lines)
        points = on_sheet(positions["at"][rows], self.meridian)
        is_far[rows] = ~shapely.dwithin(
            lines[line], shapely.points(points), FAR_KM / sheet_km(points)
        )
        return is_far
