"""How busy a schedule keeps its crews."""

import numpy as np

from lineward.domain.plans.plan import CrewUse
from lineward.planning.crews.board import Board
from lineward.planning.workdays import ALL_MONTHS


def crew_use(board: Board) -> CrewUse:
    """The busiest month has the day with most jobs at once, and needs a crew for each."""
    workdays = board.workdays
    at_work = np.zeros(workdays.count, int)
    for task, (start, _) in board.places.items():
        at_work[start : start + task.length] += task.crews
    working_days = int(workdays.open_days(ALL_MONTHS).sum())
    if not at_work.any():
        return CrewUse(crew_days=0, working_days=working_days)
    return CrewUse(
        crew_days=int(at_work.sum()),
        working_days=working_days,
        crews_needed=int(at_work.max()),
        busiest_month=workdays.date_of(int(at_work.argmax())).replace(day=1),
    )
