"""Where a plan's closed months, pins and exclusions fall among its slots.

A slot is a day on which a job may be done. A mark is the planner's word on one job: a pin puts it
in a month, and an exclusion keeps it out of a budget year.
"""

import numpy as np

from lineward.analysis.failures.months import month_number
from lineward.analysis.fleet.snapshot import Fleet
from lineward.domain.plans import Mark, PlanRequest
from lineward.planning.programme import BUDGET_DAYS
from lineward.support import clock
from lineward.support.errors import InputError
from lineward.support.text import formats

_MONTHS_IN_YEAR = 12


class Marks:
    """A request's marks, set against some slots. All arrays are by slot.

    slot_days       days from the plan's start
    months          the slot's month, numbered on through the years
    month_of_year   the same, from 1 for January to 12
    open_slot       whether the request leaves that month open to work
    """

    def __init__(self, fleet: Fleet, request: PlanRequest, slot_days: np.ndarray) -> None:
        self.fleet = fleet
        self.request = request
        self.slot_days = slot_days
        self.months = month_number(fleet.history.as_of + slot_days)
        self.month_of_year = self.months % _MONTHS_IN_YEAR + 1
        self.open_slot = ~np.isin(self.month_of_year, request.closed_months)

    def in_budget_year_of(self, mark: Mark) -> np.ndarray:
        """By slot, whether it falls in the mark's budget year."""
        marked_year = self._days_from_start(mark) // BUDGET_DAYS
        return np.asarray(self.slot_days // BUDGET_DAYS == marked_year)

    def pinned_slot(self, mark: Mark, *, planned: bool) -> int:
        """The nearest open slot in the pin's month.

        Refuses the pin if there is none, or if its work is not `planned` on its line.
        """
        if not planned:
            raise self.refusal(mark, _why_not_planned(mark))
        pinned_month = month_number(np.array(clock.day_number(mark.day)))
        suitable = self.open_slot & (self.months == pinned_month)
        if suitable.any():
            distance_days = np.abs(self.slot_days - self._days_from_start(mark))
            return int(np.where(suitable, distance_days, np.inf).argmin())
        if mark.day.month in self.request.closed_months:
            raise self.refusal(mark, "falls in a closed month. Open the month")
        raise self.refusal(mark, "falls outside the horizon. Change the horizon")

    def refusal(self, mark: Mark, why: str) -> InputError:
        """The error for a pin that cannot be kept. `why` gives the fault, and then a remedy."""
        line = self.fleet.register.lines.get(mark.line_id)
        line_name = line.name if line else "a removed line"
        return InputError(
            f"The job pinned on {line_name} for {formats.day(mark.day)} {why}, or release the pin.",
            "pinned",
        )

    def _days_from_start(self, mark: Mark) -> float:
        return clock.day_number(mark.day) - self.fleet.history.as_of


def _why_not_planned(mark: Mark) -> str:
    if mark.action:
        return "is for work that this plan leaves out. Check the action and the line's length"
    return "is for a line or component that this plan leaves out. Check its costs"
