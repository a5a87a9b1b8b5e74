"""What the jobs on the calendar cost, and how far the adopted plan has come."""

from collections.abc import Iterable
from dataclasses import dataclass
from datetime import date

from lineward.domain.jobs.crew_calendar import CrewCalendar, WorkJob


@dataclass(frozen=True)
class PlanProgress:
    """The adopted plan's jobs, counted by state, and those that it took over from another plan.

    `spent` is the cost of those that are done, and `planned_for_done` what the plan expected of
    them. `planned_in_all` includes those that were dropped.
    """

    done: int
    begun: int
    to_come: int
    dropped: int
    spent: float
    planned_for_done: float
    planned_in_all: float

    @property
    def jobs(self) -> int:
        return self.done + self.begun + self.to_come + self.dropped


def cost_of(jobs: Iterable[WorkJob]) -> float:
    """Add up the logged costs. A job with none counts at its expected cost."""
    costs = (
        one.record.cost if one.record and one.record.cost is not None else one.job.cost
        for one in jobs
    )
    return sum(cost or 0 for cost in costs)


def plan_progress(work: CrewCalendar) -> PlanProgress:
    """Set the calendar against the adopted plan. With no such plan, every figure is zero."""
    kept = {job.job_id: job.cost for job in work.adopted.plan.kept} if work.adopted else {}
    taken_over = {
        one.job.id: kept[one.job.id] for one in work.jobs if one.job.plan_id and one.job.id in kept
    }
    planned_cost = {job_id: job.cost for job_id, job in work.planned.items()} | taken_over
    costs = [cost for job_id, cost in taken_over.items() if job_id not in work.planned]
    costs += [job.cost for job in work.adopted_jobs]

    on_calendar = [one for one in work.jobs if one.job.id in planned_cost]
    done = [one for one in on_calendar if one.record]
    begun = [one for one in on_calendar if one.job.begun_on and not one.record]
    return PlanProgress(
        done=len(done),
        begun=len(begun),
        to_come=len(on_calendar) - len(done) - len(begun),
        dropped=len(costs) - len(on_calendar),
        spent=cost_of(done),
        planned_for_done=sum(planned_cost[one.job.id] for one in done),
        planned_in_all=sum(costs),
    )


def done_by_hand(work: CrewCalendar) -> list[WorkJob]:
    """Return the jobs by hand that are done, less those from before the adopted plan's time."""
    since = min(work.adopted.saved_at.date(), work.adopted.plan.as_of) if work.adopted else date.min
    return [one for one in work.jobs if one.is_by_hand and one.record and one.last_day >= since]
