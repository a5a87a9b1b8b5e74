"""Where a plan's closed months, pins and exclusions fall among its slots."""

import numpy as np

from lineward.analysis.failures.months import month_number
from lineward.analysis.fleet.snapshot import Fleet
from lineward.domain.plans import Mark, PlanRequest
from lineward.planning.programme import BUDGET_DAYS
from lineward.support import clock
from lineward.support.errors import InputError
from lineward.support.text import formats


class Marks:
    def __init__(self, fleet: Fleet, request: PlanRequest, slot_days: np.ndarray) -> None:
        self.fleet, self.request, self.slot_days = fleet, request, slot_days
        self.months = month_number(fleet.history.as_of + slot_days)
        self.month_of_year = self.months % 12 + 1
        self.open_slot = ~np.isin(self.month_of_year, request.closed_months)

    def _day(self, mark: Mark) -> float:
        return clock.day_number(mark.day) - self.fleet.history.as_of

    def same_year(self, mark: Mark) -> np.ndarray:
        return np.asarray(self.slot_days // BUDGET_DAYS == self._day(mark) // BUDGET_DAYS)

    def pinned_slot(self, mark: Mark, *, planned: bool) -> int:
        """The nearest slot in the pin's month. Refuses a pin on work that is not `planned`."""
        fits = self.open_slot & (self.months == month_number(np.array(clock.day_number(mark.day))))
        if planned and fits.any():
            return int(np.where(fits, np.abs(self.slot_days - self._day(mark)), np.inf).argmin())
        why = "falls outside the horizon. Change the horizon"
        if not planned and mark.action:
            why = "is for work that this plan leaves out. Check the action and the line's length"
        elif not planned:
            why = "is for a line or component that this plan leaves out. Check its costs"
        elif mark.day.month in self.request.closed_months:
            why = "falls in a closed month. Open the month"
        raise self.refusal(mark, why)

    def refusal(self, mark: Mark, why: str) -> InputError:
        line = self.fleet.register.lines.get(mark.line_id)
        return InputError(
            f"The job pinned on {line.name if line else 'a removed line'} for "
            f"{formats.day(mark.day)} {why}, or release the pin.",
            "pinned",
        )
