"""Where a plan's closed months, pins and exclusions fall among its slots.

A slot is a day on which the programme may put a job, and stands for the days until the next one. A
mark is the planner's word on one job: a pin gives it its first day, and an exclusion keeps it out
of a budget year.
"""

from collections.abc import Sequence

import numpy as np

from lineward.analysis.failures.months import YEAR_MONTHS, month_number, month_start
from lineward.analysis.fleet.snapshot import Fleet
from lineward.analysis.model.line import LineModel
from lineward.domain.notes.codes import Caution
from lineward.domain.notes.note import Note
from lineward.domain.plans.plan import Mark, PlanRequest
from lineward.planning.crews.workdays import Workdays
from lineward.planning.limits import BUDGET_DAYS
from lineward.support.errors import InputError
from lineward.support.text import formats
from lineward.support.text.advice import LITTLE
from lineward.support.text.names import name_key


class Marks:
    """A request's marks, set against some slots. All arrays are by slot.

    slot_days       days from the plan's start
    month_of_year   from 1 for January to 12
    open_slot       whether the request leaves that month open to work
    """

    def __init__(
        self, fleet: Fleet, request: PlanRequest, workdays: Workdays, slot_days: np.ndarray
    ) -> None:
        self.fleet = fleet
        self.request = request
        self.workdays = workdays
        self.slot_days = slot_days
        self.month_of_year = month_number(fleet.history.as_of + slot_days) % YEAR_MONTHS + 1
        self.open_slot = ~np.isin(self.month_of_year, request.closed_months)

    def day_of(self, mark: Mark) -> int:
        """From the plan's start."""
        return (mark.day - self.fleet.as_of).days

    def slot_of(self, days: np.ndarray | int) -> np.ndarray:
        """The slot that stands for each of these days."""
        return np.asarray(self.slot_days.searchsorted(days, side="right") - 1)

    def in_budget_year_of(self, mark: Mark) -> np.ndarray:
        """By slot, whether it falls in the mark's budget year."""
        return np.asarray(self.slot_days // BUDGET_DAYS == self.day_of(mark) // BUDGET_DAYS)

    def add_pin(self, pins: dict[tuple[int, int], Mark], items: list[int], mark: Mark) -> int:
        """Enter a pin, by item and slot, for each item that it means. Returns its slot.

        Refuses it if it means no item that is planned, or if no job can begin on its day.
        """
        if not items:
            raise refusal(self.fleet, mark, _why_not_planned(mark))
        if not 0 <= self.day_of(mark) < self.request.days:
            raise refusal(self.fleet, mark, "falls outside the horizon. Change the horizon")
        if mark.day.month in self.request.closed_months:
            raise refusal(self.fleet, mark, "falls in a closed month. Open the month")
        if why_off := self.workdays.calendar.why_off(mark.day):
            raise refusal(self.fleet, mark, f"falls on {why_off}. Pin it to a working day")
        slot = int(self.slot_of(self.day_of(mark)))
        for item in items:
            other = pins.setdefault((item, slot), mark)
            if other.day != mark.day:
                why = f"is pinned for {formats.day(other.day)} too. Move it to another month"
                raise refusal(self.fleet, mark, why)
        return slot

    def home(self, day: float, *, from_day: bool) -> range:
        """The starts that draw on the same limits as a job on this day, or those of them after."""
        workdays = self.workdays
        first_day = day // BUDGET_DAYS * BUDGET_DAYS
        end_day = first_day + BUDGET_DAYS
        if self.request.jobs_per_month is not None and workdays.crews is None:
            first_of_month, first_of_next = self._month_edges(day)
            first_day, end_day = max(first_day, first_of_month), min(end_day, first_of_next)
        return range(
            workdays.start_from(day if from_day else first_day), workdays.start_from(end_day)
        )

    def _month_edges(self, day: float) -> np.ndarray:
        as_of = self.fleet.history.as_of
        return month_start(month_number(np.array(as_of + day)) + np.arange(2)) - as_of


def unmodelled_pins(
    fleet: Fleet, models: Sequence[LineModel], pins: Sequence[Mark]
) -> dict[Mark, Note]:
    """The pins on components that their lines' models do not hold, each with a caution.

    Components are fitted together by name, so a rename or a merge can take one out of the model.
    """
    by_line = {fleet.lines[model.line].id: model for model in models}
    found: dict[Mark, Note] = {}
    for pin in pins:
        if pin.component and (model := by_line.get(pin.line_id)):
            held = {name_key(fleet.component_name(unit.component)) for unit in model.units}
            if name_key(pin.component) not in held:
                line = fleet.lines[model.line].name
                found[pin] = Note(
                    Caution.PIN_WITHOUT_MODEL,
                    LITTLE,
                    component=pin.component,
                    line=line,
                    day=pin.day,
                )
    return found


def refusal(fleet: Fleet, mark: Mark, why: str) -> InputError:
    """The error for a pin that cannot be kept. `why` gives the fault, and then a remedy."""
    line = fleet.register.lines.get(mark.line_id)
    line_name = line.name if line else "a removed line"
    return InputError(
        f"The job pinned on {line_name} for {formats.day(mark.day)} {why}, or release the pin.",
        "pinned",
    )


def _why_not_planned(mark: Mark) -> str:
    if mark.action:
        return "is for work that this plan leaves out. Check the action and the line's length"
    return "is for a line or component that this plan leaves out. Check its costs"
