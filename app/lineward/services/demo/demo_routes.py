"""The demo's routes, and the coordinates of the faults that crews found. All are simulated.

A point is a complex number of km east and north of the middle. A feeder runs out from its
substation, and a line of 110 kV joins two. Each is as long as the register says.
"""

from collections.abc import Mapping, Sequence
from typing import Any

import numpy as np

from lineward.domain.register.lines import Line
from lineward.domain.register.routes import Route
from lineward.services.demo.demo_feeders import Tree
from lineward.services.demo.demo_night import pole_count
from lineward.support.geo import EQUATOR_KM, Polylines, km_apart

_SEED = 8
_MIDDLE = (24.7, 46.55)
_SUBSTATIONS = (
    "5+42j -13+52j -18+29j -51+35j 38+32j 29+21j 3+29j -2+7j 20+7j -31-1j 51-7j -8-4j -14+6j "
    "-27-12j 13-9j -17-29j 35-23j -24-41j -8-48j -36-41j 33-38j 21-35j 24-22j 24-45j -49-40j"
)
_ELSEWHERE = -62 - 27j
"""Where a line begins whose name has none of the demo's places."""
_BEARINGS = (
    "188 12 6 8 121 115 286 302 105 306 256 308 273 216 53 279 68 273 39 277 133 230 68 239 33 172 "
    "143 212 274 265 85"
)
"""Of each feeder, in degrees from east towards north. They keep the feeders clear of each other."""
_PIECES, _PIECES_AT_110_KV = 6, 48
_WANDER = 0.28
"""In radians, how much a route turns at a bend."""
_DAYS_WITH_COORDINATES = 1_500


def simulate(
    lines: Sequence[Line],
    places: Sequence[str],
    trees: Mapping[int, Tree],
    rows: Sequence[dict[str, Any]],
) -> list[Route]:
    """Return the routes, and give coordinates to the later `rows` that name a pole."""
    random, routes = np.random.default_rng(_SEED), []
    at = dict(zip(places, map(complex, _SUBSTATIONS.split()), strict=True))
    bearings = dict(zip(trees, np.radians([*map(int, _BEARINGS.split())]), strict=True))
    for line in lines:
        first, _, last = line.name.partition(" – ")
        if tree := trees.get(line.id):
            points = at.get(first, _ELSEWHERE) + _feeder(tree, bearings[line.id], random)
        else:
            points = at[first] + _between(at[last] - at[first], line.length_km or 0, random)
        spans = Polylines(_in_degrees(points.ravel()), np.full(len(points), points.shape[1]))
        routes.append(Route(line.id, spans, tree.names if tree else [""], line.length_km or 0))
    _locate(rows, {line.id: line for line in lines}, routes)
    return routes


def _feeder(tree: Tree, bearing: float, random: np.random.Generator) -> np.ndarray:
    """Return a row of points for each section. Laterals leave on alternate sides."""
    turns = random.normal(0, _WANDER, (len(tree.parent), _PIECES)).cumsum(axis=1)
    headings = bearing + 0.4 * np.sin(np.arange(len(turns)) * 0.8 + random.uniform(0, 6))
    for section, parent in list(enumerate(tree.parent))[tree.trunk :]:
        turn = 1.35 if parent < tree.trunk else 0.75
        headings[section] = headings[parent] + (-1) ** section * turn
    turns += headings[:, None] - turns.mean(axis=1, keepdims=True)
    steps = np.exp(1j * turns) * np.array(tree.length_km)[:, None] / _PIECES
    points = np.column_stack((np.zeros(len(steps)), steps)).cumsum(axis=1)
    for section, parent in list(enumerate(tree.parent))[1:]:
        points[section] += points[parent, -1]
    return points


def _between(far_end: complex, length_km: float, random: np.random.Generator) -> np.ndarray:
    """Return one row of points, which wind just enough to reach the far end at this length."""
    turns = np.repeat(random.normal(0, 1, _PIECES_AT_110_KV // 4), 4)
    ways = np.exp(1j * np.outer(np.linspace(0, 1.2, 120), turns)) * length_km / len(turns)
    steps = ways[np.abs(np.abs(ways.sum(axis=1)) - abs(far_end)).argmin()]
    return np.r_[0, steps.cumsum() * far_end / steps.sum()][None]


def _in_degrees(points: np.ndarray) -> np.ndarray:
    latitude = _MIDDLE[1] + points.imag * 360 / EQUATOR_KM
    east = points.real * 360 / EQUATOR_KM / np.cos(np.radians(latitude))
    return np.column_stack((_MIDDLE[0] + east, latitude))


def _locate(rows: Sequence[dict[str, Any]], lines: Mapping[int, Line], routes: list[Route]) -> None:
    """Put each record at its pole. Poles are evenly spaced, and numbered section by section."""
    newest = max(row["start"] for row in rows)
    named = [
        r for r in rows if r["location"] and (newest - r["start"]).days < _DAYS_WITH_COORDINATES
    ]
    for route in routes:
        ends, own = route.spans.segments[1], [r for r in named if r["line_id"] == route.line_id]
        reached = np.r_[0, km_apart(ends[:2].T, ends[2:].T).cumsum()]
        poles = np.array([int(row["location"].split()[-1]) for row in own])
        km = (poles - 0.5) / pole_count(lines[route.line_id]) * reached[-1]
        piece, share = np.divmod(np.interp(km, reached, np.arange(len(reached))), 1)
        near, far = np.split(ends[:, piece.astype(int)], 2)
        for row, position in zip(
            own, (near + share * (far - near)).T.round(5).tolist(), strict=True
        ):
            row["longitude"], row["latitude"] = position
