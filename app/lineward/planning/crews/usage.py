"""How busy a schedule keeps its crews."""

import math

import numpy as np

from lineward.domain.plans import CrewUse
from lineward.planning.crews.board import Board
from lineward.planning.crews.workdays import ALL_MONTHS


def crew_use(board: Board) -> CrewUse:
    """A month needs its jobs' days over its working days, rounded up."""
    workdays = board.workdays
    at_work = np.zeros(workdays.count, int)
    for task, (start, _) in board.places.items():
        at_work[start : start + task.length] += 1
    working_days = int(workdays.open_by_year(ALL_MONTHS).sum())
    if not at_work.any():
        return CrewUse(crew_days=0, working_days=working_days)
    month = workdays.month[: workdays.count]
    crews_by_month = np.bincount(month, at_work) / np.maximum(np.bincount(month), 1)
    busiest_start = int((month == crews_by_month.argmax()).argmax())
    return CrewUse(
        crew_days=int(at_work.sum()),
        working_days=working_days,
        crews_needed=math.ceil(crews_by_month.max()),
        busiest_month=workdays.date_of(busiest_start).replace(day=1),
    )
