"""What each budget buys. Every point is a whole plan, so choosing one gives just that plan."""

import math
from dataclasses import replace
from typing import NamedTuple

import numpy as np

from lineward.domain.plans.plan import PlanRequest
from lineward.planning.scheduling import Schedule
from lineward.planning.standard_plan import Planners, best_schedule
from lineward.support.errors import InputError, Progress
from lineward.support.text import formats

_SHARES = (0.03, 0.08, 0.15, 0.25, 0.4, 0.6, 0.8)
"""Of the budget that buys all that pays. They crowd where the curve bends most."""


class BudgetPoint(NamedTuple):
    budget: float
    jobs: int
    saving: float


BudgetCurve = tuple[BudgetPoint, ...]
"""By rising budget. It is empty where no work pays."""


def curve_of(planners: Planners, request: PlanRequest, progress: Progress) -> BudgetCurve:
    def schedule(budgets: tuple[float, ...], done: int) -> Schedule:
        def advance(share: float, step: str) -> None:
            progress((done + share) / (len(_SHARES) + 1), "Trying other budgets")

        return best_schedule(planners(replace(request, budgets=budgets)), advance)

    unlimited = schedule((), 0)
    if not unlimited.job_count:
        return ()
    enough = _rounded_up(_dearest_year(unlimited))
    points = [BudgetPoint(enough, unlimited.job_count, unlimited.saving)]
    budgets = {formats.rounded(share * enough, 2) for share in _SHARES}
    for done, budget in enumerate(sorted(budgets), 1):
        try:
            limited = schedule((budget,), done)
        except InputError:  # The pins alone cost more.
            continue
        points.append(BudgetPoint(budget, limited.job_count, limited.saving))
    return tuple(sorted(points))


def _dearest_year(schedule: Schedule) -> float:
    places = schedule.board.places
    years = [schedule.planner.workdays.year[place.start] for place in places.values()]
    return float(np.bincount(years, [task.price for task in places]).max())


def _rounded_up(amount: float) -> float:
    """To two significant digits."""
    step = 10 ** (math.floor(math.log10(amount)) - 1)
    return float(math.ceil(amount / step) * step)
