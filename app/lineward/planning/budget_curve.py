"""What each budget buys. Every point is a whole plan, so choosing one gives just that plan."""

import math
from contextlib import suppress
from dataclasses import replace
from typing import NamedTuple

import numpy as np

from lineward.domain.plans.goals import SAIDI
from lineward.domain.plans.plan import PlanRequest
from lineward.planning.solution import Solution, solve
from lineward.planning.standing_work import StandingWork
from lineward.planning.valuing.last_year import LastYear
from lineward.planning.valuing.planned_fleet import PlannedFleet
from lineward.support.errors import InputError, Progress
from lineward.support.text import formats

_SHARES = (0.03, 0.08, 0.15, 0.25, 0.4, 0.6, 0.8)
"""Of the budget that buys all that pays. They crowd where the curve bends most."""


class BudgetPoint(NamedTuple):
    """`customer_minutes` are those of the plan's last year."""

    budget: float
    jobs: int
    saving: float
    customer_minutes: float


BudgetCurve = tuple[BudgetPoint, ...]
"""By rising budget. It is empty where no work pays."""


def curve_of(
    planned: PlannedFleet, request: PlanRequest, standing: StandingWork, progress: Progress
) -> BudgetCurve:
    def solution(budgets: tuple[float, ...], done: int) -> Solution:
        def advance(share: float, step: str) -> None:
            progress((done + share) / (len(_SHARES) + 1), "Trying other budgets")

        return solve(planned, replace(request, budgets=budgets, target=None), standing, advance)

    unlimited = solution((), 0)
    if not unlimited.timetable.placed:
        return ()
    years = standing.years
    shares = years.budget_shares
    enough = _rounded_up((_spend_by_year(unlimited) / shares).max())
    # A budget that is spent already buys nothing.
    least = float((unlimited.kept.money / shares).min()) if years.financial_year else 0
    last_year = LastYear(planned, SAIDI, years.last_start_day)
    points = [_point(enough, unlimited, last_year)]
    budgets = {
        formats.rounded(least + share * (enough - least), 3 if least else 2) for share in _SHARES
    }
    for done, budget in enumerate(sorted(budgets - {enough}), 1):
        with suppress(InputError):  # The pins or the floors alone may cost more.
            points.append(_point(budget, solution((budget,), done), last_year))
    return tuple(sorted(points))


def _point(budget: float, solution: Solution, last_year: LastYear) -> BudgetPoint:
    jobs = sum(one.parts for one in solution.timetable.placed)
    minutes = last_year.whole - last_year.avoided(solution.timetable.jobs).sum()
    by_line = solution.timetable.jobs.total(solution.value.worth - solution.value.cost)
    return BudgetPoint(budget, jobs, float(by_line.sum()), float(minutes))


def _spend_by_year(solution: Solution) -> np.ndarray:
    jobs, spend = solution.timetable.jobs, solution.kept.money
    prices = solution.planned.prices.price(jobs.work, jobs.share)
    np.add.at(spend, solution.standing.years.of_day(jobs.day), prices)
    return spend


def _rounded_up(amount: float) -> float:
    """Round up to two significant digits."""
    step = 10 ** (math.floor(math.log10(amount)) - 1)
    return float(math.ceil(amount / step) * step)
