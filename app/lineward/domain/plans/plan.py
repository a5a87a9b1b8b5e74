"""Plans: what is asked for, and what comes back.

Saved plans are stored as these records' fields, so a new field needs a default.
"""

from dataclasses import dataclass, field, replace
from datetime import date, timedelta
from enum import StrEnum, auto

from lineward.domain.notes.note import Note
from lineward.domain.plans.budget_years import BudgetYears
from lineward.domain.plans.goals import DistrictAmount, Target, WorstLines, YearOutlook
from lineward.domain.plans.sensitivity import Swing
from lineward.domain.plans.spent import Charge
from lineward.domain.plans.years import Years
from lineward.domain.register.actions import RENEWAL_NAME, Action
from lineward.domain.register.network import JobZone
from lineward.domain.register.sites import Site
from lineward.domain.register.working_days import WorkingDays
from lineward.support.fields import Field
from lineward.support.text.names import name_key

STANDARD, PUBLISHED = "standard", "published"
METHOD = Field(
    "method",
    "Method",
    kind="choice",
    default=STANDARD,
    choices=((STANDARD, "Standard"), (PUBLISHED, "Sarchiz et al.")),
)
HORIZON = Field("days", "Horizon", "days", "whole", low=1, high=3660, required=True)
RENEWAL, ACTION, BY_HAND = "renewal", "action", "by hand"
URGENT, SOON, ROUTINE = URGENCIES = ("urgent", "soon", "routine")
BUDGET, CREWS = "budget", "crews"
ASSUMED, MEASURED = "assumed", "measured"

LEAST_BUDGET_PRICE = 0.005
"""A further unit of budget that nets less than this buys nothing worth saying."""


@dataclass(frozen=True)
class Mark:
    """A job that the planner pinned to its first day, or excluded from its year of the plan.

    With no `action`, it is a renewal. A pin may name its `crew`, from 1, and its `zones`.
    """

    line_id: int
    component: str
    day: date
    action: str = ""
    crew: int | None = None
    zones: tuple[str, ...] = ()

    def names(self, line_id: int, component: str, action: str) -> bool:
        """Return whether the mark is about this work. With no component, it is about them all."""
        work = (self.line_id, name_key(self.action)) == (line_id, name_key(action))
        return work and name_key(self.component) in ("", name_key(component))

    def overlaps(self, other: "Mark") -> bool:
        """Return whether some work is meant by both."""
        return self.names(other.line_id, other.component, other.action) or other.names(
            self.line_id, self.component, self.action
        )

    def holds(self, job: "PlannedJob") -> bool:
        """Return whether the job is one that this, as a pin, puts in the plan."""
        if not self.names(job.line_id, job.component, job.action):
            return False
        # Plans that were saved before jobs had days kept only a pin's month.
        same_month = self.day.replace(day=1) == job.due.replace(day=1)
        return self.day == job.pinned_on if job.end else same_month


@dataclass(frozen=True)
class StandingMarks:
    """The pins and exclusions that the database holds for the next plan."""

    pinned: tuple[Mark, ...] = ()
    excluded: tuple[Mark, ...] = ()
    named_in: int = field(default=0, compare=False)
    """The change after which their names were written down, if that is known."""


@dataclass(frozen=True, kw_only=True)
class PlanRequest:
    """`budgets` runs by `BudgetYears`, and its last entry repeats; none means no limit.

    The two costs serve lines that have none. `beta` and `effectiveness` override the log.
    The plan starts where observation ends, or on `start_on`. `actions` stand in for the
    database's own, and those named in `resting` get no jobs. With no `crews`, there are as many
    as the jobs need. The fields after that override settings.

    With a `target`, the plan is the least spend that reaches it, and not the greatest saving. Each
    of so many `worst_lines` gets a job, whether or not that pays.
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
    actions: tuple[Action, ...] | None = None
    resting: tuple[str, ...] = ()
    target: Target | None = None
    worst_lines: int | None = None
    district_caps: tuple[DistrictAmount, ...] = ()
    district_floors: tuple[DistrictAmount, ...] = ()
    crews: int | None = None
    work_week: str | None = None
    holiday_country: str | None = None
    days_off: str | None = None
    customer_minute_cost: float | None = None
    discount_rate: float | None = None
    stand_in_length_km: float | None = None
    customers_served: int | None = None
    financial_year: str | None = None

    def budget(self, year: int) -> float | None:
        """Return the whole budget of one year, counted from zero."""
        return self.budgets[min(year, len(self.budgets) - 1)] if self.budgets else None


@dataclass(frozen=True, kw_only=True)
class PlannedJob:
    """An `action` on a `share` of the line or, with none, a renewal.

    It runs from `due` to `end`. Jobs that one pin holds go back to back from the day `pinned_on`.
    A job that `shares_outage` goes back to back with another on its line, under one outage.

    An action's `failures_avoided` count its whole life, and a renewal's the plan. `benefit` is its
    worth on its own day, and `outage_cost` what the supply lost to an action is worth. Those two
    and the cost, once discounted, add up over the jobs to the plan's saving.

    Work on a part of the line lists its `zones`. If it fits a `device`, they are the sites.

    Crews that share an action have a job each, whose `part` counts from 1. Otherwise it is 0.

    A job in `Plan.kept` is on the calendar already, and is not valued. It has a `title` in the
    place of an action, and the `job_id` and the `version` of the stored job, which show whether
    that has been changed since.
    """

    line_id: int
    line: str
    component: str = ""
    due: date
    cost: float
    failures_avoided: float | None = None
    benefit: float | None = None
    pinned: bool = False
    action: str = ""
    share: float = 1.0
    length_km: float | None = None
    crew_days: float | None = None
    outage_cost: float = 0.0
    customer_minutes_avoided: float | None = None
    payback_years: float | None = None
    reason: Note | None = None
    end: date | None = None
    crew: int | None = None
    pinned_on: date | None = None
    shares_outage: bool = False
    part: int = 0
    site: Site | None = None
    job_id: int = 0
    version: int | None = None
    title: str = ""
    begun: bool = False
    zones: tuple[JobZone, ...] = ()
    device: str = ""

    @property
    def kind(self) -> str:
        return self.title or self.action or RENEWAL_NAME

    @property
    def last_day(self) -> date:
        return self.end or self.due

    def pin_to(self, day: date, crew: int | None = None) -> Mark:
        zones = tuple(sorted(zone.name for zone in self.zones))
        return Mark(self.line_id, self.component, day, self.action, crew, zones)


@dataclass(frozen=True, kw_only=True)
class CrewUse:
    """How a plan uses its crews.

    `crew_days` are those of its jobs, kept ones too, out of the `working_days` that each crew has.
    Its `busiest_month`, named by the first day, needs `crews_needed`. `one_more_saves` is what
    another crew would add to the saving, where the crews are limited.
    """

    crew_days: int
    working_days: int
    crews_needed: int = 0
    busiest_month: date | None = None
    one_more_saves: float | None = None


@dataclass(frozen=True, kw_only=True)
class ActionUsed:
    """An action as the planner gave it, and the `reduction` that the plan took for it.

    `source` is `MEASURED` where the log moved the figure; `measured` is then the log's own.
    """

    action: Action
    reduction: float
    source: str = ASSUMED
    measured: float | None = None


@dataclass(frozen=True, kw_only=True)
class LineOutlook:
    """`failure_cost` and `renewal_cost` are whole costs, with lost energy and consumers' losses.

    `dates` are those of its renewals. It is not `tested` if its records cannot show wear.
    `curve` is the form of the curve that its wear follows.
    """

    line_id: int
    line: str
    dates: tuple[date, ...]
    expected_failures: float
    idle_failures: float
    interval_days: float | None
    failure_cost: float
    renewal_cost: float | None
    wear: str
    tested: bool = True
    curve: str = ""
    idle_cost: float | None = None
    """The whole cost of its `idle_failures`, if the plan was saved with that."""

    @property
    def must_prevent(self) -> float | None:
        """Return the failures that one renewal has to prevent to pay."""
        if self.renewal_cost is None or not self.failure_cost:
            return None
        return self.renewal_cost / self.failure_cost


class Practice(StrEnum):
    """A course of action whose totals a plan gives. A published plan has the `STANDARD_PLAN`."""

    PLANNED = auto()
    BASELINE = auto()
    FIXED_CYCLE = auto()
    WORST_LINES = auto()
    STANDARD_PLAN = auto()


@dataclass(frozen=True, kw_only=True)
class Totals:
    """One course of action over the horizon.

    `carried` is what the wear left at the end will cost later, above what doing nothing leaves.
    `spend` and `failure_cost` are plain sums. `saving` is the present worth, against doing
    nothing, of all that the jobs avoid and cost; without it, that follows from the other three.
    """

    practice: Practice
    renewals: int
    spend: float
    failures: float
    low: int | None
    high: int | None
    failure_cost: float
    carried: float = 0.0
    action_jobs: int = 0
    action_spend: float = 0.0
    customer_minutes: float | None = None
    saving: float | None = None
    name: str = ""
    """Only a plan that an earlier release saved has its own words for the practice."""

    @property
    def jobs(self) -> int:
        return self.renewals + self.action_jobs

    @property
    def total_cost(self) -> float:
        return self.spend + self.failure_cost


@dataclass(frozen=True, kw_only=True)
class DistrictTotals:
    """A district's part of a plan. Lines with no district are under a blank `name`."""

    name: str
    line_ids: tuple[int, ...]
    planned: Totals
    baseline: Totals
    customers_served: int | None = None


@dataclass(frozen=True, kw_only=True)
class Plan:
    """The totals are those of the plan, of doing nothing (`baseline`), and of the `alternatives`.

    `saving_range` is the saving's 90% interval, and `data` says which records the plan rests on.
    `unseen_beta` is the greatest β that the log leaves room for, where it shows no wear.
    `as_of` is the plan's first day. If that is `ahead` of the log, the plan counts on the jobs
    that fall due before it.
    """

    request: PlanRequest
    as_of: date
    currency: str
    jobs: tuple[PlannedJob, ...]
    lines: tuple[LineOutlook, ...]
    planned: Totals
    baseline: Totals
    alternatives: tuple[Totals, ...] = ()
    without_costs: tuple[str, ...] = ()
    uncosted_failures: float = 0.0
    uncosted_minutes: float = 0.0
    """What those lines will lose within the plan. It is in no total, but counts in SAIDI."""
    gap: float = 0.0
    budget_prices: tuple[float, ...] = ()
    saving_range: tuple[float, ...] = ()
    ahead: bool = False
    unseen_beta: float | None = None
    data: tuple[Note, ...] = ()
    cautions: tuple[Note, ...] = ()
    assumed: tuple[Note, ...] = ()
    actions: tuple[ActionUsed, ...] = ()
    without_length: tuple[str, ...] = ()
    customers_served: int | None = None
    discount_rate: float = 0.0
    over_budget: int = 0
    """How many jobs would pay, but each cost more than any year's budget."""
    main_family: str = ""
    """The family of which the actions prevent most failures within the plan."""
    too_short: bool = False
    """Whether most lines have only a few days of records, which give no yearly figure."""
    kept: tuple[PlannedJob, ...] = ()
    """The open jobs that it works around. They take crew time and money, but are in no total."""
    calendar: WorkingDays | None = None
    crew_use: CrewUse | None = None
    """Neither is known for a published plan, nor for one saved before jobs had days."""
    binding: tuple[str, ...] = ()
    """Which of `BUDGET` and `CREWS` keep out work that would pay."""
    years: Years | None = None
    by_year: tuple[YearOutlook, ...] = ()
    target_loss: float | None = None
    """The last year's customer-minutes, or customers interrupted, that the target allows."""
    worst: WorstLines | None = None
    districts: tuple[DistrictTotals, ...] = ()
    district: str = ""
    """The district that it has been narrowed to, if any."""
    storm_benefit: float = 0.0
    """The part of the actions' present worth that comes from storm days."""
    sensitivity: tuple[Swing, ...] = ()
    """The saving with each assumption low and high, the widest swing first."""
    named_in: int = field(default=0, compare=False)
    """The latest change when it was made, if that is known. It uses the names of that time."""
    financial_year: str = ""
    """The first day of the financial year by which its budgets ran, as MM-DD, if they did."""
    charges: tuple[Charge, ...] = ()
    """What was spent or committed already, and so was taken off its financial years' budgets."""
    usual_years: tuple[float, ...] = ()
    """The horizon, counted in usual years of failures and then of customer-minutes."""

    def span_years(self, by_minutes: bool = False) -> float:
        """Return what makes its totals yearly. The rest of a financial year has its own season."""
        return self.usual_years[by_minutes] if self.usual_years else self.request.days / 365

    @property
    def spent(self) -> float:
        return float(sum(one.spent for one in self.charges))

    @property
    def committed(self) -> float:
        if not self.financial_year:
            return float(sum(job.cost for job in self.kept))
        return float(sum(one.committed for one in self.charges))

    @property
    def budget_years(self) -> BudgetYears:
        return BudgetYears(self.as_of, self.request.days, self.financial_year)

    @property
    def months(self) -> list[date]:
        """Return the first day of each month that the horizon touches."""
        days = (self.as_of + timedelta(days=day) for day in range(self.request.days))
        return sorted({day.replace(day=1) for day in days})

    @property
    def resting_ids(self) -> set[int]:
        """Return the ids of the actions that it was told to give no jobs."""
        resting = set(map(name_key, self.request.resting))
        return {one.action.id for one in self.actions if one.action.key in resting}

    @property
    def saving(self) -> float:
        return self.saving_of(self.planned)

    @property
    def compared(self) -> tuple[Totals, ...]:
        """Return all of its totals, in the order of a table."""
        return self.planned, self.baseline, *self.alternatives

    def alternative(self, practice: Practice) -> Totals | None:
        return next((one for one in self.alternatives if one.practice is practice), None)

    def on_line(self, line_id: int) -> "Plan":
        """Return the plan with only one line's jobs and outlook. The totals remain the whole
        plan's."""
        return replace(
            self,
            jobs=tuple(job for job in self.jobs if job.line_id == line_id),
            kept=tuple(job for job in self.kept if job.line_id == line_id),
            lines=tuple(line for line in self.lines if line.line_id == line_id),
        )

    @property
    def reaches_target(self) -> bool:
        if self.request.target is None or self.target_loss is None:
            return False
        return self.by_year[-1].planned.of(self.request.target.index) <= self.target_loss * (
            1 + 1e-12
        )

    def saving_of(self, course: Totals) -> float:
        """Return the saving against doing nothing, with what the jobs prevent after the horizon."""
        if course.saving is not None:
            return course.saving
        return self.baseline.total_cost - course.total_cost - course.carried

    def saidi_min(self, course: Totals) -> float | None:
        """Return SAIDI, in minutes a year for each customer served."""
        if course.customer_minutes is None or not self.customers_served:
            return None
        minutes = course.customer_minutes + self.uncosted_minutes
        return minutes / self.customers_served / self.span_years(by_minutes=True)
