"""The jobs on the crews' calendar, open and done, as the Work page and its prints know them."""

from collections.abc import Mapping
from dataclasses import dataclass, field, replace
from datetime import date

from lineward.domain.jobs.plan_matching import job_for
from lineward.domain.jobs.stored import Job
from lineward.domain.jobs.zones import zones_from
from lineward.domain.log.interruptions import Interruption
from lineward.domain.plans.plan import BY_HAND, PlannedJob
from lineward.domain.plans.saved import SavedPlan
from lineward.domain.register.actions import Action
from lineward.domain.register.lines import Line
from lineward.domain.register.network import JobZone
from lineward.domain.register.selection import ALL_LINES, Selection
from lineward.domain.register.sites import Site
from lineward.domain.register.working_days import WorkingDays
from lineward.support.text.names import name_key

LATE, BEGUN, DUE, DONE = "late", "begun", "due", "done"
"""The codes of a job's states. Scripts rely on them, and `views/work/job_words.py` words them."""
OPEN, DROPPED = "open", "dropped"
"""What became of an adopted plan's job, if it is not `DONE`."""


@dataclass(frozen=True)
class WorkJob:
    """A stored job with its line. `record` is the planned interruption that completed it.

    Only the whole calendar gives its `site`, and whether it `shares_outage` with another job.
    To be printed, a job that is only `proposed` by a plan takes this form too.
    """

    job: Job
    line: Line
    component: str
    record: Interruption | None = None
    site: Site | None = None
    shares_outage: bool = False
    proposed: PlannedJob | None = None

    @classmethod
    def of_planned(cls, planned: PlannedJob, reason: str) -> "WorkJob":
        """Return a plan's job as it would stand on the calendar. Its line has only a name."""
        return cls(
            job_for(planned, reason),
            Line(id=planned.line_id, name=planned.line),
            planned.component,
            site=planned.site,
            shares_outage=planned.shares_outage,
            proposed=planned,
        )

    @property
    def treated_km(self) -> float | None:
        """Return the length that an action treats. A plan may have taken a default for the
        line's."""
        if self.proposed:
            return self.proposed.length_km
        return self.line.length_km * (self.job.share or 1.0) if self.line.length_km else None

    @property
    def zones(self) -> tuple[JobZone, ...]:
        """Return the zones that its record names once it is done, and until then the planned."""
        if not (self.record and self.job.zones):
            return self.job.named_zones
        planned = {name_key(zone.name): zone for zone in self.job.named_zones}
        done = zones_from(self.record.device, "")
        return tuple(planned.get(name_key(zone.name), zone) for zone in done)

    @property
    def begun_on(self) -> date | None:
        return self.first_day if self.job.begun_on or self.record else None

    @property
    def done_on(self) -> date | None:
        return self.last_day if self.record else None

    @property
    def title(self) -> str:
        return f"{self.job.title}: {self.component}" if self.component else self.job.title

    @property
    def first_day(self) -> date:
        """Return the real first day once it is known, and until then the planned one."""
        logged = self.record.start.date() if self.record else None
        return self.job.begun_on or logged or self.job.due

    @property
    def last_day(self) -> date:
        if self.record:
            return self.job.done_on or (self.record.end or self.record.start).date()
        return max(self.job.last_day, self.first_day)

    def state(self, today: date) -> str:
        """Return the job's state. An open job is late once its last day or its deadline is past."""
        if self.record:
            return DONE
        if self.days_late(today) > 0:
            return LATE
        return BEGUN if self.job.begun_on else DUE

    def days_late(self, today: date) -> int:
        return (today - min(self.last_day, self.job.deadline or date.max)).days

    @property
    def is_by_hand(self) -> bool:
        return self.job.work == BY_HAND

    def may_drop(self, by_planner: bool) -> bool:
        """Say whether it may be dropped. Only a planner changes a plan's or a schedule's job."""
        return not self.record and (by_planner or self.is_by_hand)

    def may_move(self, by_planner: bool) -> bool:
        return self.may_drop(by_planner) and not self.job.begun_on


@dataclass(frozen=True)
class CrewCalendar:
    """All jobs, by their first day. `crews` is the adopted plan's number, or the highest in use."""

    today: date
    jobs: tuple[WorkJob, ...]
    crews: int
    calendar: WorkingDays
    currency: str
    adopted: SavedPlan | None
    planned: Mapping[int, PlannedJob] = field(default_factory=dict)
    """By job id, the job of the adopted plan for which it stands."""
    actions: tuple[Action, ...] = ()
    selection: Selection = ALL_LINES
    """The lines whose jobs these are."""

    @property
    def adopted_jobs(self) -> list[PlannedJob]:
        """Return the jobs as the adopted plan had them, with any that were dropped since."""
        jobs = self.adopted.plan.jobs if self.adopted else ()
        return [job for job in jobs if job.line_id in self.selection]

    def narrowed(self, selection: Selection) -> "CrewCalendar":
        return replace(
            self,
            jobs=tuple(one for one in self.jobs if one.line.id in selection),
            planned={key: job for key, job in self.planned.items() if job.line_id in selection},
            selection=selection,
        )
