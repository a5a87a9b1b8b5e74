"""Proposing jobs on zones, and devices, under the charges that the limits put on them.

Year by year, each zone takes the item that gains most, then the best beside that one, and so on.
The items of one work make one job, which stays only if they also pay for the visit. Like the other
searches, this one only proposes: valuing/value.py says what each schedule is worth.
"""

from collections.abc import Callable
from functools import cached_property

import numpy as np

from lineward.planning.candidates.device_sites import PLAIN_LADDER, TIE_LADDER
from lineward.planning.candidates.offers import Needs, Offers
from lineward.planning.candidates.zone_room import Room
from lineward.planning.valuing.schedules import WHOLE, Schedules
from lineward.support.floats import TINY

Charge = Callable[[Needs, np.ndarray], np.ndarray]
"""Gives what the limits charge for some jobs, in the years given."""

_PASSES = 3
_NEAREST = 8
"""A neighbour gains one of so many best items that a job lacks, or loses one of its worst."""


class ZoneSearch:
    """`is_due` is by work and slot. `slot` is by zoned work and year: its best, or −1 for none."""

    def __init__(self, offers: Offers, is_due: np.ndarray) -> None:
        self.offers, self.items = offers, offers.items
        self.work = np.flatnonzero(self.items.is_zoned & is_due.any(axis=1))
        self.lines = np.unique(offers.model.line_of_work[self.work])
        days, years = offers.slot_days, np.arange(offers.workdays.years)
        lasting = self.items.lasting_days(self.work, days) * offers.fresh_share(self.work)
        # For a target the best day may be a year's last. Otherwise work is done when it is due.
        merit = np.where(is_due[self.work], 1 + lasting * (self.items.last_year is not None), 0)
        by_year = merit[:, None] * (offers.year_of_slot == years[:, None])
        self.slot = np.where(by_year.any(axis=2), by_year.argmax(axis=2), -1)
        self._lasting = np.take_along_axis(lasting, self.slot, axis=1) * (self.slot >= 0)

    def returns(self, work: np.ndarray) -> np.ndarray:
        """Return the worth of the job that stands for each work, over its price."""
        offers, days = self.offers, self.items.lasting_days(work, self.offers.slot_days).max(axis=1)
        price = offers.prices.price(work, offers.model.scopes.extent(offers.scope[work]))
        return np.asarray(self.items.best_jobs.per_day[work] * days / price)

    def without_their_jobs(self, schedules: Schedules) -> Schedules:
        """Return the schedules less their jobs on zones and their devices, unless pinned."""
        return schedules.keeping(self.offers.is_pinned(schedules) | (schedules.scope == WHOLE))

    def proposals(
        self, schedules: Schedules, charge: Charge, each_worth: float, room: Room | None = None
    ) -> list[Schedules]:
        """Return the schedules with the best such jobs in place of their own: for each ladder.

        With a target, `each_worth` is what a unit of loss avoided is worth. Given the `room`, the
        jobs of all lines keep within it, and what does not fit a year waits for the next.
        """
        offers, items, free = self.offers, self.items, self._free_items
        ladder, kept, found = items.ladder[free], self.without_their_jobs(schedules), []
        has_tie = np.isin(items.line[free], items.line[free[ladder == TIE_LADDER]])
        is_replaced = has_tie & items.is_device[items.action[free]]
        ladders = [np.where(is_replaced, TIE_LADDER, PLAIN_LADDER)] if has_tie.any() else []
        for own in (PLAIN_LADDER, *ladders) if len(free) else ():
            row, year, scope = self._best_jobs(free[ladder == own], charge, each_worth, room)
            work, slot = self.work[row], self.slot[row, year]
            schedule, job = np.nonzero(kept.line[:, None] == offers.model.line_of_work[work])
            found.append(offers.with_jobs(kept, schedule, work[job], slot[job], scope[job]))
        return found

    @cached_property
    def _free_items(self) -> np.ndarray:
        """Return the items that may be proposed. A pin keeps its zones and its sites to itself."""
        offers, items, model = self.offers, self.items, self.offers.model
        is_free = np.isin(items.work, self.work)
        for (work, _), scope in zip(offers.pins, offers.pin_scopes.tolist(), strict=True):
            if items.is_zoned[work]:
                action, own = model.action_of_work[work], model.scopes.each[scope]
                is_rival = items.is_device | items.is_rebuild | items.is_rebuild[action]
                is_rival[action] = True
                is_rival &= items.is_device == items.is_device[action]
                is_there = np.isin(items.member, own.members) | (scope == WHOLE)
                is_there &= items.line == model.line_of_work[work]
                is_free &= ~(is_rival[items.action] & is_there)
        return np.flatnonzero(is_free)

    def _cycle_days(self, item: np.ndarray) -> np.ndarray:
        """Return about the best time between an item's jobs: √(2·K·T / S), as in cycles.py."""
        offers, items = self.offers, self.items
        fading_days = np.array([one.lasts_days * one.fades for one in offers.planned.actions])
        fading_days, work = fading_days[items.action[item]], items.work[item]
        cost = offers.prices.price_per_share[work] * items.extent[item] * (items.last_year is None)
        best_days = np.sqrt(2 * cost * fading_days / (items.per_day[item] + TINY))
        return np.asarray(np.fmax(offers.gap_days[work], np.fmin(best_days, fading_days)))

    @cached_property
    def _needs(self) -> list[Needs]:
        """Return, by zoned work and year, what a job needs with no extent, and with that of one."""
        work = self.work[:, None]
        shares = np.zeros(self.slot.shape), self.offers.share(work, self.slot, WHOLE)
        return [self.offers.needs(work, share, WHOLE) for share in shares]

    def _costs(self, charge: Charge) -> tuple[np.ndarray, np.ndarray]:
        """Return, by zoned work and year, a job's cost with its charge: fixed, and by extent."""
        offers, years, costs = self.offers, np.arange(self.slot.shape[1]), []
        for needs in self._needs:
            own = needs.price
            if not self.items.last_year:
                discount = offers.model.timeline.discount(offers.slot_days[self.slot])
                own = offers.prices.whole_cost(self.work[:, None], needs.share) * discount
            costs.append(own + charge(needs, years))
        return costs[0], costs[1] - costs[0]

    def _best_jobs(
        self, item: np.ndarray, charge: Charge, each_worth: float, room: Room | None
    ) -> tuple[np.ndarray, ...]:
        """Return the jobs, each as its row of `work`, its year and its scope."""
        offers, items, (fixed, by_extent) = self.offers, self.items, self._costs(charge)
        row = self.work.searchsorted(items.work[item])
        worth = each_worth * items.per_day[item, None] * self._lasting[row]
        cost = np.where(self.slot >= 0, by_extent, np.inf)[row] * items.extent[item, None]
        pays = (worth > cost).any(axis=1)
        item, row, worth, cost = item[pays], row[pays], worth[pays], cost[pays]
        work, day = items.work[item], offers.slot_days[self.slot][row]
        cycle_days, open_from = self._cycle_days(item), offers.open_from[item, None]
        last_day, left, jobs = items.last_day[item].copy(), np.ones(len(item)), []
        for year in range(self.slot.shape[1]):
            age_days = day[:, year:] - last_day[:, None]
            is_ready = (age_days >= cycle_days[:, None]) & (day[:, year:] >= open_from)
            fresh = worth[:, year:] * offers.new_share(work[:, None], age_days) * is_ready
            gain = np.where(is_ready, fresh * left[:, None] - cost[:, year:], -np.inf)
            comes_again = day[:, year] + cycle_days <= offers.slot_days[-1]
            is_open = is_ready[:, 0] & (
                comes_again | (gain.argmax(axis=1) == 0) | (room is not None)
            )
            is_first = last_day == items.last_day[item]
            # Zones choose again when their item does not fit, or their visit does not pay.
            for _ in range(_PASSES):
                gain, after = self._taken(item, fresh[:, 0], cost[:, year], left, is_open, is_first)
                is_out = np.zeros(len(item), bool)
                if room:
                    is_out = self._left_over(room, year, item, row, gain, cost[:, year])
                visit_pays = np.bincount(row, gain * ~is_out, len(fixed)) > fixed[:, year]
                is_out |= (gain > 0) & ~visit_pays[row]
                is_open &= ~is_out
                if not is_out.any():
                    break
            taken = np.flatnonzero(is_open & (gain > 0))
            if room:
                room = room._replace(wanted=room.wanted - (gain + cost[:, year])[taken].sum())
            last_day[taken], left = day[taken, year], after
            rows, firsts = np.unique(row[taken], return_index=True)
            members = np.split(items.member[item[taken]], firsts[1:])
            for one, own in zip(rows.tolist(), members, strict=False):
                jobs.append((one, year, items.scope(int(self.work[one]), own.tolist())))
        return tuple(np.array(jobs, int).reshape(-1, 3).T)

    def _left_over(
        self,
        room: Room,
        year: int,
        item: np.ndarray,
        row: np.ndarray,
        gain: np.ndarray,
        cost: np.ndarray,
    ) -> np.ndarray:
        """Return which items would gain, but find no room once the better ones have theirs."""
        own = np.flatnonzero(gain > 0)
        own = own[np.argsort(cost[own] / gain[own], kind="stable")]
        visit, whole = (room.uses(needs)[..., year] for needs in self._needs)
        use = (whole - visit)[:, row[own]] * self.items.extent[item[own]]
        is_over = np.zeros(len(item), bool)
        is_over[own] = ~room.fitting(year, row[own], use, visit, gain[own] + cost[own])
        return is_over

    def _taken(
        self,
        item: np.ndarray,
        worth: np.ndarray,
        cost: np.ndarray,
        left: np.ndarray,
        is_open: np.ndarray,
        is_first: np.ndarray,
    ) -> tuple[np.ndarray, np.ndarray]:
        """Return the gain of each item that is taken, and the share of worth that each has left.

        Work that is only repeated takes nothing more from the others.
        """
        items, left, gained = self.items, left.copy(), np.zeros(len(item))
        zone, action = items.zone[item], items.action[item]
        waiting = np.flatnonzero(is_open)
        while len(waiting := waiting[((worth * left > cost) & (left > 0))[waiting]]):
            gain = worth[waiting] * left[waiting] - cost[waiting]
            best = np.zeros(zone.max() + 1)
            np.maximum.at(best, zone[waiting], gain)
            in_zone = np.full(len(best), -1)
            leaders = waiting[gain == best[zone[waiting]]]
            in_zone[zone[leaders]] = leaders
            is_taken = in_zone[zone[waiting]] == waiting
            gained[waiting[is_taken]], waiting = gain[is_taken], waiting[~is_taken]
            beside = np.flatnonzero((in_zone[zone] >= 0) & is_first[in_zone[zone]])
            own, taken = item[beside], in_zone[zone[beside]]
            left[beside] *= 1 - items.takes_away[items.line[own], action[beside], action[taken]]
            cut = items.cuts[item[taken]] * items.by_size[own] * ~items.is_device[action[beside]]
            left[beside] *= 1 - cut
        return gained, left

    def with_one_less(self, schedules: Schedules) -> Schedules:
        """Return the schedules without one of a job's worst items."""
        return self._changed(schedules, self._fewer)

    def with_one_more(self, schedules: Schedules) -> Schedules:
        """Return the schedules with one more item: in a job that they have, or as a new one."""
        offers, items = self.offers, self.items
        years = offers.workdays.budget_years.of_day(schedules.day).tolist()
        busy = set(zip(schedules.schedule.tolist(), schedules.work.tolist(), years, strict=True))
        on_line, added = schedules.line[:, None] == offers.model.line_of_work[self.work], []
        for schedule, row in np.argwhere(on_line).tolist():
            work = int(self.work[row])
            added += [
                (schedule, work, slot, items.scope(work, members))
                for year, slot in enumerate(self.slot[row].tolist())
                if slot >= 0 and (schedule, work, year) not in busy
                for members in self._more(work, ())
            ]
        number, *columns = np.array(added, int).reshape(-1, 4).T
        new = offers.with_jobs(schedules[number], np.arange(len(number)), *columns)
        return Schedules.joined([new, self._changed(schedules, self._more)])

    def _changed(
        self, schedules: Schedules, changes: Callable[[int, tuple[int, ...]], list[list[int]]]
    ) -> Schedules:
        """Return the schedules with each of the `changes` of one job's members."""
        offers, scopes = self.offers, self.offers.model.scopes.each
        free = np.flatnonzero((schedules.scope != WHOLE) & ~offers.is_pinned(schedules))
        jobs = zip(
            free.tolist(),
            schedules.work[free].tolist(),
            schedules.scope[free].tolist(),
            strict=True,
        )
        changed = [
            (job, self.items.scope(work, members) if members else WHOLE)
            for job, work, scope in jobs
            for members in changes(work, scopes[scope].members)
        ]
        job, scope = np.array(changed, int).reshape(-1, 2).T
        without, stays = schedules.each_without(job), np.flatnonzero(scope != WHOLE)
        work, slot = schedules.work[job[stays]], offers.slot_of(schedules.day[job[stays]])
        return offers.with_jobs(without, stays, work, slot, scope[stays])

    def _more(self, work: int, own: tuple[int, ...]) -> list[list[int]]:
        lacking = [one for one in self.items.ranked(work) if one not in own]
        return [[*own, member] for member in lacking[:_NEAREST]]

    def _fewer(self, work: int, own: tuple[int, ...]) -> list[list[int]]:
        worst = [one for one in self.items.ranked(work) if one in own][-_NEAREST:]
        return [[one for one in own if one != member] for member in worst]
