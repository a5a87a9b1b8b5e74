"""Jobs on one line that go back to back, under one outage.

Together they lose only as much supply as the dearest of them would alone. That is worth more than
the best days of each, or it is not done.

A job that would pay only by sharing an outage is not chosen.
"""

import operator
from collections import defaultdict
from collections.abc import Hashable, Sequence
from dataclasses import replace

import numpy as np

from lineward.planning.crews.board import Board
from lineward.planning.crews.tasks import Task, TaskPart


def _outage_cost(task: Task) -> float:
    return max(part.outage_cost for part in task.parts)


def joined(board: Board, tasks: Sequence[Task], discount: np.ndarray) -> list[Task]:
    """Return the tasks, with those joined that gain by it. `discount` is by working day."""
    result = []
    by_line = defaultdict(list)
    for task in tasks:
        if _outage_cost(task) and task.crews == 1:
            by_line[task.line_id].append(_beside_pins(board, task, discount))
        else:
            result.append(task)
    for on_line in by_line.values():
        visit, *later = sorted(on_line, key=lambda task: task.home.start)
        for task in later:
            both = max(
                (_back_to_back(board, *pair, discount) for pair in ((visit, task), (task, visit))),
                key=_best_at_home,
            )
            if _best_at_home(both) > _best_at_home(visit) + _best_at_home(task):
                visit = both
            else:
                result.append(visit)
                visit = task
        result.append(visit)
    return result


def _best_at_home(task: Task) -> float:
    start, stop = (max(end - task.first, 0) for end in (task.home.start, task.home.stop))
    return float(task.gain[start:stop].max(initial=-np.inf))


def _beside_pins(board: Board, task: Task, discount: np.ndarray) -> Task:
    """Return the task, with what it saves just before or after a pinned job on its line."""
    gain = task.gain.copy()
    for other in board.on_line(task.line_id):
        pinned_start = board.places[other].start
        for start in (pinned_start - task.length, pinned_start + other.length):
            if np.isfinite(task.gain_at(start)):
                saved = min(_outage_cost(task), _outage_cost(other))
                gain[start - task.first] += saved * discount[start]
    return replace(task, gain=gain)


def _back_to_back(board: Board, early: Task, late: Task, discount: np.ndarray) -> Task:
    """It may begin only where one year pays for both and, if that matters, one month has both."""
    workdays, shift = board.workdays, early.length
    first = max(early.first, late.first - shift)
    starts = np.arange(first, min(early.starts.stop, late.starts.stop - shift))
    gain = early.gain[starts - early.first] + late.gain[starts + shift - late.first]
    gain += min(_outage_cost(early), _outage_cost(late)) * discount[starts]
    last_starts = starts + shift + late.length - late.parts[-1].length
    period = workdays.month + workdays.year if board.limits_jobs else workdays.year
    gain[period[starts] != period[last_starts]] = -np.inf
    if _names(early) & _names(late):
        gain[:] = -np.inf
    home_start = max(early.home.start, late.home.start - shift)
    return Task(
        line_id=early.line_id,
        parts=early.parts + late.parts,
        price=early.price + late.price,
        first=first,
        gain=gain,
        use=tuple(map(operator.add, early.use, late.use)),
        home=range(home_start, min(early.home.stop, late.home.stop - shift)),
        pieces=(early.pieces or (early,)) + (late.pieces or (late,)),
    )


def _names(task: Task) -> set[Hashable]:
    return {name for part in task.parts for name, _ in part.apart}


def shared_outages(board: Board) -> dict[Hashable, float]:
    """Return, by key, the jobs that share an outage, each with what it saves of its own."""
    by_line: dict[int, list[tuple[TaskPart, int]]] = defaultdict(list)
    for task, place in board.places.items():
        if _outage_cost(task):
            by_line[task.line_id] += task.parts_from(place.start)
    saved: dict[Hashable, float] = {}
    for on_line in by_line.values():
        outages: list[list[TaskPart]] = []
        free_from = -1
        for part, start in sorted(on_line, key=lambda placed: placed[1]):
            if start != free_from:
                outages.append([])
            outages[-1].append(part)
            free_from = start + part.length
        for parts in outages:
            if len(parts) > 1:
                dearest = max(parts, key=lambda part: part.outage_cost)
                saved |= {part.key: 0.0 if part is dearest else part.outage_cost for part in parts}
    return saved
