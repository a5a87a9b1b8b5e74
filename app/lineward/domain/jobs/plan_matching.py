"""Which stored job stands for each job of a plan."""

from collections import defaultdict
from collections.abc import Mapping, Sequence

from lineward.domain.jobs.stored import Job
from lineward.domain.jobs.zones import stored_zones, zone_keys
from lineward.domain.plans.plan import ACTION, RENEWAL, Plan, PlannedJob
from lineward.support.text.names import name_key

SAME_WORK_WITHIN_DAYS = 365


def own_jobs(plan: Plan, stored: Sequence[Job], parts: Mapping[int, str]) -> dict[int, Job]:
    """Return the jobs that adopting a plan made, by place in it. `parts` names components by id.

    A job that does not know its place is found by its day: by its action's name or, if that has
    changed, by its cost.
    """
    found = {job.plan_index: job for job in stored if job.plan_index is not None}
    by_day = defaultdict(list)
    for job in stored:
        if job.plan_index is None:
            by_day[job.line_id, job.due, job.work].append(job)
    for by_name in (True, False) if by_day else ():
        for index, planned in enumerate(plan.jobs):
            near = by_day[planned.line_id, planned.due, work_of(planned)]
            for job in near if index not in found else ():
                same = _same_action(job, planned) if by_name else job.cost == planned.cost
                if same and _same_part(job, planned, parts) and _covers(job, planned):
                    found[index] = job
                    near.remove(job)
                    break
    return found


def with_work_under_way(
    plan: Plan, own: Mapping[int, Job], started: Sequence[Job], parts: Mapping[int, str]
) -> dict[int, Job]:
    """Return `own`, and the `started` jobs, unknown to the plan, that do some of its work.

    Each stands for the plan's nearest job of the same work, if that is within a year.
    """
    found = dict(own)
    for job in started:
        days_apart = {
            index: abs((planned.due - (job.begun_on or job.due)).days)
            for index, planned in enumerate(plan.jobs)
            if index not in found
            and (planned.line_id, work_of(planned)) == (job.line_id, job.work)
            and _same_action(job, planned)
            and _same_part(job, planned, parts)
            and _covers(job, planned)
        }
        if days_apart and min(days_apart.values()) <= SAME_WORK_WITHIN_DAYS:
            found[min(days_apart, key=days_apart.__getitem__)] = job
    return found


def job_for(planned: PlannedJob, reason: str) -> Job:
    """Return a plan's job as it would be stored, with its reason in words."""
    zones, zone_km = stored_zones(planned.zones)
    return Job(
        line_id=planned.line_id,
        work=work_of(planned),
        action=planned.action,
        share=planned.share if planned.share < 1 else None,
        due=planned.due,
        ends_on=planned.end,
        pinned_on=planned.pinned_on,
        crew=planned.crew,
        crew_days=planned.crew_days,
        cost=planned.cost,
        reason=reason,
        device=planned.device,
        zones=zones,
        zone_km=zone_km,
    )


def work_of(planned: PlannedJob) -> str:
    return ACTION if planned.action else RENEWAL


def _same_action(job: Job, planned: PlannedJob) -> bool:
    return name_key(job.action) == name_key(planned.action)


def _covers(job: Job, planned: PlannedJob) -> bool:
    """Return whether a job goes everywhere that the planned one does."""
    wanted = zone_keys(zone.name for zone in planned.zones)
    return not job.zones or (bool(wanted) and wanted <= job.zone_keys)


def _same_part(job: Job, planned: PlannedJob, parts: Mapping[int, str]) -> bool:
    return name_key(parts.get(job.component_id or 0, "")) == name_key(planned.component)
