"""The lengths that routes give to lines, sections and listed zones that have none of their own."""

import math
from collections import defaultdict
from collections.abc import Collection, Mapping, Sequence

import numpy as np
import sqlalchemy as sa

from lineward.domain.register.lines import Line
from lineward.domain.register.network import TIE, ListedZone
from lineward.domain.register.routes import Route
from lineward.exchange.rows.shapes import segment_km
from lineward.store import records, routes, sections
from lineward.store import tables as t
from lineward.store.journal import Edit
from lineward.support.geo import Polylines
from lineward.support.text.formats import count, number, some_of
from lineward.support.text.names import name_key

DrawnKm = dict[tuple[int, str], float]
"""The length of the spans of each name, by their line's id and the name's key."""

_DIFFERS = 0.1
_SHORTEST_SECTION_KM = 0.02
"""A GIS draws a switch as a short span, which is no length of line."""


def are_first(spans: Polylines, group: np.ndarray) -> np.ndarray:
    """Mark the straight pieces that repeat no earlier one of their `group`, in either direction."""
    owner, ends = spans.segments
    x, y, far_x, far_y = np.rint(ends * 1e7).astype(np.int64)
    near, far = (x << 32) + y, (far_x << 32) + far_y
    # One number stands for the three, which numpy sorts far faster. It may wrap around.
    key = (np.minimum(near, far) * 1_000_003 + np.maximum(near, far)) * 998_244_353 + group[owner]
    is_first = np.zeros(len(key), bool)
    is_first[np.unique(key, return_index=True)[1]] = True
    return is_first


def drawn_km(edit: Edit, line_ids: Collection[int]) -> DrawnKm:
    """Measure the stored routes of some lines."""
    if not line_ids or (stored := routes.load(edit.connection, line_ids)) is None:
        return {}
    numbers: dict[tuple[int, str], int] = defaultdict(lambda: len(numbers))
    keys = zip(stored.line_id.tolist(), map(name_key, stored.sections), strict=True)
    group = np.array([numbers[key] for key in keys])
    km = segment_km(stored.spans) * are_first(stored.spans, group)
    return dict(
        zip(
            numbers, np.bincount(group[stored.spans.segments[0]], km).round(6).tolist(), strict=True
        )
    )


def section_km(drawn: DrawnKm, line_id: int, name: str, device: str) -> float:
    """Return the length that the routes give a section, or else zero."""
    km = drawn.get((line_id, name_key(name)), 0.0)
    return km if km >= _SHORTEST_SECTION_KM and device != TIE else 0.0


def named_parts(connection: sa.Connection) -> list[tuple[int, str]]:
    """Return the line's id and the name of every section and listed zone."""
    stored, zones = sections.columns(connection), records.load(connection, ListedZone)
    return [
        *zip(stored["line_id"], stored["name"], strict=True),
        *((z.line_id, z.name) for z in zones),
    ]


class _Filling:
    """A length follows the route if it is blank, or is that of the earlier route."""

    def __init__(self) -> None:
        self.changes: dict[int, dict[str, float]] = {}
        self.kept: list[str] = []

    def offer(
        self, row_id: int, name: str, own: float | None, old: float | None, km: float
    ) -> None:
        if not km or (own and _is_same(own, km)):
            return
        if not own or (old and _is_same(own, old)):
            self.changes[row_id] = {"length_km": km}
        elif abs(own - km) > _DIFFERS * own + _SHORTEST_SECTION_KM:
            self.kept.append(f"{name} ({number(own)} km, not {number(km)})")

    def notes(self, whose: str) -> list[str]:
        said = f"{whose} length differs from the route's, and is kept, for {some_of(self.kept)}."
        return [f"{said} Edit it if the route is right."] if self.kept else []


def _is_same(km: float, other: float) -> bool:
    return math.isclose(km, other, rel_tol=1e-4, abs_tol=1e-4)


def fill_lines(edit: Edit, given: Sequence[Route], before: Mapping[int, float]) -> list[str]:
    """Give lines their routes' lengths. `before` has those of their earlier routes."""
    lengths, filling, moved = {route.line_id: route.length_km for route in given}, _Filling(), []
    for line in (line for line in records.load(edit.connection, Line) if line.id in lengths):
        km, old = lengths[line.id], before.get(line.id)
        filling.offer(line.id, line.name, line.length_km, old, km)
        if old and abs(old - km) > _DIFFERS * old:
            moved.append(f"{line.name} ({number(old)} km, now {number(km)})")
    notes = filling.notes("The register's")
    if changed := edit.update(t.lines, filling.changes):
        notes.append(
            f"The routes give the length of {count(changed, 'line')}. Plans price work by these "
            "lengths, so correct any line that the file has only a part of."
        )
    if moved:
        notes.append(
            f"The new route is much shorter or longer than the one it replaces, for "
            f"{some_of(moved)}. If a line is in several layers or files, import them together."
        )
    return notes


def join_sections(edit: Edit, line_ids: Collection[int], before: DrawnKm) -> list[str]:
    """Match these lines' spans with their sections and listed zones, and fill in their lengths."""
    if not (drawn := drawn_km(edit, line_ids)):
        return []
    stored, of_sections, of_zones = sections.columns(edit.connection), _Filling(), _Filling()
    known, undrawn = set(), []
    columns = (stored[key] for key in ("id", "line_id", "name", "length_km", "device"))
    for row_id, line_id, name, own, device in zip(*columns, strict=True):
        if line_id in line_ids:
            known.add(key := (line_id, name_key(name)))
            km = section_km(drawn, line_id, name, device)
            of_sections.offer(row_id, name, own, before.get(key), km)
            undrawn += [f'"{name}"'] if own and device != TIE and key not in drawn else []
    for zone in records.load(edit.connection, ListedZone):
        known.add(key := (zone.line_id, name_key(zone.name)))
        of_zones.offer(zone.id, zone.name, zone.length_km, before.get(key), drawn.get(key, 0))
    joined = number(len(known & drawn.keys()))
    notes = [f"Sections and zones that are joined to their spans by name: {joined}."]
    if strangers := [f'"{key[1]}"' for key in drawn if key[1] and key not in known]:
        notes.append(
            f"These names match no section or zone of their line, so their spans are in no zone: "
            f"{some_of(strangers)}. Check the column that names the section."
        )
    if undrawn:
        notes.append(f"These sections have no route, and are not drawn: {some_of(undrawn)}.")
    filled = edit.update(t.sections, of_sections.changes) + edit.update(t.zones, of_zones.changes)
    if filled:
        notes.append(f"The routes give the length of {number(filled)} of them.")
    return [*notes, *of_sections.notes("A section's"), *of_zones.notes("A zone's")]
