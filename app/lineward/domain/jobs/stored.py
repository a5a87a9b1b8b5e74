"""The jobs on the crews' calendar, and the adaptive schedules that some of them come from."""

from dataclasses import dataclass
from datetime import date
from typing import Any

from lineward.domain.jobs.zones import zone_keys, zones_from
from lineward.domain.plans.budget_years import BUDGET_DAYS
from lineward.domain.plans.plan import RENEWAL
from lineward.domain.register.lines import Stored
from lineward.domain.register.network import JobZone, zone_names


@dataclass(frozen=True, kw_only=True)
class AdaptiveSchedule(Stored):
    """An adaptive schedule that a line or a component follows."""

    line_id: int
    component_id: int | None = None
    inputs: dict[str, Any]


@dataclass(frozen=True, kw_only=True)
class Job(Stored):
    """Work from the day `due` to `ends_on`. It is done while it names the record that logged it.

    It comes from a plan, from a schedule, or `BY_HAND`. One by hand has a `name`, one of the
    `URGENCIES`, and a `deadline`. `begun_on` and `done_on` are its real first and last days.
    A plan's job knows its place among that plan's jobs, and the day of any pin that holds it.
    Work on a part of the line names its `zones`. If it fits a `device`, they are the sites.
    `zone_km` has their lengths, as they were known when the job was made.
    """

    line_id: int
    component_id: int | None = None
    plan_id: int | None = None
    schedule_id: int | None = None
    work: str = RENEWAL
    due: date
    cost: float | None = None
    interruption_id: int | None = None
    action: str = ""
    share: float | None = None
    crew: int | None = None
    crew_days: float | None = None
    ends_on: date | None = None
    deadline: date | None = None
    begun_on: date | None = None
    done_on: date | None = None
    name: str = ""
    location: str = ""
    urgency: str = ""
    reason: str = ""
    plan_index: int | None = None
    pinned_on: date | None = None
    device: str = ""
    zones: str = ""
    zone_km: str = ""

    @property
    def named_zones(self) -> tuple[JobZone, ...]:
        return zones_from(self.zones, self.zone_km)

    @property
    def zone_keys(self) -> frozenset[str]:
        return zone_keys(zone_names(self.zones))

    @property
    def title(self) -> str:
        return self.name or self.action or self.work.capitalize()

    @property
    def last_day(self) -> date:
        return self.ends_on or self.due

    def is_shared_with(self, other: "Job") -> bool:
        """Return whether the two are equal parts of the same work, for different crews."""
        is_same = (self.line_id, self.action, self.share, self.zone_keys) == (
            other.line_id,
            other.action,
            other.share,
            other.zone_keys,
        )
        is_part = bool(self.action) and (self.share or 1) <= 0.5 and self.id != other.id
        return is_same and is_part and abs((self.due - other.due).days) < BUDGET_DAYS

    def counts_from(self, as_of: date) -> date:
        """Return the day from which a plan counts on this open job. A late one is done at once."""
        return as_of if self.begun_on else max(self.due, as_of)

    def is_owed_in(self, first_day: date, last_day: date, today: date) -> bool:
        """Return whether a year's budget is committed to this open job.

        One that is late or begun is still to be paid for, so the running year has it too.
        """
        if self.begun_on:
            return self.begun_on <= last_day and first_day <= today
        return first_day <= (self.due if last_day < today else max(self.due, today)) <= last_day
