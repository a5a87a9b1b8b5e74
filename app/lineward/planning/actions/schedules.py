"""The schedules of actions that a line could follow, and the search for its best one.

A sequence is a line's jobs of one action, and a schedule its jobs of all actions. The programme
picks one schedule for each line. It lists them all where it can. Otherwise it puts tolls on the
budget and the crews, and asks for the best schedules under those tolls and for their neighbours.
See "Planning" in docs/methods.md.
"""

from collections.abc import Iterator, Sequence
from dataclasses import dataclass
from functools import cached_property
from itertools import chain, islice, pairwise, product
from math import prod

import numpy as np

from lineward.planning.actions.gains import DELAY_PENALTY, net_gains, toll_on, work_of
from lineward.planning.actions.sequences import SequenceSearch
from lineward.planning.actions.worth import NO_SLOT, Worth
from lineward.planning.sources import Jobs, ShadowPrices, Slots, flattened

_COSTED_AT_ONCE = 2_000
"""Schedules are costed in batches, which bounds the arrays by kind, schedule and cell."""
_TIMES_SLOWER_THAN_RENEWALS = 5
"""A schedule of actions takes about this many times as long to cost as one of renewals."""
_MOST_NEW_JOBS = 6_000
"""So many new jobs are tried in the neighbours, over all lines. It bounds the programme's size."""


@dataclass(frozen=True)
class ActionCandidates:
    """The jobs that some lines may have: the programme's `Source` for actions.

    The programme calls each of these lines an item, and a schedule's item its owner.

    lines      by item, its line in `worth`
    allowed    by action, item and slot, whether there may be a job
    pinned     by action, item and slot, whether there must be one
    gap_days   by action and item, the least time between two jobs
    period     by slot, a number that is shared by the slots that draw on the same limits. Of those
               that also treat the same share of a line, the first is the best.

    A schedule is a sorted tuple of job numbers, each of which is slot·action_count + action.
    """

    worth: Worth
    lines: np.ndarray
    allowed: np.ndarray
    pinned: np.ndarray
    gap_days: np.ndarray
    period: np.ndarray

    def __len__(self) -> int:
        return len(self.lines)

    @property
    def slot_days(self) -> np.ndarray:
        return self.worth.timeline.slot_days

    @cached_property
    def action_count(self) -> int:
        return len(self.worth.offers)

    # Schedules and their costs

    def _job_number(self, slot: int, action: int) -> int:
        return slot * self.action_count + action

    def _slot_and_action(self, job: int) -> tuple[int, int]:
        return divmod(job, self.action_count)

    def taken(self, schedules: Sequence[Slots]) -> np.ndarray:
        """By action, schedule and slot, whether there is a job."""
        schedule, job = flattened(schedules)
        slot, action = np.divmod(job, self.action_count)
        taken = self.worth.no_jobs(len(schedules))
        taken[action, schedule, slot] = True
        return taken

    def _schedules(self, taken: np.ndarray) -> list[Slots]:
        """The reverse of `taken`."""
        by_item_slot_and_action = taken.transpose(1, 2, 0)
        by_item_and_job = by_item_slot_and_action.reshape(taken.shape[1], -1)
        return [tuple(np.flatnonzero(has_job).tolist()) for has_job in by_item_and_job]

    def only_pins(self) -> list[Slots]:
        return self._schedules(self.pinned)

    def jobs(self, owner: np.ndarray, schedules: Sequence[Slots]) -> Jobs:
        schedule, job = flattened(schedules)
        slot, action_of_job = np.divmod(job, self.action_count)
        line = self.lines[owner[schedule]]
        price, crew_days = np.zeros((2, len(job)))
        for action, offer in enumerate(self.worth.offers):
            of_action = action_of_job == action
            price[of_action] = offer.price[line[of_action], slot[of_action]]
            crew_days[of_action] = offer.crew_days[line[of_action], slot[of_action]]
        return Jobs(schedule, slot, price, crew_days, work_of(action_of_job))

    def cost(self, owner: np.ndarray, schedules: Sequence[Slots]) -> np.ndarray:
        """By schedule, the present cost of its jobs and its line's failures.

        Costs are remembered, since the programme asks for the same ones in every round.
        """
        asked = list(zip(owner.tolist(), schedules, strict=True))
        unknown = [pair for pair in dict.fromkeys(asked) if pair not in self._known_costs]
        for start in range(0, len(unknown), _COSTED_AT_ONCE):
            batch = unknown[start : start + _COSTED_AT_ONCE]
            items, batch_schedules = zip(*batch, strict=True)
            costs = self._computed_cost(np.array(items), batch_schedules)
            self._known_costs.update(zip(batch, costs.tolist(), strict=True))
        return np.array([self._known_costs[pair] for pair in asked])

    @cached_property
    def _known_costs(self) -> dict[tuple[int, Slots], float]:
        """By item and schedule."""
        return {}

    def _computed_cost(self, owner: np.ndarray, schedules: Sequence[Slots]) -> np.ndarray:
        cost = self.worth.present_cost(self.lines[owner], self.taken(schedules))
        jobs = self.jobs(owner, schedules)
        delay = np.bincount(jobs.schedule, weights=jobs.price * jobs.slot, minlength=len(schedules))
        return cost + DELAY_PENALTY * delay

    # Listing every schedule

    def every_schedule(self, most: int) -> tuple[np.ndarray, list[Slots]] | None:
        """All schedules, with their owners; None if they would take longer than `most` of renewals.

        A line's schedules are all the ways to take one sequence of each action.
        """
        room = most // _TIMES_SLOWER_THAN_RENEWALS
        owner: list[int] = []
        schedules: list[Slots] = []
        for item in range(len(self)):
            open_actions = np.flatnonzero(self.allowed[:, item].any(axis=1)).tolist()
            # One more than there is room for is enough to tell that they are too many.
            sequences_by_action = [
                list(islice(self._sequences(action, item), room + 1)) for action in open_actions
            ]
            count = prod(len(sequences) for sequences in sequences_by_action)
            if count > room:
                return None
            room -= count
            for sequences in product(*sequences_by_action):
                schedules.append(tuple(sorted(chain(*sequences))))
            owner += [item] * count
        return np.array(owner), schedules

    def _sequences(self, action: int, item: int, last_slot: int = NO_SLOT) -> Iterator[Slots]:
        """Each way to go on with one action after a job in `last_slot`, skipping no pin.

        Of the slots with the same period and share, only the first is tried, and any that is
        pinned.
        """
        pinned = self.pinned[action, item]
        share = self.worth.offers[action].share[self.lines[item]]
        next_slot = last_slot + 1
        if not pinned[next_slot:].any():
            yield ()
        tried = set()
        later_slots = next_slot + np.flatnonzero(self.allowed[action, item, next_slot:])
        for slot in later_slots.tolist():
            period_and_share = (self.period[slot], share[slot])
            worth_trying = pinned[slot] or period_and_share not in tried
            if worth_trying and self._may_follow(action, item, last_slot, slot):
                tried.add(period_and_share)
                job = self._job_number(slot, action)
                for later_jobs in self._sequences(action, item, slot):
                    yield (job, *later_jobs)
            if pinned[slot]:
                return

    def _may_follow(self, action: int, item: int, earlier_slot: int, slot: int) -> bool:
        """Two jobs of one action keep their gap, unless both are pinned."""
        if earlier_slot == NO_SLOT:
            return True
        if self.slot_days[slot] - self.slot_days[earlier_slot] >= self.gap_days[action, item]:
            return True
        return bool(self.pinned[action, item, earlier_slot] and self.pinned[action, item, slot])

    # Searching for the best schedules

    def best_schedules(self, tolls: ShadowPrices) -> list[Slots]:
        """Each item's cheapest schedule under the tolls, as far as the search can tell.

        Each action first gets its best sequence as if it were alone. Where rivals want the same
        line, each in turn gets its best sequence beside the others. That can stick at one action
        where its rival is better, so each takes a turn at going first.
        """
        alone = self._each_action_alone(tolls)
        has_rival = self._has_rival(alone)
        best = alone.copy()
        least_cost = np.full(len(self), np.inf)
        for leader in range(self.action_count):
            items = np.flatnonzero(has_rival[leader])
            if len(items) == 0:
                continue
            taken = self._led_by(leader, items, alone, has_rival, tolls)
            cost = self._cost_with_tolls(items, taken, tolls)
            better = cost < least_cost[items]
            best[:, items[better]] = taken[:, better]
            least_cost[items[better]] = cost[better]
        return self._schedules(best)

    def _each_action_alone(self, tolls: ShadowPrices) -> np.ndarray:
        """By action, item and slot, the best sequences beside nothing but the pinned jobs."""
        taken = self.pinned.copy()
        for action in range(self.action_count):
            items = np.flatnonzero(self.allowed[action].any(axis=1))
            if len(items):
                pins = self.pinned[:, items]
                taken[action, items] = self._best_sequence(action, items, pins, tolls)
        return taken

    def _has_rival(self, taken: np.ndarray) -> np.ndarray:
        """By action and item, whether it has jobs there, and so has another on the same kinds."""
        has_jobs = np.asarray(taken.any(axis=2))
        acts_on_kind = np.array([offer.reduction > 0 for offer in self.worth.offers], int)
        share_a_kind = (acts_on_kind @ acts_on_kind.T > 0).astype(int)
        # An action shares its kinds with itself, so it is one of those counted.
        actions_on_same_kinds = share_a_kind @ has_jobs
        return np.asarray(has_jobs & (actions_on_same_kinds > 1))

    def _led_by(
        self,
        leader: int,
        items: np.ndarray,
        alone: np.ndarray,
        has_rival: np.ndarray,
        tolls: ShadowPrices,
    ) -> np.ndarray:
        """The jobs on these items if the leader goes first, its rivals reply, and it goes again."""
        taken = np.where(has_rival[:, items, None], self.pinned[:, items], alone[:, items])
        taken[leader] = alone[leader, items]
        others = [action for action in range(self.action_count) if action != leader]
        for action in (*others, leader):
            rows = np.flatnonzero(has_rival[action, items])
            if len(rows):
                beside = taken[:, rows]
                taken[action, rows] = self._best_sequence(action, items[rows], beside, tolls)
        return taken

    def _best_sequence(
        self, action: int, items: np.ndarray, taken: np.ndarray, tolls: ShadowPrices
    ) -> np.ndarray:
        """By item and slot, the best jobs of one action, beside those `taken` of the others."""
        lines = self.lines[items]
        at_stake = self.worth.at_stake(action, lines, taken)
        search = SequenceSearch(
            timeline=self.worth.timeline,
            offer=self.worth.offers[action],
            at_stake=at_stake,
            gains=net_gains(self.worth, action, lines, at_stake, tolls),
            allowed=self.allowed[action, items],
            pinned=self.pinned[action, items],
            gap_days=self.gap_days[action, items],
        )
        return search.best()

    def _cost_with_tolls(
        self, items: np.ndarray, taken: np.ndarray, tolls: ShadowPrices
    ) -> np.ndarray:
        lines = self.lines[items]
        cost = self.worth.present_cost(lines, taken)
        for action in range(self.action_count):
            toll = toll_on(self.worth, action, lines, tolls)
            cost += np.where(taken[action], toll, 0).sum(axis=1)
        return cost

    # The neighbours of the best schedules

    def neighbours(self, best: Sequence[Slots], tolls: ShadowPrices) -> Iterator[tuple[int, Slots]]:
        """Each schedule with one job dropped; and with one added, moved, or in another's place.

        Only the new jobs that come nearest to paying their tolls are tried. Each schedule comes
        with its item.
        """
        starting_points = []
        for item, schedule in enumerate(best):
            pins = self._pins_in(schedule, item)
            shortened = [_without(schedule, job) for job in schedule if job not in pins]
            for shorter in shortened:
                yield item, shorter
            starting_points.append([schedule, *shortened, pins])
        for item, job in self._marginal_jobs(tolls):
            for schedule in dict.fromkeys(starting_points[item]):
                if self._fits(item, job, schedule):
                    yield item, tuple(sorted((*schedule, job)))

    def _pins_in(self, schedule: Slots, item: int) -> Slots:
        pins = []
        for job in schedule:
            slot, action = self._slot_and_action(job)
            if self.pinned[action, item, slot]:
                pins.append(job)
        return tuple(pins)

    def _marginal_jobs(self, tolls: ShadowPrices) -> list[tuple[int, int]]:
        """The item and number of the jobs whose net gain, for their price, is nearest to zero."""
        jobs: list[tuple[int, int]] = []
        margins = []
        for action, offer in enumerate(self.worth.offers):
            item, slot = self._first_open_slots(action)
            at_stake = self.worth.at_stake(action, self.lines, self.pinned)
            gains = net_gains(self.worth, action, self.lines, at_stake, tolls)
            margins.append(np.abs(gains.as_first[item, slot]) / offer.price[self.lines[item], slot])
            job_numbers = slot * self.action_count + action
            jobs += zip(item.tolist(), job_numbers.tolist(), strict=True)
        nearest = np.argsort(np.concatenate(margins))[:_MOST_NEW_JOBS]
        return [jobs[index] for index in nearest]

    def _first_open_slots(self, action: int) -> tuple[np.ndarray, np.ndarray]:
        """The item and slot that begin each run of open slots with the same period and share."""
        item, slot = np.nonzero(self.allowed[action] & ~self.pinned[action])
        share = self.worth.offers[action].share[self.lines[item], slot]
        begins_run = _changes(item) | _changes(self.period[slot]) | _changes(share)
        return item[begins_run], slot[begins_run]

    def _fits(self, item: int, new_job: int, schedule: Slots) -> bool:
        """Whether the job is new to the schedule, and keeps its gap from those of its action."""
        if new_job in schedule:
            return False
        new_slot, new_action = self._slot_and_action(new_job)
        slots = [new_slot]
        for job in schedule:
            slot, action = self._slot_and_action(job)
            if action == new_action:
                slots.append(slot)
        return all(
            self._may_follow(new_action, item, earlier_slot, later_slot)
            for earlier_slot, later_slot in pairwise(sorted(slots))
        )


def _without(schedule: Slots, dropped_job: int) -> Slots:
    return tuple(job for job in schedule if job != dropped_job)


def _changes(values: np.ndarray) -> np.ndarray:
    """Whether each value differs from the one before it. The first always does."""
    differs = np.ones(len(values), bool)
    differs[1:] = values[1:] != values[:-1]
    return differs
