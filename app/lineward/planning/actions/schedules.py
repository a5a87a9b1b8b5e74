"""The schedules of actions that a line could follow, and the search for its best one."""

from collections.abc import Iterator, Sequence
from dataclasses import dataclass
from functools import cached_property
from itertools import islice, pairwise, product
from math import prod

import numpy as np

from lineward.planning.actions.worth import Worth
from lineward.planning.sources import Jobs, Slots, Tolls, flattened

_AT_ONCE = 2_000
_LISTED_SHARE = 5
"""A schedule of actions takes about this many times as long to cost as one of renewals."""
_MOST_NEIGHBOURS = 6_000
_SOONER_IS_BETTER = 1e-9
"""Of a job's price for each slot of delay. It settles ties, where nothing is discounted."""


def _gains(
    worth: Worth, action: int, lines: np.ndarray, at_stake: np.ndarray, tolls: Tolls
) -> tuple[np.ndarray, np.ndarray]:
    """By line and slot, a job's net gain: as a later one, before any overlap, and as the first.

    The first job of fading work takes the place of what is left of the past work.
    """
    offer, slots = worth.offers[action], len(worth.timeline.slot_days)
    price = offer.price[lines]
    gain = at_stake @ offer.strength.T * offer.share[lines] - tolls.on(price)
    gain -= (price + offer.outage_cost[lines]) * worth.timeline.slot_worth
    gain -= _SOONER_IS_BETTER * price * np.arange(slots)
    if not offer.fades:
        return gain, gain
    past, kept = (
        np.cumsum((at_stake * work[lines])[:, ::-1], axis=1)[:, ::-1][:, :slots]
        for work in (offer.past, offer.kept)
    )
    return gain, gain - past + np.where(offer.share[lines] < 1, kept, 0)


def paying_alone(worth: Worth) -> np.ndarray:
    """By action, line and slot, whether a job would pay if it were the line's only one."""
    lines = np.arange(len(worth.failure_cost))
    free, none = Tolls(*np.zeros((2, len(worth.timeline.slot_days)))), worth.no_jobs(len(lines))
    gains = [
        _gains(worth, action, lines, worth.at_stake(action, lines, none), free)[1]
        for action in range(len(worth.offers))
    ]
    return np.array(gains) > 0


@dataclass(frozen=True)
class ActionCandidates:
    """Some `lines` of `worth`, and the jobs that each may have.

    `allowed` and `pinned` are by action, item and slot, and `gap_days`, the least time between two
    jobs of one action, by action and item. Slots of one `period` draw on the same limits, so of
    those that treat the same share, the first is the best. A schedule numbers a job
    slot·actions + action.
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

    @property
    def actions(self) -> int:
        return len(self.worth.offers)

    def taken(self, schedules: Sequence[Slots]) -> np.ndarray:
        taken = self.worth.no_jobs(len(schedules))
        schedule, job = flattened(schedules)
        taken[job % self.actions, schedule, job // self.actions] = True
        return taken

    def _schedules(self, taken: np.ndarray) -> list[Slots]:
        jobs = taken.transpose(1, 2, 0).reshape(taken.shape[1], -1)
        return [tuple(np.flatnonzero(row).tolist()) for row in jobs]

    def only_pins(self) -> list[Slots]:
        return self._schedules(self.pinned)

    def cost(self, owner: np.ndarray, schedules: Sequence[Slots]) -> np.ndarray:
        keys = list(zip(owner.tolist(), schedules, strict=True))
        new = [key for key in dict.fromkeys(keys) if key not in self._costs]
        for first in range(0, len(new), _AT_ONCE):
            items, some = zip(*new[first : first + _AT_ONCE], strict=True)
            costs = self.worth.present_cost(self.lines[list(items)], self.taken(some))
            jobs = self.jobs(np.array(items), some)
            costs += _SOONER_IS_BETTER * np.bincount(
                jobs.schedule, jobs.price * jobs.slot, len(some)
            )
            self._costs.update(zip(new[first : first + _AT_ONCE], costs.tolist(), strict=True))
        return np.array([self._costs[key] for key in keys])

    @cached_property
    def _costs(self) -> dict[tuple[int, Slots], float]:
        return {}

    def jobs(self, owner: np.ndarray, schedules: Sequence[Slots]) -> Jobs:
        schedule, job = flattened(schedules)
        slot, action = np.divmod(job, self.actions)
        price = np.zeros(len(job))
        for index, offer in enumerate(self.worth.offers):
            its = action == index
            price[its] = offer.price[self.lines[owner[schedule[its]]], slot[its]]
        return Jobs(schedule, slot, price)

    def every_schedule(self, most: int) -> tuple[np.ndarray, list[Slots]] | None:
        room, owner, schedules = most // _LISTED_SHARE, [], list[Slots]()
        for item in range(len(self)):
            open_actions = np.flatnonzero(self.allowed[:, item].any(axis=1)).tolist()
            courses = [list(islice(self._courses(a, item), room + 1)) for a in open_actions]
            count = prod(map(len, courses))
            if (room := room - count) < 0:
                return None
            schedules += [tuple(sorted(sum(parts, ()))) for parts in product(*courses)]
            owner += [item] * count
        return np.array(owner), schedules

    def _courses(self, action: int, item: int, last: int = -1) -> Iterator[Slots]:
        """Each way to go on with one action after a job in the slot `last`."""
        pinned, tried = self.pinned[action, item], set()
        share = self.worth.offers[action].share[self.lines[item]]
        if not pinned[last + 1 :].any():
            yield ()
        for slot in (np.flatnonzero(self.allowed[action, item, last + 1 :]) + last + 1).tolist():
            fresh = pinned[slot] or (self.period[slot], share[slot]) not in tried
            if fresh and (last < 0 or self._spaced(action, item, last, slot)):
                tried.add((self.period[slot], share[slot]))
                job = slot * self.actions + action
                yield from ((job, *rest) for rest in self._courses(action, item, slot))
            if pinned[slot]:
                return

    def _spaced(self, action: int, item: int, first: int, second: int) -> bool:
        apart = self.slot_days[second] - self.slot_days[first] >= self.gap_days[action, item]
        return bool(apart or self.pinned[action, item, [first, second]].all())

    def _best_course(
        self, action: int, items: np.ndarray, taken: np.ndarray, tolls: Tolls
    ) -> np.ndarray:
        """The best slots for one action on each item, beside its other jobs: a forward search."""
        at_stake = self.worth.at_stake(action, self.lines[items], taken)
        gain, as_first = _gains(self.worth, action, self.lines[items], at_stake, tolls)
        allowed, pinned = self.allowed[action, items], self.pinned[action, items]
        gap_days, offer = self.gap_days[action, items], self.worth.offers[action]
        edges = self.worth.timeline.edges
        pins_so_far = np.cumsum(pinned, axis=1)
        pins_before = pins_so_far - pinned
        # `total` is the best gain of a course that ends in each slot, and skips no pin.
        total = np.where(allowed & (pins_before == 0), as_first, -np.inf)
        previous = np.full(total.shape, -1)
        any_pins = pinned.any()
        soonest = 0 if any_pins else gap_days.min()
        for slot in np.flatnonzero(allowed.any(axis=0)):
            early = np.searchsorted(self.slot_days[:slot], self.slot_days[slot] - soonest, "right")
            if not early:
                continue
            through = total[:, :early].copy()
            if offer.fades or any_pins:  # Other work has run out by the time that it is repeated.
                open_to = self.slot_days[slot] - self.slot_days[:early] >= gap_days[:, None]
                if any_pins:
                    open_to |= pinned[:, :early] & pinned[:, [slot]]
                    open_to &= pins_so_far[:, :early] == pins_before[:, [slot]]
                through[~open_to] = -np.inf
                first = np.searchsorted(self.slot_days, self.slot_days[slot] - offer.lasts_days)
                cells = slice(slot, np.searchsorted(edges, edges[slot] + offer.lasts_days))
                through[:, first:] -= at_stake[:, cells] @ offer.strength[first:early, cells].T
            before = through.argmax(axis=1)
            best = through[np.arange(len(items)), before] + gain[:, slot]
            better = allowed[:, slot] & (best > total[:, slot])
            total[better, slot], previous[better, slot] = best[better], before[better]
        total[pins_so_far < pins_so_far[:, -1:]] = -np.inf
        last = np.where((total.max(axis=1) > 0) | pinned.any(axis=1), total.argmax(axis=1), -1)
        course = np.zeros(total.shape, bool)
        while len(rows := np.flatnonzero(last >= 0)):
            course[rows, last[rows]] = True
            last[rows] = previous[rows, last[rows]]
        return course

    def _tolled_cost(self, items: np.ndarray, taken: np.ndarray, tolls: Tolls) -> np.ndarray:
        cost = self.worth.present_cost(self.lines[items], taken)
        for offer, its in zip(self.worth.offers, taken, strict=True):
            cost += (tolls.on(offer.price[self.lines[items]]) * its).sum(axis=1)
        return cost

    def best_schedules(self, tolls: Tolls) -> list[Slots]:
        """Each action in turn gets its best course beside the others.

        That can stick at one action where its rival is better, so each takes a turn at going first.
        """
        alone = self.pinned.copy()
        for action in range(self.actions):
            if len(items := np.flatnonzero(self.allowed[action].any(axis=1))):
                alone[action, items] = self._best_course(
                    action, items, self.pinned[:, items], tolls
                )
        wanted = np.asarray(alone.any(axis=2))
        # An action has a rival on a line where another that acts on the same failures pays too.
        acts = np.array([offer.reduction > 0 for offer in self.worth.offers], int)
        rivalled = wanted & ((acts @ acts.T > 0).astype(int) @ wanted > 1)
        best, least_cost = alone.copy(), np.full(len(self), np.inf)
        for leader in range(self.actions):
            if not len(items := np.flatnonzero(rivalled[leader])):
                continue
            taken = np.where(rivalled[:, items, None], self.pinned[:, items], alone[:, items])
            taken[leader] = alone[leader, items]
            others = [action for action in range(self.actions) if action != leader]
            for action in (*others, leader):
                if len(rows := np.flatnonzero(rivalled[action, items])):
                    taken[action, rows] = self._best_course(
                        action, items[rows], taken[:, rows], tolls
                    )
            cost = self._tolled_cost(items, taken, tolls)
            better = cost < least_cost[items]
            best[:, items[better]], least_cost[items[better]] = taken[:, better], cost[better]
        return self._schedules(best)

    def neighbours(self, best: Sequence[Slots], tolls: Tolls) -> Iterator[tuple[int, Slots]]:
        """Each schedule with one job dropped; and with one added, moved, or in another's place.

        Only the new jobs that come nearest to paying their tolls are tried.
        """
        kept = [
            [job for job in jobs if self.pinned[job % self.actions, item, job // self.actions]]
            for item, jobs in enumerate(best)
        ]
        shorter = [
            [tuple(other for other in jobs if other != job) for job in jobs if job not in pins]
            for jobs, pins in zip(best, kept, strict=True)
        ]
        for item, schedules in enumerate(shorter):
            yield from ((item, jobs) for jobs in schedules)
        for item, job in self._likeliest_jobs(tolls):
            for jobs in dict.fromkeys([best[item], *shorter[item], tuple(kept[item])]):
                if self._fits(item, job, jobs):
                    yield item, tuple(sorted((*jobs, job)))

    def _likeliest_jobs(self, tolls: Tolls) -> list[tuple[int, int]]:
        """(item, job) for the first open slot of each period, by net gain for the money."""
        found, merits = list[tuple[int, int]](), []
        for action, offer in enumerate(self.worth.offers):
            item, slot = np.nonzero(self.allowed[action] & ~self.pinned[action])
            first = (np.diff(item, prepend=-1) > 0) | (np.diff(self.period[slot], prepend=-1) != 0)
            first |= np.diff(offer.share[self.lines[item], slot], prepend=-1) != 0
            item, slot = item[first], slot[first]
            at_stake = self.worth.at_stake(action, self.lines, self.pinned)
            gain = _gains(self.worth, action, self.lines, at_stake, tolls)[1][item, slot]
            found += zip(item.tolist(), (slot * self.actions + action).tolist(), strict=True)
            merits.append(np.abs(gain) / offer.price[self.lines[item], slot])
        return [found[index] for index in np.argsort(np.concatenate(merits))[:_MOST_NEIGHBOURS]]

    def _fits(self, item: int, job: int, jobs: Slots) -> bool:
        action = job % self.actions
        slots = sorted(one // self.actions for one in (*jobs, job) if one % self.actions == action)
        return job not in jobs and all(self._spaced(action, item, *two) for two in pairwise(slots))
