"""The *items* from which a job on part of a line is put together, and a quick estimate of each.

An item is one action in one zone, or one device at one site. It is worth

    what it avoids a day when fresh × the days for which it lasts, faded and discounted

The estimates take the rates as steady, and only guide the search. For a plan with a target they
count the loss that is avoided in the target's year, and not money.
"""

import weakref
from functools import cached_property
from typing import NamedTuple

import numpy as np

from lineward.analysis.model.forecast import YEAR_AHEAD_DAYS
from lineward.analysis.model.zone_work import on_zones
from lineward.analysis.model.zones import FAILURES, MINUTES
from lineward.analysis.network.faults import Faults
from lineward.planning.candidates.device_sites import PLAIN_LADDER, DeviceSites
from lineward.planning.valuing.last_year import LastYear
from lineward.planning.valuing.planned_fleet import PlannedFleet
from lineward.planning.valuing.schedules import WHOLE
from lineward.planning.valuing.scopes import site_extents
from lineward.support.floats import TINY

_ANY_PRICE = 1e12
"""Where a goal calls for work that does not pay, a line's loss is said to be worth this."""


class BestJobs(NamedTuple):
    """By work, its job of the best return: its scope, and its items' `per_day` and `last_day`."""

    scope: np.ndarray
    per_day: np.ndarray
    last_day: np.ndarray


class ZoneItems:
    """The arrays are by item, in order of work and then of falling return.

    member       its zone within the line, or its section
    zone         its zone among those of all lines
    extent       what it adds to a job's share
    per_day      what it avoids a day when fresh, with no other new work
    by_size      the share of that which goes with the size of the faults
    cuts         for a device, the share of the size of its zone's faults that it takes away
    last_day     when the action last went to the zone by name, or minus infinity
    ladder       for a device, which of its line's ladders it is on: see device_sites.py

    `is_zoned` is by work: whether its jobs are made of items.
    """

    def __init__(
        self,
        planned: PlannedFleet,
        is_wanted: np.ndarray,
        last_year: LastYear | None,
        resting: frozenset[int],
    ) -> None:
        # It remembers these items, and a cycle would keep each old plan's arrays in memory.
        self.planned: PlannedFleet = weakref.proxy(planned)
        self.model, self.last_year = planned.model, last_year
        model, self._zones = self.model, planned.model.scopes.zones
        self._lines = np.array([*self._zones], int)
        self.is_zoned = np.isin(model.line_of_work, self._lines) & ~model.is_renewal
        self.is_device = np.array([bool(one.device) for one in planned.actions], bool)
        self.is_rebuild = np.array([one.is_rebuild for one in planned.actions], bool)
        count = np.array([len(one) for one in self._zones.values()], int)
        self._line, self._first_zone = self._lines.repeat(count), np.zeros(len(model.lines), int)
        self._first_zone[self._lines] = count.cumsum() - count

        none = np.zeros(0, int)
        columns: list[tuple[np.ndarray, ...]] = [(none, none, none, *np.zeros((5, 0)), none)]
        if self.is_zoned.any():
            columns += map(self._of_action, np.flatnonzero(~self.is_device).tolist())
            devices = [one for one in np.flatnonzero(self.is_device).tolist() if one not in resting]
            if devices and planned.faults:
                columns.append(self._of_devices(planned.faults, devices, is_wanted))
        work, member, zone, extent, per_day, *rest = map(np.concatenate, zip(*columns, strict=True))
        order = np.lexsort((-per_day / (extent + TINY), work))
        self.work, self.member, self.zone = work[order], member[order], zone[order]
        self.extent, self.per_day = extent[order], per_day[order]
        self.by_size, self.cuts, self.last_day, self.ladder = (one[order] for one in rest)
        self.line, self.action = model.line_of_work[self.work], model.action_of_work[self.work]

    @cached_property
    def _measure(self) -> int:
        return self.last_year.measure if self.last_year else MINUTES

    @cached_property
    def _losses(self) -> tuple[np.ndarray, np.ndarray]:
        """Return a day's loss by zone and kind: what goes with the failures, and with size."""
        model, prices, line = self.model, self.planned.prices, self._line
        shares = np.concatenate([one.shares for one in self._zones.values()], axis=1)
        repairs, size = prices.failure_cost - prices.supply_cost, prices.supply_cost
        if self.last_year:
            repairs, size = 0 * repairs, self.last_year.size
        return (
            shares[FAILURES] * (model.usual_per_day * repairs)[line],
            shares[self._measure] * (model.usual_per_day * size)[line],
        )

    @cached_property
    def _period_days(self) -> np.ndarray:
        """Return the days of each period that count: discounted, or those of the target's year."""
        timeline = self.model.timeline
        if not self.last_year:
            return np.asarray(timeline.period_days * timeline.period_discount)
        first_day = self.last_year.first_day
        return np.diff(timeline.edge_days.clip(first_day, first_day + YEAR_AHEAD_DAYS))

    def _strength(self, action: int, days: np.ndarray) -> np.ndarray:
        age_days = self.model.timeline.edge_days - days[:, None]
        return self.model.actions[action].strength(age_days[:, :-1], age_days[:, 1:])

    def lasting_days(self, work: np.ndarray, days: np.ndarray) -> np.ndarray:
        """Return, by work and day, the days that count for a job done then."""
        actions, model = range(len(self.is_device)), self.model
        by_action = np.array([self._strength(one, days) @ self._period_days for one in actions])
        serving_days = model.retired_days[model.line_of_work[work], None] - days
        by_work = by_action.reshape(-1, len(days))[model.action_of_work[work]]
        return np.asarray(np.minimum(by_work, serving_days.clip(0)))

    @cached_property
    def _lives(self) -> np.ndarray:
        """Return, by action and period, how a job's worth is spread over time."""
        day = np.array([self.last_year.first_day if self.last_year else 0.0])
        return np.array([self._strength(one, day)[0] for one in range(len(self.is_device))])

    def _weights(self, action: int) -> np.ndarray:
        days = self._lives[action] * self._period_days
        return np.asarray(days / (days.sum() + TINY))

    def _of_action(self, action: int) -> tuple[np.ndarray, ...]:
        model, line, (repairs, size) = self.model, self._line, self._losses
        left = model.actions[action].reduction * np.ones((len(model.actions[0].last_day), 1))
        for number, other in enumerate(model.actions):
            if number != action and len(other.treatment.work):
                left *= 1 - np.outer(other.past_coverage @ self._weights(action), other.reduction)
        row = line.copy()
        for place, rows in model.scopes.past_rows.items():
            row[self._first_zone[place] :][: len(rows)] = rows
        by_size = np.einsum("zk,zk->z", size, left := left[row])
        per_day = np.einsum("zk,zk->z", repairs, left) + by_size
        past = self.planned.past_work(action, by_name=True).work
        last_day = on_zones(past, self._zones).last_day(len(line)) - model.as_of
        extent = np.concatenate([one.length_share for one in self._zones.values()])
        zone = np.flatnonzero((per_day > 0) & (extent > 0))
        return (
            model.work_of(action)[line[zone]],
            zone - self._first_zone[line[zone]],
            zone,
            extent[zone],
            per_day[zone],
            by_size[zone] / per_day[zone],
            0.0 * zone,
            last_day[zone],
            0 * zone + PLAIN_LADDER,
        )

    def _of_devices(
        self, faults: Faults, actions: list[int], is_wanted: np.ndarray
    ) -> tuple[np.ndarray, ...]:
        model, in_zone = self.model, self._losses[1].sum(axis=1)
        on_line = np.bincount(self._line, in_zone, len(model.lines))
        worth = np.outer(self._lives @ self._period_days, np.where(is_wanted, _ANY_PRICE, on_line))
        network = DeviceSites(self.planned, faults, actions, self._measure, worth)
        sites = network.found()
        line = network.line[sites.section]
        zone, per_day = (
            self._first_zone[line] + network.zone[sites.section],
            sites.saves * on_line[line],
        )
        work, extent = np.zeros(len(zone), int), np.zeros(len(zone))
        for action in actions:
            own = sites.action == action
            work[own] = model.work_of(action)[line[own]]
            extent[own] = site_extents(faults, self.planned.actions[action], sites.section[own])
        cuts = np.minimum(per_day / (in_zone[zone] + TINY), 1) * (
            sites.section < faults.network.radial
        )
        whole, never = np.ones(len(zone)), np.full(len(zone), -np.inf)
        return work, sites.section, zone, extent, per_day, whole, cuts, never, sites.ladder

    @cached_property
    def takes_away(self) -> np.ndarray:
        """Return, by line and two actions, the share of the first's worth that the second takes.

        Both are in one zone. A device makes every fault smaller, which is in its `cuts` instead.
        """
        count = len(self.is_device)
        prevents = np.array([one.reduction for one in self.model.actions[:count]])
        acts_on = np.where(self.is_device[:, None], 1, prevents)
        loss = np.zeros(self.model.wear_mix.shape)
        loss[self._lines] = np.add.reduceat(np.add(*self._losses), self._first_zone[self._lines])
        both = np.einsum("lk,ak,bk->lab", loss, acts_on, prevents)
        together = np.array([self._lives @ self._weights(one) for one in range(count)])
        taken = both / (loss @ acts_on.T + TINY)[..., None] * together
        is_rebuild, is_device = self.is_rebuild, self.is_device
        taken[:, (is_rebuild | is_rebuild[:, None]) & ~(is_device | is_device[:, None])] = 1
        return np.asarray(taken * (1 - np.eye(count)))

    def open_from(self, gap_days: np.ndarray) -> np.ndarray:
        """Return the day from which each item may be done, given the least gap of each work.

        A zone that was rebuilt gets no work until the rebuild has worn out.
        """
        day, rebuilt_until = self.last_day + gap_days[self.work], np.zeros(len(self._line))
        is_rebuild = self.is_rebuild[self.action]
        np.maximum.at(rebuilt_until, self.zone[is_rebuild], day[is_rebuild])
        return np.maximum(day, rebuilt_until[self.zone] * ~self.is_device[self.action])

    def of_work(self, work: int) -> slice:
        return slice(*self.work.searchsorted([work, work + 1]).tolist())

    def ranked(self, work: int) -> list[int]:
        """Return the zones or sites of a work, the best return first."""
        return list(dict.fromkeys(self.member[self.of_work(work)].tolist()))

    def scope(self, work: int, members: list[int]) -> int:
        line, action = self.model.line_of_work[work], self.model.action_of_work[work]
        return self.model.scopes.number(int(line), self.planned.actions[action], members)

    @cached_property
    def best_jobs(self) -> BestJobs:
        """Return the jobs that stand for each work, as in saying why none was chosen.

        Zones in which the work is still in effect come last, and a job fits one device.
        """
        prices, count = self.planned.prices, len(self.is_zoned)
        scope, per_day, last_day = np.full(count, WHOLE), np.zeros(count), np.full(count, -np.inf)
        lasts_days = np.array([one.lasts_days for one in self.planned.actions])[self.action]
        is_due = self.last_day <= -lasts_days
        has_due = np.bincount(self.work, is_due, count) > 0
        items = np.flatnonzero(is_due | ~has_due[self.work])
        works, firsts = np.unique(self.work[items], return_index=True)
        for work, own in zip(works.tolist(), np.split(items, firsts[1:]), strict=False):
            best = own[:1]
            if prices.fixed_price[work] and not self.is_device[self.action[own[0]]]:
                cost = prices.whole_cost(np.array(work), self.extent[own].cumsum())
                best = own[: (self.per_day[own].cumsum() / cost).argmax() + 1]
            scope[work] = self.scope(work, self.member[best].tolist())
            per_day[work], last_day[work] = self.per_day[best].sum(), self.last_day[best].max()
        return BestJobs(scope, per_day, last_day)


def zone_items(
    planned: PlannedFleet,
    is_wanted: np.ndarray,
    last_year: LastYear | None,
    resting: frozenset[int],
) -> ZoneItems:
    """Return the items. No limit bears on them, so a plan's several solutions share them."""
    key = is_wanted.tobytes(), resting, last_year and (last_year.measure, last_year.first_day)
    if key not in planned.remembered:
        planned.remembered[key] = ZoneItems(planned, is_wanted, last_year, resting)
    items: ZoneItems = planned.remembered[key]
    return items
