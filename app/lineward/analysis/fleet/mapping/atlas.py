"""The fleet with its routes: where each zone, device, place and failure lies on the map's sheet.

Spans are joined to sections and zones by name alone. Coordinates never imply a connection.
"""

from collections import defaultdict
from dataclasses import dataclass
from functools import cached_property
from typing import NamedTuple

import numpy as np

from lineward.analysis.fleet.mapping.devices import device_points
from lineward.analysis.fleet.snapshot import Fleet
from lineward.analysis.fleet.zoning.layout import ZoneLayout
from lineward.analysis.fleet.zoning.work import layout_of
from lineward.domain.register.routes import FAR_KM, Routes
from lineward.support.clock import DAY_S
from lineward.support.geo import distances, km_apart, on_sheet
from lineward.support.text.names import name_code

_NOWHERE = np.full(2, np.nan)
_SECONDS_BITS = 36
_NO_PLACES = ("", "-", "?", "n/a", "na", "none", "unknown", "not known", "not found", "various")


class Stretches(NamedTuple):
    """The parts in which routes are coloured: whole lines, or zones.

    `line` and `zone` are by stretch. The zone is −1 for a whole line, and for what is in no zone.
    """

    of_span: np.ndarray
    line: np.ndarray
    zone: np.ndarray
    centre: np.ndarray


@dataclass(frozen=True, eq=False)
class Atlas:
    """`positions` are the log's, as `POSITION`. Lines go by their numbers in the fleet.

    A point is NaN where nothing gives it.
    """

    fleet: Fleet
    routes: Routes
    positions: np.ndarray

    @cached_property
    def layout(self) -> ZoneLayout | None:
        return layout_of(self.fleet)

    @cached_property
    def spans_of(self) -> dict[int, slice]:
        return {self.fleet.number[key]: spans for key, spans in self.routes.of_line.items()}

    @cached_property
    def line_of_span(self) -> np.ndarray:
        sizes = [spans.stop - spans.start for spans in self.spans_of.values()]
        return np.repeat(list(self.spans_of), sizes)

    @cached_property
    def section_of_span(self) -> np.ndarray:
        """Return each span's section in the network, or −1."""
        found, network = np.full(len(self.routes.spans), -1), self.fleet.network
        for line_id in self.routes.of_line.keys() & network.line_ids if network else ():
            assert network is not None
            spans = self.routes.of_line[line_id]
            # Most files spell a name as the network does, which saves comparing the names' keys.
            as_spelt = {network.name[row]: row for row in network.sections_of(line_id).tolist()}
            rows = (
                as_spelt[name] if name in as_spelt else network.number_of(line_id, name)
                for name in self.routes.sections[spans]
            )
            found[spans] = [-1 if row is None else row for row in rows]
        return found

    @cached_property
    def zone_of_span(self) -> np.ndarray:
        """Return the zone of each span's section, or the zone that it is named after, or −1."""
        found, layout = np.full(len(self.routes.spans), -1), self.layout
        if layout is None:
            return found
        with_network = layout.feeders.zones if layout.feeders else {}
        for line in (layout.zones_of.keys() & self.spans_of.keys()) - with_network.keys():
            names = self.routes.sections[self.spans_of[line]]
            zones = {name: self.zone_named(line, name_code(name)) for name in set(names)}
            found[self.spans_of[line]] = list(map(zones.__getitem__, names))
        if layout.feeders:
            section = self.section_of_span
            is_radial = (section >= 0) & (section < len(layout.feeders.zone))
            found[is_radial] = layout.feeders.zone[section[is_radial]]
        return found

    @cached_property
    def _zones_by_code(self) -> dict[tuple[int, int], int]:
        if self.layout is None:
            return {}
        keys = zip(self.layout.frame.line.tolist(), map(name_code, self.layout.names), strict=True)
        return {key: zone for zone, key in enumerate(keys) if key[1]}

    def zone_named(self, line: int, code: int) -> int:
        return self._zones_by_code.get((line, code), -1)

    @cached_property
    def lines(self) -> Stretches:
        return self._stretches(np.full(len(self.routes.spans), -1))

    @cached_property
    def zones(self) -> Stretches:
        return self._stretches(self.zone_of_span)

    def _stretches(self, zone: np.ndarray) -> Stretches:
        keys, of_span = np.unique((self.line_of_span << 32) + zone + 1, return_inverse=True)
        centres = self.routes.drawn.centres(of_span, len(keys))
        return Stretches(of_span, keys >> 32, (keys & 0xFFFFFFFF) - 1, centres)

    @cached_property
    def zone_centres(self) -> np.ndarray:
        """Return the middle of each zone. One more comes last, which is nowhere, for zone −1."""
        size = len(self.layout.names) if self.layout else 0
        return self.routes.drawn.centres(self.zone_of_span, size + 1)

    @cached_property
    def section_heads(self) -> np.ndarray:
        """Return where each section's device stands, or would stand."""
        network = self.fleet.network
        return (
            device_points(network, self.routes.drawn, self.section_of_span)
            if network
            else np.zeros((0, 2))
        )

    def nearest_line_id(self, longitude: float, latitude: float) -> int:
        ends = self.routes.drawn.segments
        point = on_sheet(np.array([longitude, latitude]), self.routes.meridian)
        return int(self.routes.line_id[ends[0][distances(ends[1].T, point).argmin()]])

    @cached_property
    def _places_by_line(self) -> dict[int, dict[int, np.ndarray]]:
        return {}

    def place(self, line: int, code: int) -> np.ndarray:
        """Return where a place is: where other records put it, or on the span of that name."""
        if not code or line not in self.spans_of:
            return _NOWHERE
        if line not in self._places_by_line:
            spans = self.spans_of[line]
            names, middles = self.routes.sections[spans], self.routes.drawn.middles[spans]
            self._places_by_line[line] = dict(zip(map(name_code, names), middles, strict=True))
        return self._logged_places.get((line, code), self._places_by_line[line].get(code, _NOWHERE))

    @cached_property
    def _logged_places(self) -> dict[tuple[int, int], np.ndarray]:
        """Return where each place's latest record puts it, of those that are near their line.

        A name whose records lie far apart, as a town's or a word for "not found" do, is no place.
        """
        named = self.positions[~np.isin(self.positions["place"], [*map(name_code, _NO_PLACES)])]
        named = named[np.argsort(named["start_s"], kind="stable")]
        named = named[~self.routes.are_far(named)]
        lines = map(self.fleet.number.__getitem__, named["line_id"].tolist())
        keys = list(zip(lines, named["place"].tolist(), strict=True))
        latest = dict(zip(keys, range(len(keys)), strict=True))
        of_row = np.array([latest[key] for key in keys], int)
        is_apart = km_apart(named["at"], named["at"][of_row]) > 2 * FAR_KM
        is_vague = 2 * np.bincount(of_row, is_apart) >= np.bincount(of_row)
        points = on_sheet(named["at"], self.routes.meridian)
        return {key: points[row] for key, row in latest.items() if not is_vague[row]}

    @cached_property
    def failure_points(self) -> tuple[np.ndarray, np.ndarray]:
        """Return where each of the fleet's failures was, and whether that is only approximate."""
        failures = self.fleet.failures
        row = self._position_of_failure()
        points = np.full((len(failures), 2), np.nan)
        points[row >= 0] = on_sheet(self.positions["at"][row[row >= 0]], self.routes.meridian)
        for at in np.flatnonzero((row < 0) & (failures.place != 0)).tolist():
            points[at] = self.place(int(failures.line[at]), int(failures.place[at]))
        if self.layout and (is_lost := np.isnan(points[:, 0])).any():
            points[is_lost] = self.zone_centres[self.layout.zone_of_failure[is_lost]]
        return points, row < 0

    def _position_of_failure(self) -> np.ndarray:
        """Return each failure's row of `positions`, or −1.

        A failure that joins several records has the first one's start and place, and any's device.
        If the first has no coordinates, a later one may.
        """
        failures, rows = self.fleet.failures, defaultdict(list)
        keys = (self.positions[key].tolist() for key in ("line_id", "start_s", "place", "device"))
        for row, key in enumerate(zip(*keys, strict=True)):
            rows[key].append(row)
        line_id = np.array([line.id for line in self.fleet.lines])[failures.line]
        start_s = np.rint(failures.day * DAY_S).astype(np.int64)
        columns = (one.tolist() for one in (line_id, start_s, failures.place, failures.device))
        found = (rows.get(key) or rows.get((*key[:3], 0)) for key in zip(*columns, strict=True))
        taken = np.array([own.pop() if own else -1 for own in found], int)
        others = np.setdiff1d(np.arange(len(self.positions)), taken)
        rest = self.positions[others]
        moments = (rest["line_id"] << _SECONDS_BITS) + rest["start_s"]
        others, moments = others[moments.argsort()], np.sort(moments)
        begins = (line_id << _SECONDS_BITS) + start_s
        ends = begins + np.rint(np.nan_to_num(failures.duration_min) * 60).astype(np.int64)
        first, end = moments.searchsorted(begins), moments.searchsorted(ends, "right")
        for at in np.flatnonzero((taken < 0) & (first < end)).tolist():
            during = others[first[at] : end[at]]
            for column, own in (("device", failures.device[at]), ("place", failures.place[at])):
                during = during[np.isin(self.positions[column][during], (0, own)) | (own == 0)]
            taken[at] = next(iter(during), -1)
        return taken
