"""Saved plans, adaptive schedules, and the jobs that they put on the calendar."""

from dataclasses import dataclass
from datetime import date, datetime
from typing import Any

from lineward.domain.register import Stored

RENEWAL = "renewal"


@dataclass(frozen=True, kw_only=True)
class SavedPlan(Stored):
    """A plan's inputs and its result, frozen as they were when it was saved."""

    name: str
    saved_at: datetime
    inputs: dict[str, Any]
    result: dict[str, Any]
    adopted: bool = False


@dataclass(frozen=True, kw_only=True)
class Schedule(Stored):
    """An adaptive schedule that a line or a component follows."""

    line_id: int
    component_id: int | None = None
    inputs: dict[str, Any]


@dataclass(frozen=True, kw_only=True)
class Job(Stored):
    """Work that falls due. It is done once it names the interruption that logged it."""

    line_id: int
    component_id: int | None = None
    plan_id: int | None = None
    schedule_id: int | None = None
    work: str = RENEWAL
    due: date
    cost: float | None = None
    interruption_id: int | None = None
