"""Proposing schedules for the solver to weigh. Nothing here decides what a schedule is worth.

There are two ways to propose. `proposals` plans each work of a line afresh, under the charges that
the limits put on a job. `neighbours` changes a schedule by one job. Jobs on zones are planned
afresh by zone_search.py.
"""

from collections.abc import Callable, Iterator
from dataclasses import dataclass
from functools import cached_property

import numpy as np

from lineward.planning.candidates import action_search
from lineward.planning.candidates.action_search import Worths, estimated_worths
from lineward.planning.candidates.cycles import HALF_A_MONTH_DAYS
from lineward.planning.candidates.offers import Needs, Offers
from lineward.planning.candidates.renewal_search import cheapest_renewals
from lineward.planning.candidates.zone_rules import keeps_zone_rules
from lineward.planning.candidates.zone_search import ZoneSearch
from lineward.planning.valuing.rates import RENEWAL
from lineward.planning.valuing.schedules import Schedules
from lineward.support.arrays import ranges

DELAY_CHARGE = 1e-9
"""A job is charged this share of its price for each day of delay, so that the sooner wins a tie."""
_LEAST_WORTH_SHARE = 1e-4
"""Work does no good if it is worth less than this share of its cost, or of a unit's wear."""
_LEAST_PRICE = 1e-9
_MOST_ON_ZONES = 200
_LEAST_CHARGED_SHARE = 0.1
"""A floor pays for jobs, but the search for renewals needs each to cost something."""


@dataclass(frozen=True)
class Start:
    """Some schedules from which to propose others, with a row for each work on their lines.

    By row: its `schedule`, and its place in `Search.work`. The `worths` are those of the rows that
    are actions on whole lines. For renewals, `wear_left` is the share of their failures that
    actions leave.
    """

    schedules: Schedules
    schedule: np.ndarray
    place: np.ndarray
    worths: Worths
    wear_left: np.ndarray


class Search:
    """The work that is worth weighing within some limits, and the schedules that it allows.

    pays         by work and slot, whether a job there is needed and would pay as the only one
    is_weighed   the same, but also with the jobs that do not pay, where a goal may call for them
    work         the numbers of the work that has a pin or a job that is due, sorted by line
    next_due     by work and slot, the first slot from it on in which a weighed job may be chosen
    pins         a schedule for each line that has such work, with only its pinned jobs
    bars_work    by limit, whether some job would pay, but needs more than its year has
    too_large    by limit, how much work is barred so from every year
    too_long     the work that would pay, but fits no stretch of days
    """

    def __init__(
        self,
        offers: Offers,
        could_hold: Callable[[Needs, np.ndarray], np.ndarray],
        *,
        at_any_price: bool = False,
    ) -> None:
        """`could_hold` says, by limit, whether there is room for each job, alone in its year.

        A target asks for work `at_any_price`, and so even before the day from which it pays.
        """
        self.offers, self.model = offers, offers.model
        model, slots = self.model, len(offers.slot_days)
        pin_work, pin_day = np.array([*offers.pins], int).reshape(-1, 2).T
        every_line = Schedules.empty(np.arange(len(model.lines)))
        pin_slot = offers.slot_of(pin_day)
        pin_line, self._is_zoned = model.line_of_work[pin_work], offers.items.is_zoned
        pins = offers.with_jobs(every_line, pin_line, pin_work, pin_slot, offers.pin_scopes)
        self.pays, helps = self._paying(pins)
        is_extra = offers.is_wanted[model.line_of_work] & (at_any_price | ~self.pays.any(axis=1))
        self.is_weighed = self.pays | (helps & is_extra[:, None])
        self.is_weighed |= self._has_paying_item()[:, None] & offers.is_needed

        work = np.flatnonzero((self.is_weighed & offers.is_open).any(axis=1))
        needs = offers.needs(work[:, None], offers.share(work))
        starts = offers.workdays.day.searchsorted(offers.slot_days)
        has_day = np.diff(starts, append=offers.workdays.count) > 0
        fits = offers.may_begin(needs, starts) & has_day
        holds = could_hold(needs, offers.year_of_slot)
        affordable, wanted = holds.all(axis=0), (self.pays & offers.is_open)[work]
        self.bars_work = (wanted & fits & ~holds).any(axis=(1, 2))
        self.too_large = ((wanted & fits).any(1) & ~(wanted & fits & holds).any(2)).sum(1)
        stays = model.retired_days[model.line_of_work[work]] >= model.timeline.horizon_days
        self.too_long = work[
            (wanted & affordable).any(1) & ~(offers.is_open[work] & fits).any(1) & stays
        ]
        self._allowed = np.zeros(self.pays.shape, bool)
        # A job on zones can be made smaller.
        may_shrink = self._is_zoned[work, None] & has_day
        self._allowed[work] = offers.is_open[work] & (fits & affordable | may_shrink)
        self.zones = ZoneSearch(offers, self._allowed & self.is_weighed)

        due_slot = np.full((len(self.pays), slots + 1), slots, np.int16)
        np.copyto(
            due_slot[:, :-1],
            np.arange(slots, dtype=np.int16),
            where=self._allowed & self.is_weighed,
        )
        self.next_due = np.minimum.accumulate(due_slot[:, ::-1], axis=1)[:, ::-1]
        work = np.union1d(np.flatnonzero(self.next_due[:, 0] < slots), pin_work)
        self.work = work[np.argsort(model.line_of_work[work], kind="stable")]
        self.needs = offers.needs(self.work[:, None], offers.share(self.work))
        self.pins = pins[np.unique(model.line_of_work[work])]

    def _paying(self, pins: Schedules) -> tuple[np.ndarray, np.ndarray]:
        """Return, by work and slot, whether a job pays, and whether it does any good at all.

        A renewal pays from the slot in which its unit reaches the best age to renew at.
        """
        offers, model, economics = self.offers, self.model, self.offers.prices.economics
        pays, helps = offers.is_needed.copy(), offers.is_needed.copy()
        due_day = economics.best_age_days - model.ageing.age_days[:, None]
        slot_ends = np.append(offers.slot_days[1:], model.timeline.horizon_days)
        pays[model.work_of(RENEWAL)] &= (slot_ends > due_day) & economics.pays[:, None]
        work, zoned = np.flatnonzero(self._is_whole_action), np.flatnonzero(self._is_zoned)
        whole = pins.keeping(~self._is_zoned[pins.work])
        worth = estimated_worths(offers, whole, model.line_of_work[work], work).first
        best_per_day = offers.items.best_jobs.per_day[zoned, None] * offers.fresh_share(zoned)
        work = np.append(work, zoned)
        worth = np.vstack(
            [worth, best_per_day * offers.items.lasting_days(zoned, offers.slot_days)]
        )
        # The worth of work on zones is a loss, not money, where there is a target.
        in_money = ~(self._is_zoned[work, None] & (offers.items.last_year is not None))
        pays[work] &= worth > self._present_cost(work) * in_money
        helps[work] &= worth > _LEAST_WORTH_SHARE * self._present_cost(work) * in_money
        if offers.is_wanted.any():
            ageing, ends = model.ageing, np.array([0, model.timeline.horizon_days])
            left, idle = (
                np.diff(ageing.run(np.zeros((len(due_day), count)), ends).failures)
                for count in (1, 0)
            )
            helps[model.work_of(RENEWAL)] &= left < (1 - _LEAST_WORTH_SHARE) * idle
        return pays, helps

    @cached_property
    def _is_whole_action(self) -> np.ndarray:
        """Return, by work, whether it is an action on a line with no zones."""
        return np.asarray(~self.model.is_renewal & ~self._is_zoned)

    def _has_paying_item(self) -> np.ndarray:
        """Return, by work, whether its zones or sites could pay for a visit, past work aside."""
        items, prices, work = self.offers.items, self.offers.prices, np.arange(len(self.pays))
        zoned, days = work[self._is_zoned], np.zeros(len(work))
        days[zoned] = items.lasting_days(zoned, self.offers.slot_days).max(axis=1, initial=0)
        gain = items.per_day * days[items.work] - prices.price_per_share[items.work] * items.extent
        return np.asarray(np.bincount(items.work, np.fmax(gain, 0), len(work)) > prices.fixed_price)

    def _present_cost(self, work: np.ndarray) -> np.ndarray:
        """Return a job's own cost, by work and slot."""
        offers = self.offers
        cost = offers.prices.whole_cost(work[:, None], offers.share(work))
        return np.asarray(cost * self.model.timeline.discount(offers.slot_days))

    def work_on(self, schedules: Schedules) -> tuple[np.ndarray, np.ndarray]:
        """Return a row for each work on each schedule's line: that schedule, and its place."""
        line = self.model.line_of_work[self.work]
        first = line.searchsorted(schedules.line)
        return ranges(first, line.searchsorted(schedules.line, side="right") - first)

    def have_choices(self, schedules: Schedules) -> np.ndarray:
        """Return, by schedule, whether its jobs can change what other work on its line is worth."""
        schedule, place = self.work_on(schedules)
        work = self.work[place]
        count, actions, zoned = (
            np.bincount(schedule, marks, len(schedules))
            for marks in (None, ~self.model.is_renewal[work], self._is_zoned[work])
        )
        return np.asarray((count > 1) & (actions > 0) & (zoned < count))

    # Planning each work afresh

    @cached_property
    def from_pins(self) -> Start:
        return self.start(self.pins)

    def start(self, schedules: Schedules) -> Start:
        model, (schedule, place) = self.model, self.work_on(schedules)
        is_action = self._is_whole_action[self.work[place]]
        whole = schedules.keeping(~self._is_zoned[schedules.work])
        worths = estimated_worths(
            self.offers, whole, schedule[is_action], self.work[place[is_action]]
        )
        renewed, row = np.unique(schedule[model.is_renewal[self.work[place]]], return_inverse=True)
        periods = len(model.timeline.plan_edge_days) - 1
        left = [
            (model.shares_left(batch)[0][..., :periods].mean(2) * model.wear_mix[batch.line]).sum(1)
            for batch in schedules[renewed].batches()
        ]
        return Start(schedules, schedule, place, worths, np.concatenate(left)[row])

    def proposals(self, start: Start, charge: np.ndarray) -> Schedules:
        """Return changes of the schedules, under a `charge` on each job by place and slot.

        Each work gets its best jobs beside the schedule's other work. Actions that overlap cannot
        all change at once, so those that gain most are taken, or else those of the best return.
        """
        offers, schedules, work = self.offers, start.schedules, self.work[start.place]
        is_action, is_renewal = self._is_whole_action[work], self.model.is_renewal[work]
        is_pinned, slot = offers.is_pinned(schedules), offers.slot_of(schedules.day)
        keys = start.schedule * len(self.pays) + work
        row_of_job = keys.searchsorted(schedules.schedule * len(self.pays) + schedules.work)
        now, pinned, best = np.zeros((3, len(work), len(offers.slot_days)), bool)
        now[row_of_job, slot], pinned[row_of_job, slot] = ~is_pinned, is_pinned

        price = self.needs.price[start.place]
        charge = charge[start.place] + DELAY_CHARGE * price * offers.slot_days
        units = work[is_renewal]
        best[is_renewal] = cheapest_renewals(
            offers,
            units,
            failures_left=start.wear_left,
            allowed=self._allowed[units],
            pinned=pinned[is_renewal],
            charge=np.maximum(charge, (_LEAST_CHARGED_SHARE - 1) * price)[is_renewal],
        )
        actions, cost = work[is_action], (charge + self._present_cost(work))[is_action]
        gain = np.zeros(len(work))
        best[is_action], gain[is_action] = action_search.best_sequences(
            offers, actions, start.worths, cost, self.next_due[actions]
        )
        gain[is_action] -= self._gain_of(now[is_action], actions, start.worths, cost)
        best &= ~pinned

        changes = (best != now).any(axis=1)
        by_gain, by_return = (
            self._without_overlap(start, changes & is_action, rank)
            for rank in (gain, gain / np.maximum((price * best).sum(axis=1), _LEAST_PRICE))
        )
        renewals, changed = changes & is_renewal, []
        for rows in (renewals | by_gain, by_return, by_gain, renewals):
            row, slot = np.nonzero(best & rows[:, None])
            kept = schedules.keeping(is_pinned | ~rows[row_of_job])
            added = offers.with_jobs(kept, start.schedule[row], work[row], slot)
            changed.append(added[np.unique(start.schedule[rows])])
        return offers.without_pointless(Schedules.joined(changed))

    def _gain_of(
        self, has_job: np.ndarray, work: np.ndarray, worths: Worths, cost: np.ndarray
    ) -> np.ndarray:
        """Return, by row, the gain of these jobs of actions, as `best_sequences` reckons it."""
        row, slot = np.nonzero(has_job)
        age_days = np.diff(self.offers.slot_days[slot], prepend=0)
        repeat = worths.repeat[row, slot] * self.offers.new_share(work[row], age_days)
        worth = np.where(np.diff(row, prepend=-1) == 0, repeat, worths.first[row, slot])
        return np.bincount(row, worth - cost[row, slot], minlength=len(work))

    def _without_overlap(self, start: Start, wanted: np.ndarray, rank: np.ndarray) -> np.ndarray:
        """Return the `wanted` rows, less those that overlap one of a higher rank on their line."""
        rows = np.flatnonzero(wanted)
        rows = rows[np.lexsort((-rank[rows], start.schedule[rows]))]
        turn = np.arange(len(rows)) - start.schedule[rows].searchsorted(start.schedule[rows])
        action = self.model.action_of_work[self.work[start.place]]
        is_barred = np.zeros((len(start.schedules), len(self.offers.overlaps)), bool)
        taken = np.zeros(len(wanted), bool)
        for number in range(turn.max(initial=-1) + 1):
            now = rows[turn == number]
            now = now[~is_barred[start.schedule[now], action[now]]]
            is_barred[start.schedule[now]] |= self.offers.overlaps[action[now]]
            taken[now] = True
        return taken

    # Changing one job

    def neighbours(self, schedules: Schedules) -> Iterator[Schedules]:
        """Yield the schedules with one job dropped, moved by a year, or added in any year.

        A job on zones also gains or loses one of them.
        """
        yield self.zones.with_one_more(schedules)
        yield self.zones.with_one_less(schedules)
        jobs = np.flatnonzero(~self.offers.is_pinned(schedules))
        yield (dropped := schedules.each_without(jobs))
        for step in (-1, 1):
            year = self.offers.workdays.budget_years.of_day(schedules.day[jobs]) + step
            work, scope = schedules.work[jobs], schedules.scope[jobs]
            yield self._with_job(dropped, np.arange(len(jobs)), work, year, scope=scope)
        yield self.with_one_more(schedules)

    def with_one_more(self, schedules: Schedules) -> Schedules:
        """Return the schedules with a job of any work added in any year."""
        schedule, place = self.work_on(schedules)
        row, year = np.divmod(np.arange(len(place) * self.years), self.years)
        return self._with_job(schedules, schedule[row], self.work[place[row]], year)

    def just_before(self, schedules: Schedules, day: int) -> Schedules:
        """Return the schedules with one more job, in its last slot before a year's first `day`."""
        offers, (schedule, place) = self.offers, self.work_on(schedules)
        slots = np.flatnonzero(offers.slot_days < day)
        is_due = self.next_due[self.work[place, None], slots] == slots
        from_day = np.where(is_due, offers.slot_days[slots], 0).max(axis=1, initial=0)
        year = offers.workdays.budget_years.of_day(from_day)
        return self._with_job(schedules, schedule, self.work[place], year, from_day)

    def rebuilt_in(self, schedules: Schedules, year: int) -> Schedules:
        """Return those with an earlier rebuild, moved to a year. Other work can then come first."""
        offers, years = self.offers, self.offers.workdays.budget_years
        is_rebuild = offers.is_rebuild[self.model.action_of_work[schedules.work]]
        is_early = years.of_day(schedules.day) < year
        jobs = np.flatnonzero(is_rebuild & is_early & ~offers.is_pinned(schedules))
        each, work, scope = np.arange(len(jobs)), schedules.work[jobs], schedules.scope[jobs]
        return self._with_job(
            schedules.each_without(jobs), each, work, 0 * each + year, scope=scope
        )

    def shifted(self, schedules: Schedules) -> Schedules:
        """Return the schedules with one renewal moved to the slot before it, or to that after."""
        offers, is_renewal = self.offers, self.model.is_renewal[schedules.work]
        jobs = np.flatnonzero(is_renewal & ~offers.is_pinned(schedules)).repeat(2)
        slot = offers.slot_of(schedules.day[jobs]) + np.resize([-1, 1], len(jobs))
        work, slot = schedules.work[jobs], slot.clip(0, len(offers.slot_days) - 1)
        day = offers.slot_days[slot]
        apart_days = np.minimum(day - schedules.previous_day[jobs], schedules.next_day[jobs] - day)
        may_move = self._allowed[work, slot] & (apart_days >= offers.gap_days[work])
        dropped = schedules.each_without(jobs[may_move])
        moved = offers.with_jobs(dropped, np.arange(len(dropped)), work[may_move], slot[may_move])
        return offers.without_pointless(moved)

    def additions(self, schedules: Schedules) -> tuple[Schedules, np.ndarray]:
        """Return a schedule with one more job for each work that has none, and those jobs' numbers.

        A rebuild is added only to an empty schedule, and nothing to one that has a rebuild by then.
        Of the work on zones, only that of the best return is added.
        """
        schedule, place = self.work_on(schedules)
        work = self.work[place]
        is_new = ~np.isin(work, schedules.work)
        zoned = np.flatnonzero(is_new & self._is_zoned[work])
        is_new[
            zoned[np.argsort(-self.zones.returns(work[zoned]), kind="stable")[_MOST_ON_ZONES:]]
        ] = False
        added = self.offers.with_jobs(
            schedules[schedule[is_new]],
            np.arange(is_new.sum()),
            work[is_new],
            self.next_due[work[is_new], 0],
        )
        is_added = added.work == work[is_new][added.schedule]
        is_rebuild = self.offers.is_rebuild[self.model.action_of_work[added.work]]
        is_alone = added.job_count[added.schedule] == 1
        is_sound = np.where(is_rebuild, is_alone, added.day < self.offers.closed_from(added))
        is_sound &= keeps_zone_rules(self.offers, added)[added.schedule]
        return added, np.flatnonzero(is_added & is_sound)

    @property
    def years(self) -> int:
        return self.offers.workdays.years

    def _with_job(
        self,
        schedules: Schedules,
        schedule: np.ndarray,
        work: np.ndarray,
        year: np.ndarray,
        from_day: np.ndarray | int = 0,
        scope: np.ndarray | None = None,
    ) -> Schedules:
        """Return each `schedule` with one more job of a `work`, if one falls due in that `year`."""
        offers, years = self.offers, self.offers.workdays.budget_years
        span = years.start_day(years.count + 2)
        # Each work of each schedule has a span of days of its own on one line of numbers.
        origin = (schedule * len(self.pays) + work) * 2.0 * span
        places = (schedules.schedule * len(self.pays) + schedules.work) * 2.0 * span + schedules.day
        places = np.concatenate([[-np.inf], places, [np.inf]])
        after = places.searchsorted(origin + years.start_day(year + 1))
        last_day, next_day = places[after - 1] - origin, places[after] - origin
        repeat_days = np.fmax(offers.gap_days, offers.best_days - HALF_A_MONTH_DAYS)[work]
        # Another job of work on zones may go to other zones.
        is_zoned, scope = self._is_zoned[work], offers.scope[work] if scope is None else scope
        last_day, next_day = np.where(is_zoned, -1, last_day), np.where(is_zoned, np.inf, next_day)
        ready_day = np.maximum(
            np.where(last_day < 0, 0, last_day + repeat_days),
            np.maximum(years.start_day(year), from_day),
        )
        slot = self.next_due[work, offers.slot_days.searchsorted(ready_day)]
        day = np.append(offers.slot_days, 2 * span)[slot]
        has_room = (next_day > span) | (next_day - day >= offers.gap_days[work])
        found = np.flatnonzero((years.of_day(day) == year) & has_room)
        added = offers.with_jobs(
            schedules[schedule[found]],
            np.arange(len(found)),
            work[found],
            slot[found],
            scope[found],
        )
        return offers.without_pointless(added)
