"""Work on zones: what it left of their rates, and the share of its line that each job reached."""

from collections.abc import Sequence
from dataclasses import dataclass, replace

import numpy as np

from lineward.analysis.effects.past_jobs import PastJobs
from lineward.analysis.failures.history import History
from lineward.analysis.fleet.snapshot import Fleet
from lineward.analysis.fleet.zoning.layout import ZoneLayout, zone_layout
from lineward.analysis.fleet.zoning.shares import (
    Strengths,
    failure_shares,
    fit_strengths,
)
from lineward.analysis.model.kinds import Prevention
from lineward.domain.register.causes import FAMILIES
from lineward.support.arrays import ranges
from lineward.support.floats import TINY

_PERIODS = 24
"""The time in which records name devices is cut into this many parts."""
_LEAST_LEFT = 0.05
"""Keeps a zone's share finite where work is said to have prevented everything."""


def layout_of(fleet: Fleet) -> ZoneLayout | None:
    has_zones = fleet.devices or fleet.listed_zones or fleet.network
    if not (has_zones or any(one.zones for one in fleet.planned_work)):
        return None
    return fleet.memory.of(zone_layout)(fleet)


def in_todays_zones(fleet: Fleet, work: PastJobs) -> PastJobs:
    """Return the work with the names of the zones that it reached. A job may be left with none."""
    if not work.zones or (layout := layout_of(fleet)) is None:
        return PastJobs.of(work.rows())
    zones = [
        tuple(layout.names[zone] for zone in layout.treated(line, _heads(fleet, line, names), day))
        for (line, day, _), names in zip(work.rows(), work.zones, strict=True)
    ]
    return PastJobs.of(work.rows(), zones)


def _heads(fleet: Fleet, line: int, names: Sequence[str]) -> Sequence[str]:
    """Return the names, each section's being that of the zone in which it lies."""
    if not (network := fleet.network):
        return names
    sections = (network.number_of(fleet.lines[line].id, name) for name in names)
    return [
        name if at is None or at >= network.radial else network.name[network.zone[at]]
        for name, at in zip(names, sections, strict=True)
    ]


@dataclass(frozen=True)
class ZoneRecord:
    """The trips of a `layout`, the `strengths` that they suggest, and the `work` that bore on them.

    `acted` has, by action and family, the fleet's failures that the action acts on. `left` is by
    period between the `edge_days`, by one of the `treated` zones, and by family: the mean share
    that work had left of the rate, from the first edge to the end of that period.
    """

    layout: ZoneLayout
    strengths: Strengths
    work: Sequence[Prevention]
    acted: np.ndarray
    edge_days: np.ndarray
    treated: np.ndarray
    left: np.ndarray

    @classmethod
    def of(cls, fleet: Fleet, layout: ZoneLayout, work: Sequence[Prevention]) -> "ZoneRecord":
        failures, trips = fleet.failures, layout.trips
        family, is_untreated = fleet.history.family(failures), np.ones(len(trips.day), bool)
        acted = np.zeros((len(work), len(FAMILIES)))
        for place, one in enumerate(work):
            causes, jobs = sorted(one.causes), one.treatment.work
            acted[place] = np.bincount(family[np.isin(failures.cause, causes)], None, len(FAMILIES))
            since = jobs[jobs.names_zones].first_day(len(fleet.lines))
            is_untreated &= ~np.isin(layout.cause, causes) | (trips.day <= since[trips.line])
        strengths = fleet.memory.of(fit_strengths)(layout.frame, trips.at(is_untreated))
        history = fleet.history
        edges = np.linspace(trips.day.min(initial=history.as_of - 1), history.as_of, _PERIODS + 1)
        reach = acted / np.maximum(np.bincount(family, None, len(FAMILIES)), 1)
        return cls(
            layout, strengths, work, acted, edges, *_left(history, layout, work, reach, edges)
        )

    @property
    def _strengths_ahead(self) -> Strengths:
        return self.strengths.for_log_of(self.edge_days[-1] - self.edge_days[0])

    def shares(self) -> np.ndarray:
        """Return each zone's share of its line's failures by family, with no work in effect."""
        frame = self.layout.frame
        left = np.ones((len(frame), len(FAMILIES)))
        left[self.treated] = self.left[-1]
        return failure_shares(
            frame, self.layout.trips.counts(len(frame)), self._strengths_ahead, left
        )

    def shares_until(self, lines: np.ndarray, days: np.ndarray) -> np.ndarray:
        """Return the shares that each line's record gave by a day, with their zones end to end."""
        trips = self.layout.trips
        frame, zone = self.layout.frame.copies(lines)
        first = trips.line.searchsorted(lines)
        copy, row = ranges(first, trips.line.searchsorted(lines, "right") - first)
        is_known = trips.day[row] <= days[copy]
        known, copy = trips.at(row[is_known]), copy[is_known]
        shift = frame.line.searchsorted(
            np.arange(len(lines))
        ) - self.layout.frame.line.searchsorted(lines)
        counts = known._replace(zone=known.zone + shift[copy]).counts(len(frame))
        period = (self.edge_days.searchsorted(days, "right") - 2).clip(max=_PERIODS - 1)[frame.line]
        left = self.left[period, self.treated.searchsorted(zone)]
        return failure_shares(
            frame, counts, self._strengths_ahead, np.where(period[:, None] < 0, 1, left)
        )

    def reached(self, shares: np.ndarray | None = None) -> list[PastJobs]:
        """Return each action's jobs. One on zones has their share of the failures that it acts on.

        That is by the `shares` or, with none, by what the log showed on the day of the job. Zones
        are picked for a record that is partly bad luck, and a share that has the luck taken off,
        and knows nothing of what came after, leaves the measured effect unbiased.
        """
        found, layout = [], self.layout
        for one, acted in zip(self.work, self.acted, strict=True):
            jobs = one.treatment.work
            named = np.flatnonzero(jobs.names_zones)
            if not len(named):
                found.append(jobs)
                continue
            lines, days = jobs.line[named], jobs.day[named]
            weights = (acted + TINY) / (acted + TINY).sum()
            by_zone = (self.shares_until(lines, days) if shares is None else shares) @ weights
            share, first = jobs.share.copy(), 0
            for job, line, day in zip(named.tolist(), lines.tolist(), days.tolist(), strict=True):
                own, zones = (
                    layout.zones_of[line],
                    np.array(layout.treated(line, jobs.zones[job], day)),
                )
                share[job] = min(by_zone[zones - (own.start - first) * (shares is None)].sum(), 1)
                first += len(own)
            found.append(replace(jobs, share=share))
        return found


def _left(
    history: History,
    layout: ZoneLayout,
    work: Sequence[Prevention],
    reach: np.ndarray,
    edge_days: np.ndarray,
) -> tuple[np.ndarray, np.ndarray]:
    """Return `treated` and `left` of a `ZoneRecord`. `reach` is the share of a family acted on."""
    jobs = [one.treatment.work for one in work]
    lines = {line for one in jobs for line in one.line[one.names_zones].tolist()}
    treated = np.flatnonzero(np.isin(layout.frame.line, list(lines)))
    left = np.ones((_PERIODS, len(treated), len(FAMILIES)), np.float32)
    for one, own, acts in zip(work, jobs, reach, strict=True):
        rows = []
        for (line, day, share), names in zip(own.rows(), own.zones_by_job, strict=True):
            if line in lines:
                zones = layout.treated(line, names, day) if names else layout.zones_of[line]
                rows += [(zone, day, 1.0 if names else share) for zone in zones]
        coverage = one.of(PastJobs.of(rows)).treatment.mean_coverage(treated, edge_days)
        for family in np.flatnonzero(acts).tolist():
            left[:, :, family] *= 1 - one.reduction * acts[family] * coverage.T
    own_line = layout.frame.line[treated]
    days = (
        history.days_observed(own_line, edge_days[:-1, None], edge_days[1:, None])[..., None] + 1e-9
    )
    left *= days
    return treated, np.maximum(left.cumsum(axis=0) / days.cumsum(axis=0), _LEAST_LEFT)


def as_foreseen(fleet: Fleet, work: Sequence[Prevention]) -> list[PastJobs]:
    """Return each action's jobs, with the shares that the log gave their zones on their days."""
    layout = layout_of(fleet)
    if layout is None or not any(one.treatment.work.zones for one in work):
        return [one.treatment.work for one in work]
    return ZoneRecord.of(fleet, layout, work).reached()
