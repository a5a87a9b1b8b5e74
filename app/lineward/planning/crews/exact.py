"""The best schedule of a few tasks, by HiGHS. One more job matters most where there are few.

There is an unknown, 0 or 1, for each task and each start that is open to it. The crews, each line,
and each name that keeps jobs apart are resources that a task holds for a time. For each resource
and working day there is one more unknown, its idle units, which may not be negative:

    idle(t) = idle(t − 1) + the change in its units + the tasks that end − the tasks that begin
"""

from collections import defaultdict
from collections.abc import Hashable, Sequence
from typing import NamedTuple

import numpy as np
from scipy import optimize, sparse

from lineward.planning.crews.board import Board
from lineward.planning.crews.tasks import Task

_MOST_TASKS = 12
_MOST_STARTS = 4_000
_GAP = 3e-3
_MOST_NODES = 300
"""It is tried on up to so many tasks and starts. It stops within that share, or at this branch."""
_SCALED_GAIN = 1e4
_CREWS = "crews"


class _Starts(NamedTuple):
    """By unknown: the task, as a place in the list, its start, and what it gains."""

    task: np.ndarray
    start: np.ndarray
    gain: np.ndarray


def bettered(
    best: Board, *, fixed: Board, chosen: Sequence[Task], reserves: Sequence[Task]
) -> Board:
    """`best` is the schedule to beat, and `fixed` holds only what may not move."""
    tasks = [*chosen, *(piece for task in chosen for piece in task.pieces), *reserves]
    tasks = [task for task in tasks if task.best_gain > 0]
    if not tasks or len(tasks) > _MOST_TASKS:
        return best
    if best.gain >= (1 - _GAP) * sum(task.best_gain for task in tasks):
        return best
    starts = _open_starts(fixed, tasks)
    if not 0 < len(starts.task) <= _MOST_STARTS:
        return best

    board = fixed.copy()
    for unknown in sorted(_solved(fixed, tasks, starts), key=starts.start.__getitem__):
        task, start = tasks[starts.task[unknown]], int(starts.start[unknown])
        # Enough crews are free on each day, but fixed jobs may leave no one crew free throughout.
        if np.isfinite(board.open_gain(task)[start - task.first]):
            board.put_at(task, start)
    return board if board.gain > best.gain else best


def _open_starts(board: Board, tasks: Sequence[Task]) -> _Starts:
    found = []
    for number, task in enumerate(tasks):
        gain = board.open_gain(task)
        pays = np.flatnonzero(gain > 0)
        found.append((np.full(len(pays), number), task.first + pays, gain[pays]))
    return _Starts(*map(np.concatenate, zip(*found, strict=True)))


def _solved(board: Board, tasks: Sequence[Task], starts: _Starts) -> list[int]:
    """The unknowns that are 1."""
    flows, changes = _resources(board, tasks, starts)
    usage, limits = _totals(board, tasks, starts)
    idle_count = len(changes)
    result = optimize.milp(
        np.append(-starts.gain / starts.gain.max() * _SCALED_GAIN, np.zeros(idle_count)),
        integrality=np.append(np.ones(len(starts.gain)), np.zeros(idle_count)),
        constraints=[
            optimize.LinearConstraint(flows, lb=changes, ub=changes),
            optimize.LinearConstraint(
                sparse.hstack(
                    [sparse.csr_array(usage), sparse.csr_array((len(usage), idle_count))]
                ),
                ub=limits,
            ),
        ],
        options={"mip_rel_gap": _GAP, "node_limit": _MOST_NODES},
    )
    return [] if result.x is None else np.flatnonzero(result.x[: len(starts.gain)] > 0.5).tolist()


def _totals(board: Board, tasks: Sequence[Task], starts: _Starts) -> tuple[np.ndarray, np.ndarray]:
    """Each job at most once, each year's money and each month's jobs: usage, and the limits."""
    rows, limits = [], []
    for key in dict.fromkeys(part.key for task in tasks for part in task.parts):
        has_part = np.array([any(part.key == key for part in task.parts) for task in tasks])
        rows.append(has_part[starts.task])
        limits.append(1.0)
    price = np.array([task.price for task in tasks])[starts.task]
    job_count = np.array([len(task.parts) for task in tasks])[starts.task]
    workdays = board.workdays
    for left, period, use in (
        (board.money, workdays.year, price),
        (board.jobs, workdays.month, job_count),
    ):
        for limited in np.flatnonzero(np.isfinite(left) & (left > 0)):
            rows.append((period[starts.start] == limited) * use / left[limited])
            limits.append(1.0)
    return np.array(rows, float), np.array(limits)


def _resources(
    board: Board, tasks: Sequence[Task], starts: _Starts
) -> tuple[sparse.sparray, np.ndarray]:
    """The module's equation for each resource and working day: its left side, and its right."""
    workdays, count = board.workdays, board.workdays.count
    # By resource: the unknowns of one task, the starts from which they hold it, and until which.
    holds: dict[Hashable, list[tuple[np.ndarray, np.ndarray, np.ndarray]]] = defaultdict(list)
    for number, task in enumerate(tasks):
        unknowns = np.flatnonzero(starts.task == number)
        start = starts.start[unknowns]
        for held_whole in (_CREWS, task.line_id):
            holds[held_whole].append((unknowns, start, start + task.length))
        for part, offset in task.parts_from(0):
            for name, gap_days in part.apart:
                until = workdays.day.searchsorted(workdays.day[start + offset] + gap_days)
                holds[name].append((unknowns, start + offset, until))

    blocks, changes = [], []
    for resource, held in holds.items():
        if resource == _CREWS or len(held) > 1:
            unknowns, begins, ends = map(np.concatenate, zip(*held, strict=True))
            signs = np.repeat([1.0, -1.0], len(unknowns))
            places = (np.minimum(np.append(begins, ends), count), np.tile(unknowns, 2))
            blocks.append(sparse.csr_array((signs, places), (count + 1, len(starts.task)))[:count])
            units = board.is_free.sum(axis=0) if resource == _CREWS else np.ones(count)
            changes.append(np.diff(units, prepend=0))
    idle_change = sparse.eye_array(count) - sparse.eye_array(count, k=-1)
    idle = sparse.block_diag([idle_change] * len(blocks))
    return sparse.hstack([sparse.vstack(blocks), idle]), np.concatenate(changes)
