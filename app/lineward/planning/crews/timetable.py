"""From the programme's choice to jobs that have days and crews."""

from dataclasses import dataclass, replace
from functools import partial
from itertools import compress
from typing import NamedTuple

import numpy as np

from lineward.domain.plans.goals import DISTRICT_FLOORS, WORST_LINES
from lineward.domain.plans.plan import Mark
from lineward.planning.candidates.offers import Offers
from lineward.planning.candidates.search import Search
from lineward.planning.crews import packing, visits
from lineward.planning.crews.board import Board
from lineward.planning.crews.dating import Proposed, tasks_of
from lineward.planning.crews.tasks import Task
from lineward.planning.limits import Limits
from lineward.planning.solver.options import ROUNDING_SHARE
from lineward.planning.solver.pool import refusal
from lineward.planning.valuing.schedules import Schedules
from lineward.planning.valuing.value import present_cost
from lineward.support.errors import Progress
from lineward.support.floats import TINY

_MOST_RESERVES = 150
_FEW_JOBS = 12


class Placed(NamedTuple):
    """One job on the board. It is shared among so many `parts`, one for each of any `crews`."""

    key: Proposed
    start: int
    length: int
    parts: int
    crews: tuple[int, ...]
    pin: Mark | None
    shares_outage: bool


@dataclass(frozen=True)
class Timetable:
    """`jobs` has a schedule for every planned line, and the next three are by job.

    `left_out` has the chosen jobs and the reserves that would pay, but found no place.
    `lost_by_waiting` is what the chosen jobs would gain if each had its best day, over the board.
    """

    board: Board
    jobs: Schedules
    placed: list[Placed]
    on_time_day: np.ndarray
    outage_saved: np.ndarray
    left_out: list[Task]
    lost_by_waiting: float

    def without(self, jobs: list[int]) -> "Timetable":
        """Return the timetable with these jobs taken off. Each must be a task of its own."""
        board, keys = self.board.copy(), {self.placed[job].key for job in jobs}
        for task in [task for task in board.places if task.parts[0].key in keys]:
            board.take(task)
        stays, saved = ~np.isin(np.arange(len(self.placed)), jobs), visits.shared_outages(board)
        placed = [one for one in self.placed if one.key not in keys]
        return replace(
            self,
            board=board,
            jobs=self.jobs.keeping(stays),
            placed=[one._replace(shares_outage=one.key in saved) for one in placed],
            on_time_day=self.on_time_day[stays],
            outage_saved=np.array([saved.get(one.key, 0.0) for one in placed]),
        )


def timetable(
    fixed: Board,
    chosen: Schedules,
    search: Search,
    limits: Limits,
    progress: Progress,
    *,
    fills_up: bool = True,
) -> Timetable:
    """Place the `chosen` jobs around those on the `fixed` board: the pins, and the kept jobs.

    Those that a demand requires are placed first. Refuse a demand whose jobs find no days. If it
    `fills_up`, jobs that were passed over take any room that is left.
    """
    offers, workdays, fixed = search.offers, fixed.workdays, fixed.copy()
    left = limits.amounts * (1 + ROUNDING_SHARE)
    left -= limits.by_year(limits.usage(search.pins, offers).sum(axis=1))
    fixed.room = left[[limit.is_for_board for limit in limits.each]]

    free = np.flatnonzero(~offers.is_pinned(chosen))
    tasks = tasks_of(offers, limits, chosen, free)
    in_visits, reserves = tasks, []
    # A demand has the jobs packed several times, so only a few jobs are packed with all care.
    is_thorough = len(free) <= _FEW_JOBS or not any(limit.is_demand for limit in limits.each)
    pack = partial(packing.pack, progress=progress, is_thorough=is_thorough)
    if (is_required := _required(chosen, free, tasks, offers, limits)).any():
        required = tasks_of(offers, limits, chosen, free[is_required], are_required=True)
        for task, place in pack(fixed, required, []).places.items():
            if task not in fixed.places:
                fixed.put(replace(task, gain=np.minimum(task.gain, 0)), place)
        tasks = in_visits = list(compress(tasks, ~is_required))
    if fills_up and limits.has_row.any():
        reserves = _reserves(fixed, chosen, search, limits)
    if not limits.target:
        in_visits = visits.joined(fixed, tasks, offers.model.timeline.discount(workdays.day))
    board = pack(fixed, in_visits, reserves)

    saved = visits.shared_outages(board)
    placed = sorted(
        (
            Placed(
                part.key, start, part.length, task.crews, place.crews, task.pin, part.key in saved
            )
            for task, place in board.places.items()
            for part, start in task.parts_from(place.start)
            if isinstance(part.key, Proposed)
        ),
        key=lambda one: (offers.model.line_of_work[one.key.work], one.key.work, one.start),
    )
    work, proposed_day, share, scope = np.array([one.key for one in placed], float).reshape(-1, 4).T
    work, day = work.astype(int), workdays.day[[one.start for one in placed]].astype(float)
    lines = np.arange(len(offers.model.lines))
    jobs = Schedules(lines, offers.model.line_of_work[work], work, day, share, scope.astype(int))
    if is_required.any():
        for (limit, year), used in zip(limits.rows, limits.usage(jobs, offers).sum(1), strict=True):
            if limit.is_demand and limit is not limits.target and used > limit.amounts[year] + 0.5:
                raise refusal(limit, year)
    keys = {one.key for one in placed}
    return Timetable(
        board=board,
        jobs=jobs,
        placed=placed,
        on_time_day=_on_time_days(search, jobs, proposed_day),
        outage_saved=np.array([saved.get(one.key, 0.0) for one in placed]),
        left_out=[
            task
            for task in (*tasks, *reserves)
            if task.parts[0].key not in keys and task.best_gain > 0
        ],
        lost_by_waiting=max(sum(max(task.best_gain, 0) for task in tasks) - board.gain, 0.0),
    )


def _required(
    chosen: Schedules, free: np.ndarray, tasks: list[Task], offers: Offers, limits: Limits
) -> np.ndarray:
    """Return, by `free` job, whether it is among those of best return that meet some demand."""
    rank = np.full(len(chosen.day), -np.inf)  # The pins count first.
    rank[free] = [-task.best_gain / max(task.price, TINY) for task in tasks]
    order, is_required = np.argsort(rank, kind="stable"), np.zeros(len(rank), bool)
    year_of_job = offers.workdays.budget_years.of_day(chosen.day)
    for limit, year in limits.rows:
        if limit.name == WORST_LINES and limit.given_by:
            schedule, first = np.unique(chosen.schedule[order], return_index=True)
            is_required[order[first]] |= limit.given_by(chosen)[schedule]
        elif limit.name == DISTRICT_FLOORS:
            given = -limit.use(offers.needs(chosen.work, chosen.share, chosen.scope)) * (
                year_of_job == year
            )
            given = given[order]
            is_required[order] |= (given > 0) & (given.cumsum() - given < -limit.amounts[year])
    return np.asarray(is_required[free])


def _reserves(fixed: Board, chosen: Schedules, search: Search, limits: Limits) -> list[Task]:
    """Return the jobs of best return that the programme passed over."""
    offers, model = search.offers, search.model
    added, jobs = search.additions(chosen)
    copies = added[added.schedule[jobs]]
    own = chosen.line.searchsorted(copies.line)
    if limits.target and (avoided := limits.target.given_by):
        gain = avoided(copies) - avoided(chosen)[own]
    else:
        gain = present_cost(chosen, model, offers.prices)[own]
        gain -= present_cost(copies, model, offers.prices)
    needs = offers.needs(added.work[jobs], added.share[jobs], added.scope[jobs])
    crew_days = needs.crews * needs.working_days
    returns = packing.return_on(
        gain, needs.price, crew_days, fixed.room[0].sum(), fixed.is_free.sum()
    )
    best = np.argsort(-returns, kind="stable")[:_MOST_RESERVES]
    return tasks_of(offers, limits, added, jobs[best[gain[best] > 0]], are_reserves=True)


def _on_time_days(search: Search, jobs: Schedules, proposed_day: np.ndarray) -> np.ndarray:
    """Return, by job, the day on which it would be done if nothing held it back.

    For an action that is the first day on which the same job would pay, closed months or not. It is
    sought in the year that the programme chose or, if the planner pinned or excluded the work, in
    the whole plan. A renewal's delay is in its worth already.
    """
    offers, work, years = search.offers, jobs.work, search.offers.workdays.budget_years
    first_day = np.where(offers.is_marked[work], 0, years.start_day(years.of_day(proposed_day)))
    ready_day = replace(jobs, day=proposed_day).previous_day + offers.gap_days[work]
    is_due = search.pays[work] & (offers.share(work, scope=jobs.scope) == jobs.share[:, None])
    is_due &= offers.slot_days >= np.maximum(first_day, ready_day)[:, None]
    on_time_day = np.minimum(np.where(is_due, offers.slot_days, np.inf).min(axis=1), proposed_day)
    return np.where(search.model.is_renewal[work], jobs.day, on_time_day)
