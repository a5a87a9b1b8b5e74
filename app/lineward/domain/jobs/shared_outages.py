"""Which jobs on the calendar still share one outage, as the adopted plan had them do."""

from collections import defaultdict
from collections.abc import Sequence
from dataclasses import replace
from datetime import timedelta

from lineward.domain.jobs.crew_calendar import WorkJob
from lineward.domain.jobs.stored import Job
from lineward.domain.plans.plan import PlannedJob
from lineward.domain.register.working_days import WorkingDays
from lineward.support.text.names import name_key


def with_shared_outages(
    jobs: Sequence[WorkJob], planned: Sequence[PlannedJob], calendar: WorkingDays
) -> list[WorkJob]:
    """Mark the jobs that were planned under one outage, keep their day, and adjoin another."""
    shared = {
        (job.line_id, job.due, name_key(job.action), name_key(job.component))
        for job in planned
        if job.shares_outage
    }
    by_line = defaultdict(list)
    for one in jobs:
        by_line[one.job.line_id].append(one.job)

    def follows(earlier: Job, later: Job) -> bool:
        next_day = calendar.first_from(earlier.last_day + timedelta(days=1))
        return earlier.last_day < later.due <= next_day

    def shares(one: WorkJob) -> bool:
        job = one.job
        if (job.line_id, job.due, name_key(job.action), name_key(one.component)) not in shared:
            return False
        return any(follows(job, other) or follows(other, job) for other in by_line[job.line_id])

    return [replace(one, shares_outage=True) if shares(one) else one for one in jobs]
