"""Which limits keep out work that would pay, as the finished timetable shows.

The solver's shadow prices are not enough, since it takes fractions of jobs and knows no days.
"""

import numpy as np

from lineward.domain.plans.plan import CREWS, LEAST_BUDGET_PRICE
from lineward.domain.plans.plan_spend import NEARLY_SPENT
from lineward.planning.solution import Solution

_LEAST_SAVING = 1
"""One more crew that saves less money than this saves nothing."""


def binding_limits(solution: Solution, one_more_crew_saves: float | None) -> tuple[str, ...]:
    """Return the names of the limits that bind, with the crews last.

    The crews bind if work lacks their time and one more would help. Any other limit binds if the
    solver wants more of it and a year's is nearly used, or if it alone keeps some work out.
    """
    board, limits = solution.timetable.board, solution.limits.kept_by_board
    *alone_keeps_out, crews_keep_out = _alone_keep_out(solution)
    wants_crews = crews_keep_out or solution.shadow_prices(CREWS).any()
    would_help = one_more_crew_saves is None or one_more_crew_saves >= _LEAST_SAVING
    crews_bind = wants_crews and would_help
    all_found_days = all(task.is_reserve for task in solution.timetable.left_out)

    names = []
    for number, limit in enumerate(limits):
        is_wanted = solution.shadow_prices(limit.name) > LEAST_BUDGET_PRICE
        is_used = board.room[number] <= (1 - NEARLY_SPENT) * limit.amounts
        keeps_out = alone_keeps_out[number] or solution.search.too_large[number]
        keeps_out = keeps_out or (is_wanted.any() and all_found_days)
        if (is_wanted & is_used).any() or (keeps_out and not crews_bind):
            names.append(limit.name)
    return (*names, CREWS) if crews_bind else tuple(names)


def _alone_keep_out(solution: Solution) -> list[bool]:
    """Return, for each limit of the board and then the crews, whether some job lacks only that.

    Where every job lacks more than one, a job that lacks crews counts against them.
    """
    board = solution.timetable.board
    alone, lacks_crews = np.zeros(len(board.room) + 1, bool), False
    for task in solution.timetable.left_out:
        has_room = (task.use <= board.room.T)[board.workdays.year[task.starts]]
        lacks = ~np.column_stack([has_room, board.has_crews(task)])[task.gain > 0]
        if lacks.any(axis=1).all():
            alone |= lacks[lacks.sum(axis=1) == 1].any(axis=0)
            lacks_crews |= bool(lacks[:, -1].all())
    alone[-1] |= lacks_crews and not alone.any()
    return list(alone.tolist())
