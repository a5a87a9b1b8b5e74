"""The figures of each stretch of the map: its failures, its forecast and its work."""

from collections.abc import Sequence
from dataclasses import dataclass
from functools import cached_property

import numpy as np

from lineward.analysis.fleet.mapping.atlas import Atlas, Stretches
from lineward.domain.jobs.crew_calendar import WorkJob
from lineward.domain.register.causes import FAMILIES
from lineward.domain.register.network import REST, zone_names
from lineward.support.text.names import name_code


@dataclass(frozen=True, eq=False)
class StretchTally:
    """Lines, or zones, with the failures from `first_day` up to `end_day`.

    What lies in no zone has no figures of its own: they are NaN.
    """

    atlas: Atlas
    by_zone: bool
    first_day: float = -np.inf
    end_day: float = np.inf

    @property
    def stretches(self) -> Stretches:
        return self.atlas.zones if self.by_zone else self.atlas.lines

    @cached_property
    def has_figures(self) -> np.ndarray:
        return (self.stretches.zone >= 0) | (not self.by_zone)

    @cached_property
    def in_period(self) -> np.ndarray:
        """Mark the fleet's failures that are in the period."""
        day = self.atlas.fleet.failures.day
        return (day >= self.first_day) & (day < self.end_day)

    @cached_property
    def stretch_of_failure(self) -> np.ndarray:
        """Return the stretch of each of the fleet's failures, or −1 if it is on none."""
        atlas, stretches = self.atlas, self.stretches
        owner, own, size = atlas.fleet.failures.line, stretches.line, len(atlas.fleet.lines)
        if self.by_zone and atlas.layout:
            owner, own, size = atlas.layout.zone_of_failure, stretches.zone, len(atlas.layout.names)
        found = np.full(size + 1, -1)
        found[own[self.has_figures]] = np.flatnonzero(self.has_figures)
        return found[owner]

    def total(self, measure: np.ndarray) -> np.ndarray:
        """Add up a measure of each of the fleet's failures."""
        counted = self.in_period & (self.stretch_of_failure >= 0)
        sums = np.bincount(
            self.stretch_of_failure[counted], measure[counted], len(self.has_figures)
        )
        return np.where(self.has_figures, sums, np.nan)

    @cached_property
    def failures(self) -> np.ndarray:
        """Return each stretch's failures, or NaN if its line was not observed in the period."""
        days = self.atlas.fleet.history.days_observed(
            self.stretches.line, self.first_day, self.end_day
        )
        return np.where(days > 0, self.total(np.ones(len(self.in_period))), np.nan)

    @cached_property
    def customer_minutes(self) -> np.ndarray:
        """Return each stretch's customer-minutes, or NaN if none of its failures gives them."""
        minutes = self.atlas.fleet.failures.customer_minutes
        is_known = (self.total(~np.isnan(minutes)) > 0) | (self.failures == 0)
        return np.where(is_known, self.total(np.nan_to_num(minutes)), np.nan)

    @cached_property
    def main_family(self) -> np.ndarray:
        """Return the place in `FAMILIES` of each stretch's commonest family, or −1 with none.

        As on a line's Causes tab, unknown causes count too, and the first family takes a tie.
        """
        family = self.atlas.fleet.history.family(self.atlas.fleet.failures)
        totals = np.array([self.total(family == one) for one in range(len(FAMILIES))])
        return np.where(self.failures > 0, np.nan_to_num(totals).argmax(axis=0), -1)

    def zone_name(self, stretch: int) -> str:
        layout, zone = self.atlas.layout, self.stretches.zone[stretch]
        name = layout.names[zone] if layout and zone >= 0 else None
        return "The rest of the line" if name == REST else name or ""

    def of_line(self, line: int) -> range:
        return range(*self.stretches.line.searchsorted([line, line + 1]).tolist())

    def reached_by(self, one: WorkJob) -> list[int]:
        """Return the stretches that a job is on. A zone with no route counts as no zone."""
        line = self.atlas.fleet.number.get(one.job.line_id, -1)
        own = self.of_line(line)
        if not (self.by_zone and one.job.zones):
            return list(own)
        by_zone = dict(zip(self.stretches.zone[own].tolist(), own, strict=True))
        found = (by_zone.get(zone, by_zone.get(-1)) for zone in _zones_of(self.atlas, one))
        return sorted({stretch for stretch in found if stretch is not None})

    def jobs(self, jobs: Sequence[WorkJob]) -> list[list[WorkJob]]:
        """Return the jobs on each stretch, the earliest first."""
        found: list[list[WorkJob]] = [[] for _ in self.has_figures]
        for one in sorted(jobs, key=lambda one: one.first_day):
            for stretch in self.reached_by(one):
                found[stretch].append(one)
        return found


def _sections_of(atlas: Atlas, one: WorkJob) -> list[int | None]:
    network, names = atlas.fleet.network, zone_names(one.job.zones)
    return [network.number_of(one.job.line_id, name) if network else None for name in names]


def _zones_of(atlas: Atlas, one: WorkJob) -> list[int]:
    """Return the zones that a job names, or those in which the sections that it names lie."""
    feeders = atlas.layout.feeders if atlas.layout else None
    line = atlas.fleet.number[one.job.line_id]
    return [
        int(feeders.zone[section])
        if feeders and section is not None and section < len(feeders.zone)
        else atlas.zone_named(line, name_code(name))
        for name, section in zip(zone_names(one.job.zones), _sections_of(atlas, one), strict=True)
    ]


def sites_of(atlas: Atlas, one: WorkJob) -> np.ndarray:
    """Return the points of a job that is at a place, or fits devices. Any other has none."""
    points = [atlas.place(atlas.fleet.number[one.job.line_id], name_code(one.job.location))]
    if one.job.device:
        points += [atlas.section_heads[at] for at in _sections_of(atlas, one) if at is not None]
    return np.array(points)[~np.isnan(points).any(axis=1)]


def point_of(atlas: Atlas, one: WorkJob) -> np.ndarray | None:
    """Return where a job is marked: at its site, in its first zone, or amid its line."""
    if (line := atlas.fleet.number.get(one.job.line_id, -1)) not in atlas.spans_of:
        return None
    middle = atlas.lines.centre[atlas.lines.line == line]
    points = np.vstack((sites_of(atlas, one), atlas.zone_centres[_zones_of(atlas, one)], middle))
    return np.asarray(points[~np.isnan(points[:, 0])][0])


def spans_cut_off(atlas: Atlas, line: int, device: str) -> np.ndarray:
    """Return the spans that a device's trip cuts off, or the whole line's if that is not known."""
    own = np.arange(len(atlas.line_of_span))[atlas.spans_of[line]]
    network, cut = atlas.fleet.network, own[:0]
    head = network.number_of(atlas.fleet.lines[line].id, device) if network else None
    if network and head is not None and head < network.radial:
        if network.parent[head] >= 0:
            section = atlas.section_of_span
            cut = np.flatnonzero((section >= head) & (section < network.end[head]))
    elif (zone := atlas.zone_named(line, name_code(device))) >= 0:
        cut = own[atlas.zone_of_span[own] == zone]
    return cut if len(cut) else own
