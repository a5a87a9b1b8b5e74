"""The chosen jobs of actions as tasks for the crews: what each would gain on each working day.

    gain(t) = exp(−δ·t) · (min(B(t), B(due)) · season(t) − K)

    B(t)        the job's benefit on the day t, beside its line's other jobs and with no season
    due         the first slot of its year in which the work is needed and pays
    season(t)   the factor of seasons.py
    K           its price and its outage

A late job would seem to prevent more, since the earlier work has faded and wear has grown. It earns
nothing for that: those are the failures that its own delay let build up. For the same reason, a job
after its best day gets no better season than that day's.

For work that the planner pinned or excluded, `due` is sought over the whole plan, not one year.
"""

from collections.abc import Hashable
from dataclasses import dataclass, field
from typing import NamedTuple

import numpy as np

from lineward.analysis.model.forecast import by_group
from lineward.planning.actions.gains import first_job_gains, from_each_slot_on
from lineward.planning.actions.planner import ActionPlanner
from lineward.planning.actions.seasons import season_factors
from lineward.planning.actions.worth import NO_SLOT
from lineward.planning.crews.packing import return_on
from lineward.planning.crews.tasks import Part, Task
from lineward.planning.sources import LEAST_SHARE_OF_INTERVAL
from lineward.support.floats import TINY
from lineward.support.text.names import name_key

_LEAST_DECAY_PER_DAY = 1e-7
"""With no discount, this still puts first the jobs that prevent most, and those due in season."""
_MOST_RESERVES = 100


@dataclass(frozen=True)
class ActionJob:
    """The key of a task: the job that the programme put in `slot`.

    `season` is by the task's starts, from its `first`.
    """

    action: int
    line: int
    slot: int
    due_slot: int
    first: int = field(compare=False)
    season: np.ndarray = field(compare=False)


class _Wishes(NamedTuple):
    """Jobs of one action, each with the slots of its line's jobs before and after it."""

    line: np.ndarray
    slot: np.ndarray
    earlier_slot: np.ndarray
    later_slot: np.ndarray


def action_tasks(planner: ActionPlanner, taken: np.ndarray, *, with_reserves: bool) -> list[Task]:
    """`taken` has the chosen jobs. An action that has none on a line may be a reserve there."""
    reserves = _reserves(planner, taken) if with_reserves else planner.no_jobs()
    tasks = []
    for action in np.flatnonzero((taken | reserves).any(axis=(1, 2))).tolist():
        tasks += _Dater(planner, action, taken, reserves[action]).tasks()
    return tasks


def _reserves(planner: ActionPlanner, taken: np.ndarray) -> np.ndarray:
    """The jobs of best return that were passed over, each in its first open slot."""
    worth, workdays = planner.worth, planner.scope.marks.workdays
    gain = first_job_gains(worth, worth.losses.every_line, taken)
    is_open = planner.choosable & (gain > 0) & ~taken.any(axis=2, keepdims=True)
    action, line = np.nonzero(is_open.any(axis=2))
    jobs = action, line, is_open[action, line].argmax(axis=1)
    price = np.array([offer.price for offer in worth.offers])[jobs]
    length = np.array([offer.crew_days for offer in worth.offers])[jobs]
    crew_days = (workdays.crews or 0) * workdays.count
    returns = return_on(gain[jobs], price, length, planner.budgets.sum(), crew_days)
    reserves = planner.no_jobs()
    reserves[tuple(np.array(jobs)[:, np.argsort(-returns)[:_MOST_RESERVES]])] = True
    return reserves


class _Dater:
    """Makes the tasks of one action. Its arrays are by job, or else by working day."""

    def __init__(
        self, planner: ActionPlanner, action: int, taken: np.ndarray, reserves: np.ndarray
    ) -> None:
        self.planner, self.action, self.taken = planner, action, taken
        self.terms = planner.terms[action]
        self.offer = self.terms.offer
        self.marks = planner.scope.marks
        self.workdays = workdays = self.marks.workdays
        self.slot_days = planner.worth.timeline.slot_days
        self.wishes = _wishes(taken[action] | reserves)
        self.benefit = self._benefit_by_slot()
        marks = (*planner.request.pinned, *planner.request.excluded)
        key = planner.basis.past[action].action.key
        self.marked_lines = {planner.scope.line_of(m) for m in marks if name_key(m.action) == key}

        decay = max(planner.worth.timeline.decay_per_day, _LEAST_DECAY_PER_DAY)
        self.day = workdays.day[: workdays.count]
        self.slot = self.marks.slot_of(self.day)
        self.discount = np.exp(-decay * self.day)
        self.season_by_line: dict[int, np.ndarray] = {}
        for group, lines in by_group(planner.models):
            days = planner.fleet.history.as_of + self.day
            factors = season_factors(self.offer, group.season, days, decay)
            self.season_by_line |= dict.fromkeys(lines, factors)

    def _benefit_by_slot(self) -> np.ndarray:
        """By job and slot, B on the slot's own day, with only the action's earlier job in place."""
        worth, offer, wishes = self.planner.worth, self.offer, self.wishes
        lines, slot_count = wishes.line, len(self.slot_days)
        at_stake = worth.at_stake(self.action, lines, self.taken[:, lines])
        share = offer.share[lines]
        benefit = at_stake @ offer.strength.T * share
        if offer.fades:
            earlier_job = np.arange(slot_count) == wishes.earlier_slot[:, None]
            covered = worth.coverage(self.action, lines, earlier_job)
            benefit -= from_each_slot_on(at_stake * covered, slot_count)
            kept = from_each_slot_on(at_stake * offer.kept_coverage[lines], slot_count)
            benefit += np.where(share < 1, kept, 0)
        return np.asarray(benefit / worth.timeline.slot_discount)

    def tasks(self) -> list[Task]:
        by_job = zip(*(column.tolist() for column in self.wishes), self.benefit, strict=True)
        tasks: list[Task] = []
        earlier_due_slot = NO_SLOT
        for line, slot, earlier_slot, later_slot, benefit in by_job:
            after_slot = NO_SLOT if earlier_slot == NO_SLOT else earlier_due_slot
            earlier_due_slot = self._due_slot(line, slot, after_slot)
            # Repeats keep to slots of their own, since a slot holds only one job of an action.
            slots = range(earlier_due_slot if earlier_slot == NO_SLOT else slot, later_slot)
            tasks.append(self._task(line, slot, earlier_due_slot, slots, benefit))
        return tasks

    def _due_slot(self, line: int, slot: int, earlier_due_slot: int) -> int:
        """Where the job would go if nothing held it back; at the latest, its own slot.

        Unless the planner put it off, that is within the year for which it was chosen.
        """
        share, year = self.offer.share[line], self.planner.worth.timeline.budget_year
        is_due = self.planner.paying[self.action, line] & (share == share[slot])
        if line not in self.marked_lines:
            is_due &= year == year[slot]
        if earlier_due_slot != NO_SLOT:
            since_days = self.slot_days - self.slot_days[earlier_due_slot]
            is_due &= since_days >= self.terms.gap_days[line]
        is_due[slot] = True
        return int(is_due.argmax())

    def _task(self, line: int, slot: int, due_slot: int, slots: range, benefit: np.ndarray) -> Task:
        planner, offer = self.planner, self.offer
        pin = self.terms.pins.get((line, slot))
        length = int(offer.crew_days[line, slot])
        starts = slice(*self.slot.searchsorted([slots.start, slots.stop]).tolist())
        if pin:
            is_open = self.workdays.run(self.terms.months)[starts] >= length
        else:
            same_job = self.terms.allowed[line] & (offer.share[line] == offer.share[line, slot])
            is_open = self.workdays.starts(self.terms.months, length)[starts]
            is_open = is_open & same_job[self.slot[starts]]
        season, gain = self._gain(line, slot, np.minimum(benefit, benefit[due_slot]), starts)

        is_chosen = bool(self.taken[self.action, line, slot])
        registered = planner.fleet.lines[planner.losses.line_numbers[line]]
        part = Part(
            key=ActionJob(self.action, line, slot, due_slot, starts.start, season),
            title=planner.title(self.action, line),
            length=length,
            outage_cost=float(offer.outage_cost[line, slot]),
            apart=self._apart(line, is_chosen=is_chosen),
        )
        return Task(
            line_id=registered.id,
            parts=(part,),
            price=float(offer.price[line, slot]),
            first=starts.start,
            gain=np.where(is_open, gain, -np.inf),
            home=self.marks.home(self.slot_days[slot], from_day=True),
            is_reserve=not is_chosen,
            pin=pin,
        )

    def _gain(
        self, line: int, slot: int, benefit: np.ndarray, starts: slice
    ) -> tuple[np.ndarray, np.ndarray]:
        """By start, the factor for the season, and the gain. `benefit` is by slot."""
        weight = self.planner.losses.loss_per_day[line] * self.offer.reduction
        season = weight @ self.season_by_line[line][:, starts] / max(weight.sum(), TINY)
        benefit = np.interp(self.day[starts], self.slot_days, benefit)
        discount, cost = self.discount[starts], self.offer.whole_cost[line, slot]
        if len(season):
            best = (discount * (benefit * season - cost)).argmax()
            season[best:] = np.minimum(season[best:], season[best])
        return season, discount * (benefit * season - cost)

    def _apart(self, line: int, *, is_chosen: bool) -> tuple[tuple[Hashable, float], ...]:
        """Each reserve is valued as if no other came, so two may not act on one kind of a line."""
        if not is_chosen:
            return tuple((("reserve", line, kind), np.inf) for kind in self.offer.kinds.tolist())
        gap_days = self.terms.gap_days[line]
        if self.offer.fades:
            gap_days = LEAST_SHARE_OF_INTERVAL * self.terms.cycle_days[line]
        return ((("action", line, self.action), float(gap_days)),)


def _wishes(has_job: np.ndarray) -> _Wishes:
    """From whether there is a job, by line and slot."""
    line, slot = np.nonzero(has_job)
    follows = np.append(False, line[1:] == line[:-1])
    return _Wishes(
        line=line,
        slot=slot,
        earlier_slot=np.where(follows, np.roll(slot, 1), NO_SLOT),
        later_slot=np.where(np.roll(follows, -1), np.roll(slot, -1), has_job.shape[1]),
    )
