"""Jobs on part of a line, and how a schedule of them is cut into parts that are treated alike.

A job's *scope* is the zones that it treats, or the sites at which it fits a device. The zones that
have had the same past work, and get the same jobs of a schedule, make a *cell*. Each cell is valued
like a whole line, and then weighed by its share of the line's losses. So a line of two hundred
zones costs little more to value than one of three.
"""

from collections.abc import Iterable, Sequence
from functools import cache, partial
from itertools import pairwise
from typing import NamedTuple

import numpy as np

from lineward.analysis.model.line import LineModel
from lineward.analysis.model.zone_work import device_times, time_shares
from lineward.analysis.model.zones import FAILURES, Zones
from lineward.analysis.network.faults import Faults
from lineward.analysis.network.tree import Change
from lineward.domain.register.actions import Action
from lineward.planning.valuing.schedules import WHOLE, Schedules


class JobScope(NamedTuple):
    """Its `members` are zones of a line, or sections of the network that get a `device`.

    `extent` is what the price of the work is multiplied by: the zones' share of the line's length,
    or the number of devices. A tie that costs more for its length counts for more than one.
    """

    members: tuple[int, ...] = ()
    extent: float = 1.0
    device: str = ""
    lasts_days: float = 0.0


def site_extents(faults: Faults, action: Action, sections: np.ndarray) -> np.ndarray:
    """Return what a device at each of these sites adds to the extent of a job."""
    length_km = faults.network.length_km[sections]
    return np.asarray(1 + length_km * (action.cost_per_km or 0) / (action.cost_each or 1))


class Epoch(NamedTuple):
    """From this `day` until the next epoch, the devices of these `scopes` are in service."""

    day: float
    scopes: tuple[int, ...]


class _Cut(NamedTuple):
    """A line's cells under some jobs: by cell and zone whether it `holds` it, and its `past_row`.

    The last two list each cell's jobs, as places among those.
    """

    holds: np.ndarray
    past_row: np.ndarray
    cell: np.ndarray
    job: np.ndarray


class ZoneCells(NamedTuple):
    """The cells of some schedules, as `schedules` of whole lines that name rows of past work.

    The other fields are by original schedule.
    """

    schedules: Schedules
    cuts: list[_Cut]
    epochs: list[list[Epoch]]


class Scopes:
    """Gives each scope a number as it is first met. `past_rows` is by line and zone."""

    def __init__(self, lines: Sequence[LineModel], past_rows: dict[int, np.ndarray]) -> None:
        self.zones: dict[int, Zones] = {n: one.zones for n, one in enumerate(lines) if one.zones}
        self.past_rows = past_rows
        self.each = [JobScope()]
        self._numbers: dict[tuple[int, str, tuple[int, ...]], int] = {}
        self._cuts: dict[tuple[int, ...], _Cut] = {}
        self._times: dict[tuple[int, ...], np.ndarray] = {}

    def number(self, line: int, action: Action, members: Iterable[int]) -> int:
        members = tuple(sorted(set(members)))
        if (key := (line, action.name, members)) not in self._numbers:
            zones, own = self.zones[line], np.array(members)
            if action.device and zones.feeder:
                extent = site_extents(zones.feeder.faults, action, own).sum()
            else:
                extent = zones.length_share[own].sum()
            self.each.append(JobScope(members, float(extent), action.device, action.lasts_days))
            self._numbers[key] = len(self.each) - 1
        return self._numbers[key]

    def extent(self, scope: np.ndarray) -> np.ndarray:
        extents = np.ones(np.shape(scope))
        extents[scope != WHOLE] = [self.each[one].extent for one in scope[scope != WHOLE].tolist()]
        return extents

    def ties_per_extent(self, scope: np.ndarray) -> np.ndarray:
        """Return what turns the extent of a job of ties into their number; for other jobs, one."""
        ratios = np.ones(np.shape(scope))
        each = (self.each[one] for one in scope[scope != WHOLE].tolist())
        ratios[scope != WHOLE] = [
            len(one.members) / one.extent if one.device else 1 for one in each
        ]
        return ratios

    def zone_names(self, line: int, scope: int) -> tuple[str, ...]:
        return tuple(self.zones[line].names[zone] for zone in self.each[scope].members)

    def changes(self, scopes: Iterable[int]) -> list[Change]:
        """Return what jobs of these scopes do to the network."""
        each = (self.each[scope] for scope in scopes)
        return [Change(site, one.device) for one in each if one.device for site in one.members]

    def epochs(self, scopes: Sequence[int], days: Sequence[float]) -> list[Epoch]:
        """Return the times between the days on which these jobs' devices come and wear out."""
        lives = [
            (day, day + self.each[scope].lasts_days, scope)
            for scope, day in zip(scopes, days, strict=True)
            if self.each[scope].device
        ]
        turns = sorted({day for first, end, _ in lives for day in (first, end)})
        return [
            Epoch(day, tuple(sorted(scope for first, end, scope in lives if first <= day < end)))
            for day in (-np.inf, *turns)
        ]

    def times(self, wanted: Iterable[tuple[int, tuple[int, ...]]]) -> list[np.ndarray]:
        """Return, for each line and its scopes of devices, what they leave by measure and zone."""
        keys = [(line, *scopes) for line, scopes in wanted]
        new = [key for key in dict.fromkeys(keys) if key not in self._times]
        self._times |= {key: np.ones((3, len(self.zones[key[0]]))) for key in new if len(key) == 1}
        new = [key for key in new if len(key) > 1]
        variants = [(self.zones[line], self.changes(scopes)) for line, *scopes in new]
        self._times |= zip(new, device_times(variants), strict=True)
        return [self._times[key] for key in keys]

    def cells(self, schedules: Schedules) -> ZoneCells:
        """Cut schedules on lines with zones into cells."""
        scopes, days = schedules.scope.tolist(), schedules.day.tolist()
        ends = pairwise([*schedules.first_job.tolist(), len(days)])
        cuts, epochs = [], []
        for line, (first, end) in zip(schedules.line.tolist(), ends, strict=True):
            cuts.append(self._cut(line, scopes[first:end]))
            epochs.append(self.epochs(scopes[first:end], days[first:end]))
        first_cell = np.cumsum([0, *(len(one.past_row) for one in cuts[:-1])])
        job_count = [len(one.job) for one in cuts]
        cell = np.concatenate([one.cell for one in cuts]) + first_cell.repeat(job_count)
        job = np.concatenate([one.job for one in cuts]) + schedules.first_job.repeat(job_count)
        within = schedules.share / self.extent(schedules.scope)
        rows = np.concatenate([one.past_row for one in cuts])
        columns = schedules.work[job], schedules.day[job], within[job], WHOLE * job
        return ZoneCells(Schedules(rows, cell, *columns), cuts, epochs)

    def _cut(self, line: int, scopes: list[int]) -> _Cut:
        if (key := (line, *scopes)) not in self._cuts:
            count = len(self.zones[line])
            past_row = self.past_rows.get(line, np.full(count, line))
            is_treated, mark = np.zeros((count, len(scopes)), bool), past_row
            for job, scope in enumerate(scopes):
                if not self.each[scope].device:
                    is_treated[list(self.each[scope].members) or slice(None), job] = True
                    # Ranks keep the marks small, however many jobs there are.
                    mark = 2 * mark + is_treated[:, job]
                    mark = np.sort(mark).searchsorted(mark)
            marks, first = np.unique(mark, return_index=True)
            holds = marks[:, None] == mark
            self._cuts[key] = _Cut(holds, past_row[first], *is_treated[first].nonzero())
        return self._cuts[key]

    def summed(
        self,
        lines: np.ndarray,
        cells: ZoneCells,
        left: np.ndarray,
        measure: int,
        edge_days: np.ndarray,
    ) -> np.ndarray:
        """Add up what is `left` of each cell. Return that of the failures, and of another measure.

        Both are by schedule, kind and period.
        """
        by_schedule = list(zip(lines.tolist(), cells.cuts, cells.epochs, strict=True))
        times = iter(self.times((line, e.scopes) for line, _, its in by_schedule for e in its))
        sums, first = np.empty((2, len(lines), *left.shape[1:])), 0
        in_epoch = cache(partial(time_shares, edge_days=edge_days))
        for schedule, (line, cut, epochs) in enumerate(by_schedule):
            shares, holds = self.zones[line].shares, cut.holds
            own, first = left[first : first + len(holds)], first + len(holds)
            sums[0, schedule] = np.einsum("ck,ckp->kp", holds @ shares[FAILURES], own)
            by_epoch = np.array([next(times)[measure] for _ in epochs])[:, None] * holds
            weight = (by_epoch @ shares[measure]).transpose(1, 2, 0)
            if len(epochs) > 1:
                weight = weight @ in_epoch(tuple(one.day for one in epochs))
            sums[1, schedule] = (weight * own).sum(axis=0)
        return sums
