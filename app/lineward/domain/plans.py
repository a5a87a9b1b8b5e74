"""Plans: what is asked for, what comes back, and the jobs that they put on the calendar.

Saved plans are stored as these records' fields, so a new field needs a default.
"""

import types
import typing
from dataclasses import dataclass, fields, is_dataclass
from datetime import date, datetime, timedelta
from functools import cache, cached_property
from typing import Any

from lineward.domain.fields import Field
from lineward.domain.names import name_key
from lineward.domain.register import Stored

STANDARD, PUBLISHED = "standard", "published"
METHOD = Field(
    "method",
    "Method",
    kind="choice",
    default=STANDARD,
    choices=((STANDARD, "Standard"), (PUBLISHED, "Published")),
)
RENEWAL = "renewal"


@dataclass(frozen=True)
class Mark:
    """A job that the planner pinned to its month, or excluded from its year of the plan."""

    line_id: int
    component: str
    day: date

    def holds(self, job: "PlannedJob") -> bool:
        """Whether the job is one that this, as a pin, puts in the plan."""
        month = (self.line_id, self.day.replace(day=1)) == (job.line_id, job.due.replace(day=1))
        return month and name_key(self.component) in ("", name_key(job.component))


@dataclass(frozen=True, kw_only=True)
class PlanRequest:
    """`budgets` runs by years of 365 days, and its last entry repeats; none means no limit.

    The two costs serve lines that have none. `beta` and `effectiveness` override the log.
    The plan starts where observation ends, or on `start_on`.
    """

    as_of: date | None = None
    start_on: date | None = None
    days: int = 365
    method: str = STANDARD
    line_id: int | None = None
    budgets: tuple[float, ...] = ()
    jobs_per_month: int | None = None
    closed_months: tuple[int, ...] = ()
    failure_cost: float | None = None
    renewal_cost: float | None = None
    beta: float | None = None
    effectiveness: float | None = None
    cycle_years: float = 3.0
    pinned: tuple[Mark, ...] = ()
    excluded: tuple[Mark, ...] = ()

    def budget(self, year: int) -> float | None:
        """The limit of one year, counted from zero."""
        return self.budgets[min(year, len(self.budgets) - 1)] if self.budgets else None


@dataclass(frozen=True, kw_only=True)
class PlannedJob:
    """`failures_avoided` and `benefit` count the job's whole effect, past the horizon too."""

    line_id: int
    line: str
    component: str
    due: date
    cost: float
    failures_avoided: float | None
    benefit: float | None
    pinned: bool = False


@dataclass(frozen=True, kw_only=True)
class LineOutlook:
    """`failure_cost` and `renewal_cost` are whole costs, with lost energy and consumers' losses.

    A line is not `tested` if its records cannot show whether it wears.
    """

    line_id: int
    line: str
    dates: tuple[date, ...]
    expected_failures: float
    idle_failures: float
    interval_days: float | None
    failure_cost: float
    renewal_cost: float
    wear: str
    tested: bool = True

    @property
    def must_prevent(self) -> float | None:
        """The failures that one renewal has to prevent to pay."""
        return self.renewal_cost / self.failure_cost if self.failure_cost else None


@dataclass(frozen=True, kw_only=True)
class Totals:
    """One course of action over the horizon.

    `carried` is what the wear left at the end will cost later, above what doing nothing leaves.
    """

    name: str
    renewals: int
    spend: float
    failures: float
    low: int | None
    high: int | None
    failure_cost: float
    carried: float = 0.0

    @property
    def total_cost(self) -> float:
        return self.spend + self.failure_cost


@dataclass(frozen=True, kw_only=True)
class Plan:
    """`totals` starts with the plan and doing nothing. `saving_range` spans the doubt in β.

    `unseen_beta` is the greatest β that the log leaves room for, where it shows no wear.
    `as_of` is the plan's first day. If that is `ahead` of the log, the plan counts on the jobs
    that fall due before it.
    """

    request: PlanRequest
    as_of: date
    currency: str
    jobs: tuple[PlannedJob, ...]
    lines: tuple[LineOutlook, ...]
    totals: tuple[Totals, ...]
    without_costs: tuple[str, ...] = ()
    gap: float = 0.0
    exhaustive: bool = True
    budget_prices: tuple[float, ...] = ()
    saving_range: tuple[float, ...] = ()
    ahead: bool = False
    unseen_beta: float | None = None
    data: str = ""
    cautions: tuple[str, ...] = ()
    assumed: tuple[str, ...] = ()

    @property
    def months(self) -> list[date]:
        """The first day of each month that the horizon touches."""
        days = (self.as_of + timedelta(days=day) for day in range(self.request.days))
        return sorted({day.replace(day=1) for day in days})

    @property
    def saving(self) -> float:
        """Against doing nothing, counting the wear that is left at the end."""
        planned, idle = self.totals[:2]
        return idle.total_cost - planned.total_cost - planned.carried


@dataclass(frozen=True, kw_only=True)
class SavedPlan(Stored):
    """A plan's inputs and its result, frozen as they were when it was saved."""

    name: str
    saved_at: datetime
    inputs: dict[str, Any]
    result: dict[str, Any]
    adopted: bool = False

    @cached_property
    def plan(self) -> Plan:
        return from_plain(Plan, self.result | {"request": self.inputs})


@dataclass(frozen=True, kw_only=True)
class Schedule(Stored):
    """An adaptive schedule that a line or a component follows."""

    line_id: int
    component_id: int | None = None
    inputs: dict[str, Any]


@dataclass(frozen=True, kw_only=True)
class Job(Stored):
    """Work that falls due. It is done while it names the interruption that logged it."""

    line_id: int
    component_id: int | None = None
    plan_id: int | None = None
    schedule_id: int | None = None
    work: str = RENEWAL
    due: date
    cost: float | None = None
    interruption_id: int | None = None


@dataclass(frozen=True)
class OpenJob:
    job: Job
    line: str
    component: str


def to_plain(value: Any) -> Any:
    """Records, tuples and dates as the types of JSON."""
    if is_dataclass(value):
        value = {field.name: getattr(value, field.name) for field in fields(value)}
    if isinstance(value, dict):
        return {key: to_plain(item) for key, item in value.items()}
    if isinstance(value, tuple | list):
        return [to_plain(item) for item in value]
    return value.isoformat() if isinstance(value, date) else value


_hints = cache(typing.get_type_hints)


def from_plain(kind: Any, value: Any) -> Any:
    """The reverse of `to_plain`, for a value of the given type."""
    if value is None:
        return None
    if isinstance(kind, types.UnionType):
        return from_plain(typing.get_args(kind)[0], value)
    if typing.get_origin(kind) is tuple:
        return tuple(from_plain(typing.get_args(kind)[0], item) for item in value)
    if isinstance(kind, type) and is_dataclass(kind):
        return kind(**{k: from_plain(h, value[k]) for k, h in _hints(kind).items() if k in value})
    return kind.fromisoformat(value) if kind in (date, datetime) else value
